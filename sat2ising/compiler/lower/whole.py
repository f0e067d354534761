"""Make h and J integers within a machine's ranges: exactly, with relay spins for large terms, or else by rounding.

A *step* is the greatest common divisor of a problem's weights, which becomes the integer 1. `relays.py` defines relays.
"""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction

import numpy as np

from sat2ising.compiler.lower.relays import relayed
from sat2ising.core.max2xor import Max2Xor
from sat2ising.core.model import Model
from sat2ising.core.options import Range
from sat2ising.core.quadratic import Quadratic, max2xor_to_ising
from sat2ising.core.ranges import Ranges, energy_gap, headroom
from sat2ising.machines.device import Device
from sat2ising.support.arrays import Array, exact, largest, total
from sat2ising.support.errors import OptionError, Sat2IsingError

_WIDEST = 2**50  # beyond this, floats no longer hold every whole number that the stages pass through
_RANGES_TRIED = 5
_ROUND = "--round for an inexact one"
_SHRINKING = 0.95  # the factor by which a model is scaled down while its rounded couplers add up to too much


class NotWhole(Sat2IsingError):
    """The error when no exact integer model was found that the machine accepts. `--round` gives an inexact one."""


class RangeTooSmall(NotWhole):
    """The error for an integer term out of range. `needed` is an estimate, as other ranges may give another model."""

    def __init__(self, needed: int) -> None:
        super().__init__(f"an exact model in whole numbers needs a range of about ±{needed}")
        self.needed = needed


class SumsTooLarge(NotWhole):
    """The error when the integer couplers at some qubit add up to more than the chip allows."""

    def __init__(self, chip: str, allowed: Range) -> None:
        super().__init__(
            f"an exact model in whole numbers exceeds the sums of J that {chip} allows at a qubit, "
            f"{allowed[0]:g} to {allowed[1]:g}, which --j-range does not change"
        )


def with_remedy(refusal: NotWhole, build_with: Callable[..., object], is_native: bool) -> NotWhole:
    """Return the error with advice on the options that avoid it. Wider ranges or another embedder are tried first.

    `build_with` builds the model again with the options that it is given as keywords, and raises if that fails.
    `is_native` says that the user's options demand the native embedder.
    """
    cause: Sat2IsingError = refusal
    end = 0
    for _ in range(_RANGES_TRIED):
        if not isinstance(cause, RangeTooSmall):
            break
        end = cause.needed if cause.needed > end else 2 * end
        if end > _WIDEST:
            return NotWhole(f"{cause}: floats cannot hold that, so give {_ROUND}")
        try:
            build_with(h_range=(-end, end), j_range=(-end, end))
        except Sat2IsingError as error:
            cause = error
        else:
            ranges = f"--h-range -{end} {end} --j-range -{end} {end}"
            return NotWhole(f"an exact model in whole numbers needs the range ±{end}: give {ranges}, or {_ROUND}")
    if not isinstance(cause, NotWhole):
        return NotWhole(f"{refusal}, and with that range there is another obstacle: {cause}")
    if is_native:
        with suppress(Sat2IsingError):
            build_with(embedder="route", chains="equal")
            return NotWhole(f"{cause}: give --embedder route --chains equal, or {_ROUND}")
    return NotWhole(f"{cause}: give {_ROUND}")


def whole_range(allowed: Range) -> Range:
    """Return the range with its ends rounded inwards to integers. Raise unless it includes −1 and 1."""
    low, high = math.ceil(allowed[0]), math.floor(allowed[1])
    if not low or not high:
        raise OptionError(f"--integer needs ranges that hold -1 and 1, not {allowed[0]:g} {allowed[1]:g}")
    return float(max(low, -_WIDEST)), float(min(high, _WIDEST))


def common_step(terms: Max2Xor) -> int:
    """Return the greatest common divisor of the weights, or 1 if there are none."""
    return int(np.gcd.reduce(terms.weights, initial=0)) or 1


