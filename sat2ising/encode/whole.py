"""Whole h and J within a machine's ranges: exactly, by relays where terms pile up, or else by rounding."""

import math
from dataclasses import replace
from fractions import Fraction

import numpy as np

from sat2ising.core.max2xor import Max2Xor
from sat2ising.core.model import Model
from sat2ising.core.quadratic import Quadratic, max2xor_to_ising
from sat2ising.core.ranges import Ranges, energy_gap
from sat2ising.encode.relays import relayed
from sat2ising.options import Range
from sat2ising.support.arrays import Array, exact, largest, total
from sat2ising.support.errors import OptionError, Sat2IsingError

_WIDEST = 2**50  # beyond this, floats no longer hold every whole number that the stages pass through


class RangeTooSmall(Sat2IsingError):
    """No exact model has whole terms within the ranges."""

    def __init__(self, needed: int) -> None:
        remedy = f"give --h-range -{needed} {needed} --j-range -{needed} {needed}, or"
        if needed > _WIDEST:
            remedy = "floats cannot hold that, so give"
        super().__init__(
            f"an exact model in whole numbers needs the range ±{needed}: {remedy} --round for an inexact one"
        )


def whole_range(allowed: Range) -> Range:
    low, high = math.ceil(allowed[0]), math.floor(allowed[1])
    if not low or not high:
        raise OptionError(f"--integer needs ranges that hold -1 and 1, not {allowed[0]:g} {allowed[1]:g}")
    return float(max(low, -_WIDEST)), float(min(high, _WIDEST))


def common_step(terms: Max2Xor) -> int:
    """The weight that every other is a multiple of."""
    return int(np.gcd.reduce(terms.weights, initial=0)) or 1


def within(terms: Max2Xor, ranges: Ranges, most_relays: float) -> Max2Xor:
    """The same problem, with the relays that bring every term within these whole ranges, counted in steps."""
    step = common_step(terms)
    heaviest = largest(terms.weights) // step
    if heaviest > _WIDEST:
        raise RangeTooSmall(heaviest)
    if heaviest <= min(abs(end) for end in (*ranges.h, *ranges.j)):
        return terms
    if _relays_needed(terms, ranges, step) > most_relays:
        raise RangeTooSmall(_least_range(terms, step, most_relays))
    for of_biases in (True, False):
        counts, load = _relay_counts(terms, ranges, step, of_biases)
        heavy = np.flatnonzero(counts)
        if len(heavy):
            terms = relayed(terms, heavy, counts[heavy], load * step)
    return terms


def _relay_counts(terms: Max2Xor, ranges: Ranges, step: int, of_biases: bool) -> tuple[Array, int]:
    """How many relays each bias or each coupler needs, and the steps that one relay carries."""
    low, high = ranges.h if of_biases else ranges.j
    load = int(min(-low, high, -ranges.j[0]))
    steps = exact(terms.weights // step)
    excess = np.maximum(np.maximum(steps - int(high), int(low) - steps), 0)
    return np.where((terms.u == 0) == of_biases, (excess + load - 1) // load, 0), load


def _relays_needed(terms: Max2Xor, ranges: Ranges, step: int) -> int:
    return sum(total(_relay_counts(terms, ranges, step, of_biases)[0]) for of_biases in (True, False))


def _least_range(terms: Max2Xor, step: int, most_relays: float) -> int:
    low, high = 1, largest(terms.weights) // step
    while low < high:
        middle = (low + high) // 2
        if _relays_needed(terms, Ranges((-middle, middle), (-middle, middle)), step) <= most_relays:
            high = middle
        else:
            low = middle + 1
    return low


def in_steps(terms: Max2Xor, times: int = 1) -> tuple[Quadratic, float]:
    """The Ising model in which a step is this whole number, and its scale."""
    scale = Fraction(2 * terms.denominator * times, common_step(terms))
    ising = max2xor_to_ising(terms, scale)
    return replace(ising, linear=np.rint(ising.linear), couplers=np.rint(ising.couplers)), float(scale)


def whole_scaled(terms: Max2Xor, ranges: Ranges) -> tuple[Quadratic, float]:
    """Of a problem that is `within` the ranges: the largest whole multiple that still is."""
    times = energy_gap(terms, ranges) * common_step(terms) / (2 * terms.denominator)
    return in_steps(terms, max(math.floor(times), 1))


def rounded(model: Model) -> Model:
    """The nearest whole terms, of a model that was scaled to whole ranges. It promises nothing."""
    ising = model.ising
    couplers = np.rint(ising.couplers)
    kept = couplers != 0
    ising = Quadratic(np.rint(ising.linear) + 0.0, ising.head[kept], ising.tail[kept], couplers[kept], ising.offset)
    return replace(model, ising=ising, is_exact=False, certificate=None)
