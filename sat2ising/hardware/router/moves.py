"""The router's moves.

Each rips up a little, and rebuilds it within a cost limit drawn as in Metropolis' rule, or else is undone.
"""

import numpy as np

from sat2ising.arrays import Array
from sat2ising.hardware.router.search import (
    GOAL_LAYER,
    SMALL_DEGREE,
    claim_path,
    connect,
    distance,
    find_goal,
    flood,
    mark_goals,
    new_stamp,
)
from sat2ising.hardware.router.state import (
    CHANGE,
    DEGREE,
    FIRST,
    FREE,
    HEAD_PIECE,
    LENGTH,
    LINKS,
    NEXT,
    OWNER,
    PRESSURE,
    QUBIT,
    SHAPE,
    TAIL_PIECE,
    TEMPERATURE,
    TOTAL,
    USERS,
    WEIGHT,
    Graphs,
    State,
    add_piece,
    below,
    bump,
    conclude,
    drop_contact,
    prune,
    put,
    remove_piece,
    surcharge,
    uniform,
)
from sat2ising.jit import helper, inlined, kernel

# How often a sweep tries each move: for a small spin, for a large chain, and for each of its leaves.
_SMALL_RATE = 0.7
_CHAIN_RATE, _CROWDED_CHAIN_RATE = 0.1, 0.4
_DEEP_RATE, _DEEP_LENGTH = 0.4, 3  # a branch with the small spins on it
_BRANCH_RATE, _BRANCH_LENGTH = 0.7, 6  # a branch alone
_REACH = 4.0


@inlined
def _is_small(graphs: Graphs, spin: int) -> bool:
    return bool(graphs.spin_starts[spin + 1] - graphs.spin_starts[spin] <= SMALL_DEGREE)


@inlined
def _is_open(state: State, edge: int) -> bool:
    return bool(state.cells[WEIGHT, edge] != 0 and state.cells[HEAD_PIECE, edge] < 0)


@helper
def _close(graphs: Graphs, state: State, edge: int, limit: float) -> bool:
    """Connect an open edge if both of its chains are there. A large spin takes the path, as it can reuse it."""
    head, tail = graphs.edge_heads[edge], graphs.edge_tails[edge]
    if not _is_open(state, edge) or state.cells[LENGTH, head] == 0 or state.cells[LENGTH, tail] == 0:
        return True
    if _is_small(graphs, head) != _is_small(graphs, tail):
        taker = tail if _is_small(graphs, head) else head
    else:
        taker = (
            head
            if uniform(state) * (state.cells[LENGTH, head] + state.cells[LENGTH, tail]) > state.cells[LENGTH, head]
            else tail
        )
    return connect(graphs, state, edge, taker, limit - state.knobs[CHANGE])


@helper
def _rip(graphs: Graphs, state: State, spin: int) -> None:
    """Remove a chain with its contacts, and those between its neighbours that another shape might not need."""
    for entry in range(graphs.spin_starts[spin], graphs.spin_starts[spin + 1]):
        drop_contact(state, graphs.spin_edges[entry])
    while state.cells[FIRST, spin] >= 0:
        remove_piece(state, state.cells[FIRST, spin])
    if graphs.shape_edges[spin, 0] >= 0:
        for pair in range(3):
            drop_contact(state, graphs.shape_edges[spin, pair])


@helper
def _chain_distance(state: State, layer: int, stamp: int, spin: int) -> float:
    least, piece = 2.5, state.cells[FIRST, spin]  # a guess, for chains beyond the flood
    while piece >= 0:
        least = min(least, distance(state, layer, stamp, state.cells[QUBIT, piece]))
        piece = state.cells[NEXT, piece]
    return least


@helper
def _reshape(graphs: Graphs, state: State, spin: int, stamp: int) -> None:
    """Take the shape whose couplers look cheapest, going by the floods that placed the auxiliary."""
    current, best, least = state.cells[SHAPE, spin], state.cells[SHAPE, spin], np.inf
    for pair in range(3):
        edge, apart = graphs.shape_edges[spin, pair], np.inf
        for layer in range(3):
            ends = graphs.edge_heads[edge] + graphs.edge_tails[edge]
            if state.todo[layer] == graphs.edge_heads[edge] or state.todo[layer] == graphs.edge_tails[edge]:
                apart = min(apart, _chain_distance(state, layer, stamp, ends - state.todo[layer]))
        state.keys[pair] = apart
    for shape in range(4):
        cost = 0.1 * uniform(state)
        for pair in range(3):
            change = graphs.shape_changes[spin, shape, pair] - graphs.shape_changes[spin, current, pair]
            weight = state.cells[WEIGHT, graphs.shape_edges[spin, pair]] + change
            if weight != 0:
                cost += 0.2 + state.keys[pair] if abs(weight) <= graphs.heaviest else np.inf
        if cost < least:
            best, least = shape, cost
    put(state, SHAPE, spin, best)
    for pair in range(3):
        edge = graphs.shape_edges[spin, pair]
        bump(
            state,
            WEIGHT,
            edge,
            graphs.shape_changes[spin, best, pair] - graphs.shape_changes[spin, current, pair],
        )
        if state.cells[WEIGHT, edge] == 0:
            drop_contact(state, edge)


