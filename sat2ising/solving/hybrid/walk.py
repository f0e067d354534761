"""The *walk*: the assignment that the calls improve, with its falsified clauses and the best assignment so far.

A flip takes time in proportion to the number of the variable's clauses.
"""

from typing import NamedTuple

import numpy as np

from sat2ising.core.evaluate import holds
from sat2ising.core.formula import Formula
from sat2ising.solving.hybrid.grains import GRAINS
from sat2ising.support.arrays import Array, offsets_of, sort_with_order, total
from sat2ising.support.jit import helper, inlined, kernel

SOFT, HARD = 0, 1
# These are positions in `Walk.totals`, which starts with the numbers of falsified soft and hard clauses.
COST, MOVED, BEST_BROKEN, BEST_COST = range(2, 6)

_ROUNDING = 1e-7


class Walk(NamedTuple):
    """A formula in flat arrays, with the current assignment, the clauses that it falsifies, and the best assignment.

    The formula's variables are numbered from 1 without gaps. Tables by variable leave row 0 unused.
    """

    literals: Array
    masses: Array  # by literal
    offsets: Array
    xor: Array
    limits: Array  # (clauses, 2): a count's least and greatest sum; other clauses have NO_LIMITS
    grains: Array  # by clause: how much of a count's miss weighs as much as one falsified clause
    kinds: Array  # by clause: SOFT or HARD
    costs: Array  # by clause: its soft weight, or 0
    starts: Array  # by variable: where its occurrences begin
    clauses: Array  # by occurrence
    gains: Array  # by occurrence: what the variable adds to its clause's count by turning true
    values: Array  # by variable
    true_counts: Array  # by clause: the total mass of its true literals
    failing: Array  # (kinds, clauses): the first `totals[kind]` entries of a row are falsified
    places: Array  # by falsified clause: its place in that row
    totals: Array
    best: Array  # by variable: its value in the best assignment so far
    moved: Array  # the first `totals[MOVED]` entries are the variables that have flipped since `best` was set
    has_moved: Array  # by variable


def random_walk(formula: Formula, rng: np.random.Generator) -> Walk:
    """Return a walk that starts at a random assignment."""
    size = formula.num_variables + 1
    values = rng.random(size) < 0.5
    variables = np.abs(formula.literals)
    order = sort_with_order(variables)[1]
    truths = values[variables] == (formula.literals > 0)
    walk = Walk(
        literals=formula.literals.astype(np.int64),
        masses=formula.every_mass.astype(np.int64, copy=False),
        offsets=formula.offsets,
        xor=formula.xor,
        limits=formula.limits_table(),
        grains=_grains(formula),
        kinds=formula.hard.astype(np.int64),
        costs=_costs(formula),
        starts=offsets_of(np.bincount(variables, minlength=size)),
        clauses=formula.owners()[order],
        gains=(np.sign(formula.literals) * formula.every_mass)[order],
        values=values,
        true_counts=np.diff(offsets_of(truths * formula.every_mass)[formula.offsets]),
        failing=np.zeros((2, len(formula)), np.int64),
        places=np.zeros(len(formula), np.int64),
        totals=np.zeros(6, np.int64),
        best=values.copy(),
        moved=np.zeros(size, np.int64),
        has_moved=np.zeros(size, bool),
    )
    fails = ~holds(formula, truths)
    for kind in (SOFT, HARD):
        failing = np.flatnonzero(fails & (walk.kinds == kind))
        walk.failing[kind, : len(failing)] = failing
        walk.places[failing] = np.arange(len(failing))
        walk.totals[kind] = len(failing)
    walk.totals[COST] = walk.costs[fails].sum()
    walk.totals[[BEST_BROKEN, BEST_COST]] = walk.totals[[HARD, COST]]
    return walk


