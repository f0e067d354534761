import json
from pathlib import Path

import networkx
import numpy as np
import pytest
from chips import assert_valid, chip, logical, properties_file
from dwave.system.coupling_groups import coupling_groups
from oracles import SAMPLES, all_assignments, judge, least_energy, random_3sat, random_clauses, write_formula

import sat2ising
from sat2ising.embedding.router import schedule
from sat2ising.machines.targets import load_device


@pytest.mark.parametrize("embedder", ["route", "minorminer"])
@pytest.mark.parametrize(("seed", "target"), list(enumerate(["chimera:8", "pegasus:4", "zephyr:3"] * 2)))
def test_embedded_models_are_exact(embedder, seed, target):
    clauses = random_clauses(seed, 6, 16, (1, 2, 3, 3, 3, 3, 5), xors=seed == 5)
    options = [{}, {}, {}, {"optimize": "size"}, {"gadget": "clique"}, {}][seed]
    model = sat2ising.compile(write_formula(clauses, 6), target=target, embedder=embedder, **options)
    assert_valid(model, chip(target))
    bqm = logical(model)
    for true in all_assignments(6):
        assert least_energy(bqm, true, 6) == pytest.approx(model.scale * judge(clauses, true)[0], abs=1e-9)


@pytest.mark.parametrize("embedder", ["native", "route", "minorminer"])
@pytest.mark.parametrize("rows", [[], [[1]], [[1], [2], [-3]], [[1, 2], [1, -2], [-1, 2], [-1, -2]]], ids=str)
def test_degenerate_models_embed(rows, embedder):
    model = sat2ising.compile(rows, target="pegasus:2", embedder=embedder)
    lengths = sorted(map(len, model.embedding.values()))
    assert lengths == ([1, 2] if embedder == "native" and len(rows) == 4 else [1] * model.formula.num_variables)
    assert sat2ising.solve(model, sampler="exact").status == ("UNSATISFIABLE" if len(rows) == 4 else "SATISFIABLE")


def test_router_uses_fewer_qubits_than_minorminer_and_keeps_the_gap():
    rows = random_3sat(0, 14, 60)
    ours = sat2ising.compile(rows, target="pegasus:6", embedder="route")
    theirs = sat2ising.compile(rows, target="pegasus:6", gadget="tree", embedder="minorminer")
    assert len(ours.labels) < 0.9 * len(theirs.labels) and ours.scale == 4


def test_minorminer_is_the_fallback(monkeypatch):
    monkeypatch.setattr(schedule, "place_and_route", lambda *_, **__: schedule.RoutingResult(None, 0))
    assert_valid(sat2ising.compile(random_3sat(0, 6, 12), target="pegasus:3"), chip("pegasus:3"))


def test_failure_says_how_large_both_are(run):
    error = run("compile", SAMPLES / "random20.cnf", "--target", "chimera:2", code=1).stderr
    assert "105 spins" in error and "32 qubits" in error
    error = run("compile", SAMPLES / "random20.cnf", "--target", "chimera:4", "--timeout", 3, code=1).stderr
    assert "105 spins" in error and "128 qubits" in error


@pytest.mark.parametrize("embedder", ["route", "native"])
@pytest.mark.parametrize(
    ("family", "key"), [("pegasus", "per_qubit_coupling_range"), ("zephyr", "per_group_coupling_range")]
)
def test_real_chips_bring_their_defects_and_ranges(family, key, embedder):
    graph = properties_file(family, 6, **{key: [-1.5, 1]})
    model = sat2ising.compile(SAMPLES / "random20.cnf", target="chip.json.gz", embedder=embedder)
    assert_valid(model, graph)
    bqm = model.to_bqm()
    groups = coupling_groups(graph) if family == "zephyr" else (graph.edges(qubit) for qubit in graph)
    sums = [
        sum(bqm.get_quadratic(u, v, 0) for u, v in group if u in bqm.variables and v in bqm.variables)
        for group in groups
    ]
    by_sums = max(min(sums) / -1.5, max(sums))
    by_biases = max(min(bqm.linear.values()) / -0.5, max(bqm.linear.values()) / 2)
    assert by_sums <= 1 and by_biases <= 1 and all(-2 <= coupler <= 1 for coupler in bqm.quadratic.values())
    if embedder == "route":  # it shares each bias out, so the sums set the scale
        assert by_sums == pytest.approx(1) and model.certified_gap is None
    else:  # as large as the ranges allow, and certified at that scale
        assert max(by_sums, by_biases) == pytest.approx(1) and model.certified_gap == pytest.approx(model.scale)


def test_zephyr_groups_are_oceans():
    graph, device = chip("zephyr:2"), load_device("zephyr:2")
    couplers = dict(zip(map(frozenset, graph.edges), np.random.default_rng(0).random(len(graph.edges))))
    ours = device.coupling_sums(*np.array(list(graph.edges)).T, np.array(list(couplers.values())))
    theirs = [sum(couplers[frozenset(edge)] for edge in group) for group in coupling_groups(graph) if group]
    assert sorted(ours) == pytest.approx(sorted(theirs))


