"""Explain what takes the room in a model that does not fit: which kinds of constraint, and which variable.

A model's spins do not record the constraint that they came from, so a sample of each kind is compiled on its own.
"""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from sat2ising.answers.constraints import Constraints
from sat2ising.answers.reads import chain_name
from sat2ising.compiler.lower.compiler import compiled_plainly
from sat2ising.compiler.simplify.pseudo_boolean import lowered
from sat2ising.core.formula import Formula
from sat2ising.core.model import Model
from sat2ising.core.problem import Constraint, Problem
from sat2ising.core.strategy import Rules
from sat2ising.support.errors import NoRoom, counted

_MOST_KINDS = 12  # only this many kinds are compiled: those with the most literals
_LITERALS_SAMPLED = 3000  # the approximate size of each kind's sample
_NAMED = 3  # the most kinds that the message names
_EXACT_WIDTHS = 6  # wider constraints are pooled, from one power of two to the next


class _Kind(NamedTuple):
    title: str
    sample: Formula
    times: float  # how much larger the kind is than its sample


def with_what_takes_the_room(refusal: NoRoom, model: Model, left: Formula, on_chip: bool) -> NoRoom:
    """Return the error with remarks on the largest parts of the model inserted before its advice.

    `left` has the clauses that presolve left.
    """
    return NoRoom(refusal.cause, refusal.remedies, [*_remarks(model, left, on_chip)])


def _remarks(model: Model, left: Formula, on_chip: bool) -> Iterator[str]:
    """Yield remarks on what makes the model large.

    On a chip the couplers take the room, since each needs two chains to meet. Elsewhere the spins do.
    """
    if model.formula.is_quadratic:
        return
    is_own = model.ising.labels <= model.formula.own_variables
    if not on_chip and model.decoder.readers is None:
        yield f"{is_own.sum()} of its spins are variables, and {(~is_own).sum()} are auxiliaries"
    kinds = list(_kinds_of_rows(model.formula) if model.formula.problem else _kinds_of_clauses(left))
    sizes = [_size(kind.sample, model, on_chip) * kind.times for kind in kinds]
    largest = sorted(zip(sizes, (kind.title for kind in kinds)), reverse=True)[:_NAMED]
    if parts := [f"{size / sum(sizes):.0%} to {title}" for size, title in largest if size > 0.05 * sum(sizes)]:
        listed = " and ".join(filter(None, [", ".join(parts[:-1]), parts[-1]]))
        yield f"of its {'couplers' if on_chip else 'auxiliaries'}, about {listed.replace(' to ', ' are due to ', 1)}"
    if on_chip and is_own.any():
        degrees = np.bincount(np.append(model.terms.head, model.terms.tail), minlength=len(is_own)) * is_own
        name = chain_name(model, int(model.ising.labels[degrees.argmax()]))[0]
        yield f"the busiest variable, {name}, has {counted(int(degrees.max()), 'coupler')}"


def _size(sample: Formula, model: Model, on_chip: bool) -> int:
    """Compile a sample of constraints as the model was, but without simplifying, and return its size.

    The size is the number of couplers on a chip, and otherwise the number of auxiliary spins.
    """
    alone = compiled_plainly(sample, model.strategy, Rules.NONE)
    return len(alone.terms.couplers) if on_chip else int((alone.labels > sample.own_variables).sum())


def _width_class(width: int) -> int:
    return width if width <= _EXACT_WIDTHS else 1 << (width - 1).bit_length()


def _span(least: int, most: int, noun: str) -> str:
    return counted(most, noun) if least == most else f"{least} to {most} {noun}s"


def _kinds_of_clauses(formula: Formula) -> Iterator[_Kind]:
    """Yield a kind for the clauses, for the XORs and for the counting constraints of each class of widths."""
    widths = formula.widths
    classes = np.array([_width_class(width) for width in range(int(widths.max(initial=0)) + 1)])
    keys = 3 * classes[widths] + formula.xor + 2 * formula.is_count
    literals = np.bincount(keys, widths)
    for key in np.argsort(-literals)[: min(_MOST_KINDS, np.count_nonzero(literals))].tolist():
        members = np.flatnonzero(keys == key)
        chosen = members[: max(1, int(len(members) * _LITERALS_SAMPLED / literals[key]))]
        sample = formula.select(np.isin(np.arange(len(formula)), chosen))
        span = _span(int(widths[members].min()), int(widths[members].max()), "literal")
        title = f"{counted(len(members), ('clause', 'XOR', 'count')[key % 3])} of {span}"
        yield _Kind(title, sample, literals[key] / len(sample.literals))


def _kinds_of_rows(formula: Formula) -> Iterator[_Kind]:
    """Yield the kinds in a pseudo-Boolean problem: groups of its constraints, its objective, and its plain clauses.

    Constraints are grouped if their labels differ only in digits and they have the same form: the class of their width,
    whether they are equalities, and whether their coefficients differ in size.
    """
    problem = formula.problem
    assert problem
    constraints, base = Constraints(formula), problem.base
    nothing = replace(Formula.from_clauses([]), num_variables=base.num_variables, weighted=base.weighted)
    groups: defaultdict[object, list[tuple[int, Constraint]]] = defaultdict(list)
    for position, row in zip(constraints.positions.tolist(), problem.constraints):
        label = row.origin.label if row.origin else None
        has_masses = len({abs(term.coefficient) for term in row.terms}) > 1
        shape = (_width_class(len(row.terms)), row.least == row.most, has_masses)
        groups[re.sub(r"\d+", "", label or ""), shape].append((position, row))

    def terms_in(group: list[tuple[int, Constraint]]) -> int:
        return sum(len(row.terms) + 1 for _, row in group)

    for group in sorted(groups.values(), key=terms_in, reverse=True)[:_MOST_KINDS]:
        chosen = group[: max(1, len(group) * _LITERALS_SAMPLED // terms_in(group))]
        sample = lowered(Problem(nothing, tuple(row for _, row in chosen)))
        first, widths = constraints.describe(group[0][0]), [len(row.terms) for _, row in group]
        example = f"'{first.label}'" if first.label else first.place
        title = f"{counted(len(group), 'constraint')} of {_span(min(widths), max(widths), 'term')}"
        title += f" (such as {example})" if len(group) > 1 else f" ({example})"
        yield _Kind(title, sample, terms_in(group) / terms_in(chosen))
    if terms := problem.objective:
        sample = lowered(Problem(replace(nothing, weighted=True), (), terms[:_LITERALS_SAMPLED]))
        yield _Kind("the objective", sample, max(1, len(terms) / _LITERALS_SAMPLED))
    is_clause = np.ones(len(base), bool)
    is_clause[constraints.positions if len(base) else []] = False
    yield from _kinds_of_clauses(base.select(is_clause))
