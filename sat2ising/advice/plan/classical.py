"""The plan without a target: run each way of solving as the user would, and keep the one that gets furthest."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from sat2ising.advice.plan.result import Plan, arguments, spelt
from sat2ising.advice.plan.trial import TOO_LARGE, Trial, is_too_large
from sat2ising.answers.figures import Figures, sample_figures
from sat2ising.answers.result import OPTIMUM, SATISFIABLE, UNSATISFIABLE
from sat2ising.answers.tally import Tally
from sat2ising.bench.grid import expand
from sat2ising.bench.task import measured
from sat2ising.compiler.simplify.pseudo_boolean import as_maxsat
from sat2ising.core.formula import Formula
from sat2ising.core.options import Options
from sat2ising.solving.choices import FIRST_SHARE, PLAIN_LOOP, Changes, loops_for, pinned
from sat2ising.support.errors import Sat2IsingError
from sat2ising.support.monitor import Monitor

SECONDS = 10  # of a trial, and of the command that is recommended
_LARGE_SECONDS = 60  # of that command, where preparing alone outlasted the plan
# One run is timed, so only a lead by this factor, and by these seconds, is more than noise.
_LEAD, _SLACK = 1.5, 0.05
_MATCHING, _MATCHING_SLACK = 3.0, 0.5  # the same, for the time in which a run may still match one that settled
_OVERRUN = 2  # times its share of the plan's time limit, after which a run is given up
_CUT_SHORT = "cut short"
_SHOWN = ("spins", "status", "falsified", "cost", "calls", "decided_by_presolve")


@dataclass
class Attempt:
    """One row of a plan without a target: the options of a run on this computer, and how far that run got."""

    changes: Changes
    figures: Figures = field(default_factory=dict)
    seconds: float = math.inf  # until it held its best answer
    best: tuple[int, int] | None = None  # its hard clauses broken, and its soft weight falsified
    is_settled: bool = False  # whether no run could do better
    remark: str | None = "not tried"

    @property
    def distance(self) -> tuple[float, int]:
        """Return how far the run is from a perfect answer: its broken hard clauses, and then its soft weight."""
        if self.best and self.changes.get("maxsat"):  # its soft weight counts those clauses
            return self.best[1], 0
        return self.best or (0 if self.figures.get("status") in (SATISFIABLE, OPTIMUM) else math.inf, 0)

    def described(self, base: Options) -> Figures:
        figures = {"options": arguments(self.changes, base), **{name: self.figures.get(name) for name in _SHOWN}}
        return figures | {"seconds": self.seconds if self.seconds < math.inf else None, "remark": self.remark}


def plan_for_classical(formula: Formula, base: Options, monitor: Monitor) -> Plan:
    """Return the plan for solving the formula on this computer. `base` holds the user's own options."""
    axes = {"hybrid": [True, False], "presolve": [False] if formula.is_quadratic else [True, False]}
    ways: list[Changes] = [_changes(options, base) for options in expand(base, axes)[0]]
    likeliest = loops_for(formula, base)[0]
    ways += [] if likeliest in ways else [likeliest]
    ways += [{"optimize": "size"}] if formula.is_count.any() else []
    relaxed: list[Changes] = [] if formula.weighted else [{"maxsat": True, "hybrid": True}, {"maxsat": True}]
    # Under a time limit, the loop without presolve goes first: it is the quickest to give something to go by.
    ways.sort(key=lambda changes: monitor.is_timed and changes != PLAIN_LOOP)
    attempts = attempt_all(formula, ways, base, SECONDS, monitor, len(relaxed))
    provers = refuting(attempts)
    is_solved = any(one.distance[0] == 0 for one in attempts)
    if relaxed and not is_solved:
        attempts += attempt_all(formula, relaxed, base, SECONDS, monitor)
    best = best_of(provers if provers and formula.weighted else attempts)
    changes: Changes
    if best is not None:
        # Left to itself, solve gives its first model only a share of the time.
        way = pinned(best.changes) if _LEAD * best.seconds > FIRST_SHARE * SECONDS else best.changes
        changes, reasons = {**way, "timeout": SECONDS}, _reasons(best, attempts, provers)
    elif any(one.remark in (TOO_LARGE, _CUT_SHORT) for one in attempts) and not monitor.stopped:
        changes = {**PLAIN_LOOP, "timeout": _LARGE_SECONDS}
        reasons = ["No run was ready within the time limit. This is what does best on most files that are large."]
    else:
        changes = {**likeliest, "timeout": SECONDS}
        reasons = ["Nothing was measured. This is what does best on most files."]
    is_complete = not monitor.is_timed or all(one.remark is None for one in attempts)
    recommended = arguments(changes, base)
    return Plan(
        [one.described(base) for one in attempts], recommended, reasons, False, is_complete and not monitor.stopped
    )


