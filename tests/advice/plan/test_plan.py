import json
import os
import re
import shlex
import signal
import subprocess
import sys
import threading
import time
from pathlib import Path

import pytest
from oracles import SAMPLES, UNDECIDED, random_3sat

import sat2ising
from sat2ising.advice.plan import annealers, candidate, classical, race, trial
from sat2ising.advice.plan.candidate import Candidate
from sat2ising.advice.plan.classical import Attempt, best_of
from sat2ising.solving import choices

WIDTHS = SAMPLES / "widths.cnf"
COPIES = ["--copies", "max"]
# No simplification decides this one, so every candidate has qubits.
OPEN = "p cnf 5 8\n1 2 3 0\n-1 -2 4 0\n2 -3 -5 0\n-2 3 5 0\n1 -4 -5 0\n-1 -3 5 0\n3 4 -5 0\n-1 2 -4 0\n"
MODEL = sat2ising.compile([[1, 2]])


@pytest.fixture(autouse=True)
def _quick(monkeypatch):
    monkeypatch.setattr(race, "_MOST_READS", 128)
    monkeypatch.setattr(annealers, "_CLASSICAL_SECONDS", 0.2)
    monkeypatch.setattr(classical, "SECONDS", 0.4)


def planned(run, *arguments):
    return json.loads(run("plan", *arguments, "--json").stdout)


def with_reads(*falsified, **changes):
    return Candidate(changes, MODEL, outcomes=[(broken, 0) for broken, times in falsified for _ in range(times)])


def test_the_figures_are_those_of_the_command_that_it_recommends(run):
    plan = planned(run, UNDECIDED, "--target", "pegasus:4", "--seed", 3)
    chosen = next(one for one in plan["candidates"] if [*one["options"], *COPIES] == plan["recommended"])
    assert plan["simulated"] and plan["recommended"][:2] == ["--seed", "3"] and plan["qpu_seconds_for_99"] > 0.01
    assert (1 - chosen["success"]) ** plan["reads_for_99"] <= 0.01
    for one in plan["candidates"]:
        rehearsal = ["--target", "pegasus:4", *one["options"], "--sampler", "rotor", "--report", "r.json"]
        run("solve", UNDECIDED, *rehearsal, code=10)
        report = json.loads(Path("r.json").read_text())
        assert report["qubits"] == one["qubits"] and report["certified_gap"] == one["certified_gap"]
        if one["reads"]:
            assert abs(report["success"] - one["success"]) < 0.2
    assert sat2ising.plan(UNDECIDED, target="pegasus:4", seed=3) == plan


@pytest.mark.parametrize("name", ["it's $HOME; a.cnf", "two\nlines.cnf", "-x.cnf"])
def test_the_last_line_can_be_pasted(run, name):
    Path(name).write_bytes(WIDTHS.read_bytes())
    line = run("plan", "--", name).stdout.splitlines()[-1]
    words = subprocess.run(["bash", "-c", f"printf '%s\\0' {line}"], capture_output=True, text=True).stdout.split("\0")
    run(*words[1:-1], code=10)


def test_what_does_not_fit_goes_to_hybrid(run):
    text = run("plan", SAMPLES / "random20.cnf", "--target", "pegasus:2").stdout
    assert "Nothing that was tried fits" in text and "--hybrid" in shlex.split(text.splitlines()[-1])


def test_so_does_a_gap_below_the_control_errors():
    clauses = [[1, 2, 3], [-1, 2], [1, -2], [-1, -3], [3, -2], [2, 3], [-3]]
    plan = sat2ising.plan(clauses, weights=[5000, 4000, 3000, 1, 2500, 3500, 4200], target="complete:30")
    assert "--hybrid" in plan["recommended"] and "control errors" in plan["reasons"][0]
    assert all(one["gap_over_errors"] < 1 for one in plan["candidates"])


def test_without_a_success_it_says_so_and_gives_no_reads():
    plan = sat2ising.plan(SAMPLES / "pigeons.cnf", target="complete:200")
    assert "below what the reads can show" in plan["reasons"][0] and plan["reads_for_99"] is None
    assert min(one["mean_falsified"] for one in plan["candidates"] if one["reads"]) >= 1


