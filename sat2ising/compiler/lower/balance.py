"""Choose each clause's tree so that the terms that clauses share cancel instead of piling up.

Seen without a root, a tree gadget has k + 1 leaves: the literals and the constant false. Only a cherry,
two leaves on one node, makes a term that other clauses can share: a coupler if both are literals, a
bias if one is the constant. Every tree has two cherries or more, and the regular shape has exactly two,
whatever the order of its leaves. So we keep that shape, and choose the order.

The *load* of a bias or coupler is the signed sum of what the clauses put on it. Its *excess* measures how far that
load is beyond what fits the ranges without shrinking the gap. A local search minimises the total excess.

A clause has up to 2k options. With literals counted round the clause, option r < k has the cherries
(r, constant) and (r + 1, r + 2); option k + r, from four literals up, has (r, r + 1) and (r + 2, r + 3).
"""

from functools import cache
from typing import Any, NamedTuple

import numpy as np

from sat2ising.compiler.gadgets.tiebreak import TIE, tiebreak
from sat2ising.compiler.gadgets.tree import regular, triangle, with_parents
from sat2ising.core.formula import Formula
from sat2ising.core.max2xor import FALSE, Max2Xor, codes_of, union
from sat2ising.core.ranges import Ranges
from sat2ising.support import jit
from sat2ising.support.arrays import Array, derived_seed, find, number_keys, pair_keys
from sat2ising.support.congruential import SMALL_INCREMENT, SMALL_MASK, SMALL_MULTIPLIER
from sat2ising.support.monitor import Monitor

_COMPILE_FROM = 6_000  # literals; below this, plain Python is done before numba has loaded
_BUDGET = 2_000_000  # how many literals the search may visit, beyond the first few sweeps
_FEWEST_SWEEPS = 8
_COOLING = 24
_PATIENCE = 12
# Noise below 1 only breaks ties. Above, it also gives up cancelled couplers, which lets an excess move on.
_TIGHT, _LOOSE = 0.5, 4.0
_FREE = 1.000001  # 1, with room for rounding


class Loads(NamedTuple):
    """The state of the search.

    Terms are numbered: those below `first_coupler` are biases, and the rest couplers. Loads are in units of one term of
    the lightest clause's gadget.
    """

    offsets: Any  # for each clause, the position of its first literal
    weights: Any
    options: Any  # -1 until the clause is placed
    biases: Any  # for each literal, the term of its cherry with the constant, as a signed number
    couplers: Any  # for each literal, the term of its cherry with the next literal, as a signed number
    loads: Any  # the load of each term
    # 1 / the largest load without excess, for a negative bias, a positive bias, a negative coupler and a positive one.
    reciprocals: Any
    first_coupler: int
    is_rooted: bool  # whether the constant must be in a cherry


def cherries(state: Loads, start: int, k: int, option: int) -> tuple[int, int]:
    """Return the signed terms of the two cherries that an option gives the clause of k literals at `start`."""
    if option < k:
        return state.biases[start + option], state.couplers[start + (option + 1 if option + 1 < k else 0)]
    return state.couplers[start + option - k], state.couplers[start + (option + 2) % k]


def excess(state: Loads, term: int, load: float) -> float:
    """Return the excess of a term at this load: 0 if it costs no gap, and growing with the fourth power beyond."""
    ratio: float = abs(load) * state.reciprocals[2 * (term >= state.first_coupler) + (load > 0)]
    return max((ratio * ratio) * (ratio * ratio) - _FREE, 0.0)


def price(state: Loads, signed_term: int, weight: float) -> float:
    """Return the change in excess if this weight were added to the term.

    To break ties, a coupler that would appear adds 1, and one that would cancel subtracts 1.
    """
    term = abs(signed_term)
    before = state.loads[term]
    after = before + weight * (2 * (signed_term > 0) - 1)
    appears = int(after != 0) - int(before != 0) if term >= state.first_coupler else 0
    return excess(state, term, after) - excess(state, term, before) + appears


