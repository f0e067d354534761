"""Find groups of hard clauses that together are a known relation, whatever their names, signs and order.

All the clauses within a small set of variables give a truth table, which is looked up. The sets that are tried come
from clauses that share a pair of variables, and each pair is followed only a few times, so the work is linear.
"""

from collections.abc import Iterator
from functools import cache, lru_cache
from itertools import combinations, islice, pairwise
from typing import NamedTuple

import numpy as np

from sat2ising.compiler.gadgets.relations import RELATIONS, Relation
from sat2ising.compiler.simplify.entangled import WIDEST, entangled
from sat2ising.core.formula import Formula
from sat2ising.core.max2xor import codes_of
from sat2ising.support.arrays import (
    Array,
    find,
    offsets_of,
    pair_keys,
    ranges_from,
    ranks_within,
    run_starts,
    sort_with_order,
)
from sat2ising.support.collector import collector_paused

_MOST_FOLLOWED = 12  # the most sets of three variables that are followed from one shared pair
_MULTIPLIER = 0x2545F4914F6CDD1D

Variables = tuple[int, ...]  # in ascending order


class ClauseGroup(NamedTuple):
    """A group of clauses that all hold exactly when the relation holds of these literals."""

    relation: Relation
    literals: tuple[int, ...]
    clauses: tuple[int, ...]  # by their numbers in the formula


class _Sets(NamedTuple):
    """The sets of variables of one size that some clauses have, in the order of their `keys`."""

    keys: Array
    variables: Array  # (sets, size), in ascending order
    tables: Array  # the truth table of the clauses on just this set
    starts: Array  # its clauses are `clauses[starts[i]:starts[i + 1]]`, in ascending order
    clauses: Array

    def by_first_clause(self) -> Array:
        ordered: Array = self.variables[np.argsort(self.clauses[self.starts[:-1]])]
        return ordered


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
    """Return a normalized formula's groups of at most `widest` variables, the smallest first. They may overlap."""
    chosen = entangled(formula, formula.hard & formula.is_or)
    if not chosen.any():
        return []
    sets = {
        size: _sets_of(formula, np.flatnonzero(chosen & (formula.widths == size)), size)
        for size in range(2, WIDEST + 1)
    }
    candidates = islice(_candidates(sets, formula.num_variables + 1), widest - 2)
    return [group for rows in candidates if len(rows) for group in _groups_among(rows, sets)]


def _keys(rows: Array) -> Array:
    """Return a hash of each row, along the last axis. Rows are still compared, so a collision only hides a group."""
    keys = np.zeros(rows.shape[:-1], np.int64)
    for column in np.moveaxis(rows, -1, 0):
        keys *= _MULTIPLIER
        keys += column
    return keys


def _sets_of(formula: Formula, chosen: Array, size: int) -> _Sets:
    codes = np.sort(codes_of(formula.rows(chosen, size).astype(np.int64)))
    keys = _keys(codes >> 1)
    order = np.argsort(keys, kind="stable")
    codes = codes[order]
    starts = np.flatnonzero(np.diff(codes >> 1, axis=0, prepend=0).any(axis=1))
    failing = np.bitwise_or.reduceat(1 << (codes & 1) @ 2 ** np.arange(size), starts)
    tables = failing ^ (2**2**size - 1)
    return _Sets(keys[order[starts]], codes[starts] >> 1, tables, np.append(starts, len(order)), chosen[order])


