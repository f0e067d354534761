"""Make the calls of a run without a target: each holds the whole formula, and only the weights change."""

import numpy as np

from sat2ising.compiler.lower.stamps import Stamped
from sat2ising.core.formula import Formula
from sat2ising.core.quadratic import Quadratic
from sat2ising.core.ranges import Ranges
from sat2ising.solving.hybrid.machine import Call, Compiler, as_soft
from sat2ising.solving.hybrid.walk import Walk
from sat2ising.solving.hybrid.weights import Weights
from sat2ising.support.arrays import Array, number_keys, pair_keys

_FADING = 0.005
# The least weight that a call cools far enough to resolve. Cooling further would take sweeps from the hard clauses, and
# a run ends with a quench anyway.
_FAINTEST = 0.05


class WholeMachine:
    chooser = None

    def __init__(self, formula: Formula, walk: Walk, compiler: Compiler) -> None:
        self.formula = formula
        self.compiler = compiler
        self.weights = Weights(walk, _FADING)
        self.lightest = float(np.clip(self.weights.first.min(), _FAINTEST, 1))
        self.variables = np.arange(1, formula.num_variables + 1)
        self.clauses = np.arange(len(formula))
        self.template = Template(compiler.stamps.apply(formula)) if compiler.strategy.is_linear_in_weights else None

    def next_call(self, number: int) -> Call:
        compiler = self.compiler
        weights, factor = self.weights.whole(self.clauses, compiler.most_weight)
        if self.template:
            ising, scale = self.template.weighted(weights, compiler.ranges)
            model = compiler.model_of(as_soft(self.formula, weights), ising, scale, self.template.denominator)
        else:
            model = compiler.compiled(self.formula, weights)
        return Call(model, self.variables, self.clauses, model.scale * factor, self.lightest)


class Template:
    """Each clause's contribution to each h and J, from which a model for any clause weights is quickly summed.

    The terms are linear in the weights. Terms that cancel stay as zeros, so every model has the same graph.
    """

    def __init__(self, stamped: Stamped) -> None:
        is_loop = stamped.terms.u == stamped.terms.v  # from a count that names a literal twice
        loops = np.bincount(stamped.owners[is_loop], stamped.terms.weights[is_loop], len(stamped.constants))
        terms = stamped.terms.select(~is_loop)
        self.owners = stamped.owners[~is_loop]
        self.constants = (stamped.constants + loops) / (2 * terms.denominator)
        keys, slots = number_keys(pair_keys(terms.u, terms.v, terms.nodes))
        u, v = np.divmod(keys, terms.nodes)
        self.spins = terms.nodes - 1
        self.denominator = terms.denominator
        self.head = (u[u > 0] - 1).astype(np.int32)
        self.tail = (v[u > 0] - 1).astype(np.int32)
        # Terms are numbered by spin, and then by coupler.
        places = np.where(u == 0, v - 1, self.spins + np.cumsum(u > 0) - 1)
        self.places = places[slots]
        self.shares = terms.weights.astype(float) / (2 * terms.denominator)

    def weighted(self, weights: Array, ranges: Ranges, biases: Array | float = 0.0) -> tuple[Quadratic, float]:
        """Return the Ising model for these weights and extra `biases`, scaled to fill the ranges, and its scale."""
        values = np.bincount(self.places, self.shares * weights[self.owners], self.spins + len(self.head))
        linear, couplers = values[: self.spins] + biases, values[self.spins :]
        loads = [
            extreme / end
            for terms, allowed in ((linear, ranges.h), (couplers, ranges.j))
            for extreme, end in zip((terms.min(initial=0), terms.max(initial=0)), allowed)
        ]
        scale = float((1 - 1e-12) / (max(loads) or 1))
        offset = float((self.constants * weights).sum()) * scale
        return Quadratic(linear * scale, self.head, self.tail, couplers * scale, offset), scale
