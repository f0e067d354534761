"""Apply a gadget to all the constraints of one kind at once."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from sat2ising.compiler.cover.cells import CellInstance
from sat2ising.compiler.gadgets.gadget import Gadget
from sat2ising.compiler.gadgets.parity import parity
from sat2ising.compiler.gadgets.square import square
from sat2ising.core.formula import Formula
from sat2ising.core.max2xor import Max2Xor, codes_of, union
from sat2ising.support.arrays import Array, exact


class Batch(NamedTuple):
    """A group of constraints that all get the same gadget."""

    gadget: Gadget
    literals: Array  # (constraints, the gadget's width)
    weights: Array


def applied(batches: Iterable[Batch], base: Max2Xor) -> Max2Xor:
    """Return `base` plus the terms of every batch, merged. New auxiliaries follow the nodes of `base`, in order."""
    parts = [base]
    for gadget, literals, weights in batches:
        parts.append(gadget.terms.instances(codes_of(literals), parts[-1].nodes, weights))
    return union(parts).merged()


def apply_gadgets(formula: Formula, gadget_for: Callable[[int], Gadget], base: Max2Xor) -> Max2Xor:
    """Return `base` plus a gadget for each clause, by its width, and the parity gadget for each XOR."""
    batches = (
        Batch(build(width), formula.rows(chosen, width), formula.weights[chosen])
        for build, mask in ((gadget_for, ~formula.xor), (parity, formula.xor))
        for width, chosen in formula.by_width(mask)
    )
    return applied(batches, base)


def squares(formula: Formula) -> Iterator[Batch]:
    """Yield a squared penalty for each kind of count in the formula."""
    for count, chosen in formula.by_count():
        yield Batch(square(count), formula.rows(chosen, count.width), formula.weights[chosen])


def cell_batches(instances: Sequence[CellInstance]) -> Iterator[Batch]:
    """Yield one batch for each kind of cell among the instances."""
    by_cell = defaultdict(list)
    for instance in instances:
        by_cell[instance.cell].append(instance)
    for cell, alike in by_cell.items():
        weights = exact(np.array([instance.weight for instance in alike], object))
        yield Batch(cell, np.array([instance.literals for instance in alike]), weights)