@helper
def _placed_neighbours(graphs: Graphs, state: State, spin: int) -> int:
    """List them at the start of `todo`, shortest chain first: the first flood is the widest."""
    count = 0
    for entry in range(graphs.spin_starts[spin], graphs.spin_starts[spin + 1]):
        other, at = graphs.spin_neighbours[entry], count
        if state.cells[LENGTH, other] > 0 and state.cells[WEIGHT, graphs.spin_edges[entry]] != 0:
            while at > 0 and state.cells[LENGTH, state.todo[at - 1]] > state.cells[LENGTH, other]:
                state.todo[at], at = state.todo[at - 1], at - 1
            state.todo[at], count = other, count + 1
    return count


@helper
def _place(graphs: Graphs, state: State, spin: int, limit: float) -> bool:
    """Put a small spin where its neighbours' chains can meet most cheaply, and connect it."""
    count, root, stamp, bound = _placed_neighbours(graphs, state, spin), -1, 0, 1.6
    if count == 0:
        root = below(state, len(state.history))
    while root < 0:
        stamp, bound = new_stamp(state), min(bound + max(1.0, bound / 2), limit - state.knobs[CHANGE])
        for layer in range(count):
            root = flood(graphs, state, state.todo[layer], layer, layer == count - 1, stamp, bound)
        if root < 0 and bound >= limit - state.knobs[CHANGE]:
            return False
    if state.cells[TOTAL, FREE] < 0:
        return False
    add_piece(state, spin, root, -1)
    for entry in range(graphs.spin_starts[spin], graphs.spin_starts[spin + 1]):
        if not _close(graphs, state, graphs.spin_edges[entry], limit):
            return False
    if graphs.shape_edges[spin, 0] >= 0:
        if count == 3:
            _reshape(graphs, state, spin, stamp)
        for pair in range(3):
            if not _close(graphs, state, graphs.shape_edges[spin, pair], limit):
                return False
    return True


@inlined
def _draw_limit(state: State) -> float:
    return float(-state.knobs[TEMPERATURE] * np.log(uniform(state)))


@helper
def _replace(graphs: Graphs, state: State, spin: int) -> None:
    limit = _draw_limit(state)
    _rip(graphs, state, spin)
    conclude(state, _place(graphs, state, spin, limit) and state.knobs[CHANGE] <= limit)


@helper
def _mark_branch(state: State, spin: int, depth: int) -> int:
    """Mark a random leaf and up to `depth` pieces behind it, short of any fork. Returns the stamp."""
    seen, leaf, piece, stamp = 0, -1, state.cells[FIRST, spin], new_stamp(state)
    while piece >= 0:
        if state.cells[DEGREE, piece] <= 1:
            seen += 1
            leaf = piece if below(state, seen) == 0 else leaf
        piece = state.cells[NEXT, piece]
    previous = 0
    for step in range(min(depth + 1, state.cells[LENGTH, spin])):
        if step > 0 and state.cells[DEGREE, leaf] != 2:
            break
        state.marks[GOAL_LAYER, state.cells[QUBIT, leaf]] = stamp
        leaf, previous = state.cells[LINKS, leaf] ^ previous, leaf
    return stamp


@helper
def _regrow(graphs: Graphs, state: State, spin: int, limit: float) -> bool:
    """Close a chain's open edges as a Steiner tree grows: the nearest neighbour first."""
    while True:
        stamp, waiting = new_stamp(state), 0
        for entry in range(graphs.spin_starts[spin], graphs.spin_starts[spin + 1]):
            if _is_open(state, graphs.spin_edges[entry]):
                mark_goals(state, graphs.spin_neighbours[entry], stamp)
                waiting += 1
        if waiting == 0:
            return True
        last, goal = find_goal(graphs, state, spin, stamp, surcharge(state, spin), limit - state.knobs[CHANGE])
        if last < 0:
            return False
        entry = graphs.spin_starts[spin]
        while graphs.spin_neighbours[entry] != state.cells[OWNER, goal]:
            entry += 1
        if not claim_path(graphs, state, graphs.spin_edges[entry], last, goal, spin):
            return False


