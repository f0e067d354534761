"""A formula's cost as a polynomial, for machines with terms of higher order."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from functools import lru_cache
from itertools import groupby
from typing import NamedTuple

import numpy as np

from sat2ising.compiler.cover.cover import Cover, cover
from sat2ising.compiler.reduce import reduce
from sat2ising.compiler.simplify.xors import chained
from sat2ising.core.formula import Formula
from sat2ising.core.model import Model
from sat2ising.core.quadratic import ising_to_qubo, max2xor_to_ising
from sat2ising.core.strategy import POLYNOMIALS, Rules
from sat2ising.support.arrays import Array, mapped
from sat2ising.support.errors import Sat2IsingError
from sat2ising.support.monitor import Silent

MOST_TERMS = 2_000_000  # before like terms are added up

Monomial = tuple[int, ...]  # positions in `labels`, in order
Factor = tuple[int, int, int]  # (a, b, position) for a + b·x[position]


class Polynomial(NamedTuple):
    """A polynomial over bits, where 1 is true, or over spins, where +1 is true. The empty monomial is the offset."""

    labels: Array
    # For each degree that occurs, from the lowest: a (terms, degree) matrix of positions, and the terms' coefficients.
    # Those are Python's own numbers, and none is 0.
    terms: list[tuple[Array, Array]]


def polynomial_of(model: Model, in_spins: bool) -> Polynomial:
    """Return a model's cost as a polynomial, over spins if `in_spins`, and otherwise over bits.

    If the model's options have a `degree`, the polynomial's least value over the auxiliary variables is the falsified
    weight. Otherwise it is the model's own quadratic energy.
    """
    degree = model.options.degree
    if degree and (model.placed or model.ising.field_spin is not None or not model.ising.is_exact):
        raise Sat2IsingError("--degree needs the formula, or a model that is not yet fitted to a machine")
    if degree is None or degree == 2:
        return _quadratic(model, in_spins)
    covered = polynomial_cover(model)
    formula = covered.formula
    pieces = list(_pieces(formula, degree))
    count = sum(_term_count(literals, is_xor, in_spins) for literals, is_xor, _ in pieces)
    if count > MOST_TERMS:
        size = f"{count}" if count < 10**15 else f"over 10^{len(str(count)) - 1}"
        raise Sat2IsingError(f"degree {degree} would take {size} terms, and the limit is {MOST_TERMS}: lower --degree")
    halvings = max((1 if is_xor else len(literals) * in_spins for literals, is_xor, _ in pieces), default=0)
    sums: Counter[Monomial] = Counter()
    for literals, is_xor, weight in pieces:
        sums.update(_cost(literals, is_xor, in_spins, weight << halvings))
    sums[()] += covered.offset << halvings
    denominator = covered.reduced.parts << halvings
    terms = []
    for _, group in groupby(sorted(sorted(filter(sums.get, sums)), key=len), len):
        monomials = list(group)
        values = [_number(Fraction(sums[monomial], denominator)) for monomial in monomials]
        terms.append((np.array(monomials, np.int64), np.array(values, object)))
    return Polynomial(covered.labels(formula.num_variables + links_needed(formula, degree)), terms)


@lru_cache(1)  # an export and its figures both need it
def polynomial_cover(model: Model) -> Cover:
    """Return the clauses and XORs of a model's polynomials, before they are cut to any degree."""
    simplification = replace(model.strategy.simplification, relaxes=model.decoder.weighting is not None)
    reduced = reduce(model.formula, simplification, Silent())
    if len(model.labels) and not len(reduced.variables):  # a file of version 3, whose decoder knows no such shortcut
        reduced = reduce(model.formula, replace(simplification, rules=Rules.NONE), Silent())
    return cover(reduced, POLYNOMIALS)


def polynomial_figures(model: Model, in_spins: bool = False) -> dict[str, int]:
    """Return the degree and size of a model's polynomial, for the report.

    A model with a `degree` is exported as that polynomial, so its own spins and gap do not describe the output.
    """
    labels, terms = polynomial_of(model, in_spins)
    degree = terms[-1][0].shape[1] if terms else 0
    count = sum(len(monomials) for monomials, _ in terms if monomials.size)
    return {"degree": degree, "polynomial_variables": len(labels), "polynomial_terms": count}


def links_needed(formula: Formula, degree: int) -> int:
    """Return the number of auxiliary variables that it takes to cut the constraints to at most `degree` literals.

    Each piece but the last shortens its constraint by degree − 2 literals.
    """
    return int(np.ceil(np.maximum(formula.widths - degree, 0) / (degree - 2)).sum())


def _pieces(formula: Formula, degree: int) -> Iterator[tuple[list[int], bool, int]]:
    """Yield the literals of each piece of each constraint, whether they are an XOR, and the weight."""
    last_variable = formula.num_variables
    for literals, is_xor, weight in zip(formula.clauses(), formula.xor.tolist(), formula.weights.tolist()):
        pieces = chained(literals, degree, last_variable)
        last_variable += len(pieces) - 1
        yield from ((piece, is_xor, weight) for piece in pieces)


def _term_count(literals: list[int], is_xor: bool, in_spins: bool) -> int:
    if is_xor:
        return 2 if in_spins else 1 << len(literals)
    return 1 << (len(literals) if in_spins else sum(literal > 0 for literal in literals))


def _cost(literals: list[int], is_xor: bool, in_spins: bool, weight: int) -> dict[Monomial, int]:
    """Return the polynomial that is `weight` where this clause or XOR fails, and 0 where it holds.

    To keep the coefficients whole, the weight must be divisible by 2 for an XOR, and by 2^k for a clause of k spins.
    """
    signs = [(1 if literal > 0 else -1, abs(literal) - 1) for literal in sorted(literals, key=abs)]
    if is_xor:  # it fails if the product of "+1 when false" over its literals is +1
        factors = [(0, -sign, at) if in_spins else (sign, -2 * sign, at) for sign, at in signs]
        terms = _expanded(factors, weight // 2)
        return terms | {(): terms.get((), 0) + weight // 2}
    if in_spins:
        return _expanded([(1, -sign, at) for sign, at in signs], weight >> len(literals))
    return _expanded([(int(sign > 0), -sign, at) for sign, at in signs], weight)


def _expanded(factors: list[Factor], weight: int) -> dict[Monomial, int]:
    """Multiply out `weight` times the product of the linear factors, and return each monomial's coefficient."""
    terms: dict[Monomial, int] = {(): weight}
    for constant, slope, position in factors:
        without = {monomial: value * constant for monomial, value in terms.items()} if constant else {}
        terms = without | {(*monomial, position): value * slope for monomial, value in terms.items()}
    return terms


def _number(value: Fraction | float) -> int | float:
    return int(value) if value == int(value) else float(value)


def _quadratic(model: Model, in_spins: bool) -> Polynomial:
    ising = max2xor_to_ising(model.ising.max2xor()) if model.options.degree else model.terms
    form = ising if in_spins else ising_to_qubo(ising)
    terms = []
    for monomials, values in (
        (np.zeros((1, 0), np.int64), np.array([form.offset], float)),
        (np.arange(len(form))[:, None], form.linear),
        (np.column_stack([form.head, form.tail]), form.couplers),
    ):
        if values.any():
            terms.append((monomials[values != 0], mapped(_number, values[values != 0])))
    return Polynomial(model.ising.labels, terms)
