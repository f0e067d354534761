"""The driver of `--sampler collapsed`, which calls the annealer directly, without dimod."""

from typing import Any

import numpy as np

from sat2ising.core.model import Model
from sat2ising.core.quadratic import Quadratic
from sat2ising.core.samples import Samples
from sat2ising.samplers.collapsed.annealer import (
    PARAMETERS,
    READS,
    Annealer,
    CollapsedParameters,
    groups_of,
)
from sat2ising.samplers.collapsed.variety import varied_reads
from sat2ising.samplers.driver import LARGE, Driver, Request
from sat2ising.samplers.lanes import LANES
from sat2ising.support import jit
from sat2ising.support.monitor import Monitor

_EFFORT = 2**28  # the limit on sweeps × (spins + couplers) of the longest run that is tried without a time limit


class CollapsedDriver(Driver):
    reads = READS
    first_sweeps = 64
    call_reads = LANES
    call_sweeps = 32
    chip_sweeps = 32
    near_beta = 1.6
    near_reads = 2 * LANES
    near_sweeps = 12
    merges_replicas = True
    annealer: Annealer | None = None

    def parameters(self) -> set[str]:
        return set(PARAMETERS)

    def prepare(self, model: Model, monitor: Monitor) -> None:
        if len(model.labels) >= LARGE:  # nearly all reads of so many spins end alike, so only longer ones do better
            self.reads, self.growth = LANES, 4
        self._annealer_for(model, model.terms, monitor)

    def _annealer_for(self, model: Model, ising: Quadratic, monitor: Monitor) -> Annealer:
        """Return an annealer for these terms. The last one is reused if it has them, or can take them on its graph."""
        if self.annealer and (self.annealer.ising is ising or self.annealer.retune(ising)):
            return self.annealer
        groups = model.ising.owners if model.placed else np.arange(len(ising))
        if "chains" in self.options.params:
            chains = self.options.params["chains"] or {}
            groups = groups_of(len(ising), chains, lambda qubit: int(model.ising.labels.searchsorted(qubit)))
        with jit.compiling("the sampler", monitor):
            self.annealer = Annealer(ising, groups)
            self.annealer.load_kernels()
        return self.annealer

    def persists(self, model: Model, sweeps: int) -> bool:
        spins = len(model.ising.chains[0])
        # A sweep evaluates about two terms for each spin and coupler, but many more where the clauses are wide.
        size = max(spins + len(model.terms.couplers), self.annealer.work_per_sweep // 2 if self.annealer else 0)
        return sweeps <= 100 * spins and sweeps * size * self.reads <= _EFFORT * READS

    def settings(self, request: Request) -> dict[str, Any]:
        settings = super().settings(request) | {"energy_threshold": request.good_enough}
        if request.start and request.start.betas:
            settings |= {"start": request.start.state, "beta_range": request.start.betas}
            settings["keeps_replicas"] = request.start.wants_all
        return settings

    def draw(self, request: Request, settings: dict[str, Any]) -> Samples:
        annealer = self._annealer_for(request.model, request.ising, request.monitor)
        run = CollapsedParameters(**{name: value for name, value in settings.items() if name != "chains"})
        states = varied_reads(annealer, run, request.model) if self.options.all_solutions else annealer.anneal(run)
        return Samples(states, np.ones(len(states), np.int64))
