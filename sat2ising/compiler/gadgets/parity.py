"""A gadget for XOR clauses whose size is linear in the width."""

from fractions import Fraction
from functools import cache
from itertools import combinations

import numpy as np

from sat2ising.compiler.gadgets.compose import chain_rows
from sat2ising.compiler.gadgets.gadget import Gadget
from sat2ising.core.max2xor import Constraint, Max2Xor


@cache
def parity(k: int) -> Gadget:
    """Return the gadget whose least energy is 0 if an odd number of its k literals hold, and otherwise 1.

    Up to two literals are one constraint. Four need one auxiliary b, since with S the sum of their
    spins, (S + 2b)² can reach 0 exactly when an odd number are +1. Longer clauses are a chain of
    fours: each link is negated in the next, so the chain holds exactly when the whole parity is odd.
    """
    if k <= 2:
        terms = Max2Xor.from_constraints(k, [(Fraction(1), tuple(range(1, k + 1)), 1)])
        return Gadget.calibrated(k, terms, [1, -1][:k])
    constraints: list[Constraint] = [(Fraction(1), pair, 1) for pair in combinations(range(1, 5), 2)]
    constraints += [(Fraction(2), (x, 5), 1) for x in range(1, 5)]
    four = Gadget.calibrated(4, Max2Xor.from_constraints(5, constraints), [1, -1, -1, -1])
    rows = chain_rows(2 * np.arange(1, k + 1), 4, k + 1)
    return Gadget(k, four.terms.instances(rows, k + len(rows)).merged())
