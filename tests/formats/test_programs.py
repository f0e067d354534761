"""LP, MPS and CQM files, wherever a formula goes."""

import csv
import gzip
import io
import json
import lzma
import shutil
import subprocess
import sys
from decimal import Decimal
from pathlib import Path

import dimod
import pytest
from oracles import SAMPLES

import sat2ising
from sat2ising import Sat2IsingError

pytestmark = pytest.mark.filterwarnings("ignore:the smallest weight")

WRITTEN = Path(__file__).parent / "programs"
OPTIMA = {
    **dict.fromkeys(["gurobi.lp", "gurobi.mps"], "12.7"),
    **dict.fromkeys(["scip.lp", "scip.mps"], "16.7"),
    **dict.fromkeys(["cplex.lp", "cplex.mps"], "5.25"),  # these minimise
    **dict.fromkeys(["pulp.lp", "pulp.mps"], "11.2"),  # PuLP writes no constant term
    "dimod.lp": "-15.75",
    "dimod.cqm": "-12.4",
}
CRATES = """Maximize
 value: 3 crates + 2.5 van - 1
Subject To
 room: crates + 2 van <= 6
Bounds
 -1 <= crates <= 5
General
 crates
Binary
 van
End
"""


@pytest.mark.parametrize("name", OPTIMA)
def test_the_files_that_other_programs_write(run, name):
    answer = run("solve", WRITTEN / name, "--sampler", "exact", code=30).stdout
    assert f"o {OPTIMA[name]}\n" in answer
    assert f"the cost is {OPTIMA[name]}\n" in run("verify", WRITTEN / name, stdin=answer).stdout
    packed = gzip.compress((WRITTEN / name).read_bytes())
    assert run("solve", "--sampler", "exact", stdin=packed, code=30).stdout == answer


@pytest.mark.parametrize("name", ["gurobi.lp", "gurobi.mps"])
def test_constraints_keep_their_labels_and_a_range_is_one(name):
    problem = sat2ising.compile(WRITTEN / name).formula.problem
    origins = [row.origin for row in problem.constraints if row.origin]
    assert {origin.label for origin in origins} == {
        "flour",
        "balance",
        "shift[0]",
        "shift[1]",
        "clash",
        "small",
        "late",
    }
    assert [origin.number for origin in origins] == [*range(1, 8)] and problem.size == 7
    assert origins[0].text == "0.3 rye + 0.1 inflow + 0.7 oven[0,0] <= 1.6"
    assert "flour" in (WRITTEN / name).read_text().splitlines()[origins[0].line - 1]


def test_answers_have_names_and_integer_values(run):
    assert run("solve", "--sampler", "exact", stdin=CRATES, code=30).stdout.endswith("v crates=5 -van\n")
    for source in (CRATES, CRATES.encode("utf-16"), io.StringIO(CRATES), lzma.compress(CRATES.encode())):
        result = sat2ising.solve(source, sampler="exact")
        assert (result.cost, result.values) == (14, {"crates": 5, "van": 0})


@pytest.mark.parametrize(
    ("answer", "outcome"),
    [
        ("o 13.5\nv crates=4 van", "the cost is 13.5"),
        ('v "crates"=-1.0 van=0', "the cost is -4"),
        ("o 14\nv crates=4 van", "says 14, but the assignment costs 13.5"),
        ("v crates=5 van", "line 4 of p.lp, labelled 'room'"),
        ("v crates=6 -van", "must be a whole number from -1 to 5"),
        ("v crates=-2 -van", "must be a whole number from -1 to 5"),
        ("v crates=0.5 -van", "must be a whole number from -1 to 5"),
        ("v crates=1 van=2", "the variable is binary"),
        ("v crates=1 crates=2 van", "crates has two values"),
        ("v van", "the variable crates has no value"),
        ("v crates.bit0 van", "names no variable"),
    ],
)
def test_verify_reads_integer_values(run, answer, outcome):
    Path("p.lp").write_text(CRATES)
    assert outcome in run("verify", "p.lp", stdin=answer, code=0 if outcome.startswith("the cost") else 1).output