def shift(state: Loads, signed_term: int, weight: float) -> float:
    """Add the weight to the term's load, and return the change in excess."""
    term = abs(signed_term)
    before = state.loads[term]
    state.loads[term] = before + weight * (2 * (signed_term > 0) - 1)
    return excess(state, term, state.loads[term]) - excess(state, term, before)


def sweep(state: Loads, noise: float, random: int) -> float:
    """Give each clause in turn its cheapest option, up to noise, and return the change in excess."""
    change = 0.0
    for clause in range(len(state.weights)):
        start, weight = state.offsets[clause], state.weights[clause]
        k = state.offsets[clause + 1] - start
        if state.options[clause] >= 0:
            first, second = cherries(state, start, k, state.options[clause])
            change += shift(state, first, -weight) + shift(state, second, -weight)
        best, least = 0, np.inf
        for option in range(k if k == 3 or state.is_rooted else 2 * k):
            first, second = cherries(state, start, k, option)
            random = (random * SMALL_MULTIPLIER + SMALL_INCREMENT) & SMALL_MASK
            cost = price(state, first, weight) + price(state, second, weight) + noise * random / 2**31
            if cost < least:
                best, least = option, cost
        state.options[clause] = best
        first, second = cherries(state, start, k, best)
        change += shift(state, first, weight) + shift(state, second, weight)
    return change


@cache
def _compiled_sweep() -> Any:
    for function in (cherries, excess, price, shift):
        jit.inlined(function)
    return jit.kernel(sweep)


def balanced_trees(formula: Formula, base: Max2Xor, ranges: Ranges, seed: int, monitor: Monitor) -> Max2Xor:
    """Return `base` plus a tree gadget for each clause, merged, with the leaves ordered so that shared terms cancel.

    `base` must be merged, and every clause must be an OR of three literals or more.
    """
    if not len(formula):
        return base
    options = _search(_initial_loads(formula, base, ranges), seed, monitor)
    parts = [base]
    for k, chosen in formula.by_width():
        leaves = codes_of(formula.rows(chosen, k))
        weights = formula.weights[chosen]
        option = options[chosen]
        turned = _turned(leaves, option)
        rooted = option < k
        parts.append(regular(k).terms.instances(turned[rooted], parts[-1].nodes, weights[rooted]))
        if not rooted.all():
            parts.append(_two_couplers(k).instances(turned[~rooted], parts[-1].nodes, weights[~rooted]))
    whole = union(parts)
    del parts, leaves, turned
    return whole.merged()


def balanced_tiebreaks(formula: Formula, base: Max2Xor, seed: int, monitor: Monitor) -> Max2Xor:
    """Return `base` plus a `tiebreak` gadget for each clause, merged, and balanced as in `balanced_trees`.

    In that gadget every literal has a bias: against the literal at a leaf, and in its favour at the root.
    """
    if not len(formula):
        return base
    state = _initial_loads(formula, base, Ranges())
    leaf = float(TIE)
    weights = np.repeat(state.weights, formula.widths)
    np.add.at(state.loads, np.abs(formula.literals), leaf * np.sign(formula.literals) * weights)
    # Biases now count in units of what making a leaf the root changes.
    state.loads[: state.first_coupler] /= 1 + leaf
    state.reciprocals[:2] *= 1 + leaf
    options = _search(state._replace(is_rooted=True), seed, monitor)
    parts = [base]
    for k, chosen in formula.by_width():
        turned = _turned(codes_of(formula.rows(chosen, k)), options[chosen])
        parts.append(tiebreak(k).terms.instances(turned, parts[-1].nodes, formula.weights[chosen]))
    return union(parts).merged()


def _turned(leaves: Array, options: Array) -> Array:
    """Rotate each row of leaves so that the regular shape gets the cherries of that clause's option.

    The regular shape has the cherries (1, 2) and (k, constant).
    """
    k = leaves.shape[1]
    return np.take_along_axis(leaves, (options[:, None] + np.arange(1, k + 1, dtype=np.int32)) % k, axis=1)


