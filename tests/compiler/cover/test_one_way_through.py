"""A formula is simplified once and covered once for a chip, however many copies of it are laid out."""

import pytest
from oracles import SAMPLES

import sat2ising
from sat2ising.compiler import reduce
from sat2ising.compiler.cover import cover


@pytest.fixture
def calls(monkeypatch):
    """The names of the stages, as they start."""
    started = []

    def note(module, name, stage):
        function = getattr(module, name)
        monkeypatch.setattr(module, name, lambda *given: started.append(stage) or function(*given))

    note(reduce, "_presolved", "simplify")
    note(cover, "find_cells", "cover")
    return started


@pytest.mark.parametrize("options", [{"optimize": "success"}, {"presolve": True}], ids=str)
def test_copies_share_one_cover(calls, options):
    model = sat2ising.compile(SAMPLES / "random20.cnf", target="pegasus:9", copies=2, **options)
    assert model.copies == 2 and model.certified_gap
    assert calls == ["simplify", "cover", "cover"]  # for the model before embedding, and for the chip


def test_the_loop_takes_one_cover(calls):
    sat2ising.solve(SAMPLES / "random20.cnf", hybrid=True, presolve=True, target="complete:30", sampler="steepest")
    assert calls == ["simplify", "cover"]
