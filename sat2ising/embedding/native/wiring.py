"""Find each gadget's qubits within given chains.

A wire is a unit, an edge or a triangle of a clause's tree, together with the qubits that it lies on. A place is a wire
or a placed cell. A slot is the list of the possible places of one gadget, from which an integer program picks one.

The router's own places are not kept. Deriving them lets a saved embedding consist of chains alone, and still give the
same model.
"""

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterator, Sequence
from functools import cache
from itertools import combinations, product
from typing import NamedTuple

import numpy as np

from sat2ising.compiler.gadgets.relations import Relation
from sat2ising.embedding.chains import Chains
from sat2ising.embedding.native.clauses import NumberedCover
from sat2ising.embedding.native.problem import LEAF_TO_ROOT, LoadLimits, cell_load, loads_of
from sat2ising.embedding.native.shapes import shape_of
from sat2ising.support.highs import binary_minimum, program

Graph = dict[int, list[int]]  # for each qubit in use, its neighbours that are in use too
_PASSES = 3


class Port(NamedTuple):
    """The qubit at which a gadget meets the chain of a literal or an auxiliary, with the literal's sign."""

    chain: int
    sign: int
    qubit: int


class Wire(NamedTuple):
    """One gadget of a clause's tree on its qubits: a unit (one input), an edge (two), or a triangle (with `apex`)."""

    clause: int
    inputs: tuple[Port, ...]
    apex: Port | None = None
    spare: int | None = None  # the extra qubit in a triangle's base, on a chip without triangles


class PlacedCell(NamedTuple):
    """A cell on the chip."""

    cell: int
    qubits: tuple[int, ...]  # by spin of its shape
    signs: tuple[int, ...]  # by spin: −1 where the qubit stands for its negation


Place = Wire | PlacedCell
Use = tuple[Hashable, float, tuple[int, int]]  # a row of the program, a coefficient, and the row's bounds


def wiring(
    clauses: NumberedCover, chains: Chains, graph: Graph, limits: LoadLimits
) -> tuple[list[Wire], list[PlacedCell]] | None:
    """Return one wire for each gadget of the clauses and one place for each cell, or None if the chains allow none.

    The wires are ordered by clause, each after those whose auxiliaries it reads.
    """
    owners = {qubit: chain for chain, qubits in enumerate(chains) for qubit in qubits}
    slots: list[Sequence[Place]] = [
        options
        for clause, literals in enumerate(clauses.formula.clauses())
        for options in _slots(clauses, clause, literals, chains, graph, owners)
    ]
    slots += [_sites(clauses, cell, chains, graph, owners) for cell in range(len(clauses.cells))]
    if not all(slots):
        return None
    uses = _Uses(clauses, limits)
    places = _choose(slots, uses)
    if places is None:  # given chains may lack room for the biases
        uses = _Uses(clauses, None)
        places = _choose(slots, uses)
    if places is None:
        return None
    if clauses.recipe.lean_price:
        _lessen_leans(places, slots, clauses, uses)
    return [one for one in places if isinstance(one, Wire)], [one for one in places if isinstance(one, PlacedCell)]


def _slots(
    clauses: NumberedCover, clause: int, literals: list[int], chains: Chains, graph: Graph, owners: dict[int, int]
) -> Iterator[list[Wire]]:
    """Yield the possible places of each of a clause's gadgets: its triangles in order, and then its root."""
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


def _sites(clauses: NumberedCover, cell: int, chains: Chains, graph: Graph, owners: dict[int, int]) -> list[PlacedCell]:
    """Return the possible places of a cell within its chains, found by placing one spin at a time."""
    instance = clauses.cells[cell]
    shape, k = shape_of(instance.cell), instance.cell.k
    own = [abs(literal) - 1 for literal in instance.literals] + list(range(*clauses.cell_starts[cell : cell + 2]))
    if any(len(chains[aux]) > 1 for aux in own[k:]):
        return []
    partial: list[dict[int, int]] = [{}]  # spin → qubit
    for spin in shape.order:
        allowed = [own[other] for other in shape.class_of(spin)] if spin < k else [own[spin]]
        grown = []
        for placed in partial:
            needed = [placed[other] for other in shape.beside[spin] if other in placed]
            left = set(allowed) - {owners[qubit] for qubit in placed.values()}
            for qubit in graph[needed[0]] if needed else [qubit for chain in allowed for qubit in chains[chain]]:
                if owners[qubit] in left and all(other in graph[qubit] for other in needed):
                    grown.append(placed | {spin: qubit})
        partial = grown
    sites: dict[frozenset[frozenset[int]], PlacedCell] = {}
    for placed in partial:
        qubits = tuple(placed[spin] for spin in range(len(own)))
        order = _symmetry(instance.cell.relation, tuple(own.index(owners[qubit]) + 1 for qubit in qubits[:k]))
        signs = [1 if (place > 0) == (instance.literals[abs(place) - 1] > 0) else -1 for place in order]
        couplers = frozenset(frozenset((qubits[u], qubits[v])) for u in range(len(own)) for v in shape.beside[u])
        sites.setdefault(couplers, PlacedCell(cell, qubits, (*signs, *[1] * instance.cell.aux)))
    return list(sites.values())


