"""The QPU time to solution: what a user would pay, against the arithmetic done by hand."""

import json
import math
from pathlib import Path

import dimod
import pytest
from chips import properties_file
from oracles import SAMPLES

import sat2ising
from sat2ising.core.samples import QpuTime

ADDER = SAMPLES / "adder.cnf"
ROTOR = {"optimize": "success", "sampler": "rotor", "reads": 32}


def reads_for_99(success, copies=1):
    return 1 if success >= 0.99 else math.ceil(math.log(0.01) / math.log(1 - success) / copies)


@pytest.mark.parametrize("copies", [1, 3])
def test_the_rotors_are_priced_with_programming_readout_delay_and_copies(copies):
    schedule = [[0, 0], [0.5, 0.5], [1, 1]]
    options = {"target": "pegasus:10", "copies": copies, "params": {"anneal_schedule": schedule}}
    figures = sat2ising.solve(SAMPLES / "random20.cnf", **ROTOR | options).figures
    assert 0 < figures["success"] < 0.99 and figures["simulated"] and figures["qpu_access_seconds"] is None
    expected = 0.015 + reads_for_99(figures["success"], copies) * (1 + 235 + 21) / 1e6
    assert figures["qpu_seconds_to_solution"] == pytest.approx(expected)


def test_a_properties_file_brings_its_own_timing_and_a_file_of_samples_keeps_it(run):
    timing = {"typical_programming_time": 9000, "qpu_delay_time_per_sample": 10}
    properties_file("pegasus", 4, problem_timing_data=timing | {"readout_time_model_parameters": [0, 100]})
    options = ["--optimize", "success", "--target", "chip.json.gz", "--param", "annealing_time=2", "--reads", 32]
    run("solve", ADDER, *options, "--sampler", "rotor", "--report", "r.json", code=10)
    assert json.loads(Path("r.json").read_text())["qpu_seconds_per_read"] == pytest.approx(112e-6)
    model = sat2ising.compile(ADDER, optimize="success", target="chip.json.gz")
    samples = sat2ising.sample(model, sampler="rotor", reads=32, params={"annealing_time": 2})
    figures = sat2ising.decode(model, dimod.SampleSet.from_serializable(samples.to_serializable())).figures
    assert figures["qpu_seconds_to_solution"] == pytest.approx(0.009 + reads_for_99(figures["success"]) * 112e-6)


def test_a_real_answer_is_priced_by_the_solvers_own_account():
    model = sat2ising.compile([[1], [2]], target="pegasus:2")
    timing = {"qpu_access_time": 18_000, "qpu_programming_time": 8_000}
    rows = ([[1, 1], [1, -1]], model.labels.tolist())
    samples = dimod.SampleSet.from_samples_bqm(rows, model.to_bqm(), num_occurrences=[10, 90], info={"timing": timing})
    figures = sat2ising.decode(model, samples).figures
    assert figures["qpu_seconds_to_solution"] == pytest.approx(0.008 + reads_for_99(0.1) * 100e-6)


def test_many_reads_take_several_submissions():
    price = QpuTime.within_usual_limits(0.015, 0.001)
    assert price.most_reads == 985 and price.seconds(2000) == pytest.approx(2 + 3 * 0.015)


def test_other_samplers_and_models_without_a_chip_have_no_price():
    for options in ({"sampler": "neal", "target": "pegasus:3"}, {"params": {"annealing_time": 0.1}}):
        assert sat2ising.solve(ADDER, **ROTOR | options).figures.get("qpu_seconds_to_solution") is None


def test_a_hybrid_run_pays_for_each_call():
    options = {"hybrid": True, "target": "pegasus:4", "params": {"annealing_time": 1}, "max_calls": 200}
    figures = sat2ising.solve(SAMPLES / "random20.cnf", sampler="rotor", **options).figures
    assert 0.015 * figures["calls"] < figures["qpu_seconds_to_solution"] < 0.03 * figures["calls"]


def test_bench_summarises_and_draws_it(run):
    grid = ["--param", "annealing_time=0.5", "--param", "annealing_time=2", "--sampler", "rotor", "--reads", 32]
    result = run("bench", ADDER, "--optimize", "success", "--target", "pegasus:3", *grid, "-o", "rows.csv")
    assert "QPU time to solution" in result.output and "QPU times are simulated" in result.output
    groups = json.loads(run("stats", "rows.csv", "--json").stdout)
    assert all(0.015 < group["median_qpu_time_to_solution"][0] < 0.03 for group in groups)
    labels = [axes.get_ylabel() + axes.get_xlabel() + axes.get_title() for axes in sat2ising.draw("rows.csv").axes]
    assert "anneal time" in labels[0]
    assert "QPU time" in sat2ising.draw("rows.csv", panel="qpu-time").axes[0].get_ylabel()
