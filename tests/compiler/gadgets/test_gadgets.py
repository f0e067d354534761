"""The paper's results, and the `gadget` commands."""

import json
import math
from fractions import Fraction as F
from pathlib import Path

import dimod
import numpy as np
import pytest
from oracles import assert_exact, random_clauses, write_formula

import sat2ising
from sat2ising.compiler.gadgets.bian import or_gate
from sat2ising.compiler.gadgets.catalogue import CATALOGUE
from sat2ising.compiler.gadgets.compose import compose
from sat2ising.compiler.gadgets.gadget import assignments, least_energies
from sat2ising.compiler.gadgets.short import short
from sat2ising.compiler.gadgets.ternary import TREVISAN_CLAUSES
from sat2ising.compiler.gadgets.tree import parse_shape, tree_of
from sat2ising.core.max2xor import Max2Xor
from sat2ising.core.quadratic import (
    Quadratic,
    ising_to_max2xor,
    ising_to_qubo,
    max2xor_to_ising,
    qubo_to_ising,
    qubo_to_max2xor,
    to_bqm,
)


def figures(gadget):
    return gadget.alpha, gadget.beta, gadget.gap, gadget.aux


def assert_strict_gadget(gadget):
    """The paper's definition, by counting the weight of satisfied constraints in every state."""
    constraints, size = list(gadget.terms.constraints()), gadget.k + gadget.aux
    common = math.lcm(*(weight.denominator for weight, _, _ in constraints))
    states, satisfied = np.arange(2**size), 0
    for weight, ends, parity in constraints:
        satisfied = satisfied + int(weight * common) * (sum(states >> (end - 1) & 1 for end in ends) % 2 == parity)
    best = satisfied.reshape(-1, 2**gadget.k).max(axis=0)
    assert set(best[1:].tolist()) == {gadget.alpha * common} and best[0] == (gadget.alpha - 1) * common
    assert sum(weight for weight, _, _ in constraints) == gadget.beta and gadget.strict


def shapes(leaves):
    if len(leaves) == 1:
        return [str(leaves[0])]
    return [f"({a} {b})" for cut in range(1, len(leaves)) for a in shapes(leaves[:cut]) for b in shapes(leaves[cut:])]


@pytest.mark.parametrize("k", range(1, 9))
@pytest.mark.parametrize("name", CATALOGUE)
def test_every_family_is_a_strict_gadget(name, k):
    assert_strict_gadget(CATALOGUE[name](k))


@pytest.mark.parametrize("k", range(2, 7))
def test_every_tree_shape(k):
    for shape in shapes(list(range(1, k + 1))):
        gadget = tree_of(parse_shape(shape))
        assert_strict_gadget(gadget)
        assert figures(gadget) == (k - 1, F(3, 2) * (k - 1), 4, k - 2)


