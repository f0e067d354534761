"""Make calls on a whole formula with weighted or soft counts, by an augmented Lagrangian.

A squared penalty that is stiff enough to enforce a weighted count lets no literal flip. So the penalty is kept weak,
and each unit of the count's sum has a *price*, a Lagrange multiplier that rises while the sum is past its limit. The
walk follows these energies, in and out of feasibility, and every read is checked for a new best answer. No one setting
suits all problems, so the calls cycle through the penalties' stiffness and the *blur*, a random factor on each soft
weight. The constants were fitted on generated knapsacks, assignments, covers and weighted queens.
"""

import numpy as np

from sat2ising.compiler.simplify.counts.counter import CARRY
from sat2ising.core.formula import Formula
from sat2ising.solving.hybrid.machine import Call, Compiler
from sat2ising.solving.hybrid.walk import Walk
from sat2ising.solving.hybrid.whole import WholeMachine
from sat2ising.support.arrays import Array

# In units of the mean soft weight.
_SOFTEST, _STIFFEST = 0.05, 3.0  # the penalty of a weighted count that is missed by its typical mass
_PRICE_STEP = 0.1
_HARD = 0.3  # the factor on the other hard clauses' learnt weights
_WARMTH = 1 / 3  # the factor on the usual temperatures
_DISCOUNT = 0.5  # the largest share that a call takes off the prices, at random
_STIFFNESS_CALLS, _BLUR_CALLS = 20, 10  # the number of calls for which each setting lasts


def needs_prices(formula: Formula) -> bool:
    """Return True if the formula has a count with large coefficients, or a soft count other than not-all-equal."""
    is_heavy = formula.masses is not None and int(formula.masses.max()) > CARRY
    return is_heavy or any(not count.is_not_all_equal for count, _ in formula.select(~formula.hard).by_count())


class PricedMachine(WholeMachine):
    def __init__(self, formula: Formula, walk: Walk, compiler: Compiler) -> None:
        super().__init__(formula, walk, compiler)
        self.walk = walk
        self.rng = np.random.default_rng(compiler.seed)
        self.priced = np.flatnonzero(formula.has_masses)
        self.soft = np.flatnonzero(formula.is_count & ~formula.hard)
        self.counts = counts = formula.select(formula.has_masses)
        self.owners = counts.owners()
        masses = counts.every_mass.astype(float)
        self.units = np.sqrt(np.bincount(self.owners, masses**2, len(counts)) / counts.widths)  # the typical masses
        self.slopes = np.sign(counts.literals) * masses / self.units[self.owners] / 2  # d(sum) / d(literal's spin)
        self.prices = np.zeros(len(counts))
        self.blur = np.ones(len(formula))

    def next_call(self, number: int) -> Call:
        assert self.template
        if not number % _BLUR_CALLS:  # soft weights that are blurred lead into other basins
            spread = _cycled(number // _BLUR_CALLS, 3**0.5) ** 2
            self.blur = np.where(self.formula.hard, _HARD, self.rng.lognormal(0, spread, len(self.formula)))
        weights = self.weights.now * self.blur
        sums, (least, most) = self.walk.true_counts[self.soft], self.walk.limits[self.soft].T
        misses = np.maximum(np.maximum(sums - most, least - sums), 1)
        weights[self.soft] /= misses * (misses + 1) / 2  # a soft count costs the same, however far off it is
        stiffness = _SOFTEST * (_STIFFEST / _SOFTEST) ** _cycled(number // _STIFFNESS_CALLS, 5**0.5 / 2 - 0.5)
        weights[self.priced] = stiffness / self.units**2
        self._adjust_prices()
        prices = self.prices * (1 - _DISCOUNT * self.rng.random())
        biases = np.bincount(np.abs(self.counts.literals) - 1, self.slopes * prices[self.owners], self.template.spins)
        ising, scale = self.template.weighted(weights, self.compiler.ranges, biases)
        model = self.compiler.model_of(self.formula, ising, scale, self.template.denominator)
        return Call(model, self.variables, self.clauses, scale * _WARMTH, self.lightest, is_priced=True)

    def _adjust_prices(self) -> None:
        """Raise the price of each weighted count that is past its limit, and move the others' prices towards 0.

        A price is positive while it holds a sum down, and negative while it holds it up.
        """
        sums = self.walk.true_counts[self.priced]
        least, most = self.walk.limits[self.priced].T

        def stepped(prices: Array, misses: Array, binds: Array) -> Array:
            step = _PRICE_STEP * np.clip(misses / self.units, -1, 1)
            return np.where(binds, np.maximum(np.maximum(prices, 0) + step, 0), 0)

        down = stepped(self.prices, sums - most, most < self.counts.totals)
        self.prices = down - stepped(-self.prices, least - sums, least > 0)


def _cycled(number: int, stride: float) -> float:
    """Return a term of a low-discrepancy sequence, which covers [0, 1) evenly if the `stride` is irrational."""
    return number * stride % 1
