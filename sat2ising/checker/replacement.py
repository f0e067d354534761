"""The step that replaces some constraints by others, checked in both directions.

Forwards, every feasible assignment must extend, by values for the new variables alone, to one that satisfies the new
constraints and costs no more. Backwards, every assignment that satisfies the new constraints must satisfy the old
ones, and cost no more there. So the step gains no solution, loses none, and keeps the optimum.
"""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import reduce
from itertools import combinations, product
from typing import Any, NamedTuple

from sat2ising.checker.constraints import (
    Atom,
    Inequality,
    Parity,
    Row,
    constraint_of,
    described,
    literals_if_clause,
    read_row,
)
from sat2ising.checker.database import Database
from sat2ising.checker.refusal import NotProved, whole

Combination = list[tuple[int, Row]]  # rows with multipliers, chosen so that most variables cancel in their sum


class Side(NamedTuple):
    """The constraints on one side of a step. A soft constraint is a list of rows that must all hold."""

    hard: list[Row]
    soft: list[list[Row]]

    @property
    def soft_rows(self) -> list[Row]:
        return [row for rows in self.soft for row in rows]


def replace(database: Database, removed: Any, added: Any, more: Any = None) -> None:
    """Check the step and apply it. `more` holds any soft constraints with their one weight, and any hints."""
    more = more or {}
    old = Side(_rows(removed), list(map(_rows, more.get("soft_removed", ()))))
    new = Side(_rows(added), list(map(_rows, more.get("soft_added", ()))))
    weight = whole(more["weight"]) if old.soft or new.soft else 0
    sums = [[(whole(multiplier), read_row(row)) for multiplier, row in pairs] for pairs in more.get("sums", ())]
    lemmas, otherwise = _rows(more.get("lemmas", ())), _rows(more.get("otherwise", ()))
    variables = _variables([*new.hard, *new.soft_rows, *old.hard, *old.soft_rows, *lemmas, *otherwise])
    fresh = {variable for variable in variables if not database.occurs(variable)}

    gone = [constraint_of(row) for row in old.hard]
    clauses = {
        constraint for constraint in gone if literals_if_clause(constraint) is not None
    }  # the database has each clause only once
    for constraint in [*clauses, *(constraint for constraint in gone if constraint not in clauses)]:
        database.hard.remove(constraint)
    for rows in old.soft:
        database.soft.remove(constraint_of(*rows), weight)
    derivation = _Derivation(database, variables, sums)
    with _direction("a solution may be lost, or cost more"):
        derivation.show(old, new, fresh, lemmas, otherwise)
    with _direction("a solution may be gained, or cost less"):
        derivation.show(new, old, set(), [], [])
    for row in new.hard:
        database.add_hard(constraint_of(row))
    for rows in new.soft:
        database.soft.add(constraint_of(*rows), weight)


@contextmanager
def _direction(danger: str) -> Iterator[None]:
    """Prefix the message of any refusal with what could go wrong in this direction of the check."""
    try:
        yield
    except NotProved as reason:
        raise NotProved(f"{danger}: {reason}") from None


def _rows(written: Any) -> list[Row]:
    return [read_row(row) for row in written]


def _variables(rows: Iterable[Row]) -> list[int]:
    """Return the variables on which these rows depend, each once."""
    return list(dict.fromkeys(abs(one) for row in rows for atom in constraint_of(row) for one in atom.literals))


