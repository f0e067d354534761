"""The linear relaxation of a weighted formula, and the exact bounds that its duals give.

HiGHS only proposes multipliers for the rows. Any multipliers give a true bound, which is worked out here in whole
numbers, so neither its tolerances nor an early end of its work can make a bound wrong.
"""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import combinations

import numpy as np

from sat2ising.core.formula import Count, Formula
from sat2ising.core.trace import Combination, Duals, Row, rows_of
from sat2ising.support.arrays import Array

LARGEST = 30_000  # literals; a larger formula gets no relaxation
_MOST_ITERATIONS = 5_000  # the limit for the simplex method on one linear program
_MOST_INTERIOR_ITERATIONS = 60
_DENOMINATORS = (1, 2, 12, 840, 2**24)  # the first that gives the best whole bound is taken


@dataclass(frozen=True)
class Objective:
    """The cost of an assignment: a constant, a coefficient for each true variable, and the wider soft constraints."""

    constant: int
    coefficients: list[int]  # indexed by variable; the entry 0 is unused
    clauses: list[tuple[list[int], int]]  # the soft clauses of several literals, with their weights
    others: int  # the weight of the soft XORs and counts, of which the relaxation knows nothing

    @classmethod
    def of(cls, formula: Formula) -> "Objective":
        soft = formula.select(~formula.hard)
        constant, others, clauses = 0, 0, []
        coefficients = [0] * (formula.num_variables + 1)
        for literals, weight, is_or in zip(soft.clauses(), soft.weights.tolist(), soft.is_or.tolist()):
            if not is_or:
                others += weight
            elif len(literals) > 1:
                clauses.append((literals, weight))
            else:  # it costs its weight, less as much if its literal is true
                constant += weight + add_literals(coefficients, Row(literals), -weight)
        return cls(constant, coefficients, clauses, others)

    def less(self, multiples: Combination) -> "Objective":
        """Return the objective less these multiples of the amounts by which the rows' sums pass their limits.

        A positive multiplier takes the lower limit, and a negative one the upper, so no feasible cost grows.
        """
        constant, coefficients = self.constant, list(self.coefficients)
        for multiplier, row in multiples:
            limits = limits_of(row)
            constant += multiplier * (limits.least if multiplier > 0 else limits.most)
            constant += add_literals(coefficients, row, -multiplier)
        return replace(self, constant=constant, coefficients=coefficients)


def with_unit_costs(formula: Formula, costs: Mapping[int, int]) -> Formula:
    """Return the formula with new soft unit clauses, so that each variable v costs `costs[v]` more true than false.

    The old soft unit clauses of these variables are removed, and so are all the empty soft clauses.
    """
    is_old = ~formula.hard & formula.is_or & (formula.widths <= 1)
    units = np.flatnonzero(is_old & (formula.widths == 1))
    is_old[units] = np.isin(np.abs(formula.literals[formula.offsets[units]]), list(costs))
    literals = [[-variable if cost > 0 else variable] for variable, cost in costs.items() if cost]
    new = Formula.from_clauses(literals, [abs(cost) for cost in costs.values() if cost])
    return formula.select(~is_old).joined(replace(new, hard=~new.hard))


def add_literals(coefficients: list[int], row: Row, factor: int) -> int:
    """Add a multiple of a row's sum to the coefficients, and return the constant that its negated literals leave."""
    constant = 0
    for literal, mass in zip(row.literals, limits_of(row).every_mass):
        coefficients[abs(literal)] += factor * mass if literal > 0 else -factor * mass
        constant += factor * mass if literal < 0 else 0
    return constant


def limits_of(row: Row) -> Count:
    """Return a row's limits and coefficients. A clause is the count "at least one"."""
    return row.limits or Count(len(row.literals), 1, len(row.literals))


def is_equality(row: Row) -> bool:
    return row.limits is not None and row.limits.least == row.limits.most