def _candidates(sets: dict[int, _Sets], limit: int) -> Iterator[Array]:
    """Yield the sets of three, of four and of five variables that are worth looking up. Variables are below `limit`.

    They are those of a clause, and those of a clause joined with a triple that shares a pair with it.
    """
    triples, fours = sets[3].by_first_clause(), sets[4].by_first_clause()
    yield triples

    keys, order = sort_with_order(_pairs_in(triples, limit))
    starts = np.flatnonzero(run_starts(keys))
    sizes = np.minimum(np.diff(starts, append=len(keys)), _MOST_FOLLOWED)
    thirds = triples[:, ::-1].ravel()[order]  # the variable that each of those pairs leaves out
    by_first = np.argsort(order[starts])
    entries = ranges_from(starts[by_first], sizes[by_first])
    later = np.repeat(sizes[by_first] - 1, sizes[by_first]) - ranks_within(sizes[by_first])
    yield _with_joined(fours, triples[np.repeat(order[entries] // 3, later)], thirds[ranges_from(entries + 1, later)])

    places, is_shared = find(keys[starts], _pairs_in(fours, limit))
    places, owners = places[is_shared], np.flatnonzero(is_shared) // 6
    more = thirds[ranges_from(starts[places], sizes[places])]
    yield _with_joined(sets[5].by_first_clause(), fours[np.repeat(owners, sizes[places])], more)


def _pairs_in(rows: Array, limit: int) -> Array:
    """Return the key of each pair of variables within each row, row by row."""
    one, other = np.triu_indices(rows.shape[1], 1)
    return pair_keys(rows[:, one], rows[:, other], limit).ravel()


def _with_joined(given: Array, rows: Array, more: Array) -> Array:
    """Return the `given` sets, followed by the new ones that come from adding one more variable to each row."""
    joined = np.column_stack([rows, more])[(rows != more[:, None]).all(axis=1)]
    found = np.concatenate([given, np.sort(joined)])
    distinct: Array = found[np.sort(np.unique(_keys(found), return_index=True)[1])]
    return distinct


def _groups_among(rows: Array, sets: dict[int, _Sets]) -> Iterator[ClauseGroup]:
    """Return a group for each of these sets of variables whose clauses make a known relation."""
    size = rows.shape[1]
    tables, starts, counts, clauses = _within(rows, sets)
    _, firsts, kinds = np.unique(_keys(tables), return_index=True, return_inverse=True)
    relations = np.full(len(firsts), None)
    literals, is_used = np.zeros((len(firsts), size), np.int64), np.zeros((len(firsts), tables.shape[1]), bool)
    for kind, pattern in enumerate(tables[firsts].tolist()):
        if match := _match(size, tuple(pattern)):
            relations[kind], literals[kind], used = match
            is_used[kind, used] = True
    chosen = np.flatnonzero(is_used[kinds].any(axis=1) & (tables == tables[firsts[kinds]]).all(axis=1))
    kinds = kinds[chosen]
    names = np.take_along_axis(rows[chosen], np.abs(literals[kinds]) - 1, axis=1) * np.sign(literals[kinds])
    counts = counts[chosen] * is_used[kinds]
    numbers = tuple(clauses[ranges_from(starts[chosen].ravel(), counts.ravel())].tolist())
    own = (numbers[start:end] for start, end in pairwise(offsets_of(counts.sum(axis=1)).tolist()))
    return map(ClauseGroup, relations[kinds].tolist(), zip(*names.T.tolist()), own)


def _within(rows: Array, sets: dict[int, _Sets]) -> tuple[Array, Array, Array, Array]:
    """Return the clauses on each subset of each row, the largest first, as their table and a range of the last array.

    The tables, the ranges' starts and their sizes are (rows, subsets) matrices. The table of no clauses is −1.
    """
    found: list[tuple[Array, Array, Array]] = []
    clauses = np.zeros(0, np.int64)
    for size in range(rows.shape[1], 1, -1):
        own, subsets = sets[size], rows[:, list(combinations(range(rows.shape[1]), size))]
        places, is_there = find(own.keys, _keys(subsets))
        is_there[is_there] = (own.variables[places[is_there]] == subsets[is_there]).all(axis=1)
        places[~is_there] = len(own.keys)
        counts = np.append(np.diff(own.starts), 0)
        found.append((np.append(own.tables, -1)[places], own.starts[places] + len(clauses), counts[places]))
        clauses = np.append(clauses, own.clauses)
    tables, starts, counts = map(np.hstack, zip(*found))
    return tables, starts, counts, clauses


@lru_cache(2**14)
def _match(size: int, tables: tuple[int, ...]) -> tuple[Relation, tuple[int, ...], list[int]] | None:
    """Return the relation that the tables of a set's subsets make, its literals, and the places of the tables used.

    A circuit repeats a few patterns, so nearly every answer comes from the cache.
    """
    subsets = [subset for width in range(size, 1, -1) for subset in combinations(range(size), width)]
    table = (1 << 2**size) - 1
    used = []
    found = None
    # Take the widest clauses first: a narrower one may belong to another relation, and merely lie within this one.
    for width in range(size, 1, -1):
        for place, (subset, own) in enumerate(zip(subsets, tables)):
            if own >= 0 and len(subset) == width:
                table &= _widened(own, subset, size)
                used.append(place)
        if known := _known().get((size, table)):
            found = (*known, used.copy())
    return found


@lru_cache(2**16)
def _widened(table: int, places: tuple[int, ...], size: int) -> int:
    """Return a truth table over the variables at these `places` as a table over all `size` variables."""
    narrow = (sum((row >> place & 1) << own for own, place in enumerate(places)) for row in range(2**size))
    return sum((table >> own_row & 1) << row for row, own_row in enumerate(narrow))
