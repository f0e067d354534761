"""Count the calls of --hybrid beside a control and a peer, and compare whole runs of solve.

Usage: compare_hybrid.py calls|hybrid DATA WORK
"""

import json
import subprocess
import sys
from pathlib import Path
from statistics import fmean, median

import numpy as np
from support import QUICK, files, header, known_answers, number, row

import sat2ising
from sat2ising.answers.figures import tally_figures
from sat2ising.core.options import Options, ReadOptions
from sat2ising.formats.source import read_source
from sat2ising.solving.run import run_as_given
from sat2ising.support.monitor import Monitor

DATA, WORK = Path(sys.argv[2]), Path(sys.argv[3])
SMALL_MACHINE = {"target": "complete:45", "integer": True, "h_range": (-14, 14), "j_range": (-14, 14)}


def ours(path, sampler, most):
    monitor = Monitor()
    options = Options(hybrid=True, sampler=sampler, max_calls=most, **SMALL_MACHINE)
    return tally_figures(run_as_given(read_source(str(path), ReadOptions(), monitor), options, monitor), monitor)


def our_calls(path, sampler, most):
    figures = ours(path, sampler, most)
    return figures["calls"] if figures["status"] == "SATISFIABLE" else np.inf


def decomposer_calls(path, most):
    """Return the calls that dwave-hybrid needs on our model, with its best traversal and the same reads as ours."""
    import hybrid as ocean

    model = sat2ising.compile(path, gadget="tree")
    bqm = model.to_bqm()
    step = (
        ocean.EnergyImpactDecomposer(45, rolling=True, rolling_history=1.0, traversal="bfs")
        | ocean.Const(subsamples=None)  # those of the last part would be taken as a start
        | ocean.SimulatedAnnealingSubproblemSampler(num_reads=10, num_sweeps=100)
        | ocean.SplatComposer()
        | ocean.SliceSamples(1)
    )
    state = ocean.State.from_sample(ocean.random_sample(bqm), bqm)
    for call in range(1, most + 1):
        state = step.run(state, executor=ocean.immediate_executor).result()
        true = {label if value > 0 else -label for label, value in state.samples.first.sample.items()}
        if all(true.intersection(clause) for clause in model.formula.clauses()):
            return call
    return np.inf


def calls():
    ours_most, most = (20, 3) if QUICK else (5000, 300)
    header("Formulas", "Loop", "Limit on calls", "Files solved", "Mean calls", "Median calls")
    loops = [
        ("ours, with neal", ours_most, lambda path, limit: our_calls(path, "neal", limit)),
        ("ours, with random reads", most, lambda path, limit: our_calls(path, "random", limit)),
        ("dwave-hybrid", most, decomposer_calls),
    ]
    for family in ("uf20-91", "uf100-430", "uf250-1065")[: 1 if QUICK else None]:
        for name, limit, run in loops if files(DATA, family) else ():
            counts = [run(path, limit) for path in files(DATA, family)]
            averages = (number(one) if one < np.inf else "" for one in (fmean(counts), median(counts)))
            row(family.split("-")[0], name, limit, np.isfinite(counts).sum(), *averages)


def solved(path, options):
    """Run solve in a process, check its answer with `verify` if it has one, and return its report."""
    command = ["sat2ising", "solve", path, *options.split(), "--report", WORK / "report.json"]
    answer = subprocess.run(command, capture_output=True, text=True)
    if answer.returncode in (10, 30):
        check = ["sat2ising", "verify", path, *(["--maxsat"] if "--maxsat" in options else [])]
        subprocess.run(check, input=answer.stdout, text=True, capture_output=True, check=True)
    return json.loads((WORK / "report.json").read_text()) | {"is_solved": answer.returncode in (10, 30)}


def whole_runs():
    header("Kind", "Options", "Files", "Solved", "Seconds of the slowest")
    structured = ("logistics.c", "bw_large.b", "ii32c1", "aim-100-1_6-yes1-1", "ssa7552-158", "hanoi4")
    cases = [("uf250", files(DATA, "uf20-91" if QUICK else "uf250-1065"), "--timeout 10")]
    cases += [("uf250", files(DATA, "uf250-1065", 3), "--hybrid --target pegasus:16 --timeout 60")]
    for options in ("--optimize gap --timeout 10", "--hybrid --timeout 10", "", "--sampler neal --timeout 10"):
        cases += [("structured", [path for name in structured for path in DATA.glob(f"satlib/*/{name}.cnf")], options)]
    known = {path: answer for path, answer in known_answers(DATA).items() if answer.startswith("optimum")}
    for options in ("--optimize gap --timeout 10", "--timeout 10"):
        cases += [("MaxSAT", [path for path in known if path.parent.name == "wcnf"], f"--maxsat {options}")]
    for name, paths, options in cases[: 1 if QUICK else None]:
        if reports := {path: solved(path, options) for path in paths}:
            count = sum(
                known[path] == f"optimum {report['cost']}" if path in known else report["is_solved"]
                for path, report in reports.items()
            )
            row(
                name,
                f"`{options}`" if options else "none",
                len(paths),
                count,
                number(max(one["seconds_total"] for one in reports.values())),
            )


{"calls": calls, "hybrid": whole_runs}[sys.argv[1]]()
