"""The one table of advice. A failed `solve` prints the first row that applies, `explain` all, and `plan` tries them.

A row has a function that says why it applies to a case, if it does, and the options that it changes. The rows are in
the order of their promise, and change the options to those that `solving/choices.py` gives a plain `solve`.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from enum import Enum, auto
from functools import cached_property
from typing import NamedTuple

import numpy as np

from sat2ising.advice.findings import Findings, chain_title, findings
from sat2ising.answers.reads import Reads
from sat2ising.compiler.lower.scale import control_errors, gains_from_light, is_lost_in_noise, least_step
from sat2ising.compiler.reduce import reduce
from sat2ising.core.model import Model
from sat2ising.core.options import ANNEALERS, Options
from sat2ising.core.recipes import RECIPES
from sat2ising.core.samples import Samples
from sat2ising.core.strategy import gains_from_success, strategy_for
from sat2ising.embedding.chains import default_strength
from sat2ising.machines.controls import USUAL_TIME
from sat2ising.samplers.width import elimination_order
from sat2ising.solving.choices import FOR_SUCCESS, PLAIN_LOOP, WITH_LIGHT_WEIGHTS, Changes, loops_for
from sat2ising.support.errors import counted
from sat2ising.support.monitor import Monitor, Silent
from sat2ising.support.text import percent

WITH_SWEEPS = ("collapsed", "neal", "sqa")
_GOOD_SHARE = 0.5  # if this share of the reads reach the best answer, nothing needs to change
_MOST_SPINS_FOR_EXACT = 2000
_LONGER = 10  # the factor by which a longer run multiplies the sweeps or the annealing time
_LONGEST_ANNEAL = 2000  # µs, on a D-Wave
_SHORTEST_TO_TUNE = 5  # µs
_MOST_LITERALS_TO_PRESOLVE = 50_000  # presolving so many takes about a second
_FEW_FEASIBLE = 0.2
_NONE: Changes = {}


class Scope(Enum):
    """What a row's changes apply to. All else stays as it was."""

    COMPILING = auto()
    SAMPLING = auto()
    LOOP = auto()  # the formula goes to `--hybrid`
    ALONE = auto()  # the model is solved with these options and no others


class Advice(NamedTuple):
    reason: str
    changes: Changes = _NONE  # those that depend on the case; None takes an option away


class Rule(NamedTuple):
    kind: str
    why: Callable[["Case"], Advice | None]
    scope: Scope
    changes: Changes = _NONE


@dataclass(frozen=True)
class Case:
    """A batch of reads that is to be improved on."""

    reads: Reads
    samples: Samples

    @cached_property
    def found(self) -> Findings:
        return findings(self.reads)

    @property
    def model(self) -> Model:
        return self.reads.model

    @property
    def is_for_machine(self) -> bool:
        """Return True if the reads come from a physical annealer, or from a sampler that stands in for one."""
        sampler = self.samples.sampler
        return sampler in ANNEALERS or (self.model.placed is not None and sampler != "collapsed")

    @property
    def falsified(self) -> int:
        return self.reads.best_mended.best[0]

    @cached_property
    def success(self) -> float:
        """Return the share of the reads that are solutions of the best cost."""
        return self.reads.share(self.reads.scoring(0, self.reads.best_mended.best[1]))

    @cached_property
    def is_settled(self) -> bool:
        """Return True if the best read is a solution, and no other can cost less."""
        falsified, cost = self.reads.best_mended.best
        return not falsified and cost <= self.model.decoder.bounds.floor

    @property
    def is_drowned(self) -> bool:
        """Return True if the objective's steps are too small for an annealer, beside the constraints' penalties."""
        return self.model.formula.weighted and self.is_for_machine and is_lost_in_noise(self.model)

    @property
    def is_stuck(self) -> bool:
        """Return True if no read is a solution, though many come equally near to one."""
        return bool(self.falsified) and self.reads.share(self.reads.falsified == self.falsified) >= 0.8


def advice_for(case: Case) -> Iterator[tuple[Rule, Advice]]:
    """Yield each row that applies, with what it says of this case."""
    is_good = case.success >= _GOOD_SHARE and (case.is_settled or not case.is_drowned)
    for rule in (_AFTER_SUCCESS if is_good else RULES) if len(case.model.labels) else ():
        if advice := rule.why(case):
            yield rule, advice


