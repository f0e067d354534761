"""Helpers that the line-based model formats share."""

from collections.abc import Iterable, Iterator

import numpy as np

from sat2ising.support.arrays import Array, mapped


def decimal(value: float) -> str:
    """Return the shortest text that reads back as the same float and has no exponent.

    dimod's COO reader skips numbers that have an exponent.
    """
    return np.format_float_positional(value + 0.0, trim="0")


def lines(template: str, *columns: Array) -> Iterator[bytes]:
    """Yield the `template` filled in once for each row of the columns, in chunks. Floats keep their full precision."""
    for start in range(0, len(columns[0]), 2**16):
        cells = [_texts(column[start : start + 2**16]) for column in columns]
        yield "".join(map(template.format, *cells)).encode()


def listed_terms(groups: Iterable[tuple[str, Array, Array]]) -> Iterator[bytes]:
    """Yield a JSON list with a row for each term. A group gives their opening text, numbers and values."""
    yield b"["
    skipped = len(", ")
    for opening, numbers, values in groups:
        for chunk in lines(f", [{opening}[{', '.join(['{}'] * numbers.shape[1])}], {{}}]", *numbers.T, values):
            yield chunk[skipped:]
            skipped = 0
    yield b"]"


def _texts(column: Array) -> list[object]:
    return list((mapped(decimal, column) if column.dtype.kind == "f" else column).tolist())
