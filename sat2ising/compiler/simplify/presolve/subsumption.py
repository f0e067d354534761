"""Subsumption and strengthening by hard clauses. Both keep every solution, so there is nothing to undo."""

import numpy as np

from sat2ising.compiler.simplify.presolve.clauses import ClauseDatabase
from sat2ising.core.formula import Formula
from sat2ising.core.max2xor import codes_of
from sat2ising.core.trace import clause_rows
from sat2ising.support.arrays import Array, offsets_of, ranges_from, sort_with_order

_MOST_OCCURRENCES = 400  # skipping the clauses of only very common variables keeps the rule near linear
# `_may_shorten_others` screens a clause only if it has at most this many literals, and a variable with at most this
# many occurrences. Beyond that, Python's sets are quicker than the arrays.
_WIDEST_SCREENED, _MOST_SCREENED = 32, 1000
_PAIRS_AT_ONCE = 2**17


def subsume_and_strengthen(clauses: ClauseDatabase) -> None:
    """Remove the clauses that a hard clause subsumes, and shorten those that it can by self-subsuming resolution."""
    in_hard = clauses.in_hard
    if clauses.given_are_fresh:
        clauses.given_are_fresh = False
        everything = clauses.given.joined(Formula.from_clauses([*clauses.fresh, *clauses.soft]))
        clauses.fresh[:0] = clauses.load(_may_shorten_others(everything, len(clauses.given)).tolist())
    while clauses.fresh:
        batch, clauses.fresh = sorted(clauses.fresh, key=len), []
        for clause in batch:
            if clause not in clauses.hard:
                continue
            # Whatever this clause subsumes or strengthens contains all of its variables, so also the rarest.
            count, rarest = min([(len(in_hard[literal]) + len(in_hard[-literal]), literal) for literal in clause])
            if count > _MOST_OCCURRENCES:
                continue
            for other, weight in clauses.holding(rarest) + clauses.holding(-rarest):
                missing = clause - other
                if len(missing) > 1 or (weight is None and other == clause):
                    continue
                opposed = {-literal for literal in missing}
                if opposed <= other:
                    weight = weight and clauses.soft[other]  # a strengthened clause may have joined this one
                    if clauses.trace:
                        stronger = [other - opposed] if opposed else []
                        clauses.trace.replace(clause_rows([other]), clause_rows(stronger), weight)
                    clauses.remove(other, weight)
                    if opposed:
                        clauses.add(other - opposed, weight)


def _may_shorten_others(formula: Formula, count: int) -> Array:
    """Return the numbers of the hard clauses, among the first `count`, that may subsume or strengthen another clause.

    The rule only takes literals away. So a clause that can do neither now cannot do so later in the rule either.
    """
    is_filled = formula.widths > 0
    numbers = np.flatnonzero(is_filled)
    formula = formula.select(is_filled).compacted()
    if not len(formula):
        return numbers
    starts, variables = formula.offsets[:-1], np.abs(formula.literals)
    counts = np.bincount(variables)
    fewest, rarest = np.divmod(np.minimum.reduceat(counts[variables] * len(counts) + variables, starts), len(counts))
    is_asked = formula.hard & (numbers < count)
    may_shorten = is_asked & ((formula.widths > _WIDEST_SCREENED) | (fewest > _MOST_SCREENED))
    # A signature has one of 64 bits set for each variable or literal. It rules out nearly all pairs.
    of_variables, of_literals = (
        np.bitwise_or.reduceat(np.uint64(1) << (keys & 63).astype(np.uint64), starts)
        for keys in (variables, codes_of(formula.literals))
    )
    holders, first_holder = formula.owners()[sort_with_order(variables)[1]], offsets_of(counts)
    held = np.sort(formula.owners() * (2 * formula.num_variables + 2) + codes_of(formula.literals))
    asked = np.flatnonzero(is_asked & ~may_shorten)
    asked = asked[sort_with_order(rarest[asked])[1]]  # so that a batch reads the holders in order
    lacking = ~of_variables[holders]
    work = offsets_of(fewest[asked])
    for batch in np.split(asked, np.searchsorted(work, range(_PAIRS_AT_ONCE, work[-1], _PAIRS_AT_ONCE))):
        sizes = fewest[batch]
        places = ranges_from(first_holder[rarest[batch]], sizes)
        near = np.flatnonzero((np.repeat(of_variables[batch], sizes) & lacking[places]) == 0)
        one, other = np.repeat(batch, sizes)[near], holders[places[near]]
        is_near = (one != other) & (np.bitwise_count(of_literals[one] & ~of_literals[other]) <= 1)
        may_shorten[_shortening(formula, held, one[is_near], other[is_near])] = True
    found: Array = numbers[may_shorten]
    return found


def _shortening(formula: Formula, held: Array, one: Array, other: Array) -> Array:
    """Return each clause `one[i]` whose literals are all in the clause `other[i]`, at most one of them negated.

    `held` has a sorted key for each literal of the formula, made of its clause's number and its code.
    """
    found = [one[:0]]
    negated = np.zeros(len(one), np.int64)
    place = 0
    while len(one):
        keys = other * (2 * formula.num_variables + 2) + codes_of(formula.literals[formula.offsets[one] + place])
        nearest = held[np.minimum(np.searchsorted(held, keys & ~1), len(held) - 1)]
        negated += nearest != keys
        fits = (nearest >> 1 == keys >> 1) & (negated <= 1)
        place += 1
        is_last = formula.widths[one] == place
        found.append(one[fits & is_last])
        one, other, negated = (some[fits & ~is_last] for some in (one, other, negated))
    return np.concatenate(found)
