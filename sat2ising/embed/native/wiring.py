"""Find each gadget's qubits within given chains.

The router's own places are not kept. Deriving them lets a saved embedding be plain chains, and give the same model.
"""

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterator
from itertools import combinations, product
from typing import NamedTuple

import numpy as np

from sat2ising.embed.chains import Chains
from sat2ising.embed.native.clauses import Clauses
from sat2ising.embed.native.problem import LEAF_TO_ROOT, Limits, loads_of
from sat2ising.support.highs import binary_minimum, program

Graph = dict[int, list[int]]  # the neighbours of each qubit in use, among those
_PASSES = 3


class Port(NamedTuple):
    """Where a gadget reads a literal or an auxiliary."""

    chain: int
    sign: int
    qubit: int


class Wire(NamedTuple):
    """A gadget on the chip: a unit or an edge, or with an `apex` a triangle."""

    clause: int
    inputs: tuple[Port, ...]
    apex: Port | None = None
    spare: int | None = None  # the qubit in a triangle's base


def wiring(clauses: Clauses, chains: Chains, graph: Graph, limits: Limits) -> list[Wire] | None:
    """One place for each gadget, by clause and each after those that it reads; None if the chains have none."""
    owners = {qubit: chain for chain, qubits in enumerate(chains) for qubit in qubits}
    loads = loads_of(clauses.formula)
    slots = [
        options
        for clause, literals in enumerate(clauses.formula.clauses())
        for options in _slots(clauses, clause, literals, chains, graph, owners)
    ]
    if not all(slots):
        return None
    wires = _choose(slots, loads, limits) or _choose(slots, loads, None)  # given chains may lack room for the biases
    return _with_least_leans(wires, slots, clauses, limits) if wires and clauses.recipe.lean_price else wires


def _slots(
    clauses: Clauses, clause: int, literals: list[int], chains: Chains, graph: Graph, owners: dict[int, int]
) -> Iterator[list[Wire]]:
    """The possible places of each of a clause's gadgets."""
    signs = {abs(literal) - 1: 1 if literal > 0 else -1 for literal in literals}

    def ports_beside(qubit: int) -> list[Port]:
        return [Port(owners[other], signs[owners[other]], other) for other in graph[qubit] if owners[other] in signs]

    for aux in range(clauses.aux_starts[clause], clauses.aux_starts[clause + 1]):
        triangles = []
        for apex in chains[aux]:
            for left, right in combinations(ports_beside(apex), 2):
                wire = Wire(clause, (left, right), Port(aux, 1, apex))
                if left.chain == right.chain:
                    continue
                if clauses.has_spares:
                    spare, *others = chains[aux + clauses.aux_count]
                    if not others and spare in graph[left.qubit] and spare in graph[right.qubit]:
                        triangles.append(wire._replace(spare=spare))
                elif right.qubit in graph[left.qubit]:
                    triangles.append(wire)
        yield triangles
        signs[aux] = 1
    if signs:
        last = max(signs)  # the last auxiliary has no later one to read it, so the root does
        roots = [Port(last, signs[last], qubit) for qubit in chains[last]]
        if len(literals) == 1:
            yield [Wire(clause, (root,)) for root in roots]
        else:
            yield [
                Wire(clause, (root, port)) for root in roots for port in ports_beside(root.qubit) if port.chain != last
            ]


def _choose(slots: list[list[Wire]], loads: list[int], limits: Limits | None) -> list[Wire] | None:
    """A binary for each place. Each input is read once, and no coupler is doubled nor bias out of range."""
    wires = [wire for options in slots for wire in options]
    rows: defaultdict[Hashable, list[tuple[int, int]]] = defaultdict(list)
    bounds: dict[Hashable, tuple[int, int]] = {}
    column = 0
    for slot, options in enumerate(slots):
        for wire in options:
            for row, value, allowed in _uses(slot, wire, loads[wire.clause], limits):
                rows[row].append((column, value))
                bounds[row] = allowed
            column += 1
    if not wires:
        return []
    entries = np.array([(number, *entry) for number, row in enumerate(rows.values()) for entry in row]).T
    low, high = np.array(list(bounds.values()), float).T
    solver = program((entries[0], entries[1], entries[2]), (low, high), (np.zeros(len(wires)), np.ones(len(wires))))
    solution = binary_minimum(solver, np.zeros(len(wires)))
    return None if solution is None else [wire for wire, taken in zip(wires, solution) if taken > 0.5]


def _uses(slot: int, wire: Wire, load: int, limits: Limits | None) -> Iterator[tuple[Hashable, int, tuple[int, int]]]:
    """(row, coefficient, the row's bounds)"""
    yield ("slot", slot), 1, (1, 1)
    for port in wire.inputs:
        # As many inputs are read as there are, so at most once is exactly once.
        yield ("input", wire.clause, port.chain), 1, (0, 1)
        if limits and wire.apex is None:
            bias = -port.sign * load * (2 if len(wire.inputs) == 1 else 1)
            yield ("bias", port.qubit), bias, (limits.least_bias, limits.most_bias)
    if len(wire.inputs) == 2 and wire.spare is None:
        left, right = wire.inputs
        yield ("coupler", frozenset([left.qubit, right.qubit]), left.sign * right.sign), 1, (0, 1)


def _with_least_leans(wires: list[Wire], slots: list[list[Wire]], clauses: Clauses, limits: Limits) -> list[Wire]:
    """The chains often leave a choice of a clause's root. Take the best in turn, for as long as that gains."""
    loads, variables = loads_of(clauses.formula), clauses.formula.num_variables
    widths = clauses.formula.widths.tolist()
    used: Counter[Hashable] = Counter()
    leans: Counter[int] = Counter()

    def count(slot: int, wire: Wire, times: int) -> bool:
        """Returns whether all that it uses is within bounds."""
        for port in wire.inputs:
            if port.chain < variables and widths[wire.clause] > 2:
                leans[port.chain] += times * port.sign * (1 if wire.apex else 1 + LEAF_TO_ROOT)
        uses = list(_uses(slot, wire, loads[wire.clause], limits))
        used.update({row: times * value for row, value, _ in uses})
        return all(low <= used[row] <= high for row, _, (low, high) in uses)

    def badness(slot: int, pair: tuple[Wire, ...]) -> float:
        fits = [count(slot + step, wire, 1) for step, wire in enumerate(pair)]
        squares = sum(leans[port.chain] ** 2 for wire in pair for port in wire.inputs)
        for step, wire in enumerate(pair):
            count(slot + step, wire, -1)
        return squares if all(fits) else np.inf

    for slot, wire in enumerate(wires):
        count(slot, wire, 1)
    tops = [slot for slot, wire in enumerate(wires) if wire.apex and not wires[slot + 1].apex]
    for slot in tops * _PASSES:
        pair = wires[slot], wires[slot + 1]
        for step, wire in enumerate(pair):
            count(slot + step, wire, -1)
        pair = min([pair, *product(slots[slot], slots[slot + 1])], key=lambda pair: badness(slot, pair))
        for step, wire in enumerate(pair):
            count(slot + step, wire, 1)
        wires[slot : slot + 2] = pair
    return wires
