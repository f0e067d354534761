"""Turn an integer program into a pseudo-Boolean problem: integers become sums of bits, and numbers become whole.

The *miss* of a soft constraint is its violation: the amount by which its sum lies beyond one of its limits.
"""

import math
from collections import defaultdict
from collections.abc import Hashable, Iterable
from dataclasses import replace
from fractions import Fraction
from functools import reduce
from itertools import product

from sat2ising.core.formula import HEAVIEST, Formula
from sat2ising.core.integers import Integer
from sat2ising.core.options import ReadOptions
from sat2ising.core.problem import EQUIVALENT, IMPLIES, Constraint, Problem, Term
from sat2ising.core.program import (
    CONTINUOUS,
    SPIN,
    Condition,
    Monomial,
    Number,
    Program,
    ProgramRow,
    Variable,
    common_unit,
    size_of,
)
from sat2ising.formats.formulas.programs.encodings import Encoder, Encoding, best_encoding
from sat2ising.formats.formulas.programs.numbers import plainest
from sat2ising.formats.formulas.programs.text import row_text
from sat2ising.formats.formulas.scanner import over_limit
from sat2ising.support.decimals import MOST_PLACES, places_of
from sat2ising.support.errors import Sat2IsingError, brief

# A polynomial in the problem's binary variables. It maps the sorted variables of each product to its coefficient.
Polynomial = dict[tuple[int, ...], Number]


def problem_of(program: Program, options: ReadOptions, is_weighted: bool, encoder: Encoder = best_encoding) -> Problem:
    """Return the problem whose assignments are those of the program, each with the same cost.

    The program's integers must have both bounds, and its sums no continuous variable.
    """
    expansion = _Expansion(program, options, encoder)
    squared = {factors[0] for size, factors in program.objective if size and factors[1:] == factors[:1] != ()}
    for position, variable in enumerate(program.variables):
        expansion.add_variable(variable, position in squared)
    expansion.add_cost(expansion.expanded(program.objective), -1 if program.maximizes else 1)
    for row in program.rows:
        expansion.add_row(row)
    return expansion.problem(is_weighted)


def _times(one: Polynomial, other: Polynomial) -> Polynomial:
    result: defaultdict[tuple[int, ...], Number] = defaultdict(int)
    for (bits, size), (more, factor) in product(one.items(), other.items()):
        result[tuple(sorted({*bits, *more}))] += size * factor
    return result


def _linear(constant: int, bits: Iterable[int], masses: Iterable[int]) -> Polynomial:
    terms: Polynomial = {(): constant} if constant else {}
    terms.update(((bit,), mass) for bit, mass in zip(bits, masses))
    return terms


