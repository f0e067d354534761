"""Rows for a summary: as bench wrote them, or after a trip through pandas, R or a spreadsheet."""

import csv
import io
import json
import re
from collections.abc import Iterator

from sat2ising.bench.rows import checked, value_of
from sat2ising.bench.task import COLUMNS, SETTINGS, Row
from sat2ising.support.errors import Sat2IsingError
from sat2ising.support.monitor import Monitor

_NEEDED = ("file", "status", "success", "time_to_solution", "cost", "key")
_HEAD = 4096  # bytes that hold any header


def holds_rows(first: bytes) -> bool:
    """Going by a file's first block."""
    words = re.split(rb"""[,;\t" ]+""", re.split(rb"[\r\n]", first[:_HEAD].lower())[0])
    return first.startswith(b'{"file":') or {b"file", b"status", b"time_to_solution"} <= set(words)


def parse_rows(content: bytes, name: str, monitor: Monitor) -> list[Row]:
    """A run may still be writing the file."""
    text = io.StringIO(content.decode(errors="replace"), newline=None).read()
    rows: dict[str, Row] = {}
    for number, row in _json_rows(text) if text.startswith("{") else _csv_rows(text, name):
        if row is not None:
            rows[row["key"]] = row
        elif number > text.count("\n"):
            monitor.warn(f"{name}:{number}: skipped the last row, which is cut off")
        else:
            raise Sat2IsingError(f"{name}:{number}: not a row of bench: a cell is missing, or is no plain number")
    if not rows:
        raise Sat2IsingError(f"{name}: the file has no rows yet")
    return list(rows.values())


def _json_rows(text: str) -> Iterator[tuple[int, Row | None]]:
    """Each after its line's number; None if it cannot be read."""
    for number, line in enumerate(text.split("\n"), 1):
        try:
            if line.strip():
                yield number, checked(json.loads(line))
        except (ValueError, TypeError):
            yield number, None


def _csv_rows(text: str, name: str) -> Iterator[tuple[int, Row | None]]:
    """Columns go by name, and those that are not ours are ignored."""
    delimiter = max(",;\t", key=text.partition("\n")[0].count)
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    try:
        columns = [cell.strip().lower() for cell in next(reader)]
        if missing := [column for column in _NEEDED if column not in columns]:
            raise Sat2IsingError(f"{name}:1: these rows lack the column {missing[0]}")
        for cells in filter(any, reader):
            yield reader.line_num, _csv_row(columns, cells)
    except csv.Error:
        yield reader.line_num, None


def _csv_row(columns: list[str], cells: list[str]) -> Row | None:
    try:
        pairs = [(column, cell) for column, cell in zip(columns, cells, strict=True) if column in COLUMNS]
        # R writes NA for an empty cell. Spaces count only in a file's name.
        pairs = [(column, cell.strip() if column in SETTINGS else cell) for column, cell in pairs if cell != "NA"]
        return checked({column: value_of(column, cell) for column, cell in pairs})
    except ValueError:
        return None
