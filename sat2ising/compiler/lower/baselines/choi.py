"""Choi's encoding: an independent set among the occurrences of literals, with satqubolib's constants."""

import numpy as np

from sat2ising.compiler.lower.baselines.bits import check_couplers, products
from sat2ising.core.formula import Formula
from sat2ising.core.max2xor import Max2Xor, codes_of, union
from sat2ising.support.arrays import Array, exact, offsets_of, ranks_within, sort_with_order, total

_WITHIN_CLAUSE = 3
_BETWEEN_OPPOSITES = 4


def choi(formula: Formula) -> tuple[Max2Xor, Array]:
    """Return Choi's encoding of the clauses, and the literal that each spin decodes to, or 0.

    Each occurrence of a literal has a bit. A clause costs its weight unless one of its bits is set, and decoding makes
    the literals of the set bits true.
    """
    places = np.arange(len(formula.literals))
    nodes = len(places) + 1
    weights = exact(np.repeat(formula.weights, formula.widths), _BETWEEN_OPPOSITES)
    later = np.repeat(formula.offsets[1:], formula.widths) - places - 1  # how many literals follow in its clause
    codes = codes_of(formula.literals)
    occurrences = np.bincount(codes, minlength=2 * formula.num_variables + 2)
    opposed = np.where(formula.literals > 0, occurrences[codes ^ 1], 0)
    check_couplers(total(later) + total(opposed), "choi")

    first = np.repeat(places, later)
    second = first + 1 + ranks_within(later)
    positive = np.repeat(places, opposed)
    negative = sort_with_order(codes)[1][offsets_of(occurrences)[codes[positive] ^ 1] + ranks_within(opposed)]
    heavier = np.maximum(weights[positive], weights[negative])
    parts = [
        Max2Xor.constant(nodes, total(formula.weights)),
        products(places + 1, places + 1, -weights, nodes),
        products(first + 1, second + 1, _WITHIN_CLAUSE * weights[first], nodes),
        products(positive + 1, negative + 1, _BETWEEN_OPPOSITES * heavier, nodes),
    ]
    return union(parts).merged(), np.maximum(formula.literals, 0)