def test_noise_wins_nothing():
    assert not with_reads((0, 30), (1, 34)).beats(with_reads((0, 22), (1, 42)))
    assert not with_reads((0, 2), (1, 62)).beats(with_reads((1, 63), (2, 1)))
    assert with_reads((0, 40), (1, 24)).beats(with_reads((0, 10), (1, 54)))
    assert with_reads((1, 40), (2, 24)).beats(with_reads((2, 30), (3, 34)))
    assert not with_reads((1, 64)).beats(with_reads((0, 3), (5, 61)))


@pytest.mark.parametrize(("again", "is_lost"), [(60, False), (20, True)])
def test_a_lead_that_is_lost_on_another_embedding_is_reported(monkeypatch, again, is_lost):
    def sample(self, reads, seed, monitor):
        hits = 20 if "presolve" not in self.changes else again if seed else 60
        self.outcomes += [(int(read % 64 >= hits), 0) for read in range(reads)]

    monkeypatch.setattr(Candidate, "sample", sample)
    monkeypatch.setattr(annealers, "_is_left_alone", lambda *_: False)
    to_eliminate = [[21, 1], [-21, 3, 4]]  # so that presolve gives another model
    plan = sat2ising.plan(random_3sat(0, 20, 84) + to_eliminate, target="pegasus:8")
    assert plan["recommended"] == ["--optimize", "success", "--presolve", *COPIES]
    assert any("lost its lead" in reason for reason in plan["reasons"]) == is_lost


@pytest.mark.parametrize("target", [[], ["--target", "pegasus:4"]])
def test_a_refuted_formula_gets_the_command_that_proves_it(run, target):
    Path("f.wcnf").write_text("h 1 2 0\nh 1 -2 0\nh -1 3 0\nh -1 -3 0\n3 4 0\n")
    plan = planned(run, "f.wcnf", *target)
    assert "unsatisfiable" in plan["reasons"][0] and not any("cost" in reason for reason in plan["reasons"])
    run("solve", "f.wcnf", *target, *plan["recommended"], code=20)


@pytest.mark.parametrize("target", [None, "pegasus:2"])
def test_it_starts_no_presolve_that_the_time_cannot_hold(monkeypatch, target):
    monkeypatch.setattr(choices, "_TO_SIMPLIFY", 1000)
    plan = sat2ising.plan(SAMPLES / "random20.cnf", target=target, timeout=600)
    assert {one["remark"] for one in plan["candidates"] if "--presolve" in one["options"]} == {trial.TOO_LARGE}
    assert not plan["is_complete"] and ("--hybrid" in plan["recommended"] or not target)


def test_whole_numbers_try_the_default_and_get_no_hint(run):
    plan = planned(run, SAMPLES / "random20.cnf", "--target", "pegasus:6", "--integer")
    assert plan["recommended"][0] == "--integer" and "--optimize" not in plan["recommended"]
    assert "success" not in run("compile", WIDTHS, "--target", "pegasus:4", "--integer").stderr


def test_a_classical_run_wins_by_its_answer_and_then_by_a_clear_lead():
    def attempt(cost, seconds, **changes):
        return Attempt(changes, {"cost": cost}, seconds, (0, cost))

    assert best_of([attempt(9, 0.01), attempt(8, 0.1, hybrid=True)]).changes
    assert not best_of([attempt(8, 0.12), attempt(8, 0.1, hybrid=True)]).changes
    assert best_of([attempt(8, 5), attempt(8, 0.1, hybrid=True)]).changes


def test_a_formula_without_a_solution_goes_to_maxsat(run):
    plan = planned(run, SAMPLES / "pigeons.cnf")
    assert "--maxsat" in plan["recommended"]
    assert "o 1\n" in run("solve", SAMPLES / "pigeons.cnf", *plan["recommended"], code=None).stdout


def test_ctrl_c_gives_what_it_has(run, monkeypatch):
    built = []

    def build(*arguments):
        if built:
            os.kill(os.getpid(), signal.SIGINT)
        built.append(original(*arguments))
        return built[-1]

    original = candidate.build
    monkeypatch.setattr(candidate, "build", build)
    Path("open.cnf").write_text(OPEN)
    plan = planned(run, "open.cnf", "--target", "pegasus:4")
    assert not plan["is_complete"] and plan["recommended"] == ["--optimize", "success", *COPIES]
    assert [bool(one["reads"]) for one in plan["candidates"]][:2] == [True, False]


