"""Choose each clause's root so that the tie-breaking biases do not push a variable towards one value.

Tie-breaking (see `core/recipes.py`) gives a literal at a leaf of its tree a bias against it, and the literal at the
root twice that in its favour. Early in an anneal the auxiliary spins do not yet cancel those biases. A variable's lean
is their signed sum, in units of the bias at a leaf. The router pays for the square of each lean.
"""

from sat2ising.embedding.native.problem import LEAF_TO_ROOT, NativeProblem
from sat2ising.embedding.router.board import NONE, Board
from sat2ising.embedding.router.journal import edit
from sat2ising.support.jit import inlined


@inlined
def _step(problem: NativeProblem, terminal: int, gadget: int) -> int:
    """Return the change in the lean of a terminal's variable if the terminal became an input of this gadget."""
    record = problem.terminals[terminal]
    rise = int(problem.gadgets[gadget].apex == NONE) - int(problem.gadgets[record.gadget].apex == NONE)
    return int(LEAF_TO_ROOT * rise * record.sign) if record.chain < problem.variables else 0


@inlined
def lean_cost(problem: NativeProblem, terminal: int, gadget: int) -> float:
    """Return the change in the price of the leans if the terminal became an input of this gadget."""
    step = _step(problem, terminal, gadget)
    return float(problem.lean_price * step * (2 * problem.leans[problem.terminals[terminal].chain].lean + step))


@inlined
def shift_lean(board: Board, problem: NativeProblem, terminal: int, gadget: int) -> None:
    """Update a variable's lean for its terminal's move to this gadget, and charge for it. Call this before the move."""
    board.knobs[0].change += lean_cost(problem, terminal, gadget)
    edit(problem.leans, problem.terminals[terminal].chain).lean += _step(problem, terminal, gadget)
