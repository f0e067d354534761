"""Place the gadgets that carry biases: edges and units. A terminal may sit on any piece with room for its bias."""

from sat2ising.embedding.native.pins import has_room, hold, is_taken
from sat2ising.embedding.native.problem import NativeProblem
from sat2ising.embedding.router.board import (
    NONE,
    Board,
    add_piece,
    budget,
    has_free_piece,
    price,
    prune,
    surcharge,
    uniform,
    wide,
)
from sat2ising.embedding.router.search import claim_path, find_goal, mark_chain, new_stamp, push, trace_path
from sat2ising.support.jit import helper, inlined


@helper
def _touch(board: Board, problem: NativeProblem, near: int, far: int, stamp: int) -> bool:
    """Pin two terminals where their chains already touch and both have room. Return False if there is no such place.

    The caller must have marked the chain of `far` with this stamp.
    """
    piece = board.chains[problem.terminals[near].chain].first
    while piece != NONE:
        qubit = board.pieces[piece].qubit
        if has_room(board, problem, near, piece):
            for entry in range(board.starts[qubit], board.starts[qubit + 1]):
                other = board.neighbours[entry]
                goal = board.visits[other].goal
                if board.visits[other].marked != stamp or not has_room(board, problem, far, goal):
                    continue
                if not is_taken(problem, near, far, qubit, other):
                    hold(board, problem, near, piece)
                    hold(board, problem, far, goal)
                    return True
        piece = board.pieces[piece].next
    return False


@helper
def _start_beside(board: Board, chain: int, only: int, stamp: int, bound: float) -> int:
    """Queue the neighbours of a chain as the sources of a search, so that a path takes at least one new qubit.

    If `only` is not NONE, queue only the neighbours of that piece. Return the highest bucket in use.
    """
    piece = board.chains[chain].first
    while piece != NONE:
        board.visits[board.pieces[piece].qubit].reached = stamp
        board.visits[board.pieces[piece].qubit].source = -1 - piece
        piece = board.pieces[piece].next
    top = 0
    piece = board.chains[chain].first if only == NONE else only
    while piece != NONE:
        qubit = board.pieces[piece].qubit
        for entry in range(board.starts[qubit], board.starts[qubit + 1]):
            other = board.neighbours[entry]
            visit = board.visits[other]
            if visit.reached != stamp and visit.marked != stamp and price(board, other) <= bound:
                visit.reached = stamp
                visit.source = qubit
                top = push(board, top, price(board, other), other, 2 * uniform(board))
        piece = board.pieces[piece].next if only == NONE else NONE
    return top


@inlined
def _taker(board: Board, problem: NativeProblem, near: int, far: int, start: int, goal: int) -> int:
    """Return the chain that takes a new path between two terminals.

    A chain that has no room for the bias at its end of the path comes first, and then a variable's chain before an
    auxiliary's. Otherwise the choice is random, and favours the shorter chain.
    """
    near_chain, far_chain = problem.terminals[near].chain, problem.terminals[far].chain
    if not has_room(board, problem, near, start):
        return int(near_chain)
    if not has_room(board, problem, far, goal):
        return int(far_chain)
    if (near_chain < problem.variables) != (far_chain < problem.variables):
        return int(min(near_chain, far_chain))
    near_length, far_length = board.chains[near_chain].length, board.chains[far_chain].length
    return int(near_chain if uniform(board) * (near_length + far_length) > near_length else far_chain)


@helper
def _prune_chain(board: Board, chain: int) -> None:
    piece = board.chains[chain].first
    while piece != NONE:
        if board.pieces[piece].degree == 1 and board.pieces[piece].pins == 0:
            prune(board, piece)
            piece = board.chains[chain].first
        else:
            piece = board.pieces[piece].next


@helper
def place_edge(board: Board, problem: NativeProblem, gadget: int, limit: float) -> bool:
    """Grow an edge's two chains until they touch where both have room for its biases. Return False if that fails."""
    near, far = problem.gadgets[gadget].first, problem.gadgets[gadget].second
    if board.chains[problem.terminals[near].chain].length > board.chains[problem.terminals[far].chain].length:
        near, far = far, near
    near_chain, far_chain = problem.terminals[near].chain, problem.terminals[far].chain
    tip = wide(NONE)
    taker = wide(NONE)
    for paths in range(3):  # at worst, each end needs a new piece
        stamp = new_stamp(board)
        mark_chain(board, far_chain, stamp)
        if _touch(board, problem, near, far, stamp):
            if paths > 0:
                _prune_chain(board, near_chain)
                _prune_chain(board, far_chain)
            return True
        bound = budget(board, limit)
        top = _start_beside(board, near_chain, tip if taker == near_chain else NONE, stamp, bound)
        last, goal = find_goal(board, top, stamp, surcharge(board, far_chain), bound)
        if last == NONE:
            return False
        taker = _taker(board, problem, near, far, trace_path(board, last)[1], goal)
        tip = claim_path(board, last, goal, taker)[0]
        if tip == NONE:
            return False
    return False


@helper
def place_unit(board: Board, problem: NativeProblem, gadget: int) -> bool:
    """Put a unit clause's bias on a piece that has room for it, or else on a new piece. Return False if that fails."""
    terminal = problem.gadgets[gadget].first
    chain = problem.terminals[terminal].chain
    stamp = new_stamp(board)
    mark_chain(board, chain, stamp)
    parent = NONE
    cheapest = NONE
    piece = board.chains[chain].first
    while piece != NONE:
        if has_room(board, problem, terminal, piece):
            hold(board, problem, terminal, piece)
            return True
        qubit = board.pieces[piece].qubit
        for entry in range(board.starts[qubit], board.starts[qubit + 1]):
            other = board.neighbours[entry]
            if board.visits[other].marked != stamp and (parent == NONE or price(board, other) < price(board, cheapest)):
                parent = piece
                cheapest = other
        piece = board.pieces[piece].next
    if parent == NONE or not has_free_piece(board):
        return False
    hold(board, problem, terminal, add_piece(board, chain, cheapest, parent))
    return True
