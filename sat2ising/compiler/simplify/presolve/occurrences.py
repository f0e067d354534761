"""Occurrence lists: the clauses that contain each literal. They stay in arrays until a rule asks for them."""

from bisect import bisect_left
from collections.abc import Callable, Iterable
from functools import cached_property

import numpy as np

from sat2ising.core.formula import Formula
from sat2ising.core.max2xor import codes_of
from sat2ising.support.arrays import Array, sort_with_order

Clause = frozenset[int]


class Occurrences(dict[int, set[Clause]]):
    """A map from a literal to its clauses among the `chosen` ones of a formula. `load` turns numbers into clauses.

    A literal's set is built when it is first indexed, in the formula's order. So it iterates just as if it had been
    there from the start, and the result of presolve does not depend on when that happens.
    """

    def __init__(self, formula: Formula, chosen: Array, load: Callable[[Iterable[int]], list[Clause]]) -> None:
        self._formula = formula
        self._chosen = chosen
        self._load = load

    @cached_property
    def _index(self) -> tuple[memoryview, memoryview]:
        """Return the codes of all the literals in sorted order, and the number of the clause that contains each."""
        some = self._formula.select(self._chosen)
        codes, order = sort_with_order(codes_of(some.literals.astype(np.int64)))
        return codes.data, np.repeat(np.flatnonzero(self._chosen), some.widths)[order].data

    def __missing__(self, literal: int) -> set[Clause]:
        codes, numbers = self._index
        code = 2 * abs(literal) + (literal < 0)
        start = bisect_left(codes, code)
        self[literal] = found = set(self._load(numbers[start : bisect_left(codes, code + 1, start)]))
        return found
