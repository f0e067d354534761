"""`sat2ising generate`: the families that Ising machines are benchmarked on, one a file."""
