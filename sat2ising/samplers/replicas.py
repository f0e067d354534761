"""A block of LANES replicas with a random stream of its own, so that no result depends on the thread that ran it."""

import numpy as np

from sat2ising.arrays import Array
from sat2ising.samplers.forest import LARGEST_TREE, Plan
from sat2ising.samplers.lanes import LANES
from sat2ising.samplers.sweeps import BEST, NOW, THRESHOLDS, Replicas, anneal, settle


def _rows(count: int, dtype: np.dtype[np.floating]) -> Array:
    """Zeros, aligned so that no vector straddles a cache line."""
    raw = np.zeros(count * LANES + 64, dtype)
    skip = -raw.ctypes.data % 64 // raw.itemsize
    return raw[skip : skip + count * LANES].reshape(count, LANES)


class Block:
    """Energies leave out the model's offset. The kernel's are relative to `origin`, where floats are finest."""

    def __init__(self, plan: Plan, seed: int, start: Array | None = None) -> None:
        self.plan, self.rng = plan, np.random.default_rng(seed)
        spins, dtype = len(plan.biases), plan.biases.dtype
        sizes = (
            spins,
            spins,
            2,
            len(plan.tree_starts),
            int(np.diff(plan.visit_starts).max(initial=1)),
            LARGEST_TREE,
        )
        self.state = Replicas(*(_rows(max(size, 1), dtype) for size in sizes))
        self.thresholds = self.rng.standard_exponential(THRESHOLDS + LANES, dtype)
        self.state.values[: plan.kept] = self.rng.integers(0, 2, (plan.kept, LANES)) * 2 - 1 if start is None else start
        self.origin, self.least = np.zeros(LANES), np.full(LANES, np.inf)
        self.scratch = _rows(spins, dtype)

    def run(self, temperatures: Array, costs: Array | None = None) -> None:
        state, kept = self.state, self.plan.kept
        self.scratch[:kept] = state.values[:kept]
        settle(self.plan, state, self.scratch, self.scratch, self.origin)
        lower = self.origin < self.least
        state.best[:kept, lower] = state.values[:kept, lower]
        state.energies[NOW], state.energies[BEST] = 0, np.minimum(self.least - self.origin, 0)
        costs = self.scratch[:0] if costs is None else costs
        anneal(self.plan, state, temperatures, self.thresholds, int(self.rng.integers(2**62)), costs)
        self.least = self.origin + state.energies[BEST]

    def best_states(self) -> Array:
        """(LANES, spins), in the plan's order. Ends the run."""
        settle(self.plan, self.state, self.state.best, self.scratch, self.least)
        return self.scratch.T.astype(np.int8)
