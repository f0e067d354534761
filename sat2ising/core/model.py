"""An Ising model, with everything that is needed to decode its samples into answers to the formula."""

import zlib
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from sat2ising.core.formula import Formula
from sat2ising.core.max2xor import Max2Xor
from sat2ising.core.options import CompileOptions
from sat2ising.core.proof import Proof
from sat2ising.core.quadratic import Quadratic, ising_to_max2xor, to_bqm
from sat2ising.core.reduced import Bounds, Reduced
from sat2ising.core.strategy import strategy_for
from sat2ising.support.arrays import Array, offsets_of

if TYPE_CHECKING:
    import dimod

# Spin label → the qubits of its chain.
Embedding = dict[int, list[int]]
# Qubit → its votes when a broken chain is decoded: the weight of the clauses that read the variable at this qubit and
# are satisfied if it is true, and the weight of those that are satisfied if it is false.
Votes = dict[int, tuple[float, float]]


@dataclass(frozen=True, eq=False)
class Placement:
    """The embedding of a model on a chip, with the settings that produced it."""

    embedding: Embedding
    target: str
    logical_scale: float  # the model's scale before embedding
    family: str | None = None  # with `shape`, the chip's topology, if it has a known one
    shape: tuple[int, ...] = ()
    embedder: str | None = None  # None if the chains were given
    seed: int = 0
    chain_strength: float | None = None
    recipe: str | None = None  # the row of `core/recipes.py` that sized a native model's terms
    votes: Votes | None = None  # for one-way chains, which a majority vote cannot decode
    further_copies: tuple[Embedding, ...] = ()  # more embeddings of the same spins, on other qubits
    properties: Mapping[str, Any] = field(default_factory=dict)  # the solver's, such as its timing and its limits

    @property
    def embeddings(self) -> tuple[Embedding, ...]:
        return self.embedding, *self.further_copies


@dataclass(frozen=True)
class Certificate:
    """A gap that the checker proved over all states, and the checksum of the model that it was proved for."""

    gap: float
    checksum: str
    proof: Any = None  # as the model file holds it; releases before 0.4.0 wrote none


