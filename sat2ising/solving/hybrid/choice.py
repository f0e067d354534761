"""Choose the variables that a call frees, and write out what is left of the formula when the others are frozen.

A clause is open while no frozen literal satisfies it. The choice starts from falsified clauses. Each variable that
it frees opens the clauses that only free variables now satisfy, and their other variables become candidates: they
could repair what a flip would break. The next is the candidate that is most likely to flip, for the fewest spins.
"""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from sat2ising.core.formula import Formula
from sat2ising.solving.hybrid.grains import GRAINS, coarsened
from sat2ising.solving.hybrid.walk import HARD, SOFT, Walk, fails_with, is_count, miss_with, step_of
from sat2ising.support.arrays import Array
from sat2ising.support.congruential import INCREMENT, MULTIPLIER
from sat2ising.support.jit import helper, inlined, kernel

# Scores are logarithms of odds, in which breaking a clause as heavy as the first falsified one counts −1.
_PER_SPIN = 0.6
_PER_STEP = 0.3  # the loss for each step away from a falsified clause
_NOISE = 0.5
_REPAIRABLE = 0.5  # the share of its weight that a broken clause counts for, if a free variable could repair it
_ROOM = 1.5  # what the heaviest literal of a tight inequality counts for, in that inequality's weight
_FIRST_CLAUSES = 3
_COMPARED = 64  # the most candidates that are compared for each choice
_MOST_MISSES = 6  # the limit on candidates that do not fit, plus falsified clauses that give no candidate

_UNSEEN, _CANDIDATE, _REFUSED = 0, -1, -2  # in `Scratch.numbers`; a free variable has its number in the part
_CHOSEN, _WAITING, _SEEN, _TOUCHED, _OPEN, _RANDOM = range(6)


class Part(NamedTuple):
    """The formula that is left over the free variables, with the walk's variables and clauses that it stands for.

    Variable i + 1 of `formula` is the walk's `variables[i]`, and its clause c is what is left of `clauses[c]`.
    """

    formula: Formula
    variables: Array
    clauses: Array


class Scratch(NamedTuple):
    """The working arrays of the kernels that choose a part.

    Between two choices, `free`, `free_true` and `numbers` are all 0. `sizes` holds the length of each list.
    """

    auxiliaries: Array  # the auxiliary spins of a clause, by its kind (OR, XOR or count) and its free literals
    free: Array  # by clause: its free literals, each counted by its mass
    free_true: Array  # by clause: those of them that hold
    numbers: Array  # by variable
    pulls: Array  # by candidate variable: the log odds that the free variables will need it to flip
    chosen: Array
    waiting: Array  # the candidates
    seen: Array  # the variables that have been candidates
    touched: Array  # the clauses with a free literal; in the end, the open ones
    literals: Array  # with `offsets`, the part's clauses
    offsets: Array
    masses: Array  # by literal of the part
    limits: Array  # by clause of the part
    sizes: Array


class Chooser:
    def __init__(self, walk: Walk, auxiliaries: Array, seed: int) -> None:
        self.walk = walk
        variables = len(walk.values)
        clauses = len(walk.xor)
        self.scratch = Scratch(
            auxiliaries=auxiliaries,
            free=np.zeros(clauses, np.int64),
            free_true=np.zeros(clauses, np.int64),
            numbers=np.zeros(variables, np.int64),
            pulls=np.zeros(variables),
            chosen=np.zeros(variables, np.int64),
            waiting=np.zeros(variables, np.int64),
            seen=np.zeros(variables, np.int64),
            touched=np.zeros(clauses, np.int64),
            literals=np.zeros(len(walk.literals), np.int32),
            offsets=np.zeros(clauses + 1, np.int64),
            masses=np.zeros(len(walk.literals), np.int64),
            limits=np.zeros((clauses, 2), np.int64),
            sizes=np.zeros(6, np.int64),
        )
        self.scratch.sizes[_RANDOM] = seed
        self.has_counts = bool((walk.limits[:, 0] >= 0).any())

    def choose(self, weights: Array, spins: int) -> Part:
        """Return a part that is estimated to need at most so many `spins`, in whose formula every weight is 1.

        `weights` are the clauses' current weights, which guide the choice. The walk must falsify some clause.
        """
        scratch = self.scratch
        _choose(self.walk, scratch, weights, spins)
        variables = scratch.chosen[: scratch.sizes[_CHOSEN]].copy()
        clauses = scratch.touched[: scratch.sizes[_OPEN]].copy()
        offsets = scratch.offsets[: len(clauses) + 1].copy()
        formula = Formula.plain(len(variables), scratch.literals[: offsets[-1]].copy(), offsets)
        if self.has_counts:
            counts = np.flatnonzero(self.walk.limits[clauses, 0] >= 0)
            if (masses := scratch.masses[: offsets[-1]]).max(initial=1) > 1:
                formula = replace(formula, masses=masses.copy())
            formula = coarsened(formula.with_limits(counts, scratch.limits[counts]), self.walk.values[variables])
        return Part(replace(formula, xor=self.walk.xor[clauses]), variables, clauses)


