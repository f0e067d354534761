"""Expand ("spell out") counting constraints into OR clauses, for the stages that take no others."""

from dataclasses import replace

from sat2ising.compiler.simplify.counts.counter import counter
from sat2ising.compiler.simplify.counts.primes import clauses_of, few_clauses
from sat2ising.compiler.simplify.counts.templates import rewritten, template_of
from sat2ising.compiler.simplify.normalize import normalize
from sat2ising.core.formula import Count, Formula
from sat2ising.core.trace import NO_TRACE, Trace

_MOST_CLAUSES = 128
WIDEST_CELL = 4


def without_counts(formula: Formula, as_cells: bool = False, trace: Trace = NO_TRACE) -> Formula:
    """Return a normalized formula with its counts expanded into OR clauses, keeping its solutions.

    A count that is too large to expand directly becomes a counter first, whose new variables follow `num_variables`.
    With `as_cells`, that applies to every count that is too wide to be a cell.
    """
    if formula.limits is None:
        return formula
    counts = formula.select(formula.is_count)
    is_spelt = _may_be_cell if as_cells else _is_small
    small = rewritten(counts, lambda count, steps: None if is_spelt(count) else counter(count, as_cells, steps), trace)
    spelt = normalize(as_clauses(small, trace), trace)
    return replace(formula.select(~formula.is_count).joined(spelt), num_variables=small.num_variables)


def as_clauses(formula: Formula, trace: Trace = NO_TRACE) -> Formula:
    """Return the formula with each count replaced by a clause for each minimal set of literals that breaks a limit.

    This adds no variables.
    """
    return rewritten(formula, lambda count, _: _every_clause(count), trace)


def pairs_as_clauses(formula: Formula, trace: Trace = NO_TRACE) -> Formula:
    """Return a normalized formula with its small, hard "at most one" counts expanded into clauses.

    Presolve can do more with binary clauses than with counts.
    """
    if formula.limits is None:
        return formula
    counts = formula.is_count & formula.hard
    spelt = rewritten(
        formula.select(counts), lambda count, _: _every_clause(count) if _is_pairwise(count) else None, trace
    )
    return normalize(formula.select(~counts).joined(spelt), trace)


def suits_clauses(formula: Formula) -> bool:
    """Return True if no count grows much as clauses: each is a small "at most one", or a not-all-equal."""
    return all(_is_pairwise(count) or count.is_not_all_equal for count, _ in formula.by_count())


def _is_pairwise(count: Count) -> bool:
    """Return True for a small count without coefficients that allows at most one true literal, or one false one."""
    return not count.masses and _is_small(count) and (count.most == 1 or count.least == count.width - 1)


def _is_small(count: Count) -> bool:
    return few_clauses(count, _MOST_CLAUSES) is not None


def _may_be_cell(count: Count) -> bool:
    """Return True if a count is narrow enough to be a cell. With coefficients it may be a full adder, of 5 literals."""
    return count.width <= WIDEST_CELL + bool(count.masses)


def _every_clause(count: Count) -> Formula:
    return template_of(count.width, clauses_of(count))