@dataclass(frozen=True, eq=False)
class Model:
    """An Ising model that was compiled from a formula, with everything that is needed to decode its samples.

    Get one from `sat2ising.compile`, `sat2ising.embed` or `sat2ising.load`. Pass it to `sat2ising.sample`, or give
    `to_bqm()` to any dimod sampler, and turn the samples into an answer with `sat2ising.decode`.

    For every assignment, the least energy over the auxiliary spins is `scale` times the weight of the falsified
    clauses. Presolve, counting constraints and the baseline encodings keep only the solutions and the optimum, not
    every energy.

    Attributes:
        labels: The label of each spin, as an increasing array of integers. Spin i of `ising` has the label
            `labels[i]`. The labels are DIMACS variables followed by auxiliary spins or, once the model is embedded,
            qubits.
        scale: The energy of a falsified clause of weight 1, after h and J were scaled to fit their ranges.
        embedding: A dict from each logical spin to the qubits of its chain, or None if the model is not embedded.
        certified_gap: The proved least distance in energy from the best answer to a wrong one, or None.

    Example:
        A clause of three literals takes one auxiliary spin, which gets the label 4.

        >>> import sat2ising
        >>> model = sat2ising.compile([[1, 2, -3]])
        >>> model
        <Model: 4 spins, 4 couplers, scale 4>
        >>> model.labels.tolist()
        [1, 2, 3, 4]
        >>> model.embedding is None
        True
    """

    labels: Array
    ising: Quadratic
    scale: float
    denominator: int  # the common denominator of the Max2XOR weights, before scaling and embedding
    formula: Formula  # as it was read
    undo: Formula  # presolve's stack, oldest first; decoding makes the first literal of a failing clause true
    bounds: Bounds
    options: CompileOptions
    seed: int
    placement: Placement | None = None
    certificate: Certificate | None = None
    field_spin: int | None = None  # in a model without biases, the label of the spin that stands for true
    is_exact: bool = True  # False once h and J were rounded, after which nothing is guaranteed about the energies
    readers: Array | None = None  # in a baseline encoding: the literal that each spin after the variables stands for
    weighting: str | None = None  # "relaxed" or "light", if the linear relaxation was used to choose the weights
    reduced: Reduced | None = None  # what it was compiled from; a file does not hold this
    proof: Proof | None = None  # from the native embedder, until the checker turns it into a certificate

    def __repr__(self) -> str:
        kind = "spins" if self.embedding is None else "qubits"
        return f"<Model: {len(self.labels)} {kind}, {len(self.ising.couplers)} couplers, scale {self.scale:g}>"

    def to_bqm(self) -> "dimod.BinaryQuadraticModel":
        """Return the model as a `dimod.BinaryQuadraticModel` over spins, which any dimod sampler takes.

        Its variables are the model's `labels`. For an embedded model they are qubits, and the chains' couplers are
        included, so it is ready to submit to the chip.

        Example:
            The clause costs nothing where it holds, and `scale` where it fails. Here +1 is true, and spin 4 is
            auxiliary.

            >>> import sat2ising
            >>> bqm = sat2ising.compile([[1, 2, -3]]).to_bqm()
            >>> list(bqm.variables)
            [1, 2, 3, 4]
            >>> float(min(bqm.energy({1: +1, 2: -1, 3: +1, 4: spin}) for spin in (-1, +1)))
            0.0
            >>> float(min(bqm.energy({1: -1, 2: -1, 3: +1, 4: spin}) for spin in (-1, +1)))
            4.0
        """
        return to_bqm(self.ising, self.labels.tolist())

    def logical_bqm(self) -> "dimod.BinaryQuadraticModel":
        """Return the logical model that `embedding` embeds, as a `dimod.BinaryQuadraticModel` over spins.

        Each chain is contracted to one spin, so the energies are those of the states without chain breaks. Give this
        model to Ocean's tools, such as `unembed_sampleset`. It is not the model as it was before embedding, since
        gadgets change shape on the chip. If the chip holds several copies, this is the first. A model that is not
        embedded gives the same energies as `to_bqm()`.
        """
        whole = self.ising.contracted(self.owners)
        size = len(self.spins)
        kept = (whole.tail < size) & (whole.couplers != 0)
        offset = whole.offset / self.copies  # a gadget's mean energy does not depend on its shape
        first = Quadratic(whole.linear[:size], whole.head[kept], whole.tail[kept], whole.couplers[kept], offset)
        return to_bqm(first, self.spins.tolist())

    @property
    def embedding(self) -> Embedding | None:
        """Return a dict from each logical spin to the qubits of its chain, or None if the model is not embedded.

        It embeds `logical_bqm()`. If the chip holds several copies of the model, these are the chains of the first.
        """
        return self.placement.embedding if self.placement else None

    @property
    def copies(self) -> int:
        """Return the number of disjoint copies of the model on the chip, or 1 if it is not embedded.

        The energy is the sum of the copies' energies, and each read samples them all.
        """
        return len(self.placement.embeddings) if self.placement else 1

    @property
    def spins(self) -> Array:
        """Return the labels of the logical spins: one per chain of a copy, or `labels` for a model without chains."""
        return self.chains[0][: len(self.chains[0]) // self.copies]

    def literals_at(self, spins: Array) -> Array:
        """Return, for each of these spin labels, the literal that +1 makes true, or 0 for an auxiliary spin."""
        last = self.formula.num_variables
        if self.readers is None:
            return np.where(spins <= last, spins, 0)
        literals: Array = np.append(self.readers, 0)[np.minimum(spins - last - 1, len(self.readers))]
        return literals

    @property
    def certified_gap(self) -> float | None:
        """Return the energy gap that the checker proved for this embedded model, or None if it has no certificate.

        Every state of the qubits that decodes to a wrong answer, with or without chain breaks, lies at least this far
        above the energy of the best answer. Only the native embedder gives a certificate, and it lapses if the model is
        changed. `sat2ising.check` proves the gap again.
        """
        return self.certificate.gap if self.certificate and self.certificate.checksum == self.checksum else None

    @property
    def first_free_node(self) -> int:
        """Return the first auxiliary node of `max2xor()` that later stages may rearrange.

        If the strategy lets them rearrange none, this is past the last node. A gadget that the user named, for
        instance, stays as it was published.
        """
        is_free = strategy_for(self.options).may_rearrange
        return 1 + (int((self.labels <= self.formula.num_variables).sum()) if is_free else len(self.labels))

    @property
    def unit_energy(self) -> float:
        """Return the energy of 1 in `formula.weights` and in `bounds`. It is `scale`, unless weights have decimals."""
        return float(self.scale / 10**self.formula.decimals)

    @property
    def lightest_energy(self) -> float:
        """Return the energy of falsifying the lightest soft clause, or `unit_energy` if there is none."""
        weights = self.formula.weights[~self.formula.hard & (self.formula.weights != 0)]
        return self.unit_energy * (int(weights.min()) if len(weights) else 1)

    @property
    def is_light(self) -> bool:
        """Return True if the penalties are not proved safe, so that the ground states may break constraints."""
        return self.weighting == "light"

    @property
    def decided_by_presolve(self) -> bool:
        """Return True if presolve left no spin for a sampler. `--optimize success` always applies part of presolve."""
        return strategy_for(self.options).presolves and not len(self.labels)

    def max2xor(self) -> Max2Xor:
        """Return the unscaled Max2XOR problem behind a model that is not embedded. Node i + 1 is spin i."""
        return ising_to_max2xor(self.ising, self.denominator, self.scale)

    @cached_property
    def chains(self) -> tuple[Array, Array, Array]:
        """Return the chains as three arrays: (spin labels, offsets, members).

        Chain c is `members[offsets[c]:offsets[c + 1]]`, as positions in `labels`. The spin labels are repeated for each
        copy. In a model that is not embedded, each spin is a chain of its own.
        """
        if self.placement is None:
            return self.labels, np.arange(len(self.labels) + 1), np.arange(len(self.labels))
        spins = sorted(self.placement.embedding)
        chains = [embedding[spin] for embedding in self.placement.embeddings for spin in spins]
        qubits = np.array([qubit for chain in chains for qubit in chain], np.int64)
        sizes = np.array([len(chain) for chain in chains], np.int64)
        return np.array(spins * self.copies, np.int64), offsets_of(sizes), np.searchsorted(self.labels, qubits)

    @cached_property
    def owners(self) -> Array:
        """Return, for each spin of `ising`, the number of the chain that it belongs to."""
        spins, offsets, members = self.chains
        return np.repeat(np.arange(len(spins)), np.diff(offsets))[np.argsort(members)]

    @cached_property
    def checksum(self) -> str:
        """Return a CRC-32 of all that an answer depends on. It ties samples to their model, and detects damage."""
        ising, formula = self.ising, self.formula
        integers = [self.labels, ising.head, ising.tail, formula.offsets, self.undo.offsets]
        if self.embedding is not None:
            integers += self.chains
        weights = formula.weights.tolist() if formula.weighted else None
        facts: list[object] = [formula.num_variables, self.denominator, weights]
        facts += [self.bounds.floor, self.bounds.ceiling, self.bounds.refuted]
        if formula.decimals:
            facts.append(formula.decimals)
        if formula.problem:
            facts += formula.problem.facts
        if self.field_spin is not None or not self.is_exact:
            facts += [self.field_spin, self.is_exact]
        if self.placement and self.placement.votes is not None:
            facts.append(sorted(self.placement.votes.items()))
        parts = [(array, "<u4") for array in (*integers, formula.literals, self.undo.literals)]
        parts += [(ising.linear, "<f8"), (ising.couplers, "<f8"), (formula.hard, "?"), (formula.xor, "?")]
        parts.append((np.array([ising.offset + 0.0, self.scale]), "<f8"))
        parts += [(array, "<u4") for array in (formula.limits, self.readers, formula.masses) if array is not None]
        crc = zlib.crc32(repr(facts).encode())
        for array, layout in parts:
            crc = zlib.crc32(np.ascontiguousarray(array.astype(layout, copy=False)).data, crc)
        return f"{crc:08x}"
