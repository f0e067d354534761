"""The constraints that a model file's `formula` stands for, and those of its pseudo-Boolean `problem`."""

import math
from collections import Counter
from collections.abc import Iterator
from itertools import accumulate, count, pairwise
from typing import Any

from sat2ising.checker.constraints import Parity, Row, clause, constraint_of, sum_row
from sat2ising.checker.database import Database
from sat2ising.checker.refusal import literal, require, whole

_WORD = 2**31

Terms = list[tuple[int, frozenset[int]]]  # (coefficient, the literals of a product)


def read_formula(formula: Any) -> Database:
    """Return the clauses, XORs and counts of a formula, in the layout of docs/formats.md."""
    literals = [literal(one) for one in formula["literals"]]
    widths = [whole(width) for width in formula["widths"]]
    masses = [whole(mass) for mass in formula.get("masses", [1] * len(literals))]
    limits = [whole(limit) for limit in formula.get("limits", [-1, -1] * len(widths))]
    weights = [whole(weight) for weight in formula.get("weights", [1] * len(widths))]
    hard = set(formula["hard"] if "weights" in formula else range(len(widths)))
    xors = set(formula.get("xor", ()))
    sizes = {sum(widths), len(literals), len(masses)}, {2 * len(widths), len(limits), 2 * len(weights)}
    require(all(len(same) == 1 for same in sizes) and min(widths, default=0) >= 0, "its lists differ in length")
    require(all(abs(one) <= whole(formula["num_variables"]) for one in literals), "a literal is past its last variable")
    # The decoder holds these in 32 bits, and must not read another formula than the checker does.
    require(whole(formula["num_variables"]) < _WORD and min(masses, default=1) > 0, "a number is out of range")
    database = Database()
    for number, (start, end) in enumerate(pairwise(accumulate(widths, initial=0))):
        least, most = limits[2 * number : 2 * number + 2]
        if least >= 0:
            require(max(sum(masses[start:end]), least, abs(most)) < _WORD, f"the count {number + 1} is too large")
            row = sum_row(list(zip(literals[start:end], masses[start:end])), least, most)
        else:
            row = (Parity.of(literals[start:end]) if number in xors else clause(literals[start:end]),)
        _add(database, row, None if number in hard else weights[number])
    return database


def read_problem(formula: Any, products: Any) -> tuple[Database, set[int]]:
    """Return the constraints of a formula's pseudo-Boolean problem, and the variables that stand for products.

    `products` lists a new variable for each product, followed by its literals. Clauses define it to be the product.
    """
    problem = formula["problem"]
    base = problem["base"]
    is_alike = base.get("decimals", 0) == formula.get("decimals", 0) and ("weights" in base) == ("weights" in formula)
    require(is_alike and "problem" not in base, "its base has other units than the formula, or a problem of its own")
    database = read_formula(base)
    last = whole(base["num_variables"])

    def terms_in(written: Any) -> Terms:
        terms = [(whole(coefficient), frozenset(map(literal, factors))) for coefficient, *factors in written]
        require(all(abs(one) <= last for _, factors in terms for one in factors), "a literal is past its last variable")
        return terms

    for coefficient, factors in terms_in(problem["objective"]):
        if coefficient > 0 and factors:  # it is paid unless a factor is false
            database.soft.add(constraint_of((clause(-one for one in factors),)), coefficient)
        elif coefficient < 0:  # it is a constant gain, which is paid back unless all the factors are true
            database.soft.add(constraint_of(*((clause([one]),) for one in factors)), -coefficient)

    selectors = count(last + 1)
    negated = set(problem.get("negated", ()))
    reified = {position: rest for position, *rest in problem.get("reified", ())}
    positions = set(range(len(problem["constraints"])))
    require(negated | reified.keys() <= positions, "it negates or reifies a constraint that it does not have")
    sums = []
    for position, (written, least, most, weight, _) in enumerate(problem["constraints"]):
        terms = terms_in(written)
        least, most = (None if limit is None else whole(limit) for limit in (least, most))
        if position in negated or position in reified:
            arrow, *conditions = reified.get(position, ["==>"])
            terms_in([[1, *conditions]])
            cases = _cases(arrow, conditions, position in negated)
            sums += [(*one, weight) for one in _conditional_sums(terms, least, most, cases, selectors)]
        else:
            sums.append((terms, least, most, weight))

    variable_of = {frozenset(map(literal, factors)): literal(variable) for variable, *factors in products}
    variables = set(variable_of.values())
    is_new = len(variables) == len(products) and min(variables, default=math.inf) >= next(selectors)
    require(is_new, "the products do not each have a new variable")
    for terms, least, most, weight in sums:
        if weight is None or whole(weight):
            _add(database, _linear(terms, least, most, variable_of), None if weight is None else whole(weight))
    for factors, variable in variable_of.items():
        require(all(abs(one) <= last for one in factors), f"the product {variable} has an unknown factor")
        for literals in ([variable, *(-one for one in factors)], *([-variable, one] for one in factors)):
            # This is counted separately from an equal clause of the problem, so that releasing it leaves that one.
            database.hard.add(constraint_of((clause(literals),)))
    return database, variables


