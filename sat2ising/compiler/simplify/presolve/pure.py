"""Pure literals: a literal whose negation is in no clause, hard or soft, can be true at no cost."""

from sat2ising.compiler.simplify.presolve.clauses import ClauseDatabase
from sat2ising.core.trace import Action


def assign_pure_literals(clauses: ClauseDatabase) -> None:
    clauses.load_all()
    pending = sorted(clauses.in_hard.keys() | clauses.in_soft.keys())
    while pending:
        literal = pending.pop()
        if abs(literal) in clauses.frozen or clauses.in_hard.get(-literal) or clauses.in_soft.get(-literal):
            continue
        satisfied = clauses.take(literal)
        if satisfied:
            clauses.trace.add(Action("set", [literal]))
            clauses.record(literal)
            pending += [-other for clause, _ in satisfied for other in clause]
