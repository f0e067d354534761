"""What the loop needs to know about a machine, and the compiling of a call's clauses."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cache
from typing import NamedTuple, Protocol

import numpy as np

from sat2ising.compiler.cover.cover import cover
from sat2ising.compiler.gadgets.catalogue import parse_choice
from sat2ising.compiler.gadgets.gadget import Gadget
from sat2ising.compiler.gadgets.tiebreak import tiebreak
from sat2ising.compiler.gadgets.tree import tree
from sat2ising.compiler.lower.apply import applied, squares
from sat2ising.compiler.lower.choose import lowered_terms
from sat2ising.compiler.lower.machine import machine_terms
from sat2ising.compiler.lower.stamps import Stamps
from sat2ising.core.decoder import Decoder
from sat2ising.core.formula import Formula
from sat2ising.core.ising import Ising
from sat2ising.core.max2xor import Max2Xor
from sat2ising.core.model import Model
from sat2ising.core.quadratic import Quadratic
from sat2ising.core.ranges import Ranges
from sat2ising.core.reduced import Reduced
from sat2ising.core.strategy import Strategy
from sat2ising.solving.hybrid.choice import Chooser
from sat2ising.solving.hybrid.walk import Walk
from sat2ising.solving.hybrid.weights import Weights
from sat2ising.support.arrays import Array
from sat2ising.support.monitor import Monitor

FINEST = 2**26  # the heaviest clause's weight, where a machine takes floats
_NO_UNDO = Formula.from_clauses([])


class Rival(NamedTuple):
    """What a call holds of another walk than the loop's own. That walk is `weights.walk`."""

    weights: Weights
    variables: Array
    clauses: Array


@dataclass(frozen=True)
class Call:
    """The model for one call of the sampler. Variable i + 1 of the model's formula is the walk's `variables[i]`.

    The variables of the `rivals` follow, in their order.
    """

    model: Model
    variables: Array
    clauses: Array  # the walk's clauses that the model holds
    unit: float | None = None  # if the reads should stay near the last state: the energy of a weight of 1
    lightest: float = 1.0  # the least weight that such reads should still tell apart
    is_priced: bool = False  # if True, the walk moves to the read of least energy, whatever that falsifies
    rivals: tuple[Rival, ...] = ()

    def values_in(self, walk: Walk) -> Array:
        """Return the present values of the model's variables."""
        return np.concatenate(
            [walk.values[self.variables], *(one.weights.walk.values[one.variables] for one in self.rivals)]
        )


class Machine(Protocol):
    """The maker of each call's model for one kind of target. It has no `chooser` if a call holds the whole formula."""

    weights: Weights

    @property
    def chooser(self) -> Chooser | None: ...

    def next_call(self, number: int) -> Call: ...


class Compiler:
    """A compiler for the clauses of a call, which runs the pipeline's stages from the gadgets on."""

    def __init__(self, strategy: Strategy, ranges: Ranges, seed: int, monitor: Monitor) -> None:
        self.options, self.strategy = strategy.options, strategy
        self.ranges = ranges
        self.seed = seed
        self.monitor = monitor
        choice = parse_choice(self.options.gadget)
        # Balancing the trees of `auto` would take longer than the call.
        usual = tiebreak if self.strategy.breaks_ties else tree
        self.gadget_for: Callable[[int], Gadget] = cache(lambda width: choice(width) or usual(width))
        self.stamps = Stamps(self.gadget_for)

    @property
    def most_weight(self) -> int:
        """Return the largest weight that a call may give a clause.

        With `--integer` the ranges limit it, since a clause of one literal takes twice its weight as a bias.
        """
        narrowest = min(abs(end) for end in (*self.ranges.h, *self.ranges.j))
        return int(min(max(narrowest // 2, 1), FINEST)) if self.options.integer else FINEST

    def compiled(self, formula: Formula, weights: Array, fits_machine: bool = True) -> Model:
        """Return the model of a call's clauses, each of them soft with its weight.

        `--integer` and `--no-fields` are applied only if `fits_machine` is True. On a chip, embedding applies them
        later.
        """
        formula = as_soft(formula, weights)
        if self.strategy.shares_auxiliaries:
            covered = cover(Reduced.as_it_is(formula), self.strategy.relations)
            terms = lowered_terms(covered, self.strategy, self.ranges, self.seed, self.monitor)
        else:  # weighted counts seldom come twice, so their squared penalties are not cached
            terms = self._stamped(formula.select(~formula.has_masses))
            terms = terms if formula.masses is None else applied(squares(formula.select(formula.has_masses)), terms)
        is_whole = fits_machine and self.options.integer
        has_field_spin = fits_machine and self.options.no_fields
        terms, ising, scale = machine_terms(terms, self.ranges, is_whole, has_field_spin, has_field_spin)
        model = self.model_of(formula, ising, scale, terms.denominator)
        return model.with_ising(field_spin=len(ising)) if has_field_spin else model

    def _stamped(self, formula: Formula) -> Max2Xor:
        """Return the sum of the clauses' gadgets, each multiplied by its clause's weight."""
        if not len(formula):
            return Max2Xor.constant(formula.num_variables + 1)
        terms, owners, constants = self.stamps.apply(formula)
        offset = Fraction(int((constants * formula.weights).sum()), 2 * terms.denominator)
        return replace(terms, weights=terms.weights * formula.weights[owners], offset=offset).merged()

    def model_of(self, formula: Formula, ising: Quadratic, scale: float, denominator: int) -> Model:
        labels = np.arange(1, len(ising) + 1)
        return Model(Ising(labels, ising, scale, denominator), Decoder(formula, _NO_UNDO), self.strategy, self.seed)


def as_soft(formula: Formula, weights: Array) -> Formula:
    """Return the formula with every clause soft: with other variables frozen, its hard clauses may not all hold."""
    return replace(formula, weights=weights, hard=np.zeros(len(formula), bool), weighted=True, decimals=0)
