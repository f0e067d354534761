from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
from matplotlib.figure import Figure
from oracles import SAMPLES
from scipy.spatial.distance import pdist

import sat2ising
from sat2ising.compiler.gadgets.catalogue import CATALOGUE
from sat2ising.core.samples import Samples
from sat2ising.machines.targets import load_device
from sat2ising.pictures.embedding import draw_embedding
from sat2ising.pictures.energies import draw_energies
from sat2ising.pictures.gadget import draw_gadget


def test_gadgets_follow_the_papers_convention():
    figure = Figure()
    draw_gadget(figure, CATALOGUE["nusslein"](3))
    blue, red = figure.axes[0].collections[:2]
    assert (len(blue.get_segments()), len(red.get_segments())) == (2, 4)
    assert blue.get_linestyle()[0][1] is None and red.get_linestyle()[0][1]
    assert blue.get_color()[0].argmax() in (2, 3) and red.get_color()[0][:3].argmax() == 0
    assert (
        sorted(text.get_text() for text in figure.axes[0].texts if "$" not in text.get_text())
        == ["1"] * 3 + ["1/2"] * 3
    )


@pytest.mark.parametrize(
    "arguments", ["tree -k 7", "clique -k 16", "tree -k 1", "g.json", "e.json", "s.json", "e.json s.json"]
)
def test_every_kind_of_picture(run, arguments):
    run("gadget", "show", "bian", "--json", "-o", "g.json")
    run("compile", SAMPLES / "widths.cnf", "--target", "chimera:3", "-o", "e.json")
    run("sample", "e.json", "--sampler", "random", "-o", "s.json")
    run("draw", *arguments.split(), "-o", "p.png")
    assert Path("p.png").read_bytes().startswith(b"\x89PNG")
    assert ElementTree.fromstring(run("draw", *arguments.split()).stdout).tag.endswith("svg")


def test_users_text_stays_text(run):
    for name in ("a$_$<b>--.json", "c.json"):
        run("gadget", "show", "tree", "--json", "-o", name)
    run(
        "bench",
        SAMPLES / "widths.cnf",
        "--sampler",
        "exact",
        "--gadget",
        "a$_$<b>--.json",
        "--gadget",
        "c.json",
        "--plot",
        "p.svg",
    )
    assert not ElementTree.parse("p.svg").findall(".//{*}b")


def test_mistakes(run):
    run("compile", SAMPLES / "widths.cnf", "-o", "m.json")
    assert "not embedded" in run("draw", "m.json", "-o", "p.svg", code=1).stderr
    assert ".svg, .png or .pdf" in run("draw", "tree", "-o", "p.gif", code=2).stderr


@pytest.mark.parametrize("target", ["zephyr:2", "pegasus:4"])
def test_no_qubit_covers_another(target):
    figure = Figure()
    draw_embedding(figure, sat2ising.compile(SAMPLES / "petersen.cnf", target=target), load_device(target))
    axes = figure.axes[0]
    discs, diamonds = axes.collections[-2:]
    points = axes.transData.transform(np.vstack([discs.get_offsets(), diamonds.get_offsets()])) * 72 / figure.dpi
    assert pdist(points).min() > np.sqrt(discs.get_sizes()[0])


def test_energies_mark_solutions_and_broken_chains():
    model = sat2ising.compile([[1], [2]], target="pegasus:2", embedder="route", embedding={1: [4, 5], 2: [6]})
    states = np.array([[1, 1, 1], [1, -1, 1], [1, 1, -1], [-1, 1, -1]], np.int8)
    figure = Figure()
    draw_energies(figure, model, Samples(states, np.array([1, 2, 3, 4])))
    assert sorted(text.get_text() for text in figure.axes[0].get_legend().get_texts()) == [
        "no solution, a chain broken: 4",
        "no solution: 3",
        "solution, a chain broken: 2",
        "solution: 1",
    ]
    assert not figure.axes[0].child_axes


@pytest.mark.parametrize(("sampler", "clauses"), [("exact", 3), ("random", 3), ("random", 80), ("steepest", 80)])
@pytest.mark.parametrize("reads", [1, 50])
def test_the_legend_lists_the_certified_gap_only_if_it_is_in_the_plot(sampler, clauses, reads):
    formula = [[variable, -variable - 1, variable + 2] for variable in range(1, clauses + 1)]
    model = sat2ising.compile(formula, target="pegasus:8")
    samples = sat2ising.sample(model, sampler=sampler, reads=None if sampler == "exact" else reads)
    axes = sat2ising.draw(model, samples).axes[0]
    low, high = axes.get_xlim()
    is_listed = "certified gap" in [text.get_text() for text in axes.get_legend().get_texts()]
    assert is_listed == (low < model.certified_gap < high)
    assert is_listed or sampler != "exact"
