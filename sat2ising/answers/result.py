"""An answer, and what is proved about it."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from sat2ising.answers.reads import Scored, literals_of
from sat2ising.core.annotations import NUMBERS, Names
from sat2ising.core.model import Model
from sat2ising.core.problem import Problem
from sat2ising.support.arrays import Array, find
from sat2ising.support.decimals import Cost

if TYPE_CHECKING:
    import dimod

SATISFIABLE = "SATISFIABLE"
UNSATISFIABLE = "UNSATISFIABLE"
OPTIMUM = "OPTIMUM FOUND"
UNKNOWN = "UNKNOWN"


@dataclass(frozen=True, eq=False)
class Result:
    """The best assignment that a run found, checked against the formula as it was read, and what is proved about it.

    Get one from `sat2ising.solve` or `sat2ising.decode`. A *solution* is an assignment that breaks no hard constraint
    and, if the formula has weights or an objective, has the best cost that was found.

    Attributes:
        status: "SATISFIABLE" if there is a solution, "OPTIMUM FOUND" if its cost is also proved optimal,
            "UNSATISFIABLE" if it is proved that there is none, and otherwise "UNKNOWN".
        assignment, values: The first solution, as DIMACS literals and as a dict by variable, or None.
        solutions, solution_values: All the distinct solutions that were found, in the same two forms.
        has_all_solutions: True if there are no others. Only `sampler="exact"` with `all_solutions=True` proves that.
        nearest, nearest_values: The best assignment in the same two forms, even if it is no solution.
        cost: The solutions' falsified soft weight or objective value, as an `int` or an exact `Decimal`. It is 0 for a
            solution of a SAT formula, and None without a solution.
        falsified: The number of hard constraints that the best assignment breaks. It is None if there was no read, or
            if the formula is proved unsatisfiable.
        proof: A phrase that says why the formula is unsatisfiable or the cost is optimal, or None.
        num_variables: The number of the formula's own variables.
        weighted: True if the formula has weights or an objective.
        figures: A dict of the run's figures, such as `success`, as `--report` writes them.
        samples, model: The best batch of reads, and the `Model` that was sampled. Both are None with `hybrid=True`. If
            `solve` went on with hybrid runs of its own accord, they are those of its first run.
        table: The same reads, as rows for `pandas.DataFrame`.

    Example:
        >>> import sat2ising
        >>> result = sat2ising.solve([["a", "b"], ["-a"], ["-b"]], weights=[None, 3, 5], sampler="exact")
        >>> result.status, result.cost
        ('OPTIMUM FOUND', 3)
        >>> result.assignment, result.values
        ([1, -2], {'a': 1, 'b': 0})
    """

    status: str
    num_variables: int
    weighted: bool
    falsified: int | None = None  # the number of hard clauses that the best assignment breaks, if that is known
    cost: Cost | None = None  # that assignment's falsified soft weight or objective, if it breaks no hard clause
    proof: str | None = None
    # The distinct assignments of that cost that break no hard clause, each as its true variables.
    true_variables: tuple[Array, ...] = field(default=(), repr=False)
    problem: Problem | None = field(default=None, repr=False)
    naming: Problem | Names = field(default=NUMBERS, repr=False)
    true_in_nearest: Array | None = field(default=None, repr=False)
    has_all_solutions: bool = field(default=False, repr=False)  # only the exact sampler's listing can prove that
    shortfall: str | None = field(default=None, repr=False)  # why that listing may lack some
    projection: tuple[int, ...] | None = field(default=None, repr=False)  # the variables that tell solutions apart
    # The API fills in the rest.
    figures: dict[str, Any] = field(default_factory=dict, repr=False)  # as `--report` writes them
    model: Model | None = field(default=None, repr=False)  # the model that was sampled; a hybrid run has no single one
    make_samples: Callable[[], Any] | None = field(default=None, repr=False)
    make_reads: Callable[[], Scored | None] | None = field(default=None, repr=False)

    @cached_property
    def samples(self) -> "dimod.SampleSet | None":
        """Return the best batch of reads as a `dimod.SampleSet`, or None for a hybrid run or if nothing was sampled."""
        return self.make_samples() if self.make_samples else None

    @property
    def solutions(self) -> list[list[int]]:
        """Return each distinct solution that was found, as a list with a DIMACS literal for every variable."""
        return [self.literals(number, 1, self.num_variables + 1).tolist() for number in range(len(self.true_variables))]

    @property
    def assignment(self) -> list[int] | None:
        """Return the first solution, as a DIMACS literal for every variable, or None if no solution was found."""
        return self.literals(0, 1, self.num_variables + 1).tolist() if self.true_variables else None

    @property
    def values(self) -> dict[Any, Any] | None:
        """Return the first solution as a dict by the variables' names, or else their numbers, or None if there is none.

        A binary variable is 0 or 1. A continuous variable's value is a `Decimal` unless it is whole.
        """
        return None if (literals := self.assignment) is None else self.naming.values_of(literals)

    @property
    def solution_values(self) -> list[dict[Any, Any]]:
        """Return each distinct solution that was found, as a dict like that of `values`."""
        return [self.naming.values_of(literals) for literals in self.solutions]

    @property
    def nearest(self) -> list[int] | None:
        """Return the best assignment as DIMACS literals, even if it is no solution, or None if nothing was sampled."""
        return None if self.true_in_nearest is None else literals_of(self.true_in_nearest, self.num_variables)

    @property
    def nearest_values(self) -> dict[Any, Any] | None:
        """Return the best assignment as a dict like that of `values`, or None if nothing was sampled."""
        return None if (literals := self.nearest) is None else self.naming.values_of(literals)

    @cached_property
    def table(self) -> list[dict[Any, Any]]:
        """Return the reads of `samples` as rows for `pandas.DataFrame`, one for each distinct assignment, best first.

        A row has each variable's value under its name, and then `cost`, `feasible`, `falsified` and `count`. A broken
        chain is given its other value wherever that falsifies less. A hybrid run has one row, for its best assignment.
        """
        reads = self.make_reads() if self.make_reads else None
        return reads.mended.table() if reads else []

    def literals(self, solution: int, start: int, stop: int) -> Array:
        """Return the literals that the solution of this index gives to the variables from `start` to `stop` − 1."""
        variables = np.arange(start, stop)
        return np.where(find(self.true_variables[solution], variables)[1], variables, -variables)
