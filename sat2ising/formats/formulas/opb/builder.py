"""Collect the statements of an OPB file into a `Problem`, with numbered variables and whole numbers."""

import math
from collections import Counter
from dataclasses import replace
from fractions import Fraction

from sat2ising.core.annotations import Origin
from sat2ising.core.formula import Formula
from sat2ising.core.options import ReadOptions
from sat2ising.core.problem import Constraint, Problem, Term, needs_quotes
from sat2ising.formats.formulas.opb.statement import Literal, Number, OpbStatement
from sat2ising.formats.formulas.opb.syntax import NUMBERED_NAME
from sat2ising.formats.formulas.scanner import over_limit
from sat2ising.support.decimals import places_of
from sat2ising.support.errors import Sat2IsingError
from sat2ising.support.text import shortened


class Builder:
    def __init__(self, name: str, options: ReadOptions) -> None:
        self.name = name
        self.options = options
        self.numbers: dict[str, int] = {}
        self.literals = 0
        self.constraints: list[Constraint] = []
        self.preserved: list[int] | None = None
        self.maximizes = False
        self.is_soft = False
        # Costs may have decimals. They become whole numbers at the end, when their last decimal place is known.
        self.objective: list[tuple[Number, tuple[int, ...]]] | None = None
        self.weights: dict[int, Number] = {}  # the weight of each soft constraint, keyed by its position
        self.top: Number | None = None

    @property
    def is_weighted(self) -> bool:
        return self.is_soft or self.objective is not None

    def add(self, statement: OpbStatement) -> None:
        if statement.kind == "constraint":
            self._add_constraint(statement)
        elif statement.kind == "preserved":
            self.preserved = [*(self.preserved or ()), *map(abs, self._numbered(statement.literals))]
        elif statement.kind == "soft":
            if self.is_weighted:
                problem = "'soft:' must come once, before any soft constraint, and not with an objective"
                raise self._error(statement, problem)
            self.is_soft, self.top = True, statement.bound
        else:
            if self.is_weighted:
                problem = "WBO has no objective beside its weights" if self.is_soft else "a second objective"
                raise self._error(statement, problem)
            self.maximizes = statement.kind == "max"
            self.objective = [(size, self._numbered(literals)) for size, literals in statement.terms]
        if max(self.literals, len(self.constraints)) > self.options.max_literals:
            raise self._error(statement, f"too many literals{over_limit(self.options, 'max_literals')}")
        if len(self.numbers) > self.options.max_variables:
            raise self._error(statement, f"too many variables{over_limit(self.options, 'max_variables')}")

    def _error(self, statement: OpbStatement, problem: str) -> Sat2IsingError:
        return Sat2IsingError(f"{self.name}:{statement.line}: {problem}")

    def _numbered(self, literals: list[Literal]) -> tuple[int, ...]:
        self.literals += len(literals)
        numbered = []
        for is_negated, name in literals:
            number = self.numbers.setdefault(name, len(self.numbers) + 1)
            numbered.append(-number if is_negated else number)
        return tuple(numbered)

    def _add_constraint(self, statement: OpbStatement) -> None:
        """Add a constraint, multiplied through so that its numbers are whole. Then `> 2` is the same as `>= 3`."""
        if statement.weight is not None:
            if self.objective is not None:
                raise self._error(statement, "the constraint has a weight of WBO, which has no objective")
            self.is_soft = True
            self.weights[len(self.constraints)] = statement.weight
        assert statement.bound is not None
        conditions = self._numbered(statement.literals)
        factor = math.lcm(statement.bound.denominator, *{size.denominator for size, _ in statement.terms})
        terms = tuple(Term(int(size * factor), self._numbered(literals)) for size, literals in statement.terms)
        bound, relation = int(statement.bound * factor), statement.relation
        least = None if relation in ("<=", "<") else bound + (relation == ">")
        most = None if relation in (">=", ">") else bound - (relation == "<")
        origin = Origin(len(self.constraints) + 1, statement.line, statement.label, shortened(statement.text))
        place = f"line {statement.line}"
        self.constraints.append(
            Constraint(terms, least, most, None, place, relation == "!=", statement.arrow, conditions, origin)
        )

    def uses(self) -> dict[str, int]:
        """Return how often each variable occurs, keyed by its name."""
        products = [term.literals for row in self.constraints for term in row.terms]
        products += [row.conditions for row in self.constraints]
        products += [literals for _, literals in self.objective or ()]
        counts = Counter(abs(literal) for literals in (*products, self.preserved or ()) for literal in literals)
        return {name: counts[number] for name, number in self.numbers.items()}

    def problem(self, declared_variables: int) -> Problem:
        costs = [*(size for size, _ in self.objective or ()), *self.weights.values(), self.top or 0]
        places = max((places_of(cost) or 0 for cost in costs if isinstance(cost, Fraction)), default=0)
        unit = 10**places
        sense = -1 if self.maximizes else 1
        constraints = self.constraints.copy()
        for position, weight in self.weights.items():
            constraints[position] = constraints[position]._replace(weight=int(weight * unit))
        base = Formula.from_clauses([])
        problem = Problem(
            replace(base, num_variables=len(self.numbers), weighted=self.is_weighted, decimals=places),
            tuple(constraints),
            tuple(Term(int(sense * size * unit), literals) for size, literals in self.objective or ()),
            None if self.top is None else int(self.top * unit),
            self.maximizes,
            is_opb=True,
            names=tuple(self.numbers),
            quotes_names=any(map(needs_quotes, self.numbers)),
            preserved=None if self.preserved is None else tuple(dict.fromkeys(self.preserved)),
        )
        if not all(map(NUMBERED_NAME.fullmatch, self.numbers)):
            return problem
        # With the competition's names, x7 is variable 7, and variables that are declared but unused get a value too.
        numbers = [0, *(int(name[1:]) for name in self.numbers)]
        size = max(declared_variables, len(self.numbers))
        return problem if max(numbers) > size else _renumbered(problem, numbers, size)


def _renumbered(problem: Problem, numbers: list[int], size: int) -> Problem:
    """Return the problem over `size` unnamed variables, in which variable v has become `numbers[v]`."""

    def renamed(literals: tuple[int, ...]) -> tuple[int, ...]:
        return tuple([numbers[one] if one > 0 else -numbers[-one] for one in literals])

    def renamed_terms(terms: tuple[Term, ...]) -> tuple[Term, ...]:
        return tuple([Term(coefficient, renamed(literals)) for coefficient, literals in terms])

    return replace(
        problem,
        base=replace(problem.base, num_variables=size),
        constraints=tuple(
            row._replace(terms=renamed_terms(row.terms), conditions=renamed(row.conditions))
            for row in problem.constraints
        ),
        objective=renamed_terms(problem.objective),
        names=None,
        preserved=problem.preserved and renamed(problem.preserved),
    )