@cache
def _symmetry(relation: Relation, order: tuple[int, ...]) -> tuple[int, ...]:
    """Return the variables in this order, with the signs that leave the relation unchanged. Such signs must exist."""
    signed = relation.signs_for(order)
    assert signed is not None
    return signed


class _Uses:
    """The constraints on the choice of places. A call yields what one place adds to each row of the integer program.

    Each gadget gets one place, each input is read once, no coupler is doubled, and no bias goes beyond `limits`, if
    those are given.
    """

    def __init__(self, clauses: NumberedCover, limits: LoadLimits | None) -> None:
        self.clauses = clauses
        self.loads = loads_of(clauses)
        self.biases = limits and (limits.least_bias, limits.most_bias)

    def __call__(self, slot: int, place: Place) -> Iterator[Use]:
        yield ("slot", slot), 1, (1, 1)
        yield from self._of_wire(place) if isinstance(place, Wire) else self._of_site(place)

    def _of_wire(self, wire: Wire) -> Iterator[Use]:
        for port in wire.inputs:
            # As many inputs are read as there are, so at most once is exactly once.
            yield ("input", wire.clause, port.chain), 1, (0, 1)
            if self.biases and wire.apex is None:
                bias = -port.sign * self.loads[wire.clause] * (2 if len(wire.inputs) == 1 else 1)
                yield ("bias", port.qubit), bias, self.biases
        if len(wire.inputs) == 2 and wire.spare is None:
            left, right = wire.inputs
            yield ("coupler", frozenset([left.qubit, right.qubit]), left.sign * right.sign), 1, (0, 1)

    def _of_site(self, site: PlacedCell) -> Iterator[Use]:
        instance = self.clauses.cells[site.cell]
        ising, load = shape_of(instance.cell).ising, cell_load(self.clauses, instance)
        for qubit, sign, bias in zip(site.qubits, site.signs, ising.linear.tolist()):
            if self.biases and bias:
                yield ("bias", qubit), round(sign * bias * load), self.biases
        for u, v, coupler in zip(ising.head.tolist(), ising.tail.tolist(), ising.couplers.tolist()):
            sign = site.signs[u] * site.signs[v] * (1 if coupler > 0 else -1)
            yield ("coupler", frozenset([site.qubits[u], site.qubits[v]]), sign), 1, (0, 1)


def _choose(slots: list[Sequence[Place]], uses: _Uses) -> list[Place] | None:
    """Return one place from each slot, or None if no choice meets the constraints.

    The choice is an integer program with a binary variable for each place.
    """
    places = [(slot, place) for slot, options in enumerate(slots) for place in options]
    rows: defaultdict[Hashable, list[tuple[int, float]]] = defaultdict(list)
    bounds: dict[Hashable, tuple[int, int]] = {}
    for column, (slot, place) in enumerate(places):
        for row, value, allowed in uses(slot, place):
            rows[row].append((column, value))
            bounds[row] = allowed
    if not places:
        return []
    entries = np.array([(number, *entry) for number, row in enumerate(rows.values()) for entry in row]).T
    low, high = np.array(list(bounds.values()), float).T
    solver = program((entries[0], entries[1], entries[2]), (low, high), (np.zeros(len(places)), np.ones(len(places))))
    solution = binary_minimum(solver, np.zeros(len(places)))
    return None if solution is None else [place for (_, place), taken in zip(places, solution) if taken > 0.5]


def _lessen_leans(places: list[Place], slots: list[Sequence[Place]], clauses: NumberedCover, uses: _Uses) -> None:
    """Change `places` so that the tie-breaking biases on each variable cancel better (see `leans.py`).

    The chains often leave a choice of which input goes to a clause's root. Take the best for each clause in turn.
    """
    widths = clauses.formula.widths.tolist()
    used: defaultdict[Hashable, float] = defaultdict(float)
    leans: Counter[int] = Counter()

    def count(first_slot: int, some: Sequence[Place], times: int) -> float:
        """Add some places to the running totals if `times` is 1, or take them out if it is −1.

        Return the sum of the squared leans of their variables, or infinity if they break a constraint.
        """
        wires = [wire for wire in some if isinstance(wire, Wire) and widths[wire.clause] > 2]
        ports = [(wire, port) for wire in wires for port in wire.inputs if port.chain < clauses.formula.num_variables]
        for wire, port in ports:
            leans[port.chain] += times * port.sign * (1 if wire.apex else 1 + LEAF_TO_ROOT)
        own = [use for slot, place in enumerate(some, first_slot) for use in uses(slot, place)]
        for row, value, _ in own:
            used[row] += times * value
        fits = all(low <= used[row] <= high for row, _, (low, high) in own)
        return sum(leans[port.chain] ** 2 for _, port in ports) if fits else np.inf

    count(0, places, 1)
    has_apex = [isinstance(place, Wire) and place.apex is not None for place in places]
    for top in [slot for slot in range(len(places)) if has_apex[slot] and not has_apex[slot + 1]] * _PASSES:
        pairs = [tuple(places[top : top + 2]), *product(slots[top], slots[top + 1])]
        count(top, pairs[0], -1)
        squares = []
        for pair in pairs:
            squares.append(count(top, pair, 1))
            count(top, pair, -1)
        places[top : top + 2] = pairs[int(np.argmin(squares))]
        count(top, places[top : top + 2], 1)
