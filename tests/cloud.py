"""A QPU whose jobs are Ocean's own futures, over a queue in this process. It keeps its books in the current folder.

The variable FATES says what becomes of each job in turn, as in "answer,queue". The last fate repeats.
"""

import json
import os
import threading
import time
from pathlib import Path

import dimod
from dwave.cloud import exceptions
from dwave.cloud.computation import Future
from dwave.samplers import SimulatedAnnealingSampler
from dwave.system.testing import MockDWaveSampler


def log(event):
    with open("cloud.log", "a") as stream:
        print(event, file=stream)


def events(kind):
    lines = Path("cloud.log").read_text().splitlines() if Path("cloud.log").exists() else []
    return [line.split()[1:] for line in lines if line.startswith(kind)]


class Client:
    def __init__(self, solver):
        self.solver = solver
        self.fates = {}

    def submit(self, answer):
        fates = os.environ.get("FATES", "answer").split(",")
        number = len(events("submitted"))
        fate = fates[min(number, len(fates) - 1)]
        name = f"job-{number + 1}-{os.getpid()}"
        future = Future(self.solver, name)
        self.fates[name] = fate
        if fate != "refuse":
            Path(f"{name}.json").write_text(json.dumps(answer.to_serializable()))
        if fate == "answer":
            self.deliver(future)
        elif fate == "refuse":
            future._set_exception(exceptions.SolverFailureError("Problem not accepted"))
        elif fate == "drop":
            future._set_exception(ConnectionError("the network is down"))
        log(f"submitted {name} {answer.record.num_occurrences.sum()}")
        return future

    def deliver(self, future, delay=0):
        if delay:
            return threading.Timer(delay, self.deliver, [future]).start()
        try:
            future._set_message(json.loads(Path(f"{future.id}.json").read_text()))
        except FileNotFoundError:
            future._set_exception(exceptions.CanceledFutureError())

    def _cancel(self, name, future):
        if self.fates[name] == "queue":
            log(f"cancelled {name}")
            os.unlink(f"{name}.json")
            self.deliver(future, 0.1)
        elif self.fates[name] == "run":
            self.deliver(future, 1.5)
        else:
            assert self.fates[name] == "run-and-object"
            future._set_exception(exceptions.SAPIError("the problem is running"))

    def retrieve_answer(self, name):
        log(f"fetched {name}")
        future = Future(self.solver, name)
        if name in os.environ.get("UNREACHABLE", ""):
            future._set_exception(ConnectionError("the network is down"))
        else:
            self.deliver(future, 0.1)
        return future


class Solver:
    def __init__(self):
        self.client = Client(self)

    def decode_response(self, message, answer_data=None):
        return {"sampleset": dimod.SampleSet.from_serializable(message)}


class Qpu(MockDWaveSampler):
    def __init__(self, size=4, **_):
        super().__init__(
            topology_type="pegasus",
            topology_shape=[size],
            parameter_warnings=False,
            exact_solver_cutoff=0,
            properties={"num_reads_range": [1, 100]},
            substitute_sampler=SimulatedAnnealingSampler(),
            substitute_kwargs={"seed": 0, "num_sweeps": 300},
        )
        self.solver = Solver()
        self.client = self.solver.client

    @dimod.bqm_structured
    def sample(self, bqm, num_reads=1, **_):
        assert num_reads <= self.properties["num_reads_range"][1]
        future = self.client.submit(MockDWaveSampler.sample(self, bqm, num_reads=num_reads))
        return dimod.SampleSet.from_future(future, lambda done: done.sampleset)


def wait_for(kind, count, process):
    deadline = time.monotonic() + 240
    while len(events(kind)) < count:
        assert process.poll() is None and time.monotonic() < deadline
        time.sleep(0.02)
