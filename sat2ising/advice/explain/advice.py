"""Advise what to try next after a batch of reads.

Each *rule* is a function that reads the findings, and returns a `Step`, or None if it does not apply. The two tuples at
the end list the rules, the most promising first.
"""

import os
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from sat2ising.advice.explain.findings import Findings
from sat2ising.advice.explain.text import chain_title
from sat2ising.answers.reads import Reads
from sat2ising.compiler.lower.scale import control_errors, gains_from_light, least_step
from sat2ising.compiler.reduce import reduce
from sat2ising.core.model import Model
from sat2ising.core.options import ANNEALERS, LIGHT, NOT_FOR_CALLS, CompileOptions, as_arguments
from sat2ising.core.recipes import RECIPES
from sat2ising.core.samples import Samples
from sat2ising.core.strategy import gains_from_success, strategy_for
from sat2ising.embedding.chains import default_strength
from sat2ising.formats.formulas.names import stem
from sat2ising.machines.controls import USUAL_TIME
from sat2ising.samplers.width import elimination_order
from sat2ising.solving.choices import pinned
from sat2ising.support.errors import counted
from sat2ising.support.monitor import Monitor, Silent
from sat2ising.support.shell import command_line
from sat2ising.support.text import percent

Changes = dict[str, Any]  # keywords of the API; None takes an option away

# The samplers that a command can run again at no cost, and those of them that take --sweeps.
_WITH_SWEEPS = ("collapsed", "neal", "sqa")
_FREE = (*_WITH_SWEEPS, "rotor", "tabu", "steepest", "random")
_MOST_ADVICE = 3
_MOST_READS = 1000
_GOOD_SHARE = 0.5  # if this share of the reads reach the best answer, nothing needs to change
_MOST_SPINS_FOR_EXACT = 2000
_LONGER = 10  # the factor by which a longer run multiplies the sweeps or the annealing time
_LONGEST_ANNEAL = 2000  # µs, on a D-Wave
_SHORTEST_TO_TUNE = 5  # µs
_MOST_LITERALS_TO_PRESOLVE = 50_000  # presolving so many takes about a second
_FEW_FEASIBLE = 0.2


class Step(NamedTuple):
    """One piece of advice: a `solve` or `compile` of the model's file with these options."""

    kind: str
    reason: str
    options: Changes
    verb: str = "solve"


