"""What `solve` chooses where the user has not, what it says of that, and the hints that follow a failure."""

import json
import re
from pathlib import Path

import dwave.system
import pytest
from oracles import (
    SAMPLES,
    UNDECIDED,
    Clause,
    assert_optimal_if_feasible,
    optimum,
    random_3sat,
    random_clauses,
    satisfiable,
    write_formula,
)
from paid import LateQpu, calls

import sat2ising

PIGEONS = SAMPLES / "pigeons.cnf"
LOOP = ["--hybrid", "--presolve", "--propagate"]
FEEBLE = ["--reads", 1, "--sweeps", 1]  # so that the first model fails


def solved(run, *arguments, code=None):
    """Run `solve`, and return its result with its report."""
    result = run("solve", *arguments, "--report", "r.json", code=code)
    return result, json.loads(Path("r.json").read_text())


def hard_random_formula():
    rows = next(rows for seed in range(99) if satisfiable(rows := random_3sat(seed, 60, 252)))
    return write_formula(list(map(Clause, rows)), 60)


def implications(length=300):
    """Write a chain of equivalences with one unit, which presolve decides and a short anneal does not."""
    rows = [[1]] + [[sign * at, -sign * (at + 1)] for at in range(1, length) for sign in (1, -1)]
    return write_formula(list(map(Clause, rows)), length)


def test_a_first_model_that_succeeds_is_all_that_runs(run):
    result, report = solved(run, UNDECIDED, code=10)
    assert report["strategy"] == [] and "went on" not in result.stderr


def test_it_goes_on_after_a_failure_and_the_figures_stay_those_of_the_first_model(run):
    path = hard_random_formula()
    alone = solved(run, path, *FEEBLE, "--optimize", "gap", code=0)[1]
    result, report = solved(run, path, *FEEBLE, code=10)
    run("verify", path, stdin=result.stdout)
    assert alone["strategy"] == ["--optimize", "gap"] and sorted(report["strategy"]) == LOOP
    assert report["status"] == "SATISFIABLE" and "solve went on with" in result.stderr
    assert all(report[key] == alone[key] for key in ("spins", "gap", "reads", "success"))
    run("solve", path, *report["strategy"], code=10)


def test_in_python_the_model_and_the_samples_are_those_of_the_first_model():
    path = hard_random_formula()
    result = sat2ising.solve(path, reads=1, sweeps=1)
    alone = sat2ising.solve(path, reads=1, sweeps=1, optimize="gap")
    assert (result.status, alone.status) == ("SATISFIABLE", "UNKNOWN")
    assert result.model.to_bqm() == alone.model.to_bqm() and result.samples == alone.samples


def test_it_says_when_presolve_alone_found_the_answer(run, without_exact):
    result, report = solved(run, implications(), *FEEBLE, code=10)
    assert "presolve alone found the answer" in result.stderr and report["decided_by_presolve"]


@pytest.mark.parametrize(
    ("options", "goes_on"),
    [
        (["--sampler", "neal"], False),
        (["--sampler", "neal", "--timeout", 3], True),
        (["--gadget", "tree"], False),
        (["--optimize", "gap"], False),
    ],
)
def test_it_goes_on_only_where_the_user_left_the_choice(run, options, goes_on):
    result = run("solve", implications(), *FEEBLE, *options, code=10 if goes_on else 0)
    assert ("went on" in result.stderr) == goes_on


def test_a_compiled_model_is_sampled_as_it_is(run):
    run("compile", implications(), "-o", "m.json")
    assert "went on" not in run("solve", "m.json", *FEEBLE, code=0).stderr


def test_without_a_limit_the_seed_fixes_the_answer(run):
    path = hard_random_formula()
    assert len({run("solve", path, *FEEBLE, "--seed", 4, code=10).stdout for _ in range(2)}) == 1


@pytest.mark.parametrize("seed", range(12))
def test_no_choice_gives_a_wrong_answer(seed):
    clauses = random_clauses(seed, variables=7, count=26, widths=(1, 2, 2, 3, 3, 3), weighted=seed % 2)
    result = sat2ising.solve(write_formula(clauses, 7, weighted=seed % 2), reads=1, sweeps=1)
    assert_optimal_if_feasible(result, clauses, 7)


