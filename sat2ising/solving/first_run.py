"""The first run of a plain `solve`: the proofs that are cheap to try, and the share of the time that it gets."""

import time
from collections.abc import Callable

from sat2ising.answers.tally import Tally
from sat2ising.compiler.reduce import reduce
from sat2ising.core.options import Options
from sat2ising.core.strategy import strategy_for
from sat2ising.samplers.driver import LARGE
from sat2ising.samplers.exact import ground_state
from sat2ising.solving.choices import FIRST_SHARE, FIRST_SHARE_OF_OTHERS, FOR_SUCCESS, seconds_to_prepare, size_of
from sat2ising.support.monitor import Monitor, Silent

_BACKSTOP = 11.0  # the seconds of sampling after which a run without a time limit ends in any case
_SHARE_WHILE_GAINING = 0.9
_NEARLY_SOLVED = 1e-4  # of the clauses; a large formula with so few falsified needs only longer reads
# The exact sampler takes under a second on so many spins, with so many entries in its tables.
_MOST_EXACT_SPINS, _MOST_EXACT_ENTRIES = 5000, 2**24
# The linear relaxation cannot be interrupted, so it is solved only for so many clauses, and with so many seconds left.
_MOST_TO_RELAX, _SECONDS_TO_RELAX = 3000, 1.0


class FirstRun:
    def __init__(
        self, options: Options, has_loops: bool, may_be_exact: bool, monitor: Monitor, improved: Callable[[Tally], None]
    ) -> None:
        self.share = 1.0 if not has_loops else FIRST_SHARE if options.sampler == "collapsed" else FIRST_SHARE_OF_OTHERS
        self.may_be_exact = may_be_exact and not options.noise
        self.monitor, self.improved = monitor, improved
        self.seconds = 0.0  # those that were left when sampling began
        self.falsified: list[int] = []  # by the best answer, after each batch

    def before_batch(self, tally: Tally) -> float:
        """Try the proofs if the first batch has left a doubt. Return the seconds to keep back for the loops."""
        monitor = self.monitor
        if tally.best is None and monitor.is_timed:
            self.seconds = monitor.remaining()
        elif tally.best is None:
            monitor.backstop = time.monotonic() + _BACKSTOP
        else:
            self.falsified.append(tally.best[0])
            if len(self.falsified) == 1:
                self._prove(tally)
        return self.seconds * (1 - max(self.share, _SHARE_WHILE_GAINING * self._is_gaining(tally)))

    def _is_gaining(self, tally: Tally) -> bool:
        """Return True for a large model whose longer reads keep falsifying far less. No loop does as well there."""
        if len(tally.model.labels) < LARGE or tally.formula.weighted:
            return False
        before, last = [None, None, *self.falsified][-2:]
        return before is None or last is None or last <= max(before / 2, _NEARLY_SOLVED * len(tally.formula))

    def _prove(self, tally: Tally) -> None:
        model, monitor = tally.model, self.monitor
        if self.may_be_exact and len(model.labels) <= _MOST_EXACT_SPINS:
            with monitor.stage("sample"):
                ground = ground_state(model, monitor, _MOST_EXACT_ENTRIES)
            if ground and tally.add_ground_state(ground):
                self.improved(tally)
        formula = model.formula
        is_small = size_of(formula) <= _MOST_TO_RELAX and seconds_to_prepare(formula, FOR_SUCCESS) < _SECONDS_TO_RELAX
        if (
            formula.weighted
            and not formula.is_quadratic
            and is_small
            and not tally.decided
            and monitor.remaining() > _SECONDS_TO_RELAX
        ):
            with monitor.stage("compile"):
                relaxed = reduce(formula, strategy_for(Options(**FOR_SUCCESS)).simplification, Silent())
            tally.add_floor(relaxed.bounds.floor, "the linear relaxation's bound on the cost")
