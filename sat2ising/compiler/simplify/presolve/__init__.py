"""Shrink a formula, keeping whether it is satisfiable and, if it is weighted, its optimum.

Rules work clause by clause on Python sets. The clauses that no rule looks at stay in arrays.
"""

from sat2ising.compiler.simplify.presolve.clauses import ClauseDatabase, Conflict, Rule
from sat2ising.core.formula import Formula
from sat2ising.core.trace import NO_TRACE, Trace
from sat2ising.support.collector import collector_paused
from sat2ising.support.monitor import Monitor

_MOST_ROUNDS = 12


@collector_paused()
def presolve(
    formula: Formula, monitor: Monitor, rules: tuple[Rule, ...], trace: Trace = NO_TRACE
) -> tuple[Formula, Formula]:
    """Apply the rules to a normalized formula in rounds, and return what is left of it, and the undo stack.

    After a conflict, what is left is one empty hard clause.
    """
    try:
        clauses = ClauseDatabase(formula, trace)
        for number in range(1, _MOST_ROUNDS + 1):
            monitor.show_progress(f"presolve: round {number}, {len(clauses)} clauses left")
            before = clauses.changes
            for rule in rules:
                rule(clauses)
            if clauses.changes == before:
                break
        return clauses.remaining(), Formula.from_clauses(clauses.undo)
    except Conflict:
        return Formula.from_clauses([[]]), Formula.from_clauses([])
