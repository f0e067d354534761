"""Write the QUBO as qbsolv's `.qubo` file, which is minimised and numbers variables from 0.

The diagonal comes first, and then the couplers with i < j.
"""

from collections.abc import Iterator

import numpy as np

from sat2ising.core.model import Model
from sat2ising.core.quadratic import ising_to_qubo
from sat2ising.formats.models.lines import decimal, lines


def write_qbsolv(model: Model) -> Iterator[bytes]:
    qubo = ising_to_qubo(model.terms)
    yield f"c energy = objective + offset\nc offset {decimal(qubo.offset)}\n".encode()
    yield f"p qubo 0 {len(qubo)} {len(qubo)} {len(qubo.couplers)}\n".encode()
    yield from lines("{0} {0} {1}\n", np.arange(len(qubo)), qubo.linear)
    yield from lines("{} {} {}\n", qubo.head, qubo.tail, qubo.couplers)
