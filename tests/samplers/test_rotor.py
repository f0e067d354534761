import gzip
import json
from contextlib import nullcontext
from pathlib import Path
from types import SimpleNamespace

import dimod
import dimod.testing
import numpy as np
import pytest
from chips import chip
from oracles import SAMPLES, UNDECIDED

import sat2ising
from sat2ising.core.quadratic import from_bqm
from sat2ising.machines.schedules import SCHEDULES
from sat2ising.samplers.rotor import RotorSampler, annealer, course
from sat2ising.samplers.rotor.dynamics import FITTED
from sat2ising.samplers.rotor.parameters import RotorParameters
from sat2ising.samplers.rotor.sweeps import ONE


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


@pytest.mark.parametrize(
    "machine, offsets", [("advantage", (0, 0, 0)), ("advantage6", (0.03, 0, -0.02)), ("advantage2", (0, 0.03, 0))]
)
def test_a_pause_reaches_boltzmanns_distribution(machine, offsets):
    """Three rotors in a row are compared with quadrature."""
    h, left, right, s = (0.1, -0.25, 1.5), 0.3, -0.4, 0.35
    ising = from_bqm(dimod.BQM.from_ising(dict(enumerate(h)), {(0, 1): left, (1, 2): right}), range(3))
    job = annealer._Annealing(
        annealer.Programme(ising, np.array(offsets, float)),
        RotorParameters(machine=machine, control_error=0),
        FITTED._replace(bias_gain=0.8, warmth=1.2),
    )
    rng = np.random.default_rng(0)
    rotors, steps, seen = job.rotors(ising, None, rng), job.course.steps_at(np.array([s]), np.array([60])), []
    for _ in range(900):
        job.sweep(rotors, steps, rng)
        x, y, z = rotors.cosines[job.ranks] / ONE
        seen.append([value.mean() for value in (x, y, z, x * y, x * z, rotors.sines[job.ranks[0]] / ONE)])

    schedule = SCHEDULES[machine]
    transverse, own_problem = schedule.at(schedule.shifted(np.full(3, s), np.array(offsets)))
    problem = schedule.at(s)[1]
    angles = np.meshgrid(*[(np.arange(60) + 0.5) * np.pi / 60] * 3)
    x, y, z = np.cos(angles)
    a, b, c = (value * np.sqrt(own / problem) for value, own in zip((x, y, z), own_problem))
    terms = 0.8 * (h[0] * a + h[1] * b + h[2] * c) + left * a * b + right * b * c
    energy = problem / 2 * terms - np.tensordot(transverse, np.sin(angles), 1) / 2
    weights = np.exp(-energy / schedule.thermal_energy / 1.2)
    expected = [np.average(value, weights=weights) for value in (x, y, z, x * y, x * z, np.sin(angles[0]))]
    assert np.mean(seen, axis=0) == pytest.approx(expected, abs=0.012)


@pytest.mark.parametrize("sign, size", [(1, 1), (-1, 1), (1, 1e6), (-1, 40)])
def test_a_field_that_adds_up_from_hundreds_of_couplers_does_not_overflow(sign, size):
    h = dict.fromkeys(range(1, 600), 4 * size) | {0: -4 * sign * size}
    couplers = {(0, leaf): sign * size for leaf in range(1, 600)}
    reads = RotorSampler().sample_ising(h, couplers, num_reads=32, annealing_time=1, seed=0)
    assert all(dict(read) == dict.fromkeys(h, -1) | {0: sign} for read in reads.samples())


def test_leaving_out_the_early_sweeps_changes_no_mean_energy(monkeypatch):
    bqm = dimod.generators.ran_r(7, chip("pegasus:2"), seed=3)
    bqm.scale(1 / 20)
    settings = {"num_reads": 1024, "annealing_time": 10, "control_error": 0, "seed": 0}
    short = RotorSampler().sample(bqm, **settings).record.energy
    monkeypatch.setattr(course, "_SETTLING_SWEEPS", np.inf)
    whole = RotorSampler().sample(bqm, **settings).record.energy
    assert not np.array_equal(short, whole) and short.mean() == pytest.approx(whole.mean(), abs=whole.std() / 6)


def test_time_and_pauses_lower_the_energy():
    bqm = dimod.generators.ran_r(1, chip("pegasus:3"), seed=3)
    courses = [
        {"annealing_time": 0.01},
        {"anneal_schedule": [[0, 0], [0.003, 0.3], [2.003, 0.3], [2.01, 1]], "within_limits": False},
        {"annealing_time": 2},
        {"anneal_schedule": [[0, 0], [2, 1]]},
    ]
    quick, paused, slow, spelt = (RotorSampler().sample(bqm, 32, seed=0, **own).record.energy.mean() for own in courses)
    assert max(paused, slow) < quick - 5 and slow == spelt


def test_each_block_of_reads_has_its_own_errors_on_the_couplers():
    bqm = dimod.BQM.from_ising({}, {(2 * pair, 2 * pair + 1): 0 for pair in range(200)})
    agreements = []
    for error in (0, 0.3):
        blocks = RotorSampler().sample(bqm, 64, 0.5, seed=0, control_error=error).record.sample.reshape(2, 32, -1)
        agreements.append((blocks[:, :, ::2] * blocks[:, :, 1::2]).mean(axis=1))
    assert agreements[0].std() < 0.25 and agreements[1].std() > 0.3 and abs(np.corrcoef(agreements[1])[0, 1]) < 0.3


