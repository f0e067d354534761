"""A D-Wave machine, through the user's Ocean configuration. Tested against Ocean's mock only."""

import os
import time
from dataclasses import replace
from itertools import pairwise
from typing import Any

import dimod
import numpy as np

from sat2ising.core.model import Model
from sat2ising.core.quadratic import Quadratic, to_bqm
from sat2ising.formats.models.model_json import write_model
from sat2ising.formats.samples.sampleset import from_sampleset, to_sampleset
from sat2ising.hardware.chains import fitted
from sat2ising.hardware.checker import fault
from sat2ising.hardware.device import Device
from sat2ising.hardware.targets import device_from_properties
from sat2ising.options import SampleOptions
from sat2ising.samplers.dimod_driver import DimodDriver
from sat2ising.samplers.driver import Request
from sat2ising.support.arrays import Array
from sat2ising.support.errors import OptionError, Sat2IsingError, cause, needs_extra
from sat2ising.support.files import json_bytes, write
from sat2ising.support.monitor import Monitor

with needs_extra("qpu", "--sampler qpu"):
    import dwave.system
    from dwave.cloud import exceptions

_CONNECTION = ("solver", "profile", "config_file")
_TRANSFORMS = "num_spin_reversal_transforms"


def _explained(error: Exception) -> Sat2IsingError:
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
    return Sat2IsingError(message)


class QpuDriver(DimodDriver):
    """One batch only, since reads cost money."""

    reads = 1000
    call_reads = 100
    is_paid = True
    repeats = False
    device: Device

    def __init__(self, options: SampleOptions) -> None:
        super().__init__(options)
        if options.noise:
            raise OptionError("--sampler qpu brings its own noise: leave out --noise")
        self.transforms = options.params.get(_TRANSFORMS, 0)
        if type(self.transforms) is not int or self.transforms < 0:
            raise OptionError(f"--param {_TRANSFORMS} must be a whole number from 0 up")
        try:
            self.sampler = dwave.system.DWaveSampler(
                **{key: options.params[key] for key in _CONNECTION if key in options.params}
            )
            self.properties = self.sampler.properties
            working = {"qubits": self.sampler.nodelist, "couplers": self.sampler.edgelist}
        except Exception as error:
            raise _explained(error) from None
        self.device = device_from_properties(self.properties | working, "the solver")

    def parameters(self) -> set[str]:
        return {*self.sampler.parameters, *_CONNECTION, _TRANSFORMS} - {"auto_scale"}

    def settings(self, request: Request) -> dict[str, Any]:
        return {"num_reads": request.reads, "auto_scale": False}

    def prepare(self, model: Model, monitor: Monitor) -> None:
        """Check the model against the working graph, and prove that results can be saved, before paying."""
        labels, ising = model.labels.tolist(), model.ising
        pairs = zip(model.labels[ising.head].tolist(), model.labels[ising.tail].tolist())
        problem = fault({qubit: [qubit] for qubit in labels}, labels, pairs, self.device)
        if problem or self._fitted(model, ising)[1] < 1 - 1e-9:
            raise Sat2IsingError(
                f"the model does not suit {self.device.name}: {problem or 'it is outside the ranges'}; "
                "give the formula or the model before embedding, without wider ranges than the solver's"
            )
        self.stem = f"qpu-{time.strftime('%Y%m%d-%H%M%S')}-{os.urandom(2).hex()}"
        write(f"{self.stem}.ising.json", write_model(model))

    def sample(self, bqm: Any, settings: dict[str, Any], request: Request) -> Any:
        model, rng = request.model, np.random.default_rng(request.seed)
        settings = {key: value for key, value in settings.items() if key not in (*_CONNECTION, _TRANSFORMS)}
        reads, most = settings.pop("num_reads"), most_reads(self.properties, settings)
        if self.transforms and {"initial_state", "flux_biases"} & settings.keys():
            raise OptionError("spin-reversal transforms cannot be combined with initial_state or flux_biases")
        submissions = min(reads, max(self.transforms, -(-reads // most)))
        answers: list[Any] = []
        saved = None
        for done, then in pairwise(reads * number // submissions for number in range(submissions + 1)):
            if request.monitor.stopped or (answers and request.monitor.expired()):
                break
            request.monitor.show_progress(f"sample: {done} of {reads} reads from {self.device.name}")
            signs = _chain_signs(model, rng) if self.transforms else np.ones(len(model.labels), np.int8)
            try:
                answer = self.sampler.sample(self._reversed(model, signs), num_reads=then - done, **settings)
                answer.resolve()
            except Exception as error:
                kept = f"; the {done} reads so far are in {self.stem}.samples.json" if answers else ""
                raise Sat2IsingError(f"{_explained(error)}{kept}") from None
            samples = from_sampleset(answer, model, self.device.name)
            answers.append(
                (
                    to_sampleset(replace(samples, states=samples.states * signs, sampler="qpu"), model),
                    answer.info,
                )
            )
            saved = self._save(answers)
        if answers:
            request.monitor.show_note(f"saved {self.stem}.samples.json, and its model {self.stem}.ising.json")
        return saved

    def _save(self, answers: list[Any]) -> Any:
        whole = dimod.concatenate([sampleset for sampleset, _ in answers])
        receipts = [{key: info.get(key) for key in ("problem_id", "timing")} for _, info in answers]
        whole.info.update(answers[0][0].info, submissions=receipts)
        write(f"{self.stem}.samples.json", [json_bytes(whole.to_serializable())])
        return whole

    def _fitted(self, model: Model, ising: Quadratic) -> tuple[Quadratic, float]:
        return fitted(model.labels, ising, model.owners[ising.head] == model.owners[ising.tail], self.device)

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


def most_reads(properties: dict[str, Any], settings: dict[str, Any]) -> int:
    """Reads per submission, within the solver's limits on their number and on the run's duration.

    The duration follows the solver's published timing data, at the slowest readout.
    """
    timing = properties.get("problem_timing_data") or {}

    def setting(name: str) -> float:
        return float(settings.get(name, properties.get(f"default_{name}", 0)))

    model = timing.get("readout_time_model_parameters", [0, 0])
    readout = max(model[len(model) // 2 :])
    per_read = 10**readout if timing.get("readout_time_model") == "pwl_log_log" else readout
    anneal = settings["anneal_schedule"][-1][0] if settings.get("anneal_schedule") else setting("annealing_time")
    per_read += anneal + timing.get("qpu_delay_time_per_sample", 0) + setting("readout_thermalization")
    if settings.get("reduce_intersample_correlation") and timing:
        span = [0, timing["decorrelation_max_nominal_anneal_time"]]
        per_read += float(np.interp(anneal, span, timing["decorrelation_time_range"]))
    per_read += timing.get("reverse_annealing_with_reinit_delay_time_delta", 0) * ("initial_state" in settings)
    fixed = timing.get("typical_programming_time", 0) + setting("programming_thermalization")
    by_time = (0.98 * properties["problem_run_duration_range"][1] - fixed) / per_read
    return max(1, int(min(properties["num_reads_range"][1], by_time)))
