"""The API's figures, pictures and targets, and its models in Ocean's hands."""

import json
from pathlib import Path

import dimod
import dwave_networkx as dnx
import networkx as nx
import numpy as np
import pytest
from dwave.embedding import unembed_sampleset
from dwave.samplers import SimulatedAnnealingSampler, TreeDecompositionSolver
from dwave.system import FixedEmbeddingComposite
from dwave.system.testing import MockDWaveSampler
from matplotlib.figure import Figure
from oracles import SAMPLES

import sat2ising

WIDTHS = SAMPLES / "widths.cnf"
GRAPH = dnx.pegasus_graph(4)


def untimed(figures):
    return {name: value for name, value in figures.items() if "seconds" not in name and "time" not in name}


def test_a_result_has_the_reports_figures_and_the_samples(run):
    result = sat2ising.solve(WIDTHS, sampler="random", reads=50, target="pegasus:4")
    run("solve", WIDTHS, "--sampler", "random", "--reads", 50, "--target", "pegasus:4", "--report", "r.json", code=None)
    assert untimed(result.figures) == untimed(json.loads(Path("r.json").read_text()))
    assert np.allclose(result.model.to_bqm().energies(result.samples), result.samples.record.energy)
    assert sat2ising.decode(result.model, result.samples).figures["success"] == result.figures["success"]
    assert sat2ising.stats(result.model, result.samples)["success"] == result.figures["success"]
    assert sat2ising.stats(result)["success"] == result.figures["success"]
    hybrid = sat2ising.solve(WIDTHS, hybrid=True)
    assert hybrid.samples is None and hybrid.figures["calls"] >= 1


def test_stats_and_draw_take_what_the_commands_take(run):
    run("bench", WIDTHS, "--sampler", "random", "--reads", 10, "--reads", 99, "-o", "rows.csv")
    for file in (WIDTHS, "rows.csv"):
        assert sat2ising.stats(file) == json.loads(run("stats", file, "--json").stdout)
    result = sat2ising.solve(WIDTHS, target="pegasus:4")
    sat2ising.save(result.model, "m.json")
    for what in ("tree", "full-adder", result, result.model, result.samples, "m.json", "rows.csv"):
        figure = sat2ising.draw(what)
        assert isinstance(figure, Figure) and figure.axes
    assert figure._repr_png_().startswith(b"\x89PNG")
    for what, options in [(3, {}), ("tree", {"log": True}), ("rows.csv", {"panel": "qubits"}), ("tree", {"k": 0})]:
        with pytest.raises(sat2ising.Sat2IsingError):
            sat2ising.draw(what, **options)


def test_a_sweep_on_one_file_has_its_rows_own_intervals(run):
    Path("f.cnf").write_text("p cnf 3 2\n1 2 0\n3 0\n")
    run("bench", "f.cnf", "--sampler", "random", "--reads", 20, "--reads", 99, "-o", "rows.jsonl")
    rows = [json.loads(line) for line in Path("rows.jsonl").read_text().splitlines()]
    figure = sat2ising.draw("rows.jsonl", panel="success", log=True, plain=True)
    (axes,) = figure.axes
    (bars,) = axes.collections
    ends = [[row["success_low"], row["success_high"]] for row in rows]
    assert np.allclose([segment[:, 1] for segment in bars.get_segments()], ends)
    assert axes.get_yscale() == "log" and not figure.get_supxlabel()


@pytest.mark.parametrize("form", ["graph", "edges", "view", "array", "sampler", "mock", "properties"])
def test_a_target_may_be_an_object(form):
    mock = MockDWaveSampler(topology_type="pegasus", topology_shape=[4])
    target = {
        "graph": GRAPH,
        "edges": list(GRAPH.edges),
        "view": GRAPH.edges,
        "array": np.array(GRAPH.edges),
        "sampler": dimod.StructureComposite(dimod.NullSampler(), GRAPH.nodes, GRAPH.edges),
        "mock": mock,
        "properties": mock.properties,
    }[form]
    model = sat2ising.compile(WIDTHS, target=target)
    assert model.certified_gap and all(GRAPH.has_edge(*pair) for pair in model.to_bqm().quadratic)
    assert sat2ising.solve(model).status == sat2ising.solve(WIDTHS, target=target, hybrid=True).status == "SATISFIABLE"
    if form == "graph":
        assert model.checksum == sat2ising.compile(WIDTHS, target="pegasus:4").checksum


