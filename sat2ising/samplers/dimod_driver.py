"""The base class of the drivers for dimod samplers, and helpers that run a sampler in another thread."""

import inspect
import threading
from collections.abc import Callable
from concurrent.futures import Future, wait
from dataclasses import replace
from functools import cached_property
from typing import Any

import dimod
import numpy as np

from sat2ising.core.model import Model
from sat2ising.core.quadratic import Quadratic, to_bqm
from sat2ising.core.samples import Samples
from sat2ising.formats.samples.sampleset import from_sampleset
from sat2ising.samplers.driver import Driver, Request
from sat2ising.support.arrays import derived_seed

POLL = 0.05
_GRACE_POLLS = 20


def in_thread(work: Callable[[], Any]) -> Future[Any]:
    """Start `work` in a daemon thread, and return a future for its result.

    The program can exit while a daemon thread still runs, whereas it would wait for the standard library's thread pool.
    """
    outcome: Future[Any] = Future()

    def run() -> None:
        try:
            outcome.set_result(work())
        except BaseException as error:
            outcome.set_exception(error)

    threading.Thread(target=run, daemon=True).start()
    return outcome


def is_done(outcome: Future[Any]) -> bool:
    """Wait a moment for work in another thread, and return True if it has ended."""
    return bool(wait([outcome], POLL).done)


class DimodDriver(Driver):
    """A driver whose defaults suit any dimod sampler. A subclass sets `sampler`, and overrides what differs."""

    sampler: Any
    _converted: tuple[Quadratic, Any] | None = None  # the last request's Ising model, and its form for dimod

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
            # dimod's samplers draw random initial states for the reads that are given none. Only an annealer gains from
            # starting every read in the same state, so any other sampler gets the state for one read.
            stays_near = request.start.betas and self.call_sweeps
            rows = self.options.params.get("num_reads", request.reads) if stays_near else 1
            settings["initial_states"] = np.tile(request.start.state, (rows, 1)), self.names_of(request.model)
        return settings

    def draw(self, request: Request, settings: dict[str, Any]) -> Samples | None:
        sampleset = self.sample(self.bqm_of(request), settings, request)
        if sampleset is None or not len(sampleset):
            return None
        return self.samples_in(sampleset, request.model)

    def bqm_of(self, request: Request) -> Any:
        if self._converted is None or self._converted[0] is not request.ising:
            self._converted = request.ising, to_bqm(request.ising, self.names_of(request.model))
        return self._converted[1]

    def names_of(self, model: Model) -> list[Any]:
        """Return the labels by which the sampler knows the model's spins."""
        names: list[Any] = model.ising.labels.tolist()
        return names

    def samples_in(self, sampleset: Any, model: Model) -> Samples:
        return from_sampleset(sampleset, model, f"the sampler {self.options.sampler_name}")

    def sample(self, bqm: Any, settings: dict[str, Any], request: Request) -> Any:
        """Call the sampler, and return its SampleSet, or None if it was still running well after it was told to stop.

        A call into compiled code cannot be interrupted, so it runs in a thread that can be left behind.
        """

        def work() -> Any:
            sampleset = self.sampler.sample(bqm, **settings)
            sampleset.resolve()
            return sampleset

        outcome = in_thread(work)
        overdue = 0
        while not is_done(outcome):
            overdue += request.monitor.stopped if request.needed else request.monitor.expired()
            if overdue > _GRACE_POLLS:
                return None
        return outcome.result()

    def sample_singly(self, bqm: Any, settings: dict[str, Any], request: Request) -> Any:
        """Call the sampler once for each read, each time with another seed, until all are drawn or the time is up.

        Return the reads as one SampleSet, or None if there are none.
        """
        reads: list[Any] = []
        while len(reads) < settings["num_reads"] and not (reads and request.monitor.expired()):
            one = {"num_reads": 1, "seed": derived_seed(settings["seed"] or 0, len(reads))}
            read = DimodDriver.sample(self, bqm, settings | one, replace(request, needed=request.needed and not reads))
            if read is None:
                break
            reads.append(read)
        return dimod.concatenate(reads) if reads else None
