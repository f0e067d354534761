"""`solve --hybrid`: repeated calls to a sampler, whose machine may be too small for the formula.

The *walk* is the current assignment, which moves from call to call, and its *record* is the best score that it has had.
A *call* samples one model. That model is of a *part* of the formula: some variables are *free*, and the others are
*frozen* at the walk's values. Without a target, every variable is free. A *machine* is the object that makes each
call's model for one kind of target. Clauses that stay falsified gain weight for the later calls.

As in `core/formula.py`, a *count* is a cardinality or pseudo-Boolean constraint, and a literal's *mass* is its
coefficient there. A count's *miss* is the distance from its sum to the nearest value that satisfies it.
"""
