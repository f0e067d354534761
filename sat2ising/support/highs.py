"""Build and solve linear and mixed integer programs with HiGHS."""

from typing import Any

import highspy
import numpy as np

from sat2ising.support.arrays import Array, offsets_of
from sat2ising.support.errors import Sat2IsingError

LARGEST = 10**15  # if one coefficient is so large, HiGHS adds no row at all
_LONGEST_SEARCH = 10.0  # seconds; with unbounded integers, even one node can take for ever


def program(entries: tuple[Array, Array, Array], row_bounds: tuple[Array, Array], bounds: tuple[Array, Array]) -> Any:
    """Return a silent HiGHS solver that holds these constraints, and no objective yet.

    `entries` are the rows, columns and values of the sparse matrix. `row_bounds` and `bounds` are the (lower, upper)
    bounds of the rows and of the variables.
    """
    solver = highspy.Highs()
    solver.setOptionValue("output_flag", False)
    solver.addVars(len(bounds[0]), *bounds)
    rows, columns, values = (array[entries[2] != 0] for array in entries)
    order = np.argsort(rows, kind="stable")
    starts = offsets_of(np.bincount(rows, minlength=len(row_bounds[0])))
    sparse = len(rows), starts[:-1], columns[order], values[order].astype(float)
    if solver.addRows(len(starts) - 1, *row_bounds, *sparse) == highspy.HighsStatus.kError:
        raise Sat2IsingError(f"HiGHS takes no constraint with a coefficient of {LARGEST:g} or more")
    return solver


def set_costs(solver: Any, costs: Array) -> None:
    solver.changeColsCost(len(costs), np.arange(len(costs)), costs.astype(float))


def minimum(solver: Any) -> Array | None:
    """Solve the program, and return an optimal point, or None if the program is proved infeasible."""
    solver.run()
    settled = (highspy.HighsModelStatus.kOptimal, highspy.HighsModelStatus.kInfeasible)
    if solver.getModelStatus() not in settled:
        solver.clearSolver()  # a warm start can stall
        solver.run()
    if solver.getModelStatus() == highspy.HighsModelStatus.kOptimal:
        return np.array(solver.getSolution().col_value)
    if solver.getModelStatus() == highspy.HighsModelStatus.kInfeasible:
        return None
    raise Sat2IsingError(f"HiGHS failed: {solver.modelStatusToString(solver.getModelStatus())}")


def _make_integral(solver: Any, costs: Array) -> None:
    solver.changeColsIntegrality(len(costs), np.arange(len(costs)), np.full(len(costs), highspy.HighsVarType.kInteger))
    set_costs(solver, costs)


def binary_minimum(solver: Any, costs: Array) -> Array | None:
    """Minimise `costs` with every variable an integer, to within 2% of the optimum.

    Return the point, or None if the program is proved infeasible.
    """
    _make_integral(solver, costs)
    solver.setOptionValue("mip_rel_gap", 0.02)
    return minimum(solver)


def integer_point(solver: Any, costs: Array, most_nodes: int) -> Array | None:
    """Return the cheapest feasible point in integers that a short search finds, or None if it finds none."""
    _make_integral(solver, costs)
    solver.setOptionValue("mip_max_nodes", most_nodes)
    solver.setOptionValue("time_limit", _LONGEST_SEARCH)
    solver.run()
    solution = solver.getSolution()
    return np.array(solution.col_value) if solution.value_valid and np.isfinite(solution.col_value).all() else None


def proof_of_minimum(solver: Any) -> list[float] | None:
    """Return the rows' duals at the optimum of a linear program, or None if it has no optimum."""
    solver.run()
    return list(solver.getSolution().row_dual) if solver.getModelStatus() == highspy.HighsModelStatus.kOptimal else None


def row_duals(solver: Any, is_central: bool, most_iterations: int) -> Array | None:
    """Return the rows' duals after a fixed amount of work, or None if the solver has none, or no point is feasible.

    With `is_central` they come from the interior point method, and else from the simplex method.
    """
    if is_central:
        solver.setOptionValue("solver", "ipm")
        solver.setOptionValue("run_crossover", "off")
        solver.setOptionValue("presolve", "off")  # it would move the duals to a corner
    solver.setOptionValue("ipm_iteration_limit" if is_central else "simplex_iteration_limit", most_iterations)
    solver.run()
    solution = solver.getSolution()
    duals = np.array(solution.row_dual)
    is_usable = solution.dual_valid and solver.getModelStatus() != highspy.HighsModelStatus.kInfeasible
    return duals if is_usable and np.isfinite(duals).all() else None
