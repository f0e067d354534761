"""Files that a release wrote open in every later one."""

import json
import shutil

import pytest
from oracles import ROOT, SAMPLES, UNDECIDED

import sat2ising

RELEASED = ROOT / "tests" / "released"


@pytest.mark.parametrize("path", sorted(RELEASED.glob("*.ising.json")), ids=lambda path: path.name)
def test_models(path):
    assert sat2ising.solve(path, sampler="exact").status in ("SATISFIABLE", "OPTIMUM FOUND")


@pytest.mark.parametrize(
    ("version", "formula", "more"),
    [
        ("v1", "widths.cnf", []),
        ("v2", "widths.cnf", ["--chains", "one-way", "--copies", 2]),
    ],
)
def test_embeddings_and_samples(run, version, formula, more):
    command = ("compile", SAMPLES / formula, "--target", "pegasus:3", *more, "-o", "m.json")
    run(*command, "--embedding", RELEASED / f"{version}-chains.json")
    assert "another model" not in run("decode", "m.json", RELEASED / f"{version}-samples.json", code=10).stderr


@pytest.mark.parametrize(
    ("version", "formula", "model"), [("v3", SAMPLES / "adder.cnf", "v3-cells"), ("v4", UNDECIDED, "v4-success")]
)
def test_the_chains_and_samples_of_a_model_for_success(run, version, formula, model):
    chains = RELEASED / f"{version}-chains.json"
    run("compile", formula, "--optimize", "success", "--target", "pegasus:3", "--embedding", chains, "-o", "m.json")
    run("check", "m.json")
    decoded = run("decode", RELEASED / f"{model}.ising.json", RELEASED / f"{version}-samples.json", code=10)
    assert "another model" not in decoded.stderr


@pytest.mark.parametrize("name", ["v3-units", "v3-one-way-copies", "v3-cells", "v4-success", "v4-partial-copies"])
def test_the_chains_of_a_model_are_still_accepted(name):
    old = sat2ising.load(RELEASED / f"{name}.ising.json")
    again = sat2ising.compile(old, recompile=True, optimize="success", target="pegasus:3", embedding=old)
    assert again.decided_by_presolve or (again.embedding, again.copies) == (old.embedding, old.copies)
    assert sat2ising.check(again)["proved"]


@pytest.mark.parametrize(("version", "model"), [("v3", "knapsack"), ("v4", "bakery")])
def test_the_samples_of_the_exact_sampler_still_prove_their_optimum(run, version, model):
    run("decode", RELEASED / f"{version}-{model}.ising.json", RELEASED / f"{version}-exact.samples.json", code=30)


@pytest.mark.parametrize("name", ["v4-success", "v4-cells", "v4-partial-copies", "v4-qpu"])
def test_a_proof_still_holds(name):
    assert sat2ising.check(RELEASED / f"{name}.ising.json")["proved"]


@pytest.mark.parametrize(("version", "gap"), [("v2", 4), ("v3", 2), ("v4", pytest.approx(2))])
def test_the_files_of_a_paid_run(run, version, gap):
    files = [RELEASED / f"{version}-qpu.{kind}.json" for kind in ("ising", "samples")]
    figures = json.loads(run("stats", *files, "--json").stdout)
    assert (figures["status"], figures["reads"], figures["certified_gap"]) == ("SATISFIABLE", 20, gap)


@pytest.mark.parametrize("version", ["v1", "v2", "v3", "v4"])
def test_gadgets(run, version):
    assert run("gadget", "check", RELEASED / f"{version}-gadget.json").stdout.startswith("proved")


@pytest.mark.parametrize("name", [f"v{version}-rows.{kind}" for version in "234" for kind in ("csv", "jsonl")])
def test_a_sweep_resumes(run, name):
    shutil.copy(RELEASED / name, name)
    shutil.copy(SAMPLES / "widths.cnf", "widths.cnf")
    command = ["bench", "widths.cnf", "--target", "pegasus:3", "--sampler", "steepest", "-o", name]
    assert "2 of 3 rows" in run(*command, "--seed", 1, "--seed", 2, "--seed", 3).stderr
    assert [group["runs"] for group in json.loads(run("stats", name, "--json").stdout)] == [3]
