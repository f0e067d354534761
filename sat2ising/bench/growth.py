"""Fit how the time to solution of each setting grows with the number of variables."""

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from sat2ising.bench.scoring import ScoredRun
from sat2ising.bench.statistics import Estimate, Measure, middle_of


class Growth(NamedTuple):
    """The line log2(time) = `slope` × variables + `intercept`, which was fitted to the medians at these `sizes`."""

    sizes: list[float]
    slope: float
    intercept: float
    doubling: Estimate  # the variables over which the time doubles; infinite if it does not grow

    def time_at(self, size: float) -> float:
        return float(2 ** (self.slope * size + self.intercept))


def growth_of(by_size: Mapping[float, list[ScoredRun]], measure: Measure) -> Growth | None:
    """Return the least-squares fit, or None if fewer than two sizes have a finite median.

    The fit ends before the first size at which half of the runs failed. For its interval, the files of each size are
    resampled. If that makes a median infinite, the time counts as doubling at once.
    """
    medians: dict[float, float] = {}
    for size in sorted(by_size):
        median = measure.value(by_size[size])
        if median == math.inf and medians:
            break
        if median and median < math.inf:
            medians[size] = median
    if len(medians) < 2:
        return None
    sizes = list(medians)
    slope, intercept = np.polyfit(sizes, np.log2(list(medians.values())), 1).tolist()
    if not all(len(by_size[size]) > 1 for size in sizes):
        return Growth(sizes, slope, intercept, Estimate(_doubling(slope), None, None))
    draws = np.array([measure.resampled(by_size[size], seed) for seed, size in enumerate(sizes)])
    is_finite = ((draws > 0) & (draws < math.inf)).all(axis=0)
    slopes = np.where(is_finite, np.polyfit(sizes, np.log2(np.where(is_finite, draws, 1)), 1)[0], math.inf)
    low, high = middle_of(slopes.tolist())
    return Growth(sizes, slope, intercept, Estimate(*map(_doubling, (slope, max(high, slope), min(low, slope)))))


def _doubling(slope: float) -> float:
    return 1 / slope if slope > 1e-12 else math.inf
