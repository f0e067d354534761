"""Money and results, on stand-ins. No test here reaches a network."""

import json
from pathlib import Path

import dimod
import dwave.system
import paid
import pytest
from dwave.samplers import SimulatedAnnealingSampler
from oracles import SAMPLES, UNDECIDED

import sat2ising

FORMULA = UNDECIDED
UNSOLVED = [[1, 2], [-1, 2], [1, -2], [-1, -2], [1, 3, 4]]
QPU = ("--sampler", "qpu")
REVERSE = ("--param", "anneal_schedule=[[0,1],[5,0.45],[20,1]]")


@pytest.fixture(autouse=True)
def _connected(monkeypatch):
    monkeypatch.setattr(dwave.system, "DWaveSampler", paid.LateQpu)


def saved(kind):
    (path,) = Path().glob(f"qpu-*.{kind}.json")
    return path


def report():
    return json.loads(Path("r.json").read_text())


@pytest.mark.parametrize(
    "make",
    [
        paid.Leap,
        paid.LateQpu,
        lambda: dwave.system.EmbeddingComposite(paid.LateQpu()),
        lambda: dimod.TrackingComposite(paid.Leap()),
    ],
)
def test_a_paid_sampler_is_called_once_with_its_own_defaults_and_saved(run, make):
    result = sat2ising.solve(UNSOLVED, sampler=make(), timeout=30)
    (call,) = paid.calls()
    assert not {"num_reads", "seed", "auto_scale"} & call.keys()
    assert call["label"].startswith("sat2ising qpu-")
    assert f"falsifies {result.falsified} clause" in run("decode", saved("ising"), saved("samples")).stdout


def test_it_is_waited_for_past_the_time_limit(run):
    answer = run("solve", FORMULA, "--sampler", "paid:SlowLeap", "--timeout", 0.1, "--report", "r.json", code=None)
    assert "before the first read" not in answer.stdout
    assert (report()["calls"], report()["qpu_access_seconds"]) == (1, pytest.approx(0.05))


def test_kerberos_runs_once_and_answers():
    import hybrid

    settings = {
        "qpu_sampler": paid.LateQpu(),
        "max_iter": 1,
        "max_subproblem_size": 3,
        "tabu_timeout": 1,
        "sa_sweeps": 10,
    }
    assert sat2ising.solve(UNSOLVED, sampler=hybrid.KerberosSampler(), params=settings, timeout=0.01).falsified == 1
    assert len(paid.calls()) == 1


@pytest.mark.parametrize("name", [lambda number: number + 100, lambda number: ("site", number)])
def test_a_fixed_graph_gets_an_embedded_model(name):
    mock = paid.LateQpu()
    edges = [(name(u), name(v)) for u, v in mock.edgelist]
    sampler = dimod.StructureComposite(SimulatedAnnealingSampler(), list(map(name, mock.nodelist)), edges)
    assert sat2ising.solve(FORMULA, sampler=sampler, reads=50).status == "SATISFIABLE"
    assert not list(Path().glob("qpu-*"))


def test_a_graph_that_is_the_models_own_gets_it_as_it_is():
    model = sat2ising.compile(FORMULA)
    bqm = model.to_bqm()
    sampler = dimod.StructureComposite(SimulatedAnnealingSampler(), list(bqm.variables), list(bqm.quadratic))
    assert set(sat2ising.sample(model, sampler=sampler).variables) == set(bqm.variables)


def test_an_unknown_sampler_keeps_its_own_number_of_reads():
    tracked = dimod.TrackingComposite(dimod.RandomSampler())
    sat2ising.solve(FORMULA, sampler=tracked)
    sat2ising.solve(FORMULA, sampler=tracked, reads=7)
    assert [given.get("num_reads") for given in tracked.inputs] == [None, 7]


def test_an_answer_that_does_not_fit_is_saved_too():
    class Wrong(paid.Leap):
        def sample(self, bqm, **_):
            return dimod.SampleSet.from_samples({"a": 1}, "SPIN", 0)

    with pytest.raises(sat2ising.Sat2IsingError, match="its answer is in qpu-"):
        sat2ising.solve(FORMULA, sampler=Wrong())
    assert dimod.SampleSet.from_serializable(json.loads(saved("answer-1").read_text())).first.sample == {"a": 1}


