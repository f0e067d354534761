"""Models for other Ising machines: whole numbers, no biases, cuts and polynomials."""

import itertools
import json
import re
from pathlib import Path

import dimod
import networkx
import numpy as np
import pytest
from chips import assert_valid, logical
from oracles import (
    SAMPLES,
    Clause,
    all_assignments,
    assert_exact,
    judge,
    least_energy,
    optimum,
    random_3sat,
    random_clauses,
    write_formula,
)

import sat2ising
from sat2ising import Sat2IsingError

pytestmark = pytest.mark.filterwarnings("ignore:the smallest weight")


def whole(size):
    return {"integer": True, "h_range": (-size, size), "j_range": (-size, size)}


def assert_whole(model, h_range, j_range, **_):
    bqm = model.to_bqm()
    for values, (low, high) in ((bqm.linear.values(), h_range), (bqm.quadratic.values(), j_range)):
        assert all(value == round(value) and low <= value <= high for value in values)


def kings_graph(size):
    path = networkx.path_graph(size)
    return networkx.relabel_nodes(networkx.strong_product(path, path), lambda square: square[0] * size + square[1])


@pytest.mark.parametrize(
    "ranges", [whole(1), whole(7), {"integer": True, "h_range": (-1, 2.5), "j_range": (-3, 2)}], ids=str
)
@pytest.mark.parametrize("options", [{}, {"optimize": "size"}, {"gadget": "clique"}], ids=str)
@pytest.mark.parametrize("seed", range(3))
def test_whole_models_are_exact(seed, options, ranges):
    clauses = random_clauses(seed, 5, 14, (1, 2, 2, 2, 3, 3, 4), xors=seed == 2)
    model = sat2ising.compile(write_formula(clauses, 5), **options, **ranges)
    assert_whole(model, **ranges)
    assert_exact(model, clauses, 5)


@pytest.mark.parametrize("embedder", ["native", "route", "minorminer"])
@pytest.mark.parametrize("seed", range(3))
def test_whole_models_stay_exact_on_a_kings_graph(seed, embedder):
    clauses = list(
        map(Clause, {frozenset(row): row for row in [*random_3sat(seed, 5, 7), [1, 2], [1, -3], [1]]}.values())
    )
    model = sat2ising.compile(write_formula(clauses, 5), target="king:14", embedder=embedder, **whole(7))
    assert_whole(model, **whole(7))
    assert_valid(model, kings_graph(14))
    assert (model.certified_gap == model.scale) == (embedder == "native")
    for true in all_assignments(5):
        assert least_energy(logical(model), true, 5) == pytest.approx(model.scale * judge(clauses, true)[0])


@pytest.mark.parametrize("options", [{"chains": "one-way"}, whole(1), {"no_fields": True}], ids=str)
def test_whole_terms_with_other_options_on_a_chip(options):
    options = whole(7) | options
    model = sat2ising.compile(SAMPLES / "widths.cnf", target="king:12", **options)
    assert_whole(model, **options)
    assert sat2ising.solve(model).status == "SATISFIABLE" and bool(model.certified_gap) == ("chains" in options)


@pytest.mark.parametrize("target", [[], ["--target", "king:8"]])
def test_large_weights_name_their_range_or_are_rounded(run, target):
    Path("f.wcnf").write_text("h 1 2 0\n1000 -1 0\n1001 -2 0\n1 3 1 0\n")
    command = ["compile", "f.wcnf", *target, "--integer", "-o", "m.json"]
    seven = ["--h-range", -7, 7, "--j-range", -7, 7]
    needed = re.search(r"give (--h-range .*), or --round", run(*command, *seven, code=1).stderr)[1]
    run(*command, *needed.split())
    assert "o 1000\n" in run("solve", "m.json", "--sampler", "exact", code=30).stdout
    assert "inexact" in run(*command, *seven, "--round").stderr
    model = sat2ising.load("m.json")
    assert_whole(model, **whole(7))
    assert model.certified_gap is None and sat2ising.solve(model, sampler="exact").proof is None
    assert json.loads(run("stats", "m.json", "--json").stdout)["exact"] is False


def test_round_leaves_an_exact_model_exact_and_stats_counts_its_bits(run):
    assert sat2ising.compile(SAMPLES / "petersen.cnf", round=True, **whole(2)).ising.is_exact
    for formula, largest, bits in (("p cnf 3 1\n1 2 3 0\n", 1, 2), ("p wcnf 2 2\n6 1 2 0\n4 -1 -2 0\n", 5, 4)):
        figures = json.loads(run("stats", "--json", "--gadget", "tree", stdin=formula).stdout)
        assert (figures["largest_whole_term"], figures["bits"]) == (largest, bits)
    assert json.loads(run("stats", SAMPLES / "widths.cnf", "--target", "pegasus:3", "--json").stdout)["bits"] == 3