class _Derivation:
    """A proof that rows can hold, one after another.

    While it runs, each row that was assumed or shown is *known*, and is kept among the database's hard constraints. A
    variable is *fresh* while neither the database nor a known row has it, so that its value may still be chosen.
    """

    def __init__(self, database: Database, variables: list[int], sums: list[Combination]) -> None:
        self.database = database
        self.variables = variables
        self.sums = sums
        self.known: dict[Atom, None] = {}
        self.degrees: dict[object, int] = {}  # the terms of a known inequality → the highest degree known for them
        self.fresh: set[int] = set()

    def show(self, given: Side, wanted: Side, fresh: set[int], lemmas: list[Row], otherwise: list[Row]) -> None:
        """Show that where the given hard rows hold, the wanted ones can, with no more soft constraints failing."""
        with self._assuming([*given.hard, *given.soft_rows], fresh):
            for row in (*lemmas, *wanted.soft_rows, *wanted.hard):
                self._introduce(row)
        if not given.soft:
            return
        # Where a given soft constraint fails, its weight is paid already, so one of the wanted ones may fail too.
        with self._assuming(given.hard, fresh):
            for row in (*otherwise, *wanted.hard):
                self._introduce(row)
            for one, other in combinations([constraint_of(*rows) for rows in wanted.soft], 2):
                for atoms in product(one, other):
                    if not self._refutes([atom.negation() for atom in atoms]):
                        raise NotProved(f"{described(atoms)} may both fail")

    @contextmanager
    def _assuming(self, rows: Sequence[Row], fresh: set[int]) -> Iterator[None]:
        self.known, self.degrees, self.fresh = {}, {}, set(fresh)
        for row in rows:
            self._learn(row)
        yield
        for atom in self.known:
            self.database.hard.remove(frozenset([atom]))

    def _learn(self, row: Row) -> None:
        for atom in constraint_of(row) - self.known.keys():
            self.known[atom] = None
            self.database.hard.add(frozenset([atom]))
            self.fresh -= set(map(abs, atom.literals))
            if isinstance(atom, Inequality):
                self.degrees[atom.terms] = max(atom.degree, self.degrees.get(atom.terms, 0))

    def _introduce(self, row: Row) -> None:
        """Show that the row follows, or that its fresh variables can always be given values that make it hold."""
        for atom in constraint_of(_with_best_fresh_values(row, self.fresh)):
            if not self._is_known(atom) and not self._refutes([atom.negation()]):
                raise NotProved(f"{described([atom])} does not follow")
        self._learn(row)

    def _is_known(self, atom: Atom) -> bool:
        """Return True if the atom is a hard constraint, or if a known one puts a tighter limit on the same sum."""
        if isinstance(atom, Inequality) and self.degrees.get(atom.terms, 0) >= atom.degree:
            return True
        return frozenset([atom]) in self.database.hard.amounts

    def _refutes(self, assumed: list[Atom]) -> bool:
        """Return True if the assumed atoms contradict what is known.

        The search branches first on the variables that are likeliest to decide that quickly.
        """
        first = assumed[0]
        if isinstance(first, Parity):
            assumed = [*assumed, reduce(_parity_sum, [atom for atom in self.known if isinstance(atom, Parity)], first)]
            leading = [
                variable for atom in sorted(assumed, key=lambda one: len(one.literals)) for variable in atom.literals
            ]
        else:
            sums = [self._added_up(rows, sign, first) for rows in self.sums for sign in (1, -1)]
            # If the assumption is a part of a sum, then its own variables have cancelled, and the sum's few decide.
            atoms = [*(atom for atom, has_it in sums if has_it), first]
            leading = [one for atom in atoms for one, _ in sorted(atom.terms, key=lambda term: -term[1])]
            assumed = [*assumed, *(atom for atom, _ in sums)]
        return self.database.refutes(assumed, [*map(abs, leading), *self.variables], self.known)

    def _added_up(self, rows: Combination, sign: int, assumed: Inequality) -> tuple[Inequality, bool]:
        """Return the sum of those limits of these rows that are known or assumed, and whether the assumption is one.

        A positive multiplier takes a row's lower limit, and a negative one its upper limit. Assuming that a sum is
        past one limit gives it a limit on the other side.
        """
        terms, degree, has_assumed = [], 0, False
        for multiplier, row in rows:
            wanted, opposite = row if sign * multiplier > 0 else row[::-1]
            is_assumed = opposite.negation() == assumed
            part = assumed if is_assumed else wanted
            if isinstance(part, Inequality) and (is_assumed or part in self.known):
                terms += [(one, abs(multiplier) * mass) for one, mass in part.terms]
                degree += abs(multiplier) * part.degree
                has_assumed |= is_assumed
        return Inequality.of(terms, degree), has_assumed


def _parity_sum(one: Parity, other: Parity) -> Parity:
    return Parity(one.variables ^ other.variables, one.is_odd != other.is_odd)


def _with_best_fresh_values(row: Row, fresh: set[int]) -> Row:
    """Eliminate the fresh variables from a row: where the result holds, some values of them make the given row hold.

    If that cannot be shown, the row is returned unchanged.
    """
    inequalities = [atom for atom in row if isinstance(atom, Inequality)]
    if fresh.isdisjoint(map(abs, row[0].literals)):
        return row
    if not inequalities:  # flipping one variable flips a parity
        return ()
    masses = sorted(mass for one, mass in inequalities[0].terms if abs(one) in fresh)
    if len(constraint_of(row)) > 1:
        # With two limits, the fresh masses must be able to make up every number, or they could step over the range.
        has_no_holes = all(mass <= 1 + sum(masses[:place]) for place, mass in enumerate(masses))
        if not has_no_holes or sum(atom.degree for atom in inequalities) > inequalities[0].total:
            return row
    return tuple(
        Inequality(tuple(term for term in atom.terms if abs(term[0]) not in fresh), atom.degree - sum(masses))
        for atom in inequalities
    )