@kernel
def _choose(walk: Walk, scratch: Scratch, weights: Array, spins: int) -> None:
    sizes = scratch.sizes
    for which in range(_RANDOM):
        sizes[which] = 0
    unit = 0.0
    starts = 0
    misses = 0
    while spins > 0 and misses < _MOST_MISSES:
        if not sizes[_WAITING] or starts < _FIRST_CLAUSES:
            clause = _falsified_clause(walk, scratch)
            unit = unit or (1.0 if walk.kinds[clause] == HARD else weights[clause])
            waiting = sizes[_WAITING]
            _offer(walk, scratch, clause, 0.0)
            misses += sizes[_WAITING] == waiting and starts >= _FIRST_CLAUSES
            starts += 1
            continue
        variable, needed, harm = _take_best(walk, scratch, weights, unit)
        if needed > spins:
            misses += 1
            continue
        spins -= needed
        _set_free(walk, scratch, variable, scratch.pulls[variable] - max(harm, 0.0), weights, unit)
    _write_part(walk, scratch)


@inlined
def _uniform(scratch: Scratch) -> float:
    """Return a random number between 0 and 1, both excluded."""
    scratch.sizes[_RANDOM] = scratch.sizes[_RANDOM] * MULTIPLIER + INCREMENT
    return (float((scratch.sizes[_RANDOM] >> 33) & 0x7FFFFFFF) + 0.5) / 2147483648.0


@inlined
def _push(scratch: Scratch, entries: Array, which: int, entry: int) -> None:
    entries[scratch.sizes[which]] = entry
    scratch.sizes[which] += 1


@helper
def _falsified_clause(walk: Walk, scratch: Scratch) -> int:
    """Return a random falsified clause, which is a hard one if any hard clause is falsified."""
    kind = HARD if walk.totals[HARD] else SOFT
    return int(walk.failing[kind, int(_uniform(scratch) * walk.totals[kind])])


@inlined
def _is_open(walk: Walk, clause: int, free: int, free_true: int) -> bool:
    if is_count(walk, clause):
        frozen_true = walk.true_counts[clause] - free_true
        return fails_with(walk, clause, frozen_true) or fails_with(walk, clause, frozen_true + free)
    return bool(walk.xor[clause] or walk.true_counts[clause] == free_true)


@inlined
def _auxiliaries(walk: Walk, scratch: Scratch, clause: int, free: int, free_true: int) -> int:
    if not _is_open(walk, clause, free, free_true):
        return 0
    kind = 2 if is_count(walk, clause) else int(walk.xor[clause])
    return int(scratch.auxiliaries[kind, min(free, scratch.auxiliaries.shape[1] - 1)])


@helper
def _offer(walk: Walk, scratch: Scratch, clause: int, pull: float) -> None:
    """Make a clause's frozen variables candidates, with the log odds `pull`. Odds from several clauses add up."""
    for literal in walk.literals[walk.offsets[clause] : walk.offsets[clause + 1]]:
        variable = abs(literal)
        if scratch.numbers[variable] == _UNSEEN:
            scratch.numbers[variable] = _CANDIDATE
            scratch.pulls[variable] = pull
            _push(scratch, scratch.waiting, _WAITING, variable)
            _push(scratch, scratch.seen, _SEEN, variable)
        elif scratch.numbers[variable] == _CANDIDATE:
            known = scratch.pulls[variable]
            scratch.pulls[variable] = max(known, pull) + math.log1p(math.exp(-abs(known - pull)))


@inlined
def _room(walk: Walk, clause: int) -> int:
    """Return how far the sum of an inequality is from its limit."""
    least, most = walk.limits[clause, 0], walk.limits[clause, 1]
    return int(most - walk.true_counts[clause] if least == 0 else walk.true_counts[clause] - least)


