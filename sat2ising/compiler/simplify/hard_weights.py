"""The least penalties for hard clauses that provably keep every ground state feasible."""

from dataclasses import replace
from operator import itemgetter

import numpy as np

from sat2ising.compiler.simplify.excuses import excused
from sat2ising.core.decoder import Bounds
from sat2ising.core.evaluate import score
from sat2ising.core.formula import Formula
from sat2ising.core.max2xor import codes_of
from sat2ising.core.trace import Action, Trace
from sat2ising.support.arrays import Array, exact, sum_by, total
from sat2ising.support.decimals import cost_text
from sat2ising.support.monitor import Monitor


def weigh_hard_clauses(
    formula: Formula, override: int | None, monitor: Monitor, helpers: set[int], trace: Trace
) -> tuple[Formula, Bounds]:
    """Give the hard clauses of a compacted, weighted formula their penalties, and bound its optimum.

    Three arguments apply, and each clause takes the smallest result.

    - An assignment that breaks a hard clause still pays `floor`, and the optimum is at most `ceiling`.
      So ceiling − floor + 1 is enough.
    - If making a literal true can break no hard clause, then it repairs every hard clause that contains it,
      for at most the weight of the soft clauses that contain its negation. One more than that is enough.
    - If the `helpers`, which no answer depends on, can always satisfy a group of hard clauses, then the cost of
      doing so is enough.
    """
    soft = formula.select(~formula.hard)
    harm = _weight_at_literals(soft)
    units = _weight_at_literals(soft.select(soft.widths == 1))
    undecidable = total(np.minimum(units[0::2], units[1::2]))  # x and not x: one holds, the other fails
    floor = total(soft.weights[soft.widths == 0]) + undecidable
    ceiling, witness = min(
        [*_feasible_guesses(formula, harm), (total(soft.weights) - undecidable, None)], key=itemgetter(0)
    )
    if trace:
        trace.add(Action("ceiling", None if witness is None else (1 + np.flatnonzero(witness)).tolist()))
    enough = ceiling - floor + 1
    repair = np.minimum(harm[np.arange(len(harm)) ^ 1].astype(object) + 1, enough)
    repair[np.flatnonzero(_weight_at_literals(formula.select(formula.hard))) ^ 1] = enough
    penalties, filled = np.full(len(formula), enough, object), formula.widths > 0
    if filled.any():
        penalties[filled] = np.minimum.reduceat(exact(repair)[codes_of(formula.literals)], formula.offsets[:-1][filled])
    for group, cost in excused(formula, helpers):
        penalties[group] = np.minimum(penalties[group], cost)
    if override is not None:
        safe = max(penalties[formula.hard], default=0)
        penalty = override * 10**formula.decimals
        if penalty < safe:
            least = f"{cost_text(formula.cost(safe))}, the least proved safe"
            monitor.warn(f"--hard-weight {override} is below {least}: ground states may be infeasible")
        penalties = formula.weights.astype(object) * penalty
    weights = exact(np.where(formula.hard, penalties, formula.weights))
    return replace(formula, weights=weights), Bounds(floor, ceiling)


def can_all_be_repaired(formula: Formula) -> bool:
    """Return True if there are hard clauses, and each has a literal that can be made true without breaking another."""
    hard = formula.select(formula.hard)
    is_free = _weight_at_literals(hard)[codes_of(hard.literals) ^ 1] == 0
    return bool(len(hard)) and bool((np.bincount(hard.owners(), is_free, len(hard)) > 0).all())


def _weight_at_literals(formula: Formula) -> Array:
    """Return, indexed by literal code, the weight of the clauses that may fail when that literal becomes false."""
    codes, weights = codes_of(formula.literals), np.repeat(formula.weights, formula.widths)
    either = np.repeat(~formula.is_or & (formula.widths > 1), formula.widths)
    codes = np.concatenate([codes, codes[either] ^ 1])
    weights = np.concatenate([weights, weights[either]])
    return sum_by(codes, weights, 2 * formula.num_variables + 2)


def _feasible_guesses(formula: Formula, harm: Array) -> list[tuple[int, Array | None]]:
    """Try a few obvious assignments, and return (cost, assignment) for each that satisfies the hard clauses."""
    wanted, unwanted = harm[2::2], harm[3::2]
    guesses = np.array([wanted > unwanted, wanted >= unwanted, wanted < 0, wanted >= 0], bool)
    broken, costs = score(formula, guesses)
    return [(int(cost), guess) for cost, guess in zip(costs[broken == 0], guesses[broken == 0])]
