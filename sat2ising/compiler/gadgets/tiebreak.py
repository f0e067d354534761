"""The regular gadget with tie-breaking terms, which make each auxiliary the OR of its two inputs. See `recipes.py`."""

from fractions import Fraction
from functools import cache

import numpy as np

from sat2ising.compiler.gadgets.gadget import Gadget
from sat2ising.compiler.gadgets.short import short
from sat2ising.compiler.gadgets.tree import regular_shape, triangle, with_parents
from sat2ising.core.max2xor import union

# The penalty for a true input under a false auxiliary, in units of the penalty of a falsified clause.
TIE = Fraction(1, 2)  # over the triangle; so light a tie keeps the energies exact at a gap of 2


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
