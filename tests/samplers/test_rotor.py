import gzip
import json
from pathlib import Path

import dimod
import dimod.testing
import numpy as np
import pytest
from chips import chip
from oracles import SAMPLES

import sat2ising
from sat2ising.machines.schedules import SCHEDULES, THERMAL_ENERGY
from sat2ising.samplers.rotor import RotorSampler, annealer


@pytest.mark.parametrize("vartype", ["SPIN", "BINARY"])
def test_it_is_a_dimod_sampler_that_finds_easy_ground_states(vartype):
    sampler = RotorSampler()
    dimod.testing.assert_sampler_api(sampler)
    bqm = dimod.generators.ran_r(1, 9, seed=1).change_vartype(vartype, inplace=False)
    bqm.relabel_variables({0: "a", 1: ("b", 2)})
    sampleset = sampler.sample(bqm, num_reads=40, annealing_time=1, seed=0)
    dimod.testing.assert_sampleset_energies(sampleset, bqm)
    assert len(sampleset) == 40 and sampleset.info["simulated"]
    assert sampleset.first.energy == pytest.approx(dimod.ExactSolver().sample(bqm).first.energy)
    assert len(sampler.sample(dimod.BQM(vartype), num_reads=3)) == 3


def test_the_bytes_do_not_depend_on_the_threads():
    bqm = dimod.generators.ran_r(1, 40, seed=2)
    first, *others = (RotorSampler().sample(bqm, 150, 2, seed=5, num_threads=threads) for threads in (1, 2, 3))
    assert all(np.array_equal(first.record.sample, other.record.sample) for other in others)
    assert not np.array_equal(first.record.sample, RotorSampler().sample(bqm, 150, 2, seed=6).record.sample)


@pytest.mark.parametrize("machine", SCHEDULES)
def test_a_pause_reaches_boltzmanns_distribution(machine):
    """Against quadrature, for two coupled rotors."""
    h, coupler, s = (0.1, -0.25), 0.3, 0.35
    job = annealer._Job(sat2ising.compile([[1, 2]]).ising, annealer.Run(machine=machine, control_error=0))
    rng = np.random.default_rng(0)
    rotors = job._rotors(rng)
    rotors.biases[:], rotors.couplers[:] = h, coupler
    seen = []
    for _ in range(600):
        job._sweep(rotors, np.full(30, s), rng)
        seen.append([*rotors.cosines.mean(axis=1), rotors.cosines.prod(axis=0).mean(), rotors.sines[0].mean()])
    one, other = np.meshgrid(*[(np.arange(400) + 0.5) * np.pi / 400] * 2)
    x, y = np.cos(one), np.cos(other)
    a, b = SCHEDULES[machine].at(s)
    energy = -a / 2 * (np.sin(one) + np.sin(other)) + b / 2 * (h[0] * x + h[1] * y + coupler * x * y)
    weights = np.exp(-energy / THERMAL_ENERGY)
    expected = [np.average(value, weights=weights) for value in (x, y, x * y, np.sin(one))]
    assert np.mean(seen, axis=0) == pytest.approx(expected, abs=0.015)


def test_time_and_pauses_lower_the_energy():
    bqm = dimod.generators.ran_r(1, chip("pegasus:3"), seed=3)
    courses = [
        {"annealing_time": 0.01},
        {"anneal_schedule": [[0, 0], [0.003, 0.3], [2.003, 0.3], [2.01, 1]]},
        {"annealing_time": 2},
        {"anneal_schedule": [[0, 0], [2, 1]]},
    ]
    quick, paused, slow, spelt = (RotorSampler().sample(bqm, 32, seed=0, **own).record.energy.mean() for own in courses)
    assert max(paused, slow) < quick - 5 and slow == spelt


def test_each_block_of_reads_has_its_own_control_errors():
    bqm = dimod.BQM.from_ising(dict.fromkeys(range(200), 0), {})
    spreads = []
    for error in (0, 0.3):
        blocks = RotorSampler().sample(bqm, 64, 0.05, seed=0, control_error=error).record.sample.reshape(2, 32, -1)
        spreads.append(blocks.mean(axis=1))
    assert spreads[0].std() < 0.25 and spreads[1].std() > 0.5 and abs(np.corrcoef(spreads[1])[0, 1]) < 0.3


@pytest.mark.parametrize(
    "parameter",
    [
        "annealing_time=0",
        "annealing_time=long",
        "anneal_schedule=[[0,1],[5,0.4],[9,1]]",
        "anneal_schedule=[[0,0],[5,0.4],[5,1]]",
        "anneal_schedule=3",
        "machine=[]",
        "control_error=-1",
    ],
)
def test_bad_parameters(run, parameter):
    error = run("solve", SAMPLES / "widths.cnf", "--sampler", "rotor", "--param", parameter, code=2).stderr
    assert error.startswith(f"error: {parameter.partition('=')[0]} must be")


def test_a_time_limit_quenches_a_long_anneal_and_says_so(run):
    run("compile", SAMPLES / "widths.cnf", "-o", "m.json")
    result = run("sample", "m.json", "--sampler", "rotor", "--param", "annealing_time=1000000", "--timeout", 0.2)
    assert "quenched" in result.stderr and json.loads(result.stdout)["num_rows"] >= 32


def test_the_output_says_what_the_sampler_is(run):
    run("compile", SAMPLES / "widths.cnf", "--target", "zephyr:2", "-o", "m.json")
    assert "no guide to a machine's" in run("solve", "m.json", code=10).stderr
    assert "no guide" not in run("solve", SAMPLES / "widths.cnf", code=10).stderr
    rotor = ("--sampler", "rotor", "--param", "annealing_time=1")
    assert "simulation" in run("solve", "m.json", *rotor, "--report", "r.json", code=None).stderr
    assert json.loads(Path("r.json").read_text())["simulated"] is True
    own, second, first = (
        run("sample", "m.json", *rotor, *more).stdout
        for more in ([], ["--param", "machine=advantage2"], ["--param", "machine=advantage"])
    )
    assert own == second != first


@pytest.mark.parametrize("machine", SCHEDULES)
def test_the_curves_fit_the_published_schedules(data, machine):
    schedule = SCHEDULES[machine]
    s, *fields = np.loadtxt(data / "qpu" / f"schedule-{schedule.name}.csv", delimiter=",", skiprows=1).T
    assert (np.abs(np.subtract(schedule.at(s), fields))[:, s >= 0.1].max(axis=1) < [0.01, 0.04]).all()


def test_a_short_anneal_matches_a_real_advantage(data):
    problem = json.loads(gzip.decompress((data / "qpu" / "lanl-2.json.gz").read_bytes()))
    h = {term["id"]: term["coeff"] for term in problem["linear_terms"]}
    couplers = {(term["id_tail"], term["id_head"]): term["coeff"] for term in problem["quadratic_terms"]}
    rows = [line.split(",") for line in (data / "qpu" / "lanl-reads.csv").read_text().splitlines()]
    real = np.mean([float(energy) for *key, energy in rows if key == ["lanl-2", "0.5"]])
    ours = RotorSampler().sample_ising(h, couplers, num_reads=64, annealing_time=0.5, seed=0)
    assert ours.record.energy.mean() == pytest.approx(real, abs=25)
