"""What the line-based formats share."""

from collections.abc import Iterator

import numpy as np

from sat2ising.support.arrays import Array


def decimal(value: float) -> str:
    """The shortest text that reads back as the same float, with no exponent: dimod's COO reader skips those."""
    return np.format_float_positional(value + 0.0, trim="0")


def lines(template: str, *columns: Array) -> Iterator[bytes]:
    """`template` filled from each row of the columns. Floats keep their full precision."""
    for start in range(0, len(columns[0]), 2**16):
        cells = [_texts(column[start : start + 2**16]) for column in columns]
        yield "".join(map(template.format, *cells)).encode()


def _texts(column: Array) -> list[object]:
    if column.dtype.kind == "f":
        distinct, positions = np.unique(column, return_inverse=True)
        column = np.array([decimal(value) for value in distinct.tolist()], object)[positions]
    return list(column.tolist())
