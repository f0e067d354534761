"""Write the file of rows. It grows by a whole line at a time, so that a run can be killed and resumed."""

import csv
import io
import json
import math
import os
import re
import sys
from collections.abc import Iterable, Sequence
from contextlib import suppress

from sat2ising.bench.task import COLUMNS, SETTINGS, WITHOUT_SUCCESS, Row
from sat2ising.support import atomic
from sat2ising.support.decimals import DECIMAL
from sat2ising.support.errors import Sat2IsingError, cause, printable
from sat2ising.support.files import STANDARD_STREAM, json_bytes

_TEXT_COLUMNS = {
    "file",
    "status",
    "error",
    "warnings",
    "version",
    "libraries",
    "digest",
    "key",
    "embedded_by",
    *SETTINGS,
}
# This matches text that a spreadsheet would run as a formula, or turn into a number, a date or a truth value.
_NOT_TEXT = re.compile(r"\s*[=+\-@'].*|[\d\s.,:/%eE-]+|true|false", re.I)
_CSV_OPENING = b"file,status,error,"
_JSON_OPENING = b'{"file": '
_NOT_OURS = "not a line that bench wrote, so it will not add to this file"
_SUMMARISED = (
    *("variables", "spins", "gap", "certified_gap", "qubits", "success", "time_to_solution", "seconds_sample"),
    *("qpu_seconds_per_read", "qpu_seconds_to_solution", "anneal_seconds_per_read", "anneal_seconds_to_solution"),
)


def _csv_line(cells: Iterable[object]) -> bytes:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerow(cells)
    return text.getvalue().encode()


def _cell(column: str, value: object) -> object:
    """Return a value as a CSV cell. Text that a spreadsheet would misread is protected by an apostrophe."""
    if not isinstance(value, str) or column == "version":
        return value
    # Some spreadsheets split at semicolons, and would run what follows one.
    text = re.sub(r";(?=\s*[=+\-@])", ";'", printable(value))
    return "'" + text if _NOT_TEXT.fullmatch(text) else text


def value_of(column: str, cell: str) -> object:
    """Return the value that a CSV cell of this column stands for, or None if the cell is empty."""
    if not cell or column in _TEXT_COLUMNS or cell.startswith("'"):
        return cell.removeprefix("'") or None
    return cell.lower() == "true" if cell.lower() in ("true", "false") else json.loads(cell)


def _cells(line: bytes) -> list[str]:
    return next(csv.reader([line.decode()]))


def _known_columns(header: bytes) -> list[str]:
    """Return the columns of a CSV header. Raise ValueError if `key` is missing, or if a column is unknown.

    An earlier release wrote some of today's columns, and never others.
    """
    columns = _cells(header)
    if "key" not in columns or not set(columns) <= set(COLUMNS):
        raise ValueError
    return columns


def _parsed(line: bytes, columns: Sequence[str]) -> Row:
    return {column: value_of(column, cell) for column, cell in zip(columns, _cells(line), strict=True)}


def _rows_of(lines: Sequence[bytes], as_json: bool, name: str) -> tuple[dict[str, Row], Sequence[str]]:
    """Return the rows in these lines by key, each with all of today's columns, and the columns that the file has."""
    rows = {}
    columns: Sequence[str] = COLUMNS
    for number, line in enumerate(lines, 1):
        try:
            if number == 1 and not as_json:
                columns = _known_columns(line)
            elif line.strip():
                row = json.loads(line) if as_json else _parsed(line, columns)
                rows[row["key"]] = checked(row)
        except (ValueError, KeyError, TypeError, csv.Error):
            raise Sat2IsingError(f"{name}:{number}: {_NOT_OURS}") from None
    return rows, columns


def checked(row: Row) -> Row:
    """Return the row with None in each column that it lacks.

    Raise ValueError if a summary could not compute with it.
    """
    row = dict.fromkeys(COLUMNS) | row
    row |= {column: value for column, value in WITHOUT_SUCCESS.items() if row[column] is None}  # as before the column
    numbers = [row[column] for column in _SUMMARISED if row[column] is not None]
    if not all(isinstance(number, int | float) and 0 <= number < math.inf for number in numbers):
        raise ValueError
    if row["cost"] is not None and not re.fullmatch("-?" + DECIMAL.decode(), str(row["cost"])):
        raise ValueError
    if not isinstance(row["file"], str) or not isinstance(row["key"], str):
        raise ValueError
    return row


class RowFile:
    """The output of `bench`, open for appending rows. A regular file is locked, and resumed if it exists.

    `rows` holds the rows that the file had and those that were added, by key.
    """

    def __init__(self, path: str, as_json: bool) -> None:
        self.path = path
        self.as_json = as_json
        self.rows: dict[str, Row] = {}
        self.header = b"" if as_json else _csv_line(COLUMNS)
        self.resumable = path != STANDARD_STREAM and (os.path.isfile(path) or not os.path.exists(path))
        mode = "a+b" if self.resumable else "ab"
        self.stream = sys.stdout.buffer if path == STANDARD_STREAM else open(path, mode)  # noqa: SIM115
        if not self.resumable or not self._resume():
            self._append(self.header)

    def _resume(self) -> bool:
        """Read the file's complete lines, and return True if there were any. Drop a last line that a kill cut short."""
        self._lock()
        self.stream.seek(0)
        content = self.stream.read()
        *lines, torn = content.split(b"\n")
        opening = _JSON_OPENING if self.as_json else _CSV_OPENING
        if content[: len(opening)] != opening[: len(content)]:
            raise Sat2IsingError(f"{self.path}:1: {_NOT_OURS}")
        self.rows, columns = _rows_of(lines, self.as_json, self.path)
        self.stream.truncate(len(content) - len(torn))
        if tuple(columns) != COLUMNS:
            self._widen(columns, lines[1:])
        return bool(lines)

    def _lock(self) -> None:
        if not atomic.locked(self.stream):
            raise Sat2IsingError(f"{self.path}: another run is writing to this file")

    def _widen(self, columns: Sequence[str], lines: list[bytes]) -> None:
        """Rewrite an earlier release's file with today's columns. Its cells stay as they are."""
        rows = [dict(zip(columns, _cells(line))) for line in lines if line.strip()]
        with atomic.replacing(self.path) as stream:
            stream.writelines([self.header, *(_csv_line(map(row.get, COLUMNS)) for row in rows)])
            if not atomic.RENAMES_OPEN_FILES:  # elsewhere it stays open, to keep its lock until it is replaced
                self.stream.close()
        self.stream.close()
        self.stream = open(self.path, "a+b")  # noqa: SIM115
        self._lock()

    def _append(self, line: bytes) -> None:
        try:
            self.stream.write(line)
            self.stream.flush()
            if self.resumable:
                os.fsync(self.stream.fileno())
        except BrokenPipeError:
            raise
        except OSError as error:
            raise Sat2IsingError(f"{self.path}: cannot write: {cause(error)}") from None

    def add(self, row: Row) -> None:
        self._append(json_bytes(row) if self.as_json else _csv_line(_cell(column, row[column]) for column in COLUMNS))
        self.rows[row["key"]] = row

    def close(self) -> None:
        if self.path != STANDARD_STREAM:
            with suppress(OSError):  # a failed write was reported when it happened
                self.stream.close()
