"""The clauses and cells as tables for the native embedder's moves.

A gadget here is one part of a clause's tree, or a cell:

- A unit is the bias of a unit clause.
- An edge is the root of a wider clause: one coupler and two biases.
- A triangle couples two inputs, its base, and an auxiliary spin, its apex. The three are its corners.
- A cell is the gadget of a whole relation, with a terminal for each of its literals.

A terminal is one chain's end in one gadget. A gadget reads the literals or auxiliaries that are its inputs. Within a
clause, inputs may change gadgets: that is how its tree takes another shape. A clause's top triangle is the one whose
auxiliary the root edge reads. A site is a set of qubits on which a triangle or a cell can lie.

A load is the size of a bias or a coupler in integer units, in which a term of the heaviest clause is `FULL_LOAD`. The
router adds up the loads on each qubit, to keep it within the chip's ranges.
"""

import math
from typing import NamedTuple

import numpy as np

from sat2ising.compiler.cover.cells import CellInstance
from sat2ising.core.formula import Formula
from sat2ising.embedding.native.clauses import NumberedCover
from sat2ising.embedding.native.shapes import MOST_NODES, MOST_PORTS, shape_of
from sat2ising.embedding.router.board import NONE
from sat2ising.embedding.router.journal import new_records, new_table, rows_of
from sat2ising.machines.device import Device
from sat2ising.support.arrays import Array, offsets_of

FULL_LOAD = 16  # the load of a term of the heaviest clause; the loads of lighter ones are rounded up
CHAIN_LOAD = 2 * FULL_LOAD  # the load of a coupler within a chain
LEAF_TO_ROOT = -3  # a positive literal adds 1 to its variable's lean at a leaf, and −2 at the root (see `leans.py`)
_FEWEST_COUPLERS = 10  # a qubit's sum of J must have room for this many couplers, however wide the range of J is

_TERMINAL = {
    "chain": np.int64,
    "sign": np.int64,  # the sign of its literal, or 1 for an auxiliary
    "load": np.int64,
    "bias": np.int64,  # the bias that a cell puts on its qubit, as a load
    "gadget": np.int64,
    "piece": np.int64,  # the piece of its chain that it is pinned to, or NONE
    "qubit": np.int64,  # that piece's qubit; a triangle's corner keeps it while its chain grows back
}
_GADGET = {
    "first": np.int64,  # `first`, `second` and `apex` are its terminals
    "second": np.int64,  # NONE for a unit
    "apex": np.int64,  # NONE for a unit or an edge, and CELL for a cell
    "reader": np.int64,  # the terminal by which a triangle's auxiliary is another gadget's input
    "spare": np.int64,  # the chain of the extra spin in a triangle's base on a chip without triangles, or NONE
}
CELL = -2
# A node is one spin of a cell's graph. The nodes are in the order in which the search places them.
_NODE = {
    "kind": np.int64,  # the class of the literals that may stand here, or NONE for an auxiliary
    "chain": np.int64,  # the chain, if the node is an auxiliary
    "anchor": np.int64,  # an earlier node that it is coupled to
    "needs": np.int64,  # a bit mask of all the earlier nodes that it is coupled to
    "twin": np.int64,  # the last earlier node that it could swap with, or NONE; this node takes the higher qubit
}
# A member is one literal of a cell. It may stand at any node of its class, which is its `kind`.
_MEMBER = {
    "terminal": np.int64,
    "kind": np.int64,
    "slack": np.float32,  # 1 if its class has a node that is two couplers from the first, else 0
}
_CELL = {"gadget": np.int64, "nodes": np.int64, "members": np.int64}
_CORNER = {"qubit": np.int64, "cost": np.float32}


class LoadLimits(NamedTuple):
    """The limits on the total bias and coupling of one qubit, as loads."""

    least_bias: int
    most_bias: int
    most_coupling: int  # limits the sum of the absolute values of its couplers, those of its chain included


