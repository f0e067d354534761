"""Spell XOR clauses out as OR clauses, for the stages that take no others."""

from dataclasses import replace
from itertools import product

import numpy as np

from sat2ising.core.formula import Formula


def without_xors(formula: Formula, widest: int = 3) -> Formula:
    """The same least cost for every assignment, over new variables that follow `num_variables`.

    A long XOR is a chain of `widest` ones, each linked to the next by a new variable. Each of those
    becomes the clauses that forbid its even rows, of which an assignment can falsify only one.
    """
    xors = formula.select(formula.xor)
    variables = formula.num_variables
    rows = []
    weights = []
    hard = []
    for literals, weight, is_hard in zip(xors.clauses(), xors.weights.tolist(), xors.hard.tolist()):
        links = []
        while len(literals) > widest:
            variables += 1
            links.append([*literals[1 - widest :], variables])
            literals[1 - widest :] = [-variables]
        for link in [*links, literals]:
            for signs in product((1, -1), repeat=len(link)):
                if signs.count(-1) % 2 == 0:
                    rows.append(np.multiply(link, signs).tolist())
                    weights.append(weight)
                    hard.append(is_hard)
    spelt = replace(Formula.from_clauses(rows, weights), hard=np.array(hard, bool))
    return formula.select(~formula.xor).joined(spelt)
