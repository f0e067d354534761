"""Read formulas from Python objects: clauses, arrays, a dict of clause to weight, and PySAT's classes."""

import math
from collections.abc import Iterable, Iterator, Mapping, Set
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from numbers import Rational, Real
from typing import Any

import numpy as np

from sat2ising.compiler.simplify.pseudo_boolean import as_formula
from sat2ising.core.formula import HEAVIEST, Formula
from sat2ising.core.problem import Constraint, Term
from sat2ising.formats.formulas.named_objects import NEGATIONS, clauses_of_pysat, has_names, is_pysat_formula, numbered
from sat2ising.support.arrays import Array, offsets_of
from sat2ising.support.decimals import MOST_PLACES, in_last_place, places_of
from sat2ising.support.errors import Sat2IsingError, brief
from sat2ising.support.limits import LARGEST_VARIABLE

ACCEPTED = (
    "a formula is a path, an open file, DIMACS text, a list or array of clauses such as [[1, -2], [2]] or "
    "[['a', '-b']], a dict of clause to weight, PySAT's Formula, CNF, WCNF, CNFPlus or WCNFPlus, dimod's "
    "BinaryQuadraticModel or ConstrainedQuadraticModel, or a networkx graph"
)


def formula_from_object(source: Any, weights: Any = None, maxsat: bool = False) -> Formula:
    """Return the formula in a Python object of any kind that `ACCEPTED` lists, except files, text and CQMs.

    `weights` has a number for each clause, or None or infinity for a hard one.
    """
    is_wcnf = all(hasattr(source, name) for name in ("hard", "soft", "wght"))
    if weights is not None and (is_wcnf or isinstance(source, Mapping)):
        raise Sat2IsingError(f"this {type(source).__name__} has its own weights: leave out weights=")
    clauses = source
    annotations, declared = None, getattr(source, "nv", 0)  # PySAT's count of variables
    if is_pysat_formula(source):
        clauses, annotations, declared = clauses_of_pysat(source)
    elif is_wcnf:
        clauses = [*source.hard, *source.soft]
        weights = [*(None for _ in source.hard), *source.wght]
    elif hasattr(source, "atmosts"):
        clauses = source.clauses
    elif isinstance(source, Mapping):
        weights = list(source.values())
        _reject_qubo(source)
    elif weights is not None and isinstance(source, Set):
        raise Sat2IsingError("a set of clauses has no order for weights= to follow: give a dict of clause to weight")
    elif isinstance(source, np.ndarray):
        _reject_matrix(source)
    formula = _formula(clauses)
    annotations = annotations or formula.annotations
    if weights is not None:
        formula = _with_weights(formula, weights)
    weighted_counts = []
    if at_mosts := getattr(source, "atmosts", None) or getattr(source, "atms", None):
        counts = _counts(at_mosts)
        weighted_counts = [(len(formula) + number, one) for number, one in _weighted_counts(at_mosts, counts)]
        formula = formula.joined(counts)
    if isinstance(declared, int) and formula.num_variables < declared <= LARGEST_VARIABLE:
        formula = replace(formula, num_variables=declared)
    return as_formula(replace(formula, annotations=annotations), maxsat, weighted_counts)


def _reject_matrix(source: Array) -> None:
    """Raise for a square array that is symmetric or triangular, as a QUBO is and clauses hardly are."""
    if (
        source.ndim == 2
        and len(source) == source.shape[1] > 1
        and source.dtype.kind in "if"
        and (np.array_equal(source, source.T) or not np.tril(source, -1).any())
    ):
        raise Sat2IsingError('this array may be a QUBO: give `dimod.BQM(a, "BINARY")`, or `a.tolist()` for clauses')


def _reject_qubo(source: Mapping[Any, Any]) -> None:
    """Raise for a dict that is a QUBO as well as weighted clauses: it has only pairs, no negation and nothing hard."""
    if not source or not all(isinstance(key, tuple) and len(key) == 2 for key in source):
        return
    is_negated = any(str(label).startswith(tuple(NEGATIONS)) for pair in source for label in pair)
    if not is_negated and all(weight is not None and weight != math.inf for weight in source.values()):
        raise Sat2IsingError(
            "this dict may be a QUBO, or clauses with their weights: give `dimod.BQM.from_qubo(d)` "
            "for the first, and `list(d), weights=list(d.values())` for the second"
        )


def _counts(at_mosts: Any) -> Formula:
    """Return PySAT's at-most constraints as a formula of counting constraints.

    Each is [literals, bound] or [literals, bound, weights]. The weights are left to `_weighted_counts`.
    """
    bounds = []
    for number, at_most in enumerate(at_mosts, 1):
        if len(at_most) not in (2, 3):
            raise Sat2IsingError(f"constraint {number}: expected its literals, its bound, and perhaps their weights")
        bound = _whole(at_most[1])
        if bound is None:
            raise Sat2IsingError(f"constraint {number}: the bound {brief(at_most[1])} is not a whole number")
        bounds.append((0, max(-1, min(bound, LARGEST_VARIABLE))))
    formula = _formula([at_most[0] for at_most in at_mosts], "constraint")
    return formula.with_limits(np.arange(len(formula)), np.array(bounds))


