"""The statistics that the table and the plot share, with their bootstrap intervals."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from sat2ising.bench.scoring import Problem, Run

_RESAMPLES = 1000


class Estimate(NamedTuple):
    value: float
    low: float
    high: float


class Measure(NamedTuple):
    name: str  # it says which statistic
    of: Callable[[Run], float | None]
    statistic: Callable[..., Any] = np.median

    def values(self, runs: Sequence[Run]) -> list[float]:
        return [value for value in map(self.of, runs) if value is not None]

    def value(self, runs: Sequence[Run]) -> float | None:
        values = self.values(runs)
        return float(self.statistic(values)) if values else None

    def estimate(self, runs: Sequence[Run]) -> Estimate | None:
        """The runs of one file are not independent, so they are drawn together."""
        value = self.value(runs)
        if value is None:
            return None
        by_file: dict[tuple[str, Problem], list[float]] = {}
        for run in runs:
            by_file.setdefault((run.row["file"], run.problem), []).extend(self.values([run]))
        units = [np.sort(values) for _, values in sorted(by_file.items()) if values]
        if len(units) == 1:
            units = list(units[0][:, None])
        draws = np.random.default_rng(0).integers(len(units), size=(_RESAMPLES, len(units)))
        results = sorted(float(self.statistic(np.concatenate([units[unit] for unit in draw]))) for draw in draws)
        tail = _RESAMPLES // 40
        return Estimate(value, min(results[tail], value), max(results[-1 - tail], value))


def _certified_gap(run: Run) -> float | None:
    """On a chip, no certificate counts as 0."""
    return (run.row["certified_gap"] or 0.0) if run.row["qubits"] and not run.row["seconds_in_sampler"] else None


SPINS = Measure("median spins", lambda run: run.row["spins"])
GAP = Measure("median gap", lambda run: run.row["gap"] if run.row["spins"] else None)
CERTIFIED = Measure("median certified gap", _certified_gap)
QUBITS = Measure("median qubits", lambda run: run.row["qubits"])
COST = Measure("median cost", lambda run: run.cost)
EXCESS = Measure("median cost above target", lambda run: run.excess)
SUCCESS = Measure("mean success", lambda run: run.success, np.mean)
TIME = Measure("median time to solution", lambda run: run.time)
