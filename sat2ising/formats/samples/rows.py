"""Read samples from lines of text: CSV, plain values, and what `numpy.savetxt` and pandas write."""

import csv
import re
from typing import NamedTuple

import numpy as np

from sat2ising.core.model import Model
from sat2ising.core.samples import Samples
from sat2ising.formats.samples.sampleset import IDLE, OTHER_COLUMNS, fit_samples, label_number
from sat2ising.support.arrays import Array
from sat2ising.support.errors import Sat2IsingError, cause, excerpt

_VALUES = {"1": 1, "+1": 1, "-1": -1, "0": 0, "true": 1, "false": 0}
_NO_VALUES = re.compile(r"[\s,;\"\[\]]*$|\s*#|sep=.$")
_NUMPY_SCALAR = re.compile(r"np\.\w+\(([^)]*)\)")


class _Row(NamedTuple):
    line: int
    cells: list[str]


def from_table(text: str, model: Model, name: str) -> Samples:
    numbered = enumerate(text.split("\n"), 1)
    rows = [_Row(number, _cells(line, f"{name}:{number}")) for number, line in numbered if not _NO_VALUES.match(line)]
    if not rows:
        raise Sat2IsingError(f"{name}: there are no samples")
    while all(len(row.cells) > 1 and row.cells[-1] == "" for row in rows):
        rows = [_Row(row.line, row.cells[:-1]) for row in rows]
    if "sample" in rows[0].cells:
        rows = _with_dicts_spread(rows, name)
    elif len(model.labels) > 1:
        rows = _as_wide_rows(rows)
    own = {_title(str(label).lower()) for label in model.logical_labels} if model.formula.is_quadratic else set()
    header = _header(rows[0], own, name)
    if not header:
        return fit_samples(_numbers(rows, list(range(len(rows[0].cells))), rows[0], name), None, None, model, name)
    if len(rows) == 1:
        raise Sat2IsingError(f"{name}:{rows[0].line}: a header and no samples; values must be ±1, or 0 and 1")
    columns = [column for column, title in enumerate(header) if title not in OTHER_COLUMNS - own]
    counts = None
    if "num_occurrences" in header:
        counts = _numbers(rows[1:], [header.index("num_occurrences")], rows[0], name)[:, 0]
    values = _numbers(rows[1:], columns, rows[0], name)
    return fit_samples(values, [header[column] for column in columns], counts, model, name)


def _cells(line: str, place: str) -> list[str]:
    line = line.strip(" []")
    outside_quotes = re.sub(r'"[^"]*"', "", line) if "{" in line else line
    separator = next((mark for mark in ";\t," if mark in outside_quotes), None)
    if "{" not in line:
        cells = line.split(separator)
    else:
        csv.field_size_limit(max(csv.field_size_limit(), len(line)))
        try:
            cells = next(csv.reader([line], delimiter=separator or " "))
        except csv.Error as error:
            raise Sat2IsingError(f"{place}: {cause(error)}") from None
    return [cell.strip().strip("\"'").strip().lower() for cell in cells]


def _with_dicts_spread(rows: list[_Row], name: str) -> list[_Row]:
    """Return the rows with the `sample` column replaced by a column for each label.

    pandas writes dimod's `sample` column as one dict in each row.
    """
    column = rows[0].cells.index("sample")
    labels: list[str] = []
    spread = []
    for line, cells in rows[1:]:
        cell = _NUMPY_SCALAR.sub(r"\1", cells[column]) if column < len(cells) else ""
        entries = dict(re.findall(r"([\w.]+)['\"]?\s*:\s*([^,}\s]+)", cell))
        labels = labels or list(entries)
        if not cell.endswith("}") or entries.keys() != set(labels):
            raise Sat2IsingError(f"{name}:{line}: {excerpt(cell)} is not a sample with the same labels as the first")
        spread.append(_Row(line, [*cells[:column], *map(entries.__getitem__, labels), *cells[column + 1 :]]))
    line, titles = rows[0]
    return [_Row(line, [*titles[:column], *labels, *titles[column + 1 :]]), *spread]


def _as_wide_rows(rows: list[_Row]) -> list[_Row]:
    """Return the rows with one sample in each row, and one value in each cell.

    The input may also have each sample as one word of bits, or a single sample down a column, with or without its
    labels beside it.
    """
    first = rows[0]
    if len(rows) > 1 and all(len(row.cells) == 1 and not re.fullmatch("[01]{2,}", row.cells[0]) for row in rows):
        return [_Row(first.line, [row.cells[0] for row in rows])]
    if len(rows) > 2 and first.cells[0] == "" and all(len(row.cells) == 2 for row in rows):  # a pandas Series
        labels, values = zip(*(row.cells for row in rows[1:]))
        return [_Row(first.line, ["", *labels]), _Row(rows[1].line, ["", *values])]
    return [
        _Row(line, list(cells[0]) if len(cells) == 1 and not cells[0].strip("01") else cells) for line, cells in rows
    ]


def _number(cell: str) -> float | None:
    try:
        return _VALUES[cell] if cell in _VALUES else float(cell.replace(",", "."))
    except ValueError:
        return None


def _title(cell: str) -> str:
    """Return a header cell as a column title: a whole number in plain digits, and an unnamed index as "".

    numpy writes the label 7 as 7.000e+00, and pandas calls an index that it has read back `Unnamed: 0`.
    """
    number = _number(cell)
    if number is not None and float(number).is_integer():
        return str(int(number))
    return "" if cell.startswith("unnamed: ") else cell


def _header(row: _Row, own: set[str], name: str) -> list[str] | None:
    """Return the column titles if the first row is a header, or None if it holds values. `own` are a QUBO's labels."""
    titles = [_title(cell) for cell in row.cells]
    odd = [title for title in titles if title not in OTHER_COLUMNS and title not in own and label_number(title) is None]
    if not odd:
        repeats = len(set(titles)) < len(titles)
        could_be_values = {"0", "1", str(IDLE)} if repeats else {"0", "1"}
        return None if set(titles) <= could_be_values else titles
    if None in map(_number, titles):
        cell = next((title for title in odd if _number(title) is None), odd[0])
        raise Sat2IsingError(f"{name}:{row.line}: {excerpt(cell)} is neither a spin's value nor a column's name")
    return None


def _numbers(rows: list[_Row], columns: list[int], first: _Row, name: str) -> Array:
    table = np.zeros((len(rows), len(columns)))
    for values, (line, cells) in zip(table, rows):
        if len(cells) != len(first.cells):
            raise Sat2IsingError(f"{name}:{line}: {len(cells)} values, where the first line has {len(first.cells)}")
        numbers = [_number(cells[column]) for column in columns]
        if None in numbers:
            raise Sat2IsingError(f"{name}:{line}: {excerpt(cells[columns[numbers.index(None)]])} is not a number")
        values[:] = numbers
    return table
