"""The embedder of `--embedder native`, which puts each gadget on the chip's own couplers, so that the gap survives.

A clause is the paper's tree: a triangle for each auxiliary spin, and one coupler with two biases at the root. Every
gadget keeps its own biases. Each of those terms is at least 0, and so is each coupler of a chain. A chain break
therefore gains nothing.

`problem.py` defines the terms that the router's moves use. Once there are chains, `wiring.py` finds the gadgets in
them, and `build.py` writes the model.
"""
