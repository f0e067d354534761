"""Place and route, as for an FPGA: chains may overlap, at a price that rises until none do.

A round, or sweep, tries moves on every chain. The pressure is the price of an overlap, and rises from round to round.
The temperature decides how readily a move that costs more is accepted, as in simulated annealing.
"""

import math
import time
from typing import NamedTuple, Protocol

import numpy as np

from sat2ising.embedding.chains import Chains
from sat2ising.embedding.router.board import Board, chains_on, empty_board
from sat2ising.embedding.router.journal import rows_of
from sat2ising.embedding.router.layout import largest_component, nearest_qubits, spring_layout
from sat2ising.machines.device import Device
from sat2ising.support import jit
from sat2ising.support.arrays import Array
from sat2ising.support.monitor import Monitor

NOTHING = np.zeros(0, np.int64)  # passed to a kernel in place of its qubits or chains, to skip that part of its work

_MOST_PRESSURE = 30.0
_FEWEST_ROUNDS = 300
_CHAIN_ROUNDS = 100_000  # chains times rounds: small models can afford more rounds
_STALL = 200  # the rounds without improvement after which the router stops
_POLISH_STALL = 12
_REHEATING_ROUNDS = 50
_HASTY_ROUNDS = 12
_LAYOUT_STEPS, _HASTY_STEPS = 400, 60

_BUSY_DECAY = 0.99
_IDLE_DECAY = 0.5

# Chains shrink by a tenth at most once they are laid out, and overlaps clear only while some qubits are idle.
_FULL_UNTIDY = 1.2  # the share of the chip that the chains may take, overlaps included, during the first layout
_FULL_AT_FIRST = 1.05  # the share that they may take in the first rounds after that
_SLACK = 50  # extra qubits allowed, because on small chips the counts swing widely


class RouterSchedule(NamedTuple):
    """How the pressure and the temperature change from the first round to the last. Both are measured in qubits.

    `progress` runs from 0 to 1 over the planned rounds, and goes past 1 if overlaps are left at the end.
    """

    first_pressure: float
    last_pressure: float
    first_temperature: float
    last_temperature: float
    stretch: float  # the extra price of a qubit for each that its chain already has
    history_growth: float = 0.4  # what each round adds to the base price of a qubit with an overlap
    effort: float = 1.0  # a factor on the number of rounds
    most_rounds: int = 700
    # The rise in temperature for each round without improvement past the end. The last overlaps clear only if the
    # chains around them can move.
    reheating: float = 0.0
    overrun: float = 1.0  # how many times as fast the pressure rises past the end
    full: float = 0.95  # the share of the chip that grown chains may take while faults exceed a tenth of its qubits

    def pressure(self, progress: float) -> float:
        progress += (self.overrun - 1) * max(progress - 1, 0)
        growth = self.last_pressure / self.first_pressure
        return float(min(self.first_pressure * growth ** min(progress, 9), _MOST_PRESSURE))

    def temperature(self, progress: float, stalled: int) -> float:
        cooled = self.first_temperature + (self.last_temperature - self.first_temperature) * min(progress, 1)
        return cooled + self.reheating * (stalled % _REHEATING_ROUNDS)


class Design(Protocol):
    """What an embedder lays out on the board, with the moves that it makes."""

    schedule: RouterSchedule
    size: int  # the number of chains
    heads: Array  # the chains `heads[i]` and `tails[i]` should start close together
    tails: Array

    def load_kernels(self, board: Board) -> None: ...

    def start(self, board: Board, qubits: Array) -> bool:
        """Begin afresh on an empty board, with each chain near its qubit. Return False if the chains cannot be laid.

        One cause is that the free pieces run out.
        """

    def sweep(self, board: Board, order: Array) -> None:
        """Try moves on each chain, in this order."""

    def tables(self) -> list[Array]:
        """Return the tables of the embedder's own state, which are saved and restored with the board's."""


class RoutingResult(NamedTuple):
    chains: Chains | None
    demand: int  # the qubits that the chains took at the end, overlaps included
    outgrown: bool = False  # True if the router gave up because `demand` is too large for the chip
    faults: int = 0  # the overlaps and other faults that were left, if the router failed


def place_and_route(
    design: Design, device: Device, seed: int, monitor: Monitor, persists: bool = True
) -> RoutingResult:
    """Find chains for a design on a chip, speeding up the schedule to finish within the monitor's allowance.

    If `persists` is set and there is no valid embedding by then, the router may use all the remaining time.
    """
    router = _Router(design, device, seed, monitor)
    with jit.compiling("the embedder", monitor):
        design.load_kernels(router.board)
        _remember_conflicts(router.board.qubits[:0], 0.0)
    start = time.monotonic()
    allowed = monitor.allowance()
    if router.lay_out():
        router.negotiate(start, allowed, math.inf if persists else start + allowed)
        if not router.is_hasty:
            router.polish(start + allowed)
    demand = router.pieces
    faults = router.faults
    return RoutingResult(chains_on(router.board) if router.restore_best() else None, demand, router.outgrown, faults)


@jit.kernel
def _remember_conflicts(qubits: Array, growth: float) -> None:
    """Update each qubit's base price: it rises while chains overlap there, and falls quickly once the qubit is idle."""
    for qubit in qubits:
        decay = _IDLE_DECAY if qubit.users == 0 else _BUSY_DECAY
        qubit.history = 1 + (qubit.history - 1) * decay + (growth if qubit.users > 1 else 0.0)


