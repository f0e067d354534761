"""A SAT or MaxSAT formula, in flat arrays."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain, pairwise
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from sat2ising.core.annotations import NO_ANNOTATIONS, NUMBERS, Annotations, Names
from sat2ising.support.arrays import Array, exact, largest, offsets_of, run_starts
from sat2ising.support.decimals import Cost, cost_of

if TYPE_CHECKING:
    from sat2ising.core.problem import Problem

HEAVIEST = 2**63  # the largest magnitude of a weight that the readers accept
NO_LIMITS = (-1, -1)


class Count(NamedTuple):
    """The shape of a counting constraint, without its literals: from `least` to `most` of `width` literals are true.

    A counting constraint, or *count* for short, is a cardinality or pseudo-Boolean constraint. A literal's *mass* is
    its positive whole coefficient in the sum, as opposed to a *weight*, which is the cost of breaking a constraint.
    With `masses`, the limits apply to the sum of the masses of the true literals.
    """

    width: int
    least: int
    most: int
    masses: tuple[int, ...] = ()  # empty if all are 1

    @classmethod
    def weighing(cls, masses: Sequence[int], least: int, most: int) -> "Count":
        """Return the count with these coefficients and limits. Coefficients that are all 1 are not stored."""
        return cls(len(masses), least, most, () if set(masses) <= {1} else tuple(masses))

    @property
    def every_mass(self) -> tuple[int, ...]:
        """Return the coefficient of each literal, even if they are all 1."""
        return self.masses or (1,) * self.width

    @property
    def total(self) -> int:
        """Return the sum of the coefficients, which is the largest value that the count can reach."""
        return sum(self.masses) or self.width

    @property
    def is_not_all_equal(self) -> bool:
        return not self.masses and (self.least, self.most) == (1, self.width - 1)


@dataclass(frozen=True, eq=False)
class Formula:
    """A SAT or MaxSAT formula. Clause c has the literals `literals[offsets[c]:offsets[c + 1]]`, numbered as in DIMACS.

    `weights`, `hard` and `xor` have one entry per clause. A SAT formula is not `weighted`, and all its clauses are
    hard. A hard clause's weight is the number of times that it occurs, until `weigh_hard_clauses` sets its penalty. An
    `xor` clause holds when an odd number of its literals do. Weights are integers: with `decimals` places, a weight of
    1 in the user's terms is stored as 10^decimals.

    A clause may instead be a counting constraint (see `Count`). Then its row of `limits`, a (clauses, 2) matrix, has
    the least and the most of its literals that may be true, where a repeated literal counts each time. The other rows
    are NO_LIMITS, and `limits` is None if all are. `masses`, unless it is None, has the coefficient of each entry of
    `literals`.

    A formula that was lowered from a pseudo-Boolean `problem` has the problem's variables first. They are followed by
    *helpers*: variables that the compiler added, and that no answer shows.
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
    masses: Array | None = None
    problem: "Problem | None" = None
    annotations: Annotations = NO_ANNOTATIONS  # these describe the clauses as they were read; see `as_written`

    @classmethod
    def plain(cls, num_variables: int, literals: Array, offsets: Array) -> "Formula":
        """Return a formula of hard OR clauses, each of weight 1."""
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
        """Return the formula as a MaxSAT formula with these weights, which have `decimals` decimal places.

        The weights given for `hard` clauses are ignored. Decimal places that no soft weight needs are dropped.
        """
        weights = np.where(hard, 0, weights)
        while decimals and not (weights % 10).any():
            weights //= 10
            decimals -= 1
        return replace(self, weights=exact(np.where(hard, 1, weights)), hard=hard, weighted=True, decimals=decimals)

    def with_limits(self, chosen: Array, limits: Array) -> "Formula":
        """Return the formula with the `chosen` clauses turned into counting constraints with these (least, most) rows.

        Limits are clipped to the range that the sum can reach, or to one step outside it if they can never be met.
        """
        if not len(chosen):
            return self
        widths = self.totals[chosen]
        table = self.limits_table().copy()
        table[chosen, 0] = np.clip(limits[:, 0], 0, widths + 1)
        table[chosen, 1] = np.clip(limits[:, 1], -1, widths)
        return replace(self, limits=table)

    def limits_table(self) -> Array:
        """Return `limits` as a (clauses, 2) matrix, even if the formula has no counting constraints."""
        return np.tile(NO_LIMITS, (len(self), 1)) if self.limits is None else self.limits

    def as_maxsat(self) -> "Formula":
        """Return a SAT formula with all its clauses soft, at weight 1. A weighted formula is returned unchanged."""
        return self if self.weighted else replace(self, hard=~self.hard, weighted=True)

    def cost(self, weight: int) -> Cost:
        """Convert a sum of stored integer weights to the user's units, which may have decimal places."""
        return cost_of(weight, self.decimals)

    def objective(self, weight: int) -> Cost:
        """Return the value of the user's objective for an assignment that falsifies clauses of this total weight."""
        return self.problem.cost(self.problem.objective_at(weight)) if self.problem else self.cost(weight)

    @property
    def is_quadratic(self) -> bool:
        """Return True if this is a QUBO, an Ising model or a graph, whose model has just its spins and its terms."""
        return bool(self.problem and self.problem.vartype)

    @property
    def own_variables(self) -> int:
        """Return the number of the user's variables, which excludes the helpers that lowering added."""
        return self.problem.base.num_variables if self.problem else self.num_variables

    @property
    def as_written(self) -> "Formula":
        """Return the clauses that were read, with their annotations, and without those that lowering added."""
        return self.problem.base if self.problem else self

    @property
    def naming(self) -> "Problem | Names":
        """Return the object that supplies the names of the user's variables for answers and messages."""
        if self.problem and self.problem.is_opb:
            return self.problem
        annotations = self.as_written.annotations
        return annotations.names if annotations.names and annotations.uses_names else NUMBERS

    def using_names(self) -> "Formula":
        """Return the formula with the names from its comments in use, as `--names` asks."""
        written = self.as_written
        written = replace(written, annotations=replace(written.annotations, uses_names=True))
        return replace(self, problem=replace(self.problem, base=written)) if self.problem else written

    def word_of(self, literal: int) -> str:
        """Return a literal of one of the user's variables, under the name that answers give it."""
        word = self.naming.word_of(abs(literal))
        if literal > 0:
            return word
        return word[1:] if word.startswith("-") else "-" + word

    @property
    def projection(self) -> tuple[int, ...] | None:
        """Return the variables that tell solutions apart, if the source lists them."""
        if self.problem and self.problem.preserved is not None:
            return self.problem.preserved
        return self.as_written.annotations.projection

    @property
    def size(self) -> int:
        """Return the number of clauses or constraints that the user wrote."""
        return self.problem.size if self.problem else len(self)

    def __len__(self) -> int:
        return len(self.offsets) - 1

    @cached_property
    def widths(self) -> Array:
        return np.diff(self.offsets)

    @property
    def every_mass(self) -> Array:
        """Return the coefficient of each entry of `literals`, even if they are all 1."""
        return np.ones(len(self.literals), np.int64) if self.masses is None else self.masses

    @cached_property
    def totals(self) -> Array:
        """Return the sum of each clause's coefficients, which is its width if they are all 1."""
        return self.widths if self.masses is None else np.diff(offsets_of(self.masses)[self.offsets])

    @property
    def has_masses(self) -> Array:
        """Return a mask of the clauses that have a coefficient above 1."""
        heavier: Array = self.totals > self.widths
        return heavier

    def with_repeats(self) -> "Formula":
        """Return the formula without coefficients: a literal with the coefficient m is repeated m times instead."""
        if self.masses is None:
            return self
        literals = np.repeat(self.literals, self.masses)
        return replace(self, literals=literals, offsets=offsets_of(self.totals), masses=None)

    @cached_property
    def is_count(self) -> Array:
        return np.zeros(len(self), bool) if self.limits is None else self.limits[:, 0] >= 0

    @property
    def is_or(self) -> Array:
        return ~(self.xor | self.is_count)

    @cached_property
    def variables(self) -> Array:
        """Return the variables that occur, in increasing order.

        The time and memory that this takes depend on the number of literals, however large `num_variables` is.
        """
        if self.num_variables <= 4 * len(self.literals):
            seen = np.zeros(self.num_variables + 1, bool)
            seen[np.abs(self.literals)] = True
            return np.flatnonzero(seen)
        ordered = np.sort(np.abs(self.literals)).astype(np.int64)
        distinct: Array = ordered[run_starts(ordered)]
        return distinct

    def owners(self) -> Array:
        """Return, for each entry of `literals`, the number of the clause that it belongs to."""
        return np.repeat(np.arange(len(self)), self.widths)

    def clauses(self) -> Iterator[list[int]]:
        literals = self.literals.tolist()
        return (literals[start:end] for start, end in pairwise(self.offsets.tolist()))

    def rows(self, chosen: Array, width: int) -> Array:
        """Return the literals of the `chosen` clauses, which must all have this width, as a (clauses, width) matrix."""
        if len(chosen) == len(self):
            return self.literals.reshape(len(self), width)
        rows: Array = self.literals[self.offsets[chosen, None] + np.arange(width)]
        return rows

    def by_width(self, mask: Array | None = None) -> Iterator[tuple[int, Array]]:
        """Yield each width that occurs, with the numbers of its clauses. A `mask` limits this to some clauses."""
        widths = self.widths if mask is None else np.where(mask, self.widths, -1)
        for width in np.flatnonzero(np.bincount(widths + 1)[1:]).tolist():
            yield width, np.flatnonzero(widths == width)

    def by_count(self) -> Iterator[tuple[Count, Array]]:
        """Yield each distinct `Count` that occurs, with the numbers of the constraints that have that shape."""
        if self.limits is None:
            return
        for width, chosen in self.by_width(self.is_count & ~self.has_masses):
            keys = self.limits[chosen] @ (width + 2, 1)
            for key in np.unique(keys).tolist():
                alike = chosen[keys == key]
                yield Count(width, *self.limits[alike[0]].tolist()), alike
        kinds = defaultdict(list)
        for clause in np.flatnonzero(self.has_masses).tolist():
            masses = self.every_mass[self.offsets[clause] : self.offsets[clause + 1]].tolist()
            kinds[Count.weighing(masses, *self.limits[clause].tolist())].append(clause)
        yield from ((count, np.array(clauses)) for count, clauses in kinds.items())

    def select(self, mask: Array) -> "Formula":
        """Return the formula of the clauses where `mask` is true."""
        if mask.all():
            return self
        kept = np.repeat(mask, self.widths)
        offsets = offsets_of(self.widths[mask])
        weights = self.weights[mask]
        hard = self.hard[mask]
        xor = self.xor[mask]
        limits = self.limits[mask] if self.limits is not None and self.is_count[mask].any() else None
        masses = self.masses[kept] if self.masses is not None and self.has_masses[mask].any() else None
        return Formula(
            self.num_variables,
            self.literals[kept],
            offsets,
            weights,
            hard,
            xor,
            self.weighted,
            self.decimals,
            limits,
            masses,
        )

    def keep_literals(self, mask: Array) -> "Formula":
        """Return the formula with only those entries of `literals` where `mask` is true. Every clause stays."""
        masses = None if self.masses is None else self.masses[mask]
        return replace(self, literals=self.literals[mask], offsets=offsets_of(mask)[self.offsets], masses=masses)

    def with_rows(self, rows: Array, weights: Array) -> "Formula":
        """Return the formula followed by more hard OR clauses, which are given as a (clauses, width) matrix."""
        more = Formula.plain(largest(rows), rows.ravel(), np.arange(len(rows) + 1) * rows.shape[1])
        return self.joined(replace(more, weights=weights))

    def joined(self, *others: "Formula") -> "Formula":
        """Return this formula's clauses followed by those of the others, without any `problem` or annotations."""
        parts = (self, *others)
        has_limits = any(part.limits is not None for part in parts)
        has_masses = any(part.masses is not None for part in parts)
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
            np.concatenate([part.every_mass for part in parts]) if has_masses else None,
        )

    def compacted(self) -> "Formula":
        """Return the formula with its variables renumbered without gaps, so that `variables[i]` becomes i + 1."""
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
