"""Share the simulated reads among the candidates of a plan, and say which of them leads."""

import math
from collections.abc import Sequence

from sat2ising.advice.plan.candidate import FEW_HITS, Candidate
from sat2ising.advice.plan.classical import Attempt
from sat2ising.core.options import Options
from sat2ising.machines.device import Complete, Device
from sat2ising.support.monitor import Monitor

FIRST_READS, _MOST_READS = 64, 1024
WORK = 700_000  # reads × qubits, past which no further round starts: some 5 s on two cores
SAME_PRICE = 1.05  # QPU times within this factor count as equal


def usable_among(candidates: Sequence[Candidate]) -> list[Candidate]:
    """Return the candidates that have reads, and a gap that a machine could resolve."""
    return [one for one in candidates if one.is_resolved and one.reads]


def race(
    runners: Sequence[Candidate], others: Sequence[Candidate], loops: Sequence[Attempt], base: Options, monitor: Monitor
) -> None:
    """Double the reads of the runners that are still in doubt, until one leads or the work is used up."""
    set_goal([*runners, *others], loops)
    while contenders := _undecided(usable_among(runners), sum(map(_work, runners)), monitor):
        for one in contenders:
            one.sample(one.reads, base.seed or 0, monitor)
        set_goal([*runners, *others], loops)


def _work(candidate: Candidate) -> int:
    return candidate.reads * len(candidate.model.labels) if candidate.model else 0


def set_goal(candidates: Sequence[Candidate], loops: Sequence[Attempt]) -> None:
    """Give all candidates the same cost to reach, as `bench` does: the least that any run has reached."""
    costs = [cost for one in candidates for broken, cost in one.outcomes if not broken]
    costs += [one.best[1] for one in loops if one.best and not one.best[0]]
    for one in candidates:
        one.goal = min(costs, default=None)


def _unbeaten(candidates: Sequence[Candidate]) -> list[Candidate]:
    return [one for one in candidates if not any(other.beats(one) for other in candidates)] or list(candidates)


def _undecided(usable: Sequence[Candidate], work: int, monitor: Monitor) -> list[Candidate]:
    """Return the candidates whose reads are worth doubling, to tell them apart or to pin down the winner's success."""
    left = _unbeaten(usable)
    if monitor.expired() or (len(left) == 1 and left[0].hits >= 2 * FEW_HITS):
        return []
    left = [one for one in left if one.reads < _MOST_READS and one.hits < 10 * FEW_HITS]
    return left if work + sum(map(_work, left)) <= WORK else []


def leader_of(sampled: Sequence[Candidate], base: Options, machine: Device | Complete) -> Candidate:
    """Return the best candidate: by QPU time to solution, then by success, and then by the mean falsified weight.

    A tie goes to `success`, which does best on most files, but not in whole numbers, which cost it many relays.
    """
    aim = None if base.integer else "success"
    seconds = [one.qpu_seconds_on(machine) or math.inf for one in sampled]
    return min(
        (one for one, own in zip(sampled, seconds) if own <= SAME_PRICE * min(seconds)),
        key=lambda one: (-one.hits / one.reads, one.falsified[0], one.changes.get("optimize") != aim, len(one.changes)),
    )
