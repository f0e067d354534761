"""The QUBO in CPLEX's LP format. Spin 7 is the binary variable x7."""

from collections.abc import Iterator

import numpy as np

from sat2ising.arrays import Array
from sat2ising.formats.lines import lines
from sat2ising.model import Model
from sat2ising.quadratic import ising_to_qubo


def write_lp(model: Model) -> Iterator[bytes]:
    qubo, labels = ising_to_qubo(model.ising), model.labels
    yield b"Minimize\n obj:\n"
    yield from lines(" {} {} x{}\n", *_signed(qubo.linear), labels)
    if len(qubo.couplers):
        yield b" + [\n"  # the format halves whatever stands in the brackets
        yield from lines(" {} {} x{} * x{}\n", *_signed(2 * qubo.couplers), labels[qubo.head], labels[qubo.tail])
        yield b" ] / 2\n"
    yield from lines(" {} {}\n", *_signed(np.array([qubo.offset], float)))
    yield b"Subject To\nBinary\n"
    yield from lines(" x{}\n", labels)
    yield b"End\n"


def _signed(values: Array) -> tuple[Array, Array]:
    return np.where(values < 0, "-", "+"), np.abs(values)
