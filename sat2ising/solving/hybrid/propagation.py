"""`--propagate`: a search between two calls that carries each flip through the hard constraints by unit propagation.

A sampler flips a few variables at a time, so it seldom crosses a long chain of implications. A *pass* does so in one
step. It flips a variable of a falsified constraint, and then gives the other variables their present values again, in
a random order. After each of these decisions it sets whatever the hard constraints now force. A decision that ends in
a conflict is reversed, but no earlier one is, and no clause is learnt. The pass is then accepted or refused by the
Metropolis rule. Hirsch and Kojevnikov's UnitWalk has such passes, for clauses alone.

The search has an assignment of its own, and shares its records with the loop. It proves nothing.
"""

import math
from typing import NamedTuple

import numpy as np

from sat2ising.solving.hybrid.walk import HARD, SOFT, Walk, appraise, assign, is_count, move_to, record_of
from sat2ising.support.arrays import Array
from sat2ising.support.congruential import SMALL_INCREMENT, SMALL_MASK, SMALL_MULTIPLIER
from sat2ising.support.jit import helper, inlined, kernel

# A turn of the search follows each call. It ends after so many passes, or once it has visited so many literals.
_MOST_PASSES, _MOST_WORK = 300, 600_000
# Weights and temperatures are in units of the mean soft weight.
_HARD_WEIGHT, _HARD_FADING = 10.0, 0.99  # a hard constraint gains that weight in each turn that leaves it broken
_HOT_WHILE_INFEASIBLE, _HOT = 50.0, 1.0
_TURNS_TO_COOL, _COOLING = 40, 0.05  # the temperature falls to this share in so many turns, and then starts again
_TRAIL, _RANDOM, _WORK = range(3)  # the entries of `Pass.counters`


class Pass(NamedTuple):
    """The partial assignment of the pass in progress. A literal counts for its mass, which is 1 in a clause."""

    values: Array  # by variable
    is_set: Array  # by variable
    trail: Array  # the first `counters[_TRAIL]` entries are the variables that are set, in that order
    order: Array  # all variables; each pass shuffles them
    totals: Array  # by constraint: the mass of all its literals
    heaviest: Array  # by constraint: the mass of its heaviest literal
    held: Array  # by constraint: the mass of its literals that are set and true
    free: Array  # by constraint: the mass of its literals that are not set
    heaviest_free: Array  # by constraint: no literal that is not set has more mass
    counters: Array


class Propagator:
    """The search of `--propagate`, beside the loop's own `walk`. No constraint of the walk may be empty."""

    def __init__(self, walk: Walk, soft_weights: Array, seed: int) -> None:
        self.shared = walk
        self.walk = Walk(*(array.copy() for array in walk))
        self.soft_weights = soft_weights
        self.hard_weights = np.ones(len(walk.xor))
        self.turns = 0
        size, constraints = len(walk.values), len(walk.xor)
        self.variables = np.arange(1, size)
        self.state = Pass(
            values=np.zeros(size, bool),
            is_set=np.zeros(size, bool),
            trail=np.zeros(size, np.int64),
            order=self.variables.copy(),
            totals=np.add.reduceat(walk.masses, walk.offsets[:-1]),
            heaviest=np.maximum.reduceat(walk.masses, walk.offsets[:-1]),
            held=np.zeros(constraints, np.int64),
            free=np.zeros(constraints, np.int64),
            heaviest_free=np.zeros(constraints, np.int64),
            counters=np.array([0, seed & SMALL_MASK, 0], np.int64),
        )

    def take_turn(self) -> bool:
        """Search for a while. Return True if that set a record, to which the loop's assignment has then moved."""
        walk = self.walk
        if record_of(self.shared) < record_of(walk):
            move_to(walk, self.variables, self.shared.best[1:])
        self.hard_weights = np.maximum(self.hard_weights * _HARD_FADING, 1)
        self.hard_weights[walk.failing[HARD, : walk.totals[HARD]]] += 1
        weights = np.where(walk.kinds == HARD, _HARD_WEIGHT * self.hard_weights, self.soft_weights)
        hot = _HOT_WHILE_INFEASIBLE if record_of(walk)[0] else _HOT
        temperature = hot * _COOLING ** (self.turns % _TURNS_TO_COOL / _TURNS_TO_COOL)
        self.turns += 1
        _search(walk, self.state, weights, self.variables, temperature)
        is_record = record_of(walk) < record_of(self.shared)
        if is_record:
            move_to(self.shared, self.variables, walk.best[1:])
        return is_record


@kernel
def _search(walk: Walk, state: Pass, weights: Array, variables: Array, temperature: float) -> None:
    state.counters[_WORK] = 0
    for _ in range(min(_MOST_PASSES, len(variables) ** 2)):
        if not walk.totals[HARD] + walk.totals[SOFT] or state.counters[_WORK] > _MOST_WORK:
            return
        _make_pass(walk, state)
        change, is_record = appraise(walk, weights, variables, state.values[1:])
        if is_record or change <= -temperature * math.log((_below(state, SMALL_MASK) + 1) / SMALL_MASK):
            assign(walk, variables, state.values[1:])


