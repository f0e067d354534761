"""Simplify a formula, and cover it with the relations that a machine has terms for: clauses, counts and cells."""
