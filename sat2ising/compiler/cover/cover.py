"""The cover: a formula split into the relations that a machine has gadgets for.

It is the one form that lowering, polynomials, the native embedder and `--hybrid` all take. The stages share relations
rather than Ising terms, because the router still reshapes a clause's tree, and weakens its tie-breaking terms where a
bias would go out of range.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from sat2ising.compiler.cover.cells import CellInstance, cells_pay, find_cells
from sat2ising.compiler.cover.counts import with_counts_as
from sat2ising.compiler.cover.gates import merge_gates
from sat2ising.compiler.gadgets.library import library
from sat2ising.compiler.simplify.xors import without_xors
from sat2ising.core.formula import Formula
from sat2ising.core.reduced import Reduced
from sat2ising.core.strategy import CountForm, Relations
from sat2ising.core.trace import Trace
from sat2ising.support.arrays import Array


@dataclass(frozen=True, eq=False)
class Cover:
    """A formula split into constraints that each get a gadget (`formula`), and `cells` that stand for several clauses.

    The variables are those of `reduced.formula`, followed by auxiliary variables. With those at their best values, an
    assignment costs `offset` plus the weight that fails here, which keeps the solutions and the optimum of the reduced
    formula.
    """

    reduced: Reduced
    relations: Relations
    formula: Formula
    cells: list[CellInstance]  # they name their clauses by their numbers in `whole`
    covered: Formula  # the clauses that cells stand for
    offset: int
    trace: Trace  # on a chip, the steps from `reduced.formula` to `whole`

    @cached_property
    def whole(self) -> Formula:
        """Return `formula`, followed by the clauses that cells stand for."""
        return self.formula.joined(self.covered) if self.cells else self.formula

    def labels(self, count: int) -> Array:
        """Return the labels of `count` spins: the reduced formula's variables first, and then new labels."""
        variables = self.reduced.variables
        return np.append(variables, self.reduced.first_new_label + np.arange(count - len(variables)))


def cover(reduced: Reduced, relations: Relations) -> Cover:
    """Return the cover of a reduced formula for a machine that has these relations.

    Constraints that the machine cannot express are encoded in ones that it can, and groups of clauses become cells.
    """
    light = reduced.light
    if light and relations.cells:  # a wide square's biases would shrink the whole model, and the objective with it
        relations = replace(relations, counts=CountForm.CELLS, weighs_repeats=False)
    formula, offset = merge_gates(reduced.formula) if relations.merges_gates else (reduced.formula, 0)
    trace = reduced.trace.scratch()
    formula = with_counts_as(relations.counts, formula, trace)
    if relations.widest_xor:
        formula = without_xors(formula, relations.widest_xor, trace)
    if not relations.weighs_repeats and not formula.weighted:
        formula = replace(formula, weights=np.ones(len(formula), np.int64))
    if light and not relations.weighs_repeats:
        formula = replace(formula, weights=np.where(formula.hard, light.penalty, formula.weights))
    cells, is_covered = find_cells(formula, library(relations.cells) if relations.cells else {})
    if cells and relations.cells_must_pay and not formula.weighted and not cells_pay(formula, cells, is_covered):
        cells, is_covered = [], np.zeros(len(formula), bool)
    if light:  # as in SAT, a violated cell costs one penalty, however many of its clauses fail
        cells, offset = [one._replace(weight=light.penalty) for one in cells], offset + light.offset
    left = formula.select(~is_covered)
    if cells:
        numbers = (len(left) + np.cumsum(is_covered) - 1).tolist()
        cells = [one._replace(clauses=tuple(numbers[clause] for clause in one.clauses)) for one in cells]
    return Cover(reduced, relations, left, cells, formula.select(is_covered), offset, trace)
