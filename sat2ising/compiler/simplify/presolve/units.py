"""Unit propagation: a hard clause of one literal fixes its variable."""

from sat2ising.compiler.simplify.presolve.clauses import ClauseDatabase
from sat2ising.core.trace import Action


def propagate_units(clauses: ClauseDatabase) -> None:
    while clauses.units:
        literal = clauses.units.pop()
        unit = frozenset([literal])
        if unit not in clauses.hard:
            continue
        clauses.trace.add(Action("set", [literal]))
        clauses.assign_in_counts(literal)
        for clause, weight in clauses.holding(literal):
            # A pinned variable keeps its spin, so it needs its unit clause too.
            if abs(literal) not in clauses.pinned or (clause, weight) != (unit, None):
                clauses.remove(clause, weight)
        for clause, weight in clauses.take(-literal):
            clauses.add(clause - {-literal}, weight)
        if abs(literal) not in clauses.pinned:
            clauses.record(literal)
