"""Turn an assignment into a state of a model, for samplers that take an initial state."""

import numpy as np

from sat2ising.core.model import Model
from sat2ising.support.arrays import Array, find
from sat2ising.support.jit import kernel


def state_of(model: Model, true_variables: Array) -> Array:
    """Return the state in which just the `true_variables` are true, as ±1 for each spin or qubit.

    No chain is broken, and each auxiliary spin takes its best value given the spins before it. `true_variables` must be
    sorted.
    """
    ising = model.terms if model.placed is None else model.terms.contracted(model.ising.owners)
    labels = model.ising.chains[0]
    spins = np.zeros(len(labels), np.int8)
    is_variable = labels <= model.formula.own_variables
    spins[is_variable] = np.where(find(true_variables, labels[is_variable])[1], 1, -1)
    if model.ising.field_spin is not None:
        spins[labels == model.ising.field_spin] = 1
    _follow(
        ising.linear.copy(),
        ising.head.astype(np.int32, copy=False),
        ising.tail.astype(np.int32, copy=False),
        ising.couplers,
        spins,
    )
    return spins if model.placed is None else spins[model.ising.owners]


@kernel
def _follow(fields: Array, head: Array, tail: Array, couplers: Array, spins: Array) -> None:
    """Give each spin that is 0 its best value, given the spins before it. In a tree gadget, that is the least energy.

    `fields` starts as the biases, and is overwritten. The couplers must be sorted by `head`, which is their lower end.
    """
    entry = 0
    for spin in range(len(spins)):
        if not spins[spin]:
            spins[spin] = -1 if fields[spin] > 1e-12 else 1
        while entry < len(head) and head[entry] == spin:
            fields[tail[entry]] += couplers[entry] * spins[spin]
            entry += 1
