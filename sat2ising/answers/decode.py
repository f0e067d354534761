"""From spin states to assignments: chains are read, presolve is undone, and broken chains are mended."""

import numpy as np

from sat2ising.core.evaluate import score
from sat2ising.core.model import Model
from sat2ising.simplify.presolve.undo import undo_presolve
from sat2ising.support.arrays import Array, find


def vote(model: Model, states: Array) -> tuple[Array, Array]:
    """Each chain's value, as (reads, chains) booleans, and which chains broke. A tie goes to the first qubit."""
    _, offsets, members = model.chains
    if model.embedding is None or not len(members):
        return states > 0, np.zeros(states.shape, bool)
    sums = np.add.reduceat(states[:, members], offsets[:-1], axis=1, dtype=np.int32)
    return 2 * sums + states[:, members[offsets[:-1]]] > 0, np.abs(sums) < np.diff(offsets)


def assignments_of(model: Model, spins: Array) -> Array:
    """(reads, variables that occur) booleans. A variable without a spin starts false."""
    variables = model.formula.variables
    columns, is_variable = find(variables, model.chains[0])
    values = np.zeros((len(spins), len(variables)), bool)
    values[:, columns[is_variable]] = spins[:, is_variable]
    if len(model.undo):
        undo_presolve(model.undo, variables, values)
    return values


def mend(model: Model, spins: Array, breaks: Array, broken: Array, costs: Array) -> None:
    """Overrule the vote of a broken chain if the other value falsifies less; each gets one try. Works in place.

    Breaking a chain often lowers the energy, so the better an annealer is, the less its majority can be trusted.
    This looks at the clauses, so it is no merit of the sampler: `success` is counted before it.
    """
    for chain in np.flatnonzero(breaks.any(axis=0) & (model.chains[0] <= model.formula.num_variables)):
        reads = np.flatnonzero(breaks[:, chain])
        trial = spins[reads]
        trial[:, chain] ^= True
        new_broken, new_costs = score(model.formula, assignments_of(model, trial))
        better = (new_broken < broken[reads]) | ((new_broken == broken[reads]) & (new_costs < costs[reads]))
        reads = reads[better]
        spins[reads] = trial[better]
        broken[reads] = new_broken[better]
        costs[reads] = new_costs[better]
