"""Choose a gadget for each clause, and merge them into one Max2XOR problem."""

from functools import cache
from typing import cast

import numpy as np

from sat2ising.formula import Formula
from sat2ising.gadgets.apply import apply_gadgets
from sat2ising.gadgets.balance import balanced_trees
from sat2ising.gadgets.catalogue import parse_choice
from sat2ising.gadgets.gadget import Gadget
from sat2ising.gadgets.gap import widest_gap
from sat2ising.gadgets.size import fewest_spins
from sat2ising.gadgets.triples import fold_triples
from sat2ising.max2xor import Max2Xor
from sat2ising.monitor import Monitor
from sat2ising.options import Options
from sat2ising.scale import Ranges


def encode(formula: Formula, offset: int, options: Options, ranges: Ranges, monitor: Monitor) -> Max2Xor:
    """A problem whose least energy over its auxiliaries is `offset` plus the compacted formula's falsified weight."""
    base, seed = Max2Xor.constant(formula.num_variables + 1, offset), options.seed or 0
    if options.presolve or options.optimize == "size":
        formula, base = fold_triples(formula, base)
    if options.optimize == "size":
        return fewest_spins(formula, base, ranges, seed, monitor)
    if options.gadget == "auto":
        return widest_gap(formula, base, ranges, seed, monitor, grow=not options.presolve)
    choice = cache(parse_choice(options.gadget))
    open_widths = [width for width, _ in formula.by_width(~formula.xor) if choice(width) is None]
    is_open = np.isin(formula.widths, open_widths) & ~formula.xor
    base = apply_gadgets(formula.select(~is_open), lambda width: cast(Gadget, choice(width)), base)
    return balanced_trees(formula.select(is_open), base, ranges, seed, monitor)