def test_a_chip_without_a_known_topology():
    graph = networkx.convert_node_labels_to_integers(networkx.grid_graph([5, 5, 5]))
    Path("grid.json").write_text(
        json.dumps({"qubits": list(graph), "couplers": list(graph.edges), "h_range": [-1, 1], "j_range": [-1, 1]})
    )
    assert_valid(sat2ising.compile(random_3sat(0, 6, 10), target="grid.json"), graph)


def test_options_override_the_target():
    model = sat2ising.compile(
        SAMPLES / "random20.cnf", target="pegasus:4", h_range=(-1, 1), j_range=(-1, 1), chain_strength=4
    )
    assert (model.terms.couplers.min(), model.scale) == (-1, 1) and np.abs(model.terms.linear).max() <= 1


@pytest.mark.parametrize("embedder", ["auto", "route"])
@pytest.mark.parametrize("name", ["random20.cnf", "petersen.cnf"])
def test_saved_embeddings_give_the_same_model(run, name, embedder):
    command = ("compile", SAMPLES / name, "--target", "pegasus:4")
    run(*command, "--embedder", embedder, "--save-embedding", "chains.json", "-o", "first.json")
    for saved in ("chains.json", "first.json"):
        run(*command, "--embedding", saved, "-o", "again.json")
        assert sat2ising.load("again.json").checksum == sat2ising.load("first.json").checksum


@pytest.mark.parametrize(
    ("chains", "message"),
    [
        ({"1": [0]}, "spin 2 has no chain"),
        ({"1": [0], "2": [0]}, "used twice"),
        ({"1": [0], "2": [1]}, "no coupler joins"),
        ({"1": [0, 1], "2": [4]}, "not connected"),
        ({"1": [0], "2": [99]}, "the chip lacks"),
        ({"1": [0], "2": [4], "3": [5]}, "no spin of the model"),
        ({"1": 0}, "lists of qubits"),
    ],
)
def test_wrong_embeddings_are_refused(run, chains, message):
    Path("chains.json").write_text(json.dumps(chains))
    assert (
        message
        in run(
            "compile", "--target", "chimera:1", "--embedding", "chains.json", stdin="p cnf 2 1\n1 2 0\n", code=1
        ).stderr
    )


@pytest.mark.parametrize(
    ("chain", "states", "code", "share"),
    [
        ([0, 4, 1], "-1 1 1 -1", 10, 0.5),  # by the majority
        ([0, 4], "-1 1 -1", 10, 0.5),  # a tie, by the clauses
        ([0, 4], "1 -1 -1", 10, 0.5),
        ([0, 4], "-1 -1 -1", 0, 0),  # a whole chain stays as it is
    ],
)
def test_broken_chains_are_mended_and_counted(run, chain, states, code, share):
    Path("chains.json").write_text(json.dumps({"1": chain, "2": [5]}))
    formula = "p cnf 2 2\n1 2 0\n-2 0\n"
    run("compile", "--target", "chimera:1", "--embedding", "chains.json", "-o", "m.json", stdin=formula)
    assert ("v 1 -2 0" in run("decode", "m.json", "--report", "r.json", stdin=states, code=code).stdout) == bool(code)
    assert json.loads(Path("r.json").read_text())["broken_chains"] == share


def test_mending_is_no_merit_of_the_sampler(run):
    run(
        "solve",
        SAMPLES / "random20.cnf",
        "--target",
        "pegasus:4",
        "--sampler",
        "random",
        "--reads",
        2000,
        "--report",
        "r.json",
        code=10,
    )
    report = json.loads(Path("r.json").read_text())
    assert report["success"] < 0.002 < report["success_mended"]


def test_islands_and_wrong_shapes_in_a_properties_file(run):
    graph = chip("pegasus:3")
    graph.remove_edges_from([edge for qubit in list(graph)[::4] for edge in graph.edges(qubit)])
    properties = {"qubits": list(graph), "couplers": list(graph.edges), "h_range": [-1, 1], "j_range": [-1, 1]}
    for shape, code in (([3], 0), ([2], 1), ([], 1), ([3, 3], 1)):
        Path("chip.json").write_text(json.dumps(properties | {"topology": {"type": "pegasus", "shape": shape}}))
        assert "minorminer" not in run("compile", SAMPLES / "widths.cnf", "--target", "chip.json", code=code).stderr


@pytest.mark.parametrize("size", [2, 3, 7])
@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_our_pegasus_is_oceans(size):
    import dwave_networkx

    graph, device = chip(f"pegasus:{size}"), load_device(f"pegasus:{size}")
    couplers = zip(device.qubits[device.head].tolist(), device.qubits[device.tail].tolist())
    assert device.qubits.tolist() == sorted(graph) and set(couplers) == {tuple(sorted(edge)) for edge in graph.edges}
    layout = dwave_networkx.pegasus_layout(graph)
    assert device.positions == pytest.approx(np.array([layout[qubit] for qubit in sorted(graph)]))
