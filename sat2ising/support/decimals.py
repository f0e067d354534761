"""Decimal weights, held exactly as whole numbers of their last decimal place."""

import re
from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction

# A number without a sign, as programs print one: 2, 2.0, .25 or 1e2.
DECIMAL = rb"(?:\d{1,30}(?:\.\d{0,30})?|\.\d{1,30})(?:[eE][-+]?\d{1,3})?"
MOST_PLACES = 40

Cost = int | Decimal


def decimal_in(word: str) -> Decimal | None:
    """Return the number that a word spells, with or without a sign, or None if it spells none."""
    return Decimal(word) if re.fullmatch(rb"[-+]?" + DECIMAL, word.encode(errors="replace")) else None


def places_of(value: Fraction) -> int | None:
    """Return the number of decimal places that a number needs, or None if that is more than MOST_PLACES."""
    return next((places for places in range(MOST_PLACES + 1) if 10**places % value.denominator == 0), None)


def in_last_place(values: Sequence[Fraction]) -> tuple[list[int], int]:
    """Return the values as whole multiples of 10^−places, and the least `places` that allows it."""
    places = max((places_of(value) or 0 for value in values), default=0)
    return [int(value * 10**places) for value in values], places


def cost_of(count: int, places: int) -> Cost:
    """Return count × 10^−places, as an int if it is whole, and otherwise as a Decimal without trailing zeros."""
    while places and count % 10 == 0:
        count //= 10
        places -= 1
    return Decimal(f"{count}e-{places}") if places else count


def nearest_cost(value: int | Fraction) -> Cost:
    """Return a number as a cost. One that no decimal can hold, such as a third, is rounded to 13 places or more."""
    places = places_of(Fraction(value))
    places = 12 + len(str(value.denominator)) if places is None else places
    return cost_of(round(value * 10**places), places)


def cost_text(cost: Cost) -> str:
    """Return a cost as text, with every digit and no exponent."""
    return format(Decimal(cost), "f")


def cost_for_json(cost: Cost | None) -> int | float | str | None:
    """Return a cost as a JSON number, or as a string if a float would change its digits."""
    if not isinstance(cost, Decimal):
        return cost
    return float(cost) if Decimal(repr(float(cost))) == cost else cost_text(cost)
