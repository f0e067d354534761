"""`generate --satisfiable`: draw formulas until a complete solver finds one satisfiable.

One of our own samplers would keep only the formulas that are easy for an annealer.
"""

from collections.abc import Callable
from dataclasses import replace

from sat2ising.compiler.simplify.counts.spelling import as_clauses
from sat2ising.compiler.simplify.xors import without_xors
from sat2ising.core.formula import Formula
from sat2ising.generate.recipe import FormulaRecipe, GeneratedFormula
from sat2ising.support.errors import Sat2IsingError, needs_extra
from sat2ising.support.monitor import Monitor

with needs_extra("sat", "--satisfiable"):
    from pysat.solvers import Solver

_MOST_DRAWS = 1000
_CONFLICTS = 20_000  # between two looks at the monitor, since the solver cannot be interrupted


def first_satisfiable(
    generate: Callable[[FormulaRecipe], GeneratedFormula], recipe: FormulaRecipe, monitor: Monitor
) -> GeneratedFormula:
    """The first draw is that of the seed itself. Later ones have seeds that no other seed's draws have."""
    for draw in range(_MOST_DRAWS):
        drawn = generate(replace(recipe, seed=(recipe.seed + 1 << 64) + draw) if draw else recipe)
        monitor.show_progress(f"generate: solving draw {draw + 1}")
        if drawn.solution is not None or _is_satisfiable(drawn.formula, monitor):
            return drawn
    raise Sat2IsingError(f"none of {_MOST_DRAWS} formulas was satisfiable: give fewer --clauses, or a lower --ratio")


def _is_satisfiable(formula: Formula, monitor: Monitor) -> bool:
    with (
        Solver(name="cadical153", bootstrap_with=list(without_xors(as_clauses(formula)).clauses())) as solver,
        monitor.polling(),
    ):
        while not monitor.stopped:
            solver.conf_budget(_CONFLICTS)
            if (answer := solver.solve_limited()) is not None:
                return bool(answer)
    raise KeyboardInterrupt
