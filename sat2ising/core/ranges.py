"""The ranges that a machine allows for h and J, and the paper's energy gap within them."""

from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from sat2ising.core.max2xor import Max2Xor
from sat2ising.core.options import UNIT_RANGE, Range
from sat2ising.support.arrays import Array

# The spread of an annealer's errors on h and J, where couplers reach 1. D-Wave documents 0.01 to 0.025.
CONTROL_ERROR = 0.015


@dataclass(frozen=True)
class Ranges:
    h: Range = UNIT_RANGE
    j: Range = UNIT_RANGE

    def limits(self, is_bias: Array, values: Array) -> Array:
        """Return the largest magnitude that each bias or coupler may have, given its sign."""
        return np.where(values > 0, np.where(is_bias, self.h[1], self.j[1]), np.where(is_bias, -self.h[0], -self.j[0]))


def headroom(values: Array, allowed: Range) -> Fraction | None:
    """Return the largest factor by which the values can be scaled within the range, or None if they are all 0."""
    low, high = np.array([values.min(initial=0), values.max(initial=0)], values.dtype).tolist()
    return min((Fraction(end) / Fraction(value) for end, value in zip(allowed, (low, high)) if value), default=None)


def energy_gap(terms: Max2Xor, ranges: Ranges) -> Fraction:
    """Return the paper's ΔE for a merged problem: the largest scale at which its h and J fit the ranges.

    A problem without terms has the gap 1.
    """
    biases = int(np.searchsorted(terms.u, 1))
    factors = [headroom(terms.weights[:biases], ranges.h), headroom(terms.weights[biases:], ranges.j)]
    return min((2 * terms.denominator * factor for factor in factors if factor), default=Fraction(1))
