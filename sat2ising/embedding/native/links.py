"""The links, or couplers, within the variables' chains: which of them form the tree, and what each costs to break.

A qubit serves a literal if a gadget reads that literal there. A chain break can hide a falsified clause only if a qubit
that serves x is true while one that serves ¬x is false. A link can break in two ways, depending on which end is true.
If no clause could gain from one of them, that break is harmless and may be cheap: the chain is then one-way.

Clauses pull unevenly along a chain, so that it tends to freeze in pieces. Under `--optimize success`, a bias across
each link evens that pull. Every break still costs something, so no lowest state has a broken chain.
"""

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from sat2ising.core.ising import Votes
from sat2ising.core.options import Range
from sat2ising.core.recipes import Recipe
from sat2ising.embedding.native.clauses import NumberedCover
from sat2ising.embedding.native.gadgets import link_term, overflows, summed_biases
from sat2ising.embedding.native.terms import GRAIN, QubitTerm
from sat2ising.embedding.native.wiring import Graph, PlacedCell, Wire

# In SAT under `--optimize gap`, the cost of a harmless break, of its harmful opposite, and of any other. With a harmful
# one at 6 and any other at 4, uf50 had half the success.
_HARMLESS, _HARMFUL, _OTHER = 0, 5, 3

Tree = list[tuple[int, int]]  # (child, parent), each parent before its children


def spanning_tree(chain: Sequence[int], graph: Graph, couplers_at: Counter[int]) -> Tree:
    """Return a spanning tree of a chain, and add its couplers to the counts in `couplers_at`.

    Where there is a choice, a qubit hangs from the neighbour that has the fewest couplers.
    """
    tree: Tree = []
    waiting = set(chain[1:])
    offers = [(other, chain[0]) for other in graph[chain[0]] if other in waiting]
    while offers:
        child, parent = min(offers, key=lambda offer: couplers_at[offer[1]])
        tree.append((child, parent))
        couplers_at.update({child: 2, parent: 2})  # a chain's coupler is twice as strong as a gadget's
        waiting.remove(child)
        offers = [offer for offer in offers if offer[0] != child]
        offers += [(other, child) for other in graph[child] if other in waiting]
    return tree


def served_weights(
    wires: Iterable[Wire], sites: Iterable[PlacedCell], clauses: NumberedCover, owners: dict[int, int]
) -> Votes:
    """Return, by qubit of a variable, the weight of the clauses that it serves by being true, and by being false.

    The qubits of a cell serve the clauses that the cell stands for.
    """
    whole, weights = clauses.cover.whole, clauses.cover.whole.weights.tolist()
    served: dict[int, list[int]] = {}
    for wire in wires:
        for port in wire.inputs:
            if port.chain < whole.num_variables:
                served.setdefault(port.qubit, [0, 0])[port.sign < 0] += weights[wire.clause]
    for site in sites:
        qubit_of = {owners[qubit] + 1: qubit for qubit in site.qubits}
        for clause in clauses.cells[site.cell].clauses:
            for literal in whole.literals[whole.offsets[clause] : whole.offsets[clause + 1]].tolist():
                served.setdefault(qubit_of[abs(literal)], [0, 0])[literal < 0] += weights[clause]
    return {qubit: (float(true), float(false)) for qubit, (true, false) in sorted(served.items())}


@dataclass(frozen=True)
class Link:
    """One coupler in the tree of a variable's chain.

    `gains` and `costs` each have two entries: for the break with only the child true, and for the break with only the
    parent true.
    """

    child: int
    parent: int
    gains: tuple[float, float]  # the most clause weight that each break can wrongly satisfy
    pull: float  # how much more the clauses pull the child's side towards true than its share of the chain's pull
    served: float  # the clause weight that the lighter side serves
    costs: tuple[float, float] = (0, 0)

    def term(self) -> QubitTerm:
        return link_term(None, self.child, self.parent, *self.costs)


def links_of(tree: Tree, served: Votes) -> list[Link]:
    """Return the links of a chain's tree, with what each break can gain. Their costs are left at 0."""
    below = {qubit: served.get(qubit, (0, 0)) for pair in tree for qubit in pair}
    all_true, all_false = (sum(weights[side] for weights in below.values()) for side in (0, 1))
    sizes = dict.fromkeys(below, 1)
    links = []
    for child, parent in reversed(tree):
        if_true, if_false = below[child]
        gains = min(if_true, all_false - if_false), min(all_true - if_true, if_false)
        pull = if_true - if_false - (all_true - all_false) * sizes[child] / len(sizes)
        links.append(
            Link(child, parent, gains, pull, min(if_true + if_false, all_true + all_false - if_true - if_false))
        )
        sizes[parent] += sizes[child]
        below[parent] = (below[parent][0] + if_true, below[parent][1] + if_false)
    return links


