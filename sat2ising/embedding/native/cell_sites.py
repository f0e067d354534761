"""Find the site for a cell, a copy of its graph in the chip, that its literals' chains can reach most cheaply.

Layer l holds the distances from the chain of the cell's member l, which is its l-th literal. The search starts from
each qubit that all these chains reach. It backtracks over the qubit of each node of the graph, and over which member of
a class stands at that node.
"""

from typing import NamedTuple

import numpy as np

from sat2ising.embedding.native.pins import cell_holds, gadget_of, partner
from sat2ising.embedding.native.problem import CELL, NativeProblem
from sat2ising.embedding.native.shapes import MOST_NODES, MOST_PORTS
from sat2ising.embedding.native.sites import reach_cost
from sat2ising.embedding.router.board import NONE, Board, below, price, surcharge, wide
from sat2ising.embedding.router.journal import new_records
from sat2ising.embedding.router.search import new_stamp, pop, push, spread, start_flood
from sat2ising.machines.device import Device
from sat2ising.support.arrays import Array
from sat2ising.support.jit import helper, inlined

_WORTHWHILE = 0.1  # the qubits that a later site must save to win; ties are many, and the first is as random as any

_CHOICE = {"qubit": np.int64, "member": np.int64, "cost": np.float64}  # the member is NONE for an auxiliary
# A node has `count` choices, and tries the one at `next`. `used` is a bit mask of the members at earlier nodes.
_LEVEL = {"next": np.int64, "count": np.int64, "used": np.int64}
_LAYER = {"chain": np.int64, "extra": np.float64, "least": np.float64}  # the chain is NONE if it has no piece


class Search(NamedTuple):
    """Scratch space for the search for a cell's site.

    A choice is one way to place one node. Its cost is for the whole site: the cost of the nodes so far, plus a lower
    bound for the others.
    """

    layers: Array  # by member
    levels: Array  # by node
    choices: Array  # (MOST_NODES, degree × MOST_PORTS)
    chosen: Array  # by node
    best: Array  # by node
    beside: Array  # by qubit: a mask of the chosen nodes that it is coupled to
    firsts: Array  # qubits where the first node might stand
    radii: Array  # by terminal: how far from its chain the search goes


def new_search(problem: NativeProblem, device: Device) -> Search:
    return Search(
        layers=new_records(_LAYER, MOST_PORTS),
        levels=new_records(_LEVEL, MOST_NODES),
        choices=new_records(_CHOICE, (MOST_NODES, device.degree * MOST_PORTS)),
        chosen=new_records(_CHOICE, MOST_NODES),
        best=new_records(_CHOICE, MOST_NODES),
        beside=np.zeros(len(device.qubits), np.int64),
        firsts=np.zeros(len(device.qubits), np.uint32),
        radii=np.full(len(problem.terminals), np.inf),
    )


@inlined
def _offer(
    board: Board,
    problem: NativeProblem,
    search: Search,
    cell: int,
    node: int,
    qubit: int,
    cost: float,
    bound: float,
    stamp: int,
) -> None:
    """Append to a node's choices each way to put it on this qubit that keeps the site's cost within `bound`."""
    level, kind = search.levels[node], problem.nodes[cell, node].kind
    for member in range(NONE if kind == NONE else 0, 0 if kind == NONE else problem.cells[cell].members):
        if member == NONE:
            more = price(board, qubit) - 1.0
        elif problem.members[cell, member].kind != kind or level.used >> member & 1:
            continue
        elif search.layers[member].chain == NONE:
            more = price(board, qubit) - 1.0
        else:
            more = reach_cost(board, member, stamp, qubit, search.layers[member].extra) - search.layers[member].least
        if cost + more <= bound:
            choice = search.choices[node, level.count]
            choice.qubit = qubit
            choice.member = member
            choice.cost = cost + more
            level.count += 1


@inlined
def _mark(board: Board, search: Search, node: int) -> None:
    """Toggle a node's bit in `search.beside` for each neighbour of its chosen qubit."""
    qubit = search.chosen[node].qubit
    for entry in range(board.starts[qubit], board.starts[qubit + 1]):
        search.beside[board.neighbours[entry]] ^= 1 << node


@inlined
def _is_chosen(search: Search, nodes: int, qubit: int) -> bool:
    found = False
    for node in range(nodes):
        found |= search.chosen[node].qubit == qubit
    return bool(found)


@helper
def _doubles_a_coupler(problem: NativeProblem, search: Search, cell: int) -> bool:
    """Return True if the chosen site couples two qubits on which another gadget has the same two chains."""
    for node in range(problem.cells[cell].nodes):
        one = search.chosen[node]
        if one.member == NONE:
            continue
        chain = problem.terminals[problem.members[cell, one.member].terminal].chain
        for rival in range(problem.starts[chain], problem.starts[chain + 1]):
            for earlier in range(node if problem.terminals[rival].qubit == one.qubit else 0):
                other = search.chosen[earlier]
                if other.member == NONE or not problem.nodes[cell, node].needs >> earlier & 1:
                    continue
                other_chain = problem.terminals[problem.members[cell, other.member].terminal].chain
                if gadget_of(problem, rival).apex == CELL:
                    if cell_holds(problem, problem.terminals[rival].gadget, other_chain, other.qubit):
                        return True
                elif partner(problem, rival) != NONE:
                    beside = problem.terminals[partner(problem, rival)]
                    if beside.chain == other_chain and beside.qubit == other.qubit:
                        return True
    return False


