"""A batch of samples, decoded and judged read by read."""

from collections.abc import Hashable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from sat2ising.answers.decode import assignments_of, mend, vote
from sat2ising.core.evaluate import score
from sat2ising.core.formula import Formula
from sat2ising.core.model import Model
from sat2ising.core.samples import Samples
from sat2ising.support.arrays import Array

_ENTRIES_AT_ONCE = 2**22
_MENDING_EFFORT = 2**30  # the limit on broken chains × literals in `best_mended`: about two seconds


@dataclass(frozen=True, eq=False)
class Scored:
    """Assignments with their scores. Each array has a row for each."""

    formula: Formula
    counts: Array  # how often each occurred, or its weight
    values: Array  # (reads, formula.variables)
    falsified: Array  # the number of hard constraints that fail
    costs: Array  # the weight of the soft ones that fail; `Formula.objective` gives it in the user's terms

    @staticmethod
    def single(formula: Formula, values: Array) -> "Scored":
        """Wrap one assignment to `formula.variables` that no single read gave, such as the best of a hybrid run."""
        return Scored(formula, np.ones(1, np.int64), values[None], *score(formula, values[None]))

    @cached_property
    def mended(self) -> "Scored":
        return self

    @cached_property
    def best(self) -> tuple[int, int]:
        """Return the fewest hard constraints that a read breaks, and the least cost among such reads."""
        fewest = int(self.falsified.min())
        return fewest, int(self.costs[self.falsified == fewest].min())

    def scoring(self, falsified: int, cost: int) -> Array:
        """Return a mask of the reads that break exactly so many hard constraints, and have exactly this cost."""
        mask: Array = (self.falsified == falsified) & (self.costs == cost)
        return mask

    @property
    def first_best(self) -> int:
        return int(np.argmax(self.scoring(*self.best)))

    def share(self, mask: Array) -> float:
        """Return the share of all reads that a mask selects."""
        return float(self.counts[mask].sum() / self.counts.sum())

    def literals(self, read: int) -> list[int]:
        """Return a read's assignment, as a literal for each of the user's variables."""
        return literals_of(true_variables(self.formula, self.values[read]), self.formula.own_variables)

    def table(self) -> list[dict[Hashable, Any]]:
        """Return a row for each distinct assignment, the best first: its values, cost, feasibility and count."""
        formula = self.formula
        rows: dict[tuple[int, ...], dict[Hashable, Any]] = {}
        own = np.packbits(self.values[:, formula.variables <= formula.own_variables], axis=1)
        firsts, counts = distinct_rows(own, self.counts)
        for read, count in sorted(zip(firsts, counts), key=lambda one: (self.falsified[one[0]], self.costs[one[0]])):
            values = formula.naming.values_of(self.literals(read))
            falsified = int(self.falsified[read])
            cost = formula.objective(int(self.costs[read])) if formula.weighted else falsified
            figures = {"cost": cost, "feasible": not falsified, "falsified": falsified, "count": 0}
            columns = {_beside(name, values): figure for name, figure in figures.items()}
            rows.setdefault(tuple(values.values()), values | columns)[_beside("count", values)] += count
        return list(rows.values())


@dataclass(frozen=True, eq=False)
class Reads(Scored):
    """A batch of decoded reads. A sample of several copies gives one read for each copy, in their order."""

    model: Model
    spins: Array  # (reads, model.spins): the value of each chain
    breaks: Array  # (reads, model.spins): whether the chain broke
    samples: Samples | None = None  # the samples that the reads were decoded from

    @classmethod
    def of(cls, model: Model, samples: Samples) -> "Reads":
        """Decode the samples by the vote of their chains alone, as the sampler left them."""
        step = max(1, _ENTRIES_AT_ONCE // max(len(model.labels), 1))
        votes = [vote(model, samples.states[start : start + step]) for start in range(0, len(samples.states), step)]
        spins, breaks = (np.concatenate(parts) for parts in zip(*votes))
        values = assignments_of(model, spins)
        counts = np.repeat(samples.counts, model.copies)
        return cls(model.formula, counts, values, *score(model.formula, values), model, spins, breaks, samples)

    @cached_property
    def mended(self) -> "Reads":
        """Return the reads with the other value for each broken chain, wherever that falsifies less."""
        if not self.breaks.any():
            return self
        spins, falsified, costs = self.spins.copy(), self.falsified.copy(), self.costs.copy()
        mend(self.model, spins, self.breaks, falsified, costs)
        return replace(self, spins=spins, values=assignments_of(self.model, spins), falsified=falsified, costs=costs)

    @cached_property
    def best_mended(self) -> "Reads":
        """Return the mended reads. If mending them all would take long, mend and return only the best-scoring ones."""
        work = self.breaks.sum(axis=1) * len(self.model.formula.literals)
        if work.sum() <= _MENDING_EFFORT:
            return self.mended
        order = np.lexsort((self.costs.astype(float), self.falsified))
        kept = order[: 1 + np.searchsorted(np.cumsum(work[order]), _MENDING_EFFORT)]
        arrays: dict[str, Any] = {
            name: array[kept] for name, array in vars(self).items() if isinstance(array, np.ndarray)
        }
        return replace(self, samples=None, **arrays).mended

    def break_shares(self, among: Array | None = None) -> Array:
        """Return a (copies, spins) matrix: the share of a copy's reads in which a chain broke.

        With a mask, only the reads `among` it count as broken.
        """
        copies, spins = self.model.copies, self.breaks.shape[1]
        counts = (self.counts if among is None else self.counts * among).astype(float)
        step = max(1, _ENTRIES_AT_ONCE // max(spins, 1))
        sums = np.zeros((copies, spins))
        for copy in range(copies):
            breaks, weights = self.breaks[copy::copies], counts[copy::copies]
            for start in range(0, len(breaks), step):
                sums[copy] += weights[start : start + step] @ breaks[start : start + step]
        shares: Array = sums / (self.counts.sum() / copies)
        return shares


def chain_name(model: Model, spin: int) -> tuple[str, bool]:
    """Return what a spin's chain is called, and whether it holds one of the user's variables."""
    variable = abs(int(model.decoder.literals_at(np.array(spin))))
    if 0 < variable <= model.formula.own_variables:
        return model.formula.naming.word_of(variable), True
    return f"auxiliary {spin}", False


def _beside(column: str, values: dict[Hashable, int]) -> str:
    """Return a column's name, with as many underscores after it as make it differ from every variable's."""
    while column in values:
        column += "_"
    return column


def distinct_rows(rows: Array, counts: Array) -> tuple[list[int], list[Any]]:
    """Return the first position of each distinct row, and the sum of the counts of the rows that equal it."""
    firsts: dict[bytes, int] = {}
    sums: dict[int, Any] = {}
    for position, (row, count) in enumerate(zip(rows, counts.tolist())):
        first = firsts.setdefault(row.tobytes(), position)
        sums[first] = sums.get(first, 0) + count
    return list(sums), list(sums.values())


def true_variables(formula: Formula, values: Array) -> Array:
    """Return the user's variables that are true, given a boolean for each of `formula.variables`."""
    true: Array = formula.variables[values & (formula.variables <= formula.own_variables)]
    return true


def literals_of(true: Array, variables: int) -> list[int]:
    """Return a literal for each variable from 1 up, given those that are true."""
    literals = -np.arange(1, variables + 1)
    literals[true - 1] *= -1
    listed: list[int] = literals.tolist()
    return listed
