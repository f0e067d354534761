"""What `--format dwave` writes goes through the manual's snippet, and a saved model remembers its solver."""

import json
import re
from pathlib import Path

import pytest
from dwave.cloud.solver import StructuredSolver
from dwave.system.testing import MockDWaveSampler
from oracles import ROOT, UNDECIDED

REVERSE = ("--param", "anneal_schedule=[[0,1],[5,0.45],[15,0.45],[20,1]]")


class Strict(MockDWaveSampler):
    """Checks the parameters as Ocean's client does, which the mock does not."""

    def __init__(self):
        super().__init__(topology_type="pegasus", topology_shape=[3], parameter_warnings=False)

    def sample(self, bqm, **settings):
        assert settings.keys() <= self.parameters.keys()
        sent = StructuredSolver.reformat_parameters("ising", settings, self.properties)
        for name in sent.keys() & {"initial_state", "anneal_offsets"}:
            assert isinstance(sent[name], list) and len(sent[name]) == self.properties["num_qubits"]
        assert "initial_state" not in sent or {sent["initial_state"][qubit] for qubit in bqm.variables} <= {-1, 1}
        return super().sample(bqm, num_reads=2)


@pytest.mark.parametrize(
    "more",
    [
        (),
        ("--optimize", "success", "--anneal", "tuned", "--param", "annealing_time=100"),
        (*REVERSE, "--param", "initial_state=answer.txt"),
        ("--no-fields", "--param", "fast_anneal=true", "--param", "annealing_time=0.01"),
    ],
)
def test_the_manuals_snippet_takes_the_file(run, more):
    run("solve", UNDECIDED, "-o", "answer.txt", code=10)
    run("compile", UNDECIDED, "--target", "pegasus:3", *more, "-o", "problem.dwave.json")
    manual = "".join(page.read_text() for page in (ROOT / "docs").glob("*.md"))
    (snippet,) = re.findall(r"```text\n(data = json.load.*?)```", manual, re.S)
    names = {"json": json, "DWaveSampler": Strict}
    exec(snippet, names)
    assert len(names["sampleset"])


@pytest.mark.parametrize(
    ("more", "cause"),
    [
        (("--target", "none"), "not embedded"),
        (("--param", "num_spin_reversal_transforms=2"), "no solver takes it"),
        (("--param", "num_reads=2"), "give it to sample_ising"),
        (("--param", "anealing_time=2"), "a solver's parameters are"),
        (("--param", "fast_anneal=true"), "every h to be 0"),
        (REVERSE, "needs a start"),
        (("--param", "anneal_schedule=[[0,0],[0.204,0.405],[20,1]]"), "once the times are rounded"),
    ],
)
def test_what_ocean_would_reject_is_refused(run, more, cause):
    assert cause in run("compile", UNDECIDED, "--target", "pegasus:3", *more, "-o", "p.dwave.json", code=2).stderr
    assert not Path("p.dwave.json").exists()


def test_a_saved_model_keeps_the_timing_and_the_limits_of_its_solver(run):
    properties = Strict().properties | {"default_readout_thermalization": 900.0}
    properties["anneal_offset_ranges"] = [[-0.9, 0.9]] * properties["num_qubits"]
    Path("chip.json").write_text(json.dumps(properties))
    run("compile", UNDECIDED, "--target", "chip.json", "--optimize", "gap", "-o", "m.json")
    qubit = json.loads(Path("m.json").read_text())["variable_labels"][0]
    sampling = ("--sampler", "rotor", "--reads", 32, "--param", f'anneal_offsets={{"{qubit}": 0.7}}')
    run("solve", "m.json", *sampling, "--report", "saved.json", code=10)
    run("solve", UNDECIDED, "--target", "chip.json", "--optimize", "gap", *sampling, "--report", "direct.json", code=10)
    saved, direct = (json.loads(Path(f"{name}.json").read_text()) for name in ("saved", "direct"))
    assert saved["qpu_seconds_to_solution"] == direct["qpu_seconds_to_solution"]
