"""Choose the groups of clauses that become cells. The other clauses keep their own gadgets.

A cell is one gadget for a whole relation, such as an AND gate or a full adder (see `compiler/gadgets/cell.py`).
"""

import math
from collections.abc import Mapping
from fractions import Fraction
from functools import lru_cache
from itertools import chain
from typing import NamedTuple

import numpy as np

from sat2ising.compiler.cover.groups import ClauseGroup, find_groups
from sat2ising.compiler.gadgets.cell import Cell
from sat2ising.core.formula import Formula
from sat2ising.support.arrays import Array, largest
from sat2ising.support.collector import collector_paused

_QUBITS_PER_LITERAL = 0.35  # what a chain grows by to reach one more gadget, as measured on Pegasus
_LEAST_SAVING = 0.25  # of a formula's qubits; cells save a tenth on colourings, and three quarters on circuits


class CellInstance(NamedTuple):
    """A cell applied to some literals. Multiplied by `weight`, its penalty is at least that of the `clauses`."""

    cell: Cell
    literals: tuple[int, ...]
    clauses: tuple[int, ...]
    weight: int


def clause_qubits(width: int) -> float:
    """Return an estimate of the qubits that a clause of this width takes, beyond one for each variable."""
    return max(width - 2, 0) + _QUBITS_PER_LITERAL * (width - 1)


def _clause_qubits(formula: Formula) -> Array:
    by_clause: Array = np.array([clause_qubits(width) for width in range(largest(formula.widths) + 1)])[formula.widths]
    return by_clause


@collector_paused()
def find_cells(formula: Formula, cells: Mapping[str, Cell]) -> tuple[list[CellInstance], Array]:
    """Return the cells that are chosen for a normalized formula, and a mask of the clauses that they stand for.

    The widest groups go first. A clause may serve several cells, but each cell must save some qubits.
    """
    groups = [group for group in find_groups(formula) if group.relation.name in cells] if cells else []
    is_covered = np.zeros(len(formula), bool)
    savings = _clause_qubits(formula).tolist() if groups else []  # 0 once a cell stands for the clause
    instances = []
    for group in sorted(groups, key=lambda group: (-group.relation.size, -len(group.clauses))):
        cell = cells[group.relation.name]
        if sum(map(savings.__getitem__, group.clauses)) > cell.aux + _QUBITS_PER_LITERAL * cell.k:
            for clause in group.clauses:
                savings[clause] = 0
            weight = _weight(group, cell, formula) if formula.weighted else 1
            instances.append(CellInstance(cell, group.literals, group.clauses, weight))
    is_covered[list(chain.from_iterable(one.clauses for one in instances))] = True
    return instances, is_covered


def cells_pay(formula: Formula, cells: list[CellInstance], is_covered: Array) -> bool:
    """Return True if these cells save enough qubits to make up for their terms, which are weaker than a tree's."""
    of_clauses = _clause_qubits(formula)
    of_cells = sum(one.cell.aux + _QUBITS_PER_LITERAL * one.cell.k for one in cells)
    return bool(of_clauses[is_covered].sum() - of_cells > _LEAST_SAVING * (of_clauses.sum() + formula.num_variables))


def _weight(group: ClauseGroup, cell: Cell, formula: Formula) -> int:
    """Return the least weight at which a cell's penalty is never below that of the group's falsified clauses."""
    bits = {literal: 1 << place for place, literal in enumerate(group.literals)}
    penalties = []
    for clause in group.clauses:
        literals = formula.literals[formula.offsets[clause] : formula.offsets[clause + 1]].tolist()
        positive = negative = 0
        for literal in literals:
            positive |= bits.get(literal, 0)
            negative |= bits.get(-literal, 0)
        penalties.append((positive, negative, int(formula.weights[clause])))
    return _least_weight(cell, tuple(sorted(penalties)))


@lru_cache(2**12)
def _least_weight(cell: Cell, penalties: tuple[tuple[int, int, int], ...]) -> int:
    """Return the least weight at which no row of a cell costs less than the penalties of the clauses that it breaks.

    A clause is given by the bits of the cell's literals that it holds, the bits of those it negates, and its penalty.
    """
    needed = Fraction(0)
    for row, energy in enumerate(cell.energies):
        if energy:
            broken = sum(
                penalty for positive, negative, penalty in penalties if not (row & positive or ~row & negative)
            )
            needed = max(needed, broken / energy)
    return math.ceil(needed)
