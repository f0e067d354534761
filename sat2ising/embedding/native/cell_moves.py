"""The moves of cells. They have their own kernel, so that a formula without cells never waits for it to compile."""

import numpy as np

from sat2ising.embedding.native.cell_sites import Search, find_cell_site
from sat2ising.embedding.native.moves import conclude_move
from sat2ising.embedding.native.pins import cell_of, gadget_of, hold, release
from sat2ising.embedding.native.problem import CELL, NativeProblem
from sat2ising.embedding.native.triangles import attach, start_chain
from sat2ising.embedding.router.board import NONE, Board, add_piece, below, budget, draw_limit, remove_chain, uniform
from sat2ising.embedding.router.parts import is_marked, mark_branch, pick_root
from sat2ising.support.jit import helper, inlined, large_kernel

_GROUP_RATE = 0.7  # how often a sweep, for each cell, tries to move all the cells on one branch of a chain together
_LARGEST_GROUP = 3
_BRANCH_LENGTH = 3
_FURTHER = 1.0  # in qubits, and up to 1 more at random: how much longer than before the way to one literal may become
_WIDEST = 5.0  # the most that a search may cost: wider ones seldom pay


@inlined
def _chain_of(problem: NativeProblem, cell: int, member: int) -> int:
    return int(problem.terminals[problem.members[cell, member].terminal].chain)


@helper
def _rip(board: Board, problem: NativeProblem, search: Search, cell: int) -> None:
    """Take a cell off the board, and record in `search.radii` how far to search from each of its literals' chains.

    A chain that no other gadget needs is removed altogether, and may start again anywhere.
    """
    for node in range(problem.cells[cell].nodes):
        if problem.nodes[cell, node].kind == NONE:
            remove_chain(board, problem.nodes[cell, node].chain)
    is_anchored = False
    for member in range(problem.cells[cell].members):
        terminal, chain = problem.members[cell, member].terminal, _chain_of(problem, cell, member)
        before = board.knobs[0].change
        release(board, problem, terminal, False)
        search.radii[terminal] = before - board.knobs[0].change + _FURTHER + uniform(board)
        if board.chains[chain].length > 1 or board.pieces[board.chains[chain].first].pins:
            is_anchored = True
            continue
        qubit = pick_root(board, chain)
        remove_chain(board, chain)
        if member + 1 == problem.cells[cell].members and not is_anchored:  # the search must start somewhere
            add_piece(board, chain, qubit, NONE)


@inlined
def _fewest_qubits(board: Board, problem: NativeProblem, cell: int) -> int:
    """Return the fewest new qubits that a cell needs: one for each auxiliary, and one for each chain with no piece."""
    count = problem.cells[cell].nodes - problem.cells[cell].members
    for member in range(problem.cells[cell].members):
        count += board.chains[_chain_of(problem, cell, member)].length == 0
    return int(count)


@helper
def _place(board: Board, problem: NativeProblem, search: Search, cell: int, limit: float, widest: float) -> bool:
    """Put a cell on the cheapest site and connect its chains. Return False if that fails within the limit.

    `widest` caps the bound of the search for a site.
    """
    room = min(budget(board, limit) - _fewest_qubits(board, problem, cell), widest)
    bound = 0.1
    while True:  # narrow searches are cheap, and mostly enough
        bound = min(bound + max(3.0, bound), room)
        if find_cell_site(board, problem, search, cell, bound):
            break
        if bound >= room:
            return False
    nodes = problem.cells[cell].nodes
    for node in range(nodes):
        problem.site[node] = search.best[node].qubit
    problem.site[nodes] = NONE
    for node in range(nodes):
        qubit, member = search.best[node].qubit, search.best[node].member
        chain = problem.nodes[cell, node].chain if member == NONE else _chain_of(problem, cell, member)
        if board.chains[chain].length:
            if not attach(board, problem, problem.members[cell, member].terminal, qubit, limit):
                return False
            continue
        piece = start_chain(board, chain, qubit)
        if piece == NONE:
            return False
        if member != NONE:
            hold(board, problem, problem.members[cell, member].terminal, piece)
    return True


@helper
def _list_group(board: Board, problem: NativeProblem, cell: int) -> int:
    """List in `problem.ripped` the cells at the end of a random branch of one of this cell's chains.

    Return their number, or 0 if there are fewer than two.
    """
    chain = _chain_of(problem, cell, below(board, problem.cells[cell].members))
    stamp = mark_branch(board, chain, below(board, _BRANCH_LENGTH))
    count = 0
    for terminal in range(problem.starts[chain], problem.starts[chain + 1]):
        if gadget_of(problem, terminal).apex == CELL and is_marked(board, problem.terminals[terminal].piece, stamp):
            problem.ripped[count] = cell_of(problem, problem.terminals[terminal].gadget)
            count += 1
    return count if count > 1 else 0


@helper
def _move(board: Board, problem: NativeProblem, search: Search, waiting: int) -> None:
    """Rip up the first `waiting` cells of `problem.ripped`, and place them again in random order."""
    limit = draw_limit(board)
    owed = 0  # qubits that the cells still to come will need
    for cell in problem.ripped[:waiting]:
        _rip(board, problem, search, cell)
        owed += problem.cells[cell].nodes - problem.cells[cell].members
    fits = True
    while fits and waiting > 0:
        pick = below(board, waiting)
        cell = problem.ripped[pick]
        waiting -= 1
        problem.ripped[pick] = problem.ripped[waiting]
        owed -= problem.cells[cell].nodes - problem.cells[cell].members
        fits = _place(board, problem, search, cell, limit - owed, _WIDEST * (1.0 + board.knobs[0].pressure))
    conclude_move(board, problem, fits, limit)


@helper
def _start(board: Board, problem: NativeProblem, search: Search, cells: int, limit: float) -> bool:
    """Place the first `cells` cells, whose variables must have a piece each. Return False if one costs over `limit`."""
    search.radii[:] = np.inf
    for cell in range(cells):
        if not conclude_move(board, problem, _place(board, problem, search, cell, limit, limit), np.inf):
            return False
    return True


@large_kernel
def work(board: Board, problem: NativeProblem, search: Search, cells: int, limit: float) -> bool:
    """Make the cells' first layout if `limit` is not 0, and otherwise try moves on `cells` randomly drawn cells.

    `cells` is the number of cells. Return False if the layout fails.
    """
    if limit:
        return _start(board, problem, search, cells, limit)
    for _ in range(cells):
        cell = below(board, cells)
        count = _list_group(board, problem, cell) if uniform(board) < _GROUP_RATE else 0
        if 0 < count <= _LARGEST_GROUP:
            _move(board, problem, search, count)
        problem.ripped[0] = cell
        _move(board, problem, search, 1)
    return True
