"""A D-Wave machine, through the user's Ocean configuration. Tested against Ocean's mock only."""

from typing import Any

from sat2ising.checker.embedding import fault
from sat2ising.core.model import Model
from sat2ising.core.options import SampleOptions
from sat2ising.formats.samples.initial_state import check_start, start_of
from sat2ising.machines.controls import check_fast_anneal
from sat2ising.machines.device import Device
from sat2ising.machines.targets import device_from_properties
from sat2ising.samplers.driver import Request
from sat2ising.samplers.paid.connection import CONNECTION, connection_in, explained
from sat2ising.samplers.qpu.spin_reversal import TRANSFORMS, suits, transforms_in
from sat2ising.samplers.qpu.splitting import SplittingDriver
from sat2ising.support.arrays import Array
from sat2ising.support.errors import OptionError, Sat2IsingError, needs_extra
from sat2ising.support.monitor import Monitor

with needs_extra("qpu", "--sampler qpu"):
    import dwave.system


class QpuDriver(SplittingDriver):
    reads = 1000
    call_reads = 100
    refuses_targets = True
    withheld = (*CONNECTION, TRANSFORMS)
    device: Device

    def __init__(self, options: SampleOptions) -> None:
        super().__init__(options)
        self.transforms = transforms_in(options.params)
        self._check_options()
        try:
            self.sampler = dwave.system.DWaveSampler(**connection_in(options.params))
            self.properties = properties = self.sampler.properties
            working = {"qubits": self.sampler.nodelist, "couplers": self.sampler.edgelist}
        except Exception as error:
            raise Sat2IsingError(self.explained(error)) from None
        self.device = device_from_properties(properties | working, "the solver")

    def _check_options(self) -> None:
        if self.options.noise:
            raise OptionError("--sampler qpu brings its own noise: leave out --noise")
        check_start(self.options.params)

    @property
    def name(self) -> str:
        return self.device.name

    def explained(self, error: Exception) -> str:
        return explained(error)

    def parameters(self) -> set[str]:
        return {*self.sampler.parameters, *self.withheld} - {"auto_scale"}

    def expect(self, calls: int | None) -> None:
        super().expect(calls)
        self.reads = self.call_reads
        check_start(self.options.params, is_hybrid=True)

    def settings(self, request: Request) -> dict[str, Any]:
        return {"num_reads": request.reads, "auto_scale": False}

    def prepare(self, model: Model, monitor: Monitor) -> None:
        """Raise if the solver would refuse the model, so that nothing is submitted in vain."""
        labels, ising = model.ising.labels.tolist(), model.terms
        pairs = zip(model.ising.labels[ising.head].tolist(), model.ising.labels[ising.tail].tolist())
        problem = fault({qubit: [qubit] for qubit in labels}, labels, pairs, self.device)
        if problem or not suits(model, self.device):
            raise Sat2IsingError(
                f"the model does not suit {self.device.name}: {problem or 'it is outside the ranges'}; "
                "give the formula or the model before embedding, without wider ranges than the solver's"
            )
        check_fast_anneal(self.options.params, model)

    def start_of(self, request: Request, settings: dict[str, Any]) -> Array | None:
        return start_of(request.model, settings, self.properties["num_qubits"], request.last_state)

    def close(self) -> None:
        if hasattr(self.sampler, "close"):
            self.sampler.close()
