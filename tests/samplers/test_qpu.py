"""`--sampler qpu` against Ocean's mock. No test here reaches a network."""

import gzip
import json
from pathlib import Path
from types import SimpleNamespace

import dwave.system
import pytest
from dwave.cloud import exceptions
from dwave.cloud.solver import StructuredSolver
from dwave.samplers import SimulatedAnnealingSampler
from dwave.system.coupling_groups import coupling_groups
from dwave.system.testing import MockDWaveSampler
from oracles import SAMPLES, UNDECIDED

from sat2ising.samplers.qpu.timing import Timing

FORMULA = UNDECIDED


class StrictMock(MockDWaveSampler):
    """Refuses what a solver would with `auto_scale` off."""

    def __init__(self, **settings):
        super().__init__(
            parameter_warnings=False,
            exact_solver_cutoff=0,
            substitute_sampler=SimulatedAnnealingSampler(),
            substitute_kwargs={"seed": 0, "num_sweeps": 500},
            **settings,
        )
        self.calls = []

    def sample(self, bqm, **settings):
        self.calls.append((bqm, settings))
        graph, limits = self.to_networkx_graph(), self.properties
        groups = list(coupling_groups(graph)) or [graph.edges(qubit) for qubit in bqm.variables]
        sums = [
            sum(bqm.quadratic.get(edge, 0) for edge in group if set(edge) <= set(bqm.variables))
            for group in groups
            if group
        ]
        sum_key = "per_group_coupling_range" if "per_group_coupling_range" in limits else "per_qubit_coupling_range"
        checks = {"h_range": bqm.linear.values(), "extended_j_range": bqm.quadratic.values(), sum_key: sums}
        for key, values in (checks | {"num_reads_range": [settings["num_reads"]]}).items():
            assert limits[key][0] <= min(values) and max(values) <= limits[key][1]
        assert settings["auto_scale"] is False
        return super().sample(bqm, num_reads=settings["num_reads"])


@pytest.fixture(autouse=True)
def connect(monkeypatch):
    def install(**settings):
        if "nodelist" not in settings:
            settings |= {"topology_type": "pegasus", "topology_shape": [3], "broken_nodes": [40, 41]}
        mock = StrictMock(**{"properties": {"num_reads_range": [1, 100]}, **settings})
        monkeypatch.setattr(dwave.system, "DWaveSampler", lambda **_: mock)
        return mock

    install()
    return install


def saved_files():
    return next(Path().glob("qpu-*.ising.json")), next(Path().glob("qpu-*.samples.json"))


def test_reads_are_split_and_saved(run, connect):
    mock = connect()
    answer = run("solve", FORMULA, "--sampler", "qpu", "--reads", 250, "--param", "annealing_time=50", code=10).stdout
    assert [(settings["num_reads"], settings["anneal_schedule"][-1][0]) for _, settings in mock.calls] == [
        (83, 50),
        (83, 50),
        (84, 50),
    ]
    assert run("decode", *saved_files(), code=10).stdout == answer


@pytest.mark.parametrize("chains", ["equal", "one-way"])
def test_spin_reversal_keeps_the_ranges_and_the_meaning(run, connect, chains):
    mock = connect()
    run(
        "solve",
        FORMULA,
        "--chains",
        chains,
        "--sampler",
        "qpu",
        "--reads",
        400,
        "--param",
        "num_spin_reversal_transforms=5",
        code=10,
    )
    assert len({tuple(bqm.linear.values()) for bqm, _ in mock.calls}) == 5


def test_samples_of_a_logical_model_decode_against_it(run):
    run("compile", FORMULA, "-o", "m.json")
    run("decode", "m.json", stdin=run("sample", "m.json", "--sampler", "qpu", "--reads", 300).stdout, code=10)


def test_a_model_for_another_chip_is_not_submitted(run, connect):
    mock = connect()
    run("compile", FORMULA, "--target", "chimera:4", "-o", "m.json")
    assert "does not suit" in run("sample", "m.json", "--sampler", "qpu", code=1).stderr and not mock.calls


@pytest.mark.parametrize(
    ("error", "message"),
    [
        (ValueError("API token not defined"), "no D-Wave API token"),
        (exceptions.SolverAuthenticationError(), "refused the API token"),
        (exceptions.SolverOfflineError("down"), "offline"),
        (exceptions.SolverNotFoundError("none matches"), "offline or not available"),
    ],
)
def test_connection_errors_are_one_line(run, monkeypatch, error, message):
    def fail(**_):
        raise error

    monkeypatch.setattr(dwave.system, "DWaveSampler", fail)
    stderr = run("solve", FORMULA, "--sampler", "qpu", code=1).stderr
    assert message in stderr and stderr.count("\n") == 1


@pytest.mark.parametrize("name", ["advantage_system4_1", "advantage2_system1"])
def test_real_chips(run, connect, data, name):
    properties = json.loads(gzip.decompress((data / "devices" / f"{name}.json.gz").read_bytes()))["properties"]
    mock = connect(
        properties=properties, nodelist=properties["qubits"], edgelist=list(map(tuple, properties["couplers"]))
    )
    run(
        "solve",
        SAMPLES / "petersen.cnf",
        "--sampler",
        "qpu",
        "--reads",
        900,
        "--param",
        "annealing_time=2000",
        code=None,
    )
    assert len(mock.calls) == 3
    for settings in (
        {},
        {"annealing_time": 2000},
        {"readout_thermalization": 500, "reduce_intersample_correlation": True},
    ):
        reads = Timing(properties, settings).most_reads()
        duration = StructuredSolver.estimate_qpu_access_time(
            SimpleNamespace(properties=properties), 4000, reads, **settings
        )
        assert Timing(properties, settings, 4000).seconds(reads, 1) == pytest.approx(duration / 1e6, rel=0.01)
        assert 0.5e6 < duration <= properties["problem_run_duration_range"][1]


@pytest.mark.parametrize("reinitialize", [{}, {"reinitialize_state": True}, {"reinitialize_state": False}])
@pytest.mark.parametrize("start", [{}, {"initial_state": {0: 1}}], ids=["as under --hybrid", "from a given state"])
def test_the_time_of_a_reverse_anneal_is_oceans(reinitialize, start):
    timing = {
        "version": "1.0.0",
        "typical_programming_time": 9000,
        "reverse_annealing_with_reinit_prog_time_delta": 300,
        "reverse_annealing_without_reinit_prog_time_delta": 70,
        "reverse_annealing_with_reinit_delay_time_delta": 500,
        "reverse_annealing_without_reinit_delay_time_delta": 4,
        "default_programming_thermalization": 0,
        "default_readout_thermalization": 0,
        "default_annealing_time": 20,
        "readout_time_model": "pwl_linear",
        "readout_time_model_parameters": [0, 100, 30, 90],
        "qpu_delay_time_per_sample": 20,
        "decorrelation_max_nominal_anneal_time": 2000,
        "decorrelation_time_range": [500, 10_000],
    }
    solver = SimpleNamespace(properties={"problem_timing_data": timing})
    settings = {"anneal_schedule": [[0, 1], [5, 0.45], [20, 1]], **reinitialize}
    in_full = {"initial_state": {0: 1}, "reinitialize_state": True} | settings
    duration = StructuredSolver.estimate_qpu_access_time(solver, 50, 200, **in_full)
    assert Timing(solver.properties, settings | start, 50).seconds(200, 1) == pytest.approx(duration / 1e6)
