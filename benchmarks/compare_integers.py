"""`compare_integers.py`: how often a read is optimal under each encoding of small generated integer programs."""

import random
from itertools import pairwise

import dimod
import numpy as np
from support import QUICK, header, row

import sat2ising
from sat2ising.answers.decode import assignments_of, vote
from sat2ising.compiler.simplify.pseudo_boolean import lowered
from sat2ising.core.evaluate import score
from sat2ising.core.options import Options, ReadOptions
from sat2ising.formats.formulas.programs.cqm import program_of_cqm
from sat2ising.formats.formulas.programs.encodings import best_encoding, binary, domain_wall, one_hot
from sat2ising.formats.formulas.programs.expansion import problem_of
from sat2ising.solving.pipeline import build
from sat2ising.support.monitor import Monitor

# The rule in `best_encoding` was chosen on other seeds.
SPANS, SEEDS, READS = ((2,), range(1), 8) if QUICK else ((2, 3, 5, 10), range(10, 13), 64)
VARIABLES = 4
SETTINGS = {
    "Default": ({}, {"sweeps": 300}),
    "Rotors": ({"hard_weight": "light", "target": "pegasus:16", "timeout": 8}, {"sampler": "rotor"}),
}


def knapsack(cqm, x, span, rng):
    """Take some of each item, for the most value within one capacity."""
    sizes = rng.sample(range(1, 6), len(x))
    cqm.set_objective(-sum((size + rng.randint(0, 3)) * one for size, one in zip(sizes, x)))
    cqm.add_constraint(sum(size * one for size, one in zip(sizes, x)) <= sum(sizes) * span // 2)


def supply(cqm, x, span, rng):
    """Meet a total demand exactly, and a given part of it from the first two sources, at the least cost."""
    planted = [rng.randint(1, span - 1) for _ in x]
    cqm.set_objective(sum(rng.randint(1, 5) * one for one in x))
    cqm.add_constraint(sum(x) == sum(planted))
    cqm.add_constraint(x[0] + x[1] == planted[0] + planted[1])


def schedule(cqm, x, span, rng):
    """Choose start times, of which some should be early and some late, and each must wait for the one before."""
    cqm.set_objective(sum(rng.choice((-3, -2, -1, 1, 2, 3)) * one for one in x))
    for before, after in pairwise(x):
        cqm.add_constraint(after - before >= rng.randint(0, max(1, span // 3)) * (span > 2 or before is x[0]))


def smoothing(cqm, x, span, rng):
    """Keep each value near its target and near its neighbour, by least squares."""
    near_targets = sum(2 * (one - rng.randint(0, span)) ** 2 for one in x)
    cqm.set_objective(near_targets + sum((one - other) ** 2 for one, other in pairwise(x)))


def sharing(cqm, x, span, rng):
    """Share out a fixed total, with each part near its target, by least squares."""
    cqm.set_objective(sum(rng.randint(1, 3) * (one - rng.randint(0, span)) ** 2 for one in x))
    cqm.add_constraint(sum(x) == 2 * span)


def generated(family, span, seed):
    """Return a program, and its optimum by enumeration."""
    cqm = dimod.CQM()
    family(cqm, [dimod.Integer(f"x{at}", upper_bound=span) for at in range(VARIABLES)], span, random.Random(seed))
    everything = dimod.ExactCQMSolver().sample_cqm(cqm).record
    return program_of_cqm(cqm), round(everything.energy[everything.is_feasible].min())


def share_optimal(program, optimum, encoder, compiling, sampling, seed):
    formula = lowered(problem_of(program, ReadOptions(), True, lambda span, _: encoder(span)))
    options = Options(seed=seed, **compiling)
    try:
        model = build(formula, options, Monitor(options.timeout))
    except sat2ising.Sat2IsingError:  # no embedding was found in time
        return np.nan
    record = sat2ising.sample(model, reads=READS, seed=seed, **sampling).record
    broken, costs = score(formula, assignments_of(model, vote(model, record.sample)[0]))
    is_optimal = (broken == 0) & np.array([formula.objective(int(cost)) == optimum for cost in costs])
    return np.average(is_optimal, weights=np.repeat(record.num_occurrences, model.copies))


ENCODERS = {"binary": binary, "wall": domain_wall, "one-hot": one_hot}

header("Problem", "Range", "Chosen", *(f"{setting}: {encoder}" for setting in SETTINGS for encoder in ENCODERS))
for family in (knapsack, supply, schedule, smoothing, sharing):
    for span in SPANS:
        programs = [generated(family, span, seed) for seed in SEEDS]
        shares = [
            np.mean([share_optimal(*one, encoder, *setting, seed) for seed, one in zip(SEEDS, programs)])
            for setting in SETTINGS.values()
            for encoder in ENCODERS.values()
        ]
        best = best_encoding(span, family in (smoothing, sharing))
        chosen = next(name for name, encoder in ENCODERS.items() if encoder(span) == best)
        row(
            family.__name__,
            f"0 to {span}",
            chosen,
            *("none" if np.isnan(share) else f"{share:.2f}" for share in shares),
        )
