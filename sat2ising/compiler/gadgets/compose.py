"""Composition of gadgets: reduce a clause to smaller constraints, then each of those to Max2XOR."""

from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from sat2ising.compiler.gadgets.gadget import Gadget
from sat2ising.core.max2xor import FALSE, Max2Xor, codes_of, union
from sat2ising.support.arrays import Array


def compose(k: int, aux: int, clauses: Sequence[tuple[Fraction, Sequence[int]]], inner: Gadget) -> Gadget:
    """Compose two gadgets by the paper's lemma: an (α₁, β₁)-gadget to weighted `clauses`, then `inner` on each.

    If `inner` is an (α₂, β₂)-gadget, the result is a (β₁(α₂ − 1) + α₁, β₁β₂)-gadget. The clauses are over variables
    1..k + aux.
    """
    parts = [Max2Xor.constant(k + aux + 1)]
    for weight, literals in clauses:
        parts.append(inner.terms.instances(codes_of(np.array([literals])), parts[-1].nodes).times(weight))
    return Gadget.calibrated(k, union(parts))


def chain_rows(leaves: Array, width: int, first_link: int) -> Array:
    """Cut a list of literal codes (see `core/max2xor.py`) into rows of `width`, padded with false.

    Each row ends in a new node whose negation starts the next. For width 3 this is the paper's
    reduction from kSAT to 3SAT.
    """
    count = max(1, -(-(len(leaves) - 2) // (width - 2)))
    padded = np.full(count * (width - 2) + 2, FALSE)
    padded[: len(leaves)] = leaves
    links = 2 * np.arange(first_link, first_link + count - 1)
    middle = padded[1:-1].reshape(count, width - 2)
    return np.column_stack([np.append(padded[0], links + 1), middle, np.append(links, padded[-1])])


def resized(inner: Gadget, k: int) -> Gadget:
    """Return a gadget for k literals, built from an `inner` gadget for three or more.

    The result is a chain of copies of `inner`, or one copy padded with false.
    """
    if k == inner.k:
        return inner
    rows = chain_rows(2 * np.arange(1, k + 1), inner.k, k + 1)
    return Gadget(k, inner.terms.instances(rows, k + len(rows)).merged())
