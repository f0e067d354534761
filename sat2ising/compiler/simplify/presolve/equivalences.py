"""Equivalent literals: those on one cycle of implications between hard binary clauses share a variable."""

import numpy as np

from sat2ising.compiler.simplify.presolve.clauses import ClauseDatabase, Conflict
from sat2ising.core.trace import Action, clause_rows
from sat2ising.support.arrays import number_keys


def substitute_equivalences(clauses: ClauseDatabase) -> None:
    """Replace each literal that is not frozen by the representative of its class of equivalent literals."""
    for literal, leader in _leaders(clauses).items():
        if leader == -literal:
            clauses.trace.replace([], clause_rows([[literal], [leader], []]))
            raise Conflict
        if literal < 0 or literal == leader or literal in clauses.frozen:
            continue
        clauses.trace.add(Action("substitute", [literal, leader]))
        for old, new in ((literal, leader), (-literal, -leader)):
            for clause, weight in clauses.take(old):
                clauses.add(clause - {old} | {new}, weight)
            clauses.record(old, [-new])


def _leaders(clauses: ClauseDatabase) -> dict[int, int]:
    """Map each literal on a cycle of implications to the representative of its strongly connected component.

    A frozen variable is preferred as the representative, and then the lowest variable.
    """
    pairs = clauses.hard_pairs()
    if not len(pairs):
        return {}
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    # Node 2i is the variable `variables[i]`, and node 2i + 1 is its negation.
    variables, places = number_keys(np.abs(pairs).ravel())
    literals = np.outer(variables, (1, -1)).ravel()
    nodes = 2 * places.reshape(-1, 2) + (pairs < 0)
    premises, conclusions = nodes.ravel() ^ 1, nodes[:, ::-1].ravel()
    graph = coo_array((np.ones(len(premises), bool), (premises, conclusions)), shape=(len(literals),) * 2)
    components = connected_components(graph, connection="strong")[1]
    on_cycle = np.bincount(components)[components] > 1
    component_of = dict(zip(literals[on_cycle].tolist(), components[on_cycle].tolist()))
    first: dict[int, int] = {}
    ordered = sorted(component_of, key=lambda literal: (abs(literal) not in clauses.frozen, abs(literal), literal))
    return {literal: first.setdefault(component_of[literal], literal) for literal in ordered}
