"""The paper's mixed integer program for the best gadget: largest ΔE, then least α, then least β.

Its continuous variables are the terms of the Hamiltonian. Its integer variables choose, for each satisfying
assignment, a witness: the values of the auxiliaries that reach energy 0. We branch on the witnesses directly
and let HiGHS solve each linear relaxation. That needs no big-M constraints, whose relaxation is so weak that
k = 5 with 3 auxiliaries stays unproved, and it lets the first witnesses be fixed up to symmetry.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import combinations

import numpy as np

from sat2ising.compiler.gadgets.catalogue import CATALOGUE
from sat2ising.compiler.gadgets.cell import BIAS_LIMIT, Cell
from sat2ising.compiler.gadgets.check import refute
from sat2ising.compiler.gadgets.gadget import Gadget, assignments
from sat2ising.compiler.gadgets.relations import Relation
from sat2ising.compiler.gadgets.search.layouts import GadgetGraph, Witnesses, first_witnesses
from sat2ising.core.max2xor import Max2Xor
from sat2ising.support import highs
from sat2ising.support.arrays import Array
from sat2ising.support.errors import OptionError, Sat2IsingError
from sat2ising.support.monitor import Monitor

OPTIMAL = "proved optimal"
BEST_FOUND = "best found"
IMPOSSIBLE = "proved impossible"
NONE_FOUND = "none found"

MOST_SPINS, MOST_AUXILIARIES = 12, 5
_TOLERANCE = 1e-6
_SMALLEST_GAP = 1e-4  # below this, a relaxation cannot be told from one that allows no gadget


@dataclass(frozen=True)
class Finding:
    """The result of a search: its status, the best gadget with its layout, and the number of relaxations solved."""

    status: str
    gadget: Gadget | None
    layout: GadgetGraph | None
    gap_proved: bool  # True if ΔE is proved to be the largest, even if time ran out on α and β
    relaxations: int


class _Relaxation:
    """The linear relaxation of the search on one layout of couplers.

    Its columns are the positive and the negative part of each term, the offset, and the gap ΔE. A part is at most 1, or
    `BIAS_LIMIT` for a cell's bias. Row x·2^aux + b is the energy of assignment x with auxiliaries b, which must be at
    least 0, or at least ΔE if x violates the clause or relation.
    """

    def __init__(self, k: int, aux: int, layout: GadgetGraph, relation: Relation | None) -> None:
        self.k, self.aux, self.relation = k, aux, relation
        self.satisfying = relation.rows if relation else np.arange(1, 2**k)
        self.u, self.v = np.array([(0, node) for node in range(1, k + aux + 1)] + sorted(layout.edges)).T
        states = assignments(k + aux)
        spins = np.column_stack([np.ones(len(states)), states[:, aux:], states[:, :aux]])
        products = spins[:, self.u] * spins[:, self.v]
        falsified = ~np.isin(np.arange(len(states)) >> aux, self.satisfying)
        self.matrix = np.column_stack([products, -products, np.ones(len(states)), -1.0 * falsified])
        terms = np.ones(2 * len(self.u))
        rows, columns = np.indices(self.matrix.shape).reshape(2, -1)
        row_bounds = np.zeros(len(states)), np.full(len(states), np.inf)
        limits = np.tile(np.where(self.u == 0, BIAS_LIMIT if relation else 1, 1), 2)
        bounds = np.append(0 * terms, [-np.inf, 0]), np.append(limits, [np.inf, limits.sum()])
        self.solver = highs.program((rows, columns, self.matrix.ravel()), row_bounds, bounds)
        self.solver.setOptionValue("presolve", "off")
        # The three stages minimise −ΔE, α·ΔE and β·ΔE in turn.
        self.objectives = np.array([[*0 * terms, 0, -1], [*terms, 1, 0], [*2 * terms, 0, 0]])
        self.fixed: set[int] = set()

    def solve(self, witnesses: Witnesses) -> Array | None:
        """Return the optimal point at which each of these witnesses has energy 0, or None if there is none."""
        wanted = {x << self.aux | b for x, b in witnesses}
        for row in sorted(wanted ^ self.fixed):
            self.solver.changeRowBounds(row, 0, 0 if row in wanted else np.inf)
        self.fixed = wanted
        return highs.minimum(self.solver)

    def aim(self, stage: int, reached: Sequence[float]) -> None:
        """Set the objective of this stage, and hold the earlier objectives at the values that they `reached`."""
        for costs, value in zip(self.objectives[:stage], reached):
            columns = np.flatnonzero(costs)
            self.solver.addRow(-np.inf, value + 1e-9, len(columns), columns, costs[columns])
        highs.set_costs(self.solver, self.objectives[stage])

    def gadget(self, point: Array) -> Gadget:
        """Return the gadget at a vertex of the relaxation, checked by enumeration.

        The weights at a vertex are small fractions, which are recovered from the solver's floats.
        """
        weights = 2 * (point[: len(self.u)] - point[len(self.u) : -2]) / point[-1]
        for denominator in (12, 120, 1200, 12000):
            fractions = [Fraction(weight).limit_denominator(denominator) for weight in weights.tolist()]
            common = math.lcm(*(fraction.denominator for fraction in fractions))
            integers = np.array([int(fraction * common) for fraction in fractions], object)
            terms = Max2Xor(self.k + self.aux + 1, self.u, self.v, integers, common).merged()
            gadget = Cell.of(self.relation, terms) if self.relation else Gadget.calibrated(self.k, terms)
            if np.allclose(np.array(fractions, float), weights, atol=1e-5) and not refute(gadget):
                return gadget
        raise Sat2IsingError("the search found weights that do not round to a gadget in small fractions")


def _rank(gadget: Gadget) -> tuple[Fraction, Fraction, Fraction]:
    """Return a gadget's three objectives, −ΔE, α·ΔE and β·ΔE. The lexicographically smaller is the better."""
    return -gadget.gap, gadget.alpha * gadget.gap, gadget.beta * gadget.gap


