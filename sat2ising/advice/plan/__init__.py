"""`plan`: try the few settings that make sense for a formula, and say which to run."""

from sat2ising.advice.plan.annealers import plan_for_annealer
from sat2ising.advice.plan.budget import check_budget
from sat2ising.advice.plan.classical import plan_for_classical
from sat2ising.advice.plan.result import Plan
from sat2ising.core.formula import Formula
from sat2ising.core.options import PLAN_OPTIONS, Options, flag
from sat2ising.machines.targets import load_device
from sat2ising.solving.pipeline import Source
from sat2ising.support.errors import OptionError
from sat2ising.support.monitor import Monitor


def make_plan(source: Source, options: Options, monitor: Monitor, budget: float | None = None) -> Plan:
    """Return the plan for a formula. `budget` is the QPU time that may be spent, in seconds.

    At the time limit, or on a request to stop, the plan goes by what it has measured so far.
    """
    if not isinstance(source, Formula):
        raise OptionError("plan compiles its own models: give the formula, not a compiled model")
    for name in options.given().keys() - set(PLAN_OPTIONS):
        raise OptionError(f"plan takes no {flag(name)}: it chooses how to compile and sample")
    monitor.deadline += monitor.seconds.get("read", 0.0)  # a large file must not use up the time before any trial
    machine = None if options.target is None else load_device(options.target)
    check_budget(budget, machine)
    if machine is None:
        return plan_for_classical(source, options, monitor)
    return plan_for_annealer(source, machine, options, monitor, budget)
