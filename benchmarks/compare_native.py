"""`compare_native.py certified|weighted DATA WORK`. Embeddings are kept in WORK between tables."""

import sys
import time
from pathlib import Path

import numpy as np
from single_flips import anneal
from support import QUICK, files, header, known_answers, number, row, sampled_success

import sat2ising
from sat2ising.machines.targets import load_device
from sat2ising.samplers.neal import beta_schedule

DATA, WORK = Path(sys.argv[2]), Path(sys.argv[3])
WAYS = {
    "route": {"embedder": "route"},
    "native": {"embedder": "native"},
    "one-way": {"embedder": "native", "chains": "one-way"},
}


def embedded(path, target="pegasus:16", **options):
    """The model, or None; and the seconds, which count only if its chains were not kept from before."""
    kept = WORK / f"{path.name}-{Path(target).name}-{options['embedder']}.json"
    start = time.perf_counter()
    try:
        model = sat2ising.compile(path, target=target, embedding=kept if kept.exists() else None, **options)
    except sat2ising.Sat2IsingError:
        return None, 0
    seconds = time.perf_counter() - start
    if not kept.exists():
        sat2ising.save(model, kept)
    return model, seconds


def size(results):
    if not all(model for model, _ in results):
        return None
    return np.mean([(len(m.labels), max(map(len, m.embedding.values())), seconds) for m, seconds in results], axis=0)


def certified():
    header("Formulas", "Chip", "Least certified gap", "native", "route", "Qubits ÷", "Seconds ÷")
    counts = {"uf20-91": 10, "uf50-218": 10, "uf75-325": 4, "uf100-430": 4, "uf150-645": 1}
    cases = [(family, files(DATA, family, count), "pegasus:16") for family, count in counts.items()]
    for target in ["zephyr:12", *map(str, sorted(DATA.glob("devices/*.json*")))]:
        cases += [(family, files(DATA, family, 1), target) for family in ("uf20-91", "uf100-430")]
    cases.append(("uf20-91", files(DATA, "uf20-91", 2), "chimera:16"))
    for name in ("flat30-60/*", "hole/hole6*", "ais/ais6*", "ii/ii8a1*", "parity/par8-1-c*", "beijing/2bitcomp_5*"):
        cases += [(path.stem, [path], "pegasus:16") for path in sorted((DATA / "satlib").glob(name))[:1]]
    for name, paths, target in cases[: 1 if QUICK else None]:
        if paths:
            ours, theirs = zip(
                *([embedded(path, target, embedder=way) for way in ("native", "route")] for path in paths)
            )
            gap = min((model.certified_gap or 0) if model else 0 for model, _ in ours)
            sizes = [size(ours), size(theirs)]
            cells = ["none found" if figures is None else " / ".join(map(number, figures)) for figures in sizes]
            ratios = ["", ""] if "none found" in cells else [f"{ratio:.2f}" for ratio in (sizes[0] / sizes[1])[::2]]
            name += f", {len(paths)} files" if paths[1:] else ""
            row(name, load_device(target).name, number(gap) if gap else "none", *cells, *ratios)


def weighted_cell(path, optimum, options):
    model = embedded(path, maxsat=True, **options)[0]
    if model is None:
        return "none found"
    states = anneal(model.ising, beta_schedule(model, 10_000), 256)
    best = sat2ising.decode(model, states).cost
    gap = number(model.certified_gap) if model.certified_gap else "no"
    return f"{gap} / {number(sampled_success(model, states, optimum))} / {'none' if best is None else best}"


def weighted():
    ways = WAYS | {"native, strength 2": WAYS["native"] | {"chain_strength": 2}}
    header("Formula", "Optimum", *ways)
    for path, known in known_answers(DATA).items():
        is_known = path.parent.name == "wcnf" and known.startswith("optimum")
        if is_known and 50 < len(sat2ising.compile(path, maxsat=True).ising.couplers) < 3000:
            optimum = int(known.split()[1])
            row(path.stem[:12], optimum, *(weighted_cell(path, optimum, options) for options in ways.values()))


for embedder in ("native", "route"):  # numba's compile is not the embedder's time
    sat2ising.compile([[1, 2, 3]], target="pegasus:2", embedder=embedder)
{"certified": certified, "weighted": weighted}[sys.argv[1]]()