class NativeProblem(NamedTuple):
    """The gadgets and their terminals, with scratch space for the moves.

    Chain c has the terminals `starts[c]:starts[c + 1]`. `terminals` and `gadgets` are journalled tables.
    """

    variables: int  # the number of variables, whose chains come before those of the auxiliaries
    limits: LoadLimits
    starts: Array
    terminals: Array
    gadgets: Array
    cells: Array  # one record for each cell; the cells' gadgets come last in `gadgets`, in this order
    nodes: Array  # (cells, MOST_NODES)
    members: Array  # (cells, MOST_PORTS)
    leans: Array  # a journalled table, by chain: the net bias from tie-breaking (see `leans.py`)
    lean_price: float  # the price, in qubits, for each unit of the square of a lean
    # Scratch for a move.
    inputs: Array  # by layer: the terminal whose chain the layer's distances are measured from
    stems: Array  # by layer: the cost of making its terminal the root edge's input, less the cheapest such cost
    corners: Array  # (3, degree): by layer, the neighbours of the current apex that its chain can afford to reach
    ripped: Array  # gadgets to place again
    site: Array  # the qubits of the gadget that is being placed, followed by NONE


def problem_of(clauses: NumberedCover, device: Device) -> NativeProblem:
    """Return the tables for a cover, with each clause as a balanced tree and nothing placed yet."""
    terminal_rows, gadget_rows = _balanced_trees(clauses)
    cells, nodes, members = _add_cells(clauses, terminal_rows, gadget_rows)
    chains, signs, loads, biases, gadget_of = np.array(terminal_rows, np.int64).reshape(-1, 5).T
    order = np.argsort(chains, kind="stable")
    terminals = new_table(_TERMINAL, len(order))
    for name, values in (("chain", chains), ("sign", signs), ("load", loads), ("bias", biases), ("gadget", gadget_of)):
        rows_of(terminals)[name] = values[order]
    terminals["piece"] = NONE
    terminals["qubit"] = NONE

    renumbered = np.append(np.argsort(order), [CELL, NONE])  # as negative indices, CELL and NONE map to themselves
    members["terminal"] = renumbered[members["terminal"]]
    first, second, apex, spare = np.array(gadget_rows, np.int64).reshape(-1, 4).T
    gadgets = new_table(_GADGET, len(first))
    for name, values in (("first", first), ("second", second), ("apex", apex)):
        rows_of(gadgets)[name] = renumbered[values]
    rows_of(gadgets)["reader"] = np.where(apex < 0, NONE, renumbered[apex] + 1)
    rows_of(gadgets)["spare"] = spare
    leans = new_table({"lean": np.int64}, len(clauses.labels))
    is_read = np.isin(np.arange(len(chains)), [first, second]) & (chains < clauses.formula.num_variables)
    is_leaf = apex[gadget_of] >= 0
    # A root edge reads an auxiliary, unless its clause has only two literals.
    is_root = ~is_leaf & (np.maximum(chains[first], chains[second]) >= clauses.formula.num_variables)[gadget_of]
    is_root &= second[gadget_of] != NONE
    np.add.at(leans["lean"], chains, is_read * signs * (is_leaf + (1 + LEAF_TO_ROOT) * is_root))
    return NativeProblem(
        variables=clauses.formula.num_variables,
        limits=limits_of(clauses.formula, device),
        starts=offsets_of(np.bincount(chains, minlength=len(clauses.labels))),
        terminals=terminals,
        gadgets=gadgets,
        cells=cells,
        nodes=nodes,
        members=members,
        leans=leans,
        lean_price=clauses.recipe.lean_price,
        stems=np.zeros(3),
        inputs=np.zeros(3, np.int64),
        corners=new_records(_CORNER, (3, device.degree)),
        ripped=np.zeros(len(first), np.int64),
        site=np.zeros(MOST_NODES + 1, np.int64),
    )


def loads_of(clauses: NumberedCover) -> list[int]:
    """Return the load of each clause's terms, which is in proportion to the clause's weight, rounded up."""
    return [math.ceil(FULL_LOAD * weight / clauses.heaviest) for weight in clauses.formula.weights.tolist()]


def cell_load(clauses: NumberedCover, instance: CellInstance) -> float:
    """Return the load that a coefficient of 1 in this cell's Ising model puts on a qubit."""
    return FULL_LOAD * clauses.recipe.cost * (instance.weight / clauses.heaviest)


