"""A D-Wave's controls of the anneal, its schedule and its offsets, and the limits that a solver sets on them."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from numbers import Integral, Real
from typing import Any

import numpy as np

from sat2ising.core.model import Model
from sat2ising.core.samples import Controls
from sat2ising.machines import topology
from sat2ising.support.arrays import Array
from sat2ising.support.errors import OptionError, brief

USUAL_TIME = 20.0  # microseconds
TICK = 0.01  # microseconds; a solver's resolution in time
D_WAVE_FAMILIES = ("chimera", "pegasus", "zephyr")
_LONGEST_SIMULATED = 1e6
_USUAL_OFFSET_RANGE = (-0.5, 0.5)  # nearly every qubit of Advantage and Advantage2 allows this much


@dataclass(frozen=True, eq=False)
class SolverLimits:
    """A solver's limits on the anneal schedule and the offsets. The defaults are those of Advantage and Advantage2."""

    shortest: float = 0.5  # microseconds, for a whole anneal; s may change no faster than in such an anneal
    longest: float = 2000.0
    points: int = 12
    qubits: int | None = None  # the length of a list that has an entry for each qubit, if the chip is known
    offset_ranges: Array | None = None  # (qubits, 2), if the solver publishes them

    @classmethod
    def of(cls, model: Model, properties: Mapping[str, Any] | None = None) -> "SolverLimits":
        """Return the limits in a solver's properties, or in those of the target that the model was embedded on."""
        placement = model.placed
        properties = properties or (placement.properties if placement else {})
        known: dict[str, Any] = {}
        if placement and placement.family:
            known["qubits"] = topology.index_count(placement.family, placement.shape)
        with suppress(KeyError, TypeError, ValueError):
            known["qubits"] = max(int(properties["num_qubits"]), int(model.ising.labels.max(initial=0)) + 1)
        with suppress(KeyError, TypeError, ValueError):
            shortest, longest = map(float, properties["annealing_time_range"])
            known |= {"shortest": shortest, "longest": longest} if 0 < shortest <= longest else {}
        with suppress(KeyError, TypeError, ValueError):
            known["points"] = int(properties["max_anneal_schedule_points"])
        with suppress(KeyError, TypeError, ValueError):
            ranges = np.array(properties["anneal_offset_ranges"], float).reshape(-1, 2)
            if len(ranges) > model.ising.labels.max(initial=0):
                known |= {"offset_ranges": ranges, "qubits": len(ranges)}
        return cls(**known)

    def ranges_at(self, labels: Sequence[Any]) -> Array:
        """Return the least and the greatest offset of each of these qubits, as a (qubits, 2) matrix."""
        if self.offset_ranges is None:
            return np.tile(_USUAL_OFFSET_RANGE, (len(labels), 1))
        return self.offset_ranges[np.array(labels, np.int64)]

    def check_time(self, microseconds: float) -> None:
        if not self.shortest <= microseconds <= self.longest:
            raise OptionError(
                f"annealing_time must be from {self.shortest:g} to {self.longest:g} µs on this machine, "
                f"not {microseconds:g}"
            )

    def check_schedule(self, points: Array) -> None:
        """Raise if a solver would refuse these rows of (microseconds, s), which `points_of` has read."""
        if len(points) > self.points:
            raise OptionError(f"anneal_schedule must be at most {self.points} points, not {len(points)}")
        if points[-1, 0] > self.longest:
            raise OptionError(f"anneal_schedule must be at most {self.longest:g} µs long, not {points[-1, 0]:g}")
        # The solver rounds the times before it checks the slopes.
        durations, rises = np.diff(np.round(points[:, 0] / TICK) * TICK), np.diff(points[:, 1])
        is_too_steep = (np.abs(rises) * self.shortest > durations + 1e-10) | (durations < TICK / 2)
        for number in np.flatnonzero(is_too_steep)[:1].tolist():
            raise OptionError(
                f"anneal_schedule must be no steeper than {1 / self.shortest:g} per µs, but s changes by "
                f"{rises[number]:g} in the {durations[number]:g} µs after its point {number + 1}, "
                f"once the times are rounded to {TICK:g} µs"
            )

    def check_offsets(self, offsets: Array, labels: Sequence[Any]) -> None:
        low, high = self.ranges_at(labels).T
        for at in np.flatnonzero((offsets < low) | (offsets > high))[:1].tolist():
            raise OptionError(
                f"anneal_offsets must be within each qubit's range, but the qubit {brief(labels[at])} has "
                f"{offsets[at]:g}, and allows {low[at]:.4g} to {high[at]:.4g}"
            )


