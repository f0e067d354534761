"""The figures of `explain`, against a count made read by read."""

import json
import random
from collections import Counter
from pathlib import Path

import dimod
import numpy as np
import pytest
from dwave.embedding import broken_chains
from oracles import ROOT, SAMPLES, random_3sat

import sat2ising
from sat2ising.support.text import percent

LABELLED = """* two workers, one shift
min: +3 ann +2 bob +1 cy ;
@cover +1 ann +1 bob >= 1 ;

+1 bob +1 cy <= 1 ;
"""


def noisy_reads(model, count, seed, flips=0.06):
    """Annealed reads with some qubits flipped, and with uneven counts."""
    rng = np.random.default_rng(seed)
    found = sat2ising.sample(model, sampler="neal", reads=count, sweeps=30, seed=seed)
    states = found.record.sample * rng.choice([1, -1], found.record.sample.shape, p=[1 - flips, flips])
    counts = rng.integers(1, 4, len(states))
    return dimod.SampleSet.from_samples((states, found.variables), "SPIN", 0, num_occurrences=counts)


def fails(clause, literals):
    return not set(clause) & set(literals)


def shares_by(rows, key):
    return {row[key]: pytest.approx(row["share"]) for row in rows}


def test_constraints_solutions_and_the_nearest_miss_agree_with_enumeration():
    clauses = [[1, 2, 3], [-1, -2], [2, -3, 4], [-4, 1], [-1, -2]]
    model = sat2ising.compile(clauses)
    reads = noisy_reads(model, 60, 1, flips=0.3)
    failures, solutions = Counter(), Counter()
    for sample, count in reads.data(["sample", "num_occurrences"]):
        literals = tuple(variable * int(sample[variable]) for variable in range(1, 5))
        failed = [number for number, clause in enumerate(clauses, 1) if fails(clause, literals)]
        failures.update(dict.fromkeys(failed, count))
        solutions[literals] += 0 if failed else count
    total = reads.record.num_occurrences.sum()
    found = sat2ising.explain(model, reads)
    assert shares_by(found["constraints"], "number") == {number: count / total for number, count in failures.items()}
    assert {tuple(one["literals"]): one["reads"] for one in found["solutions"]} == +solutions
    assert found["feasible"] == pytest.approx(solutions.total() / total) and tuple(found["nearest"]) in +solutions
    for rows, key in (("constraints", "share"), ("solutions", "reads")):
        assert [one[key] for one in found[rows]] == sorted((one[key] for one in found[rows]), reverse=True)


@pytest.mark.parametrize(
    "options",
    [{"embedder": "route"}, {"optimize": "success", "chains": "equal"}, {"copies": 2}, {"encoding": "nusslein-2nm"}],
    ids=["route", "success", "copies", "baseline"],
)
def test_chains_agree_with_ocean(options):
    model = sat2ising.compile(random_3sat(1, 10, 25), target="pegasus:5", **options)
    reads = noisy_reads(model, 40, 2)
    counts, expected = reads.record.num_occurrences, Counter()
    for embedding in model.placed.embeddings:
        columns = [[reads.variables.index(qubit) for qubit in chain] for chain in embedding.values()]
        broken = counts @ broken_chains(reads.record.sample, columns) / counts.sum() / model.copies
        expected.update(dict(zip(embedding, broken)))
    found = sat2ising.explain(model, reads)
    assert shares_by(found["chains"], "variable") == +expected and +expected
    assert found["reads"] == counts.sum() * model.copies
    assert [one["share"] for one in found["chains"]] == sorted((one["share"] for one in found["chains"]), reverse=True)
    for one in found["chains"]:
        assert one["length"] in [len(embedding[one["variable"]]) for embedding in model.placed.embeddings]


