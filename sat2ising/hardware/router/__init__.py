"""Place and route, as for an FPGA: chains may overlap, at a price that rises until none do."""

import time
from typing import NamedTuple

import numpy as np

from sat2ising import jit
from sat2ising.arrays import Array
from sat2ising.hardware.chains import Chains
from sat2ising.hardware.device import Device
from sat2ising.hardware.router import moves
from sat2ising.hardware.router.arrays import chains_in, empty_state, graphs_of
from sat2ising.hardware.router.layout import largest_component, nearest_qubits, spring_layout
from sat2ising.hardware.router.state import OVERLAPS, PIECES, PRESSURE, STRETCH, TEMPERATURE, TOTAL, USERS
from sat2ising.hardware.shapes import Shapes
from sat2ising.monitor import Monitor

# The schedule, from its first round to its last. Prices and temperatures are in qubits.
_FIRST_PRESSURE, _LAST_PRESSURE, _MOST_PRESSURE = 0.2, 2.0, 30.0
_FIRST_TEMPERATURE, _LAST_TEMPERATURE = 0.25, 0.15
_FEWEST_ROUNDS, _MOST_ROUNDS, _SPIN_ROUNDS = 300, 700, 100_000  # small models can afford more rounds
_STRETCH = 0.01
_HISTORY_GROWTH, _BUSY_DECAY, _IDLE_DECAY = 0.4, 0.99, 0.5
_STALL, _POLISH_STALL = 200, 12  # rounds without gain

_HOPELESS = 1.25  # chains that want this many times the chip's qubits will not shrink to fit


class Outcome(NamedTuple):
    chains: Chains | None
    demand: int  # the qubits that the chains took at the end, overlaps included


def outgrows(demand: int, qubits: int, factor: float = _HOPELESS) -> bool:
    """Whether chains want too many qubits for the chip. Small chips get slack, since their counts swing widely."""
    return demand > factor * qubits + 50


def route(shapes: Shapes, device: Device, seed: int, monitor: Monitor, patience: float) -> Outcome:
    """Hurries so as to be done within the share `patience` of the time left."""
    router = _Router(shapes, device, seed, monitor)
    with jit.compiling("the embedder", monitor):
        moves.start(router.graphs, empty_state(router.graphs, 0 * router.weights, seed), np.zeros(0, np.int64))
        moves.sweep(router.graphs, router.state, np.zeros(0, np.int64))
    start, allowed = time.monotonic(), monitor.remaining() * patience
    if router.lay_out(device):
        router.negotiate(start, allowed)
        router.polish(start + allowed)
    return Outcome(router.best, router.total(PIECES))


class _Router:
    def __init__(self, shapes: Shapes, device: Device, seed: int, monitor: Monitor) -> None:
        self.graphs, self.weights = graphs_of(shapes, device), shapes.graph()[1]
        self.seed, self.rng, self.monitor = seed, np.random.default_rng(seed), monitor
        self.spins, self.qubits = shapes.terms.nodes - 1, len(device.qubits)
        self.state = empty_state(self.graphs, self.weights, seed)
        self.best: Chains | None = None
        self.best_cells, self.least, self.idle = self.state.cells, np.inf, 0

    def total(self, name: int) -> int:
        return int(self.state.cells[TOTAL, name])

    def sweep(self, pressure: float, temperature: float) -> None:
        """Try to move every spin, and keep the result if it is the best valid one so far."""
        self.state.knobs[[PRESSURE, TEMPERATURE, STRETCH]] = pressure, temperature, _STRETCH
        moves.sweep(self.graphs, self.state, self.rng.permutation(self.spins))
        self.idle += 1
        if not self.total(OVERLAPS) and self.total(PIECES) < self.least:
            self.best, self.best_cells = chains_in(self.state.cells, self.spins), self.state.cells.copy()
            self.least, self.idle = self.total(PIECES), 0
        self.monitor.show_progress(f"embed: {self.total(PIECES)} qubits, {self.total(OVERLAPS)} overlaps")

    def lay_out(self, device: Device) -> bool:
        """Start twice: the first try only measures how much of the chip the chains will cover."""
        needed, share = self.weights != 0, 4 * self.spins / self.qubits
        points = spring_layout(self.spins, self.graphs.edge_heads[needed], self.graphs.edge_tails[needed], self.rng)
        positions = device.positions
        if positions is None:
            positions = spring_layout(self.qubits, device.head, device.tail, self.rng)
        mainland = largest_component(self.qubits, device.head, device.tail)  # no path leads off an island
        for _ in range(2):
            self.state = empty_state(self.graphs, self.weights, self.seed)
            self.state.knobs[PRESSURE] = _FIRST_PRESSURE
            if not moves.start(self.graphs, self.state, mainland[nearest_qubits(points, positions[mainland], share)]):
                return False
            for _ in range(5):
                if not self.monitor.expired():
                    self.sweep(_FIRST_PRESSURE, _FIRST_TEMPERATURE)
            share = self.total(PIECES) / self.qubits
        return True

    def negotiate(self, start: float, allowed: float) -> None:
        """Raise the price of overlaps along the schedule, and past its end for as long as that clears some."""
        rounds = min(max(_SPIN_ROUNDS // self.spins, _FEWEST_ROUNDS), _MOST_ROUNDS)
        progress, fewest, stalled = 0.0, np.inf, 0
        while not self.monitor.expired():
            by_clock = 2 * (time.monotonic() - start) / allowed
            progress = max(progress + 1 / rounds, min(progress + 0.05, by_clock))
            pressure = min(_FIRST_PRESSURE * (_LAST_PRESSURE / _FIRST_PRESSURE) ** min(progress, 9), _MOST_PRESSURE)
            self.sweep(pressure, _FIRST_TEMPERATURE + (_LAST_TEMPERATURE - _FIRST_TEMPERATURE) * min(progress, 1))
            self.remember_conflicts(self.state.cells[USERS, : self.qubits])
            stalled = stalled + 1 if progress > 1 and self.total(OVERLAPS) >= fewest else 0
            fewest = min(fewest, self.total(OVERLAPS))
            if self.best is not None and (progress >= 1 or self.idle > _STALL or self.least == self.spins):
                return
            # More pressure only lengthens chains.
            if stalled > _STALL or outgrows(self.total(PIECES), self.qubits, _HOPELESS if progress < 0.4 else 1):
                return

    def remember_conflicts(self, users: Array) -> None:
        """A contested qubit grows dear until a chain gives way. An idle one soon gets cheap again."""
        history = self.state.history
        history[:] = 1 + (history - 1) * np.where(users == 0, _IDLE_DECAY, _BUSY_DECAY) + _HISTORY_GROWTH * (users > 1)

    def polish(self, deadline: float) -> None:
        """From the best embedding, with overlaps ruled out and every qubit at the same price."""
        if self.best is not None:
            self.state.cells[:], self.state.history[:], self.idle = self.best_cells, 1, 0
            while self.idle < _POLISH_STALL and time.monotonic() < deadline and not self.monitor.expired():
                self.sweep(_MOST_PRESSURE, _LAST_TEMPERATURE)
