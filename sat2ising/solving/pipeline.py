"""The stages in order: simplify, cover and lower; embed and certify; sample, decode and verify."""

from collections.abc import Callable
from contextlib import ExitStack, closing
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from sat2ising.answers.tally import Tally
from sat2ising.compiler.lower.compiler import compiled
from sat2ising.compiler.lower.scale import warn_if_gap_is_lost, warn_if_unresolved
from sat2ising.compiler.lower.whole import NotWhole, with_remedy
from sat2ising.core.formula import Formula
from sat2ising.core.ising import Embedding
from sat2ising.core.model import Model
from sat2ising.core.options import MACHINE_OPTIONS, CompileOptions, EmbedOptions, Options, SampleOptions, flag, names_of
from sat2ising.core.strategy import strategy_for
from sat2ising.support.errors import NoRoom, OptionError
from sat2ising.support.monitor import Monitor, Silent

if TYPE_CHECKING:
    from sat2ising.machines.device import Complete, Device
    from sat2ising.samplers.driver import Driver

Source = Formula | Model


def seed_for(source: Source, options: Options) -> int:
    """Return the seed that the user gave, or else the seed of a compiled model, or else 0."""
    if options.seed is not None:
        return int(options.seed)
    return source.seed if isinstance(source, Model) else 0


def build(
    source: Source, options: Options, monitor: Monitor, device: "Device | None" = None, has_errors: bool = True
) -> Model:
    """Compile a source that is not yet a model, and fit the model to the target, or else to a sampler's `device`."""
    try:
        return _build(source, options, monitor, device, has_errors)
    except NotWhole as refusal:
        monitor.show_progress("looking for options that give an exact model in whole numbers")

        def build_with(**changes: Any) -> Model:
            silent = Silent(monitor.remaining() if monitor.is_timed else None)
            return _build(source, replace(options, **changes), silent, device, has_errors)

        raise with_remedy(refusal, build_with, options.embedder == "native" or options.chains == "one-way") from None


def _build(
    source: Source,
    options: Options,
    monitor: Monitor,
    device: "Device | None",
    has_errors: bool,
) -> Model:
    reject_idle_options(source, options, embeds=bool(options.target or device))
    if options.hybrid:
        raise OptionError("--hybrid makes a model for each call, so it is for solve alone")
    seed, formula = seed_for(source, options), source.formula if isinstance(source, Model) else source
    compiling = options.only(CompileOptions)
    if isinstance(source, Model):
        asked = {name: value for name, value in options.given().items() if name in MACHINE_OPTIONS}
        compiling = Options(**vars(source.options) | asked).only(CompileOptions)
    is_embedded = isinstance(source, Model) and source.embedding is not None
    needs_target = bool(options.target or (device and not is_embedded))
    target, chip = None, None
    given: list[Embedding] = []
    if needs_target:
        with monitor.stage("embed"):
            target, chip, given = _target_and_chains(formula, options, device)
    embedding = options.only(EmbedOptions)
    strategy = strategy_for(compiling, embedding if chip else None, chip.family if chip else None, formula.is_quadratic)

    if isinstance(source, Formula):
        with monitor.stage("compile"):
            model, reduced = compiled(source, strategy, seed, monitor)
        if not strategy.native.is_tried:
            warn_if_unresolved(model, monitor, has_errors)
    else:
        model, reduced = replace(source, strategy=strategy), None
    unembedded = model
    if needs_target or options.integer or options.no_fields:
        with monitor.stage("embed" if needs_target else "compile"):
            from sat2ising.embedding.fit import fit_model, with_ranges

            try:
                model = fit_model(model, reduced, target, embedding, given, seed, monitor)
            except NoRoom as refusal:
                from sat2ising.embedding.room import with_what_takes_the_room

                left = reduced.formula if reduced else model.formula
                raise with_what_takes_the_room(refusal, model, left, on_chip=chip is not None) from None
            if model.placed and model.placed.proof and chip:
                from sat2ising.solving.checking import certified

                model = certified(model, with_ranges(chip, compiling, compiling.integer), monitor)
    if isinstance(source, Formula) and strategy.native.is_tried and model.certified_gap is None:
        # A certified model has a scale of its own, and is judged by its gap.
        warn_if_unresolved(unembedded, monitor, has_errors)
    if has_errors:
        warn_if_gap_is_lost(model, monitor)
    return model


