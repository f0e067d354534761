"""The router's state, and the journal that undoes a move.

A chain is a tree of pieces, each on one qubit. Each needed edge of the model is one contact between two
pieces on neighbouring qubits. Chains may overlap, at a price. A leaf that holds no contact is pruned, but
a chain keeps its last piece.
"""

from typing import NamedTuple

from sat2ising.arrays import Array
from sat2ising.jit import helper, inlined

# Rows of `State.cells`, by piece:
QUBIT, OWNER, NEXT, PREVIOUS, CONTACTS = 0, 1, 2, 3, 4
DEGREE, LINKS = (
    5,
    6,
)  # neighbours in the tree: how many, and the xor of their numbers, which for a leaf is the one
# by spin:
FIRST, LENGTH, SHAPE = 7, 8, 9
# by edge: the pieces of its contact, or -1; and its weight, which is 0 if it needs no contact
HEAD_PIECE, TAIL_PIECE, WEIGHT = 10, 11, 12
# by qubit:
USERS = 13
# and totals:
TOTAL = 14
FREE, PIECES, OVERLAPS = 0, 1, 2
ROWS = 15

# Entries of `State.counters`:
JOURNAL, STAMP, RANDOM = 0, 1, 2
# Entries of `State.knobs`:
CHANGE, PRESSURE, TEMPERATURE, STRETCH = 0, 1, 2, 3


class Graphs(NamedTuple):
    """The chip and the model as sparse rows, and the shapes that the model's clauses may take."""

    qubit_starts: Array
    qubit_neighbours: Array
    spin_starts: Array
    spin_neighbours: Array
    spin_edges: Array
    edge_heads: Array
    edge_tails: Array
    shape_edges: Array  # (spins, 3): the edges between an auxiliary's variables; -1 if its shape is fixed
    shape_changes: Array  # (spins, 4, 3): what each shape adds to their weights
    heaviest: int  # no weight may grow beyond this


class State(NamedTuple):
    cells: Array
    journal: Array  # (entries, 3): row, column and old value
    counters: Array
    knobs: Array  # CHANGE is the cost of the move so far
    history: Array  # by qubit: 1, and more where chains have fought over it
    # Scratch for searches. A mark counts only while it equals the stamp of its search.
    marks: Array  # (layers, qubits)
    distances: Array  # (layers, qubits)
    sources: Array  # by qubit: the qubit that the search came from, or -1 - piece
    goals: Array  # by qubit: a piece that would end the search
    buckets: Array  # the first qubit in each, or -1
    queued: Array  # by qubit: the next in its bucket
    keys: Array  # by qubit: the price of reaching it, itself included
    todo: Array  # spins in hand


@inlined
def put(state: State, row: int, column: int, value: int) -> None:
    entry = state.counters[JOURNAL]
    state.journal[entry, 0], state.journal[entry, 1], state.journal[entry, 2] = (
        row,
        column,
        state.cells[row, column],
    )
    state.counters[JOURNAL] = entry + 1
    state.cells[row, column] = value


@inlined
def bump(state: State, row: int, column: int, amount: int) -> None:
    put(state, row, column, state.cells[row, column] + amount)


@helper
def conclude(state: State, keep: bool) -> None:
    """End a move: keep it, or undo it."""
    if not keep:
        for entry in range(state.counters[JOURNAL] - 1, -1, -1):
            state.cells[state.journal[entry, 0], state.journal[entry, 1]] = state.journal[entry, 2]
    state.counters[JOURNAL] = 0
    state.knobs[CHANGE] = 0.0


@inlined
def uniform(state: State) -> float:
    """From (0, 1]."""
    state.counters[RANDOM] = state.counters[RANDOM] * 6364136223846793005 + 1442695040888963407
    return float(((state.counters[RANDOM] >> 33) & 0x7FFFFFFF) + 1) / 2147483648.0


@inlined
def below(state: State, count: int) -> int:
    return int((1.0 - uniform(state)) * count)


