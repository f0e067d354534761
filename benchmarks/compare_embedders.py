"""`compare_embedders.py pegasus|chips DATA`"""

import sys
import time
from pathlib import Path
from statistics import geometric_mean

import minorminer
import networkx
import numpy as np
from support import QUICK, files, generated, header, number, row

import sat2ising
from sat2ising.machines.targets import load_device


def figures(embed):
    """(qubits, longest chain, seconds), or None if there is no embedding."""
    start = time.perf_counter()
    try:
        lengths = [len(chain) for chain in embed().values()]
    except sat2ising.Sat2IsingError:
        return None
    return (sum(lengths), max(lengths), time.perf_counter() - start) if lengths else None


def ours(formula, target, timeout=None):
    """From the formula, so the time includes compiling, building the chip's graph and checking."""
    return figures(lambda: sat2ising.compile(formula, target=target, embedder="route", timeout=timeout).embedding)


def theirs(formula, target, timeout=1000):
    device, edges = load_device(target), list(sat2ising.compile(formula, gadget="tree").to_bqm().quadratic)
    chip = networkx.Graph(list(zip(device.head.tolist(), device.tail.tolist())))
    return figures(lambda: minorminer.find_embedding(edges, chip, random_seed=1, timeout=1 if QUICK else timeout))


def cell(results):
    return " / ".join(number(geometric_mean(column)) for column in zip(*results)) if all(results) else "none found"


def pegasus(data):
    header("Formulas", "route", "minorminer")
    ratios = []
    for family in ("uf20-91", "uf50-218", "uf100-430"):
        if paths := files(data, family, 2):
            pairs = [(ours(path, "pegasus:16"), theirs(path, "pegasus:16")) for path in paths]
            row(f"{family}, {len(paths)} files", *map(cell, zip(*pairs)))
            ratios += [np.divide(*pair) for pair in pairs if all(pair)]
    if ratios:
        row("route ÷ minorminer over those", cell([tuple(ratio) for ratio in ratios]), "")
    formulas = [generated("random", "-n", 27, "--clauses", 113, "--seed", seed) for seed in range(1 if QUICK else 10)]
    results = [ours(formula, "pegasus:16") for formula in formulas]
    name = f"27 variables, 113 clauses, {len(formulas)} formulas (route's largest: {max(results)[0]} qubits)"
    row(name, cell(results), cell([theirs(formula, "pegasus:16") for formula in formulas]))
    for path in files(data, "uf150-645", 1):
        row(f"{path.stem}, 120 s allowed", *(cell([embed(path, "pegasus:16", 120)]) for embed in (ours, theirs)))
    for path in files(data, "uf200-860", 1):
        row(f"{path.stem}, 120 s allowed", cell([ours(path, "pegasus:16", 120)]), "not run")


def chips(data):
    header("Formula", "Chip", "route", "minorminer")
    targets = ["chimera:16", "zephyr:12", *map(str, sorted(Path(data).glob("devices/*.json*")))]
    cases = [
        (path, target) for family in ("uf20-91", "uf50-218") for path in files(data, family, 1) for target in targets
    ]
    structured = ("flat30-60/*", "hole/hole6.cnf", "ais/ais6.cnf", "ii/ii8a1.cnf", "parity/par8-1-c.cnf")
    cases += [(path, "pegasus:16") for name in structured for path in sorted(Path(data, "satlib").glob(name))[:1]]
    for path, target in cases[: 1 if QUICK else None]:
        row(path.stem, load_device(target).name, cell([ours(path, target)]), cell([theirs(path, target, 15)]))


ours([[1, 2, 3]], "pegasus:2")  # numba's compile is not the embedder's time
{"pegasus": pegasus, "chips": chips}[sys.argv[1]](sys.argv[2])
