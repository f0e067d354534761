"""From spin states to a verified answer."""

import math
from dataclasses import dataclass, field, replace

import numpy as np

from sat2ising.arrays import Array, find
from sat2ising.decimals import Cost
from sat2ising.model import Model
from sat2ising.presolve.undo import undo_presolve
from sat2ising.samples import Samples
from sat2ising.verify import score

SATISFIABLE, UNSATISFIABLE, OPTIMUM, UNKNOWN = "SATISFIABLE", "UNSATISFIABLE", "OPTIMUM FOUND", "UNKNOWN"


@dataclass(frozen=True, eq=False)
class Result:
    """The best assignment seen, checked against the clauses as read, and what is proved about it."""

    status: str
    num_variables: int
    weighted: bool
    falsified: int | None = None  # hard clauses that the best assignment breaks; None if there was no read
    cost: Cost | None = None  # its falsified soft weight, if it breaks no hard clause
    proof: str | None = None
    # The distinct assignments of that cost that break no hard clause, each as its true variables.
    true_variables: tuple[Array, ...] = field(default=(), repr=False)

    @property
    def solutions(self) -> list[list[int]]:
        """Each distinct solution found, as a DIMACS literal for every variable."""
        return [self.literals(number, 1, self.num_variables + 1).tolist() for number in range(len(self.true_variables))]

    @property
    def assignment(self) -> list[int] | None:
        """The first solution, or None."""
        return self.literals(0, 1, self.num_variables + 1).tolist() if self.true_variables else None

    def literals(self, solution: int, start: int, stop: int) -> Array:
        variables = np.arange(start, stop)
        return np.where(find(self.true_variables[solution], variables)[1], variables, -variables)


def vote(model: Model, states: Array) -> tuple[Array, Array]:
    """Each chain's value, as (reads, chains) booleans, and which chains broke. A tie goes to the first qubit."""
    _, offsets, members = model.chains
    if model.embedding is None or not len(members):
        return states > 0, np.zeros(states.shape, bool)
    sums = np.add.reduceat(states[:, members], offsets[:-1], axis=1, dtype=np.int32)
    return 2 * sums + states[:, members[offsets[:-1]]] > 0, np.abs(sums) < np.diff(offsets)


def assignments_of(model: Model, spins: Array) -> Array:
    """(reads, variables that occur) booleans. A variable without a spin starts false."""
    variables = model.formula.variables
    columns, is_variable = find(variables, model.chains[0])
    values = np.zeros((len(spins), len(variables)), bool)
    values[:, columns[is_variable]] = spins[:, is_variable]
    if len(model.undo):
        undo_presolve(model.undo, variables, values)
    return values


def mend(model: Model, spins: Array, breaks: Array, broken: Array, costs: Array) -> None:
    """Overrule the vote of a broken chain if the other value falsifies less; each gets one try. Works in place.

    Breaking a chain often lowers the energy, so the better an annealer is, the less its majority can be trusted.
    This looks at the clauses, so it is no merit of the sampler: `success` is counted before it.
    """
    for chain in np.flatnonzero(breaks.any(axis=0) & (model.chains[0] <= model.formula.num_variables)):
        reads = np.flatnonzero(breaks[:, chain])
        trial = spins[reads]
        trial[:, chain] ^= True
        new_broken, new_costs = score(model.formula, assignments_of(model, trial))
        better = (new_broken < broken[reads]) | ((new_broken == broken[reads]) & (new_costs < costs[reads]))
        reads = reads[better]
        spins[reads], broken[reads], costs[reads] = trial[better], new_broken[better], new_costs[better]


@dataclass
class Trial:
    """The latest runs of one length. A hit is a read that satisfies the hard clauses at the best cost seen."""

    sweeps: int | None = None
    reads: int = 0
    hits: int = 0
    mended_hits: int = 0
    seconds: float = 0.0


class Tally:
    """Takes batches of samples, and keeps the best answer and the counts that a report needs."""

    def __init__(self, model: Model) -> None:
        self.model = model
        self.floor = model.bounds.floor
        self.best: tuple[int, int] | None = None  # (hard clauses broken, soft cost)
        self.best_samples: Samples | None = None
        self.solutions: dict[bytes, None] = {}  # packed, in the order found
        self.reads = self.broken_chains = 0
        self.trial = Trial()

    def add(self, samples: Samples) -> bool:
        """Returns whether the best answer improved."""
        spins, breaks = vote(self.model, samples.states)
        values = assignments_of(self.model, spins)
        voted_broken, voted_costs = score(self.model.formula, values)
        broken, costs = voted_broken.copy(), voted_costs.copy()
        if breaks.any():
            mend(self.model, spins, breaks, broken, costs)
            values = assignments_of(self.model, spins)
        best = min(zip(broken.tolist(), costs.tolist()))
        improved = self.best is None or best < self.best
        trial = self.trial = self.trial if samples.sweeps == self.trial.sweeps else Trial(samples.sweeps)
        if improved:
            self.best, self.best_samples, self.solutions, trial.hits, trial.mended_hits = best, samples, {}, 0, 0
        if best == self.best and best[0] == 0:
            winners = (broken == 0) & (costs == best[1])
            self.solutions |= dict.fromkeys(row.tobytes() for row in np.packbits(values[winners], axis=1))
            trial.hits += int(samples.counts[(voted_broken == 0) & (voted_costs == best[1])].sum())
            trial.mended_hits += int(samples.counts[winners].sum())
        trial.reads += int(samples.counts.sum())
        trial.seconds += samples.seconds or 0
        self.reads += int(samples.counts.sum())
        self.broken_chains += int(samples.counts @ breaks.sum(axis=1))
        ground_energy = samples.ground_energy if len(self.model.labels) else self.model.ising.offset
        if ground_energy is not None:
            self.floor = max(self.floor, _least_cost(self.model, ground_energy))
        return improved

    @property
    def decided(self) -> bool:
        return self.verdict().status in (
            UNSATISFIABLE,
            OPTIMUM if self.model.formula.weighted else SATISFIABLE,
        )

    def verdict(self) -> Result:
        """The result without its solutions."""
        formula, bounds = self.model.formula, self.model.bounds
        result = Result(UNKNOWN, formula.num_variables, formula.weighted, self.best[0] if self.best else None)
        by_sampler = "the model's ground energy, found exactly"
        if self.best and self.best[0] == 0:
            if not formula.weighted:
                return replace(result, status=SATISFIABLE, cost=0)
            if self.best[1] > self.floor:
                return replace(result, status=SATISFIABLE, cost=formula.cost(self.best[1]))
            proof = by_sampler if self.floor > bounds.floor else "no assignment can cost less"
            return replace(result, status=OPTIMUM, cost=formula.cost(self.best[1]), proof=proof)
        if bounds.refuted or self.floor > bounds.ceiling:
            return replace(result, status=UNSATISFIABLE, falsified=None, proof=bounds.refuted or by_sampler)
        return result

    def result(self) -> Result:
        variables = self.model.formula.variables
        rows = (np.unpackbits(np.frombuffer(row, np.uint8), count=len(variables)) for row in self.solutions)
        return replace(self.verdict(), true_variables=tuple(variables[row == 1] for row in rows))


def _least_cost(model: Model, ground_energy: float) -> int:
    """A lower bound on the falsified weight, from the ground energy less all that rounding could have added."""
    ising = model.ising
    rounding = (len(ising) + len(ising.couplers) + 8) * 2.0**-50 * ising.magnitude()
    return math.ceil((ground_energy - rounding) / model.unit_energy)
