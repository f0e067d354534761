import json
import random
import sys
from pathlib import Path

import dimod
import numpy as np
import pytest
from chips import chip
from dwave.samplers import TreeDecompositionSolver
from oracles import (
    SAMPLES,
    Clause,
    all_assignments,
    judge,
    optimum,
    random_3sat,
    random_clauses,
    satisfiable,
    write_formula,
)

import sat2ising
from sat2ising.answers.start import state_of
from sat2ising.compiler.reduce import reduce
from sat2ising.core.evaluate import score
from sat2ising.core.formula import Formula
from sat2ising.core.options import CompileOptions, ReadOptions
from sat2ising.core.ranges import Ranges
from sat2ising.core.strategy import Rules, Simplification, strategy_for
from sat2ising.formats.source import read_source
from sat2ising.solving.hybrid import loop
from sat2ising.solving.hybrid.chip import ChipMachine
from sat2ising.solving.hybrid.machine import Compiler
from sat2ising.solving.hybrid.parts import chooser_for
from sat2ising.solving.hybrid.walk import BEST_COST, HARD, random_walk
from sat2ising.solving.hybrid.weights import Weights
from sat2ising.support.errors import Sat2IsingError
from sat2ising.support.monitor import Monitor

WHOLE = {"integer": True, "h_range": (-14, 14), "j_range": (-14, 14)}
SOLVABLE = next(rows for seed in range(99) if satisfiable(rows := random_3sat(seed, 40, 160)))


class Spy(dimod.Sampler):
    """Keeps what it is asked. It anneals, or else answers every call with one value."""

    parameters = {"num_reads": [], "seed": [], "initial_states": []}  # noqa: RUF012
    properties = {}  # noqa: RUF012

    def __init__(self, always=None):
        self.always = always
        self.calls = []

    def sample(self, bqm, initial_states=None, **settings):
        from dwave.samplers import SimulatedAnnealingSampler

        self.calls.append((bqm, initial_states))
        if self.always:
            return dimod.SampleSet.from_samples_bqm(dict.fromkeys(bqm.variables, self.always), bqm)
        return SimulatedAnnealingSampler().sample(bqm, num_sweeps=50, **settings)


def holds(rows, result):
    return all(set(row) & set(result.assignment) for row in rows)


@pytest.mark.parametrize("seed", range(25))
def test_a_part_costs_what_the_formula_does_less_a_constant(seed):
    clauses = random_clauses(seed, variables=9, count=24, xors=True)
    formula = reduce(
        read_source(str(write_formula(clauses, 9)), ReadOptions(), Monitor()), Simplification(Rules.NONE), Monitor()
    ).formula
    formula = formula.select(formula.widths > 0)
    formula = Formula(
        **vars(Formula.plain(formula.num_variables, formula.literals, formula.offsets)) | {"xor": formula.xor}
    )
    walk = random_walk(formula, np.random.default_rng(seed))
    if not walk.totals[HARD]:
        return
    compiler = Compiler(strategy_for(CompileOptions()), Ranges(), seed, Monitor())
    part = chooser_for(walk, formula, compiler).choose(np.ones(len(formula)), 8)
    model = compiler.compiled(part.formula, np.ones(len(part.clauses), np.int64))
    assert len(model.labels) <= 8
    least = {}
    for state, energy in dimod.ExactSolver().sample(model.to_bqm()).data(["sample", "energy"]):
        least.setdefault(tuple(state[label] > 0 for label in range(1, len(part.variables) + 1)), energy)
    frozen_costs = set()
    for free, energy in least.items():
        values = walk.values.copy()
        values[part.variables] = free
        frozen_costs.add(round(score(formula, values[None, 1:])[0][0] - energy / model.scale, 9))
        if not part.formula.xor.any():
            assert model.terms.energies(state_of(model, 1 + np.flatnonzero(free))[None])[0] == pytest.approx(energy)
    assert len(frozen_costs) == 1
    assert frozen_costs.pop() in range(len(formula))


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"presolve": True, "sampler": "neal"},
        {"no_fields": True, "sampler": "steepest"},
        {"target": "complete:12", **WHOLE},
        {"target": "complete:9", "integer": True, "no_fields": True, "sampler": "tabu", "params": {"num_restarts": 0}},
        {"target": "complete:10", "optimize": "size", "sampler": "exact", "presolve": True},
        {"target": "complete:14", "gadget": "chancellor", "sampler": "sqa"},
    ],
    ids=str,
)
@pytest.mark.parametrize("weighted", [False, True])
def test_answers_agree_with_enumeration(options, weighted):
    for seed in range(6):
        clauses = random_clauses(seed, variables=7, count=22, weighted=weighted, xors=not weighted)
        result = sat2ising.solve(write_formula(clauses, 7, weighted), hybrid=True, max_calls=150, **options)
        best = optimum(clauses, 7)
        if best is None:
            assert result.status == "UNKNOWN" or result.proof in ("a presolve conflict", "an empty clause")
        else:
            assert judge(clauses, set(result.assignment)) == (0, best)
            assert result.cost == best


