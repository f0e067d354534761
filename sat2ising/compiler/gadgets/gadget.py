"""The paper's (α, β)-gadget from a clause to Max2XOR, and its figures."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from sat2ising.core.max2xor import Constraint, Max2Xor
from sat2ising.core.ranges import Ranges, energy_gap
from sat2ising.support.arrays import Array, exact
from sat2ising.support.errors import Sat2IsingError

_LARGEST_TABLE = 2**25


@dataclass(frozen=True, eq=False)
class Gadget:
    """A Max2XOR problem that stands for a clause. Nodes 1..k of `terms` are its literals, and the rest are auxiliary.

    The offset of `terms` puts the least energy of a satisfied clause at 0.
    """

    k: int
    terms: Max2Xor

    @classmethod
    def calibrated(cls, k: int, terms: Max2Xor, satisfying: Iterable[int] | None = None) -> "Gadget":
        """Return the gadget with these terms, offset so that one satisfying assignment has a least energy of 0.

        `satisfying` gives that assignment as spins, and defaults to all true.
        """
        spins = np.array([[1] * k if satisfying is None else list(satisfying)])
        return cls(k, replace(terms, offset=terms.offset - least_energies(terms, spins)[0]))

    @classmethod
    def from_constraints(cls, k: int, aux: int, constraints: Iterable[Constraint]) -> "Gadget":
        return cls.calibrated(k, Max2Xor.from_constraints(k + aux, constraints))

    @property
    def aux(self) -> int:
        return self.terms.nodes - 1 - self.k

    @property
    def alpha(self) -> Fraction:
        """Return α, the most weight of constraints that can be satisfied when the clause holds."""
        return self.beta - self.terms.baseline

    @property
    def beta(self) -> Fraction:
        """Return β, the total weight of the constraints."""
        return self.terms.weight

    @property
    def gap(self) -> Fraction:
        """Return ΔE, the factor by which the Hamiltonian can be scaled with h and J in [−1, 1]."""
        return energy_gap(self.terms.merged(), Ranges())

    @property
    def penalty(self) -> Fraction:
        """Return the least energy when the clause is falsified, which is how far the satisfied weight stays below α."""
        return least_energies(self.terms, np.full((1, self.k), -1))[0]

    @property
    def strict(self) -> bool:
        """Return True if a falsified clause can satisfy a weight of exactly α − 1."""
        return self.penalty == 1

    def simplified(self) -> "Gadget":
        """Return the gadget with opposite constraints cancelled, which lowers α and β."""
        return Gadget(self.k, self.terms.merged())


def assignments(count: int) -> Array:
    """Return all 2**count assignments as rows of ±1. Row r has +1 in column i where bit i of r is set."""
    rows: Array = 2 * (np.arange(2**count)[:, None] >> np.arange(count) & 1) - 1
    return rows


def least_energies(terms: Max2Xor, spins: Array) -> list[Fraction]:
    """Return the exact least energy over the free nodes for each row of `spins`, which fixes nodes 1..k.

    The free nodes are eliminated one by one, so a chain or a tree of any length is cheap.
    A factor is a table with an axis for the rows, and one for each free node in its scope.
    """
    rows, k = spins.shape
    weights = exact(terms.weights, len(terms.weights))
    fixed = np.column_stack([np.ones(rows, np.int64), spins]).astype(weights.dtype)
    factors: dict[tuple[int, ...], Array] = {(): np.zeros(rows, weights.dtype)}
    for u, v, weight in zip(terms.u.tolist(), terms.v.tolist(), weights.tolist()):
        table = np.full(rows, weight, weights.dtype)
        for node in sorted({u} ^ {v}):
            table = table * fixed[:, node] if node <= k else np.multiply.outer(table, [-1, 1])
        scope = tuple(sorted(node for node in {u} ^ {v} if node > k))
        factors[scope] = factors.get(scope, 0) + table
    while len(factors) > 1:
        reach: dict[int, set[int]] = {}
        for scope in factors:
            for node in scope:
                reach.setdefault(node, set()).update(scope)
        node = min(reach, key=lambda candidate: len(reach[candidate]))
        joint = sorted(reach[node])
        if rows * 2 ** len(joint) > _LARGEST_TABLE:
            raise Sat2IsingError("the gadget has too many tightly coupled auxiliaries to enumerate")
        table = np.zeros((rows, *[2] * len(joint)), weights.dtype)
        for scope in [scope for scope in factors if node in scope]:
            table += factors.pop(scope).reshape(rows, *[2 if other in scope else 1 for other in joint])
        rest = tuple(other for other in joint if other != node)
        factors[rest] = factors.get(rest, 0) + table.min(axis=1 + joint.index(node))
    return [terms.offset + Fraction(value, 2 * terms.denominator) for value in factors[()].tolist()]
