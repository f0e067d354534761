"""The shape of a cell: the graph of its couplers, with an order in which a search can place its spins."""

from functools import cache
from typing import NamedTuple

import numpy as np

from sat2ising.compiler.gadgets.cell import Cell
from sat2ising.core.quadratic import Quadratic, max2xor_to_ising

MOST_NODES = 8
MOST_PORTS = 6


class CellShape(NamedTuple):
    """A cell's Ising model and graph. Its spins are the cell's literals, numbered from 0, and then its auxiliaries."""

    ising: Quadratic  # scaled so that breaking the relation costs at least 1
    order: list[int]  # the spin of highest degree first, and then always the one coupled to the most earlier spins
    beside: list[set[int]]  # by spin: the spins that it is coupled to
    classes: list[int]  # by spin: literals of one class may change places; an auxiliary has −1

    def class_of(self, spin: int) -> list[int]:
        return [other for other, kind in enumerate(self.classes) if kind == self.classes[spin]]

    def are_twins(self, one: int, other: int) -> bool:
        """Return True if two spins are of one class and have the same neighbours, apart from each other."""
        return self.classes[one] == self.classes[other] and self.beside[one] - {other} == self.beside[other] - {one}


@cache
def shape_of(cell: Cell) -> CellShape:
    ising = max2xor_to_ising(cell.terms.merged())
    beside: list[set[int]] = [set() for _ in range(len(ising))]
    for u, v in np.column_stack([ising.head, ising.tail]).tolist():
        beside[u].add(v)
        beside[v].add(u)
    order: list[int] = []
    while left := [spin for spin in range(len(ising)) if spin not in order]:
        order.append(max(left, key=lambda spin: (len(beside[spin].intersection(order)), len(beside[spin]))))
    return CellShape(ising, order, beside, [*cell.relation.classes, *[-1] * cell.aux])
