"""The terms of the clauses. A clause of weight w costs 4w, so that its couplers are ±w."""

from collections.abc import Iterator, Sequence

from sat2ising.embed.checks.terms import Term
from sat2ising.embed.native.wiring import Wire

CLAUSE_COST = 4


def gadget_term(wire: Wire, weight: int) -> Term:
    """The paper's tree gadget, a node at a time: each is 0 or 4 before it is weighted."""
    if len(wire.inputs) == 1:
        (port,) = wire.inputs
        return Term(wire.clause, 2, {port.qubit: -2 * port.sign}, {}).times(weight)
    left, right = wire.inputs
    base = {(left.qubit, right.qubit): float(left.sign * right.sign)}
    if wire.apex is None:
        return Term(wire.clause, 1, {left.qubit: -left.sign, right.qubit: -right.sign}, base).times(weight)
    if wire.spare is not None:
        base = {(left.qubit, wire.spare): left.sign, (right.qubit, wire.spare): -right.sign}
    sides = {(port.qubit, wire.apex.qubit): float(-port.sign) for port in wire.inputs}
    return Term(wire.clause, len(base), {}, base | sides).times(weight)


def link_term(clause: int | None, one: int, other: int, if_one: float, if_other: float) -> Term:
    """A chain's coupler, which costs `if_one` when only that qubit is true, and `if_other` when only the other is."""
    coupler = (if_one + if_other) / 4
    bias = (if_one - if_other) / 4
    return Term(clause, coupler, {one: bias, other: -bias} if bias else {}, {(one, other): -coupler})


def clause_terms(
    wires: Sequence[Wire], weights: Sequence[int], trees: Sequence[list[tuple[int, int]]], strength: float
) -> Iterator[Term]:
    """With the chains of the auxiliaries, whose couplers are `strength` times the gadgets'."""
    for wire in wires:
        weight = weights[wire.clause]
        yield gadget_term(wire, weight)
        for child, parent in trees[wire.apex.chain] if wire.apex else ():
            yield link_term(wire.clause, child, parent, 2 * strength * weight, 2 * strength * weight)
