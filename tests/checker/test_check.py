"""`sat2ising check`, as a reviewer uses it."""

import json
import shutil
import subprocess
import sys
from fractions import Fraction
from pathlib import Path

import pytest
from chips import properties_file
from oracles import ROOT, SAMPLES

import sat2ising
from sat2ising.compiler.gadgets.library import library
from sat2ising.core.strategy import CHIPS_WITH_CELLS
from sat2ising.formats.models.model_json import FORMAT_VERSION
from sat2ising.support.shell import words_of

pytestmark = pytest.mark.filterwarnings("ignore:the smallest weight", "ignore:the certified gap")

RELEASED = ROOT / "tests" / "released"


def edited(change, path="m.json"):
    document = json.loads(Path(path).read_text())
    change(document, document["info"]["sat2ising"])
    return json.dumps(document)


@pytest.fixture
def model(run):
    run("compile", SAMPLES / "adder.cnf", "--optimize", "success", "--target", "pegasus:3", "-o", "m.json")


@pytest.mark.parametrize("options", ["", "--presolve", "--optimize success --chains one-way --copies 2"])
@pytest.mark.parametrize("name", ["adder.cnf", "parity.cnf", "cover.wcnf", "knapsack.opb", "pigeons.cnf"])
def test_each_kind_of_formula_is_proved_with_nothing_trusted(run, name, options):
    command = ("--target", "pegasus:12", "--embedder", "native", *options.split())
    run("compile", SAMPLES / name, *command, "-o", "m.json.gz")
    verdict = json.loads(run("check", "m.json.gz", SAMPLES / name, "--target", "pegasus:12", "--json").stdout)
    assert verdict["proved"] and verdict["trusted"] == []
    assert verdict["gap"] == sat2ising.load("m.json.gz").certified_gap


def test_the_rounding_of_floats_is_taken_off_the_gap(run, model):
    verdict = sat2ising.check("m.json")
    assert verdict["rounding"] > 0 and 2 - 1e-9 < Fraction(verdict["gap"]) <= 2 - 2 * Fraction(verdict["rounding"])
    assert "trusted: nothing" in run("check", "m.json").stdout


def test_it_judges_the_content_and_no_checksum(run, model):
    assert "claims only 1" in run("check", stdin=edited(lambda _, info: info["certificate"].update(gap=1))).stdout
    run("check", stdin=edited(lambda _, info: info.update(checksum="0")))
    result = run("check", "--json", stdin=edited(lambda _, info: info["certificate"].update(gap=3)), code=1)
    assert "claims a gap of 3" in result.stderr and not json.loads(result.stdout)["proved"]


def test_a_saved_model_keeps_its_proof(model):
    sat2ising.save(sat2ising.load("m.json"), "again.json")
    assert Path("again.json").read_bytes() == Path("m.json").read_bytes()


@pytest.mark.parametrize(
    ("change", "said"),
    [
        (lambda model, _: model["linear_biases"].__setitem__(0, 3.5), "the bias of qubit"),
        (lambda model, _: model["quadratic_biases"].__setitem__(0, 0.125), "the coupler between qubits"),
        (lambda _, info: info["formula"]["literals"].__setitem__(-1, -12), "clause"),
        (lambda _, info: info["certificate"]["proof"].pop("shapes"), "has no 'shapes'"),
        (lambda _, info: info["certificate"].update(proof=7), "damaged"),
        (lambda _, info: info["certificate"]["proof"]["steps"].insert(0, ["wish"]), "step 1: it is of no known kind"),
        (lambda _, info: info["bounds"].update(refuted="a presolve conflict"), "bounds do not follow"),
        (lambda _, info: info.update(format_version=FORMAT_VERSION + 1), "upgrade"),
    ],
)
def test_a_failure_names_its_place_in_one_line(run, model, change, said):
    result = run("check", stdin=edited(change), code=1)
    assert said in result.stderr and result.stderr.count("\n") == 1 and not result.stdout


def test_the_checker_knows_the_newest_format(run, model):
    run("check", stdin=edited(lambda _, info: info.update(format_version=FORMAT_VERSION)))


