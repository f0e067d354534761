"""`compare_native.py certified|anneals|stand-ins|weighted DATA WORK`. Embeddings are kept in WORK between tables."""

import sys
import time
from pathlib import Path
from statistics import fmean, median

import numpy as np
from dwave import samplers
from single_flips import anneal
from support import QUICK, files, header, known_answers, number, row, write

import sat2ising
from sat2ising.answers.decode import assignments_of, vote
from sat2ising.core.evaluate import score
from sat2ising.formats.samples.sampleset import from_sampleset
from sat2ising.machines.targets import load_device
from sat2ising.samplers.neal import beta_schedule
from sat2ising.samplers.run import with_noise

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


def success(model, states, optimum=0):
    """Before any mending."""
    broken, costs = score(model.formula, assignments_of(model, vote(model, states)[0]))
    return np.mean((broken == 0) & (costs <= optimum))


def on_two_rails(path):
    """The file with a variable of its own for each ¬x, barred from holding with x. Every link is then one-way."""
    formula = sat2ising.compile(path).formula
    count = formula.num_variables
    rows = [[literal if literal > 0 else count - literal for literal in clause] for clause in formula.clauses()]
    write(WORK / f"rails-{path.name}", rows + [[-variable, -variable - count] for variable in range(1, count + 1)])
    return WORK / f"rails-{path.name}"


def compared(name, family, draw, with_rails=False):
    """A row of mean / median success over a family's files."""
    cells = []
    paths = files(DATA, family)
    columns = [(paths, options) for options in WAYS.values()]
    if with_rails:
        columns.append((list(map(on_two_rails, paths)), WAYS["one-way"]))
    for formulas, options in columns:
        models = [embedded(path, **options)[0] for path in formulas]
        rates = [success(model, draw(model)) for model in models]
        cells.append(f"{number(fmean(rates))} / {number(median(rates))}" if rates else "")
    row(family.split("-")[0], name, *cells)


def betas(sweeps):
    return np.linspace(0.6, 3, 30 if QUICK else sweeps)


def anneals():
    header("Formulas", "Sweeps, reads a file", *WAYS, "two rails")
    cases = [("uf20-91", 3000, 512), ("uf20-91", 30_000, 128), ("uf50-218", 3000, 1024), ("uf50-218", 30_000, 256)]
    for family, sweeps, reads in cases[: 1 if QUICK else None]:
        compared(
            f"{sweeps}, {reads}",
            family,
            lambda m, sweeps=sweeps, reads=reads: anneal(m.ising, betas(sweeps), reads),
            True,
        )


def by_ocean(sampler, reads, **settings):
    def draw(model):
        sampleset = sampler.sample(model.to_bqm(), num_reads=2 if QUICK else reads, seed=1, **settings)
        return from_sampleset(sampleset, model, "samples").states

    return draw


def with_errors(model):
    return np.concatenate([anneal(with_noise(model.ising, 0.03, seed), betas(3000), 64, seed) for seed in range(8)])


def stand_ins():
    header("Formulas", "Sampler", *WAYS)
    custom = {"beta_schedule_type": "custom"}
    gibbs = {"beta_schedule": betas(3000), "proposal_acceptance_criteria": "Gibbs"}
    compared("neal, 3000 sweeps", "uf20-91", by_ocean(samplers.SimulatedAnnealingSampler(), 30, **custom, **gibbs))
    for family in ("uf20-91", "uf50-218"):
        compared("single flips, 3000 sweeps, noise 0.03", family, with_errors)
    fields = {"Hp_field": betas(500), "Hd_field": np.linspace(1, 0, len(betas(500))), "num_sweeps": len(betas(500))}
    compared(
        "path integral, 500 sweeps",
        "uf20-91",
        by_ocean(samplers.PathIntegralAnnealingSampler(), 20, **custom, **fields),
    )
    compared("rotors, 500 sweeps", "uf20-91", by_ocean(samplers.RotorModelAnnealingSampler(), 40, **custom, **fields))


def weighted_cell(path, optimum, options):
    model = embedded(path, maxsat=True, **options)[0]
    if model is None:
        return "none found"
    states = anneal(model.ising, beta_schedule(model, 10_000), 256)
    best = sat2ising.decode(model, states).cost
    gap = number(model.certified_gap) if model.certified_gap else "no"
    return f"{gap} / {number(success(model, states, optimum))} / {'none' if best is None else best}"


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
{"certified": certified, "anneals": anneals, "stand-ins": stand_ins, "weighted": weighted}[sys.argv[1]]()
