"""The moves of the `route` embedder. Each rips up a little and rebuilds it, and is undone if it costs too much."""

import numpy as np

from sat2ising.embedding.route.contacts import close_edge, drop_contact, is_small, regrow, rip
from sat2ising.embedding.route.placing import place
from sat2ising.embedding.route.problem import RouteProblem
from sat2ising.embedding.router.board import NONE, Board, add_piece, below, budget, conclude, draw_limit, prune, uniform
from sat2ising.embedding.router.journal import settle
from sat2ising.embedding.router.parts import is_marked, mark_branch, pick_root, survey
from sat2ising.support.arrays import Array
from sat2ising.support.jit import helper, large_kernel

# How often a sweep tries each move: for a small spin, for a large chain, and for each of its leaves.
_SMALL_RATE = 0.7
_CHAIN_RATE = 0.1
_CROWDED_CHAIN_RATE = 0.4
_DEEP_RATE = 0.4  # for moving a branch together with the small spins coupled to it
_DEEP_LENGTH = 3
_BRANCH_RATE = 0.7  # for moving a branch alone
_BRANCH_LENGTH = 6
_REACH = 4.0


@helper
def _conclude(board: Board, problem: RouteProblem, keep: bool) -> None:
    conclude(board, keep)
    settle(problem.edges, keep)
    settle(problem.spins, keep)


@helper
def _move_small(board: Board, problem: RouteProblem, spin: int) -> None:
    """Rip up a small spin, and place it again."""
    limit = draw_limit(board)
    rip(board, problem, spin)
    _conclude(board, problem, place(board, problem, spin, limit) and budget(board, limit) >= 0)


@helper
def _cut_branch(board: Board, problem: RouteProblem, spin: int, depth: int, with_small: bool) -> int:
    """Drop the contacts on the end of a random branch of a chain.

    If `with_small` is set, also rip up the small spins at those contacts. List them in `problem.ripped`, and return
    their number.
    """
    stamp = mark_branch(board, spin, depth)
    ripped = 0
    for entry in range(problem.starts[spin], problem.starts[spin + 1]):
        edge = problem.edges[problem.edge_at[entry]]
        other = problem.neighbour_at[entry]
        if is_marked(board, edge.head_piece if edge.head == spin else edge.tail_piece, stamp):
            if with_small and is_small(problem, other):
                rip(board, problem, other)
                problem.ripped[ripped] = other
                ripped += 1
            else:
                drop_contact(board, problem, problem.edge_at[entry])
    return ripped


@helper
def _move_branch(board: Board, problem: RouteProblem, spin: int, depth: int, with_small: bool) -> None:
    """Cut the end off a branch of a large chain, and grow it again, with or without the small spins on it."""
    limit = draw_limit(board)
    waiting = _cut_branch(board, problem, spin, depth, with_small)
    fits = True
    while fits and waiting > 0:
        pick = below(board, waiting)
        other = problem.ripped[pick]
        waiting -= 1
        problem.ripped[pick] = problem.ripped[waiting]
        # Each spin still to come needs a qubit. Wide searches seldom pay, and would take most of the time.
        reach = board.knobs[0].change + _REACH * (1.0 + board.knobs[0].pressure / 2)
        fits = place(board, problem, other, min(limit - waiting, reach))
    _conclude(board, problem, fits and regrow(board, problem, spin, limit) and budget(board, limit) >= 0)


@helper
def _move_chain(board: Board, problem: RouteProblem, spin: int) -> None:
    """Rip up the whole chain of a large spin, and grow it again from one qubit."""
    limit = draw_limit(board)
    qubit = pick_root(board, spin)
    rip(board, problem, spin)
    root = add_piece(board, spin, qubit, NONE)
    fits = regrow(board, problem, spin, limit + 1.0)  # the root may yet be pruned
    prune(board, root)
    _conclude(board, problem, fits and budget(board, limit) >= 0)


@helper
def _improve(board: Board, problem: RouteProblem, spin: int) -> None:
    """Try a random selection of the moves that suit this spin."""
    if is_small(problem, spin):
        if uniform(board) < _SMALL_RATE:
            _move_small(board, problem, spin)
        return
    leaves, crowded = survey(board, spin)
    if uniform(board) < (_CROWDED_CHAIN_RATE if crowded else _CHAIN_RATE):
        _move_chain(board, problem, spin)
    for _ in range(leaves):
        if uniform(board) < _DEEP_RATE:
            _move_branch(board, problem, spin, below(board, _DEEP_LENGTH), True)
        if uniform(board) < _BRANCH_RATE:
            _move_branch(board, problem, spin, below(board, _BRANCH_LENGTH), False)


@helper
def _start(board: Board, problem: RouteProblem, qubits: Array) -> bool:
    """Put each spin on its qubit, and connect every edge. Return False if no path exists, or the pieces run out."""
    for spin in range(len(qubits)):
        add_piece(board, spin, qubits[spin], NONE)
        _conclude(board, problem, True)
    for edge in range(len(problem.edges) // 2):
        if not close_edge(board, problem, edge, np.inf):
            return False
        _conclude(board, problem, True)
    return True


@large_kernel
def work(board: Board, problem: RouteProblem, qubits: Array, spins: Array) -> bool:
    """Make the first layout on `qubits`, if any are given, and then try moves on `spins`.

    Return False if the layout fails. One kernel does both jobs, because two would compile their shared code twice.
    """
    if len(qubits) and not _start(board, problem, qubits):
        return False
    for spin in spins:
        _improve(board, problem, spin)
    return True
