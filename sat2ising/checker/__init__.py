"""The checker, which proves a model's certified gap from its file alone, in exact arithmetic.

It works on the file's plain JSON, and imports nothing of the compiler. Where it does a job that the compiler does too,
that is on purpose: a fault would have to be made twice. docs/proofs.md specifies the proof and gives the argument.

Read the files in this order:

- `constraints.py`: what a constraint is.
- `source.py`: the constraints that the formula in the file stands for.
- `database.py`: the constraints at one point of the proof, and what follows from them.
- `steps.py`: the steps that lead from the formula to the clauses on the chip, with `replacement.py` and `duals.py`.
- `terms.py`, `gadgets.py` and `chains.py`: the terms of h and J, and what they cost.
- `gap.py`: the whole argument.

`chip.py` checks that a model fits a chip, and `embedding.py` that chains are a minor embedding.
"""