def changes_of(kind: str) -> Changes:
    return next(rule.changes for rule in RULES if rule.kind == kind)


def _chains_beside_usual(case: Case) -> tuple[float, Advice]:
    """Return the chain strength as a share of the default, or 1 if that is unknown, and advice to use the default."""
    model, placed = case.model, case.model.placed
    if not placed or not placed.chain_strength or len(placed.labels) == len(placed.chains[0]) or model.options.integer:
        return 1, Advice("")
    if placed.recipe and (model.formula.weighted or (placed.votes is not None and placed.recipe == "gap")):
        return 1, Advice("")
    if placed.recipe in RECIPES:
        usual = RECIPES[placed.recipe].chain
    else:
        usual = default_strength(placed.terms.contracted(placed.owners)) * placed.logical_scale / placed.scale
    compared = f"Their strength is {placed.chain_strength:.2g}, and the default is about {usual:.2g}."
    return placed.chain_strength / usual, Advice(compared, {} if placed.recipe else {"embedder": "route"})


def _weak_chains(case: Case) -> Advice | None:
    ratio, advice = _chains_beside_usual(case)
    if ratio >= 0.75 or (share := case.found["breaks"]["share"]) < 0.2:
        return None
    reason = f"The chains are too weak: one or more break in {percent(share)} of the reads."
    return advice._replace(reason=f"{reason} {advice.reason}")


def _strong_chains(case: Case) -> Advice | None:
    ratio, advice = _chains_beside_usual(case)
    if ratio <= 1.4 or not case.is_for_machine or case.found["breaks"]["share"] >= 0.3:
        return None
    reason = "The chains seldom break, but are so strong that they freeze before the constraints tell."
    return advice._replace(reason=f"{reason} {advice.reason}")


def _safe_hard_weight(case: Case) -> Advice | None:
    """Advise the default penalty for hard constraints if the user's lighter one makes it pay to break them."""
    weight, reads = case.model.options.hard_weight, case.reads
    if case.model.is_light and case.found["feasible"] < _FEW_FEASIBLE and not case.is_settled:
        reason = (
            f"{percent(1 - case.found['feasible'])} of the reads are infeasible, and light weights may make it pay to "
            "break a constraint. The default weight is safe, though an annealer then feels less of the objective."
        )
        return Advice(reason, FOR_SUCCESS)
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
    return Advice(reason)


def _light_weights(case: Case) -> Advice | None:
    """Advise lighter penalties if the safe ones leave the objective too small for an annealer to resolve."""
    if not case.is_for_machine or not gains_from_light(case.model):
        return None
    model, costs = case.model, case.found["costs"]
    is_spread = costs and costs["median"] != costs["best"]
    if not (is_spread or case.is_drowned):
        return None
    reason = f"A step of the objective has an energy of only {least_step(model):.2g} beside the constraints"
    if is_spread:
        reason += f", and the feasible reads spread from {costs['best']} to {costs['worst']}"
    reason += ". Lighter penalties let an annealer feel the costs, but give up the certified gap"
    reason += ", and fewer reads may be feasible."
    return Advice(reason, {**FOR_SUCCESS, "gadget": None, "encoding": None, "chains": None})


def _optimize_success(case: Case) -> Advice | None:
    """Advise `--optimize success` for an annealer's model that was compiled for the largest gap."""
    if not case.is_for_machine or not gains_from_success(case.model.options) or case.is_drowned:
        return None
    if _light_weights(case):  # it includes this change
        return None
    if case.model.formula.is_quadratic:
        return Advice("With --optimize success, the anneal spends its time where this model freezes.")
    reason = "This model has the largest gap, but an annealer finds solutions more often in one that is made for it."
    return Advice(reason)


def _gadgets(case: Case) -> Advice | None:
    """Advise the default encoding in place of a baseline."""
    encoding = case.model.options.encoding
    if encoding == "gadgets":
        return None
    reason = f"The encoding {encoding} is a baseline for comparisons, and the default usually does better."
    return Advice(reason, FOR_SUCCESS if case.is_for_machine else {})


