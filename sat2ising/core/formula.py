"""A SAT or MaxSAT formula, in flat arrays."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain, pairwise
from typing import NamedTuple

import numpy as np

from sat2ising.support.arrays import Array, exact, largest, offsets_of, run_starts
from sat2ising.support.decimals import Cost, cost_of
from sat2ising.support.errors import Sat2IsingError

HEAVIEST = 2**63
NEGATIVE_WEIGHT = (
    "the weight {} is negative; give its size to the clause's negation, and take that off every cost "
    "(for '-3 1 0' write '3 -1 0'; a longer clause needs a new variable that each of its literals implies)"
)
ONLY_HARD = "a counting constraint must be hard: its penalty grows with the count, so no weight would be exact"
NO_LIMITS = (-1, -1)


class Count(NamedTuple):
    """A counting constraint, but for its literals: from `least` to `most` of so many must hold."""

    width: int
    least: int
    most: int

    @property
    def is_not_all_equal(self) -> bool:
        return (self.least, self.most) == (1, self.width - 1)


@dataclass(frozen=True, eq=False)
class Formula:
    """Clause c holds `literals[offsets[c]:offsets[c + 1]]`, numbered as in DIMACS.

    `weights`, `hard` and `xor` have one entry per clause. A SAT formula is not `weighted`, and all
    its clauses are hard. A hard clause's weight counts its repeats, until `weigh_hard_clauses`
    sets its penalty. An `xor` clause holds when an odd number of its literals do.
    Weights are whole: with `decimals` places, a weight of 1 in the user's terms is held as 10^decimals.

    A clause may instead be a counting constraint. Then its row of `limits` has the least and the most of its literals
    that may hold, each counted as often as it stands there. Other rows are NO_LIMITS, and the table is None if all are.
    """

    num_variables: int
    literals: Array
    offsets: Array
    weights: Array
    hard: Array
    xor: Array
    weighted: bool = False
    decimals: int = 0
    limits: Array | None = None

    @classmethod
    def plain(cls, num_variables: int, literals: Array, offsets: Array) -> "Formula":
        """Hard OR clauses of weight 1."""
        count = len(offsets) - 1
        flags = np.ones(count, bool)
        return cls(
            num_variables, literals.astype(np.int32, copy=False), offsets, np.ones(count, np.int64), flags, ~flags
        )

    @classmethod
    def from_clauses(cls, clauses: Iterable[Iterable[int]], weights: Sequence[int] | None = None) -> "Formula":
        rows = [list(clause) for clause in clauses]
        literals = np.fromiter(chain.from_iterable(rows), np.int32)
        formula = cls.plain(largest(literals), literals, offsets_of(np.array([len(row) for row in rows], int)))
        return formula if weights is None else replace(formula, weights=exact(np.array(weights, object)))

    def with_weights(self, weights: Array, hard: Array, decimals: int) -> "Formula":
        """As MaxSAT. The weights of `hard` clauses are ignored, and places that no other needs are dropped."""
        weights = np.where(hard, 0, weights)
        while decimals and not (weights % 10).any():
            weights //= 10
            decimals -= 1
        return replace(self, weights=exact(np.where(hard, 1, weights)), hard=hard, weighted=True, decimals=decimals)

    def with_limits(self, chosen: Array, limits: Array) -> "Formula":
        """The `chosen` clauses become counting constraints. A limit past every possible count is cut to just past."""
        if not len(chosen):
            return self
        widths = self.widths[chosen]
        table = self.limits_table().copy()
        table[chosen, 0] = np.clip(limits[:, 0], 0, widths + 1)
        table[chosen, 1] = np.clip(limits[:, 1], -1, widths)
        return replace(self, limits=table)

    def limits_table(self) -> Array:
        return np.tile(NO_LIMITS, (len(self), 1)) if self.limits is None else self.limits

    def as_maxsat(self) -> "Formula":
        """A SAT formula's clauses all become soft, with weight 1."""
        if self.weighted:
            return self
        for count, chosen in self.by_count():
            if not count.is_not_all_equal:
                raise Sat2IsingError(f"--maxsat would make clause {chosen[0] + 1} soft, but {ONLY_HARD}")
        return replace(self, hard=~self.hard, weighted=True)

    def cost(self, weight: int) -> Cost:
        """A sum of weights, in the user's terms."""
        return cost_of(weight, self.decimals)

    def __len__(self) -> int:
        return len(self.offsets) - 1

    @cached_property
    def widths(self) -> Array:
        return np.diff(self.offsets)

    @cached_property
    def is_count(self) -> Array:
        return np.zeros(len(self), bool) if self.limits is None else self.limits[:, 0] >= 0

    @property
    def is_or(self) -> Array:
        return ~(self.xor | self.is_count)

    @cached_property
    def variables(self) -> Array:
        """The variables that occur, in order. Its cost follows the literals, never `num_variables`."""
        if self.num_variables <= 4 * len(self.literals):
            seen = np.zeros(self.num_variables + 1, bool)
            seen[np.abs(self.literals)] = True
            return np.flatnonzero(seen)
        ordered = np.sort(np.abs(self.literals)).astype(np.int64)
        distinct: Array = ordered[run_starts(ordered)]
        return distinct

    def owners(self) -> Array:
        """The clause of each literal."""
        return np.repeat(np.arange(len(self)), self.widths)

    def clauses(self) -> Iterator[list[int]]:
        literals = self.literals.tolist()
        return (literals[start:end] for start, end in pairwise(self.offsets.tolist()))

    def rows(self, chosen: Array, width: int) -> Array:
        """The literals of the `chosen` clauses, which all have this width, as a (clauses, width) matrix."""
        if len(chosen) == len(self):
            return self.literals.reshape(len(self), width)
        rows: Array = self.literals[self.offsets[chosen, None] + np.arange(width)]
        return rows

    def by_width(self, mask: Array | None = None) -> Iterator[tuple[int, Array]]:
        """Each width that occurs, among the clauses in `mask` if given, with its clauses' numbers."""
        widths = self.widths if mask is None else np.where(mask, self.widths, -1)
        for width in np.flatnonzero(np.bincount(widths + 1)[1:]).tolist():
            yield width, np.flatnonzero(widths == width)

    def by_count(self) -> Iterator[tuple[Count, Array]]:
        """Each kind of counting constraint that occurs, with its clauses' numbers."""
        if self.limits is None:
            return
        for width, chosen in self.by_width(self.is_count):
            keys = self.limits[chosen] @ (width + 2, 1)
            for key in np.unique(keys).tolist():
                alike = chosen[keys == key]
                yield Count(width, *self.limits[alike[0]].tolist()), alike

    def select(self, mask: Array) -> "Formula":
        """The clauses where `mask` is true."""
        if mask.all():
            return self
        literals = self.literals[np.repeat(mask, self.widths)]
        offsets = offsets_of(self.widths[mask])
        weights = self.weights[mask]
        hard = self.hard[mask]
        xor = self.xor[mask]
        limits = self.limits[mask] if self.limits is not None and self.is_count[mask].any() else None
        return replace(self, literals=literals, offsets=offsets, weights=weights, hard=hard, xor=xor, limits=limits)

    def keep_literals(self, mask: Array) -> "Formula":
        return replace(self, literals=self.literals[mask], offsets=offsets_of(mask)[self.offsets])

    def with_rows(self, rows: Array, weights: Array) -> "Formula":
        """With more OR clauses, given as a (clauses, width) matrix."""
        more = Formula.plain(largest(rows), rows.ravel(), np.arange(len(rows) + 1) * rows.shape[1])
        return self.joined(replace(more, weights=weights))

    def joined(self, *others: "Formula") -> "Formula":
        parts = (self, *others)
        has_limits = any(part.limits is not None for part in parts)
        return Formula(
            max(part.num_variables for part in parts),
            np.concatenate([part.literals for part in parts]),
            offsets_of(np.concatenate([part.widths for part in parts])),
            np.concatenate([part.weights for part in parts]),
            np.concatenate([part.hard for part in parts]),
            np.concatenate([part.xor for part in parts]),
            self.weighted,
            self.decimals,
            np.concatenate([part.limits_table() for part in parts]) if has_limits else None,
        )

    def compacted(self) -> "Formula":
        """Renumbered so that `variables[i]` becomes i + 1."""
        count = len(self.variables)
        if count == 0 or self.variables[-1] == count:
            return replace(self, num_variables=count)
        if self.num_variables <= 4 * len(self.literals):
            table = np.zeros(self.num_variables + 1, np.int32)
            table[self.variables] = np.arange(1, count + 1)
            numbers = table[np.abs(self.literals)]
        else:
            numbers = (np.searchsorted(self.variables, np.abs(self.literals)) + 1).astype(np.int32)
        return replace(self, num_variables=count, literals=numbers * np.sign(self.literals))
