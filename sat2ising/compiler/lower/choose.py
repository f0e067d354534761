"""Choose a gadget for each clause of a cover, and merge them into one Max2XOR problem."""

from functools import cache
from typing import cast

import numpy as np

from sat2ising.compiler.cover.cover import Cover
from sat2ising.compiler.gadgets.catalogue import parse_choice
from sat2ising.compiler.gadgets.gadget import Gadget
from sat2ising.compiler.lower.apply import applied, apply_gadgets, squares
from sat2ising.compiler.lower.balance import balanced_trees
from sat2ising.compiler.lower.gap import widest_gap
from sat2ising.compiler.lower.size import fewest_spins
from sat2ising.compiler.lower.success import likeliest
from sat2ising.compiler.lower.triples import fold_triples
from sat2ising.core.max2xor import Max2Xor
from sat2ising.core.ranges import Ranges
from sat2ising.core.strategy import Strategy
from sat2ising.support.monitor import Monitor


def lowered_terms(cover: Cover, strategy: Strategy, ranges: Ranges, seed: int, monitor: Monitor) -> Max2Xor:
    """Return a problem whose least energy over its auxiliaries is the cover's offset plus the weight that fails.

    A count or a cell that fails may cost more than its weight.
    """
    formula = cover.formula
    base = Max2Xor.constant(formula.num_variables + 1, cover.offset)
    if formula.limits is not None:
        base = applied(squares(formula), base)
        formula = formula.select(~formula.is_count)
    if strategy.breaks_ties:
        return likeliest(formula, cover, base, ranges, seed, monitor)
    if strategy.folds_triples:
        formula, base = fold_triples(formula, base)
    if strategy.shares_auxiliaries:
        return fewest_spins(formula, base, ranges, seed, monitor)
    if strategy.options.gadget == "auto":
        return widest_gap(formula, base, ranges, seed, monitor, grow=strategy.adds_relays)
    choice = cache(parse_choice(strategy.options.gadget))
    open_widths = [width for width, _ in formula.by_width(~formula.xor) if choice(width) is None]
    is_open = np.isin(formula.widths, open_widths) & ~formula.xor
    base = apply_gadgets(formula.select(~is_open), lambda width: cast(Gadget, choice(width)), base)
    return balanced_trees(formula.select(is_open), base, ranges, seed, monitor)
