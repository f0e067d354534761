"""File formats, one to a file. `table` lists those that a model can be written in."""
