import random
from itertools import product
from pathlib import Path

import dimod
import numpy as np
import pytest
from oracles import SAMPLES
from problems import random_problem
from pysat.examples.rc2 import RC2
from pysat.formula import WCNF

import sat2ising
from sat2ising.compiler.simplify.counts.counter import counter
from sat2ising.compiler.simplify.counts.tightening import tightened
from sat2ising.core.formula import Count

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def spelt(formula):
    """For PySAT, with each small count by its truth table."""
    wcnf = WCNF()
    masses = iter(formula.every_mass.tolist())
    for number, literals in enumerate(formula.clauses()):
        own = [next(masses) for _ in literals]
        if not formula.is_count[number]:
            wcnf.append(literals or [10**4], None if formula.hard[number] else int(formula.weights[number]))
            continue
        least, most = formula.limits[number]
        for row in product((0, 1), repeat=len(literals)):
            if not least <= np.dot(row, own) <= most:
                wcnf.append([-literal if value else literal for literal, value in zip(literals, row)])
    wcnf.append([-(10**4)])
    return wcnf


def least_cost(wcnf, true):
    fixed = wcnf.copy()
    fixed.extend([literal] for literal in true)
    with RC2(fixed) as solver:
        return None if solver.compute() is None else solver.cost


@pytest.mark.parametrize("seed", range(90))
def test_lowering_keeps_the_cost_of_every_assignment(seed):
    problem = random_problem(seed, (9, 1000, 10**22)[seed % 3], 4)._replace(top=None)
    formula = sat2ising.compile(problem.text(), gadget="tree").formula
    wcnf = spelt(formula)
    for true in problem.assignments():
        cost = least_cost(wcnf, true)
        assert (None if cost is None else formula.objective(cost)) == problem.value(true)


@pytest.mark.parametrize("seed", range(60))
def test_tightening_and_the_counter_keep_the_solutions(seed):
    rng = random.Random(seed)
    masses = [rng.randint(1, rng.choice((4, 40))) * rng.choice((1, 6)) for _ in range(rng.randint(3, 6))]
    least, most = sorted(rng.randint(0, sum(masses)) for _ in range(2))
    least, most = rng.choice([(least, most), (0, most), (least, sum(masses)), (least, least)])
    variables = list(range(1, len(masses) + 1))
    clauses, piece = tightened(variables, Count.weighing(masses, least, most))
    adders = spelt(counter(Count.weighing(masses, least, most), seed % 2)) if most and least < sum(masses) else None
    for true in map(set, product(*((one, -one) for one in variables))):
        expected = least <= sum(mass for one, mass in zip(variables, masses) if one in true) <= most
        holds = all(true.intersection(clause) for clause in clauses)
        if piece:
            literals, count = piece
            holds &= count.least <= sum(m for one, m in zip(literals, count.every_mass) if one in true) <= count.most
        assert holds == expected
        assert adders is None or (least_cost(adders, true) is not None) == expected


WAYS = [
    {},
    {"optimize": "size"},
    {"optimize": "success"},
    {"presolve": True},
    {"optimize": "success", "presolve": True},
    {"optimize": "success", "target": "pegasus:8"},
]


@pytest.mark.parametrize("seed", range(120))
def test_the_ground_state_is_the_optimum(seed):
    problem = random_problem(1000 + seed, 20)
    model = sat2ising.compile(problem.text(), **WAYS[seed % (6 if seed < 36 else 5)])
    sat2ising.save(model, "model.json")
    result = sat2ising.solve("model.json", sampler="exact")
    best = problem.optimum()
    assert result.status == ("UNSATISFIABLE" if best is None else "OPTIMUM FOUND" if problem.sense else "SATISFIABLE")
    assert best is None or result.cost == best == problem.value(set(result.assignment))
    assert not model.embedding or model.certified_gap


@pytest.mark.parametrize("seed", range(24))
def test_hybrid_answers_verify_as_written(run, seed):
    problem = random_problem(2000 + seed, 300)
    Path("p.opb").write_text(problem.text())
    machine = [[], ["--presolve"], ["--target", "complete:60"]][seed % 3]
    answer = run("solve", "p.opb", "--hybrid", "--max-calls", 60, *machine, code=None).stdout
    if "\nv " in answer:
        true = {
            int(word.replace("x", "")) for line in answer.splitlines() if line[0] == "v" for word in line.split()[1:]
        }
        assert problem.value(true) is not None
        assert not problem.sense or f"o {problem.value(true)}\n" in answer
        run("verify", "p.opb", stdin=answer)
    elif not machine:
        assert problem.optimum() is None


