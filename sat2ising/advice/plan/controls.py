"""The second round of a plan for a D-Wave, which chooses the length of the anneal."""

import math
from collections.abc import Sequence

from sat2ising.advice.plan.candidate import Candidate
from sat2ising.advice.plan.classical import Attempt
from sat2ising.advice.plan.race import FIRST_READS, SAME_PRICE, WORK, leader_of, set_goal, usable_among
from sat2ising.core.options import Options
from sat2ising.machines.controls import USUAL_TIME, SolverLimits
from sat2ising.machines.device import Complete, Device
from sat2ising.support.monitor import Monitor

_NEARLY_ALL = 0.97  # of the reads; where so many succeed, no other anneal could show a gain
_LONGER_ANNEALS = (100, 500)  # microseconds; a shorter one than 20 would save little, since readout takes far longer


def longer_anneals(
    first: Sequence[Candidate],
    loops: Sequence[Attempt],
    machine: Device | Complete,
    base: Options,
    monitor: Monitor,
) -> list[Candidate]:
    """Return further candidates: longer anneals of the best, for as long as they save QPU time."""
    if not usable_among(first) or monitor.expired():
        return []
    leader = leader_of(usable_among(first), base, machine)
    if leader.hits >= _NEARLY_ALL * leader.reads:
        return []
    longer_ones: list[Candidate] = []
    for microseconds in _LONGER_ANNEALS:
        leader = leader_of(usable_among([*first, *longer_ones]), base, machine)
        longer = leader.annealed(params={"annealing_time": microseconds})
        if not _may_be_cheaper(longer, leader, machine) or monitor.expired():
            break
        longer.sample(FIRST_READS, base.seed or 0, monitor)
        longer_ones.append(longer)
        set_goal([*first, *longer_ones], loops)
        if leader_of(usable_among([*first, *longer_ones]), base, machine) is not longer:
            break
    return [one for one in longer_ones if one.reads]


def _may_be_cheaper(longer: Candidate, leader: Candidate, machine: Device | Complete) -> bool:
    """Return True if a longer anneal is allowed, is quick enough to simulate, and could save QPU time at all."""
    assert longer.model
    work = FIRST_READS * len(longer.model.labels) * longer.microseconds / USUAL_TIME
    price, seconds = longer.price_on(machine, longer.copies_on(machine) or 1), leader.qpu_seconds_on(machine)
    is_allowed = longer.microseconds <= SolverLimits.of(longer.model).longest
    return is_allowed and work <= WORK and price is not None and (seconds or math.inf) > SAME_PRICE * price.seconds(1)
