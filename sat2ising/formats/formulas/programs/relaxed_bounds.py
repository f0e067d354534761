"""Bound the integers that no single constraint bounds, by sums of constraints that HiGHS proposes."""

from fractions import Fraction
from typing import Any

import numpy as np

from sat2ising.core.program import CONTINUOUS, Monomial, Number, size_of, value_of
from sat2ising.formats.formulas.programs.bounds import Bounds, Inequality
from sat2ising.support import highs

_NODES = 200  # the search for a solution ends after so many nodes, so that it does not depend on the clock
_DENOMINATOR = 10**7  # the multipliers are rounded to fractions, so that unbounded terms cancel exactly


def bound_by_relaxation(bounds: Bounds, may_lose_ties: bool) -> None:
    """Derive as many of the missing bounds as the linear relaxation shows, and what follows from them."""
    if not may_lose_ties and (cost := _cost_of_a_solution(bounds)) is not None:
        bounds.add(bounds.cost, cost)
        bounds.tighten(may_lose_ties)
    # One sum bounds all the variables that lack only one bound, and most programs have no others.
    one_sided = [(position, way) for position, way in bounds.missing() if (position, -way) in bounds.reach]
    if one_sided and _add_sum_that_bounds(one_sided, bounds):
        bounds.tighten(may_lose_ties)
    for side in bounds.missing():
        if side not in bounds.reach:
            if not _add_sum_that_bounds([side], bounds):
                return
            bounds.tighten(may_lose_ties)


def _relaxation(bounds: Bounds) -> tuple[Any, list[Inequality]]:
    """Return a solver that holds the known bounds and linear inequalities, and those inequalities."""
    rows = [
        one
        for one in bounds.inequalities
        if one.is_known and all(len(key) == 1 and size_of(size) < highs.LARGEST for key, size in one.terms.items())
        if size_of(one.limit) < highs.LARGEST
    ]
    entries = [(number, key[0], size) for number, row in enumerate(rows) for key, size in row.terms.items()]
    numbers, columns, sizes = np.array(entries, float).reshape(-1, 3).T
    positions = range(len(bounds.program.variables))
    lower, upper = (way * np.array([bounds.reach.get((at, way), np.inf) for at in positions], float) for way in (-1, 1))
    limits = np.full(len(rows), -np.inf), np.array([row.limit for row in rows], float)
    return highs.program((numbers.astype(int), columns.astype(int), sizes), limits, (lower, upper)), rows


def _cost_of_a_solution(bounds: Bounds) -> Number | None:
    """Return the cost of some solution, or None if none is found. No optimum costs more."""
    program = bounds.program
    if not bounds.costs or any(row.weight for row in program.rows):
        return None
    costs = np.zeros(len(program.variables))
    for size, factors in bounds.cost:
        if len(factors) == 1 and size_of(size) < highs.LARGEST:
            costs[factors[0]] += float(size)
    point = highs.integer_point(_relaxation(bounds)[0], costs, _NODES)
    if point is None:
        return None
    values = [round(value) for value in point.tolist()]
    is_allowed = all(one.kind == CONTINUOUS or one.allows(value) for one, value in zip(program.variables, values))
    return value_of(bounds.cost, values) if is_allowed and not any(row.miss(values) for row in program.rows) else None


def _add_sum_that_bounds(sides: list[tuple[int, int]], bounds: Bounds) -> bool:
    """Add the sum of inequalities that most limits these variables in these directions. Return False if none does."""
    solver, rows = _relaxation(bounds)
    costs = np.zeros(len(bounds.program.variables))
    for position, direction in sides:
        costs[position] = -direction
    highs.set_costs(solver, costs)
    duals = highs.proof_of_minimum(solver)
    if duals is None:
        return False
    parts = [(Fraction(-dual).limit_denominator(_DENOMINATOR), row) for dual, row in zip(duals, rows) if dual < 0]
    terms: list[Monomial] = [(times * size, factors) for times, row in parts for factors, size in row.terms.items()]
    bounds.add(terms, sum(times * row.limit for times, row in parts))
    return True
