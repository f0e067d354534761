"""A QUBO, an Ising model or a graph goes wherever a formula does. dimod's enumeration is the oracle."""

import json
import random
from decimal import Decimal
from itertools import combinations, product
from pathlib import Path

import dimod
import networkx
import numpy as np
import pytest
from dimod.serialization import coo
from oracles import SAMPLES

import sat2ising
from sat2ising import Sat2IsingError

LABELS = [range(7), range(20, 6, -2), "gfedcba", [("q", 1), "two words", 3, -4, 2.5, "X", ("q", 2)]]
TRIANGLE = "3 3\n1 2 1\n2 3 1\n1 3 1\n"


def random_bqm(seed, labels=range(7)):
    rng, labels = random.Random(seed), list(labels)
    size = [lambda: rng.randint(-3, 3), lambda: round(rng.uniform(-2, 2), 2), lambda: rng.gauss(0, 1)][seed % 3]
    couplers = {pair: size() for pair in combinations(labels[1:], 2) if rng.random() < 0.6}
    return dimod.BQM(
        {labels[0]: 0} | {label: size() for label in labels[1:]}, couplers, size(), ("SPIN", "BINARY")[seed % 2]
    )


def least(bqm):
    return dimod.ExactSolver().sample(bqm).first.energy


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("labels", LABELS, ids=str)
def test_the_exact_sampler_proves_the_optimum_under_the_users_labels(seed, labels):
    bqm = random_bqm(seed, labels)
    result = sat2ising.solve(bqm, sampler="exact")
    assert result.status == "OPTIMUM FOUND" and set(result.values.values()) <= bqm.vartype.value
    assert float(result.cost) == pytest.approx(least(bqm)) == bqm.energy(result.values)


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("labels", LABELS, ids=str)
def test_the_model_keeps_the_spins_and_every_energy_through_its_file(seed, labels):
    bqm = random_bqm(seed, labels)
    sat2ising.save(sat2ising.compile(bqm), "m.json")
    model = sat2ising.load("m.json")
    samples = dimod.ExactSolver().sample(bqm)
    for own in (model.to_bqm(), dimod.BQM.from_serializable(json.loads(Path("m.json").read_text()))):
        assert set(own.variables) == set(model.labels) == set(labels)
        assert np.allclose(
            own.energies(samples.change_vartype("SPIN", inplace=False)), model.scale * samples.record.energy
        )
    assert float(sat2ising.decode(model, samples).cost) == pytest.approx(least(bqm))
    row = sat2ising.decode(model, samples.samples()[5]).values
    assert row == dict(samples.samples()[5])


def test_labels_that_no_file_can_hold_come_back_as_the_text_that_dimod_sees():
    bqm = random_bqm(1, [frozenset([1, 2]), ("q", frozenset()), 3, "a b", (np.int64(1), 2)])
    sat2ising.save(sat2ising.compile(bqm), "m.json")
    samples = dimod.ExactSolver().sample(dimod.BQM.from_serializable(json.loads(Path("m.json").read_text())))
    assert set(samples.variables) == set(sat2ising.load("m.json").labels) > {3, "a b", (1, 2)}
    assert float(sat2ising.decode(sat2ising.load("m.json"), samples).cost) == pytest.approx(least(bqm))


def test_a_graph_is_described_by_its_terms(run):
    run("compile", SAMPLES / "petersen.gset", "-o", "m.json")
    text = run("stats", "m.json").stdout + run("explain", "m.json", "-", stdin=run("sample", "m.json").stdout).stdout
    assert "terms   " in text and "The terms that fail" in text
    assert not any(word in text for word in ("clause", "literal", "constraint", "weight 0"))


@pytest.mark.parametrize("name", ["e.csv", "e.mqlib", "e.max2xor"])
def test_an_export_that_is_not_read_back_names_the_way_to_its_model(run, name):
    run("compile", SAMPLES / "random20.cnf", "-o", name)
    assert "export, which is not read back; add `--save-model model.json`" in run("solve", name, code=1).stderr
    run("compile", SAMPLES / "random20.cnf", "-o", name, "--save-model", "model.json")
    run("solve", "model.json", code=10)


def test_digits_that_floats_lose_still_decide_the_optimum():
    result = sat2ising.solve(
        dimod.BQM({"a": 1e-20, "b": 0}, {("a", "b"): -0.1234567890123456}, 0, "SPIN"), sampler="exact"
    )
    assert (result.status, result.values) == ("OPTIMUM FOUND", {"a": -1, "b": -1})
    assert result.cost == Decimal("-0.12345678901234560001")


