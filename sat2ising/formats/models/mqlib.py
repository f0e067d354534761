"""Write the QUBO for MQLib, which maximises, and numbers variables from 1.

MQLib's matrix is symmetric, so an entry off the diagonal counts twice. All entries are therefore negated, and the
couplers are also halved.
"""

from collections.abc import Iterator

import numpy as np

from sat2ising.core.model import Model
from sat2ising.core.quadratic import ising_to_qubo
from sat2ising.formats.models.lines import decimal, lines


def write_mqlib(model: Model) -> Iterator[bytes]:
    qubo = ising_to_qubo(model.terms)
    yield f"# energy = offset - objective\n# offset {decimal(qubo.offset)}\n".encode()
    yield f"{len(qubo)} {len(qubo) + len(qubo.couplers)}\n".encode()
    yield from lines("{0} {0} {1}\n", np.arange(1, len(qubo) + 1), -qubo.linear)
    yield from lines("{} {} {}\n", qubo.head + 1, qubo.tail + 1, -qubo.couplers / 2)
