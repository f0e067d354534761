"""Dynamic clause weights: a clause that a call leaves falsified weighs more in the next calls.

A hard clause starts as heavy as the mean soft one, and gains 1 each time. Once there is a feasible answer, and while
the walk costs no less than that, the hard clauses lose a little weight, and falsified soft ones gain. Soft clauses gain
only in a *spell*, the first few calls of each period. In the other calls they soon return to their own weights, so that
the walk settles at a true minimum. A weight *fades* when it falls back towards its first value.
"""

import numpy as np

from sat2ising.solving.hybrid.walk import BEST_BROKEN, BEST_COST, COST, HARD, Walk, fails_with
from sat2ising.support.arrays import Array
from sat2ising.support.jit import kernel

_HARD_YIELD = 0.02  # the share of its weight that a hard clause loses in a call while a lower cost is sought
_FADING_WHILE_INFEASIBLE = 0.1  # a factor on the fading, so that hard clauses come to outweigh the soft ones
_PERIOD, _SPELL = 50, 15  # in calls
_SOFT_GAIN = 2.0  # what a falsified soft clause gains in a call of a spell, as a multiple of its own weight
_SOFT_FADING = 0.2  # the share of its gains that a soft clause loses in each call outside a spell


class Weights:
    """The weight of each of the walk's clauses: `first` at the start of the run, and `now` for the next call."""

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
        """Return True if the formula has soft clauses, and no assignment so far has satisfied all its hard ones."""
        return self.has_soft and bool(self.walk.totals[BEST_BROKEN])

    def whole(self, clauses: Array, most: int, least: int = 1) -> tuple[Array, float]:
        """Return these clauses' weights as whole numbers from `least` to `most`, and the factor that scaled them.

        The weights of a formula without soft clauses are never scaled up.
        """
        weights = self.now[clauses]
        factor = most / float(weights.max())
        if not self.has_soft:
            factor = min(factor, 1.0)
        return np.maximum(np.rint(weights * factor), least).astype(np.int64), factor

    def learn(self, clauses: Array, number: int) -> None:
        """Update the weights of the `clauses` of the call of this `number`, by whether the walk now satisfies them."""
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
