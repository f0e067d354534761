"""Expand XOR clauses into OR clauses, for the stages that take no others."""

from dataclasses import replace
from itertools import product

import numpy as np

from sat2ising.core.formula import Formula
from sat2ising.core.trace import NO_TRACE, Row, Trace, clause_rows


def chained(literals: list[int], widest: int, last_variable: int) -> list[list[int]]:
    """Cut a clause or an XOR into pieces of at most `widest` literals, linked by variables after `last_variable`.

    Each new variable is the last literal of one piece, and its negation replaces that piece's other literals in the
    rest of the constraint.
    """
    pieces, rest = [], list(literals)
    while len(rest) > widest:
        last_variable += 1
        pieces.append([*rest[1 - widest :], last_variable])
        rest[1 - widest :] = [-last_variable]
    return [*pieces, rest]


def without_xors(formula: Formula, widest: int = 3, trace: Trace = NO_TRACE) -> Formula:
    """Return the formula with its XORs expanded into OR clauses, keeping the least cost of every assignment.

    A long XOR is cut into XORs of at most `widest` literals, each linked to the next by a new variable after
    `num_variables`. Each of those becomes one clause for each assignment of even parity, which that clause forbids. An
    assignment can falsify only one of a piece's clauses.
    """
    xors = formula.select(formula.xor)
    variables = formula.num_variables
    rows = []
    weights = []
    hard = []
    for literals, weight, is_hard in zip(xors.clauses(), xors.weights.tolist(), xors.hard.tolist()):
        pieces = chained(literals, widest, variables)
        variables += len(pieces) - 1
        soft_weight = None if is_hard else weight
        parities = [Row(piece, is_xor=True) for piece in pieces]
        if len(pieces) > 1:
            trace.split([Row(literals, is_xor=True)], parities, soft_weight, links=parities[:-1])
        for piece, parity in zip(pieces, parities):
            every = (signs for signs in product((1, -1), repeat=len(piece)) if signs.count(-1) % 2 == 0)
            clauses = [[sign * literal for sign, literal in zip(signs, piece)] for signs in every]
            trace.split([parity], clause_rows(clauses), soft_weight)
            rows += clauses
            weights += [weight] * len(clauses)
            hard += [is_hard] * len(clauses)
    spelt = replace(Formula.from_clauses(rows, weights), hard=np.array(hard, bool))
    return formula.select(~formula.xor).joined(spelt)