def check_fast_anneal(params: Mapping[str, Any], model: Model) -> None:
    if params.get("fast_anneal") and model.terms.linear.any():
        raise OptionError("--param fast_anneal needs every h to be 0: compile with --no-fields")


def points_of(annealing_time: Any, anneal_schedule: Any) -> Array:
    """Return the rows of (microseconds, s) that these two parameters describe. Raise if they describe no anneal."""
    if anneal_schedule is None:
        time = USUAL_TIME if annealing_time is None else annealing_time
        if isinstance(time, bool) or not isinstance(time, Real) or not 0 < float(time) <= _LONGEST_SIMULATED:
            raise OptionError(f"annealing_time must be microseconds, above 0 and up to 1000000, not {brief(time)}")
        return np.array([[0, 0], [time, 1]], float)
    if annealing_time is not None:
        raise OptionError("give annealing_time or anneal_schedule, not both")
    with suppress(ValueError, TypeError, IndexError):
        points = np.array(anneal_schedule, float)
        times, s = points.T
        is_forward = s[0] == 0 and (np.diff(s) >= 0).all()
        is_reverse = s[0] == 1 and len(s) > 1 and ((s >= 0) & (s <= 1)).all()
        has_times = times[0] == 0 and (np.diff(times) > 0).all() and times[-1] <= _LONGEST_SIMULATED
        if (is_forward or is_reverse) and s[-1] == 1 and has_times:
            return points
    raise OptionError(
        "anneal_schedule must be points [[microseconds, s], ...] in which the time rises from 0, and s either rises "
        f"from 0 to 1, or starts and ends at 1 for a reverse anneal, not {brief(anneal_schedule)}"
    )


def offsets_of(given: Any, labels: Sequence[Any], qubits: int | None) -> Array:
    """Return the anneal offset of each of these qubits.

    They are `given` as D-Wave takes them, in a list with an entry for each of the chip's `qubits`, or by qubit.
    """
    values: list[Any] | None = None
    if given is None:
        return np.zeros(len(labels))
    if isinstance(given, Mapping):
        by_name = {str(qubit): value for qubit, value in given.items()}  # the keys of a JSON object are text
        for name in sorted(by_name.keys() - set(map(str, labels)))[:1]:
            raise OptionError(f"anneal_offsets must be for the model's qubits, and {brief(name)} is none of them")
        values = [by_name.get(str(label), 0) for label in labels]
    elif isinstance(given, list | tuple | np.ndarray) and len(given) == (qubits or len(given)):
        are_indices = all(isinstance(label, Integral) and 0 <= int(label) < len(given) for label in labels)
        values = [given[label] for label in labels] if are_indices else None
    if values is not None and all(isinstance(one, Real) and not isinstance(one, bool) for one in values):
        with suppress(OverflowError):
            if np.isfinite(offsets := np.array(values, float)).all():
                return offsets
    whole = f"all {qubits} qubits of the chip" if qubits else "every qubit, at its index"
    raise OptionError(
        f'anneal_offsets must be a list with a number for {whole}, or numbers by qubit as in {{"30": 0.04}}, '
        f"not {brief(given)}"
    )


def offset_list(offsets: Array, labels: Array, qubits: int | None) -> list[float]:
    """Return offsets as a solver takes them: by linear index, with 0 for each qubit that the model does not use."""
    whole = np.zeros(qubits or int(labels.max(initial=-1)) + 1)
    whole[labels] = offsets
    listed: list[float] = whole.tolist()
    return listed


def controls_in(settings: Mapping[str, Any], model: Model, limits: SolverLimits) -> Controls:
    """Return the schedule and the offsets that these parameters of a solver give to the model's qubits."""
    points = points_of(settings.get("annealing_time"), settings.get("anneal_schedule"))
    if settings.get("anneal_offsets") is None:
        return Controls(points.tolist(), None)
    labels = model.ising.labels.tolist()
    offsets = offsets_of(settings["anneal_offsets"], labels, limits.qubits)
    return Controls(points.tolist(), dict(zip(map(str, labels), offsets.tolist())))
