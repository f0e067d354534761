"""Presolve leaves in arrays the clauses that no rule comes near. That must not show in its result."""

import random
from dataclasses import replace

import numpy as np
import pytest

from sat2ising.compiler.reduce import RULES
from sat2ising.compiler.simplify.normalize import normalize
from sat2ising.compiler.simplify.presolve import elimination, presolve, pure, subsumption
from sat2ising.compiler.simplify.presolve.clauses import ClauseDatabase
from sat2ising.core.formula import Formula
from sat2ising.core.strategy import Rules
from sat2ising.support.monitor import Silent


def random_rows(rng, variables, widths):
    return [[v * rng.choice((1, -1)) for v in rng.sample(range(1, variables + 1), width)] for width in widths]


def mixed(seed):
    """Return a formula with a unit, an equivalence and, for odd seeds, soft clauses. Some number variables sparsely."""
    rng = random.Random(seed)
    variables = rng.choice([8, 20, 90, 400])
    rows = random_rows(rng, variables, [1, *rng.choices([2, 3, 3, 4, 4, 5, 7], k=3 * variables)])
    rows += [[2, -3], [-2, 3], *rng.sample(rows, 5)]
    factor = 2**22 if seed % 3 == 0 else 1
    formula = Formula.from_clauses([factor * literal for literal in row] for row in rows)
    if seed % 2:
        hard = np.array([rng.random() < 0.7 for _ in rows])
        formula = formula.with_weights(np.array([rng.randint(1, 5) for _ in rows]), hard, 0)
    return normalize(formula)


def load_all(clauses):
    for literal in clauses.given.literals.tolist():
        clauses.holding(literal)


def content(formula):
    return list(zip(formula.clauses(), formula.weights.tolist(), formula.hard.tolist()))


@pytest.mark.parametrize("rules", RULES)
def test_the_result_is_that_of_loading_and_trying_every_clause(rules, monkeypatch):
    formulas = list(map(mixed, range(60)))
    lazy = [presolve(formula, Silent(), RULES[rules]) for formula in formulas]
    monkeypatch.setattr(subsumption, "_WIDEST_SCREENED", 0)
    monkeypatch.setattr(pure, "_pure_in", lambda formula: formula.variables)
    monkeypatch.setattr(elimination, "_promising", lambda formula: formula.variables)
    eager = [presolve(formula, Silent(), (load_all, *RULES[rules])) for formula in formulas]
    assert [list(map(content, pair)) for pair in lazy] == [list(map(content, pair)) for pair in eager]
    assert sum(len(undo) > 0 for _, undo in lazy) > 30


@pytest.mark.parametrize("seed", range(12))
def test_the_screen_finds_just_the_clauses_that_subsume_or_strengthen(seed, monkeypatch):
    monkeypatch.setattr(subsumption, "_PAIRS_AT_ONCE", 50)
    formula = mixed(seed)
    rows = list(map(set, formula.clauses()))

    def shortens(one, other):
        return one is not other and len(one - other) <= 1 and all(-literal in other for literal in one - other)

    expected = [at for at, one in enumerate(rows) if formula.hard[at] and any(shortens(one, other) for other in rows)]
    assert subsumption._may_shorten_others(formula, len(formula)).tolist() == expected


@pytest.mark.parametrize("weighted", [False, True])
def test_a_few_short_clauses_leave_most_of_a_random_formula_in_arrays(weighted):
    formula = normalize(Formula.from_clauses(random_rows(random.Random(1), 5000, [3] * 20_000 + [2] * 50 + [1] * 3)))
    if weighted:
        formula = replace(formula, weighted=True, hard=(np.arange(len(formula)) % 2 == 0))
    clauses = ClauseDatabase(formula)
    for rule in RULES[Rules.CONSTANTS]:
        rule(clauses)
    assert clauses.undo and len(clauses.hard) + len(clauses.soft) < 1000
    assert len(clauses) == len(clauses.remaining()) > 19_000


def test_elimination_leaves_most_of_a_random_formula_in_arrays():
    clauses = ClauseDatabase(normalize(Formula.from_clauses(random_rows(random.Random(1), 8000, [3] * 35_000))))
    for rule in RULES[Rules.ALL]:
        rule(clauses)
    assert clauses.undo and len(clauses.hard) < 17_000


def test_a_given_soft_clause_is_not_taken_for_a_repeat_of_a_later_hard_one():
    formula = replace(Formula.from_clauses([[1, 2]], [4]), weighted=True, hard=np.array([False]))
    clauses = ClauseDatabase(formula)
    clauses.add(frozenset([1, 2]))
    assert clauses.holding(1) == [({1, 2}, None), ({1, 2}, 4)]


def test_a_repeated_hard_clause_stands_once_and_outweighs_a_soft_one():
    formula = Formula.from_clauses([[3, 1], [1, 3], [1, 3], [2, -1]], [1, 1, 4, 5])
    formula = replace(formula, weighted=True, hard=np.array([True, True, False, False]))
    assert content(ClauseDatabase(formula).remaining()) == [([1, 3], 1, True), ([-1, 2], 5, False)]
