"""Use the linear relaxation to shift the objective and lower the penalties, while every ground state stays optimal.

On a feasible assignment the two sides of an equality are equal, so a multiple of it can be taken out of the objective
without changing any cost. That leaves a constant and smaller weights. The relaxation also bounds the optimum from both
sides, and a penalty need only cover the distance between the bounds. Only multipliers are used, and never a solution.
"""

import math
from collections import Counter
from dataclasses import replace
from fractions import Fraction
from itertools import combinations

import numpy as np

from sat2ising.compiler.simplify.relaxation import Objective, bound, is_equality, linear_rows, solve, with_unit_costs
from sat2ising.core.decoder import Bounds
from sat2ising.core.formula import Formula
from sat2ising.core.trace import ByDuals, Duals, Row, Trace
from sat2ising.support.arrays import exact, largest


def relaxed(formula: Formula, bounds: Bounds, helpers: set[int], trace: Trace) -> tuple[Formula, Bounds]:
    """Return the formula with a shifted objective and lower penalties, and tighter bounds on its optimum.

    The hard clauses must have safe penalties already. No penalty grows, and no soft weight exceeds the heaviest weight
    that there was, so the gap does not shrink. The `helpers` have penalties that rest on their costing nothing, so
    their equalities are left alone.
    """
    of_clauses, counts = linear_rows(formula)
    rows = of_clauses + counts
    equalities = [row for row in rows if is_equality(row) and helpers.isdisjoint(map(abs, row.literals))]
    formula, least = _shifted(formula, equalities, bounds.floor, trace)
    objective = Objective.of(formula)
    bounds = tightened_bounds(objective, rows, bounds, trace)
    return _with_lower_penalties(formula, objective, of_clauses, bounds.ceiling, least, trace), bounds


def tightened_bounds(objective: Objective, rows: list[Row], bounds: Bounds, trace: Trace) -> Bounds:
    """Return the bounds on the optimum, improved by the least and the greatest cost in the relaxation."""
    least, below = bound(objective, rows)
    most, above = bound(objective, rows, sign=-1)
    trace.add(ByDuals("lower-bound", below))
    trace.add(ByDuals("upper-bound", above))
    ceiling = max(min(bounds.ceiling, math.floor(-most)), bounds.floor)
    # Bounds that cross would show that nothing is feasible, but that is left to presolve and the exact sampler to say.
    return replace(bounds, floor=min(max(bounds.floor, math.ceil(least)), ceiling), ceiling=ceiling)


def _shifted(formula: Formula, equalities: list[Row], floor: int, trace: Trace) -> tuple[Formula, int]:
    """Return the formula with whole multiples of the equalities taken out, and what every assignment then pays."""
    objective = Objective.of(formula)
    solved = solve(replace(objective, clauses=[]), equalities) if equalities else None
    duals = solved[0].tolist() if solved else []
    multiples = [(round(dual), row) for dual, row in zip(duals, equalities) if round(dual)]
    if not multiples:
        return formula, floor
    shifted = objective.less(multiples)
    costs = {abs(literal): shifted.coefficients[abs(literal)] for _, row in multiples for literal in row.literals}
    least = shifted.constant + sum(min(cost, 0) for cost in shifted.coefficients)
    result = with_unit_costs(formula, costs)
    # The empty clause gets whatever constant the unit clauses do not account for.
    constant = shifted.constant - Objective.of(result).constant
    if least < floor or constant < 0 or max(map(abs, costs.values())) > largest(formula.weights[formula.widths > 0]):
        return formula, floor
    trace.add(ByDuals("shift", Duals(1, multiples, [])))
    empty = replace(Formula.from_clauses([[]], [constant]), hard=np.zeros(1, bool))
    return result.joined(empty) if constant else result, least


def _with_lower_penalties(
    formula: Formula, objective: Objective, rows: list[Row], ceiling: int, floor: int, trace: Trace
) -> Formula:
    """Lower each hard constraint's penalty to the smaller of two other safe values, if that is below the present one.

    Every assignment pays the `floor`, so one more than the distance to the ceiling is enough. One that satisfies the
    `rows` pays their relaxation's bound, and each clause that it breaks saves it at most the multipliers of its rows.
    """
    least, duals = bound(objective, rows)
    savings: Counter[frozenset[int]] = Counter()
    for multiplier, row in duals.hard:
        pairs = (frozenset((-one, -other)) for one, other in combinations(row.literals, 2))
        for clause in [frozenset(row.literals)] if multiplier > 0 else pairs:
            savings[clause] += abs(multiplier)
    trace.add(ByDuals("penalties", duals))
    enough = ceiling - floor + 1
    # A penalty below the heaviest soft weight would gain no gap, and only make its constraint easier to break.
    lightest = min(max(largest(formula.weights[~formula.hard & (formula.widths > 0)]), 1), enough)
    weights = formula.weights.tolist()
    for number, (literals, is_hard, is_or) in enumerate(zip(formula.clauses(), formula.hard, formula.is_or)):
        if is_hard:
            saving = Fraction(savings[frozenset(literals)] if is_or else 0, duals.denominator)
            own = max(math.floor(ceiling - least + saving) + 1, lightest)
            weights[number] = max(min(weights[number], enough, own), 1)
    return replace(formula, weights=exact(np.array(weights, object)))
