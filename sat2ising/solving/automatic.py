"""Run `solve`: as the user says, or else in the ways that `choices.py` knows, until the answer is certain."""

import math
import time
from collections.abc import Callable, Collection
from dataclasses import dataclass, field, replace
from typing import Any

from sat2ising.answers.figures import Figures, verdict_figures
from sat2ising.answers.guesses import obvious_assignments
from sat2ising.answers.tally import Tally
from sat2ising.core.formula import Formula
from sat2ising.core.options import ANNEALERS, FREE_SAMPLERS, Options, as_arguments
from sat2ising.solving import pipeline
from sat2ising.solving.choices import (
    CHOICES,
    LOOP_SHARE,
    Changes,
    for_annealer,
    leaves_the_choice,
    loops_for,
    seconds_to_prepare,
    size_of,
)
from sat2ising.solving.first_run import FirstRun
from sat2ising.solving.run import run_as_given
from sat2ising.support.errors import NoRoom, Sat2IsingError
from sat2ising.support.monitor import Monitor

# Without a limit, a loop gets the calls that should take about so many seconds. The clock itself decides nothing, so
# that a seed fixes the answer.
_LOOP_SECONDS, _SECONDS_TO_PREPARE = 3.0, 5.0
_SECONDS_PER_CALL, _SECONDS_PER_CLAUSE, _SECONDS_PER_TURN = 2e-3, 8e-7, 5e-3
_CALLS_PER_VARIABLE = 10
# Those estimates can be far off, so the clock does end a loop after so many seconds.
_BACKSTOP = 7.0
# If this share of the first model's longest reads agree on the best cost, a better one is unlikely.
_AGREEMENT, _CALLS_AFTER_AGREEMENT = 0.5, 50

Listener = Callable[[Tally], None]


@dataclass
class Outcome:
    """What `solve` did. The `first` run is the one that the figures describe, and `answer` the one that did best."""

    first: Tally
    answer: Tally
    strategy: Changes | None  # the options that gave the answer, whoever chose them; None outside `solve`
    is_chosen: bool = False  # whether solve chose the options of the first run itself
    later: list[tuple[Changes, Tally]] = field(default_factory=list)  # the runs that followed, with their options

    @classmethod
    def of(cls, tally: Tally) -> "Outcome":
        """Return the outcome of `sample` or `decode`, which have one run and choose nothing."""
        return cls(tally, tally, None)

    @property
    def has_gone_on(self) -> bool:
        """Return True if the answer is that of a later run, and not of the first."""
        return self.answer is not self.first

    def figures(self) -> Figures:
        """Return the figures that `--report` takes from the answer, and not from the first run."""
        figures: Figures = {} if self.strategy is None else {"strategy": as_arguments(self.strategy)}
        if self.has_gone_on:
            figures |= verdict_figures(self.answer) | {"decided_by_presolve": self.answer.decided_by_presolve}
        return figures


def solve(
    source: pipeline.Source,
    options: Options,
    named: Collection[str],
    monitor: Monitor,
    improved: Listener = lambda _: None,
) -> Outcome:
    """Solve a formula or a model. `named` are the options that the user gave, even at their default values.

    `improved` hears of each answer that is better than all before it.
    """
    if isinstance(source, Formula) and leaves_the_choice(named):
        if options.sampler in ANNEALERS:
            return _on_annealer(source, options, monitor, improved)
        is_free = "sampler" not in named or (options.sampler in FREE_SAMPLERS and monitor.is_timed)
        if is_free and options.target is None and "tie_break" not in named and not options.successes:
            return _until_certain(source, options, "sampler" not in named, monitor, improved)
    tally = run_as_given(source, options, monitor, improved)
    values = {name: getattr(options, name) for name in CHOICES if name in named}
    return Outcome(tally, tally, {name: value for name, value in values.items() if _is_argument(value)})


def _is_argument(value: Any) -> bool:
    """Return True if a command line can give this value. It cannot give chains from Python, or turn a switch off."""
    return bool(value) and isinstance(value, str | int | float)