def _two_couplers(k: int) -> Max2Xor:
    """Return the terms of the regular shape over k + 1 leaves whose cherries are (k, 1) and (2, 3).

    The constant is a leaf in the middle, so both cherries make couplers.
    """
    leaves = np.array([k, 1, 0, *range(4, k), 2, 3])
    rows = with_parents(np.column_stack([np.append(k, np.arange(k + 1, 2 * k - 1)), leaves[1:-1]]))
    rows[1, 1], rows[-1, 2] = FALSE, 2 * leaves[-1] + 1  # the root's parent is a negated leaf
    return triangle().instances(rows, 2 * k - 1)


def _initial_loads(formula: Formula, base: Max2Xor, ranges: Ranges) -> Loads:
    """Return the search state in which no clause is placed yet, so that the loads are those of `base`."""
    literals, nodes = formula.literals, base.nodes
    following = np.roll(literals, -1)
    following[formula.offsets[1:] - 1] = literals[formula.offsets[:-1]]
    pairs, numbers = number_keys(pair_keys(np.abs(literals), np.abs(following), nodes))
    # A pair's load is kept at the place of one of its literals, so that a sweep reads memory in order.
    places = np.empty_like(numbers, shape=len(pairs))
    places[numbers] = np.arange(nodes, nodes + len(numbers))
    numbers = places[numbers]
    couplers = np.where((literals > 0) == (following > 0), numbers, -numbers)
    lightest = float(formula.weights.min())
    loads = np.zeros(nodes + len(literals))
    given = base.weights.astype(float) * 2 / base.denominator / lightest
    loads[base.v[base.u == 0]] = given[base.u == 0]
    positions, shared = find(pairs, pair_keys(base.u, base.v, nodes))
    loads[places[positions[shared]]] = given[shared]
    ends = np.abs([*ranges.h, *ranges.j])
    weights, options = formula.weights.astype(float) / lightest, np.full(len(formula), -1, np.int32)
    return Loads(formula.offsets, weights, options, -literals, couplers, loads, ends.min() / ends, nodes, False)


def _search(state: Loads, seed: int, monitor: Monitor) -> Array:
    """Return the best option that was found for each clause.

    It sweeps until no term is in excess or nothing improves, within a budget that is linear in the formula's size.
    """
    literals, run = len(state.biases), sweep
    loaded = np.flatnonzero(state.loads)
    ratios = state.loads[loaded] * state.reciprocals[2 * (loaded >= state.first_coupler) + (state.loads[loaded] > 0)]
    level = float(np.maximum(ratios**4 - _FREE, 0).sum())
    if literals < _COMPILE_FROM:
        state = Loads._make(field.tolist() if isinstance(field, np.ndarray) else field for field in state)
        level += run(state, _TIGHT, derived_seed(seed, 0))
    else:
        with jit.compiling("the gadget choice", monitor):
            run = _compiled_sweep()
            level += run(state, _TIGHT, derived_seed(seed, 0))
    best = np.array(state.options, np.int32)
    least = level
    idle = 0
    spare = min(200, _BUDGET // literals)
    cooling = np.linspace(_LOOSE, _TIGHT, min(spare, _COOLING)).tolist()
    for number in range(1, _FEWEST_SWEEPS + spare):
        if idle > _PATIENCE or (least < 1e-3 and not cooling):
            break
        # With nothing in excess, what is left of the budget goes to cancelling couplers.
        noise = cooling.pop(0) if least < 1e-3 else _TIGHT if idle < 3 else _LOOSE
        level += run(state, noise, derived_seed(seed, number))
        idle = 0 if level < max(least - 1e-3, 1e-3) else idle + 1
        if level < least + 1e-3:
            best, least = np.array(state.options, np.int32), min(least, level)
    return best
