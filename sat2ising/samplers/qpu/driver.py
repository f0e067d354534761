"""A D-Wave machine, through the user's Ocean configuration. Tested against Ocean's mock only."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from sat2ising.core.model import Model
from sat2ising.core.quadratic import Quadratic, to_bqm
from sat2ising.embed.chains import fitted
from sat2ising.embed.checks.checker import fault
from sat2ising.machines.device import Device
from sat2ising.machines.targets import device_from_properties
from sat2ising.options import SampleOptions
from sat2ising.samplers.driver import Quote, Request
from sat2ising.samplers.paid.driver import CONNECTION, PaidDriver, Submission, shares_of
from sat2ising.samplers.qpu.reverse import initial_state, is_reverse
from sat2ising.samplers.qpu.timing import Timing
from sat2ising.support.arrays import Array
from sat2ising.support.errors import OptionError, Sat2IsingError, cause, needs_extra
from sat2ising.support.monitor import Monitor

with needs_extra("qpu", "--sampler qpu"):
    import dwave.system
    from dwave.cloud import exceptions

_TRANSFORMS = "num_spin_reversal_transforms"
_REVERSE_SCHEDULE = "--param anneal_schedule=[[0,1],[5,0.45],[15,0.45],[20,1]]"


def _explained(error: Exception) -> str:
    if isinstance(error, exceptions.SolverAuthenticationError):
        message = "D-Wave refused the API token; check it with `dwave ping`"
    elif isinstance(error, ValueError) and "token" in str(error).lower():
        message = "no D-Wave API token: run `dwave config create`, or set DWAVE_API_TOKEN"
    elif isinstance(error, exceptions.SolverOfflineError | exceptions.SolverNotFoundError):
        message = f"the solver is offline or not available to you: {cause(error)}"
    elif isinstance(error, exceptions.SolverFailureError | exceptions.InvalidProblemError):
        message = f"the solver refused the problem: {cause(error)}"
    else:
        message = f"the request to D-Wave failed: {cause(error)}"
    return message


class QpuDriver(PaidDriver):
    reads = 1000
    call_reads = 100
    refuses_targets = True
    device: Device

    def __init__(self, options: SampleOptions) -> None:
        super().__init__(options)
        self.transforms = options.params.get(_TRANSFORMS, 0)
        self._check_options()
        try:
            self.sampler = dwave.system.DWaveSampler(
                **{key: options.params[key] for key in CONNECTION if key in options.params}
            )
            self.properties = self.sampler.properties
            working = {"qubits": self.sampler.nodelist, "couplers": self.sampler.edgelist}
        except Exception as error:
            raise Sat2IsingError(self.explained(error)) from None
        self.device = device_from_properties(self.properties | working, "the solver")

    def _check_options(self) -> None:
        params = self.options.params
        if self.options.noise:
            raise OptionError("--sampler qpu brings its own noise: leave out --noise")
        if type(self.transforms) is not int or self.transforms < 0:
            raise OptionError(f"--param {_TRANSFORMS} must be a whole number from 0 up")
        if self.transforms and "flux_biases" in params:
            raise OptionError("spin-reversal transforms cannot be combined with flux_biases")
        if not is_reverse(params) and "initial_state" in params:
            raise OptionError(f"--param initial_state needs a reverse schedule, such as {_REVERSE_SCHEDULE}")

    @property
    def name(self) -> str:
        return self.device.name

    def explained(self, error: Exception) -> str:
        return _explained(error)

    def parameters(self) -> set[str]:
        return {*self.sampler.parameters, *CONNECTION, _TRANSFORMS} - {"auto_scale"}

    def expect(self, calls: int | None) -> None:
        super().expect(calls)
        self.reads = self.call_reads
        if "initial_state" in self.options.params:
            raise OptionError(
                "--hybrid starts each reverse anneal from its last state: leave out --param initial_state"
            )

    def settings(self, request: Request) -> dict[str, Any]:
        return {"num_reads": request.reads, "auto_scale": False}

    def prepare(self, model: Model, monitor: Monitor) -> None:
        """Refuse what the solver would, before paying."""
        labels, ising = model.labels.tolist(), model.ising
        pairs = zip(model.labels[ising.head].tolist(), model.labels[ising.tail].tolist())
        problem = fault({qubit: [qubit] for qubit in labels}, labels, pairs, self.device)
        if problem or self._fitted(model, ising)[1] < 1 - 1e-9:
            raise Sat2IsingError(
                f"the model does not suit {self.device.name}: {problem or 'it is outside the ranges'}; "
                "give the formula or the model before embedding, without wider ranges than the solver's"
            )
        if self.options.params.get("fast_anneal") and ising.linear.any():
            raise OptionError("--param fast_anneal needs every h to be 0: compile with --no-fields")

    def quote(self) -> Quote:
        return self._quote(self.options.params.get("num_reads", self.options.reads or self.reads), None)

    def _quote(self, reads: int, qubits: int | None) -> Quote:
        count = min(reads, max(self.transforms, Timing(self.properties, self.options.params).submissions(reads)))
        return Quote(count, Timing(self.properties, self.options.params, qubits).seconds(reads, count))

    def submissions(self, request: Request, settings: dict[str, Any]) -> tuple[Quote, Iterator[Submission]]:
        model = request.model
        settings = {key: value for key, value in settings.items() if key not in (*CONNECTION, _TRANSFORMS)}
        reads = settings["num_reads"]
        start = self._start(request, settings)
        quote = self._quote(reads, len(model.labels))
        rng = np.random.default_rng(request.seed)

        def submission(share: int) -> Submission:
            signs = _chain_signs(model, rng) if self.transforms else np.ones(len(model.labels), np.int8)
            own: dict[str, Any] = {"num_reads": share}
            if start is not None:
                own["initial_state"] = dict(zip(model.labels.tolist(), (start * signs).tolist()))
            return Submission(self._reversed(model, signs), settings | own, signs if self.transforms else None)

        return quote, map(submission, shares_of(reads, quote.submissions))

    def _start(self, request: Request, settings: dict[str, Any]) -> Array | None:
        if not is_reverse(settings):
            return None
        if request.start:
            return request.start.state
        if "initial_state" not in settings:
            raise OptionError("a reverse anneal needs a start: give --param initial_state=ANSWER_FILE")
        return initial_state(settings["initial_state"], request.model, self.properties["num_qubits"])

    def _fitted(self, model: Model, ising: Quadratic) -> tuple[Quadratic, float]:
        """With `auto_scale` off, every coupler may use the extended range, as if it were in a chain."""
        return fitted(model.labels, ising, np.ones(len(ising.couplers), bool), self.device)

    def _reversed(self, model: Model, signs: Array) -> Any:
        """The model with some spins negated. That changes the signed sums of J, so it may have to shrink."""
        ising = model.ising
        ising = replace(
            ising,
            linear=ising.linear * signs,
            couplers=ising.couplers * signs[ising.head] * signs[ising.tail],
        )
        smaller, factor = self._fitted(model, ising)
        return to_bqm(smaller if factor < 1 else ising, model.labels.tolist())

    def close(self) -> None:
        if hasattr(self.sampler, "close"):
            self.sampler.close()


def _chain_signs(model: Model, rng: np.random.Generator) -> Array:
    """Whole chains turn over together: a chain coupler of −2 has no opposite in the chip's range."""
    signs: Array = rng.choice(np.array([-1, 1], np.int8), len(model.chains[0]))[model.owners]
    return signs
