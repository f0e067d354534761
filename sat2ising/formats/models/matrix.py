"""Write the QUBO as a dense upper-triangular matrix Q, in the order of the labels. The energy is x·Q·x + offset."""

import io
from collections.abc import Iterator

import numpy as np

from sat2ising.core.model import Model
from sat2ising.core.quadratic import Quadratic, ising_to_qubo
from sat2ising.formats.models.lines import decimal
from sat2ising.support.arrays import Array, offsets_of, sort_with_order
from sat2ising.support.errors import Sat2IsingError

MOST_SPINS = 10_000


def write_csv(model: Model) -> Iterator[bytes]:
    """Yield Q as CSV, below two comment lines that give the offset and the labels."""
    qubo = _qubo(model)
    yield f"# offset {decimal(qubo.offset)}\n# labels {' '.join(map(str, model.ising.labels.tolist()))}\n".encode()
    for row in _rows(qubo):
        cells = ["0"] * len(row)
        for column in np.flatnonzero(row).tolist():
            cells[column] = decimal(row[column])
        yield (",".join(cells) + "\n").encode()


def write_npy(model: Model) -> Iterator[bytes]:
    """Yield Q, the offset and the labels as three arrays in a row, as numpy would save them to one open file."""
    qubo = _qubo(model)
    head = io.BytesIO()
    np.lib.format.write_array_header_1_0(head, {"descr": "<f8", "fortran_order": False, "shape": (len(qubo),) * 2})
    yield head.getvalue()
    yield from (row.astype("<f8").tobytes() for row in _rows(qubo))
    tail = io.BytesIO()
    np.save(tail, float(qubo.offset))
    np.save(tail, model.ising.labels)
    yield tail.getvalue()


def _qubo(model: Model) -> Quadratic:
    size = len(model.labels)
    if size > MOST_SPINS:
        raise Sat2IsingError(
            f"a dense matrix of {size} spins would take {8 * size**2 / 1e9:.3g} GB, and the limit is "
            f"{MOST_SPINS} spins: write a sparse format, such as qbsolv or qubo-json"
        )
    return ising_to_qubo(model.terms)


def _rows(qubo: Quadratic) -> Iterator[Array]:
    heads, order = sort_with_order(np.minimum(qubo.head, qubo.tail).astype(np.int64))
    tails, couplers = np.maximum(qubo.head, qubo.tail)[order], qubo.couplers[order]
    starts = offsets_of(np.bincount(heads, minlength=len(qubo)))
    for spin in range(len(qubo)):
        row = np.zeros(len(qubo))
        row[spin] = qubo.linear[spin]
        row[tails[starts[spin] : starts[spin + 1]]] = couplers[starts[spin] : starts[spin + 1]]
        yield row
