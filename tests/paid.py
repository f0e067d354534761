"""Stand-ins for samplers that cost money. Each notes its calls in a file, so that other processes can count them."""

import json
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import dimod
from dwave.samplers import SimulatedAnnealingSampler
from dwave.system.testing import MockDWaveSampler


def note(settings):
    with open("calls.jsonl", "a") as stream:
        print(json.dumps(settings, default=str), file=stream)


def calls():
    return (
        [json.loads(line) for line in Path("calls.jsonl").read_text().splitlines()]
        if Path("calls.jsonl").exists()
        else []
    )


class Leap(dimod.Sampler):
    """A hybrid solver, which takes any graph and gives one poor answer."""

    parameters = {"time_limit": [], "label": []}  # noqa: RUF012
    properties = {"category": "hybrid"}  # noqa: RUF012
    delay = 0.0

    def sample(self, bqm, **settings):
        note(settings)
        time.sleep(self.delay)
        info = {"run_time": 3_000_000, "qpu_access_time": 50_000, "problem_id": "leap-1"}
        return dimod.SampleSet.from_samples_bqm(dict.fromkeys(bqm.variables, 1), bqm, info=info)


class SlowLeap(Leap):
    delay = 2.0


class LateQpu(MockDWaveSampler):
    """As the real client: it has an id at once, answers from a queue, and waits for every job when it is closed."""

    delay = 0.0

    def __init__(self, **_):
        super().__init__(
            topology_type="pegasus",
            topology_shape=[4],
            parameter_warnings=False,
            exact_solver_cutoff=0,
            properties={"num_reads_range": [1, 100], "graph_id": "graph-7"},
            substitute_sampler=SimulatedAnnealingSampler(),
            substitute_kwargs={"seed": 0, "num_sweeps": 300},
        )
        self.parameters["fast_anneal"] = []
        self.queue = ThreadPoolExecutor(1)

    @dimod.bqm_structured
    def sample(self, bqm, **settings):
        start = [3] * self.properties["num_qubits"]
        for qubit, value in settings.get("initial_state", {}).items():
            start[qubit] = value
        facts = {"spins": bqm.num_variables, "biased": any(bqm.linear.values())}
        note(
            settings
            | facts
            | {"start_energy": bqm.energy(settings["initial_state"]) if "initial_state" in settings else None}
        )

        def answer():
            time.sleep(self.delay)
            return MockDWaveSampler.sample(self, bqm, num_reads=settings.get("num_reads", 1))

        future = self.queue.submit(answer)
        name = f"problem-{len(calls())}"
        future.wait_id = lambda timeout=None: name
        return dimod.SampleSet.from_future(future)

    def close(self):
        self.queue.shutdown(wait=True)