def refuting(attempts: Sequence[Attempt]) -> list[Attempt]:
    """Return the attempts that proved the formula unsatisfiable."""
    return [one for one in attempts if one.figures.get("status") == UNSATISFIABLE]


def _changes(options: Options, base: Options) -> Changes:
    return {name: value for name, value in reversed(options.given().items()) if name not in base.given()}


def attempt_all(
    formula: Formula, ways: Sequence[Changes], base: Options, seconds: float, monitor: Monitor, to_follow: int = 0
) -> list[Attempt]:
    """Run each way of solving in turn, for at most `seconds`, and leave time for `to_follow` later runs.

    Once a run has settled the formula, the others get only the time in which they could match it.
    """
    attempts = [Attempt(changes) for changes in ways]
    for number, attempt in enumerate(attempts):
        if monitor.expired():
            break
        if is_too_large(formula, attempt.changes, monitor):
            attempt.remark = TOO_LARGE
            continue
        share = monitor.remaining() / (len(attempts) - number + to_follow)
        # Preparing cannot be hurried. Until there is some result, a run may take more than its share for that.
        patience = _OVERRUN * share if any(one.figures for one in attempts) else max(share, monitor.remaining() * 0.8)
        _run(attempt, formula, base, Trial(spelt(attempt.changes), monitor, min(seconds, share)), patience)
        if attempt.is_settled:
            seconds = min(seconds, _MATCHING * attempt.seconds + _MATCHING_SLACK)
        elif attempt.remark is None and (share < seconds or monitor.stopped):
            attempt.remark = _CUT_SHORT
    return attempts


def _run(attempt: Attempt, formula: Formula, base: Options, trial: Trial, patience: float) -> None:
    """Fill in the attempt. One that has to be given up keeps the best answer that it had reported."""
    options = replace(base, target=None, timeout=max(trial.remaining(), 1e-9), **attempt.changes)
    relaxes = attempt.changes.get("maxsat", False)

    def improved(tally: Tally) -> None:
        if not trial.is_abandoned:
            attempt.best, attempt.seconds, attempt.figures = tally.best, trial.elapsed, sample_figures(tally)

    try:
        figures = trial.run(
            lambda: measured(as_maxsat(formula) if relaxes else formula, options, trial, improved), patience
        )
    except Sat2IsingError as error:
        attempt.remark = str(error)
        return
    if figures is None:
        attempt.remark = _CUT_SHORT
        return
    attempt.figures = figures
    attempt.is_settled = figures["status"] in (UNSATISFIABLE, OPTIMUM if formula.weighted or relaxes else SATISFIABLE)
    attempt.seconds = min(attempt.seconds, trial.elapsed)
    attempt.remark = None


def best_of(attempts: Sequence[Attempt]) -> Attempt | None:
    """Return the attempt with the fewest options, among those that got furthest and were not clearly slower."""
    done = [one for one in attempts if one.figures]
    if not done:
        return None
    least = min(one.distance for one in done)
    equals = [one for one in done if one.distance == least]
    equals = [one for one in equals if one.changes.get("maxsat")] or equals
    equals = [one for one in equals if one.is_settled] or equals
    limit = _LEAD * min(one.seconds for one in equals) + _SLACK
    # One that only just made it might not, on a busier machine.
    quick = [one for one in equals if one.seconds <= min(limit, SECONDS / _MATCHING)]
    return min(quick, key=lambda one: len(one.changes)) if quick else min(equals, key=lambda one: one.seconds)


def _reasons(best: Attempt, attempts: Sequence[Attempt], provers: Sequence[Attempt]) -> list[str]:
    status, cost = best.figures["status"], best.figures.get("cost")
    reasons = []
    if provers:
        prover = min(provers, key=lambda one: len(one.changes))
        reasons.append(f"The formula is unsatisfiable, as solve proves with {spelt(prover.changes)}.")
    elif best.distance[0]:
        reasons.append("No run found a solution. There may be none, which annealing cannot prove.")
    if best.changes.get("maxsat"):
        reasons.append(f"--maxsat looks for the fewest falsified clauses, and reached {cost}.")
        reasons.append("Under it, SATISFIABLE says only that there is an answer: read the cost on the 'o' line.")
    elif status == OPTIMUM:
        reasons.append(f"This reached the cost {cost}, which is proved optimal.")
    elif cost is not None:
        reasons.append(f"This reached the cost {cost}. No other run did better, but it is not proved optimal.")
    elif status == SATISFIABLE:
        reasons.append("This found a solution.")
    is_matched = any(one is not best and one.figures and one.distance == best.distance for one in attempts)
    if is_matched and status != UNSATISFIABLE:
        reasons.append("Of the runs that got as far, it is the plainest that was not clearly slower.")
    return reasons
