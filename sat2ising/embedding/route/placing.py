"""Place a spin that has few edges and, if it is a clause's auxiliary, choose the shape of the clause's gadget."""

import numpy as np

from sat2ising.embedding.route.contacts import close_edge, drop_contact
from sat2ising.embedding.route.problem import RouteProblem
from sat2ising.embedding.router.board import NONE, Board, add_piece, below, budget, has_free_piece, uniform, wide
from sat2ising.embedding.router.journal import edit
from sat2ising.embedding.router.search import BETTER, distance, flood, new_stamp
from sat2ising.support.jit import helper


@helper
def _chain_distance(board: Board, layer: int, stamp: int, spin: int) -> float:
    """Return the least distance from a layer's chain to this spin's chain, capped at a guess for distant chains."""
    least = 2.5  # a guess, for chains that the search did not reach
    piece = board.chains[spin].first
    while piece != NONE:
        least = min(least, distance(board, layer, stamp, board.pieces[piece].qubit))
        piece = board.pieces[piece].next
    return least


@helper
def _measure_shape_edges(board: Board, problem: RouteProblem, spin: int, stamp: int) -> None:
    """Fill `problem.apart` with the distance between each pair of an auxiliary's three variables.

    The distances come from the searches that have just placed the auxiliary.
    """
    for pair in range(3):
        edge = problem.edges[problem.shape_edges[spin, pair]]
        apart = np.inf
        for layer in range(3):
            if problem.flooded[layer] == edge.head:
                apart = min(apart, _chain_distance(board, layer, stamp, edge.tail))
            elif problem.flooded[layer] == edge.tail:
                apart = min(apart, _chain_distance(board, layer, stamp, edge.head))
        problem.apart[pair] = apart


@helper
def _reshape(board: Board, problem: RouteProblem, spin: int) -> None:
    """Give an auxiliary's gadget the shape whose couplers look cheapest to route, and update the edges' weights."""
    changes = problem.shape_changes
    current = problem.spins[spin].chosen
    best = current
    least = np.inf
    for shape in range(4):
        cost = 0.1 * uniform(board)
        for pair in range(3):
            weight = problem.edges[problem.shape_edges[spin, pair]].weight
            weight += changes[spin, shape, pair] - changes[spin, current, pair]
            if weight != 0:
                cost += 0.2 + problem.apart[pair] if abs(weight) <= problem.heaviest else np.inf
        if cost < least:
            best = shape
            least = cost
    edit(problem.spins, spin).chosen = best
    for pair in range(3):
        edge = problem.shape_edges[spin, pair]
        edit(problem.edges, edge).weight += changes[spin, best, pair] - changes[spin, current, pair]
        if problem.edges[edge].weight == 0:
            drop_contact(board, problem, edge)


@helper
def _list_placed_neighbours(board: Board, problem: RouteProblem, spin: int) -> int:
    """List a spin's neighbours that are on the board in `problem.flooded`, and return their number.

    The shortest chain comes first, because the search from the first chain is the widest.
    """
    count = 0
    for entry in range(problem.starts[spin], problem.starts[spin + 1]):
        other = problem.neighbour_at[entry]
        length = board.chains[other].length
        if length > 0 and problem.edges[problem.edge_at[entry]].weight != 0:
            at = count
            while at > 0 and board.chains[problem.flooded[at - 1]].length > length:
                problem.flooded[at] = problem.flooded[at - 1]
                at -= 1
            problem.flooded[at] = other
            count += 1
    return count


@helper
def place(board: Board, problem: RouteProblem, spin: int, limit: float) -> bool:
    """Put a small spin where its neighbours' chains can meet most cheaply, and connect it. Return False on failure."""
    count = _list_placed_neighbours(board, problem, spin)
    root = below(board, len(board.visits)) if count == 0 else NONE
    stamp = 0
    bound = 1.6
    while root == NONE:  # widen the search step by step: narrow ones are cheap, and mostly enough
        stamp = new_stamp(board)
        bound = min(bound + max(1.0, bound / 2), budget(board, limit))
        for layer in range(count):
            listed = flood(board, problem.flooded[layer], layer, BETTER * (layer == count - 1), stamp, bound)
            root = wide(board.meetings[listed - 1]) if listed > 0 else NONE
        if root == NONE and bound >= budget(board, limit):
            return False
    if not has_free_piece(board):
        return False
    add_piece(board, spin, root, NONE)
    for entry in range(problem.starts[spin], problem.starts[spin + 1]):
        if not close_edge(board, problem, problem.edge_at[entry], limit):
            return False
    if problem.shape_edges[spin, 0] != NONE:
        if count == 3:
            _measure_shape_edges(board, problem, spin, stamp)
            _reshape(board, problem, spin)
        for pair in range(3):
            if not close_edge(board, problem, problem.shape_edges[spin, pair], limit):
                return False
    return True
