"""Samplers, one to a file. `table` lists them, and `run` draws batches from any of them."""
