"""The course of an anneal: from its times in microseconds to the s of each sweep."""

from collections.abc import Iterator
from itertools import pairwise
from numbers import Real
from typing import Any, NamedTuple

import numpy as np

from sat2ising.machines.schedules import Schedule
from sat2ising.support.arrays import Array
from sat2ising.support.errors import OptionError, brief

SWEEPS_PER_MICROSECOND = 5000  # the one number that is fitted to a real machine's reads
USUAL_TIME = 20.0
_LONGEST_TIME = 1e6
_FROZEN_SWEEPS = 40  # for all that comes after the schedule's active part


class Leg(NamedTuple):
    """s runs evenly from `start` to `end`."""

    start: float
    end: float
    sweeps: int


def points_of(annealing_time: Any, anneal_schedule: Any) -> Array:
    """Rows of (microseconds, s), checked as a QPU would."""
    if anneal_schedule is None:
        time = USUAL_TIME if annealing_time is None else annealing_time
        if isinstance(time, bool) or not isinstance(time, Real) or not 0 < float(time) <= _LONGEST_TIME:
            raise OptionError(f"annealing_time must be microseconds, above 0 and up to 1000000, not {brief(time)}")
        return np.array([[0, 0], [time, 1]], float)
    if annealing_time is not None:
        raise OptionError("give annealing_time or anneal_schedule, not both")
    try:
        points = np.array(anneal_schedule, float)
        times, s = points.T
        is_forward = (times[0], s[0], s[-1]) == (0, 0, 1) and (np.diff(s) >= 0).all()
        if is_forward and (np.diff(times) > 0).all() and times[-1] <= _LONGEST_TIME:
            return points
    except (ValueError, TypeError, IndexError):
        pass
    raise OptionError(
        "anneal_schedule must be points [[microseconds, s], ...] from [0, 0] to s = 1, in which the time rises "
        f"and s never falls, not {brief(anneal_schedule)}"
    )


def legs_of(points: Array, schedule: Schedule) -> list[Leg]:
    """Only the active part is run in full, and any pause after its start."""
    first, last = schedule.active
    legs = []
    for (time, start), (end_time, end) in pairwise(points.tolist()):
        sweeps = SWEEPS_PER_MICROSECOND * (end_time - time)
        if start == end:
            legs.append(Leg(start, end, round(sweeps) if start >= first else 0))
            continue
        low, high = np.clip([first, last], start, end).tolist()
        legs.append(Leg(low, high, round(sweeps * (high - low) / (end - start))))
        legs.append(Leg(high, end, round(_FROZEN_SWEEPS * (end - high) / (1 - last))))
    return [leg for leg in legs if leg.sweeps]


def stretches(legs: list[Leg], most: int) -> Iterator[Array]:
    """The s of each sweep, up to so many at a time."""
    for start, end, sweeps in legs:
        for first in range(0, sweeps, most):
            yield start + (end - start) * (np.arange(first, min(first + most, sweeps)) + 0.5) / sweeps


def quench(s: float) -> Array:
    """The quickest way from here to the end."""
    return np.linspace(s, 1, _FROZEN_SWEEPS)
