"""Screen out the clauses that cannot be part of a gate, since they meet every other clause in at most one variable.

That is nearly all of a large random formula, which then stays in arrays.
"""

from itertools import combinations

import numpy as np

from sat2ising.core.formula import Formula
from sat2ising.support.arrays import Array, pair_keys, run_starts, sort_with_order

WIDEST = 5  # the most variables of a relation, and so of a clause that is screened


def entangled(formula: Formula, mask: Array) -> Array:
    """Return a mask of the short clauses in `mask` that share a pair of variables with another such clause.

    A pair that only binary clauses share does not count.
    """
    chosen = np.zeros(len(formula), bool)
    owners, keys = [], []
    for width, alike in formula.by_width(mask & (formula.widths <= WIDEST)):
        variables = np.abs(formula.rows(alike, width))
        for one, other in combinations(range(width), 2):
            owners.append(alike)
            keys.append(pair_keys(variables[:, one], variables[:, other], formula.num_variables + 1))
    if keys:
        pairs, order = sort_with_order(np.concatenate(keys))
        is_first = run_starts(pairs)
        is_shared = ~(is_first & np.append(is_first[1:], True))
        owner, pair = np.concatenate(owners)[order[is_shared]], np.cumsum(is_first[is_shared])
        chosen[owner[np.bincount(pair, formula.widths[owner] > 2)[pair] > 0]] = True
    return chosen


def stand_alone(formula: Formula) -> Array:
    """Return a mask of the short OR clauses of three literals or more that are not entangled."""
    is_screened = formula.is_or & (formula.widths >= 3) & (formula.widths <= WIDEST)
    alone: Array = is_screened & ~entangled(formula, formula.is_or)
    return alone
