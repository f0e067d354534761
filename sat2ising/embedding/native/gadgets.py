"""The Ising terms of the clauses, the cells and the chains' couplers. Each term is at least 0 in every state."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

from sat2ising.core.options import Range
from sat2ising.core.recipes import Recipe
from sat2ising.embedding.native.clauses import NumberedCover
from sat2ising.embedding.native.shapes import shape_of
from sat2ising.embedding.native.terms import QubitTerm
from sat2ising.embedding.native.wiring import PlacedCell, Wire

SLACK = 1 + 1e-9  # for rounding


def gadget_term(wire: Wire, recipe: Recipe) -> QubitTerm:
    """Return the term of one unit, edge or triangle of a clause's tree, for a clause of weight 1.

    A unit or an edge is scaled by `recipe.root`, whether or not it reads an auxiliary.
    """
    if len(wire.inputs) == 1:
        (port,) = wire.inputs
        return QubitTerm(wire.clause, 2, {port.qubit: -2 * port.sign}, {}).times(recipe.root)
    left, right = wire.inputs
    if wire.apex is None:
        base = {(left.qubit, right.qubit): float(left.sign * right.sign)}
        return QubitTerm(wire.clause, 1, {left.qubit: -left.sign, right.qubit: -right.sign}, base).times(recipe.root)
    t, d, apex = recipe.triangle, recipe.tie, wire.apex.qubit
    base = {(left.qubit, right.qubit): t * left.sign * right.sign}
    if wire.spare is not None:  # the spare spin is held opposite to the left input
        base = {(left.qubit, wire.spare): left.sign, (right.qubit, wire.spare): -t * right.sign}
    sides = {(port.qubit, apex): -(t + d) * port.sign for port in wire.inputs}
    biases = {left.qubit: d * left.sign, right.qubit: d * right.sign, apex: -2 * d} if d else {}
    return QubitTerm(wire.clause, t + 2 * d + (wire.spare is not None), biases, base | sides)


def spread_cost(wire: Wire, weight: int, recipe: Recipe, chains: Sequence[Sequence[int]]) -> QubitTerm:
    """Return the term of a soft unit clause, with its bias shared evenly by all the qubits of its variable."""
    (port,) = wire.inputs
    half, chain = recipe.cost * weight / 2, chains[port.chain]
    return QubitTerm(wire.clause, half, dict.fromkeys(chain, -port.sign * half / len(chain)), {})


def cell_term(site: PlacedCell, clauses: NumberedCover) -> QubitTerm:
    """Return the weighted term of a cell on its qubits."""
    instance = clauses.cells[site.cell]
    ising, qubits, signs = shape_of(instance.cell).ising, site.qubits, site.signs
    biases = {qubit: sign * bias for qubit, sign, bias in zip(qubits, signs, ising.linear.tolist()) if bias}
    pairs = zip(ising.head.tolist(), ising.tail.tolist(), ising.couplers.tolist())
    couplers = {(qubits[u], qubits[v]): signs[u] * signs[v] * coupler for u, v, coupler in pairs}
    return QubitTerm(instance.clauses, ising.offset, biases, couplers).times(clauses.recipe.cost * instance.weight)


def link_term(clause: int | None, one: int, other: int, if_one: float, if_other: float) -> QubitTerm:
    """Return the term of a chain's coupler, which costs 0 when its two qubits agree.

    It costs `if_one` when only the qubit `one` is true, and `if_other` when only `other` is.
    """
    coupler = (if_one + if_other) / 4
    bias = (if_one - if_other) / 4
    return QubitTerm(clause, coupler, {one: bias, other: -bias} if bias else {}, {(one, other): -coupler})


def gadget_terms(
    wires: Sequence[Wire],
    weights: Sequence[int],
    recipe: Recipe,
    is_weighted: bool,
    room: Range,
    cells: list[QubitTerm],
) -> list[QubitTerm]:
    """Return the weighted term of each placed gadget, in the order of `wires`.

    The router leaves room only for the biases of a plain tree, without tie-breaking. So where a qubit's total bias
    falls outside `room`, the gadgets on it weaken their tie-breaking, and come nearer to the plain tree. The terms in
    `cells` count towards those totals, but never change.
    """
    wide = {wire.clause for wire in wires if wire.apex}
    recipes = [recipe if wire.clause in wide else replace(recipe, root=recipe.triangle) for wire in wires]
    while True:
        terms = [gadget_term(wire, own).times(weights[wire.clause]) for wire, own in zip(wires, recipes)]
        biases = summed_biases(terms + cells)
        before = list(recipes)
        for number, (term, own) in enumerate(zip(terms, before)):
            pushes = [overflows(biases[qubit], bias, room) for qubit, bias in term.biases.items()]
            if any(pushes) and wires[number].apex:
                recipes[number] = replace(own, tie=max(own.tie - recipe.triangle / 2, 0))
        if recipes == before and not is_weighted:
            full = {qubit for qubit, bias in biases.items() if overflows(bias, bias, room)}
            recipes = [
                replace(own, tie=0, root=1) if full & term.biases.keys() else own for term, own in zip(terms, recipes)
            ]
        if recipes == before:
            return terms


def summed_biases(terms: Sequence[QubitTerm]) -> defaultdict[int, float]:
    biases: defaultdict[int, float] = defaultdict(float)
    for term in terms:
        for qubit, bias in term.biases.items():
            biases[qubit] += bias
    return biases


def overflows(total: float, share: float, allowed: Range) -> bool:
    """Return True if a qubit's `total` bias is out of range on the side towards which this `share` of it pushes."""
    return total > allowed[1] * SLACK if share > 0 else total < allowed[0] * SLACK


def with_auxiliaries_chains(
    wires: Sequence[Wire],
    terms: Sequence[QubitTerm],
    weights: Sequence[int],
    trees: Sequence[list[tuple[int, int]]],
    strength: float,
) -> Iterator[QubitTerm]:
    """Yield each gadget's term, followed by the couplers within its auxiliary's chain, if it is a triangle.

    The strength of those couplers is `strength` times the clause's weight.
    """
    for wire, term in zip(wires, terms):
        yield term
        cost = 2 * strength * weights[wire.clause]
        for child, parent in trees[wire.apex.chain] if wire.apex else ():
            yield link_term(wire.clause, child, parent, cost, cost)