@pytest.mark.parametrize("target", [None, "pegasus:4"])
def test_no_time_is_no_verdict(target):
    plan = sat2ising.plan(SAMPLES / "random20.cnf", target=target, timeout=1e-9)
    assert not plan["is_complete"] and "most files" in plan["reasons"][0]


@pytest.mark.parametrize("hits", [(40, 41, 39), (41, 40, 42), (64, 64, 64), (0, 1, 0)], ids=str)
def test_no_row_of_the_table_is_better_than_the_one_recommended(monkeypatch, hits):
    def sample(self, reads, seed, monitor):
        self.outcomes += [(int(read % 64 >= hits[len(self.changes) % 3]), 0) for read in range(reads)]

    monkeypatch.setattr(Candidate, "sample", sample)
    monkeypatch.setattr(annealers, "_loops", lambda *_, **__: [])
    plan = sat2ising.plan(OPEN, target="pegasus:4")
    chosen = next(one for one in plan["candidates"] if [*one["options"], *COPIES] == plan["recommended"])
    assert chosen["success"] == max(one["success"] or 0 for one in plan["candidates"])
    assert len(set(hits)) > 1 or chosen["options"] == ["--optimize", "success"]


def test_the_copies_of_the_table_are_in_the_command(run):
    text = run("plan", UNDECIDED, "--target", "pegasus:4").stdout
    promised = int(text.partition("--copies max places about ")[2].partition(",")[0])
    run(*shlex.split(text.splitlines()[-1])[1:], "--report", "r.json", code=10)
    assert 2 <= promised <= 2 * json.loads(Path("r.json").read_text())["copies"]
    assert "--copies" not in run("plan", WIDTHS, "--target", "complete:99").stdout


@pytest.mark.parametrize("has_time_for_loops", [True, False])
def test_reads_that_are_far_from_a_good_cost_are_not_recommended(run, monkeypatch, has_time_for_loops):
    monkeypatch.setattr(Candidate, "sample", lambda self, reads, *_: self.outcomes.extend([(0, 9)] * reads))
    if not has_time_for_loops:
        monkeypatch.setattr(annealers, "_loops", lambda *_, **__: [])
    monkeypatch.setattr(annealers, "_HYBRID_CALLS", 20)
    plan = planned(run, SAMPLES / "cover.wcnf", "--target", "pegasus:3")
    assert "--hybrid" in plan["recommended"] and plan["reads_for_99"] is None
    assert has_time_for_loops == ("reached the cost 5, and the best read had 9" in plan["reasons"][-1])
    assert (
        "o 5\n" in run("solve", SAMPLES / "cover.wcnf", "--target", "pegasus:3", *plan["recommended"], code=10).stdout
    )


@pytest.mark.parametrize(
    ("module", "stage", "target"),
    [
        (classical, "measured", None),
        (classical, "as_maxsat", None),
        (candidate, "build", "pegasus:3"),
        (candidate, "sample_batches", "complete:99"),
        (annealers, "reduce", "complete:99"),
    ],
)
def test_a_stage_that_never_looks_at_the_clock_is_ended(monkeypatch, module, stage, target):
    ended = threading.Event()

    def endless(*_):
        try:
            while True:
                time.sleep(0.001)
        finally:
            ended.set()

    monkeypatch.setattr(module, stage, endless)
    monkeypatch.setattr(trial.Trial, "_ends_in_time", after_expiry_at(endless))
    plan = sat2ising.plan(SAMPLES / "pigeons.cnf", target=target, timeout=600)
    assert not plan["is_complete"] and plan["recommended"] and ended.wait(30)


def after_expiry_at(function):
    """Return a way to wait under which the plan's time runs out just when a trial has entered this function."""
    wait = trial.Trial._ends_in_time

    def waiting(self, outcome, thread, patience):
        while not outcome.done():
            frame = sys._current_frames().get(thread.ident)
            if frame and frame.f_code is function.__code__:
                self.plan.deadline = time.monotonic()
                break
            time.sleep(0.005)
        return wait(self, outcome, thread, patience)

    return waiting


