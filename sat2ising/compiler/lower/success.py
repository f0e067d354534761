"""The terms of `--optimize success` for a fully connected machine: cells, and gadgets whose biases cancel."""

from collections.abc import Iterable

import numpy as np

from sat2ising.compiler.cover.cells import CellInstance
from sat2ising.compiler.cover.cover import Cover
from sat2ising.compiler.gadgets.short import short
from sat2ising.compiler.gadgets.tiebreak import tiebreak
from sat2ising.compiler.lower.apply import applied, apply_gadgets, cell_batches
from sat2ising.compiler.lower.balance import balanced_tiebreaks
from sat2ising.compiler.lower.relays import with_relays
from sat2ising.core.formula import Formula
from sat2ising.core.max2xor import Max2Xor
from sat2ising.core.ranges import Ranges, energy_gap
from sat2ising.support.arrays import largest
from sat2ising.support.monitor import Monitor


def likeliest(formula: Formula, cover: Cover, base: Max2Xor, ranges: Ranges, seed: int, monitor: Monitor) -> Max2Xor:
    """Return `base` plus the cover's cells and a gadget for each clause of `formula`, merged.

    Relay spins (see `relays.py`) take over part of any term on which many clauses add up. Otherwise the model would be
    scaled down until thermal noise hides its gap. As under `--optimize gap`, the relays may double the number of spins
    that tree gadgets would take.
    """
    in_trees = sum(int(np.maximum(some.widths - 2, 0).sum()) for some in (formula, cover.covered))
    most_nodes = 2 * (base.nodes + in_trees)
    base = applied(cell_batches(cover.cells), base)
    wide = (formula.widths >= 3) & ~formula.xor
    fixed = apply_gadgets(formula.select(~wide), short, base)
    terms = balanced_tiebreaks(formula.select(wide), fixed, seed, monitor)
    # Relays are added only up to the gap that the heaviest cell or gadget has by itself.
    gaps = [energy_gap(instance.cell.terms.merged(), ranges) / instance.weight for instance in _heaviest(cover.cells)]
    gaps.append(energy_gap(tiebreak(3).terms, ranges) / max(largest(formula.weights), 1))
    return with_relays(terms, ranges, min(gaps), most_nodes)


def _heaviest(instances: list[CellInstance]) -> Iterable[CellInstance]:
    """Return the heaviest instance of each kind of cell."""
    return {instance.cell: instance for instance in sorted(instances, key=lambda one: one.weight)}.values()
