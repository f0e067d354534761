"""Estimate what a run of `bench` will spend on paid samplers."""

from collections.abc import Sequence
from contextlib import closing
from dataclasses import replace

from sat2ising.bench.grid import Task
from sat2ising.core.options import Options, SampleOptions
from sat2ising.samplers.driver import Quote
from sat2ising.samplers.run import open_driver


def priced(tasks: Sequence[Task]) -> tuple[list[Task], Quote | None]:
    """Return the tasks with `is_paid` set, and the most that they can cost together, or None if all are free."""
    quotes: dict[str, Quote | None] = {}
    total = None
    marked = []
    for task in tasks:
        key = repr([task.options.only(SampleOptions), task.options.max_calls])
        if key not in quotes:
            quotes[key] = _quote(task.options)
        if quote := quotes[key]:
            total = total + quote if total else quote
        marked.append(replace(task, is_paid=quote is not None))
    return marked, total


def _quote(options: Options) -> Quote | None:
    """Return the most that one task with these options can cost, or None if its sampler is free."""
    with closing(open_driver(options.only(SampleOptions))) as driver:
        if options.hybrid:
            driver.expect(options.max_calls)
        return driver.quote().times(options.max_calls or 1) if driver.is_paid else None
