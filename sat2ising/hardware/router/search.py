"""Shortest paths over the chip, where a path costs the price of the qubits that it takes.

All ways into a qubit cost the same, so the first to reach it is the best, and Dijkstra needs no updates.
"""

import numpy as np

from sat2ising.hardware.router.state import (
    FIRST,
    FREE,
    LENGTH,
    NEXT,
    OWNER,
    QUBIT,
    STAMP,
    TOTAL,
    Graphs,
    State,
    add_contact,
    add_piece,
    price,
    surcharge,
    uniform,
)
from sat2ising.jit import helper, inlined

SMALL_DEGREE = 6  # a spin with no more neighbours is placed in one go, at the best meeting point of their chains
PATH_LAYER, GOAL_LAYER, LAYERS = SMALL_DEGREE, SMALL_DEGREE + 1, SMALL_DEGREE + 2
_JITTER = 4e-3  # breaks ties between meeting points

# The queue is a row of buckets, each a linked list of qubits. A step costs at least 1, so a bucket of a
# quarter keeps the order well enough, and runs twice as fast as a heap. The last bucket takes all beyond.
BUCKETS, _PER_UNIT = 1024, 4.0


@inlined
def _push(state: State, top: int, key: float, qubit: int, blur: float) -> int:
    """Returns the highest bucket in use."""
    bucket = int(min(key * _PER_UNIT + blur, BUCKETS - 1))
    state.keys[qubit], state.queued[qubit], state.buckets[bucket] = key, state.buckets[bucket], qubit
    return max(top, bucket)


@inlined
def _pop(state: State, bucket: int, top: int) -> tuple[int, int]:
    """The next qubit, or -1, and its bucket."""
    while bucket < top and state.buckets[bucket] < 0:
        bucket += 1
    qubit = state.buckets[bucket]
    if qubit >= 0:
        state.buckets[bucket] = state.queued[qubit]
    return qubit, bucket


@inlined
def _clear(state: State, bucket: int, top: int) -> None:
    for rest in range(bucket, top + 1):
        state.buckets[rest] = -1


@inlined
def new_stamp(state: State) -> int:
    state.counters[STAMP] += 1
    return int(state.counters[STAMP])


@helper
def _start_from(state: State, spin: int, layer: int, stamp: int) -> int:
    """Queue a chain, in random order. Its own qubits count as reached, and as infinitely far."""
    top, piece = 0, state.cells[FIRST, spin]
    while piece >= 0:
        qubit = state.cells[QUBIT, piece]
        state.marks[layer, qubit], state.distances[layer, qubit], state.sources[qubit] = (
            stamp,
            np.inf,
            -1 - piece,
        )
        top = _push(state, top, 0.0, qubit, 3 * uniform(state))
        piece = state.cells[NEXT, piece]
    return top


@inlined
def distance(state: State, layer: int, stamp: int, qubit: int) -> float:
    """The price of the qubits between the layer's chain and this one; infinite beyond the search."""
    return float(state.distances[layer, qubit]) if state.marks[layer, qubit] == stamp else np.inf


@helper
def flood(graphs: Graphs, state: State, spin: int, layer: int, is_last: bool, stamp: int, bound: float) -> int:
    """Fill a layer with distances from a chain. The last layer returns the best meeting point within `bound`, or -1.

    A qubit is only passed through if it could lie between this chain and each of the earlier layers'.
    """
    top, bucket, extra, best = _start_from(state, spin, layer, stamp), 0, surcharge(state, spin), -1
    while True:
        qubit, bucket = _pop(state, bucket, top)
        if qubit < 0 or state.keys[qubit] + 1.0 > bound:
            _clear(state, bucket, top)
            return best
        reached = state.keys[qubit]
        for entry in range(graphs.qubit_starts[qubit], graphs.qubit_starts[qubit + 1]):
            other = graphs.qubit_neighbours[entry]
            if state.marks[layer, other] == stamp:
                continue
            state.marks[layer, other], state.distances[layer, other] = stamp, reached
            farthest, summed = 0.0, 0.0
            for earlier in range(layer):
                away = distance(state, earlier, stamp, other)
                farthest, summed = max(farthest, away), summed + away
            through = reached + price(state, other)
            if is_last and through + summed <= bound:
                cost = through + summed + _JITTER * uniform(state)
                if cost <= bound:
                    best, bound = other, cost
            if through + extra + max(farthest, 1.0) <= bound:
                top = _push(state, top, through + extra, other, 0.0)


@helper
def mark_goals(state: State, spin: int, stamp: int) -> None:
    piece = state.cells[FIRST, spin]
    while piece >= 0:
        state.marks[GOAL_LAYER, state.cells[QUBIT, piece]], state.goals[state.cells[QUBIT, piece]] = (
            stamp,
            piece,
        )
        piece = state.cells[NEXT, piece]


@helper
def find_goal(graphs: Graphs, state: State, spin: int, stamp: int, extra: float, bound: float) -> tuple[int, int]:
    """The last qubit of the cheapest path from a chain, and the marked piece beside it; or -1 and -1."""
    top, bucket = _start_from(state, spin, PATH_LAYER, stamp), 0
    while True:
        qubit, bucket = _pop(state, bucket, top)
        if qubit < 0:
            return -1, -1
        reached = state.keys[qubit]
        for entry in range(graphs.qubit_starts[qubit], graphs.qubit_starts[qubit + 1]):
            other = graphs.qubit_neighbours[entry]
            if state.marks[GOAL_LAYER, other] == stamp:
                _clear(state, bucket, top)
                return qubit, state.goals[other]
            if state.marks[PATH_LAYER, other] != stamp:
                state.marks[PATH_LAYER, other], state.sources[other] = stamp, qubit
                through = reached + price(state, other) + extra
                if through <= bound:
                    top = _push(state, top, through, other, 2 * uniform(state))


@helper
def claim_path(graphs: Graphs, state: State, edge: int, last: int, goal: int, taker: int) -> bool:
    """Give the path that `find_goal` found to the chain at one of its ends, and make the contact."""
    length = 0
    while state.sources[last] >= 0:
        state.queued[length], last, length = last, state.sources[last], length + 1
    start = -1 - state.sources[last]
    forward = state.cells[OWNER, start] == taker
    tip = start if forward else goal
    for step in range(length):
        if state.cells[TOTAL, FREE] < 0:
            return False
        tip = add_piece(state, taker, state.queued[length - 1 - step if forward else step], tip)
    add_contact(graphs, state, edge, tip, goal if forward else start)
    return True


@helper
def connect(graphs: Graphs, state: State, edge: int, taker: int, bound: float) -> bool:
    """Make an edge's contact, by a path that costs at most `bound`."""
    head, tail, stamp = graphs.edge_heads[edge], graphs.edge_tails[edge], new_stamp(state)
    shorter = head if state.cells[LENGTH, head] <= state.cells[LENGTH, tail] else tail
    mark_goals(state, head + tail - shorter, stamp)
    last, goal = find_goal(graphs, state, shorter, stamp, surcharge(state, taker), bound)
    return last >= 0 and claim_path(graphs, state, edge, last, goal, taker)