def _target_and_chains(
    formula: Formula, options: Options, device: "Device | None"
) -> tuple["Device | Complete | None", "Device | None", list[Embedding]]:
    """Return the target, the same again if it is a chip that needs chains, and any chains that the user gave."""
    from sat2ising.formats.models.embeddings import read_embeddings
    from sat2ising.machines.device import Device
    from sat2ising.machines.targets import load_device

    target = load_device(options.target) if options.target else device
    if not isinstance(target, Device):
        return target, None, []
    return target, target, [] if options.embedding in (None, "") else read_embeddings(options.embedding, formula)


def solve(
    source: Source,
    options: Options,
    monitor: Monitor,
    improved: Callable[[Tally], None] = lambda _: None,
    always_sample: bool = False,
    kept_back: Callable[[Tally], float] = lambda _: 0.0,
) -> Tally:
    """Compile, embed, sample and decode one model, and return the run's tally: its best answer and its counts.

    `improved` is called with the tally after each better answer. Unless `always_sample` is True, a formula that
    compiling has decided is not sampled. `kept_back` is called before each batch of reads, and may add to the
    tally. It returns the seconds of the time limit that are kept for later runs.
    """
    with monitor.stage("prepare"):
        from sat2ising.samplers.run import open_driver, sample_batches

        driver = open_driver(options.only(SampleOptions))
    with closing(driver):
        check_sampler(driver, options)
        with monitor.aiming_at(0.5):  # the other half is for sampling
            tally = Tally.of(_built_for(driver, source, options, monitor))
        if tally.decided and not always_sample:
            monitor.hold_answer()
            return tally
        with monitor.polling(), ExitStack() as shortened:
            shortened.enter_context(monitor.keeping_back(kept_back(tally)))
            for samples in sample_batches(driver, tally.model, seed_for(source, options), monitor, always_sample):
                monitor.hold_answer()
                tally.calls += bool(len(tally.model.labels))
                with monitor.stage("decode"):
                    if tally.add(samples):
                        improved(tally)
                if options.successes:
                    if tally.has_succeeded(options.successes, samples):
                        break
                    continue
                shortened.close()
                if not (options.all_solutions and options.timeout and tally.solutions):  # else it looks for more
                    shortened.enter_context(monitor.keeping_back(0.0 if tally.decided else kept_back(tally)))
                    if tally.decided:
                        break
            if options.all_solutions and driver.finds_ground and tally.solutions and not options.noise:
                from sat2ising.samplers.listing import list_solutions

                with monitor.stage("sample"):
                    if tally.add_listing(list_solutions(tally.formula, monitor)):
                        improved(tally)
    return tally


def _built_for(driver: "Driver", source: Source, options: Options, monitor: Monitor) -> Model:
    """Return the model to sample. It is embedded on a sampler's fixed graph, unless it lies on that graph already."""
    if driver.device and not driver.refuses_targets and options.only(EmbedOptions) == EmbedOptions():
        model = build(source, options, monitor)
        if driver.accepts(model):
            return model
    return build(source, options, monitor, driver.device, not options.is_classical)


def check_sampler(driver: "Driver", options: Options) -> None:
    if driver.refuses_targets and options.target:
        raise OptionError(f"the sampler {options.sampler_name} brings its own chip: leave out --target")
    if options.degree and not driver.takes_polynomials:
        raise OptionError("--degree is for --sampler command, with --param format=pubo or pauli")


def reject_idle_options(source: Source, options: Options, embeds: bool) -> None:
    """Raise if an option was given that would silently do nothing. `embeds` says if the model goes on a machine."""
    if (source.formula if isinstance(source, Model) else source).is_quadratic:
        options.check_for_quadratic()
    rescales = embeds or options.integer or options.no_fields
    for name in options.given():
        is_for_formulas = name in ("maxsat", *names_of(CompileOptions))
        if name in MACHINE_OPTIONS:
            is_for_formulas = name.endswith("_range") and not rescales
        if is_for_formulas and isinstance(source, Model):
            raise OptionError(f"{flag(name)} applies to a formula, but the input is a compiled model; add --recompile")
        if name in names_of(EmbedOptions) and name != "target" and not embeds:
            raise OptionError(f"{flag(name)} needs --target")
