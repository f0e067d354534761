"""The driver of `--sampler neal`, simulated annealing by dwave-neal, with its temperature schedule.

This is the only module that imports dwave-neal, which is deprecated in favour of dwave-samplers.
"""

import math
from typing import Any

import neal
import numpy as np

from sat2ising.core.model import Model
from sat2ising.samplers.dimod_driver import DimodDriver
from sat2ising.samplers.driver import Request
from sat2ising.support.arrays import Array
from sat2ising.support.monitor import Monitor

# The inverse temperatures, times the energy of one falsified clause. Outside them, a run is all noise or frozen.
HOT, COLD = 3.0, 12.0

_OWN_SCHEDULE = {"beta_range", "beta_schedule_type", "num_sweeps_per_beta"}


def beta_schedule(model: Model, sweeps: int) -> Array:
    couplers = model.terms.couplers
    logical = model.terms.contracted(model.ising.owners).couplers if model.placed else couplers
    return betas_for(logical, couplers, model.lightest_energy, model.formula.weighted, sweeps)


def betas_for(logical: Array, couplers: Array, unit: float, is_weighted: bool, sweeps: int) -> Array:
    """Return the inverse temperature of each sweep, for a model in which a falsified clause costs `unit`.

    The schedule starts with a geometric ramp, from a temperature that melts the strongest coupler, and then runs
    linearly from HOT to COLD.

    The couplers of a tree gadget are a quarter of `unit`. An encoding with stronger couplers freezes at a higher
    temperature, so its whole schedule is made hotter. In a weighted formula the couplers differ by the clauses'
    weights, and the ramp takes care of that instead. `logical` holds the couplers that remain when each chain is
    contracted.
    """
    stiffness = 1.0
    if len(logical) and not is_weighted:
        stiffness = max(1.0, round(4 * float(np.median(np.abs(logical))) / unit, 9))
    hot, cold = HOT / unit / stiffness, COLD / unit / stiffness**0.75
    # Chains, or a few clauses together, may double a tree gadget's couplers, which needs no ramp yet.
    first = min(hot, HOT / max(unit, 2 * float(np.abs(couplers).max(initial=0))))
    span = math.log(hot / first)
    ramp = int(sweeps * span / (span + (1.5 if is_weighted else 8)))
    return np.concatenate([np.geomspace(first, hot, ramp, endpoint=False), np.linspace(cold, hot, sweeps - ramp)[::-1]])


def schedule_for(request: Request, sweeps: int) -> Array:
    if request.start and request.start.betas:
        return np.geomspace(*request.start.betas, sweeps)
    return beta_schedule(request.model, sweeps)


class NealDriver(DimodDriver):
    sampler = neal.SimulatedAnnealingSampler()
    first_sweeps = 1000
    call_sweeps = 100

    def prepare(self, model: Model, monitor: Monitor) -> None:
        if model.embedding is not None and model.certified_gap is None:
            # Long runs all end in the same few states with broken chains; many short ones succeed more often.
            self.reads = 400
            self.first_sweeps = 250
            self.growth = 1

    def settings(self, request: Request) -> dict[str, Any]:
        # Under Metropolis' rule, an auxiliary spin with no local field flips at every sweep. Gibbs' rule gives it a
        # random value instead.
        settings: dict[str, Any] = super().settings(request) | {"proposal_acceptance_criteria": "Gibbs"}
        if _OWN_SCHEDULE & self.options.params.keys():
            return settings
        schedule = schedule_for(request, settings.pop("num_sweeps"))
        return settings | {"beta_schedule_type": "custom", "beta_schedule": schedule}
