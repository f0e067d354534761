"""Variable elimination: replace a variable's hard clauses by their resolvents, if the model gets smaller."""

from collections.abc import Callable
from itertools import islice

import numpy as np

from sat2ising.compiler.simplify.entangled import stand_alone
from sat2ising.compiler.simplify.presolve.clauses import Clause, ClauseDatabase
from sat2ising.core.formula import Formula
from sat2ising.core.max2xor import codes_of
from sat2ising.core.trace import Action, clause_rows
from sat2ising.support.arrays import Array

_MOST_PAIRS = 100
_EXTRA_CLAUSES = 4  # a spin saved is worth this many more clauses, and so couplers


def eliminate_variables(clauses: ClauseDatabase, pays: Callable[[int, list[Clause], list[Clause]], bool]) -> None:
    """Eliminate each variable for which `pays`, given the variable, its clauses and their resolvents, is true."""
    in_hard = clauses.in_hard
    candidates = clauses.take_touched("elimination", _promising)
    for variable in sorted(
        candidates, key=lambda variable: (len(in_hard[variable]) * len(in_hard[-variable]), variable)
    ):
        positive, negative = in_hard[variable], in_hard[-variable]
        if clauses.is_soft(variable) or clauses.is_soft(-variable):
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


def _promising(formula: Formula) -> Array:
    """Return the variables that are worth a try.

    Where a variable's clauses all stand alone, every pair of opposite signs has a resolvent, which is longer than both.
    So only a variable with one such pair can gain.
    """
    dense = formula.compacted()
    count, is_alone = dense.num_variables + 1, stand_alone(dense)
    codes = codes_of(dense.literals)
    pairs = np.bincount(codes[np.repeat(dense.hard, dense.widths)], minlength=2 * count).reshape(-1, 2).prod(axis=1)
    is_open = pairs == 1
    is_open[dense.select(~is_alone).variables] = True
    promising: Array = formula.variables[is_open[1:]]
    return promising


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
    shorter = {size: [other for other in found if len(other) < size] for size in set(map(len, found))}
    new = (one for one in found if one not in clauses.hard and not any(map(one.__gt__, shorter[len(one)])))
    needed = list(islice(new, most + 1))
    return needed if len(needed) <= most else None
