"""What the benchmark programs share."""

import csv
import os
import subprocess
import warnings
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
from pysat.formula import CNF
from pysat.solvers import Solver

from sat2ising.answers.decode import assignments_of, vote
from sat2ising.core.evaluate import score
from sat2ising.support.monitor import cores

QUICK = bool(os.environ.get("QUICK"))

warnings.simplefilter("ignore")


def files(data, family, count=None):
    """The first files of a family, or none if the folder lacks it."""
    return sorted(Path(data, "satlib", family).glob("*.cnf"))[: 1 if QUICK else count]


def generate(*arguments):
    return subprocess.run(["sat2ising", "generate", *map(str, arguments)], check=True, capture_output=True, text=True)


def generated(*arguments):
    """The clauses that `sat2ising generate` writes."""
    return CNF(from_string=generate(*arguments).stdout).clauses


def write_large(path, clauses):
    """Random 3-SAT at the threshold."""
    generate("random", "-n", round(clauses / 4.26), "--clauses", clauses, "-o", path)


def write(path, clauses):
    path.parent.mkdir(parents=True, exist_ok=True)
    CNF(from_clauses=clauses).to_file(str(path))


def known_answers(data):
    if not (Path(data) / "MANIFEST.tsv").exists():
        return {}
    with open(Path(data) / "MANIFEST.tsv") as stream:
        return {Path(data) / entry["path"]: entry["expected"] for entry in csv.DictReader(stream, delimiter="\t")}


def satisfiable(clauses):
    """None if CaDiCaL gives up: some small crafted formulas would take it hours."""
    with Solver(name="cadical153", bootstrap_with=clauses) as solver:
        solver.conf_budget(500_000)
        return solver.solve_limited()


def success(sampleset, clauses):
    """The share of reads whose variables satisfy every clause."""
    true = {label: sampleset.record.sample[:, column] > 0 for column, label in enumerate(sampleset.variables)}
    absent, good = np.zeros(len(sampleset), bool), np.ones(len(sampleset), bool)
    for clause in clauses:
        good &= np.any([true.get(abs(literal), absent) == (literal > 0) for literal in clause], axis=0)
    return np.average(good, weights=sampleset.record.num_occurrences)


def sampled_success(model, states, optimum=0):
    """The same of a model's states, before any mending."""
    broken, costs = score(model.formula, assignments_of(model, vote(model, states)[0]))
    return np.mean((broken == 0) & (costs <= optimum))


def in_threads(work, items):
    """For work that is not timed."""
    with ThreadPoolExecutor(cores()) as pool:
        return list(pool.map(work, items))


def number(value):
    """Two or three digits, and no exponent."""
    if value == np.inf:
        return "none"
    return f"{value:.0f}" if value >= 10 else np.format_float_positional(value, 2, fractional=False, trim="-")


def row(*cells):
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def header(*cells):
    row(*cells)
    print("|" + "---|" * len(cells))