def linear_rows(formula: Formula) -> tuple[list[Row], list[Row]]:
    """Return two lists of rows that every feasible assignment satisfies: those from hard clauses, and the hard counts.

    A clause whose literals exclude each other in pairs becomes "exactly one". The other binary clauses are gathered
    into cliques of "at most one", which constrain a fractional solution much more than their pairs do.
    """
    rows = [row for row in rows_of(formula.select(formula.hard & ~formula.xor)) if row.literals]
    clauses = [list(row.literals) for row in rows if row.limits is None]
    excluded: defaultdict[int, set[int]] = defaultdict(set)  # literal → those that cannot be true with it
    for one, other in (clause for clause in clauses if len(clause) == 2):
        excluded[-one].add(-other)
        excluded[-other].add(-one)
    found = []
    gathered: set[frozenset[int]] = set()  # the pairs that a row has already
    for clause in (clause for clause in clauses if len(clause) != 2):
        is_one_of = len(clause) > 2 and all(
            excluded[literal].issuperset(clause[:at]) for at, literal in enumerate(clause)
        )
        found.append(Row(clause, Count(len(clause), 1, 1) if is_one_of else None))
        gathered.update(map(frozenset, combinations(clause, 2)) if is_one_of else ())
    for one, other in (clause for clause in clauses if len(clause) == 2):
        if frozenset((-one, -other)) not in gathered:
            clique, candidates = [-one, -other], excluded[-one] & excluded[-other]
            while candidates:
                clique.append(min(candidates))
                candidates &= excluded[clique[-1]]
            gathered.update(map(frozenset, combinations(clique, 2)))
            found.append(Row(clique, Count(len(clique), 0, 1)))
    return found, [row for row in rows if row.limits]


def solve(
    objective: Objective, rows: Sequence[Row], sign: int = 1, is_central: bool = False
) -> tuple[Array, Array] | None:
    """Return multipliers for the rows and for the soft clauses that bound `sign` times the cost from below.

    A positive multiplier belongs to a row's lower limit, and a negative one to its upper limit. With `is_central`, they
    lie in the middle of all the best ones, and so leave as few coefficients as possible at 0. The result is None if
    HiGHS finds no multipliers.
    """
    from sat2ising.support.highs import program, row_duals, set_costs

    variables = len(objective.coefficients)
    soft = objective.clauses if sign > 0 else []  # each has a further column, which pays for its failing
    every = [*rows, *(Row([*clause, variables + at]) for at, (clause, _) in enumerate(soft))]
    if not every:
        return np.zeros(0), np.zeros(0)
    limits = [limits_of(row) for row in every]
    literals = np.array([literal for row in every for literal in row.literals])
    masses = np.array([mass for one in limits for mass in one.every_mass], float)
    owners = np.repeat(np.arange(len(every)), [one.width for one in limits])
    negated = np.bincount(owners, masses * (literals < 0))
    low = np.array([one.least if one.least > 0 else -np.inf for one in limits]) - negated
    high = np.array([one.most if one.most < one.total or one.least == one.most else np.inf for one in limits]) - negated
    keys, places = np.unique(owners * (variables + len(soft)) + np.abs(literals), return_inverse=True)
    entries = (*np.divmod(keys, variables + len(soft)), np.bincount(places, masses * np.sign(literals)))
    costs = np.array([*(sign * one for one in objective.coefficients), *(weight for _, weight in soft)], float)
    size = np.abs(costs).max() or 1.0
    solver = program(entries, (low, high), (np.zeros(len(costs)), np.ones(len(costs))))
    set_costs(solver, costs / size)
    duals = row_duals(solver, is_central, _MOST_INTERIOR_ITERATIONS if is_central else _MOST_ITERATIONS)
    return None if duals is None else (duals[: len(rows)] * size, duals[len(rows) :] * size)


def bound(objective: Objective, rows: Sequence[Row], sign: int = 1) -> tuple[Fraction, Duals]:
    """Return a lower bound on `sign` times the cost of the assignments that satisfy the rows, with its multipliers."""
    best = Duals(1, [], [])
    value = value_of(objective, best, sign)
    solved = solve(objective, rows, sign)
    if solved is None:
        return value, best
    for denominator in _DENOMINATORS:
        hard = [(round(dual * denominator), row) for dual, row in zip(solved[0].tolist(), rows)]
        soft = [
            (min(max(round(dual * denominator), 0), weight * denominator), Row(clause))
            for dual, (clause, weight) in zip(solved[1].tolist(), objective.clauses)
        ]
        # A clause has no upper limit.
        duals = Duals(
            denominator,
            [one for one in hard if one[0] > 0 or (one[0] and one[1].limits)],
            [one for one in soft if one[0]],
        )
        if math.ceil(own := value_of(objective, duals, sign)) > math.ceil(value):
            best, value = duals, own
    return value, best


def value_of(objective: Objective, duals: Duals, sign: int) -> Fraction:
    """Return the bound that these multipliers prove, exactly."""
    factor = sign * duals.denominator
    constant = factor * objective.constant
    if sign < 0:  # the wider soft constraints may all fail
        constant += factor * (objective.others + sum(weight for _, weight in objective.clauses))
    scaled = replace(objective, constant=constant, coefficients=[factor * one for one in objective.coefficients])
    rest = scaled.less([*duals.hard, *duals.soft])
    return Fraction(rest.constant + sum(min(one, 0) for one in rest.coefficients), duals.denominator)
