"""`sat2ising bench`: a grid of files and settings, run here or on a cluster, a row for each."""
