"""Convert the samples of an export whose spins are not the model's into samples of the model.

There are three such exports: MaxCut, a polynomial, and a model with integer coefficients and extra relays. A relay is
an auxiliary spin that carries part of a large bias or coupler; see `compiler/lower/relays.py`. In each export, the
model's variables come first, and relays last. A MaxCut export has one more node at the end, whose side of the cut is
true.

In this module, a *plain* sample is one of a polynomial or of a model with relays, as opposed to a cut.
"""

from bisect import bisect_left
from dataclasses import replace

import numpy as np

from sat2ising.compiler.lower.machine import for_machine
from sat2ising.compiler.lower.polynomial import links_needed, polynomial_cover
from sat2ising.compiler.lower.whole import RangeTooSmall, common_step
from sat2ising.core.model import Model
from sat2ising.core.ranges import Ranges
from sat2ising.core.samples import Samples
from sat2ising.formats.samples.fit import fits_clearly_better, losses
from sat2ising.support.arrays import Array, largest
from sat2ising.support.errors import Sat2IsingError
from sat2ising.support.monitor import Monitor


def takes_width(width: int, model: Model) -> bool:
    """Return True if a sample with `width` values could belong to the model or to one of its exports."""
    return width == len(model.labels) or _may_be_cut(width, model) or _may_be_plain(width, model)


def in_own_spins(samples: Samples, model: Model, name: str, export: str | None, monitor: Monitor) -> Samples:
    """Return the samples with one column for each of the model's spins, converting them if they are an export's.

    `export` is the format that the sampler was given, if that is known.
    """
    states = samples.states
    width = states.shape[1]
    if width == len(model.labels):
        return samples
    is_told_plain = export != "maxcut" and bool(export or model.options.degree)
    may_be_cut = not is_told_plain and _may_be_cut(width, model)
    may_be_plain = export != "maxcut" and _may_be_plain(width, model)
    if not may_be_cut and not may_be_plain:
        problem = f"{width} values each, for {len(model.labels)} spins"
        raise Sat2IsingError(f"{name}: the samples do not fit the model: {problem}")
    size = len(model.labels)
    is_polynomial = may_be_plain and polynomial_labels(width, model) is not None
    plain = replace(samples, states=_from_polynomial(states, model) if is_polynomial else states[:, :size])
    if width > size + 1 and not is_polynomial:
        monitor.show_note(f"{name} has {width} values for {size} spins, as an export with the relays of --integer has")
    if not may_be_cut:
        return plain
    cut = replace(samples, states=states[:, :size] * states[:, -1:])
    if not may_be_plain or (states[:, -1] > 0).all():
        return cut
    # The width allows both readings. Prefer the cut, unless the other one satisfies every hard clause in some sample
    # and fits clearly better.
    is_plain = fits_clearly_better(plain, cut, model) and losses(plain, model).min() < 1
    if is_plain or not fits_clearly_better(cut, plain, model):
        monitor.warn(
            f"{name}: {width} values could be a cut or a sample of another export, and are read as "
            f"{'the latter' if is_plain else 'a cut'}; a model compiled with that export's options leaves no doubt"
        )
    return plain if is_plain else cut


def _may_be_cut(width: int, model: Model) -> bool:
    has_biases = bool(model.terms.linear.any())
    return has_biases and (width == len(model.labels) + 1 or _is_size_with_relays(width - 1, model))


def _may_be_plain(width: int, model: Model) -> bool:
    return polynomial_labels(width, model) is not None or _is_size_with_relays(width, model)


def _is_size_with_relays(size: int, model: Model) -> bool:
    """Return True if `--integer` adds relays that give the model `size` spins, under some range ±R for both h and J."""
    if size <= len(model.labels) or model.placed or not model.ising.is_exact or not len(model.labels):
        return False
    whole = model.with_options(integer=True)

    def spins_within(end: int) -> float:
        try:
            return len(for_machine(whole, Ranges((-end, end), (-end, end))).labels)
        except RangeTooSmall:
            return np.inf

    terms = model.ising.max2xor()
    ends = range(1, min(largest(terms.weights) // common_step(terms), 2**50) + 1)
    return spins_within(1 + bisect_left(ends, True, key=lambda end: spins_within(end) <= size)) == size


def polynomial_labels(width: int, model: Model) -> Array | None:
    """Return the labels of the model's polynomial with `width` variables, or None if no degree gives that many."""
    variables = model.ising.labels[model.ising.labels <= model.formula.num_variables]
    links = width - len(variables)
    if model.placed or model.decoder.readers is not None or model.formula.is_quadratic or links < 0:
        return None
    formula = polynomial_cover(model).formula
    helpers = formula.num_variables - len(variables)
    degrees = range(3, max(largest(formula.widths), 3) + 1)
    if not any(helpers + links_needed(formula, degree) == links for degree in degrees):
        return None
    return np.append(variables, model.formula.num_variables + 1 + np.arange(links))


def _from_polynomial(states: Array, model: Model) -> Array:
    """Return samples of a polynomial export as states of the model.

    Only the formula's variables carry over. The model's own auxiliary spins are set to +1.
    """
    variables = int((model.ising.labels <= model.formula.num_variables).sum())
    spins = np.ones((len(states), len(model.labels)), np.int8)
    spins[:, :variables] = states[:, :variables]
    return spins
