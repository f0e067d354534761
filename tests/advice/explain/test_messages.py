"""Where other commands say what fails: the list of `verify`, the picture of breaks, and what takes the room."""

import re
from pathlib import Path

import numpy as np
import pytest
from oracles import SAMPLES, random_3sat

import sat2ising
from sat2ising.pictures.canvas import share_scale


def test_verify_lists_the_first_failures_and_their_total(run):
    Path("f.cnf").write_text("c units\np cnf 8 8\n" + "".join(f"{variable} 0\n" for variable in range(1, 9)))
    said = run("verify", "f.cnf", stdin="v 1 -2 -3 -4 -5 -6 -7 -8 0\n", code=1).stderr
    assert "falsifies 7 of" in said and "the first is clause 2 of f.cnf, on line 4: 2 0; then clause 3, on" in said
    assert said.endswith("then clause 6, on line 8: 6 0; and 2 more\n") and said.count("\n") == 1


def test_verify_lists_constraints_by_label(run):
    Path("p.opb").write_text("@early +1 a >= 1 ;\n+1 a +1 b >= 1 ;\n+1 ~a >= 1 ;\n@late +1 b >= 1 ;\n")
    assert run("verify", "p.opb", stdin="v -a -b", code=1).stderr.endswith(
        "breaks 3 of the constraints that must hold; the first is line 1 of p.opb, labelled 'early'; "
        "then line 2: +1 a +1 b >= 1; then line 4, labelled 'late'\n"
    )


def test_chains_take_the_colour_of_their_breaks(run):
    model = sat2ising.compile(random_3sat(1, 10, 25), target="pegasus:5", copies=2)
    variable, chain = max(model.placed.embeddings[1].items(), key=lambda one: len(one[1]))
    states = np.ones((4, len(model.labels)), int)
    states[:3, np.searchsorted(model.labels, chain[0])] = -1
    axes = sat2ising.draw(model, states, breaks=True).axes[0]
    colours = np.concatenate([discs.get_facecolors() for discs in axes.collections[-2:]])
    assert np.isclose(colours, share_scale().to_rgba(0.75)).all(axis=1).sum() == len(chain)
    assert np.isclose(colours, share_scale().to_rgba(0)).all(axis=1).sum() == len(model.labels) - len(chain)
    assert f"variable {variable}: 75%" in [text.get_text() for text in axes.texts]
    assert "chains break in 38% of the reads" in axes.get_title()
    sat2ising.save(model, "m.json")
    np.save("s.npy", states)
    run("draw", "m.json", "s.npy", "--breaks", "-o", "b.svg")
    assert "needs SAMPLES" in run("draw", "m.json", "--breaks", "-o", "b.svg", code=2).stderr


def test_only_an_embedded_model_has_breaks_to_draw():
    with pytest.raises(sat2ising.Sat2IsingError, match="no chains that could break"):
        sat2ising.draw(sat2ising.solve([[1, 2, 3]]), breaks=True)


def test_the_room_goes_to_the_clauses_that_have_the_auxiliaries():
    wide = [list(range(start, start + 12)) for start in (1, 9, 17)]
    clauses = [*random_3sat(0, 30, 10), *wide, [1, -2]]
    with pytest.raises(sat2ising.Sat2IsingError) as refusal:
        sat2ising.compile(clauses, target="complete:20", gadget="tree")
    # A tree has k − 2 auxiliaries for k literals.
    assert "and 40 are auxiliaries" in str(refusal.value)
    assert "75% are due to 3 clauses of 12 literals and 25% to 10 clauses of 3 literals; try " in str(refusal.value)


@pytest.mark.parametrize("embedder", ["auto", "native", "route"])
def test_on_a_chip_the_room_goes_to_a_labelled_constraint_and_a_busy_variable(run, embedder):
    said = run("compile", SAMPLES / "knapsack.opb", "--target", "chimera:1", "--embedder", embedder, code=1).stderr
    assert re.search(
        r"about 9\d% are due to 1 constraint of 7 terms \('weight'\); the busiest variable, \w+, has", said
    )
