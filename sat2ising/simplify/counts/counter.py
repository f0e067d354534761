"""A sparse counter: adders sum the literals into a binary number, which clauses then compare with the limits.

Each adder is a small count itself. Under an upper limit alone, an adder may overstate its sum by one. That costs no
solution, halves its terms, and lets an annealer change the sum by single flips. The higher places weigh more,
or an annealer would rather break one of them than lower the count.
"""

from collections import deque
from dataclasses import replace

import numpy as np

from sat2ising.core.formula import Count, Formula
from sat2ising.simplify.counts.templates import Piece, template_of

_GROUP = 7  # literals of which at most one holds, under one new variable


def counter(count: Count, of_cells: bool = False) -> Formula:
    """A template with about two new variables for each literal, or a sixth of one for at most one.

    One that is made `of_cells` has exact adders, and groups of three.
    """
    width, least, most = count
    literals = list(range(1, width + 1))
    if width - least < most:  # the false literals make the smaller number
        literals = [-literal for literal in literals]
        least, most = width - most, width - least
    adders = _Adders(width, is_exact=least > 0 or of_cells, group=3 if of_cells else _GROUP)
    bits = adders.sum_of(literals, most.bit_length())
    clauses = []
    places = list(adders.places)  # of each adder, and then of each clause
    for place, bit in enumerate(bits):
        higher = list(enumerate(bits))[place + 1 :]
        if not most >> place & 1:
            clauses.append([-bit, *(-other for at, other in higher if most >> at & 1)])
            places.append(place)
        if least >> place & 1:
            clauses.append([bit, *(other for at, other in higher if not least >> at & 1)])
            places.append(place)
    return replace(template_of(width, clauses, adders.pieces), weights=np.maximum(np.array(places, np.int64), 1))


class _Adders:
    def __init__(self, variables: int, is_exact: bool, group: int) -> None:
        self.group = group
        self.variables = variables
        self.is_exact = is_exact
        self.pieces: list[Piece] = []
        self.places: list[int] = []

    def _new_variable(self) -> int:
        self.variables += 1
        return self.variables

    def sum_of(self, literals: list[int], places: int) -> list[int]:
        """Its bits, lowest first. A sum that needs more places breaks an adder."""
        bits = []
        column = deque(literals)
        for place in range(places - 1):
            carries: deque[int] = deque()
            while len(column) > 1:
                inputs = [column.popleft() for _ in range(min(3, len(column)))]
                bit = self._new_variable()
                carry = self._new_variable()
                # inputs = bit + 2·carry
                self.pieces.append(([*inputs, -bit, -carry, -carry], 3 if self.is_exact else 2, 3))
                self.places.append(place)
                column.append(bit)
                carries.append(carry)
            bits.append(column[0])
            column = carries
        while len(column) > 1:
            inputs = [column.popleft() for _ in range(min(self.group, len(column)))]
            bit = self._new_variable()
            self.pieces.append(([*inputs, -bit], 1 if self.is_exact else 0, 1))
            self.places.append(places - 1)
            column.append(bit)
        return [*bits, column[0]]
