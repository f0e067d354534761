"""`compare_encodings.py sizes|success DATA`"""

import sys
from pathlib import Path
from statistics import geometric_mean

import numpy as np
from dwave.samplers import SimulatedAnnealingSampler
from peers import by_make_quadratic, by_satqubolib
from support import QUICK, files, header, in_threads, number, row, sampled_success, satisfiable, success

import sat2ising
from sat2ising.formats.samples.sampleset import from_sampleset
from sat2ising.gadgets.catalogue import CATALOGUE
from sat2ising.gadgets.clique import WIDEST_CLIQUE
from sat2ising.samplers.neal import betas_for

OURS = {"auto": {}, "size": {"optimize": "size"}, "presolve": {"presolve": True}, "tree": {"gadget": "tree"}}
BASELINES = {name: {"encoding": name} for name in ("choi", "nusslein-2nm")}
PEERS = {
    "Nüßlein": by_satqubolib("NuessleinNMSAT"),
    "Chancellor": by_satqubolib("ChancellorSAT"),
    "Rosenberg": by_satqubolib("RosenbergSAT"),
    "make_quadratic": by_make_quadratic,
}


def families(data):
    """Each family's name, with the clauses of its first readable files."""
    folders = [folder.name for folder in Path(data, "satlib").iterdir() if not folder.name.startswith("uuf")]
    for family in sorted(
        folders, key=lambda name: (not name.startswith("uf"), len(name) * name.startswith("uf"), name)
    ):
        formulas = []
        for path in files(data, family, 10 if family.startswith("uf") else 4):
            try:
                formulas.append(list(sat2ising.compile(path, gadget="tree").formula.clauses()))
            except sat2ising.Sat2IsingError as error:
                print(f"skipped: {error}", file=sys.stderr)
        yield family, formulas


def encodings(clauses, ours=OURS):
    """By name: the spin model within [-1, 1], its gap, and our model if it is ours."""
    for name, options in ours.items():
        try:
            model = sat2ising.compile(clauses, **options)
        except sat2ising.Sat2IsingError:  # a baseline with too many couplers
            continue
        yield name, (model.to_bqm(), model.scale, model)
    for name, encode in PEERS.items():
        if (bqm := encode(clauses)) is not None:
            spins = bqm.spin.copy()
            gap = 1 / max(map(abs, [*spins.linear.values(), *spins.quadratic.values()]))
            yield name, (spins * gap, gap, None)


def sizes(data):
    header("Family", *OURS, *BASELINES, *PEERS)
    ratios = {"gap": [], "auto": [], "size": [], "presolve": []}
    for family, formulas in families(data):
        models = [dict(encodings(clauses, OURS | BASELINES)) for clauses in formulas]
        cells = []
        for name in (*OURS, *BASELINES, *PEERS):
            found = [each[name] for each in models if name in each]
            figures = [(bqm.num_variables, sum(map(bool, bqm.quadratic.values())), gap) for bqm, gap, _ in found]
            cells.append(" / ".join(map(number, np.mean(figures, axis=0))) if len(found) == len(models) else "")
        row(family, *cells)
        if not family.startswith("uf"):
            gains = [each["auto"][1] / best_named_gap(clauses) for clauses, each in zip(formulas, models)]
            ratios["gap"].append(geometric_mean(gains))
            for name in ("auto", "size", "presolve"):
                shares = [len(each[name][0].variables) / len(each["tree"][0].variables) for each in models]
                ratios[name] += [geometric_mean(filter(None, shares))] if any(shares) else []
    gap, auto, size, presolve = (number(geometric_mean(values)) for values in ratios.values())
    print(f"\nOver the structured families, as geometric means: `auto` has {gap} times the gap of the best named")
    print(f"gadget, for {auto} times the spins of `tree`. `--optimize size` leaves {size} of those spins, and")
    print(f"`--presolve` {presolve}, not counting the files that it decides alone.")


def best_named_gap(clauses):
    names = [name for name in CATALOGUE if name != "clique" or max(map(len, clauses)) <= WIDEST_CLIQUE]
    return max(sat2ising.compile(clauses, gadget=name).scale for name in names)


def anneal(bqm, betas, model, clauses):
    if not bqm.num_variables:
        return 1.0
    settings = {"beta_schedule_type": "custom", "proposal_acceptance_criteria": "Gibbs", "seed": 1}
    sampleset = SimulatedAnnealingSampler().sample(bqm, num_reads=4 if QUICK else 32, beta_schedule=betas, **settings)
    if model:
        return sampled_success(model, from_sampleset(sampleset, model, "samples").states)
    return success(sampleset, clauses)


def tuned_and_fixed(case):
    (bqm, gap, model), clauses = case
    couplers = np.array([bias for bias in bqm.quadratic.values() if bias])
    schedules = betas_for(couplers, couplers, gap, False, 1000), np.linspace(0.75, 3, 1000)
    return [anneal(bqm, betas, model, clauses) for betas in schedules]


def successes(data):
    names = (*OURS, *BASELINES, *PEERS)
    header("Family", *names)
    for family, formulas in families(data):
        formulas = [clauses for clauses in formulas[:4] if len(clauses) <= 600 and satisfiable(clauses)]
        cases = {name: [] for name in names}
        for clauses in formulas:
            for name, encoded in encodings(clauses, OURS | BASELINES):
                cases[name].append((encoded, clauses))
        if formulas:
            rates = [
                in_threads(tuned_and_fixed, found) if len(found) == len(formulas) else [] for found in cases.values()
            ]
            row(family, *("{:.2f} / {:.2f}".format(*np.mean(found, axis=0)) if found else "" for found in rates))


{"sizes": sizes, "success": successes}[sys.argv[1]](sys.argv[2])
