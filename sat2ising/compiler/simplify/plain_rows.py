"""Rewrite `!=` and reified constraints as plain rows, each of which only keeps a sum within limits.

A row that applies only under some conditions gains a term for each condition, so large that the row holds whenever
the condition is false (the "big M" of integer programming). A sum that must avoid a range lies either below or above
it, and a helper variable chooses the side.

Of the rows of one constraint, at most one fails under any assignment. So each row can carry a soft constraint's whole
weight, and the best choice of the helpers pays it if and only if the constraint fails.
"""

from collections.abc import Iterator

from sat2ising.core.problem import IMPLIED_BY, IMPLIES, Constraint, Problem, Term


def plain_rows(problem: Problem) -> tuple[list[Constraint], int]:
    """Return plain rows that mean what the constraints do, and the number of variables including the new helpers."""
    variables = problem.base.num_variables
    rows = []
    for constraint in problem.constraints:
        if constraint.is_plain:
            rows.append(constraint)
            continue
        low, high = _reach(constraint)
        least = low if constraint.least is None else max(constraint.least, low)
        most = high if constraint.most is None else min(constraint.most, high)
        for conditions, is_outside in _implications(constraint):
            if least > most:  # no sum lies within the limits
                rows += [] if is_outside else _rows_under(conditions, constraint, high + 1, high)
            elif not is_outside:
                rows += _rows_under(conditions, constraint, least, most)
            elif least == low:
                rows += _rows_under(conditions, constraint, most + 1, high)
            elif most == high:
                rows += _rows_under(conditions, constraint, low, least - 1)
            else:
                variables += 1
                rows += _rows_under((*conditions, variables), constraint, most + 1, high)
                rows += _rows_under((*conditions, -variables), constraint, low, least - 1)
    return rows, variables


def _reach(constraint: Constraint) -> tuple[int, int]:
    """Return a lower and an upper bound on the constraint's sum."""
    coefficients = [term.coefficient for term in constraint.terms]
    return sum(min(one, 0) for one in coefficients), sum(max(one, 0) for one in coefficients)


def _implications(constraint: Constraint) -> Iterator[tuple[tuple[int, ...], bool]]:
    """Yield each set of conditions, and whether the sum must lie outside its limits or within them when they hold."""
    if constraint.arrow != IMPLIED_BY:
        yield constraint.conditions, constraint.is_negated
    if constraint.arrow and constraint.arrow != IMPLIES:
        # The comparison must be false if the conditions fail. Each case names the first one that does.
        for position, literal in enumerate(constraint.conditions):
            yield (*constraint.conditions[:position], -literal), not constraint.is_negated


def _rows_under(conditions: tuple[int, ...], constraint: Constraint, least: int, most: int) -> Iterator[Constraint]:
    """Yield the rows which say that the constraint's sum lies from `least` to `most` if all the conditions hold."""
    low, high = _reach(constraint)

    def row(slack: int, least: int | None, most: int | None) -> Constraint:
        terms = (*constraint.terms, *(Term(slack, (-literal,)) for literal in conditions))
        return Constraint(terms, least, most, constraint.weight, constraint.place, origin=constraint.origin)

    if least > low:
        yield row(least - low, least, None)
    if most < high:
        yield row(most - high, None, most)
