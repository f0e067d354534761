"""Check that a gadget meets its definition, by enumerating the assignments of its literals."""

from collections import Counter
from dataclasses import dataclass
from fractions import Fraction

from sat2ising.compiler.gadgets.cell import Cell
from sat2ising.compiler.gadgets.gadget import Gadget, assignments, least_energies
from sat2ising.support.errors import Sat2IsingError

WIDEST_CHECK = 16


@dataclass(frozen=True)
class Refutation:
    reason: str
    assignment: list[int] | None = None  # as DIMACS literals

    def __str__(self) -> str:
        if self.assignment is None:
            return self.reason
        values = " ".join(f"x{abs(literal)}={int(literal > 0)}" for literal in self.assignment)
        return f"{values} {self.reason}"


def refute(gadget: Gadget, alpha: Fraction | None = None) -> Refutation | None:
    """Return an assignment on which the gadget violates its definition, with the reason, or None if there is none.

    α defaults to the weight that the most satisfying assignments reach.
    """
    if gadget.k > WIDEST_CHECK:
        raise Sat2IsingError(f"k = {gadget.k} is too wide to check by enumeration; the limit is {WIDEST_CHECK}")
    rows = assignments(gadget.k)
    if isinstance(gadget, Cell):
        return _refute_cell(gadget)
    reached = [gadget.alpha - energy for energy in least_energies(gadget.terms, rows)]
    if alpha is None:
        alpha = Counter(reached[1:]).most_common(1)[0][0]
    for number in [*range(1, len(rows)), 0]:
        literals = [spin * variable for variable, spin in enumerate(rows[number].tolist(), 1)]
        if number and reached[number] != alpha:
            return Refutation(
                f"satisfies the clause, but its best weight is {reached[number]}, not α = {alpha}", literals
            )
        if not number and reached[0] > alpha - 1:
            return Refutation(
                f"falsifies the clause, but reaches weight {reached[0]}, above α − 1 = {alpha - 1}", literals
            )
    return None


def _refute_cell(cell: Cell) -> Refutation | None:
    for row, (spins, energy) in enumerate(zip(assignments(cell.k).tolist(), cell.energies)):
        literals = [spin * variable for variable, spin in enumerate(spins, 1)]
        if cell.relation.holds(row) and energy != 0:
            return Refutation(f"satisfies the relation, but its least energy is {energy}, not 0", literals)
        if not cell.relation.holds(row) and energy < 1:
            return Refutation(f"breaks the relation, but its least energy is {energy}, below 1", literals)
    return None
