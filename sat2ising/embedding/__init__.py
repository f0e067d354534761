"""Bring a model onto a machine: the embedders, their shared router, copies, and the checks of the result."""
