"""The cost of each chain break, and the most that the break can gain by satisfying more clauses.

A qubit *serves* the clauses that read it, by being true or by being false. Cut a chain at one coupler, with the side S
true and the side T false. Making the whole variable false would fail at most the clauses that S serves by being true,
and making it true at most those that T serves by being false. So the break gains no more than the smaller of those
two weights. By the max-flow min-cut theorem, the same holds for the sum over several breaks of one chain.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from sat2ising.checker.refusal import NotProved, require
from sat2ising.checker.terms import PlacedTerm

Served = Mapping[int, Sequence[int]]  # qubit → the weight that it serves by being true, and by being false


class Break(NamedTuple):
    """One of the two ways in which a coupler of a chain can break."""

    true_qubit: int
    false_qubit: int
    cost: int  # the energy of the break, in the integers of the terms
    gain: int  # the most clause weight that the break can save


def breaks(chains: Mapping[int, list[int]], links: Sequence[PlacedTerm], served: Served) -> Iterator[Break]:
    """Yield both ways to break each coupler of the variables' chains.

    The `links` are those couplers. Refuse unless they form a tree over each chain, and each costs 0 where its ends
    agree and no less where they differ.
    """
    costs: defaultdict[int, dict[int, int]] = defaultdict(dict)  # indexed by the true end, then by the false end
    for shape, qubits in links:
        require(len(qubits) == 2, f"the link on the qubits {list(qubits)} is not one coupler")
        one, other = qubits
        costs[one][other], costs[other][one] = shape.energy([1, -1]), shape.energy([-1, 1])
        if shape.energy([1, 1]) or shape.energy([-1, -1]) or min(costs[one][other], costs[other][one]) < 0:
            raise NotProved(f"the link between the qubits {one} and {other} does not cost just when it breaks")
    for variable, chain in chains.items():
        parents = {chain[0]: chain[0]}
        order = [chain[0]]
        for qubit in order:
            children = [other for other in costs[qubit] if other not in parents]
            parents |= dict.fromkeys(children, qubit)
            order += children
        require(set(order) == set(chain), f"the links do not join just the qubits {chain} of the variable {variable}")
        if_true, if_false = ({qubit: served.get(qubit, (0, 0))[side] for qubit in chain} for side in (0, 1))
        all_true, all_false = sum(if_true.values()), sum(if_false.values())
        for qubit in reversed(order[1:]):  # children come first, so the qubit's entries already sum its subtree
            parent = parents[qubit]
            yield Break(qubit, parent, costs[qubit][parent], min(if_true[qubit], all_false - if_false[qubit]))
            yield Break(parent, qubit, costs[parent][qubit], min(all_true - if_true[qubit], if_false[qubit]))
            if_true[parent] += if_true[qubit]
            if_false[parent] += if_false[qubit]
    require(len(links) == sum(len(chain) - 1 for chain in chains.values()), "there are more links than trees have")
