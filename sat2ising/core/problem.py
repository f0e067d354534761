"""A pseudo-Boolean problem, as it was written. Answers are judged by this, and never by its clauses."""

import re
from collections import namedtuple
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from sat2ising.core.annotations import Origin
from sat2ising.core.formula import Formula
from sat2ising.core.integers import Integer
from sat2ising.core.program import INTEGER, Rewriting
from sat2ising.support.arrays import Array, exact, offsets_of, total
from sat2ising.support.decimals import Cost, cost_text, nearest_cost
from sat2ising.support.errors import printable

IMPLIES, IMPLIED_BY, EQUIVALENT = "==>", "<==", "<==>"
TILDES = "~\u02dc\u2053\u223c\u301c\uff5e"  # each of them negates a variable

_NEEDS_NO_QUOTES = re.compile(r"[^\W\d][\w.,'+\-#@$^\[\](){}]*")
# The checksum of format version 3 is taken over the printed form of just these fields.
_Version3Row = namedtuple("Constraint", ["terms", "least", "most", "weight", "place"])  # type: ignore[name-match]


class Term(NamedTuple):
    """A term of a sum, which adds its coefficient if all its literals hold. A term without literals is a constant."""

    coefficient: int
    literals: tuple[int, ...]


class Constraint(NamedTuple):
    """One constraint as it was written. If it is soft and fails, it costs its `weight`.

    Its comparison is true if the sum of the terms lies from `least` to `most`, where None means no limit. If
    `is_negated` is set, it is true outside those limits instead. Without an `arrow`, the comparison must be true. With
    one, the constraint is reified: it says `conditions arrow comparison`, where the conditions are literals that count
    as true if all of them are. Only a constraint that `is_plain` can be used as a row of a linear program.
    """

    terms: tuple[Term, ...]
    least: int | None
    most: int | None
    weight: int | None = None  # None if it is hard
    place: str = ""  # for messages, such as "line 7"
    is_negated: bool = False
    arrow: str = ""  # IMPLIES, IMPLIED_BY, EQUIVALENT, or none
    conditions: tuple[int, ...] = ()
    origin: Origin | None = None

    @property
    def is_plain(self) -> bool:
        """Return True if the constraint only says that its sum lies within its limits."""
        return not (self.is_negated or self.arrow)


class Sums(NamedTuple):
    """A problem's sums in arrays: each constraint's, then the objective, then each reified constraint's conditions.

    The conditions are a sum of one term, which is within its limits if they all hold.
    """

    absences: Formula  # for each term, a clause that holds if the term adds nothing: its negated literals
    coefficients: Array
    offsets: Array  # for each sum, the position of its first term
    least: Array
    most: Array
    is_negated: Array  # one flag for each constraint
    reified: Array  # the positions of the constraints that have an arrow
    arrows: Array  # the arrow of each reified constraint


