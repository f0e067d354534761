"""Variable elimination: replace a variable's hard clauses by their resolvents, if the model gets smaller."""

from collections.abc import Callable

from sat2ising.compiler.simplify.presolve.clauses import Clause, ClauseDatabase
from sat2ising.core.trace import Action, clause_rows

_MOST_PAIRS = 100
_EXTRA_CLAUSES = 4  # a spin saved is worth this many more clauses, and so couplers


def eliminate_variables(clauses: ClauseDatabase, pays: Callable[[int, list[Clause], list[Clause]], bool]) -> None:
    """Eliminate each variable for which `pays`, given the variable, its clauses and their resolvents, is true."""
    clauses.load_all()
    in_hard = clauses.in_hard
    candidates, clauses.touched = clauses.touched - clauses.frozen, set()
    for variable in sorted(
        candidates, key=lambda variable: (len(in_hard[variable]) * len(in_hard[-variable]), variable)
    ):
        positive, negative = in_hard[variable], in_hard[-variable]
        if clauses.in_soft.get(variable) or clauses.in_soft.get(-variable):
            continue
        if not 0 < len(positive) * len(negative) <= _MOST_PAIRS:
            continue
        resolvents = _resolvents(clauses, variable, len(positive) + len(negative) + _EXTRA_CLAUSES)
        before = [*positive, *negative]
        if resolvents is None or not pays(variable, before, resolvents):
            continue
        if clauses.trace:  # an empty resolvent follows only from the units that it replaces
            clauses.trace.replace(clause_rows(() if all(resolvents) else before), clause_rows(resolvents))
        # Undone in reverse: the variable starts false, and turns true if a clause needs it.
        for clause, _ in clauses.take(variable):
            clauses.record(variable, clause - {variable})
        clauses.trace.add(Action("set", [-variable]))
        clauses.take(-variable)
        clauses.record(-variable)
        for resolvent in resolvents:
            clauses.add(resolvent)


def _resolvents(clauses: ClauseDatabase, variable: int, most: int) -> list[Clause] | None:
    """Return the new resolvents on this variable that no other one subsumes, or None if there are too many."""
    found: set[Clause] = set()
    negative = [clause - {-variable} for clause in clauses.in_hard[-variable]]
    for clause in clauses.in_hard[variable]:
        rest = clause - {variable}
        opposed = {-literal for literal in rest}
        found.update([rest | other for other in negative if opposed.isdisjoint(other)])
        if len(found) > 2 * most:
            return None
    needed = [clause for clause in found if clause not in clauses.hard and not any(map(clause.__gt__, found))]
    return needed if len(needed) <= most else None
