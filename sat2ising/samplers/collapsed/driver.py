"""`--sampler collapsed`."""

from typing import Any

import numpy as np

from sat2ising.core.model import Model
from sat2ising.core.quadratic import Quadratic
from sat2ising.core.samples import Samples
from sat2ising.samplers.collapsed.annealer import PARAMETERS, READS, Annealer, Run, blocks_at_once, groups_of
from sat2ising.samplers.collapsed.lanes import LANES
from sat2ising.samplers.driver import Driver, Request
from sat2ising.support import jit
from sat2ising.support.monitor import Monitor

_EFFORT = 2**28  # terms that a block visits in the longest run that is tried without a time limit


class CollapsedDriver(Driver):
    first_sweeps = 64
    annealer: Annealer

    def parameters(self) -> set[str]:
        return set(PARAMETERS)

    def prepare(self, model: Model, monitor: Monitor) -> None:
        self.reads = min(READS, LANES * blocks_at_once(len(model.labels)))
        self._set_up(model, model.ising, monitor)

    def _set_up(self, model: Model, ising: Quadratic, monitor: Monitor) -> None:
        chains = self.options.params.get("chains", model.embedding) or {}
        groups = groups_of(len(ising), chains, lambda qubit: int(model.labels.searchsorted(qubit)))
        with jit.compiling("the sampler", monitor):
            self.annealer = Annealer(ising, groups)

    def persists(self, model: Model, sweeps: int) -> bool:
        spins = len(model.chains[0])
        return sweeps <= 100 * spins and sweeps * (spins + len(model.ising.couplers)) <= _EFFORT

    def settings(self, request: Request) -> dict[str, Any]:
        return super().settings(request) | {"energy_threshold": request.good_enough}

    def draw(self, request: Request, settings: dict[str, Any]) -> Samples:
        if self.annealer.ising is not request.ising:
            self._set_up(request.model, request.ising, request.monitor)
        states = self.annealer.anneal(Run(**{name: value for name, value in settings.items() if name != "chains"}))
        return Samples(states, np.ones(len(states), np.int64))
