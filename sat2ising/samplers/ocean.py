"""The samplers of dwave-samplers that need little more than their defaults."""

from typing import Any

import dimod
from dwave import samplers

from sat2ising.arrays import derived_seed
from sat2ising.errors import Sat2IsingError
from sat2ising.model import Model
from sat2ising.monitor import Monitor
from sat2ising.samplers.driver import Driver, Request
from sat2ising.samplers.neal import beta_schedule

_LARGEST_TABU = 10_000
_FIRST_TRANSVERSE = 1.0


class TabuDriver(Driver):
    sampler = samplers.TabuSampler()
    reads = 10

    def prepare(self, model: Model, monitor: Monitor) -> None:
        if len(model.labels) > _LARGEST_TABU:
            raise Sat2IsingError(f"tabu keeps a dense matrix: {len(model.labels)} spins are beyond its {_LARGEST_TABU}")

    def settings(self, request: Request) -> dict[str, Any]:
        # Its default is a time limit, under which a seed does not fix the result.
        counted = {} if "timeout" in self.options.params else {"timeout": None, "num_restarts": 10}
        return super().settings(request) | counted

    def draw(self, bqm: Any, settings: dict[str, Any], request: Request, wait_for_it: bool) -> Any:
        """A read at a time, since tabu cannot be interrupted and would lose the reads that it has finished."""
        if "initial_states" in settings:
            return super().draw(bqm, settings, request, wait_for_it)
        reads: list[Any] = []
        while len(reads) < settings["num_reads"] and not (reads and request.monitor.expired()):
            one = {"num_reads": 1, "seed": derived_seed(settings["seed"] or 0, len(reads))}
            if (read := super().draw(bqm, settings | one, request, wait_for_it and not reads)) is None:
                break
            reads.append(read)
        return dimod.concatenate(reads) if reads else None


class QuantumAnnealingDriver(Driver):
    """A path-integral simulation, on the CPU."""

    sampler = samplers.PathIntegralAnnealingSampler()
    reads = 20
    first_sweeps = 200

    def settings(self, request: Request) -> dict[str, Any]:
        if {"beta_range", "beta_schedule_type", "Hp_field", "Hd_field"} & self.options.params.keys():
            return super().settings(request)
        # The problem's field rises as neal's β does, while the transverse field falls to 0.
        problem = beta_schedule(request.model, request.sweeps or 1)
        transverse = [_FIRST_TRANSVERSE * (1 - (step + 1) / len(problem)) for step in range(len(problem))]
        return super().settings(request) | {
            "beta_schedule_type": "custom",
            "Hp_field": problem,
            "Hd_field": transverse,
        }


class SteepestDriver(Driver):
    sampler = samplers.SteepestDescentSolver()

    def settings(self, request: Request) -> dict[str, Any]:
        return super().settings(request) | {"large_sparse_opt": len(request.model.labels) > 1000}


class RandomDriver(Driver):
    sampler = samplers.RandomSampler()