@pytest.mark.parametrize("labels", LABELS, ids=str)
@pytest.mark.parametrize("copies", [1, 2])
def test_chains_have_the_users_labels_and_can_be_given_again(labels, copies):
    bqm = random_bqm(2, labels)
    model = sat2ising.compile(bqm, target="chimera:4", copies=copies)
    assert set(model.embedding) == set(model.logical_bqm().variables) == set(labels)
    assert sat2ising.compile(bqm, target="chimera:4", embedding=model).embeddings == model.embeddings
    result = sat2ising.solve(model, sampler="exact")
    assert result.status == "OPTIMUM FOUND" and float(result.cost) == pytest.approx(least(bqm))
    assert sat2ising.decode(model, result.values).values == result.values


@pytest.mark.parametrize("seed", range(4))
def test_a_graph_gets_its_largest_cut(seed):
    graph = networkx.gnp_random_graph(8, 0.5, seed)
    networkx.set_edge_attributes(
        graph, {edge: random.Random(str(edge)).randint(-2, 5) for edge in graph.edges}, "weight"
    )
    sides = ([node for node in graph if bits[node]] for bits in product((0, 1), repeat=8))
    best = max(networkx.cut_size(graph, side, weight="weight") for side in sides)
    lines = [f"{u + 1} {v + 1} {weight}" for u, v, weight in graph.edges(data="weight")]
    Path("G1").write_text("\n".join([f"8 {len(lines)} ", *lines]))
    result = sat2ising.solve(graph)
    assert result.cost == sat2ising.solve("G1").cost == best
    assert networkx.cut_size(graph, [node for node, side in result.values.items() if side], weight="weight") == best


@pytest.mark.parametrize("name", ["m.bqm", "m.qubo.json", "m.coo", "m.qubo"])
@pytest.mark.parametrize("is_renamed", [False, True])
def test_each_export_reads_back_as_the_same_model(name, is_renamed):
    model = sat2ising.compile(SAMPLES / "cover.wcnf")
    sat2ising.save(model, name)
    again = sat2ising.compile(Path(name).rename("no suffix") if is_renamed else name)
    states = np.random.default_rng(0).choice([-1, 1], (50, len(model.labels)))
    assert np.allclose(again.terms.energies(states), model.terms.energies(states))


def test_the_export_as_a_graph_reads_back_with_one_more_node():
    model = sat2ising.compile(SAMPLES / "cover.wcnf")
    sat2ising.save(model, "m.maxcut")
    sides = np.array(list(sat2ising.solve("m.maxcut", sampler="exact").values.values()))
    assert sat2ising.decode(model, sides).cost == sat2ising.solve(model, sampler="exact").cost


def test_dimods_own_coo_is_read_with_exponents_and_repeats():
    bqm = random_bqm(1)
    Path("q.coo").write_text(coo.dumps(bqm, vartype_header=True) + "\n3 1 -5e0\n")
    bqm.add_quadratic(1, 3, -5)
    assert float(sat2ising.solve("q.coo").cost) == pytest.approx(least(bqm) - bqm.offset)


def test_every_command_takes_one(run):
    bqm = random_bqm(0, "abcdefg")
    Path("q.json").write_text(json.dumps(bqm.to_serializable()))
    run("compile", "q.json", "--optimize", "success", "-o", "m.json")
    run("embed", "m.json", "--target", "pegasus:3", "--copies", 2, "-o", "e.json", "--save-embedding", "chains.json")
    assert set(json.loads(Path("chains.json").read_text())[0]) == set("abcdefg")
    run("sample", "e.json", "--sampler", "rotor", "--param", "annealing_time=2", "-o", "s.json")
    assert len(json.loads(Path("s.json").read_text())["info"]["sat2ising"]["anneal_schedule"]) > 2
    run("decode", "e.json", "s.json", "-o", "answer", code=10)
    assert f"o {least(bqm):g}\n" in Path("answer").read_text() and "b=" in Path("answer").read_text()
    run("verify", "q.json", "answer")
    assert "the coupler of" in run("explain", "e.json", "s.json").stdout
    run("draw", "e.json", "-o", "e.svg")
    run("plan", "q.json", "--timeout", 5)
    assert "--copies" in run("plan", "q.json", "--target", "pegasus:3").stdout
    run("solve", "q.json", "--target", "pegasus:3", "--embedding", "chains.json", "--sampler", "exact", code=30)
    assert f"o {least(bqm):g}\n" in run("solve", "q.json", "--hybrid", "--max-calls", 50, code=10).stdout
    run("bench", "q.json", "--sampler", "neal", "-o", "rows.jsonl")
    assert json.loads(Path("rows.jsonl").read_text())["best_cost"] == least(bqm)
    Path("s.csv").write_text("g,a,b,c,d,e,f\n-1,1,1,1,1,1,1\n")
    assert "f=1 g=-1" in run("decode", "m.json", "s.csv", code=10).stdout


