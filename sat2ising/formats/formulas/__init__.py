"""Formulas in."""
