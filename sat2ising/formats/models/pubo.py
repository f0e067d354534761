"""Write the cost as a polynomial over binary variables, with the terms that dimod's `BinaryPolynomial` takes."""

from collections.abc import Iterator

from sat2ising.compiler.lower.polynomial import polynomial_of
from sat2ising.core.model import Model
from sat2ising.support.files import json_bytes


def write_pubo(model: Model) -> Iterator[bytes]:
    labels, terms = polynomial_of(model, in_spins=False)
    rows = [[[labels[position] for position in monomial], value] for monomial, value in terms.items()]
    # A consumer learns the labels from the terms, so a variable whose terms all cancel gets a term of 0.
    present = {position for monomial in terms for position in monomial}
    rows += [[[label], 0] for position, label in enumerate(labels) if position not in present]
    yield json_bytes({"vartype": "BINARY", "terms": rows})
