"""The shapes of a three-literal clause: equivalent gadgets, found in the model's terms, that an embedder may swap.

An auxiliary with four terms of one size w, to the constant and three variables, is worth
−w·|σ·s| = w·(Πσ·Πs − Σ σᵢσⱼ·sᵢsⱼ − 3) / 2 at its best value. Turning over two of the signs σ keeps the
first term and changes only pairs, which couplers and biases can make up for. That gives four exact shapes:
the three trees, and Chancellor's gadget. Shape 0 is the one that the model has.
"""

from dataclasses import dataclass
from itertools import combinations

import numpy as np

from sat2ising.core.max2xor import Max2Xor, union
from sat2ising.support.arrays import Array, adjacency, find, largest, pair_keys
from sat2ising.support.highs import binary_minimum, program

_TURNS = np.array([[1, 1, 1, 1], [1, 1, -1, -1], [1, -1, 1, -1], [1, -1, -1, 1]])
_FIRST, _SECOND = np.array(list(combinations(range(4), 2))).T  # three biases, then three couplers


@dataclass(frozen=True, eq=False)
class Shapes:
    """A model's terms, and the auxiliary spins whose gadgets may change shape.

    Auxiliary `aux[f]` has the terms `weights[f]` to the four nodes `ends[f]`, of which the first is the constant.
    """

    terms: Max2Xor
    aux: Array
    ends: Array
    weights: Array

    @classmethod
    def of(cls, terms: Max2Xor, first_aux: int) -> "Shapes":
        """Find the auxiliaries, from node `first_aux` on, that have the four terms in this module's docstring."""
        starts, neighbours, numbers = adjacency(terms.nodes, terms.v, terms.u)
        aux = np.flatnonzero(
            (np.diff(starts) == 4) & (np.arange(terms.nodes) >= first_aux) & (largest(terms.weights) < 2**40)
        )
        entries = starts[aux, None] + np.arange(4)
        ends, weights = neighbours[entries], terms.weights[numbers[entries]]
        free = (
            (ends[:, 0] == 0) & (ends < first_aux).all(axis=1) & (np.abs(weights) == np.abs(weights[:, :1])).all(axis=1)
        )
        return cls(terms, aux[free], ends[free], weights[free].astype(np.int64))

    def changes(self) -> Array:
        """Return what each shape adds to the term of each pair of ends, indexed by (auxiliary, 4 shapes, 6 pairs)."""
        products = self.weights[:, _FIRST] * np.sign(self.weights[:, _SECOND])
        changes: Array = products[:, None, :] * ((_TURNS[:, _FIRST] * _TURNS[:, _SECOND] - 1) // 2)
        return changes

    def graph(self) -> tuple[Array, Array, Array]:
        """Return every coupler that some choice of shapes needs, as three arrays.

        They are the couplers' sorted pair keys, their present weights, and an (auxiliaries, 3) array with the positions
        of the couplers between each auxiliary's variables.
        """
        terms = self.terms.select(self.terms.u > 0)
        own = pair_keys(self.ends[:, _FIRST[3:]], self.ends[:, _SECOND[3:]], terms.nodes)
        present = pair_keys(terms.u, terms.v, terms.nodes)
        keys = np.union1d(present, own)
        weights = np.zeros(len(keys), np.int64)
        # Weights that no shape touches only need to be told from 0.
        weights[np.searchsorted(keys, present)] = np.clip(terms.weights, -(2**50), 2**50)
        return keys, weights, np.searchsorted(keys, own)

    def applied(self, chosen: Array) -> Max2Xor:
        """Return the model's terms with auxiliary f in the shape `chosen[f]`."""
        rows = np.arange(len(chosen))
        u = np.append(self.ends[:, _FIRST], self.ends)
        v = np.append(self.ends[:, _SECOND], np.repeat(self.aux, 4))
        weights = np.append(self.changes()[rows, chosen], self.weights * (_TURNS[chosen] - 1))
        return union([self.terms, Max2Xor(self.terms.nodes, u, v, weights, self.terms.denominator)]).merged()

    def fitting(self, touching: Array) -> Max2Xor:
        """Return the terms in shapes that couple only the `touching` pairs of nodes, which are given as sorted keys.

        No coupler grows beyond the present largest. As few shapes change as possible, because the present ones were
        chosen for the energy gap. If no choice of shapes fits, the terms are returned as they are.

        Deriving the shapes from the chains lets a saved embedding consist of chains alone.
        """
        keys, weights, own = self.graph()
        apart = ~find(touching, keys)[1]
        if not len(self.aux) or not weights[apart].any():
            return self.terms
        # The integer program has a binary for each shape of each auxiliary, and a row for each coupler and auxiliary.
        count, unit = len(self.aux), float(np.gcd.reduce(self.weights.ravel()))
        choices, room = np.arange(4 * count), np.where(apart, 0, largest(weights))
        rows = np.append(np.repeat(own, 4, axis=0), len(keys) + choices // 4)
        values = np.append(self.changes()[:, :, 3:] / unit, np.ones(4 * count))
        low, high = (np.append((limit - weights) / unit, np.ones(count)) for limit in (-room, room))
        entries = rows, np.append(np.repeat(choices, 3), choices), values
        solution = binary_minimum(program(entries, (low, high), (0.0 * choices, np.ones(4 * count))), choices % 4 > 0)
        return self.terms if solution is None else self.applied(solution.reshape(count, 4).argmax(axis=1))
