"""Cap the penalty of the hard constraints that encode one soft constraint at that constraint's weight.

Lowering encodes a soft constraint of weight w with helper variables. Its *excuse* is a relaxation variable: it costs w
when it is true, and then the constraint need not hold. Its *digits* are slack bits, which make up the amount by which
the sum misses its limits, and each implies the excuse. Whatever the other variables are, the excuse and the digits can
be set so that all these hard constraints hold, for at most w. So at a penalty of w, breaking one never gains anything.

A tie in energy is harmless, since answers are judged by the problem as written, without its helpers. Any larger penalty
is a barrier between assignments, and shrinks the gap. The pattern is checked here on the simplified formula, and never
assumed.
"""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from sat2ising.core.formula import Formula
from sat2ising.support.arrays import Array


def unread_helpers(source: Formula, undo: Formula, variables: Array) -> set[int]:
    """Return the helpers whose values no answer depends on, numbered from 1 by their place in `variables`."""
    if source.problem is None or not any(row.weight for row in source.problem.constraints):
        return set()
    last = source.own_variables
    read: set[int] = set()
    for clause in undo.clauses():  # decoding sets a clause's first variable by the others, newest clause first
        if abs(clause[0]) <= last or abs(clause[0]) in read:
            read.update(map(abs, clause))
    return {place for place, name in enumerate(variables.tolist(), 1) if name > last and name not in read}


def excused(formula: Formula, helpers: set[int]) -> Iterator[tuple[list[int], int]]:
    """Yield each group of hard constraints that the helpers alone can always satisfy, and the most that this costs."""
    if not helpers:
        return
    clauses, is_or, hard = list(formula.clauses()), formula.is_or.tolist(), formula.hard.tolist()
    places: defaultdict[int, list[int]] = defaultdict(list)
    for number, clause in enumerate(clauses):
        for literal in clause:
            if abs(literal) in helpers:
                places[abs(literal)].append(number)
    for excuse, numbers in places.items():
        group = [number for number in numbers if hard[number]]
        cost = sum(int(formula.weights[number]) for number in numbers if not hard[number])
        if not cost or not all(is_or[number] and excuse in clauses[number] for number in group):
            continue
        pairs = (clauses[number] for number in group if len(clauses[number]) == 2)
        digits = {abs(literal) for pair in pairs for literal in pair if literal != excuse} & helpers
        others = sorted({number for digit in digits for number in places[digit]} - set(group))
        if all(hard[number] for number in others) and _can_always_hold(formula, clauses, others, digits):
            group += others
        yield group, cost


def _can_always_hold(formula: Formula, clauses: list[list[int]], numbers: list[int], digits: set[int]) -> bool:
    """Return True if the digits alone can satisfy these constraints, whatever the other variables are."""
    if not any(formula.xor[number] or formula.is_count[number] for number in numbers):
        literals = {literal for number in numbers for literal in clauses[number] if abs(literal) in digits}
        return all(any(one in literals and -one not in literals for one in clauses[number]) for number in numbers)
    if len(numbers) > 1 or formula.limits is None or formula.xor[numbers[0]]:
        return False
    number = numbers[0]
    least, most = formula.limits[number].tolist()
    span = slice(formula.offsets[number], formula.offsets[number + 1])
    masses = np.ones(len(clauses[number]), int) if formula.masses is None else formula.masses[span]
    by_digit: defaultdict[int, int] = defaultdict(int)  # a literal may stand in a count several times
    for literal, mass in zip(clauses[number], masses.tolist()):
        if abs(literal) in digits:
            by_digit[literal] += mass
    total, reach = int(masses.sum()), sum(by_digit.values())
    if any(-literal in by_digit for literal in by_digit) or reach < least or total - reach > most:
        return False
    if least == 0 or most == total:
        return True
    reached = 0  # the digits' sums must not skip over the allowed range
    for mass in sorted(by_digit.values()):
        if mass > reached + most - least + 1:
            return False
        reached += mass
    return True
