"""The default sampler: simulated annealing in which low-degree spins follow their neighbours at once.

Under single flips, a variable can flip only when its auxiliaries happen to allow it. Collapsing them removes
those barriers, and leaves every least energy as it was. The sampler sees h, J and the chains, nothing else.
"""

import math
from collections.abc import Callable, Iterable, Mapping
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from typing import Any

import dimod
import numpy as np

from sat2ising import jit
from sat2ising.arrays import Array, derived_seed
from sat2ising.model import Model
from sat2ising.monitor import Monitor, cores
from sat2ising.options import Options
from sat2ising.quadratic import Quadratic, from_bqm
from sat2ising.samplers.driver import Driver, Request
from sat2ising.samplers.forest import Plan, plan_for
from sat2ising.samplers.lanes import LANES
from sat2ising.samplers.replicas import Block

_STRETCH = 2**21  # terms that a block visits between two looks at the clock and the energies: a few milliseconds
_EFFORT = 2**28  # terms that a block visits in the longest run that is tried without a time limit
_HOT, _COLD = 6.0, 8.0  # β times a high barrier at the start, and times a low one near the end
_WAVE = 64  # blocks that run together
_QUBIT_SWEEPS = 16
_SINGLE_PRECISION_SPAN = 2**14


@dataclass(frozen=True)
class _Problem:
    """A model in units of its largest term, ready to anneal. `groups` gives each spin's chain."""

    key: tuple[bytes, ...]
    unit: float
    groups: Array
    offset: float  # what the chains' own couplers add when none is broken
    plan: Plan
    order: Array
    qubit_plan: Plan | None  # every spin on its own, if there are chains
    temperatures: tuple[float, float, float]  # hot, cold, and frozen


