"""Chips, and how a model is laid out on one."""
