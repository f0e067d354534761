"""`--optimize success` where every spin is coupled: gadgets without a tie, whose biases cancel."""

from sat2ising.core.formula import Formula
from sat2ising.core.max2xor import Max2Xor
from sat2ising.encode.apply import apply_gadgets
from sat2ising.encode.balance import balanced_tiebreaks
from sat2ising.gadgets.short import short
from sat2ising.support.monitor import Monitor


def likeliest(formula: Formula, base: Max2Xor, seed: int, monitor: Monitor) -> Max2Xor:
    """The merged `base` plus the clauses."""
    wide = (formula.widths >= 3) & ~formula.xor
    fixed = apply_gadgets(formula.select(~wide), short, base)
    return balanced_tiebreaks(formula.select(wide), fixed, seed, monitor)
