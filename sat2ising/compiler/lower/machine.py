"""Fit a compiled model to what a machine takes: its ranges, whole numbers, or no biases."""

import math
from dataclasses import replace

import numpy as np

from sat2ising.compiler.lower.relays import without_bias_relays
from sat2ising.compiler.lower.scale import scaled
from sat2ising.compiler.lower.whole import whole_scaled, within
from sat2ising.core.max2xor import Max2Xor
from sat2ising.core.model import Model
from sat2ising.core.quadratic import Quadratic
from sat2ising.core.ranges import Ranges

_RELAYS_PER_LITERAL = 64


def for_machine(model: Model, ranges: Ranges, has_chains: bool = False) -> Model:
    """Return the model fitted to the ranges, and to its own options `integer` and `no_fields`.

    Every energy keeps its meaning: it stands for the same falsified weight, at the new `scale`.
    """
    terms = model.ising.max2xor()
    labels = model.ising.labels
    if has_chains:  # a chain spreads a bias over its qubits, so biases need no relay spins
        terms, nodes = without_bias_relays(terms, model.first_free_node)
        labels = labels[nodes[1:] - 1]
    # Clauses that pile up need a bounded number of relays each. Large weights or squares would need any number.
    most_relays = math.inf
    if model.formula.weighted:
        most_relays = len(model.formula.literals)
    elif model.formula.limits is not None or model.decoder.readers is not None:
        most_relays = _RELAYS_PER_LITERAL * len(model.formula.literals)
    options = model.options
    gets_field_spin = options.no_fields and model.ising.field_spin is None and terms.nodes > 1
    terms, ising, scale = machine_terms(terms, ranges, options.integer, options.no_fields, gets_field_spin, most_relays)
    first_new = max(model.formula.num_variables, int(model.ising.labels.max(initial=0))) + 1
    labels = np.append(labels, first_new + np.arange(terms.nodes - 1 - len(labels)))
    field_spin = int(labels[-1]) if gets_field_spin else model.ising.field_spin
    return model.with_ising(
        labels=labels, terms=ising, scale=scale, denominator=terms.denominator, field_spin=field_spin
    )


def machine_terms(
    terms: Max2Xor,
    ranges: Ranges,
    is_whole: bool,
    has_no_fields: bool,
    gets_field_spin: bool,
    most_relays: float = math.inf,
) -> tuple[Max2Xor, Quadratic, float]:
    """Fit a merged problem to a machine, and return the new problem, its Ising model, and that model's scale.

    The problem may gain nodes: relay spins that bring integer terms into range, and a spin that replaces the biases.
    """
    if has_no_fields:
        ranges = Ranges(ranges.j, ranges.j)
    if is_whole:
        terms = within(terms, ranges, most_relays)
    if gets_field_spin:
        terms = _without_biases(terms)
    return terms, *(whole_scaled(terms, ranges) if is_whole else scaled(terms, ranges))


def _without_biases(terms: Max2Xor) -> Max2Xor:
    """Return the problem with each bias turned into a coupler to a new last node, which stands for the constant true.

    A state and its negation then have the same energy.
    """
    return replace(terms, nodes=terms.nodes + 1, u=np.where(terms.u == 0, terms.nodes, terms.u)).merged()
