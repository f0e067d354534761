"""The statistics that the table and the plot share, with their intervals."""

import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from sat2ising.answers.figures import time_to_solution, wilson_interval
from sat2ising.bench.scoring import Problem, ScoredRun
from sat2ising.bench.task import ERROR
from sat2ising.core.options import ANNEALERS

Interval = tuple[float, float]

_RESAMPLES = 1000


class Estimate(NamedTuple):
    """A statistic's value, with the ends of its 95% confidence interval."""

    value: float
    low: float | None  # None where nothing tells how far off the value may be
    high: float | None


class Measure(NamedTuple):
    """A statistic over runs, such as the median number of spins.

    `of` takes a value from each run, or None if it has none, and `statistic` combines the values. `within_runs` gives
    the interval that follows from the confidence intervals in the rows themselves.
    """

    name: str  # the name includes the statistic, as in "median spins"
    of: Callable[[ScoredRun], float | None]
    statistic: Callable[..., Any] = np.median
    within_runs: Callable[[Sequence[ScoredRun]], Interval | None] = lambda _: None  # by default there is none

    def values(self, runs: Sequence[ScoredRun]) -> list[float]:
        return [value for value in map(self.of, runs) if value is not None]

    def value(self, runs: Sequence[ScoredRun]) -> float | None:
        values = self.values(runs)
        return float(self.statistic(values)) if values else None

    def has_interval(self, runs: Sequence[ScoredRun]) -> bool:
        return len(runs) > 1 or self.within_runs(runs) is not None

    def estimate(self, runs: Sequence[ScoredRun]) -> Estimate | None:
        """Return the statistic with its confidence interval, or None if no run has a value.

        A few runs on one file say little about the error, so their interval is at least as wide as their reads imply.
        """
        value = self.value(runs)
        if value is None:
            return None
        if not self.has_interval(runs):
            return Estimate(value, None, None)
        own = self.within_runs(runs) if len(files_of(runs)) == 1 else None
        ends = [value, *middle_of(self.resampled(runs)), *(own or ())]
        return Estimate(value, min(ends), max(ends))

    def resampled(self, runs: Sequence[ScoredRun], seed: int = 0) -> list[float]:
        """Return the statistic of each bootstrap sample of the runs.

        The runs of one file are not independent, so whole files are resampled. With only one file, its runs are.
        """
        by_file = (self.values(own) for _, own in sorted(files_of(runs).items()))
        units = [np.sort(values) for values in by_file if values]
        if len(units) == 1:
            units = list(units[0][:, None])
        draws = np.random.default_rng(seed).integers(len(units), size=(_RESAMPLES, len(units)))
        return [float(self.statistic(np.concatenate([units[unit] for unit in draw]))) for draw in draws]


def middle_of(values: Sequence[float]) -> Interval:
    """Return the ends of the middle 95% of the values."""
    ordered, tail = sorted(values), len(values) // 40
    return ordered[tail], ordered[-1 - tail]


def files_of(runs: Sequence[ScoredRun]) -> dict[tuple[str, Problem], list[ScoredRun]]:
    by_file: dict[tuple[str, Problem], list[ScoredRun]] = {}
    for run in runs:
        by_file.setdefault((run.row["file"], run.problem), []).append(run)
    return by_file


def _own_interval(run: ScoredRun) -> Interval | None:
    """Return the confidence interval of one run's success rate, or None if its row has none.

    The row's interval is for its own cost. If that misses the target, the interval is that of no success in its reads.
    """
    row = run.row
    if row["success_low"] is None or row["success_high"] is None or not row["reads"]:
        return None
    return (
        (row["success_low"], row["success_high"]) if run.success == row["success"] else wilson_interval(0, row["reads"])
    )


def _success_within(runs: Sequence[ScoredRun]) -> Interval | None:
    """Return an interval for the mean success rate, by adding the runs' errors on each side in quadrature."""
    intervals = list(map(_own_interval, runs))
    if None in intervals:
        return None
    rates = np.array([run.success for run in runs])
    below, above = np.linalg.norm(np.array(intervals).T - rates, axis=1) / len(runs)
    return max(float(rates.mean() - below), 0.0), min(float(rates.mean() + above), 1.0)


def _time_within(runs: Sequence[ScoredRun], is_anneal: bool = False) -> Interval | None:
    """Return an interval for the median time to solution, from each run's interval of its success rate.

    Each end is the median of the times that the runs would have at one end of their intervals.
    """
    ends = []
    for run in runs:
        interval = _own_interval(run)
        if interval is None or (run.time < math.inf and not run.success):  # a time without success is that of a proof
            return None
        per_read = (run.row["seconds_sample"] or 0) / run.row["reads"]
        if run.success:
            per_read = run.time / (time_to_solution(run.success, 1) or 1)
        per_read = (run.row["anneal_seconds_per_read"] or 0) if is_anneal else per_read
        ends.append([time_to_solution(rate, per_read) if rate else math.inf for rate in interval])
    longest, shortest = np.median(np.array(ends, float), axis=0).tolist()
    return shortest, longest


def _certified_gap(run: ScoredRun) -> float | None:
    """Return the certified gap of a run on a chip, with 0 for no certificate. Hybrid and unembedded runs give None."""
    return (run.row["certified_gap"] or 0.0) if run.row["qubits"] and not run.row["seconds_in_sampler"] else None


def _machine_time(kind: str, run: ScoredRun) -> float | None:
    """Return the `qpu` or the `anneal` time to solution of a run that has one. A failure or an error is infinite."""
    if not run.row[f"{kind}_seconds_per_read"]:
        return math.inf if run.row["status"] == ERROR and run.row["sampler"] in ANNEALERS else None
    return (run.row[f"{kind}_seconds_to_solution"] or 0.0) if run.success else math.inf


SPINS = Measure("median spins", lambda run: run.row["spins"])
GAP = Measure("median gap", lambda run: run.row["gap"] if run.row["spins"] else None)
CERTIFIED = Measure("median certified gap", _certified_gap)
QUBITS = Measure("median qubits", lambda run: run.row["qubits"])
COST = Measure("median cost", lambda run: run.cost)
EXCESS = Measure("median cost above target", lambda run: run.excess)
SUCCESS = Measure("mean success", lambda run: run.success, np.mean, _success_within)
TIME = Measure("median time to solution", lambda run: run.time, np.median, _time_within)
QPU_TIME = Measure("median QPU time to solution", partial(_machine_time, "qpu"))
ANNEAL_TIME = Measure(
    "median anneal time to solution", partial(_machine_time, "anneal"), np.median, partial(_time_within, is_anneal=True)
)