def test_a_saved_model_keeps_its_integers_and_passes_check(run):
    Path("p.lp").write_text(CRATES)
    run("compile", "p.lp", "--optimize", "success", "--target", "pegasus:4", "-o", "m.json")
    document = json.loads(Path("m.json").read_text())
    verdict = json.loads(run("check", "m.json", "p.lp", "--json").stdout)
    assert verdict["proved"] and verdict["trusted"] == ["the encoding of the integer variables as bits"]
    answer = run("solve", "m.json", "--seed", 1, code=None).stdout
    assert "crates=" in answer and "verified" in run("verify", "m.json", stdin=answer).stdout
    Path("other.lp").write_text(CRATES.replace("crates", "boxes"))
    assert "not of other.lp" in run("check", "m.json", "other.lp", code=1).stderr
    document["info"]["sat2ising"]["formula"]["problem"]["integers"][0][1] = "0"
    Path("m.json").write_text(json.dumps(document))
    assert "the problem's 'integers'" in run("check", "m.json", "p.lp", code=1).stderr
    run("solve", "m.json", code=1)


def test_check_trusts_nothing_of_a_binary_program():
    text = "min\n 4 oak + 3.5 elm\nst\n oak + elm >= 1\nbin\n oak elm\nend\n"
    verdict = sat2ising.check(sat2ising.compile(text, optimize="success", target="pegasus:2"), text)
    assert verdict["proved"] and verdict["trusted"] == []


def test_a_cqm_file_gives_the_same_model_in_every_process(monkeypatch):
    models = set()
    for seed in "12":
        monkeypatch.setenv("PYTHONHASHSEED", seed)
        command = [sys.executable, "-m", "sat2ising", "compile", WRITTEN / "dimod.cqm"]
        models.add(subprocess.run(command, capture_output=True, check=True).stdout)
    assert len(models) == 1


def test_the_other_commands_take_programs(run):
    Path("folder").mkdir()
    for name in ("pulp.lp", "pulp.mps", "dimod.cqm"):
        shutil.copy(WRITTEN / name, "folder")
    run("bench", "folder", "--sampler", "exact", "--jobs", 1, "-o", "rows.csv")
    with open("rows.csv") as rows:
        assert sorted(row["cost"] for row in csv.DictReader(rows)) == ["-12.4", "11.2", "11.2"]
    assert json.loads(run("stats", "folder/pulp.mps", "--json").stdout)["maximize"] is True
    assert sat2ising.plan(CRATES, timeout=5)["recommended"]
    answer = run("solve", "folder/dimod.cqm", "--hybrid", "--max-calls", 20, "--seed", 1, code=None).stdout
    assert "verified" in run("verify", "folder/dimod.cqm", stdin=answer).stdout


@pytest.mark.parametrize("name", ["petersen.cnf", "cover.wcnf", "knapsack.opb"])
def test_our_own_export_compiles(name):
    model = sat2ising.compile(SAMPLES / name)
    for _ in range(2):  # an export may replace an earlier one
        sat2ising.save(model, "m.lp")
    result = sat2ising.solve("m.lp", reads=20, seed=1)
    assert result.values["Constant"] == 1
    spins = {label: 2 * result.values[f"x{label}"] - 1 for label in model.to_bqm().variables}
    assert float(result.cost) == pytest.approx(model.to_bqm().energy(spins), abs=1e-9)


def test_an_export_may_replace_an_lp_file_but_not_the_input(run):
    Path("p.lp").write_text(CRATES)
    for _ in range(2):
        run("compile", "p.lp", "-o", "m.lp")
    assert "would overwrite" in run("compile", "p.lp", "-o", "p.lp", code=1).stderr


def test_the_option_overrules_the_name(run):
    Path("p.mps").write_text("min: +1 x1 ;\n+1 x1 >= 1 ;\n")
    assert "starts no section" in run("solve", "p.mps", code=1).stderr
    assert "o 1\n" in run("solve", "p.mps", "--input-format", "opb", "--sampler", "exact", code=30).stdout
    assert "not a CQM file" in run("solve", "p.mps", "--input-format", "cqm", code=1).stderr
    Path("p.lp").write_text("max: 3 x + 2 y;\nc1: x + y <= 4;\n")
    assert "lp_solve's format" in run("solve", "p.lp", code=1).stderr


def test_a_damaged_cqm_file_is_refused():
    content = (WRITTEN / "dimod.cqm").read_bytes()
    for damaged in (content[:-40], content[:20], content[:500] + bytes(200) + content[700:]):
        with pytest.raises(Sat2IsingError, match="may be damaged"):
            sat2ising.compile(damaged)


def test_a_soft_constraint_costs_by_how_far_it_is_missed():
    cqm = dimod.CQM()
    n = dimod.Integer(("n", 1), upper_bound=9)
    cqm.set_objective(-n)
    cqm.add_constraint(0.5 * n <= 2, weight=1.5)
    sat2ising.save(sat2ising.compile(cqm), "m.json")
    result = sat2ising.solve("m.json", sampler="exact")
    assert (result.cost, result.values) == (Decimal("-5.25"), {("n", 1): 9})