def _add_cells(
    clauses: NumberedCover, terminals: list[list[int]], gadgets: list[list[int]]
) -> tuple[Array, Array, Array]:
    """Append the cells' rows to `terminals` and `gadgets`. Return `NativeProblem`'s `cells`, `nodes` and `members`."""
    count = len(clauses.cells)
    cells = new_records(_CELL, count)
    nodes, members = new_records(_NODE, (count, MOST_NODES)), new_records(_MEMBER, (count, MOST_PORTS))
    for number, (instance, first_aux) in enumerate(zip(clauses.cells, clauses.cell_starts.tolist())):
        shape, load, k = shape_of(instance.cell), cell_load(clauses, instance), instance.cell.k
        cells[number] = len(gadgets), len(shape.order), k
        for node, spin in enumerate(shape.order):
            earlier = [before for before in range(node) if shape.order[before] in shape.beside[spin]]
            needs = sum(1 << before for before in earlier)
            twin = max((before for before in range(node) if shape.are_twins(shape.order[before], spin)), default=NONE)
            nodes[number, node] = shape.classes[spin], first_aux + spin - k, min(earlier, default=NONE), needs, twin
        for spin, literal in enumerate(instance.literals):
            alike, sign = shape.class_of(spin), 1 if literal > 0 else -1
            is_far = not shape.beside[shape.order[0]] | {shape.order[0]} >= set(alike)
            members[number, spin] = len(terminals), shape.classes[spin], is_far
            # A bias counts here only if it is the same wherever the literal stands. `wiring` checks the others.
            bias = shape.ising.linear[spin] if np.ptp(shape.ising.linear[alike]) == 0 else 0
            coupling = max(len(shape.beside[other]) for other in alike) / float(instance.cell.gap)
            terminals.append(
                [abs(literal) - 1, sign, math.ceil(load * coupling / 2), round(load * sign * bias), len(gadgets)]
            )
        gadgets.append([len(terminals) - k, len(terminals) - k + 1, CELL, NONE])
    return cells, nodes, members


def _balanced_trees(clauses: NumberedCover) -> tuple[list[list[int]], list[list[int]]]:
    """Build a balanced tree for each clause, and return the rows of its terminals and of its gadgets.

    A terminal's row is (chain, sign, load, bias, gadget), and a gadget's is (first, second, apex, spare). An
    auxiliary's terminal at its apex comes before the terminal by which another gadget reads it.
    """
    formula = clauses.formula
    terminals: list[list[int]] = []
    gadgets: list[list[int]] = []

    def add_terminal(literal: int, load: int) -> int:
        terminals.append([abs(literal) - 1, 1 if literal > 0 else -1, load, 0, len(gadgets)])
        return len(terminals) - 1

    for waiting, load, aux in zip(formula.clauses(), loads_of(clauses), clauses.aux_starts.tolist()):
        if not waiting:
            continue
        while len(waiting) > 2:
            ends = [add_terminal(literal, load) for literal in (waiting.pop(0), waiting.pop(0), aux + 1)]
            gadgets.append([*ends, aux + clauses.aux_count if clauses.has_spares else NONE])
            waiting.append(aux + 1)
            aux += 1
        ends = [add_terminal(literal, load) for literal in waiting]
        gadgets.append([*ends, NONE, NONE, NONE][:4])
    return terminals, gadgets


def limits_of(formula: Formula, device: Device) -> LoadLimits:
    """Return the loads that a qubit may carry if the model is to be scaled until its couplers fill their range.

    The limits always allow one gadget alone.
    """
    low, high = device.sum_range or (-math.inf, math.inf)
    widest = min(-device.j_range[0], device.j_range[1], -device.extended_j_range[0] / 2)
    coupler = min(widest, min(-low, high) / _FEWEST_COUPLERS)

    def load(size: float, least: int) -> int:
        return max(int(min(size / coupler * FULL_LOAD, 2**30)), least)

    lone_bias = 2 * FULL_LOAD if (formula.widths == 1).any() else FULL_LOAD
    return LoadLimits(
        least_bias=-load(-device.h_range[0], lone_bias),
        most_bias=load(device.h_range[1], lone_bias),
        most_coupling=load(min(-low, high + 2 * coupler), 3 * CHAIN_LOAD),
    )
