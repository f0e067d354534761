"""What it takes to turn the values of logical spins into assignments to the formula as it was read."""

from dataclasses import dataclass, field

import numpy as np

from sat2ising.core.formula import Formula
from sat2ising.support.arrays import Array


@dataclass(frozen=True)
class Bounds:
    """The bounds on the optimum that compiling proved: if the hard clauses can hold, floor ≤ least cost ≤ ceiling.

    If the hard clauses were proved unsatisfiable, `refuted` names the proof.
    """

    floor: int = 0
    ceiling: int = 0
    refuted: str | None = None


@dataclass(frozen=True, eq=False)
class Decoder:
    """The source, the undo stack and the bounds. `answers/` decodes and scores with it."""

    formula: Formula  # as it was read
    # Presolve's stack, oldest first. Decoding makes the first literal of a failing clause true.
    undo: Formula = field(default_factory=lambda: Formula.from_clauses([]))
    bounds: Bounds = field(default_factory=Bounds)
    weighting: str | None = None  # "relaxed" or "light", if the linear relaxation was used to choose the weights
    readers: Array | None = None  # in a baseline encoding: the literal that each spin after the variables stands for

    def literals_at(self, spins: Array) -> Array:
        """Return, for each of these spin labels, the literal that +1 makes true, or 0 for an auxiliary spin."""
        last = self.formula.num_variables
        if self.readers is None:
            return np.where(spins <= last, spins, 0)
        literals: Array = np.append(self.readers, 0)[np.minimum(spins - last - 1, len(self.readers))]
        return literals
