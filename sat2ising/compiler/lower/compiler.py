"""Compile a formula to its model: simplify it, choose and merge the gadgets, and scale their sum."""

from dataclasses import replace
from fractions import Fraction

import numpy as np

from sat2ising.compiler.cover.cover import Cover, cover
from sat2ising.compiler.gadgets.short import short
from sat2ising.compiler.lower.apply import apply_gadgets
from sat2ising.compiler.lower.baselines import BASELINES
from sat2ising.compiler.lower.choose import lowered_terms
from sat2ising.compiler.lower.scale import scaled
from sat2ising.compiler.reduce import reduce
from sat2ising.core.decoder import Bounds
from sat2ising.core.formula import Formula
from sat2ising.core.ising import Ising
from sat2ising.core.max2xor import Max2Xor
from sat2ising.core.model import Model
from sat2ising.core.options import UNIT_RANGE
from sat2ising.core.ranges import Ranges
from sat2ising.core.reduced import Reduced
from sat2ising.core.strategy import Rules, Simplification, Strategy
from sat2ising.support.arrays import Array, total
from sat2ising.support.monitor import Monitor, Silent


def compiled(source: Formula, strategy: Strategy, seed: int, monitor: Monitor) -> tuple[Model, Reduced]:
    """Simplify, cover and lower a formula. Return its model for a fully connected machine, and the reduced formula."""
    if source.is_quadratic:
        reduced = replace(Reduced.as_it_is(source), bounds=Bounds(0, total(source.weights)))
    else:
        reduced = reduce(source, strategy.simplification, monitor)
    model = _lowered(cover(reduced, strategy.relations), strategy, seed, monitor)
    if reduced.unrelaxed:
        # Relays are added by their gap per spin, so now and then lighter penalties end with a slightly smaller gap.
        plain = _lowered(
            cover(replace(reduced, formula=reduced.unrelaxed), strategy.relations), strategy, seed, monitor
        )
        model = plain if plain.scale > model.scale else model
    return model, reduced


def compiled_plainly(source: Formula, strategy: Strategy, rules: Rules) -> Model:
    """Return a formula's model without relays, and with no simplification but these rules."""
    return compiled(source, replace(strategy, simplification=Simplification(rules), adds_relays=False), 0, Silent())[0]


def _lowered(covered: Cover, strategy: Strategy, seed: int, monitor: Monitor) -> Model:
    options, reduced = strategy.options, covered.reduced
    ranges = Ranges(options.h_range or UNIT_RANGE, options.j_range or UNIT_RANGE)
    if options.no_fields:  # the biases will be couplers
        ranges = Ranges(ranges.j, ranges.j)
    readers = None
    if strategy.baseline:
        terms, readers = _by_baseline(covered, strategy.baseline)
        terms = replace(terms, offset=terms.offset + covered.offset)
        labels = reduced.first_new_label + np.arange(terms.nodes - 1)
    elif (problem := reduced.source.problem) and problem.vartype:
        terms = apply_gadgets(reduced.source, short, Max2Xor.constant(reduced.first_new_label, problem.offset))
        labels = reduced.variables
    else:
        terms = lowered_terms(covered, strategy, ranges, seed, monitor)
        labels = covered.labels(terms.nodes - 1)
    if reduced.parts > 1:
        terms = terms.times(Fraction(1, reduced.parts))
    ising = Ising(labels, *scaled(terms, ranges), terms.denominator)
    return Model(ising, replace(reduced.decoder, readers=readers), strategy, seed)


def _by_baseline(covered: Cover, encoding: str) -> tuple[Max2Xor, Array]:
    """Return a baseline encoding's terms, and the source's literal that each spin stands for, or 0 for a helper."""
    terms, literals = BASELINES[encoding](covered.formula)
    variables = covered.reduced.variables
    names = np.zeros(covered.formula.num_variables + 1, np.int64)
    names[1 : len(variables) + 1] = variables
    return terms, names[np.abs(literals)] * np.sign(literals)
