"""Scale a problem as far as the ranges of h and J allow."""

from dataclasses import replace

import numpy as np

from sat2ising.core.max2xor import Max2Xor
from sat2ising.core.quadratic import Quadratic, max2xor_to_ising
from sat2ising.core.ranges import Ranges, energy_gap
from sat2ising.support.monitor import Monitor

# D-Wave documents control errors of 0.01 and more, where couplers reach 1.
_CONTROL_ERROR = 0.01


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
