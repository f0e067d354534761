"""The gadgets of `--optimize gap`, which seeks the largest gap for at most twice the spins of the tree gadget."""

from collections.abc import Iterator
from fractions import Fraction

import numpy as np

from sat2ising.compiler.gadgets.catalogue import CATALOGUE
from sat2ising.compiler.gadgets.clique import WIDEST_CLIQUE
from sat2ising.compiler.gadgets.parity import parity
from sat2ising.compiler.gadgets.short import short
from sat2ising.compiler.lower.apply import apply_gadgets
from sat2ising.compiler.lower.balance import balanced_trees
from sat2ising.compiler.lower.relays import with_relays
from sat2ising.core.formula import Formula
from sat2ising.core.max2xor import Max2Xor
from sat2ising.core.ranges import Ranges, energy_gap
from sat2ising.support.arrays import largest, offsets_of, ranks_within
from sat2ising.support.monitor import Monitor

_MOST_COPIES = 8


def widest_gap(formula: Formula, base: Max2Xor, ranges: Ranges, seed: int, monitor: Monitor, grow: bool) -> Max2Xor:
    """Return `base` plus the gadgets for the clauses that give the largest gap found, merged.

    The result has more spins than tree gadgets would take only if `grow` is true.
    """
    wide = (formula.widths >= 3) & ~formula.xor
    trees, fixed = formula.select(wide), apply_gadgets(formula.select(~wide), short, base)
    if grow and (len(formula) or len(base.u)):
        spins = fixed.nodes - 1 + int((trees.widths - 2).sum())
        candidates = []
        for version, heaviest in _with_and_without_copies(formula, trees, spins):
            terms = balanced_trees(version, fixed, ranges, seed, monitor)
            enough = _lone_gap(formula, ranges) / heaviest
            candidates.append(with_relays(terms, ranges, enough, 2 * spins + 1))
            if energy_gap(candidates[-1], ranges) >= enough:
                break
        best = max(candidates, key=lambda terms: energy_gap(terms, ranges) / terms.nodes)
    else:
        best = balanced_trees(trees, fixed, ranges, seed, monitor)
    # Every named gadget gives its auxiliary a coupler of half the clause's weight, or more.
    if len(trees) and energy_gap(best, ranges) * largest(trees.weights) < 4 * max(-ranges.j[0], ranges.j[1]):
        for name, family in CATALOGUE.items():
            if name != "clique" or largest(trees.widths) <= WIDEST_CLIQUE:
                named = apply_gadgets(trees, family, fixed)
                if energy_gap(named, ranges) > energy_gap(best, ranges) and (grow or named.nodes <= best.nodes):
                    best = named
    return best


def _lone_gap(formula: Formula, ranges: Ranges) -> Fraction:
    """Return the gap that one gadget of weight 1 has by itself.

    Relay spins (see `relays.py`) are added only up to the heaviest gadget's own gap. They could spread that gadget's
    terms out too, but then each flip that costs nothing in it would have to wait for many relays to follow, which costs
    a single-flip annealer most of its success.
    """
    widest_xor = min(largest(formula.widths[formula.xor]), 4)
    gadget = parity(widest_xor) if widest_xor > 1 else short(2)
    return gadget.gap * Fraction(min(-ranges.j[0], ranges.j[1]))


def _with_and_without_copies(formula: Formula, trees: Formula, spare: int) -> Iterator[tuple[Formula, int]]:
    """Yield the versions of the wide clauses `trees` that are worth trying, each with its heaviest gadget's weight.

    In an unweighted formula, a clause that repeats a few times may get a tree for each repeat, if that takes at most
    `spare` more spins. The version with one heavier tree for such a clause is always yielded, last.
    """
    heaviest = max(1, largest(formula.weights[formula.widths > 1]))
    if formula.weighted or heaviest > _MOST_COPIES or (trees.weights - 1) @ (trees.widths - 2) > spare:
        yield trees, heaviest
        return
    if largest(trees.weights) > 1:
        source = np.repeat(np.arange(len(trees)), trees.weights)
        widths = trees.widths[source]
        literals = trees.literals[np.repeat(trees.offsets[source], widths) + ranks_within(widths)]
        yield Formula.plain(trees.num_variables, literals, offsets_of(widths)), 1
    yield trees, max(1, largest(trees.weights))
