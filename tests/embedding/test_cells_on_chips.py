"""Cells on the chip: held against exact ground states, and the checker against damage."""

import pytest
from certificates import assert_certificate_holds, gap_of
from chips import assert_valid, chip, properties_file
from circuits import disguised, random_circuit, ripple_adder
from oracles import SAMPLES, Clause, optimum, random_clauses, random_counts, satisfiable, write_formula

import sat2ising
from sat2ising.compiler.gadgets.relations import RELATIONS

pytestmark = pytest.mark.filterwarnings("ignore:the smallest weight", "ignore:the certified gap")

SUCCESS = {"optimize": "success", "tie_break": "full"}


@pytest.mark.parametrize("target", ["pegasus:3", "zephyr:2"])
@pytest.mark.parametrize("name", RELATIONS)
def test_a_lone_cell_takes_just_its_qubits(name, target):
    rows = disguised(RELATIONS[name].clauses, 3)
    model = sat2ising.compile(rows, target=target, **SUCCESS)
    assert_valid(model, chip(target))
    assert model.certified_gap == gap_of(2) and len(model.labels) == len(model.spins) <= 6
    assert_certificate_holds(model, list(map(Clause, rows)), 0)


@pytest.mark.parametrize("seed", range(18))
def test_circuits(seed):
    rows = random_circuit(seed)
    target = ["pegasus:4", "zephyr:3", "chimera:12"][seed % 3]
    options = {"chains": ["equal", "one-way"][seed % 2], "presolve": seed % 5 == 0}
    model = sat2ising.compile(rows, target=target, **options, **SUCCESS)
    assert_valid(model, chip(target))
    assert model.certified_gap == gap_of(2)
    assert_certificate_holds(model, list(map(Clause, rows)), 0 if satisfiable(rows) else None)


@pytest.mark.parametrize("weighted", [False, True])
@pytest.mark.parametrize("seed", range(10))
def test_counts_and_weights(seed, weighted):
    clauses = random_counts(seed, 7, 2, (3, 4, 5, 6, 7)) + random_clauses(seed, 7, 4, (1, 2, 3), weighted)
    clauses += map(Clause, disguised(RELATIONS[list(RELATIONS)[seed]].clauses, seed, 7))
    best = optimum(clauses, 7)
    chains = ["equal", "one-way"][seed % 2]
    model = sat2ising.compile(write_formula(clauses, 7, weighted), target="pegasus:5", chains=chains, **SUCCESS)
    assert model.placed.embedder == "native" and (
        model.certified_gap > 0 if weighted else model.certified_gap == gap_of(2)
    )
    if best is not None or not weighted:
        assert_certificate_holds(model, clauses, best)


def test_a_wide_count_is_a_tree_of_cells(run):
    formula = f"p cnf+ 24 1\n{' '.join(map(str, range(1, 25)))} = 7\n"
    said = run("solve", "--optimize", "success", "--target", "pegasus:6", stdin=formula, code=10).stderr
    assert "certified gap 2" in said and "route" not in said


def test_a_working_graph_with_copies_and_saved_chains(run):
    graph = properties_file("pegasus", 6, h_range=[-4, 4])
    path = write_formula(list(map(Clause, ripple_adder(4, "and"))), 40)
    command = ("compile", path, "--optimize", "success", "--target", "chip.json.gz", "--copies", 3)
    run(*command, "--save-embedding", "chains.json", "-o", "first.json")
    run(*command, "--embedding", "chains.json", "-o", "again.json")
    first, again = sat2ising.load("first.json"), sat2ising.load("again.json")
    assert all(graph.has_edge(u, v) for u, v in first.to_bqm().quadratic)
    assert first.checksum == again.checksum and (first.copies, first.certified_gap) == (3, gap_of(2))
    assert len(first.labels) < 3 * 60
    run("solve", "first.json", "--sampler", "rotor", "--param", "annealing_time=1", "--reads", 32, code=10)
    run("draw", "first.json", "-o", "chip.svg")


def test_a_multiplier(run):
    run("generate", "factoring", "-n", 12, "--seed", 2, "-o", "f.cnf")
    models = [sat2ising.compile("f.cnf", target="pegasus:10", optimize=optimize) for optimize in ("gap", "success")]
    assert models[1].certified_gap == gap_of(2) and 4 * len(models[1].labels) < len(models[0].labels)
    assert sat2ising.solve(models[1], timeout=60).status == "SATISFIABLE"


def test_queens_are_certified():
    assert sat2ising.compile(SAMPLES / "queens.cnf", target="pegasus:8", **SUCCESS).certified_gap == gap_of(2)