@inlined
def price(state: State, qubit: int) -> float:
    """Of one more piece on this qubit."""
    return float(state.history[qubit] * (1.0 + state.knobs[PRESSURE] * state.cells[USERS, qubit]))


@inlined
def surcharge(state: State, spin: int) -> float:
    """On one more piece in this chain: long chains break first."""
    return float(state.knobs[STRETCH] * state.cells[LENGTH, spin])


@inlined
def _link(state: State, piece: int, other: int, amount: int) -> None:
    put(state, LINKS, piece, state.cells[LINKS, piece] ^ other)
    bump(state, DEGREE, piece, amount)


@helper
def add_piece(state: State, spin: int, qubit: int, parent: int) -> int:
    """Grow a chain from the piece `parent`, or start it if that is -1."""
    cells = state.cells
    piece: int = cells[TOTAL, FREE]
    state.knobs[CHANGE] += price(state, qubit) + surcharge(state, spin)
    put(state, TOTAL, FREE, cells[NEXT, piece])
    put(state, QUBIT, piece, qubit)
    put(state, OWNER, piece, spin)
    put(state, CONTACTS, piece, 0)
    put(state, DEGREE, piece, 0)
    put(state, LINKS, piece, 0)
    put(state, PREVIOUS, piece, -1)
    put(state, NEXT, piece, cells[FIRST, spin])
    if cells[FIRST, spin] >= 0:
        put(state, PREVIOUS, cells[FIRST, spin], piece)
    put(state, FIRST, spin, piece)
    bump(state, LENGTH, spin, 1)
    bump(state, TOTAL, PIECES, 1)
    bump(state, TOTAL, OVERLAPS, int(cells[USERS, qubit] > 0))
    bump(state, USERS, qubit, 1)
    if parent >= 0:
        _link(state, piece, parent, 1)
        _link(state, parent, piece, 1)
    return piece


@helper
def remove_piece(state: State, piece: int) -> None:
    """Leaves the links of its neighbours to the caller."""
    cells = state.cells
    spin, qubit, before, after = (
        cells[OWNER, piece],
        cells[QUBIT, piece],
        cells[PREVIOUS, piece],
        cells[NEXT, piece],
    )
    if before >= 0:
        put(state, NEXT, before, after)
    else:
        put(state, FIRST, spin, after)
    if after >= 0:
        put(state, PREVIOUS, after, before)
    put(state, NEXT, piece, cells[TOTAL, FREE])
    put(state, TOTAL, FREE, piece)
    bump(state, LENGTH, spin, -1)
    bump(state, TOTAL, PIECES, -1)
    bump(state, USERS, qubit, -1)
    bump(state, TOTAL, OVERLAPS, -int(cells[USERS, qubit] > 0))
    state.knobs[CHANGE] -= price(state, qubit) + surcharge(state, spin)


@helper
def prune(state: State, piece: int) -> None:
    while state.cells[DEGREE, piece] == 1 and state.cells[CONTACTS, piece] == 0:
        parent = state.cells[LINKS, piece]
        remove_piece(state, piece)
        _link(state, parent, piece, -1)
        piece = parent


@helper
def add_contact(graphs: Graphs, state: State, edge: int, piece: int, other: int) -> None:
    is_head = state.cells[OWNER, piece] == graphs.edge_heads[edge]
    put(state, HEAD_PIECE, edge, piece if is_head else other)
    put(state, TAIL_PIECE, edge, other if is_head else piece)
    bump(state, CONTACTS, piece, 1)
    bump(state, CONTACTS, other, 1)


@helper
def drop_contact(state: State, edge: int) -> None:
    """If the edge has one. Prunes what only it held."""
    if state.cells[HEAD_PIECE, edge] >= 0:
        for row in range(HEAD_PIECE, TAIL_PIECE + 1):
            piece = state.cells[row, edge]
            put(state, row, edge, -1)
            bump(state, CONTACTS, piece, -1)
            prune(state, piece)
