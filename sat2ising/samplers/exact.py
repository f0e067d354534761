"""The driver of `--sampler exact`, which finds ground states by eliminating one spin after another."""

from dataclasses import replace
from typing import Any

import numpy as np

from sat2ising.answers.decode import assignments_of
from sat2ising.core.evaluate import score
from sat2ising.core.model import Model
from sat2ising.core.quadratic import Quadratic
from sat2ising.core.samples import Samples
from sat2ising.samplers.driver import Driver, Request
from sat2ising.samplers.ground_states import ground_states
from sat2ising.samplers.width import MOST_ENTRIES, WIDEST, elimination_order
from sat2ising.support.errors import Sat2IsingError
from sat2ising.support.monitor import Monitor

_MOST_STATES, _MOST_VALUES = 2**16, 2**25  # of a listing, and of its states times the terms


def ground_state(model: Model, monitor: Monitor, most_entries: int = MOST_ENTRIES) -> Samples | None:
    """Return a ground state with its energy, or None if the model is too wide or the time runs out."""
    order = elimination_order(model.terms.contracted(model.ising.owners), monitor, most_entries)
    samples = None if order is None else _lowest(model, model.terms, order, 1, monitor)
    return samples and replace(samples, ground_energy=float(model.terms.energies(samples.states)[0]), sampler="exact")


def _lowest(model: Model, ising: Quadratic, order: list[int], reads: int, monitor: Monitor) -> Samples | None:
    """Return so many reads of ground states, which differ for as long as there are further ones.

    Each chain counts as one spin, since only states without a chain break say anything about the formula.
    """
    owners = model.ising.owners
    whole = ising.contracted(owners)
    is_too_fine = model.formula.is_quadratic and ising is model.terms and model.unit_energy <= 4 * ising.rounding()
    if is_too_fine and (exactly := _exactly_lowest(model, whole, order, reads, monitor)):
        return exactly
    states = ground_states(whole, order, np.full(len(whole), reads > 1), reads, monitor, 0.0)[0]
    spins = np.where(states[:, owners], np.int8(1), np.int8(-1))
    return Samples(spins, np.bincount(np.arange(reads) % len(spins))) if len(spins) else None


def _exactly_lowest(model: Model, whole: Quadratic, order: list[int], reads: int, monitor: Monitor) -> Samples | None:
    """Return the best states of a QUBO whose digits outrun floats, or None if too many are within rounding of them.

    All such states are listed, and scored exactly. A spin without terms, and copies after the first, change nothing.
    """
    is_chosen = (whole.linear != 0) | np.isin(np.arange(len(whole)), np.append(whole.head, whole.tail))
    is_chosen[len(model.spins) :] = False
    limit = max(_MOST_VALUES // (len(whole) + len(whole.couplers)), 2)
    states, are_all = ground_states(whole, order, is_chosen, min(limit, _MOST_STATES), monitor, 4 * whole.rounding())
    if not are_all:
        return None
    costs = score(model.formula, assignments_of(model, states[:, : len(model.spins)]))[1]
    spins = np.where(states[costs == costs.min()][:reads, model.ising.owners], np.int8(1), np.int8(-1))
    return Samples(spins, np.bincount(np.arange(reads) % len(spins)), least_cost=int(costs.min()))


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
            other = "" if model.formula.is_quadratic else "--presolve, or "
            raise Sat2IsingError(
                f"the model of {len(model.ising.chains[0])} spins is too wide for --sampler exact: no tree "
                f"decomposition of width {WIDEST} or less fits in memory; try {other}another sampler"
            )

    def draw(self, request: Request, settings: dict[str, Any]) -> Samples | None:
        if self.order is None:
            return None
        return _lowest(request.model, request.ising, self.order, settings["num_reads"], request.monitor)
