"""Anneal the rotors in *blocks* of LANES reads, which one thread computes together with vector instructions.

A block stands for one programming of the chip: it has its own random stream and its own errors on J. The errors on h
are drawn for each read, since flux noise drifts between reads.
"""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from sat2ising.core.quadratic import Quadratic
from sat2ising.machines.schedules import SCHEDULES
from sat2ising.samplers.lanes import LANES, aligned_rows
from sat2ising.samplers.rotor.course import Course, Steps
from sat2ising.samplers.rotor.dynamics import FITTED, Dynamics
from sat2ising.samplers.rotor.parameters import RotorParameters
from sat2ising.samplers.rotor.sweeps import KT, ONE, TABLE, Draws, Graph, Rotors, sweep
from sat2ising.support.arrays import Array, adjacency, derived_seed
from sat2ising.support.monitor import cores

_STRETCH = 2**20  # moves between two fresh tables of random numbers: a few milliseconds
_POLL = 0.05
_POWER_STEPS = 60
_HIGHEST_THRESHOLD = 15  # in kT


@dataclass(frozen=True, eq=False)
class Programme:
    """The terms, the anneal offsets and the initial state that a machine is given, ordered as the model's spins."""

    ising: Quadratic
    offsets: Array | None = None
    start: Array | None = None  # the ±1 at which a reverse anneal starts
    # A function that returns the terms under a random spin-reversal transform, and its signs. Without one, each spin
    # gets its own random sign.
    transform: Callable[[np.random.Generator], tuple[Quadratic, Array]] | None = None


class _ReadBlock(NamedTuple):
    transform: int  # the number of the block's spin-reversal transform
    reads: int


def load_kernel() -> None:
    """Compile or load the rotors' kernel now, by annealing a single qubit."""
    nothing = np.zeros(0, np.int32)
    lone_qubit = Programme(Quadratic(np.zeros(1), nothing, nothing, np.zeros(0), 0.0))
    anneal(lone_qubit, RotorParameters(1, 0.01, num_threads=1))


def anneal(
    programme: Programme,
    parameters: RotorParameters,
    report: Callable[[float], None] = lambda _: None,
    dynamics: Dynamics = FITTED,
) -> tuple[Array, bool]:
    """Return a (reads, spins) matrix of ±1, and whether those reads ran through the whole schedule.

    After an interrupt, these are the reads that had ended. If none had, those in progress are *quenched*: finished in a
    few sweeps. `report` is called with the share of the work that is done.
    """
    job = _Annealing(programme, parameters, dynamics)
    numbers = range(len(job.blocks))
    threads = 1 if job.is_serial else min(parameters.num_threads or cores(), len(numbers))
    sweeps = job.course.total_sweeps * len(numbers)
    if sweeps * len(programme.ising) < _STRETCH:  # a thread would take longer to start
        job.work(numbers)
    else:
        with ThreadPoolExecutor(threads) as pool:
            running = [pool.submit(job.work, numbers[first::threads]) for first in range(threads)]
            try:
                while wait(running, _POLL).not_done and not parameters.interrupt_function():
                    report(job.sweeps_done / sweeps)
            finally:
                job.stop()
        for thread in running:
            thread.result()
    blocks = job.ended or job.quenched
    return np.concatenate([blocks[number] for number in sorted(blocks)]), bool(job.ended)