def _other_embedding(case: Case) -> Advice | None:
    """Advise another embedding if one chain keeps breaking, and most failures are at a broken chain."""
    placement = case.model.placed
    if not placement or _weak_chains(case) or _strong_chains(case) or case.is_drowned:
        return None
    chains = case.found["chains"]
    if not chains or chains[0]["share"] < 0.3 or (case.found["breaks"]["failures_at_broken_chains"] or 0) < 0.5:
        return None
    reason = (
        f"The chain of {chain_title(chains[0])} breaks in {percent(chains[0]['share'])} of the reads, and most "
        "failures are at a broken chain. Stronger chains tend to freeze too early, but success differs widely "
        "between embeddings."
    )
    embedder = placement.embedder if placement.embedder in ("route", "minorminer") else None
    return Advice(reason, {"embedder": embedder, "seed": placement.seed + 1})


def _presolve(case: Case) -> Advice | None:
    """Advise presolve where it removes most of the formula, or where the short clauses that it works from fail."""
    formula, options = case.model.formula, case.model.options
    if options.presolve or formula.weighted or formula.problem or not (formula.widths == 1).any():
        return None
    if not (failing := case.found["constraints"]):
        return None
    # `--optimize success` has applied unit propagation already.
    if len(formula.literals) <= _MOST_LITERALS_TO_PRESOLVE and options.optimize != "success":
        left = reduce(formula, strategy_for(replace(options, presolve=True)).simplification, Silent()).formula
        if (removed := 1 - len(left.literals) / len(formula.literals)) >= 0.5:
            return Advice(f"Presolve removes {percent(removed)} of this formula.")
    shares = np.array([one["share"] for one in failing])
    short = shares[formula.widths[[one["number"] - 1 for one in failing]] <= 2].sum() / shares.sum()
    if short < 0.3:
        return None
    reason = f"{percent(short)} of the failures are in clauses of one or two literals, which presolve often removes."
    return Advice(reason)


def _exact(case: Case) -> Advice | None:
    """Advise the exact sampler if the answer is in doubt, and the model's ground state can be found and decides it."""
    model = case.model
    has_own_weight = model.formula.weighted and isinstance(model.options.hard_weight, int)
    is_safe = model.ising.is_exact and not model.is_light and not has_own_weight
    if case.is_settled or not is_safe or len(model.ising.chains[0]) > _MOST_SPINS_FOR_EXACT:
        return None
    is_lost_in_rounding = model.unit_energy <= 2 * model.terms.rounding() and not model.formula.is_quadratic
    if is_lost_in_rounding or elimination_order(model.terms.contracted(model.ising.owners), Monitor()) is None:
        return None
    doubt = "The best cost is not proved optimal" if not case.falsified else "There may be no solution at all"
    return Advice(f"{doubt}. The model is small enough for the exact sampler to decide.")


def _maxsat(case: Case) -> Advice | None:
    """Advise `--maxsat` if the reads suggest that a SAT formula has no solution."""
    if case.model.formula.weighted or not case.is_stuck or case.is_for_machine:
        return None
    failing = counted(case.falsified, "constraint")
    reason = (
        f"Most reads end with just {failing} broken, and none does better, so there may be no solution. "
        "--maxsat then searches for the assignment that breaks the fewest, and prints the best that it finds."
    )
    # Soft constraints need more helper variables, so the search is harder.
    sweeps = case.samples.sweeps if case.samples.sampler in WITH_SWEEPS else None
    return Advice(reason, {"sweeps": sweeps and _LONGER * sweeps})


def _tuned(case: Case) -> Advice | None:
    """Advise a tuned anneal after a linear one that was long enough for another schedule to matter."""
    controls, model = case.samples.controls, case.model
    if not controls or not controls.is_linear or controls.microseconds < _SHORTEST_TO_TUNE or case.is_drowned:
        return None
    if not model.placed or not model.placed.family or model.options.optimize != "success":
        return None
    return Advice("This anneal was linear. A tuned one spends its time where the model freezes, and ends lower.")


