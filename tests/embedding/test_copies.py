import json
from pathlib import Path

import dimod
import numpy as np
import pytest
from chips import chip, properties_file
from dwave.samplers import TreeDecompositionSolver
from oracles import SAMPLES, Clause, all_assignments, judge, write_formula

import sat2ising
from sat2ising.support.monitor import Monitor

FORMULA = SAMPLES / "widths.cnf"


def assert_disjoint_on(model, graph):
    qubits = [qubit for one in model.placed.embeddings for chain in one.values() for qubit in chain]
    assert sorted(qubits) == model.labels.tolist()
    assert all(graph.has_edge(*pair) for pair in model.to_bqm().quadratic)
    copy_of = {q: number for number, one in enumerate(model.placed.embeddings) for c in one.values() for q in c}
    assert all(copy_of[u] == copy_of[v] for u, v in model.to_bqm().quadratic)


@pytest.mark.parametrize(
    ("target", "options"),
    [
        ("pegasus:4", {}),
        ("zephyr:3", {"chains": "one-way"}),
        ("chimera:8", {"embedder": "route", "no_fields": True}),
        ("pegasus:4", {"integer": True}),
    ],
)
def test_copies_are_disjoint_and_each_read_gives_one_sample_of_each(target, options):
    model = sat2ising.compile(FORMULA, target=target, copies=3, **options)
    assert_disjoint_on(model, chip(target))
    assert model.certified_gap == sat2ising.compile(FORMULA, target=target, **options).certified_gap
    assert sat2ising.decode(model, sat2ising.sample(model, reads=20)).status == "SATISFIABLE"


def test_max_goes_around_defects(run):
    graph = properties_file("pegasus", 4)
    run("compile", FORMULA, "--target", "chip.json.gz", "--copies", "max", "-o", "m.json", "--save-embedding", "e.json")
    model = sat2ising.load("m.json")
    assert_disjoint_on(model, graph)
    assert model.certified_gap
    assert len(model.labels) > len(graph) / 2
    for chains in ("e.json", "m.json"):
        assert sat2ising.compile(FORMULA, target="chip.json.gz", embedding=chains).to_bqm() == model.to_bqm()
    run("sample", "m.json", "--reads", 10, "--sweeps", 200, "-o", "s.json")
    figures = json.loads(run("stats", "m.json", "s.json", "--json").stdout)
    assert (figures["copies"], figures["reads"]) == (model.copies, 10 * model.copies)
    run("compile", FORMULA, "-o", "logical.json")
    assert run("decode", "logical.json", "s.json", code=10).stdout.startswith("s SATISFIABLE")
    run("draw", "m.json", "-o", "chip.svg")
    assert f"{model.copies} copies" in Path("chip.svg").read_text()


def test_a_solution_in_any_one_copy_is_found():
    rows = [[1, 2], [-1, 2], [3, -2]]
    model = sat2ising.compile(rows, target="pegasus:3", copies=4)
    for lucky in model.placed.embeddings:
        state = dict.fromkeys(model.labels.tolist(), -1) | {qubit: 1 for chain in lucky.values() for qubit in chain}
        assert sat2ising.decode(model, [state]).assignment == [1, 2, 3]


def test_the_ground_energy_is_that_of_every_copy():
    clauses = [Clause([1, 2, 3]), Clause([-1], 2), Clause([-2], 3), Clause([-3], 4), Clause([1, -2], 1)]
    best = min(cost for broken, cost in (judge(clauses, true) for true in all_assignments(3)) if not broken)
    model = sat2ising.compile(write_formula(clauses, 3, weighted=True), target="pegasus:3", copies=3)
    assert TreeDecompositionSolver().sample(model.to_bqm()).first.energy == pytest.approx(3 * best * model.scale)
    result = sat2ising.solve(model, sampler="exact")
    assert (result.status, result.cost) == ("OPTIMUM FOUND", best)
    assert isinstance(sat2ising.sample(model, sampler="random", reads=1), dimod.SampleSet)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"target": "pegasus:3", "copies": 50}, "try --copies max"),
        ({"target": "pegasus:3", "copies": "all"}, "or max"),
        ({"target": "complete:99", "copies": 2}, "--copies"),
        ({"copies": 2}, "needs --target"),
    ],
)
def test_refusals(options, message):
    with pytest.raises(sat2ising.Sat2IsingError, match=message):
        sat2ising.compile(FORMULA, **options)


def test_given_copies_may_not_overlap():
    chains = sat2ising.compile(FORMULA, target="pegasus:3").embedding
    with pytest.raises(sat2ising.Sat2IsingError, match="share the qubit"):
        sat2ising.compile(FORMULA, target="pegasus:3", embedding=[chains, chains])
    assert np.array_equal(sat2ising.compile(FORMULA, target="pegasus:3", embedding=[chains]).spins, sorted(chains))


def test_as_many_as_fit_leave_the_sampler_its_share_of_the_time():
    monitor = Monitor(1000)
    with monitor.aiming_at(0.25), monitor.within_allowance():
        assert 200 < monitor.allowance() <= monitor.remaining() + 1 <= 251
    assert monitor.remaining() > 900
