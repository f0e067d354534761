"""Scale a problem as far as the ranges of h and J allow."""

from dataclasses import replace

import numpy as np

from sat2ising.compiler.simplify.light import has_light_safe_penalties
from sat2ising.core.max2xor import Max2Xor
from sat2ising.core.model import Model
from sat2ising.core.options import LIGHT, UNIT_RANGE
from sat2ising.core.quadratic import Quadratic, max2xor_to_ising
from sat2ising.core.ranges import CONTROL_ERROR, Ranges, energy_gap
from sat2ising.support.monitor import Monitor

_CLEAR = 4  # times the control errors; a step of the cost changes several terms, whose errors add up


def scaled(terms: Max2Xor, ranges: Ranges) -> tuple[Quadratic, float]:
    """Return the Ising model of a merged problem, scaled as far as the ranges allow, and its scale."""
    gap = energy_gap(terms, ranges)
    ising = max2xor_to_ising(terms, gap)
    # Rounding may carry the largest term one step past its limit.
    return replace(ising, linear=ising.linear.clip(*ranges.h), couplers=ising.couplers.clip(*ranges.j)), float(gap)


def warn_if_unresolved(model: Model, monitor: Monitor, has_errors: bool) -> None:
    """Warn when the lightest clause of a weighted model costs too little to be told apart.

    `has_errors` says whether the model may go to a machine with control errors.
    """
    if not model.formula.weighted or model.formula.is_quadratic or not len(model.labels):
        return
    ising, lightest_energy = model.terms, model.lightest_energy
    heaviest = max(np.abs(ising.linear).max(initial=0), np.abs(ising.couplers).max(initial=0))
    if lightest_energy < 2.0**-52 * ising.magnitude():
        lost_in = "the rounding of floats: the model is not exact, though answers are still checked exactly"
    elif has_errors and lightest_energy < CONTROL_ERROR * heaviest:
        lost_in = f"an annealer's control errors, which are near {CONTROL_ERROR * heaviest:.2g}"
    else:
        return
    monitor.warn(f"the smallest weight costs an energy of only {lightest_energy:.2g}, which is lost in {lost_in}")


def control_errors(model: Model) -> float:
    """Return the typical size of a machine's errors on h and J, in the model's units.

    A machine that takes integers has none. A D-Wave's scale with the range of its ordinary couplers, and not with the
    extended range that chains use.
    """
    return 0.0 if model.options.integer else CONTROL_ERROR * (model.options.j_range or UNIT_RANGE)[1]


def least_step(model: Model) -> float:
    """Return the least energy that a machine must resolve: the certified gap, or else that of the lightest clause."""
    return model.certified_gap or model.lightest_energy


def is_lost_in_noise(model: Model) -> bool:
    """Return True if a machine could not tell the best answer from the next. Light weights promise no gap anyway."""
    return not (model.is_light or model.formula.is_quadratic) and least_step(model) < _CLEAR * control_errors(model)


def warn_if_gap_is_lost(model: Model, monitor: Monitor) -> None:
    gap, errors = model.certified_gap, control_errors(model)
    if gap is not None and gap < errors:
        light = "--hard-weight light trades the certificate for a larger objective, and " * gains_from_light(model)
        monitor.warn(
            f"the certified gap of {gap:.2g} is below an annealer's control errors, which are near {errors:.2g}, "
            f"so a machine will not tell the best answer from the next; {light}solve --hybrid needs no such precision"
        )


def gains_from_light(model: Model) -> bool:
    """Return True if `--hard-weight light` is sure to give this model's objective more of the range."""
    formula, options = model.formula, model.options
    if (
        not formula.weighted
        or options.hard_weight == LIGHT
        or options.integer
        or formula.is_quadratic
        or not len(model.labels)
    ):
        return False
    left = formula.compacted()
    return (bool(left.hard.any()) or model.placed is not None) and not has_light_safe_penalties(left)
