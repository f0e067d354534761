"""Write the unscaled Max2XOR problem as text, with one `WEIGHT VARIABLE [VARIABLE] = PARITY` on each line."""

from collections.abc import Iterator
from fractions import Fraction

import numpy as np

from sat2ising.core.model import Model
from sat2ising.formats.models.lines import lines
from sat2ising.support.arrays import mapped
from sat2ising.support.errors import Sat2IsingError


def write_max2xor(model: Model) -> Iterator[bytes]:
    if model.embedding is not None:
        raise Sat2IsingError("the max2xor format holds the problem before embedding: leave out --target")
    if not model.ising.is_exact:
        raise Sat2IsingError("the max2xor format holds the exact problem: leave out --round")
    terms, labels = model.ising.max2xor(), np.append(0, model.ising.labels)
    yield f"c falsified weight = violated weight + offset\nc offset {-terms.baseline}\n".encode()
    yield f"p max2xor {labels[-1]} {len(terms.weights)}\n".encode()
    weights = mapped(lambda size: str(Fraction(size, terms.denominator)), np.abs(terms.weights))
    is_bias, parities = terms.u == 0, (terms.weights > 0).astype(int)
    yield from lines("{} {} = {}\n", weights[is_bias], labels[terms.v[is_bias]], 1 - parities[is_bias])
    columns = (weights, labels[terms.u], labels[terms.v], parities)
    yield from lines("{} {} {} = {}\n", *(column[~is_bias] for column in columns))
