"""An Ising model with labels and a scale, and the same once it is placed on a chip."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from sat2ising.core.max2xor import Max2Xor
from sat2ising.core.proof import Proof
from sat2ising.core.quadratic import Quadratic, ising_to_max2xor
from sat2ising.support.arrays import Array, offsets_of

# Spin label → the qubits of its chain.
Embedding = dict[int, list[int]]
# Qubit → its votes when a broken chain is decoded: the weight of the clauses that read the variable at this qubit and
# are satisfied if it is true, and the weight of those that are satisfied if it is false.
Votes = dict[int, tuple[float, float]]


@dataclass(frozen=True, eq=False)
class Ising:
    """Terms on labelled spins. Spin i of `terms` has the label `labels[i]`, and the labels increase."""

    labels: Array
    terms: Quadratic
    scale: float  # the energy of a falsified weight of 1
    denominator: int = 1  # the common denominator of the Max2XOR weights, before scaling and embedding
    field_spin: int | None = None  # in a model without biases, the label of the spin that stands for true
    is_exact: bool = True  # False once h and J were rounded, after which nothing is guaranteed about the energies

    def max2xor(self) -> Max2Xor:
        """Return the unscaled Max2XOR problem behind a model that is not embedded. Node i + 1 is spin i."""
        return ising_to_max2xor(self.terms, self.denominator, self.scale)

    @cached_property
    def chains(self) -> tuple[Array, Array, Array]:
        """Return the chains as three arrays: (spin labels, offsets, members).

        Chain c is `members[offsets[c]:offsets[c + 1]]`, as positions in `labels`. The spin labels are repeated for each
        copy. In a model that is not embedded, each spin is a chain of its own.
        """
        return self.labels, np.arange(len(self.labels) + 1), np.arange(len(self.labels))

    @cached_property
    def owners(self) -> Array:
        """Return, for each spin of `terms`, the number of the chain that it belongs to."""
        spins, offsets, members = self.chains
        return np.repeat(np.arange(len(spins)), np.diff(offsets))[np.argsort(members)]


@dataclass(frozen=True)
class Certificate:
    """A gap that the checker proved over all states, and the checksum of the model that it was proved for."""

    gap: float
    checksum: str
    proof: Any = None  # as the model file holds it; releases before 0.4.0 wrote none


@dataclass(frozen=True, eq=False, kw_only=True)
class Placed(Ising):
    """An Ising model whose labels are qubits, with its chains, its chip, and the settings that produced it."""

    embedding: Embedding
    target: str
    logical_scale: float = 1.0  # the model's scale before embedding
    family: str | None = None  # with `shape`, the chip's topology, if it has a known one
    shape: tuple[int, ...] = ()
    embedder: str | None = None  # None if the chains were given
    seed: int = 0
    chain_strength: float | None = None
    recipe: str | None = None  # the row of `core/recipes.py` that sized a native model's terms
    votes: Votes | None = None  # for one-way chains, which a majority vote cannot decode
    further_copies: tuple[Embedding, ...] = ()  # more embeddings of the same spins, on other qubits
    properties: Mapping[str, Any] = field(default_factory=dict)  # the solver's, such as its timing and its limits
    proof: Proof | None = None  # from the native embedder, until the checker turns it into a certificate
    certificate: Certificate | None = None

    @property
    def embeddings(self) -> tuple[Embedding, ...]:
        return self.embedding, *self.further_copies

    @cached_property
    def chains(self) -> tuple[Array, Array, Array]:
        spins = sorted(self.embedding)
        chains = [embedding[spin] for embedding in self.embeddings for spin in spins]
        qubits = np.array([qubit for chain in chains for qubit in chain], np.int64)
        sizes = np.array([len(chain) for chain in chains], np.int64)
        return np.array(spins * len(self.embeddings), np.int64), offsets_of(sizes), np.searchsorted(self.labels, qubits)
