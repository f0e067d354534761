"""The board: the router's record of the chains on the chip, and of what they cost.

A chain is a tree of pieces. A piece is one chain's use of one qubit. While the router works, chains may overlap, so
several pieces may lie on one qubit, at a price. Prices are in qubits: a free qubit that was never contested costs 1.

An embedder pins the pieces that carry its couplers, which keeps them in place. A leaf without a pin is pruned, but a
chain keeps its last piece. A fault is anything that makes the state an invalid embedding, such as an overlap. A move is
a small trial change, which is kept or undone as a whole (see `journal.py`).
"""

from typing import Any, NamedTuple

import numpy as np

from sat2ising.embedding.chains import Chains
from sat2ising.embedding.router.journal import edit, new_records, new_table, rows_of, settle
from sat2ising.machines.device import Device
from sat2ising.support.arrays import Array, adjacency
from sat2ising.support.congruential import INCREMENT, MULTIPLIER
from sat2ising.support.jit import helper, inlined

NONE = -1  # no piece, or no qubit
LAYERS = 6  # the number of chains whose distances to the qubits can be held at once (see `search.py`)
BUCKETS = 1024  # the size of the searches' bucket queue
_PIECES_PER_QUBIT = 4

_PIECE = {
    "qubit": np.int32,
    "chain": np.int32,
    "next": np.int32,  # the next piece in its chain's list, or in the list of free pieces
    "previous": np.int32,
    "pins": np.int32,
    "degree": np.int32,  # the number of its neighbours in the chain's tree
    "links": np.int32,  # the xor of those neighbours' numbers, which for a leaf is its one neighbour
    "bias": np.int32,  # `bias` and `coupling` total what its pins put on the qubit, if the embedder tracks that
    "coupling": np.int32,
}
_CHAIN = {
    "first": np.int32,  # the head of its list of pieces; NONE exactly when `length` is 0
    "length": np.int32,
}
_QUBIT = {
    "history": np.float64,  # its base price: 1, or more after overlaps on it; this changes only between moves
    "users": np.int32,  # the number of pieces on it
}
_TOTALS = {
    "free": np.int32,  # the head of the list of free pieces
    "pieces": np.int32,
    "faults": np.int32,  # one for each piece on a qubit beyond the first, plus the embedder's own; 0 if valid
}
_KNOBS = {
    "change": np.float64,  # the cost of the move so far
    "pressure": np.float64,  # the price of a fault
    "temperature": np.float64,
    "stretch": np.float64,  # the price of a piece, for each that its chain already has
    "stamp": np.int64,  # the serial number of the latest search
    "random": np.int64,
    "is_late": np.int64,  # 1 once the schedule has reached its last pressure
}
# A search's notes on a qubit. A note is valid only while its stamp equals the search's serial number.
_VISIT = {
    "reached": np.int32,  # the stamp for `source`, `price` and `queued`
    "source": np.int32,  # the qubit that the search came from, or -1 - the piece that it started on
    "price": np.float32,  # the cost of the path to here, this qubit included
    "queued": np.int32,  # the next qubit in its bucket
    "marked": np.int32,  # the stamp for `goal`
    "goal": np.int32,  # what the search finds by reaching a neighbour of this qubit
}
_DISTANCE = {"stamp": np.int32, "price": np.float32}


class Board(NamedTuple):
    """The router's state, and scratch space for its searches.

    Qubit q's neighbours are `neighbours[starts[q]:starts[q + 1]]`. `pieces`, `chains`, `qubits` and `totals` are
    journalled tables, so a move's changes to them can be undone.
    """

    starts: Array
    neighbours: Array
    pieces: Array
    chains: Array
    qubits: Array
    totals: Array  # one row
    knobs: Array  # one record
    visits: Array  # by qubit
    distances: Array  # (LAYERS, qubits)
    buckets: Array  # the first qubit in each, or NONE
    path: Array  # scratch: the qubits of the current path, or those that a search has just reached
    meetings: Array  # the qubits where several chains could meet, as `search.flood` last listed them


def empty_board(device: Device, chains: int, seed: int) -> Board:
    qubits = len(device.qubits)
    starts, neighbours, _ = adjacency(qubits, device.head, device.tail)
    board = Board(
        starts=starts.astype(np.uint32),
        neighbours=neighbours.astype(np.uint32),
        pieces=new_table(_PIECE, _PIECES_PER_QUBIT * qubits),
        chains=new_table(_CHAIN, chains),
        qubits=new_table(_QUBIT, qubits),
        totals=new_table(_TOTALS, 1),
        knobs=new_records(_KNOBS, 1),
        visits=new_records(_VISIT, qubits),
        distances=new_records(_DISTANCE, (LAYERS, qubits)),
        buckets=np.full(BUCKETS, NONE, np.int32),
        path=np.zeros(qubits, np.uint32),
        meetings=np.zeros(qubits + _PIECES_PER_QUBIT * qubits, np.uint32),
    )
    rows_of(board.pieces)["next"] = np.append(np.arange(1, _PIECES_PER_QUBIT * qubits), NONE)
    board.chains["first"] = NONE
    board.qubits["history"] = 1
    board.knobs["random"] = seed
    return board


