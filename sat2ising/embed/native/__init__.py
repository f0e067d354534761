"""`--embedder native`: every gadget on the chip's own couplers, with its own biases, so that the gap survives.

A clause is the paper's tree: a triangle for each auxiliary, and one coupler with two biases at the root. Each of
those terms is at least 0, and so is each coupler of a chain. A broken chain therefore gains nothing.
"""
