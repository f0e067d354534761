"""Spell counting constraints out as OR clauses, for the stages that take no others."""

from dataclasses import replace
from itertools import combinations
from math import comb

from sat2ising.core.formula import Count, Formula
from sat2ising.simplify.counts.counter import counter
from sat2ising.simplify.counts.templates import rewritten, template_of
from sat2ising.simplify.normalize import normalize

_WIDEST_SPELT = 16
_MOST_CLAUSES = 128
_WIDEST_CELL = 4


def without_counts(formula: Formula, as_cells: bool = False) -> Formula:
    """Of a normalized formula. It has the same solutions, over new variables that follow `num_variables`."""
    if formula.limits is None:
        return formula
    counts = formula.select(formula.is_count)
    is_spelt = (lambda count: count.width <= _WIDEST_CELL) if as_cells else _is_small
    small = rewritten(counts, lambda count: None if is_spelt(count) else counter(count, as_cells))
    spelt = normalize(as_clauses(small))
    return replace(formula.select(~formula.is_count).joined(spelt), num_variables=small.num_variables)


def as_clauses(formula: Formula) -> Formula:
    """With no new variables: a clause for each least set of literals that breaks a limit."""
    return rewritten(formula, _every_clause)


def pairs_as_clauses(formula: Formula) -> Formula:
    """Of a normalized formula: spell out "at most one", since presolve knows more about clauses of two."""
    if formula.limits is None:
        return formula
    counts = formula.is_count & formula.hard
    spelt = rewritten(formula.select(counts), lambda count: _every_clause(count) if _is_pairwise(count) else None)
    return normalize(formula.select(~counts).joined(spelt))


def suits_clauses(formula: Formula) -> bool:
    """Whether no count is much larger as clauses."""
    return all(_is_pairwise(count) or count.is_not_all_equal for count, _ in formula.by_count())


def _is_pairwise(count: Count) -> bool:
    return _is_small(count) and (count.most == 1 or count.least == count.width - 1)


def _is_small(count: Count) -> bool:
    width, least, most = count
    return width <= _WIDEST_SPELT and comb(width, most + 1) + comb(width, width - least + 1) <= _MOST_CLAUSES


def _every_clause(count: Count) -> Formula:
    width, least, most = count
    too_many = combinations(range(-1, -width - 1, -1), most + 1)
    too_few = combinations(range(1, width + 1), width - least + 1)
    return template_of(width, [*too_many, *too_few])
