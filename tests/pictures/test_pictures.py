from pathlib import Path
from xml.etree import ElementTree

import pytest
from matplotlib.figure import Figure
from oracles import SAMPLES

from sat2ising.gadgets.catalogue import CATALOGUE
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
    assert ".svg or .png" in run("draw", "tree", "-o", "p.gif", code=2).stderr
