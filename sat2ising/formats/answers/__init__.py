"""Answers out, and other solvers' answers in."""
