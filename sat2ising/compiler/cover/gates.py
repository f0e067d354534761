"""Merge the penalties of clauses on the same few variables, so that gates need fewer auxiliary spins.

Each rewrite keeps the cost of every assignment that satisfies the hard clauses, and lowers that of no other. No
variable is removed, so there is nothing to undo.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable
from dataclasses import replace
from itertools import combinations, product

import numpy as np

from sat2ising.compiler.simplify.entangled import stand_alone
from sat2ising.compiler.simplify.presolve.clauses import Clause, ClauseDatabase
from sat2ising.compiler.simplify.presolve.elimination import eliminate_variables
from sat2ising.core.formula import Formula

IsHard = Callable[[Clause], bool]

_WIDEST_XOR = 8


def merge_gates(formula: Formula) -> tuple[Formula, int]:
    """Return the formula with its gates' penalties merged, and a constant to add to its cost.

    The hard clauses must have their penalties as weights already.
    """
    is_alone = stand_alone(formula)
    ors = formula.select(formula.is_or & ~is_alone)
    rows = [frozenset(literals) for literals in ors.clauses()]
    hard = {clause for clause, is_hard in zip(rows, ors.hard.tolist()) if is_hard}
    weights: Counter[Clause] = Counter()
    for clause, weight in zip(rows, ors.weights.tolist()):
        weights[clause] += weight
    xors = _take_xors(weights, hard)
    offset = _peel_all(weights, hard.__contains__)
    _cancel_cubic_terms(weights, hard.__contains__)
    clauses = [sorted(clause, key=abs) for clause in (*xors, *weights)]
    rewritten = Formula.from_clauses(clauses, [*xors.values(), *weights.values()])
    rewritten = replace(rewritten, xor=np.arange(len(clauses)) < len(xors))
    return formula.select(~formula.is_or | is_alone).joined(rewritten), offset


def eliminate_for_fewer_spins(clauses: ClauseDatabase) -> None:
    """Eliminate each variable whose elimination adds no auxiliary spins, which saves the variable's own spin.

    This is a rule of presolve.
    """
    is_hard = clauses.hard.__contains__

    def pays(_: int, before: list[Clause], after: list[Clause]) -> bool:
        needed = auxiliaries_needed(after, lambda clause: is_hard(clause) or clause in after)
        return needed == 0 or needed <= auxiliaries_needed(before, is_hard)

    eliminate_variables(clauses, pays)


def auxiliaries_needed(clauses: Iterable[Clause], is_hard: IsHard) -> int:
    """Return an estimate of the auxiliary spins that these clauses will take as trees, after `merge_gates`."""
    count = 0
    triples: dict[Clause, int] = {}
    for clause in clauses:
        if len(clause) > 3:
            count += max(0, len(clause) - 2 - len(_exclusive_literals(clause, is_hard)))
        elif len(clause) == 3:
            variables = frozenset(map(abs, clause))
            triples[variables] = triples.get(variables, 0) | 1 << _is_odd(clause)
    return count + sum(parities < 3 and not _binary_on(variables, is_hard) for variables, parities in triples.items())


def _is_odd(clause: Iterable[int]) -> bool:
    """Return True if a clause has an odd number of negative literals."""
    return math.prod(clause) < 0


def _take_xors(weights: Counter[Clause], hard: set[Clause]) -> dict[Clause, int]:
    """Remove from `weights` each set of 2^(k − 1) hard clauses that encodes an XOR of k = 4 to 8 variables.

    Return one XOR clause for each set, with the largest weight in the set.
    """
    groups: defaultdict[tuple[Clause, bool], list[Clause]] = defaultdict(list)
    for clause in weights:
        if 4 <= len(clause) <= _WIDEST_XOR and clause in hard:
            groups[frozenset(map(abs, clause)), _is_odd(clause)].append(clause)
    whole = [group for group in groups.values() if len(group) == 2 ** (len(group[0]) - 1)]
    return {group[0]: max(weights.pop(clause) for clause in group) for group in whole}


def _exclusive_literals(clause: Clause, is_hard: IsHard) -> list[int]:
    """Return a clause's exclusive literals: those that hard binary clauses bar from holding with any of its others."""
    return [one for one in clause if all(one == other or is_hard(frozenset((-one, -other))) for other in clause)]


def _peel_all(weights: Counter[Clause], is_hard: IsHard) -> int:
    """Take exclusive literals out of their clauses in `weights`, and return the constant to add to the cost.

    An exclusive literal leaves its clause, and refunds the penalty of the rest of the clause when it holds.

    With e such a literal: cost(e or rest) = cost(rest) − e + Σ e·other wherever e is exclusive.
    This takes the output from an AND gate of any width, and every literal from an exactly-one group.
    """
    offset = 0
    excluded = {-literal for clause in weights if len(clause) == 2 for literal in clause}
    for clause in [clause for clause in weights if len(clause) >= 3 and clause <= excluded]:
        exclusive = _exclusive_literals(clause, is_hard)[: len(clause) - 2]
        weight = weights.pop(clause) if exclusive else 0
        for literal in exclusive:
            clause -= {literal}
            offset -= weight
            weights[frozenset([literal])] += weight
            for other in clause:
                weights[frozenset((-literal, -other))] += weight
        weights[clause] += weight
    return offset


def _binary_on(variables: Clause, is_hard: IsHard) -> Clause | None:
    """Return a hard binary clause on two of these variables, or None if there is none."""
    for a, b in combinations(variables, 2):
        for pair in ((a, b), (a, -b), (-a, b), (-a, -b)):
            if is_hard(frozenset(pair)):
                return frozenset(pair)
    return None


def _cancel_cubic_terms(weights: Counter[Clause], is_hard: IsHard) -> None:
    """Cancel the cubic term of the clauses on each three variables where possible, so that they need no auxiliary.

    This is done by raising the penalty of a row of their truth table that a hard clause forbids anyway.
    """
    cubic: Counter[Clause] = Counter()
    for clause, weight in weights.items():
        if len(clause) == 3:
            cubic[frozenset(map(abs, clause))] += weight if _is_odd(clause) else -weight
    for variables, excess in cubic.items():
        binary = _binary_on(variables, is_hard) if excess else None
        for row in map(frozenset, product(*((variable, -variable) for variable in variables))):
            if excess and _is_odd(row) == (excess < 0) and (is_hard(row) or (binary and binary < row)):
                weights[row] += abs(excess)
                break
