"""Getting paid answers back, over the queue in this process. Each test follows the command that the failure printed."""

import json
import re
import shlex
from pathlib import Path

import cloud
import dimod
import dwave.system
import pytest
from oracles import UNDECIDED

import sat2ising
from sat2ising.support import shell

FORMULA = UNDECIDED
QPU = ("--sampler", "qpu")
CLIQUE = ("--sampler", "dwave.system:DWaveCliqueSampler")
REVERSED = ("--param", "num_spin_reversal_transforms=2")


@pytest.fixture(autouse=True)
def setting(monkeypatch):
    """Sets the variables that tests/cloud.py heeds."""
    monkeypatch.setattr(dwave.system, "DWaveSampler", cloud.Qpu)
    monkeypatch.setattr("dwave.system.samplers.clique.DWaveSampler", cloud.Qpu)
    monkeypatch.setenv("DWAVE_API_TOKEN", "made-up")
    return lambda **values: [monkeypatch.setenv(name, value) for name, value in values.items()]


def saved(kind):
    (path,) = Path().glob(f"qpu-*.{kind}.json")
    return path


def receipts():
    return json.loads(saved("problems").read_text())


def recovery_in(message):
    return shlex.split(re.search("`sat2ising (.*)`", str(message))[1])


def sampleset_in(path):
    return dimod.SampleSet.from_serializable(json.loads(Path(path).read_text()))


def assert_all_reads_are_in(path):
    """Their energies under the saved model are those that the solver found, so any transform has been undone."""
    answers = [sampleset_in(answer) for answer in Path().glob("job-*.json")]
    energies = sat2ising.load(saved("ising")).to_bqm().energies(sampleset_in(path))
    assert sorted(energies) == pytest.approx(sorted(energy for one in answers for energy in one.record.energy))


@pytest.mark.parametrize("sampler", [QPU, ("--sampler", "dwave.system:DWaveSampler")])
@pytest.mark.parametrize("region", [(), ("--param", f"region={cloud.REGION}")])
def test_resume_needs_no_solver(run, setting, sampler, region):
    setting(FATES="answer,drop")
    words = recovery_in(run("solve", FORMULA, *sampler, *region, *REVERSED, "--reads", 100, code=10).stderr)
    setting(OFFLINE="1")
    assert "by their ids" in run(*words, "-o", "s.json", "--report", "r.json").stderr
    assert_all_reads_are_in("s.json")
    assert json.loads(Path("r.json").read_text())["qpu_access_seconds"] > 0 and len(cloud.events("submitted")) == 2


@pytest.mark.parametrize("offline", ["", "1"])
def test_the_receipt_of_an_object_knows_its_region(run, setting, offline):
    setting(FATES="drop")
    with pytest.raises(sat2ising.Sat2IsingError) as failure:
        sat2ising.solve(FORMULA, sampler=cloud.Qpu(region=cloud.REGION), reads=20)
    setting(OFFLINE=offline)
    words = recovery_in(failure.value)
    assert "another profile or region" in run(*words, "--param", "region=na-west-1", code=1).stderr
    run(*words, "-o", "s.json")
    assert_all_reads_are_in("s.json")


def test_resume_without_a_token_says_so(run, setting, monkeypatch):
    setting(FATES="drop")
    words = recovery_in(run("solve", FORMULA, *QPU, code=1).stderr)
    setting(OFFLINE="1")
    monkeypatch.delenv("DWAVE_API_TOKEN")
    assert "no D-Wave API token" in run(*words, code=1).stderr


def test_a_lost_reply_is_looked_up_at_once(run, setting):
    setting(FATES="answer,lose-reply,answer")
    said = run("solve", FORMULA, *QPU, *REVERSED, "--reads", 300, code=10).stderr
    assert "its label led to the problem job-2" in said and "warning" not in said
    assert [receipt["problem_id"] for receipt in receipts()] == [name for name, _ in cloud.events("submitted")]
    assert_all_reads_are_in(saved("samples"))


def test_a_lost_reply_may_have_been_charged_until_it_is_looked_up(run, setting):
    setting(FATES="lose-reply", UNREACHABLE="labels")
    message = run("solve", FORMULA, *QPU, *REVERSED, code=1).stderr
    assert "may have been accepted and charged" in message
    still_down = run(*recovery_in(message), code=1).stderr
    assert "may have been charged" in still_down and "never accepted" not in still_down
    cloud.keep_record("another", label=receipts()[0]["label"] + "0")
    setting(UNREACHABLE="", OFFLINE="1")
    run(*recovery_in(message), "-o", "s.json")
    assert_all_reads_are_in("s.json")
    assert [receipt["problem_id"] for receipt in receipts()] == [name for name, _ in cloud.events("submitted")]


def test_a_lost_request_is_cleared_only_by_resuming(run, setting):
    setting(FATES="answer,lose-request")
    message = run("solve", FORMULA, *QPU, "--reads", 200, code=10).stderr
    assert "may have been accepted and charged" in message
    said = run(*recovery_in(message), "-o", "s.json").stderr
    assert "submission 2 got no reply, and may have been charged" in said and "latest 1,000 problems" in said
    assert "nothing" not in said and "365 days" in message
    assert_all_reads_are_in("s.json")


def test_a_request_that_was_turned_down_raises_no_doubt(run, setting):
    setting(FATES="turn-down")
    message = run("solve", FORMULA, *QPU, code=1).stderr
    assert "too many requests" in message and "charged" not in message


