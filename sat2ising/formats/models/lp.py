"""Write the QUBO in CPLEX's LP format. Spin 7 becomes the binary variable x7."""

from collections.abc import Iterator

import numpy as np

from sat2ising.core.model import Model
from sat2ising.core.quadratic import ising_to_qubo
from sat2ising.formats.models.lines import lines
from sat2ising.support.arrays import Array

# A variable that must be 1 carries the offset: Gurobi would read a bare number as a variable's name. It is binary and
# held by a constraint, since dimod and Qiskit refuse a continuous variable and ignore a binary one's bounds.
CONSTANT = "Constant"


def write_lp(model: Model) -> Iterator[bytes]:
    qubo, labels = ising_to_qubo(model.terms), model.ising.labels
    yield b"Minimize\n obj:\n"
    yield from lines(" {} {} x{}\n", *_signed(qubo.linear), labels)
    yield from lines(f" {{}} {{}} {CONSTANT}\n", *_signed(np.array([qubo.offset], float)))
    if len(qubo.couplers):
        yield b" + [\n"  # the format halves whatever stands in the brackets
        yield from lines(" {} {} x{} * x{}\n", *_signed(2 * qubo.couplers), labels[qubo.head], labels[qubo.tail])
        yield b" ] / 2\n"
    yield f"Subject To\n offset: {CONSTANT} = 1\nBinary\n".encode()
    yield from lines(" x{}\n", labels)
    yield f" {CONSTANT}\nEnd\n".encode()


def _signed(values: Array) -> tuple[Array, Array]:
    return np.where(values < 0, "-", "+"), np.abs(values)
