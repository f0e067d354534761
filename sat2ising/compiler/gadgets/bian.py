"""Bian et al.'s gadget: Tseitin's decomposition into gates `x1 or x2 <-> b` and one binary clause."""

from fractions import Fraction

from sat2ising.compiler.gadgets.gadget import Gadget
from sat2ising.compiler.gadgets.short import HALF, short
from sat2ising.compiler.gadgets.tree import balanced_shape, with_parents
from sat2ising.core.max2xor import union


def or_gate() -> Gadget:
    """Return the non-strict (3, 9/2)-gadget for `x1 or x2 <-> x3`."""
    one = Fraction(1)
    biases = [(HALF, (1,), 0), (HALF, (2,), 0), (one, (3,), 1)]
    return Gadget.from_constraints(3, 0, [*biases, (HALF, (1, 2), 1), (one, (1, 3), 0), (one, (2, 3), 0)])


def bian(k: int) -> Gadget:
    rows, nodes = with_parents(balanced_shape(k)), 2 * k - 1
    gates = or_gate().terms.instances(rows[:-1], nodes)
    root = short(2).terms.instances(rows[-1:, :2], nodes)
    return Gadget(k, union([gates, root]).merged())
