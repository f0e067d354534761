"""Apply a gadget to every clause, in one pass over them all.

A *stamp* is a gadget's terms, kept in flat tables from which they are copied for each clause of its kind.
`apply_gadgets` instead makes a pass for each width. That suits a million clauses, but would take most of the time of a
call of `--hybrid` on sixty.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from sat2ising.compiler.gadgets.gadget import Gadget
from sat2ising.compiler.gadgets.parity import parity
from sat2ising.compiler.gadgets.square import WIDEST_SQUARE, square
from sat2ising.core.formula import Count, Formula
from sat2ising.core.max2xor import Max2Xor
from sat2ising.support.arrays import Array, offsets_of, ranks_within


class Stamped(NamedTuple):
    """The gadgets' terms for every clause of a formula, before they are multiplied by the weights and merged."""

    terms: Max2Xor
    owners: Array  # for each term, the number of its clause
    constants: Array  # for each clause, its gadget's offset, as a numerator over twice the terms' denominator


class Stamps:
    """The gadgets that were needed so far, in flat tables.

    A clause's kind is twice its width, plus 1 for an XOR. Counts are numbered down from −1, as they come.
    """

    def __init__(self, gadget_for: Callable[[int], Gadget]) -> None:
        self.gadget_for = gadget_for
        self.gadgets: dict[int, Gadget] = {}
        self.counts: dict[Count, int] = {}

    def _gadget(self, kind: int) -> Gadget:
        if kind < 0:
            count = list(self.counts)[~kind]
            if count.width > WIDEST_SQUARE:  # it gets no terms; only the linear price that `--hybrid` sets enforces it
                return Gadget(count.width, Max2Xor.constant(count.width + 1))
            return square(count)
        return parity(kind // 2) if kind % 2 else self.gadget_for(kind // 2)

    def _add(self, kinds: set[int]) -> None:
        """Build the gadgets of these new kinds, and rebuild the tables over a common denominator."""
        self.gadgets |= {kind: self._gadget(kind) for kind in kinds}
        self.kinds = np.array(sorted(self.gadgets))
        gadgets = [self.gadgets[kind] for kind in self.kinds.tolist()]
        denominators = [math.lcm(gadget.terms.denominator, gadget.terms.offset.denominator) for gadget in gadgets]
        self.denominator = math.lcm(*denominators)
        problems = [gadget.terms.over(self.denominator) for gadget in gadgets]
        self.sizes = np.array([len(problem.u) for problem in problems])
        self.starts = offsets_of(self.sizes)
        self.auxiliaries = np.array([gadget.aux for gadget in gadgets])
        self.constants = np.array([int(problem.offset * 2 * self.denominator) for problem in problems])
        self.ends = np.concatenate([[problem.u, problem.v] for problem in problems], axis=1)
        self.weights = np.concatenate([problem.weights for problem in problems])

    def apply(self, formula: Formula) -> Stamped:
        """Return the gadgets' terms for a compacted formula that has at least one clause, and no empty one.

        The auxiliary spins are numbered after the variables, clause by clause.
        """
        kinds = 2 * formula.widths + formula.xor
        for count, chosen in formula.by_count():
            kinds[chosen] = self.counts.setdefault(count, ~len(self.counts))
        if missing := set(kinds.tolist()) - self.gadgets.keys():
            self._add(missing)
        rows = np.searchsorted(self.kinds, kinds)
        sizes = self.sizes[rows]
        owners = np.repeat(np.arange(len(formula)), sizes)
        entries = self.starts[rows][owners] + ranks_within(sizes)
        first_aux = formula.num_variables + offsets_of(self.auxiliaries[rows])

        ends = self.ends[:, entries]  # (2, terms), as the gadget numbers its nodes
        widths = formula.widths[owners]
        literals = formula.literals[formula.offsets[owners] + np.minimum(ends, widths) - 1]
        nodes = np.where(ends > widths, first_aux[owners] + ends - widths, literals * (ends > 0))
        weights = np.where((nodes[0] < 0) == (nodes[1] < 0), 1, -1) * self.weights[entries]
        u, v = np.abs(nodes)
        return Stamped(Max2Xor(int(first_aux[-1]) + 1, u, v, weights, self.denominator), owners, self.constants[rows])
