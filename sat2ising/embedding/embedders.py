"""Embed a model on a chip, by the embedder that the options name or that suits it."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from sat2ising.compiler.cover.cover import Cover
from sat2ising.compiler.lower.machine import for_machine
from sat2ising.compiler.lower.whole import NotWhole, RangeTooSmall, SumsTooLarge
from sat2ising.core.ising import Embedding, Placed
from sat2ising.core.model import Model
from sat2ising.core.options import EmbedOptions
from sat2ising.core.ranges import Ranges
from sat2ising.embedding.minor import Minor, route
from sat2ising.embedding.native.embedder import NotNative, OtherGadgets, place
from sat2ising.machines.device import Device
from sat2ising.support.errors import NoRoom, Sat2IsingError
from sat2ising.support.monitor import Monitor


class EmbeddingJob(NamedTuple):
    """What is to be embedded: a model, and the cover that the native embedder lays out instead, if it applies."""

    model: Model
    cover: Cover | NotNative | None

    def model_of(self, placed: Placed) -> Model:
        """Return the embedded model. A native one decodes by its cover, which may be of another simplification."""
        decoder = self.cover.reduced.decoder if placed.recipe and isinstance(self.cover, Cover) else self.model.decoder
        return replace(self.model, ising=placed, decoder=decoder)


def embed_model(
    job: EmbeddingJob, device: Device, options: EmbedOptions, given: Embedding | None, seed: int, monitor: Monitor
) -> Placed:
    """Embed one copy, on the `given` chains if there are any."""
    model = job.model
    advice = "solve --hybrid, or a larger chip"
    if not (model.options.presolve or model.formula.is_quadratic):
        advice = f"compiling with --presolve, {advice}"
    if job.cover is not None:
        try:
            if not isinstance(job.cover, Cover):
                raise job.cover
            placed = place(job.cover, model.strategy, device, given, options, seed, monitor)
            return replace(placed, logical_scale=model.scale, denominator=model.ising.denominator)
        except NotWhole:
            if options.embedder == "native" or options.chains == "one-way":
                raise
            monitor.show_note("the native gadgets cannot be whole within the chip's limits; using --embedder route")
        except NotNative as reason:
            if options.embedder == "native" or options.chains == "one-way":
                other = _instead(options)
                if isinstance(reason, OtherGadgets):
                    raise Sat2IsingError(f"{reason}; try {other}") from None
                refusal = NoRoom(str(reason), f"{other}, {advice}")
                raise refusal if given is None else Sat2IsingError(str(refusal)) from None
            if given is None:
                monitor.show_note(f"{reason}; using --embedder route")

    def routed(fitted: Model, chip: Device) -> Placed:
        is_whole = model.options.integer
        # An integer model has just the relays that it needs, and another shape could take a bias out of its range.
        first_free = len(fitted.labels) + 1 if is_whole else fitted.first_free_node
        minor = Minor(fitted.ising, first_free, is_whole, model.scale)
        return route(minor, chip, given, options, seed, monitor, advice)

    if not (model.options.integer or model.options.no_fields):
        return routed(model, device)
    unfit: Sat2IsingError | None = None
    for narrowed in _ever_narrower(device):
        try:
            return routed(for_machine(model, Ranges(narrowed.h_range, narrowed.j_range), has_chains=True), narrowed)
        except SumsTooLarge as error:
            unfit = error
        except RangeTooSmall as error:
            unfit = unfit or error
            break
    assert unfit is not None
    raise unfit


def _instead(options: EmbedOptions) -> str:
    """Return the options that would replace those that demand the native embedder, as advice for an error message."""
    changes = ["--embedder route"] if options.embedder == "native" else []
    return " with ".join(changes + (["--chains equal"] if options.chains == "one-way" else []))


def _ever_narrower(device: Device) -> Iterator[Device]:
    """Yield the device, and then copies of it with the range of J halved each time.

    A narrower range splits large terms over relays (extra spins, see `compiler/lower/relays.py`), which makes the sum
    of the couplers at each qubit smaller.
    """
    yield device
    widest = int(min(-device.j_range[0], device.j_range[1]))
    while widest > 1:
        widest //= 2
        yield device.with_ranges(None, (-widest, widest))
