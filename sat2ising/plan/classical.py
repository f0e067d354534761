"""The plan without a target: run each way of solving as the user would, and keep the one that gets furthest."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from sat2ising.answers.figures import Figures
from sat2ising.answers.result import OPTIMUM, SATISFIABLE, UNSATISFIABLE
from sat2ising.answers.tally import Tally
from sat2ising.bench.grid import expand
from sat2ising.bench.task import measured
from sat2ising.core.formula import Formula
from sat2ising.options import Options
from sat2ising.plan.advice import Changes, Plan, arguments, spelt
from sat2ising.plan.trial import TOO_LARGE, Trial, is_too_large
from sat2ising.simplify.lowering import as_maxsat
from sat2ising.support.errors import Sat2IsingError
from sat2ising.support.monitor import Monitor

SECONDS = 10  # of a trial, and of the command that is recommended
# One run is timed, so only a lead by this factor, and by these seconds, is more than noise.
_LEAD, _SLACK = 3.0, 0.5
_SHOWN = ("spins", "status", "falsified", "cost", "calls", "decided_by_presolve")


@dataclass
class Attempt:
    changes: Changes
    figures: Figures = field(default_factory=dict)
    seconds: float = math.inf  # until it held its best answer
    best: tuple[int, int] | None = None  # its hard clauses broken, and its soft weight falsified
    is_settled: bool = False  # whether no run could do better
    remark: str | None = "not tried"

    @property
    def distance(self) -> tuple[float, int]:
        """From a perfect answer: the clauses that must hold and do not, and then the soft weight."""
        if self.best and self.changes.get("maxsat"):  # its soft weight counts those clauses
            return self.best[1], 0
        return self.best or (0 if self.figures.get("status") in (SATISFIABLE, OPTIMUM) else math.inf, 0)

    def described(self, base: Options) -> Figures:
        figures = {"options": arguments(self.changes, base), **{name: self.figures.get(name) for name in _SHOWN}}
        return figures | {"seconds": self.seconds if self.seconds < math.inf else None, "remark": self.remark}


def plan_for_classical(formula: Formula, base: Options, monitor: Monitor) -> Plan:
    axes = {"hybrid": [True, False], "presolve": [True, False]}
    ways = [_changes(options, base) for options in expand(base, axes)[0]]
    ways += [{"optimize": "size"}] if formula.is_count.any() else []
    relaxed: list[Changes] = [] if formula.weighted else [{"maxsat": True, "hybrid": True}, {"maxsat": True}]
    attempts = attempt_all(formula, ways, base, SECONDS, monitor, len(relaxed))
    provers = refuting(attempts)
    is_solved = any(one.distance[0] == 0 for one in attempts)
    if relaxed and not is_solved:
        attempts += attempt_all(as_maxsat(formula), relaxed, base, SECONDS, monitor)
    best = best_of(provers if provers and formula.weighted else attempts)
    if best is None:
        changes: Changes = {"hybrid": True, "presolve": True}
        reasons = ["Nothing was measured. This is what does best on most files."]
    else:
        changes, reasons = best.changes, _reasons(best, attempts, provers)
    is_complete = not monitor.is_timed or all(one.remark is None for one in attempts)
    recommended = arguments({**changes, "timeout": SECONDS}, base)
    return Plan(
        [one.described(base) for one in attempts], recommended, reasons, False, is_complete and not monitor.stopped
    )


def refuting(attempts: Sequence[Attempt]) -> list[Attempt]:
    return [one for one in attempts if one.figures.get("status") == UNSATISFIABLE]


def _changes(options: Options, base: Options) -> Changes:
    return {name: value for name, value in reversed(options.given().items()) if name not in base.given()}


def attempt_all(
    formula: Formula, ways: Sequence[Changes], base: Options, seconds: float, monitor: Monitor, to_follow: int = 0
) -> list[Attempt]:
    """Once one has settled the formula, the others get only the time in which they could match it."""
    attempts = [Attempt(changes) for changes in ways]
    for number, attempt in enumerate(attempts):
        if monitor.expired():
            break
        if is_too_large(formula, attempt.changes, monitor):
            attempt.remark = TOO_LARGE
            continue
        share = monitor.remaining() / (len(attempts) - number + to_follow)
        _run(attempt, formula, base, min(seconds, share), monitor)
        if attempt.is_settled:
            seconds = min(seconds, _LEAD * attempt.seconds + _SLACK)
        elif attempt.remark is None and (share < seconds or monitor.stopped):
            attempt.remark = "cut short"
    return attempts


def _run(attempt: Attempt, formula: Formula, base: Options, seconds: float, monitor: Monitor) -> None:
    options = replace(base, target=None, timeout=seconds, **attempt.changes)
    with Trial(spelt(attempt.changes), seconds, monitor) as trial:

        def improved(tally: Tally) -> None:
            attempt.best, attempt.seconds = tally.best, trial.elapsed

        try:
            attempt.figures = measured(formula, options, trial, improved)
        except Sat2IsingError as error:
            attempt.remark = str(error)
            return
        proofs = (UNSATISFIABLE, OPTIMUM if formula.weighted else SATISFIABLE)
        attempt.is_settled = attempt.figures["status"] in proofs
        attempt.seconds = min(attempt.seconds, trial.elapsed)
        attempt.remark = None


def best_of(attempts: Sequence[Attempt]) -> Attempt | None:
    """Of those that got furthest and are not clearly slower than another, the one with the fewest options."""
    done = [one for one in attempts if one.figures]
    if not done:
        return None
    least = min(one.distance for one in done)
    equals = [one for one in done if one.distance == least]
    equals = [one for one in equals if one.changes.get("maxsat")] or equals
    equals = [one for one in equals if one.is_settled] or equals
    limit = _LEAD * min(one.seconds for one in equals) + _SLACK
    # One that only just made it might not, on a busier machine.
    quick = [one for one in equals if one.seconds <= min(limit, SECONDS / _LEAD)]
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
