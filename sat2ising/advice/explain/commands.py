"""Spell a piece of advice as a command on the model's file."""

import os
from typing import Any

from sat2ising.advice.rules import WITH_SWEEPS, Advice, Case, Rule, Scope
from sat2ising.core.options import ANNEALERS, FREE_SAMPLERS, NOT_FOR_CALLS, CompileOptions, as_arguments
from sat2ising.core.recipes import RECIPES
from sat2ising.formats.formulas.names import stem
from sat2ising.machines.controls import USUAL_TIME
from sat2ising.solving.choices import pinned
from sat2ising.support.shell import command_line

# The samplers that a command can run again at no cost.
_FREE = (*FREE_SAMPLERS, "rotor")
_MOST_READS = 1000


def spelt(rule: Rule, advice: Advice, case: Case, path: str) -> dict[str, Any]:
    """Return the advice as the JSON holds it, with its options both as keywords and as a command line."""
    reason, placed, sampling = advice.reason, case.model.placed, _sampling(case)
    options, verb = {**rule.changes, **advice.changes}, "solve"
    if rule.scope is Scope.COMPILING:
        options, verb = _compiling(case) | options, "solve" if sampling else "compile"
        if placed and options["target"] != placed.target:
            reason += f" For {placed.target} itself, give its properties file as the target."
        if sampling.get("sampler") in ANNEALERS:  # solve would otherwise choose another model
            options = dict(pinned({name: value for name, value in options.items() if value is not None}))
        options = options | {name: value for name, value in sampling.items() if name not in options}
    elif rule.scope is Scope.SAMPLING:
        reason += "" if sampling else " This command rehearses that on the rotors, which are a simulation."
        options = (sampling or {"sampler": "rotor"}) | options
    elif rule.scope is Scope.LOOP:
        reason += "" if sampling else " This command tries that with our own annealer."
        kept = {name: value for name, value in _compiling(case).items() if name not in (*NOT_FOR_CALLS, "copies")}
        options = kept | {"sampler": sampling.get("sampler")} | options
    options = {name: value for name, value in options.items() if value is not None}
    file = os.path.join(".", path) if path.startswith("-") else path
    words = ["sat2ising", verb, file, *as_arguments(options | ({"embedding": file} if "embedding" in options else {}))]
    if verb == "compile":
        words += ["-o", os.path.join(os.path.dirname(file), f"{stem(path)}.{rule.kind}.ising.json")]
    if placed and "embedding" in options:
        options["embedding"] = [{str(spin): chain for spin, chain in one.items()} for one in case.model.embeddings]
    return {"kind": rule.kind, "reason": reason, "command": command_line(words), "options": options}


def _sampling(case: Case) -> dict[str, Any]:
    """Return the options that sample as this run did, or none if that is not free or not known."""
    if case.samples.sampler not in _FREE:
        return {}
    reads = case.found["reads"] and min(case.found["reads"] // case.model.copies, _MOST_READS)
    sweeps = case.samples.sweeps if case.samples.sampler in WITH_SWEEPS else None
    options: dict[str, Any] = {"sampler": case.samples.sampler, "reads": reads, "sweeps": sweeps}
    if (controls := case.samples.controls) and controls.is_forward:
        is_usual = controls.is_linear != (case.model.options.optimize == "success")
        options["anneal"] = None if is_usual else "linear" if controls.is_linear else "tuned"
        if controls.microseconds != USUAL_TIME:
            options["params"] = {"annealing_time": controls.microseconds}
    return options


def _compiling(case: Case) -> dict[str, Any]:
    """Return the options that compile the model's formula as it was compiled, for the same kind of chip."""
    options = {name: value for name, value in vars(case.model.options).items() if name != "degree"}
    options = {name: value for name, value in options.items() if value != getattr(CompileOptions, name)}
    if placement := case.model.placed:
        is_ideal = placement.family and not os.path.isfile(placement.target)
        options["target"] = f"{placement.family}:{placement.shape[0]}" if is_ideal else placement.target
        is_usual = (placement.votes is None) != (placement.recipe in RECIPES and RECIPES[placement.recipe].has_biases)
        options["chains"] = None if is_usual else "equal" if placement.votes is None else "one-way"
        options["copies"] = "max" if case.model.copies > 1 else None
    return {"recompile": True} | options
