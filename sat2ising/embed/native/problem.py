"""The clauses as the native moves see them.

A gadget is a unit clause's bias, an edge (a clause's root: one coupler and two biases), or a triangle (two inputs
and the auxiliary at its apex). A terminal is one chain's end in one gadget. Within a clause, inputs may change
gadgets: that is how its tree takes another shape.
"""

import math
from typing import NamedTuple

import numpy as np

from sat2ising.core.formula import Formula
from sat2ising.embed.native.clauses import Clauses
from sat2ising.embed.router.board import NONE
from sat2ising.embed.router.journal import new_records, new_table, rows_of
from sat2ising.machines.device import Device
from sat2ising.support.arrays import Array, largest, offsets_of

FULL_LOAD = 16  # a term of the heaviest clause; lighter ones are rounded up
CHAIN_LOAD = 2 * FULL_LOAD
LEAF_TO_ROOT = -3  # a true literal leans by 1 at a leaf, and by −2 at the root
_FEWEST_COUPLERS = 10  # that a qubit's sum of J must have room for, however wide the range of one is

_TERMINAL = {
    "chain": np.int64,
    "sign": np.int64,  # of its literal; an auxiliary's is 1
    "load": np.int64,
    "gadget": np.int64,
    "piece": np.int64,  # that it is pinned to, or NONE
    "qubit": np.int64,  # that piece's; a triangle's corner keeps it while its chain grows back
}
_GADGET = {
    "first": np.int64,  # its terminals
    "second": np.int64,  # NONE for a unit
    "apex": np.int64,  # NONE but for a triangle
    "reader": np.int64,  # the terminal by which a triangle's auxiliary is another gadget's input
    "spare": np.int64,  # the chain in a triangle's base, or NONE
}
_CORNER = {"qubit": np.int64, "cost": np.float32}


class Limits(NamedTuple):
    """What one qubit may carry, as loads."""

    least_bias: int
    most_bias: int
    most_coupling: int  # the sizes of its couplers, chains included, whatever their signs


class Problem(NamedTuple):
    """Chain c has the terminals `starts[c]:starts[c + 1]`. `terminals` and `gadgets` are journalled tables."""

    variables: int  # the chains before the auxiliaries
    limits: Limits
    starts: Array
    terminals: Array
    gadgets: Array
    leans: Array  # journalled too, by chain: see `leans.py`
    lean_price: float  # in qubits, for the square of a lean
    # Scratch for a move.
    inputs: Array  # by layer: the terminal whose chain it was flooded from
    stems: Array  # by layer: what it would cost to make its terminal the root, over the cheapest
    apexes: Array  # qubits where a triangle might stand
    corners: Array  # (3, degree): by layer, the neighbours of the apex in hand that its chain can afford
    ripped: Array  # gadgets to place again


def problem_of(clauses: Clauses, device: Device) -> Problem:
    terminal_rows, gadget_rows = _balanced_trees(clauses)
    chains, signs, loads, gadget_of = np.array(terminal_rows, np.int64).reshape(-1, 4).T
    order = np.argsort(chains, kind="stable")
    terminals = new_table(_TERMINAL, len(order))
    for name, values in (("chain", chains), ("sign", signs), ("load", loads), ("gadget", gadget_of)):
        rows_of(terminals)[name] = values[order]
    terminals["piece"] = NONE
    terminals["qubit"] = NONE

    renumbered = np.append(np.argsort(order), NONE)  # NONE indexes the last entry
    first, second, apex, spare = np.array(gadget_rows, np.int64).reshape(-1, 4).T
    gadgets = new_table(_GADGET, len(first))
    for name, values in (("first", first), ("second", second), ("apex", apex)):
        rows_of(gadgets)[name] = renumbered[values]
    rows_of(gadgets)["reader"] = np.where(apex == NONE, NONE, renumbered[apex] + 1)
    rows_of(gadgets)["spare"] = spare
    leans = new_table({"lean": np.int64}, len(clauses.labels))
    is_read = np.isin(np.arange(len(chains)), [first, second]) & (chains < clauses.formula.num_variables)
    is_leaf = apex[gadget_of] != NONE
    # A root edge reads an auxiliary, unless its clause has only two literals.
    is_root = ~is_leaf & (np.maximum(chains[first], chains[second]) >= clauses.formula.num_variables)[gadget_of]
    is_root &= second[gadget_of] != NONE
    np.add.at(leans["lean"], chains, is_read * signs * (is_leaf + (1 + LEAF_TO_ROOT) * is_root))
    return Problem(
        variables=clauses.formula.num_variables,
        limits=limits_of(clauses.formula, device),
        starts=offsets_of(np.bincount(chains, minlength=len(clauses.labels))),
        terminals=terminals,
        gadgets=gadgets,
        leans=leans,
        lean_price=clauses.recipe.lean_price,
        stems=np.zeros(3),
        inputs=np.zeros(3, np.int64),
        apexes=np.zeros(len(device.qubits), np.uint32),
        corners=new_records(_CORNER, (3, device.degree)),
        ripped=np.zeros(len(first), np.int64),
    )


def loads_of(formula: Formula) -> list[int]:
    """By clause."""
    heaviest = max(largest(formula.weights[formula.widths > 0]), 1)
    return [math.ceil(FULL_LOAD * weight / heaviest) for weight in formula.weights.tolist()]


def _balanced_trees(clauses: Clauses) -> tuple[list[list[int]], list[list[int]]]:
    """Rows of (chain, sign, load, gadget) and of (first, second, apex, spare). An apex precedes its reader."""
    formula = clauses.formula
    terminals: list[list[int]] = []
    gadgets: list[list[int]] = []

    def add_terminal(literal: int, load: int) -> int:
        terminals.append([abs(literal) - 1, 1 if literal > 0 else -1, load, len(gadgets)])
        return len(terminals) - 1

    for waiting, load, aux in zip(formula.clauses(), loads_of(formula), clauses.aux_starts.tolist()):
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


def limits_of(formula: Formula, device: Device) -> Limits:
    """Those that let the couplers reach their range. One gadget alone is always allowed."""
    low, high = device.sum_range or (-math.inf, math.inf)
    widest = min(-device.j_range[0], device.j_range[1], -device.extended_j_range[0] / 2)
    coupler = min(widest, min(-low, high) / _FEWEST_COUPLERS)

    def load(size: float, least: int) -> int:
        return max(int(min(size / coupler * FULL_LOAD, 2**30)), least)

    lone_bias = 2 * FULL_LOAD if (formula.widths == 1).any() else FULL_LOAD
    return Limits(
        least_bias=-load(-device.h_range[0], lone_bias),
        most_bias=load(device.h_range[1], lone_bias),
        most_coupling=load(min(-low, high + 2 * coupler), 3 * CHAIN_LOAD),
    )
