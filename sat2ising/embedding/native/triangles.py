"""Rip up and place triangles, edges and units, and grow chains to their terminals."""

from sat2ising.embedding.native.edges import place_edge, place_unit
from sat2ising.embedding.native.leans import lean_cost, shift_lean
from sat2ising.embedding.native.pins import gadget_of, hold, partner, release
from sat2ising.embedding.native.problem import NativeProblem
from sat2ising.embedding.native.sites import find_site
from sat2ising.embedding.router.board import (
    NONE,
    Board,
    add_piece,
    budget,
    has_free_piece,
    price,
    prune,
    remove_chain,
    surcharge,
    wide,
)
from sat2ising.embedding.router.journal import edit
from sat2ising.embedding.router.search import (
    find_goal,
    lay_path,
    mark_chain,
    new_stamp,
    push,
    trace_path,
)
from sat2ising.support.jit import helper, inlined


@helper
def rip(board: Board, problem: NativeProblem, gadget: int) -> None:
    """Take a unit, an edge or a triangle off the board.

    A clause's top triangle takes the root edge with it, and the chain of its auxiliary.
    """
    record = problem.gadgets[gadget]
    release(board, problem, record.first, False)
    release(board, problem, record.second, False)
    if record.apex == NONE:
        return
    release(board, problem, record.apex, False)
    if record.spare != NONE:
        remove_chain(board, record.spare)
    if gadget_of(problem, record.reader).apex == NONE:
        release(board, problem, partner(problem, record.reader), False)
        release(board, problem, record.reader, False)
        remove_chain(board, problem.terminals[record.apex].chain)


@helper
def swap_inputs(board: Board, problem: NativeProblem, one: int, other: int) -> None:
    """Exchange two unpinned inputs of different gadgets."""
    one_gadget, other_gadget = problem.terminals[one].gadget, problem.terminals[other].gadget
    shift_lean(board, problem, one, other_gadget)
    shift_lean(board, problem, other, one_gadget)
    _replace_input(problem, one_gadget, one, other)
    _replace_input(problem, other_gadget, other, one)


@inlined
def _replace_input(problem: NativeProblem, gadget: int, old: int, new: int) -> None:
    record = edit(problem.gadgets, gadget)
    if record.first == old:
        record.first = new
    else:
        record.second = new
    edit(problem.terminals, new).gadget = gadget


@helper
def attach(board: Board, problem: NativeProblem, terminal: int, qubit: int, limit: float) -> bool:
    """Grow a terminal's chain onto one qubit of `problem.site`, avoiding the others, and pin the terminal there.

    Return False if no path fits within the limit, or the free pieces run out.
    """
    chain = problem.terminals[terminal].chain
    stamp = new_stamp(board)
    mark_chain(board, chain, stamp)
    if board.visits[qubit].marked == stamp:
        hold(board, problem, terminal, board.visits[qubit].goal)
        return True
    for taken in problem.site:
        if taken == NONE:
            break
        board.visits[taken].reached = stamp
    board.visits[qubit].source = NONE
    top = push(board, 0, 0.0, qubit, 0.0)
    last, goal = find_goal(board, top, stamp, surcharge(board, chain), budget(board, limit) - price(board, qubit))
    if last == NONE:
        return False
    tip = lay_path(board, goal, 0, trace_path(board, last)[0], 1)
    if tip == NONE or not has_free_piece(board):
        return False
    hold(board, problem, terminal, add_piece(board, chain, qubit, tip))
    prune(board, goal)  # the path may have ended on an unpinned last piece, which is no longer needed
    return True


@inlined
def _length_at(board: Board, problem: NativeProblem, layer: int) -> int:
    return int(board.chains[problem.terminals[problem.inputs[layer]].chain].length)


