"""QUBO terms over bits of 0 or 1, which is the form in which the baseline encodings are published."""

from fractions import Fraction

import numpy as np

from sat2ising.core.max2xor import Max2Xor
from sat2ising.support.arrays import Array
from sat2ising.support.errors import Sat2IsingError

MOST_COUPLERS = 20_000_000

# y·y′ = (1 + s + s′ + s·s′) / 4
_PRODUCT = Max2Xor(3, np.array([0, 0, 1]), np.array([1, 2, 2]), np.array([1, 1, 1]), 2, Fraction(1, 4))


def products(first: Array, second: Array, weights: Array, nodes: int) -> Max2Xor:
    """Return the sum of weights[i]·y[first[i]]·y[second[i]], where y[n] is node n as a bit of 0 or 1.

    A node that is paired with itself gives a linear term, since y·y = y.
    """
    return _PRODUCT.instances(2 * np.column_stack([first, second]), nodes, weights)


def check_couplers(count: int, encoding: str) -> None:
    if count > MOST_COUPLERS:
        raise Sat2IsingError(f"--encoding {encoding} would take {count} couplers, and the limit is {MOST_COUPLERS}")
