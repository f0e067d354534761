"""Choose the form of each counting constraint: one squared penalty, a counter built of adders, or clauses.

A count is a constraint on how many of its literals hold. A literal's mass is its coefficient in that sum.
"""

from collections.abc import Callable

import numpy as np

from sat2ising.compiler.gadgets.square import WIDEST_SQUARE
from sat2ising.compiler.simplify.counts.counter import CARRY, counter
from sat2ising.compiler.simplify.counts.spelling import without_counts
from sat2ising.compiler.simplify.counts.templates import rewritten
from sat2ising.core.formula import Count, Formula
from sat2ising.core.strategy import CountForm
from sat2ising.core.trace import Trace

_WIDEST_FOR_GAP = 16  # beyond this, a square's terms outgrow a counter's
_HEAVIEST_FOR_SIZE = 16  # a square's terms grow as the square of its masses
_HEAVIEST_FOR_PRICES = 2**20


def with_counts_as(form: CountForm, formula: Formula, trace: Trace) -> Formula:
    """Return the formula with each of its counts in this form. Only an encoding as clauses adds steps to `trace`."""
    if form in (CountForm.CLAUSES, CountForm.CELLS):
        return without_counts(formula, form is CountForm.CELLS, trace)
    if form is CountForm.SQUARES:
        return _with_counters(formula, lambda count: count.total <= _WIDEST_FOR_GAP)
    if form is CountForm.WIDE_SQUARES:
        return _with_counters(formula, _suits_wide_square)
    # One spin flip cannot carry through adders, so `--hybrid` keeps a count with large masses whole wherever it can.
    if form is CountForm.PRICED:
        return _with_counters(formula, _suits_prices)
    stays = np.zeros(len(formula), bool)
    for count, chosen in formula.by_count() if form is CountForm.IN_PARTS else ():
        stays[chosen] = _is_one_sided(count) and not _suits_wide_square(count)
    rest = _with_counters(formula.select(~stays), _suits_wide_square).with_repeats()
    return rest.joined(formula.select(stays)) if stays.any() else rest


def _with_counters(formula: Formula, stays: Callable[[Count], bool]) -> Formula:
    """Return the formula with a counter of adders in place of each count for which `stays` is false."""
    return rewritten(formula, lambda count, _: None if stays(count) else counter(count))


def _suits_wide_square(count: Count) -> bool:
    return count.total <= WIDEST_SQUARE and max(count.masses, default=1) <= _HEAVIEST_FOR_SIZE


def _is_one_sided(count: Count) -> bool:
    return count.least == 0 or count.most == count.total


def _suits_prices(count: Count) -> bool:
    """Return True if `--hybrid` can enforce a count by a squared penalty and a price, a linear term on its sum.

    A count that is too wide for a square has the price alone, which can hold the sum only to one side of a limit.
    """
    heaviest = max(count.masses, default=1)
    has_square = count.width <= WIDEST_SQUARE
    return heaviest <= _HEAVIEST_FOR_PRICES and (has_square or (_is_one_sided(count) and heaviest > CARRY))
