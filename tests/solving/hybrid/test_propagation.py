"""`--propagate`, judged by enumeration and by PySAT."""

import random

import pytest
from oracles import (
    Clause,
    assert_optimal_if_feasible,
    judge,
    random_3sat,
    random_clauses,
    random_counts,
    satisfiable,
    write_formula,
)

import sat2ising


def chains_of_equivalences(seed, chains=10, length=40):
    """Return random 3-SAT in which each variable is a long chain of equal variables, which must all flip together."""
    rng = random.Random(seed)
    core = next(rows for _ in range(99) if satisfiable(rows := random_3sat(rng.random(), chains, 42)))
    rows = [[(1 if one > 0 else -1) * (abs(one) + chains * rng.randrange(length)) for one in row] for row in core]
    links = range(1, chains * (length - 1) + 1)
    return rows + [[sign * at, -sign * (at + chains)] for at in links for sign in (1, -1)]


@pytest.mark.parametrize("seed", range(3))
def test_it_crosses_chains_of_implications_that_the_calls_alone_do_not(seed):
    rows = chains_of_equivalences(seed)
    loop = {"hybrid": True, "sampler": "steepest", "max_calls": 5, "seed": seed}
    assert sat2ising.solve(rows, **loop).status == "UNKNOWN"
    assert judge(list(map(Clause, rows)), set(sat2ising.solve(rows, **loop, propagate=True).assignment)) == (0, 0)


@pytest.mark.parametrize("seed", range(24))
def test_it_finds_the_optimum_of_small_formulas_of_every_kind(seed):
    is_weighted = seed % 3 == 0
    clauses = random_clauses(seed, weighted=is_weighted, xors=seed % 3 == 1)
    clauses += random_counts(seed) if seed % 3 == 2 else []
    path = write_formula(clauses, 6, is_weighted)
    result = sat2ising.solve(path, hybrid=True, propagate=True, sampler="random", reads=1, max_calls=60)
    assert_optimal_if_feasible(result, clauses, 6)


def test_the_sampler_gets_no_credit_for_what_propagation_found(run):
    path = write_formula(list(map(Clause, chains_of_equivalences(0))), 400)
    result = run("solve", path, "--hybrid", "--propagate", "--sampler", "random", "--max-calls", 5, code=10)
    assert "propagation" in result.stdout + result.stderr


def test_the_hint_to_propagate_can_be_followed(run):
    # Presolve leaves the variables of XOR lines in place, so it cannot shorten these chains.
    rows = chains_of_equivalences(1)
    links = [Clause([row[0], row[1]], xor=True) for row in rows[42::2]]
    path = write_formula([*map(Clause, rows[:42]), *links], 400)
    loop = ["--hybrid", "--presolve", "--sampler", "steepest", "--max-calls", 5]
    assert "try --propagate too" in run("solve", path, *loop, code=0).stderr
    run("solve", path, *loop, "--propagate", code=10)


def test_it_needs_the_loop(run):
    assert "--propagate needs --hybrid" in run("solve", "--propagate", stdin="p cnf 1 1\n1 0\n", code=2).stderr
