"""Check another solver's assignment against the clauses as read."""

from collections.abc import Mapping

import numpy as np

from sat2ising.answers.constraints import Constraints, Description
from sat2ising.answers.settle import settle
from sat2ising.core.evaluate import holds, judged
from sat2ising.core.formula import Formula
from sat2ising.core.problem import Constraint, Problem
from sat2ising.core.program import Number
from sat2ising.support.arrays import Array, offsets_of, total
from sat2ising.support.decimals import Cost, cost_text, nearest_cost
from sat2ising.support.errors import Sat2IsingError, excerpt

_LISTED = 5  # the most failures that a message lists


def verify(formula: Formula, literals: Array, claimed: Cost | None, formula_name: str, answer_name: str) -> Cost:
    """Return an assignment's cost. Raise if it breaks a hard constraint, or if its cost is not the `claimed` one."""
    problem = formula.problem
    constraints, formula = Constraints(formula), formula.as_written
    failing = failing_clauses(formula, literals)
    broken = np.flatnonzero(failing & formula.hard)
    if len(broken):
        shown = [
            _clause_shown(constraints.describe(clause), "" if rank else f" of {formula_name}")
            + _doubt(formula, clause, literals)
            for rank, clause in enumerate(broken[:_LISTED].tolist())
        ]
        raise Sat2IsingError(
            f"{answer_name}: the assignment falsifies {len(broken)} of the clauses that must hold; "
            + _listed(shown, len(broken))
        )
    weight = total(formula.weights[failing])
    cost = (
        problem.cost(_objective(problem, literals, weight, formula_name, answer_name))
        if problem
        else formula.cost(weight)
    )
    return _confirmed(cost, claimed, formula, answer_name)


def verify_values(
    problem: Problem, given: Mapping[int, Number], claimed: Cost | None, formula_name: str, answer_name: str
) -> Cost:
    """Do as `verify`, for the values of a program that was rewritten. They are judged by the program as written.

    So a value is accepted even if it lies beyond a derived bound, or off the grid of a continuous variable.
    """
    assert problem.rewriting
    program, defined = problem.rewriting.program, dict(problem.rewriting.definitions)
    values = problem.rewriting.completed(given)
    for position, (variable, (_, word, _)) in enumerate(zip(program.variables, problem.answer_columns)):
        if position not in given and position not in defined:
            raise Sat2IsingError(f"{answer_name}: the variable {word} has no value")
        if not variable.allows(values[position]):
            value = cost_text(nearest_cost(values[position]))
            raise Sat2IsingError(f"{answer_name}: {word}={value} is impossible, by the variable's type or its bounds")
    failed = [one for one, row in zip(problem.constraints, program.rows) if row.weight is None and row.miss(values)]
    _require_soft(failed, formula_name, answer_name)
    return _confirmed(nearest_cost(program.cost(values)), claimed, problem.base, answer_name)


def _confirmed(cost: Cost, claimed: Cost | None, formula: Formula, answer_name: str) -> Cost:
    if formula.weighted and claimed not in (None, cost):
        raise Sat2IsingError(f"{answer_name}: the 'o' line says {claimed}, but the assignment costs {cost_text(cost)}")
    return cost


def _require_soft(failed: list[Constraint], formula_name: str, answer_name: str) -> None:
    if broken := [row for row in failed if row.weight is None]:
        rows = [_row_shown(row, f" of {formula_name}" * (row is broken[0])) for row in broken[:_LISTED]]
        raise Sat2IsingError(
            f"{answer_name}: the assignment breaks {len(broken)} of the constraints that must hold; "
            + _listed(rows, len(broken))
        )


def _objective(problem: Problem, literals: Array, of_clauses: int, formula_name: str, answer_name: str) -> int:
    """Return an assignment's objective in a pseudo-Boolean problem. Raise unless the hard constraints hold as written.

    `of_clauses` is the weight of the soft clauses that the assignment falsifies.
    """
    misses = np.array([bit for one in problem.integers if one.row is not None for bit in one.variables], np.int64)
    variables = np.union1d(np.abs(literals), misses)
    for missing in np.setdiff1d(
        (problem.base if problem.vartype else problem.sums.absences).variables, variables
    ).tolist():
        owners = (problem.integer_words[one.name] for one in problem.integers if missing in one.variables)
        name = next(owners, problem.word_of(missing) if problem.is_opb else missing)
        raise Sat2IsingError(f"{answer_name}: the variable {name} has no value")
    values = np.isin(variables, literals)[None]
    settle(problem, variables, values)
    failing, objectives = judged(problem, variables, values)
    failed = [row for row, fails in zip(problem.constraints, failing[:, 0]) if fails]
    _require_soft(failed, formula_name, answer_name)
    cost: int = of_clauses + objectives[0] + sum(row.weight or 0 for row in failed)
    if problem.top is not None and cost >= problem.top:
        shown, top = (cost_text(problem.base.cost(weight)) for weight in (cost, problem.top))
        raise Sat2IsingError(f"{answer_name}: the assignment costs {shown}, which is not below the top cost {top}")
    return -cost if problem.maximizes else cost


def _listed(shown: list[str], total: int) -> str:
    rest = f"; and {total - len(shown)} more" if total > len(shown) else ""
    return f"the first is {'; then '.join(shown)}{rest}"


def _clause_shown(clause: Description, of_file: str) -> str:
    line = f", on line {clause.line}" if clause.line else ""
    return f"clause {clause.number}{of_file}{line}: {clause.text}"


def _row_shown(row: Constraint, of_file: str) -> str:
    """Return a constraint's place, with its label or else its text. A place without a line has the label in it."""
    if row.origin is None or not row.origin.line:
        return row.place + of_file
    if row.origin.label:
        return f"{row.place}{of_file}, labelled {excerpt(row.origin.label)}"
    return f"{row.place}{of_file}: {row.origin.text}" if row.origin.text else row.place + of_file


def _doubt(formula: Formula, clause: int, literals: Array) -> str:
    """Return a remark on the clause's first variable that has no value, or "" if they all have one."""
    variables = np.abs(formula.literals[formula.offsets[clause] : formula.offsets[clause + 1]])
    missing = variables[~np.isin(variables, np.abs(literals))]
    return f" (the variable {formula.word_of(int(missing[0]))} has no value)" if len(missing) else ""


def failing_clauses(formula: Formula, literals: Array) -> Array:
    """Return a mask of the clauses that these literals do not satisfy. A variable without a value satisfies nothing."""
    truths = np.isin(formula.literals, literals)
    unassigned = ~truths & ~np.isin(-formula.literals, literals)
    undetermined = formula.xor & (np.diff(offsets_of(unassigned)[formula.offsets]) > 0)
    # A count must hold whether the literals without a value are all false or all true.
    failing: Array = ~holds(formula, truths) | ~holds(formula, truths | unassigned) | undetermined
    return failing