def test_a_label_of_the_users_is_matched_by_its_time_too(run, setting):
    setting(FATES="answer,lose-reply")
    cloud.keep_record("last-years", label="mine", submitted_on="2020-01-01T00:00:00Z")
    words = recovery_in(run("solve", FORMULA, *QPU, "--reads", 200, "--param", "label=mine", code=10).stderr)
    lost, before = cloud.events("submitted")[1][0], saved("problems").read_text()
    assert f"taking the problem {lost}" in run(*words, "-o", "s.json").stderr
    assert_all_reads_are_in("s.json")

    saved("problems").write_text(before)
    cloud.keep_record("twin", label="mine")
    assert f"{lost}, twin all have its label" in run(*words, "-o", "s.json").stderr
    saved("problems").write_text(before.replace('"problem_id": null', f'"problem_id": "{lost}"'))
    run(*words, "-o", "s.json")
    assert_all_reads_are_in("s.json")


def test_bench_keeps_the_row_of_a_lost_reply(run, setting):
    setting(FATES="lose-reply", UNREACHABLE="labels")
    for _ in range(2):
        run("bench", FORMULA, "--sampler", "cloud:Qpu", "--reads", 10, "--yes", "-o", "rows.jsonl")
    assert len(cloud.events("submitted")) == 1
    setting(UNREACHABLE="")
    run(*recovery_in(json.loads(Path("rows.jsonl").read_text())["error"]), "-o", "s.json")
    assert_all_reads_are_in("s.json")


def reads_in(path):
    sampleset = sampleset_in(path).aggregate()
    return sorted((sorted(read.sample.items()), read.num_occurrences) for read in sampleset.data())


@pytest.mark.parametrize("case", ["online", "offline", "transformed", "lost reply", "receipt of 0.3.0"])
def test_the_clique_samplers_answer_is_fetched_and_unembedded_as_ocean_would(run, setting, case):
    command = ["sample", "m.json", *CLIQUE, "--reads", 50, *(REVERSED if case == "transformed" else ())]
    run("compile", FORMULA, "-o", "m.json")
    run(*command, "-o", "by-ocean.json")
    for path in Path().glob("qpu-*"):
        path.unlink()
    fate = {"transformed": "answer,answer,answer,drop", "lost reply": "lose-reply"}.get(case, "drop-later")
    setting(FATES=fate, UNREACHABLE="labels")
    words = recovery_in(run(*command, code=0 if case == "transformed" else 1).stderr)
    setting(OFFLINE="1" if case == "offline" else "", UNREACHABLE="")
    if case == "receipt of 0.3.0":
        saved("problems").write_text(json.dumps([{key: receipts()[0][key] for key in ("problem_id", "label")}]))
    run(*words, "-o", "fetched.json")
    assert reads_in("fetched.json") == reads_in("by-ocean.json")


def test_a_fixed_embedding_is_undone_too(run, setting):
    model = sat2ising.compile(FORMULA)
    chains = dwave.system.DWaveCliqueSampler().clique([*model.labels.tolist(), "spare"])
    sampler = dwave.system.FixedEmbeddingComposite(cloud.Qpu(), chains)
    setting(FATES="answer,drop")
    Path("by-ocean.json").write_text(json.dumps(sat2ising.sample(model, sampler=sampler, reads=30).to_serializable()))
    with pytest.raises(sat2ising.Sat2IsingError) as failure:
        sat2ising.sample(model, sampler=sampler, reads=30)
    run(*recovery_in(failure.value), "-o", "fetched.json")
    assert reads_in("fetched.json") == reads_in("by-ocean.json")


def test_no_command_is_printed_where_only_the_composite_knew_the_chains(setting):
    setting(FATES="lose-reply")
    with pytest.raises(sat2ising.Sat2IsingError, match=r"job-1-\d+ was accepted.*has the receipt$"):
        sat2ising.solve(FORMULA, sampler=dwave.system.EmbeddingComposite(cloud.Qpu()))


def test_a_hybrid_solvers_answer_and_a_failed_problem(run):
    run("compile", FORMULA, "-o", "x.ising.json")
    answer = sat2ising.sample(sat2ising.load("x.ising.json"), sampler="exact").truncate(1)
    answer.info["run_time"] = 3_000_000
    Path("leap.json").write_text(json.dumps(answer.to_serializable()))
    cloud.keep_record("leap", type="bqm")
    cloud.keep_record("broken", status="FAILED", error_message="internal error")
    Path("x.problems.json").write_text(json.dumps([{"problem_id": "broken"}, {"problem_id": "leap"}]))
    assert "broken has no answer: failed" in run("sample", "--resume", "x.problems.json", "-o", "s.json").stderr
    assert reads_in("s.json") == reads_in("leap.json")


@pytest.mark.parametrize(
    ("facts", "message"),
    [({"chains": [[1]]}, "its chains"), ({"chains": "a"}, "its chains"), ({"region": 7}, "name of a region")],
)
def test_damaged_receipts(run, facts, message):
    run("compile", FORMULA, "-o", "x.ising.json")
    Path("x.problems.json").write_text(json.dumps([{"problem_id": "a", **facts}]))
    assert message in run("sample", "--resume", "x.problems.json", code=1).stderr


def test_the_command_is_quoted_for_windows(run, setting, monkeypatch):
    setting(FATES="drop")
    monkeypatch.setattr(shell, "IS_WINDOWS", True)
    message = run("solve", FORMULA, *QPU, "--param", r"config_file=C:\my files\dwave.conf", code=1).stderr
    assert r'--param "config_file=C:\my files\dwave.conf"`' in message


def test_a_resumed_run_reports_its_schedule_and_offsets(run, setting):
    setting(FATES="drop")
    words = recovery_in(run("solve", FORMULA, *QPU, "--optimize", "gap", "--anneal", "tuned", code=1).stderr)
    run(*words, "-o", "s.json", "--report", "r.json")
    report = json.loads(Path("r.json").read_text())
    assert len(report["anneal_schedule"]) > 2 and max(report["anneal_offsets"].values()) > 0
