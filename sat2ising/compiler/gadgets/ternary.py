"""The published gadgets for three literals. Wider clauses reach them through the kSAT-to-3SAT chain."""

from fractions import Fraction
from itertools import combinations

import numpy as np

from sat2ising.compiler.gadgets.compose import compose, resized
from sat2ising.compiler.gadgets.gadget import Gadget
from sat2ising.compiler.gadgets.short import HALF, short
from sat2ising.core.quadratic import Quadratic, qubo_to_max2xor

# Trevisan's (7/2, 4)-gadget from 3SAT to Max2SAT. Variable 4 is auxiliary.
TREVISAN_CLAUSES = [
    *[(HALF, clause) for clause in [(1, 3), (-1, -3), (1, -4), (-1, 4), (3, -4), (-3, 4)]],
    (Fraction(1), (2, 4)),
]


def trevisan(k: int) -> Gadget:
    return resized(compose(3, 1, TREVISAN_CLAUSES, short(2)).simplified(), k)


def nusslein(k: int) -> Gadget:
    """Return Nüßlein's gadget for k literals, built from its QUBO 2·x1·x2 − 2·x1·b − 2·x2·b + x3·b − x3 + b."""
    head, tail = np.array([[0, 1], [0, 3], [1, 3], [2, 3]]).T
    qubo = Quadratic(np.array([0, 0, -1, 1], object), head, tail, np.array([2, -2, -2, 1], object), 0)
    return resized(Gadget.calibrated(3, qubo_to_max2xor(qubo, 2)), k)


def chancellor(k: int) -> Gadget:
    ends = [*combinations(range(1, 5), 1), *combinations(range(1, 5), 2)]
    return resized(Gadget.from_constraints(3, 1, [(HALF, variables, 1) for variables in ends]), k)
