"""Lower a pseudo-Boolean problem to clauses and hard counting constraints, with helper variables after its own.

An assignment of the problem's variables is feasible if and only if some values of the helpers satisfy the hard
constraints. The least weight that such values falsify is the assignment's cost, less `Problem.offset`. The `top` cost
is not encoded: `core/evaluate.py` applies it when it scores an answer.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from sat2ising.compiler.simplify.counts.counter import counter
from sat2ising.compiler.simplify.counts.templates import Piece, template_of
from sat2ising.compiler.simplify.counts.tightening import tightened
from sat2ising.compiler.simplify.plain_rows import plain_rows
from sat2ising.core.formula import Count, Formula
from sat2ising.core.problem import Constraint, Problem, Term
from sat2ising.core.trace import NO_TRACE, Action, Replacement, Row, Step, Trace, clause_rows
from sat2ising.support.arrays import exact, largest
from sat2ising.support.errors import Sat2IsingError, brief
from sat2ising.support.limits import LARGEST_VARIABLE

_HEAVIEST_COUNT = 2**30  # the largest sum of coefficients that the arrays hold; a larger count becomes adders at once
_WIDEST_SOFT = 1024  # the most literals that a squared penalty may have
_WIDEST_SPLIT = 3  # a negative term of more literals gets a helper

Product = tuple[int, ...]
Sum = tuple[tuple[Product, int], ...]


def as_formula(formula: Formula, maxsat: bool, weighted_counts: Sequence[tuple[int, Constraint]] = ()) -> Formula:
    """Return the formula for clauses as they were read, lowering any that the later stages cannot take directly.

    Those are clauses with negative weights, soft counts other than not-all-equal, and the `weighted_counts`, which are
    (clause number, constraint) pairs. If there are any, the result is lowered from a pseudo-Boolean problem. With
    `maxsat`, the clauses of an unweighted formula become soft first.
    """
    formula = formula.as_maxsat() if maxsat else formula
    is_odd = formula.weights < 0
    for count, chosen in formula.by_count():
        is_odd[chosen] |= ~formula.hard[chosen] & (not count.is_not_all_equal)
    given = dict(weighted_counts)
    is_odd[list(given)] = True
    if not is_odd.any():
        return formula
    constraints = []
    objective = []
    for clause in np.flatnonzero(is_odd).tolist():
        literals = formula.literals[formula.offsets[clause] : formula.offsets[clause + 1]].tolist()
        weight = None if formula.hard[clause] else int(formula.weights[clause])
        if not formula.is_count[clause]:
            objective.append(Term(weight or 0, tuple(-literal for literal in literals)))
            continue
        if weight is not None and weight < 0:
            raise Sat2IsingError(f"clause {clause + 1}: a count cannot have a negative weight")
        assert formula.limits is not None
        plain = Constraint(tuple(Term(1, (literal,)) for literal in literals), *formula.limits[clause].tolist())
        constraints.append(given.get(clause, plain)._replace(weight=weight, place=f"clause {clause + 1}"))
    # Counts that always hold take their places, so that the other clauses keep their numbers.
    chosen = np.flatnonzero(is_odd)
    base = replace(formula, weights=np.where(is_odd, 1, formula.weights), hard=formula.hard | is_odd)
    base = base.with_limits(chosen, np.column_stack([np.zeros_like(chosen), formula.widths[chosen]]))
    return lowered(Problem(base, tuple(constraints), tuple(objective)))


def as_maxsat(formula: Formula) -> Formula:
    """Return the formula with every constraint soft, at weight 1, unless it has weights or an objective already."""
    problem = formula.problem
    if formula.weighted or problem is None:
        return as_formula(formula, True)
    if problem.rewriting and (position := problem.rewriting.rests_on_constraints) is not None:
        name = brief(problem.rewriting.program.variables[position].name)
        raise Sat2IsingError(
            f"--maxsat lets constraints fail, and only they bound or define the variable {name}; "
            "make it an integer with both bounds"
        )
    base = as_formula(problem.base.as_maxsat(), False)
    constraints = tuple(  # the constraints that encode an integer stay hard
        row if problem.integers and not row.origin else row._replace(weight=1) for row in problem.constraints
    )
    if base.problem:
        return lowered(replace(base.problem, constraints=base.problem.constraints + constraints))
    return lowered(replace(problem, base=base, constraints=constraints))


def lowered(problem: Problem, keeps_soft_counts: bool = False) -> Formula:
    """Return the formula that encodes a pseudo-Boolean problem.

    With `keeps_soft_counts`, simple soft counts stay as they are, without helpers. No gadget gives a soft count its
    exact weight, so only a local search may ask for that.
    """
    lowering = _lowering_of(problem, keeps_soft_counts, NO_TRACE)
    if lowering.variables > LARGEST_VARIABLE:
        raise Sat2IsingError(f"with its helpers, the problem has more than {LARGEST_VARIABLE} variables")
    own = problem.base
    if own.limits is not None:
        own = own.select((own.limits[:, 0] != 0) | (own.limits[:, 1] < own.widths))
    return replace(own.joined(*lowering.formulas()), num_variables=lowering.variables, problem=problem)


def steps_of_lowering(problem: Problem) -> tuple[list[list[int]], list[Step]]:
    """Return a list [helper, *literals] for each product, and the proof steps from the problem to its lowered formula.

    In the proof, clauses first define each helper to equal its product. Those of them that lowering does not need are
    released as soon as the limits on each sum have been merged into one pair. At that point the helper still occurs in
    every constraint with the sign for which its clauses were chosen.
    """
    lowering = _lowering_of(problem, False, Trace())
    releases: list[Step] = []
    for product, helper in lowering.helpers.items():
        if (product, False) not in lowering.bound:
            releases.append(Action("release", [helper, *(-literal for literal in product)]))
        if (product, True) not in lowering.bound:
            releases += [Action("release", [-helper, literal]) for literal in product]
    products = [[helper, *product] for product, helper in lowering.helpers.items()]
    return products, [*lowering.first_steps.steps, *releases, *lowering.trace.steps]


def _lowering_of(problem: Problem, keeps_soft_counts: bool, trace: Trace) -> "_Lowering":
    rows, variables = plain_rows(problem)
    lowering = _Lowering(variables, keeps_soft_counts, trace)
    for term in problem.objective:
        lowering.add_cost(term)
    ranges: defaultdict[Sum, list[tuple[int, int]]] = defaultdict(list)
    for constraint in rows:
        terms, least, most = _normal(constraint)
        if constraint.weight is None:
            ranges[terms].append((least, most))
        elif constraint.weight:
            lowering.add_soft(*lowering.linear(terms, least, most), constraint.weight)
    for terms, limits in ranges.items():
        lowering.add_ranges(terms, limits)
    return lowering


def _product(literals: Iterable[int]) -> Product | None:
    """Return the distinct literals of a product, sorted by variable, or None if it has a literal and its negation."""
    distinct = set(literals)
    return None if any(-literal in distinct for literal in distinct) else tuple(sorted(distinct, key=abs))


def _normal(constraint: Constraint) -> tuple[Sum, int, int]:
    """Return a constraint's sum and limits in a normal form, so that constraints on the same sum can be merged.

    Like terms are added up and sorted, the first coefficient is positive, and a limit that is missing or looser than
    the sum's own range is moved to the end of that range.
    """
    coefficients: Counter[Product] = Counter()
    for coefficient, literals in constraint.terms:
        if (product := _product(literals)) is None:
            continue
        if len(product) == 1 and product[0] < 0:  # not x is 1 − x
            coefficients[()] += coefficient
            product, coefficient = (-product[0],), -coefficient
        coefficients[product] += coefficient
    constant = coefficients.pop((), 0)
    terms = sorted(pair for pair in coefficients.items() if pair[1])
    low, high = (sum(pick(coefficient, 0) for _, coefficient in terms) for pick in (min, max))
    least = low if constraint.least is None else max(constraint.least - constant, low)
    most = high if constraint.most is None else min(constraint.most - constant, high)
    if terms and terms[0][1] < 0:
        return tuple((product, -coefficient) for product, coefficient in terms), -most, -least
    return tuple(terms), least, most


def _digits_up_to(reach: int) -> list[int]:
    """Return the coefficients of slack bits whose subsets sum to each number from 0 to `reach`, and to no other."""
    digits = [2**place for place in range(reach.bit_length() - 1)]
    return [*digits, reach - sum(digits)] if reach else []


class _Lowering:
    """The clauses, counts and helper variables that a problem has been lowered to so far."""

    def __init__(self, variables: int, keeps_soft_counts: bool, trace: Trace) -> None:
        self.variables = variables
        self.trace = trace
        self.first_steps = trace.scratch()  # the steps before any clause that defines a helper is released
        self.keeps_soft_counts = keeps_soft_counts
        self.soft_pieces: list[Piece] = []
        self.piece_weights: list[int] = []
        self.hard: list[list[int]] = []
        self.soft: list[list[int]] = []
        self.weights: list[int] = []
        self.pieces: list[Piece] = []
        self.counters: list[Formula] = []
        self.helpers: dict[Product, int] = {}
        self.bound: set[tuple[Product, bool]] = set()  # (product, v) once its helper can be v only if the product is

    def _new_variable(self) -> int:
        self.variables += 1
        return self.variables

    def _literal_for(self, product: Product, gains_true: bool, gains_false: bool) -> int:
        """Return a literal that stands for a product: its only literal, or else a helper variable.

        Only the implications that are needed are added, as in the Plaisted-Greenbaum encoding. If a true helper could
        help to satisfy a constraint or lower the cost (`gains_true`), the helper implies the product. If a false one
        could (`gains_false`), the product implies the helper.
        """
        if len(product) == 1:
            return product[0]
        helper = self.helpers[product] = self.helpers.get(product) or self._new_variable()
        if gains_true and (product, True) not in self.bound:
            self.bound.add((product, True))
            self.hard += [[-helper, literal] for literal in product]
        if gains_false and (product, False) not in self.bound:
            self.bound.add((product, False))
            self.hard.append([helper, *(-literal for literal in product)])
        return helper

    def _add_clause(self, clause: list[int], weight: int) -> None:
        self.soft.append(clause)
        self.weights.append(weight)

    def add_cost(self, term: Term) -> None:
        """Add the soft clauses for one term of the objective.

        A negative coefficient is already counted in `Problem.offset`, so its size is charged where its product fails.
        """
        product, size = _product(term.literals), abs(term.coefficient)
        if not size or product == ():
            return
        if term.coefficient > 0:
            if product:
                self._add_clause([-literal for literal in product], size)
            return
        if product is None:
            clauses: list[list[int]] = [[]]
        elif len(product) > _WIDEST_SPLIT:
            clauses = [[self._literal_for(product, True, False)]]
        else:  # one clause for each literal, which fails if that is the first false one
            clauses = [[*(-before for before in product[:place]), literal] for place, literal in enumerate(product)]
        for clause in clauses:
            self._add_clause(clause, size)
        if self.trace and len(term.literals) > 1:
            self.first_steps.split(clause_rows([literal] for literal in term.literals), clause_rows(clauses), size)

    def linear(self, terms: Sum, least: int, most: int) -> tuple[list[int], Count]:
        """Return a sum of products with its limits as literals and a `Count`, whose coefficients are all positive."""
        low = sum(min(coefficient, 0) for _, coefficient in terms)
        masses = [abs(coefficient) for _, coefficient in terms]
        count = Count.weighing(masses, least - low, most - low)
        wants = (count.least > 0, count.most < count.total)  # whether a larger sum can help, and a smaller one
        literals = [
            self._literal_for(product, *wants) if coefficient > 0 else -self._literal_for(product, *wants[::-1])
            for product, coefficient in terms
        ]
        return literals, count

    def add_ranges(self, terms: Sum, limits: list[tuple[int, int]]) -> None:
        """Add all the hard limits on one sum as one constraint."""
        least, most = max(least for least, _ in limits), min(most for _, most in limits)
        literals, count = self.linear(terms, least, most)
        if self.trace and len(limits) > 1:
            shift, merged = count.least - least, Row(literals, count)
            parts = [Row(literals, count._replace(least=low + shift, most=high + shift)) for low, high in limits]
            self.first_steps.replace(parts, [merged], sums=[[(1, part), (-1, merged)] for part in parts])
        self.add_hard(literals, count)

    def add_hard(self, literals: list[int], count: Count) -> None:
        """Add a hard count, after tightening it. One whose coefficients are too large for the arrays becomes adders."""
        clauses, piece = tightened(literals, count, self.trace)
        self.hard += clauses
        if piece and piece[1].total <= _HEAVIEST_COUNT:
            self.pieces.append(piece)
        elif piece:
            steps = self.trace.scratch()
            template = counter(piece[1], of_cells=True, trace=steps)
            names = np.array(
                [0, *piece[0], *(self._new_variable() for _ in range(template.num_variables - len(piece[0])))]
            )
            self.trace.extend(steps, names[1:].tolist())
            named = names[np.abs(template.literals)] * np.sign(template.literals)
            self.counters.append(replace(template, literals=named.astype(np.int32), num_variables=largest(named)))

    def add_soft(self, literals: list[int], count: Count, weight: int) -> None:
        """Add a soft count, as hard constraints with a relaxation variable that costs the weight.

        Slack bits make up the amount by which the sum misses its limits, and each implies the relaxation variable (see
        `excuses.py`). A count that comes down to one clause needs neither.
        """
        clauses, piece = tightened(literals, count, self.trace, weight)
        if piece is None and len(clauses) <= 1:
            for clause in clauses:
                self._add_clause(clause, weight)
            return
        if self.keeps_soft_counts and piece and not clauses and not piece[1].masses and piece[1].width <= _WIDEST_SOFT:
            self.soft_pieces.append(piece)
            self.piece_weights.append(weight)
            return
        excuse = self._new_variable()
        self._add_clause([-excuse], weight)
        excused = [[*clause, excuse] for clause in clauses]
        step = Replacement(weight=weight, soft_added=[[Row([-excuse])]], otherwise=[Row([excuse])])
        if piece is None:
            self.hard += excused
            self.trace.add(step._replace(soft_removed=[clause_rows(clauses)], added=clause_rows(excused)))
            return
        kept, (_, least, most, _) = piece
        masses = list(piece[1].every_mass)
        raised = 0
        for sign, reach in ((1, least), (-1, piece[1].total - most)):
            for mass in _digits_up_to(reach):
                digit = self._new_variable()
                excused.append([-digit, excuse])
                kept = [*kept, sign * digit]
                masses.append(mass)
                raised += mass * (sign < 0)
        self.hard += excused
        with_digits = Count.weighing(masses, least + raised, most + raised)
        old, new = Row(*piece), Row(kept, with_digits)
        self.trace.add(
            step._replace(
                soft_removed=[[*clause_rows(clauses), old]],
                added=[*clause_rows(excused), new],
                sums=[[(1, old), (-1, new)]],
                otherwise=[*step.otherwise, new],
            )
        )
        self.add_hard(list(kept), with_digits)

    def formulas(self) -> list[Formula]:
        soft = template_of(0, self.soft, self.soft_pieces)
        soft = replace(soft, weights=exact(np.array(self.piece_weights + self.weights, object)), hard=~soft.hard)
        return [template_of(0, self.hard, self.pieces), *self.counters, soft]
