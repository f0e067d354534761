"""`--hard-weight light`: one penalty for every constraint and chain, at which an anneal still feels the objective.

A safe penalty must outweigh the whole objective, which then sinks below a machine's control errors. Here the linear
relaxation's duals are taken out of the objective instead. What is left of a variable's cost, its reduced cost, is
what its worse value adds to the lower bound. Good assignments use only small reduced costs, so the penalty is set among
the small ones, and the large ones are capped just above it.

For a feasible assignment the weights never add up to more than its cost, so a ground energy is still a lower bound on
the optimum. But a ground state may break a constraint, or be feasible and not optimal. The constants below were fitted
under the rotors on generated assignments, schedules, rosters, tours, covers, packings, knapsacks and MaxSAT.
"""

import math
from dataclasses import replace

import numpy as np

from sat2ising.compiler.simplify.hard_weights import can_all_be_repaired
from sat2ising.compiler.simplify.relaxation import Objective, is_equality, limits_of, solve, with_unit_costs
from sat2ising.core.formula import Formula
from sat2ising.core.reduced import Light
from sat2ising.core.trace import Row
from sat2ising.support.arrays import Array, exact

_RESOLUTION = 256  # the new weights count such parts of an old one, since duals are fractions
_NEGLIGIBLE = 0.005  # of the largest reduced cost; less than this is what an interior point leaves of 0
# The penalty is a quantile of the reduced costs. The more variables have none, the more likely the relaxation is to be
# loose, so that the optimum needs larger ones. These are pairs of that share of the variables and the quantile.
_QUANTILES = ((0.15, 0.25), (0.35, 0.75))
# A cover or a packing keeps its safe penalties if that share is larger than this, and its weights have so few steps.
_MOST_UNDECIDED, _MOST_STEPS = 0.25, 30
_CHAIN_OVER_PULL = 0.6  # without hard constraints: a break's cost, over the root mean square pull on a variable
# In units of the penalty:
_CAP = 1.5
_KEPT_PRICE = 0.3  # of an inequality's dual, so much stays in the objective: it costs to leave room unused
_MOST_REWARD = 0.4  # the most that those prices may pay for breaking an inequality that has coefficients
_HEAVIEST_CLAUSE = 1 / 1.4  # of the soft ones with several literals


def lightened(formula: Formula, rows: list[Row]) -> tuple[Formula, Light] | None:
    """Return a compacted, weighted formula with light weights, or None if its safe weights anneal better.

    It comes with its safe penalties. A large one has no `rows` of its relaxation.
    """
    soft, is_light_already = ~formula.hard, has_light_safe_penalties(formula)
    formula = replace(formula, weights=exact(formula.weights, _RESOLUTION) * _RESOLUTION)
    objective = Objective.of(formula)
    solved = solve(objective, rows, is_central=True)
    duals = [(round(dual), row) for dual, row in zip(solved[0].tolist() if solved else [], rows)]
    duals = [(dual, row) for dual, row in duals if dual > 0 or row.limits]  # a clause has no upper limit

    is_wide = soft & (formula.widths > 1)
    sizes = np.abs(np.array(objective.less(duals).coefficients[1:], float))
    felt = sizes[sizes > max(_NEGLIGIBLE * sizes.max(initial=0), _RESOLUTION / 32)]
    undecided = 1 - len(felt) / len(sizes)
    if is_light_already and undecided > _MOST_UNDECIDED:
        return None
    penalty = _penalty(formula, felt, undecided)
    shifted = objective.less([(dual - _kept_price(dual, row, penalty), row) for dual, row in duals])

    at_stake = [0] * len(shifted.coefficients)  # a capped cost must still outweigh the variable's wider soft clauses
    for literals, weight in zip(formula.select(is_wide).clauses(), formula.weights[is_wide].tolist()):
        for literal in literals:
            at_stake[abs(literal)] += weight
    costs = {}
    for variable, cost in enumerate(shifted.coefficients[1:], 1):
        cap = max(int(_CAP * penalty), at_stake[variable] + penalty)
        costs[variable] = max(min(cost, cap), -cap)
    formula = with_unit_costs(formula, costs)
    weights = exact(np.where(formula.hard, penalty, formula.weights.astype(object)))
    offset = shifted.constant + sum(min(cost, 0) for cost in shifted.coefficients)
    return replace(formula, weights=weights), Light(penalty, _RESOLUTION, offset)


def _kept_price(dual: int, row: Row, penalty: int) -> int:
    """Return the part of a row's dual that stays in the objective, as a price for each unit of the row's sum.

    That price also rewards a sum that passes its limit. With coefficients it can pass it by far for one penalty, so the
    price is then set by the worst case.
    """
    if is_equality(row):
        return 0
    limits = limits_of(row)
    furthest = limits.least if dual > 0 else sum(limits.every_mass) - limits.most
    most = int(_MOST_REWARD * penalty / max(furthest, 1) if limits.masses else _KEPT_PRICE * penalty)
    return max(min(dual, most), -most)


def has_light_safe_penalties(formula: Formula) -> bool:
    """Return True for a cover or a packing whose weights are so coarse that a machine can feel a step of them.

    Each of its hard clauses can be repaired for about the weight of one variable, which is then its safe penalty.
    """
    weights = formula.weights[~formula.hard & (formula.widths > 0)].tolist()
    return can_all_be_repaired(formula) and max(weights, default=0) <= _MOST_STEPS * math.gcd(*weights)


def _penalty(formula: Formula, reduced_costs: Array, undecided: float) -> int:
    """Return the penalty, given the reduced costs that are not 0 and the share of the variables that have none."""
    wide = formula.select(~formula.hard & (formula.widths > 1))
    weights = wide.weights.astype(float)
    if formula.hard.any() or not len(wide):
        for_clauses = weights.max(initial=0) / _HEAVIEST_CLAUSE
    else:  # it only holds the chains together, against clauses that pull at random, and wider ones less often
        pulls = np.repeat(weights * 0.5 ** (wide.widths - 2), wide.widths)
        for_clauses = _CHAIN_OVER_PULL * np.sqrt(np.bincount(np.abs(wide.literals), pulls**2)[wide.variables]).mean()
    among_costs = 0.0
    if len(reduced_costs):
        shares, quantiles = zip(*_QUANTILES)
        among_costs = np.quantile(reduced_costs, np.interp(undecided, shares, quantiles))
    return round(float(max(among_costs, for_clauses))) or _RESOLUTION
