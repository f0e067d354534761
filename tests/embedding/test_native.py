"""The certificate is held against every state of small models, and against exact ground energies of larger ones."""

import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from certificates import assert_certificate_holds, verdicts
from chips import assert_valid, chip, logical, properties_file
from dwave.samplers import TreeDecompositionSolver
from oracles import (
    SAMPLES,
    Clause,
    all_assignments,
    judge,
    least_energy,
    optimum,
    random_3sat,
    random_clauses,
    write_formula,
)

import sat2ising
from sat2ising.embedding.router import schedule

pytestmark = pytest.mark.filterwarnings("ignore:the smallest weight")

TARGETS = ["pegasus:3", "zephyr:2", "chimera:6"]
SUCCESS = {"optimize": "success"}


def stretched(model, qubits):
    """Its chains, with the variables' grown at random to this many qubits in all: more ways to break."""
    graph, rng = chip(model.placed.target), np.random.default_rng(0)
    chains = {label: list(chain) for label, chain in model.embedding.items()}
    while chains and len(used := {qubit for chain in chains.values() for qubit in chain}) < qubits:
        chain = chains[rng.choice([label for label in chains if label <= model.formula.num_variables])]
        chain += sorted(set(graph[rng.choice(chain)]) - used)[:1]
    return chains


@pytest.mark.parametrize("optimize", ["gap", "success"])
@pytest.mark.parametrize("chains", ["equal", "one-way"])
@pytest.mark.parametrize("weighted", [False, True])
@pytest.mark.parametrize("seed", range(12))
def test_the_certificate_holds_over_all_states(seed, weighted, chains, optimize):
    clauses = random_clauses(seed, 4, 5 if seed % 3 == 2 else 9, (1, 2, 2, 2, 3), weighted)
    # A narrow range of h makes chains long.
    options = {"target": TARGETS[seed % 3], "h_range": (-2, 2), "embedder": "native", "chains": chains}
    options["optimize"] = optimize
    path = write_formula(clauses, 4, weighted)
    model = sat2ising.compile(path, embedding=stretched(sat2ising.compile(path, **options), 15), **options)
    count, gap, best = len(model.labels), model.certified_gap, optimum(clauses, 4)
    states = (np.arange(2**count)[:, None] >> np.arange(count) & 1).astype(np.int8) * 2 - 1
    energies = model.to_bqm().energies((states, model.labels.tolist()))
    broken, cost = verdicts(model, clauses, states).T
    assert gap > 0 and energies.min() > -1e-9
    if best is not None:
        assert energies.min() == pytest.approx(model.scale * best, abs=1e-9)
    if best is not None or not weighted:
        assert (energies[(broken > 0) | (cost != best)] >= model.scale * (best or 0) + gap - 1e-9).all()


@pytest.mark.parametrize(
    "options", [{}, {"chains": "one-way"}, {"presolve": True}, SUCCESS, SUCCESS | {"chains": "one-way"}], ids=str
)
@pytest.mark.parametrize("kind", ["plain", "xors", "weighted"])
@pytest.mark.parametrize("seed", range(6))
def test_exact_ground_states_are_the_solutions(seed, kind, options):
    clauses = random_clauses(
        seed, 7, 9 if kind == "xors" else 16, (1, 2, 3, 3, 4, 6), kind == "weighted", kind == "xors"
    )
    target = ["pegasus:4", "zephyr:3", "chimera:10"][seed % 3]
    model = sat2ising.compile(
        write_formula(clauses, 7, kind == "weighted"), target=target, embedder="native", **options
    )
    assert_valid(model, chip(target))
    assert model.certified_gap >= (
        2 - 1e-9 if "optimize" in options else {"one-way": 3}.get(options.get("chains"), 4)
    ) or (kind == "weighted" and model.certified_gap > 0)
    best = optimum(clauses, 7)
    if best is not None or kind != "weighted":
        assert_certificate_holds(model, clauses, best)


@pytest.mark.parametrize("target", ["pegasus:4", "chimera:8"])
def test_whole_chains_count_the_falsified_clauses(target):
    rows = [[1, -2, 3, 4, -5, 6], [-1, 2, -3, 5], [2, 4, 6], [-4, -6], [3]]
    model = sat2ising.compile(rows, target=target)
    for true in all_assignments(6):
        assert least_energy(logical(model), true, 6) == pytest.approx(4 * judge(list(map(Clause, rows)), true)[0])


def test_routes_ground_states_are_not_solutions_and_it_says_so(run):
    rows = random_3sat(1, 8, 30)
    routed = sat2ising.compile(rows, target="pegasus:3", embedder="route")
    assert routed.certified_gap is None and TreeDecompositionSolver().sample(routed.to_bqm()).first.energy < 0
    path = write_formula(list(map(Clause, rows)), 8)
    for embedder, said, gap in (("route", "no certified gap", None), ("auto", "certified gap 4", 4)):
        summary = run(
            "compile", path, "--target", "pegasus:3", "--embedder", embedder, "-o", "m.json", "--report", "r.json"
        )
        assert said in summary.stderr and json.loads(Path("r.json").read_text())["certified_gap"] == gap
        assert ["certified", "gap", str(gap).lower()] in map(str.split, run("stats", "m.json").stdout.splitlines())


