"""Choose the part of a chain that a move rips up and rebuilds."""

from sat2ising.embedding.router.board import NONE, Board, below, wide
from sat2ising.embedding.router.search import new_stamp
from sat2ising.support.jit import helper, inlined


@helper
def survey(board: Board, chain: int) -> tuple[int, bool]:
    """Return a chain's number of leaves, and whether it overlaps another chain."""
    leaves = 0
    crowded = False
    piece = board.chains[chain].first
    while piece != NONE:
        leaves += int(board.pieces[piece].degree <= 1)
        crowded = crowded or board.qubits[board.pieces[piece].qubit].users > 1
        piece = board.pieces[piece].next
    return leaves, crowded


@helper
def mark_branch(board: Board, chain: int, depth: int) -> int:
    """Mark the qubits of a random leaf and of up to `depth` pieces behind it, stopping before any fork.

    Return the stamp by which `is_marked` recognises these marks.
    """
    stamp = new_stamp(board)
    leaves = 0
    tip = NONE
    piece = board.chains[chain].first
    while piece != NONE:
        if board.pieces[piece].degree <= 1:
            leaves += 1
            if below(board, leaves) == 0:
                tip = piece
        piece = board.pieces[piece].next
    previous = 0
    for step in range(min(depth + 1, board.chains[chain].length)):
        if step > 0 and board.pieces[tip].degree != 2:
            break
        board.visits[board.pieces[tip].qubit].marked = stamp
        tip, previous = board.pieces[tip].links ^ previous, tip
    return stamp


@inlined
def is_marked(board: Board, piece: int, stamp: int) -> bool:
    return bool(piece != NONE and board.visits[board.pieces[piece].qubit].marked == stamp)


@helper
def pick_root(board: Board, chain: int) -> int:
    """Return a qubit to regrow a whole chain from: a random one of its own, or a neighbour if that one is shared."""
    piece = board.chains[chain].first
    for _ in range(below(board, board.chains[chain].length)):
        piece = board.pieces[piece].next
    qubit = wide(board.pieces[piece].qubit)
    first = wide(board.starts[qubit])
    degree = wide(board.starts[qubit + 1]) - first
    if board.qubits[qubit].users > 1 and degree > 0:  # otherwise two one-qubit chains could never separate
        qubit = wide(board.neighbours[first + below(board, degree)])
    return qubit