def test_a_complete_target_only_checks_the_size(run):
    command = ("compile", SAMPLES / "random20.cnf")
    assert run(*command, "--target", "complete:105").stdout == run(*command).stdout
    assert "105 spins) does not fit on complete:104" in run(*command, "--target", "complete:104", code=1).stderr
    for mistake in ("complete", "complete:0", "king:1"):
        run(*command, "--target", mistake, code=2)


def test_an_edge_list_is_a_target(run):
    graph = networkx.relabel_nodes(kings_graph(10), lambda qubit: 3 * qubit + 7)
    networkx.write_edgelist(graph, "chip.txt")
    model = sat2ising.compile(SAMPLES / "widths.cnf", target="chip.txt")
    assert_valid(model, graph)
    assert model.certified_gap == 2 and np.abs(model.terms.couplers).max() == 1
    for text, message in (
        ("0 1\n1 2 0.5\n", "chip.txt:2: '1 2 0.5'"),
        ("3 3\n", "itself"),
        ("# none\n", "no couplers"),
    ):
        Path("chip.txt").write_text(text)
        assert message in run("compile", SAMPLES / "widths.cnf", "--target", "chip.txt", code=1).stderr


@pytest.mark.parametrize("options", [{}, whole(2), {"target": "pegasus:4"}], ids=str)
@pytest.mark.parametrize("seed", range(4))
def test_without_fields_a_state_and_its_negation_are_alike(seed, options):
    clauses = random_clauses(seed, 5, 8)
    sat2ising.save(sat2ising.compile(write_formula(clauses, 5), no_fields=True, **options), "m.json")
    model = sat2ising.load("m.json")
    assert not model.terms.linear.any()
    bqm = logical(model) if model.embedding else model.to_bqm()
    bqm.fix_variable(model.ising.field_spin, 1)
    for true in all_assignments(5):
        assert least_energy(bqm, true, 5) == pytest.approx(model.scale * judge(clauses, true)[0], abs=1e-9)
    for state in np.random.default_rng(seed).choice([-1, 1], (10, len(model.labels))):
        one, other = sat2ising.decode(model, state), sat2ising.decode(model, -state)
        assert (one.falsified, one.assignment) == (other.falsified, other.assignment)
    assert sat2ising.solve(model, sampler="exact").status == (
        "UNSATISFIABLE" if optimum(clauses, 5) is None else "SATISFIABLE"
    )


@pytest.mark.parametrize("options", [{}, {"no_fields": True}, whole(3)], ids=str)
@pytest.mark.parametrize("seed", range(4))
def test_the_largest_cuts_are_the_optima(seed, options):
    clauses = random_clauses(seed, 4, 5, (1, 2, 2, 3), weighted=True)
    clauses = [clause._replace(weight=1 + (clause.weight or 0) % 2) for clause in clauses]
    model = sat2ising.compile(write_formula(clauses, 4, weighted=True), **options)
    sat2ising.save(model, "m.maxcut")
    sizes, *lines = Path("m.maxcut").read_text().splitlines()
    nodes, edges = map(int, sizes.split())
    graph = networkx.parse_edgelist(lines, nodetype=int, data=[("weight", float)])
    graph.add_nodes_from(range(1, nodes + 1))
    assert (len(graph), graph.number_of_edges()) == (nodes, edges)
    sides = np.array(list(itertools.product((0, 1), repeat=nodes)))
    cuts = np.array([networkx.cut_size(graph, set(np.flatnonzero(side) + 1), weight="weight") for side in sides])
    for side in sides[cuts > cuts.max() - 1e-9]:
        for sample in (side, dict(enumerate(2 * side - 1, 1))):
            assert sat2ising.decode(model, sample).cost == optimum(clauses, 4)


def energies_by_dimod(path):
    """The labels, and the energy of every row of bits, with the first label's bit the lowest."""
    document = json.loads(Path(path).read_text())
    polynomial = dimod.BinaryPolynomial({tuple(term): value for term, value in document["terms"]}, document["vartype"])
    labels = sorted(polynomial.variables)
    rows = np.arange(2 ** len(labels))[:, None] >> np.arange(len(labels)) & 1
    return labels, polynomial.energies((rows, labels)), polynomial.degree


def energies_by_qiskit(path):
    document = json.loads(Path(path).read_text())
    pauli = pytest.importorskip("qiskit.quantum_info").SparsePauliOp
    operator = pauli.from_sparse_list(document["terms"], document["num_qubits"])
    return document["labels"], operator.to_matrix(sparse=True).diagonal().real, operator.paulis.z.sum(axis=1).max()


