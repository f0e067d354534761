"""The shifted objective, the relaxation's bounds, and light weights, against enumeration."""

import copy
import json
import random
from pathlib import Path

import pytest
from certificates import assert_certificate_holds
from circuits import reduced_of
from costs import assignment_opb, one_hot_problem
from dwave.samplers import TreeDecompositionSolver
from oracles import SAMPLES, Clause, all_assignments, judge, optimum, write_formula
from problems import random_problem

import sat2ising
from sat2ising.checker.gap import proved_gap
from sat2ising.checker.refusal import NotProved
from sat2ising.compiler.simplify import light, relaxation
from sat2ising.solving.checking import document_of

pytestmark = pytest.mark.filterwarnings("ignore:the smallest weight", "ignore:the certified gap")

SUCCESS = {"optimize": "success"}
LIGHT = {"hard_weight": "light"}


def ground_energy(model):
    return TreeDecompositionSolver().sample(model.to_bqm()).first.energy if len(model.labels) else model.terms.offset


@pytest.mark.parametrize("seed", range(40))
def test_the_shift_keeps_the_cost_of_every_feasible_assignment_and_the_penalties_are_safe(seed):
    clauses, count = one_hot_problem(seed, wide=seed % 4)
    model = sat2ising.compile(write_formula(clauses, count, True), **SUCCESS)
    best, reduced = optimum(clauses, count), reduced_of(model)
    if best is None:
        assert sat2ising.solve(model, sampler="exact").status == "UNSATISFIABLE"
        return
    assert model.decoder.bounds.floor <= best <= model.decoder.bounds.ceiling
    formula = reduced.formula
    limits = formula.limits_table().tolist()
    least = {}
    for true in all_assignments(formula.num_variables):
        sums = [sum(one in true for one in row) for row in formula.clauses()]
        fails = [not (low <= s <= high if low >= 0 else s) for s, (low, high) in zip(sums, limits)]
        is_feasible = not (fails & formula.hard).any()
        cost = int(formula.weights @ fails)
        least[is_feasible] = min(cost, least.get(is_feasible, cost))
        if is_feasible and not len(reduced.undo):
            assert judge(clauses, {int(reduced.variables[abs(one) - 1]) * (one // abs(one)) for one in true}) == (
                0,
                cost,
            )
    assert least[True] == best < least.get(False, best + 1)
    assert ground_energy(model) == pytest.approx(model.scale * best)


@pytest.mark.parametrize("seed", range(16))
def test_on_a_chip_the_certificate_holds_and_the_gap_is_no_smaller(seed, monkeypatch):
    clauses, count = one_hot_problem(seed, wide=seed % 3)
    path = write_formula(clauses, count, True)
    options = {"target": "pegasus:4", "chains": ["equal", "one-way"][seed % 4 // 2], **SUCCESS}
    model = sat2ising.compile(path, **options)
    assert sat2ising.check(model, path)["proved"]
    if (best := optimum(clauses, count)) is not None:
        assert_certificate_holds(model, clauses, best)
    monkeypatch.setattr(relaxation, "LARGEST", 0)
    plain = sat2ising.compile(path, **options)
    assert model.certified_gap >= plain.certified_gap * (1 - 1e-9)
    assert model.placed.logical_scale >= plain.placed.logical_scale


@pytest.mark.parametrize("seed", range(60))
def test_pseudo_boolean_problems_keep_their_optimum(seed):
    problem = random_problem(seed)
    result = sat2ising.solve(problem.text(), sampler="exact", **SUCCESS)
    assert result.cost == problem.optimum() and result.status != "UNKNOWN"


@pytest.mark.parametrize("seed", range(3))
def test_the_bound_of_an_assignment_problem_is_its_optimum_and_is_proved(seed):
    text, best = assignment_opb(seed, 5)
    model = sat2ising.compile(text, target="pegasus:6", **SUCCESS)
    assert model.decoder.bounds.floor == best and sat2ising.check(model, text)["proved"]
    assert sat2ising.solve(text, **SUCCESS).status == "OPTIMUM FOUND"
    assert sat2ising.compile(text).decoder.bounds.floor == 0  # the default model is left as it is


def test_exactly_one_is_found_in_clauses_and_pairs_become_cliques():
    text = "h 1 2 3 0\nh -1 -2 0\nh -1 -3 0\nh -2 -3 0\n5 -1 0\n7 -2 0\n9 -3 0\n"
    formula = reduced_of(sat2ising.compile(text, **SUCCESS)).formula
    assert sorted(formula.weights[~formula.hard].tolist()) in ([2, 4, 5], [2, 2, 5])
    triangle = "h -1 -2 0\nh -1 -3 0\nh -2 -3 0\n2 1 0\n2 2 0\n2 3 0\n"
    assert sat2ising.compile(triangle, **SUCCESS).decoder.bounds.floor == 4  # the pairs alone would give 3


def test_the_checker_refuses_multipliers_that_prove_less_than_the_file_says():
    document = document_of(sat2ising.compile(assignment_opb(0, 4)[0], target="pegasus:4", **SUCCESS))
    kinds = [step[0] for step in document["info"]["sat2ising"]["certificate"]["proof"]["steps"]]
    for kind in ("shift", "upper-bound"):
        for change in (lambda rows: rows.clear(), lambda rows: rows[0][1].update(least=2, most=2)):
            changed = copy.deepcopy(document)
            change(changed["info"]["sat2ising"]["certificate"]["proof"]["steps"][kinds.index(kind)][2])
            with pytest.raises(NotProved):
                proved_gap(changed)
    document["info"]["sat2ising"]["bounds"]["floor"] = str(assignment_opb(0, 4)[1] + 1)
    with pytest.raises(NotProved, match="bounds"):
        proved_gap(document)


def test_a_saved_model_is_embedded_as_its_formula_would_be(run):
    Path("f.opb").write_text(assignment_opb(0, 4)[0])
    for options in (["--optimize", "success"], ["--hard-weight", "light"]):
        run("compile", "f.opb", *options, "-o", "m.json")
        run("embed", "m.json", "--target", "pegasus:4", "-o", "later.json")
        run("compile", "f.opb", *options, "--target", "pegasus:4", "-o", "now.json")
        assert sat2ising.load("later.json").checksum == sat2ising.load("now.json").checksum


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"optimize": "size"},
        {"gadget": "tree"},
        {"encoding": "nusslein-2nm"},
        {"target": "pegasus:4"},
        {"target": "pegasus:4", "chains": "one-way", "copies": 2},
        {"target": "chimera:12"},
        {"target": "zephyr:3", "embedder": "route"},
    ],
    ids=str,
)
def test_light_weights_never_give_a_wrong_answer_or_bound(options):
    for seed in range(4 if "target" in options else 20):
        clauses, count = one_hot_problem(seed, 2 if "target" in options else 3, wide=seed % 4)
        best = optimum(clauses, count)
        model = sat2ising.compile(write_formula(clauses, count, True), **LIGHT, **options)
        result = sat2ising.solve(model, sampler="exact")
        assert model.certified_gap is None or not model.is_light
        if best is None:
            assert result.assignment is None
            continue
        assert model.decoder.bounds.floor <= best and ground_energy(model) <= model.copies * model.scale * best + 1e-7
        assert result.status != "UNSATISFIABLE" and (result.status != "OPTIMUM FOUND" or result.cost == best)
        assert result.assignment is None or judge(clauses, set(result.assignment)) == (0, result.cost)


@pytest.mark.parametrize("target", ["pegasus:6", "none"])
def test_the_rotors_feel_a_light_objective_and_the_run_says_what_is_given_up(run, target):
    text, best = assignment_opb(1, 5)
    Path("f.opb").write_text(text)
    command = ["solve", "f.opb", "--target", target, "--sampler", "rotor", "--param", "annealing_time=2", "--reads", 32]
    result = run(*command, "--hard-weight", "light", "--report", "r.json", code=30)
    report = json.loads(Path("r.json").read_text())
    assert (report["cost"], report["best_cost"], report["certified_gap"]) == (best, best, None)
    assert report["feasible"] >= report["success"] > 0.25 and report["mean_cost"] >= best
    assert "may break a constraint" in result.stderr and f"none is better than {best}" in result.stderr
    assert "only as good as" not in result.stderr
    run(*command, "--optimize", "success", "--report", "r.json", code=None)
    safe = json.loads(Path("r.json").read_text())
    assert not safe["feasible"] or safe["mean_cost"] > report["mean_cost"] + 5


def test_the_figures_of_an_objective_are_those_of_the_reads(run):
    text = "max: +1.5 a +2 b -1 c ;\n+1 a +1 b <= 1 ;\n"
    model = sat2ising.compile(text)
    figures = sat2ising.decode(model, [[1, 0, 0], [1, 0, 0], [1, 0, 1], [1, 1, 0]]).figures
    assert (figures["feasible"], figures["best_cost"]) == (0.75, 1.5)
    assert figures["mean_cost"] == pytest.approx((1.5 + 1.5 + 0.5) / 3)
    said = run("solve", "--sampler", "steepest", stdin=assignment_opb(0, 3)[0], code=None).stderr
    assert "of the reads are feasible" in said and "only as good as the best read" in said


def test_a_cover_with_coarse_weights_and_a_loose_relaxation_keeps_its_safe_weights_and_its_certificate():
    ring = [Clause([v, v % 7 + 1]) for v in range(1, 8)]
    path = write_formula(ring + [Clause([-v], 2 + v % 2) for v in range(1, 8)], 7, True)
    light, safe = (sat2ising.compile(path, target="pegasus:4", **options) for options in (LIGHT, SUCCESS))
    assert light.checksum == safe.checksum and light.certified_gap == safe.certified_gap > 0
    finely_weighted = write_formula(ring + [Clause([-v], 200 + v) for v in range(1, 8)], 7, True)
    assert sat2ising.compile(finely_weighted, target="pegasus:4", **LIGHT).is_light


def test_without_hard_clauses_only_a_chip_has_anything_to_lighten():
    text = "p wcnf 3 5\n3 1 2 0\n5 -1 3 0\n2 -2 -3 0\n4 1 -3 0\n1 2 3 0\n"
    assert sat2ising.compile(text, **LIGHT).checksum == sat2ising.compile(text, **SUCCESS).checksum
    assert sat2ising.compile(text, target="pegasus:4", **LIGHT).is_light


def test_a_weighted_file_that_presolve_refutes_is_not_called_unweighted(run):
    Path("f.wcnf").write_text("h 1 0\nh -1 0\n3 2 0\n")
    assert "no effect" not in run("solve", "f.wcnf", "--presolve", "--hard-weight", "light", code=20).stderr


def test_a_light_model_is_refused_by_older_releases_and_has_nothing_to_check(run):
    run("compile", SAMPLES / "knapsack.opb", "--hard-weight", "light", "--target", "pegasus:8", "-o", "m.json")
    assert sat2ising.load("m.json").is_light
    assert "--hard-weight light" in run("check", "m.json", code=1).stderr
    assert "or light" in run("compile", SAMPLES / "knapsack.opb", "--hard-weight", "heavy", code=2).stderr
    assert "no effect" in run("compile", SAMPLES / "widths.cnf", "--hard-weight", "light").stderr


def test_bench_compares_safe_and_light(run):
    Path("f.opb").write_text(assignment_opb(0, 3)[0])
    grid = ["--optimize", "success", "--hard-weight", "light", "--hard-weight", 40, "--sampler", "neal", "--reads", 5]
    run("bench", "f.opb", *grid, "-o", "rows.jsonl")
    rows = [json.loads(line) for line in Path("rows.jsonl").read_text().splitlines()]
    assert sorted(str(row["hard_weight"]) for row in rows) == ["40", "light"]
    assert all(0 <= row["feasible"] <= 1 for row in rows)
    assert len(json.loads(run("stats", "rows.jsonl", "--json").stdout)) == 2


def test_the_warning_on_a_lost_gap_advises_light_weights_where_they_help(run):
    command = ["compile", SAMPLES / "assignment.opb", "--target", "pegasus:6", "-o", "m.json"]
    assert "--hard-weight light trades" in run(*command).stderr
    assert "warning" not in run(*command, "--hard-weight", "light").stderr
    Path("cover.wcnf").write_text("h 1 2 3 0\n1 -1 0\n2000 -2 0\n3000 -3 0\n")
    assert "--hard-weight light trades" in run("compile", "cover.wcnf", *command[2:]).stderr
    safe = sat2ising.load("m.json")
    assert "light trades" not in run("compile", "cover.wcnf", *command[2:], "--hard-weight", "light").stderr
    assert sat2ising.load("m.json").scale > safe.scale


def test_an_anneal_that_is_only_feasible_advises_light_weights_which_reach_the_optimum(run):
    Path("f.opb").write_text(assignment_opb(2, 7)[0])
    command = ["solve", "f.opb", "--optimize", "success", "--target", "pegasus:6", "--sampler", "rotor", "--reads", 8]
    command += ["--param", "annealing_time=2"]
    assert "try solve --hard-weight light" in run(*command, code=10).stderr
    run(*command, "--hard-weight", "light", code=30)


def test_an_objective_that_is_only_a_large_constant_fits_whole_ranges():
    text = "max: -1000000000000 ~x3 -1000000000000 x3 ;\n"
    ranges = {"integer": True, "h_range": (-1000, 1000), "j_range": (-1000, 1000)}
    chains = {"target": "pegasus:4", "embedder": "native", "chains": "one-way", "chain_strength": 0.5}
    model = sat2ising.compile(text, presolve=True, **SUCCESS, **ranges, **chains)
    assert sat2ising.solve(model, sampler="exact").cost == -1000000000000


def test_a_certified_model_is_judged_by_its_own_gap_and_not_by_that_before_embedding(run):
    Path("f.opb").write_text(assignment_opb(0, 5)[0])
    command = ["compile", "f.opb", "--optimize", "success", "-o", "m.json"]
    assert "lost in an annealer's control errors" in run(*command).stderr
    assert "warning" not in run(*command, "--target", "pegasus:6").stderr
    assert sat2ising.load("m.json").certified_gap > 0.015


def knapsack(seed):
    """Return the text of a small knapsack that holds half of its items' total size, and those sizes."""
    rng = random.Random(seed)
    sizes, values = ([rng.randint(2, most) for _ in range(7)] for most in (12, 20))
    objective, load = (" ".join(f"+{one} x{at}" for at, one in enumerate(some, 1)) for some in (values, sizes))
    return f"max: {objective} ;\n{load} <= {sum(sizes) // 2} ;\n", sizes


@pytest.mark.parametrize("seed", range(6))
def test_under_light_weights_it_does_not_pay_to_overfill_a_knapsack(seed):
    text, sizes = knapsack(seed)
    result = sat2ising.solve(text, **LIGHT, sampler="exact")
    assert result.assignment and sum(size for size, one in zip(sizes, result.assignment) if one > 0) <= sum(sizes) // 2


def test_after_light_weights_gave_nothing_feasible_the_hint_leads_back_to_the_safe_ones(run, monkeypatch):
    Path("f.opb").write_text(knapsack(0)[0])
    command = ["solve", "f.opb", "--sampler", "rotor", "--reads", 32, "--param", "annealing_time=2"]
    monkeypatch.setattr(light, "_kept_price", lambda dual, *_: dual)  # it then pays to overfill the knapsack
    assert "try solve --optimize success without --hard-weight" in run(*command, code=0).stderr
    assert run(*command, "--optimize", "success", code=None).exit_code in (10, 30)
