"""List every solution of a formula or, with an objective, every optimal one, for `--sampler exact --all`.

Presolve, rounding and a light `--hard-weight` all lose solutions, so the list does not come from the user's model. The
formula is compiled again, with only those simplifications that keep each solution.
"""

from dataclasses import replace

import numpy as np

from sat2ising.answers.decode import decoded
from sat2ising.answers.solutions import Listing, telling_variables
from sat2ising.compiler.lower.compiler import compiled_plainly
from sat2ising.core.formula import Formula
from sat2ising.core.model import Model
from sat2ising.core.options import CompileOptions
from sat2ising.core.strategy import Rules, strategy_for
from sat2ising.samplers.ground_states import ground_states
from sat2ising.samplers.width import elimination_order
from sat2ising.support.arrays import Array, find
from sat2ising.support.errors import brief
from sat2ising.support.monitor import Monitor

MOST_SOLUTIONS = 100_000
_MOST_VALUES = 2**27  # the limit on solutions × spins


def list_solutions(formula: Formula, monitor: Monitor) -> Listing:
    monitor.show_progress("sample: listing the solutions")
    for optimize in ("gap", "size"):  # which of the two gives the smaller treewidth depends on the formula
        model = compiled_plainly(formula, strategy_for(CompileOptions(optimize=optimize)), Rules.CONSTANTS)
        if (order := elimination_order(model.terms, monitor)) is not None:
            return _listing(model, order, monitor)
    nothing = np.zeros((0, len(formula.variables)), bool)
    too_wide = "presolve drops some, and without it the model is too wide to list them"
    return Listing(formula.variables, nothing, "the listing was stopped" if monitor.expired() else too_wide)


def _listing(model: Model, order: list[int], monitor: Monitor) -> Listing:
    """Return the assignments of a model's ground states. `order` is an elimination order of its spins.

    A variable that tells solutions apart but has no spin may take either value, so it is added as a spin without terms.
    """
    formula, ising = model.formula, model.terms
    limit = max(1, min(MOST_SOLUTIONS, _MOST_VALUES // max(len(ising), formula.own_variables, 1)))
    telling = _telling_in(model)
    free = np.setdiff1d(telling, model.ising.labels)[: limit.bit_length()]  # enough of them to pass the limit
    labels = np.append(model.ising.labels, free)
    ising = replace(ising, linear=np.append(ising.linear, np.zeros(len(free))))
    order = [*order, *range(len(model.labels), len(labels))]
    states, is_whole = ground_states(ising, order, np.isin(labels, telling), limit, monitor, ising.rounding())
    variables = np.union1d(formula.variables, free)
    values = np.zeros((len(states), len(variables)), bool)
    if not len(states):
        return Listing(variables, values, "the listing was stopped")
    values[:, find(variables, free)[0]] = states[:, len(model.labels) :]
    values[:, find(variables, formula.variables)[0]] = decoded(model.decoder, labels, states)
    return Listing(variables, values, _lost_ties(formula) if is_whole else f"the list ends at a limit of {limit}")


def _lost_ties(formula: Formula) -> str | None:
    """Return the reason why the compiled program lacks some optimal solutions, or None if it has them all."""
    rewriting = formula.problem.rewriting if formula.problem else None
    if rewriting is None or rewriting.has_lost_ties is None:
        return None
    name = brief(rewriting.program.variables[rewriting.has_lost_ties].name)
    return f"the variable {name} has no cost and is unbounded or continuous, so it may have endless values"


def _telling_in(model: Model) -> Array:
    """Return the variables that tell solutions apart.

    A variable that simplification fixed or substituted is replaced by the variables that determine its value.
    """
    formula = model.formula
    if formula.projection is not None:
        candidates = np.array(formula.projection, np.int64)
    else:  # a few of the variables that occur in no clause are enough, however many the header declares
        first = np.arange(1, min(formula.own_variables, len(formula.variables) + 64) + 1)
        candidates = np.union1d(formula.variables, first)
    telling = set(candidates[telling_variables(formula, candidates)].tolist())
    for clause in model.decoder.undo.clauses():
        if abs(clause[0]) in telling:
            telling.update(map(abs, clause))
    return np.array(sorted(telling - {abs(clause[0]) for clause in model.decoder.undo.clauses()}), np.int64)
