"""`compare_encodings.py sizes|success DATA`"""

import sys

import numpy as np
from dwave.samplers import SimulatedAnnealingSampler
from peers import by_make_quadratic, by_satqubolib
from support import QUICK, files, header, in_threads, number, row, sampled_success, satisfiable, success

import sat2ising
from sat2ising.formats.samples.sampleset import from_sampleset
from sat2ising.samplers.neal import betas_for

OURS = {"gap": {}, "size": {"optimize": "size"}, "presolve": {"presolve": True}, "tree": {"gadget": "tree"}}
FAMILIES = ("uf20-91", "uf50-218", "uf100-430", "ais", "beijing", "bf", "flat30-60", "ii", "jnh", "parity")
BASELINES = {name: {"encoding": name} for name in ("choi", "nusslein-2nm")}
PEERS = {
    "Nüßlein": by_satqubolib("NuessleinNMSAT"),
    "Chancellor": by_satqubolib("ChancellorSAT"),
    "make_quadratic": by_make_quadratic,
}


def families(data):
    """Each family's name, with the clauses of its first files."""
    for family in FAMILIES:
        if paths := files(data, family, 10 if family.startswith("uf") else 4):
            yield (
                family.split("-")[0],
                [list(sat2ising.compile(path, gadget="tree").formula.clauses()) for path in paths],
            )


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
    for family, formulas in families(data):
        models = [dict(encodings(clauses, OURS | BASELINES)) for clauses in formulas]
        cells = []
        for name in (*OURS, *BASELINES, *PEERS):
            figures = [(each[name][0].num_variables, each[name][1]) for each in models if name in each]
            cells.append("/".join(map(number, np.mean(figures, axis=0))) if len(figures) == len(models) else "")
        row(family, *cells)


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
            row(family, *("{:.2f}/{:.2f}".format(*np.mean(found, axis=0)) if found else "" for found in rates))


{"sizes": sizes, "success": successes}[sys.argv[1]](sys.argv[2])