def test_hard_clauses_keep_their_weight_longer_until_an_answer_is_feasible():
    lost = {}
    for hard in ("h 1 -1 0\nh 2 0\nh -2 0\n", "h 1 -1 0\nh 2 -2 0\n"):  # never feasible, and always
        walk = random_walk(sat2ising.compile(hard + "1 3 0\n").formula, np.random.default_rng(0))
        walk.totals[BEST_COST] += 1  # the walk is cheaper than its best, so no hard clause yields
        weights = Weights(walk, fading=0.5)
        weights.now[0] = 3
        weights.learn(np.array([0]), 0)
        lost[weights.seeks_feasible] = 3 - weights.now[0]
    assert 0 < lost[True] < lost[False] == 0.5


@pytest.mark.parametrize(
    "options",
    [
        {"target": "pegasus:4"},
        {"target": "pegasus:3", "chains": "one-way", "sampler": "neal", "sweeps": 200},
        {"target": "chimera:5", "embedder": "route", "no_fields": True},
        {"target": "king:16", "integer": True, "h_range": (-7, 7), "j_range": (-7, 7)},
    ],
    ids=str,
)
def test_solves_on_a_chip_that_cannot_hold_the_formula(options):
    assert holds(SOLVABLE, sat2ising.solve(SOLVABLE, hybrid=True, max_calls=300, **options))


@pytest.mark.parametrize("target", ["pegasus:8", "zephyr:5", "chimera:14"])
def test_a_call_fills_the_chip_with_copies_on_its_couplers(target):
    spy = Spy()
    sat2ising.solve(random_3sat(0, 12, 60), hybrid=True, target=target, sampler=spy, max_calls=1)
    ((bqm, _),) = spy.calls
    assert len(list(dimod.traversal.connected_components(bqm))) > 1
    graph = chip(target)
    assert all(graph.has_edge(*pair) for pair in bqm.quadratic)


@pytest.mark.parametrize(
    "target, copies, walks", [("pegasus:16", None, 6), ("zephyr:8", None, 2), ("pegasus:16", 1, 1)]
)
def test_an_annealers_call_holds_the_parts_of_rival_walks(target, copies, walks, monkeypatch):
    """Each part must keep its own energies: with whole chains and its best auxiliaries, those count its clauses."""
    calls, next_call = [], ChipMachine.next_call
    monkeypatch.setattr(ChipMachine, "next_call", lambda *given: calls.append(next_call(*given)) or calls[-1])
    options = {"target": target, "copies": copies, "optimize": "success", "params": {"annealing_time": 1}}
    sat2ising.solve(random_3sat(3, 30, 160), hybrid=True, sampler="rotor", max_calls=2, **options)
    graph = chip(target)
    for call in calls:
        model, sizes = call.model, [len(one.variables) for one in (call, *call.rivals)]
        assert len(sizes) == walks and sum(sizes) == model.formula.num_variables
        assert all(graph.has_edge(*pair) for pair in model.to_bqm().quadratic)
        true = {v if random.Random(v).random() < 0.5 else -v for v in range(1, sum(sizes) + 1)}
        logical = model.logical_bqm()
        logical.fix_variables({abs(literal): np.sign(literal) for literal in true if abs(literal) in logical.variables})
        falsified = sum(w for row, w in zip(model.formula.clauses(), model.formula.weights) if true.isdisjoint(row))
        assert TreeDecompositionSolver().sample(logical).first.energy == pytest.approx(model.scale * falsified)


def test_the_answer_of_a_rival_walk_ends_the_run(monkeypatch):
    """The loop's own walk is never moved by its reads, so only a rival can find the solution."""
    by_variable = loop._by_variable
    monkeypatch.setattr(loop, "_by_variable", lambda *given: [(own := by_variable(*given))[0][:0], *own[1:]])
    options = {"target": "pegasus:10", "optimize": "success", "params": {"annealing_time": 2}, "max_calls": 40}
    assert holds(SOLVABLE, sat2ising.solve(SOLVABLE, hybrid=True, sampler="rotor", **options))


def test_every_call_is_within_the_machine_and_starts_from_the_last_state():
    spy = Spy()
    ranges = {"h_range": (-7, 7), "j_range": (-6, 6)}
    result = sat2ising.solve(SOLVABLE, hybrid=True, target="complete:30", integer=True, sampler=spy, **ranges)
    assert holds(SOLVABLE, result)
    assert 27 <= max(bqm.num_variables for bqm, _ in spy.calls) <= 30
    for bqm, start in spy.calls:
        assert set(bqm.linear.values()) <= set(range(-7, 8))
        assert set(bqm.quadratic.values()) <= set(range(-6, 7))
        assert bqm.energies(start)[0] > 0  # some clause of the part is falsified there


@pytest.mark.parametrize("target", [None, "complete:20"])
def test_only_the_sampler_changes_a_variable(target):
    """Each of these needs one variable to turn true, which a sampler that always answers false never brings."""
    rows = [[variable] for variable in range(1, 41)]
    assert sat2ising.solve(rows, hybrid=True, target=target, sampler=Spy(-1), max_calls=50).status == "UNKNOWN"
    assert sat2ising.solve(rows, hybrid=True, target=target, sampler=Spy(1), max_calls=50).status == "SATISFIABLE"


