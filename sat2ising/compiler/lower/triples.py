"""Clauses of three literals as polynomials: a quadratic part, and a cubic term that needs an auxiliary.

A clause of weight w over the spins a, b, c costs w·(1 − a)(1 − b)(1 − c) / 8.
"""

from dataclasses import replace
from fractions import Fraction

import numpy as np

from sat2ising.core.formula import Formula
from sat2ising.core.max2xor import Max2Xor, codes_of, union
from sat2ising.support.arrays import Array, exact, number_keys, pair_keys, sum_by

_QUADRATIC_PART = Max2Xor(
    4,
    np.array([0, 0, 0, 1, 1, 2]),
    np.array([1, 2, 3, 2, 3, 3]),
    np.array([-1, -1, -1, 1, 1, 1]),
    4,
    Fraction(1, 8),
)


def quadratic_parts(rows: Array, weights: Array, nodes: int) -> Max2Xor:
    """Return the clauses' cost without their cubic terms −w·a·b·c / 8. `rows` is a (clauses, 3) matrix."""
    return _QUADRATIC_PART.instances(codes_of(rows), nodes, weights)


def fold_triples(formula: Formula, base: Max2Xor) -> tuple[Formula, Max2Xor]:
    """Leave at most one 3-literal clause on any three variables, by adding up their cubic terms.

    Return the new formula, and `base` plus the quadratic terms that make up the difference, so every cost stays exact.
    """
    chosen = np.flatnonzero((formula.widths == 3) & ~formula.xor)
    rows, weights = formula.rows(chosen, 3), formula.weights[chosen]
    variables = np.sort(np.abs(rows))
    pairs = number_keys(pair_keys(variables[:, 0], variables[:, 1], base.nodes))[1]
    triples, groups = number_keys(pairs.astype(np.int64) * base.nodes + variables[:, 2])
    signs = np.sign(rows).prod(axis=1)
    net = sum_by(groups, signs * weights, len(triples))
    # One clause with the sign of its group's sum carries that sum; the others give up their cubic term.
    agrees = np.flatnonzero(signs * net[groups] > 0)
    carriers = agrees[np.unique(groups[agrees], return_index=True)[1]]
    kept = np.zeros(len(chosen), net.dtype)
    kept[carriers] = np.abs(net[groups[carriers]])
    changed = kept != weights
    rest = quadratic_parts(rows[changed], (weights - kept)[changed], base.nodes)
    new_weights = formula.weights.astype(np.result_type(formula.weights, kept))
    new_weights[chosen] = kept
    return replace(formula, weights=exact(new_weights)).select(new_weights != 0), union([base, rest]).merged()
