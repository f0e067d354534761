"""Pin the gadgets' terminals to pieces of their chains, and track the bias and coupling that each qubit carries."""

from typing import Any

from sat2ising.embedding.native.problem import CELL, CHAIN_LOAD, LoadLimits, NativeProblem
from sat2ising.embedding.router.board import NONE, Board, pin, unpin
from sat2ising.embedding.router.journal import END, before_move, edit, first_edited
from sat2ising.support.jit import helper, inlined

_STRAIN_PRICE = 2.0  # the price of one unit of `_strain`, as a multiple of the price of an overlap
_KNOT_HISTORY = 3.0  # a qubit whose base price has risen above this has a lasting overlap


@inlined
def rent(board: Board, qubit: int) -> float:
    """Return the rent of a qubit: the extra price of pinning a terminal there if chains keep overlapping on it.

    Rent is charged only at the end of the schedule. Two chains may both pass through a qubit because each has a
    gadget's corner there. Neither can then leave before its gadget does, and without the rent the gadget would gain
    nothing by moving.
    """
    if not board.knobs[0].is_late:
        return 0.0
    return float(max(board.qubits[qubit].history - _KNOT_HISTORY, 0.0))


@inlined
def gadget_of(problem: NativeProblem, terminal: int) -> Any:
    return problem.gadgets[problem.terminals[terminal].gadget]


@inlined
def partner(problem: NativeProblem, terminal: int) -> int:
    """Return the other input of the gadget that this terminal is an input of, or NONE for a unit."""
    gadget = gadget_of(problem, terminal)
    return int(gadget.second if gadget.first == terminal else gadget.first)


@inlined
def _bias(problem: NativeProblem, terminal: int) -> int:
    """Return the bias that a terminal puts on its qubit, as a signed load."""
    gadget = gadget_of(problem, terminal)
    if gadget.apex != NONE:
        return int(problem.terminals[terminal].bias)
    pull = problem.terminals[terminal].sign * problem.terminals[terminal].load
    return int(-2 * pull if gadget.second == NONE else -pull)


@inlined
def _coupling(problem: NativeProblem, terminal: int) -> int:
    """Return the total load of the couplers that a terminal's gadget attaches to the terminal's qubit."""
    gadget = gadget_of(problem, terminal)
    return int(problem.terminals[terminal].load * (int(gadget.second != NONE) + int(gadget.apex != NONE)))


@inlined
def has_room(board: Board, problem: NativeProblem, terminal: int, piece: int) -> bool:
    """Return True if a piece can take the bias of an edge's or a unit's terminal, and stay within the limits."""
    bias = board.pieces[piece].bias + _bias(problem, terminal)
    return bool(problem.limits.least_bias <= bias <= problem.limits.most_bias)


@helper
def hold(board: Board, problem: NativeProblem, terminal: int, piece: int) -> None:
    """Pin a terminal to a piece, add its bias and coupling to the piece, and charge the move the qubit's `rent`."""
    record = edit(problem.terminals, terminal)
    record.piece = piece
    record.qubit = board.pieces[piece].qubit
    pin(board, piece)
    board.knobs[0].change += rent(board, record.qubit)
    board.pieces[piece].bias += _bias(problem, terminal)
    board.pieces[piece].coupling += _coupling(problem, terminal)


@helper
def release(board: Board, problem: NativeProblem, terminal: int, keeps_qubit: bool) -> None:
    """Undo `hold` if the terminal is pinned, and prune its chain. With `keeps_qubit`, it remembers its qubit."""
    if terminal == NONE or problem.terminals[terminal].piece == NONE:
        return
    record = edit(problem.terminals, terminal)
    piece = edit(board.pieces, record.piece)
    piece.bias -= _bias(problem, terminal)
    piece.coupling -= _coupling(problem, terminal)
    board.knobs[0].change -= rent(board, piece.qubit)
    unpin(board, record.piece)
    record.piece = NONE
    if not keeps_qubit:
        record.qubit = NONE


@inlined
def cell_of(problem: NativeProblem, gadget: int) -> int:
    """Return the number of the cell that this gadget is."""
    return int(gadget - problem.cells[0].gadget)


@inlined
def cell_holds(problem: NativeProblem, gadget: int, chain: int, qubit: int) -> bool:
    """Return True if the cell that is this gadget has a terminal of this chain on this qubit."""
    cell = cell_of(problem, gadget)
    found = False
    for member in range(problem.cells[cell].members):
        terminal = problem.terminals[problem.members[cell, member].terminal]
        found |= terminal.chain == chain and terminal.qubit == qubit
    return bool(found)


@helper
def is_taken(problem: NativeProblem, one: int, other: int, qubit: int, other_qubit: int) -> bool:
    """Return True if putting two terminals on these qubits would double a coupler that another gadget uses.

    Two gadgets may share a coupler only if their terms on it cancel. A coupler between two of a cell's literals always
    counts as taken.
    """
    terminals = problem.terminals
    chain = terminals[one].chain
    sign = terminals[one].sign * terminals[other].sign
    if chain >= problem.variables or terminals[other].chain >= problem.variables:
        return False
    for rival in range(problem.starts[chain], problem.starts[chain + 1]):
        if terminals[rival].qubit != qubit or gadget_of(problem, rival).spare != NONE:
            continue
        if gadget_of(problem, rival).apex == CELL:
            if cell_holds(problem, terminals[rival].gadget, terminals[other].chain, other_qubit):
                return True
            continue
        beside = partner(problem, rival)
        if beside == NONE or terminals[beside].chain != terminals[other].chain:
            continue
        if terminals[beside].qubit == other_qubit and terminals[rival].sign * terminals[beside].sign == sign:
            return True
    return False


@inlined
def _strain(piece: Any, limits: LoadLimits) -> int:
    """Return a piece's strain: how far its bias and coupling exceed the limits, in units of `FULL_LOAD`, rounded up."""
    excess = max(piece.bias - limits.most_bias, limits.least_bias - piece.bias, 0)
    excess += max(piece.coupling + CHAIN_LOAD * piece.degree - limits.most_coupling, 0)
    return int((2 * excess + CHAIN_LOAD - 1) // CHAIN_LOAD)


@helper
def charge_strain(board: Board, problem: NativeProblem) -> None:
    """Charge a finished move for the change in strain on the pieces that it edited.

    A qubit beyond its ranges counts as a fault, as an overlap does.
    """
    change = 0
    piece = first_edited(board.pieces)
    while piece != END:
        change += _strain(board.pieces[piece], problem.limits)
        change -= _strain(before_move(board.pieces, piece), problem.limits)
        piece = board.pieces[piece].next_edited
    edit(board.totals, 0).faults += change
    board.knobs[0].change += _STRAIN_PRICE * board.knobs[0].pressure * change