def _add(database: Database, row: Row, weight: int | None) -> None:
    if weight is None:
        database.add_hard(constraint_of(row))
    else:
        database.soft.add(constraint_of(row), weight)


def _linear(terms: Terms, least: int | None, most: int | None, variable_of: dict[frozenset[int], int]) -> Row:
    """Return the row of a sum in which each product of several literals is replaced by its variable."""
    coefficients: Counter[frozenset[int]] = Counter()
    for coefficient, factors in terms:
        if not any(-one in factors for one in factors):
            coefficients[factors] += coefficient
    constant = coefficients.pop(frozenset(), 0)
    pairs = [(min(one) if len(one) == 1 else variable_of[one], size) for one, size in coefficients.items() if size]
    return sum_row(pairs, None if least is None else least - constant, None if most is None else most - constant)


def _cases(arrow: str, conditions: list[int], is_negated: bool) -> list[tuple[list[int], bool]]:
    """Split a `!=` or reified constraint into cases that exclude each other.

    Each case is a list of literals, and a flag: if the literals all hold, the sum must lie outside its limits if the
    flag is True, and within them otherwise.
    """
    require(arrow in ("==>", "<==", "<==>"), "a constraint has an unknown arrow")
    cases = [] if arrow == "<==" else [(conditions, is_negated)]
    if arrow != "==>":
        cases += [([*conditions[:place], -one], not is_negated) for place, one in enumerate(conditions)]
    return cases


def _conditional_sums(
    terms: Terms, least: int | None, most: int | None, cases: list[tuple[list[int], bool]], selectors: Iterator[int]
) -> Iterator[tuple[Terms, int | None, int | None]]:
    """Yield plain sums that say what a `!=` or a reified constraint does. At most one of them fails at a time.

    A limit applies only under its conditions, because a false condition adds enough to the sum to meet the limit (the
    "big M" method). Where a sum may lie on either side of its limits, a new variable selects the side.
    """
    low, high = (sum(pick(coefficient, 0) for coefficient, _ in terms) for pick in (min, max))
    least, most = low if least is None else max(least, low), high if most is None else min(most, high)
    for conditions, is_outside in cases:
        if least > most:
            ranges = [] if is_outside else [(conditions, high + 1, high)]
        elif not is_outside:
            ranges = [(conditions, least, most)]
        elif least == low or most == high:
            ranges = [(conditions, most + 1, high) if least == low else (conditions, low, least - 1)]
        else:
            selector = next(selectors)
            ranges = [([*conditions, selector], most + 1, high), ([*conditions, -selector], low, least - 1)]
        for literals, start, end in ranges:
            if start > low:
                yield [*terms, *((start - low, frozenset([-one])) for one in literals)], start, None
            if end < high:
                yield [*terms, *((end - high, frozenset([-one])) for one in literals)], None, end
