"""Nüßlein's 2n+m encoding: a bit for each literal, and a count of each clause's bits."""

from dataclasses import replace

import numpy as np

from sat2ising.compiler.lower.apply import applied, squares
from sat2ising.compiler.lower.baselines.bits import check_couplers, products
from sat2ising.core.formula import Formula
from sat2ising.core.max2xor import Max2Xor, codes_of, union
from sat2ising.support.arrays import Array, exact, total


def nusslein_2nm(formula: Formula) -> tuple[Max2Xor, Array]:
    """Return Nüßlein's 2n+m encoding of the clauses, and the literal that each spin decodes to, or 0.

    Nodes 2v − 1 and 2v stand for the variable v and its negation, and v decodes to true unless the second is set.
    Setting both costs more than all the clauses do.

    For three literals, the squared penalty for "at least one" is the published term, with its one bit for the clause.
    Wider clauses take ⌈log₂ k⌉ − 1 bits.
    """
    check_couplers(total(formula.widths * (formula.widths - 1) // 2), "nusslein-2nm")
    variables = np.arange(1, formula.num_variables + 1)
    nodes = 2 * len(variables) + 1
    filled = np.flatnonzero(formula.widths)
    at_least_one = np.column_stack([np.ones(len(filled), int), formula.widths[filled]])
    counts = replace(formula, literals=codes_of(formula.literals) - 1).with_limits(filled, at_least_one)
    conflict = exact(np.full(len(variables), total(formula.weights) + 1, object))
    empty = Max2Xor.constant(nodes, total(formula.weights[formula.widths == 0]))
    terms = applied(squares(counts), union([empty, products(2 * variables - 1, 2 * variables, conflict, nodes)]))
    readers = np.zeros(terms.nodes - 1, np.int64)
    readers[2 * variables - 1] = -variables
    return terms, readers
