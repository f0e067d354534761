"""A sparse counter: adders sum the literals into a binary number, which clauses then compare with the limits.

Each adder is a small counting constraint itself. Under an upper limit alone, an adder may overstate its sum by one.
That loses no solution, halves its terms, and lets an annealer change the sum by single flips. The constraints of the
higher binary places get larger penalties, or an annealer would rather break one of them than lower the count. If the
count has coefficients, all places get the same penalty, so that a large coefficient costs spins and never precision.
"""

from collections import deque
from dataclasses import replace

import numpy as np

from sat2ising.compiler.simplify.counts.templates import Piece, template_of
from sat2ising.core.formula import Count, Formula
from sat2ising.core.trace import NO_TRACE, Replacement, Row, Trace, rows_of

CARRY = 2  # the largest coefficient in an adder
_GROUP = 7  # in the highest place, where at most one input may be true, this many share one new variable


def counter(count: Count, of_cells: bool = False, trace: Trace = NO_TRACE) -> Formula:
    """Return a template (see `templates.py`) that encodes a count as adders and the clauses that compare their sum.

    It has about two new variables for each literal, or one for every six literals if the count is "at most one". A
    literal with a coefficient enters the sum at each binary place where that coefficient has a 1. With `of_cells`, the
    adders are exact and take at most three inputs, so that each can become a cell.
    """
    width, least, most, _ = count
    literals = list(range(1, width + 1))
    sums_false_ones = count.total - least < most  # because they make the smaller number
    if sums_false_ones:
        literals = [-literal for literal in literals]
        least, most = count.total - most, count.total - least
    adders = _Adders(width, is_exact=least > 0 or of_cells, group=3 if of_cells else _GROUP)
    digits = range(max(most, *count.every_mass).bit_length())
    bits = adders.sum_of([[one for one, mass in zip(literals, count.every_mass) if mass >> at & 1] for at in digits])
    clauses = []
    places = list(adders.places)  # the binary place of each adder, and then of each clause
    for place, bit in enumerate(bits):
        higher = list(enumerate(bits))[place + 1 :]
        not_above = [bit, *(other for at, other in higher if most >> at & 1)]
        if not most >> place & 1 and all(not_above):
            clauses.append([-one for one in not_above])
            places.append(place)
        if least >> place & 1:
            clauses.append([one for one in (bit, *(other for at, other in higher if not least >> at & 1)) if one])
            places.append(place)
    template = template_of(width, clauses, adders.pieces)
    if trace:
        trace.add(_step_to(template, Row(range(1, width + 1), count), -1 if sums_false_ones else 1, adders))
    return template if count.masses else replace(template, weights=np.maximum(np.array(places, np.int64), 1))


def _step_to(template: Formula, count: Row, sign: int, adders: "_Adders") -> Replacement:
    """Return the step from a count to its counter.

    The count, less each adder times the value of its place, leaves only the bits of the sum.
    """
    own = [Row(*piece) for piece in adders.pieces]
    # Adders that may overstate their sums hold in particular where they do not.
    exact = [Row(literals, limits._replace(least=limits.most)) for literals, limits in adders.pieces]
    versions = [own] if adders.is_exact else [own, exact]
    sums = [[(sign, count), *((-(2**place), row) for place, row in zip(adders.places, rows))] for rows in versions]
    return Replacement([count], rows_of(template), sums=sums, lemmas=[] if adders.is_exact else exact)


class _Adders:
    """A network of adders as it is built. `pieces` has each adder as a count, and `places` its binary place."""

    def __init__(self, variables: int, is_exact: bool, group: int) -> None:
        self.group = group
        self.variables = variables
        self.is_exact = is_exact
        self.pieces: list[Piece] = []
        self.places: list[int] = []

    def _new_variable(self) -> int:
        self.variables += 1
        return self.variables

    def sum_of(self, columns: list[list[int]]) -> list[int]:
        """Add adders that sum the columns, where a literal in `columns[p]` counts 2^p, and return the bits of the sum.

        The bits are literals, lowest first, with 0 for a bit that is never set. A sum that needs more places than there
        are columns breaks an adder.
        """
        bits = []
        carries: list[int] = []
        for place, own in enumerate(columns):
            column = deque([*own, *carries])
            carries = []
            is_last = place == len(columns) - 1
            while len(column) > 1:
                inputs = [column.popleft() for _ in range(min(self.group if is_last else 3, len(column)))]
                outputs = [self._new_variable() for _ in range(1 if is_last else 2)]
                # inputs = bit + 2·carry
                masses = [1] * len(inputs) + [1, 2][: len(outputs)]
                whole = 2 ** len(outputs) - 1
                count = Count.weighing(masses, whole if self.is_exact else whole - 1, whole)
                self.pieces.append(([*inputs, *(-output for output in outputs)], count))
                self.places.append(place)
                column.append(outputs[0])
                carries += outputs[1:]
            bits.append(column[0] if column else 0)
        return bits
