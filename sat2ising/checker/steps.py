"""The steps that lead from the formula as it was read to the clauses that lie on the chip.

Every step keeps two things true. Decoding turns any feasible assignment of the present constraints into one of the
formula that costs no more. And if the formula has a feasible assignment, the present constraints have one that costs
no more. So both have the same optimum, and an optimum decodes to an optimum.
"""

import math
from collections.abc import Callable, Set
from typing import Any

from sat2ising.checker import duals
from sat2ising.checker.constraints import (
    CONTRADICTION,
    Constraint,
    Inequality,
    clause,
    constraint_of,
    described,
    literals_if_clause,
)
from sat2ising.checker.database import Database
from sat2ising.checker.refusal import NotProved, checking, literal, require
from sat2ising.checker.replacement import replace
from sat2ising.checker.source import read_formula, read_problem


class Replay:
    """The state of a proof while it is checked: the database, what decoding must undo, and bounds on the optimum."""

    def __init__(self, database: Database) -> None:
        self.database = database
        self.released: list[list[int]] = []  # oldest first
        self.floor = 0
        self.ceiling: float = math.inf
        self.penalties: Any = None  # multipliers, which are checked against the clauses of the layout

    def run(self, steps: Any, name: str) -> None:
        """Check and apply each step in turn. `name` is what a refusal calls a step."""
        rules: dict[str, Callable[..., None]] = {
            "replace": lambda *arguments: replace(self.database, *arguments),
            "set": self._set,
            "substitute": self._substitute,
            "release": self._release,
            "ceiling": self._bound_by_assignment,
            "shift": lambda *arguments: duals.shift(self.database, *arguments),
            "lower-bound": self._bound_below,
            "upper-bound": self._bound_above,
            "penalties": lambda *arguments: setattr(self, "penalties", arguments),
        }
        for number, step in enumerate(steps, 1):
            if self.database.is_refuted:  # nothing is feasible, so no later step can matter
                return
            with checking(f"{name} {number}"):
                kind, *arguments = step
                require(kind in rules, "it is of no known kind")
            with checking(f"{name} {number} ({kind})"):
                rules[kind](*arguments)

    def _set(self, written: Any) -> None:
        """Make a literal true, if it is implied by unit propagation, or pure, so that no constraint can suffer."""
        true, database = literal(written), self.database
        is_harmless = not database.hard.holding[-true] and not database.soft.holding[-true]
        require(is_harmless or database.implies(clause([true])), f"the literal {true} is neither implied nor pure")

        def rewrite(atom: Inequality) -> Inequality:
            gained = sum(mass for one, mass in atom.terms if one == true)
            return Inequality(tuple(term for term in atom.terms if abs(term[0]) != abs(true)), atom.degree - gained)

        self._rewrite(abs(true), rewrite)
        database.add_hard(constraint_of((clause([true]),)))

    def _substitute(self, written_old: Any, written_new: Any) -> None:
        """Put one literal in the place of another that is equivalent to it, and keep two clauses that say so."""
        old, new = literal(written_old), literal(written_new)
        ties = [clause([old, -new]), clause([-old, new])]
        require(all(map(self.database.implies, ties)), f"the literals {old} and {new} are not equivalent")
        names = {old: new, -old: -new}

        def rewrite(atom: Inequality) -> Inequality:
            if literals_if_clause(frozenset([atom])) is not None:
                return clause(names.get(one, one) for one in atom.literals)
            return Inequality.of([(names.get(one, one), mass) for one, mass in atom.terms], atom.degree)

        self._rewrite(abs(old), rewrite)
        for tie in ties:
            self.database.add_hard(constraint_of((tie,)))

    def _rewrite(self, variable: int, rewrite: Callable[[Inequality], Inequality]) -> None:
        """Rewrite the soft clauses and the hard constraints that have this variable, except the XORs."""
        hard, soft = self.database.hard, self.database.soft
        for side, add in ((hard, self.database.add_hard), (soft, soft.add)):
            for constraint in side.with_variable(variable):
                atoms = [atom for atom in constraint if isinstance(atom, Inequality)]
                if len(atoms) == len(constraint) and (side is hard or literals_if_clause(constraint)):
                    amount = side.amounts[constraint]
                    side.remove(constraint, amount)
                    add(constraint_of(tuple(map(rewrite, atoms))), amount)

    def _release(self, written: Any) -> None:
        """Remove a clause that decoding restores, by making its first literal true wherever the clause fails.

        That flip must cost nothing and break nothing: whenever the clause fails, each clause that holds the opposite
        literal must be satisfied by another.
        """
        witness, *others = literals = [literal(one) for one in written]
        database = self.database
        require(len({abs(one) for one in literals}) == len(literals), "its clause names a variable twice")
        database.hard.remove(constraint_of((clause(literals),)))
        require(not database.soft.holding[-witness], f"making {witness} true may break a soft constraint")
        for constraint in list(database.hard.holding[-witness]):
            rest = literals_if_clause(constraint)
            false = {*others, *(one for one in rest or () if one != -witness)}
            is_safe = rest is not None and (any(-one in false for one in false) or database.implies(clause(false)))
            if not is_safe:
                raise NotProved(f"making {witness} true may break {described(constraint)}")
        self.released.append(literals)

    def _bound_below(self, *multipliers: Any) -> None:
        self.floor = max(self.floor, math.ceil(duals.lower_bound(self.database, *multipliers)))

    def _bound_above(self, *multipliers: Any) -> None:
        self.ceiling = min(self.ceiling, math.floor(duals.upper_bound(self.database, *multipliers)))

    def _bound_by_assignment(self, written: Any) -> None:
        """Bound the optimum by the cost of a feasible assignment or, without one, by the most that any can cost."""
        soft = self.database.soft.amounts
        if written is None:
            self.ceiling = min(self.ceiling, sum(soft.values()) - paired_units(soft))
            return
        given = {literal(one) for one in written}
        variables = {abs(one) for side in (self.database.hard, self.database.soft) for one in side.holding}
        true = {variable if variable in given else -variable for variable in variables}
        for constraint in self.database.hard.amounts:
            if not _holds(constraint, true):
                raise NotProved(f"its assignment breaks {described(constraint)}")
        self.ceiling = min(self.ceiling, sum(weight for one, weight in soft.items() if not _holds(one, true)))