@helper
def _price(walk: Walk, scratch: Scratch, variable: int, weights: Array) -> tuple[int, float]:
    """Return the spins that freeing a variable would add, and the net weight that its flip would falsify."""
    spins = 1
    harm = 0.0
    for occurrence in range(walk.starts[variable], walk.starts[variable + 1]):
        clause = walk.clauses[occurrence]
        step = step_of(walk, variable, occurrence)
        free = scratch.free[clause]
        free_true = scratch.free_true[clause]
        spins += _auxiliaries(walk, scratch, clause, free + abs(step), free_true + max(-step, 0))
        spins -= _auxiliaries(walk, scratch, clause, free, free_true)
        before = miss_with(walk, clause, walk.true_counts[clause])
        after = miss_with(walk, clause, walk.true_counts[clause] + step)
        if walk.grains[clause] > 1:  # such an inequality is mostly tight, so count the room that a flip takes
            taken = step if walk.limits[clause, 0] == 0 else -step
            is_tight = before > 0 or _room(walk, clause) < 2 * GRAINS * walk.grains[clause]
            harm += _ROOM * weights[clause] * taken / (GRAINS * walk.grains[clause]) if is_tight else 0.0
        elif after < before:
            harm -= weights[clause]
        elif after > before:
            harm += (_REPAIRABLE if free else 1.0) * weights[clause]
    return spins, harm


@helper
def _take_best(walk: Walk, scratch: Scratch, weights: Array, unit: float) -> tuple[int, int, float]:
    """Remove the best of some candidates from the list. Return it, the spins that it adds, and its flip's harm.

    The harm is the net weight that the flip would falsify, divided by `unit`.
    """
    waiting = scratch.sizes[_WAITING]
    best = 0
    best_score = -math.inf
    best_spins = 0
    best_harm = 0.0
    for turn in range(min(waiting, _COMPARED)):
        place = turn if waiting <= _COMPARED else int(_uniform(scratch) * waiting)
        spins, harm = _price(walk, scratch, scratch.waiting[place], weights)
        noise = -_NOISE * math.log(-math.log(_uniform(scratch)))
        score = scratch.pulls[scratch.waiting[place]] - harm / unit - _PER_SPIN * spins + noise
        if score > best_score:
            best = place
            best_score = score
            best_spins = spins
            best_harm = harm / unit
    variable = scratch.waiting[best]
    scratch.waiting[best] = scratch.waiting[waiting - 1]
    scratch.sizes[_WAITING] -= 1
    scratch.numbers[variable] = _REFUSED
    return variable, best_spins, best_harm


@helper
def _set_free(walk: Walk, scratch: Scratch, variable: int, odds: float, weights: Array, unit: float) -> None:
    """Free a variable, and make candidates of the frozen variables in each clause that this opens."""
    _push(scratch, scratch.chosen, _CHOSEN, variable)
    scratch.numbers[variable] = scratch.sizes[_CHOSEN]
    for occurrence in range(walk.starts[variable], walk.starts[variable + 1]):
        clause = walk.clauses[occurrence]
        if not scratch.free[clause]:
            _push(scratch, scratch.touched, _TOUCHED, clause)
        was_open = scratch.free[clause] > 0 and _is_open(walk, clause, scratch.free[clause], scratch.free_true[clause])
        step = step_of(walk, variable, occurrence)
        scratch.free[clause] += abs(step)
        scratch.free_true[clause] += max(-step, 0)
        if _is_open(walk, clause, scratch.free[clause], scratch.free_true[clause]) and not was_open:
            weight = weights[clause] / unit
            holds = not fails_with(walk, clause, walk.true_counts[clause])
            _offer(walk, scratch, clause, min(odds - _PER_STEP + weight, 3.0) if holds else 0.0)


@helper
def _write_part(walk: Walk, scratch: Scratch) -> None:
    """Write the open clauses to `scratch`, with the free variables renumbered, and reset it for the next choice."""
    end = 0
    for clause in scratch.touched[: scratch.sizes[_TOUCHED]]:
        if _is_open(walk, clause, scratch.free[clause], scratch.free_true[clause]):
            for place in range(walk.offsets[clause], walk.offsets[clause + 1]):
                literal = walk.literals[place]
                number = scratch.numbers[abs(literal)]
                if number > 0:
                    scratch.literals[end] = number if literal > 0 else -number
                    scratch.masses[end] = walk.masses[place]
                    end += 1
            frozen_true = walk.true_counts[clause] - scratch.free_true[clause]
            if walk.xor[clause] and frozen_true % 2:
                scratch.literals[end - 1] *= -1
            for side in range(2):  # limits that the free literals cannot reach become the nearest that they can
                limit = min(max(walk.limits[clause, side] - frozen_true, 0), scratch.free[clause])
                scratch.limits[scratch.sizes[_OPEN], side] = limit
            _push(scratch, scratch.touched, _OPEN, clause)
            scratch.offsets[scratch.sizes[_OPEN]] = end
        scratch.free[clause] = 0
        scratch.free_true[clause] = 0
    for variable in scratch.seen[: scratch.sizes[_SEEN]]:
        scratch.numbers[variable] = _UNSEEN
