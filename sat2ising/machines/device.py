"""A target chip: its working graph, and the ranges that it accepts."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from sat2ising.core.options import UNIT_RANGE, Chip, Range
from sat2ising.core.quadratic import Quadratic
from sat2ising.machines import topology
from sat2ising.support.arrays import Array, largest


@dataclass(frozen=True)
class Complete:
    """A machine whose spins are all coupled: it needs no embedding."""

    size: int

    @property
    def name(self) -> str:
        return f"complete:{self.size}"


@dataclass(frozen=True, eq=False)
class Device(Chip):
    """A chip with its working qubits and couplers, and its ranges of h and J.

    `qubits` holds sorted linear indices. Coupler c joins the qubits at positions `head[c] < tail[c]` of that array.

    A *coupling group* is a set of couplers at one qubit, for which the machine limits the signed sum of J.
    """

    name: str
    family: str | None
    shape: tuple[int, ...]
    qubits: Array
    head: Array
    tail: Array
    h_range: Range
    j_range: Range
    extended_j_range: Range
    sum_range: Range | None  # the range of the signed sum of J in each coupling group
    two_groups: bool  # True if a qubit's couplers form two groups, as on Zephyr, and False if they form one
    given_positions: Array | None = None
    properties: Mapping[str, Any] = field(default_factory=dict)  # a solver's other properties, such as its timing

    def __str__(self) -> str:
        return f"{self.name} ({len(self.qubits)} qubits, {len(self.head)} couplers)"

    @property
    def has_own_ranges(self) -> bool:
        """Return False for a bare graph, whose ranges are [−1, 1] only until the user gives others."""
        return (self.h_range, self.extended_j_range, self.sum_range) != (UNIT_RANGE, UNIT_RANGE, None)

    @property
    def description(self) -> dict[str, Any]:
        """Return the fields by which a `Placed` model remembers its chip."""
        return {"target": self.name, "family": self.family, "shape": self.shape, "properties": self.properties}

    def with_ranges(self, h_range: Range | None, j_range: Range | None) -> "Device":
        """Return the chip with the user's ranges, where given. A range for J then binds the chains' couplers too."""
        device = replace(self, h_range=h_range or self.h_range)
        return replace(device, j_range=j_range, extended_j_range=j_range) if j_range else device

    @cached_property
    def degree(self) -> int:
        """Return the largest number of couplers at one qubit."""
        return largest(np.bincount(np.append(self.head, self.tail)))

    @cached_property
    def positions(self) -> Array | None:
        if self.given_positions is not None:
            return self.given_positions
        return topology.positions(self.family, self.shape, self.qubits) if self.family else None

    def only(self, kept: Array) -> "Device":
        """Return the part of the chip that has only the qubits where the mask `kept` is True."""
        numbers = np.cumsum(kept) - 1
        joined = kept[self.head] & kept[self.tail]
        return replace(
            self,
            qubits=self.qubits[kept],
            head=numbers[self.head[joined]],
            tail=numbers[self.tail[joined]],
            given_positions=None if self.positions is None else self.positions[kept],
        )

    def allows_sums(self, qubits: Array, ising: Quadratic) -> bool:
        """Return True if the couplers of a model on these qubits keep every coupling group within its range."""
        if self.sum_range is None or not len(ising.couplers):
            return True
        sums = self.coupling_sums(qubits[ising.head], qubits[ising.tail], ising.couplers)
        return bool(self.sum_range[0] <= sums.min() and sums.max() <= self.sum_range[1])

    def coupling_sums(self, head: Array, tail: Array, couplers: Array) -> Array:
        """Return the signed sum of J in each coupling group, for couplers between qubits given by linear index."""
        return self.coupling_groups(head, tail, couplers)[1]

    def coupling_groups(self, head: Array, tail: Array, couplers: Array) -> tuple[Array, Array]:
        """Return the qubit of each group that these couplers reach, and the signed sum of J in it."""
        own, other = np.append(head, tail), np.append(tail, head)
        groups = 2 * own + topology.zephyr_sides(self.shape, own, other) if self.two_groups else own
        distinct, numbers = np.unique(groups, return_inverse=True)
        return distinct // 2 if self.two_groups else distinct, np.bincount(numbers, np.tile(couplers, 2))
