"""Turn an anneal schedule into its *course*: a series of steps, in each of which the fields A and B stand still."""

import math
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from sat2ising.machines.schedules import Schedule
from sat2ising.samplers.rotor.dynamics import Dynamics
from sat2ising.support.arrays import Array

_LARGEST_STEP = 0.004  # in s
_QUENCH_SWEEPS = 40
_SETTLING_SWEEPS = 64


class Steps(NamedTuple):
    """The sweeps and the fields of a series of steps.

    The matrices have a row for each step, and a column for each distinct anneal offset.
    """

    sweeps: Array  # by step
    problem: Array  # by step: B/2 of a qubit without an offset, in units of kT
    transverse: Array  # A/2, in units of kT
    currents: Array  # the qubit's persistent current over that of a qubit without an offset, which is √(its B / B)
    shares: Array  # the share of the sweeps in which the qubit is offered a move


class Course:
    """The value of s and the number of sweeps at each step of an anneal, for qubits with these distinct `offsets`.

    `softening` is minus the couplers' lowest eigenvalue. While A exceeds B times that, the energy has a single minimum,
    around which the rotors settle within a few sweeps. More sweeps would change nothing, so they are left out.
    """

    def __init__(self, points: Array, offsets: Array, schedule: Schedule, dynamics: Dynamics, softening: float) -> None:
        self.offsets = offsets
        self.schedule = schedule
        self.dynamics = dynamics
        s, microseconds = _staircase(points)
        moves = self._rates(s).max(axis=1) * microseconds
        transverse, problem = schedule.at(self._reached(s))
        moves = np.where((transverse > softening * problem).all(axis=1), np.minimum(moves, _SETTLING_SWEEPS), moves)
        sweeps = np.diff(np.round(np.cumsum(moves)), prepend=0).astype(np.int64)  # no fraction of a sweep is lost
        self.s, self.sweeps = s[sweeps > 0], sweeps[sweeps > 0]
        self.total_sweeps = int(sweeps.sum())
        self._steps = self.steps_at(self.s, self.sweeps)

    def stretches(self, most: int) -> Iterator[tuple[float, Steps]]:
        """Yield the course in pieces of at most so many sweeps, each with the s at which it starts."""
        ends = np.cumsum(self.sweeps)
        for start in range(0, self.total_sweeps, most):
            first, last = np.searchsorted(ends, [start, min(start + most, self.total_sweeps) - 1], "right").tolist()
            rows = slice(first, last + 1)
            sweeps = np.diff(np.minimum(ends[rows], start + most), prepend=start)
            yield float(self.s[first]), Steps(sweeps, *(matrix[rows] for matrix in self._steps[1:]))

    def quench(self, s: float) -> Steps:
        """Return a few steps that go quickly from `s` to the end of the anneal, for reads that are interrupted."""
        steps = self.steps_at(np.linspace(s, 1, _QUENCH_SWEEPS), np.ones(_QUENCH_SWEEPS, np.int64))
        return steps._replace(shares=np.ones_like(steps.shares))

    def steps_at(self, s: Array, sweeps: Array) -> Steps:
        transverse, own_problem = self.schedule.at(self._reached(s))
        problem = self.schedule.at(s)[1]
        rates = self._rates(s)
        shares = rates / np.maximum(rates.max(axis=1, keepdims=True), 1e-300)
        unit = 2 * self.schedule.thermal_energy * self.dynamics.warmth
        fields = (problem / unit, transverse / unit, np.sqrt(own_problem / problem[:, None]), shares)
        return Steps(sweeps, *(np.ascontiguousarray(field, np.float32) for field in fields))

    def _reached(self, s: Array) -> Array:
        return self.schedule.shifted(s[:, None], self.offsets[None, :])

    def _rates(self, s: Array) -> Array:
        reached = self._reached(s)
        return self.dynamics.rate_at(reached, *self.schedule.at(reached))


def _staircase(points: Array) -> tuple[Array, Array]:
    """Return the s of each step, and its microseconds."""
    s, microseconds = [], []
    for (time, start), (end_time, end) in pairwise(points.tolist()):
        count = max(math.ceil(abs(end - start) / _LARGEST_STEP), 1)
        s.append(start + (end - start) * (np.arange(count) + 0.5) / count)
        microseconds.append(np.full(count, (end_time - time) / count))
    return np.concatenate(s), np.concatenate(microseconds)
