"""Samples of the exports whose spins are not the model's: a cut, and a polynomial of higher degree."""

import numpy as np

from sat2ising.core.model import Model
from sat2ising.encode.polynomial import links_needed
from sat2ising.simplify.counts.spelling import without_counts
from sat2ising.simplify.stage import simplified_again
from sat2ising.support.arrays import Array, largest


def is_cut(width: int, model: Model) -> bool:
    return width == len(model.labels) + 1 and bool(model.ising.linear.any())


def from_cut(states: Array) -> Array:
    """The last node's side is true."""
    spins: Array = states[:, :-1] * states[:, -1:]
    return spins


def polynomial_labels(width: int, model: Model) -> Array | None:
    """Those of the model's polynomial that has this many, if some degree gives one."""
    variables = model.labels[model.labels <= model.formula.num_variables]
    links = width - len(variables)
    if model.placement or model.readers is not None or links < 0:
        return None
    formula = without_counts(simplified_again(model).formula)
    helpers = formula.num_variables - len(variables)
    degrees = range(3, max(largest(formula.widths), 3) + 1)
    if not any(helpers + links_needed(formula, degree) == links for degree in degrees):
        return None
    return np.append(variables, model.formula.num_variables + 1 + np.arange(links))


def from_polynomial(states: Array, model: Model) -> Array:
    """Only the variables, which come first, carry over. The model's own auxiliaries are set to +1."""
    variables = int((model.labels <= model.formula.num_variables).sum())
    spins = np.ones((len(states), len(model.labels)), np.int8)
    spins[:, :variables] = states[:, :variables]
    return spins
