"""Find groups of hard clauses that together are a known relation, whatever their names, signs and order.

All the clauses within a small set of variables give a truth table, which is looked up. The sets that are tried come
from clauses that share a pair of variables, and each pair is followed only a few times, so the work is linear.
"""

from collections import defaultdict
from functools import cache, lru_cache
from itertools import chain, combinations, pairwise
from typing import NamedTuple

import numpy as np

from sat2ising.compiler.gadgets.relations import RELATIONS, Relation
from sat2ising.core.formula import Formula
from sat2ising.core.max2xor import codes_of
from sat2ising.support.arrays import Array, lexical_order, pair_keys, run_starts, sort_with_order
from sat2ising.support.collector import collector_paused

WIDEST = 5
_MOST_FOLLOWED = 12  # the most sets of three variables that are followed from one shared pair

Variables = tuple[int, ...]  # in ascending order


class ClauseGroup(NamedTuple):
    """A group of clauses that all hold exactly when the relation holds of these literals."""

    relation: Relation
    literals: tuple[int, ...]
    clauses: tuple[int, ...]  # by their numbers in the formula


@cache
def _known() -> dict[tuple[int, int], tuple[Relation, tuple[int, ...]]]:
    """Return each known relation with its literals, keyed by size and truth table, under every order and sign."""
    return {
        (relation.size, table): (relation, literals)
        for relation in RELATIONS.values()
        for table, literals in relation.variants.items()
    }


def recognised(variables: tuple[int, ...], table: int) -> tuple[Relation, tuple[int, ...]] | None:
    """Return the known relation that has this truth table over these variables, with its literals, or None."""
    found = _known().get((len(variables), table))
    return found and (found[0], named(found[1], variables))


def named(literals: tuple[int, ...], names: tuple[int, ...]) -> tuple[int, ...]:
    """Return the literals with each variable i, counted from 1, replaced by `names[i − 1]`."""
    return tuple([names[own - 1] if own > 0 else -names[-own - 1] for own in literals])


@collector_paused()
def find_groups(formula: Formula, widest: int = WIDEST) -> list[ClauseGroup]:
    """Return the groups of a normalized formula that have at most `widest` variables. They may overlap."""
    tables, numbers = _tables(formula)
    groups = []
    for variables in _candidates(tables, widest):
        subsets = _subsets(variables)
        if match := _match(len(variables), tuple(map(tables.get, subsets))):
            relation, literals, used = match
            clauses = tuple(chain.from_iterable([numbers[subsets[place]] for place in used]))
            groups.append(ClauseGroup(relation, named(literals, variables), clauses))
    return groups


def _tables(formula: Formula) -> tuple[dict[Variables, int], dict[Variables, list[int]]]:
    """Return for each set of variables the truth table of the clauses on just that set, and their numbers.

    The sets come in the order of their first clauses.
    """
    found: list[tuple[list[int], Variables, int]] = []
    for width, chosen in formula.by_width(_entangled(formula)):
        codes = np.sort(codes_of(formula.rows(chosen, width).astype(np.int64)))
        order = lexical_order((codes >> 1).ravel(), np.full(len(chosen), width))
        codes, numbers = codes[order], chosen[order].tolist()
        starts = np.flatnonzero(np.diff(codes >> 1, axis=0, prepend=0).any(axis=1))
        failing = np.bitwise_or.reduceat(1 << (codes & 1) @ 2 ** np.arange(width), starts)
        found += zip(
            [numbers[start:end] for start, end in pairwise([*starts.tolist(), len(numbers)])],
            map(tuple, (codes[starts] >> 1).tolist()),
            (failing ^ (2**2**width - 1)).tolist(),
        )
    found.sort(key=lambda entry: entry[0][0])
    return {variables: table for _, variables, table in found}, {variables: own for own, variables, _ in found}


def _subsets(variables: Variables) -> list[Variables]:
    """Return the subsets of two or more of these variables, the largest first."""
    subsets = [variables]
    for width in range(len(variables) - 1, 1, -1):
        subsets += combinations(variables, width)
    return subsets


@lru_cache(2**14)
def _match(size: int, tables: tuple[int | None, ...]) -> tuple[Relation, tuple[int, ...], list[int]] | None:
    """Return the relation that the tables of a set's `_subsets` make, its literals, and the places of the tables used.

    A circuit repeats a few patterns, so nearly every answer comes from the cache.
    """
    subsets = _subsets(tuple(range(size)))
    table = (1 << 2**size) - 1
    used = []
    found = None
    # Take the widest clauses first: a narrower one may belong to another relation, and merely lie within this one.
    for width in range(size, 1, -1):
        for place, (subset, own) in enumerate(zip(subsets, tables)):
            if own is not None and len(subset) == width:
                table &= _widened(own, subset, size)
                used.append(place)
        if known := _known().get((size, table)):
            found = (*known, used.copy())
    return found


def _entangled(formula: Formula) -> Array:
    """Return a mask of the short, hard clauses that share a pair of variables with another such clause.

    A pair that only binary clauses share does not count.
    """
    chosen = np.zeros(len(formula), bool)
    owners, keys = [], []
    for width, alike in formula.by_width(formula.hard & formula.is_or & (formula.widths <= WIDEST)):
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


def _candidates(tables: dict[Variables, int], widest: int) -> dict[Variables, None]:
    """Return the sets of variables that are worth looking up. `widest` is 4 or 5."""
    triples: defaultdict[Variables, list[Variables]] = defaultdict(list)  # by pair
    for variables in tables:
        for pair in combinations(variables, 2) if len(variables) == 3 else ():
            if len(triples[pair]) < _MOST_FOLLOWED:
                triples[pair].append(variables)
    found = dict.fromkeys(variables for variables in tables if 2 < len(variables) <= widest)
    for alike in triples.values():
        for one, other in combinations(alike, 2):
            found[tuple(sorted({*one, *other}))] = None
    for variables in tables:
        for pair in combinations(variables, 2) if len(variables) == 4 < widest else ():
            for triple in triples.get(pair, ()):
                found[tuple(sorted({*variables, *triple}))] = None
    return found


@lru_cache(2**16)
def _widened(table: int, places: tuple[int, ...], size: int) -> int:
    """Return a truth table over the variables at these `places` as a table over all `size` variables."""
    narrow = (sum((row >> place & 1) << own for own, place in enumerate(places)) for row in range(2**size))
    return sum((table >> own_row & 1) << row for row, own_row in enumerate(narrow))