def _holds(constraint: Constraint, true: Set[int]) -> bool:
    return all(atom.forced(true) is not None for atom in constraint)


def paired_units(soft: dict[Constraint, int]) -> int:
    """Return the weight that every assignment pays for opposite soft unit clauses: the lighter of each such pair."""
    units = {literals[0]: weight for one, weight in soft.items() if len(literals := literals_if_clause(one) or []) == 1}
    return sum(min(weight, units.get(-one, 0)) for one, weight in units.items() if one > 0)


def least_cost(soft: dict[Constraint, int]) -> int:
    """Return a lower bound on what any assignment pays for these soft constraints, feasible or not."""
    return soft.get(CONTRADICTION, 0) + paired_units(soft)


def replay(info: Any, proof: Any) -> Replay:
    """Check the steps of a model's proof, and return the state in which they end."""
    formula = info["formula"]
    with checking("the formula"):
        database = read_formula(formula)
    if "problem" in formula:
        with checking("the pseudo-Boolean problem"):
            written, products = read_problem(formula, proof["products"])
        lowering = Replay(written)
        lowering.run(proof["lowering"], "lowering step")
        # Answers are judged without the variables of products, so decoding need not restore those.
        require(
            all(abs(one[0]) in products for one in lowering.released), "lowering releases a variable of the problem"
        )
        require_same(written, database, "the lowered problem", "the formula")
    state = Replay(database)
    state.run(proof["steps"], "step")
    if not database.is_refuted:
        with checking("the undo stack"):
            _require_stack(info.get("undo", {"literals": [], "widths": []}), state.released, formula)
    return state


def _require_stack(undo: Any, released: list[list[int]], formula: Any) -> None:
    """Refuse unless the decoder's stack is just the released clauses, over variables that the decoder gives values."""
    start = 0
    for number, literals in enumerate(released, 1):
        is_same = undo["widths"][number - 1 : number] == [len(literals)]
        if not is_same or undo["literals"][start : start + len(literals)] != literals:
            raise NotProved(f"its entry {number} is not {described([clause(literals)])}, which the proof releases")
        start += len(literals)
    require(len(undo["widths"]) == len(released), "it has more entries than the proof releases")
    known = {abs(one) for one in formula["literals"] if abs(one) <= undo.get("num_variables", 0)}
    require(set(map(abs, undo["literals"])) <= known, "it has an unknown variable")


def require_same(one: Database, other: Database, name: str, other_name: str) -> None:
    """Refuse unless two databases have the same constraints, or both have the empty clause."""
    if one.is_refuted and other.is_refuted:
        return
    for has, lacks, names in ((one, other, (name, other_name)), (other, one, (other_name, name))):
        for constraint in has.hard.amounts.keys() - lacks.hard.amounts.keys():
            raise NotProved(f"{names[0]} has {described(constraint)}, and {names[1]} does not")
        for constraint, weight in (has.soft.amounts - lacks.soft.amounts).items():
            raise NotProved(f"{described(constraint)} weighs {weight} more in {names[0]} than in {names[1]}")
