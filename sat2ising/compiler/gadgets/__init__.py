"""The paper's gadgets and their theory: each family is one file, and one row of the catalogue."""
