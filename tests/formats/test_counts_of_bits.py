"""Counts from gate-model programs, cuts, and reads that are all the same."""

import itertools
import json
import warnings
from pathlib import Path

import dimod
import numpy as np
import pytest
from dwave.samplers import SimulatedAnnealingSampler
from oracles import SAMPLES

import sat2ising

ONE_SOLUTION = "p cnf 4 5\n1 0\n2 0\n-3 0\n-4 0\n1 3 0\n"  # 0011, with qubit 0 on the right


@pytest.fixture
def decoded(run):
    Path("f.cnf").write_text(ONE_SOLUTION)
    run("compile", "f.cnf", "--gadget", "tree", "-o", "m.json")

    def decode(text, *options, code=10):
        said = run("decode", "m.json", "--report", "r.json", *options, stdin=text, code=code).stderr
        return said, json.loads(Path("r.json").read_text()) if code in (0, 10, None) else None

    return decode


@pytest.mark.parametrize(
    "text",
    [
        '{"0011": 950, "0000": 50}',
        '{"0011": 950.0, "0000": 50.0}',
        '{"0x3": 950, "0x0": 50}',
        '{"0b11": 950, "0b0": 50}',
        '{"3": 950, "0": 50}',
        '{"11": 950, "0": 50}',
        "{'0011': 950, '0000': 50}",
        "{3: 950, 0: 50}",
        "Counter({'0011': 950, '0000': 50})",
        "{np.str_('0011'): np.int64(950), np.str_('0000'): tensor(50, requires_grad=True)}",
        '{"0011 0000": 950, "0000 0000": 50}',
        '{"1 0011": 900, "0 0011": 50, "1 0000": 50}',
    ],
)
def test_counts_in_every_spelling(decoded, text):
    said, report = decoded(text)
    assert (report["reads"], report["success"]) == (1000, 0.95) and 0.93 < report["success_low"] < 0.95
    assert "right-to-left" in said and "warning" not in said


@pytest.mark.parametrize(
    "text",
    [
        '{"0011": 0.95, "0000": 0.05, "1000": 0.0, "0100": -1e-9}',
        '{"3": 0.95, "0": 0.05}',
        "1,2,3,4,num_occurrences\n1,1,0,0,9.5\n0,0,0,0,0.5",
    ],
)
def test_a_probability_is_a_weight(decoded, text):
    _, report = decoded(text)
    assert report["success"] == pytest.approx(0.95)
    assert (report["reads"], report["success_low"], report["success_high"]) == (None, None, None)


def test_the_bit_order(decoded):
    text = '{"1100": 150, "1110": 50}'
    assert "--bit-order left-to-right" in decoded(text, code=0)[0]
    said, report = decoded(text, "--bit-order", "left-to-right")
    assert report["success"] == 0.75 and "left-to-right" in said and "warning" not in said
    assert "is for counts" in decoded("1 1 0 0", "--bit-order", "left-to-right", code=2)[0]
    model = sat2ising.load("m.json")
    assert sat2ising.decode(model, {12: 0.9, 1: 0.1}, bit_order="left-to-right").assignment == [1, 2, -3, -4]


def test_noise_is_no_evidence_for_the_other_order(decoded):
    rng = np.random.default_rng(0)
    for _ in range(20):
        keys, counts = np.unique(rng.integers(16, size=40), return_counts=True)
        text = json.dumps({f"{key:04b}": int(count) for key, count in zip(keys, counts)})
        assert "warning" not in decoded(text, code=None)[0]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('{"11": 0.95, "0": 0.05}', "numbers or bits"),
        ('{"0011 0100": 9, "0000 0000": 1}', "2 registers"),
        ('{"00 11": 9, "00 00": 1}', "2 registers"),
        ('{"1": 1, "2": 5, "3": 0, "4": 0}', "outcomes or spins"),
        ('{"1": 0.9999999, "2": 0.0, "3": 1.0, "4": 1e-9}', "outcomes or spins"),
        ('{"1": 0.98, "2": -0.97, "3": -1.0, "4": 1}', "from 0 up"),
        ('{"1": [1, [2]], "2": 1}', "error"),
        ('{"0011": 9, "001": 1}', "differ in length"),
        ('{"0x3": 9, "7": 1}', "mix"),
        ('{"0xfffffff": 9, "0x1": 1}', "do not fit"),
        ('{"0011": 0, "0001": -4}', "from 0 up"),
        ('{"0011": "n/a", "0001": 4}', "the count of '0011'"),
    ],
)
def test_what_is_in_doubt_is_refused(decoded, text, message):
    assert message in decoded(text, code=1)[0]


