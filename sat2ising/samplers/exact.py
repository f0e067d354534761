"""The driver of `--sampler exact`, which finds ground states by eliminating one spin after another."""

from dataclasses import replace
from typing import Any

import numpy as np

from sat2ising.core.model import Model
from sat2ising.core.quadratic import Quadratic
from sat2ising.core.samples import Samples
from sat2ising.samplers.driver import Driver, Request
from sat2ising.samplers.ground_states import ground_states
from sat2ising.samplers.width import MOST_ENTRIES, WIDEST, elimination_order
from sat2ising.support.arrays import Array
from sat2ising.support.errors import Sat2IsingError
from sat2ising.support.monitor import Monitor


def ground_state(model: Model, monitor: Monitor, most_entries: int = MOST_ENTRIES) -> Samples | None:
    """Return a ground state with its energy, or None if the model is too wide or the time runs out."""
    order = elimination_order(model.terms.contracted(model.ising.owners), monitor, most_entries)
    samples = None if order is None else _lowest(model.terms, model.ising.owners, order, 1, monitor)
    return samples and replace(samples, ground_energy=float(model.terms.energies(samples.states)[0]), sampler="exact")


def _lowest(ising: Quadratic, owners: Array, order: list[int], reads: int, monitor: Monitor) -> Samples | None:
    """Return so many reads of ground states, which differ for as long as there are further ones.

    Each chain counts as one spin, since only states without a chain break say anything about the formula.
    """
    whole = ising.contracted(owners)
    states = ground_states(whole, order, np.full(len(whole), reads > 1), reads, monitor, 0.0)[0]
    spins = np.where(states[:, owners], np.int8(1), np.int8(-1))
    return Samples(spins, np.bincount(np.arange(reads) % len(spins))) if len(spins) else None


class ExactDriver(Driver):
    reads = 1
    call_reads = 1
    repeats = False
    finds_ground = True
    order: list[int] | None = None

    def parameters(self) -> set[str]:
        return {"num_reads"}

    def prepare(self, model: Model, monitor: Monitor) -> None:
        self.order = elimination_order(model.terms.contracted(model.ising.owners), monitor)
        if self.order is None and not monitor.expired():
            raise Sat2IsingError(
                f"the model of {len(model.ising.chains[0])} spins is too wide for --sampler exact: no tree "
                f"decomposition of width {WIDEST} or less fits in memory; try --presolve, or another sampler"
            )

    def draw(self, request: Request, settings: dict[str, Any]) -> Samples | None:
        if self.order is None:
            return None
        return _lowest(request.ising, request.model.ising.owners, self.order, settings["num_reads"], request.monitor)
