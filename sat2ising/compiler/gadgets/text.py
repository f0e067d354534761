"""Describe a gadget as text, in the paper's notation."""

from sat2ising.compiler.gadgets.cell import Cell
from sat2ising.compiler.gadgets.gadget import Gadget
from sat2ising.core.quadratic import max2xor_to_ising
from sat2ising.support.errors import counted


def node_name(gadget: Gadget, node: int) -> str:
    return f"x{node}" if node <= gadget.k else f"b{node - gadget.k}"


def headline(gadget: Gadget) -> str:
    if isinstance(gadget, Cell):
        relation = gadget.relation
        meaning = f" ({relation.meaning})" if relation.meaning else ""
        auxiliaries = counted(gadget.aux, "auxiliary", "auxiliaries")
        return f"a cell for {relation.name}{meaning}, with {auxiliaries} and ΔE = {gadget.gap}"
    return (
        f"a {'strict' if gadget.strict else 'non-strict'} ({gadget.alpha}, {gadget.beta})-gadget for k = {gadget.k}, "
        f"with {gadget.aux} {'auxiliary' if gadget.aux == 1 else 'auxiliaries'} and ΔE = {gadget.gap}"
    )


def describe(gadget: Gadget) -> str:
    lines = [headline(gadget), "", "Constraints, with their weights:"]
    for weight, ends, parity in gadget.terms.constraints():
        lines.append(f"  {weight!s:>5}  {' xor '.join(node_name(gadget, end) for end in ends)} = {parity}")
    ising = max2xor_to_ising(gadget.terms.merged(), fractions=True)
    products = [(spin,) for spin in range(len(ising))] + list(zip(ising.head.tolist(), ising.tail.tolist()))
    terms = "".join(
        f" {'-' if value < 0 else '+'} {abs(value)} {' '.join(node_name(gadget, spin + 1) for spin in spins)}"
        for spins, value in zip(products, [*ising.linear, *ising.couplers])
        if value
    )
    lines += [
        "",
        f"Hamiltonian, with +1 for true; a satisfied {'relation' if isinstance(gadget, Cell) else 'clause'} reaches 0:",
        f"  H = {ising.offset}{terms}",
    ]
    return "\n".join(lines) + "\n"