def test_a_subclass_of_sampleset(decoded):
    document = dimod.ExactSolver().sample(sat2ising.load("m.json").to_bqm()).to_serializable()
    assert decoded(json.dumps(document | {"type": "Response"}))[1]["success"] == 1 / 16


def test_reads_that_are_all_the_same_get_no_interval(decoded):
    said, report = decoded("1 1 0 0\n" * 50)
    assert "all 50 reads are the same" in said and (report["success"], report["success_low"]) == (1, None)


class OneSeedForAll(dimod.RandomSampler):
    def sample(self, bqm, num_reads=1, seed=None):
        return dimod.concatenate([dimod.RandomSampler().sample(bqm, num_reads=1, seed=seed)] * num_reads)


class Stuck(OneSeedForAll):
    def sample(self, bqm, num_reads=1, seed=None):
        return super().sample(bqm, num_reads, 0)


def test_a_sampler_that_starts_every_read_from_the_seed_gets_a_seed_for_each(decoded):
    model = sat2ising.load("m.json")
    first, again = (sat2ising.sample(model, sampler=OneSeedForAll(), reads=40, seed=3) for _ in range(2))
    assert first == again and len(first.aggregate()) > 8
    with pytest.warns(UserWarning, match="all 40 reads are the same"):
        stuck = sat2ising.sample(model, sampler=Stuck(), reads=40)
    assert decoded(json.dumps(stuck.to_serializable()), code=None)[1]["success_low"] is None


def largest_cut(path):
    edges = [tuple(map(float, line.split())) for line in Path(path).read_text().splitlines()[1:]]
    bqm = dimod.BQM.from_ising({}, {(int(u), int(v)): weight for u, v, weight in edges})
    best = SimulatedAnnealingSampler().sample(bqm, num_reads=100, seed=1).first.sample
    return np.array([best[node] for node in sorted(best)])


def test_a_cut_as_wide_as_a_polynomial(run):
    Path("f.cnf").write_text("p cnf 6 6\n1 2 3 4 5 6 0\n" + "".join(f"-{v} 0\n" for v in range(2, 7)))
    run("compile", "f.cnf", "--optimize", "size", "-o", "m.json")
    run("compile", "m.json", "-o", "g.maxcut")
    run("compile", "m.json", "--degree", 3, "-o", "p.pubo.json")
    model, cut = sat2ising.load("m.json"), largest_cut("g.maxcut")
    terms = dimod.BinaryPolynomial(
        {tuple(t): c for t, c in json.loads(Path("p.pubo.json").read_text())["terms"]}, "BINARY"
    )
    assert len(terms.variables) == len(cut)
    with warnings.catch_warnings(action="error"):
        assert {sat2ising.decode(model, side).status for side in (cut, -cut)} == {"SATISFIABLE"}
    with warnings.catch_warnings(action="ignore"):
        for ground in dimod.ExactPolySolver().sample_poly(terms).lowest().samples():
            assert sat2ising.decode(model, dict(ground)).status == "SATISFIABLE"
        for side in np.array(list(itertools.product((1, -1), repeat=len(cut))))[:256:7]:
            results = [sat2ising.decode(model, row).falsified for row in (side, -side)]
            assert results[0] == results[1] or 0 in results


def test_a_cut_with_the_relays_of_whole_numbers(run):
    run("compile", SAMPLES / "queens.cnf", "-o", "m.json")
    run("compile", "m.json", "--integer", "--h-range", -7, 7, "--j-range", -7, 7, "--format", "maxcut", "-o", "g.txt")
    model, cut = sat2ising.load("m.json"), largest_cut("g.txt")
    assert len(cut) > len(model.labels) + 1
    assert {sat2ising.decode(model, side).status for side in (cut, -cut)} == {"SATISFIABLE"}
    with pytest.raises(sat2ising.Sat2IsingError, match="do not fit"):
        sat2ising.decode(model, np.append(cut, [1, 1]))


def test_broken_chains_are_counted_by_chain_and_by_read(run):
    run("compile", SAMPLES / "widths.cnf", "--target", "pegasus:3", "-o", "m.json")
    model = sat2ising.load("m.json")
    chains = [chain for chain in model.embedding.values() if len(chain) > 1]
    whole = dict.fromkeys(model.labels.tolist(), 1)
    rows = json.dumps([whole, whole, whole, whole | {chains[0][0]: -1}])
    figures = json.loads(run("stats", "m.json", "-", "--json", stdin=rows).stdout)
    assert (figures["broken_chains"], figures["broken_reads"]) == (1 / 4 / len(model.embedding), 1 / 4)
