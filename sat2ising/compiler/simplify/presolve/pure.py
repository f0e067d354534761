"""Pure literals: a literal whose negation is in no clause, hard or soft, can be true at no cost."""

import numpy as np

from sat2ising.compiler.simplify.presolve.clauses import ClauseDatabase
from sat2ising.core.formula import Formula
from sat2ising.core.trace import Action
from sat2ising.support.arrays import Array


def assign_pure_literals(clauses: ClauseDatabase) -> None:
    pending = sorted(sign * variable for variable in clauses.take_touched("pure", _pure_in) for sign in (1, -1))
    while pending:
        literal = pending.pop()
        if abs(literal) in clauses.frozen or clauses.occurs(-literal):
            continue
        satisfied = clauses.take(literal)
        if satisfied:
            clauses.trace.add(Action("set", [literal]))
            clauses.record(literal)
            pending += [-other for clause, _ in satisfied for other in clause]


def _pure_in(formula: Formula) -> Array:
    positive, negative = (formula.keep_literals(sign * formula.literals > 0).variables for sign in (1, -1))
    return np.setxor1d(positive, negative, assume_unique=True)
