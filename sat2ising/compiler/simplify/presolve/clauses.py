"""The clause database that the rules share."""

from collections.abc import Callable, Iterable
from dataclasses import replace

import numpy as np

from sat2ising.compiler.simplify.normalize import in_sorted_order, may_repeat
from sat2ising.compiler.simplify.presolve.counts import OpenCounts
from sat2ising.compiler.simplify.presolve.occurrences import Clause as Clause
from sat2ising.compiler.simplify.presolve.occurrences import Occurrences
from sat2ising.core.formula import Formula
from sat2ising.core.trace import NO_TRACE, Action, Row, Trace
from sat2ising.support.arrays import Array, exact, largest


class Conflict(Exception):
    """The exception that ends presolve when the hard clauses cannot all hold."""


class ClauseDatabase:
    """Hard and soft OR clauses, with their occurrences by literal.

    XOR clauses and soft counts pass through untouched, so their variables are `pinned`: each keeps its spin. Those and
    the variables of hard counts are `frozen`: no rule may substitute or eliminate one.

    The `given` clauses are loaded into `hard` and `soft` only when a rule indexes `in_hard` or `in_soft` by one of
    their literals. A clause that is not loaded is unchanged.
    """

    def __init__(self, formula: Formula, trace: Trace = NO_TRACE) -> None:
        self.trace = trace  # each rule writes its steps before it changes any clause
        self.untouched = formula.select(formula.xor | (formula.is_count & ~formula.hard))
        self.counts = OpenCounts(formula.select(formula.is_count & formula.hard))
        self.pinned: set[int] = set(self.untouched.variables.tolist())
        self.frozen = self.pinned | self.counts.holding.keys()
        self.hard: set[Clause] = set()
        self.soft: dict[Clause, int] = {}
        self.given = given = formula.select(formula.is_or)
        self.in_hard = Occurrences(given, given.hard, self.load)
        self.in_soft = Occurrences(given, ~given.hard, self.load)
        self.undo: list[list[int]] = []
        self.changes = 0
        # The work lists: literals to propagate, clauses to try for subsumption, and variables to look at again.
        self.units: list[int] = []
        self.fresh: list[Clause] = []
        self.given_are_fresh = True
        self._touched: list[int] = []  # the literals of every clause that came or went
        self._seen: dict[str, int] = {}  # by rule: how many of those it has taken
        self._has_soft = not given.hard.all()
        self._loaded: dict[int, Clause | None] = {}  # by number; None if an equal hard clause makes it redundant
        self._literals, self._offsets = given.literals.data, given.offsets.data
        # Some clauses are loaded at once: hard units start the propagation, an empty clause has no literal to be found
        # by, and repeated clauses must merge in their order.
        self.load(np.flatnonzero((given.widths <= given.hard) | may_repeat(given)).tolist())

    def __len__(self) -> int:
        return len(self.hard) + len(self.soft) + len(self.given) - len(self._loaded)

    def load(self, numbers: Iterable[int]) -> list[Clause]:
        """Load and return the given clauses with these numbers. A clause that a rule has removed is not put back."""
        found = []
        for number in numbers:
            if number not in self._loaded:
                new = frozenset(self._literals[self._offsets[number] : self._offsets[number + 1]])
                weight = int(self.given.weights[number]) if self._has_soft and not self.given.hard[number] else None
                self._loaded[number] = new if self._enter(new, weight) else None
            if (clause := self._loaded[number]) is not None:
                found.append(clause)
        return found

    def take_touched(self, rule: str, at_first: Callable[[Formula], Array]) -> set[int]:
        """Return the variables that are not frozen, and whose clauses have changed since this rule last asked.

        The first time, `at_first` adds those that are worth the rule's look in the given clauses.
        """
        found = set(map(abs, self._touched[self._seen.get(rule, 0) :]))
        if rule not in self._seen:
            found.update(at_first(self.given).tolist())
        self._seen[rule] = len(self._touched)
        return found - self.frozen

    def add(self, clause: Clause, weight: int | None = None) -> None:
        """Add a hard clause, or a soft one if it has a weight."""
        if any(-literal in clause for literal in clause):
            return
        # Indexing loads any given clause of either kind that equals this one, and which must come first.
        in_hard = [self.in_hard[literal] for literal in clause]
        in_soft = [self.in_soft[literal] for literal in clause] if self._has_soft else []
        if self._enter(clause, weight):
            if weight is None:
                self.fresh.append(clause)
            for alike in in_hard if weight is None else in_soft:
                alike.add(clause)
            self._touched += clause

    def _enter(self, clause: Clause, weight: int | None) -> bool:
        """Put a clause into `hard` or `soft`. Return False instead if it is a hard clause already."""
        if clause in self.hard:
            if weight is not None:
                self.trace.replace([Row(list(clause))], [], weight)
            return False
        if weight is not None:
            self.soft[clause] = self.soft.get(clause, 0) + weight
        elif not clause:
            raise Conflict
        else:
            self.hard.add(clause)
            if len(clause) == 1:
                self.units.extend(clause)
        return True

    def remove(self, clause: Clause, weight: int | None = None) -> None:
        if weight is None:
            self.hard.remove(clause)
        else:
            del self.soft[clause]
        occurrences = self.in_hard if weight is None else self.in_soft
        for literal in clause:
            occurrences[literal].remove(clause)
        self._touched += clause
        self.changes += 1

    def holding(self, literal: int) -> list[tuple[Clause, int | None]]:
        """Return the clauses that contain this literal, each with its weight, or with None if it is hard."""
        found: list[tuple[Clause, int | None]] = [(clause, None) for clause in self.in_hard[literal]]
        if self._has_soft:
            found += [(clause, self.soft[clause]) for clause in self.in_soft[literal]]
        return found

    def occurs(self, literal: int) -> bool:
        return bool(self.in_hard[literal]) or self.is_soft(literal)

    def is_soft(self, literal: int) -> bool:
        """Return True if a soft clause contains this literal."""
        return self._has_soft and bool(self.in_soft[literal])

    def take(self, literal: int) -> list[tuple[Clause, int | None]]:
        """Remove and return the clauses with this literal."""
        found = self.holding(literal)
        for clause, weight in found:
            self.remove(clause, weight)
        return found

    def assign_in_counts(self, literal: int) -> None:
        """Make a literal true in the hard counts, and add the clauses that some of them reduce to."""
        if not self.counts.holding.get(abs(literal)):
            return
        clauses, released = self.counts.assign(literal, self.trace)
        self.frozen -= released - self.pinned
        self._touched += released
        self.changes += 1
        for clause in clauses:
            self.add(clause)

    def record(self, witness: int, others: Iterable[int] = ()) -> None:
        """Push a clause on the undo stack, so that decoding makes `witness` true unless one of the `others` is."""
        self.undo.append([witness, *sorted(others)])
        self.trace.add(Action("release", self.undo[-1]))

    def hard_pairs(self) -> Array:
        """Return the hard clauses of two literals, as a (clauses, 2) matrix in no particular order."""
        given = self.given
        loaded = np.array([tuple(clause) for clause in self.hard if len(clause) == 2], np.int64).reshape(-1, 2)
        chosen = np.flatnonzero(self._unloaded() & given.hard & (given.widths == 2))
        return np.concatenate([loaded, given.rows(chosen, 2)])

    def remaining(self) -> Formula:
        """Return the database as a formula. Its OR clauses are sorted, with the hard ones first."""
        loaded = Formula.from_clauses([*self.hard, *self.soft], [1] * len(self.hard) + list(self.soft.values()))
        loaded = replace(loaded, hard=np.arange(len(loaded)) < len(self.hard))
        ors = loaded.joined(self.given.select(self._unloaded()))
        ors = replace(ors, num_variables=largest(ors.literals), weights=exact(np.where(ors.hard, 1, ors.weights)))
        kinds = (in_sorted_order(ors.select(mask)) for mask in (ors.hard, ~ors.hard))
        return self.untouched.joined(*kinds, self.counts.remaining())

    def _unloaded(self) -> Array:
        mask = np.ones(len(self.given), bool)
        mask[np.fromiter(self._loaded, np.int64)] = False
        return mask


Rule = Callable[[ClauseDatabase], None]