def test_files_without_a_certificate(run):
    for options, said in [((), "--target"), (("--target", "pegasus:3", "--embedder", "route"), "--embedder native")]:
        assert said in run("check", stdin=run("compile", SAMPLES / "adder.cnf", *options).stdout, code=1).stderr
    assert "not a model file" in run("check", RELEASED / "v3-samples.json", code=1).stderr
    assert "not JSON" in run("check", SAMPLES / "adder.cnf", code=1).stderr


def test_another_formula_is_told_apart(run, model):
    lines = (SAMPLES / "adder.cnf").read_text().splitlines()
    Path("other.cnf").write_text("\n".join([*lines[:-1], "3 6 9 12 0"]))
    assert "is not of other.cnf: they differ in clause 45" in run("check", "m.json", "other.cnf", code=1).stderr
    assert sat2ising.check("m.json", SAMPLES / "adder.cnf")["proved"]
    assert not sat2ising.check(sat2ising.load("m.json"), [[1, 2]])["proved"]
    text = (SAMPLES / "knapsack.opb").read_text()
    knapsack = sat2ising.compile(text, target="pegasus:8", optimize="success")
    assert "constraint 1" in sat2ising.check(knapsack, text.replace("<= ", "<= 1", 1))["reason"]


def test_a_model_made_with_maxsat_is_of_its_formula(run):
    run("compile", SAMPLES / "widths.cnf", "--maxsat", "--target", "pegasus:3", "-o", "m.json")
    assert "as with --maxsat" in run("check", "m.json", SAMPLES / "widths.cnf").stderr


def test_a_chip_that_it_does_not_fit(run, model):
    assert "has no" in run("check", "m.json", "--target", "zephyr:3", code=1).stderr
    assert "allows from -0.5" in run("check", "m.json", "--target", "pegasus:3", "--j-range", -0.5, 0.5, code=1).stderr
    properties_file("pegasus", 4, h_range=[-4, 4])
    run("compile", SAMPLES / "adder.cnf", "--target", "chip.json.gz", "-o", "m.json")
    run("check", "m.json", "--target", "chip.json.gz")
    properties_file("pegasus", 4, h_range=[-4, 4], per_qubit_coupling_range=[-2, 2])
    assert "the sum of J at qubit" in run("check", "m.json", "--target", "chip.json.gz", code=1).stderr


def test_a_bare_graph_takes_the_ranges_that_the_model_was_made_for(run):
    ranges = ("--integer", "--h-range", -7, 7, "--j-range", -7, 7)
    run("compile", SAMPLES / "widths.cnf", "--target", "king:12", *ranges, "-o", "m.json")
    run("check", "m.json", "--target", "king:12")


@pytest.mark.parametrize("name", ["v2-one-way-copies", "v3-cells", "v3-one-way-copies", "v3-soft", "v3-units"])
def test_an_older_file_is_told_how_to_get_a_proof_on_the_same_chains(run, name):
    shutil.copy(RELEASED / f"{name}.ising.json", "old model.json")
    _, *arguments = words_of(run("check", "old model.json", code=1).stderr.partition(" run: ")[2])
    run(*arguments)
    run("check", arguments[-1])
    assert sat2ising.load(arguments[-1]).embedding in ({}, sat2ising.load("old model.json").embedding)


def test_it_loads_no_part_of_the_compiler_and_no_numba(model):
    script = (
        "import sys; from sat2ising.cli import cli\n"
        "try: cli(['check', 'm.json', sys.argv[1], '--target', 'pegasus:3'])\n"
        "except SystemExit as end: print(end.code, *sys.modules)"
    )
    result = subprocess.run([sys.executable, "-c", script, SAMPLES / "adder.cnf"], capture_output=True, text=True)
    code, *modules = result.stdout.splitlines()[-1].split()
    stages = ("compiler", "embedding", "solving.pipeline")
    assert code == "0" and "numba" not in modules
    assert not [name for name in modules if name.startswith(tuple(f"sat2ising.{stage}" for stage in stages))]


def test_the_strategy_knows_which_chips_have_cells():
    assert [name for name in ("chimera", "pegasus", "zephyr", "king") if library(name)] == list(CHIPS_WITH_CELLS)
