"""Find the triangle of the chip that three chains can reach most cheaply.

Layers 0 to 2 hold the distances from the chains of `problem.inputs`. Two of these chains reach the corners of the base.
The third is called the stem, and reaches the apex: as the auxiliary's own chain, or as the other end of the clause's
root edge.
"""

from typing import NamedTuple

import numpy as np

from sat2ising.embedding.native.pins import is_taken, rent
from sat2ising.embedding.native.problem import NativeProblem
from sat2ising.embedding.router.board import NONE, Board, price, surcharge, uniform, wide
from sat2ising.embedding.router.search import EVERY, distance, flood, new_stamp
from sat2ising.support.jit import helper, inlined

_JITTER = 4e-3


class TriangleSite(NamedTuple):
    """The qubits on which a triangle could lie, and the cost of bringing its chains there."""

    cost: float
    stem: int  # the stem's layer; the next two layers, modulo 3, reach `left` and `right`
    apex: int  # NONE if there is no site
    left: int
    right: int
    spare: int


@inlined
def reach_cost(board: Board, layer: int, stamp: int, qubit: int, extra: float) -> float:
    """Return the cost of growing a layer's chain onto this qubit and pinning it there, or infinity if out of reach.

    `extra` is added to the qubit's price if the chain is not on it yet.
    """
    record = board.distances[layer, qubit]
    if record.stamp != stamp:
        return np.inf
    growth = 0.0 if record.price == np.inf else record.price + price(board, qubit) + extra
    return float(growth + rent(board, qubit))


@inlined
def _list_corners(board: Board, problem: NativeProblem, layer: int, stamp: int, apex: int, bound: float) -> int:
    """List in `problem.corners` the neighbours of `apex` that a layer's chain reaches within `bound`.

    Return their number.
    """
    extra = surcharge(board, problem.terminals[problem.inputs[layer]].chain)
    count = 0
    for entry in range(board.starts[apex], board.starts[apex + 1]):
        cost = reach_cost(board, layer, stamp, board.neighbours[entry], extra)
        if cost <= bound:
            problem.corners[layer, count].qubit = board.neighbours[entry]
            problem.corners[layer, count].cost = cost
            count += 1
    return count


@inlined
def _are_neighbours(board: Board, one: int, other: int) -> bool:
    found = False
    for entry in range(board.starts[one], board.starts[one + 1]):
        found |= board.neighbours[entry] == other
    return bool(found)


@helper
def _cheapest_spare(board: Board, apex: int, left: int, right: int) -> int:
    """Return the cheapest qubit that completes a square with `left`, `apex` and `right`, or NONE."""
    best = NONE
    for entry in range(board.starts[left], board.starts[left + 1]):
        other = wide(board.neighbours[entry])
        is_cheaper = best == NONE or price(board, other) < price(board, best)
        if is_cheaper and other != apex and _are_neighbours(board, other, right):
            best = other
    return best


@inlined
def _best_base(
    board: Board,
    problem: NativeProblem,
    best: TriangleSite,
    start: TriangleSite,
    counts: tuple[int, int, int],
    squares: bool,
) -> TriangleSite:
    """Complete the site `start` with the cheapest pair of base corners. Return it if it beats `best`, else `best`.

    `start` gives the stem, the apex and the cost so far. `counts` gives the number of corners listed for each layer.
    """
    left_layer, right_layer = (start.stem + 1) % 3, (start.stem + 2) % 3
    for left_number in range(counts[left_layer]):
        left = problem.corners[left_layer, left_number]
        for right_number in range(counts[right_layer]):
            right = problem.corners[right_layer, right_number]
            cost = start.cost + left.cost + right.cost
            if cost > best.cost or left.qubit == right.qubit:
                continue
            spare = NONE
            if squares:
                spare = _cheapest_spare(board, start.apex, left.qubit, right.qubit)
                if spare == NONE:
                    continue
                cost += price(board, spare)
            else:
                if not _are_neighbours(board, left.qubit, right.qubit):
                    continue
                if is_taken(problem, problem.inputs[left_layer], problem.inputs[right_layer], left.qubit, right.qubit):
                    continue
            cost += _JITTER * uniform(board)
            if cost <= best.cost:
                best = TriangleSite(cost, start.stem, start.apex, wide(left.qubit), wide(right.qubit), spare)
    return best


@helper
def find_site(board: Board, problem: NativeProblem, is_top: bool, squares: bool, bound: float) -> TriangleSite:
    """Return the cheapest site for a triangle within `bound`. Its apex is NONE if there is none.

    For a clause's top triangle any layer may be the stem. Otherwise the stem is layer 2, the auxiliary's chain. With
    `squares`, the base goes through a spare qubit, for a chip without triangles.
    """
    stamp = new_stamp(board)
    reach = bound if is_top else bound + 1.0  # `flood` charges for the apex, which the auxiliary may own already
    count = 0  # the number of qubits that could be the apex
    for layer in range(3):
        count = flood(board, problem.terminals[problem.inputs[layer]].chain, layer, EVERY * (layer == 2), stamp, reach)
    piece = NONE if is_top else board.chains[problem.terminals[problem.inputs[2]].chain].first
    while piece != NONE:
        board.meetings[count] = board.pieces[piece].qubit
        count += 1
        piece = board.pieces[piece].next
    nowhere = wide(NONE)
    best = TriangleSite(bound, nowhere, nowhere, nowhere, nowhere, nowhere)
    for number in range(count):
        apex = wide(board.meetings[number])
        own = reach_cost(board, 2, stamp, apex, 0.0)
        if own + distance(board, 0, stamp, apex) + distance(board, 1, stamp, apex) > best.cost:
            continue
        room = best.cost - (price(board, apex) if is_top else own)
        counts = (
            _list_corners(board, problem, 0, stamp, apex, room),
            _list_corners(board, problem, 1, stamp, apex, room),
            _list_corners(board, problem, 2, stamp, apex, room) if is_top else 0,
        )
        for stem in range(0 if is_top else 2, 3):
            cost = reach_cost(board, stem, stamp, apex, 0.0) + problem.stems[stem]
            start = TriangleSite(cost, stem, apex, nowhere, nowhere, nowhere)
            best = _best_base(board, problem, best, start, counts, squares)
    return best
