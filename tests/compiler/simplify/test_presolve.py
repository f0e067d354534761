import itertools
import random

import numpy as np
import pytest
from oracles import Clause, judge, optimum, random_clauses, satisfiable, write_formula

import sat2ising
from sat2ising.compiler.reduce import RULES
from sat2ising.core.strategy import Rules

pytestmark = pytest.mark.filterwarnings("ignore:the smallest weight")

RULE_SETS = {rule.__name__: (rule,) for rule in RULES[Rules.ALL]} | {"gates_alone": (), "all": RULES[Rules.ALL]}


def circuit(seed, variables, weighted):
    """Gates, equivalences and one-hot groups among random clauses, so that every rule has work."""
    rng, rows = random.Random(seed), []
    for _ in range(rng.randint(1, 3)):
        y, *inputs = (v * rng.choice((1, -1)) for v in rng.sample(range(1, variables + 1), rng.randint(2, 4)))
        group = [y, *inputs]
        signs = [row for row in itertools.product((1, -1), repeat=len(group)) if row.count(-1) % 2]
        rows += rng.choice(
            [
                [[y, *(-x for x in inputs)], *([-y, x] for x in inputs)],
                [group, *([-a, -b] for a, b in itertools.combinations(group, 2))],
                [[sign * x for sign, x in zip(row, group)] for row in signs],
            ]
        )
    extra = random_clauses(seed, variables, 7, (1, 2, 2, 3, 3, 3, 4), weighted, xors=not weighted and seed % 4 == 0)
    return [Clause(row) for row in rows] + extra


@pytest.mark.parametrize("rules", RULE_SETS)
@pytest.mark.parametrize("weighted", [False, True])
def test_the_promise(rules, weighted, monkeypatch):
    """The ground energy is the optimum; low states decode to it; a state that does not costs `scale` more."""
    monkeypatch.setitem(RULES, Rules.ALL, RULE_SETS[rules])
    for seed in range(60 if rules == "all" else 30):
        clauses = circuit(seed, 6, weighted)
        mode = [{}, {"optimize": "size"}, {"gadget": "chancellor"}][seed % 3]
        model, best = sat2ising.compile(write_formula(clauses, 6, weighted), presolve=True, **mode), optimum(clauses, 6)
        sat2ising.save(model, "model.json")
        model = sat2ising.load("model.json")
        if len(model.labels):
            lowest = sat2ising.sample(model, sampler="exact", reads=12)
            states, costs = lowest.record.sample, lowest.record.energy / model.scale
        else:
            states, costs = np.zeros((1, 0)), np.array([model.terms.offset / model.scale])
        if best is None:
            assert costs.min() > 0.999
            assert sat2ising.solve(model, sampler="exact").status == "UNSATISFIABLE"
            continue
        assert costs.min() == pytest.approx(best, abs=1e-7)
        for state in states[costs < best + 0.999]:
            result = sat2ising.decode(model, [state])
            assert judge(clauses, set(result.assignment)) == (0, best)


@pytest.mark.parametrize("seed", range(25))
def test_larger_formulas_agree_with_pysat(seed):
    rows = [clause.literals for clause in random_clauses(seed, 30, 100, (2, 2, 3, 3, 3, 4))]
    result = sat2ising.solve(rows, presolve=True)
    assert (result.status == "SATISFIABLE") == satisfiable(rows)


@pytest.mark.parametrize(
    ("rows", "auxiliaries"),
    [
        ([[-1, -2, 3], [1, -3], [2, -3]], 0),
        ([[1, 2, 3], [1, -2, -3], [-1, 2, -3], [-1, -2, 3]], 1),
        ([[1, 2, 3, 4, 5], *([-a, -b] for a, b in itertools.combinations(range(1, 6), 2))], 0),
    ],
)
def test_gates_share_one_penalty(rows, auxiliaries, monkeypatch):
    monkeypatch.setitem(RULES, Rules.ALL, ())
    model = sat2ising.compile(rows, presolve=True)
    assert len(model.labels) == model.formula.num_variables + auxiliaries


@pytest.mark.parametrize(("text", "code"), [("1 0\n-1 2 0\n-2 0\n", 20), ("1 0\n-1 2 0\n-2 3 0\n", 10)])
def test_output_says_when_presolve_decided(run, text, code):
    assert "c presolve alone decided" in run("solve", "--presolve", stdin="p cnf 3 3\n" + text, code=code).stdout
