"""A soft constraint's helpers get its own weight as their penalty, and every lowest state is still an optimum."""

import random
from itertools import product
from pathlib import Path

import pytest
from dwave.samplers import TreeDecompositionSolver

import sat2ising
from sat2ising.compiler.simplify.counts.templates import template_of
from sat2ising.compiler.simplify.excuses import excused
from sat2ising.core.formula import Count

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

WAYS = [{}, {"optimize": "size"}, {"optimize": "success"}, {"presolve": True}]
HOLDS = {">=": int.__ge__, "<=": int.__le__, "=": int.__eq__}


def roster(people, days):
    """Every shift needs one person, and the people may work one shift too few in all. The least cost is 1."""
    shifts = range(2 * days)
    assert (len(shifts) - 1) % people == 0
    lines = [" ".join(f"+1 p{one}_{shift}" for one in range(people)) + " = 1 ;" for shift in shifts]
    for one in range(people):
        lines.append(" ".join(f"+1 p{one}_{shift}" for shift in shifts) + f" <= {len(shifts) // people} ;")
        lines += [f"+1 p{one}_{shift} +1 p{one}_{shift + 1} <= 1 ;" for shift in shifts[:-1]]
    return "\n".join(lines) + "\n"


@pytest.mark.parametrize("way", WAYS, ids=str)
def test_maxsat_on_a_roster_reaches_its_optimum(way):
    assert sat2ising.solve(roster(5, 8), maxsat=True, sweeps=500, **way).cost == 1


def test_maxsat_on_counts_of_a_dimacs_file_reaches_its_optimum(run):
    holes, pigeons = range(1, 8), range(8)
    lines = ["k 1 " + " ".join(str(7 * pigeon + hole) for hole in holes) + " 0" for pigeon in pigeons]
    lines += ["k 7 " + " ".join(str(-7 * pigeon - hole) for pigeon in pigeons) + " 0" for hole in holes]
    Path("f.knf").write_text("\n".join(["p knf 56 15", *lines]) + "\n")
    assert "o 1\n" in run("solve", "f.knf", "--maxsat", "--sweeps", 200, code=30).stdout


@pytest.mark.parametrize("seed", range(80))
def test_every_lowest_state_decodes_to_an_optimum(seed):
    rng = random.Random(seed)
    rows = []
    for weight in [*rng.choices([1, 2, 5], k=3), *([None] if seed % 3 else [])]:
        terms = {variable: rng.choice([1, 1, 1, 2, 3, -1]) for variable in rng.sample(range(4), rng.randint(2, 4))}
        rows.append((weight, terms, rng.choice(list(HOLDS)), rng.randint(0, 3)))
    text = "soft: ;\n"
    for weight, terms, relation, limit in rows:
        left = " ".join(f"{mass:+} x{variable + 1}" for variable, mass in terms.items())
        text += f"{f'[{weight}] ' if weight else ''}{left} {relation} {limit} ;\n"

    def cost(values):
        return sum(
            weight or float("inf")
            for weight, terms, relation, limit in rows
            if not HOLDS[relation](sum(mass * values[variable] for variable, mass in terms.items()), limit)
        )

    best = min(map(cost, product((0, 1), repeat=4)))
    model = sat2ising.compile(text, **WAYS[seed % 4])
    result = sat2ising.solve(model, sampler="exact")
    assert (result.status, result.cost) == (
        ("UNSATISFIABLE", None) if best == float("inf") else ("OPTIMUM FOUND", best)
    )
    bqm = model.to_bqm()
    if result.cost is not None and bqm.num_interactions:
        for _ in range(6):  # faint random biases choose among the lowest states
            tilted = bqm.copy()
            tilted.add_linear_from({spin: rng.uniform(-1e-6, 1e-6) for spin in bqm.variables})
            assert sat2ising.decode(model, TreeDecompositionSolver().sample(tilted)).cost == best


@pytest.mark.parametrize("seed", range(150))
def test_a_count_is_excused_only_if_its_digits_can_always_mend_it(seed):
    rng = random.Random(seed)
    masses = [rng.randint(1, 2), rng.randint(1, 2), *(rng.randint(1, 6) for _ in range(3))]
    least = rng.randint(0, sum(masses) - 1)
    most = min(least + rng.choice([0, 1, 99]), sum(masses))
    count = Count.weighing(masses, least, most)
    formula = template_of(6, [[-3, 6], [-4, 6], [-5, 6], [-6]], [([1, 2, 3, -4, 5], count)])
    formula.hard[-1] = False
    sums = [[sum(chosen) for chosen in product(*((0, mass) for mass in some))] for some in (masses[:2], masses[2:])]
    can_be_mended = all(any(least <= own + added <= most for added in sums[1]) for own in sums[0])
    ((group, cost),) = excused(formula, {3, 4, 5, 6})
    assert cost == 1 and {1, 2, 3} <= set(group) and (can_be_mended or 0 not in group)
