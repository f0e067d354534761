"""Run the simplifications in order, and record how to undo them."""

from dataclasses import replace

import numpy as np

from sat2ising.compiler.cover.cells import clause_qubits
from sat2ising.compiler.cover.cuts import rewritten_by_cuts
from sat2ising.compiler.cover.gates import eliminate_for_fewer_spins
from sat2ising.compiler.cover.groups import find_groups
from sat2ising.compiler.simplify import relaxation
from sat2ising.compiler.simplify.counts.spelling import as_clauses, pairs_as_clauses
from sat2ising.compiler.simplify.entangled import WIDEST
from sat2ising.compiler.simplify.excuses import unread_helpers
from sat2ising.compiler.simplify.hard_weights import weigh_hard_clauses
from sat2ising.compiler.simplify.light import lightened
from sat2ising.compiler.simplify.normalize import normalize
from sat2ising.compiler.simplify.presolve import presolve
from sat2ising.compiler.simplify.presolve.clauses import Clause, ClauseDatabase, Rule
from sat2ising.compiler.simplify.presolve.elimination import eliminate_variables
from sat2ising.compiler.simplify.presolve.equivalences import substitute_equivalences
from sat2ising.compiler.simplify.presolve.pure import assign_pure_literals
from sat2ising.compiler.simplify.presolve.subsumption import subsume_and_strengthen
from sat2ising.compiler.simplify.presolve.units import propagate_units
from sat2ising.compiler.simplify.shifting import relaxed, tightened_bounds
from sat2ising.compiler.simplify.xors import without_xors
from sat2ising.core.decoder import Bounds
from sat2ising.core.formula import Formula
from sat2ising.core.reduced import Reduced
from sat2ising.core.strategy import Rules, Simplification
from sat2ising.core.trace import Trace
from sat2ising.support.monitor import Monitor, Silent

_NOTHING = Formula.from_clauses([])


def _eliminate_around_cells(clauses: ClauseDatabase) -> None:
    """Eliminate variables only where that saves qubits, and a cell's variable only if no clause takes its place."""
    formula = clauses.remaining()
    in_cells = {abs(literal) for group in find_groups(formula) for literal in group.literals}

    def pays(variable: int, before: list[Clause], after: list[Clause]) -> bool:
        qubits = [sum(clause_qubits(len(clause)) for clause in some) for some in (before, after)]
        return not after or (variable not in in_cells and qubits[1] <= qubits[0])

    eliminate_variables(clauses, pays)


_AFTER_UNITS = (substitute_equivalences, propagate_units, subsume_and_strengthen, propagate_units)
RULES: dict[Rules, tuple[Rule, ...]] = {
    Rules.CONSTANTS: (propagate_units, *_AFTER_UNITS),
    Rules.ALL: (propagate_units, assign_pure_literals, *_AFTER_UNITS, eliminate_for_fewer_spins),
    Rules.AROUND_CELLS: (propagate_units, *_AFTER_UNITS, assign_pure_literals, _eliminate_around_cells),
}


def reduce(source: Formula, simplification: Simplification, monitor: Monitor) -> Reduced:
    """Normalize and presolve a formula, number the variables that are left from 1, and give hard clauses penalties."""
    trace = Trace(simplification.is_traced)
    formula = normalize(source, trace)
    refuted = _plain_refutation(source) if _has_empty_hard_clause(formula) else None
    undo, has_cuts = _NOTHING, False
    if simplification.rules is not Rules.NONE:
        formula, undo, has_cuts = _presolved(formula, simplification, monitor, trace)
        if formula.limits is not None:  # some counts may now be on the same literals
            formula = normalize(formula, trace)
        if not refuted and _has_empty_hard_clause(formula):
            refuted = "a presolve conflict"
    variables = formula.variables
    formula = formula.compacted()
    reduced = Reduced(formula, variables, source, undo, Bounds(), trace, simplification, has_cuts)
    if formula.weighted:
        reduced = _weighed(reduced, source, monitor)
    elif not source.weighted and (simplification.hard_weight or simplification.is_light):
        monitor.warn("--hard-weight has no effect: the formula is not weighted")
    return replace(reduced, bounds=replace(reduced.bounds, refuted=refuted))


