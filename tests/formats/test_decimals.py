import json
import random
from decimal import Decimal
from pathlib import Path

import pytest
from oracles import all_assignments, judge, least_energy, optimum, random_clauses, write_formula

import sat2ising

TEXT = "h 1 0\nh 2 0\n0.1 -1 0\n0.2 -2 0\n2.5e1 3 0\n"


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.filterwarnings("ignore:the smallest weight")
def test_decimal_weights_keep_their_optimum_and_their_scale(seed):
    rng, clauses = random.Random(seed), random_clauses(seed, 5, weighted=True)
    clauses = [clause._replace(weight=clause.weight and Decimal(rng.randint(1, 999)) / 100) for clause in clauses]
    path = write_formula(clauses, 5, weighted=True)
    model = sat2ising.compile(path)
    for true in all_assignments(model.formula.num_variables):
        broken, cost = judge(clauses, true)
        energy = least_energy(model.to_bqm(), true, model.formula.num_variables)
        assert broken or energy == pytest.approx(model.scale * float(cost), abs=1e-9)
    for presolve in (False, True):
        result = sat2ising.solve(path, sampler="exact", presolve=presolve)
        assert result.cost == optimum(clauses, 5) and result.status in ("OPTIMUM FOUND", "UNSATISFIABLE")


def test_costs_are_exact_decimals_at_every_stage(run):
    Path("f.wcnf").write_text(TEXT)
    run("compile", "f.wcnf", "--target", "pegasus:2", "-o", "m.json")
    samples = run("sample", "m.json", "--sampler", "exact").stdout
    answer = run("decode", "m.json", "--report", "r.json", stdin=samples, code=30).stdout
    assert answer.startswith("o 0.3\n") and json.loads(Path("r.json").read_text())["cost"] == 0.3
    assert "the cost is 0.3\n" in run("verify", "f.wcnf", stdin=answer).stdout
    assert "costs 0.3" in run("verify", "f.wcnf", stdin="o 0.30000000000000004\nv 111\n", code=1).stderr


def test_costs_with_more_digits_than_a_float(run):
    Path("f.wcnf").write_text("h 1 0\nh 2 0\n1000000 -1 0\n1e-30 -2 0\n")
    cost = "1000000." + "0" * 29 + "1"
    assert f"o {cost}\n" in run("solve", "f.wcnf", "--presolve", code=30).stdout
    for _ in range(2):
        run("bench", "f.wcnf", "--presolve", "-o", "rows.csv")
    _, row = Path("rows.csv").read_text().splitlines()  # the second run knew the row, and added none
    assert cost in row


def test_whole_weights_with_a_decimal_point_give_the_same_model(run):
    whole = run("compile", stdin="p wcnf 2 2 9.5\n2.0 1 0\n9.5 -1 2 0\n").stdout
    assert whole == run("compile", stdin="c in place of a header\n2 1 0\nh -1 2 0\n").stdout
