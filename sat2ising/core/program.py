"""An integer program in exact numbers, as the readers of LP, MPS and CQM give it."""

import math
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, NamedTuple

from sat2ising.core.annotations import Origin

INTEGER, SPIN, CONTINUOUS = "integer", "spin", "continuous"  # a binary variable is an integer from 0 to 1
UNBOUNDED = 2**53 - 1  # a bound of this size is no bound; dimod gives it to an integer variable without one
DOWN, UP = -1, 1  # the directions in which a variable can move

Number = int | Fraction
# A coefficient, and the positions of the variables that it multiplies. A constant has none.
Monomial = tuple[Number, tuple[int, ...]]

_PRINTED_ERROR = Fraction(1, 10**9)  # a continuous value in an answer may be rounded by this much


class Variable(NamedTuple):
    name: Hashable
    kind: str
    least: Number | None  # None if there is no bound
    most: Number | None
    line: int | None = None  # the line that first names the variable

    def as_binary(self) -> "Variable":
        """Return the variable as a binary one. Bounds that fix it at 0 or at 1 still hold."""
        most = 1 if self.most is None else min(self.most, 1)
        return self._replace(kind=INTEGER, least=max(self.least or 0, 0), most=most)

    def allows(self, value: Number) -> bool:
        is_of_its_kind = self.kind == CONTINUOUS or (value.denominator == 1 and (self.kind != SPIN or value != 0))
        return is_of_its_kind and not _beyond(value, self.least, self.most)


class Condition(NamedTuple):
    """The binary variable of an indicator constraint, and the value at which the constraint binds."""

    position: int
    value: bool
    is_equivalence: bool = False  # if True, the constraint must fail at the other value


class ProgramRow(NamedTuple):
    """A constraint: the sum of the terms must lie between `least` and `most`. A limit of None is no limit."""

    terms: list[Monomial]
    least: Number | None
    most: Number | None
    origin: Origin
    condition: Condition | None = None
    weight: Number | None = None  # a soft constraint costs this, times its violation to the `power`
    power: int = 1

    @property
    def always_binds(self) -> bool:
        return self.condition is None and self.weight is None

    def miss(self, values: Sequence[Number]) -> Number:
        """Return the amount by which these values of all the variables miss the constraint, or 0 if it holds."""
        miss = _beyond(value_of(self.terms, values), self.least, self.most)
        if self.condition is None or values[self.condition.position] == self.condition.value:
            return miss
        return int(self.condition.is_equivalence and not miss)


@dataclass
class Program:
    source: str | None  # the file's name, for messages
    variables: list[Variable]
    objective: list[Monomial]
    maximizes: bool
    rows: list[ProgramRow]

    @property
    def is_weighted(self) -> bool:
        """Return True if solutions have costs. PuLP writes an empty objective as a variable that is fixed at 0."""
        zeros = {at for at, one in enumerate(self.variables) if one[1:4] == (CONTINUOUS, 0, 0)}
        has_objective = any(size and zeros.isdisjoint(factors) for size, factors in self.objective)
        return has_objective or any(row.weight for row in self.rows)

    def cost(self, values: Sequence[Number]) -> Number:
        """Return the objective at these values of all the variables, with the costs of the soft constraints."""
        return value_of(self.objective, values) + sum(
            row.weight * row.miss(values) ** row.power for row in self.rows if row.weight
        )

    def at(self, line: int | None = None) -> str:
        """Return the start of a message about this line of the file, if there is a file."""
        return "" if self.source is None else f"{self.source}:{line}: " if line else f"{self.source}: "


@dataclass
class Rewriting:
    """The way back to a `program` that had continuous variables or lacked bounds, from the one that was compiled."""

    program: Program
    steps: dict[int, Number]  # by position, the continuous variables that became whole numbers of such a step
    definitions: list[tuple[int, list[Monomial]]]  # the others, each as a sum of those that were substituted later
    # The position of a variable that was bounded or substituted by the constraints, which must therefore stay hard.
    rests_on_constraints: int | None = None
    # The position of a variable without a cost, of whose equally good values only some were kept.
    has_lost_ties: int | None = None

    @property
    def facts(self) -> dict[str, Any]:
        """Return all that answers depend on but the names, with numbers as text. Files and checksums take this."""

        def text(number: Number | None) -> str | None:
            return None if number is None else str(number)

        def terms(own: list[Monomial]) -> list[Any]:
            return [[str(size), *factors] for size, factors in own]

        return {
            "variables": [[one.kind, text(one.least), text(one.most)] for one in self.program.variables],
            "objective": terms(self.program.objective),
            "rows": [
                [terms(row.terms), *map(text, (row.least, row.most, row.weight)), row.power, *(row.condition or ())]
                for row in self.program.rows
            ],
            "steps": [[position, str(step)] for position, step in self.steps.items()],
            "definitions": [[position, terms(own)] for position, own in self.definitions],
            "rests_on_constraints": self.rests_on_constraints,
            "has_lost_ties": self.has_lost_ties,
        }

    def values_of(self, compiled: Mapping[Hashable, int]) -> list[Number]:
        """Return the value of each of the program's variables, given those of the compiled program by name."""
        variables = self.program.variables
        return self.completed(
            {at: compiled[one.name] * self.steps.get(at, 1) for at, one in enumerate(variables) if one.name in compiled}
        )

    def completed(self, given: Mapping[int, Number]) -> list[Number]:
        """Return the value of each variable, given some by position. Only a substituted variable may be left out.

        A continuous value such as a third cannot be printed exactly, so one that is very close to it counts as it.
        """
        values = [given.get(position, 0) for position in range(len(self.program.variables))]
        for position, step in self.steps.items():
            values[position] = _meant(values[position], round(Fraction(values[position], step)) * step)
        for position, terms in reversed(self.definitions):
            _, _, least, most, _ = self.program.variables[position]
            value = value_of(terms, values)
            value = value if least is None else max(value, least)
            value = value if most is None else min(value, most)
            values[position] = _meant(given.get(position, value), value)
        return values


def _meant(printed: Number, exact: Number) -> Number:
    return exact if size_of(printed - exact) <= _PRINTED_ERROR else printed


def _beyond(value: Number, least: Number | None, most: Number | None) -> Number:
    return max(0, 0 if least is None else least - value, 0 if most is None else value - most)


def value_of(terms: list[Monomial], values: Sequence[Number]) -> Number:
    return sum(size * math.prod(values[position] for position in factors) for size, factors in terms)


def limits_of(relation: str, limit: Number | None) -> tuple[Number | None, Number | None]:
    """Return the lower and the upper limit of a sum that has the relation `<=`, `>=` or `==` to a number."""
    return None if relation == "<=" else limit, None if relation == ">=" else limit


def common_unit(numbers: Sequence[Number]) -> Fraction:
    """Return the largest number of which all these are whole multiples, or 1 if they are all 0."""
    return Fraction(math.gcd(*(one.numerator for one in numbers)) or 1, math.lcm(*(one.denominator for one in numbers)))


def added_up(terms: list[Monomial]) -> dict[tuple[int, ...], Number]:
    """Return the coefficient of each product in a sum, by its sorted variables. Terms that cancel are left out."""
    sums: dict[tuple[int, ...], Number] = {}
    for size, factors in terms:
        key = factors if len(factors) < 2 else tuple(sorted(factors))
        sums[key] = sums.get(key, 0) + size
    return {factors: size for factors, size in sums.items() if size}


def size_of(number: Number) -> Number:
    """Return the absolute value. Unlike `abs`, this keeps the type."""
    return number if number >= 0 else -number
