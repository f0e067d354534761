"""`solve --hybrid`: repeated calls to a sampler whose machine is too small for the formula."""

from collections.abc import Callable

from sat2ising import pipeline
from sat2ising.answers.tally import Tally
from sat2ising.options import Options
from sat2ising.support.monitor import Monitor


def solve(
    source: pipeline.Source, options: Options, monitor: Monitor, improved: Callable[[Tally], None] = lambda _: None
) -> Tally:
    """By the loop if the options ask for it, and else by the plain pipeline."""
    if not options.hybrid:
        return pipeline.solve(source, options, monitor, improved)
    with monitor.excusing():
        from sat2ising.hybrid.loop import solve_in_calls

    return solve_in_calls(source, options, monitor, improved)
