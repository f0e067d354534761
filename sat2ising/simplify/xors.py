"""Spell XOR clauses out as OR clauses, for the stages that take no others."""

from itertools import product

import numpy as np

from sat2ising.core.formula import Formula


def without_xors(formula: Formula) -> Formula:
    """The same least cost for every assignment, over new variables that follow `num_variables`.

    A long XOR is a chain of XORs of three, each linked to the next by a new variable. Each of those
    becomes the clauses that forbid its even rows, of which an assignment can falsify only one.
    """
    xors = formula.select(formula.xor)
    variables = formula.num_variables
    rows = []
    weights = []
    for literals, weight in zip(xors.clauses(), xors.weights.tolist()):
        links = []
        while len(literals) > 3:
            variables += 1
            links.append([*literals[-2:], variables])
            literals[-2:] = [-variables]
        for link in [*links, literals]:
            for signs in product((1, -1), repeat=len(link)):
                if signs.count(-1) % 2 == 0:
                    rows.append(np.multiply(link, signs).tolist())
                    weights.append(weight)
    return formula.select(~formula.xor).joined(Formula.from_clauses(rows, weights))
