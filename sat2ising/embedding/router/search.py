"""Shortest paths over the chip, where a path costs the price of the qubits that it takes.

All ways into a qubit cost the same, so the first to reach it is the best, and Dijkstra needs no updates.
The queue is a row of buckets, each a linked list of qubits. A step costs at least 1, so a bucket of a
quarter keeps the order well enough, and runs twice as fast as a heap. The last bucket takes all beyond.

There are two kinds of search. `find_goal` finds one path to the nearest goal, which is a qubit marked beforehand. A
flood has no goal: it spreads out from a chain, and records the distance to every qubit within a bound. Each flood
writes to one layer, a row of `board.distances`, so that the distances from several chains can be compared.

A stamp is the serial number of a search. Every note on a qubit carries a stamp, and notes with another stamp are
ignored, so nothing has to be erased between searches.
"""

import numpy as np

from sat2ising.embedding.router.board import BUCKETS, NONE, Board, add_piece, has_free_piece, price, surcharge, uniform
from sat2ising.support.arrays import Array
from sat2ising.support.jit import helper, inlined

EVERY, BETTER = 1, 2  # a flood lists every meeting point, or only each that beats the best so far

_BUCKETS_PER_UNIT = 4.0
_JITTER = 4e-3  # breaks ties between meeting points


@inlined
def push(board: Board, top: int, cost: float, qubit: int, blur: float) -> int:
    """Queue a qubit at this cost, and return the new `top`, the highest bucket in use.

    `blur` delays the qubit by that many buckets. Callers draw it at random, to break ties.
    """
    bucket = int(min(cost * _BUCKETS_PER_UNIT + blur, BUCKETS - 1))
    board.visits[qubit].price = cost
    board.visits[qubit].queued = board.buckets[bucket]
    board.buckets[bucket] = qubit
    return max(top, bucket)


@inlined
def pop(board: Board, bucket: int, top: int) -> tuple[int, int]:
    """Take the next qubit off the queue, looking from `bucket` up. Return it, or NONE, and its bucket."""
    while bucket < top and board.buckets[bucket] == NONE:
        bucket += 1
    qubit = board.buckets[bucket]
    if qubit != NONE:
        board.buckets[bucket] = board.visits[qubit].queued
    return qubit, bucket


@inlined
def clear(board: Board, bucket: int, top: int) -> None:
    """Empty the queue, whose entries all lie in the buckets from `bucket` to `top`."""
    for rest in range(bucket, top + 1):
        board.buckets[rest] = NONE


@inlined
def new_stamp(board: Board) -> int:
    """Return the serial number for a new search."""
    board.knobs[0].stamp += 1
    return int(board.knobs[0].stamp)


@inlined
def distance(board: Board, layer: int, stamp: int, qubit: int) -> float:
    """Return the price of the qubits between a layer's chain and this qubit, both ends excluded.

    The result is infinite for the chain's own qubits, and for those that the flood did not reach.
    """
    record = board.distances[layer, qubit]
    return float(record.price) if record.stamp == stamp else np.inf


@inlined
def start_flood(board: Board, chain: int, layer: int, stamp: int) -> int:
    """Queue a chain's qubits in random order as the sources of a flood. Return the highest bucket in use."""
    top = 0
    piece = board.chains[chain].first
    while piece != NONE:
        qubit = board.pieces[piece].qubit
        board.distances[layer, qubit].stamp = stamp
        board.distances[layer, qubit].price = np.inf
        top = push(board, top, 0.0, qubit, 3 * uniform(board))
        piece = board.pieces[piece].next
    return top


@inlined
def spread(board: Board, distances: Array, qubit: int, stamp: int) -> int:
    """Record a qubit's path cost as the distance of each neighbour that this layer has not reached yet.

    List those neighbours in `board.path`, and return their number. About half of the neighbours are new, unpredictably,
    so the loop counts them without a branch.
    """
    count = np.uint32(0)
    for entry in range(board.starts[qubit], board.starts[qubit + 1]):
        other = board.neighbours[entry]
        board.path[count] = other
        count += np.uint32(distances[other].stamp != stamp)
    reached = board.visits[qubit].price
    for number in range(count):
        record = distances[board.path[number]]
        record.stamp = stamp
        record.price = reached
    return int(count)


