import itertools

import dimod
import pytest
from oracles import SAMPLES, Clause, assert_exact, random_3sat, random_clauses, write_formula

import sat2ising
from sat2ising.compiler.gadgets.catalogue import CATALOGUE
from sat2ising.compiler.lower import balance


@pytest.mark.parametrize("variables", [20, 100, 600])
def test_random_3sat_keeps_the_gap_of_one_clause(variables):
    rows = random_3sat(1, variables, int(4.26 * variables))
    auto, tree = sat2ising.compile(rows), sat2ising.compile(rows, gadget="tree")
    assert auto.scale == 4 > tree.scale
    assert len(auto.labels) <= 1.02 * len(tree.labels)
    assert len(auto.terms.couplers) < len(tree.terms.couplers)


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize("ranges", [{}, {"h_range": (-4, 4), "j_range": (-2, 1)}, {"h_range": (-0.25, 1)}], ids=str)
@pytest.mark.filterwarnings("ignore:the smallest weight")
def test_no_named_gadget_has_a_larger_gap(seed, ranges):
    path = write_formula(random_clauses(seed, 7, 25, weighted=seed % 2), 7, weighted=seed % 2)
    named = {name: sat2ising.compile(path, gadget=name, **ranges) for name in CATALOGUE}
    assert sat2ising.compile(path, **ranges).scale >= max(model.scale for model in named.values())
    assert len(sat2ising.compile(path, optimize="size").labels) <= len(named["tree"].labels)


def test_relays_lift_a_crowded_variable_exactly():
    clauses = [Clause([-1, -other]) for other in range(2, 8)]
    model = sat2ising.compile(write_formula(clauses, 7))
    assert model.scale >= 4 * sat2ising.compile(write_formula(clauses, 7), gadget="tree").scale
    assert len(model.labels) <= 14
    assert_exact(model, clauses, 7)


def test_compiled_and_plain_search_agree(monkeypatch):
    rows = [clause.literals for clause in random_clauses(3, 30, 150)]
    plain = sat2ising.compile(rows, seed=5)
    monkeypatch.setattr(balance, "_COMPILE_FROM", 0)
    assert sat2ising.compile(rows, seed=5).checksum == plain.checksum


@pytest.mark.parametrize("seed", range(3))
def test_size_beats_make_quadratic(seed):
    rows, polynomial = random_3sat(seed, 20, 91), {}
    for row in rows:
        factors = [[((), 1), ((literal,), -1)] if literal > 0 else [((-literal,), 1)] for literal in row]
        for parts in itertools.product(*factors):
            term = frozenset(variable for variables, _ in parts for variable in variables)
            polynomial[term] = polynomial.get(term, 0) + parts[0][1] * parts[1][1] * parts[2][1]
    peer = dimod.make_quadratic({term: bias for term, bias in polynomial.items() if bias}, 5, "BINARY").spin
    model = sat2ising.compile(rows, optimize="size")
    assert len(model.labels) <= peer.num_variables
    assert model.scale >= 2 / max(map(abs, [*peer.linear.values(), *peer.quadratic.values()]))


def test_stats_names_the_limiting_term(run):
    write_formula([Clause([-3, -other]) for other in (1, 2, 4, 5)], 5)
    assert "gap limited by           h[3]\n" in run("stats", "formula.cnf", "--gadget", "tree").stdout


def test_hard_weights_are_local_where_that_is_safe():
    # Taking a vertex mends an edge for that vertex's weight; the sum of all weights would give 15.
    assert sat2ising.compile(SAMPLES / "cover.wcnf", gadget="tree").scale > 0.4
    with pytest.warns(UserWarning, match="below"):
        result = sat2ising.solve(SAMPLES / "cover.wcnf", hard_weight=1, sampler="exact")
    assert result.status != "UNSATISFIABLE" and result.cost in (None, 5)