def test_a_run_that_overruns_its_share_leaves_time_for_the_others(monkeypatch):
    def measured(formula, options, *rest):
        while options.hybrid and options.presolve:
            time.sleep(0.001)
        return original(formula, options, *rest)

    original = classical.measured
    monkeypatch.setattr(classical, "measured", measured)
    monkeypatch.setattr(classical, "_OVERRUN", 0.005)
    plan = sat2ising.plan(WIDTHS, timeout=600)
    statuses = {" ".join(one["options"]): one["status"] for one in plan["candidates"]}
    assert statuses.pop("--hybrid --presolve") is statuses.pop("--hybrid --presolve --propagate") is None
    assert set(statuses.values()) == {"SATISFIABLE"}
    assert not plan["is_complete"]


def test_it_chooses_the_options_itself():
    with pytest.raises(sat2ising.Sat2IsingError, match="takes no --sampler"):
        sat2ising.plan(WIDTHS, sampler="qpu")
    with pytest.raises(sat2ising.Sat2IsingError, match="not a compiled model"):
        sat2ising.plan(MODEL)


@pytest.mark.parametrize(
    ("file", "options", "hint"),
    [
        ("pigeons.cnf", [], "--timeout"),
        ("pigeons.cnf", ["--optimize", "gap", "--timeout", 0.2], "--hybrid --presolve"),
        ("pigeons.cnf", ["--target", "pegasus:4", "--sampler", "steepest"], "--optimize success"),
        ("pigeons.cnf", ["--hybrid", "--max-calls", 2], "--presolve too"),
        (
            "pigeons.cnf",
            ["--maxsat", "--sampler", "steepest"],
            "not proved optimal; try solve --maxsat --hybrid",
        ),
        ("pigeons.cnf", ["--encoding", "choi", "--sampler", "steepest"], "without --encoding"),
    ],
)
def test_the_hint_fits_the_case(run, without_exact, file, options, hint):
    assert hint in run("solve", SAMPLES / file, *options, code=None).stderr.splitlines()[-1]


def test_the_hint_for_a_model_names_the_formula(run):
    run("compile", SAMPLES / "pigeons.cnf", "-o", "m.json")
    assert "from the formula, not the model" in run("solve", "m.json", "--timeout", 0.2).stderr


def test_solve_gives_its_success(run):
    said = run("solve", WIDTHS, "--sampler", "random", "--reads", 200, "--report", "r.json", code=10).stderr
    report = json.loads(Path("r.json").read_text())
    assert "success {success:.2g} (95%: {success_low:.2g} to {success_high:.2g})".format(**report) in said


@pytest.mark.parametrize(
    ("given", "kept"),
    [
        (["--maxsat", "--all"], []),
        (["--all"], []),
        (["--maxsat", "--hard-weight", 3, "--optimize", "size"], []),
    ],
)
def test_a_hint_to_use_hybrid_can_be_followed(run, given, kept):
    hint = run("solve", SAMPLES / "pigeons.cnf", "--sampler", "steepest", *given, code=None).stderr.splitlines()[-1]
    advised = re.search(r"solve((?: --[\w-]+(?: \d+)?)+)", hint)[1].split()
    dropped = re.search(r"\(without (.*)\)", hint)[1].split(" and ")
    assert dropped == [word for word in given if word in ("--all", "--hard-weight")]
    assert ("--maxsat" in advised) == ("--maxsat" in given)
    answer = run("solve", SAMPLES / "pigeons.cnf", *kept, *advised, "--max-calls", 20, code=None).stdout
    assert ("o 1\n" if "--maxsat" in given else "falsifies 1 clause") in answer


def test_a_hybrid_run_is_told_to_raise_the_limit_that_ended_it(run):
    hint = run("solve", SAMPLES / "pigeons.cnf", "--hybrid", "--presolve", "--propagate", "--max-calls", 2).stderr
    assert "a larger --max-calls" in hint


def test_an_objective_gets_light_weights_and_the_command_works(run):
    options = ("--target", "pegasus:6", "--json")
    plan = json.loads(run("plan", SAMPLES / "assignment.opb", *options).stdout)
    arguments = [word for word in plan["recommended"] if word not in ("--copies", "max")]
    assert "--hard-weight light" in " ".join(arguments)
    run("solve", SAMPLES / "assignment.opb", *arguments, "--sampler", "rotor", "--reads", 32, code=30)