@pytest.mark.parametrize(
    ("answer", "complaint"),
    [("o 3\nv 1=0 2=1 3=1", "costs 2"), ("v 1=0 2=1", "3 has no value"), ("v 1=0 2=1 3=-1", "impossible")],
)
def test_verify_refuses_a_wrong_answer(run, answer, complaint):
    Path("t.gset").write_text(TRIANGLE)
    Path("answer").write_text(answer)
    assert complaint in run("verify", "t.gset", "answer", code=1).stderr


@pytest.mark.parametrize(
    "option",
    [{"gadget": "tree"}, {"presolve": True}, {"optimize": "size"}, {"maxsat": True}, {"hard_weight": 3}, {"degree": 3}],
    ids=str,
)
def test_an_option_for_clauses_is_refused(option):
    with pytest.raises(Sat2IsingError, match="is for clauses"):
        sat2ising.compile(random_bqm(0), **option)


@pytest.mark.parametrize(
    ("name", "text", "complaint"),
    [
        ("q.coo", "0 1 2\n", "q.coo: .*vartype=BINARY"),
        ("q.coo", "# vartype=SPIN\n0 1 2\n1 2 1,5\n", "q.coo:3: .*'1 2 1,5'"),
        ("q.coo", "# vartype=SPIN\n0 1 1e999\n", "1e999"),
        ("q.qubo", "c note\n0 1 2\n", "q.qubo:2: expected the header"),
        ("q.qubo", "p qubo 0 2 1 1\n0 0 2\n", "declares 2 lines, but 1 follow"),
        ("g.gset", "3 2\n1 2 1\n\n0 2 1\n", "g.gset:4: .*from 1 to 3"),
        ("g.gset", "", "g.gset:1: expected the header"),
        ("g.gset", "999999999999 0\n", "the limit is"),
        ("q.bqm", "DIMODBQM\2", "q.bqm: not a readable BQM"),
        ("q.json", '{"type": "BinaryQuadraticModel"}', "q.json: not a readable BQM"),
    ],
)
def test_a_bad_file_gets_one_line(name, text, complaint):
    Path(name).write_text(text)
    with pytest.raises(Sat2IsingError, match=complaint):
        sat2ising.compile(name)


@pytest.mark.parametrize("options", [{"integer": True, "h_range": (-2, 2), "j_range": (-2, 2)}, {"no_fields": True}])
def test_a_machine_may_add_spins(options):
    bqm = random_bqm(0, "abcdefg")
    model = sat2ising.compile(bqm, **options)
    assert len(model.labels) > 7
    assert sat2ising.decode(model, sat2ising.sample(model, sampler="exact")).cost == least(bqm)


def test_the_plain_command_finds_the_ground_of_complete_spin_glasses():
    glasses = [dimod.generators.ran_r(1, 18, seed=seed) for seed in range(6)]
    results = [sat2ising.solve(glass, target="pegasus:6", sampler="rotor", reads=64) for glass in glasses]
    assert [result.cost for result in results] == list(map(least, glasses))
    assert np.mean([result.figures["success"] for result in results]) > 0.6


def test_an_export_may_replace_an_earlier_one(run):
    for _ in range(2):
        run("compile", SAMPLES / "adder.cnf", "-o", "m.coo")
    assert "would overwrite an input" in run("compile", "m.coo", "-o", "m.coo", code=1).stderr


@pytest.mark.parametrize("matrix", [[[-3, 1], [1, -2]], [[-1.5, 2], [0, -1]]], ids=str)
def test_a_bare_matrix_is_not_taken_for_clauses(matrix):
    with pytest.raises(Sat2IsingError, match="may be a QUBO"):
        sat2ising.solve(np.array(matrix))
    assert sat2ising.solve(dimod.BQM(np.array(matrix), "BINARY")).cost == matrix[0][0]
