"""Write the unscaled Max2XOR problem as text, with one `WEIGHT VARIABLE [VARIABLE] = PARITY` on each line."""

from collections.abc import Iterator

from sat2ising.core.model import Model
from sat2ising.support.errors import Sat2IsingError


def write_max2xor(model: Model) -> Iterator[bytes]:
    if model.embedding is not None:
        raise Sat2IsingError("the max2xor format holds the problem before embedding: leave out --target")
    if not model.ising.is_exact:
        raise Sat2IsingError("the max2xor format holds the exact problem: leave out --round")
    terms, labels = model.ising.max2xor(), [0, *model.ising.labels.tolist()]
    yield f"c falsified weight = violated weight + offset\nc offset {-terms.baseline}\n".encode()
    yield f"p max2xor {labels[-1]} {len(terms.weights)}\n".encode()
    for weight, ends, parity in terms.constraints():
        yield f"{weight} {' '.join(str(labels[end]) for end in ends)} = {parity}\n".encode()