def _weighted_counts(at_mosts: Any, counts: Formula) -> Iterator[tuple[int, Constraint]]:
    """Yield the index and the linear constraint of each at-most constraint that has a weight for each literal."""
    for number, (at_most, literals) in enumerate(zip(at_mosts, counts.clauses())):
        if len(at_most) == 3:
            sizes = [size for size in map(_whole, _items(at_most[2]) or ()) if size is not None]
            if not len(sizes) == len(literals) == len(at_most[2]):
                raise Sat2IsingError(f"constraint {number + 1}: each literal needs a whole number as its weight")
            terms = tuple(Term(size, (literal,)) for size, literal in zip(sizes, literals))
            yield number, Constraint(terms, None, _whole(at_most[1]))


def _items(value: Any) -> list[Any] | None:
    """Return the items of a collection as a list, or None if the value is no collection.

    Text, bytes and dicts count as none: they can be iterated, but not over what the caller means.
    """
    if hasattr(value, "__array__"):
        value = np.asarray(value).tolist()
    if isinstance(value, str | bytes | bytearray | memoryview | Mapping) or not isinstance(value, Iterable):
        return None
    return list(value)


def _formula(clauses: Any, kind: str = "clause") -> Formula:
    given = _items(list(clauses) if isinstance(clauses, Mapping) else clauses)
    if given is None:
        raise Sat2IsingError(f"{brief(clauses)} is not a formula: {ACCEPTED}")
    rows = []
    for number, clause in enumerate(given, 1):
        row = _items(clause)
        if row is None:
            raise Sat2IsingError(f"{kind} {number}: {brief(clause)} is not a list of literals: {ACCEPTED}")
        rows.append(row)
    if has_names(rows):
        # A set has no order of its own, and the numbers of the variables must not depend on Python's hashes.
        rows = [sorted(row, key=str) if isinstance(clause, Set) else row for clause, row in zip(given, rows)]
        if isinstance(clauses, Set):
            rows.sort(key=str)
        rows, annotations = numbered(rows, kind)
        return replace(Formula.from_clauses(rows), annotations=annotations)
    # Only where every clause ends in 0 is it sure that 0 closes them, and is not a variable.
    closed = all(row and _whole(row[-1]) == 0 for row in rows) and not any(isinstance(row, Set) for row in given)
    literals = []
    for number, row in enumerate(rows, 1):
        while closed and len(row) > 1 and _whole(row[-1]) == 0:
            row.pop()
        for value in row:
            literal = _whole(value)
            if not literal or abs(literal) > LARGEST_VARIABLE:
                expected = "literals are whole numbers from 1 up, or their negations"
                raise Sat2IsingError(f"{kind} {number}: {brief(value)} is not a literal: {expected}")
            literals.append(literal)
    offsets = offsets_of(np.array([len(row) for row in rows], int))
    return Formula.plain(max(map(abs, literals), default=0), np.array(literals, np.int32), offsets)


def _whole(value: object) -> int | None:
    if type(value) is int:
        return value
    if isinstance(value, np.integer) or (isinstance(value, float | np.floating) and float(value).is_integer()):
        return int(value)
    return None


def _with_weights(formula: Formula, weights: Any) -> Formula:
    if hasattr(weights, "__array__") and np.asarray(weights).dtype.kind == "f":
        weights = np.asarray(weights).astype(str).astype(float)  # a float32 prints shorter than its float64
    given = None if isinstance(weights, Set) else _items(weights)
    if given is None or len(given) != len(formula):
        raise Sat2IsingError(f"weights= must be a list with an entry for each of the {len(formula)} clauses")
    values = [_weight(weight, number) for number, weight in enumerate(given, 1)]
    counts, places = in_last_place([value or Fraction(0) for value in values])
    return formula.with_weights(np.array(counts, object), np.array([value is None for value in values], bool), places)


def _weight(weight: object, number: int) -> Fraction | None:
    """Return a weight as an exact fraction, or None for a hard clause. A float counts as the decimal it prints as."""
    is_number = isinstance(weight, Real | Decimal) and not isinstance(weight, bool) and weight == weight
    if weight is None or (is_number and weight == math.inf):
        return None
    if not is_number or weight == -math.inf:
        expected = "a weight is a number, or None for a hard clause"
        raise Sat2IsingError(f"clause {number}: {brief(weight)} is not a weight: {expected}")
    value = (
        Fraction(int(weight.numerator), int(weight.denominator))
        if isinstance(weight, Rational)
        else Fraction(str(weight))
    )
    if abs(value) > HEAVIEST or places_of(value) is None:
        expected = f"at most 2^63, with at most {MOST_PLACES} decimal places"
        raise Sat2IsingError(f"clause {number}: the weight {brief(weight)} must be {expected}")
    return value
