"""What the recommended command would cost on a D-Wave, and what `--budget` buys."""

import math
from bisect import bisect_right
from dataclasses import replace
from numbers import Real

from sat2ising.advice.plan.candidate import Candidate, is_d_wave
from sat2ising.advice.plan.result import Plan
from sat2ising.answers.figures import time_to_solution
from sat2ising.core.samples import QpuTime
from sat2ising.machines.controls import USUAL_TIME
from sat2ising.machines.device import Complete, Device
from sat2ising.samplers.qpu.timing import simulated_time
from sat2ising.solving.choices import Changes
from sat2ising.support.errors import OptionError, brief
from sat2ising.support.limits import LARGEST_VARIABLE

_RISK = 1e-4  # reads beyond those that fail this seldom are not worth paying for
FEWEST_READS = 32  # these cost less than programming the chip does
_READS_OF_A_CALL = 100
_PILOT_READS = 500


def check_budget(budget: object, machine: Device | Complete | None) -> None:
    """Raise if a budget was given that is no number of seconds, or for a machine whose time has no known price."""
    if budget is None:
        return
    if isinstance(budget, bool) or not isinstance(budget, Real) or not 0 < float(budget) < 1e100:
        raise OptionError(f"--budget must be a number of seconds above 0, not {brief(budget)}")
    if not is_d_wave(machine):
        raise OptionError("--budget is QPU time, so it needs a D-Wave chip as the --target, such as pegasus:16")
    assert isinstance(machine, Device)
    _affordable_reads(float(budget), _usual_price(machine))


def with_cost(plan: Plan, best: Candidate, machine: Device | Complete) -> Plan:
    """Return the plan with the reads and the QPU time that its best candidate needs for a 99% chance."""
    reads = math.ceil(time_to_solution(best.hits / best.reads, 1) or 1)
    price = best.price_on(machine, copies=1)
    return replace(
        plan,
        reads_for_99=reads,
        qpu_seconds_for_99=price.seconds(reads) if price else None,
        qpu_seconds_to_solution=best.qpu_seconds_on(machine),
        annealing_time=best.microseconds,
    )


def within_budget(
    plan: Plan, changes: Changes, chosen: Candidate | None, machine: Device, budget: float
) -> tuple[Plan, Changes]:
    """Return the plan with what the budget buys, and the recommended options with the reads or the calls it allows."""
    copies = plan.copies or 1
    price = (chosen.price_on(machine, copies) if chosen else None) or _usual_price(machine)
    reads = _affordable_reads(budget, price)
    changes = {**changes, "sampler": "rotor"}
    if changes.get("hybrid"):
        reads = min(reads, _READS_OF_A_CALL)
        calls = max(min(int(budget / price.seconds(reads)), changes["max_calls"]), 1)
        spent = replace(plan, budget=budget, reads=reads, qpu_seconds=calls * price.seconds(reads))
        return spent, {**changes, "max_calls": calls, "reads": reads}
    if chosen and chosen.hits:
        success, low = chosen.hits / chosen.reads, chosen.success_interval[0]
        reads = min(reads, max(math.ceil(math.log(_RISK) / math.log1p(-low) / copies), FEWEST_READS))
        chance, chance_low = (1 - (1 - share) ** (reads * copies) for share in (success, low))
        plan = replace(plan, chance=chance, chance_low=chance_low)
    else:  # nothing shows that more reads would buy anything
        reads = min(reads, _PILOT_READS, max(reads // 10, FEWEST_READS))
    return replace(plan, budget=budget, reads=reads, qpu_seconds=price.seconds(reads)), {**changes, "reads": reads}


def _usual_price(machine: Device) -> QpuTime:
    return simulated_time(machine.properties, {"annealing_time": USUAL_TIME}, len(machine.qubits))


def _affordable_reads(budget: float, price: QpuTime) -> int:
    reads = bisect_right(range(1, LARGEST_VARIABLE), budget, key=price.seconds)
    if not reads:
        least = math.ceil(price.seconds(1) * 1e4) / 1e4
        raise OptionError(f"--budget {budget:g} buys no read: programming the chip and one read take {least:g} s")
    return reads
