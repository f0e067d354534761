"""qbsolv's `.qubo`: minimised, numbered from 0, the diagonal first, then couplers with i < j."""

from collections.abc import Iterator

import numpy as np

from sat2ising.formats.lines import decimal, lines
from sat2ising.model import Model
from sat2ising.quadratic import ising_to_qubo


def write_qbsolv(model: Model) -> Iterator[bytes]:
    qubo = ising_to_qubo(model.ising)
    yield f"c energy = objective + offset\nc offset {decimal(qubo.offset)}\n".encode()
    yield f"p qubo 0 {len(qubo)} {len(qubo)} {len(qubo.couplers)}\n".encode()
    yield from lines("{0} {0} {1}\n", np.arange(len(qubo)), qubo.linear)
    yield from lines("{} {} {}\n", qubo.head, qubo.tail, qubo.couplers)
