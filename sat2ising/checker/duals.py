"""Steps that add multiples of linear constraints to the objective, to bound the optimum or to shift the objective.

Each takes a denominator, and rows with their multipliers. A positive multiplier takes a row's lower limit, and a
negative one its upper limit. The *slack* of such a limit is the amount by which the sum passes it, so it is at least 0
wherever the row holds.
"""

from collections import Counter
from collections.abc import Iterator
from fractions import Fraction
from itertools import combinations
from typing import Any

from sat2ising.checker.constraints import (
    CONTRADICTION,
    Constraint,
    Inequality,
    clause,
    constraint_of,
    described,
    literals_if_clause,
    read_row,
)
from sat2ising.checker.database import Database
from sat2ising.checker.refusal import NotProved, require, whole

Terms = list[tuple[int, int]]  # (literal, coefficient)


def lower_bound(database: Database, denominator: Any, hard: Any, soft: Any) -> Fraction:
    """Return the lower bound that these multipliers prove on the cost of any feasible assignment.

    It is the minimum, over all assignments, of the linear cost less each multiplier times its row's slack. A soft
    clause of several literals may take part with any share of its weight, since it costs at least share × (1 − its
    number of true literals).
    """
    factor = _positive(denominator)
    constant, terms = _linear_cost(database, factor)
    shares: Counter[Constraint] = Counter()
    for share, atom in _limits(soft):
        own = constraint_of((atom,))
        shares[own] += share
        is_wide_clause = len(literals_if_clause(own) or ()) > 1
        require(is_wide_clause and shares[own] <= factor * database.soft.amounts[own], "it overrates a soft clause")
    return _least(constant, terms, [*_limits_that_hold(database, hard), *_limits(soft)]) / factor


def upper_bound(database: Database, denominator: Any, hard: Any, soft: Any) -> Fraction:
    """Return the upper bound that these multipliers prove on the cost of any feasible assignment.

    Every soft constraint other than a unit or empty clause is assumed to fail.
    """
    factor = _positive(denominator)
    require(not soft, "it gives multipliers to soft clauses")
    constant, terms = _linear_cost(database, -factor)
    wider = sum(weight for one, weight in database.soft.amounts.items() if not _is_linear(one))
    return wider - _least(constant, terms, list(_limits_that_hold(database, hard))) / factor


def shift(database: Database, denominator: Any, hard: Any, soft: Any) -> None:
    """Take whole multiples of equalities out of the objective, which changes the cost of no feasible assignment.

    Each variable of those equalities is left with at most one soft unit clause, and the constant that
    remains becomes the weight of the empty soft clause.
    """
    require(whole(denominator) == 1 and not soft, "it may only take whole multiples of hard rows")
    constant, terms = 0, []
    variables: set[int] = set()
    for (multiplier, atom), (_, opposite) in zip(
        _limits_that_hold(database, hard), _limits_that_hold(database, hard, -1)
    ):
        require(atom.degree + opposite.degree == atom.total, f"{described([atom])} is no equality")
        constant += multiplier * atom.degree
        terms += [(one, -multiplier * mass) for one, mass in atom.terms]
        variables.update(map(abs, atom.literals))
    for literals in [[], *([sign * variable] for variable in variables for sign in (1, -1))]:
        constraint = constraint_of((clause(literals),))
        if weight := database.soft.amounts[constraint]:
            database.soft.remove(constraint, weight)
            constant += weight
            terms += [(one, -weight) for one in literals]
    shifted = Inequality.of(terms, -constant)  # the sum of its terms, less its degree, is the cost
    database.soft.add(CONTRADICTION, -shifted.degree)
    for one, weight in shifted.terms:
        database.soft.add(constraint_of((clause([-one]),)), weight)


def savings(database: Database, denominator: Any, hard: Any) -> dict[Constraint, Fraction]:
    """Return the most by which breaking each hard clause can take an assignment below the bound of these multipliers.

    A row must be a hard clause, or "at most one" with a hard clause for each pair. Its slack is then never less than
    minus the number of those clauses that fail.
    """
    saved: dict[Constraint, Fraction] = {}
    for multiplier, atom in _limits(hard):
        is_at_most_one = atom.total == len(atom.terms) == atom.degree + 1
        parts = [clause(pair) for pair in combinations(atom.literals, 2)] if is_at_most_one else [atom]
        for part in (constraint_of((one,)) for one in parts):
            require(part in database.hard.amounts, "a row is neither a hard clause nor a clique of them")
            saved[part] = saved.get(part, Fraction(0)) + Fraction(multiplier, _positive(denominator))
    return saved


def _positive(denominator: Any) -> int:
    require(whole(denominator) > 0, "its denominator is not positive")
    return whole(denominator)


def _is_linear(constraint: Constraint) -> bool:
    """Return True for a unit clause or the empty clause, whose cost is linear in the variables."""
    literals = literals_if_clause(constraint)
    return literals is not None and len(literals) <= 1


def _linear_cost(database: Database, factor: int) -> tuple[int, Terms]:
    """Return a multiple of the cost of the empty and unit soft clauses, as a constant and terms."""
    linear = {one: factor * weight for one, weight in database.soft.amounts.items() if _is_linear(one)}
    terms = [(literal, -weight) for one, weight in linear.items() for literal in literals_if_clause(one) or ()]
    return sum(linear.values()), terms


def _limits(pairs: Any, sign: int = 1) -> Iterator[tuple[int, Inequality]]:
    """Yield the absolute value of each multiplier, with the limit of its row that it selects.

    A positive multiplier selects the lower limit, and a negative one the upper. A `sign` of −1 swaps the two.
    """
    for multiplier, written in pairs:
        atom = read_row(written)[0 if sign * whole(multiplier) > 0 else 1]
        require(isinstance(atom, Inequality) and whole(multiplier), "a multiplier is 0, or that of an XOR")
        assert isinstance(atom, Inequality)
        yield abs(whole(multiplier)), atom


def _limits_that_hold(database: Database, pairs: Any, sign: int = 1) -> Iterator[tuple[int, Inequality]]:
    """Yield each multiplier and limit as `_limits` does, but refuse a limit that the hard constraints do not imply.

    The implication is shown by unit propagation and enumeration.
    """
    for multiplier, atom in _limits(pairs, sign):
        stated = database.hard.holding[atom.literals[0]] if atom.terms else set()
        is_stated = any(atom in constraint for constraint in stated)
        if not is_stated and not database.refutes([atom.negation()], map(abs, atom.literals)):
            raise NotProved(f"{described([atom])} does not follow")
        yield multiplier, atom


def _least(constant: int, terms: Terms, limits: list[tuple[int, Inequality]]) -> Fraction:
    """Return the least, over all assignments, of a linear function less the multiples of the limits' slack."""
    for multiplier, atom in limits:
        constant += multiplier * atom.degree
        terms.extend((one, -multiplier * mass) for one, mass in atom.terms)
    return Fraction(-Inequality.of(terms, -constant).degree)