def test_advancing_free_qubits_finds_a_ground_state_that_a_plain_anneal_misses():
    """This is the model of Dickson and others: a ring of eight qubits, each with a qubit outside it.

    The outer qubits are free in the 256 first excited states. A real machine finds the ground state in 0.075 of its
    reads, and in 0.998 of them when those qubits are advanced by 0.045.
    """
    h = {inner: -1 if inner % 4 else 0 for inner in range(8)} | dict.fromkeys(range(8, 16), 1)
    couplers = {(inner, other): -1 for inner in range(8) for other in ((inner + 1) % 8, inner + 8)}
    shares = []
    for advance in (0, 0.045):
        reads = RotorSampler().sample_ising(h, couplers, seed=0, anneal_offsets=[0] * 8 + [advance] * 8)
        shares.append(np.mean(reads.record.energy == -18))
    assert shares[0] < 0.2 and shares[1] > 0.8


def reversed_to(s):
    return [[0, 1], [1, s], [3, s], [4, 1]]


def test_a_reverse_anneal_keeps_its_start_until_it_goes_back_far_enough():
    bqm = dimod.generators.ran_r(1, chip("pegasus:2"), seed=1)
    start = dict.fromkeys(bqm.variables, 1)
    shallow, deep = (
        RotorSampler().sample(bqm, 32, anneal_schedule=reversed_to(s), initial_state=start, seed=0) for s in (0.95, 0.3)
    )
    assert (shallow.record.sample == 1).all() and deep.record.energy.mean() < bqm.energy(start) - 20


def test_without_reinitializing_each_read_goes_on_from_the_last():
    bqm = dimod.generators.ran_r(1, chip("pegasus:2"), seed=1)
    settings = {"anneal_schedule": reversed_to(0.62), "initial_state": dict.fromkeys(bqm.variables, 1), "seed": 0}
    fresh, chained = (RotorSampler().sample(bqm, 32, reinitialize_state=flag, **settings) for flag in (True, False))
    changes = [(one.record.sample[1:] != one.record.sample[:-1]).mean() for one in (fresh, chained)]
    assert changes[1] < changes[0] / 2


def test_spin_reversals_change_no_energy_and_keep_a_reverse_anneals_start():
    bqm = dimod.generators.ran_r(1, 9, seed=1)
    reads = RotorSampler().sample(bqm, 50, 1, seed=0, num_spin_reversal_transforms=4)
    assert len(reads) == 50 and reads.first.energy == dimod.ExactSolver().sample(bqm).first.energy
    start = {spin: 1 if spin % 3 else -1 for spin in bqm.variables}
    held = RotorSampler().sample(
        bqm, 8, anneal_schedule=reversed_to(0.99), initial_state=start, num_spin_reversal_transforms=4
    )
    assert all(dict(sample) == start for sample in held.samples())


def test_it_refuses_the_schedules_that_ocean_refuses():
    from dwave.system import DWaveSampler

    solver = SimpleNamespace(properties={"annealing_time_range": [0.5, 2000], "max_anneal_schedule_points": 12})
    solver.parameters = {"anneal_schedule": []}
    rng, verdicts = np.random.default_rng(0), []
    for _ in range(300):
        count = rng.integers(2, 15)
        times = np.append(0, np.cumsum(rng.choice([0.02, 0.5, 3, 700], count - 1, p=[0.1, 0.4, 0.4, 0.1])))
        schedule = np.column_stack([times, [0, *np.sort(rng.random(count - 2)), 1]]).tolist()
        try:
            DWaveSampler.validate_anneal_schedule(solver, schedule)
            is_valid = True
        except ValueError:
            is_valid = False
        with nullcontext() if is_valid else pytest.raises(sat2ising.Sat2IsingError, match="anneal_schedule must be"):
            RotorSampler().sample(dimod.BQM("SPIN"), 1, anneal_schedule=schedule)
        verdicts.append(is_valid)
    assert 50 < sum(verdicts) < 250


def test_a_refusal_names_the_way_around_it(run):
    command = ["solve", UNDECIDED, "--target", "pegasus:3", "--sampler", "rotor", "--reads", 32]
    command += ["--param", "annealing_time=0.1"]
    assert "within_limits=false" in run(*command, code=2).stderr
    assert "32 reads by the sampler rotor" in run(*command, "--param", "within_limits=false", code=None).stderr


@pytest.mark.parametrize(
    "parameter",
    [
        "annealing_time=0",
        "annealing_time=long",
        "anneal_schedule=[[0,0],[0.1,1]]",
        "anneal_offsets=[1,2]",
        'anneal_offsets={"1":0.9}',
        'anneal_offsets={"999":0.1}',
        "num_spin_reversal_transforms=-1",
        "anneal_schedule=[[0,0],[5,0.4],[5,1]]",
        "anneal_schedule=3",
        "machine=[]",
        "control_error=-1",
    ],
)
def test_bad_parameters(run, parameter):
    error = run("solve", UNDECIDED, "--sampler", "rotor", "--param", parameter, code=2).stderr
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
