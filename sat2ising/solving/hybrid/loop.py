"""The loop: choose a part, compile it, sample it, take the best read, and weigh the clauses that stay false.

After the random start, a variable changes only to what a sampler returned, unless `--propagate` is given. A part proves
nothing about the formula, so no energy of a call ever reaches the tally: it gets assignments, and checks them as usual.
With weights or counts, an obvious assignment such as all false replaces a worse answer at the end, marked as such.
"""

import math
from collections.abc import Callable
from contextlib import closing

import numpy as np

from sat2ising.answers.decode import vote
from sat2ising.answers.guesses import obvious_assignments
from sat2ising.answers.start import state_of
from sat2ising.answers.tally import Tally
from sat2ising.compiler.cover.cover import cover
from sat2ising.compiler.reduce import reduce
from sat2ising.core.formula import Formula
from sat2ising.core.options import CompileOptions, Options, SampleOptions
from sat2ising.core.samples import Samples
from sat2ising.machines.targets import load_device
from sat2ising.samplers.driver import Driver, Request, Start
from sat2ising.samplers.run import blamed_on, draw, open_driver, with_noise
from sat2ising.solving.hybrid.machine import Call, Machine, Rival
from sat2ising.solving.hybrid.propagation import Propagator
from sat2ising.solving.hybrid.setup import check_options, machine_for, strategy_of_parts
from sat2ising.solving.hybrid.walk import HARD, SOFT, Walk, move_to, random_walk, record_of, take_best
from sat2ising.solving.pipeline import Source, check_sampler, seed_for
from sat2ising.support import jit
from sat2ising.support.arrays import Array, derived_seed
from sat2ising.support.errors import Sat2IsingError
from sat2ising.support.monitor import Monitor

DEFAULT_CALLS = 10_000  # the most calls of a run that has neither a time limit nor --max-calls

# A call that anneals from the walk's state has a random *level*. Each level up is rarer, twice as long, and hotter.
_LEVEL_ODDS = 0.35
_TOP_LEVEL = 5
_CALLS_PER_LEVEL = 60
_HEAT_PER_LEVEL = 1.2
_COLD = 8.0  # β per unit of the lightest weight
# Checking an assignment reads the whole formula, so it waits until the calls have held an eighth as many clauses.
_CHECKED_PER_CALL = 8


def solve_in_calls(source: Source, options: Options, monitor: Monitor, improved: Callable[[Tally], None]) -> Tally:
    with monitor.excusing():  # importing the sampler does not count against the time limit
        driver = open_driver(options.only(SampleOptions))
    with closing(driver):
        check_sampler(driver, options)
        target = load_device(options.target) if options.target else driver.device
        of_parts = strategy_of_parts(options, target, isinstance(source, Formula) and source.is_quadratic)
        strategy = of_parts.for_calls(target is not None, options.presolve)
        formula = check_options(source, options, strategy, driver)
        seed = seed_for(source, options)
        with monitor.stage("compile"):
            simple = reduce(formula, strategy.simplification, monitor)
        tally = Tally(simple.decoder, options.only(CompileOptions), options.presolve and not len(simple.variables))
        if tally.decided:
            monitor.hold_answer()
            return tally
        with monitor.stage("compile"):
            left = cover(simple, strategy.relations).formula
            left = left.select(left.widths > 0)  # no call can satisfy an empty clause
            walk = random_walk(left, np.random.default_rng(derived_seed(seed, 4)))
            machine = (
                machine_for(left, walk, options, of_parts, target, driver, derived_seed(seed, 5), monitor)
                if len(left)
                else None
            )
        driver.expect(options.max_calls)
        loop = _Loop(walk, simple.variables, driver, tally, seed, monitor, improved)
        if machine and options.propagate and left.hard.any():
            loop.propagator = Propagator(walk, machine.weights.first, derived_seed(seed, 6))
        try:
            with jit.compiling("the loop's kernels", monitor), monitor.polling():
                if machine:
                    loop.run(machine, options.max_calls or (math.inf if monitor.is_timed else DEFAULT_CALLS))
        except KeyboardInterrupt:
            monitor.stopped = True
        monitor.hold_answer()
        loop.check_best()
        is_plain_sat = not (formula.weighted or formula.problem or formula.is_count.any())
        with monitor.stage("decode"):
            if not (is_plain_sat or tally.decided) and tally.add_guesses(obvious_assignments(formula)):
                improved(tally)
    return tally