def _longer(case: Case) -> Advice | None:
    """Advise a slower anneal, if the sampler's speed can be set."""
    sampler, sweeps = case.samples.sampler, case.samples.sweeps
    if case.is_drowned or (case.is_stuck and not case.is_for_machine):
        return None
    goal = "the best cost" if not case.falsified and case.model.formula.weighted else "a solution"
    reached = f"Only {percent(case.success)} of the reads reach {goal}" if case.success else f"No read reaches {goal}"
    reason = f"{reached}, and a slower anneal usually ends lower."
    if sampler in WITH_SWEEPS and sweeps:
        return Advice(reason, {"sweeps": _LONGER * sweeps})
    if sampler == "rotor":
        taken = case.samples.controls.microseconds if case.samples.controls else USUAL_TIME
        if taken >= _LONGEST_ANNEAL:
            return None
        reason += f" This one took {taken:g} µs." if case.samples.controls else ""
        longer = round(min(_LONGER * max(taken, USUAL_TIME), _LONGEST_ANNEAL))
        return Advice(reason, {"params": {"annealing_time": longer}})
    return None


def _default_sampler(case: Case) -> Advice | None:
    """Advise a comparison with the default sampler, after one whose speed we cannot set."""
    is_hopeless = case.is_drowned or (case.is_stuck and not case.is_for_machine)
    if is_hopeless or case.is_settled or case.samples.sampler in (*WITH_SWEEPS, "rotor"):
        return None
    return Advice("Our own annealer shows whether this model holds a better answer than the sampler found.")


def _hybrid(case: Case) -> Advice | None:
    """Advise repeated calls where single reads stay far from a solution, or cannot resolve the objective."""
    model = case.model
    if case.is_drowned and not case.is_settled:
        reason = (
            f"A step of the objective has an energy of only {least_step(model):.2g}, beside control errors of "
            f"{control_errors(model):.2g}. Repeated calls on parts of the problem need no such precision."
        )
    elif case.falsified > 1 and not case.is_stuck:
        reason = (
            f"Even the best read breaks {case.falsified} constraints, so more reads are unlikely to "
            "succeed. Repeated calls go on from the best so far, and weigh the constraints that keep failing."
        )
    else:
        return None
    return Advice(reason, {} if case.is_for_machine else loops_for(model.formula, Options())[0])


def _all_solutions(case: Case) -> Advice | None:
    """Advise `--all` after the default sampler has solved a SAT formula."""
    if case.samples.sampler != "collapsed" or not case.is_settled or case.model.formula.weighted:
        return None
    found = counted(len(case.found["solutions"]), "distinct solution")
    reason = f"The reads hold {found}. If you want others, --all makes the default sampler vary them."
    return Advice(reason, {"reads": min(case.found["reads"], 1000)})


_SAME_CHAINS = {"embedding": True, "copies": None, "chain_strength": None}
_EXACT = Rule("exact", _exact, Scope.ALONE, {"sampler": "exact"})
_AFTER_SUCCESS = (_EXACT, Rule("all-solutions", _all_solutions, Scope.ALONE, {"all_solutions": True}))
RULES = (
    Rule("stronger-chains", _weak_chains, Scope.COMPILING, _SAME_CHAINS),
    Rule("weaker-chains", _strong_chains, Scope.COMPILING, _SAME_CHAINS),
    Rule("safe-hard-weight", _safe_hard_weight, Scope.COMPILING, {"hard_weight": None}),
    Rule("light-weights", _light_weights, Scope.COMPILING, WITH_LIGHT_WEIGHTS),
    Rule("default-encoding", _gadgets, Scope.COMPILING, {"encoding": None}),
    Rule("optimize-success", _optimize_success, Scope.COMPILING, FOR_SUCCESS),
    Rule("presolve", _presolve, Scope.COMPILING, {"presolve": True}),
    Rule("other-embedding", _other_embedding, Scope.COMPILING),
    Rule("hybrid", _hybrid, Scope.LOOP, {**PLAIN_LOOP, "timeout": 60}),
    Rule("longer", _longer, Scope.SAMPLING),
    Rule("default-sampler", _default_sampler, Scope.ALONE, {"timeout": 10}),
    Rule("tuned-anneal", _tuned, Scope.SAMPLING, {"anneal": None}),
    _EXACT,
    Rule("maxsat", _maxsat, Scope.COMPILING, {"maxsat": True, "hard_weight": None}),
)