@inlined
def _grow_from(
    board: Board, problem: NativeProblem, search: Search, cell: int, first: int, least: float, bound: float, stamp: int
) -> float:
    """Search all sites whose first node is on the qubit `first`, and return the bound for further searches.

    The best site within `bound`, if there is one, goes to `search.best` and lowers the bound. `least` is a lower bound
    on the cost of these sites.
    """
    nodes = problem.cells[cell].nodes
    node = wide(0)
    search.levels[0].next = search.levels[0].count = search.levels[0].used = 0
    _offer(board, problem, search, cell, node, first, least, bound, stamp)
    while True:
        level = search.levels[node]
        if level.next == level.count:
            if node == 0:
                return bound
            node -= 1
            _mark(board, search, node)
            continue
        choice = search.choices[node, level.next]
        level.next += 1
        if choice.cost > bound:
            continue
        search.chosen[node] = choice
        if node + 1 == nodes:
            if not _doubles_a_coupler(problem, search, cell):
                bound = choice.cost - _WORTHWHILE
                for each in range(nodes):
                    search.best[each] = search.chosen[each]
            continue
        _mark(board, search, node)
        node += 1
        search.levels[node].next = search.levels[node].count = 0
        search.levels[node].used = level.used if choice.member == NONE else level.used | 1 << choice.member
        anchor, needs = search.chosen[problem.nodes[cell, node].anchor].qubit, problem.nodes[cell, node].needs
        twin = problem.nodes[cell, node].twin
        lowest = NONE if twin == NONE else search.chosen[twin].qubit
        for entry in range(board.starts[anchor], board.starts[anchor + 1]):
            qubit = wide(board.neighbours[entry])
            if search.beside[qubit] & needs == needs and qubit > lowest and not _is_chosen(search, node, qubit):
                _offer(board, problem, search, cell, node, qubit, choice.cost, bound, stamp)


@inlined
def _least_from(board: Board, problem: NativeProblem, search: Search, cell: int, qubit: int, stamp: int) -> float:
    """Return a lower bound on the cost of reaching a site whose first node is on this qubit.

    Each member's part of the bound is stored as `least` in its layer.
    """
    least = 0.0
    for member in range(problem.cells[cell].members):
        if search.layers[member].chain != NONE:
            record = board.distances[member, qubit]
            if record.stamp != stamp:
                return np.inf
            away = 0.0 if record.price == np.inf else record.price
            search.layers[member].least = max(away - problem.members[cell, member].slack, 0.0)
            least += search.layers[member].least
    return least


@inlined
def _flood_within(board: Board, search: Search, member: int, stamp: int, radius: float, lists: bool) -> int:
    """Record the distances from a member's chain, passing only through qubits that it can take within `radius`.

    If `lists` is set, list the qubits reached in `search.firsts` and return their number. Otherwise return 0.
    """
    top = start_flood(board, search.layers[member].chain, member, stamp)
    bucket = 0
    count = 0
    while True:
        qubit, bucket = pop(board, bucket, top)
        if qubit == NONE:
            return count
        reached = board.visits[qubit].price
        if lists and reached == 0:
            search.firsts[count] = qubit
            count += 1
        for number in range(spread(board, board.distances[member], qubit, stamp)):
            other = board.path[number]
            if lists:
                search.firsts[count] = other
                count += 1
            if reached + 1.0 <= radius:
                through = reached + price(board, other) + search.layers[member].extra
                if through <= radius:
                    top = push(board, top, through, other, 0.0)


@helper
def find_cell_site(board: Board, problem: NativeProblem, search: Search, cell: int, bound: float) -> bool:
    """Find the cheapest site for a cell within `bound`, and put it in `search.best`. Return False if there is none.

    `bound` applies to the cost beyond one qubit for each auxiliary and for each chain without a piece.
    """
    stamp = new_stamp(board)
    narrowest = NONE
    width = np.inf
    for member in range(problem.cells[cell].members):
        terminal = problem.members[cell, member].terminal
        chain = problem.terminals[terminal].chain
        search.layers[member].chain = chain if board.chains[chain].length else NONE
        search.layers[member].extra = surcharge(board, chain)
        own = min(search.radii[terminal], bound) + board.chains[chain].length / 4
        if board.chains[chain].length and own < width:
            narrowest = member
            width = own
    count = 0
    for member in range(problem.cells[cell].members):
        if search.layers[member].chain != NONE:
            radius = min(search.radii[problem.members[cell, member].terminal], bound)
            radius += problem.members[cell, member].slack
            count += _flood_within(board, search, member, stamp, radius, member == narrowest)
    best = bound
    turn = below(board, count)
    for number in range(count):
        first = wide(search.firsts[(turn + number) % count])
        least = _least_from(board, problem, search, cell, first, stamp)
        if least <= best:
            best = _grow_from(board, problem, search, cell, first, least, best, stamp)
    return best < bound
