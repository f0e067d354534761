"""What failed, and what to try next, after a run that found no solution or proved no optimum."""

from sat2ising.answers.constraints import Constraints, worst_first
from sat2ising.answers.tally import Tally
from sat2ising.compiler.lower.scale import control_errors, gains_from_light, least_step
from sat2ising.core.model import Model
from sat2ising.core.options import ANNEALERS, NOT_FOR_CALLS, Options, as_arguments, flag
from sat2ising.core.strategy import gains_from_success
from sat2ising.solving.automatic import Outcome
from sat2ising.solving.choices import PLAIN_LOOP, Changes, loops_for
from sat2ising.support.errors import counted
from sat2ising.support.text import percent

_SECONDS, _LONG_SECONDS, _LONGER_BY = 10, 60, 10  # the time limits that the hints advise
_WORST_NAMED = 3


def worst_constraints(tally: Tally) -> list[str]:
    """Return lines that name the hard constraints which fail most often, if the run found no solution."""
    reads = None if tally.decided or tally.solutions else tally.best_reads()
    if reads is None:
        return []
    constraints = Constraints(tally.model.formula)
    failures = constraints.failures(reads.values, reads.counts) * constraints.hard
    worst = worst_first(failures)[:_WORST_NAMED].tolist()
    total = reads.counts.sum().item()
    if total == 1:
        return [f"fails in the best assignment: {constraints.describe(position)}" for position in worst]
    batch = counted(total, "read") if isinstance(total, int) else "the samples"
    return [f"fails in {percent(failures[one] / total)} of {batch}: {constraints.describe(one)}" for one in worst]


def hints(outcome: Outcome, options: Options | None, was_compiled: bool) -> list[str]:
    """Return the advice after a run that is not decided. Its last line names the one command most likely to work.

    `options` are those of `solve`, and decoding has none. The remedies are refused for a model that `was_compiled`.
    """
    tally = outcome.answer
    if tally.decided:
        return []
    is_feasible = tally.best is not None and tally.best[0] == 0
    if options and outcome.later:
        remedy = _longer(options, is_feasible)
    elif tally.is_hybrid:
        remedy = _for_loop(tally, options or Options(), is_feasible)
    else:
        remedy = _for_one_model(tally, options, is_feasible)
    if not remedy:
        return []
    remedy = f"from the formula, not the model: {remedy}" if was_compiled else remedy
    lines = [f"{'the cost is not proved optimal' if is_feasible else 'no solution was found'}; {remedy}"]
    if (outcome.later or tally.is_hybrid) and not tally.model.formula.weighted:
        lines.insert(0, "there may be no solution; in that case, --maxsat looks for the fewest falsified clauses")
    return lines


def _longer(options: Options, is_feasible: bool) -> str | None:
    """Return the remedy after `solve` has tried all that it knows, which is more time."""
    if is_feasible:
        return None if options.timeout else f"a longer search may do better: try {_command(options, timeout=_SECONDS)}"
    seconds = max(round(_LONGER_BY * options.timeout), _SECONDS) if options.timeout else _LONG_SECONDS
    return f"try longer, with {_command(options, timeout=seconds)}"


def _for_one_model(tally: Tally, options: Options | None, is_feasible: bool) -> str:
    model = tally.model
    compiled = model.options
    if compiled.encoding != "gadgets":
        return "this encoding is a baseline: the default usually does better"
    if options and model.placement is None and options.sampler not in ANNEALERS:
        best = {**loops_for(model.formula, options)[0], "timeout": max(options.timeout or 0, _SECONDS)}
        return f"try {_hybrid_command(options, best)}"
    if model.is_light and not is_feasible:
        return "light weights may make it pay to break a constraint: try --optimize success without --hard-weight"
    if is_feasible and gains_from_light(model) and _may_be_light(model, options):
        return "an annealer feels the objective better with --hard-weight light, and plan compares the choices"
    if least_step(model) < control_errors(model):
        return f"the gap is below a machine's control errors: try {_hybrid_command(options, PLAIN_LOOP)}"
    if gains_from_success(compiled) and not (options and options.sampler == "collapsed"):
        return "an annealer does better with --optimize success, and plan compares the choices"
    if model.formula.weighted:
        loop = {**PLAIN_LOOP, "presolve": True, "timeout": _SECONDS}
        return f"weighted input often does far better with {_hybrid_command(options, loop)}"
    return f"a loop that learns from call to call may do better: try {_hybrid_command(options, PLAIN_LOOP)}"


def _for_loop(tally: Tally, options: Options, is_feasible: bool) -> str | None:
    if not tally.model.options.presolve and not _is_uniform(tally):
        return "try --presolve too"
    if is_feasible and not tally.guess:
        return None
    if "propagate" in loops_for(tally.model.formula, options)[0] and not (options.propagate or _is_uniform(tally)):
        return "try --propagate too"
    return "try a larger --max-calls" if tally.calls == options.max_calls else "try a longer --timeout"


def _may_be_light(model: Model, options: Options | None) -> bool:
    """Return True if the option can simply be added, and the sampler is not one that needs no help with precision."""
    is_classical = options is not None and options.sampler in ("collapsed", "exact")
    return model.options.hard_weight is None and bool(model.formula.hard.any()) and not is_classical


def _command(options: Options | None, **changes: object) -> str:
    return " ".join(
        ["solve", *as_arguments({"maxsat": True} if options and options.maxsat else {}), *as_arguments(changes)]
    )


def _hybrid_command(options: Options | None, loop: Changes) -> str:
    """Return the command for this loop, with a remark on the user's options that `--hybrid` does not take."""
    limit = {"max_calls": 100} if options and options.sampler == "qpu" else {}
    given = [flag(name.removesuffix("_solutions")) for name in NOT_FOR_CALLS if options and name in options.given()]
    return _command(options, **loop, **limit) + (f" (without {' and '.join(given)})" if given else "")


def _is_uniform(tally: Tally) -> bool:
    """Return True if all the clauses have one width above two. Presolve then finds little to do."""
    formula = tally.model.formula
    widths = formula.widths[formula.hard] if formula.problem else formula.widths  # an objective is unit clauses
    return bool(len(widths)) and widths.min() == widths.max() > 2
