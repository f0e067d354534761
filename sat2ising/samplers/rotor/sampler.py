"""The rotors as a dimod sampler."""

from collections.abc import Callable
from typing import Any

import dimod
import numpy as np

from sat2ising.core.quadratic import from_bqm
from sat2ising.core.ranges import CONTROL_ERROR
from sat2ising.samplers.rotor.annealer import PARAMETERS, READS, Run, anneal


class RotorSampler(dimod.Sampler):  # type: ignore[misc]
    """A classical simulation of a D-Wave. It takes h and J as they are, as a QPU does with `auto_scale` off."""

    @property
    def parameters(self) -> dict[str, list[str]]:
        return {name: [] for name in PARAMETERS}

    @property
    def properties(self) -> dict[str, Any]:
        return {"simulated": True}

    def sample(
        self,
        bqm: Any,
        num_reads: int = READS,
        annealing_time: float | None = None,
        anneal_schedule: Any = None,
        seed: int | None = None,
        control_error: float = CONTROL_ERROR,
        machine: str = "advantage",
        interrupt_function: Callable[[], bool] | None = None,
        num_threads: int | None = None,
        **unknown: Any,
    ) -> Any:
        """Times are in microseconds, 20 by default. Each block of 32 reads has its own errors on h and J."""
        self.remove_unknown_kwargs(**unknown)
        interrupt = interrupt_function or (lambda: False)
        run = Run(num_reads, annealing_time, anneal_schedule, seed, control_error, machine, interrupt, num_threads)
        labels = list(bqm.variables)
        states, are_whole = np.zeros((num_reads, 0), np.int8), True
        if labels:
            states, are_whole = anneal(from_bqm(bqm, labels), run)
        if bqm.vartype is dimod.BINARY:
            states = (states + 1) // 2
        return dimod.SampleSet.from_samples_bqm(
            (states, labels), bqm, info={"simulated": True, "quenched": not are_whole}
        )
