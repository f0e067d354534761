"""Write the model as a weighted MaxCut problem, with nodes numbered from 1.

The energy is a constant minus twice the weight of the cut, so a maximum cut is a ground state. Biases become edges to
one extra node, the last. The spins on that node's side of the cut are true.
"""

from collections.abc import Iterator

import numpy as np

from sat2ising.core.model import Model
from sat2ising.formats.models.lines import lines


def write_maxcut(model: Model) -> Iterator[bytes]:
    ising = model.terms
    biased = np.flatnonzero(ising.linear)
    heads = np.append(ising.head, biased) + 1
    tails = np.append(ising.tail, np.full(len(biased), len(ising))) + 1
    weights = np.append(ising.couplers, ising.linear[biased])
    if (weights == np.rint(weights)).all() and np.abs(weights).max(initial=0) < 2**53:
        weights = weights.astype(np.int64)  # many readers accept only integer weights
    yield f"{len(ising) + (len(biased) > 0)} {len(weights)}\n".encode()
    yield from lines("{} {} {}\n", heads, tails, weights)
