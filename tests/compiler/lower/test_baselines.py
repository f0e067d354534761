import csv
from pathlib import Path

import dimod
import numpy as np
import pytest
from dwave.samplers import SimulatedAnnealingSampler
from oracles import SAMPLES, assert_keeps_solutions, random_3sat, random_clauses, random_counts, write_formula
from satqubolib import transformations
from satqubolib.formula import CNF

import sat2ising

each_baseline = pytest.mark.parametrize("encoding", ["choi", "nusslein-2nm"])


@pytest.mark.parametrize(("encoding", "theirs"), [("choi", "ChoiSAT"), ("nusslein-2nm", "Nuesslein2NMSAT")])
@pytest.mark.parametrize("seed", range(3))
def test_energies_are_those_of_satqubolib(seed, encoding, theirs):
    distinct = {frozenset(row): row for row in random_3sat(seed, 8, 30)}
    formula = CNF(list(distinct.values()))
    peer = getattr(transformations, theirs)(formula)
    peer.create_qubo()
    model = sat2ising.compile([list(map(int, row)) for row in formula.clauses], encoding=encoding)
    bits = np.random.default_rng(seed).integers(0, 2, (200, len(model.labels)))
    expected = dimod.BQM.from_qubo(peer.qubo).energies((bits, range(len(model.labels)))) + len(distinct)
    assert model.to_bqm().energies((2 * bits - 1, model.labels.tolist())) / model.scale == pytest.approx(expected)


@each_baseline
@pytest.mark.filterwarnings("ignore:the smallest weight")
@pytest.mark.parametrize("kind", ["plain", "weighted", "presolved", "xors and counts"])
def test_promise_at_any_width(encoding, kind):
    checked = 0
    for seed in range(40):
        clauses = random_clauses(seed, 5, 5, (1, 1, 2, 2, 3, 5), kind == "weighted", kind == "xors and counts")
        if kind == "xors and counts":
            clauses = clauses[:2] + random_counts(seed, 5, 1, (2, 3))
        path = write_formula(clauses, 5, kind == "weighted")
        model = sat2ising.compile(path, encoding=encoding, presolve=kind == "presolved")
        if len(model.labels) <= 12:
            assert_keeps_solutions(model, clauses, 5)
            checked += 1
    assert checked >= 20


@each_baseline
@pytest.mark.parametrize("machine", [[], ["--no-fields"], ["--integer", "--h-range", -15, 15, "--j-range", -15, 15]])
def test_through_the_commands(run, encoding, machine):
    Path("f.cnf").write_text("p cnf 9 5\n-1 -2 9 4 0\n1 2 0\n-9 -4 0\n4 -1 0\n-2 0\n")
    run("compile", "f.cnf", "--encoding", encoding, *machine, "-o", "model.json")
    assert "using --embedder route" in run("embed", "model.json", "--target", "pegasus:3", "-o", "chip.json").stderr
    run("sample", "chip.json", "-o", "samples.json")
    for model in ("chip.json", "model.json")[: 1 if machine else 2]:
        answer = run("decode", model, "samples.json", code=10).stdout
        run("verify", "f.cnf", stdin=answer)


def test_in_bench_a_baseline_is_not_paired_with_a_gadget(run):
    grid = ["--encoding", "gadgets", "--encoding", "choi", "--gadget", "auto", "--gadget", "tree"]
    run("bench", SAMPLES / "widths.cnf", *grid, "--sampler", "neal", "-o", "rows.csv")
    with open("rows.csv") as stream:
        rows = [(row["encoding"], row["gadget"], row["status"]) for row in csv.DictReader(stream)]
    assert rows == [
        (*setting, "SATISFIABLE") for setting in [("gadgets", "auto"), ("gadgets", "tree"), ("choi", "auto")]
    ]


@pytest.mark.parametrize(
    "options", [{"gadget": "tree"}, {"optimize": "size"}, {"degree": 3}, {"hybrid": True}], ids=str
)
def test_options_for_gadgets_are_refused(options):
    with pytest.raises(sat2ising.Sat2IsingError, match="--encoding"):
        sat2ising.solve([[1, 2]], encoding="choi", **options)


def test_too_many_couplers_are_refused():
    with pytest.raises(sat2ising.Sat2IsingError, match="the limit is"):
        sat2ising.compile([[(-1) ** other, other] for other in range(2, 12_000)], encoding="choi")


def test_neal_suits_a_baseline_as_well_as_oceans_schedule_does():
    model = sat2ising.compile(SAMPLES / "random20.cnf", encoding="choi")
    ours = sat2ising.sample(model, sampler="neal", reads=300, sweeps=300)
    oceans = SimulatedAnnealingSampler().sample(model.to_bqm(), num_reads=300, num_sweeps=300, seed=0)
    hits = [sum(sat2ising.decode(model, read).falsified == 0 for read in found.samples()) for found in (ours, oceans)]
    assert hits[0] > 0.8 * hits[1] > 0
