"""A simplified formula, with what is needed to turn its assignments into those of the formula as it was read."""

from dataclasses import dataclass

import numpy as np

from sat2ising.core.decoder import Bounds, Decoder
from sat2ising.core.formula import Formula
from sat2ising.core.strategy import Rules, Simplification
from sat2ising.core.trace import NO_TRACE, Trace
from sat2ising.support.arrays import Array


@dataclass(frozen=True)
class Light:
    """The penalty and units that `--hard-weight light` chose.

    `penalty`, `offset` and the reduced formula's weights are in units of 1 / `resolution` of a weight of the source.
    """

    penalty: int  # the cost of breaking any hard constraint, and of a chain break
    resolution: int  # the number of these units in a weight of 1
    offset: int  # a constant that is added to the cost of every assignment


@dataclass(frozen=True, eq=False)
class Reduced:
    """A formula after simplification, with its undo stack, its bounds and the steps that led to it.

    Variable i + 1 of `formula` is the source's `variables[i]`. The weight of each hard clause is its penalty.
    """

    formula: Formula
    variables: Array
    source: Formula  # as it was read
    undo: Formula
    bounds: Bounds
    trace: Trace  # the steps that were taken, over the source's variables
    simplification: Simplification  # the simplifications that were asked for
    has_cuts: bool = False  # whether some groups of gates were replaced by one relation, such as an adder
    is_relaxed: bool = False  # whether the linear relaxation was used to choose its weights and bounds
    light: Light | None = None
    unrelaxed: Formula | None = None  # `formula` with the weights that it had before the relaxation changed them

    @property
    def decoder(self) -> Decoder:
        weighting = "light" if self.light else "relaxed" if self.is_relaxed else None
        return Decoder(self.source, self.undo, self.bounds, weighting)

    @property
    def first_new_label(self) -> int:
        """Return the label from which the spins are numbered that are no variables of the source."""
        return self.source.num_variables + 1

    @property
    def parts(self) -> int:
        """Return the units of `formula.weights` in a weight of 1 of the user's."""
        return int(10**self.source.decimals) * (self.light.resolution if self.light else 1)

    @classmethod
    def as_it_is(cls, formula: Formula) -> "Reduced":
        """Wrap a formula that is normalized and numbered from 1 already, such as a part of a reduced one."""
        count, undo = formula.num_variables, Formula.from_clauses([])
        return cls(formula, np.arange(1, count + 1), formula, undo, Bounds(), NO_TRACE, Simplification(Rules.NONE))