@helper
def _move_branch(graphs: Graphs, state: State, spin: int, depth: int, with_small: bool) -> None:
    """Cut the end off a branch of a large chain, and grow it again, with or without the small spins on it."""
    limit, stamp, last = _draw_limit(state), _mark_branch(state, spin, depth), SMALL_DEGREE
    for entry in range(graphs.spin_starts[spin], graphs.spin_starts[spin + 1]):
        edge, other = graphs.spin_edges[entry], graphs.spin_neighbours[entry]
        piece = state.cells[HEAD_PIECE if graphs.edge_heads[edge] == spin else TAIL_PIECE, edge]
        if piece >= 0 and state.marks[GOAL_LAYER, state.cells[QUBIT, piece]] == stamp:
            if with_small and _is_small(graphs, other):
                _rip(graphs, state, other)
                state.todo[last], last = other, last + 1
            else:
                drop_contact(state, edge)
    fits = True
    while fits and last > SMALL_DEGREE:
        pick, last = SMALL_DEGREE + below(state, last - SMALL_DEGREE), last - 1
        other, state.todo[pick] = state.todo[pick], state.todo[last]
        # Each spin still to come needs a qubit. Wide searches seldom pay, and would take most of the time.
        reach = state.knobs[CHANGE] + _REACH * (1.0 + state.knobs[PRESSURE] / 2)
        fits = _place(graphs, state, other, min(limit - (last - SMALL_DEGREE), reach))
    conclude(state, fits and _regrow(graphs, state, spin, limit) and state.knobs[CHANGE] <= limit)


@helper
def _move_chain(graphs: Graphs, state: State, spin: int) -> None:
    """Grow a whole large chain again, from one of its qubits."""
    limit, piece = _draw_limit(state), state.cells[FIRST, spin]
    for _ in range(below(state, state.cells[LENGTH, spin])):
        piece = state.cells[NEXT, piece]
    qubit = state.cells[QUBIT, piece]
    if state.cells[USERS, qubit] > 1:  # or two chains of one piece could never part
        first, last = np.int64(graphs.qubit_starts[qubit]), np.int64(graphs.qubit_starts[qubit + 1])
        qubit = np.int64(graphs.qubit_neighbours[first + below(state, int(last - first))]) if last > first else qubit
    _rip(graphs, state, spin)
    root = add_piece(state, spin, qubit, -1)
    fits = _regrow(graphs, state, spin, limit + 1.0)  # the root may yet be pruned
    prune(state, root)
    conclude(state, fits and state.knobs[CHANGE] <= limit)


@helper
def _improve(graphs: Graphs, state: State, spin: int) -> None:
    if _is_small(graphs, spin):
        if uniform(state) < _SMALL_RATE:
            _replace(graphs, state, spin)
        return
    leaves, crowded, piece = 0, False, state.cells[FIRST, spin]
    while piece >= 0:
        leaves += int(state.cells[DEGREE, piece] <= 1)
        crowded = crowded or state.cells[USERS, state.cells[QUBIT, piece]] > 1
        piece = state.cells[NEXT, piece]
    if uniform(state) < (_CROWDED_CHAIN_RATE if crowded else _CHAIN_RATE):
        _move_chain(graphs, state, spin)
    for _ in range(leaves):
        if uniform(state) < _DEEP_RATE:
            _move_branch(graphs, state, spin, below(state, _DEEP_LENGTH), True)
        if uniform(state) < _BRANCH_RATE:
            _move_branch(graphs, state, spin, below(state, _BRANCH_LENGTH), False)


@kernel
def start(graphs: Graphs, state: State, qubits: Array) -> bool:
    """Put each spin on its qubit, and connect every edge. Fails if the chip is cut in two, or the pieces run out."""
    for spin in range(len(qubits)):
        add_piece(state, spin, qubits[spin], -1)
        conclude(state, True)
    for edge in range(len(graphs.edge_heads)):
        if not _close(graphs, state, edge, np.inf):
            return False
        conclude(state, True)
    return True


@kernel
def sweep(graphs: Graphs, state: State, spins: Array) -> None:
    for spin in spins:
        _improve(graphs, state, spin)
