"""The parts of a scaling study: satisfiable formulas, --successes, the fit, fair labels, and a budget."""

import csv
import json
import math
from pathlib import Path

import cloud
import numpy as np
import pytest
from oracles import SAMPLES
from pysat.formula import CNF
from pysat.solvers import Solver

import sat2ising
from sat2ising.answers.stopping import stopped_success

SHORT = ["--param", "annealing_time=1"]


def test_satisfiable_formulas_are_satisfiable_and_differ(run):
    def formulas(*more):
        texts = (run("generate", "random", "-n", 12, "--ratio", 6, "--seed", seed, *more).stdout for seed in range(12))
        return [CNF(from_string=text).clauses for text in texts]

    kept = formulas("--satisfiable")
    assert not all(Solver(bootstrap_with=clauses).solve() for clauses in formulas())
    assert all(Solver(bootstrap_with=clauses).solve() for clauses in kept) and len(set(map(repr, kept))) == 12
    assert "--satisfiable --seed 0" in run("generate", "nae", "-n", 12, "--satisfiable").stdout
    assert "none of 1000" in run("generate", "random", "-n", 3, "-m", 300, "--satisfiable", code=1).stderr


@pytest.mark.parametrize(("wanted", "rate"), [(1, 0.002), (5, 0.01), (20, 0.05)])
def test_the_estimate_allows_for_the_way_of_stopping(wanted, rate):
    rng, found = np.random.default_rng(0), []
    for _ in range(150):
        reads = hits = 0
        while hits < wanted:
            earlier, size = reads, 64 * max(reads // 192, 1)
            reads, hits = reads + size, hits + rng.binomial(size, rate)
        found.append(stopped_success(wanted, earlier, reads, hits))
    estimates, lows, highs = np.array(found).T
    assert 0.38 < np.mean(estimates > rate) < 0.62 and np.mean((lows <= rate) & (rate <= highs)) > 0.9


def test_successes_stops_in_time_and_reads_is_the_most():
    clauses = [[variable] for variable in range(1, 7)]  # a random read succeeds once in 64
    figures = sat2ising.solve(clauses, sampler="random", successes=30).figures
    assert 1000 < figures["reads"] < 4000 and figures["success_low"] < 1 / 64 < figures["success_high"]
    samples = sat2ising.sample(sat2ising.compile(clauses), sampler="random", successes=30, reads=100)
    assert samples.record.num_occurrences.sum() == 100


def test_successes_makes_no_further_paid_call(run):
    run("solve", SAMPLES / "pigeons.cnf", "--sampler", "cloud:Qpu", "--successes", 5, "--reads", 90)
    assert len(cloud.events("submitted")) == 1


def test_the_anneal_time_is_that_of_the_papers():
    options = {"target": "pegasus:6", "sampler": "rotor", "params": {"annealing_time": 2}}
    figures = sat2ising.solve(SAMPLES / "random20.cnf", **options).figures
    assert figures["anneal_seconds_to_solution"] == pytest.approx(
        2e-6 * math.log(0.01) / math.log(1 - figures["success"])
    )


def test_the_summary_fits_the_growth_or_says_that_it_cannot(run):
    run("bench", SAMPLES / "adder.cnf", "--sampler", "rotor", *SHORT, "--reads", 1, "-o", "one.jsonl")
    usual, rng = json.loads(Path("one.jsonl").read_text()), np.random.default_rng(0)
    with open("rows.jsonl", "w") as stream:
        for gadget, size, file in ((g, n, f) for g in ("tree", "clique") for n in (10, 20, 30) for f in range(15)):
            own = {
                "file": f"{size}-{file}",
                "digest": f"{size}-{file}",
                "key": f"{gadget}{size}-{file}",
                "gadget": gadget,
            }
            own |= {"variables": size, "success": 0.1 * (gadget == "tree" or size == 10)}
            print(
                json.dumps(usual | own | {"anneal_seconds_to_solution": 2 ** (size / 5 + rng.normal(0, 0.3))}),
                file=stream,
            )
    fits = {
        one["setting"].split()[-1]: one["doubling"] for one in json.loads(run("stats", "rows.jsonl", "--json").stdout)
    }
    value, low, high = fits["gadget=tree"]
    assert 4.3 < low < min(value, 5) <= max(value, 5) < high < 5.8 and fits["gadget=clique"] is None
    assert "too many runs failed" in run("stats", "rows.jsonl").stdout
    run("draw", "rows.jsonl", "-o", "rows.svg")


def test_the_summary_shows_the_embedder_and_the_anneal_where_they_differ(run):
    grid = ["--gadget", "auto", "--gadget", "tree", "--optimize", "gap", "--optimize", "success"]
    common = [SAMPLES / "widths.cnf", "--target", "pegasus:4", "--sampler", "rotor", *SHORT, "--reads", 8]
    lines = run("bench", *common, *grid, "-o", "rows.csv").stdout.splitlines()
    assert any("gadget=tree" in line and "anneal=linear embedded_by=route" in line for line in lines)
    assert any("optimize=success" in line and "anneal=tuned embedded_by=native" in line for line in lines)


def test_the_native_embedder_takes_the_tree_by_name():
    named = sat2ising.compile(SAMPLES / "widths.cnf", target="pegasus:4", gadget="tree", embedder="native")
    assert named.certified_gap == sat2ising.compile(SAMPLES / "widths.cnf", target="pegasus:4").certified_gap > 0


def test_a_budget_is_shared_among_the_runs_and_outlasts_a_restart(run):
    command = ["bench", SAMPLES / "pigeons.cnf", "--sampler", "cloud:Qpu", "--yes", "-o", "rows.csv", "--seed", 1]
    said = run(*command, "--seed", 2, "--seed", 3, "--budget", 0.3).stderr
    assert 0.25 < float(said.split("for about ")[1].split()[0]) <= 0.3
    reads = {row["reads"] for row in csv.DictReader(Path("rows.csv").read_text().splitlines())}
    submitted = len(cloud.events("submitted"))
    assert len(reads) == 1 and submitted == 3 * math.ceil(int(reads.pop()) / 100)
    assert "first read takes" in run(*command, "--seed", 4, "--budget", 0.01, code=2).stderr
    assert len(cloud.events("submitted")) == submitted
    assert "needs a paid sampler" in run("bench", SAMPLES / "adder.cnf", "--budget", 1, code=2).stderr


def test_a_formula_that_presolve_decides_counts_as_one_anneal(run):
    Path("f.cnf").write_text("p cnf 2 2\n1 0\n-1 2 0\n")
    run("bench", "f.cnf", "--optimize", "success", "--sampler", "rotor", *SHORT, "-o", "rows.jsonl")
    assert json.loads(Path("rows.jsonl").read_text())["anneal_seconds_to_solution"] == 1e-6
