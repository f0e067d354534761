"""Check a hybrid run's options, and set up the machine that they name."""

from dataclasses import replace

from sat2ising.compiler.simplify.pseudo_boolean import lowered
from sat2ising.core.formula import Formula
from sat2ising.core.options import ANNEALERS, NOT_FOR_CALLS, CompileOptions, EmbedOptions, Options, flag
from sat2ising.core.ranges import Ranges
from sat2ising.core.strategy import CountForm, Strategy, strategy_for
from sat2ising.embedding.fit import ranges_of, reject_chain_options, with_ranges
from sat2ising.machines.device import Complete, Device
from sat2ising.samplers.driver import Driver
from sat2ising.solving.hybrid.machine import Compiler, Machine
from sat2ising.solving.hybrid.parts import CompleteMachine
from sat2ising.solving.hybrid.priced import PricedMachine, needs_prices
from sat2ising.solving.hybrid.walk import Walk
from sat2ising.solving.hybrid.whole import WholeMachine
from sat2ising.solving.pipeline import Source, reject_idle_options
from sat2ising.support.errors import OptionError
from sat2ising.support.monitor import Monitor


def check_options(source: Source, options: Options, strategy: Strategy, driver: Driver) -> Formula:
    """Raise if the input or an option does not suit a hybrid run, and otherwise return the formula for the loop."""
    if not isinstance(source, Formula):
        raise OptionError("--hybrid compiles a part for each call: give the formula, not a compiled model")
    reject_idle_options(source, options, embeds=bool(options.target or driver.device))
    for name, reason in NOT_FOR_CALLS.items():
        if name in options.given():
            raise OptionError(f"--hybrid takes no {flag(name.removesuffix('_solutions'))}: {reason}")
    if driver.is_paid and not options.max_calls:
        raise OptionError(f"each call to the sampler {options.sampler_name} is paid for: give --hybrid a --max-calls")
    if source.problem and not source.is_quadratic and strategy.relations.counts is CountForm.PRICED:
        return lowered(source.problem, keeps_soft_counts=True)
    return source


def strategy_of_parts(options: Options, target: Device | Complete | None, is_quadratic: bool) -> Strategy:
    """Return the strategy that compiles a call. A part is never presolved, since that would be solving it."""
    compiling, embedding = replace(options.only(CompileOptions), presolve=False), options.only(EmbedOptions)
    if not isinstance(target, Device):
        return strategy_for(compiling)
    return strategy_for(compiling, replace(embedding, embedder="route") if is_quadratic else embedding, target.family)


def machine_for(
    formula: Formula,
    walk: Walk,
    options: Options,
    strategy: Strategy,
    target: Device | Complete | None,
    driver: Driver,
    seed: int,
    monitor: Monitor,
) -> Machine:
    compiling = options.only(CompileOptions)
    if isinstance(target, Device):
        from sat2ising.solving.hybrid.chip import ChipMachine

        target = with_ranges(target, compiling, options.integer)
        compiler = Compiler(strategy, Ranges(target.h_range, target.j_range), seed, monitor)
        is_annealer = options.sampler in ANNEALERS or driver.device is not None
        return ChipMachine(formula, walk, compiler, target, options.only(EmbedOptions), is_annealer)
    compiler = Compiler(strategy, ranges_of(compiling, options.integer), seed, monitor)
    if not isinstance(target, Complete):
        return (PricedMachine if compiler.strategy.is_linear_in_weights and needs_prices(formula) else WholeMachine)(
            formula, walk, compiler
        )
    reject_chain_options(target, options.only(EmbedOptions))
    if options.no_fields and target.size < 2:
        raise OptionError(f"--no-fields takes the only spin of {target.name}")
    return CompleteMachine(formula, walk, compiler, target.size)