class _Annealing:
    def __init__(self, programme: Programme, parameters: RotorParameters, dynamics: Dynamics) -> None:
        ising = programme.ising
        self.programme = programme
        self.parameters = parameters
        self.dynamics = dynamics
        offsets, columns = np.unique(
            np.zeros(len(ising)) if programme.offsets is None else programme.offsets, return_inverse=True
        )
        degrees = np.bincount(np.append(ising.head, ising.tail), minlength=len(ising))
        softening = softening_of(ising) + 2 * parameters.control_error * np.sqrt(degrees.max())  # the errors add to it
        self.course = Course(parameters.points, offsets, SCHEDULES[parameters.machine], dynamics, softening)
        self.seed = int(np.random.default_rng().integers(2**62)) if parameters.seed is None else parameters.seed
        # The kernel takes the qubits by their offset and their degree, so that the processor foresees its branches.
        self.order = np.lexsort((degrees, columns))
        self.ranks = np.argsort(self.order)
        starts, neighbours, self.edges = adjacency(len(ising), self.ranks[ising.head], self.ranks[ising.tail])
        firsts = np.append(0, np.cumsum(np.bincount(columns)))
        self.graph = Graph(*(part.astype(np.uint32) for part in (starts, neighbours, columns[self.order], firsts)))
        # Where each read starts from the one before it, reads cannot be made side by side.
        self.is_serial = programme.start is not None and not parameters.reinitialize_state
        self.blocks = _blocks(parameters, 1 if self.is_serial else LANES)
        self.is_stopped = False
        self.sweeps_done = 0
        self.ended: dict[int, Array] = {}  # by block: (reads, spins)
        self.quenched: dict[int, Array] = {}

    def stop(self) -> None:
        self.is_stopped = True

    def work(self, numbers: range) -> None:
        for number in numbers:
            block, start = self.blocks[number], self.programme.start
            if self.is_serial and number and self.blocks[number - 1].transform == block.transform:
                start = self.ended[number - 1][-1]
            ising, signs = self._transformed(block.transform)
            rng = np.random.default_rng(derived_seed(self.seed, number))
            rotors = self.rotors(ising, None if start is None else start * signs, rng)
            outcome = self.ended
            for s, steps in self.course.stretches(max(_STRETCH // len(ising), 1)):
                if self.is_stopped:
                    outcome = self.quenched
                    self.sweep(rotors, self.course.quench(s), rng)
                    break
                self.sweep(rotors, steps, rng)
                self.sweeps_done += int(steps.sweeps.sum())
            outcome[number] = np.where(rotors.cosines.T[: block.reads, self.ranks] > 0, signs, -signs)
            if self.is_stopped:
                return

    def _transformed(self, number: int) -> tuple[Quadratic, Array]:
        ising = self.programme.ising
        if not self.parameters.num_spin_reversal_transforms:
            return ising, np.ones(len(ising), np.int8)
        rng = np.random.default_rng(derived_seed(self.seed, number, 1))
        if self.programme.transform:
            return self.programme.transform(rng)
        signs = rng.choice(np.array([-1, 1], np.int8), len(ising))
        return ising.with_signs(signs), signs

    def rotors(self, ising: Quadratic, start: Array | None, rng: np.random.Generator) -> Rotors:
        """Return rotors with fresh control errors. They stand at `start`, or else along the transverse field."""
        error, count = self.parameters.control_error, len(ising)
        couplers = rng.normal(ising.couplers, error)[self.edges].astype(np.float32)
        biases = aligned_rows(count, np.float32)
        biases += ising.linear[self.order, None] * self.dynamics.bias_gain
        biases += error * rng.standard_normal(biases.shape, np.float32)
        cosines, sines, pulls = (aligned_rows(count, np.int16) for _ in range(3))
        if start is None:
            cosines[:], sines[:] = rng.choice([-1, 1], cosines.shape), ONE  # a rotor that never moves is read at random
        else:
            cosines[:] = np.where(start[self.order, None] > 0, ONE, -ONE)
        energies = (np.empty(size, np.int16) for size in (len(couplers), count, count))
        return Rotors(couplers, np.abs(biases).max(axis=1), biases, cosines, sines, pulls, *energies)

    def sweep(self, rotors: Rotors, steps: Steps, rng: np.random.Generator) -> None:
        size = TABLE + LANES
        # Evenly spaced angles, shuffled: a table of random ones would lean to one side, which acts as a bias.
        angles = (np.resize(rng.permutation(TABLE), size) + 0.5) * np.pi / TABLE
        shares = (np.resize(rng.permutation(TABLE), size) + 1 - rng.random(size)) / TABLE
        tables = np.cos(angles) * ONE, np.sin(angles) * ONE, np.minimum(-np.log(shares), _HIGHEST_THRESHOLD) * KT
        draws = Draws(*(np.rint(table).astype(np.int16) for table in tables))
        sweep(self.graph, rotors, draws, steps, int(rng.integers(2**62)))


def softening_of(ising: Quadratic) -> float:
    """Return minus the lowest eigenvalue of the couplers, by power iteration on a shifted matrix."""
    ends, others = np.append(ising.head, ising.tail), np.append(ising.tail, ising.head)
    couplers, vector = np.tile(ising.couplers, 2), np.random.default_rng(0).normal(size=len(ising))
    shift = np.bincount(ends, np.abs(couplers)).max(initial=1) / 2
    for _ in range(_POWER_STEPS):
        vector /= np.linalg.norm(vector)
        vector = shift * vector - np.bincount(ends, couplers * vector[others], len(ising))
    return float(np.linalg.norm(vector) - shift)


def _blocks(parameters: RotorParameters, most: int) -> list[_ReadBlock]:
    """Share the reads evenly among the spin-reversal transforms, and cut each share into blocks of at most `most`."""
    reads = parameters.num_reads
    transforms = min(max(parameters.num_spin_reversal_transforms, 1), reads)
    shares = np.diff(reads * np.arange(transforms + 1) // transforms).tolist()
    return [
        _ReadBlock(number, min(most, share - done))
        for number, share in enumerate(shares)
        for done in range(0, share, most)
    ]