class _Expansion:
    def __init__(self, program: Program, options: ReadOptions, encoder: Encoder) -> None:
        self.program = program
        self.options = options
        self.encoder = encoder
        self.taken = {variable.name for variable in program.variables}
        self.names: list[Hashable] = []
        self.integers: list[Integer] = []
        self.sums: list[Polynomial] = []  # the value of each of the program's variables, and then of each miss
        self.squares: dict[int, Polynomial] = {}  # the squares that are linear in the bits, by position in `sums`
        self.constraints: list[Constraint] = []  # one for each row of the program
        self.rules: list[Constraint] = []  # the constraints that the encodings need
        self.cost: defaultdict[tuple[int, ...], Number] = defaultdict(int)
        self.terms = 0

    def add_variable(self, variable: Variable, is_squared: bool) -> None:
        if variable.kind == CONTINUOUS:
            self.sums.append({})
            return
        assert variable.least is not None and variable.most is not None
        least, most = math.ceil(variable.least), math.floor(variable.most)
        if variable.kind == SPIN and (least, most) != (-1, 1):
            least, most = least if least % 2 else least + 1, most if most % 2 else most - 1
        if least > most:
            self.rules.append(Constraint((), 1, None, None, f"the bounds of {brief(variable.name)}"))
        if (least, most) == (0, 1):
            self.names.append(variable.name)
            self.sums.append({(len(self.names),): 1})
        elif variable.kind == SPIN and least < most:
            self._add_integer(variable.name, -1, Encoding(2, (2,), ("up",)))
        else:
            self._add_integer(variable.name, least, self.encoder(max(most - least, 0), is_squared))

    def _add_integer(
        self, name: Hashable, least: int, encoding: Encoding, row: int | None = None, side: int = 0
    ) -> int:
        """Add an integer with its bits and the constraints of their encoding, and return its position in `sums`."""
        before = len(self.names)
        integer = Integer(name, least, least + encoding.span, before + 1, encoding.masses, row, side)
        self.integers.append(integer)
        self.names += [self._new_name(f"{name}.{mark}") for mark in encoding.marks]
        for rule in encoding.rules:
            terms = tuple(Term(size, (before + bit,)) for size, (bit,) in rule.terms)
            self.rules.append(rule._replace(terms=terms, place=f"the encoding of {brief(name)}"))
        if encoding.squares:
            masses = (square + 2 * least * mass for square, mass in zip(encoding.squares, encoding.masses))
            self.squares[len(self.sums)] = _linear(least**2, integer.variables, masses)
        self.sums.append(_linear(least, integer.variables, encoding.masses))
        return len(self.sums) - 1

    def _new_name(self, name: str) -> str:
        while name in self.taken:
            name += "'"
        self.taken.add(name)
        return name

    def expanded(self, terms: list[Monomial]) -> Polynomial:
        """Return a sum of the program's terms in bits, with like terms added up."""
        result: defaultdict[tuple[int, ...], Number] = defaultdict(int)
        for size, factors in terms:
            part: Polynomial = self.sums[factors[0]] if factors else {(): 1}
            if factors[1:] and factors[1:] == factors[:1] and factors[0] in self.squares:
                part = self.squares[factors[0]]
            elif factors[1:]:
                part = reduce(_times, (self.sums[position] for position in factors))
            self._count(len(part))
            for bits, factor in part.items():
                result[bits] += size if factor == 1 else size * factor
        return {bits: size for bits, size in result.items() if size}

    def _count(self, terms: int) -> None:
        self.terms += terms
        if self.terms > self.options.max_literals:
            raise Sat2IsingError(f"{self.program.at()}too many literals{over_limit(self.options, 'max_literals')}")

    def add_cost(self, polynomial: Polynomial, factor: Number) -> None:
        for bits, size in polynomial.items():
            self.cost[bits] += size if factor == 1 else size * factor

    def add_row(self, row: ProgramRow) -> None:
        """Add a constraint, multiplied through so that its numbers are whole."""
        polynomial = self.expanded(row.terms)
        constant = polynomial.pop((), 0)
        limits = [None if limit is None else limit - constant for limit in (row.least, row.most)]
        unit = plainest(common_unit([*polynomial.values(), *(limit for limit in limits if limit is not None)]))
        least, most = (None if limit is None else limit // unit for limit in limits)
        terms = tuple(Term(size.numerator if unit == 1 else size // unit, bits) for bits, size in polynomial.items())
        origin = row.origin._replace(text=row.origin.text or row_text(row, self.program.variables))
        place = f"line {origin.line}" if origin.line else f"the constraint {brief(origin.label)}"
        constraint = Constraint(terms, least, most, None, place, origin=origin)
        if row.condition:
            constraint = self._under_condition(constraint, row.condition)
        if row.weight is not None:
            constraint = self._softened(constraint, row.weight * unit**row.power, row.power)
        self.constraints.append(constraint)

    def _under_condition(self, constraint: Constraint, condition: Condition) -> Constraint:
        """Return the constraint as an indicator constraint."""
        position, value, is_equivalence = condition
        polynomial = self.sums[position]
        if not any(polynomial) and polynomial.get((), 0) == value:  # its bounds fix the variable
            return constraint
        if not any(polynomial):
            return (
                constraint._replace(is_negated=True) if is_equivalence else constraint._replace(least=None, most=None)
            )
        if list(polynomial.values()) != [1]:
            assert constraint.origin
            name = brief(self.program.variables[position].name)
            raise Sat2IsingError(f"{self.program.at(constraint.origin.line)}the indicator {name} is not binary")
        ((bit,),) = polynomial
        return constraint._replace(
            arrow=EQUIVALENT if is_equivalence else IMPLIES, conditions=(bit if value else -bit,)
        )

    def _softened(self, constraint: Constraint, weight: Number, power: int) -> Constraint:
        """Add the cost of a soft constraint, `weight` times its violation to the `power`. Return what must still hold.

        In general, the violation is a new integer variable that makes up the difference, and the objective pays for it.
        """
        terms, least, most = constraint[:3]
        low, high = (sum(pick(term.coefficient, 0) for term in terms) for pick in (min, max))
        sides = [(side, limit) for side, limit in ((1, most), (-1, least)) if limit is not None]
        for side, limit in sides:
            is_always_beyond = low >= limit if side > 0 else high <= limit
            if is_always_beyond or (power == 2 and least == most):  # then the cost is a polynomial in the bits
                miss: Polynomial = {bits: side * size for size, bits in (*terms, (-limit, ()))}
                self._count(len(miss) ** power)
                self.add_cost(_times(miss, miss) if power == 2 else miss, weight)
                return constraint._replace(least=None, most=None)
        for side, limit in sides:
            if (span := high - limit if side > 0 else limit - low) > 0:
                assert constraint.origin
                name = self._new_name(f"{constraint.origin.label}.{'over' if side > 0 else 'under'}")
                position = self._add_integer(name, 0, self.encoder(span, power == 2), len(self.constraints), side)
                self.add_cost(self.expanded([(1, (position,) * power)]), weight)
                terms += tuple(Term(-side * int(mass), bits) for bits, mass in self.sums[position].items())
        return constraint._replace(terms=terms)

    def problem(self, is_weighted: bool) -> Problem:
        program, options = self.program, self.options
        if len(self.names) > options.max_variables:
            raise Sat2IsingError(f"{program.at()}too many variables{over_limit(options, 'max_variables')}")
        cost = {bits: size for bits, size in self.cost.items() if size}
        denominator = math.lcm(*{size.denominator for size in cost.values()})
        divisor = denominator // math.gcd(denominator, 10 ** denominator.bit_length())  # what no decimal can hold
        places = places_of(Fraction(divisor, denominator))
        if places is None or divisor > 10**MOST_PLACES or any(size_of(size) > HEAVIEST for size in cost.values()):
            limits = f"be at most 2^63 in size, with at most {MOST_PLACES} decimal places"
            raise Sat2IsingError(f"{program.at()}each term of the objective must {limits}")
        base = replace(Formula.from_clauses([]), num_variables=len(self.names), weighted=is_weighted, decimals=places)
        return Problem(
            base,
            (*self.constraints, *self.rules),
            tuple(Term(int(size * divisor * 10**places), bits) for bits, size in cost.items()),
            maximizes=program.maximizes and is_weighted,
            is_opb=True,
            names=tuple(self.names),
            integers=tuple(self.integers),
            divisor=divisor,
        )
