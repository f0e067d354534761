"""From a formula to its model: simplify, choose and merge the gadgets, scale."""

from fractions import Fraction

import numpy as np

from sat2ising.core.formula import Formula
from sat2ising.core.model import Model
from sat2ising.core.ranges import Ranges
from sat2ising.encode.choose import encode
from sat2ising.encode.scale import scaled, warn_if_unresolved
from sat2ising.options import UNIT_RANGE, CompileOptions
from sat2ising.simplify.presolve.gates import merge_gates
from sat2ising.simplify.stage import simplify
from sat2ising.support.monitor import Monitor


def compile_formula(source: Formula, options: CompileOptions, seed: int, monitor: Monitor) -> Model:
    simple = simplify(source, options.presolve, options.hard_weight, monitor)
    formula, offset = merge_gates(simple.formula) if options.presolve else (simple.formula, 0)
    ranges = Ranges(options.h_range or UNIT_RANGE, options.j_range or UNIT_RANGE)
    if options.no_fields:  # the biases will be couplers
        ranges = Ranges(ranges.j, ranges.j)
    terms = encode(formula, offset, options, ranges, seed, monitor)
    if source.decimals:
        terms = terms.times(Fraction(1, 10**source.decimals))
    ising, scale = scaled(terms, ranges)
    auxiliaries = source.num_variables + 1 + np.arange(len(ising) - len(simple.variables))
    labels = np.append(simple.variables, auxiliaries)
    model = Model(labels, ising, scale, terms.denominator, source, simple.undo, simple.bounds, options, seed)
    if source.weighted and len(labels):
        warn_if_unresolved(ising, model.lightest_energy, monitor)
    return model
