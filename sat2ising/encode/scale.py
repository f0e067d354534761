"""Scale a problem as far as the ranges of h and J allow."""

from dataclasses import replace

import numpy as np

from sat2ising.core.max2xor import Max2Xor
from sat2ising.core.model import Model
from sat2ising.core.quadratic import Quadratic, max2xor_to_ising
from sat2ising.core.ranges import CONTROL_ERROR, Ranges, energy_gap
from sat2ising.options import UNIT_RANGE
from sat2ising.support.monitor import Monitor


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
    elif lightest_energy < CONTROL_ERROR * heaviest:
        lost_in = f"an annealer's control errors, which are near {CONTROL_ERROR * heaviest:.2g}"
    else:
        return
    monitor.warn(f"the smallest weight costs an energy of only {lightest_energy:.2g}, which is lost in {lost_in}")


def warn_if_gap_is_lost(model: Model, monitor: Monitor) -> None:
    """A machine of whole numbers has no such errors. A D-Wave's follow its ordinary couplers, not the chains'."""
    gap = model.certified_gap
    if gap is None or model.options.integer:
        return
    errors = CONTROL_ERROR * (model.options.j_range or UNIT_RANGE)[1]
    if gap < errors:
        monitor.warn(
            f"the certified gap of {gap:.2g} is below an annealer's control errors, which are near {errors:.2g}, "
            "so a machine will not tell the best answer from the next; solve --hybrid needs no such precision"
        )