@pytest.mark.parametrize(
    ("file", "options"),
    [
        ("petersen.cnf", {"presolve": True}),
        ("adder.cnf", {"optimize": "success", "target": "pegasus:4"}),
        ("random20.cnf", {"chains": "one-way", "target": "pegasus:6"}),
        ("parity.cnf", {"no_fields": True}),
        ("queens.cnf", {}),
        ("knapsack.opb", {}),
        ("cover.wcnf", {"target": "pegasus:3", "copies": 2}),
    ],
)
def test_the_figures_agree_with_decode(file, options):
    model = sat2ising.compile(SAMPLES / file, **options)
    reads = noisy_reads(model, 30, 3)
    found, result = sat2ising.explain(model, reads), sat2ising.decode(model, reads)
    assert found == sat2ising.explain(result) and found["nearest"] == result.nearest
    hard = [one for one in found["constraints"] if one["weight"] is None]
    assert sum(one["share"] for one in hard) == pytest.approx(found["mean_falsified"]) and hard
    assert len([one for one in found["nearest_breaks"] if one["weight"] is None]) == result.falsified
    if model.embedding:
        assert found["breaks"]["share"] == pytest.approx(result.figures["broken_reads"])


def test_shares_are_counted_before_mending_and_the_nearest_miss_after():
    chains = {1: [0, 4, 1], 2: [5]}
    model = sat2ising.compile([[1, 2], [1, -2], [1], [2]], target="chimera:1", embedding=chains, embedder="route")
    found = sat2ising.explain(model, [{0: -1, 4: -1, 1: 1, 5: 1}, {0: -1, 4: -1, 1: -1, 5: -1}])
    assert shares_by(found["constraints"], "number") == {3: 1, 1: 0.5, 2: 0.5, 4: 0.5}
    assert (found["nearest"], found["solutions"], found["feasible"]) == ([1, 2], [], 0)
    assert found["breaks"]["failures_at_broken_chains"] == pytest.approx(2 / 5)
    assert found["breaks"]["by_chance"] == pytest.approx(2 / 5)  # the unit on variable 2 has no broken chain


def test_with_too_many_breaks_only_the_best_reads_are_mended(monkeypatch):
    model = sat2ising.compile(random_3sat(1, 10, 25), target="pegasus:5", embedder="route")
    reads = noisy_reads(model, 40, 2, flips=0.3)
    whole = sat2ising.explain(model, reads)
    monkeypatch.setattr("sat2ising.answers.reads._MENDING_EFFORT", 500)
    part = sat2ising.explain(model, reads)
    assert (part["constraints"], part["chains"]) == (whole["constraints"], whole["chains"])
    broken = sum(fails(clause, part["nearest"]) for clause in random_3sat(1, 10, 25))
    assert whole["nearest_falsified"] <= broken == part["nearest_falsified"] < whole["mean_falsified"]


def test_labels_lines_and_costs(run):
    run("compile", "--input-format", "opb", "-o", "m.json", stdin=LABELLED)
    Path("s.csv").write_text("1,2,3,num_occurrences\n0,0,1,3\n0,1,1,1\n0,1,0,2\n1,0,0,1\n1,0,1,3\n")
    found = json.loads(run("explain", "m.json", "s.csv", "--json").stdout)
    assert [(one["number"], one["name"], one["share"]) for one in found["constraints"]] == [
        (1, "cover", 0.3),
        (2, "line 5: +1 bob +1 cy <= 1", 0.1),
    ]
    costs = found["costs"]
    assert (found["feasible"], costs["best"], costs["median"], costs["worst"]) == (0.6, 2, 3, 4)
    assert costs["mean"] == pytest.approx(19 / 6)
    assert found["solutions"] == [{"literals": [-1, 2, -3], "reads": 2, "values": {"ann": 0, "bob": 1, "cy": 0}}]
    text = run("explain", "m.json", "s.csv").stdout
    assert text.startswith("Of 10 reads, 60% are feasible.") and "30%  cover (line 3)" in text


@pytest.mark.parametrize("seed", range(8))
def test_a_clause_is_named_by_the_line_where_it_starts(seed):
    rng, text, lines = random.Random(seed), "c title\np cnf 12 12\n", []
    for variable in range(1, 13):
        lines.append(text.count("\n") + 1)
        text += f"{variable}" + rng.choice([" 0\n", " 0\n", " 0 ", "\n0\n", " 0\nc remark\n\n", " 0\r\n"])
    sat2ising.save(sat2ising.compile(text), "m.json")
    found = sat2ising.explain("m.json", [[-1] * 12])
    assert [one["name"] for one in found["constraints"]] == [f"line {line}: {v} 0" for v, line in enumerate(lines, 1)]