def test_a_certificate_does_not_outlive_its_model(run):
    model = sat2ising.compile(SAMPLES / "widths.cnf", target="pegasus:3")
    assert model.with_ising(terms=replace(model.terms, offset=1.0)).certified_gap is None
    sat2ising.save(model, "m.json")
    edited = Path("m.json").read_text().replace('"gap":4.0', '"gap":8.0')
    assert "certificate is not for" in run("stats", stdin=edited, code=1).stderr


def test_weak_chains_and_light_penalties_weaken_the_certificate():
    assert sat2ising.compile(SAMPLES / "random20.cnf", target="pegasus:4", chain_strength=1).certified_gap == 2
    assert (
        sat2ising.compile(
            SAMPLES / "random20.cnf", target="pegasus:4", chain_strength=2, chains="one-way"
        ).certified_gap
        == 4
    )
    with pytest.warns(UserWarning, match="least proved safe"):
        assert sat2ising.compile(SAMPLES / "cover.wcnf", target="pegasus:3", hard_weight=1).certified_gap is None


@pytest.mark.parametrize("chains", ["equal", "one-way"])
@pytest.mark.parametrize(
    ("name", "target"), [("random20.cnf", "zephyr:3"), ("widths.cnf", "chimera:6"), ("parity.cnf", "pegasus:3")]
)
def test_saved_chains_give_the_same_model_which_decodes(run, name, target, chains):
    command = ("compile", SAMPLES / name, "--target", target)
    run(*command, "--save-embedding", "chains.json")
    run(*command, "--chains", chains, "-o", "first.json")
    run(*command, "--chains", chains, "--embedding", "chains.json", "-o", "again.json")
    first, again = sat2ising.load("first.json"), sat2ising.load("again.json")
    assert first.checksum == again.checksum and first.certified_gap == again.certified_gap >= 3
    samples = run("sample", "first.json", "--sampler", "neal", "--sweeps", 2000).stdout
    run("decode", "first.json", stdin=samples, code=10)
    run("draw", "first.json", "-o", "chip.svg")


@pytest.mark.parametrize("chains", ["equal", "one-way"])
@pytest.mark.parametrize(
    ("family", "key"), [("pegasus", "per_qubit_coupling_range"), ("zephyr", "per_group_coupling_range")]
)
def test_tight_ranges_cost_qubits_and_no_gap(family, key, chains):
    graph = properties_file(family, 6, h_range=[-1, 1], **{key: [-10, 8]})
    model = sat2ising.compile(SAMPLES / "petersen.cnf", target="chip.json.gz", chains=chains)
    assert_valid(model, graph)
    assert model.scale == 4 and model.certified_gap >= 3 and np.abs(model.terms.linear).max() <= 1


def test_knots_are_untied_on_a_nearly_full_chip():
    model = sat2ising.compile(random_3sat(0, 34, 144), target="pegasus:5", embedder="native")
    assert_valid(model, chip("pegasus:5"))
    assert model.certified_gap == 4 and len(model.labels) > 0.8 * len(chip("pegasus:5"))


def test_a_crowded_chip_is_refused_before_the_schedule_ends():
    with pytest.raises(sat2ising.Sat2IsingError, match="room to pass each other"):
        sat2ising.compile(random_3sat(0, 61, 259), target="pegasus:7", embedder="native")


def test_auto_says_when_it_routes_and_native_refuses(run, monkeypatch):
    command = ("compile", SAMPLES / "widths.cnf", "--target", "pegasus:3")
    assert "using --embedder route" in run(*command, "--gadget", "clique").stderr
    assert "own gadgets" in run(*command, "--gadget", "clique", "--embedder", "native", code=1).stderr
    assert "native embedder" in run(*command, "--embedder", "route", "--chains", "one-way", code=2).stderr
    routes = schedule.place_and_route

    def fails_natively(design, *rest, **more):
        return (
            schedule.RoutingResult(None, 999, True)
            if "Native" in type(design).__name__
            else routes(design, *rest, **more)
        )

    monkeypatch.setattr(schedule, "place_and_route", fails_natively)
    result = run(*command)
    assert (
        "999 qubits, and room to pass each other; using --embedder route" in result.stderr
        and result.stdout == run(*command, "--embedder", "route").stdout
    )
    assert "--chains equal" in run(*command, "--chains", "one-way", code=1).stderr


def test_a_gap_below_the_control_errors_gets_a_warning(run):
    Path("f.wcnf").write_text("h 1 2 3 0\n1 -1 0\n2000 -2 0\n3000 -3 0\n")
    assert "certified gap of 0.00" in run("compile", "f.wcnf", "--target", "pegasus:2", "-o", "m.json").stderr
    assert "control errors" in run("stats", "m.json").stderr
    assert "warning" not in run("compile", SAMPLES / "widths.cnf", "--target", "pegasus:3").stderr


@pytest.mark.parametrize("asked", [["--chains", "one-way"], ["--chains", "one-way", "--embedder", "native"]])
def test_the_advice_after_a_refusal_works(run, asked):
    command = ("compile", SAMPLES / "widths.cnf", "--optimize", "size", "--target", "pegasus:3", *asked)
    advice = run(*command, code=1).stderr.partition("; try ")[2]
    run(*command, *advice.replace(" with ", " ").split())