def test_a_time_limit_keeps_the_reads_and_the_times_are_the_solvers(run, monkeypatch):
    run("compile", FORMULA, "--target", "pegasus:4", "-o", "m.json")
    monkeypatch.setattr(paid.LateQpu, "delay", 0.2)
    notes = run("solve", "m.json", *QPU, "--reads", 300, "--timeout", 0.01, "--report", "r.json", code=10).stderr
    assert "gets 3 submissions, for about" in notes
    assert (report()["reads"], report()["qpu_access_seconds"]) == (300, pytest.approx(3 * 0.00855028))
    assert report()["time_to_solution"] < 0.01 < report()["seconds_sample"]
    again = json.loads(run("stats", saved("ising"), saved("samples"), "--json").stdout)
    assert again["time_to_solution"] == pytest.approx(report()["time_to_solution"])


@pytest.mark.parametrize(
    "extra", [[], ["--presolve"], ["--copies", 2, "--chains", "one-way"], ["--param", "num_spin_reversal_transforms=2"]]
)
def test_reverse_annealing_starts_from_an_answer(run, extra):
    formula = SAMPLES / "random20.cnf" if "--presolve" in extra else FORMULA
    run("solve", formula, "-o", "answer.txt", code=10)
    run("solve", formula, *QPU, *REVERSE, *extra, "--param", "initial_state=answer.txt", "--reads", 2, code=None)
    assert {round(call["start_energy"], 9) for call in paid.calls()} == {0}


def test_reverse_annealing_in_oceans_form(run):
    run("compile", FORMULA, "--target", "pegasus:4", "-o", "m.json")
    start = dict.fromkeys(map(str, sat2ising.load("m.json").labels.tolist()), -1)
    run("sample", "m.json", *QPU, *REVERSE, "--param", f"initial_state={json.dumps(start)}", "--reads", 1)
    assert paid.calls()[0]["initial_state"] == start


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (REVERSE, "needs a start"),
        (("--param", "initial_state=answer.txt"), "needs a reverse schedule"),
        ((*REVERSE, "--param", 'initial_state={"30": 1}'), "no value"),
        (("--param", "anneal_schedule=fast"), "must be points"),
        (("--param", "fast_anneal=true"), "--no-fields"),
        (("--hybrid",), "--max-calls"),
    ],
)
def test_refused_before_paying(run, arguments, message):
    assert message in run("solve", FORMULA, *QPU, *arguments, code=2).stderr
    assert not paid.calls()


def test_fast_anneal_without_fields(run):
    run("solve", FORMULA, *QPU, "--no-fields", "--param", "fast_anneal=true", "--reads", 100, code=10)
    assert not paid.calls()[0]["biased"]


def test_every_coupler_may_use_the_extended_range(run):
    Path("equal.cnf").write_text("p cnf 2 2\n1 -2 0\n-1 2 0\n")
    run("solve", "equal.cnf", *QPU, "--embedder", "route", "--j-range", -2, 1, "--reads", 10, code=10)
    assert sat2ising.load(saved("ising")).terms.couplers.tolist() == [-2]


@pytest.mark.parametrize("room", [900, 50], ids=["copies", "rival walks"])
def test_a_hybrid_run_saves_each_call_and_starts_it_from_the_last_state(run, monkeypatch, room):
    monkeypatch.setattr("sat2ising.solving.hybrid.chip._QUBITS_PER_WALK", room)
    Path("f.cnf").write_text("p cnf 4 5\n" + "".join(f"{' '.join(map(str, row))} 0\n" for row in UNSOLVED))
    notes = run(
        "solve", "f.cnf", *QPU, *REVERSE, "--hybrid", "--max-calls", 3, "--reads", 5, "--report", "r.json"
    ).stderr
    assert "up to 3 submissions" in notes
    assert all(call["start_energy"] > 0 for call in paid.calls())
    assert len(list(Path().glob("qpu-*/call-*.samples.json"))) == report()["calls"] == 3
    assert report()["qpu_access_seconds"] == pytest.approx(3 * 0.00855028)
    first = min(Path().glob("qpu-*/call-*.samples.json"))
    assert "\nv " in run("decode", str(first).replace("samples", "ising"), first, code=None).stdout
    assert (sat2ising.load(str(first).replace("samples", "ising")).formula.num_variables > 4) == (room == 50)


