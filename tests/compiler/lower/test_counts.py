"""What a model with counting constraints promises, in each form and through each later stage."""

import json
from pathlib import Path

import dimod
import numpy as np
import pytest
from dwave.samplers import TreeDecompositionSolver
from oracles import (
    Clause,
    all_assignments,
    assert_keeps_solutions,
    judge,
    least_energy,
    optimum,
    random_clauses,
    random_counts,
    write_formula,
)
from pysat.solvers import Solver

import sat2ising
from sat2ising.compiler.gadgets.gadget import least_energies
from sat2ising.compiler.gadgets.square import square
from sat2ising.compiler.simplify.counts.counter import counter
from sat2ising.compiler.simplify.counts.spelling import as_clauses
from sat2ising.core.formula import Count


def mixed(seed, variables=6, weighted=False, **kinds):
    clauses = random_clauses(seed, variables, 3, (1, 2, 3), weighted, xors=not weighted and seed % 4 == 0)
    clauses += random_counts(seed, variables, **kinds)
    return clauses, write_formula(clauses, variables, weighted)


def counts_of(width):
    return [Count(width, least, most) for least in range(width + 1) for most in range(least, width + 1)]


def with_true(width, true):
    return [1] * true + [-1] * (width - true)


@pytest.mark.parametrize("width", [1, 2, 3, 5, 9])
def test_a_square_is_zero_within_its_limits_and_one_just_outside(width):
    for count in counts_of(width):
        gadget = square(count)
        energies = least_energies(gadget.terms, np.array([with_true(width, true) for true in range(width + 1)]))
        for true, energy in enumerate(energies):
            miss = max(count.least - true, true - count.most, 0)
            assert energy == miss if miss <= 1 else energy > 1
        assert gadget.aux == max((count.most - count.least).bit_length() - 1, 0)


@pytest.mark.parametrize("width", [4, 9, 17])
def test_a_counter_holds_just_within_its_limits(width):
    rng = np.random.default_rng(width)
    for count in counts_of(width):
        if count.most == 0 or count.least == width or count[1:] == (0, width):
            continue
        with Solver(bootstrap_with=list(as_clauses(counter(count)).clauses())) as solver:
            for true in range(width + 1):
                literals = rng.permutation(with_true(width, true)) * np.arange(1, width + 1)
                assert solver.solve(literals.tolist()) == (count.least <= true <= count.most)


@pytest.mark.parametrize("options", [{}, {"optimize": "size"}, {"gadget": "chancellor"}], ids=str)
@pytest.mark.parametrize("seed", range(12))
def test_solutions_cost_nothing_and_others_at_least_the_scale(seed, options):
    wide = {"count": 1, "widths": (11, 17, 18)} if seed % 3 == 0 else {}
    clauses, path = mixed(seed, 5, **wide)
    model = sat2ising.compile(path, **options)
    bqm = model.to_bqm()
    for true in all_assignments(5):
        energy = least_energy(bqm, true, 5) / model.scale
        assert energy > 1 - 1e-9 if judge(clauses, true)[0] else abs(energy) < 1e-9


@pytest.mark.filterwarnings("ignore:the smallest weight")
@pytest.mark.parametrize("presolve", [False, True])
@pytest.mark.parametrize("weighted", [False, True])
def test_presolve_and_weights_keep_the_optimum(weighted, presolve):
    for seed in range(60):
        clauses, path = mixed(seed, weighted=weighted)
        assert_keeps_solutions(sat2ising.compile(path, optimize="size", presolve=presolve), clauses, 6)


def test_presolve_propagates_through_counts():
    model = sat2ising.compile("p cnf+ 7 4\n1 0\n7 0\n1 2 3 7 <= 2\n2 3 4 5 6 = 3\n", presolve=True)
    assert model.decided_by_presolve
    assert sat2ising.solve(model).assignment == [1, -2, -3, 4, 5, 6, 7]


