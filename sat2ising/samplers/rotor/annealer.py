"""Anneal blocks of LANES reads, a block to a thread. Each has its own random stream and its own control errors."""

import math
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import dataclass, fields
from numbers import Integral, Real
from threading import Event
from typing import Any

import numpy as np

from sat2ising.core.quadratic import Quadratic
from sat2ising.core.ranges import CONTROL_ERROR
from sat2ising.machines.schedules import SCHEDULES, THERMAL_ENERGY
from sat2ising.samplers.lanes import LANES, aligned_rows
from sat2ising.samplers.rotor.course import legs_of, points_of, quench, stretches
from sat2ising.samplers.rotor.sweeps import TABLE, Draws, Rotors, sweep
from sat2ising.support.arrays import Array, adjacency, derived_seed
from sat2ising.support.errors import OptionError, brief
from sat2ising.support.monitor import cores

READS = 4 * LANES
_STRETCH = 2**18  # moves between two fresh tables of random numbers: a few milliseconds
_POLL = 0.05


@dataclass(frozen=True)
class Run:
    """The sampler's parameters."""

    num_reads: int = READS
    annealing_time: float | None = None
    anneal_schedule: Any = None
    seed: int | None = None
    control_error: float = CONTROL_ERROR
    machine: str = "advantage"
    interrupt_function: Callable[[], bool] = lambda: False
    num_threads: int | None = None

    def __post_init__(self) -> None:
        points_of(self.annealing_time, self.anneal_schedule)
        for name, least in (("num_reads", 1), ("num_threads", 1), ("seed", 0)):
            value = getattr(self, name)
            is_valid = isinstance(value, Integral) and not isinstance(value, bool) and int(value) >= least
            if not is_valid and (value is not None or name == "num_reads"):
                raise OptionError(f"{name} must be a whole number from {least} up, not {brief(value)}")
        if not (isinstance(self.control_error, Real) and 0 <= self.control_error < math.inf):
            raise OptionError(f"control_error must be a number from 0 up, not {brief(self.control_error)}")
        if self.machine not in list(SCHEDULES):
            raise OptionError(f"machine must be one of {', '.join(SCHEDULES)}, not {brief(self.machine)}")


PARAMETERS = tuple(field.name for field in fields(Run))


def load_kernel() -> None:
    nothing = np.zeros(0, np.int32)
    anneal(Quadratic(np.zeros(1), nothing, nothing, np.zeros(0), 0.0), Run(1, 1e-3, num_threads=1))


def anneal(ising: Quadratic, run: Run, report: Callable[[float], None] = lambda _: None) -> tuple[Array, bool]:
    """(reads, spins) of ±1, and whether they ran their whole course. `report` hears of the share that is done.

    After an interrupt, these are the reads that had ended; or, if none had, those in progress, quenched.
    """
    job = _Job(ising, run)
    numbers = range(math.ceil(run.num_reads / LANES))
    threads = min(run.num_threads or cores(), len(numbers))
    if job.sweeps * len(ising) * len(numbers) < _STRETCH:  # a thread would take longer to start
        job.work(numbers)
    else:
        with ThreadPoolExecutor(threads) as pool:
            running = [pool.submit(job.work, numbers[first::threads]) for first in range(threads)]
            try:
                while wait(running, _POLL).not_done and not run.interrupt_function():
                    report(job.sweeps_done / (job.sweeps * len(numbers)))
            finally:
                job.stop.set()
        for thread in running:
            thread.result()
    blocks = job.ended or job.quenched
    kept = [blocks[number][: run.num_reads - number * LANES] for number in sorted(blocks)]
    return np.concatenate(kept), bool(job.ended)


class _Job:
    def __init__(self, ising: Quadratic, run: Run) -> None:
        self.ising = ising
        self.run = run
        self.schedule = SCHEDULES[run.machine]
        self.legs = legs_of(points_of(run.annealing_time, run.anneal_schedule), self.schedule)
        self.sweeps = sum(leg.sweeps for leg in self.legs)
        self.seed = int(np.random.default_rng().integers(2**62)) if run.seed is None else run.seed
        starts, neighbours, self.edges = adjacency(len(ising), ising.head, ising.tail)
        self.graph = starts.astype(np.uint32), neighbours.astype(np.uint32)
        self.stop = Event()
        self.sweeps_done = 0
        self.ended: dict[int, Array] = {}  # by block: (LANES, spins)
        self.quenched: dict[int, Array] = {}

    def work(self, numbers: range) -> None:
        for number in numbers:
            rng = np.random.default_rng(derived_seed(self.seed, number))
            rotors = self._rotors(rng)
            outcome = self.ended
            for s in stretches(self.legs, max(_STRETCH // len(self.ising), 1)):
                if self.stop.is_set():
                    outcome = self.quenched
                    self._sweep(rotors, quench(s[0]), rng)
                    break
                self._sweep(rotors, s, rng)
                self.sweeps_done += len(s)
            outcome[number] = np.where(rotors.cosines.T > 0, np.int8(1), np.int8(-1))
            if self.stop.is_set():
                return

    def _rotors(self, rng: np.random.Generator) -> Rotors:
        """All along the transverse field."""
        ising, error = self.ising, self.run.control_error
        couplers = rng.normal(ising.couplers, error)[self.edges].astype(np.float32)
        biases = rng.normal(ising.linear, error).astype(np.float32)
        sines = aligned_rows(len(ising), np.float32)
        sines += 1
        return Rotors(*self.graph, couplers, biases, aligned_rows(len(ising), np.float32), sines)

    def _sweep(self, rotors: Rotors, s: Array, rng: np.random.Generator) -> None:
        size = TABLE + LANES
        # Evenly spaced angles, shuffled: a table of random ones would lean to one side, which acts as a bias.
        angles = (np.resize(rng.permutation(TABLE), size) + 0.5).astype(np.float32) * np.float32(np.pi / TABLE)
        shares = (np.resize(rng.permutation(TABLE), size) + 1 - rng.random(size)) / TABLE
        draws = Draws(np.cos(angles), np.sin(angles), -np.log(shares).astype(np.float32))
        transverse, problem = ((field / (2 * THERMAL_ENERGY)).astype(np.float32) for field in self.schedule.at(s))
        sweep(rotors, draws, transverse, problem, int(rng.integers(2**62)))
