"""Scale a problem as far as the ranges of h and J allow."""

from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from sat2ising.arrays import Array
from sat2ising.max2xor import Max2Xor
from sat2ising.monitor import Monitor
from sat2ising.options import UNIT_RANGE, Range
from sat2ising.quadratic import Quadratic, max2xor_to_ising

# D-Wave documents control errors of 0.01 and more, where couplers reach 1.
_CONTROL_ERROR = 0.01


@dataclass(frozen=True)
class Ranges:
    h: Range = UNIT_RANGE
    j: Range = UNIT_RANGE

    def limits(self, is_bias: Array, values: Array) -> Array:
        """The magnitude that each bias or coupler may reach, given its sign."""
        return np.where(values > 0, np.where(is_bias, self.h[1], self.j[1]), np.where(is_bias, -self.h[0], -self.j[0]))


def headroom(values: Array, allowed: Range) -> Fraction | None:
    """The largest factor that keeps the values in range, or None if every factor does."""
    low, high = np.array([values.min(initial=0), values.max(initial=0)], values.dtype).tolist()
    return min((Fraction(end) / Fraction(value) for end, value in zip(allowed, (low, high)) if value), default=None)


def energy_gap(terms: Max2Xor, ranges: Ranges) -> Fraction:
    """The paper's ΔE of a merged problem, for any ranges. A problem without terms has 1."""
    biases = int(np.searchsorted(terms.u, 1))
    factors = [headroom(terms.weights[:biases], ranges.h), headroom(terms.weights[biases:], ranges.j)]
    return min((2 * terms.denominator * factor for factor in factors if factor), default=Fraction(1))


def scaled(terms: Max2Xor, ranges: Ranges) -> tuple[Quadratic, float]:
    """The Ising model of a merged problem, and its scale."""
    gap = energy_gap(terms, ranges)
    ising = max2xor_to_ising(terms, gap)
    # Rounding may carry the largest term one step past its limit.
    return replace(ising, linear=ising.linear.clip(*ranges.h), couplers=ising.couplers.clip(*ranges.j)), float(gap)


def warn_if_unresolved(ising: Quadratic, lightest_energy: float, monitor: Monitor) -> None:
    """Warn when the lightest clause costs too little to be told apart."""
    heaviest = max(np.abs(ising.linear).max(initial=0), np.abs(ising.couplers).max(initial=0))
    if lightest_energy < 2.0**-52 * ising.magnitude():
        lost_in = "the rounding of floats: the model is not exact, though answers are still checked exactly"
    elif lightest_energy < _CONTROL_ERROR * heaviest:
        lost_in = f"an annealer's control errors, which are near {_CONTROL_ERROR * heaviest:.2g}"
    else:
        return
    monitor.warn(f"the smallest weight costs an energy of only {lightest_energy:.2g}, which is lost in {lost_in}")