class _Router:
    """One run of the router: the board, and the smallest valid embedding found so far."""

    def __init__(self, design: Design, device: Device, seed: int, monitor: Monitor) -> None:
        self.design = design
        self.device = device
        self.seed = seed
        self.monitor = monitor
        self.is_hasty = monitor.is_hasty or jit.is_disabled()  # as plain Python, the whole schedule takes many minutes
        self.rng = np.random.default_rng(seed)
        self.qubits = len(device.qubits)
        self.board = empty_board(device, design.size, seed)
        self.best: list[Array] = []  # copies of the tables, at the smallest embedding so far
        self.least = math.inf  # the number of qubits in that embedding
        self.idle = 0  # the rounds since that embedding was found
        self.outgrown = False

    @property
    def pieces(self) -> int:
        return int(self.board.totals["pieces"][0])

    @property
    def faults(self) -> int:
        return int(self.board.totals["faults"][0])

    def tables(self) -> list[Array]:
        """Return views of all the state as bytes, which numpy copies far faster than records."""
        board = self.board
        tables = [board.pieces, board.chains, board.qubits, board.totals, *self.design.tables()]
        return [rows_of(table).view(np.uint8) for table in tables]

    def restore_best(self) -> bool:
        """Go back to the smallest valid embedding so far. Return False if there is none."""
        for table, saved in zip(self.tables(), self.best):
            table[:] = saved
        return bool(self.best)

    def sweep(self, pressure: float, temperature: float) -> None:
        """Try to move every chain, and keep the result if it is the best valid one so far."""
        self.board.knobs["pressure"] = pressure
        self.board.knobs["is_late"] = pressure >= self.design.schedule.last_pressure
        self.board.knobs["temperature"] = temperature
        self.board.knobs["stretch"] = self.design.schedule.stretch
        self.design.sweep(self.board, self.rng.permutation(self.design.size))
        self.idle += 1
        if not self.faults and self.pieces < self.least:
            self.best = [table.copy() for table in self.tables()]
            self.least = self.pieces
            self.idle = 0
        self.monitor.show_progress(f"embed: {self.pieces} qubits, {self.faults} overlaps")

    def lay_out(self) -> bool:
        """Make the first layout, overlaps allowed. Return False if the chains cannot be laid, or are far too large.

        The layout is made twice: the first try only measures how much of the chip the chains will cover.
        """
        design, device = self.design, self.device
        steps = _HASTY_STEPS if self.is_hasty else _LAYOUT_STEPS
        points = spring_layout(design.size, design.heads, design.tails, self.rng, steps)
        positions = device.positions
        if positions is None:
            positions = spring_layout(self.qubits, device.head, device.tail, self.rng)
        mainland = largest_component(self.qubits, device.head, device.tail)  # no path leaves a smaller component
        share = 4 * design.size / self.qubits
        for _ in range(2):
            self.board = empty_board(device, design.size, self.seed)
            self.board.knobs["pressure"] = design.schedule.first_pressure
            if not design.start(self.board, mainland[nearest_qubits(points, positions[mainland], share)]):
                return False
            for number in range(1, 6):
                if not self.monitor.expired():
                    self.sweep(design.schedule.first_pressure, design.schedule.first_temperature)
                    self.outgrown = self.pieces > (_FULL_UNTIDY + 1 / number) * self.qubits + _SLACK
                if self.outgrown:
                    return False
            share = self.pieces / self.qubits
        return True

    def negotiate(self, start: float, allowed: float, deadline: float) -> None:
        """Raise the price of overlaps along the schedule, and past its end for as long as that clears some."""
        rounds = min(max(_CHAIN_ROUNDS // self.design.size, _FEWEST_ROUNDS), self.design.schedule.most_rounds)
        if self.is_hasty:
            rounds = _HASTY_ROUNDS
        progress = 0.0
        fewest = math.inf
        stalled = 0
        while time.monotonic() < deadline and not self.monitor.expired():
            by_clock = 2 * (time.monotonic() - start) / allowed
            progress = max(progress + 1 / (rounds * self.design.schedule.effort), min(progress + 0.05, by_clock))
            self.sweep(self.design.schedule.pressure(progress), self.design.schedule.temperature(progress, stalled))
            _remember_conflicts(rows_of(self.board.qubits), self.design.schedule.history_growth)
            stalled = stalled + 1 if progress > 1 and self.faults >= fewest else 0
            fewest = min(fewest, self.faults)
            if self.best and (
                progress >= 1 or self.idle > _STALL * self.design.schedule.effort or self.least == self.design.size
            ):
                return
            self.outgrown = not self.best and self.pieces > self.room(progress)
            if stalled > _STALL or self.outgrown:
                return

    def room(self, progress: float) -> float:
        """Return the number of qubits beyond which the chains will not fit, since more pressure only lengthens them."""
        share = 1.0
        if progress < 0.1:
            share = _FULL_AT_FIRST
        elif progress > 0.25 and self.faults > self.qubits / 10:
            share = self.design.schedule.full
        return share * self.qubits + _SLACK

    def polish(self, deadline: float) -> None:
        """Shrink the best embedding further, with overlaps priced out and every qubit at the same base price."""
        if self.restore_best():
            self.board.qubits["history"] = 1
            self.idle = 0
            while self.idle < _POLISH_STALL and time.monotonic() < deadline and not self.monitor.expired():
                self.sweep(_MOST_PRESSURE, self.design.schedule.last_temperature)