class _Search:
    """The state of the branch and bound: the best gadget so far, and the objectives that it reaches."""

    def __init__(
        self, k: int, aux: int, layouts: Sequence[GadgetGraph], relation: Relation | None, monitor: Monitor
    ) -> None:
        self.relation = relation
        self.k = k
        self.aux = aux
        self.layouts = layouts
        self.monitor = monitor
        self.best: Gadget | None = None
        self.layout: GadgetGraph | None = None
        self.reached = [-_SMALLEST_GAP, np.inf, np.inf]
        self.relaxations = 0

    def offer(self, gadget: Gadget, layout: GadgetGraph) -> None:
        if self.best is None or _rank(gadget) < _rank(self.best):
            self.best = gadget
            self.layout = layout
            self.reached = [float(value) for value in _rank(gadget)]

    def start_from_catalogue(self) -> None:
        """Start from the best gadget in the catalogue that fits, so that its bound prunes from the first node on."""
        for layout in self.layouts:
            for gadget in (family(self.k) for family in CATALOGUE.values()):
                terms = gadget.terms.merged()
                if gadget.aux <= self.aux and all(u == 0 or (u, v) in layout.edges for u, v in zip(terms.u, terms.v)):
                    padded = Max2Xor(
                        self.k + self.aux + 1,
                        terms.u,
                        terms.v,
                        terms.weights,
                        terms.denominator,
                        terms.offset,
                    )
                    self.offer(Gadget(self.k, padded), layout)

    def run(self, stage: int) -> bool:
        """Optimise the objective of one stage over all layouts. Return False if time ran out first."""
        for layout in self.layouts:
            relaxation = _Relaxation(self.k, self.aux, layout, self.relation)
            relaxation.aim(stage, self.reached)
            # Negating an auxiliary is a symmetry of any relation, which fixes one witness.
            cases = (
                [((int(relaxation.satisfying[0]), 0),)] if self.relation else first_witnesses(self.k, self.aux, layout)
            )
            for number, case in enumerate(cases, 1):
                stack = [case]
                while stack:
                    if self.monitor.expired():
                        return False
                    gap = f"ΔE = {self.best.gap}" if self.best else "no gadget yet"
                    self.monitor.show_progress(
                        f"search for {('ΔE', 'α', 'β')[stage]}: case {number} of {len(cases)}, {gap}"
                    )
                    stack += self.branch(relaxation, stage, stack.pop(), layout)
        return True

    def branch(self, relaxation: _Relaxation, stage: int, witnesses: Witnesses, layout: GadgetGraph) -> list[Witnesses]:
        """Solve one node, and return its children, the most promising last.

        The search branches on the witness of the satisfying assignment that is farthest from energy 0. A node has no
        children if it cannot beat the best gadget, or if its solution is a gadget, which is then recorded.
        """
        point = relaxation.solve(witnesses)
        self.relaxations += 1
        if point is None or relaxation.objectives[stage] @ point > self.reached[stage] - _TOLERANCE:
            return []
        energies = (relaxation.matrix @ point).reshape(2**self.k, -1)
        x = int(relaxation.satisfying[energies[relaxation.satisfying].min(axis=1).argmax()])
        if energies[x].min() < _TOLERANCE:
            self.offer(relaxation.gadget(point), layout)
            return []
        return [(*witnesses, (x, b)) for b in np.argsort(-energies[x], kind="stable").tolist()]


def search(
    k: int, aux: int, layouts: Sequence[GadgetGraph] | None, monitor: Monitor, relation: Relation | None = None
) -> Finding:
    """Search for the best gadget with k literals and `aux` auxiliary spins, for a `relation` or else for a clause.

    The gadget may use the couplers of any one of the `layouts`, or every coupler if that is None.
    """
    if layouts is None:
        layouts = [GadgetGraph(frozenset(combinations(range(1, k + aux + 1), 2)))]
    state = _Search(k, aux, layouts, relation, monitor)
    if relation is None:
        state.start_from_catalogue()
    with monitor.polling():
        gap_proved = state.run(0)
        proved = gap_proved and (state.best is None or (state.run(1) and state.run(2)))
    status = (OPTIMAL if proved else BEST_FOUND) if state.best else (IMPOSSIBLE if proved else NONE_FOUND)
    return Finding(status, state.best, state.layout, gap_proved, state.relaxations)


def check_size(k: int, aux: int) -> None:
    if k + aux > MOST_SPINS or aux > MOST_AUXILIARIES:
        raise OptionError(
            f"the search enumerates all states: it takes up to {MOST_SPINS} spins, {MOST_AUXILIARIES} of them auxiliary"
        )
