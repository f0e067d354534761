"""The gadgets for clauses of up to two literals, which need no auxiliary spin. Every family shares them."""

from fractions import Fraction
from functools import cache

from sat2ising.compiler.gadgets.gadget import Gadget
from sat2ising.core.max2xor import Max2Xor

HALF = Fraction(1, 2)


@cache
def short(k: int) -> Gadget:
    if k == 0:
        return Gadget(0, Max2Xor.constant(1, 1))
    if k == 1:
        return Gadget.from_constraints(1, 0, [(Fraction(1), (1,), 1)])
    return Gadget.from_constraints(2, 0, [(HALF, (1,), 1), (HALF, (2,), 1), (HALF, (1, 2), 1)])
