"""Gadgets from clauses to Max2XOR: the catalogue, the choice among them, and the search for new ones."""
