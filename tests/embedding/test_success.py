"""`--optimize success` on clauses: the promises of the other models, with no free auxiliary."""

from collections import Counter

import dimod
import numpy as np
import pytest
from certificates import gap_of
from chips import assert_valid, chip, logical, properties_file
from dwave.samplers import TreeDecompositionSolver
from oracles import SAMPLES, assert_keeps_solutions, optimum, random_3sat, random_clauses, write_formula

import sat2ising
from sat2ising.compiler.gadgets.tiebreak import tiebreak
from sat2ising.core.quadratic import max2xor_to_ising, to_bqm

pytestmark = pytest.mark.filterwarnings("ignore:the smallest weight", "ignore:the certified gap")

SUCCESS = {"optimize": "success"}


@pytest.mark.parametrize("k", [3, 4, 6])
def test_the_gadget_has_one_best_state_for_each_solution(k):
    ising = max2xor_to_ising(tiebreak(k).terms)
    best = dimod.ExactSolver().sample(to_bqm(ising, range(len(ising)))).lowest()
    assert best.first.energy == 0 and len(best) == 2**k - 1


@pytest.mark.parametrize("target", ["pegasus:3", "chimera:5"])
def test_no_qubit_is_free_in_a_solution(target):
    model = sat2ising.compile([[1, -2, 3, 4], [-1, 5, 6]], target=target, **SUCCESS)
    best = dimod.ExactSolver().sample(model.to_bqm()).lowest()
    assert len(best) == len(sat2ising.decode(model, best).solutions) == 53 - 1


@pytest.mark.parametrize("kind", ["plain", "xors", "weighted"])
@pytest.mark.parametrize("seed", range(8))
def test_without_a_chip_it_keeps_the_solutions(seed, kind):
    clauses = random_clauses(seed, 5, 8, (1, 2, 3, 3, 4), kind == "weighted", kind == "xors")
    model = sat2ising.compile(write_formula(clauses, 5, kind == "weighted"), **SUCCESS)
    if kind != "weighted" or optimum(clauses, 5) is not None:
        assert_keeps_solutions(model, clauses, 5)


@pytest.mark.parametrize("chains", ["equal", "one-way"])
@pytest.mark.parametrize("target", ["pegasus:4", "zephyr:3", "chimera:10"])
def test_the_gap_is_that_of_a_clause_and_the_ranges_hold(target, chains):
    model = sat2ising.compile(SAMPLES / "random20.cnf", target=target, chains=chains, **SUCCESS)
    assert_valid(model, chip(target))
    assert model.certified_gap == gap_of(2.7 if target == "zephyr:3" else 3)
    assert np.abs(model.terms.linear).max() <= {"p": 4, "z": 6, "c": 2}[target[0]]


def test_a_narrow_range_of_h_costs_ties_and_no_gap():
    graph = properties_file("pegasus", 6, h_range=[-2, 2])
    model = sat2ising.compile(random_3sat(3, 12, 70), target="chip.json.gz", **SUCCESS)
    assert_valid(model, graph)
    assert model.certified_gap == gap_of(3) and np.abs(model.terms.linear).max() <= 2


def test_the_roots_cancel_the_variables_biases():
    rows = random_3sat(0, 20, 80)
    polarities = Counter()
    for row in rows:
        polarities.update({abs(literal): np.sign(literal) for literal in row})
    for model in (sat2ising.compile(rows, **SUCCESS), sat2ising.compile(rows, target="pegasus:4", **SUCCESS)):
        bqm = logical(model) if model.embedding else model.to_bqm()
        leaf = -min(bqm.linear[label] for label in model.spins[20:]) / 4  # an auxiliary's bias is four of those
        leans = np.array([bqm.linear[variable] for variable in range(1, 21)]) / leaf
        assert np.mean(leans**2) < 0.25 * 2 * 3 * len(rows) / 20  # a quarter of what chance would leave


def test_it_anneals_better_than_the_largest_gap():
    rates = {}
    for optimize in ("gap", "success"):
        models = [
            sat2ising.compile(random_3sat(seed, 20, 80), target="pegasus:4", optimize=optimize) for seed in (1, 2)
        ]
        reads = [sat2ising.sample(model, sampler="rotor", params={"annealing_time": 4}) for model in models]
        rates[optimize] = np.mean([np.mean(found.record.energy < 1e-6) for found in reads])
    assert rates["success"] > 1.5 * rates["gap"]


def test_saved_chains_copies_and_whole_numbers(run):
    command = ("compile", SAMPLES / "adder.cnf", "--optimize", "success", "--target", "pegasus:4", "--copies", 3)
    assert "--optimize" not in run(*command, "--save-embedding", "chains.json", "-o", "first.json").stderr
    run(*command, "--embedding", "chains.json", "-o", "again.json")
    first, again = sat2ising.load("first.json"), sat2ising.load("again.json")
    assert first.checksum == again.checksum and (first.copies, first.certified_gap) == (3, gap_of(2))
    ranges = {"h_range": (-7, 7), "j_range": (-7, 7)}
    whole = sat2ising.compile(SAMPLES / "adder.cnf", target="king:16", integer=True, **ranges, **SUCCESS)
    terms = np.append(whole.terms.linear, whole.terms.couplers)
    assert whole.certified_gap and (terms == np.rint(terms)).all() and np.abs(terms).max() <= 7
    assert TreeDecompositionSolver().sample(whole.to_bqm()).first.energy == pytest.approx(0)


def test_the_default_names_it_on_a_chip(run):
    assert "--optimize success" in run("compile", SAMPLES / "widths.cnf", "--target", "pegasus:3").stderr
    assert "--optimize success" not in run("compile", SAMPLES / "widths.cnf").stderr


@pytest.mark.parametrize("target", ["none", "complete:30", "pegasus:4"])
def test_the_calls_of_hybrid_take_it(run, target):
    run("solve", SAMPLES / "random20.cnf", "--hybrid", "--optimize", "success", "--target", target, code=10)
