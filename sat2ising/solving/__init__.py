"""Whole runs: the pipeline, what `solve` chooses where the user has not, the hybrid loop, and the report."""
