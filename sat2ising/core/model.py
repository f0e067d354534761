"""An Ising model, with everything that is needed to decode its samples into answers to the formula."""

import zlib
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from sat2ising.core.decoder import Decoder
from sat2ising.core.formula import Formula
from sat2ising.core.ising import Ising, Placed
from sat2ising.core.options import CompileOptions
from sat2ising.core.quadratic import Quadratic, to_bqm
from sat2ising.core.strategy import Strategy
from sat2ising.support.arrays import Array

if TYPE_CHECKING:
    import dimod


@dataclass(frozen=True, eq=False)
class Model:
    """An Ising model that was compiled from a formula, with everything that is needed to decode its samples.

    Get one from `sat2ising.compile`, `sat2ising.embed` or `sat2ising.load`. Pass it to `sat2ising.sample`, or give
    `to_bqm()` to any dimod sampler, and turn the samples into an answer with `sat2ising.decode`.

    For every assignment, the least energy over the auxiliary spins is `scale` times the weight of the falsified
    clauses. Presolve, counting constraints and the baseline encodings keep only the solutions and the optimum, not
    every energy.

    Attributes:
        labels: The label of each spin, as an increasing array of integers. Spin i of `terms` has the label
            `labels[i]`. The labels are DIMACS variables followed by auxiliary spins or, once the model is embedded,
            qubits. A QUBO, an Ising model or a graph keeps its own labels, which may be of any kind.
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

    ising: Ising  # a `Placed` one, if the model is embedded
    decoder: Decoder
    strategy: Strategy
    seed: int

    def __repr__(self) -> str:
        kind = "spins" if self.embedding is None else "qubits"
        return f"<Model: {len(self.labels)} {kind}, {len(self.terms.couplers)} couplers, scale {self.scale:g}>"

    @property
    def labels(self) -> Array:
        return self.ising.labels if self.placed else self.logical_labels

    @cached_property
    def logical_labels(self) -> Array:
        """Return the labels of the logical spins, which for a QUBO are the user's."""
        if not (self.formula.problem and self.formula.is_quadratic):
            return self.spins
        labels = self.formula.problem.labels_of(self.spins.tolist())
        are_numbers = all(type(label) is int and abs(label) < 2**62 for label in labels)
        return np.fromiter(labels, np.int64 if are_numbers else object, len(labels))

    @property
    def terms(self) -> Quadratic:
        return self.ising.terms

    @property
    def scale(self) -> float:
        return self.ising.scale

    @property
    def placed(self) -> Placed | None:
        return self.ising if isinstance(self.ising, Placed) else None

    @property
    def formula(self) -> Formula:
        return self.decoder.formula

    @property
    def options(self) -> CompileOptions:
        return self.strategy.options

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
        return to_bqm(self.terms, self.labels.tolist())

    def logical_bqm(self) -> "dimod.BinaryQuadraticModel":
        """Return the logical model that `embedding` embeds, as a `dimod.BinaryQuadraticModel` over spins.

        Each chain is contracted to one spin, so the energies are those of the states without chain breaks. Give this
        model to Ocean's tools, such as `unembed_sampleset`. It is not the model as it was before embedding, since
        gadgets change shape on the chip. If the chip holds several copies, this is the first. A model that is not
        embedded gives the same energies as `to_bqm()`.
        """
        whole = self.terms.contracted(self.ising.owners)
        size = len(self.spins)
        kept = (whole.tail < size) & (whole.couplers != 0)
        offset = whole.offset / self.copies  # a gadget's mean energy does not depend on its shape
        first = Quadratic(whole.linear[:size], whole.head[kept], whole.tail[kept], whole.couplers[kept], offset)
        return to_bqm(first, self.logical_labels.tolist())

    @property
    def embedding(self) -> dict[Any, list[int]] | None:
        """Return a dict from each logical spin to the qubits of its chain, or None if the model is not embedded.

        It embeds `logical_bqm()`. If the chip holds several copies of the model, these are the chains of the first.
        """
        return self.embeddings[0] if self.placed else None

    @cached_property
    def embeddings(self) -> tuple[dict[Any, list[int]], ...]:
        """Return the chains of each copy on the chip, as `embedding` has those of the first."""
        labels = dict(zip(self.spins.tolist(), self.logical_labels.tolist())) if self.placed else {}
        copies = self.placed.embeddings if self.placed else ()
        return tuple({labels[spin]: chain for spin, chain in one.items()} for one in copies)

    @property
    def copies(self) -> int:
        """Return the number of disjoint copies of the model on the chip, or 1 if it is not embedded.

        The energy is the sum of the copies' energies, and each read samples them all.
        """
        return len(self.placed.embeddings) if self.placed else 1

    @property
    def spins(self) -> Array:
        """Return the labels of the logical spins: one per chain of a copy, or `labels` for a model without chains."""
        return self.ising.chains[0][: len(self.ising.chains[0]) // self.copies]

    @property
    def certified_gap(self) -> float | None:
        """Return the energy gap that the checker proved for this embedded model, or None if it has no certificate.

        Every state of the qubits that decodes to a wrong answer, with or without chain breaks, lies at least this far
        above the energy of the best answer. Only the native embedder gives a certificate, and it lapses if the model is
        changed. `sat2ising.check` proves the gap again.
        """
        certificate = self.placed.certificate if self.placed else None
        return certificate.gap if certificate and certificate.checksum == self.checksum else None

    @property
    def first_free_node(self) -> int:
        """Return the first auxiliary node of `max2xor()` that later stages may rearrange.

        If the strategy lets them rearrange none, this is past the last node. A gadget that the user named, for
        instance, stays as it was published.
        """
        is_free = self.strategy.may_rearrange
        return 1 + (int((self.ising.labels <= self.formula.num_variables).sum()) if is_free else len(self.labels))

    @property
    def unit_energy(self) -> float:
        """Return the energy of 1 in `formula.weights` and in `bounds`. It is `scale`, unless weights have decimals."""
        return float(self.scale / 10**self.formula.decimals)

    @property
    def zero_energy(self) -> float:
        """Return the energy of falsifying nothing. It is 0, but a QUBO keeps its own energies, times `scale`."""
        problem = self.formula.problem
        return self.unit_energy * problem.offset if problem and problem.vartype else 0.0

    @property
    def lightest_energy(self) -> float:
        """Return the energy of falsifying the lightest soft clause, or `unit_energy` if there is none."""
        weights = self.formula.weights[~self.formula.hard & (self.formula.weights != 0)]
        return self.unit_energy * (int(weights.min()) if len(weights) else 1)

    @property
    def is_light(self) -> bool:
        """Return True if the penalties are not proved safe, so that the ground states may break constraints."""
        return self.decoder.weighting == "light"

    @property
    def decided_by_presolve(self) -> bool:
        """Return True if presolve left no spin for a sampler. `--optimize success` always applies part of presolve."""
        return self.strategy.presolves and not len(self.labels)

    def with_ising(self, **changes: Any) -> "Model":
        return replace(self, ising=replace(self.ising, **changes))

    def with_formula(self, formula: Formula) -> Self:
        return replace(self, decoder=replace(self.decoder, formula=formula))

    def with_options(self, **changes: Any) -> "Model":
        return replace(self, strategy=replace(self.strategy, options=replace(self.options, **changes)))

    @cached_property
    def checksum(self) -> str:
        """Return a CRC-32 of all that an answer depends on. It ties samples to their model, and detects damage."""
        ising, formula = self.terms, self.formula
        integers = [self.ising.labels, ising.head, ising.tail, formula.offsets, self.decoder.undo.offsets]
        if self.placed:
            integers += self.ising.chains
        weights = formula.weights.tolist() if formula.weighted else None
        facts: list[object] = [formula.num_variables, self.ising.denominator, weights]
        facts += [self.decoder.bounds.floor, self.decoder.bounds.ceiling, self.decoder.bounds.refuted]
        if formula.decimals:
            facts.append(formula.decimals)
        if formula.problem:
            facts += formula.problem.facts
        if self.ising.field_spin is not None or not self.ising.is_exact:
            facts += [self.ising.field_spin, self.ising.is_exact]
        if self.placed and self.placed.votes is not None:
            facts.append(sorted(self.placed.votes.items()))
        parts = [(array, "<u4") for array in (*integers, formula.literals, self.decoder.undo.literals)]
        parts += [(ising.linear, "<f8"), (ising.couplers, "<f8"), (formula.hard, "?"), (formula.xor, "?")]
        parts.append((np.array([ising.offset + 0.0, self.scale]), "<f8"))
        parts += [
            (array, "<u4") for array in (formula.limits, self.decoder.readers, formula.masses) if array is not None
        ]
        crc = zlib.crc32(repr(facts).encode())
        for array, layout in parts:
            crc = zlib.crc32(np.ascontiguousarray(array.astype(layout, copy=False)).data, crc)
        return f"{crc:08x}"
