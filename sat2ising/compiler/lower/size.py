"""The gadgets of `--optimize size`, which seeks the fewest spins that keep the model exact."""

from fractions import Fraction

import numpy as np

from sat2ising.compiler.gadgets.bian import or_gate
from sat2ising.compiler.gadgets.clique import WIDEST_CLIQUE, clique
from sat2ising.compiler.gadgets.compose import resized
from sat2ising.compiler.gadgets.gadget import Gadget
from sat2ising.compiler.gadgets.short import short
from sat2ising.compiler.gadgets.tree import triangle
from sat2ising.compiler.lower.apply import apply_gadgets
from sat2ising.compiler.lower.balance import balanced_trees
from sat2ising.compiler.lower.pairs import shared_pairs
from sat2ising.compiler.lower.triples import quadratic_parts
from sat2ising.core.formula import Formula
from sat2ising.core.max2xor import Max2Xor, codes_of, union
from sat2ising.core.ranges import Ranges
from sat2ising.support.arrays import Array, number_keys, pair_keys, ranks_within, sum_by
from sat2ising.support.monitor import Monitor

# With y = a or b, the product a·b of their spins is 1 + a + b − 2y. These terms are a third spin c times that, over 8.
_SUBSTITUTED = Max2Xor(5, np.array([0, 1, 2, 3]), np.array([4, 4, 4, 4]), np.array([1, 1, 1, -2]), 4)


def fewest_spins(formula: Formula, base: Max2Xor, ranges: Ranges, seed: int, monitor: Monitor) -> Max2Xor:
    """Return `base` plus gadgets for the clauses, which share auxiliary spins where they can, merged.

    No two clauses of three literals may have the same variables (see `fold_triples`).
    """
    for width in (17, 9, 5):  # where one literal fewer saves the clique an auxiliary
        formula, base = _share_disjunctions(formula, base, width, seed)
    formula, base = _substitute_pairs(formula, base, seed)
    ternary = (formula.widths == 3) & ~formula.xor
    base = apply_gadgets(formula.select(~ternary), _smallest_gadget, base)
    return balanced_trees(formula.select(ternary), base, ranges, seed, monitor)


def _smallest_gadget(k: int) -> Gadget:
    if k < 3:
        return short(k)
    return clique(k) if k <= WIDEST_CLIQUE else resized(clique(16), k)


def _pairs_first(formula: Formula, width: int, signed: bool, seed: int) -> tuple[Array, Array, Array, Array]:
    """Find the clauses of this width that share a pair of literals or, unless `signed`, a pair of variables.

    Return four arrays: the numbers of those clauses; their literals, as a (clauses, width) matrix with the shared pair
    first; the number of each clause's pair; and for each pair, the row of one clause that has it.
    """
    chosen = np.flatnonzero((formula.widths == width) & ~formula.xor)
    rows = formula.rows(chosen, width)
    rows = np.take_along_axis(rows, np.argsort(np.abs(rows)), axis=1)
    names = codes_of(rows) if signed else np.abs(rows)
    first, second = np.triu_indices(width, 1)
    keys = pair_keys(names[:, first], names[:, second], 2 * formula.num_variables + 2)
    columns = shared_pairs(keys, seed)
    sharing = np.flatnonzero(columns >= 0)
    columns = columns[sharing]
    in_pair = (np.arange(width) == first[columns, None]) | (np.arange(width) == second[columns, None])
    rows = np.take_along_axis(rows[sharing], np.argsort(~in_pair, kind="stable"), axis=1)
    pairs = number_keys(keys[sharing, columns])[1]
    return chosen[sharing], rows, pairs, np.unique(pairs, return_index=True)[1]


def _without(formula: Formula, clauses: Array) -> Formula:
    return formula.select(~np.isin(np.arange(len(formula)), clauses))


def _share_disjunctions(formula: Formula, base: Max2Xor, width: int, seed: int) -> tuple[Formula, Max2Xor]:
    """Give the clauses of this width that have two literals in common one auxiliary spin for the OR of those two.

    It is a shared node of their trees, whose weight is the sum of theirs. Return the formula with those clauses one
    literal shorter, and `base` plus the terms of the shared nodes.
    """
    clauses, rows, pairs, examples = _pairs_first(formula, width, True, seed)
    weights, aux = formula.weights[clauses], base.nodes + np.arange(len(examples))
    leaves = codes_of(np.column_stack([rows[examples, :2], aux]))
    nodes = triangle().instances(leaves, base.nodes + len(aux), sum_by(pairs, weights, len(aux)))
    shorter = np.column_stack([rows[:, 2:], aux[pairs]])
    return _without(formula, clauses).with_rows(shorter, weights), union([base, nodes])


def _substitute_pairs(formula: Formula, base: Max2Xor, seed: int) -> tuple[Formula, Max2Xor]:
    """Give the 3-literal clauses that have two variables in common, whatever their signs, one shared OR gate.

    The gate's output makes their cubic terms quadratic. Return the formula without those clauses, and `base` plus their
    terms.

    A wrong gate output moves each cubic term by at most half its clause's weight, and all of them can move the same
    way. So half their total weight is the least safe penalty for the gate.
    """
    clauses, rows, pairs, examples = _pairs_first(formula, 3, False, seed)
    weights, aux = formula.weights[clauses], base.nodes + np.arange(len(examples))
    loads, nodes = sum_by(pairs, weights, len(aux)), base.nodes + len(aux)
    base = union([base, quadratic_parts(rows, weights, nodes)]).merged()
    inputs = _polarities(np.abs(rows[examples, :2]), loads, base)
    gates = np.column_stack([inputs, aux])
    third = -rows[:, 2] * np.sign(rows[:, :2]).prod(axis=1) * np.sign(inputs[pairs]).prod(axis=1)
    cubic = _SUBSTITUTED.instances(codes_of(np.column_stack([gates[pairs], third])), nodes, weights)
    penalties = or_gate().terms.times(Fraction(1, 2)).instances(codes_of(gates), nodes, loads)
    return _without(formula, clauses), union([base, cubic, penalties])


def _polarities(inputs: Array, loads: Array, base: Max2Xor) -> Array:
    """Return the (gates, 2) inputs, each signed so that the bias from its gate opposes the bias that it has already."""
    biases = np.zeros(base.nodes)
    biases[base.v[base.u == 0]] = base.weights[base.u == 0].astype(float) * 4 / base.denominator
    variables, sizes = inputs.ravel(), np.repeat(loads.astype(float), 2)
    order = np.lexsort([-sizes, variables])
    turns = ranks_within(np.bincount(variables))
    signs = np.ones(len(variables), np.int32)
    # In each turn, every variable decides for its next heaviest gate.
    for turn in np.split(order[np.argsort(turns, kind="stable")], np.cumsum(np.bincount(turns))):
        signs[turn] = np.where(biases[variables[turn]] > 0, -1, 1)
        biases[variables[turn]] += signs[turn] * sizes[turn]
    signed: Array = inputs * signs.reshape(-1, 2)
    return signed
