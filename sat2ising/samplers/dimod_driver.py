"""Drivers for dimod samplers. The defaults suit any; a subclass sets `sampler`, and overrides what differs."""

import inspect
import threading
from concurrent.futures import Future, wait
from functools import cached_property
from importlib import import_module
from typing import Any

import numpy as np

from sat2ising.core.quadratic import Quadratic, to_bqm
from sat2ising.core.samples import Samples
from sat2ising.formats.samples.sampleset import from_sampleset
from sat2ising.options import SampleOptions
from sat2ising.samplers.driver import Driver, Request
from sat2ising.support.errors import OptionError, Sat2IsingError, cause, excerpt

_POLL = 0.05
_GRACE_POLLS = 20


class DimodDriver(Driver):
    sampler: Any
    _converted: tuple[Quadratic, Any] | None = None  # the last request's, with its dimod model

    @cached_property
    def _parameters(self) -> set[str]:
        named = list(inspect.signature(self.sampler.sample).parameters.values())[1:]
        explicit = {p.name for p in named if p.kind not in (p.VAR_KEYWORD, p.VAR_POSITIONAL)}
        return explicit | set(getattr(self.sampler, "parameters", None) or ())

    def parameters(self) -> set[str]:
        return self._parameters

    def settings(self, request: Request) -> dict[str, Any]:
        settings = super().settings(request)
        if request.start and "initial_states" in self.parameters():
            # dimod's samplers draw random states for the reads that have none. Equal starts suit only an annealer.
            stays_near = request.start.betas and self.call_sweeps
            rows = self.options.params.get("num_reads", request.reads) if stays_near else 1
            settings["initial_states"] = np.tile(request.start.state, (rows, 1)), request.model.labels.tolist()
        return settings

    def draw(self, request: Request, settings: dict[str, Any]) -> Samples | None:
        if self._converted is None or self._converted[0] is not request.ising:
            self._converted = request.ising, to_bqm(request.ising, request.model.labels.tolist())
        sampleset = self.sample(self._converted[1], settings, request)
        if sampleset is None or not len(sampleset):
            return None
        return from_sampleset(sampleset, request.model, f"the sampler {self.options.sampler_name}")

    def sample(self, bqm: Any, settings: dict[str, Any], request: Request) -> Any:
        """A SampleSet, or None if the sampler was still running well after it was told to stop.

        A call into compiled code cannot be interrupted, so it runs in a thread that can be left behind.
        """
        outcome: Future[Any] = Future()

        def work() -> None:
            try:
                sampleset = self.sampler.sample(bqm, **settings)
                sampleset.resolve()
                outcome.set_result(sampleset)
            except BaseException as error:
                outcome.set_exception(error)

        threading.Thread(target=work, daemon=True).start()
        overdue = 0
        while not wait([outcome], _POLL).done:
            overdue += request.monitor.stopped if request.needed else request.monitor.expired()
            if overdue > _GRACE_POLLS:
                return None
        return outcome.result()


class ImportedDriver(DimodDriver):
    """`--sampler module:Class`, or a sampler object, which stays its owner's to close."""

    def __init__(self, options: SampleOptions) -> None:
        super().__init__(options)
        shown = excerpt(options.sampler_name)
        self.sampler = options.sampler
        try:
            if isinstance(options.sampler, str):
                module, _, name = options.sampler.partition(":")
                self.sampler = getattr(import_module(module), name)()
            elif isinstance(options.sampler, type):
                self.sampler = options.sampler()
        except (ImportError, AttributeError) as error:
            raise OptionError(f"cannot load the sampler {shown}: {cause(error)}") from None
        except Exception as error:
            raise Sat2IsingError(f"cannot start the sampler {shown}: {cause(error)}") from None
        if not callable(getattr(self.sampler, "sample", None)):
            raise OptionError(f"{shown} is not a dimod sampler: it has no sample method")
