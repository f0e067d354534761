"""Counting constraints: their normal form, a sparse counter for wide ones, and their expansion into clauses."""
