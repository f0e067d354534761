"""The least energy over the auxiliaries is scale × the falsified weight, whatever the options."""

import dimod
import numpy as np
import pytest
from oracles import (
    Clause,
    all_assignments,
    assert_exact,
    judge,
    least_energy,
    optimum,
    random_3sat,
    random_clauses,
    satisfiable,
    write_formula,
)

import sat2ising
from sat2ising.compiler.gadgets.catalogue import CATALOGUE

MODES = [{"gadget": name} for name in (*CATALOGUE, "auto", "3=chancellor,4=clique,tree", "4=bian")]
MODES += [{"optimize": "size"}, {"h_range": (-4, 0.5), "j_range": (-2, 1)}]


@pytest.mark.parametrize("options", MODES, ids=str)
@pytest.mark.parametrize("seed", range(6))
def test_mixed_widths(options, seed):
    clauses = random_clauses(seed, xors=seed % 2)
    model = sat2ising.compile(write_formula(clauses, 6), seed=seed, **options)
    assert_exact(model, clauses, 6)


@pytest.mark.parametrize("options", [{}, {"optimize": "size"}], ids=str)
@pytest.mark.parametrize("widths", [(3,), (2, 2, 2, 3), (5,), (4, 7)], ids=str)
@pytest.mark.parametrize("seed", range(3))
def test_crowded_formulas(options, widths, seed):
    variables = max(5, *widths)
    clauses = random_clauses(seed, variables, 24 if max(widths) < 5 else 8, widths)
    assert_exact(sat2ising.compile(write_formula(clauses, variables), **options), clauses, variables)


@pytest.mark.parametrize("options", [{}, {"optimize": "size"}, {"gadget": "clique"}], ids=str)
@pytest.mark.parametrize("seed", range(12))
@pytest.mark.filterwarnings("ignore:the smallest weight")
def test_weighted_ground_states_are_optimal(options, seed):
    clauses = random_clauses(seed, 5, weighted=True)
    model, best = sat2ising.compile(write_formula(clauses, 5, weighted=True), **options), optimum(clauses, 5)
    variables = model.formula.num_variables
    for true in all_assignments(variables):
        (broken, cost), energy = judge(clauses, true), least_energy(model.to_bqm(), true, variables) / model.scale
        if not broken:
            assert energy == pytest.approx(cost, abs=1e-7)
        elif best is not None:
            assert energy > best + 0.999


@pytest.mark.parametrize("seed", range(20))
def test_verdicts_agree_with_pysat(seed):
    rows = random_3sat(seed, 8, 42)
    result = sat2ising.solve(rows, sampler="exact")
    assert result.status == ("SATISFIABLE" if satisfiable(rows) else "UNSATISFIABLE")
    assert result.assignment is None or satisfiable(rows + [[literal] for literal in result.assignment])


@pytest.mark.parametrize("h_range", [(-1, 1), (-0.3, 5), (-7, 0.1)])
@pytest.mark.parametrize("j_range", [(-1, 1), (-2, 0.7)])
@pytest.mark.parametrize("gadget", ["auto", "clique"])
def test_scale_is_the_largest_in_range(h_range, j_range, gadget):
    ising = sat2ising.compile(random_3sat(0, 10, 30), h_range=h_range, j_range=j_range, gadget=gadget).terms
    shares = [
        np.maximum(values / low, values / high).max()
        for values, (low, high) in ((ising.linear, h_range), (ising.couplers, j_range))
    ]
    assert 1 - 1e-12 < max(shares) <= 1


def test_terms_cancel_exactly():
    assert not sat2ising.compile([[1, 2], [1, -2], [-1, 2], [-1, -2]]).to_bqm().quadratic
    bqm = sat2ising.compile([[1, 2, 3, 4, 5], [-1, 2, 3, 4, 5]], gadget="clique").to_bqm()
    assert set(bqm.adj[1]) == {6, 7, 8, 9}


@pytest.mark.parametrize(
    ("rows", "status"),
    [([], "SATISFIABLE"), ([[1, -1]], "SATISFIABLE"), ([[5, 5]], "SATISFIABLE"), ([[1], []], "UNSATISFIABLE")],
)
def test_degenerate_formulas(rows, status):
    result = sat2ising.solve(rows)
    assert result.status == status
    assert result.assignment is None or len(result.assignment) == max((abs(x) for row in rows for x in row), default=0)


def test_repeated_clauses_add_their_weights():
    once, thrice = (
        sat2ising.compile(rows, gadget="tree") for rows in ([[1, 2, 3]], [[1, 2, 3], [3, 2, 1], [1, 1, 2, 3]])
    )
    assert (len(thrice.labels), thrice.scale) == (len(once.labels), once.scale / 3)


def test_xor_clauses_are_small():
    assert dict(sat2ising.compile(write_formula([Clause([1, 2], xor=True)], 2)).to_bqm().quadratic) == {(2, 1): 1}
    assert len(sat2ising.compile(write_formula([Clause(list(range(1, 41)), xor=True)], 40)).labels) < 80


@pytest.mark.parametrize("options", [{}, {"gadget": "regular"}, {"gadget": "bian"}, {"optimize": "size"}], ids=str)
def test_a_very_wide_clause(options):
    model = sat2ising.compile([range(1, 20_001)], **options)
    assert 20_000 < len(model.labels) < 40_000


def test_size_shares_pairs_in_wide_clauses():
    rows = [[1, 2, 3, 4, 5, 6, 7, 8, 9], [1, 2, -3, -4, -5, -6, -7, -8, -9]]
    model = sat2ising.compile(rows, optimize="size")
    assert len(model.labels) == 9 + 1 + 2 * 2
    energies = dimod.ExactSolver().sample(model.to_bqm())
    solutions = {tuple(row[:9]) for row in energies.record.sample[np.abs(energies.record.energy) < 1e-9]}
    assert len(solutions) == 2**9 - 2 and energies.first.energy > -1e-9
