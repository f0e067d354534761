"""Write the cost as a polynomial over binary variables, with the terms that dimod's `BinaryPolynomial` takes."""

from collections.abc import Iterator

import numpy as np

from sat2ising.compiler.lower.polynomial import polynomial_of
from sat2ising.core.model import Model
from sat2ising.formats.models.lines import listed_terms


def write_pubo(model: Model) -> Iterator[bytes]:
    labels, terms = polynomial_of(model, in_spins=False)
    # A consumer learns the labels from the terms, so a variable whose terms all cancel gets a term of 0.
    is_absent = np.ones(len(labels), bool)
    for monomials, _ in terms:
        is_absent[monomials] = False
    terms.append((np.argwhere(is_absent), np.zeros(is_absent.sum(), int)))
    yield b'{"vartype": "BINARY", "terms": '
    yield from listed_terms(("", labels[monomials], values) for monomials, values in terms)
    yield b"}\n"