class CollapsedSampler(dimod.Sampler):  # type: ignore[misc]
    """A dimod sampler. Each read is the lowest state that one replica passed through."""

    def __init__(self) -> None:
        self._last: _Problem | None = None

    @property
    def parameters(self) -> dict[str, list[str]]:
        names = (
            "num_reads",
            "num_sweeps",
            "seed",
            "beta_range",
            "chains",
            "energy_threshold",
            "interrupt_function",
        )
        return {name: [] for name in (*names, "num_threads")}

    @property
    def properties(self) -> dict[str, Any]:
        return {}

    def sample(
        self,
        bqm: Any,
        num_reads: int = 4 * LANES,
        num_sweeps: int = 1000,
        seed: int | None = None,
        beta_range: tuple[float, float] | None = None,
        chains: Mapping[Any, Iterable[Any]] | None = None,
        energy_threshold: float | None = None,
        interrupt_function: Callable[[], bool] = lambda: False,
        num_threads: int | None = None,
        **unknown: Any,
    ) -> Any:
        """Anneal. `chains` is an embedding; the reads in progress end once one reaches `energy_threshold`."""
        self.remove_unknown_kwargs(**unknown)
        if num_reads < 1 or num_sweeps < 1 or (beta_range is not None and min(beta_range) <= 0):
            raise ValueError("num_reads, num_sweeps and beta_range must be positive")
        labels = list(bqm.variables)
        if not labels:
            return dimod.SampleSet.from_samples_bqm((np.zeros((num_reads, 0), np.int8), labels), bqm)
        ising = from_bqm(bqm, labels)
        problem = self._prepared(replace(ising, offset=0.0), _groups(bqm.variables, chains or {}))
        temperatures = problem.temperatures
        if beta_range is not None:
            hot, cold = (1 / (beta * problem.unit) for beta in beta_range)
            temperatures = (hot, cold, cold)
        goal = (
            -math.inf if energy_threshold is None else (energy_threshold - ising.offset) / problem.unit - problem.offset
        )
        seed = int(np.random.default_rng().integers(2**62)) if seed is None else seed
        seeds = [derived_seed(seed, number) for number in range(-(-num_reads // LANES))]
        waves: list[Array] = []
        with ThreadPoolExecutor(num_threads or cores()) as pool:
            # In waves, so that memory and the wait for an interrupt do not grow with the number of reads.
            for first in range(0, len(seeds), _WAVE):
                blocks = [Block(problem.plan, block_seed) for block_seed in seeds[first : first + _WAVE]]
                wanted = num_reads - first * LANES
                for stretch in _stretches(problem.plan, temperatures, num_sweeps):
                    list(pool.map(Block.run, blocks, [stretch] * len(blocks)))
                    if np.concatenate([block.least for block in blocks])[:wanted].min() <= goal or interrupt_function():
                        break
                waves += pool.map(lambda block: _finish(problem, block, goal), blocks)
                if interrupt_function():
                    break
        states = np.concatenate(waves)[:num_reads]
        return dimod.SampleSet.from_samples_bqm(
            (states if bqm.vartype is dimod.SPIN else (states + 1) // 2, labels), bqm
        )

    def _prepared(self, ising: Quadratic, groups: Array) -> _Problem:
        key = tuple(array.tobytes() for array in (ising.linear, ising.head, ising.tail, ising.couplers, groups))
        if self._last is None or self._last.key != key:
            sizes = np.abs(np.append(ising.linear, ising.couplers))
            unit = float(sizes.max()) or 1.0
            ising = replace(ising, linear=ising.linear / unit, couplers=ising.couplers / unit)
            dtype = np.float32 if sizes[sizes > 0].min(initial=unit) * _SINGLE_PRECISION_SPAN > unit else np.float64
            whole = ising.contracted(groups)
            plan, order = plan_for(whole, dtype)
            qubit_plan = plan_for(ising, dtype, collapse=False)[0] if len(whole) < len(ising) else None
            self._last = _Problem(key, unit, groups, whole.offset, plan, order, qubit_plan, _temperatures(plan))
        return self._last


def _groups(variables: Any, chains: Mapping[Any, Iterable[Any]]) -> Array:
    """Number the chains in their order, after the spins that are in none."""
    groups = np.arange(len(variables))
    for number, chain in enumerate(chains.values(), len(variables)):
        groups[[variables.index(qubit) for qubit in chain]] = number
    return np.unique(groups, return_inverse=True)[1]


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


def _finish(problem: _Problem, block: Block, goal: float) -> Array:
    """Whole states. Chains, which have moved as one so far, now let their qubits flip singly, and may break."""
    states = block.best_states()[:, np.argsort(problem.order)[problem.groups]]
    if problem.qubit_plan is None:
        return states
    qubits = Block(problem.qubit_plan, int(block.rng.integers(2**62)), states.T)
    qubits.run(np.geomspace(*problem.temperatures[1:], _QUBIT_SWEEPS).astype(problem.plan.biases.dtype))
    return np.where((block.least <= goal)[:, None], states, qubits.best_states())


class CollapsedDriver(Driver):
    reads = 4 * LANES
    first_sweeps = 64

    def __init__(self, options: Options) -> None:
        super().__init__(options)
        self.sampler = CollapsedSampler()

    def prepare(self, model: Model, monitor: Monitor) -> None:
        with jit.compiling("the sampler", monitor):
            self.sampler.sample(model.to_bqm(), num_reads=1, num_sweeps=1, seed=0, chains=model.embedding)

    def persists(self, model: Model, sweeps: int) -> bool:
        spins, couplers = len(model.chains[0]), len(model.ising.couplers)
        return sweeps <= 100 * spins and sweeps * (spins + couplers) <= _EFFORT

    def settings(self, request: Request) -> dict[str, Any]:
        return super().settings(request) | {
            "chains": request.model.embedding,
            "energy_threshold": request.good_enough,
        }

    def draw(self, bqm: Any, settings: dict[str, Any], request: Request, wait_for_it: bool) -> Any:
        return self.sampler.sample(bqm, **settings)