def test_coefficients_cost_spins_and_never_precision():
    models = []
    for digits in (2, 5, 14):
        rng = random.Random(1)
        masses = [rng.randrange(10**digits) for _ in range(8)]
        text = " ".join(f"+{mass} x{at}" for at, mass in enumerate(masses, 1)) + f" = {sum(masses[:4])} ;"
        models.append(sat2ising.compile(text, optimize="success" if digits == 2 else "gap"))
    assert len(models[1].labels) < len(models[2].labels) and min(model.scale for model in models) >= 0.25
    assert sat2ising.compile(text.replace(" = ", " <= "), gadget="tree").formula.is_count.any()


@pytest.mark.parametrize("seed", range(10))
def test_a_cqm_has_dimods_optimum(seed):
    rng = random.Random(seed)
    x = list(dimod.Binaries(["a", ("b", 1), 7, "two words", "-e"]))
    cqm = dimod.CQM()
    cqm.set_objective(sum(rng.randint(-5, 5) * one for one in x) + rng.randint(-4, 4) * x[0] * x[3] - 2)
    cqm.add_constraint(sum(rng.randint(1, 9) * one for one in x) + 1 <= 15)
    cqm.add_constraint(x[1] * x[2] + x[4] + x[0] == 1)
    exact = dimod.ExactCQMSolver().sample_cqm(cqm).filter(lambda row: row.is_feasible)
    result = sat2ising.solve(cqm, sampler="exact")
    assert result.cost == exact.first.energy == cqm.objective.energy(result.values) and cqm.check_feasible(
        result.values
    )
    sat2ising.save(result.model, "model.json")
    assert sat2ising.decode(sat2ising.load("model.json"), result.samples).cost == result.cost


@pytest.mark.parametrize(
    ("lp", "message"),
    [
        ("min\n obj: -0.5 x\nst\n c: x >= 0\nend", "'x' is continuous"),
        ("min\n obj: -x\nst\n c: x >= 0\ngeneral\n x\nend", "'x' is an integer, and neither"),
    ],
)
def test_a_cqm_must_have_bounded_integer_variables(lp, message):
    with pytest.raises(sat2ising.Sat2IsingError, match=message):
        sat2ising.compile(dimod.lp.loads(lp))


@pytest.mark.parametrize(
    ("sampler", "count", "room"), [("collapsed", 24, 400), ("neal", 24, 400), ("collapsed", 1100, 20000)]
)
def test_hybrid_fills_a_knapsack(sampler, count, room):
    rng = random.Random(5)
    items = [(size := rng.randint(20, 90), size + rng.randint(0, 30)) for _ in range(count)]
    best = np.zeros(room + 1, int)
    for size, value in items:
        best[size:] = np.maximum(best[size:], best[:-size] + value)
    sizes, values = (" ".join(f"+{item[side]} x{at}" for at, item in enumerate(items, 1)) for side in (0, 1))
    result = sat2ising.solve(f"max: {values} ; {sizes} <= {room} ;", hybrid=True, max_calls=200, sampler=sampler)
    # Too wide for a square, it has only a price, which closes in more slowly.
    assert (0.85 if count > 1024 else 0.98) * best[-1] <= result.cost <= best[-1]


def test_hybrid_coarsens_its_weights_for_a_small_machine():
    ranges = {"integer": True, "h_range": (-14, 14), "j_range": (-14, 14)}
    assert (
        sat2ising.solve(SAMPLES / "knapsack.opb", hybrid=True, target="complete:45", max_calls=200, **ranges).cost == 27
    )


def test_hybrid_gives_a_soft_count_up_altogether():
    every = " ".join(f"+1 x{at}" for at in range(1, 21))
    text = f"soft: ; [3] {every} >= 18 ;" + "".join(f"[5] +1 ~x{at} >= 1 ;" for at in range(1, 21))
    assert sat2ising.solve(text, hybrid=True, max_calls=30).cost == 3