@pytest.mark.parametrize(
    ("name", "energies_of"), [("m.pubo.json", energies_by_dimod), ("m.pauli.json", energies_by_qiskit)]
)
@pytest.mark.parametrize("degree", [2, 3, 4, 9])
@pytest.mark.parametrize("seed", range(4))
def test_polynomials_are_exact_and_their_samples_decode(run, seed, degree, name, energies_of):
    weighted = seed == 3
    clauses = random_clauses(seed, 6, 4 if degree == 2 else 7, (1, 2, 3, 4, 5), weighted, xors=seed == 2)
    clauses = [clause._replace(weight=clause.weight or 5) if weighted else clause for clause in clauses]
    path = write_formula(clauses, 6, weighted)
    run("compile", path, "--degree", degree, "-o", name)
    labels, energies, highest = energies_of(name)
    model = sat2ising.compile(path)
    count = sum(label <= model.formula.num_variables for label in labels)
    if degree > 2:
        assert len(labels) - count <= sum(max(0, -(-(len(c.literals) - degree) // (degree - 2))) for c in clauses)
    assert highest <= degree
    for number, least in enumerate(energies.reshape(-1, 2**count).min(axis=0)):
        values = {label: number >> bit & 1 for bit, label in enumerate(labels[:count])}
        assert least == pytest.approx(sum(judge(clauses, {v if values.get(v) else -v for v in range(1, 7)})))
    bits = [int(energies.argmin()) >> bit & 1 for bit in range(len(labels))]
    counts = {"".join(map(str, reversed(bits))): 1}
    for samples in (bits, dict(zip(labels, bits)), counts, json.dumps(counts).encode()):
        assert sat2ising.decode(model, samples).cost == optimum(clauses, 6)


def test_degree_has_limits(run):
    with pytest.raises(Sat2IsingError, match="limit is 2000000"):
        sat2ising.save(sat2ising.compile([range(1, 401)]), "m.pauli.json", degree=400)
    assert not list(Path().iterdir())
    for mistake in ("--format lp", "--target king:9", "--integer"):
        run("compile", SAMPLES / "widths.cnf", "--degree", 3, *mistake.split(), code=2)
    run("solve", SAMPLES / "widths.cnf", "--degree", 3, code=2)


def test_a_compiled_model_takes_a_machines_options(run):
    run("compile", SAMPLES / "petersen.cnf", "-o", "m.json")
    run("compile", "m.json", "--integer", "--no-fields", "--j-range", -3, 3, "-o", "whole.json")
    run("embed", "whole.json", "--target", "king:40", "-o", "chip.json")
    for name in ("whole.json", "chip.json"):
        assert_whole(sat2ising.load(name), (0, 0), (-3, 3))
        run("solve", name, code=10)
    assert (
        run("compile", "m.json", "--degree", 3, "--format", "pubo").stdout
        == run("compile", SAMPLES / "petersen.cnf", "--degree", 3, "--format", "pubo").stdout
    )


def test_every_public_family_is_exact_within_seven(data):
    for family in data.glob("satlib/*"):
        path = min(family.glob("*.cnf"), key=lambda path: path.stat().st_size)
        if path.stat().st_size < 60_000:
            ising = sat2ising.compile(path, **whole(7)).terms
            values = np.append(ising.linear, ising.couplers)
            assert (values == np.rint(values)).all() and np.abs(values).max() <= 7


@pytest.mark.parametrize("embedder", ["auto", "native", "route"])
@pytest.mark.parametrize(
    "text", ["x1 2 3 0\n1 -2 4 0\n-1 0\n", "x2 0\nx4 -2 1 0\n-3 1 2 0\nx-3 2 1 -4 0\nx-2 1 -3 -4 0\n"]
)
def test_wide_ranges_keep_within_the_sums_of_a_chip(text, embedder):
    formula = f"p cnf 4 {text.count(' 0')}\n{text}"
    model = sat2ising.compile(
        formula, target="pegasus:4", embedder=embedder, integer=True, h_range=(-14, 14), j_range=(-14, 14)
    )
    sums = model.terms.coupler_sums()
    assert sums.min() >= -18
    assert sums.max() <= 15
    assert sat2ising.solve(model, sampler="exact").status == sat2ising.solve(formula, sampler="exact").status


def test_a_qubo_export_says_that_the_ranges_do_not_bind_it(run):
    result = run("compile", "--integer", "--format", "qbsolv", stdin="p cnf 3 1\n1 2 3 0\n")
    assert "bind h and J" in result.stderr


def test_the_summary_of_a_polynomial_is_its_own(run):
    for name, key in (("pubo", "bits"), ("pauli", "spins")):
        result = run("compile", SAMPLES / "widths.cnf", "--degree", 3, "--format", name)
        terms = [term[-2] for term in json.loads(result.stdout)["terms"] if term[-2] and term[-1]]
        variables = {variable for term in terms for variable in term}
        assert f"{len(variables)} variables, {len(terms)} terms over {key}" in result.stderr
        assert "gap" not in result.stderr
    assert "gap" not in run("stats", SAMPLES / "widths.cnf", "--degree", 3).stdout
