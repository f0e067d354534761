import json
from pathlib import Path

import dimod
import dimod.testing
import numpy as np
import pytest
from dwave.samplers import TreeDecompositionSolver
from oracles import SAMPLES, random_3sat, satisfiable
from scipy.stats import binomtest

import sat2ising
from sat2ising.answers.figures import time_to_solution, wilson_interval
from sat2ising.samplers.collapsed import CollapsedSampler, sweeps
from sat2ising.samplers.table import SAMPLERS

CLASSICAL = [name for name in SAMPLERS if name not in ("qpu", "command")] + ["dimod:RandomSampler"]


@pytest.mark.parametrize("target", [None, "pegasus:2"])
@pytest.mark.parametrize("sampler", CLASSICAL)
def test_contract(sampler, target):
    model = sat2ising.compile([[1, 2, -3], [-1, 3], [2, 3, 4, -5]], target=target)
    reads = 7 if sampler == "tabu" else 70
    first, again = (sat2ising.sample(model, sampler=sampler, reads=reads, seed=2**70) for _ in range(2))
    assert first.record.num_occurrences.sum() == reads and first.vartype is dimod.SPIN
    dimod.testing.assert_sampleset_energies(first, model.to_bqm())
    assert first == again
    assert sat2ising.decode(model, first).status == "SATISFIABLE"
    with pytest.raises(ValueError, match="takes no --param bogus"):
        sat2ising.sample(model, sampler=sampler, params={"bogus": 1})


@pytest.mark.parametrize("seed", range(12))
def test_collapsed_finds_ground_states_of_any_model(seed):
    bqm = dimod.generators.gnm_random_bqm(30, 20 + 8 * seed, ["SPIN", "BINARY"][seed % 2], random_state=seed)
    rng = np.random.default_rng(seed)
    bqm.add_linear_from((v, rng.normal()) for v in list(bqm.variables))
    bqm.add_quadratic_from((u, v, rng.normal() * (1e6 if seed == 3 and u == 5 else 1)) for u, v in list(bqm.quadratic))
    bqm.relabel_variables({0: "a", 1: ("b", 2)})
    sampleset = CollapsedSampler().sample(bqm, num_reads=40, num_sweeps=200, seed=seed)
    dimod.testing.assert_sampleset_energies(sampleset, bqm)
    assert sampleset.first.energy == pytest.approx(TreeDecompositionSolver().sample(bqm).first.energy)


def test_collapsed_is_a_dimod_sampler():
    sampler = CollapsedSampler()
    dimod.testing.assert_sampler_api(sampler)
    assert len(sampler.sample(dimod.BQM("SPIN"), num_reads=3)) == 3
    assert sampler.sample_ising({"a": 1, "b": 0}, {}).first.sample["a"] == -1


def test_collapsed_puts_wide_clauses_auxiliaries_at_their_best():
    rows = [[v * (-1) ** (v * c % 3) for v in range(1, 10)] for c in range(3)] + random_3sat(0, 9, 40)
    model = sat2ising.compile(rows)
    for sample, energy in sat2ising.sample(model, sweeps=1, reads=32).data(["sample", "energy"]):
        falsified = sum(all(sample[abs(x)] != np.sign(x) for x in row) for row in rows)
        assert energy == pytest.approx(model.scale * falsified)


def test_collapsed_does_not_depend_on_the_cores():
    bqm = sat2ising.compile(random_3sat(0, 60, 250)).to_bqm()
    one, three = (CollapsedSampler().sample(bqm, 100, 3000, seed=1, energy_threshold=1, num_threads=n) for n in (1, 3))
    assert one == three


def test_the_kernel_is_vectorised():
    import numba

    CollapsedSampler().sample_ising({}, {(0, 1): 1})
    fresh = numba.njit(_nrt=False)(sweeps.anneal.function)  # cached code cannot be inspected
    fresh.compile(sweeps.anneal.dispatcher.signatures[0])
    assert "fadd <32 x " in fresh.inspect_llvm(fresh.signatures[0])


@pytest.mark.parametrize("sampler", ["neal", "collapsed"])
def test_one_clause_repeated_200_times(sampler):
    rows = next(rows for rows in (random_3sat(seed, 20, 80) for seed in range(9)) if satisfiable(rows))
    sampleset = sat2ising.sample(sat2ising.compile(rows + rows[:1] * 200), sampler=sampler, sweeps=500)
    assert (sampleset.record.energy < 1e-9).mean() > 0.3


def test_neals_schedule_beats_its_default():
    model = sat2ising.compile(
        next(rows for rows in (random_3sat(seed, 50, 210) for seed in range(9)) if satisfiable(rows))
    )
    defaults = {"beta_schedule_type": "geometric", "proposal_acceptance_criteria": "Metropolis"}
    ours, theirs = (
        (sat2ising.sample(model, sampler="neal", reads=200, params=params).record.energy < 1e-9).sum()
        for params in ({}, defaults)
    )
    assert ours > 2 * theirs


def test_exact_refuses_wide_models():
    with pytest.raises(sat2ising.Sat2IsingError, match="too wide"):
        sat2ising.solve(random_3sat(0, 100, 430), sampler="exact")


def test_noise_is_fresh_and_proves_nothing():
    model = sat2ising.compile(SAMPLES / "random20.cnf")
    noisy = [sat2ising.sample(model, sampler="exact", noise=2, seed=seed) for seed in (0, 1)]
    dimod.testing.assert_sampleset_energies(noisy[0], model.to_bqm())
    assert noisy[0].first.energy > 0 and noisy[0].first.sample != noisy[1].first.sample
    assert sat2ising.decode(model, noisy[0]).status == "UNKNOWN"


def test_all_prints_each_solution_once(run):
    Path("f.cnf").write_text("p cnf 3 2\n1 2 3 0\n-1 -2 0\n")
    output = run("solve", "f.cnf", "--all", "--sampler", "random", "--report", "r.json", code=10).stdout
    lines = [line for line in output.splitlines() if line.startswith("v")]
    report = json.loads(Path("r.json").read_text())
    assert len(set(lines)) == len(lines) == report["distinct_solutions"] == 5
    assert report["success_low"] < report["success"] < report["success_high"]
    assert run("verify", "f.cnf", stdin=output).stdout.count("verified") == 5


@pytest.mark.parametrize(("hits", "reads"), [(0, 10), (3, 100), (50, 50)])
def test_statistics(hits, reads):
    assert wilson_interval(hits, reads) == pytest.approx(
        tuple(binomtest(hits, reads).proportion_ci(method="wilson")), abs=1e-6
    )
    assert (time_to_solution(0, 1), time_to_solution(0.9, 3), time_to_solution(1, 3)) == (None, pytest.approx(6), 3)


def test_large_models_get_small_batches_with_the_same_reads(monkeypatch):
    model = sat2ising.compile(SAMPLES / "pigeons.cnf")
    whole = sat2ising.sample(model, sweeps=5)
    monkeypatch.setattr("sat2ising.samplers.collapsed.annealer._MOST_ROWS", 1)
    monkeypatch.setattr("sat2ising.samplers.collapsed.driver.LARGE", 1)
    assert len(sat2ising.sample(model, sweeps=5)) == 32 and sat2ising.sample(model, sweeps=5, reads=128) == whole
