"""Keep a run's *tally*: the best answer over its batches of samples, and the counts that a report needs."""

import math
from dataclasses import dataclass, replace

import numpy as np

from sat2ising.answers.decode import decoded
from sat2ising.answers.reads import Reads, Scored, true_variables
from sat2ising.answers.result import OPTIMUM, SATISFIABLE, UNKNOWN, UNSATISFIABLE, Result
from sat2ising.answers.settle import settle
from sat2ising.answers.solutions import Listing, solution_keys
from sat2ising.core.decoder import Decoder
from sat2ising.core.evaluate import score
from sat2ising.core.model import Model
from sat2ising.core.options import CompileOptions
from sat2ising.core.samples import Controls, QpuTime, Samples
from sat2ising.support.arrays import Array


@dataclass
class LatestRuns:
    """The counts of the latest batches that have the same number of sweeps, from which the success rate is taken.

    A *hit* is a read that satisfies the hard constraints at the best cost seen.
    """

    sweeps: int | None = None
    reads: float = 0  # the number of reads, or the sum of the samples' weights
    hits: float = 0
    mended_hits: float = 0  # the hits once broken chains are mended
    feasible: float = 0  # the reads that satisfy the hard constraints, before any mending
    summed_cost: float = 0  # the sum of those reads' costs
    least_cost: int | None = None
    seconds: float = 0.0
    are_independent: bool = True
    stopped_at: int | None = None  # the --successes that ended the run
    earlier_reads: int = 0  # those before its last batch

    def add_feasible(self, costs: list[int], counts: list[float]) -> None:
        """Count reads that satisfy the hard constraints, and have these costs."""
        self.feasible += sum(counts)
        self.summed_cost += sum(cost * count for cost, count in zip(costs, counts))
        self.least_cost = min([*costs, *([] if self.least_cost is None else [self.least_cost])], default=None)


