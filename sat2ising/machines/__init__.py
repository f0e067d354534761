"""What a machine is: its graph, its ranges, and the files that describe it."""
