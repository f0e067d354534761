"""What `--optimize success` reaches on a chip. Every anneal is a simulation.

Usage: compare_success.py recipe|circuits|one-second DATA
"""

import sys
from functools import partial
from itertools import count, takewhile
from pathlib import Path
from statistics import median

import numpy as np
from path_integral import path_integral
from support import QUICK, files, generated, header, in_threads, number, row

import sat2ising
from sat2ising.answers.decode import assignments_of, vote
from sat2ising.core.evaluate import score
from sat2ising.samplers.qpu.timing import simulated_time

DATA = Path(sys.argv[2])
PEGASUS, ZEPHYR = ("pegasus:6", "zephyr:3") if QUICK else ("pegasus:16", "zephyr:12")
MICROSECONDS = 1 if QUICK else 20
BUDGET = 0.03 if QUICK else 1.0  # seconds of QPU time
PARAMS = {"annealing_time": MICROSECONDS, "num_threads": 1}
BATCH = 32


def rotors(model, reads=128):
    samples = sat2ising.sample(model, sampler="rotor", reads=32 if QUICK else reads, params=PARAMS)
    return np.repeat(samples.record.sample, samples.record.num_occurrences, axis=0)


def by_path_integral(model):
    return path_integral(model, reads=2 if QUICK else 12, microseconds=MICROSECONDS)


def falsified(model, states):
    """Return the clauses that each read falsifies, before any mending."""
    return score(model.formula, assignments_of(model, vote(model, states)[0]))[0]


def recipe():
    aims = ("gap", "success")
    header("Formulas", "Chip", *(f"{name}: `{aim}`" for name in ("Rotors", "Path integral") for aim in aims))
    cases = [("uf20", PEGASUS, files(DATA, "uf20-91"))]
    if not QUICK:
        cases += [
            ("uf50", PEGASUS, files(DATA, "uf50-218")),
            ("uf50", ZEPHYR, files(DATA, "uf50-218")),
            ("flat30", PEGASUS, files(DATA, "flat30-60")),
            ("flat50", PEGASUS, files(DATA, "flat50-115")),
            *((path.stem, PEGASUS, [path]) for name in ("ii8a1", "par8-1-c") for path in DATA.glob(f"*/*/{name}.cnf")),
            ("6 × 6-bit products", PEGASUS, [generated("factoring", "-n", 12, "--seed", seed) for seed in (1, 2, 3)]),
        ]
    for name, chip, sources in cases:

        def outcomes(case, chip=chip):
            model = sat2ising.compile(case[0], target=chip, optimize=case[1])
            counts = [falsified(model, draw(model)) for draw in (rotors, by_path_integral)]
            return [(np.mean(own == 0), own.mean()) for own in counts]

        if sources:
            found = in_threads(outcomes, [(source, aim) for source in sources for aim in aims])
            means = np.reshape(found, (len(sources), 2, 2, 2)).mean(axis=0).swapaxes(0, 1).reshape(4, 2)
            row(name, chip.partition(":")[0].title(), *(f"{number(share)} ({number(mean)})" for share, mean in means))


def circuits():
    def qubits(source, **options):
        try:
            return len(sat2ising.compile(source, target=PEGASUS, embedder="native", **options).labels)
        except sat2ising.Sat2IsingError:
            return "does not fit"

    header("Product", "A gadget for each clause", "Cells", "Laid out by hand")
    cases = [("6 × 6 bits", ("-n", 12, "--seed", 1), "")]
    cases += [] if QUICK else [(f"{a} × {b}", ("--factors", a, b), 966) for a, b in ((32749, 251), (21407, 173))]
    for name, arguments, by_hand in cases:
        source = generated("factoring", *arguments)
        row(name, qubits(source, presolve=True), qubits(source, optimize="success"), by_hand)


def seconds_as_one_model(path, microseconds):
    """Return the QPU time until the first solution, in whole batches of reads, or infinity if none comes in time."""
    model = sat2ising.compile(path, target=PEGASUS, optimize="success")
    params = PARAMS | {"annealing_time": microseconds}
    price = simulated_time(model.placed.properties, params, len(model.labels))
    for reads in takewhile(lambda reads: price.seconds(reads) <= BUDGET, count(BATCH, BATCH)):
        if not sat2ising.solve(model, sampler="rotor", reads=BATCH, seed=reads, params=params).falsified:
            return price.seconds(reads)
    return np.inf


def seconds_in_calls(path, microseconds):
    """Return the QPU time until `--hybrid` has a solution, or infinity beyond the budget."""
    size = {"reads": BATCH, "max_calls": 2 if QUICK else 42}  # one more call would pass the budget
    params = PARAMS | {"annealing_time": microseconds}
    result = sat2ising.solve(
        path, hybrid=True, target=PEGASUS, sampler="rotor", optimize="success", params=params, **size
    )
    spent = result.figures.get("qpu_seconds_to_solution")
    return spent if spent is not None and spent <= BUDGET else np.inf


def one_second():
    header("Way", "Anneal, µs", "Variables", "Files", "Solved", "Median QPU seconds")
    ways = [
        ("One model", seconds_as_one_model, MICROSECONDS, ("uf50-218", "uf75-325", "uf100-430")),
        ("One model", seconds_as_one_model, 5 * MICROSECONDS, ("uf75-325",)),
        ("`--hybrid`", seconds_in_calls, MICROSECONDS, ("uf150-645", "uf200-860", "uf250-1065")),
    ]
    for way, seconds_for, microseconds, families in ways:
        for family in ["uf20-91"] if QUICK else families:
            if spent := in_threads(partial(seconds_for, microseconds=microseconds), files(DATA, family)):
                middle = number(median(spent)) if median(spent) < np.inf else "not reached"
                row(
                    way,
                    microseconds,
                    family.split("-")[0].removeprefix("uf"),
                    len(spent),
                    np.isfinite(spent).sum(),
                    middle,
                )


{"recipe": recipe, "circuits": circuits, "one-second": one_second}[sys.argv[1]]()
