"""Replace counting constraints by other constraints, all those of one kind at once.

A *template* is a small formula that encodes one kind of count. Its variables 1 to `width` stand for the count's
literals, and any others are new in each copy.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace

import numpy as np

from sat2ising.core.formula import Count, Formula
from sat2ising.core.trace import NO_TRACE, Row, Trace, rows_of
from sat2ising.support.arrays import Array, exact, largest, offsets_of

Piece = tuple[Sequence[int], Count]  # a counting constraint: its literals, and its limits and coefficients


def template_of(width: int, clauses: Iterable[Sequence[int]], pieces: Sequence[Piece] = ()) -> Formula:
    """Return the template made of these counts (`pieces`), followed by these clauses.

    Its variables 1 to `width` stand for a constraint's literals, and any others are new.
    """
    formula = Formula.from_clauses([*(literals for literals, _ in pieces), *clauses])
    if any(count.masses for _, count in pieces):
        masses = [mass for _, count in pieces for mass in count.every_mass]
        formula = replace(formula, masses=np.append(masses, np.ones(len(formula.literals) - len(masses), np.int64)))
    formula = formula.with_limits(np.arange(len(pieces)), np.array([(count.least, count.most) for _, count in pieces]))
    return replace(formula, num_variables=max(width, formula.num_variables))


def rewritten(
    formula: Formula, template_for: Callable[[Count, Trace], Formula | None], trace: Trace = NO_TRACE
) -> Formula:
    """Replace each count by a copy of its template. A count stays if `template_for` returns None for it.

    The template's weights are multiplied by the count's weight, and new variables are numbered after the old ones.

    `template_for` writes the steps from a count to its template into the trace that it is given. It may write none, if
    the template has no new variables, and unit propagation or enumeration shows that it means the same.
    """
    stays = np.ones(len(formula), bool)
    parts = []
    variables = formula.num_variables
    for count, chosen in formula.by_count():
        steps = trace.scratch()
        template = template_for(count, steps)
        if template is None:
            continue
        stays[chosen] = False
        new = variables + 1 + np.arange(len(chosen) * (template.num_variables - count.width))
        table = np.column_stack([formula.rows(chosen, count.width), new.reshape(len(chosen), -1)])
        variables += len(new)
        parts.append(_instances(template, table, formula, chosen, variables))
        for clause, literals in zip(chosen.tolist(), table.tolist()) if trace else ():
            weight = None if formula.hard[clause] else int(formula.weights[clause])
            trace.extend(steps if steps.steps and weight is None else _one_step(count, template, weight), literals)
    return formula.select(stays).joined(*parts) if parts else formula


def _one_step(count: Count, template: Formula, weight: int | None) -> Trace:
    trace = Trace()
    trace.split([Row(range(1, count.width + 1), count)], rows_of(template), weight)
    return trace


def _instances(template: Formula, table: Array, formula: Formula, chosen: Array, variables: int) -> Formula:
    """Return a copy of the template for each chosen count. A row of `table` has the literals of one copy."""
    copies = len(chosen)
    literals = table[:, np.abs(template.literals) - 1] * np.sign(template.literals)
    return Formula(
        num_variables=variables,
        literals=literals.ravel().astype(np.int32),
        offsets=offsets_of(np.tile(template.widths, copies)),
        weights=np.outer(exact(formula.weights[chosen], largest(template.weights)), template.weights).ravel(),
        hard=np.repeat(formula.hard[chosen], len(template)),
        xor=np.zeros(copies * len(template), bool),
        limits=None if template.limits is None else np.tile(template.limits, (copies, 1)),
        masses=None if template.masses is None else np.tile(template.masses, copies),
    )
