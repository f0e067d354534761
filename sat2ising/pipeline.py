"""The stages in order: normalize, presolve, encode and scale; embed; sample, decode and verify."""

from collections.abc import Callable
from contextlib import closing
from dataclasses import replace
from fractions import Fraction
from typing import TYPE_CHECKING

import numpy as np

from sat2ising.decoding import Tally
from sat2ising.errors import OptionError
from sat2ising.formula import Formula
from sat2ising.gadgets.choose import encode
from sat2ising.hard_weights import weigh_hard_clauses
from sat2ising.model import Bounds, Model
from sat2ising.monitor import Monitor
from sat2ising.normalize import normalize
from sat2ising.options import COMPILE_OPTIONS, UNIT_RANGE, Options, flag
from sat2ising.presolve import presolve
from sat2ising.presolve.gates import merge_gates
from sat2ising.scale import Ranges, scaled, warn_if_unresolved

if TYPE_CHECKING:
    from sat2ising.hardware.device import Device


def compile_formula(source: Formula, options: Options, monitor: Monitor) -> Model:
    with monitor.stage("compile"):
        formula, undo = normalize(source), Formula.from_clauses([])
        refuted = "an empty clause" if _has_empty_hard_clause(formula) else None
        if options.presolve:
            formula, undo = presolve(formula, monitor)
            refuted = refuted or ("a presolve conflict" if _has_empty_hard_clause(formula) else None)
        variables, formula, bounds, offset = formula.variables, formula.compacted(), Bounds(), 0
        if formula.weighted:
            formula, bounds = weigh_hard_clauses(formula, options.hard_weight, monitor)
        elif options.hard_weight:
            monitor.warn("--hard-weight has no effect: the formula is not weighted")
        if options.presolve:
            formula, offset = merge_gates(formula)
        ranges = Ranges(options.h_range or UNIT_RANGE, options.j_range or UNIT_RANGE)
        terms = encode(formula, offset, options, ranges, monitor)
        if source.decimals:
            terms = terms.times(Fraction(1, 10**source.decimals))
        ising, scale = scaled(terms, ranges)
        labels = np.append(variables, source.num_variables + 1 + np.arange(len(ising) - len(variables)))
        recorded = {name: getattr(options, name) for name in COMPILE_OPTIONS}
        bounds, seed = replace(bounds, refuted=refuted), int(options.seed or 0)
        model = Model(labels, ising, scale, terms.denominator, source, undo, bounds, recorded, seed)
    if source.weighted and len(labels):
        warn_if_unresolved(ising, model.lightest_energy, monitor)
    return model


def _has_empty_hard_clause(formula: Formula) -> bool:
    return bool((formula.hard & (formula.widths == 0)).any())


def build(
    source: Formula | Model,
    options: Options,
    monitor: Monitor,
    patience: float = 1,
    device: "Device | None" = None,
) -> Model:
    """Compile, unless that is done, and embed if there is a target, aiming at `patience` of the time left."""
    _reject_idle_options(source, options, embeds=bool(options.target or device))
    model = source if isinstance(source, Model) else compile_formula(source, options, monitor)
    if not options.target and (not device or model.embedding is not None):
        return model
    from sat2ising.hardware.device import load_device
    from sat2ising.hardware.embed import embed_model

    with monitor.stage("embed"):
        return embed_model(model, device or load_device(str(options.target)), options, monitor, patience)


def _reject_idle_options(source: Formula | Model, options: Options, embeds: bool) -> None:
    """An option that would silently do nothing is a mistake."""
    given = {name for name in vars(options) if getattr(options, name) != getattr(Options, name, None)}
    for name in ("maxsat", *COMPILE_OPTIONS):
        if name in given and isinstance(source, Model) and not (embeds and name.endswith("_range")):
            raise OptionError(f"{flag(name)} applies to a formula, but the input is a compiled model")
    for name in ("embedder", "embedding", "chain_strength"):
        if name in given and not embeds:
            raise OptionError(f"{flag(name)} needs --target")


def solve(
    source: Formula | Model,
    options: Options,
    monitor: Monitor,
    improved: Callable[[Tally], None] = lambda _: None,
    always_sample: bool = False,
) -> Tally:
    """Every stage. `improved` hears of each better answer."""
    from sat2ising.samplers.run import open_driver, sample_batches

    with closing(open_driver(options)) as driver:
        tally = Tally(build(source, options, monitor, patience=0.5, device=driver.device))
        if tally.decided and not always_sample:
            monitor.hold_answer()
            return tally
        with monitor.polling():
            for samples in sample_batches(driver, tally.model, options, monitor, always_sample):
                monitor.hold_answer()
                with monitor.stage("decode"):
                    if tally.add(samples):
                        improved(tally)
                if tally.decided and not (options.all_solutions and options.timeout and tally.solutions):
                    break
    return tally
