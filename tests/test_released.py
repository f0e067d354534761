"""Files that a release wrote open in every later one."""

import json
import shutil

import pytest
from oracles import ROOT, SAMPLES

import sat2ising

RELEASED = ROOT / "tests" / "released"


@pytest.mark.parametrize("path", sorted(RELEASED.glob("*.ising.json")), ids=lambda path: path.name)
def test_models(path):
    assert sat2ising.solve(path, sampler="exact").status in ("SATISFIABLE", "OPTIMUM FOUND")


@pytest.mark.parametrize(("version", "more"), [("v1", []), ("v2", ["--chains", "one-way", "--copies", 2])])
def test_embeddings_and_samples(run, version, more):
    command = ("compile", SAMPLES / "widths.cnf", "--target", "pegasus:3", *more, "-o", "m.json")
    run(*command, "--embedding", RELEASED / f"{version}-chains.json")
    assert "another model" not in run("decode", "m.json", RELEASED / f"{version}-samples.json", code=10).stderr


def test_the_files_of_a_paid_run(run):
    figures = json.loads(
        run("stats", RELEASED / "v2-qpu.ising.json", RELEASED / "v2-qpu.samples.json", "--json").stdout
    )
    assert (figures["status"], figures["reads"], figures["certified_gap"]) == ("SATISFIABLE", 20, 4)


@pytest.mark.parametrize("version", ["v1", "v2"])
def test_gadgets(run, version):
    assert run("gadget", "check", RELEASED / f"{version}-gadget.json").stdout.startswith("proved")


@pytest.mark.parametrize("name", ["v2-rows.csv", "v2-rows.jsonl"])
def test_a_sweep_resumes(run, name):
    shutil.copy(RELEASED / name, name)
    shutil.copy(SAMPLES / "widths.cnf", "widths.cnf")
    command = ["bench", "widths.cnf", "--target", "pegasus:3", "--sampler", "steepest", "-o", name]
    assert "2 of 3 rows" in run(*command, "--seed", 1, "--seed", 2, "--seed", 3).stderr
    assert [group["runs"] for group in json.loads(run("stats", name, "--json").stdout)] == [3]
