"""The hard and soft constraints at one point of a proof, and the search that shows what follows from them."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence

from sat2ising.checker.constraints import CONTRADICTION, Atom, Constraint, described, literals_if_clause
from sat2ising.checker.refusal import NotProved, require

_MOST_CASES = 50_000  # the limit for one search; a sound step needs a few hundred cases at most


class ConstraintDatabase:
    """A set of constraints, each with a positive amount: how often a hard one occurs, or the weight of a soft one.

    A constraint *needs* a literal if making that literal false can break it.
    """

    def __init__(self) -> None:
        self.amounts: Counter[Constraint] = Counter()
        self.holding: defaultdict[int, set[Constraint]] = defaultdict(set)  # literal → the constraints that need it

    def add(self, constraint: Constraint, amount: int = 1) -> None:
        require(amount >= 0, "a soft constraint has a negative weight")
        if constraint and amount:
            self.amounts[constraint] += amount
            for one in _literals_of(constraint):
                self.holding[one].add(constraint)

    def remove(self, constraint: Constraint, amount: int = 1) -> None:
        if not constraint:
            return
        if not 0 < amount <= self.amounts[constraint]:
            raise NotProved(f"it removes {described(constraint)}, which the formula does not have")
        self.amounts[constraint] -= amount
        if not self.amounts[constraint]:
            del self.amounts[constraint]
            for one in _literals_of(constraint):
                self.holding[one].discard(constraint)

    def with_variable(self, variable: int) -> set[Constraint]:
        return self.holding[variable] | self.holding[-variable]


class Database:
    """The hard and soft constraints at one point of a proof.

    An assignment is feasible if all the hard constraints hold, and it costs the weight of the soft ones that fail.
    """

    def __init__(self) -> None:
        self.hard = ConstraintDatabase()
        self.soft = ConstraintDatabase()

    @property
    def is_refuted(self) -> bool:
        return CONTRADICTION in self.hard.amounts

    def add_hard(self, constraint: Constraint, times: int = 1) -> None:
        """Add a hard constraint. A clause is stored only once, however often it is added."""
        if literals_if_clause(constraint) is None:
            self.hard.add(constraint, times)
        elif constraint not in self.hard.amounts:
            self.hard.add(constraint)

    def occurs(self, variable: int) -> bool:
        return any(side.holding[one] for side in (self.hard, self.soft) for one in (variable, -variable))

    def implies(self, atom: Atom) -> bool:
        """Return True if unit propagation alone shows that every feasible assignment satisfies the atom."""
        return frozenset([atom]) in self.hard.amounts or self.refutes([atom.negation()], [])

    def refutes(self, assumed: Sequence[Atom], variables: Iterable[int], hints: Iterable[Atom] = ()) -> bool:
        """Return True if no feasible assignment satisfies the assumed atoms.

        It propagates, and tries both values of each of the `variables` in turn, until every case has met a conflict.
        Propagation starts from the assumed atoms, and from the `hints`, which must hold in any feasible assignment.
        """
        if self.is_refuted:
            return True
        order = list(dict.fromkeys(variables))
        cases: list[tuple[set[int], list[Atom]]] = [(set(), list(hints))]
        for _ in range(_MOST_CASES):
            if not cases:
                return True
            true, waiting = cases.pop()
            if self._meets_conflict(true, waiting, assumed):
                continue
            variable = next((v for v in order if v not in true and -v not in true), None)
            if variable is None:
                return False
            cases += [(true | {one}, self._atoms_needing(-one)) for one in (variable, -variable)]
        return False

    def _meets_conflict(self, true: set[int], waiting: list[Atom], assumed: Sequence[Atom]) -> bool:
        """Return True if unit propagation from the waiting and assumed atoms meets a conflict.

        Each literal that is forced on the way is added to `true`.
        """
        while True:
            size = len(true)
            batch, waiting = [*assumed, *waiting], []
            for atom in batch:
                forced = atom.forced(true)
                if forced is None:
                    return True
                for one in forced:
                    true.add(one)
                    waiting += self._atoms_needing(-one)
            if len(true) == size:
                return False

    def _atoms_needing(self, literal: int) -> list[Atom]:
        return [atom for constraint in self.hard.holding[literal] for atom in constraint]


def _literals_of(constraint: Constraint) -> list[int]:
    return [one for atom in constraint for one in atom.literals]
