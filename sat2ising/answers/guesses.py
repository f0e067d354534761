"""Assignments that need no search, for a run whose calls found nothing as good."""

import numpy as np

from sat2ising.core.formula import Formula
from sat2ising.support.arrays import Array, find


def obvious_assignments(formula: Formula) -> dict[str, Array]:
    """Return some assignments by their descriptions, each as a boolean for every one of `formula.variables`."""
    leanings = _leanings(formula)
    favoured = "each variable as the hard constraints favour it"
    return {
        "all variables false": np.zeros(len(leanings), bool),
        "all variables true": np.ones(len(leanings), bool),
        f"{favoured}, or else false": leanings > 0,
        f"{favoured}, or else true": leanings >= 0,
    }


def _leanings(formula: Formula) -> Array:
    """Return, for each variable, how many more hard constraints it helps by being true than by being false."""
    written = formula.problem.base if formula.problem else formula
    least, most = written.limits_table().T
    wants_more = np.where(written.is_count, (least > 0).astype(int) - (most < written.totals), written.is_or)
    literals = written.literals
    votes = np.repeat(wants_more * written.hard, written.widths)
    if formula.problem:
        pairs = [
            (literal, ((row.least is not None) - (row.most is not None)) * (1 if term.coefficient > 0 else -1))
            for row in formula.problem.constraints
            if row.weight is None
            for term in row.terms
            for literal in term.literals
        ]
        more = np.array(pairs, np.int64).reshape(-1, 2)
        literals, votes = np.append(literals, more[:, 0]), np.append(votes, more[:, 1])
    places, occurs = find(formula.variables, np.abs(literals))
    return np.bincount(places[occurs], (votes * np.sign(literals))[occurs], len(formula.variables))
