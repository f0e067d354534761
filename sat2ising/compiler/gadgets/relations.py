"""Boolean relations on a few literals, as truth tables.

A row is an assignment: in row r, literal i has the value of bit i of r. Bit r of a truth table is set if the relation
holds in row r.
"""

import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations, permutations, product

import numpy as np

from sat2ising.support.arrays import Array
from sat2ising.support.errors import OptionError, excerpt


@dataclass(frozen=True)
class Relation:
    name: str
    size: int
    table: int
    meaning: str = ""

    def holds(self, row: int) -> bool:
        return bool(self.table >> row & 1)

    @cached_property
    def rows(self) -> Array:
        """Return the rows in which the relation holds."""
        return np.flatnonzero([self.holds(row) for row in range(2**self.size)])

    def table_on(self, literals: tuple[int, ...]) -> int:
        """Return the truth table, over the variables 1 to `size`, of the relation applied to these literals of them."""
        bits = (self.rows[:, None] >> np.arange(self.size) & 1) ^ (np.array(literals) < 0)
        return sum(1 << row for row in (bits @ 2 ** (np.abs(literals) - 1)).tolist())

    @cached_property
    def variants(self) -> dict[int, tuple[int, ...]]:
        """Return each truth table that permuting and negating the literals can give, with literals that give it."""
        orders = np.array(list(permutations(range(1, self.size + 1))))
        signs = np.array(list(product((1, -1), repeat=self.size)))
        literals = (signs[:, None] * orders).reshape(-1, self.size)
        bits = (self.rows[:, None, None] >> np.arange(self.size) & 1) ^ (literals < 0)
        rows = (bits * 2 ** (np.abs(literals) - 1)).sum(axis=2).astype(np.uint64)
        tables = (np.uint64(1) << rows).sum(axis=0)
        return dict(zip(tables[::-1].tolist(), map(tuple, literals[::-1].tolist())))

    def signs_for(self, order: tuple[int, ...]) -> tuple[int, ...] | None:
        """Return the variables in this order, with the fewest negations that leave the relation unchanged.

        Return None if no choice of signs does.
        """
        every = sorted(product((1, -1), repeat=self.size), key=lambda signs: signs.count(-1))
        tries = (tuple(sign * variable for sign, variable in zip(signs, order)) for signs in every)
        return next((literals for literals in tries if self.table_on(literals) == self.table), None)

    @cached_property
    def classes(self) -> tuple[int, ...]:
        """Return each literal's class: the first literal that it can be swapped with, if signs may change too."""
        leaders = list(range(self.size))
        for one, other in combinations(range(self.size), 2):
            order = list(range(1, self.size + 1))
            order[one], order[other] = order[other], order[one]
            if leaders[other] == other and self.signs_for(tuple(order)):
                leaders[other] = leaders[one]
        return tuple(leaders)

    @cached_property
    def clauses(self) -> list[tuple[int, ...]]:
        """Return the relation's prime implicates, as clauses over the variables 1 to `size`."""
        found: list[tuple[int, ...]] = []
        values = 2 * (self.rows[:, None] >> np.arange(self.size) & 1) - 1
        for signs in sorted(product((0, 1, -1), repeat=self.size), key=np.count_nonzero):
            clause = tuple(sign * variable for variable, sign in enumerate(signs, 1) if sign)
            if (values == signs).any(axis=1).all() and not any(set(shorter) <= set(clause) for shorter in found):
                found.append(clause)
        return found


def _relation(name: str, size: int, meaning: str, holds: Callable[..., bool]) -> Relation:
    table = sum(1 << row for row in range(2**size) if holds(*(row >> place & 1 for place in range(size))))
    return Relation(name, size, table, meaning)


# Each relation also stands for those that negating its literals gives: `and` is also OR, NAND and NOR.
# Fixing a literal to a constant leaves another of these relations, or short clauses.
RELATIONS = {
    relation.name: relation
    for relation in (
        _relation("and", 3, "x3 = x1 and x2", lambda a, b, out: out == a & b),
        _relation("xor-3", 3, "x1 + x2 + x3 is odd", lambda *x: sum(x) % 2 == 1),
        _relation("xor-4", 4, "x1 + ... + x4 is odd", lambda *x: sum(x) % 2 == 1),
        _relation("majority", 4, "x4 = most of x1, x2, x3", lambda a, b, c, out: out == (a + b + c >= 2)),
        _relation("multiplexer", 4, "x4 = x2 if x1, else x3", lambda pick, a, b, out: out == (a if pick else b)),
        _relation("half-adder", 4, "x1 + x2 = x3 + 2 x4", lambda a, b, s, k: a + b == s + 2 * k),
        _relation("full-adder", 5, "x1 + x2 + x3 = x4 + 2 x5", lambda a, b, c, s, k: a + b + c == s + 2 * k),
        _relation("1-in-3", 3, "exactly one holds", lambda *x: sum(x) == 1),
        _relation("1-in-4", 4, "exactly one holds", lambda *x: sum(x) == 1),
        _relation("2-in-4", 4, "exactly two hold", lambda *x: sum(x) == 2),
        _relation("nae-3", 3, "not all are equal", lambda *x: 0 < sum(x) < 3),
        _relation("nae-4", 4, "not all are equal", lambda *x: 0 < sum(x) < 4),
    )
}

WIDEST_RELATION = 6


def relation_of(text: str, size: int | None) -> Relation:
    """Return the relation that the text gives, by its name or as a truth table in hexadecimal."""
    if text in RELATIONS and size in (None, RELATIONS[text].size):
        return RELATIONS[text]
    if text in RELATIONS:
        raise OptionError(f"{text} has {RELATIONS[text].size} literals, not {size}")
    if not re.fullmatch("0x[0-9a-f]{1,16}", text, re.I):
        raise OptionError(f"unknown relation {excerpt(text)}: give {', '.join(RELATIONS)}, or a table such as 0x96")
    table = int(text, 16)
    if size is None or size > WIDEST_RELATION or not 0 < table < 2**2**size - 1:
        raise OptionError(
            f"the table {text} needs a k of up to {WIDEST_RELATION}, at which some rows hold and some fail"
        )
    known = (relation for relation in RELATIONS.values() if (relation.size, relation.table) == (size, table))
    return next(known, Relation(hex(table), size, table))