class Tally:
    """The best answer that a run has found for a model's formula, what is proved about it, and the run's counts."""

    def __init__(self, decoder: Decoder, options: CompileOptions, decided_by_presolve: bool) -> None:
        self.decoder, self.formula = decoder, decoder.formula
        self.options, self.decided_by_presolve = options, decided_by_presolve
        self.sampled: Model | None = None  # a hybrid run has no single model
        self.floor = decoder.bounds.floor  # a proved lower bound on the cost
        self.floor_proof = "no assignment can cost less"
        self.best: tuple[int, int] | None = None  # (hard clauses broken, soft cost)
        self.best_samples: Samples | None = None
        self.so_far: Samples | None = None  # all reads, under --successes
        self.nearest: Array | None = None  # the best assignment, as a boolean for each of the formula's variables
        # The distinct solutions of the best cost, in the order found: each by its key, as packed values of `columns`.
        self.solutions: dict[bytes, bytes] = {}
        self.columns = self.formula.variables
        self.has_all_solutions = False
        self.shortfall: str | None = None  # why a listing that was meant to have them all may not
        self.reads = 0  # a read of several copies counts once for each
        self.calls = 0
        self.qpu_seconds: float | None = None
        self.qpu_time: QpuTime | None = None  # what the latest reads cost on a QPU
        self.controls: Controls | None = None  # the anneal schedule and offsets of the latest reads
        self.priced_seconds = 0.0  # the QPU time of all reads so far, measured or estimated
        self.priced_seconds_to_best = 0.0
        self.is_simulated = False
        self.guess: str | None = None  # describes the best answer, if that is an obvious one that no sampler found
        self.is_by_propagation = False  # whether --propagate found the best answer, and not a call
        self.is_by_elimination = False  # whether the exact sampler found it, and not the run's own
        self.largest_call: Model | None = None
        self.seconds_to_best = 0.0
        self.weight: float = 0  # the number, or the total weight, of all reads that were scored
        self.broken_chains: float = 0  # the broken chains in those reads
        self.broken_reads: float = 0  # those of the reads that have a broken chain
        self.trial = LatestRuns()

    @classmethod
    def of(cls, model: Model) -> "Tally":
        tally = cls(model.decoder, model.options, model.decided_by_presolve)
        tally.sampled = model
        return tally

    @property
    def is_hybrid(self) -> bool:
        return self.sampled is None

    @property
    def model(self) -> Model:
        assert self.sampled
        return self.sampled

    def add(self, samples: Samples) -> bool:
        """Count and score a batch of samples of the model, and return True if the best answer improved."""
        self._count(self.model, samples)
        improved = self._judge(samples)
        ground_energy = samples.ground_energy if len(self.model.labels) else self.model.terms.offset
        if ground_energy is not None:
            self.add_ground_energy(ground_energy, samples.least_cost)
        return improved

    def has_succeeded(self, wanted: int, latest: Samples) -> bool:
        """Return True if so many reads have succeeded, so that the run ends. Its batches are kept as one."""
        if self.so_far:
            self.trial.earlier_reads = int(self.so_far.counts.sum()) * self.model.copies
            states, counts = (
                np.vstack([self.so_far.states, latest.states]),
                np.append(self.so_far.counts, latest.counts),
            )
            latest = replace(latest, states=states, counts=counts)
        self.so_far = self.best_samples = latest
        self.trial.stopped_at = wanted if self.trial.hits >= wanted else None
        return self.trial.hits >= wanted

    def add_ground_state(self, ground: Samples) -> bool:
        """Take what the exact sampler found beside the run's own sampler, and return True if the answer improved."""
        assert ground.ground_energy is not None
        self.add_ground_energy(ground.ground_energy, ground.least_cost)
        is_taken = self._take_if_better(Reads.of(self.model, ground).values) is not None
        self.is_by_elimination |= is_taken
        return is_taken

    def add_ground_energy(self, energy: float, least_cost: int | None) -> None:
        """Raise the lower bound on the cost. The energy must have been found exactly, and never read from a file."""
        if self.model.ising.is_exact:
            floor = least_cost or _least_cost(self.model, energy / self.model.copies)
            self.add_floor(floor, "the model's ground energy, found exactly")

    def add_floor(self, floor: int, proof: str) -> None:
        """Raise the lower bound on the cost to one that `proof` has shown, if that is higher."""
        if floor > self.floor:
            self.floor, self.floor_proof = floor, proof

    def count_call(self, model: Model, samples: Samples) -> None:
        """Count one call of a hybrid run, with its own model and samples. The samples are not scored."""
        self.calls += 1
        self._count(model, samples)
        if self.largest_call is None or len(model.spins) > len(self.largest_call.spins):
            self.largest_call = model

    def _count(self, model: Model, samples: Samples) -> None:
        if samples.are_reads:
            self.reads += int(samples.counts.sum()) * model.copies
        self.is_simulated |= samples.are_simulated
        self.qpu_time = samples.qpu_time
        self.controls = samples.controls
        if samples.qpu_time:
            self.priced_seconds += samples.qpu_seconds or samples.qpu_time.seconds(int(samples.counts.sum()))
        if samples.qpu_seconds is not None:
            self.qpu_seconds = (self.qpu_seconds or 0.0) + samples.qpu_seconds

    def add_assignment(self, variables: Array, values: Array) -> bool:
        """Score a hybrid run's assignment to the variables that presolve left. Return True if the answer improved."""
        return self._take_if_better(decoded(self.decoder, variables, values[None]), math.inf) is not None

    def add_guesses(self, guesses: dict[str, Array]) -> bool:
        """Take the best of these assignments to the formula's variables, if it is feasible and beats the best so far.

        Return True if one was taken. No figure of the sampler counts it.
        """
        taken = self._take_if_better(np.array(list(guesses.values())))
        self.guess = self.guess if taken is None else list(guesses)[taken]
        return taken is not None

    def _take_if_better(self, values: Array, most_falsified: float = 0) -> int | None:
        """Take the best row of `values`, which are no reads, if it is an improvement. Return its index."""
        formula = self.formula
        settle(formula.problem, formula.variables, values)
        scores = list(zip(*(column.tolist() for column in score(formula, values))))
        best = min(scores)
        if best[0] > most_falsified or (self.best is not None and self.best <= best):
            return None
        self._start_again(best, values[scores.index(best)])
        if not best[0]:
            self._add_solutions(values[scores.index(best)][None])
        return scores.index(best)

    def _start_again(self, best: tuple[int, int], nearest: Array) -> None:
        """Take a better answer, and forget all that was known of the last one."""
        self.best, self.nearest, self.solutions = best, nearest, {}
        self.trial.hits = self.trial.mended_hits = 0
        self.guess, self.is_by_propagation, self.is_by_elimination = None, False, False

    def add_listing(self, listing: Listing) -> bool:
        """Take the listed solutions in place of those that were sampled, once each has been checked.

        Return True if the best answer improved. No samples may be added afterwards.
        """
        formula = self.formula
        values = listing.values[:, np.isin(listing.variables, formula.variables)]
        scores = list(zip(*(column.tolist() for column in score(formula, values))))
        self.shortfall = listing.shortfall
        best = min(scores, default=None)
        if best is None or best[0] or (self.best and self.best < best):
            return False
        improved = best != self.best
        if improved:
            self.trial.hits = self.trial.mended_hits = 0
        is_best = np.array([one == best for one in scores])
        self.best, self.nearest = best, values[scores.index(best)]
        self.columns, self.solutions = listing.variables, {}
        self._add_solutions(listing.values[is_best])
        if not is_best.all():
            self.shortfall = self.shortfall or "floats cannot tell these weights apart"
        self.has_all_solutions = self.shortfall is None
        return improved

    def _add_solutions(self, values: Array) -> None:
        keys = solution_keys(self.formula, self.columns, values)
        for key, row in zip(keys, np.packbits(values, axis=1)):
            self.solutions.setdefault(key.tobytes(), row.tobytes())

    def _judge(self, samples: Samples) -> bool:
        """Decode and score the samples, update the best answer and the counts, and return True if it improved."""
        voted = Reads.of(self.model, samples)
        mended, counts, breaks = voted.mended, voted.counts, voted.breaks
        best = mended.best
        improved = self.best is None or best < self.best
        if samples.sweeps != self.trial.sweeps:
            self.trial = LatestRuns(samples.sweeps)
        trial = self.trial
        if improved:
            self._start_again(best, mended.values[mended.first_best].copy())
            self.best_samples = samples
        if best == self.best and best[0] == 0:
            winners = mended.scoring(*best)
            self._add_solutions(mended.values[winners])
            trial.hits += counts[voted.scoring(*best)].sum().item()
            trial.mended_hits += counts[winners].sum().item()
        trial.add_feasible(voted.costs[voted.falsified == 0].tolist(), counts[voted.falsified == 0].tolist())
        trial.reads += counts.sum().item()
        trial.are_independent &= samples.are_independent
        trial.seconds += samples.seconds or 0
        self.weight += counts.sum().item()
        self.broken_chains += (counts @ breaks.sum(axis=1)).item()
        self.broken_reads += counts[breaks.any(axis=1)].sum().item()
        return improved

    @property
    def decided(self) -> bool:
        """Return True if the verdict is final: a solution of a SAT formula, a proved optimum, or a refutation."""
        best_possible = OPTIMUM if self.formula.weighted else SATISFIABLE
        return self.verdict().status in (UNSATISFIABLE, best_possible)

    def verdict(self) -> Result:
        """Return the status, the cost and the proof, as a `Result` without its solutions."""
        formula, bounds = self.formula, self.decoder.bounds
        result = Result(UNKNOWN, formula.own_variables, formula.weighted, self.best[0] if self.best else None)
        result = replace(result, problem=formula.problem, naming=formula.naming)
        if self.best and self.best[0] == 0:
            if not formula.weighted:
                return replace(result, status=SATISFIABLE, cost=0)
            if self.best[1] > self.floor:
                return replace(result, status=SATISFIABLE, cost=formula.objective(self.best[1]))
            return replace(result, status=OPTIMUM, cost=formula.objective(self.best[1]), proof=self.floor_proof)
        if bounds.refuted or self.floor > bounds.ceiling:
            return replace(result, status=UNSATISFIABLE, falsified=None, proof=bounds.refuted or self.floor_proof)
        top = formula.problem.top if formula.problem else None
        if top is not None and self.floor >= top:
            return replace(result, status=UNSATISFIABLE, falsified=None, proof="no assignment costs less than the top")
        return result

    def result(self) -> Result:
        formula = self.formula
        own = self.columns[self.columns <= formula.own_variables]
        rows = (np.unpackbits(np.frombuffer(row, np.uint8), count=len(own)) for row in self.solutions.values())
        return replace(
            self.verdict(),
            true_variables=tuple(own[row == 1] for row in rows),
            has_all_solutions=self.has_all_solutions,
            shortfall=self.shortfall,
            projection=formula.projection,
            true_in_nearest=None if self.nearest is None else true_variables(formula, self.nearest),
        )

    def best_reads(self) -> Scored | None:
        """Return the batch that holds the best answer. Of a hybrid run, that is the best assignment alone."""
        if self.is_hybrid or self.best_samples is None:
            return None if self.nearest is None else Scored.single(self.formula, self.nearest)
        return Reads.of(self.model, self.best_samples)


def _least_cost(model: Model, ground_energy: float) -> int:
    """Return a lower bound on the falsified weight: the ground energy, less all that rounding could have added."""
    least = math.ceil((ground_energy - model.zero_energy - model.terms.rounding()) / model.unit_energy)
    step = math.gcd(*model.formula.weights.tolist()) if model.formula.is_quadratic else 1
    return least + -least % (step or 1)
