"""Widen the gap by moving part of the heaviest terms onto extra spins.

The largest bias or coupler limits how far a model can be scaled. A *relay* is an auxiliary spin that carries a part of
such a term. A relay t between nodes u and v costs −w·t·(s[u] ± s[v]). At its best value that is −w·(1 ± s[u]·s[v]), so
it acts exactly as a term of weight w on (u, v). For a bias, u is the constant, and the relay is a copy of the variable,
coupled to it, that carries part of its bias.
"""

from dataclasses import replace
from fractions import Fraction

import numpy as np

from sat2ising.core.max2xor import Max2Xor, union
from sat2ising.core.ranges import Ranges, energy_gap
from sat2ising.support.arrays import Array, exact, largest, total


def with_relays(terms: Max2Xor, ranges: Ranges, enough: Fraction, most_nodes: int) -> Max2Xor:
    """Add the relays that give the most gap per spin, for a gap up to `enough`, within `most_nodes`."""
    gap = energy_gap(terms, ranges)
    if gap >= enough or not 0 < largest(terms.weights) < 2**50:
        return terms
    narrowest = min(abs(end) for end in (*ranges.h, *ranges.j))
    reach = 2 * terms.denominator * Fraction(narrowest)  # terms of weight up to w allow a gap of reach / w
    lightest = max(1, int(reach / enough))
    heavy = np.flatnonzero(np.abs(terms.weights) > lightest)
    sizes = np.abs(terms.weights[heavy]).astype(np.int64)
    shares = ranges.limits(terms.u[heavy] == 0, terms.weights[heavy]) / narrowest

    def counts(load: int) -> Array:
        kept = np.minimum(load * shares, sizes).astype(np.int64)
        relays: Array = -((kept - sizes) // load)
        return relays

    best, merit = 0, gap / (terms.nodes - 1)
    for load in np.unique(np.geomspace(lightest, max(lightest, float(reach / gap)), 96).round())[::-1].tolist():
        nodes = terms.nodes + total(counts(int(load)))
        if nodes > most_nodes:
            break
        if reach / int(load) / (nodes - 1) > merit:
            best, merit = int(load), reach / int(load) / (nodes - 1)
    return relayed(terms, heavy, counts(best), best) if best else terms


def relayed(terms: Max2Xor, heavy: Array, counts: Array, load: int) -> Max2Xor:
    """Return the problem with `counts[i]` new relays for the term `heavy[i]`, each of which takes `load` of its weight.

    The term keeps the rest of its weight.
    """
    source = np.repeat(heavy, counts)
    relays = np.arange(terms.nodes, terms.nodes + len(source), dtype=np.int32)
    carried = np.where(terms.weights[source] > 0, 1, -1).astype(terms.weights.dtype) * load
    weights = terms.weights.copy()
    np.subtract.at(weights, source, carried)
    ends = np.concatenate([terms.u[source], terms.v[source]])
    both = np.concatenate([carried, -np.abs(carried)])
    offset = Fraction(load * len(source), 2 * terms.denominator)
    added = Max2Xor(terms.nodes + len(source), ends, np.tile(relays, 2), both, terms.denominator, offset)
    return union([replace(terms, weights=weights), added]).merged()


def without_bias_relays(terms: Max2Xor, first_aux: int) -> tuple[Max2Xor, Array]:
    """Fold the relays of biases back into those biases, and return the problem and the old numbers of its nodes.

    Only nodes from `first_aux` on are removed. On a chip such relays would only cost qubits, since a chain already
    spreads its spin's bias.
    """
    couplers = terms.u > 0
    degrees = np.bincount(np.concatenate([terms.u[couplers], terms.v[couplers]]), minlength=terms.nodes)
    biases = np.zeros(terms.nodes, terms.weights.dtype)
    biases[terms.v[~couplers]] = terms.weights[~couplers]
    ties = couplers & (terms.v >= first_aux) & (degrees[terms.v] == 1) & (terms.weights == -np.abs(biases[terms.v]))
    stays = np.ones(terms.nodes, bool)
    stays[terms.v[ties]] = False
    offset = Fraction(total(terms.weights[ties]), 2 * terms.denominator)
    folded = Max2Xor(
        terms.nodes, 0 * terms.u[ties], terms.u[ties], exact(biases[terms.v[ties]]), terms.denominator, offset
    )
    whole, numbers = union([terms.select(stays[terms.v]), folded]), np.cumsum(stays) - 1
    renumbered = replace(whole, nodes=int(stays.sum()), u=numbers[whole.u], v=numbers[whole.v])
    return renumbered.merged(), np.flatnonzero(stays)