@helper
def flood(board: Board, chain: int, layer: int, lists: int, stamp: int, bound: float) -> int:
    """Fill a layer with the distances from a chain. Return the number of qubits listed in `board.meetings`.

    `lists` is 0 for all layers but the last. The last flood lists the qubits where the chains of all layers can meet at
    a cost within `bound`: EVERY such qubit, or only each that is BETTER than those before, so that the best is last.

    The search passes through a qubit only if it could lie between this chain and the chain of each earlier layer.
    """
    top = start_flood(board, chain, layer, stamp)
    bucket = 0
    extra = surcharge(board, chain)
    listed = 0
    while True:
        qubit, bucket = pop(board, bucket, top)
        if qubit == NONE or board.visits[qubit].price + 1.0 > bound:
            clear(board, bucket, top)
            return listed
        reached = board.visits[qubit].price
        count = spread(board, board.distances[layer], qubit, stamp)
        if not lists and reached + 1.0 + extra + 1.0 > bound:
            continue  # skip the outermost ring of qubits, which is most of a flood
        for number in range(count):
            other = board.path[number]
            farthest = 0.0
            summed = 0.0
            for earlier in range(np.uint32(layer)):
                away = distance(board, earlier, stamp, other)
                farthest = max(farthest, away)
                summed += away
            if farthest > bound:
                continue
            through = reached + price(board, other)
            if lists and through + summed <= bound:
                cost = through + summed + _JITTER * uniform(board) if lists == BETTER else bound
                if cost <= bound:
                    board.meetings[listed] = other
                    listed += 1
                    bound = cost
            if through + extra + max(farthest, 1.0) <= bound:
                top = push(board, top, through + extra, other, 0.0)


@inlined
def mark_goal(board: Board, qubit: int, goal: int, stamp: int) -> None:
    """Make a qubit a goal of this search. `find_goal` returns the value `goal` when it gets next to the qubit."""
    board.visits[qubit].marked = stamp
    board.visits[qubit].goal = goal


@helper
def mark_chain(board: Board, chain: int, stamp: int) -> None:
    """Make each qubit of a chain a goal, whose value is the chain's piece on it."""
    piece = board.chains[chain].first
    while piece != NONE:
        mark_goal(board, board.pieces[piece].qubit, piece, stamp)
        piece = board.pieces[piece].next


@inlined
def start_path(board: Board, chain: int, stamp: int) -> int:
    """Queue a chain's qubits in random order as the sources for `find_goal`. Return the highest bucket in use."""
    top = 0
    piece = board.chains[chain].first
    while piece != NONE:
        qubit = board.pieces[piece].qubit
        board.visits[qubit].reached = stamp
        board.visits[qubit].source = -1 - piece
        top = push(board, top, 0.0, qubit, 3 * uniform(board))
        piece = board.pieces[piece].next
    return top


@helper
def find_goal(board: Board, top: int, stamp: int, extra: float, bound: float) -> tuple[int, int]:
    """Find the cheapest path from the queued qubits to a neighbour of a goal, at a cost of at most `bound`.

    Each qubit costs its price plus `extra`. Return the path's last qubit and the goal's value, or NONE and NONE.
    """
    bucket = 0
    while True:
        qubit, bucket = pop(board, bucket, top)
        if qubit == NONE:
            return NONE, NONE
        reached = board.visits[qubit].price
        for entry in range(board.starts[qubit], board.starts[qubit + 1]):
            other = board.neighbours[entry]
            visit = board.visits[other]
            if visit.marked == stamp:
                clear(board, bucket, top)
                return qubit, visit.goal
            if visit.reached != stamp:
                visit.reached = stamp
                visit.source = qubit
                through = reached + price(board, other) + extra
                if through <= bound:
                    top = push(board, top, through, other, 2 * uniform(board))


@helper
def trace_path(board: Board, last: int) -> tuple[int, int]:
    """Write a found path to `board.path`, last qubit first. Return its length, and the piece that it started from."""
    length = 0
    while board.visits[last].source >= 0:
        board.path[length] = last
        last = board.visits[last].source
        length += 1
    return length, -1 - board.visits[last].source


@helper
def lay_path(board: Board, tip: int, first: int, count: int, step: int) -> int:
    """Grow a chain from the piece `tip` over `count` qubits of `board.path`, from index `first` in steps of `step`.

    Return the new tip, or NONE if the free pieces ran out.
    """
    for number in range(count):
        if not has_free_piece(board):
            return NONE
        tip = add_piece(board, board.pieces[tip].chain, board.path[first + number * step], tip)
    return tip


@helper
def claim_path(board: Board, last: int, goal: int, taker: int) -> tuple[int, int]:
    """Add a found path to the chain `taker`, which is at one of its ends: the start, or the piece `goal`.

    Return the two pieces that now touch. The first is the taker's, or NONE if the free pieces ran out.
    """
    length, start = trace_path(board, last)
    if board.pieces[start].chain == taker:
        return lay_path(board, start, length - 1, length, -1), goal
    return lay_path(board, goal, 0, length, 1), start
