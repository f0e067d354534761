"""The regular gadget with its tie broken, so that each auxiliary is the OR of its two inputs.

In the paper's tree an auxiliary is free when its inputs differ and the clause holds anyway. An anneal favours states
with free spins, whether or not they are solutions. So each input x of an auxiliary b adds (1 + x)(1 − b)/8, in spins.
"""

from fractions import Fraction
from functools import cache

import numpy as np

from sat2ising.core.max2xor import union
from sat2ising.gadgets.gadget import Gadget
from sat2ising.gadgets.short import short
from sat2ising.gadgets.tree import regular_shape, triangle, with_parents

TIE = Fraction(1, 2)  # what a true input costs under a false auxiliary, where the clause costs 1


@cache
def tiebreak(k: int) -> Gadget:
    rows, nodes = with_parents(regular_shape(k)), 2 * k - 1
    implications = [row[[side, 2]] ^ (1, 0) for row in rows[:-1] for side in (0, 1)]
    parts = [
        triangle().instances(rows[:-1], nodes),
        short(2).terms.instances(np.array(implications), nodes).times(TIE),
        short(2).terms.instances(rows[-1:, :2], nodes),
    ]
    return Gadget(k, union(parts).merged())
