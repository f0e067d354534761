"""`--sampler rotor`: the rotors take a model as `--sampler qpu` does, so that a paid run can be rehearsed."""

from functools import partial
from numbers import Real
from typing import Any

import numpy as np

from sat2ising.core.model import Model
from sat2ising.core.options import SampleOptions
from sat2ising.core.samples import Samples
from sat2ising.formats.samples.initial_state import check_start, start_of
from sat2ising.machines.controls import D_WAVE_FAMILIES, SolverLimits, controls_in
from sat2ising.machines.targets import device_of
from sat2ising.machines.tuning import machine_for, with_controls
from sat2ising.samplers.driver import Driver, Request
from sat2ising.samplers.lanes import LANES
from sat2ising.samplers.qpu.spin_reversal import random_transform, suits
from sat2ising.samplers.qpu.timing import simulated_time
from sat2ising.samplers.rotor.annealer import Programme, anneal, load_kernel
from sat2ising.samplers.rotor.parameters import PARAMETERS, READS, RotorParameters
from sat2ising.support import jit
from sat2ising.support.errors import OptionError, brief
from sat2ising.support.monitor import Monitor

_SIMULATED = set(PARAMETERS) - {"interrupt_function"}
# These parameters of a QPU change the estimated QPU time of the rotors' reads, and nothing else.
_PRICED = {"programming_thermalization", "readout_thermalization", "reduce_intersample_correlation"}
_LONGEST_WAIT = 10_000  # microseconds


class RotorDriver(Driver):
    reads = LANES if jit.is_disabled() else READS  # as plain Python, each block of reads takes minutes
    call_reads = LANES
    takes_controls = True
    is_loaded = False
    has_reads = False

    def __init__(self, options: SampleOptions) -> None:
        super().__init__(options)
        check_start(options.params)
        _simulated(dict(options.params))  # raises now if a parameter is invalid, and not after compiling
        for name in _PRICED & options.params.keys():
            if not (isinstance(value := options.params[name], Real) and 0 <= float(value) <= _LONGEST_WAIT):
                raise OptionError(f"{name} must be from 0 to {_LONGEST_WAIT}, not {brief(value)}")

    def parameters(self) -> set[str]:
        return _SIMULATED | _PRICED

    def expect(self, calls: int | None) -> None:
        check_start(self.options.params, is_hybrid=True)

    def prepare(self, model: Model, monitor: Monitor) -> None:
        if not self.is_loaded:
            with jit.compiling("the rotors", monitor):
                load_kernel()
            if jit.is_disabled() and not {"annealing_time", "anneal_schedule"} & self.options.params.keys():
                monitor.show_note("--param annealing_time=1 simulates a shorter anneal, in a twentieth of the time")
            self.is_loaded = True

    def settings(self, request: Request) -> dict[str, Any]:
        own = {"machine": machine_for(request.model), "interrupt_function": request.monitor.expired}
        return super().settings(request) | own

    def draw(self, request: Request, settings: dict[str, Any]) -> Samples | None:
        model, monitor = request.model, request.monitor
        limits = SolverLimits.of(model)
        settings = with_controls(settings, self.options.anneal, model, limits, settings["machine"])
        parameters = _simulated(settings)
        is_on_chip = model.placed is not None and model.placed.family in D_WAVE_FAMILIES
        offsets = parameters.offsets_for(model.ising.labels.tolist(), limits, is_on_chip)
        transforms = min(parameters.num_spin_reversal_transforms, parameters.num_reads)
        chip = device_of(model) if transforms and is_on_chip else None
        transform = partial(random_transform, model, request.ising, chip if chip and suits(model, chip) else None)
        start = start_of(model, settings, limits.qubits or 0, request.last_state)
        programme = Programme(request.ising, offsets, start, transform)

        def report(share: float) -> None:
            monitor.show_progress(f"sample: simulating {parameters.num_reads} reads, {share:.0%} done")

        states, are_whole = anneal(programme, parameters, report)
        if not are_whole and self.has_reads:
            return None
        if not are_whole:
            monitor.warn("no read had ended, so those in progress were quenched: they are poorer than whole anneals")
        self.has_reads = True
        controls, price = controls_in(settings, model, limits), None
        if model.placed:  # a model that is not embedded fits no QPU, so its reads have no QPU time
            timed = settings | {"anneal_schedule": controls.schedule}
            price = simulated_time(model.placed.properties, timed, len(request.ising))
            price = price._replace(per_submission=price.per_submission * max(transforms, 1))
        return Samples(states, np.ones(len(states), np.int64), controls=controls, qpu_time=price)


def _simulated(settings: dict[str, Any]) -> RotorParameters:
    return RotorParameters(**{name: value for name, value in settings.items() if name in PARAMETERS})