@inlined
def _below(state: Pass, limit: int) -> int:
    """Return a random whole number from 0 up to, but not including, `limit`."""
    state.counters[_RANDOM] = (state.counters[_RANDOM] * SMALL_MULTIPLIER + SMALL_INCREMENT) & SMALL_MASK
    return int((state.counters[_RANDOM] * limit) >> 31)


@helper
def _make_pass(walk: Walk, state: Pass) -> None:
    """Fill `state.values` with a neighbour of the walk's assignment, which must falsify some constraint."""
    for constraint in range(len(state.totals)):
        state.held[constraint] = 0
        state.free[constraint] = state.totals[constraint]
        state.heaviest_free[constraint] = state.heaviest[constraint]
    for variable in range(len(state.is_set)):
        state.is_set[variable] = False
    state.counters[_TRAIL] = 0
    kind = HARD if walk.totals[HARD] else SOFT
    falsified = walk.failing[kind, _below(state, walk.totals[kind])]
    first, end = walk.offsets[falsified], walk.offsets[falsified + 1]
    flipped = abs(walk.literals[first + _below(state, end - first)])
    _decide(walk, state, flipped, not walk.values[flipped])
    for place in range(len(state.order)):
        other = place + _below(state, len(state.order) - place)
        variable = state.order[other]
        state.order[other] = state.order[place]
        state.order[place] = variable
        if not state.is_set[variable]:
            _decide(walk, state, variable, walk.values[variable])


@helper
def _decide(walk: Walk, state: Pass, variable: int, value: bool) -> None:
    """Give the variable this value, or the other one if this one leads to a conflict, and set all that follows."""
    start = state.counters[_TRAIL]
    if _propagate(walk, state, variable, value, True):
        return
    while state.counters[_TRAIL] > start:
        state.counters[_TRAIL] -= 1
        undone = state.trail[state.counters[_TRAIL]]
        state.is_set[undone] = False
        _add_to_sums(walk, state, undone, -1)
    _propagate(walk, state, variable, not value, False)


@inlined
def _add_to_sums(walk: Walk, state: Pass, variable: int, sign: int) -> None:
    """Update the sums of the variable's constraints, when it is set (`sign` is 1) or unset again (−1)."""
    state.counters[_WORK] += walk.starts[variable + 1] - walk.starts[variable] + 1
    for occurrence in range(walk.starts[variable], walk.starts[variable + 1]):
        constraint, gain = walk.clauses[occurrence], walk.gains[occurrence]
        state.free[constraint] -= sign * abs(gain)
        state.held[constraint] += sign * abs(gain) if (gain > 0) == state.values[variable] else 0
        if sign < 0:
            state.heaviest_free[constraint] = state.heaviest[constraint]


@inlined
def _set(walk: Walk, state: Pass, variable: int, value: bool) -> None:
    state.values[variable] = value
    state.is_set[variable] = True
    state.trail[state.counters[_TRAIL]] = variable
    state.counters[_TRAIL] += 1
    _add_to_sums(walk, state, variable, 1)


@inlined
def _may_hold(walk: Walk, constraint: int, held: int, free: int) -> bool:
    """Return False if the constraint must fail, when its true literals have the mass `held` and the unset `free`."""
    if is_count(walk, constraint):
        return bool(held <= walk.limits[constraint, 1] and held + free >= walk.limits[constraint, 0])
    return bool(free > 0 or (held % 2 == 1 if walk.xor[constraint] else held > 0))


@helper
def _propagate(walk: Walk, state: Pass, variable: int, value: bool, stops_at_conflict: bool) -> bool:
    """Set the variable, and every other that is then forced. Return False if a conflict has stopped that."""
    done = state.counters[_TRAIL]
    _set(walk, state, variable, value)
    while done < state.counters[_TRAIL]:
        latest = state.trail[done]
        done += 1
        for constraint in walk.clauses[walk.starts[latest] : walk.starts[latest + 1]]:
            if walk.kinds[constraint] != HARD:
                continue
            held, free = state.held[constraint], state.free[constraint]
            if not _may_hold(walk, constraint, held, free):
                if stops_at_conflict:
                    return False
                continue
            mass = min(state.heaviest_free[constraint], free)
            may_be_true = _may_hold(walk, constraint, held + mass, free - mass)
            if not (may_be_true and _may_hold(walk, constraint, held, free - mass)):
                _force(walk, state, constraint)
    return True


@helper
def _force(walk: Walk, state: Pass, constraint: int) -> None:
    """Set each literal of the constraint that has only one value left under which the constraint may hold."""
    state.counters[_WORK] += walk.offsets[constraint + 1] - walk.offsets[constraint]
    heaviest = 0
    for place in range(walk.offsets[constraint], walk.offsets[constraint + 1]):
        literal, mass = walk.literals[place], walk.masses[place]
        if state.is_set[abs(literal)]:
            continue
        held, free = state.held[constraint], state.free[constraint] - mass
        may_be_true = _may_hold(walk, constraint, held + mass, free)
        if may_be_true != _may_hold(walk, constraint, held, free):
            _set(walk, state, abs(literal), may_be_true == (literal > 0))
        else:
            heaviest = max(heaviest, mass)
    state.heaviest_free[constraint] = heaviest
