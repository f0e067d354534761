"""The moves of the native embedder. Each rips up a little and rebuilds it, and is undone if it costs too much."""

import numpy as np

from sat2ising.embedding.native.pins import charge_strain, gadget_of, partner
from sat2ising.embedding.native.problem import CELL, NativeProblem
from sat2ising.embedding.native.regrowth import loosen, regrow
from sat2ising.embedding.native.triangles import place, rip, swap_inputs
from sat2ising.embedding.router.board import (
    NONE,
    Board,
    add_piece,
    below,
    budget,
    conclude,
    draw_limit,
    prune,
    remove_chain,
    uniform,
)
from sat2ising.embedding.router.journal import settle
from sat2ising.embedding.router.parts import is_marked, mark_branch, pick_root, survey
from sat2ising.support.arrays import Array
from sat2ising.support.jit import helper, inlined, large_kernel

# How often a sweep tries each move: for a variable's chain, and for each of its leaves. Every triangle is tried.
_ROTATION_RATE = 0.5
_CHAIN_RATE = 0.1
_CROWDED_CHAIN_RATE = 0.4
_DEEP_RATE = 0.35  # for moving a branch together with the gadgets on it
_DEEP_LENGTH = 3
_BRANCH_RATE = 0.5  # for moving a branch alone
_BRANCH_LENGTH = 6
_REACH = 4.0


@helper
def conclude_move(board: Board, problem: NativeProblem, fits: bool, limit: float) -> bool:
    """Keep a move that was completed (`fits`) within its limit, and undo any other. Return True if it was kept."""
    if fits:
        charge_strain(board, problem)
    keep = fits and budget(board, limit) >= 0
    conclude(board, keep)
    settle(problem.terminals, keep)
    settle(problem.gadgets, keep)
    settle(problem.leans, keep)
    return keep


@inlined
def _triangle_of(problem: NativeProblem, aux: int) -> int:
    """Return the triangle that has this auxiliary's chain at its apex."""
    return int(problem.terminals[problem.starts[aux]].gadget)


@helper
def _dislodge(board: Board, chain: int) -> None:
    """If all that is left of a chain is one unpinned piece on a shared qubit, move that piece to a neighbour.

    Otherwise the gadgets that are placed next would return to the shared qubit, since it is already paid for.
    """
    piece = board.pieces[board.chains[chain].first]
    if board.chains[chain].length == 1 and piece.pins == 0 and board.qubits[piece.qubit].users > 1:
        qubit = pick_root(board, chain)
        remove_chain(board, chain)
        add_piece(board, chain, qubit, NONE)


@helper
def _move_triangle(board: Board, problem: NativeProblem, gadget: int) -> None:
    limit = draw_limit(board)
    rip(board, problem, gadget)
    conclude_move(board, problem, place(board, problem, gadget, limit), limit)


@helper
def _rotate(board: Board, problem: NativeProblem, lower: int) -> None:
    """Change the shape of a clause's tree: a triangle trades an input with the triangle that reads it."""
    limit = draw_limit(board)
    record = problem.gadgets[lower]
    upper = problem.terminals[record.reader].gadget
    rip(board, problem, lower)
    rip(board, problem, upper)
    _dislodge(board, problem.terminals[record.apex].chain)
    swap_inputs(
        board, problem, record.first if uniform(board) < 0.5 else record.second, partner(problem, record.reader)
    )
    fits = place(board, problem, upper, limit) and place(board, problem, lower, limit)
    conclude_move(board, problem, fits, limit)


@inlined
def _gadget_to_move(problem: NativeProblem, terminal: int) -> int:
    """Return the gadget to rip up in order to move a terminal.

    That is the terminal's own gadget, unless it is a root edge that reads an auxiliary. Then it is that auxiliary's
    triangle, which takes the edge along.
    """
    other = partner(problem, terminal)
    if gadget_of(problem, terminal).apex == NONE and other != NONE:
        chain = problem.terminals[other].chain
        if chain >= problem.variables:
            return _triangle_of(problem, chain)
    return int(problem.terminals[terminal].gadget)