def _by_variable(spins: Array, call: Call, walk: Walk) -> list[Array]:
    """Return a (reads, variables) matrix for the walk and for each rival. A variable without a spin keeps its value."""
    values, labels = call.values_in(walk), call.model.spins
    size = len(values)
    if len(labels) >= size and labels[size - 1] == size:
        reads = np.ascontiguousarray(spins[:, :size])
    else:
        reads = np.tile(values, (len(spins), 1))
        reads[:, labels[labels <= size] - 1] = spins[:, labels <= size]
    if not call.rivals:
        return [reads]
    ends = np.cumsum([len(call.variables), *(len(one.variables) for one in call.rivals[:-1])])
    return list(map(np.ascontiguousarray, np.hsplit(reads, ends)))


def _load_kernels(walk: Walk, machine: Machine) -> None:
    """Compile or load the loop's kernels by running them on empty input, so that its timings leave that out."""
    nothing = np.zeros(0, np.int64)
    take_best(walk, machine.weights.now, nothing, np.zeros((0, 0), bool))
    machine.weights.learn(nothing, 0)
    if machine.chooser:
        machine.chooser.choose(machine.weights.now, 0)


class _Loop:
    def __init__(
        self,
        walk: Walk,
        variables: Array,
        driver: Driver,
        tally: Tally,
        seed: int,
        monitor: Monitor,
        improved: Callable[[Tally], None],
    ) -> None:
        self.walk = walk
        self.variables = variables  # the source's numbers of the walk's first variables
        self.driver = driver
        self.tally = tally
        self.monitor = monitor
        self.improved = improved
        self.rng = np.random.default_rng(derived_seed(seed, 1))
        self.checked: tuple[int, int] | None = None  # the walk's record when the tally last saw it
        self.sampler_seconds = 0.0  # a paid sampler reports its own seconds
        self.work = math.inf  # the clauses in all calls since the tally last saw the record
        self.propagator: Propagator | None = None
        self.propagated: tuple[int, int] | None = None  # the latest record that propagation set

    @property
    def record(self) -> tuple[int, int]:
        return record_of(self.walk)

    def run(self, machine: Machine, most_calls: float) -> None:
        walk = self.walk
        tally = self.tally
        monitor = self.monitor
        with monitor.stage("prepare"):
            _load_kernels(walk, machine)
        while tally.calls < most_calls and walk.totals[HARD] + walk.totals[SOFT]:
            if monitor.expired() if tally.calls else monitor.stopped:  # without a call, the answer would be a guess
                return
            try:
                with monitor.stage("loop"):
                    call = machine.next_call(tally.calls)
                samples = self._sampled(call, self._top_level(machine))
            except Sat2IsingError as error:
                if not tally.calls:
                    raise
                monitor.warn(f"call {tally.calls + 1} failed, so the run ends with its best so far: {error}")
                return
            if samples is None:
                return
            with monitor.stage("loop"):
                spins = vote(call.model, samples.states)[0]
                if call.model.ising.field_spin is not None:
                    spins = spins == spins[:, call.model.spins == call.model.ising.field_spin]
                reads, *others = _by_variable(spins, call, walk)
                if call.is_priced:
                    self._follow(call, samples, reads)
                else:
                    take_best(walk, machine.weights.now, call.variables, reads)
                machine.weights.learn(call.clauses, tally.calls)
                for rival, own in zip(call.rivals, others):
                    self._move_rival(rival, own)
                if self.propagator and self.propagator.take_turn():
                    self.propagated = self.record
            monitor.hold_answer()
            tally.count_call(call.model, samples)
            self.sampler_seconds += samples.seconds or 0.0
            self.work += len(call.clauses)
            if not self.record[0] and self.work * _CHECKED_PER_CALL >= len(walk.xor) and self.check_best():
                return

    def _move_rival(self, rival: Rival, reads: Array) -> None:
        """Move another walk by its reads. If it then holds the best assignment of all, the loop's walk goes there."""
        walk = rival.weights.walk
        take_best(walk, rival.weights.now, rival.variables, reads)
        rival.weights.learn(rival.clauses, self.tally.calls)
        if record_of(walk) < self.record:
            move_to(self.walk, np.arange(len(walk.best)), walk.best)

    def _follow(self, call: Call, samples: Samples, reads: Array) -> None:
        """Record any read that beats the best so far, and then move the walk to the read of least energy.

        Every weight is passed as 0, so that `take_best` refuses no move.
        """
        lowest = 0 if self.driver.merges_replicas else int(call.model.terms.energies(samples.states).argmin())
        for some in (reads, reads[lowest : lowest + 1]):
            take_best(self.walk, np.zeros(len(call.clauses)), call.variables, some)

    def _top_level(self, machine: Machine) -> int:
        """Return the highest level that the next call may have, which limits its length and its temperature.

        The weights change once a call, so short calls go first. If they find nothing feasible, longer ones follow.
        """
        if machine.weights.seeks_feasible:
            return min(self.tally.calls // _CALLS_PER_LEVEL, _TOP_LEVEL)
        return _TOP_LEVEL

    def _sampled(self, call: Call, top_level: int) -> Samples | None:
        driver, model = self.driver, call.model
        options = driver.options
        sweeps = driver.call_sweeps
        reads = driver.call_reads
        betas = None
        if call.unit:
            level = min(int(self.rng.geometric(1 - _LEVEL_ODDS)) - 1, top_level)
            reads = driver.near_reads or reads
            sweeps = sweeps and driver.near_sweeps << level
            betas = (driver.near_beta / _HEAT_PER_LEVEL**level / call.unit, _COLD / call.unit / call.lightest)
        elif model.placed:
            sweeps = sweeps and driver.chip_sweeps
            reads = reads if driver.is_paid else -(-reads // model.copies)
        with self.monitor.stage("loop"):
            start = Start(state_of(model, 1 + np.flatnonzero(call.values_in(self.walk))), betas, call.is_priced)
            seed = int(self.rng.integers(2**31))
            ising = with_noise(model.terms, options.noise, seed)
        sweeps = options.params.get("num_sweeps", options.sweeps or sweeps)
        request = Request(
            model, ising, options.reads or reads, sweeps, seed, self.monitor, needed=not self.tally.calls, start=start
        )
        with self.monitor.stage("sample"):
            self.monitor.show_progress(f"hybrid: call {self.tally.calls + 1}, {self._best_text()}")
            with blamed_on(options):
                driver.prepare(model, self.monitor)
            return draw(driver, request)

    def _best_text(self) -> str:
        broken = self.record[0]
        cost = self.tally.verdict().cost if not broken and self.tally.best else None
        return f"the best falsifies {broken}" if cost is None else f"the best costs {cost}"

    def check_best(self) -> bool:
        """Hand the walk's best assignment to the tally, if it is new. Return True if that decides the formula."""
        if self.record == self.checked:
            return False
        self.checked = self.record
        self.work = 0
        with self.monitor.stage("decode"):
            if self.tally.add_assignment(self.variables, self.walk.best[1 : len(self.variables) + 1]):
                outside = sum(self.monitor.seconds.get(stage, 0.0) for stage in ("loop", "embed"))
                self.tally.seconds_to_best = outside + self.sampler_seconds
                self.tally.is_by_propagation = self.record == self.propagated
                self.tally.priced_seconds_to_best = self.tally.priced_seconds
                self.improved(self.tally)
            return self.tally.decided
