"""Simulated annealing by dwave-neal. The only module that imports it: its successor is dwave-samplers."""

import math
from typing import Any

import neal
import numpy as np

from sat2ising.core.model import Model
from sat2ising.samplers.dimod_driver import DimodDriver
from sat2ising.samplers.driver import Request
from sat2ising.support.arrays import Array
from sat2ising.support.monitor import Monitor

# Inverse temperatures per falsified clause. Outside them, a run is either all noise or frozen.
HOT, COLD = 3.0, 12.0

_OWN_SCHEDULE = {"beta_range", "beta_schedule_type", "num_sweeps_per_beta"}


def beta_schedule(model: Model, sweeps: int) -> Array:
    couplers = model.ising.couplers
    logical = model.ising.contracted(model.owners).couplers if model.placement else couplers
    return betas_for(logical, couplers, model.lightest_energy, model.formula.weighted, sweeps)


def betas_for(logical: Array, couplers: Array, unit: float, is_weighted: bool, sweeps: int) -> Array:
    """Linear from hot to cold for a clause that costs `unit`, after a geometric ramp that melts the heaviest coupler.

    An encoding with stiffer couplers than a tree's, a quarter of the cost, freezes when hotter. Where the couplers
    differ by the clauses' weights, the ramp sees to that. The `logical` ones are without chains.
    """
    stiffness = 1.0
    if len(logical) and not is_weighted:
        stiffness = max(1.0, round(4 * float(np.median(np.abs(logical))) / unit, 9))
    hot, cold = HOT / unit / stiffness, COLD / unit / stiffness**0.75
    # Chains or a few clauses may double a tree's couplers.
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
        # Under Metropolis' rule a free auxiliary flips at every sweep, like clockwork; Gibbs' tosses a coin.
        settings: dict[str, Any] = super().settings(request) | {"proposal_acceptance_criteria": "Gibbs"}
        if _OWN_SCHEDULE & self.options.params.keys():
            return settings
        schedule = schedule_for(request, settings.pop("num_sweeps"))
        return settings | {"beta_schedule_type": "custom", "beta_schedule": schedule}
