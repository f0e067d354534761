"""What the pipeline needs to know about a dimod sampler."""

import inspect
import threading
from concurrent.futures import Future, wait
from dataclasses import dataclass
from importlib import import_module
from typing import TYPE_CHECKING, Any

from sat2ising.errors import OptionError, Sat2IsingError, cause, excerpt
from sat2ising.model import Model
from sat2ising.monitor import Monitor
from sat2ising.options import Options

if TYPE_CHECKING:
    from sat2ising.hardware.device import Device

_POLL, _GRACE_POLLS = 0.05, 20


@dataclass(frozen=True)
class Request:
    """One batch of reads."""

    model: Model
    reads: int
    sweeps: int | None
    seed: int
    monitor: Monitor
    good_enough: float | None  # an energy at which the sampler may stop early


class Driver:
    """The defaults suit any dimod sampler. A subclass sets `sampler`, and overrides what differs."""

    sampler: Any
    reads = 100
    first_sweeps: int | None = None  # if set, runs start this long
    growth = 1.5  # and lengthen by this factor as they fail
    repeats = True  # whether a time limit is filled with further batches
    finds_ground = False
    device: "Device | None" = None  # the chip that the sampler needs its models embedded for

    def __init__(self, options: Options) -> None:
        self.options = options

    def parameters(self) -> set[str]:
        named = list(inspect.signature(self.sampler.sample).parameters.values())[1:]
        explicit = {p.name for p in named if p.kind not in (p.VAR_KEYWORD, p.VAR_POSITIONAL)}
        return explicit | set(getattr(self.sampler, "parameters", None) or ())

    def prepare(self, model: Model, monitor: Monitor) -> None:
        """Work that is done once, and is no part of the time to solution."""

    def persists(self, model: Model, sweeps: int) -> bool:
        """Whether to go on to a run of this length when there is no time limit."""
        return False

    def settings(self, request: Request) -> dict[str, Any]:
        """The arguments of `sampler.sample`, before the user's own."""
        common: dict[str, Any] = {"num_reads": request.reads, "num_sweeps": request.sweeps, "seed": request.seed}
        common["interrupt_function"] = request.monitor.expired
        taken = self.parameters()
        return {name: value for name, value in common.items() if name in taken and value is not None}

    def draw(self, bqm: Any, settings: dict[str, Any], request: Request, wait_for_it: bool) -> Any:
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
            overdue += request.monitor.stopped if wait_for_it else request.monitor.expired()
            if overdue > _GRACE_POLLS:
                return None
        return outcome.result()

    def close(self) -> None:
        """Release what the sampler holds."""


class ImportedDriver(Driver):
    """`--sampler module:Class`, or a sampler object, which stays its owner's to close."""

    def __init__(self, options: Options) -> None:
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
