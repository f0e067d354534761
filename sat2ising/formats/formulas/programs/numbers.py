"""Read numbers exactly, except for those that are plainly a simple fraction which was rounded.

A solver computes in floats and with a tolerance, so to it 0.333333333 is a third, and 0.30000000000000004 is 0.3.
Taken exactly, such a number would make a feasible program infeasible, or cut off its optimum.
"""

import math
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache

from sat2ising.core.program import Monomial, Number, Program, size_of
from sat2ising.support.errors import counted
from sat2ising.support.monitor import Monitor

NUMBER = r"(?:[0-9]{1,400}+(?:\.[0-9]{0,400}+)?+|\.[0-9]{1,400}+)(?:[eE][-+]?[0-9]{1,3}+)?+"
INFINITY = r"(?i:inf(?:inity)?)"

_ROUNDED_DIGITS = 6  # C prints as many by default; a number with fewer is meant as it stands
_TOLERATED_DIGITS = 9  # from here on even the last digit may be wrong, as in three times 0.333333333
_NOISY_DIGITS = 15  # from here on, the digits may be a float's noise
_CHANCE = Fraction(1, 10**4)  # about this share of arbitrary numbers come near a simple fraction by chance
_LARGEST_DENOMINATOR = 10**12  # the limit for all the fractions of one sum together
_DOUBTFUL = 10**11  # a decimal with a numerator so long was probably rounded, even if we cannot tell from what


@lru_cache(maxsize=2**12)
def exactly(text: str) -> Number:
    """Return the number that the text spells.

    A program that prints its floats with 17 digits writes 0.1 as 0.10000000000000001. That is read as 0.1.
    """
    value = Decimal(text)
    is_long = len(value.as_tuple().digits) == 17 and value != value.to_integral_value()
    if is_long and Decimal(f"{float(value):.17g}") == value:
        value = Decimal(repr(float(value)))
    return plainest(Fraction(value))


def plainest(number: Number) -> Number:
    """Return a whole number as an `int`, with which sums are many times faster."""
    return number.numerator if number.denominator == 1 else number


def as_decimal(number: Number) -> Decimal:
    return Decimal(number.numerator) / number.denominator


@lru_cache(maxsize=2**12)
def _without_noise(number: Number) -> Number:
    """Return the short decimal that a number is but for the last bits of a float, or else the number itself."""
    value = as_decimal(number)
    short = Decimal(f"{value:.14g}").normalize()
    is_noise = len(value.as_tuple().digits) >= _NOISY_DIGITS and len(short.as_tuple().digits) <= _TOLERATED_DIGITS
    return plainest(Fraction(short)) if is_noise and abs(short - value) < Decimal("1e-7") else number


@lru_cache(maxsize=2**12)
def _fraction_behind(number: Number) -> Number | None:
    """Return the simple fraction that a long number was rounded from, or None if there is none. A short one stays."""
    _, digits, exponent = as_decimal(number).as_tuple()
    if len(digits) < _ROUNDED_DIGITS or int(exponent) > -4:
        return number
    places = -int(exponent) - max(len(digits) - _NOISY_DIGITS, 0)
    error = Fraction(10) ** (int(min(len(digits), places) >= _TOLERATED_DIGITS) - places)
    near = Fraction(number).limit_denominator(max(math.isqrt(int(_CHANCE / error)), 1))
    return plainest(near) if size_of(near - number) < error <= _CHANCE else None


class _Restorer:
    def __init__(self) -> None:
        self.changes: list[tuple[int | None, Number, Number]] = []  # a line, a number in it, and what that means

    def meanings(self, numbers: list[Number | None], line: int | None) -> dict[Number, Number]:
        """Return what the rounded numbers among those of one sum stand for.

        A sum may hold exactly as it is written, so either all its long numbers become fractions, or none does.
        """
        clean = {one: _without_noise(one) for one in numbers if one is not None and one.denominator > 1}
        if not clean:
            return {}
        simple = {one: found for one, meant in clean.items() if (found := _fraction_behind(meant)) is not None}
        if len(simple) == len(clean) and math.lcm(*(one.denominator for one in simple.values())) < _LARGEST_DENOMINATOR:
            clean = simple
        meanings = {one: meant for one, meant in clean.items() if meant != one}
        self.changes += [(line, *pair) for pair in meanings.items()]
        return meanings


def with_simple_fractions(program: Program, monitor: Monitor) -> Program:
    """Return the program with each number that is plainly a rounded fraction replaced by that fraction."""
    restorer = _Restorer()

    def restored(terms: list[Monomial], meanings: dict[Number, Number]) -> list[Monomial]:
        return [(meanings.get(size, size), factors) for size, factors in terms]

    def limit(number: Number | None, meanings: dict[Number, Number]) -> Number | None:
        return None if number is None else meanings.get(number, number)

    objective = restored(program.objective, restorer.meanings([size for size, _ in program.objective], None))
    rows = list(program.rows)
    for position, row in enumerate(rows):
        if found := restorer.meanings([row.least, row.most, *(size for size, _ in row.terms)], row.origin.line):
            least, most = limit(row.least, found), limit(row.most, found)
            rows[position] = row._replace(terms=restored(row.terms, found), least=least, most=most)
    variables = list(program.variables)
    for position, one in enumerate(variables):
        if found := restorer.meanings([one.least], None) | restorer.meanings([one.most], None):
            variables[position] = one._replace(least=limit(one.least, found), most=limit(one.most, found))
    if restorer.changes:
        line, written, meant = restorer.changes[0]
        shown = as_decimal(meant) if Fraction(as_decimal(meant)) == meant else meant
        more = f"; likewise {counted(len(restorer.changes) - 1, 'more number')}" if restorer.changes[1:] else ""
        monitor.show_note(f"{program.at(line)}{as_decimal(written)} looks rounded, and is read as {shown}{more}")
    program = replace(program, variables=variables, objective=objective, rows=rows)
    _warn_of_doubtful_numbers(program, monitor)
    return program


def _warn_of_doubtful_numbers(program: Program, monitor: Monitor) -> None:
    """Warn of the first hard constraint that still has a number which looks rounded."""
    for row in program.rows:
        numbers = (row.least or 0, row.most or 0, *(size for size, _ in row.terms))
        if row.weight is None and any(one.denominator > 1 and abs(one.numerator) > _DOUBTFUL for one in numbers):
            monitor.warn(
                f"{program.at(row.origin.line)}{row.origin.subject} has a number that looks rounded. It is read "
                "exactly, without a solver's tolerance; if it stands for a fraction, multiply the constraint through"
            )
            return