@dataclass(frozen=True, eq=False)
class Problem:
    """A pseudo-Boolean problem: constraints on sums of terms, and an objective.

    The cost to minimise is the `objective`, plus the weights of the soft constraints and clauses that fail.
    An objective to maximise is held negated. An assignment that costs `top` or more is no solution.
    """

    base: Formula  # any ordinary clauses; it also has the number of variables, and of decimal places
    constraints: tuple[Constraint, ...]
    objective: tuple[Term, ...] = ()
    top: int | None = None
    maximizes: bool = False
    is_opb: bool = False  # if True, answers give variables by name rather than by number
    names: tuple[Hashable, ...] | None = None  # variable v is names[v - 1]; if None, they are x1, x2 and so on
    quotes_names: bool = False  # whether an answer puts odd names in double quotes, as OPB does
    preserved: tuple[int, ...] | None = None  # the variables that tell solutions apart, if the file lists them
    scip_scaling: tuple[Decimal, Decimal] | None = None  # the objective's scale and offset in SCIP's comments
    integers: tuple[Integer, ...] = ()  # in the order of their bits, which no answer names
    divisor: int = 1  # every cost is held times this number, so that one such as a third is whole
    rewriting: Rewriting | None = None  # the integer program as it was written, if this problem is not simply its bits
    # "SPIN" or "BINARY" for a QUBO, an Ising model or a graph. Its terms are then the soft clauses and XORs of `base`.
    vartype: str | None = None

    @property
    def size(self) -> int:
        """Return the number of the user's constraints. Those of a DIMACS file keep their places among its clauses."""
        if self.vartype:
            return int(np.count_nonzero(self.base.weights))
        if self.integers:  # the constraints that encode the integers have no origin
            return sum(row.origin is not None for row in self.constraints)
        return len(self.base) or len(self.constraints)

    @cached_property
    def offset(self) -> int:
        """Return a lower bound on the cost: the sum of the objective's constants and negative coefficients.

        An assignment costs this offset plus the weight that it falsifies in the lowered formula.
        """
        return sum(term.coefficient for term in self.objective if term.coefficient < 0 or not term.literals)

    def objective_at(self, weight: int) -> int:
        """Return the objective, with the user's sign, for an assignment that falsifies this weight once lowered."""
        return -(weight + self.offset) if self.maximizes else weight + self.offset

    def cost(self, weight: int) -> Cost:
        """Convert a sum of stored coefficients to the user's units."""
        return (
            self.base.cost(weight)
            if self.divisor == 1
            else nearest_cost(Fraction(self.base.cost(weight)) / self.divisor)
        )

    @property
    def false(self) -> int:
        return -1 if self.vartype == "SPIN" else 0

    def labels_of(self, spins: Sequence[int]) -> list[Hashable]:
        """Return the user's labels for the spins of a QUBO's model. Any further spin gets a new one."""
        names: Any = self.names or ()
        last = max(names, default=0) if set(map(type, names)) <= {int} else None
        beyond = range(1, max(spins, default=0) - len(names) + 1)
        labels = (*names, *(f"auxiliary {more}" if last is None else last + more for more in beyond))
        return [labels[spin - 1] for spin in spins]

    def name_of(self, variable: int) -> Hashable:
        return f"x{variable}" if self.names is None else self.names[variable - 1]

    def values_of(self, literals: Sequence[int]) -> dict[Hashable, Any]:
        """Return the user's variables by name, with their values, given a literal for each variable in order.

        An integer variable stands in the place of its bits. Without names, as in DIMACS, the keys are numbers.
        """
        values: dict[Hashable, int] = {}
        for one in self.columns:
            if isinstance(one, Integer):
                bits = literals[one.first - 1 : one.first - 1 + len(one.masses)]
                values[one.name] = one.least + sum(mass for mass, bit in zip(one.masses, bits) if bit > 0)
            else:
                values[self.name_of(one) if self.is_opb else one] = 1 if literals[one - 1] > 0 else self.false
        if self.rewriting is None:
            return values
        written = zip(self.rewriting.program.variables, self.rewriting.values_of(values))
        return {variable.name: nearest_cost(value) for variable, value in written}

    @cached_property
    def columns(self) -> Sequence[int | Integer]:
        """Return the user's variables in their order: the number of each binary one, and each integer one."""
        if not self.integers:
            return range(1, self.base.num_variables + 1)
        columns: list[int | Integer] = []
        start = 1
        for integer in self.integers:
            columns += range(start, integer.first)
            columns += [integer] if integer.row is None else []
            start = integer.variables.stop
        return [*columns, *range(start, self.base.num_variables + 1)]

    @cached_property
    def _all_names(self) -> list[Hashable]:
        """Return the names of the binary variables, then of the integers, and then of the substituted variables."""
        names = [*(self.names or ()), *(integer.name for integer in self.integers)]
        if self.rewriting:
            names += [self.rewriting.program.variables[position].name for position, _ in self.rewriting.definitions]
        return names

    @cached_property
    def _all_words(self) -> list[str]:
        """Return a distinct word for each of the `_all_names`. A label from Python may be anything."""
        if set(map(type, self._all_names)) == {int}:
            return list(map(str, self._all_names))
        words = [printable(str(name)) for name in self._all_names]
        if self.quotes_names:
            words = [f'"{word}"' if needs_quotes(word) else word for word in words]
        else:
            words = [re.sub(r"\s+|^[-~]|^$", "_", word) for word in words]
        return words if len(set(words)) == len(words) else [f"{word}#{at}" for at, word in enumerate(words, 1)]

    @cached_property
    def words(self) -> list[str]:
        """Return the `names` as an answer spells them."""
        return self._all_words[: len(self.names or ())]

    @cached_property
    def integer_words(self) -> dict[Hashable, str]:
        """Return the name of each of the `integers`, with its spelling in an answer."""
        return {integer.name: word for integer, word in zip(self.integers, self._all_words[len(self.words) :])}

    @cached_property
    def answer_columns(self) -> list[tuple[Hashable, str, bool]]:
        """Return each variable that an answer gives: its name, its spelling there, and whether it is binary."""
        words = dict(zip(self._all_names, self._all_words))
        if self.rewriting:
            variables = self.rewriting.program.variables
            return [(one.name, words[one.name], one[1:4] == (INTEGER, 0, 1)) for one in variables]
        return [
            (one.name, words[one.name], False)
            if isinstance(one, Integer)
            else (self.name_of(one), self.word_of(one), not self.vartype)
            for one in self.columns
        ]

    def answer_words(self, literals: Sequence[int]) -> list[str]:
        """Return the words of an answer, such as `-oak elm crates=3`, given a literal for each variable in order."""
        return [
            "-" * (not value) + word if is_binary else f"{word}={cost_text(value)}"
            for (_, word, is_binary), value in zip(self.answer_columns, self.values_of(literals).values())
        ]

    def word_of(self, variable: int) -> str:
        return f"x{variable}" if self.names is None else self.words[variable - 1]

    @property
    def later_facts(self) -> list[object]:
        """Return the facts for the checksum that format version 3 cannot hold. Most problems have none."""
        forms = [
            (position, row.is_negated, row.arrow, row.conditions)
            for position, row in enumerate(self.constraints)
            if not row.is_plain
        ]
        has_any = forms or self.quotes_names or self.preserved is not None
        integers = [(self.integer_words[one.name], *one[1:]) for one in self.integers]
        return [forms, self.quotes_names, self.preserved, *integers] if has_any or integers else []

    @property
    def facts(self) -> list[object]:
        """Return everything that answers depend on, for a checksum."""
        base = self.base
        arrays = (base.literals, base.offsets, base.weights, base.hard, base.xor, base.limits_table())
        if self.vartype:  # the formula has the same arrays
            return [self.vartype, self.objective, self.maximizes, self.words]
        rows = tuple(_Version3Row(*row[:5]) for row in self.constraints)
        own = [rows, self.objective, self.top, self.maximizes, self.is_opb, self.words]
        of_program = (
            [self.divisor, self.rewriting and self.rewriting.facts] if self.rewriting or self.divisor > 1 else []
        )
        return [*own, base.num_variables, *(array.tolist() for array in arrays), *self.later_facts, *of_program]

    @cached_property
    def sums(self) -> Sums:
        """Return all the problem's sums as arrays, so that many assignments can be evaluated at once."""
        reified = {position: row for position, row in enumerate(self.constraints) if row.arrow}
        rows = [*self.constraints, Constraint(self.objective, None, None)]
        rows += [Constraint((Term(1, row.conditions),), 1, None) for row in reified.values()]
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
            np.array([row.is_negated for row in self.constraints], bool),
            np.array(list(reified), np.int64),
            np.array([row.arrow for row in reified.values()], str),
        )


def needs_quotes(name: str) -> bool:
    """Return True if a name, written bare in an answer, might not read back as one word for one variable."""
    return not _NEEDS_NO_QUOTES.fullmatch(name)
