"""One run with the options as they are given: a single model, or the hybrid loop."""

from collections.abc import Callable

from sat2ising.answers.tally import Tally
from sat2ising.core.options import Options
from sat2ising.solving import pipeline
from sat2ising.support.monitor import Monitor


def run_as_given(
    source: pipeline.Source, options: Options, monitor: Monitor, improved: Callable[[Tally], None] = lambda _: None
) -> Tally:
    """Run the hybrid loop if the options ask for it, and otherwise the plain pipeline. Return the run's tally."""
    if not options.hybrid:
        return pipeline.solve(source, options, monitor, improved)
    with monitor.excusing():
        from sat2ising.solving.hybrid.loop import solve_in_calls

    return solve_in_calls(source, options, monitor, improved)
