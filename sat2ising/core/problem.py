"""A pseudo-Boolean problem, as it was written. Answers are judged by this, and never by its clauses."""

import re
from collections.abc import Hashable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from sat2ising.core.formula import Formula
from sat2ising.support.arrays import Array, exact, offsets_of, total
from sat2ising.support.errors import printable


class Term(NamedTuple):
    """The coefficient counts if all the literals hold. Without any, it is a constant."""

    coefficient: int
    literals: tuple[int, ...]


class Constraint(NamedTuple):
    """The sum of the terms must lie within the limits that there are, or else `weight` is paid."""

    terms: tuple[Term, ...]
    least: int | None
    most: int | None
    weight: int | None = None  # None if it is hard
    place: str = ""  # for messages, such as "line 7"


class Sums(NamedTuple):
    """In arrays: the constraints, and then the objective, as one that always holds."""

    absences: Formula  # by term: a clause that holds if the term does not count
    coefficients: Array
    offsets: Array  # by sum: where its terms start
    least: Array
    most: Array


@dataclass(frozen=True, eq=False)
class Problem:
    """The cost to minimise is the `objective`, plus the weights of the soft constraints and clauses that fail.

    An objective to maximise is held negated. An assignment that costs `top` or more is no solution.
    """

    base: Formula  # any ordinary clauses; it also has the number of variables, and of decimal places
    constraints: tuple[Constraint, ...]
    objective: tuple[Term, ...] = ()
    top: int | None = None
    maximizes: bool = False
    is_opb: bool = False  # then answers name their variables
    names: tuple[Hashable, ...] | None = None  # by variable, from 1; without them, x1, x2 and so on

    @property
    def size(self) -> int:
        """A DIMACS file's constraints keep their places among its clauses."""
        return len(self.base) or len(self.constraints)

    @cached_property
    def offset(self) -> int:
        """No assignment costs less. The rest of a cost is the falsified weight of the lowered formula."""
        return sum(term.coefficient for term in self.objective if term.coefficient < 0 or not term.literals)

    def objective_at(self, weight: int) -> int:
        return -(weight + self.offset) if self.maximizes else weight + self.offset

    def name_of(self, variable: int) -> Hashable:
        return f"x{variable}" if self.names is None else self.names[variable - 1]

    @cached_property
    def words(self) -> list[str]:
        """The `names` as an answer spells them. A label from Python may be anything, and must become one word."""
        words = [re.sub(r"\s+|^[-~]|^$", "_", printable(str(name))) for name in self.names or ()]
        return words if len(set(words)) == len(words) else [f"{word}#{at}" for at, word in enumerate(words, 1)]

    def word_of(self, variable: int) -> str:
        return f"x{variable}" if self.names is None else self.words[variable - 1]

    @property
    def facts(self) -> list[object]:
        """For a checksum."""
        base = self.base
        arrays = (base.literals, base.offsets, base.weights, base.hard, base.xor, base.limits_table())
        own = [self.constraints, self.objective, self.top, self.maximizes, self.is_opb, self.words]
        return [*own, base.num_variables, *(array.tolist() for array in arrays)]

    @cached_property
    def sums(self) -> Sums:
        rows = [*self.constraints, Constraint(self.objective, None, None)]
        terms = [term for row in rows for term in row.terms]
        coefficients = np.array([term.coefficient for term in terms], object)
        beyond = total(np.abs(coefficients)) + 1
        least = [-beyond if row.least is None else row.least for row in rows]
        most = [beyond if row.most is None else row.most for row in rows]
        return Sums(
            Formula.from_clauses([-literal for literal in term.literals] for term in terms),
            exact(coefficients, len(terms) + 1),
            offsets_of(np.array([len(row.terms) for row in rows])),
            exact(np.array(least, object)),
            exact(np.array(most, object)),
        )