def _grains(formula: Formula) -> Array:
    heaviest = np.ones(len(formula), np.int64)
    if formula.masses is not None:
        np.maximum.at(heaviest, formula.owners(), formula.masses)
    return -(-heaviest // GRAINS)


def _costs(formula: Formula) -> Array:
    """Return each clause's soft weight, or 0 for a hard clause. If their sum would overflow, they lose their low bits.

    These costs only steer the search: answers are scored exactly.
    """
    costs = np.where(formula.hard, 0, formula.weights)
    excess = max(total(costs).bit_length() - 60, 0)
    rounded_up: Array = -(-costs >> excess)
    return rounded_up.astype(np.int64)


def record_of(walk: Walk) -> tuple[int, int]:
    """Return the broken hard clauses and the soft cost of the walk's best assignment so far."""
    return int(walk.totals[BEST_BROKEN]), int(walk.totals[BEST_COST])


@inlined
def is_count(walk: Walk, clause: int) -> bool:
    return bool(walk.limits[clause, 0] >= 0)


@inlined
def miss_with(walk: Walk, clause: int, true_count: int) -> int:
    """Return how far a clause is from holding if its true literals sum to `true_count`.

    For a count, that is the distance to its limits in grains (see `grains.py`), rounded up. Otherwise it is 0 or 1.
    """
    if is_count(walk, clause):
        miss = max(walk.limits[clause, 0] - true_count, true_count - walk.limits[clause, 1], 0)
        return int(miss if walk.grains[clause] == 1 else -(-miss // walk.grains[clause]))
    return int(true_count % 2 == 0 if walk.xor[clause] else true_count == 0)


@inlined
def fails_with(walk: Walk, clause: int, true_count: int) -> bool:
    return miss_with(walk, clause, true_count) > 0


@inlined
def step_of(walk: Walk, variable: int, occurrence: int) -> int:
    """Return what a flip of the variable would add to `true_counts` for the clause of this occurrence."""
    return int(-walk.gains[occurrence] if walk.values[variable] else walk.gains[occurrence])


@inlined
def _flip(walk: Walk, variable: int) -> None:
    for occurrence in range(walk.starts[variable], walk.starts[variable + 1]):
        clause = walk.clauses[occurrence]
        kind = walk.kinds[clause]
        failed = fails_with(walk, clause, walk.true_counts[clause])
        walk.true_counts[clause] += step_of(walk, variable, occurrence)
        if fails_with(walk, clause, walk.true_counts[clause]) == failed:
            continue
        if failed:
            walk.totals[kind] -= 1
            walk.totals[COST] -= walk.costs[clause]
            last = walk.failing[kind, walk.totals[kind]]
            walk.failing[kind, walk.places[clause]] = last
            walk.places[last] = walk.places[clause]
        else:
            walk.failing[kind, walk.totals[kind]] = clause
            walk.places[clause] = walk.totals[kind]
            walk.totals[kind] += 1
            walk.totals[COST] += walk.costs[clause]
    walk.values[variable] = not walk.values[variable]


@inlined
def _is_record(walk: Walk, broken: int, cost: int) -> bool:
    return bool(
        broken < walk.totals[BEST_BROKEN] or (broken == walk.totals[BEST_BROKEN] and cost < walk.totals[BEST_COST])
    )


@helper
def assign(walk: Walk, variables: Array, values: Array) -> None:
    """Give the variables these values, and keep the assignment as the best if it beats the best so far."""
    for column, variable in enumerate(variables):
        if walk.values[variable] != values[column]:
            _flip(walk, variable)
            if not walk.has_moved[variable]:
                walk.has_moved[variable] = True
                walk.moved[walk.totals[MOVED]] = variable
                walk.totals[MOVED] += 1
    if _is_record(walk, walk.totals[HARD], walk.totals[COST]):
        for variable in walk.moved[: walk.totals[MOVED]]:
            walk.best[variable] = walk.values[variable]
            walk.has_moved[variable] = False
        walk.totals[MOVED] = 0
        walk.totals[BEST_BROKEN] = walk.totals[HARD]
        walk.totals[BEST_COST] = walk.totals[COST]


@helper
def appraise(walk: Walk, weights: Array, variables: Array, values: Array) -> tuple[float, bool]:
    """Return how these values would change the falsified weight, and whether they would be a new feasible best.

    The walk is left as it was.
    """
    change = 0.0
    broken = walk.totals[HARD]
    cost = walk.totals[COST]
    for direction in (1, -1):  # the second pass undoes the first
        for column, variable in enumerate(variables):
            if walk.values[variable] == values[column]:
                continue
            for occurrence in range(walk.starts[variable], walk.starts[variable + 1]):
                clause = walk.clauses[occurrence]
                before = miss_with(walk, clause, walk.true_counts[clause])
                walk.true_counts[clause] += direction * step_of(walk, variable, occurrence)
                after = miss_with(walk, clause, walk.true_counts[clause])
                if direction > 0 and after != before:
                    sign = int(after > 0) - int(before > 0)
                    change += (after - before) * weights[clause]
                    broken += sign * walk.kinds[clause]
                    cost += sign * walk.costs[clause]
    return change, broken == 0 and _is_record(walk, broken, cost)


@kernel
def move_to(walk: Walk, variables: Array, values: Array) -> None:
    """Give the variables these values, whatever that falsifies."""
    assign(walk, variables, values)


@kernel
def take_best(walk: Walk, weights: Array, variables: Array, reads: Array) -> None:
    """Move the walk to the read that falsifies the least weight, unless that is more than the walk falsifies now.

    `reads` is a (reads, variables) matrix. Of equally good reads, the one that flips the most variables is taken. A
    feasible read that beats the best assignment so far is taken whatever the weights say.
    """
    best = -1
    least = _ROUNDING
    farthest = 0
    for row, read in enumerate(reads):
        change, is_record = appraise(walk, weights, variables, read)
        distance = 0
        for column, variable in enumerate(variables):
            distance += walk.values[variable] != read[column]
        if is_record:
            assign(walk, variables, read)
            best = -1
            least = -np.inf
        elif change < least - 2 * _ROUNDING or (change <= least + _ROUNDING and distance > farthest):
            best = row
            least = change
            farthest = distance
    if best >= 0:
        assign(walk, variables, reads[best])
