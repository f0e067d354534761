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
from sat2ising.hardware.router.layout import nearest_qubits, spring_layout
from sat2ising.hardware.router.state import OVERLAPS, PIECES, PRESSURE, STRETCH, TEMPERATURE, TOTAL, USERS
from sat2ising.hardware.shapes import Shapes
from sat2ising.monitor import Monitor

P = dict(rounds=300, p0=0.2, p1=2.0, t0=0.25, t1=0.15, stretch=0.01, grow=0.4, decay=0.99, idle=0.5, spread=1.0, log=0, pmax=30, pg=1.02, pat=150, over=1.05)


class Outcome(NamedTuple):
    chains: Chains | None
    demand: int  # the qubits that the chains took at the end, overlaps included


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
        self.state.knobs[[PRESSURE, TEMPERATURE, STRETCH]] = pressure, temperature, P["stretch"]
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
        for _ in range(2):
            self.state = empty_state(self.graphs, self.weights, self.seed)
            self.state.knobs[PRESSURE] = P["p0"]
            if not moves.start(self.graphs, self.state, nearest_qubits(points, positions, share)):
                return False
            for _ in range(5):
                if not self.monitor.expired():
                    self.sweep(P["p0"], P["t0"])
            share = P["spread"] * self.total(PIECES) / self.qubits
        return True

    def negotiate(self, start: float, allowed: float) -> None:
        """Raise the price of overlaps along the schedule, and past its end for as long as that clears some."""
        progress, fewest, stalled = 0.0, np.inf, 0
        while not self.monitor.expired():
            progress = max(progress + 1 / P["rounds"], min(progress + 0.05, 2 * (time.monotonic() - start) / allowed))
            pressure = min(P["p0"] * (P["p1"] / P["p0"]) ** min(progress, 9), P["pmax"])
            self.sweep(pressure, P["t0"] * (P["t1"] / P["t0"]) ** min(progress, 1))
            self.remember_conflicts(self.state.cells[USERS, : self.qubits])
            if P["log"] and round(progress*P["rounds"])%25==0: print(round(progress,2),self.total(PIECES),self.total(OVERLAPS),round(time.monotonic()-start,1))
            stalled = stalled + 1 if progress > 1 and self.total(OVERLAPS) >= fewest else 0
            fewest = min(fewest, self.total(OVERLAPS))
            if self.best is not None and (progress >= 1 or self.idle > P["pat"] or self.least == self.spins):
                return
            # More pressure only lengthens chains, so once they outgrow the chip there is no way back.
            if stalled > P["pat"] or (progress > 0.1 and self.total(PIECES) > P["over"] * self.qubits + 50):
                return

    def remember_conflicts(self, users: Array) -> None:
        """A contested qubit grows dear until a chain gives way. An idle one soon gets cheap again."""
        history = self.state.history
        history[:] = 1 + (history - 1) * np.where(users == 0, P["idle"], P["decay"]) + P["grow"] * (users > 1)

    def polish(self, deadline: float) -> None:
        """From the best embedding, with overlaps ruled out and every qubit at the same price."""
        if self.best is not None:
            self.state.cells[:], self.state.history[:], self.idle = self.best_cells, 1, 0
            while self.idle < 12 and time.monotonic() < deadline and not self.monitor.expired():
                self.sweep(P["pmax"], P["t1"])