def test_lines_do_not_change_the_checksum(run):
    models = [
        json.loads(run("compile", stdin=gap + "p cnf 2 2\n1 2 0\n" + gap + "-1 0\n").stdout) for gap in ("", "\n")
    ]
    first, second = (model["info"]["sat2ising"] for model in models)
    assert first["checksum"] == second["checksum"] == sat2ising.compile([[1, 2], [-1]]).checksum
    assert second["formula"]["lines"] == [0, 3, 1, 5]
    second["formula"]["lines"] = [1, 3]
    assert "damaged" in run("solve", stdin=json.dumps(models[1]), code=1).stderr


def test_counts_and_soft_constraints_keep_their_places():
    text = "p wcnf+ 3 4 9\n9 1 2 0\n2 1 2 3 >= 2\n9 w 2*1 3*3 >= 3\n4 3 0\n"
    model = sat2ising.compile(text)
    found = sat2ising.explain(model, [[-1] * len(model.labels)])
    assert [(one["number"], one["name"], one["weight"]) for one in found["constraints"]] == [
        (1, "line 2: 1 2 0", None),
        (2, "line 3: 2 <= +1*1 +1*2 +1*3 <= 3", 2),
        (3, "line 4: +2*1 +3*3 >= 3", None),
        (4, "line 5: 3 0", 4),
    ]


@pytest.mark.parametrize("path", sorted((ROOT / "tests" / "released").glob("*.ising.json")), ids=lambda path: path.name)
def test_the_models_of_earlier_releases(run, path):
    run("sample", path, "--sampler", "random", "-o", "s.json")
    assert run("explain", path, "s.json").stdout.startswith("Of ")


def test_weights_in_place_of_reads(run):
    run("compile", "-o", "m.json", stdin="p cnf 2 1\n1 2 0\n")
    found = json.loads(run("explain", "m.json", "--json", stdin='{"00": 0.25, "11": 0.75}').stdout)
    assert (found["reads"], found["constraints"][0]["share"], found["solutions"][0]["reads"]) == (None, 0.25, 0.75)


def test_a_failed_solve_names_its_three_worst_constraints(run):
    result = sat2ising.solve(SAMPLES / "pigeons.cnf", sampler="steepest")
    worst = sat2ising.explain(result)["constraints"][:3]
    said = run("solve", SAMPLES / "pigeons.cnf", "--sampler", "steepest").stderr.splitlines()
    assert said[-4:-1] == [f"fails in {percent(one['share'])} of 100 reads: {one['name']}" for one in worst]
    assert "fails in" not in run("solve", SAMPLES / "widths.cnf", code=10).stderr
    assert "fails in the best assignment: line" in (
        run("solve", SAMPLES / "pigeons.cnf", "--hybrid", "--max-calls", 2).stderr
    )


@pytest.mark.parametrize("options", [{"sampler": "random", "reads": 3}, {"hybrid": True, "max_calls": 1}])
def test_a_result_holds_its_nearest_miss(options):
    clauses = [*random_3sat(0, 12, 120)]
    result = sat2ising.solve(clauses, **options)
    assert result.assignment is None and sum(fails(clause, result.nearest) for clause in clauses) == result.falsified
    assert result.nearest_values == {abs(literal): int(literal > 0) for literal in result.nearest}
    assert sat2ising.explain(result)["nearest"] == result.nearest


def test_refusals():
    refuted = sat2ising.solve([[1], [-1]], presolve=True)
    assert refuted.nearest is None and refuted.table == []
    for arguments, message in [((refuted,), "no reads"), ((refuted.model,), "with its samples"), ((3, []), "not a")]:
        with pytest.raises(sat2ising.Sat2IsingError, match=message):
            sat2ising.explain(*arguments)


def test_only_none_and_all_round_to_0_and_100_percent():
    shares = (0, 1e-5, 0.004, 0.5, 0.996, 0.99999, 1)
    assert list(map(percent, shares)) == ["0%", "under 0.1%", "0.4%", "50%", "99.6%", "over 99.9%", "100%"]