def chains_on(board: Board) -> Chains:
    """Return the qubits of each chain on the board."""
    pieces = rows_of(board.pieces)
    chains: Chains = []
    following = pieces["next"]
    qubits = pieces["qubit"]
    for piece in rows_of(board.chains)["first"].tolist():
        chains.append([])
        while piece != NONE:
            chains[-1].append(int(qubits[piece]))
            piece = following[piece]
    return chains


@inlined
def wide(value: Any) -> int:
    """Return an integer as an int64, because numba compiles a helper again for each type that it is passed."""
    return np.int64(value)  # type: ignore[return-value]


@helper
def conclude(board: Board, keep: bool) -> None:
    """End a move: keep it, or undo it."""
    settle(board.pieces, keep)
    settle(board.chains, keep)
    settle(board.qubits, keep)
    settle(board.totals, keep)
    board.knobs[0].change = 0.0


@inlined
def uniform(board: Board) -> float:
    """Return a uniform random number from (0, 1]."""
    knobs = board.knobs[0]
    knobs.random = knobs.random * MULTIPLIER + INCREMENT
    return float(((knobs.random >> 33) & 0x7FFFFFFF) + 1) / 2147483648.0


@inlined
def below(board: Board, count: int) -> int:
    """Return a random integer from 0 to `count` − 1."""
    return int((1.0 - uniform(board)) * count)


@inlined
def draw_limit(board: Board) -> float:
    """Draw the most that a move may cost and still be accepted, by the Metropolis rule.

    The limit is drawn before the move is made, so that it also bounds the move's searches.
    """
    return float(-board.knobs[0].temperature * np.log(uniform(board)))


@inlined
def budget(board: Board, limit: float) -> float:
    """Return what the current move may still spend. The move is within its limit if this is not negative."""
    return float(limit - board.knobs[0].change)


@inlined
def price(board: Board, qubit: int) -> float:
    """Return the price of putting one more piece on this qubit."""
    return float(board.qubits[qubit].history * (1.0 + board.knobs[0].pressure * board.qubits[qubit].users))


@inlined
def surcharge(board: Board, chain: int) -> float:
    """Return the extra price of one more piece in this chain. It grows with length, as long chains break first."""
    return float(board.knobs[0].stretch * board.chains[chain].length)


@inlined
def has_free_piece(board: Board) -> bool:
    return bool(board.totals[0].free != NONE)


@inlined
def _link(board: Board, piece: int, other: int, amount: int) -> None:
    """Add `other` to a piece's neighbours in its tree if `amount` is 1, or remove it if `amount` is −1."""
    record = edit(board.pieces, piece)
    record.links ^= other
    record.degree += amount


@helper
def add_piece(board: Board, chain: int, qubit: int, parent: int) -> int:
    """Add a piece on this qubit to a chain, charge the move for it, and return the piece.

    The chain grows from the piece `parent`, or starts here if that is NONE. There must be a free piece.
    """
    board.knobs[0].change += price(board, qubit) + surcharge(board, chain)
    totals = edit(board.totals, 0)
    owner = edit(board.chains, chain)
    piece = int(totals.free)
    record = edit(board.pieces, piece)
    totals.free = record.next
    record.qubit = qubit
    record.chain = chain
    record.previous = NONE
    record.next = owner.first
    if owner.first != NONE:
        edit(board.pieces, owner.first).previous = piece
    owner.first = piece
    owner.length += 1
    totals.pieces += 1
    totals.faults += int(board.qubits[qubit].users > 0)
    edit(board.qubits, qubit).users += 1
    if parent != NONE:
        _link(board, piece, parent, 1)
        _link(board, parent, piece, 1)
    return piece


@helper
def _remove_piece(board: Board, piece: int) -> None:
    """Remove a piece that has no pins, and refund its price. The caller must update its neighbours' links."""
    totals = edit(board.totals, 0)
    record = edit(board.pieces, piece)
    owner = edit(board.chains, record.chain)
    if record.previous != NONE:
        edit(board.pieces, record.previous).next = record.next
    else:
        owner.first = record.next
    if record.next != NONE:
        edit(board.pieces, record.next).previous = record.previous
    record.next = totals.free
    record.degree = 0
    record.links = 0
    totals.free = piece
    owner.length -= 1
    totals.pieces -= 1
    edit(board.qubits, record.qubit).users -= 1
    totals.faults -= int(board.qubits[record.qubit].users > 0)
    board.knobs[0].change -= price(board, record.qubit) + surcharge(board, record.chain)


@helper
def remove_chain(board: Board, chain: int) -> None:
    """Remove every piece of a chain. None of them may be pinned."""
    while board.chains[chain].first != NONE:
        _remove_piece(board, board.chains[chain].first)


@helper
def prune(board: Board, piece: int) -> None:
    """Remove this piece if it is an unpinned leaf, and likewise each piece that this leaves as an unpinned leaf."""
    while board.pieces[piece].degree == 1 and board.pieces[piece].pins == 0:
        parent = board.pieces[piece].links
        _remove_piece(board, piece)
        _link(board, parent, piece, -1)
        piece = parent


@inlined
def pin(board: Board, piece: int) -> None:
    edit(board.pieces, piece).pins += 1


@inlined
def unpin(board: Board, piece: int) -> None:
    """Take one pin off a piece, and prune the part of the chain that only this pin needed."""
    edit(board.pieces, piece).pins -= 1
    prune(board, piece)
