"""`compare_hybrid.py calls|overhead|hybrid DATA WORK`"""

import json
import subprocess
import sys
from pathlib import Path
from statistics import fmean, median

import numpy as np
from support import QUICK, files, header, known_answers, number, row, write_large

import sat2ising
from sat2ising import hybrid
from sat2ising.answers.figures import tally_figures
from sat2ising.formats.source import read_source
from sat2ising.options import Options, ReadOptions
from sat2ising.support.monitor import Monitor

DATA, WORK = Path(sys.argv[2]), Path(sys.argv[3])
SMALL_MACHINE = {"target": "complete:45", "integer": True, "h_range": (-14, 14), "j_range": (-14, 14)}


def ours(path, sampler, most):
    monitor = Monitor()
    options = Options(hybrid=True, sampler=sampler, max_calls=most, **SMALL_MACHINE)
    return tally_figures(hybrid.solve(read_source(str(path), ReadOptions(), monitor), options, monitor), monitor)


def our_calls(path, sampler, most):
    figures = ours(path, sampler, most)
    return figures["calls"] if figures["status"] == "SATISFIABLE" else np.inf


def decomposer_calls(path, most):
    """On our model, by the best of its traversals, with the same reads and no limit on precision."""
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


def summary(counts):
    solved = [count for count in counts if count < np.inf]
    if len(solved) < len(counts):
        return f"{len(solved)} of {len(counts)}" + (
            f"; median {number(median(counts))}" if median(counts) < np.inf else ""
        )
    return f"all; mean {number(fmean(counts))}, median {number(median(counts))}, most {max(counts)}"


def calls():
    ours_most, most = (20, 3) if QUICK else (5000, 300)
    header(
        "Formulas", f"neal, within {ours_most}", f"`--sampler random`, within {most}", f"dwave-hybrid, within {most}"
    )
    for family in ("uf20-91", "uf100-430", "uf250-1065")[: 1 if QUICK else None]:
        if paths := files(DATA, family):
            row(
                family.split("-")[0],
                summary([our_calls(path, "neal", ours_most) for path in paths]),
                summary([our_calls(path, "random", most) for path in paths]),
                summary([decomposer_calls(path, most) for path in paths]),
            )


def overhead():
    header("Clauses", "Milliseconds outside the sampler", "In it")
    for clauses in [1000] if QUICK else [10**3, 10**5, 10**6]:
        write_large(WORK / "large.cnf", clauses)
        figures = ours(WORK / "large.cnf", "neal", 20 if QUICK else 1000)
        times = [figures[f"seconds_{where}_sampler"] for where in ("outside", "in")]
        row(clauses, *(number(1000 * seconds / figures["calls"]) for seconds in times))


def solved(path, options):
    """The report of a process whose answer, if it has one, `verify` accepts."""
    command = ["sat2ising", "solve", path, "--hybrid", *options.split(), "--report", WORK / "report.json"]
    answer = subprocess.run(command, capture_output=True, text=True)
    if answer.returncode in (10, 30):
        check = ["sat2ising", "verify", path, *(["--maxsat"] if "--maxsat" in options else [])]
        subprocess.run(check, input=answer.stdout, text=True, capture_output=True, check=True)
    return json.loads((WORK / "report.json").read_text()) | {"is_solved": answer.returncode in (10, 30)}


def whole_runs():
    header("Files", "Options beside `--hybrid`", "Solved", "Median calls", "Slowest, seconds")
    large = files(DATA, "uf20-91" if QUICK else "uf250-1065")
    cases = [("uf250", large, f"--target pegasus:16 {sampler}--timeout 120") for sampler in ("", "--sampler neal ")]
    for name in (
        "logistics.a",
        "logistics.c",
        "bw_large.b",
        "ii32c1",
        "aim-100-1_6-yes1-1",
        "ssa7552-038",
        "ssa7552-158",
        "hanoi4",
    ):
        cases.append((name, list(DATA.glob(f"satlib/*/{name}.cnf")), "--timeout 30"))
    for name, paths, options in cases[: 1 if QUICK else None]:
        if reports := [solved(path, options) for path in paths]:
            count = f"{sum(report['is_solved'] for report in reports)} of {len(paths)}"
            seconds = max(report["seconds_total"] for report in reports)
            row(name, f"`{options}`", count, number(median(report["calls"] for report in reports)), number(seconds))
    known = known_answers(DATA)
    paths = [] if QUICK else sorted(DATA.glob("wcnf/*"))
    for options in ["--maxsat --timeout 10", "--maxsat --presolve --timeout 10"] if paths else []:
        reports = {path: solved(path, options) for path in paths}
        judged = [path for path in paths if known.get(path, "").startswith("optimum")]
        missed = [path for path in judged if known[path] != f"optimum {reports[path]['cost']}"]
        outcome = f"{sum(report['is_solved'] for report in reports.values())} of {len(paths)} feasible, "
        outcome += f"{len(judged) - len(missed)} of {len(judged)} at a known optimum"
        outcome += "".join(f"; {path.name[:17]}: {reports[path]['cost']} for {known[path][8:]}" for path in missed)
        row("MaxSAT", f"`{options}`", outcome, "", number(max(report["seconds_total"] for report in reports.values())))


{"calls": calls, "overhead": overhead, "hybrid": whole_runs}[sys.argv[1]]()
