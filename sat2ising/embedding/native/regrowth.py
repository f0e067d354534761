"""Take a chain off its terminals, and grow it back to them while the triangles stay where they are."""

from sat2ising.embedding.native.edges import place_edge, place_unit
from sat2ising.embedding.native.pins import gadget_of, hold, partner, release
from sat2ising.embedding.native.problem import NativeProblem
from sat2ising.embedding.router.board import NONE, Board, add_piece, budget, has_free_piece, prune, surcharge
from sat2ising.embedding.router.search import (
    find_goal,
    lay_path,
    mark_chain,
    mark_goal,
    new_stamp,
    start_path,
    trace_path,
)
from sat2ising.support.jit import helper, inlined


@helper
def loosen(board: Board, problem: NativeProblem, terminal: int) -> None:
    """Unpin a terminal so that its chain can be regrown.

    The terminal of a triangle or a cell remembers its qubit. An edge is unpinned at both ends.
    """
    is_corner = gadget_of(problem, terminal).apex != NONE
    release(board, problem, terminal, is_corner)
    if not is_corner:
        release(board, problem, partner(problem, terminal), False)


@inlined
def _hold_corners_reached(board: Board, problem: NativeProblem, chain: int) -> None:
    """Pin each of a chain's unpinned terminals whose remembered qubit the chain now covers."""
    stamp = new_stamp(board)
    mark_chain(board, chain, stamp)
    for terminal in range(problem.starts[chain], problem.starts[chain + 1]):
        record = problem.terminals[terminal]
        if record.piece == NONE and record.qubit != NONE and board.visits[record.qubit].marked == stamp:
            hold(board, problem, terminal, board.visits[record.qubit].goal)


@inlined
def _mark_goals(board: Board, problem: NativeProblem, chain: int, stamp: int) -> bool:
    """Mark the qubits that a chain must still reach as goals, each with its terminal. Return False if there are none.

    They are the remembered qubit of each unpinned corner, and the chain at the other end of each unpinned edge.
    """
    found = False
    for terminal in range(problem.starts[chain], problem.starts[chain + 1]):
        record = problem.terminals[terminal]
        if record.piece != NONE or partner(problem, terminal) == NONE:
            continue
        found = True
        if record.qubit != NONE:
            mark_goal(board, record.qubit, terminal, stamp)
            continue
        piece = board.chains[problem.terminals[partner(problem, terminal)].chain].first
        while piece != NONE:
            mark_goal(board, board.pieces[piece].qubit, terminal, stamp)
            piece = board.pieces[piece].next
    return found


@helper
def regrow(board: Board, problem: NativeProblem, chain: int, limit: float) -> bool:
    """Grow a chain back to its unpinned terminals as a Steiner tree grows, nearest first. Return False on failure."""
    while True:
        _hold_corners_reached(board, problem, chain)
        stamp = new_stamp(board)
        if not _mark_goals(board, problem, chain, stamp):
            break
        top = start_path(board, chain, stamp)
        last, terminal = find_goal(board, top, stamp, surcharge(board, chain), budget(board, limit))
        if last == NONE:
            return False
        length, start = trace_path(board, last)
        tip = lay_path(board, start, length - 1, length, -1)
        if tip == NONE or not has_free_piece(board):
            return False
        record = problem.terminals[terminal]
        if record.qubit != NONE:
            hold(board, problem, terminal, add_piece(board, chain, record.qubit, tip))
        elif not place_edge(board, problem, record.gadget, limit):
            return False
        prune(board, tip)
        prune(board, start)
    for terminal in range(problem.starts[chain], problem.starts[chain + 1]):
        record = problem.terminals[terminal]
        if record.piece == NONE and not place_unit(board, problem, record.gadget):
            return False
    return True