@pytest.mark.parametrize("target", [nx.grid_2d_graph(3, 3), [(0, 0)], [], 7, [(0, 1, 2)], {"qubits": [1]}, nx.Graph()])
def test_a_bad_target_gets_one_line(target):
    with pytest.raises(sat2ising.Sat2IsingError, match="target"):
        sat2ising.compile(WIDTHS, target=target)


@pytest.mark.parametrize("file", ["widths.cnf", "parity.cnf", "cover.wcnf"])
@pytest.mark.parametrize(
    "options",
    [
        {},
        {"embedder": "route"},
        {"optimize": "success"},
        {"chains": "one-way"},
        {"copies": 3},
        {"copies": 3, "optimize": "success"},
        {"no_fields": True},
    ],
    ids=str,
)
def test_ocean_embeds_and_unembeds_the_logical_model(file, options):
    model = sat2ising.compile(SAMPLES / file, target="pegasus:4", **options)
    logical = model.logical_bqm()
    chip = dimod.StructureComposite(SimulatedAnnealingSampler(), GRAPH.nodes, GRAPH.edges)
    found = FixedEmbeddingComposite(chip, model.embedding).sample(logical, num_reads=10, chain_strength=2, seed=1)
    assert np.allclose(found.record.energy, logical.energies(found))
    assert TreeDecompositionSolver().sample(logical).first.energy == pytest.approx(
        model.scale * sat2ising.solve(SAMPLES / file, sampler="exact").cost, abs=1e-6
    )
    if model.copies == 1:
        samples = sat2ising.sample(model, sampler="neal", reads=30, sweeps=20)
        back = unembed_sampleset(samples, model.embedding, logical, chain_break_fraction=True)
        whole = back.record.chain_break_fraction == 0
        assert whole.any() and np.allclose(back.record.energy[whole], samples.record.energy[whole])
        least = sat2ising.decode(model, TreeDecompositionSolver().sample(logical))
        assert (least.falsified, least.cost) == (0, sat2ising.solve(SAMPLES / file, sampler="exact").cost)
    else:
        with pytest.raises(sat2ising.Sat2IsingError, match="one copy's spins"):
            sat2ising.decode(model, found)


@pytest.mark.parametrize("file", ["widths.cnf", "cover.wcnf"])
def test_unembedded_samples_decode_by_their_labels(file):
    """The cover has no chains, so its spins' labels look like the positions of an export."""
    plain = sat2ising.compile(SAMPLES / file)
    model = sat2ising.embed(plain, "pegasus:4")
    samples = sat2ising.sample(model, sampler="neal", reads=20)
    back = unembed_sampleset(samples, model.embedding, model.logical_bqm()).lowest().truncate(1)
    for one in (plain, model):
        result = sat2ising.decode(one, back)
        assert result.assignment == [v * int(back.first.sample[v]) for v in range(1, result.num_variables + 1)]
    by_position = dict(enumerate((samples.first.sample[qubit] for qubit in model.labels), 1))
    assert sat2ising.decode(model, by_position).cost == result.cost


def test_an_export_brings_its_model(run):
    run("compile", WIDTHS, "--degree", 4, "-o", "cost.pubo.json", "--save-model", "model.json")
    terms = json.loads(Path("cost.pubo.json").read_text())["terms"]
    best = dimod.ExactPolySolver().sample_poly(dimod.BinaryPolynomial({tuple(t): c for t, c in terms}, "BINARY"))
    samples = json.dumps(best.truncate(1).to_serializable())
    run("decode", "model.json", stdin=samples, code=10)
    assert "--save-model" in run("decode", "cost.pubo.json", stdin=samples, code=1).stderr
