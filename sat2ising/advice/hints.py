"""What failed, and what to try next, after a run that found no solution or proved no optimum."""

from dataclasses import replace

from sat2ising.advice.rules import Case, Scope, advice_for
from sat2ising.answers.constraints import Constraints, worst_first
from sat2ising.answers.reads import Reads
from sat2ising.answers.tally import Tally
from sat2ising.core.options import ANNEALERS, NOT_FOR_CALLS, Options, as_arguments, flag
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
    constraints = Constraints(tally.formula)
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
    reasons: list[str] = []
    needs_formula = True
    if options and outcome.later:
        remedy = _longer(options, is_feasible)
    elif tally.is_hybrid:
        remedy = _for_loop(tally, options or Options(), is_feasible)
    else:
        reasons, remedy, needs_formula = _for_one_model(tally, options)
    if not remedy:
        return []
    remedy = f"from the formula, not the model: {remedy}" if was_compiled and needs_formula else remedy
    lines = [*reasons, f"{'the cost is not proved optimal' if is_feasible else 'no solution was found'}; {remedy}"]
    if (outcome.later or tally.is_hybrid) and not tally.formula.weighted:
        lines.insert(0, "there may be no solution; in that case, --maxsat looks for the fewest falsified clauses")
    return lines


def _longer(options: Options, is_feasible: bool) -> str | None:
    """Return the remedy after `solve` has tried all that it knows, which is more time."""
    if is_feasible:
        return None if options.timeout else f"a longer search may do better: try {_command(options, timeout=_SECONDS)}"
    seconds = max(round(_LONGER_BY * options.timeout), _SECONDS) if options.timeout else _LONG_SECONDS
    return f"try longer, with {_command(options, timeout=seconds)}"


def _for_one_model(tally: Tally, options: Options | None) -> tuple[list[str], str, bool]:
    """Return the reason and the remedy of the first row that applies, or else the loop, and if that compiles again."""
    is_for_loops = options and not tally.model.placed and options.sampler not in ANNEALERS
    if options and is_for_loops and tally.options.encoding == "gadgets":  # as a plain `solve` would go on
        loop = {**loops_for(tally.formula, options)[0], "timeout": max(options.timeout or 0, _SECONDS)}
        return [], f"try {_hybrid_command(options, loop)}", True
    reads = tally.best_reads()
    if (
        not isinstance(reads, Reads)
        or not reads.samples
        or not (first := next(advice_for(Case(reads, reads.samples)), None))
    ):
        return (
            [],
            f"a loop that learns from call to call may do better: try {_hybrid_command(options, PLAIN_LOOP)}",
            True,
        )
    rule, advice = first
    changes = {name: value for name, value in {**rule.changes, **advice.changes}.items() if name != "embedding"}
    if rule.scope is Scope.LOOP:
        return [advice.reason], f"try {_hybrid_command(options, changes)}", True
    given = replace(options or Options(), **vars(tally.options)).given()
    dropped = " and ".join(flag(name) for name, value in changes.items() if value is None and name in given)
    added = {name: value for name, value in changes.items() if value is not None}
    remedy = f"try {_command(options, **added)}" + (f" without {dropped}" if dropped else "")
    return [] if rule.kind == "exact" else [advice.reason], remedy, rule.scope is Scope.COMPILING


def _for_loop(tally: Tally, options: Options, is_feasible: bool) -> str | None:
    if not (tally.options.presolve or tally.formula.is_quadratic or _is_uniform(tally)):
        return "try --presolve too"
    if is_feasible and not tally.guess:
        return None
    if "propagate" in loops_for(tally.formula, options)[0] and not (options.propagate or _is_uniform(tally)):
        return "try --propagate too"
    return "try a larger --max-calls" if tally.calls == options.max_calls else "try a longer --timeout"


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
    formula = tally.formula
    widths = formula.widths[formula.hard] if formula.problem else formula.widths  # an objective is unit clauses
    return bool(len(widths)) and widths.min() == widths.max() > 2