def test_bench_asks_first(run):
    command = [
        "bench",
        FORMULA,
        "--sampler",
        "paid:LateQpu",
        "--reads",
        50,
        "--seed",
        1,
        "--seed",
        2,
        "-o",
        "rows.jsonl",
    ]
    refusal = run(*command, code=2).stderr
    assert "2 submissions, for about" in refusal
    assert "--yes" in refusal
    assert not paid.calls()
    run(*command, "--yes")
    rows = [json.loads(line) for line in Path("rows.jsonl").read_text().splitlines()]
    assert [row["qpu_access_seconds"] for row in rows] == pytest.approx([0.00855028] * 2)
    run(*command)
    assert len(paid.calls()) == 2


@pytest.mark.parametrize("sampler", ["qpu", "dwave.system:DWaveSampler"])
def test_a_region_goes_to_the_client_and_not_with_the_problem(run, monkeypatch, sampler):
    connections = []

    class Regional(paid.LateQpu):
        def __init__(self, **connection):
            connections.append(connection)
            super().__init__()

    monkeypatch.setattr(dwave.system, "DWaveSampler", Regional)
    run("solve", FORMULA, "--sampler", sampler, "--reads", 50, "--param", "region=eu-central-1", code=10)
    assert connections == [{"region": "eu-central-1"}] and "region" not in paid.calls()[0]


def test_an_object_has_its_region_already():
    with pytest.raises(sat2ising.Sat2IsingError, match="takes no --param region"):
        sat2ising.solve(FORMULA, sampler=paid.LateQpu(), params={"region": "eu-central-1"})


@pytest.mark.parametrize("wrap", [lambda qpu: qpu, dwave.system.EmbeddingComposite], ids=["bare", "composite"])
@pytest.mark.parametrize(("reads", "shares"), [(None, [None] * 3), (100, [33, 33, 34])])
def test_a_qpu_object_takes_spin_reversal_transforms(wrap, reads, shares):
    sampler, answers = wrap(paid.LateQpu()), []
    sample = sampler.sample
    sampler.sample = lambda bqm, **settings: answers.append(sample(bqm, **settings)) or answers[-1]
    result = sat2ising.solve(FORMULA, sampler=sampler, reads=reads, params={"num_spin_reversal_transforms": 3})
    assert [call.get("num_reads") for call in paid.calls()] == shares
    assert not any("num_spin_reversal_transforms" in call for call in paid.calls())
    receipts = json.loads(saved("problems").read_text())
    assert len({tuple(receipt["reversed_qubits"]) for receipt in receipts}) == 3
    assert result.figures["reads"] == (reads or 3)
    # A transform keeps every energy, so the reads that were turned back have the energies that the solver found.
    turned_back = dimod.SampleSet.from_serializable(json.loads(saved("samples").read_text()))
    energies = sat2ising.load(saved("ising")).to_bqm().energies(turned_back)
    assert sorted(energies) == pytest.approx(sorted(energy for one in answers for energy in one.record.energy))


def test_an_objects_transforms_turn_its_initial_state_too(run):
    run("solve", FORMULA, "-o", "answer.txt", code=10)
    params = {"anneal_schedule": [[0, 1], [5, 0.45], [20, 1]], "initial_state": "answer.txt"}
    sat2ising.solve(FORMULA, sampler=paid.LateQpu(), params=params | {"num_spin_reversal_transforms": 2})
    assert [round(call["start_energy"], 9) for call in paid.calls()] == [0, 0]


def test_a_composite_that_makes_transforms_keeps_that_job():
    from dwave.preprocessing import SpinReversalTransformComposite

    sampler = SpinReversalTransformComposite(dwave.system.EmbeddingComposite(paid.LateQpu()))
    sat2ising.solve(FORMULA, sampler=sampler, params={"num_spin_reversal_transforms": 2})
    (receipt,) = json.loads(saved("problems").read_text())
    assert len(paid.calls()) == 2 and "reversed_qubits" not in receipt
