"""Bring a formula to the form that gadgets expect, keeping the weight of the clauses that each assignment falsifies."""

from dataclasses import replace

import numpy as np

from sat2ising.compiler.simplify.counts.normal_form import normal_counts
from sat2ising.core.formula import Formula
from sat2ising.core.trace import NO_TRACE, Trace, rows_of
from sat2ising.support.arrays import Array, lexical_order, offsets_of, ranges_from, run_starts, sort_with_order, sum_by


def normalize(formula: Formula, trace: Trace = NO_TRACE) -> Formula:
    """Return the formula in normal form: no clause has a variable twice, always holds, weighs 0 or repeats another.

    Literals keep their order. Empty clauses stay. Counting constraints come last, in their own normal form. Only they
    and repeated XORs need steps in the trace, since the checker normalizes what it reads itself.
    """
    formula = normal_counts(replace(formula, problem=None).select(formula.weights != 0), trace)
    if formula.limits is not None:
        return _normal_clauses(formula.select(~formula.is_count), trace).joined(formula.select(formula.is_count))
    return _normal_clauses(formula, trace)


def _normal_clauses(formula: Formula, trace: Trace) -> Formula:
    clean = _clean_or_clauses(formula.select(~formula.xor))
    if formula.xor.any():
        clean = clean.joined(_clean_xor_clauses(formula.select(formula.xor)))
    return _merge_repeats(clean, trace)


def _variable_keys(formula: Formula) -> Array:
    """Return a key for each literal. Keys are equal for the same variable in the same clause, and sort by clause."""
    keys = formula.owners()
    keys *= formula.num_variables + 1
    keys += np.abs(formula.literals)
    return keys


def _clean_or_clauses(formula: Formula) -> Formula:
    """Return OR clauses without their repeated literals, and drop the tautologies."""
    if run_starts(np.sort(_variable_keys(formula))).all():
        return formula
    keys, order = sort_with_order(2 * _variable_keys(formula) + (formula.literals < 0))
    first = run_starts(keys)
    tautology = np.zeros(len(formula), bool)
    tautology[formula.owners()[order[first & ~run_starts(keys >> 1)]]] = True
    keep = np.zeros(len(keys), bool)
    keep[order[first]] = True
    return formula.keep_literals(keep).select(~tautology)


def _clean_xor_clauses(formula: Formula) -> Formula:
    """Return XOR clauses in which repeated variables cancel in pairs, and only the first literal may be negated."""
    keys, order = sort_with_order(_variable_keys(formula))
    starts = np.flatnonzero(run_starts(keys))
    keep = np.zeros(len(keys), bool)
    keep[order[starts[np.diff(starts, append=len(keys)) % 2 == 1]]] = True
    negated = np.diff(offsets_of(formula.literals < 0)[formula.offsets]) % 2 == 1
    formula = formula.keep_literals(keep)
    literals, empty = np.abs(formula.literals), formula.widths == 0
    literals[formula.offsets[:-1][negated & ~empty]] *= -1
    return replace(formula, literals=literals, xor=~empty).select(~(negated & empty))


def in_sorted_order(formula: Formula) -> Formula:
    """Return OR clauses with the literals of each sorted by variable, and the clauses then sorted as lists are."""
    literals = formula.literals[sort_with_order(_variable_keys(formula))[1]]
    order = lexical_order(literals.astype(np.int64) + formula.num_variables + 1, formula.widths)
    widths = formula.widths[order]
    return replace(
        formula,
        literals=literals[ranges_from(formula.offsets[order], widths)],
        offsets=offsets_of(widths),
        weights=formula.weights[order],
        hard=formula.hard[order],
    )


def may_repeat(formula: Formula) -> Array:
    """Return a mask of the clauses that may have the same literals as another.

    It compares hashes, so it includes every such clause, and hardly any others.
    """
    mixed = formula.literals.astype(np.int64)
    for multiplier in (0x2545F4914F6CDD1D, 0x5851F42D4C957F2D):
        mixed *= multiplier
        mixed ^= mixed >> 29
    hashes = np.diff(offsets_of(mixed)[formula.offsets])
    ordered = np.sort(hashes)
    return np.isin(hashes, ordered[~run_starts(ordered)])


def _merge_repeats(formula: Formula, trace: Trace) -> Formula:
    """Merge equal clauses into the first of them. Only those that may repeat are compared literal by literal."""
    suspects = may_repeat(formula)
    if not suspects.any():
        return formula
    first = np.arange(len(formula))
    for width, chosen in formula.by_width(suspects):
        rows = np.column_stack([np.sort(formula.rows(chosen, width)), formula.hard[chosen], formula.xor[chosen]])
        whole_rows = np.ascontiguousarray(rows).view(f"V{rows.itemsize * (width + 2)}").ravel()
        _, index, inverse = np.unique(whole_rows, return_index=True, return_inverse=True)
        first[chosen] = chosen[index[inverse]]
    if trace:
        for row in rows_of(formula.select(formula.xor & formula.hard & (first != np.arange(len(formula))))):
            trace.replace([row], [])
    weights = sum_by(first, formula.weights, len(formula))
    return replace(formula, weights=weights).select(first == np.arange(len(formula)))
