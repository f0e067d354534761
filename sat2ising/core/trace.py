"""The steps by which the compiler rewrites a formula. They become a part of a model's proof; see docs/proofs.md.

A stage only records what it did, and `checker/` decides whether that was right.
"""

from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

from sat2ising.core.formula import Count, Formula

Names = Callable[[int], int]  # from a variable to the literal that takes its place


class Row(NamedTuple):
    """One constraint in a proof step: a counting constraint if it has `limits`, an XOR if `is_xor`, else a clause."""

    literals: Sequence[int]
    limits: Count | None = None
    is_xor: bool = False

    def renamed(self, names: Names) -> "Row":
        return self._replace(literals=_renamed(self.literals, names))


# Rows with multipliers, chosen so that most variables cancel in their sum. That lets the checker avoid enumeration.
Combination = Sequence[tuple[int, Row]]


class Replacement(NamedTuple):
    """A step that replaces some constraints by others with the same solutions and costs, perhaps with new variables."""

    removed: Sequence[Row] = ()
    added: Sequence[Row] = ()
    weight: int | None = None  # the weight that each of the soft constraints has
    soft_removed: Sequence[Sequence[Row]] = ()  # a soft constraint is a list of rows that must all hold
    soft_added: Sequence[Sequence[Row]] = ()
    sums: Sequence[Combination] = ()
    lemmas: Sequence[Row] = ()  # rows that say how to choose the values of the new variables
    otherwise: Sequence[Row] = ()  # rows that say how to choose them where a removed soft constraint fails

    def renamed(self, names: Names) -> "Replacement":
        def rows(some: Iterable[Row]) -> list[Row]:
            return [row.renamed(names) for row in some]

        return Replacement(
            rows(self.removed),
            rows(self.added),
            self.weight,
            list(map(rows, self.soft_removed)),
            list(map(rows, self.soft_added)),
            [[(multiplier, row.renamed(names)) for multiplier, row in pairs] for pairs in self.sums],
            rows(self.lemmas),
            rows(self.otherwise),
        )


class Duals(NamedTuple):
    """Multipliers over a common denominator, for hard rows and for soft clauses. They prove a bound on the cost."""

    denominator: int
    hard: Combination
    soft: Combination


class ByDuals(NamedTuple):
    """A step that is given by multipliers of rows: `shift`, `lower-bound`, `upper-bound` or `penalties`."""

    kind: str
    duals: Duals

    def renamed(self, names: Names) -> "ByDuals":
        hard, soft = ([(multiplier, row.renamed(names)) for multiplier, row in some] for some in self.duals[1:])
        return ByDuals(self.kind, Duals(self.duals.denominator, hard, soft))


class Action(NamedTuple):
    """A step that is given by a list of literals: `set`, `substitute`, `release` or `ceiling`."""

    kind: str
    literals: Sequence[int] | None

    def renamed(self, names: Names) -> "Action":
        return Action(self.kind, self.literals and _renamed(self.literals, names))


Step = Replacement | Action | ByDuals


class Trace:
    """A list of proof steps. A trace that is off drops them and tests false, so a stage can skip building them."""

    def __init__(self, is_on: bool = True) -> None:
        self.is_on = is_on
        self.steps: list[Step] = []

    def __bool__(self) -> bool:
        return self.is_on

    def add(self, step: Step) -> None:
        if self.is_on:
            self.steps.append(step)

    def replace(
        self, removed: Sequence[Row], added: Sequence[Row], weight: int | None = None, sums: Sequence[Combination] = ()
    ) -> None:
        """Record that the `removed` rows are replaced by the `added` ones.

        Without a weight the rows are hard. With one, the rows of each side together are one soft constraint.
        """
        if weight is None:
            self.add(Replacement(removed, added, sums=sums))
        else:
            self.add(Replacement(weight=weight, soft_removed=[removed], soft_added=[added] if added else [], sums=sums))

    def split(
        self, removed: Sequence[Row], added: Sequence[Row], weight: int | None, links: Sequence[Row] = ()
    ) -> None:
        """Record that rows are replaced by others of which at most one fails, so that each can have the whole weight.

        The `links` are those of the added rows that define new variables, and so need never fail.
        """
        if weight is None:
            self.add(Replacement(removed, added))
        else:
            soft_added = [[row] for row in added]
            self.add(Replacement(weight=weight, soft_removed=[removed], soft_added=soft_added, otherwise=links))

    def scratch(self) -> "Trace":
        """Return an empty trace for a stage that has its own numbers for variables. `extend` takes over its steps."""
        return Trace(self.is_on)

    def extend(self, other: "Trace", literals: Sequence[int]) -> None:
        """Add the steps of another trace, whose variable v is `literals[v - 1]` here."""
        self.steps += [step.renamed(lambda variable: literals[variable - 1]) for step in other.steps]


NO_TRACE = Trace(is_on=False)


def clause_rows(clauses: Iterable[Iterable[int]]) -> list[Row]:
    return [Row(list(clause)) for clause in clauses]


def rows_of(formula: Formula) -> list[Row]:
    """Return a row for each of a formula's constraints."""
    counts = {number: count for count, chosen in formula.by_count() for number in chosen.tolist()}
    kinds = enumerate(zip(formula.clauses(), formula.xor.tolist()))
    return [Row(literals, counts.get(number), is_xor) for number, (literals, is_xor) in kinds]


def _renamed(literals: Iterable[int], names: Names) -> list[int]:
    return [names(literal) if literal > 0 else -names(-literal) for literal in literals]