def _on_annealer(formula: Formula, options: Options, monitor: Monitor, improved: Listener) -> Outcome:
    """Sample one model, compiled for success. If that has no room, nothing was sampled, and the default is tried."""
    changes = for_annealer(formula, options)
    try:
        tally = pipeline.solve(formula, replace(options, **changes), monitor, improved)
    except NoRoom as refusal:
        if not changes or monitor.expired() or options.optimize == "success":
            raise
        try:
            changes, tally = {"optimize": "gap"}, pipeline.solve(formula, options, monitor, improved)
        except NoRoom:
            raise refusal from None
    return Outcome(tally, tally, changes, is_chosen=bool(changes))


def _until_certain(
    formula: Formula, options: Options, may_be_exact: bool, monitor: Monitor, improved: Listener
) -> Outcome:
    """Sample the default model, and then run one loop after another while the answer is in doubt."""
    loops = [one for one in loops_for(formula, options) if _has_time_for(formula, one, monitor)]
    run = FirstRun(options, bool(loops), may_be_exact, monitor, improved)
    first = pipeline.solve(formula, options, monitor, improved, kept_back=run.before_batch)
    outcome = Outcome(first, first, {})

    def tell_if_better(tally: Tally) -> None:
        tally.add_floor(first.floor, first.floor_proof)
        if _distance(tally) < _distance(outcome.answer):
            improved(tally)

    for changes in loops:
        monitor.backstop = math.inf if monitor.is_timed else time.monotonic() + _BACKSTOP
        if outcome.answer.decided or (options.all_solutions and first.solutions) or monitor.expired():
            break
        if not _has_time_for(formula, changes, monitor):
            continue
        calls = None if monitor.is_timed else _calls_for(formula, changes, first)
        try:
            with monitor.within_share(1.0 if changes is loops[-1] else LOOP_SHARE):
                tally = run_as_given(formula, _for_loop(options, changes, calls), monitor, tell_if_better)
        except Sat2IsingError:  # the user did not ask for this run, so its refusal must not cost the answer so far
            continue
        outcome.later.append((changes, tally))
        if tally.decided or _distance(tally) < _distance(outcome.answer):
            outcome.answer, outcome.strategy = tally, changes
    monitor.backstop = math.inf
    answer = outcome.answer
    if not (answer.decided or monitor.stopped) and answer.add_guesses(obvious_assignments(formula)):
        improved(answer)
    return outcome


def _has_time_for(formula: Formula, changes: Changes, monitor: Monitor) -> bool:
    return seconds_to_prepare(formula, changes) <= (
        monitor.remaining() / 2 if monitor.is_timed else _SECONDS_TO_PREPARE
    )


def _calls_for(formula: Formula, changes: Changes, first: Tally) -> int:
    """Return the calls of a loop that has no time limit."""
    seconds = _SECONDS_PER_CALL + _SECONDS_PER_CLAUSE * size_of(formula)
    seconds += _SECONDS_PER_TURN if changes.get("propagate") else 0
    calls = min(math.ceil(_LOOP_SECONDS / seconds), _CALLS_PER_VARIABLE * max(len(formula.variables), 1))
    has_agreement = first.trial.hits >= max(_AGREEMENT * first.trial.reads, 2)
    return min(calls, _CALLS_AFTER_AGREEMENT) if has_agreement else calls


def _for_loop(options: Options, changes: Changes, calls: int | None) -> Options:
    """Return the options of a loop. The user's reads and sweeps were meant for a whole run, and not for a call."""
    params = {name: value for name, value in options.params.items() if name not in ("num_reads", "num_sweeps")}
    return replace(options, **changes, max_calls=calls, reads=None, sweeps=None, params=params, all_solutions=False)


def _distance(tally: Tally) -> tuple[float, Any]:
    """Return how far a run's best answer is from a perfect one: its broken hard constraints, and then its cost."""
    if tally.best is None:
        return math.inf, 0
    cost, problem = tally.verdict().cost or 0, tally.formula.problem
    return tally.best[0], -cost if problem and problem.maximizes else cost
