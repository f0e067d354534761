"""Turn spin states into assignments: read the chains, undo presolve, and overrule broken chains where that helps."""

import numpy as np

from sat2ising.answers.settle import settle
from sat2ising.compiler.simplify.presolve.undo import undo_presolve
from sat2ising.core.decoder import Decoder
from sat2ising.core.evaluate import score
from sat2ising.core.model import Model
from sat2ising.support.arrays import Array, find


def vote(model: Model, states: Array) -> tuple[Array, Array]:
    """Return each chain's value, and whether it broke, as two (reads × copies, spins) matrices of booleans."""
    values, breaks = _vote(model, states)
    shape = (len(states) * model.copies, len(model.spins))
    return values.reshape(shape), breaks.reshape(shape)


def _vote(model: Model, states: Array) -> tuple[Array, Array]:
    """Return each chain's value by a majority vote, and whether it broke. A tie goes to the chain's first qubit.

    In a one-way chain, a qubit votes with the weight of the clauses that read the variable there and that its value
    satisfies. Such a chain counts as broken only if both values get votes.
    """
    _, offsets, members = model.ising.chains
    if model.placed is None or not len(members):
        return states > 0, np.zeros(states.shape, bool)
    by_chain = states[:, members]
    sums = np.add.reduceat(by_chain, offsets[:-1], axis=1, dtype=np.int32)
    majority = 2 * sums + by_chain[:, offsets[:-1]] > 0
    disagrees = np.abs(sums) < np.diff(offsets)
    votes = model.placed.votes
    if votes is None:
        return majority, disagrees
    if_true, if_false = np.array([votes.get(qubit, (0, 0)) for qubit in model.ising.labels[members].tolist()]).T
    for_true = np.add.reduceat((by_chain > 0) * if_true, offsets[:-1], axis=1)
    for_false = np.add.reduceat((by_chain < 0) * if_false, offsets[:-1], axis=1)
    is_voted = np.add.reduceat(if_true + if_false, offsets[:-1]) > 0
    values = np.where(for_true == for_false, majority, for_true > for_false)
    return values, np.where(is_voted, (for_true > 0) & (for_false > 0), disagrees)


def assignments_of(model: Model, spins: Array) -> Array:
    """Return the assignment of each row of logical spins, as a boolean (reads, formula.variables) matrix."""
    if model.ising.field_spin is not None:
        spins = spins == spins[:, model.spins == model.ising.field_spin]
    return decoded(model.decoder, model.spins, spins)


def decoded(decoder: Decoder, labels: Array, spins: Array) -> Array:
    """Return the assignments for spins with these labels. A variable without one is false, unless presolve sets it."""
    variables = decoder.formula.variables
    literals = decoder.literals_at(labels)
    columns, is_read = find(variables, np.abs(literals))
    values = np.zeros((len(spins), len(variables)), bool)
    if decoder.readers is None:
        values[:, columns[is_read]] = spins[:, is_read]
    else:  # a variable may have many spins, and is true if any says so
        np.logical_or.at(values.T, columns[is_read], (spins[:, is_read] == (literals[is_read] > 0)).T)
    if len(decoder.undo):
        undo_presolve(decoder.undo, variables, values)
    settle(decoder.formula.problem, variables, values)
    return values


def mend(model: Model, spins: Array, breaks: Array, broken: Array, costs: Array) -> None:
    """Overrule the vote of each broken chain if the other value falsifies less. Each chain is tried once.

    `spins` and the reads' scores, `broken` and `costs`, are changed in place.

    Breaking a chain often lowers the energy, so the better an annealer is, the less its majority can be trusted. This
    looks at the clauses, so it is no merit of the sampler: `success` is counted before it.
    """
    for chain in np.flatnonzero(breaks.any(axis=0) & (model.decoder.literals_at(model.spins) != 0)):
        reads = np.flatnonzero(breaks[:, chain])
        trial = spins[reads]
        trial[:, chain] ^= True
        new_broken, new_costs = score(model.formula, assignments_of(model, trial))
        better = (new_broken < broken[reads]) | ((new_broken == broken[reads]) & (new_costs < costs[reads]))
        reads = reads[better]
        spins[reads] = trial[better]
        broken[reads] = new_broken[better]
        costs[reads] = new_costs[better]
