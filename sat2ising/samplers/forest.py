"""Split an Ising model into kept spins, and a forest of collapsed spins that follow them."""

from typing import NamedTuple

import numpy as np

from sat2ising.arrays import Array, adjacency, offsets_of, run_starts
from sat2ising.jit import kernel
from sat2ising.quadratic import Quadratic

LARGEST_TREE = 64
_TREE_DEGREE = 5  # a spin with more neighbours is collapsed only on its own
_LONE_DEGREE = 40


class Plan(NamedTuple):
    """The model, renumbered: kept spins come first, then trees, each with children before parents.

    `*_starts` index the rows of a sparse table. A visit is one kept spin's contact with one tree of
    several spins; a lone collapsed spin needs no such bookkeeping.
    """

    kept: int
    biases: Array  # by spin
    direct_starts: Array  # by kept spin: its kept neighbours
    direct_spins: Array
    direct_couplers: Array
    lone_starts: Array  # by kept spin: its lone collapsed neighbours
    lone_spins: Array
    lone_couplers: Array
    visit_starts: Array  # by kept spin: its visits
    visit_trees: Array
    contact_starts: Array  # by visit: the spins of the tree that are neighbours
    contact_spins: Array
    contact_couplers: Array
    tree_starts: Array  # by tree: its spins
    parents: Array  # by spin; a root or a kept spin has -1
    parent_couplers: Array


@kernel
def _grow_forest(order: Array, starts: Array, neighbours: Array, tree_of: Array, sizes: Array, seen: Array) -> None:
    """Take spins in `order` while they close no cycle. `tree_of` is a union-find forest, with -1 for kept spins."""
    for spin in order:
        degree, size = starts[spin + 1] - starts[spin], 1
        for entry in range(starts[spin], starts[spin + 1]):
            root = neighbours[entry]
            if tree_of[root] >= 0:
                while tree_of[root] != root:
                    root = tree_of[root]
                size += LARGEST_TREE if seen[root] == spin or degree > _TREE_DEGREE else sizes[root]
                seen[root] = spin
        if size <= LARGEST_TREE:
            tree_of[spin], sizes[spin] = spin, size
            for entry in range(starts[spin], starts[spin + 1]):
                root = neighbours[entry]
                if tree_of[root] >= 0:
                    while tree_of[root] != root:
                        root = tree_of[root]
                    tree_of[root] = spin


def _choose_trees(ising: Quadratic) -> Array:
    """The root of each spin's tree, or -1. Low degrees go first, and among equals the last spin."""
    starts, neighbours, _ = adjacency(len(ising), ising.head, ising.tail)
    degrees = np.diff(starts)
    order = np.lexsort([-np.arange(len(ising)), degrees])
    tree_of, sizes, seen = np.full((3, len(ising)), -1, np.int64)
    _grow_forest(order[degrees[order] <= _LONE_DEGREE], starts, neighbours.astype(np.int64), tree_of, sizes, seen)
    for _ in range(LARGEST_TREE.bit_length()):
        tree_of = np.where(tree_of >= 0, tree_of[tree_of], -1)
    roots: Array = tree_of
    return roots


def plan_for(ising: Quadratic, dtype: type, collapse: bool = True) -> tuple[Plan, Array]:
    """The plan, and the spin of `ising` at each of its positions."""
    size = len(ising)
    roots = _choose_trees(ising) if collapse else np.full(size, -1)
    u, v = (
        np.append(ising.head, ising.tail).astype(np.int64),
        np.append(ising.tail, ising.head).astype(np.int64),
    )
    couplers: Array = np.tile(ising.couplers, 2).astype(dtype)
    # Hang each tree from its root, a level at a time.
    depths, parents = np.where(roots == np.arange(size), 0, -1), np.full(size, -1)
    parent_couplers: Array = np.zeros(size, dtype)
    inner = np.flatnonzero((roots[u] >= 0) & (roots[v] >= 0))
    while len(inner):
        down = inner[(depths[u[inner]] >= 0) & (depths[v[inner]] < 0)]
        depths[v[down]], parents[v[down]], parent_couplers[v[down]] = (
            depths[u[down]] + 1,
            u[down],
            couplers[down],
        )
        inner = inner[depths[v[inner]] < 0]
    order = np.lexsort([-depths, roots])
    position, kept = np.argsort(order), int((roots < 0).sum())
    tree_starts = np.append(kept + np.flatnonzero(run_starts(roots[order][kept:])), size)
    tree_at = np.append(np.full(kept, -1), np.repeat(np.arange(len(tree_starts) - 1), np.diff(tree_starts)))
    is_lone = np.append(np.zeros(kept, bool), np.repeat(np.diff(tree_starts) == 1, np.diff(tree_starts)))

    entries = np.argsort(position[u] * size + position[v])
    entries = entries[position[u[entries]] < kept]
    u, v, couplers = position[u[entries]], position[v[entries]], couplers[entries]
    direct, lone, contact = v < kept, is_lone[v], (v >= kept) & ~is_lone[v]
    visits = np.flatnonzero(run_starts(u[contact] * size + tree_at[v[contact]]))

    def starts_of(spins: Array) -> Array:
        return offsets_of(np.bincount(spins, minlength=kept))

    plan = Plan(
        kept,
        ising.linear[order].astype(dtype),
        *(starts_of(u[direct]), v[direct], couplers[direct]),
        *(starts_of(u[lone]), v[lone], couplers[lone]),
        *(starts_of(u[contact][visits]), tree_at[v[contact]][visits]),
        *(np.append(visits, contact.sum()), v[contact], couplers[contact]),
        tree_starts,
        np.where(parents >= 0, position[parents], -1)[order],
        parent_couplers[order],
    )
    return plan, order