def _weighed(reduced: Reduced, source: Formula, monitor: Monitor) -> Reduced:
    """Give the hard constraints their penalties, and bound the optimum."""
    asked, steps = reduced.simplification, reduced.trace.scratch()
    # The clauses that define a soft constraint's auxiliary variables may have its own weight as their penalty, but a
    # certificate needs them to cost more.
    helpers = set() if asked.has_chains else unread_helpers(source, reduced.undo, reduced.variables)
    formula, bounds = weigh_hard_clauses(reduced.formula, asked.hard_weight, monitor, helpers, steps)
    is_open = bool(len(formula.literals)) and not _has_empty_hard_clause(formula)
    is_small = len(formula.literals) <= relaxation.LARGEST
    light, unrelaxed = None, None
    lighter = None
    if asked.is_light and is_open and (asked.has_chains or formula.hard.any()):  # else there is nothing to weigh
        rows = [row for some in relaxation.linear_rows(formula) for row in some] if is_small else []
        lighter = lightened(formula, rows)
    if lighter:
        if is_small:
            bounds = tightened_bounds(relaxation.Objective.of(formula), rows, bounds, steps)
        formula, light = lighter
    elif asked.relaxes and is_open and is_small:
        before = formula
        formula, bounds = relaxed(before, bounds, helpers, steps)
        unrelaxed = None if np.array_equal(formula.weights, before.weights) else before
    reduced.trace.extend(steps, reduced.variables.tolist())
    return replace(reduced, formula=formula, bounds=bounds, is_relaxed=asked.relaxes, light=light, unrelaxed=unrelaxed)


def reduced_for(source: Formula, simplification: Simplification, earlier: Reduced | None) -> Reduced:
    """Return the `earlier` result if it is that of this simplification. Otherwise simplify again, without warnings."""
    same = (earlier.simplification, replace(earlier.simplification, finds_cuts=earlier.has_cuts)) if earlier else ()
    return earlier if earlier and simplification in same else reduce(source, simplification, Silent())


def _presolved(
    formula: Formula, simplification: Simplification, monitor: Monitor, trace: Trace
) -> tuple[Formula, Formula, bool]:
    """Return what is left of a normalized formula, the undo stack, and whether any cut was made."""
    rules = RULES[simplification.rules]
    if simplification.rules is Rules.ALL:
        return *presolve(pairs_as_clauses(formula, trace), monitor, rules, trace), False
    monitor.show_progress("compile: looking for gates")
    formula, undo = _with_short_ones_spelt(formula, trace), _NOTHING
    if simplification.finds_cuts:
        formula, undo = rewritten_by_cuts(formula, trace)
    left, later_undo = presolve(formula, monitor, rules, trace)
    return left, undo.joined(later_undo), bool(len(undo))


def _with_short_ones_spelt(formula: Formula, trace: Trace) -> Formula:
    """Return the formula with clauses in place of the short hard XORs and counts, which could be or join cells."""
    is_short = formula.hard & ~formula.is_or & (formula.widths < WIDEST)
    if not is_short.any():
        return formula
    spelt = without_xors(as_clauses(formula.select(is_short), trace), WIDEST - 1, trace)
    return normalize(formula.select(~is_short).joined(spelt), trace)


def _plain_refutation(source: Formula) -> str:
    """Name what refutes a formula whose normal form has an empty hard clause."""
    if source.problem:
        return "constraints that cannot hold"
    is_plain = source.limits is None or _has_empty_hard_clause(source.select(~source.is_count))
    return "an empty clause" if is_plain else "bounds that no count can meet"


def _has_empty_hard_clause(formula: Formula) -> bool:
    return bool((formula.hard & (formula.widths == 0)).any())