@dataclass(frozen=True)
class Stiffness:
    """The rules for what a chain break costs: the least that `checker/chains.py` needs, or what the user chose."""

    recipe: Recipe
    pays_its_gain: bool  # True if a one-way break costs what it gains, as weighted input and integer terms need
    step: int  # the least by which two costs differ, as a weight
    ceiling: int  # no optimum is above this
    chosen: float | None  # the user's chain strength, as the coupling of a link whose two breaks cost the same

    def equal(self, link: Link) -> Link:
        """Return the link with one cost for both breaks, for a chain that is decoded by majority.

        A majority may decode a broken chain wrongly, so a break must cost one step more than it can gain. A recipe may
        ask for a stronger chain than that.
        """
        safe = self._paying(min(max(link.gains), self.ceiling) + self.step)
        cost = (
            2 * self.chosen
            if self.chosen
            else max(safe, 2 * self.recipe.chain * (1 if self.pays_its_gain else self.step))
        )
        return replace(link, costs=(cost, cost))

    def one_way(self, link: Link) -> Link:
        """Return the link with a separate cost for each break, for a one-way chain.

        Such a chain is decoded by weighted votes, which choose the better value, so a break need only cost what it
        gains.
        """
        if self.recipe.tie and not self.pays_its_gain:
            return self._evened(link)
        if not any(link.gains):  # neither break gains, as for a variable of one sign: a weak coupler keeps it whole
            cost = self._cost(self.step, True)
            return replace(link, costs=(cost, cost))
        first, second = (self._cost(gain, all(link.gains)) if gain else _HARMLESS for gain in link.gains)
        return replace(link, costs=(first, second))

    def two_way(self, link: Link) -> Link:
        """Return a link of a one-way chain with one cost for both breaks, for a qubit with no room for its biases."""
        if self.recipe.tie and not self.pays_its_gain:
            return self.equal(link)
        cost = self._cost(max(link.gains), True)
        return replace(link, costs=(cost, cost))

    def _evened(self, link: Link) -> Link:
        """Return the link with the recipe's coupler and bias. A break that can gain costs as much as a clause."""
        recipe = self.recipe
        gains = [gain / self.step for gain in link.gains]
        least = [recipe.cost if gain else recipe.cost / 3 for gain in gains]
        weakening = -recipe.taper * math.log(max(link.served / self.step, 0.5) * (1 + max(gains)) / 9)
        coupler = GRAIN * round(max(recipe.chain - max(weakening, 0), sum(least) / 4 + GRAIN / 2) / GRAIN)
        coupler = self.chosen / self.step if self.chosen else coupler
        bias = recipe.for_gains * (gains[0] ** 0.5 - gains[1] ** 0.5) + recipe.for_pull * link.pull / self.step
        down, up = (math.floor((coupler - cost / 2) / GRAIN + 1e-9) for cost in least)
        bias = GRAIN * min(max(round(bias / GRAIN), -down), up) if down + up >= 0 else 0
        return replace(link, costs=(2 * (coupler + bias) * self.step, 2 * (coupler - bias) * self.step))

    def _cost(self, gain: float, is_two_way: bool) -> float:
        if self.chosen:
            return self.chosen * (2 if is_two_way else 3)
        if self.pays_its_gain:
            return self._paying(min(gain, self.ceiling + self.step))
        return _OTHER if is_two_way else _HARMFUL

    def _paying(self, weight: float) -> float:
        return self.recipe.cost * weight


def with_biases_within(
    links: Sequence[Link], gadgets: Iterable[QubitTerm], stiffness: Stiffness, allowed: Range
) -> list[Link]:
    """Return the links, with one-way ones made two-way wherever their biases push a qubit out of the `allowed` range.

    A one-way link has a bias at each end, and a two-way link has none.
    """
    links = list(links)
    biases = summed_biases([*gadgets, *(link.term() for link in links)])
    changed = True
    while changed:
        changed = False
        for number, link in enumerate(links):
            own = link.term().biases
            if any(overflows(biases[qubit], bias, allowed) for qubit, bias in own.items()):
                for qubit, bias in own.items():
                    biases[qubit] -= bias
                links[number] = stiffness.two_way(link)
                changed = True
    return links
