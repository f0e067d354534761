"""Make and drop contacts. A contact is a coupler of the chip that joins two chains, for one edge of the model.

An edge is open if it needs a contact and has none. To close it is to give it one.
"""

from sat2ising.embedding.route.problem import RouteProblem
from sat2ising.embedding.router.board import LAYERS, NONE, Board, budget, pin, remove_chain, surcharge, uniform, unpin
from sat2ising.embedding.router.journal import edit
from sat2ising.embedding.router.search import claim_path, find_goal, mark_chain, new_stamp, start_path
from sat2ising.support.jit import helper, inlined


@inlined
def is_small(problem: RouteProblem, spin: int) -> bool:
    """Return True if a spin has at most `LAYERS` edges.

    Such a small spin is placed in one step, at the best meeting point of its neighbours' chains.
    """
    return bool(problem.starts[spin + 1] - problem.starts[spin] <= LAYERS)


@inlined
def _is_open(problem: RouteProblem, edge: int) -> bool:
    return bool(problem.edges[edge].weight != 0 and problem.edges[edge].head_piece == NONE)


@helper
def _claim_contact(board: Board, problem: RouteProblem, edge: int, last: int, goal: int, taker: int) -> bool:
    """Give an edge its contact, by adding the path that `find_goal` found to the chain `taker`.

    Return False if the free pieces ran out.
    """
    tip, other = claim_path(board, last, goal, taker)
    if tip == NONE:
        return False
    record = edit(problem.edges, edge)
    record.head_piece = tip if taker == record.head else other
    record.tail_piece = other if taker == record.head else tip
    pin(board, tip)
    pin(board, other)
    return True


@helper
def drop_contact(board: Board, problem: RouteProblem, edge: int) -> None:
    """Remove an edge's contact, if it has one, and prune the parts of its two chains that only the contact needed."""
    if problem.edges[edge].head_piece != NONE:
        record = edit(problem.edges, edge)
        unpin(board, record.head_piece)
        unpin(board, record.tail_piece)
        record.head_piece = NONE
        record.tail_piece = NONE


@helper
def close_edge(board: Board, problem: RouteProblem, edge: int, limit: float) -> bool:
    """Connect an open edge if both of its chains are on the board. Return False if no path fits within the limit.

    If just one of the two spins is large, its chain takes the path, since it can reuse it for other edges.
    """
    head, tail = problem.edges[edge].head, problem.edges[edge].tail
    head_length, tail_length = board.chains[head].length, board.chains[tail].length
    if not _is_open(problem, edge) or head_length == 0 or tail_length == 0:
        return True
    if is_small(problem, head) != is_small(problem, tail):
        taker = tail if is_small(problem, head) else head
    else:
        taker = head if uniform(board) * (head_length + tail_length) > head_length else tail
    shorter, longer = (head, tail) if head_length <= tail_length else (tail, head)
    stamp = new_stamp(board)
    mark_chain(board, longer, stamp)
    top = start_path(board, shorter, stamp)
    last, goal = find_goal(board, top, stamp, surcharge(board, taker), budget(board, limit))
    return last != NONE and _claim_contact(board, problem, edge, last, goal, taker)


@helper
def regrow(board: Board, problem: RouteProblem, spin: int, limit: float) -> bool:
    """Close a chain's open edges as a Steiner tree grows, nearest neighbour first. Return False if that fails."""
    while True:
        stamp = new_stamp(board)
        waiting = 0
        for entry in range(problem.starts[spin], problem.starts[spin + 1]):
            if _is_open(problem, problem.edge_at[entry]):
                mark_chain(board, problem.neighbour_at[entry], stamp)
                waiting += 1
        if waiting == 0:
            return True
        top = start_path(board, spin, stamp)
        last, goal = find_goal(board, top, stamp, surcharge(board, spin), budget(board, limit))
        if last == NONE:
            return False
        entry = problem.starts[spin]
        while problem.neighbour_at[entry] != board.pieces[goal].chain:
            entry += 1
        if not _claim_contact(board, problem, problem.edge_at[entry], last, goal, spin):
            return False


@helper
def rip(board: Board, problem: RouteProblem, spin: int) -> None:
    """Remove a spin's chain and its contacts.

    If the spin is an auxiliary whose gadget may change shape, also drop the contacts between its three variables, which
    another shape might not need.
    """
    for entry in range(problem.starts[spin], problem.starts[spin + 1]):
        drop_contact(board, problem, problem.edge_at[entry])
    remove_chain(board, spin)
    if problem.shape_edges[spin, 0] != NONE:
        for pair in range(3):
            drop_contact(board, problem, problem.shape_edges[spin, pair])