@dataclass(frozen=True)
class _Case:
    """The reads that are being explained, with their findings and samples. Every rule takes one."""

    reads: Reads
    found: Findings
    samples: Samples

    @property
    def model(self) -> Model:
        return self.reads.model

    @property
    def is_for_machine(self) -> bool:
        """Return True if the reads come from a physical annealer, or from a sampler that stands in for one."""
        sampler = self.samples.sampler
        return sampler in ("rotor", "qpu") or (self.model.placement is not None and sampler != "collapsed")

    @property
    def has_solution(self) -> bool:
        return bool(self.found["nearest_falsified"] == 0)

    @cached_property
    def success(self) -> float:
        """Return the share of the reads that are solutions of the best cost."""
        return self.reads.share(self.reads.scoring(0, self.reads.best_mended.best[1]))

    @cached_property
    def is_settled(self) -> bool:
        """Return True if the best read is a solution, and no other can cost less."""
        falsified, cost = self.reads.best_mended.best
        return not falsified and cost <= self.model.bounds.floor

    def sampling(self) -> Changes:
        """Return the options that sample as this run did, or none if that is not free or not known."""
        if self.samples.sampler not in _FREE:
            return {}
        reads = self.found["reads"] and min(self.found["reads"] // self.model.copies, _MOST_READS)
        sweeps = self.samples.sweeps if self.samples.sampler in _WITH_SWEEPS else None
        options: Changes = {"sampler": self.samples.sampler, "reads": reads, "sweeps": sweeps}
        if (controls := self.samples.controls) and controls.is_forward:
            is_usual = controls.is_linear != (self.model.options.optimize == "success")
            options["anneal"] = None if is_usual else "linear" if controls.is_linear else "tuned"
            if controls.microseconds != USUAL_TIME:
                options["params"] = {"annealing_time": controls.microseconds}
        return options

    def compiling(self) -> Changes:
        """Return the options that compile the model's formula as it was compiled, for the same kind of chip."""
        options = {name: value for name, value in vars(self.model.options).items() if name != "degree"}
        options = {name: value for name, value in options.items() if value != getattr(CompileOptions, name)}
        if placement := self.model.placement:
            is_ideal = placement.family and not os.path.isfile(placement.target)
            options["target"] = f"{placement.family}:{placement.shape[0]}" if is_ideal else placement.target
            is_usual = (placement.votes is None) != (
                placement.recipe in RECIPES and RECIPES[placement.recipe].has_biases
            )
            options["chains"] = None if is_usual else "equal" if placement.votes is None else "one-way"
            options["copies"] = "max" if self.model.copies > 1 else None
        return {"recompile": True} | options

    def recompiled(self, kind: str, reason: str, **changes: Any) -> Step:
        """Return a step that compiles the formula again with these changes, and samples it too if that is free."""
        options, placement = self.compiling() | changes, self.model.placement
        if placement and options["target"] != placement.target:
            reason += f" For {placement.target} itself, give its properties file as the target."
        sampling = self.sampling()
        if sampling.get("sampler") in ANNEALERS:  # solve would otherwise choose another model
            options = dict(pinned({name: value for name, value in options.items() if value is not None}))
        return Step(kind, reason, options | sampling, "solve" if sampling else "compile")


def advice_for(reads: Reads, found: Findings, model_path: str) -> list[dict[str, Any]]:
    """Return the most promising steps first, each with its `kind`, `reason`, `command` and `options`."""
    if reads.samples is None or not len(reads.model.labels):
        return []
    case = _Case(reads, found, reads.samples)
    is_good = case.success >= _GOOD_SHARE and (case.is_settled or not _is_drowned(case))
    steps = [step for rule in (_AFTER_SUCCESS if is_good else _AFTER_FAILURE) if (step := rule(case))]
    return [_spelt(step, reads.model, model_path) for step in steps[:_MOST_ADVICE]]


def _spelt(step: Step, model: Model, path: str) -> dict[str, Any]:
    """Return a step as the JSON holds it, with its options both as keywords and as a command line."""
    options = {name: value for name, value in step.options.items() if value is not None}
    file = os.path.join(".", path) if path.startswith("-") else path
    words = [
        "sat2ising",
        step.verb,
        file,
        *as_arguments(options | ({"embedding": file} if "embedding" in options else {})),
    ]
    if step.verb == "compile":
        words += ["-o", os.path.join(os.path.dirname(file), f"{stem(path)}.{step.kind}.ising.json")]
    if "embedding" in options:
        assert model.placement
        options["embedding"] = [{str(spin): chain for spin, chain in one.items()} for one in model.placement.embeddings]
    return {"kind": step.kind, "reason": step.reason, "command": command_line(words), "options": options}


def _usual_chain_strength(model: Model) -> float | None:
    """Return about the strength that the model's chains get by default, if it can be told from the model."""
    placement = model.placement
    assert placement
    if model.options.integer or (placement.votes is not None and placement.recipe == "gap"):
        return None
    if placement.recipe in RECIPES:
        return None if model.formula.weighted else RECIPES[placement.recipe].chain
    return default_strength(model.ising.contracted(model.owners)) * placement.logical_scale / model.scale


def _chain_strength(case: _Case) -> Step | None:
    """Advise the default chain strength if one far from it did harm. Stronger chains break less, but gain nothing."""
    placement, breaks = case.model.placement, case.found["breaks"]
    if not placement or not placement.chain_strength or len(case.model.labels) == len(case.model.chains[0]):
        return None
    strength, usual = placement.chain_strength, _usual_chain_strength(case.model)
    if usual is None:
        return None
    same_chains: Changes = {"embedding": True, "copies": None}
    if placement.embedder in ("route", "minorminer"):
        same_chains["embedder"] = "route"
    compared = f"Their strength is {strength:.2g}, and the default is about {usual:.2g}."
    if strength < 0.75 * usual and breaks["share"] >= 0.2:
        reason = f"The chains are too weak: one or more break in {percent(breaks['share'])} of the reads. {compared}"
        return case.recompiled("stronger-chains", reason, **same_chains)
    if strength > 1.4 * usual and breaks["share"] < 0.3 and case.is_for_machine:
        reason = f"The chains seldom break, but are so strong that they freeze before the constraints tell. {compared}"
        return case.recompiled("weaker-chains", reason, **same_chains)
    return None


def _safe_hard_weight(case: _Case) -> Step | None:
    """Advise the default penalty for hard constraints if the user's lighter one makes it pay to break them."""
    weight, reads = case.model.options.hard_weight, case.reads
    if case.model.is_light and case.found["feasible"] < _FEW_FEASIBLE and not case.is_settled:
        reason = (
            f"{percent(1 - case.found['feasible'])} of the reads are infeasible, and light weights may make it pay to "
            "break a constraint. The default weight is safe, though an annealer then feels less of the objective."
        )
        return case.recompiled("safe-hard-weight", reason, hard_weight=None)
    if not isinstance(weight, int) or not case.model.formula.weighted or case.found["feasible"] >= _GOOD_SHARE:
        return None
    is_feasible = reads.falsified == 0
    paid = reads.costs.astype(float) + reads.falsified * float(weight * 10**case.model.formula.decimals)
    if is_feasible.any() and paid[~is_feasible].min() > paid[is_feasible].min():
        return None
    reason = (
        f"{percent(1 - case.found['feasible'])} of the reads are infeasible, and under --hard-weight {weight} "
        "no feasible read costs less than the best of those. The default weight is safe."
    )
    return case.recompiled("safe-hard-weight", reason, hard_weight=None)


def _is_drowned(case: _Case) -> bool:
    """Return True if the objective's steps are too small for an annealer, beside the penalties of the constraints."""
    model = case.model
    is_fine = not model.is_light and least_step(model) < 4 * control_errors(model)
    return model.formula.weighted and case.is_for_machine and is_fine


def _light_weights(case: _Case) -> Step | None:
    """Advise lighter penalties if the safe ones leave the objective too small for an annealer to resolve."""
    model, costs = case.model, case.found["costs"]
    is_spread = costs and costs["median"] != costs["best"]
    if not case.is_for_machine or not (is_spread or _is_drowned(case)) or not gains_from_light(model):
        return None
    reason = f"A step of the objective has an energy of only {least_step(model):.2g} beside the constraints"
    if is_spread:
        reason += f", and the feasible reads spread from {costs['best']} to {costs['worst']}"
    reason += ". Lighter penalties let an annealer feel the costs, but give up the certified gap"
    reason += ", and fewer reads may be feasible."
    plain = {"gadget": None, "encoding": None, "chains": None}
    return case.recompiled("light-weights", reason, hard_weight=LIGHT, optimize="success", **plain)


def _optimize_success(case: _Case) -> Step | None:
    """Advise `--optimize success` for an annealer's model that was compiled for the largest gap."""
    if not case.is_for_machine or not gains_from_success(case.model.options) or _is_drowned(case):
        return None
    if _light_weights(case):  # it includes this change
        return None
    reason = "This model has the largest gap, but an annealer finds solutions more often in one that is made for it."
    return case.recompiled("optimize-success", reason, optimize="success")


def _gadgets(case: _Case) -> Step | None:
    """Advise the default encoding in place of a baseline."""
    encoding = case.model.options.encoding
    if encoding == "gadgets":
        return None
    reason = f"The encoding {encoding} is a baseline for comparisons, and the default usually does better."
    return case.recompiled(
        "default-encoding", reason, encoding=None, optimize="success" if case.is_for_machine else None
    )


def _other_embedding(case: _Case) -> Step | None:
    """Advise another embedding if one chain keeps breaking, and most failures are at a broken chain."""
    placement, chains, breaks = case.model.placement, case.found["chains"], case.found["breaks"]
    if not placement or not chains or chains[0]["share"] < 0.3 or _chain_strength(case) or _is_drowned(case):
        return None
    if (breaks["failures_at_broken_chains"] or 0) < 0.5:
        return None
    reason = (
        f"The chain of {chain_title(chains[0])} breaks in {percent(chains[0]['share'])} of the reads, and most "
        "failures are at a broken chain. Stronger chains tend to freeze too early, but success differs widely "
        "between embeddings."
    )
    embedder = placement.embedder if placement.embedder in ("route", "minorminer") else None
    return case.recompiled("other-embedding", reason, embedder=embedder, seed=placement.seed + 1)


def _presolve(case: _Case) -> Step | None:
    """Advise presolve where it removes most of the formula, or where the short clauses that it works from fail."""
    formula, options = case.model.formula, case.model.options
    failing = [one for one in case.found["constraints"] if one["weight"] is None]
    if options.presolve or formula.weighted or formula.problem or not failing or not (formula.widths == 1).any():
        return None
    # `--optimize success` has applied unit propagation already.
    if len(formula.literals) <= _MOST_LITERALS_TO_PRESOLVE and options.optimize != "success":
        left = reduce(formula, strategy_for(replace(options, presolve=True)).simplification, Silent()).formula
        if (removed := 1 - len(left.literals) / len(formula.literals)) >= 0.5:
            return case.recompiled("presolve", f"Presolve removes {percent(removed)} of this formula.", presolve=True)
    shares = np.array([one["share"] for one in failing])
    short = shares[formula.widths[[one["number"] - 1 for one in failing]] <= 2].sum() / shares.sum()
    if short < 0.3:
        return None
    reason = f"{percent(short)} of the failures are in clauses of one or two literals, which presolve often removes."
    return case.recompiled("presolve", reason, presolve=True)


def _exact(case: _Case) -> Step | None:
    """Advise the exact sampler if the answer is in doubt, and the model's ground state can be found and decides it."""
    model = case.model
    has_own_weight = model.formula.weighted and isinstance(model.options.hard_weight, int)
    is_safe = model.is_exact and not model.is_light and not has_own_weight
    if case.is_settled or not is_safe or len(model.chains[0]) > _MOST_SPINS_FOR_EXACT:
        return None
    is_lost_in_rounding = model.unit_energy <= 2 * model.ising.rounding()
    if is_lost_in_rounding or elimination_order(model.ising.contracted(model.owners), Monitor()) is None:
        return None
    doubt = "The best cost is not proved optimal" if case.has_solution else "There may be no solution at all"
    return Step("exact", f"{doubt}. The model is small enough for the exact sampler to decide.", {"sampler": "exact"})


def _is_stuck(case: _Case) -> bool:
    """Return True if no read is a solution, though many come equally near to one."""
    reads = case.reads
    return not case.has_solution and reads.share(reads.falsified == reads.best_mended.best[0]) >= 0.8


def _maxsat(case: _Case) -> Step | None:
    """Advise `--maxsat` if the reads suggest that a SAT formula has no solution."""
    if case.model.formula.weighted or not _is_stuck(case) or case.is_for_machine:
        return None
    failing = counted(case.found["nearest_falsified"], "constraint")
    reason = (
        f"Most reads end with just {failing} broken, and none does better, so there may be no solution. "
        "--maxsat then searches for the assignment that breaks the fewest, and prints the best that it finds."
    )
    step = case.recompiled("maxsat", reason, maxsat=True, hard_weight=None)
    if sweeps := step.options.get("sweeps"):  # soft constraints need more helper variables, so the search is harder
        step.options["sweeps"] = _LONGER * sweeps
    return step


def _tuned(case: _Case) -> Step | None:
    """Advise a tuned anneal after a linear one that was long enough for another schedule to matter."""
    controls, model = case.samples.controls, case.model
    if not controls or not controls.is_linear or controls.microseconds < _SHORTEST_TO_TUNE or _is_drowned(case):
        return None
    if not model.placement or not model.placement.family or model.options.optimize != "success":
        return None
    reason = "This anneal was linear. A tuned one spends the same time where the model freezes, and usually ends lower."
    sampling = case.sampling()
    if not sampling:
        reason += " This command rehearses that on the rotors, which are a simulation."
    return Step("tuned-anneal", reason, sampling | {"sampler": "rotor", "anneal": None})


def _longer(case: _Case) -> Step | None:
    """Advise a slower anneal or, for a sampler whose speed we cannot set, a comparison with the default sampler."""
    sampler, sweeps = case.samples.sampler, case.samples.sweeps
    if _is_drowned(case) or (_is_stuck(case) and not case.is_for_machine):
        return None
    goal = "the best cost" if case.has_solution and case.model.formula.weighted else "a solution"
    reached = f"Only {percent(case.success)} of the reads reach {goal}" if case.success else f"No read reaches {goal}"
    reason = f"{reached}, and a slower anneal usually ends lower."
    if sampler in _WITH_SWEEPS and sweeps:
        return Step("longer", reason, case.sampling() | {"sweeps": _LONGER * sweeps})
    if sampler == "rotor":
        taken = case.samples.controls.microseconds if case.samples.controls else USUAL_TIME
        if taken >= _LONGEST_ANNEAL:
            return None
        reason += f" This one took {taken:g} µs." if case.samples.controls else ""
        longer = round(min(_LONGER * max(taken, USUAL_TIME), _LONGEST_ANNEAL))
        return Step("longer", reason, case.sampling() | {"params": {"annealing_time": longer}})
    if case.is_settled:
        return None
    reason = "Our own annealer shows whether this model holds a better answer than the sampler found."
    return Step("default-sampler", reason, {"timeout": 10})


def _hybrid(case: _Case) -> Step | None:
    """Advise repeated calls where single reads stay far from a solution, or cannot resolve the objective."""
    model, found = case.model, case.found
    if _is_drowned(case) and not case.is_settled:
        reason = (
            f"A step of the objective has an energy of only {least_step(model):.2g}, beside control errors of "
            f"{control_errors(model):.2g}. Repeated calls on parts of the problem need no such precision."
        )
    elif found["nearest_falsified"] > 1 and not _is_stuck(case):
        reason = (
            f"Even the best read breaks {found['nearest_falsified']} constraints, so more reads are unlikely to "
            "succeed. Repeated calls go on from the best so far, and weigh the constraints that keep failing."
        )
    else:
        return None
    kept = {name: value for name, value in case.compiling().items() if name not in (*NOT_FOR_CALLS, "copies")}
    sampler = case.sampling().get("sampler")
    if sampler is None:
        reason += " This command tries that with our own annealer."
    return Step("hybrid", reason, kept | {"hybrid": True, "sampler": sampler, "timeout": 60})


def _all_solutions(case: _Case) -> Step | None:
    """Advise `--all` after the default sampler has solved a SAT formula."""
    if case.samples.sampler != "collapsed" or not case.is_settled or case.model.formula.weighted:
        return None
    found = counted(len(case.found["solutions"]), "distinct solution")
    reason = f"The reads hold {found}. If you want others, --all makes the default sampler vary them."
    return Step("all-solutions", reason, {"all_solutions": True, "reads": case.sampling()["reads"]})


_Rule = Callable[[_Case], Step | None]
_AFTER_SUCCESS: tuple[_Rule, ...] = (_exact, _all_solutions)
_AFTER_FAILURE: tuple[_Rule, ...] = (
    *(_chain_strength, _safe_hard_weight, _light_weights, _gadgets, _optimize_success, _presolve),
    *(_other_embedding, _hybrid, _longer, _tuned, _exact, _maxsat),
)
