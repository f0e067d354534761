"""Several copies of a model on one chip, so that each read gives several samples."""