def within(terms: Max2Xor, ranges: Ranges, most_relays: float) -> Max2Xor:
    """Return the problem with the relays that bring every term, counted in steps, within these integer ranges.

    Raise `RangeTooSmall` if that takes more than `most_relays`, or if a term is too large for floats.
    """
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
    """Return how many relays each term needs, and the number of steps that one relay carries.

    Only biases are counted if `of_biases` is true, and otherwise only couplers.
    """
    low, high = ranges.h if of_biases else ranges.j
    load = int(min(-low, high, -ranges.j[0]))
    steps = exact(terms.weights // step)
    excess = np.maximum(np.maximum(steps - int(high), int(low) - steps), 0)
    return np.where((terms.u == 0) == of_biases, (excess + load - 1) // load, 0), load


def _relays_needed(terms: Max2Xor, ranges: Ranges, step: int) -> int:
    return sum(total(_relay_counts(terms, ranges, step, of_biases)[0]) for of_biases in (True, False))


def _least_range(terms: Max2Xor, step: int, most_relays: float) -> int:
    """Return the least R for which the ranges ±R need no more than `most_relays` relays."""
    low, high = 1, largest(terms.weights) // step
    while low < high:
        middle = (low + high) // 2
        if _relays_needed(terms, Ranges((-middle, middle), (-middle, middle)), step) <= most_relays:
            high = middle
        else:
            low = middle + 1
    return low


def in_steps(terms: Max2Xor, times: int = 1) -> tuple[Quadratic, float]:
    """Return the integer Ising model in which one step of the weights becomes `times`, and its scale."""
    scale = Fraction(2 * terms.denominator * times, common_step(terms))
    ising = max2xor_to_ising(terms, scale)
    return replace(ising, linear=np.rint(ising.linear), couplers=np.rint(ising.couplers)), float(scale)


def whole_scaled(terms: Max2Xor, ranges: Ranges) -> tuple[Quadratic, float]:
    """Return the largest integer multiple of a problem that fits the ranges, as an Ising model, and its scale.

    The problem must fit them at one unit per step, as `within` ensures.
    """
    times = energy_gap(terms, ranges) * common_step(terms) / (2 * terms.denominator)
    return in_steps(terms, max(math.floor(times), 1))


def least_whole(ising: Quadratic, unit: int = 1) -> tuple[Quadratic, int]:
    """Return the model with its nearly whole h and J rounded and divided by their gcd, and that divisor.

    For a model without terms the divisor is `unit`.
    """
    step = math.gcd(*map(round, [*ising.linear.tolist(), *ising.couplers.tolist()])) or unit
    linear, couplers = (np.rint(values / step) + 0.0 for values in (ising.linear, ising.couplers))
    return replace(ising, linear=linear, couplers=couplers, offset=ising.offset / step), step


def largest_multiple(
    least: Quadratic, most: float, qubits: Array, in_chain: Array, device: Device
) -> tuple[Quadratic, int]:
    """Return the largest whole multiple, up to `most`, of a whole model on a chip, and the multiplier.

    `most` must allow for the chip's limit on the sums of J. It may err upwards by a margin for rounding, since the
    ranges of h and J are tested exactly here.
    """
    limits = [
        headroom(least.linear, device.h_range),
        headroom(least.couplers[~in_chain], device.j_range),
        headroom(least.couplers[in_chain], device.extended_j_range),
    ]
    times = min([math.floor(most), *(math.floor(limit) for limit in limits if limit)])
    if not least.linear.any() and not least.couplers.any():
        times = max(times, 1)  # a constant fits every range
    if not times:
        if device.sum_range and not device.allows_sums(qubits, least):
            raise SumsTooLarge(device.name, device.sum_range)
        raise RangeTooSmall(round(np.abs(np.append(least.linear, least.couplers)).max()))
    linear, couplers = least.linear * times, least.couplers * times
    return replace(least, linear=linear, couplers=couplers, offset=least.offset * times), times


def rounded(model: Model, allows_sums: Callable[[Array, Quadratic], bool] | None = None) -> Model:
    """Round h and J to the nearest integers, in a model that was scaled to integer ranges. The result is not exact.

    Rounding can carry the sum of a qubit's couplers past a chip's limit, so the model shrinks until `allows_sums`.
    """
    factor = 1.0
    while True:
        ising = model.terms
        linear, couplers = np.rint(ising.linear * factor) + 0.0, np.rint(ising.couplers * factor)
        kept = couplers != 0
        ising = Quadratic(linear, ising.head[kept], ising.tail[kept], couplers[kept], ising.offset * factor)
        if allows_sums is None or allows_sums(model.ising.labels, ising):
            model = model.with_ising(proof=None) if model.placed else model
            return model.with_ising(terms=ising, scale=model.scale * factor, is_exact=False)
        factor *= _SHRINKING
