"""The recipe of `--optimize success`, judged by enumerating the states of the qubits, and under the rotors."""

import json
import random
from itertools import combinations
from pathlib import Path

import dimod
import numpy as np
import pytest
from certificates import gap_of
from chips import properties_file
from dwave.samplers import TreeDecompositionSolver
from oracles import SAMPLES, UNDECIDED, Clause, judge, least_by_assignment, random_3sat, write_formula

import sat2ising

RANDOM = SAMPLES / "random20.cnf"


def colouring(nodes, edges):
    pairs = random.Random(1).sample([(a, b) for a, b in combinations(range(nodes), 2) if a % 3 != b % 3], edges)
    colours = [[3 * node + 1, 3 * node + 2, 3 * node + 3] for node in range(nodes)]
    apart = [pair for own in colours for pair in combinations(own, 2)]
    apart += [pair for a, b in pairs for pair in zip(colours[a], colours[b])]
    return colours + [[-one, -other] for one, other in apart]


@pytest.mark.parametrize("options", [{}, {"chains": "equal"}, {"tie_break": "full"}], ids=str)
@pytest.mark.parametrize("target", ["pegasus:3", "zephyr:2"])
@pytest.mark.parametrize("seed", range(3))
def test_no_state_of_the_qubits_contradicts_the_certified_gap(seed, target, options):
    rows = random_3sat(seed, 4, 4)
    model = sat2ising.compile(rows, target=target, optimize="success", seed=seed, **options)
    states = least_by_assignment(model)
    lowest = min(energy for energy, _ in states)
    wrong = [energy for energy, true in states if judge(list(map(Clause, rows)), true)[0]]
    assert min(wrong, default=99) - lowest >= model.certified_gap >= 2 - 1e-9


@pytest.mark.parametrize("seed", range(4))
def test_no_lowest_state_has_a_broken_chain(seed):
    model = sat2ising.compile(random_3sat(seed, 9, 26), target="pegasus:4", optimize="success")
    assert max(map(len, model.embedding.values())) > 1 and model.certified_gap == gap_of(3)
    states = TreeDecompositionSolver().sample(model.to_bqm(), num_reads=300)
    for state in states.lowest(atol=0.5).samples():
        assert all(len({state[qubit] for qubit in chain}) == 1 for chain in model.embedding.values())


def test_a_colouring_gets_trees_and_a_circuit_cells():
    rows, options = colouring(12, 24), {"target": "pegasus:4", "optimize": "success"}
    assert sat2ising.compile(rows, **options).certified_gap == gap_of(3)
    with_cells = sat2ising.compile(rows, tie_break="full", **options)
    assert (
        with_cells.certified_gap == sat2ising.compile(rows, embedding=with_cells, **options).certified_gap == gap_of(2)
    )
    cells, trees = (sat2ising.compile(SAMPLES / "adder.cnf", tie_break=way, **options) for way in ("auto", "partial"))
    assert cells.certified_gap == gap_of(2) and len(cells.labels) < len(trees.labels) / 2


@pytest.mark.parametrize(("family", "sums"), [("pegasus", "per_qubit"), ("zephyr", "per_group"), ("chimera", None)])
def test_it_holds_with_copies_on_a_chip_with_defects_and_limits(run, family, sums):
    limits = {f"{sums}_coupling_range": [-13, 10]} if sums else {}
    properties_file(family, {"pegasus": 5, "zephyr": 3, "chimera": 8}[family], h_range=[-4, 4], **limits)
    options = [UNDECIDED, "--target", "chip.json.gz"]
    run("compile", *options, "--optimize", "success", "--copies", 2, "-o", "m.json")
    verdict = json.loads(run("check", "m.json", *options, "--json").stdout)
    assert verdict["gap"] > 2 and not verdict["trusted"]
    run("solve", "m.json", "--sampler", "rotor", "--reads", 32, "--param", "num_spin_reversal_transforms=2", code=10)


def test_chains_no_stronger_than_the_couplers_still_leave_a_gap_of_two():
    assert sat2ising.compile(RANDOM, target="pegasus:6", optimize="success", j_range=(-1, 1)).certified_gap == gap_of(2)


def test_the_plain_command_beats_each_override(run):
    path = write_formula(list(map(Clause, random_3sat(0, 20, 84))), 20)

    def success(*more):
        run("solve", path, "--target", "pegasus:6", "--sampler", "rotor", *more, "--report", "r.json", code=None)
        return json.loads(Path("r.json").read_text())

    plain = success("--param", "annealing_time=4")
    assert plain["strategy"] == ["--optimize", "success"] and min(plain["anneal_offsets"].values()) < 0
    for more in (("--anneal", "linear"), ("--optimize", "gap")):
        other = success("--param", "annealing_time=4", *more)
        assert other["anneal_offsets"] is None and other["success"] < plain["success"] - 0.1


def test_weighted_and_routed_models_get_the_schedule_and_no_offsets():
    for source, options in ((SAMPLES / "assignment.opb", {"hard_weight": "light"}), (RANDOM, {"embedder": "route"})):
        model = sat2ising.compile(source, target="pegasus:6", optimize="success", **options)
        figures = sat2ising.solve(model, sampler="rotor", reads=32, params={"annealing_time": 2}).figures
        assert len(figures["anneal_schedule"]) > 2 and figures["anneal_offsets"] is None


def test_a_dense_model_gets_chains_that_hold():
    glass = dimod.generators.ran_r(1, 16, seed=3)
    cqm = dimod.CQM.from_bqm(glass.change_vartype("BINARY", inplace=False))
    result = sat2ising.solve(cqm, target="pegasus:6", sampler="rotor", embedder="route")
    assert np.isclose(float(result.cost), dimod.ExactSolver().sample(glass).first.energy)
    assert result.figures["success"] > 0.6


def test_the_partial_tie_break_is_refused_for_other_gadgets(run):
    assert "--tie-break" in run("solve", UNDECIDED, "--tie-break", "partial", "--optimize", "size", code=2).stderr