@pytest.mark.parametrize(
    ("name", "k", "expected"),
    [
        ("tree", 2, (1, F(3, 2), 4, 0)),
        ("nusslein", 3, (3, F(9, 2), 2, 1)),
        ("chancellor", 3, (3, 5, 4, 1)),
        ("bian", 3, (4, 6, F(4, 3), 1)),
        ("clique", 5, (10, F(52, 3), F(12, 5), 2)),
        *[("regular", k, (k - 1, F(3, 2) * (k - 1), 4, k - 2)) for k in (3, 8, 40)],
        *[("trevisan", k, (2 * (k - 2), 3 * (k - 2), 4, 2 * k - 5)) for k in range(3, 9)],
        *[
            ("clique", 2**j, (2**j * (2**j - 1) // 2, F(11 * 4**j - 15 * 2**j + 4, 12), F(32, 4**j), j - 1))
            for j in (2, 3, 4, 5)
        ],
    ],
)
def test_published_figures(name, k, expected):
    assert figures(CATALOGUE[name](k)) == expected


@pytest.mark.parametrize("k", [9, 10, 11, 12, 13, 17, 31, 100, 128])
def test_wide_cliques_by_the_count_of_true_literals(k):
    spins = np.where(np.arange(k) < np.arange(k + 1)[:, None], 1, -1)
    assert least_energies(CATALOGUE["clique"](k).terms, spins) == [1] + [0] * k


def test_composition_lemma():
    (alpha1, beta1), inner = (F(7, 2), 4), short(2)
    composed = compose(3, 1, TREVISAN_CLAUSES, inner)
    assert (composed.alpha, composed.beta) == (beta1 * (inner.alpha - 1) + alpha1, beta1 * inner.beta)
    figure = {((1, 3), 1), ((1, 4), 0), ((3, 4), 0), ((2, 4), 1), ((4,), 1), ((2,), 1)}
    assert set(composed.simplified().terms.constraints()) == {(F(1, 2), *constraint) for constraint in figure}
    chain = compose(5, 2, [(F(1), row) for row in [(1, 2, 6), (-6, 3, 7), (-7, 4, 5)]], composed.simplified())
    assert figures(chain) == figures(CATALOGUE["trevisan"](5)) == (6, 9, 4, 5)


def test_bians_gate_is_not_strict():
    gate, rows = or_gate(), assignments(3)
    energies = least_energies(gate.terms, rows)
    assert (gate.alpha, gate.beta, gate.gap) == (3, F(9, 2), 2)
    assert [energy == 0 for energy in energies] == [max(a, b) == c for a, b, c in rows]
    assert sorted(set(energies)) == [0, 1, 3]


def test_the_papers_conversion_example():
    problem = Max2Xor.from_constraints(2, [(F(1), (1,), 0), (F(1), (1, 2), 0)]).merged()
    ising = max2xor_to_ising(problem, fractions=True)
    qubo = ising_to_qubo(ising)
    assert (list(ising.linear), list(ising.couplers)) == ([F(1, 2), 0], [F(-1, 2)])
    assert (list(qubo.linear), list(qubo.couplers)) == ([2, 1], [-2])
    assert list(qubo_to_max2xor(qubo, 1).constraints()) == list(problem.constraints())


@pytest.mark.parametrize("seed", range(5))
def test_conversions_agree_with_dimod(seed):
    rng, (head, tail) = np.random.default_rng(seed), np.triu_indices(5, 1)
    ising = Quadratic(rng.integers(-9, 9, 5) / 4, head, tail, rng.integers(1, 9, 10) / 4, 1.5)
    bqm, qubo = to_bqm(ising, range(5)), ising_to_qubo(ising)
    assert to_bqm(qubo, range(5), "BINARY") == bqm.change_vartype(dimod.BINARY, inplace=False)
    assert (
        to_bqm(qubo_to_ising(qubo), range(5)) == bqm == to_bqm(max2xor_to_ising(ising_to_max2xor(ising, 2)), range(5))
    )


def test_stats_gives_the_cost_from_which_a_formula_is_unsatisfiable(run):
    stats = json.loads(run("stats", "--json", stdin="p cnf 6 2\n1 2 3 0\n4 5 6 0\n").stdout)
    assert (stats["max2xor_weight"], stats["unsatisfiable_from_cost"]) == ("6", "3")


def test_list_and_show(run):
    assert [entry["name"] for entry in json.loads(run("gadget", "list", "-k", 4, "--json").stdout)] == list(CATALOGUE)
    shown = run("gadget", "show", "tree", "--shape", "(1 (2 3))").stdout
    assert "1/2  x2 xor x3 = 1" in shown and "H = 1/2 - 1/4 x1 - 1/4 b1" in shown
    assert "binary tree" in run("gadget", "show", "tree", "--shape", "(1 2 3)", code=2).stderr
    assert "too wide for the clique" in run("gadget", "show", "clique", "-k", 200, code=1).stderr


@pytest.mark.parametrize(("name", "k", "factor"), [("chancellor", 3, 1), ("clique", 4, 1), ("clique", 5, 3)])
def test_a_gadget_file_compiles_any_width(run, name, k, factor):
    document = json.loads(run("gadget", "show", name, "-k", k, "--json").stdout)
    constraints = [[str(F(weight) * factor), *rest] for weight, *rest in document["constraints"]]
    Path("mine.json").write_text(json.dumps({"k": k, "aux": document["aux"], "constraints": constraints}))
    assert json.loads(run("gadget", "check", "mine.json", "--json").stdout)["strict"] == (factor == 1)
    clauses = random_clauses(k, 7, 6, (2, 3, 4, 5, 7))
    assert_exact(sat2ising.compile(write_formula(clauses, 7), gadget="mine.json"), clauses, 7)


def test_check_refutes(run):
    good = json.loads(run("gadget", "show", "tree", "--json").stdout)
    verdict = json.loads(
        run(
            "gadget", "check", "--json", stdin=json.dumps(good | {"constraints": good["constraints"][1:]}), code=1
        ).stdout
    )
    assert not verdict["valid"] and len(verdict["assignment"]) == 3
    assert "claims gap = 8" in run("gadget", "check", stdin=json.dumps(good | {"gap": "8"}), code=1).stdout
    for damage in (
        {"k": "3"},
        {"constraints": [["1/0", [1], 1]]},
        {"constraints": [["1", [9], 1]]},
        {"constraints": 3},
    ):
        assert run("gadget", "check", stdin=json.dumps(good | damage), code=1).stderr.count("\n") == 1


@pytest.mark.parametrize(
    ("k", "aux", "expected"),
    [
        (2, 0, ("1", "3/2", "4")),
        (3, 0, None),
        (3, 1, ("2", "3", "4")),
        (4, 1, ("6", "10", "2")),
        (4, 2, ("3", "9/2", "4")),
        (5, 1, None),
        (5, 2, ("10", "52/3", "12/5")),
        (5, 3, ("4", "6", "4")),
    ],
)
def test_search_proves_the_papers_table(run, k, aux, expected, monkeypatch):
    monkeypatch.setattr("sat2ising.compiler.gadgets.search.branching.CATALOGUE", {})  # no head start
    found = json.loads(run("gadget", "search", "-k", k, "--aux", aux, "--json", "-o", "found.json").stdout)
    assert found["status"] == ("proved optimal" if expected else "proved impossible")
    assert Path("found.json").exists() == bool(expected)
    if expected:
        assert (found["alpha"], found["beta"], found["gap"]) == expected
        run("gadget", "check", "found.json")


@pytest.mark.parametrize(("k", "aux"), [(3, 2), (4, 1), (4, 2)])
def test_symmetry_breaking_loses_nothing(run, k, aux, monkeypatch):
    def search():
        found = json.loads(run("gadget", "search", "-k", k, "--aux", aux, "--json").stdout)
        return found["gap"], found["alpha"], found["beta"]

    with_symmetry = search()
    monkeypatch.setattr("sat2ising.compiler.gadgets.search.branching.first_witnesses", lambda *_: [()])
    assert search() == with_symmetry


def test_search_on_a_graph(run):
    found = json.loads(run("gadget", "search", "-k", 3, "--aux", 1, "--graph", "1-4,2-4,3-4,2-3", "--json").stdout)
    assert {tuple(ends) for _, ends, _ in found["constraints"] if len(ends) == 2} == {(1, 4), (2, 4), (3, 4), (2, 3)}
    assert "proved impossible" in run("gadget", "search", "-k", 3, "--aux", 1, "--graph", "1-4,2-4,3-4").stdout
    cell = json.loads(run("gadget", "search", "-k", 3, "--aux", 2, "--graph", "chimera", "--json").stdout)
    sides = [[cell["qubits"][end - 1] // 4 for end in ends] for _, ends, _ in cell["constraints"]]
    assert all(len(set(side)) == len(side) for side in sides)


def test_search_says_when_time_ran_out(run):
    assert run("gadget", "search", "-k", 7, "--aux", 4, "--timeout", 0.001).stdout.startswith(
        "best found in the time given"
    )
