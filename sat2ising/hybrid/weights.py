"""Clause weights that learn: a clause that a call leaves falsified weighs more in the next ones.

A hard clause starts as heavy as the mean soft one, and gains 1 each time. Once there is a feasible answer, and while
the walk costs no less than that, the hard clauses yield a little, and falsified soft ones gain. They gain only for
a spell: in the calls after it they soon have their own weights again, so that the walk settles at a true minimum.
"""

import numpy as np

from sat2ising.hybrid.walk import BEST_BROKEN, BEST_COST, COST, HARD, Walk, fails_with
from sat2ising.support.arrays import Array
from sat2ising.support.jit import kernel

_HARD_YIELD = 0.02  # a share of its weight
_FADING_WHILE_INFEASIBLE = 0.1  # of the usual: hard clauses must come to outweigh the soft ones that resist them
_PERIOD, _SPELL = 50, 15  # in calls
_SOFT_GAIN = 2.0  # times its own weight
_SOFT_FADING = 0.2  # a share of what it has gained


class Weights:
    def __init__(self, walk: Walk, fading: float) -> None:
        """A hard clause loses `fading` in each call that it is part of, and that leaves it satisfied."""
        self.walk = walk
        self.fading = fading
        is_soft = walk.kinds != HARD
        self.has_soft = bool(is_soft.any())
        self.first = np.where(is_soft, walk.costs / (walk.costs[is_soft].mean() if self.has_soft else 1), 1.0)
        self.now = self.first.copy()

    @property
    def seeks_feasible(self) -> bool:
        """Whether this is weighted input that has had no feasible answer yet."""
        return self.has_soft and bool(self.walk.totals[BEST_BROKEN])

    def whole(self, clauses: Array, most: int, least: int = 1) -> tuple[Array, float]:
        """Those of some clauses as whole numbers up to `most`, and the factor. SAT's stay small, if they fit."""
        weights = self.now[clauses]
        factor = most / float(weights.max())
        if not self.has_soft:
            factor = min(factor, 1.0)
        return np.maximum(np.rint(weights * factor), least).astype(np.int64), factor

    def learn(self, clauses: Array, number: int) -> None:
        """From the call of this number, which had these clauses."""
        fading = self.fading * _FADING_WHILE_INFEASIBLE if self.seeks_feasible else self.fading
        _learn(self.walk, self.now, self.first, clauses, fading, number % _PERIOD < _SPELL)


@kernel
def _learn(walk: Walk, weights: Array, first: Array, clauses: Array, fading: float, in_spell: bool) -> None:
    seeks_less_cost = walk.totals[BEST_BROKEN] == 0 and walk.totals[COST] >= walk.totals[BEST_COST]
    for clause in clauses:
        fails = fails_with(walk, clause, walk.true_counts[clause])
        if walk.kinds[clause] == HARD:
            weight = weights[clause] + (1.0 if fails else -fading)
            weights[clause] = max(weight * (1 - _HARD_YIELD) if seeks_less_cost else weight, 1.0)
        elif not in_spell:
            weights[clause] -= _SOFT_FADING * (weights[clause] - first[clause])
        elif fails and seeks_less_cost:
            weights[clause] += _SOFT_GAIN * first[clause]
