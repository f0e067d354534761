"""The summary and the plot of rows whose right reading is known."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from oracles import SAMPLES
from scipy.stats import bootstrap

from sat2ising.bench.summary import groups_in
from sat2ising.core.options import RowOptions
from sat2ising.pictures.comparison import draw_comparison
from sat2ising.support.monitor import Monitor


def row(file, time=None, **columns):
    success = 0.5 if time else 0.0
    status = "SATISFIABLE" if time else "UNKNOWN"
    return {"file": file, "status": status, "variables": 9, "success": success, "time_to_solution": time} | columns


def write_rows(rows):
    lines = [json.dumps(row | {"key": f"k{number}"}) + "\n" for number, row in enumerate(rows)]
    Path("rows.jsonl").write_text("".join(lines))


@pytest.fixture
def summary(run):
    def read(*options, path="rows.jsonl"):
        return {group["setting"]: group for group in json.loads(run("stats", path, "--json", *options).stdout)}

    return read


def drawn(over=None):
    figure = Figure()
    groups = groups_in(Path("rows.jsonl").read_bytes(), "rows", RowOptions(over=over), Monitor())
    draw_comparison(figure, groups, RowOptions(over=over))
    return figure.axes[-1]


def test_a_quick_but_costly_answer_is_a_failure(summary):
    write_rows([row("a.wcnf", 0.01, sampler="steepest", cost=3805), row("a.wcnf", 0.26, sampler="neal", cost=2155)])
    neal, steepest = summary().values()
    assert (neal["median_time_to_solution"][0], neal["median_cost"], neal["failed"]) == (0.26, 2155, 0)
    assert (steepest["median_time_to_solution"][0], steepest["mean_success"][0]) == ("inf", 0)
    assert steepest["median_cost_above_target"] == 1650


@pytest.mark.parametrize(
    "table",
    [
        "file,optimum\na.wcnf,2.5\n",
        "note,Cost,Instance,by\n,2.5,a\n",
        "\ufeffin/a 2.50\r\n",
        "# known\n\nx/in/a.wcnf.gz\t25e-1",
        '"a.wcnf";2.5;\nout/a;9',
    ],
)
def test_known_optima(summary, table):
    write_rows([row("in/a.wcnf", 1, cost=3)])
    Path("optima").write_text(table)
    group = summary("--optima", "optima")["all"]
    assert (group["failed"], group["median_cost_above_target"]) == (1, 0.5)


@pytest.mark.parametrize(
    ("table", "code", "message"),
    [
        ("a,4\n", 0, "but a row has 3"),
        ("file,cost\n", 1, "no costs"),
        ("file,cost\na,44,555\n", 1, "optima:2: expected"),
        ("b,4\n", 0, "no cost for a.wcnf"),
        ("b,4\na,many\n", 1, "optima:2: expected a file's name and its cost"),
        ("a;2,5\n", 1, "optima:1: expected"),
        ("a,1\na.wcnf,2\n", 1, "optima:2: a second, different cost"),
    ],
)
def test_doubtful_optima(run, table, code, message):
    write_rows([row("a.wcnf", 1, cost=3)])
    Path("optima").write_text(table)
    assert message in run("stats", "rows.jsonl", "--optima", "optima", code=code).stderr


@pytest.mark.parametrize("name", ["rows.csv", "rows.jsonl"])
def test_a_later_run_rescores_the_earlier_rows(run, summary, name):
    run("generate", "random", "-n", 12, "--ratio", 12, "-o", "f.cnf")
    command = ["bench", "f.cnf", "--maxsat", "--reads", 1, "-o", name]
    run(*command, "--sampler", "random")
    assert summary(path=name)["all"]["failed"] == 0
    run(*command, "--sampler", "neal")
    assert {label: group["failed"] for label, group in summary(path=name).items()} == {
        "sampler=neal": 0,
        "sampler=random": 1,
    }
    assert run(*command, "--sampler", "random").stdout.splitlines()[2].split()[-3] == "inf"


def test_rows_of_other_content_or_another_problem_set_no_target(summary):
    rows = [row("a", 1, cost=5, digest="d1"), row("a", 1, cost=2, digest="d2")]
    write_rows([*rows, row("b", 1, maxsat=True, cost=1), row("b", 1, maxsat=False)])
    assert not any(group["failed"] for group in summary().values())


def test_failures_stay_in_the_median_of_table_and_plot(summary):
    rows = [row(f"f{number}", 0.1 if number < 2 else None, gadget="lucky") for number in range(5)]
    rows += [row(f"f{number}", 1 + number, gadget="steady") for number in range(4)]
    write_rows([*rows, {"file": "f4", "status": "ERROR", "gadget": "steady"}])
    groups = summary().values()
    assert [(group["median_time_to_solution"][0], group["failed"]) for group in groups] == [("inf", 3), (3, 1)]
    axes = drawn()
    lucky, steady = (lines.get_segments()[0][0, 0] for lines in axes.collections[1::3])
    assert steady == 3
    assert (lucky, "∞") == (axes.get_xticks()[-1], axes.get_xticklabels()[-1].get_text())
    assert [text.get_text() for text in axes.texts] == ["3 of 5 failed", "1 of 5 failed"]


def test_the_interval_is_scipys_and_seeds_do_not_narrow_it(summary):
    times = np.random.default_rng(0).uniform(1, 2, 60)
    expected = bootstrap([times], np.median, method="percentile", rng=0).confidence_interval
    for seeds in (1, 5):
        write_rows([row(f"f{number}", time) for number, time in enumerate(times) for _ in range(seeds)])
        assert summary()["all"]["median_time_to_solution"][1:] == pytest.approx(expected, abs=0.03)


def test_groups_and_curves(run, summary):
    sizes = [("small/a", 9), ("small/b", 9), ("large/a", 100)]
    write_rows([row(file, n * sweeps, variables=n, asked_sweeps=sweeps) for file, n in sizes for sweeps in (2, 10)])
    assert list(summary()) == [f"variables={n} sweeps={sweeps}" for n in (9, 100) for sweeps in (2, 10)]
    assert list(summary("--by", "all")) == ["sweeps=2", "sweeps=10"]
    assert summary("--by", "folder")["folder=small sweeps=2"]["runs"] == 2
    assert [line.get_xydata().tolist() for line in drawn().lines] == [[[2, 18], [10, 90]], [[2, 200], [10, 1000]]]
    fit, points = drawn("variables").lines[:2]
    assert points.get_ydata().tolist() == [18, 200] and np.allclose(fit.get_xydata()[[0, -1]], [[9, 18], [100, 200]])
    assert "choose sweeps, variables, none" in run("draw", "rows.jsonl", "--over", "noise", code=2).stderr
    for name in ("p.pdf", "q.pdf"):
        run("draw", "rows.jsonl", "-o", name)
    assert Path("p.pdf").read_bytes() == Path("q.pdf").read_bytes()
    assert Path("p.pdf").read_bytes().startswith(b"%PDF")


def test_damaged_rows_and_misplaced_options(run):
    write_rows([row("a", 1), row("b", 1)])
    text = Path("rows.jsonl").read_text()
    assert "cut off" in run("stats", stdin=text[:-9]).stderr
    assert ":1: not a row of bench" in run("stats", stdin=text.replace("0.5", '"half"'), code=1).stderr
    run("stats", "rows.jsonl", "--presolve", code=2)
    run("stats", SAMPLES / "widths.cnf", "--by", "size", code=2)
    Path("optima.csv").write_text("a,1\n")
    assert (
        "overwrite an input" in run("stats", "rows.jsonl", "--optima", "optima.csv", "-o", "optima.csv", code=1).stderr
    )


@pytest.mark.parametrize("style", [{}, {"sep": ";", "quoting": 1, "lineterminator": "\r"}, {"na_rep": "NA"}], ids=str)
def test_rows_that_went_through_pandas(run, style):
    files = [SAMPLES / "cover.wcnf", SAMPLES / "widths.cnf"]
    run("bench", *files, "--sampler", "random", "--sampler", "exact", "--presolve", "--no-presolve", "-o", "rows.csv")
    frame = pd.read_csv("rows.csv").assign(note="mine")
    frame[frame.columns[::-1]].to_csv("edited.csv", **style)
    assert run("stats", "edited.csv").stdout == run("stats", "rows.csv").stdout


def test_repeated_and_changed_files_are_pointed_out(run, summary):
    rows = [row("in/a", 1, digest="d1"), row("/home/in/a", 2, digest="d1"), row("out/a", 3, digest="d1")]
    write_rows([*rows, row("out/a", 4, digest="d2")])
    warnings = run("stats", "rows.jsonl").stderr
    assert "left out 1 row" in warnings and "out/a changed between runs" in warnings
    assert summary()["all"]["median_time_to_solution"][0] == 3


def test_the_summary_says_what_its_figures_rest_on(run, summary):
    write_rows([row("a", 1, cost=3, spins=0, gap=1, decided_by_presolve=True)])
    group = summary()["all"]
    assert (group["median_gap"], group["by_presolve"], group["mean_success"]) == (None, 1, [0.5, None, None])
    assert "from the file's best row" in run("stats", "rows.jsonl").stdout
    Path("known.csv").write_text("a,3\n")
    assert "from known.csv" in run("stats", "rows.jsonl", "--optima", "known.csv").stdout


def test_a_study_of_the_ratio_with_a_time_of_zero(summary):
    write_rows([row("a", clauses=10) | {"success": 1}, row("b", 0.01, clauses=20), row("c", 9, clauses=30)])
    assert list(summary("--by", "clauses")) == ["clauses=10", "clauses=20", "clauses=30"]
    axes = drawn("clauses")
    assert (axes.get_yscale(), axes.get_yticklabels()[0].get_text()) == ("log", "0")
    assert axes.lines[0].get_ydata().tolist() == [axes.get_yticks()[0], 0.01, 9]