@helper
def _move_gadgets(board: Board, problem: NativeProblem, chain: int, depth: int) -> None:
    """Cut the end off a branch, and place the gadgets that were on it again, in random order."""
    limit = draw_limit(board)
    stamp = mark_branch(board, chain, depth)
    waiting = 0
    for terminal in range(problem.starts[chain], problem.starts[chain + 1]):
        if is_marked(board, problem.terminals[terminal].piece, stamp) and gadget_of(problem, terminal).apex != CELL:
            problem.ripped[waiting] = _gadget_to_move(problem, terminal)
            rip(board, problem, problem.ripped[waiting])
            waiting += 1
    _dislodge(board, chain)
    owed = 0  # qubits that the triangles still to come will need
    for number in range(waiting):
        owed += int(problem.gadgets[problem.ripped[number]].apex != NONE)
    fits = True
    while fits and waiting > 0:
        pick = below(board, waiting)
        gadget = problem.ripped[pick]
        waiting -= 1
        problem.ripped[pick] = problem.ripped[waiting]
        owed -= int(problem.gadgets[gadget].apex != NONE)
        # Wide searches seldom pay, and would take most of the time.
        reach = board.knobs[0].change + _REACH * (1.0 + board.knobs[0].pressure / 2)
        fits = place(board, problem, gadget, min(limit - owed, reach))
    conclude_move(board, problem, fits, limit)


@helper
def _move_branch(board: Board, problem: NativeProblem, chain: int, depth: int) -> None:
    """Cut the end off a branch, and grow it again."""
    limit = draw_limit(board)
    stamp = mark_branch(board, chain, depth)
    for terminal in range(problem.starts[chain], problem.starts[chain + 1]):
        if is_marked(board, problem.terminals[terminal].piece, stamp):
            loosen(board, problem, terminal)
    conclude_move(board, problem, regrow(board, problem, chain, limit), limit)


@helper
def _move_chain(board: Board, problem: NativeProblem, chain: int) -> None:
    """Rip up a variable's whole chain, and grow it again from one qubit."""
    limit = draw_limit(board)
    qubit = pick_root(board, chain)
    for terminal in range(problem.starts[chain], problem.starts[chain + 1]):
        loosen(board, problem, terminal)
    remove_chain(board, chain)
    root = add_piece(board, chain, qubit, NONE)
    fits = regrow(board, problem, chain, limit + 1.0)  # the root may yet be pruned
    prune(board, root)
    conclude_move(board, problem, fits, limit)


@helper
def _improve_auxiliary(board: Board, problem: NativeProblem, aux: int) -> None:
    triangle = _triangle_of(problem, aux)
    _move_triangle(board, problem, triangle)
    if gadget_of(problem, problem.gadgets[triangle].reader).apex != NONE and uniform(board) < _ROTATION_RATE:
        _rotate(board, problem, triangle)


@helper
def _improve_variable(board: Board, problem: NativeProblem, chain: int) -> None:
    leaves, crowded = survey(board, chain)
    if uniform(board) < (_CROWDED_CHAIN_RATE if crowded else _CHAIN_RATE):
        _move_chain(board, problem, chain)
    for _ in range(leaves):
        if uniform(board) < _DEEP_RATE:
            _move_gadgets(board, problem, chain, below(board, _DEEP_LENGTH))
        if uniform(board) < _BRANCH_RATE:
            _move_branch(board, problem, chain, below(board, _BRANCH_LENGTH))


@helper
def _start(board: Board, problem: NativeProblem, qubits: Array, limit: float) -> bool:
    """Put each chain on its qubit, and place every gadget but the cells. Return False if one costs over `limit`."""
    for chain in range(len(qubits)):
        if chain < problem.variables or problem.starts[chain] < problem.starts[chain + 1]:  # a spare has no terminal
            add_piece(board, chain, qubits[chain], NONE)
            conclude_move(board, problem, True, np.inf)
    for gadget in range(len(problem.gadgets) // 2 - len(problem.cells)):
        if problem.terminals[problem.gadgets[gadget].first].piece == NONE:
            rip(board, problem, gadget)
            if not conclude_move(board, problem, place(board, problem, gadget, limit), np.inf):
                return False
    return True


@large_kernel
def work(board: Board, problem: NativeProblem, qubits: Array, limit: float, chains: Array) -> bool:
    """Make the first layout on `qubits`, if any are given, and then try moves on `chains`.

    Return False if the layout fails. One kernel does both jobs, because two would compile their shared code twice.
    """
    if len(qubits) and not _start(board, problem, qubits, limit):
        return False
    for chain in chains:
        if chain < problem.variables:
            _improve_variable(board, problem, chain)
        elif problem.starts[chain] < problem.starts[chain + 1]:
            _improve_auxiliary(board, problem, chain)
    return True
