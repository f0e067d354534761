"""Weighted inequalities in parts, and the obvious answers that a run must not miss."""

import json
import random
from itertools import product
from pathlib import Path

import dimod
import numpy as np
import pytest

import sat2ising
from sat2ising.compiler.simplify.counts.templates import template_of
from sat2ising.core.formula import Count
from sat2ising.solving.hybrid.grains import GRAINS, coarsened

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def knapsack(items):
    """Return a knapsack as OPB, and its optimum by dynamic programming."""
    rng = random.Random(items)
    profits, sizes = ([rng.randint(1, most) for _ in range(items)] for most in (60, 500))
    room = sum(sizes) // 4
    best = np.zeros(room + 1, int)
    for profit, size in zip(profits, sizes):
        best[size:] = np.maximum(best[size:], best[:-size] + profit)
    sums = [" ".join(f"+{value} x{at}" for at, value in enumerate(values, 1)) for values in (profits, sizes)]
    return f"max: {sums[0]} ;\n{sums[1]} <= {room} ;\n", best[-1]


@pytest.mark.parametrize("seed", range(60))
def test_whatever_satisfies_a_coarse_count_satisfies_the_true_one(seed):
    rng = random.Random(seed)
    masses = [rng.randint(5, 10 ** rng.randint(1, 6)) for _ in range(6)]
    literals = [variable * rng.choice([1, -1]) for variable in range(1, 7)]
    limit = rng.randint(1, sum(masses) - 1)
    fine = template_of(6, [], [(literals, Count.weighing(masses, *rng.choice([(0, limit), (limit, sum(masses))])))])

    def holds(count, values):
        total = sum(mass for one, mass in zip(count.literals, count.masses) if values[abs(one) - 1] == (one > 0))
        return count.limits[0, 0] <= total <= count.limits[0, 1]

    now = rng.choice([values for values in product((False, True), repeat=6) if holds(fine, values)])
    coarse = coarsened(fine, np.array(now))
    assert coarse.masses.max() <= GRAINS and holds(coarse, now)
    assert all(holds(fine, values) for values in product((False, True), repeat=6) if holds(coarse, values))


@pytest.mark.parametrize(
    ("options", "share"),
    [
        ({"target": "complete:45"}, 0.9),
        ({"target": "complete:45", "optimize": "size", "presolve": True}, 0.9),
        ({"target": "complete:45", "integer": True, "h_range": (-127, 127), "j_range": (-127, 127)}, 0.8),
        ({"target": "pegasus:3", "max_calls": 40}, 0.5),
    ],
    ids=str,
)
def test_the_calls_fill_a_knapsack(options, share):
    text, optimum = knapsack(80)
    result = sat2ising.solve(text, hybrid=True, **{"max_calls": 150, **options})
    assert share * optimum <= result.cost <= optimum and result.figures["success"] == 1


class Alternating(dimod.Sampler):
    """Answers every call with spins that are up and down in turn."""

    parameters = {}  # noqa: RUF012
    properties = {}  # noqa: RUF012

    def sample(self, bqm):
        return dimod.SampleSet.from_samples_bqm({spin: spin % 2 * 2 - 1 for spin in bqm.variables}, bqm)


def wide(sign, negated=lambda at: False, factor=1):
    return " ".join(f"{sign}{factor * (37 + at) + 1} {'~' * negated(at)}x{at}" for at in range(1, 61))


OBVIOUS = {
    "all variables false": [
        f"{wide('+')} <= 150 ;",
        f"{wide('-')} >= -150 ;",
        f"{wide('+', factor=10**12)} <= {10**14} ;",
    ],
    "all variables true": [
        f"{wide('+', lambda at: True)} <= 150 ;",
        "p knf 60 1\nk 58 " + " ".join(map(str, range(1, 61))) + " 0",
    ],
    "as the hard constraints favour it": [f"{wide('+', lambda at: at % 3 == 0)} <= 150 ;"],
}


@pytest.mark.parametrize("machine", [["--target", "complete:8"], ["--target", "complete:8", "--presolve"], []])
@pytest.mark.parametrize(
    ("name", "text"), [(name, text) for name in OBVIOUS for text in OBVIOUS[name]], ids=lambda text: text[:20]
)
def test_an_obvious_answer_is_not_missed_and_is_no_success(run, name, text, machine):
    Path("f").write_text(text + "\n")
    command = ["solve", "f", "--hybrid", "--max-calls", 1, "--sampler", "random", "--reads", 1, *machine]
    answer = run(*command, "--report", "r.json", code=10).stdout
    run("verify", "f", stdin=answer)
    if "--presolve" not in machine:
        assert name in answer and json.loads(Path("r.json").read_text())["success"] == 0


def test_an_obvious_answer_replaces_a_costlier_one_and_may_be_optimal():
    result = sat2ising.solve(f"min: {wide('+')} ;", hybrid=True, sampler=Alternating(), max_calls=1)
    assert (result.status, result.cost) == ("OPTIMUM FOUND", 0)


def test_a_call_on_a_chip_keeps_its_size_under_optimize_success():
    load = " ".join(f"+{2 + at % 7} x{at}" for at in range(1, 13))
    options = {"hybrid": True, "target": "pegasus:6", "optimize": "success", "max_calls": 3}
    assert sat2ising.solve(f"max: {load} ;\n{load} <= 25 ;\n", **options).figures["spins"] <= 70