def test_bounds_merge_and_may_contradict():
    separate = sat2ising.compile("p cnf+ 5 2\n1 2 3 4 5 0\n-5 -4 -3 -2 -1 >= 4\n", gadget="tree")
    assert separate.to_bqm() == sat2ising.compile("p cnf+ 5 1\n1 2 3 4 5 = 1\n", gadget="tree").to_bqm()
    assert len(separate.labels) == 5
    result = sat2ising.solve("p cnf+ 4 2\n1 2 3 4 <= 1\n4 3 2 1 >= 2\n")
    assert (result.status, result.proof) == ("UNSATISFIABLE", "bounds that no count can meet")


def test_size_takes_few_spins_and_gap_few_couplers():
    path = write_formula([Clause(list(range(1, 101)), relation="<=", bound=20)], 100)
    small, sparse = (sat2ising.compile(path, optimize=aim) for aim in ("size", "gap"))
    assert len(small.labels) == 104
    assert sparse.scale > 20 * small.scale
    assert sparse.to_bqm().num_interactions < small.to_bqm().num_interactions / 3


@pytest.mark.parametrize("embedder", ["auto", "native", "route"])
@pytest.mark.parametrize("seed", range(4))
def test_embedded(seed, embedder):
    clauses, path = mixed(seed + 1, 5, count=2, widths=(3, 4))
    model = sat2ising.compile(path, target="pegasus:4", embedder=embedder)
    is_satisfiable = optimum(clauses, 5) is not None
    sat2ising.save(model, "model.json")
    assert sat2ising.solve("model.json", sampler="exact").status == ("UNSATISFIABLE", "SATISFIABLE")[is_satisfiable]
    if embedder == "native" and is_satisfiable:
        assert model.certified_gap >= 2
        ground = TreeDecompositionSolver().sample(model.to_bqm())
        assert abs(ground.first.energy) < 1e-9
        assert sat2ising.decode(model, ground).status == "SATISFIABLE"


@pytest.mark.parametrize(
    "machine",
    [
        {},
        {"target": "complete:8"},
        {"target": "complete:12", "integer": True, "h_range": (-14, 14), "j_range": (-14, 14), "presolve": True},
        {"target": "complete:8", "optimize": "size"},
        {"target": "pegasus:3"},
    ],
    ids=str,
)
def test_hybrid_finds_a_planted_solution(machine):
    rng = np.random.default_rng(1)
    planted = set((np.arange(1, 31) * rng.choice([-1, 1], 30)).tolist())
    clauses = []
    for width in [3, 4, 5, 6] * 4 + [30]:
        literals = (rng.integers(1, 31, width) * rng.choice([-1, 1], width)).tolist()
        bound = sum(literal in planted for literal in literals)
        clauses.append(Clause(literals, relation=str(rng.choice(["<=", ">=", "="])), bound=bound))
    result = sat2ising.solve(write_formula(clauses, 30), hybrid=True, max_calls=1000, **machine)
    assert judge(clauses, set(result.assignment)) == (0, 0)


@pytest.mark.parametrize("seed", range(6))
def test_whole_numbers_and_polynomials(run, seed):
    clauses, path = mixed(seed, 5, count=2, widths=(3, 4, 5))
    whole = sat2ising.compile(path, optimize="size", integer=True, no_fields=True, j_range=(-30, 30))
    assert_keeps_solutions(whole, clauses, 5)
    run("compile", path, "-o", "model.json")
    run("compile", "model.json", "--degree", 4, "-o", "p.pubo.json")
    terms = {tuple(labels): value for labels, value in json.loads(Path("p.pubo.json").read_text())["terms"]}
    best = dimod.ExactPolySolver().sample_poly(dimod.BinaryPolynomial(terms, "BINARY")).first
    assert (best.energy == 0) == (optimum(clauses, 5) is not None)


def test_the_model_file_guards_its_limits():
    sat2ising.save(sat2ising.compile("p cnf+ 4 1\n1 2 3 4 <= 2\n"), "model.json")
    document = json.loads(Path("model.json").read_text())
    document["info"]["sat2ising"]["formula"]["limits"][1] = 3
    Path("model.json").write_text(json.dumps(document))
    with pytest.raises(sat2ising.Sat2IsingError, match="checksum"):
        sat2ising.load("model.json")
