"""Estimate what a run of `bench` will spend on paid samplers."""

from bisect import bisect_right
from collections.abc import Mapping, Sequence
from contextlib import ExitStack, closing
from dataclasses import replace

from sat2ising.bench.grid import Task
from sat2ising.bench.task import Row
from sat2ising.core.options import Options, SampleOptions
from sat2ising.samplers.driver import Driver, Quote
from sat2ising.samplers.run import open_driver
from sat2ising.support.errors import OptionError
from sat2ising.support.limits import LARGEST_VARIABLE

_MARGIN = 0.9  # of a budget, since a solver's real times differ a little from those that it publishes


def priced(tasks: Sequence[Task], done: Mapping[str, Row], budget: float | None) -> tuple[list[Task], Quote | None]:
    """Return the tasks that are not `done`, with `is_paid` set, and the most that they can cost, or None if nothing.

    A `budget` of QPU seconds is for all the tasks, done or not. Each paid one gets as many reads as its share buys.
    """
    keys = {task.key: repr([task.options.only(SampleOptions), task.options.max_calls]) for task in tasks}
    todo = [task for task in tasks if task.key not in done]
    with ExitStack() as stack:
        drivers: dict[str, Driver] = {}
        counted = tasks if todo and budget is not None else todo
        for task in counted:
            if keys[task.key] not in drivers:
                drivers[keys[task.key]] = stack.enter_context(closing(open_driver(task.options.only(SampleOptions))))
                if task.options.hybrid:
                    drivers[keys[task.key]].expect(task.options.max_calls)
        paid = {task.key: drivers[keys[task.key]] for task in counted if drivers[keys[task.key]].is_paid}
        if budget is not None and todo:
            if not paid:
                raise OptionError("--budget is QPU time, so it needs a paid sampler, such as --sampler qpu")
            share = budget / len(paid)
            spent = [done[key]["qpu_access_seconds"] or share for key in paid if key in done]
            share = _MARGIN * min(share, (budget - sum(spent)) / max(len(paid) - len(spent), 1))
            todo = [_within(task, paid[task.key], share) if task.key in paid else task for task in todo]
        quotes = [_quote(paid[task.key], task.options) for task in todo if task.key in paid]
    return [replace(task, is_paid=task.key in paid) for task in todo], sum(quotes[1:], quotes[0]) if quotes else None


def _within(task: Task, driver: Driver, seconds: float) -> Task:
    """Return the task with the most reads that take no more than these seconds, up to any that the user gave."""
    options = replace(
        task.options, params={name: one for name, one in task.options.params.items() if name != "num_reads"}
    )

    def price(reads: int) -> float:
        quoted = _quote(driver, replace(options, reads=reads)).seconds
        if quoted is None:
            raise OptionError(f"--budget needs a solver that publishes its timing, and {options.sampler_name} does not")
        return quoted

    most = task.options.params.get("num_reads", options.reads or LARGEST_VARIABLE)
    if not (reads := bisect_right(range(1, most + 1), seconds, key=price)):
        raise OptionError(
            f"--budget leaves each run {max(seconds, 0):.2g} s, and its first read takes {price(1):.2g} s"
        )
    return replace(task, options=replace(options, reads=reads))


def _quote(driver: Driver, options: Options) -> Quote:
    driver.options = options.only(SampleOptions)
    return driver.quote().times(options.max_calls or 1)
