"""List the ground states that differ on some chosen spins, for an Ising model of small treewidth.

Spins are eliminated one by one. Each leaves a table of which of its values are best, for every state of the spins
that it was still coupled to. Going back through the tables then never meets a dead end.
"""

from typing import NamedTuple

import numpy as np

from sat2ising.core.quadratic import Quadratic
from sat2ising.support.arrays import Array
from sat2ising.support.monitor import Monitor

_SPIN = np.array([-1.0, 1.0])
_MOST_ROWS = 2**21  # the most partial states that are held; several of them may agree on the chosen spins


class _Table(NamedTuple):
    """The best values of one eliminated spin, for each state of the spins that it was still coupled to.

    Those spins are eliminated later, and `above` lists them in that order. The first is the spin's parent, and is the
    highest bit of `state`. `is_best[value, state]` is True if the value is best in that state.
    """

    above: list[int]
    is_best: Array

    def allowed(self, values: dict[int, Array] | Array, rows: int) -> Array:
        """Return a (rows, 2) mask of the best values, given a boolean column for each spin above."""
        state = np.zeros(rows, np.int64)
        for spin in self.above:
            state = 2 * state + values[spin]
        allowed: Array = self.is_best[:, state].T
        return allowed


def ground_states(
    ising: Quadratic, order: list[int], is_chosen: Array, limit: int, monitor: Monitor, slack: float
) -> tuple[Array, bool]:
    """Return up to `limit` ground states as a boolean (states, spins) matrix, and whether they are all there are.

    No two agree on all the spins in the mask `is_chosen`. `order` is the elimination order. Energies that differ by
    at most the `slack` count as equal, so that rounding loses no state. If the time runs out, no state is returned.
    """
    tables = _eliminated(ising, order, monitor, slack)
    if tables is None:
        return np.zeros((0, len(ising)), bool), False
    # A spin matters if it is chosen, or if a chosen spin's best values depend on it.
    matters = is_chosen.copy()
    children: dict[int, list[int]] = {}
    for spin in order:
        if matters[spin]:
            matters[tables[spin].above] = True
            children.setdefault(tables[spin].above[0] if tables[spin].above else -1, []).append(spin)
    walk, waiting = [], children.get(-1, [])
    while waiting:  # depth first, so that few spins are needed at a time
        walk.append(waiting.pop())
        waiting += children.get(walk[-1], [])
    states, is_whole = _branched(tables, walk, is_chosen, limit)
    for spin in reversed(order):
        if not matters[spin]:
            states[spin] = ~tables[spin].allowed(states, states.shape[1])[:, 0]
    return states.T, is_whole


def _eliminated(ising: Quadratic, order: list[int], monitor: Monitor, slack: float) -> dict[int, _Table] | None:
    """Return each spin's table, or None if the time ran out."""
    rank = np.argsort(order).tolist()
    terms: dict[int, list[tuple[list[int], Array]]] = {spin: [([spin], ising.linear[spin] * _SPIN)] for spin in order}
    for u, v, coupler in zip(ising.head.tolist(), ising.tail.tolist(), ising.couplers.tolist()):
        pair = sorted((u, v), key=rank.__getitem__)
        terms[pair[0]].append((pair, coupler * np.outer(_SPIN, _SPIN)))
    tables = {}
    for spin in order:
        own = terms.pop(spin)
        scope = sorted({other for spins, _ in own for other in spins}, key=rank.__getitem__)
        energies = np.zeros([1] * len(scope))
        for spins, table in sorted(own, key=lambda term: len(term[0])):  # the sum stays small for as long as it can
            if monitor.expired():
                return None
            energies = energies + table.reshape([1 + (other in spins) for other in scope])
        energies = energies.reshape(2, -1)
        least = energies.min(axis=0)
        tables[spin] = _Table(scope[1:], energies <= least + slack)
        if scope[1:]:
            terms[scope[1]].append((scope[1:], least))
    return tables


def _branched(tables: dict[int, _Table], walk: list[int], is_chosen: Array, limit: int) -> tuple[Array, bool]:
    """Return a (spins, states) matrix with the values of the spins in `walk`, and whether no state was left out.

    Each row is a partial state, and rows that agree on the chosen spins so far form a group. Within a group, only
    the rows that differ on a spin which a later table reads are kept apart.
    """
    last_use = {other: step for step, spin in enumerate(walk) for other in tables[spin].above}
    needed: dict[int, Array] = {}
    groups = np.zeros(1, np.int64)
    history: list[tuple[Array | slice, Array]] = []  # for each step: each row's previous row, and its new value
    is_whole = True
    for step, spin in enumerate(walk):
        parents, values = np.nonzero(tables[spin].allowed(needed, len(groups)))
        has_branched = len(parents) > len(groups)
        has_forgotten = any(not is_chosen[other] and last_use[other] == step for other in tables[spin].above)
        needed = {other: column[parents] for other, column in needed.items() if last_use[other] > step}
        needed |= {spin: values.astype(bool)} if spin in last_use else {}
        groups = groups[parents]
        if is_chosen[spin]:
            groups = np.unique(2 * groups + values, return_inverse=True)[1]
        kept = np.arange(len(groups))
        if has_forgotten:
            kept = _distinct(groups, [column for other, column in needed.items() if not is_chosen[other]])
        if len(kept) > _MOST_ROWS or groups.max() >= limit:
            kept, is_whole = kept[groups[kept] < limit][:_MOST_ROWS], False
        has_moved = has_branched or len(kept) < len(groups)
        if len(kept) < len(groups):
            needed = {other: column[kept] for other, column in needed.items()}
            parents, values, groups = parents[kept], values[kept], groups[kept]
        history.append((parents.astype(np.int32) if has_moved else slice(None), values.astype(bool)))
    rows = np.unique(groups, return_index=True)[1]
    states = np.zeros((len(is_chosen), len(rows)), bool)
    for spin, (origins, values) in zip(reversed(walk), reversed(history)):
        states[spin] = values[rows]
        rows = rows if isinstance(origins, slice) else origins[rows]
    return states, is_whole


def _distinct(groups: Array, columns: list[Array]) -> Array:
    """Return, in order, the first of each set of rows that have the same group and the same values."""
    for column in columns:
        groups = 2 * groups + column
        if groups.max() > 2**61:
            groups = np.unique(groups, return_inverse=True)[1]
    return np.sort(np.unique(groups, return_index=True)[1])
