"""The normal form of counts: bounds on the same literals are merged, and trivial counts become plain clauses."""

from dataclasses import replace

import numpy as np

from sat2ising.compiler.simplify.counts.templates import rewritten, template_of
from sat2ising.compiler.simplify.counts.tightening import tightened
from sat2ising.core.formula import Count, Formula
from sat2ising.core.trace import NO_TRACE, Row, Trace, clause_rows
from sat2ising.support.arrays import Array, find, number_keys, ranks_within, sort_with_order


def normal_counts(formula: Formula, trace: Trace = NO_TRACE) -> Formula:
    """Return the formula with its counting constraints in normal form.

    Each count that is left can both hold and fail, and has no literal together with its negation.
    """
    if formula.limits is None:
        return formula
    if formula.masses is None:
        return rewritten(_merge_bounds(_cancel_opposites(formula), trace), _as_plain_clauses, trace)
    formula = rewritten(formula, _tightened, trace)
    return normal_counts(replace(formula.select(~formula.has_masses), masses=None), trace).joined(
        formula.select(formula.has_masses)
    )


def _tightened(count: Count, trace: Trace) -> Formula | None:
    """Return the template of a count with coefficients after tightening, or None for a count without any."""
    if not count.masses:
        return None
    clauses, piece = tightened(list(range(1, count.width + 1)), count, trace)
    return template_of(count.width, clauses, [piece] if piece else [])


def _cancel_opposites(formula: Formula) -> Formula:
    """Remove each pair of x and not x from the counts. Exactly one of the two holds, so both limits drop by 1."""
    assert formula.limits is not None
    places = np.flatnonzero(np.repeat(formula.is_count, formula.widths))
    owners = formula.owners()[places]
    literals = formula.literals[places]
    keys = 2 * (owners * (formula.num_variables + 1) + np.abs(literals)) + (literals < 0)
    distinct, numbers = number_keys(keys)
    repeats = np.bincount(numbers, minlength=len(distinct))
    partners, has_partner = find(distinct, distinct ^ 1)
    if not has_partner.any():
        return formula
    cancelled = np.where(has_partner, np.minimum(repeats, repeats[partners]), 0)
    dropped = sort_with_order(keys)[1][ranks_within(repeats) < np.repeat(cancelled, repeats)]
    keep = np.ones(len(formula.literals), bool)
    keep[places[dropped]] = False
    pairs = np.bincount(owners[dropped], minlength=len(formula)) // 2
    counts = np.flatnonzero(formula.is_count)
    return formula.keep_literals(keep).with_limits(counts, formula.limits[counts] - pairs[counts, None])


def _merge_bounds(formula: Formula, trace: Trace) -> Formula:
    """Merge the hard counts on the same literals into one count, with the tightest of their limits.

    A hard clause on those literals is merged too, as "at least one". So is a bound on the negations of all of them.
    """
    assert formula.limits is not None
    limits = formula.limits.copy()
    stays = np.ones(len(formula), bool)
    counted_widths = np.unique(formula.widths[formula.is_count & (formula.widths > 0)])
    for width, chosen in formula.by_width(formula.hard & ~formula.xor & np.isin(formula.widths, counted_widths)):
        is_count = formula.is_count[chosen]
        rows, is_turned = _canonical(formula.rows(chosen, width))
        own = _turned(np.where(is_count[:, None], limits[chosen], (1, width)), width, is_turned)
        _, first, groups = np.unique(rows.view(f"V{rows.itemsize * width}").ravel(), True, True)
        merged = np.tile((0, width), (len(first), 1))
        np.maximum.at(merged[:, 0], groups, own[:, 0])
        np.minimum.at(merged[:, 1], groups, own[:, 1])
        has_count = np.bincount(groups, is_count) > 0
        stays[chosen[has_count[groups]]] = False
        kept = first[has_count]
        stays[chosen[kept]] = True
        limits[chosen[kept]] = _turned(merged[has_count], width, is_turned[kept])
        for group in np.flatnonzero(has_count & (np.bincount(groups) > 1)).tolist() if trace else ():
            literals, members = rows[first[group]].tolist(), groups == group
            clauses = clause_rows(formula.rows(chosen, width)[members & ~is_count].tolist())
            counts = [Row(literals, Count(width, *bounds)) for bounds in own[members & is_count].tolist()]
            result = Row(literals, Count(width, *merged[group].tolist()))
            trace.replace([*clauses, *counts], [result], sums=[[(1, one), (-1, result)] for one in counts])
    return replace(formula, limits=limits).select(stays)


def _canonical(rows: Array) -> tuple[Array, Array]:
    """Sort each row by variable, and negate it if its first literal is negative.

    Return the rows, and a mask of those that were negated.
    """
    rows = np.take_along_axis(rows, np.argsort(np.abs(rows), axis=1), axis=1)
    is_turned = rows[:, 0] < 0
    return np.ascontiguousarray(np.where(is_turned[:, None], -rows, rows)), is_turned


def _turned(limits: Array, width: int, is_turned: Array) -> Array:
    """Return the (least, most) rows, converted to limits on the negated literals where `is_turned` is true."""
    return np.where(is_turned[:, None], width - limits[:, ::-1], limits)


def _as_plain_clauses(count: Count, trace: Trace) -> Formula | None:
    """Return a template of plain clauses if the count is as simple as that, or None if it should stay a count."""
    width, least, most, _ = count
    literals = range(1, width + 1)
    negations = range(-1, -width - 1, -1)
    if least > most:
        row = Row(literals, count)
        trace.replace([row], [Row([])], sums=[[(1, row), (-1, row)]])
        return template_of(width, [[]])
    if most == 0:
        return template_of(width, [[literal] for literal in negations])
    if least == width:
        return template_of(width, [[literal] for literal in literals])
    # Not-all-equal on two or three literals stays a count, which needs no auxiliary spin. A wider one becomes two
    # clauses, of which at most one fails.
    if least > 1 or most < width - 1 or (count.is_not_all_equal and width <= 3):
        return None
    clauses = [literals] if least == 1 else []
    return template_of(width, clauses if most == width else [*clauses, negations])
