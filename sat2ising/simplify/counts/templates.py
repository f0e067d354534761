"""Replace counting constraints by other constraints, all those of one kind at once."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace

import numpy as np

from sat2ising.core.formula import Count, Formula
from sat2ising.support.arrays import Array, exact, largest, offsets_of

Piece = tuple[Sequence[int], Count]  # a count, and its literals


def template_of(width: int, clauses: Iterable[Sequence[int]], pieces: Sequence[Piece] = ()) -> Formula:
    """Its variables 1 to `width` stand for a constraint's literals, and any others are new. The pieces come first."""
    formula = Formula.from_clauses([*(literals for literals, _ in pieces), *clauses])
    if any(count.masses for _, count in pieces):
        masses = [mass for _, count in pieces for mass in count.every_mass]
        formula = replace(formula, masses=np.append(masses, np.ones(len(formula.literals) - len(masses), np.int64)))
    formula = formula.with_limits(np.arange(len(pieces)), np.array([(count.least, count.most) for _, count in pieces]))
    return replace(formula, num_variables=max(width, formula.num_variables))


def rewritten(formula: Formula, template_for: Callable[[Count], Formula | None]) -> Formula:
    """A constraint with no template stays. Weights multiply, and new variables follow the old."""
    stays = np.ones(len(formula), bool)
    parts = []
    variables = formula.num_variables
    for count, chosen in formula.by_count():
        template = template_for(count)
        if template is not None:
            stays[chosen] = False
            parts.append(_instances(template, count.width, formula, chosen, variables))
            variables = parts[-1].num_variables
    return formula.select(stays).joined(*parts) if parts else formula


def _instances(template: Formula, width: int, formula: Formula, chosen: Array, variables: int) -> Formula:
    copies = len(chosen)
    helpers = template.num_variables - width
    new = variables + 1 + np.arange(copies * helpers).reshape(copies, helpers)
    table = np.column_stack([formula.rows(chosen, width), new])
    literals = table[:, np.abs(template.literals) - 1] * np.sign(template.literals)
    return Formula(
        num_variables=variables + new.size,
        literals=literals.ravel().astype(np.int32),
        offsets=offsets_of(np.tile(template.widths, copies)),
        weights=np.outer(exact(formula.weights[chosen], largest(template.weights)), template.weights).ravel(),
        hard=np.repeat(formula.hard[chosen], len(template)),
        xor=np.zeros(copies * len(template), bool),
        limits=None if template.limits is None else np.tile(template.limits, (copies, 1)),
        masses=None if template.masses is None else np.tile(template.masses, copies),
    )
