"""`--anneal tuned`: the controls that it chooses, the limits that they keep, and what they gain under the rotors."""

import json
import random
from pathlib import Path

import dwave.system
import numpy as np
import pytest
from oracles import UNDECIDED, random_3sat
from paid import LateQpu, calls

import sat2ising

SHORT = {"annealing_time": 2}


@pytest.fixture(scope="module")
def model():
    return sat2ising.compile(UNDECIDED, target="pegasus:4")


def figures(model, anneal="tuned", reads=32, **params):
    return sat2ising.solve(model, sampler="rotor", anneal=anneal, reads=reads, params=params).figures


def auxiliary_qubits(model):
    return {qubit for spin, chain in model.embedding.items() if spin > model.formula.num_variables for qubit in chain}


def advanced_qubits(offsets):
    return {int(qubit) for qubit, offset in offsets.items() if offset}


def assert_a_solver_takes(schedule, microseconds, shortest=0.5, points=12):
    times, s = np.array(schedule).T
    assert schedule[0] == [0, 0] and schedule[-1] == [microseconds, 1] and len(schedule) <= points
    assert (np.diff(times) > 0).all() and (np.diff(s) > 0).all()
    assert (np.diff(s) / np.diff(times)).max() <= (1 if len(schedule) == 2 else 0.5) / shortest


def test_the_default_is_linear_for_the_largest_gap(model):
    found = sat2ising.solve(model, sampler="rotor", reads=32, params=SHORT).figures
    assert found["anneal_schedule"] == [[0, 0], [2, 1]] and found["anneal_offsets"] is None


def test_most_of_the_time_goes_into_a_narrow_window_and_only_auxiliaries_advance(model):
    found = figures(model, **SHORT)
    assert_a_solver_takes(found["anneal_schedule"], 2)
    durations, rises = np.diff(found["anneal_schedule"], axis=0).T
    assert durations.max() > 1 and rises[durations.argmax()] < 0.35
    assert advanced_qubits(found["anneal_offsets"]) == auxiliary_qubits(model)
    assert min(found["anneal_offsets"].values()) == 0


def test_the_controls_do_not_depend_on_the_seed_or_the_reads(model):
    first = figures(model, **SHORT)
    second = sat2ising.solve(model, sampler="rotor", anneal="tuned", reads=64, seed=5, params=SHORT).figures
    assert all(first[key] == second[key] for key in ("anneal_schedule", "anneal_offsets"))


@pytest.mark.parametrize("optimize", ["gap", "success"])
def test_it_succeeds_more_often_in_the_same_time(optimize):
    model = sat2ising.compile(random_3sat(0, 20, 84), target="pegasus:6", optimize=optimize)
    linear, tuned = (figures(model, anneal, 128, annealing_time=4)["success"] for anneal in ("linear", "tuned"))
    assert tuned > linear + 0.1


def test_the_users_own_parameters_win(model):
    schedule = [[0, 0], [1, 0.5], [2, 1]]
    with_schedule = figures(model, anneal_schedule=schedule)
    assert with_schedule["anneal_schedule"] == schedule and with_schedule["anneal_offsets"]
    qubit = str(model.labels[0])
    with_offsets = figures(model, anneal_offsets={qubit: -0.02}, **SHORT)
    assert advanced_qubits(with_offsets["anneal_offsets"]) == {int(qubit)} and len(with_offsets["anneal_schedule"]) > 2


def test_every_copy_gets_its_offsets(model):
    copies = sat2ising.compile(UNDECIDED, target="pegasus:4", copies=3)
    found = figures(copies, num_spin_reversal_transforms=2, **SHORT)
    assert len(advanced_qubits(found["anneal_offsets"])) >= 3 * len(UNDECIDED.read_text().splitlines()[2:]) - 3
    assert found["reads"] == 3 * 32


@pytest.mark.parametrize("seed", range(8))
def test_the_dwave_format_keeps_within_any_solvers_limits(run, seed):
    rng = random.Random(seed)
    properties = dict(LateQpu().properties)
    shortest, points = rng.choice([0.5, 1, 5]), rng.choice([2, 4, 12])
    ranges = [[-rng.random() / 10, rng.random() / 10] for _ in range(properties["num_qubits"])]
    limits = {"annealing_time_range": [shortest, 500], "max_anneal_schedule_points": points}
    Path("chip.json").write_text(json.dumps(properties | limits | {"anneal_offset_ranges": ranges}))
    microseconds = rng.choice([shortest, 7.3, 500])
    controls = ["--anneal", "tuned", "--param", f"annealing_time={microseconds}"]
    written = run("compile", UNDECIDED, "--target", "chip.json", "--format", "dwave", *controls).stdout
    params = json.loads(written)["params"]
    assert "annealing_time" not in params
    assert_a_solver_takes(params["anneal_schedule"], microseconds, shortest, points)
    assert any(params["anneal_offsets"])
    assert all(low <= offset <= high for offset, (low, high) in zip(params["anneal_offsets"], ranges, strict=True))


def test_each_submission_to_a_qpu_has_the_same_controls(run, monkeypatch):
    monkeypatch.setattr(dwave.system, "DWaveSampler", LateQpu)
    options = ["--optimize", "gap", "--anneal", "tuned", "--param", "num_spin_reversal_transforms=2", "--reads", 20]
    run("solve", UNDECIDED, "--sampler", "qpu", *options, "--report", "r.json", code=10)
    first, second = calls()
    report = json.loads(Path("r.json").read_text())
    assert first["anneal_schedule"] == second["anneal_schedule"] == report["anneal_schedule"]
    assert first["anneal_offsets"] == second["anneal_offsets"] and "annealing_time" not in first
    advanced = {qubit for qubit, offset in enumerate(first["anneal_offsets"]) if offset}
    assert advanced and advanced == advanced_qubits(report["anneal_offsets"])


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["solve", "--sampler", "neal"], "--anneal"),
        (["compile", "--target", "pegasus:4"], "--anneal"),
        (["solve", "--sampler", "rotor", "--target", "pegasus:4", "--param", "annealing_time=0.1"], "from 0.5 to 2000"),
    ],
)
def test_it_is_refused_where_it_cannot_apply(run, arguments, message):
    result = run(arguments[0], UNDECIDED, *arguments[1:], "--anneal", "tuned", code=None)
    assert result.exit_code in (1, 2) and message in result.stderr.splitlines()[-1]
