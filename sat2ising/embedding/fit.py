"""Bring a compiled model to a machine: by embedding on a chip, or as it is where every spin is coupled."""

from dataclasses import replace

from sat2ising.compiler.lower.machine import for_machine
from sat2ising.compiler.lower.whole import NotWhole, rounded, whole_range
from sat2ising.core.ising import Embedding
from sat2ising.core.model import Model
from sat2ising.core.options import UNIT_RANGE, CompileOptions, EmbedOptions, flag
from sat2ising.core.ranges import Ranges
from sat2ising.core.reduced import Reduced
from sat2ising.machines.device import Complete, Device
from sat2ising.support.errors import NoRoom, OptionError, Sat2IsingError
from sat2ising.support.monitor import Monitor


def fit_model(
    model: Model,
    reduced: Reduced | None,
    target: Device | Complete | None,
    options: EmbedOptions,
    given: list[Embedding],
    seed: int,
    monitor: Monitor,
) -> Model:
    """Fit a model to its target, using the ranges, `integer`, `round` and `no_fields` in the model's own options.

    `reduced` is what it was compiled from, unless it came from a file.
    """
    if model.placed:
        raise Sat2IsingError(
            f"the model is already embedded, on {model.placed.target}: start from the one before embedding"
        )
    if not model.ising.is_exact:
        raise Sat2IsingError("the model is rounded: start from the formula, or from the model before rounding")
    cover = None
    if isinstance(target, Device):
        from sat2ising.embedding.native.embedder import cover_to_place

        cover = cover_to_place(model, reduced, target, bool(given))

    def fitted(model: Model, has_whole_ranges: bool) -> Model:
        if isinstance(target, Device):
            from sat2ising.embedding.copies.tiling import embed_copies
            from sat2ising.embedding.embedders import EmbeddingJob

            chip = with_ranges(target, model.options, has_whole_ranges)
            job = EmbeddingJob(model, cover)
            return job.model_of(embed_copies(job, chip, options, given, seed, monitor))
        model = for_machine(model, ranges_of(model.options, has_whole_ranges))
        if target:
            reject_chain_options(target, options)
            _check_size(model, target)
        return model

    try:
        return fitted(model, model.options.integer)
    except NotWhole:
        if not model.options.round:
            raise
    monitor.warn(
        "no exact model has whole terms in these ranges: this one is rounded, so it is inexact and proves nothing"
    )
    unrounded = fitted(model.with_options(integer=False), True).with_options(integer=model.options.integer)
    return rounded(unrounded, target.allows_sums if isinstance(target, Device) else None)


def with_ranges(device: Device, options: CompileOptions, are_whole: bool) -> Device:
    """Return the device with the options' ranges of h and J, narrowed to integer ends if `are_whole` is set."""
    device = device.with_ranges(options.h_range, options.j_range)
    if not are_whole:
        return device
    return replace(
        device,
        h_range=whole_range(device.h_range),
        j_range=whole_range(device.j_range),
        extended_j_range=whole_range(device.extended_j_range),
    )


def ranges_of(options: CompileOptions, are_whole: bool) -> Ranges:
    """Return the ranges of h and J for a machine without a chip, narrowed to integer ends if `are_whole` is set."""
    ranges = [options.h_range or UNIT_RANGE, options.j_range or UNIT_RANGE]
    return Ranges(*(map(whole_range, ranges) if are_whole else ranges))


def reject_chain_options(target: Complete, options: EmbedOptions) -> None:
    """Raise if an option that needs chains was given for a fully connected machine."""
    for name in ("chains", "embedding", "chain_strength", "copies"):
        if getattr(options, name) != getattr(EmbedOptions, name):
            raise OptionError(f"{flag(name)} is for chains, and {target.name} needs none")


def _check_size(model: Model, target: Complete) -> None:
    if len(model.labels) > target.size:
        advice = [] if model.options.presolve else ["--presolve"]
        if not model.strategy.shares_auxiliaries:
            advice.append("--optimize size")
        smaller = f"compiling with {' and '.join(advice)}, " if advice and not model.formula.is_quadratic else ""
        remedies = f"{smaller}solve --hybrid, or a larger machine"
        raise NoRoom(f"the model ({len(model.labels)} spins) does not fit on {target.name}", remedies)
