"""Anneal a model's replicas, a block to a thread."""

import math
from collections.abc import Callable, Iterable, Mapping
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from sat2ising.core.quadratic import Quadratic
from sat2ising.samplers.collapsed.forest import Plan, plan_for
from sat2ising.samplers.collapsed.lanes import LANES
from sat2ising.samplers.collapsed.replicas import Block
from sat2ising.support.arrays import Array, derived_seed
from sat2ising.support.monitor import cores

READS = 4 * LANES
PARAMETERS = (
    "num_reads",
    "num_sweeps",
    "seed",
    "beta_range",
    "chains",
    "energy_threshold",
    "interrupt_function",
    "num_threads",
)

_STRETCH = 2**21  # terms that a block visits between two looks at the clock and the energies: a few milliseconds
_HOT = 6.0  # β times a high barrier at the start
_COLD = 8.0  # β times a low barrier near the end
_MOST_BLOCKS = 64  # that run together
_MOST_ROWS = 2**21  # spins times blocks that run together, at some 200 bytes each; but two blocks always may
_QUBIT_SWEEPS = 16
_SINGLE_PRECISION_SPAN = 2**14


@dataclass(frozen=True)
class Run:
    """The sampler's parameters, but for `chains`. The reads in progress end once one reaches `energy_threshold`."""

    num_reads: int = READS
    num_sweeps: int = 1000
    seed: int | None = None
    beta_range: tuple[float, float] | None = None
    energy_threshold: float | None = None
    interrupt_function: Callable[[], bool] = lambda: False
    num_threads: int | None = None

    def __post_init__(self) -> None:
        if self.num_reads < 1 or self.num_sweeps < 1 or (self.beta_range is not None and min(self.beta_range) <= 0):
            raise ValueError("num_reads, num_sweeps and beta_range must be positive")


def groups_of(size: int, chains: Mapping[Any, Iterable[Any]], position: Callable[[Any], int]) -> Array:
    """The chain of each spin. Chains are numbered in their order, after the spins that are in none."""
    groups = np.arange(size)
    if not chains:
        return groups
    for number, chain in enumerate(chains.values(), size):
        groups[[position(qubit) for qubit in chain]] = number
    return np.unique(groups, return_inverse=True)[1]


def blocks_at_once(spins: int) -> int:
    return min(max(_MOST_ROWS // spins, 2), _MOST_BLOCKS)


class Annealer:
    """A model in units of its largest term, ready to anneal. `groups` gives each spin's chain."""

    def __init__(self, ising: Quadratic, groups: Array) -> None:
        self.ising = ising
        self.groups = groups
        self.unit, dtype = _unit_and_precision(ising)
        ising = replace(ising, linear=ising.linear / self.unit, couplers=ising.couplers / self.unit, offset=0.0)
        is_plain = np.array_equal(groups, np.arange(len(groups)))
        whole = ising if is_plain and ising.is_sorted() else ising.contracted(groups)
        self.chains_energy = whole.offset  # what the chains' own couplers add when none is broken
        self.plan, order = plan_for(whole, dtype)
        self.columns = np.argsort(order)[groups]  # where the plan holds each spin
        self.qubit_plan = plan_for(ising, dtype, collapse=False)[0] if len(whole) < len(ising) else None
        self.temperatures = _temperatures(self.plan)

    def anneal(self, run: Run) -> Array:
        """(reads, spins) of ±1. Each read is the lowest state that one replica passed through."""
        temperatures = self.temperatures
        if run.beta_range is not None:
            hot, cold = (1 / (beta * self.unit) for beta in run.beta_range)
            temperatures = (hot, cold, cold)
        goal = -math.inf
        if run.energy_threshold is not None:
            goal = (run.energy_threshold - self.ising.offset) / self.unit - self.chains_energy
        seed = int(np.random.default_rng().integers(2**62)) if run.seed is None else run.seed
        seeds = [derived_seed(seed, number) for number in range(math.ceil(run.num_reads / LANES))]
        together = blocks_at_once(len(self.ising))
        states: list[Array] = []
        with ThreadPoolExecutor(run.num_threads or cores()) as pool:
            # In waves, so that memory and the wait for an interrupt do not grow with the number of reads.
            for first in range(0, len(seeds), together):
                blocks = [Block(self.plan, block_seed) for block_seed in seeds[first : first + together]]
                wanted = run.num_reads - first * LANES
                for stretch in _stretches(self.plan, temperatures, run.num_sweeps):
                    list(pool.map(Block.run, blocks, [stretch] * len(blocks)))
                    least = np.concatenate([block.least for block in blocks])[:wanted].min()
                    if least <= goal or run.interrupt_function():
                        break
                states += pool.map(lambda block: self._finish(block, goal), blocks)
                del blocks
                if run.interrupt_function():
                    break
        return np.concatenate(states)[: run.num_reads]

    def _finish(self, block: Block, goal: float) -> Array:
        """Whole states. Chains, which have moved as one so far, now let their qubits flip singly, and may break."""
        states = block.best_states()[self.columns]
        if self.qubit_plan is None:
            return states.T
        qubits = Block(self.qubit_plan, int(block.rng.integers(2**62)), states)
        qubits.run(np.geomspace(*self.temperatures[1:], _QUBIT_SWEEPS).astype(self.plan.biases.dtype))
        return np.where(block.least <= goal, states, qubits.best_states()).T


def _unit_and_precision(ising: Quadratic) -> tuple[float, type]:
    sizes = np.abs(np.append(ising.linear, ising.couplers))
    unit = float(sizes.max()) or 1.0
    is_narrow = sizes.min(initial=unit, where=sizes > 0) * _SINGLE_PRECISION_SPAN > unit
    return unit, np.float32 if is_narrow else np.float64


def _temperatures(plan: Plan) -> tuple[float, float, float]:
    """From what it costs to leave the local minima that a quench finds."""
    block, dtype = Block(plan, 0), plan.biases.dtype
    costs = np.zeros((plan.kept, LANES), dtype)
    block.run(np.zeros(4, dtype), costs)
    barriers = costs[costs > 256 * np.finfo(dtype).eps]
    if not len(barriers):
        return 1.0, 0.1, 0.01
    least, low, high = np.quantile(barriers, [0, 0.05, 0.75], method="lower").tolist()
    return high / _HOT, low / _COLD, least / (2 * _COLD)


def _stretches(plan: Plan, temperatures: tuple[float, float, float], sweeps: int) -> Iterable[Array]:
    """Cool geometrically, with the last twentieth of the run going from cold to frozen."""
    step = max(1, _STRETCH // _terms(plan))
    for start in range(0, sweeps, step):
        progress = np.arange(start + 1, min(start + step, sweeps) + 1) / sweeps
        yield np.exp(np.interp(progress, [0, 0.95, 1], np.log(temperatures))).astype(plan.biases.dtype)


def _terms(plan: Plan) -> int:
    """The work of one sweep."""
    in_trees = 2 * int(np.diff(plan.tree_starts)[plan.visit_trees].sum())
    return 1 + 4 * plan.kept + len(plan.direct_spins) + 2 * len(plan.lone_spins) + in_trees
