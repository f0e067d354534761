"""`plan` on a D-Wave chip: the controls that it chooses by QPU time, and what `--budget` buys."""

import json
import re
import shlex
from pathlib import Path

import pytest
from oracles import SAMPLES, UNDECIDED

import sat2ising
from sat2ising.advice.plan import annealers, race
from sat2ising.advice.plan.candidate import Candidate

CHIP = ["--target", "pegasus:4"]
PROGRAMMING, READOUT_AND_DELAY = 0.015, (235 + 21) / 1e6  # the seconds that an ideal chip is taken to need


@pytest.fixture(autouse=True)
def _quick(monkeypatch):
    monkeypatch.setattr(race, "_MOST_READS", 128)
    monkeypatch.setattr(annealers, "_CLASSICAL_SECONDS", 0.2)


def succeed(monkeypatch, hits_in_64):
    """Replace the rotors by reads of which a given number in 64 succeed, depending on the candidate."""

    def sample(self, reads, seed, monitor):
        self.outcomes += [(int(read % 64 >= hits_in_64(self)), 0) for read in range(reads)]

    monkeypatch.setattr(Candidate, "sample", sample)
    monkeypatch.setattr(annealers, "_loops", lambda *_, **__: [])


@pytest.mark.parametrize("budget", [0.016, 0.02, 5])
def test_the_chance_is_that_of_the_reads_that_the_budget_pays_for(monkeypatch, budget):
    succeed(monkeypatch, lambda _: 1)
    plan = sat2ising.plan(UNDECIDED, target="pegasus:4", budget=budget)
    one_read = READOUT_AND_DELAY + plan["annealing_time"] / 1e6
    assert (
        plan["qpu_seconds"] == pytest.approx(PROGRAMMING + plan["reads"] * one_read) and plan["qpu_seconds"] <= budget
    )
    assert plan["chance"] == pytest.approx(1 - (63 / 64) ** (plan["reads"] * plan["copies"]))
    assert plan["qpu_seconds"] + one_read > budget or plan["chance_low"] > 0.999
    assert f"--reads {plan['reads']}" in " ".join(plan["recommended"])


def test_the_printed_command_is_whole_and_finds_a_solution(run):
    text = run("plan", UNDECIDED, *CHIP, "--budget", 0.02).stdout
    command = shlex.split(text.splitlines()[-1])[1:]
    assert {"--reads", "--copies", "--sampler"} <= set(command) and "chance" in text
    run(*command, "--report", "r.json", code=10)
    assert json.loads(Path("r.json").read_text())["qpu_seconds_to_solution"] <= 0.02


def test_nothing_is_tried_that_the_recipe_beats(monkeypatch):
    succeed(monkeypatch, lambda one: 5)
    tried = {word for one in sat2ising.plan(UNDECIDED, target="pegasus:4")["candidates"] for word in one["options"]}
    assert "success" in tried and not tried & {"gap", "--chains", "--tie-break", "--anneal"}


@pytest.mark.parametrize(("hits_at_100", "chosen"), [(30, 100), (1, 20)])
def test_a_longer_anneal_is_chosen_only_if_it_saves_qpu_time(monkeypatch, hits_at_100, chosen):
    succeed(monkeypatch, lambda one: hits_at_100 if one.microseconds >= 100 else 1)
    plan = sat2ising.plan(UNDECIDED, target="pegasus:2")
    assert plan["annealing_time"] == chosen and ("annealing_time=100" in plan["recommended"]) == (chosen == 100)


def test_a_formula_that_does_not_fit_gets_the_calls_that_the_budget_pays_for():
    plan = sat2ising.plan(SAMPLES / "random20.cnf", target="pegasus:2", budget=0.5)
    calls = int(plan["recommended"][plan["recommended"].index("--max-calls") + 1])
    one_call = PROGRAMMING + plan["reads"] * (READOUT_AND_DELAY + 20e-6)
    assert calls * one_call <= 0.5 < (calls + 1) * one_call and plan["chance"] is None


def test_a_budget_that_buys_no_read_names_one_that_does(run):
    message = run("plan", UNDECIDED, *CHIP, "--budget", 0.001, code=None).stderr
    least = re.search(r"take ([\d.]+) s", message)[1]
    assert json.loads(run("plan", UNDECIDED, *CHIP, "--budget", least, "--json").stdout)["reads"] == 1


@pytest.mark.parametrize("target", [None, "complete:30"])
def test_only_a_d_wave_has_a_price(target):
    with pytest.raises(sat2ising.Sat2IsingError, match="needs a D-Wave chip"):
        sat2ising.plan(UNDECIDED, target=target, budget=1)


def test_without_a_simulated_success_a_budget_buys_only_a_pilot():
    plan = sat2ising.plan(SAMPLES / "random20.cnf", target="pegasus:16", budget=60, timeout=1e-6)
    assert plan["chance"] is None and plan["reads"] <= 500 and plan["qpu_seconds"] < 0.5
