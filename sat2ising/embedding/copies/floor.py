"""Track the free qubits of a chip, shift an embedded copy onto them, and add copies up into one model."""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import chain

import numpy as np

from sat2ising.core.ising import Placed
from sat2ising.core.quadratic import Quadratic
from sat2ising.embedding.router.layout import spring_layout
from sat2ising.machines import topology
from sat2ising.machines.device import Device
from sat2ising.support.arrays import Array, find, largest, offsets_of, pair_keys


class Floor:
    """A chip, and which of its qubits no copy has taken."""

    def __init__(self, device: Device) -> None:
        if device.positions is None:
            layout = spring_layout(len(device.qubits), device.head, device.tail, np.random.default_rng(0))
            device = replace(device, given_positions=layout)
        self.device = device
        self.is_free = np.zeros(largest(device.qubits) + 2, bool)  # by linear index; the last is for all higher ones
        self.keys = np.sort(pair_keys(device.qubits[device.head], device.qubits[device.tail], len(self.is_free)))
        self.clear()

    def clear(self) -> None:
        self.is_free[self.device.qubits] = True

    def take(self, model: Placed) -> None:
        self.is_free[model.labels] = False

    def around(self, point: Array, qubits: int) -> Device:
        """Return the part of the chip that consists of the `qubits` free qubits nearest to a point."""
        assert self.device.positions is not None
        free = np.flatnonzero(self.is_free[self.device.qubits])
        distances = np.abs(self.device.positions[free] - point).max(axis=1)
        kept = np.zeros(len(self.device.qubits), bool)
        kept[free[np.argsort(distances, kind="stable")[:qubits]]] = True
        return self.device.only(kept)

    def rooms(self, most: int) -> list[Device]:
        """Cut the chip into a grid of at most so many parts, which have equally many qubits."""
        assert self.device.positions is not None
        columns = math.isqrt(most)
        x, y = self.device.positions.T
        strips = np.array_split(np.argsort(x, kind="stable"), columns)
        cells = (np.array_split(own[np.argsort(y[own], kind="stable")], most // columns) for own in strips)
        return [self.device.only(np.isin(np.arange(len(x)), cell)) for cell in chain(*cells)]

    def take_shifted(self, model: Placed, most: int) -> list[Placed]:
        """Return up to `most` copies of an embedded model, shifted across the chip, and mark their qubits as taken.

        A shift is used only if all its qubits are free and all the couplers that the model needs work there.
        """
        copies: list[Placed] = []
        if not self.device.family:
            return copies
        for row in topology.shifts(self.device.family, self.device.shape, model.labels):
            row = np.minimum(row, len(self.is_free) - 1)
            for qubits in row[self.is_free[row].all(axis=1)]:
                if len(copies) == most:
                    return copies
                if self.is_free[qubits].all() and self._has_couplers(
                    qubits[model.terms.head], qubits[model.terms.tail]
                ):
                    copies.append(_moved(model, qubits))
                    self.take(copies[-1])
        return copies

    def _has_couplers(self, head: Array, tail: Array) -> bool:
        return bool(find(self.keys, pair_keys(head, tail, len(self.is_free)))[1].all())


def _moved(model: Placed, qubits: Array) -> Placed:
    """Return the model moved to these qubits. A shift keeps the qubits' order, and all that is proved of the model."""
    new = dict(zip(model.labels.tolist(), qubits.tolist()))
    embedding = {spin: [new[qubit] for qubit in own] for spin, own in model.embedding.items()}
    votes = model.votes and {new[qubit]: weights for qubit, weights in model.votes.items()}
    proof = model.proof and replace(model.proof, copies=tuple(copy.moved(new) for copy in model.proof.copies))
    return replace(model, labels=qubits, embedding=embedding, votes=votes, proof=proof)


def side_by_side(copies: Sequence[Placed]) -> Placed:
    """Return the sum of models on disjoint qubits, all at the least of their scales.

    Its proof has the terms of each.
    """
    first = min(copies, key=lambda copy: copy.scale)
    if len(copies) == 1:
        return first
    factors = [first.scale / copy.scale for copy in copies]
    qubits = np.concatenate([copy.labels for copy in copies])
    order = np.argsort(qubits)
    position = np.argsort(order).astype(np.int32)
    starts = offsets_of(np.array([len(copy.labels) for copy in copies]))
    head = np.concatenate([position[start + copy.terms.head] for start, copy in zip(starts, copies)])
    tail = np.concatenate([position[start + copy.terms.tail] for start, copy in zip(starts, copies)])
    couplers = np.concatenate([factor * copy.terms.couplers for factor, copy in zip(factors, copies)])
    linear = np.concatenate([factor * copy.terms.linear for factor, copy in zip(factors, copies)])
    offset = sum(factor * copy.terms.offset for factor, copy in zip(factors, copies))
    entries = np.lexsort([tail, head])
    ising = Quadratic(linear[order], head[entries], tail[entries], couplers[entries], offset)

    votes = first.votes and {qubit: weights for copy in copies for qubit, weights in (copy.votes or {}).items()}
    layouts = tuple(layout for copy in copies if copy.proof for layout in copy.proof.copies)
    return replace(
        first,
        labels=qubits[order],
        terms=ising,
        embedding=copies[0].embedding,
        further_copies=tuple(copy.embedding for copy in copies[1:]),
        votes=votes,
        proof=replace(first.proof, copies=layouts) if first.proof and len(layouts) == len(copies) else None,
    )