def test_the_costs_that_it_prints_only_improve(run):
    clauses = [Clause(row, 1 + at % 5) for at, row in enumerate(random_3sat(0, 40, 300))]
    path = write_formula(clauses, 40, weighted=True)
    answer = run("solve", path, *FEEBLE, code=10).stdout
    costs = list(map(int, re.findall(r"^o (\d+)", answer, re.M)))
    assert len(costs) > 1 and costs == sorted(set(costs), reverse=True)
    run("verify", path, stdin=answer)


@pytest.mark.parametrize(
    ("path", "chosen"),
    [
        (UNDECIDED, ["--optimize", "success"]),
        (SAMPLES / "assignment.opb", ["--optimize", "success", "--hard-weight", "light"]),
    ],
)
def test_an_annealer_gets_the_model_for_success(run, path, chosen):
    rehearsal = ["--sampler", "rotor", "--reads", 32, "--param", "annealing_time=2"]
    result, report = solved(run, path, *rehearsal)
    named, named_report = solved(run, path, *rehearsal, *chosen)
    assert report["strategy"] == chosen and f"solve chose {' '.join(chosen)}" in result.stderr
    assert result.stdout == named.stdout and report["spins"] == named_report["spins"] and "chose" not in named.stderr


def test_a_failure_on_a_qpu_is_not_followed_by_a_second_paid_call(run, monkeypatch):
    monkeypatch.setattr(dwave.system, "DWaveSampler", LateQpu)
    report = solved(run, PIGEONS, "--sampler", "qpu", "--reads", 10, "--timeout", 60, code=0)[1]
    assert len(calls()) == 1 and report["strategy"] == ["--optimize", "success"]


def test_compile_keeps_its_default(run):
    assert run("compile", UNDECIDED).stdout == run("compile", UNDECIDED, "--optimize", "gap").stdout


def test_the_hint_after_one_model_names_a_command_that_works(run):
    path = hard_random_formula()
    hint = run("solve", path, "--sampler", "neal", *FEEBLE, code=0).stderr.splitlines()[-1]
    assert hint.count("try ") == 1
    run("solve", path, "--sampler", "neal", *hint.partition("try solve ")[2].split(), code=10)


def test_after_all_its_choices_it_advises_more_time_and_maxsat_which_finds_the_nearest_miss(run, without_exact):
    said = run("solve", PIGEONS, code=0).stderr
    assert "--maxsat looks for the fewest" in said and said.splitlines()[-1].endswith("solve --timeout 60")
    assert "o 1\n" in run("solve", PIGEONS, "--maxsat", code=None).stdout


def test_an_answer_that_reaches_the_relaxations_bound_is_optimal_and_ends_the_run(run):
    result, report = solved(run, SAMPLES / "assignment.opb", "--sampler", "collapsed", "--timeout", 600, code=30)
    assert report["cost"] == 36 and "linear relaxation" in result.stdout and "went on" not in result.stderr


@pytest.mark.parametrize("seed", range(20))
def test_a_small_formula_gets_the_verdict_of_enumeration(seed):
    clauses = random_clauses(seed, variables=8, count=24, widths=(1, 1, 2, 2, 2, 3), weighted=True)
    result, best = sat2ising.solve(write_formula(clauses, 8, weighted=True), reads=1, sweeps=1), optimum(clauses, 8)
    assert (result.status, result.cost) == ("UNSATISFIABLE" if best is None else "OPTIMUM FOUND", best)


def test_a_wide_integer_is_solved_exactly_and_without_a_word_on_control_errors(run):
    text = "max x\nst x <= 123456789\nbounds x <= 1000000000\ngen x\nend"
    result = run("solve", stdin=text, code=30)
    assert "o 123456789\n" in result.stdout and "warning" not in result.stderr
    assert "control errors" in run("compile", stdin=text).stderr


def test_an_obvious_assignment_is_not_missed_when_the_time_runs_out(run):
    rows = "".join(f"{' + '.join(f'{3 + 4 * k} x{(n * 5 + 7 * k) % 99}' for k in range(8))} <= 90\n" for n in range(99))
    names = [f"x{n}" for n in range(99)]
    bounds = "".join(f"{name} <= 5\n" for name in names)
    text = f"max {' + '.join(names)}\nst {rows} bounds {bounds} gen {' '.join(names)}\nend"
    assert "obvious assignment" in run("solve", "--timeout", 1e-6, "--sweeps", 1, stdin=text, code=10).stdout


def test_the_time_limit_stops_the_exact_sampler(run):
    assert "s UNKNOWN" in run("solve", SAMPLES / "random20.cnf", "--sampler", "exact", "--timeout", 1e-6).stdout