@pytest.mark.parametrize("target", [None, "complete:3", "complete:50"])
def test_an_exact_sampler_proves_nothing_here(target):
    rows = [[-literal for literal in true] for true in all_assignments(3)]
    result = sat2ising.solve(rows, hybrid=True, target=target, sampler="exact", max_calls=5)
    assert (result.status, result.falsified) == ("UNKNOWN", 1)


@pytest.mark.parametrize("target", [[], ["--target", "complete:20"], ["--target", "pegasus:3"]], ids=str)
def test_a_seed_fixes_the_run_and_the_report_counts_its_calls(run, target):
    path = write_formula([Clause(row) for row in SOLVABLE], 40)
    runs = []
    for seed, limit in ((1, []), (1, ["--timeout", 100]), (2, [])):
        answer = run("solve", path, "--hybrid", *target, *limit, "--seed", seed, "--report", "r.json", code=10).stdout
        with open("r.json") as stream:
            report = json.load(stream)
        runs.append((answer, report["calls"]))
        assert report["seconds_in_sampler"] > 0 < report["seconds_outside_sampler"]
    assert runs[0] == runs[1] != runs[2]


def test_cost_lines_fall_and_the_answer_verifies(run):
    clauses = [
        Clause(row, None if number % 3 else 1 + number % 7) for number, row in enumerate(random_3sat(1, 40, 230))
    ]
    path = write_formula(clauses, 40, weighted=True)
    answer = run("solve", path, "--hybrid", "--target", "complete:20", "--max-calls", 300, code=10).stdout
    costs = [int(line[2:]) for line in answer.splitlines() if line.startswith("o ")]
    assert costs == sorted(set(costs), reverse=True)
    assert f"{costs[-1]}" in run("verify", path, stdin=answer).output


def test_a_stop_keeps_the_best_answer():
    class Interrupting(Spy):
        def sample(self, bqm, **settings):
            if len(self.calls) == 5:
                monitor.stopped = True
            return super().sample(bqm, **settings)

    from sat2ising.core.options import Options
    from sat2ising.solving.run import run_as_given as solve

    monitor = Monitor()
    formula = Formula.from_clauses(random_3sat(0, 30, 300)).as_maxsat()
    tally = solve(formula, Options(hybrid=True, target="complete:20", sampler=Interrupting()), monitor)
    assert tally.calls == 6
    assert (
        tally.result().cost == judge([Clause(row, 1) for row in formula.clauses()], set(tally.result().assignment))[1]
    )


@pytest.mark.parametrize("extra", [{"format": "json"}, {"format": "pubo"}])
def test_any_program_can_be_called(tmp_path, extra):
    (tmp_path / "ones.py").write_text(
        "import json, sys\n"
        "model = json.load(open(sys.argv[1]))\n"
        "labels = model.get('variable_labels') or {label for term, _ in model['terms'] for label in term}\n"
        "print(*[1] * len(labels))\n"
    )
    rows = [[variable, variable + 1, -variable - 2] for variable in range(1, 30)] + [[v] for v in range(1, 32)]
    options = {"degree": 3} if extra["format"] == "pubo" else {"target": "complete:40"}
    params = {"run": [sys.executable, "ones.py", "{}"], **extra}
    assert holds(rows, sat2ising.solve(rows, hybrid=True, sampler="command", params=params, max_calls=30, **options))


def test_bench_counts_calls(run):
    rows = run("bench", SAMPLES / "random20.cnf", "--hybrid", "--target", "complete:20", "--format", "jsonl").stdout
    row = json.loads(rows)
    assert row["status"] == "SATISFIABLE"
    assert row["calls"] > 0 < row["seconds_outside_sampler"]
    assert (row["spins"], row["variables"]) == (20, 20)


@pytest.mark.parametrize("target", ["complete:45", "pegasus:2"])
def test_does_not_fit_names_it(run, target):
    assert "--hybrid" in run("solve", SAMPLES / "random20.cnf", "--target", target, code=1).stderr


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"max_calls": 5}, "--max-calls needs --hybrid"),
        ({"hybrid": True, "hard_weight": 3}, "takes no --hard-weight"),
        ({"hybrid": True, "all_solutions": True}, "takes no --all:"),
        ({"hybrid": True, "chain_strength": 2}, "needs --target"),
        ({"hybrid": True, "target": "complete:1", "no_fields": True}, "the only spin"),
    ],
)
def test_refusals(options, message):
    with pytest.raises(Sat2IsingError, match=message):
        sat2ising.solve(SOLVABLE, **options)
    with pytest.raises(Sat2IsingError, match="give the formula"):
        sat2ising.solve(sat2ising.compile(SOLVABLE), hybrid=True)


@pytest.mark.parametrize("sampler", ["collapsed", "neal"])
def test_the_shortest_time_limit_still_has_a_call(run, sampler):
    run("solve", SAMPLES / "pigeons.cnf", "--hybrid", "--sampler", sampler, "--timeout", 1e-6, "--report", "r.json")
    assert json.loads(Path("r.json").read_text())["calls"] == 1
