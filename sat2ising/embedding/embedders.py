"""Embed a model on a chip, by the embedder that the options name or that suits it."""

from collections.abc import Iterator
from typing import NamedTuple

from sat2ising.compiler.cover.cover import Cover
from sat2ising.compiler.lower.machine import for_machine
from sat2ising.compiler.lower.whole import NotWhole, RangeTooSmall, SumsTooLarge
from sat2ising.core.model import Embedding, Model, Placement
from sat2ising.core.options import EmbedOptions
from sat2ising.core.ranges import Ranges
from sat2ising.core.strategy import Strategy
from sat2ising.embedding.minor import embed_as_minor
from sat2ising.embedding.native.embedder import NotNative, OtherGadgets, embed_natively
from sat2ising.machines.device import Device
from sat2ising.support.errors import NoRoom, Sat2IsingError
from sat2ising.support.monitor import Monitor


class EmbeddingJob(NamedTuple):
    """What is to be embedded: a model, and the cover that the native embedder lays out instead, if it applies."""

    model: Model
    cover: Cover | NotNative | None
    strategy: Strategy


def embed_model(
    job: EmbeddingJob, device: Device, options: EmbedOptions, given: Embedding | None, seed: int, monitor: Monitor
) -> Model:
    """Embed one copy, on the `given` chains if there are any."""
    model = job.model
    blank = Placement(
        {}, device.name, model.scale, device.family, device.shape, seed=seed, properties=device.properties
    )
    advice = "solve --hybrid, or a larger chip"
    if not model.options.presolve:
        advice = f"compiling with --presolve, {advice}"
    if options.embedder in ("auto", "native"):
        try:
            if not isinstance(job.cover, Cover):
                raise job.cover or NotNative("the native embedder was given no cover")
            return embed_natively(model, job.cover, job.strategy, device, blank, given, options, monitor)
        except NotWhole:
            if options.embedder == "native" or options.chains == "one-way":
                raise
            monitor.show_note("the native gadgets cannot be whole within the chip's limits; using --embedder route")
        except NotNative as reason:
            if options.embedder == "native" or options.chains == "one-way":
                other = _instead(options)
                if isinstance(reason, OtherGadgets):
                    raise Sat2IsingError(f"{reason}; try {other}") from None
                refused = NoRoom if given is None else Sat2IsingError
                raise refused(f"{reason}; try {other}, {advice}") from None
            if given is None:
                monitor.show_note(f"{reason}; using --embedder route")
    if not (model.options.integer or model.options.no_fields):
        return embed_as_minor(model, device, blank, given, options, monitor, advice)
    refusal: Sat2IsingError | None = None
    for narrowed in _ever_narrower(device):
        try:
            fitted = for_machine(model, Ranges(narrowed.h_range, narrowed.j_range), has_chains=True)
            return embed_as_minor(fitted, narrowed, blank, given, options, monitor, advice)
        except SumsTooLarge as error:
            refusal = error
        except RangeTooSmall as error:
            refusal = refusal or error
            break
    assert refusal is not None
    raise refusal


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
