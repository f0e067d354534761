"""The clauses and cells that are laid on the chip, and the numbering of their chains."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from sat2ising.compiler.cover.cells import CellInstance
from sat2ising.compiler.cover.cover import Cover
from sat2ising.core.formula import Formula
from sat2ising.core.recipes import CELLS, GAP, PLAIN, TREES, ZEPHYR_TREES, Recipe
from sat2ising.core.strategy import Strategy
from sat2ising.machines.device import Device
from sat2ising.support.arrays import Array, adjacency, largest, offsets_of

_QUBITS_PROBED = 200


@dataclass(frozen=True, eq=False)
class NumberedCover:
    """A cover of OR clauses and cells, with its chains numbered. Its variable v has the chain v − 1.

    The auxiliary spins follow, clause by clause, each after those that are its inputs. On a chip without triangles the
    gadget is the one that `gadget search -k 3 --aux 2 --graph chimera` finds: a triangle with an extra spin, called its
    spare, between its two inputs. The spares come next, in the order of their auxiliaries. The cells' own auxiliary
    spins come last.
    """

    cover: Cover
    has_spares: bool
    recipe: Recipe
    is_call: bool = False  # whether it is a call of `--hybrid`

    @property
    def formula(self) -> Formula:
        """Return the clauses that get a tree, which are those that no cell stands for."""
        return self.cover.formula

    @property
    def cells(self) -> list[CellInstance]:
        return self.cover.cells

    @cached_property
    def aux_starts(self) -> Array:
        """Return the offsets of the clauses' auxiliaries: clause c has the chains `aux_starts[c]:aux_starts[c + 1]`."""
        return self.formula.num_variables + offsets_of(np.maximum(self.formula.widths - 2, 0))

    @cached_property
    def heaviest(self) -> int:
        """Return the weight of the clause that has the strongest terms. A cell counts as a clause of equal strength."""
        of_cells = (math.ceil(instance.weight * self.recipe.cost / instance.cell.gap) for instance in self.cells)
        if light := self.cover.reduced.light:  # a soft unit's bias is then spread over its chain
            return max(largest(self.formula.weights[self.formula.widths > 1]), *of_cells, light.penalty)
        return max(largest(self.formula.weights[self.formula.widths > 0]), *of_cells, 1)

    @cached_property
    def cell_starts(self) -> Array:
        """Return the offsets of the cells' auxiliaries: cell c has the chains `cell_starts[c]:cell_starts[c + 1]`."""
        first = self.aux_starts[-1] + (self.aux_count if self.has_spares else 0)
        starts: Array = first + offsets_of(np.array([instance.cell.aux for instance in self.cells], np.int64))
        return starts

    @property
    def aux_count(self) -> int:
        return int(self.aux_starts[-1] - self.aux_starts[0])

    @cached_property
    def labels(self) -> Array:
        """Return the label of each chain's spin."""
        return self.cover.labels(int(self.cell_starts[-1]))


def clauses_of(cover: Cover, device: Device, strategy: Strategy) -> NumberedCover:
    """Number a cover's chains for this chip, and choose their recipe."""
    return NumberedCover(
        cover, not _has_triangles(device), _recipe_for(cover, device, strategy), strategy.native.is_call
    )


def _recipe_for(cover: Cover, device: Device, strategy: Strategy) -> Recipe:
    options = strategy.options
    if not strategy.breaks_ties:
        return GAP
    if options.integer:  # a tie that is as heavy as its triangle keeps the terms small
        return replace(PLAIN, tie=PLAIN.triangle, root=2 * PLAIN.triangle)
    has_strong_chains = -device.extended_j_range[0] >= 2 * widest_coupler(device)
    if (cover.formula.weighted and not strategy.native.is_call) or not has_strong_chains:
        return PLAIN
    if cover.cells or options.tie_break == "full":
        return CELLS
    return ZEPHYR_TREES if device.family == "zephyr" else TREES


def widest_coupler(device: Device) -> float:
    return min(-device.j_range[0], device.j_range[1])


def _has_triangles(device: Device) -> bool:
    """Return True if at least a quarter of an even sample of the qubits lie in a triangle."""
    starts, neighbours, _ = adjacency(len(device.qubits), device.head, device.tail)

    def beside(qubit: int) -> set[int]:
        return set(neighbours[starts[qubit] : starts[qubit + 1]].tolist())

    def in_triangle(qubit: int) -> bool:
        near = beside(qubit)
        return any(near & beside(other) for other in near)

    probed = range(0, len(device.qubits), max(1, len(device.qubits) // _QUBITS_PROBED))
    return 4 * sum(map(in_triangle, probed)) >= len(probed)