@inlined
def _list_inputs(board: Board, problem: NativeProblem, gadget: int, is_top: bool) -> None:
    """Fill `problem.inputs` with the three terminals whose chains must reach a triangle.

    The first two are its inputs. The third is its apex, or for a top triangle the root edge's other input. Where the
    order is free, the shortest chain comes first, because the search from the first chain is the widest.
    """
    record = problem.gadgets[gadget]
    problem.inputs[0] = record.first
    problem.inputs[1] = record.second
    problem.inputs[2] = partner(problem, record.reader) if is_top else record.apex
    for layer in (0, 1, 0):
        if (is_top or layer == 0) and _length_at(board, problem, layer) > _length_at(board, problem, layer + 1):
            problem.inputs[layer], problem.inputs[layer + 1] = problem.inputs[layer + 1], problem.inputs[layer]


@inlined
def _price_stems(problem: NativeProblem, gadget: int, is_top: bool) -> float:
    """Price each of a top triangle's three inputs as the root edge's input, by its effect on the leans.

    Return the least of these costs, and put each one's excess over it in `problem.stems`. All are 0 for any other
    triangle.
    """
    reader = problem.gadgets[gadget].reader
    root = partner(problem, reader)
    for layer in range(3):
        problem.stems[layer] = 0.0
        if is_top and problem.inputs[layer] != root:
            rising = lean_cost(problem, problem.inputs[layer], problem.terminals[reader].gadget)
            problem.stems[layer] = rising + lean_cost(problem, root, gadget)
    least = min(problem.stems[0], problem.stems[1], problem.stems[2])
    for layer in range(3):
        problem.stems[layer] -= least
    return float(least)


@helper
def start_chain(board: Board, chain: int, qubit: int) -> int:
    """Start a chain on this qubit. Return its piece, or NONE if there is no free piece."""
    return add_piece(board, chain, qubit, NONE) if has_free_piece(board) else NONE


@helper
def _place_triangle(board: Board, problem: NativeProblem, gadget: int, limit: float) -> bool:
    """Put a triangle on the cheapest site and connect its chains. A top triangle brings its root edge with it."""
    record = problem.gadgets[gadget]
    aux = problem.terminals[record.apex].chain
    is_top = board.chains[aux].length == 0
    _list_inputs(board, problem, gadget, is_top)
    room = budget(board, limit) - _price_stems(problem, gadget, is_top)
    bound = 1.6
    while True:  # widen the search step by step: narrow ones are cheap, and mostly enough
        bound = min(bound + max(1.0, bound / 2), room)
        site = find_site(board, problem, is_top, record.spare != NONE, bound)
        if site.apex != NONE:
            break
        if bound >= room:
            return False
    if record.spare != NONE and start_chain(board, record.spare, site.spare) == NONE:
        return False
    if is_top:
        if problem.terminals[problem.inputs[site.stem]].gadget == gadget:
            swap_inputs(board, problem, problem.inputs[site.stem], partner(problem, record.reader))
        if start_chain(board, aux, site.apex) == NONE:
            return False
    for place, qubit in enumerate((site.apex, site.left, site.right, wide(NONE))):
        problem.site[place] = qubit
    return (
        attach(board, problem, record.apex, site.apex, limit)
        and attach(board, problem, problem.inputs[(site.stem + 1) % 3], site.left, limit)
        and attach(board, problem, problem.inputs[(site.stem + 2) % 3], site.right, limit)
        and (not is_top or place_edge(board, problem, problem.terminals[record.reader].gadget, limit))
    )


@helper
def place(board: Board, problem: NativeProblem, gadget: int, limit: float) -> bool:
    """Put a gadget that `rip` took off back on the board. Return False if that fails within the limit.

    For a clause's top triangle, this also chooses which of the three inputs goes to the root edge.
    """
    if problem.gadgets[gadget].apex != NONE:
        return _place_triangle(board, problem, gadget, limit)
    if problem.gadgets[gadget].second != NONE:
        return place_edge(board, problem, gadget, limit)
    return place_unit(board, problem, gadget)
