"""The file of rows: appended to a whole line at a time, so that a run can be killed and resumed."""

import csv
import io
import json
import os
import re
import sys
from collections.abc import Iterable, Sequence
from contextlib import suppress

from sat2ising.bench.task import COLUMNS, SETTINGS, Row
from sat2ising.support.atomic import locked, replacing
from sat2ising.support.decimals import DECIMAL
from sat2ising.support.errors import Sat2IsingError, cause, printable
from sat2ising.support.files import STANDARD_STREAM, json_bytes
from sat2ising.support.monitor import Monitor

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
# What a spreadsheet would run as a formula, or turn into a number, a date or a truth value.
_NOT_TEXT = re.compile(r"\s*[=+\-@'].*|[\d\s.,:/%eE-]+|true|false", re.I)
_CSV_OPENING = b"file,status,error,"
_JSON_OPENING = b'{"file": '
_NOT_OURS = "not a line that bench wrote"


def _csv_line(cells: Iterable[object]) -> bytes:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerow(cells)
    return text.getvalue().encode()


def _cell(column: str, value: object) -> object:
    if not isinstance(value, str) or column == "version":
        return value
    # Some spreadsheets split at semicolons, and would run what follows one.
    text = re.sub(r";(?=\s*[=+\-@])", ";'", printable(value))
    return "'" + text if _NOT_TEXT.fullmatch(text) else text


def _value(column: str, cell: str) -> object:
    if not cell or column in _TEXT_COLUMNS or cell.startswith("'"):
        return cell.removeprefix("'") or None
    return cell.lower() == "true" if cell.lower() in ("true", "false") else json.loads(cell)


def _cells(line: bytes) -> list[str]:
    return next(csv.reader([line.decode()]))


def _known_columns(header: bytes) -> list[str]:
    """An earlier release wrote some of today's columns, never others."""
    columns = _cells(header)
    if "key" not in columns or not set(columns) <= set(COLUMNS):
        raise ValueError
    return columns


def _parsed(line: bytes, columns: Sequence[str]) -> Row:
    return {column: _value(column, cell) for column, cell in zip(columns, _cells(line), strict=True)}


def holds_rows(opening: bytes) -> bool:
    """Going by a file's first bytes."""
    return opening.startswith((_CSV_OPENING, _JSON_OPENING))


def _rows_of(lines: Sequence[bytes], as_json: bool, name: str, advice: str) -> tuple[dict[str, Row], Sequence[str]]:
    """By key, with today's columns; and the columns that the file has."""
    rows = {}
    columns: Sequence[str] = COLUMNS
    for number, line in enumerate(lines, 1):
        try:
            if number == 1 and not as_json:
                columns = _known_columns(line)
            elif line.strip():
                row = json.loads(line) if as_json else _parsed(line, columns)
                rows[row["key"]] = _checked(dict.fromkeys(COLUMNS) | row)
        except (ValueError, KeyError, TypeError, csv.Error):
            raise Sat2IsingError(f"{name}:{number}: {_NOT_OURS}{advice}") from None
    return rows, columns


def _checked(row: Row) -> Row:
    """Of what a summary computes with."""
    numbers = ("variables", "spins", "gap", "qubits", "success", "time_to_solution", "seconds_sample")
    if not all(isinstance(row[column], int | float | None) for column in numbers) or not isinstance(row["file"], str):
        raise ValueError
    if row["cost"] is not None and not re.fullmatch(DECIMAL.decode(), str(row["cost"])):
        raise ValueError
    return row


def parse_rows(text: bytes, name: str, monitor: Monitor) -> list[Row]:
    """Of a whole file, which a run may still be writing."""
    *lines, torn = text.split(b"\n")
    as_json = text.startswith(b"{")
    try:
        rows = _rows_of([*lines, torn], as_json, name, "")[0]
    except Sat2IsingError:
        rows = _rows_of(lines, as_json, name, "")[0]
        monitor.warn(f"{name}:{len(lines) + 1}: skipped the last row, which is cut off")
    if not rows:
        raise Sat2IsingError(f"{name}: the file has no rows yet")
    return list(rows.values())


class RowFile:
    """`rows` holds what the file had and what was added, by key."""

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
        """Read the whole lines, and drop a last one that a kill cut short. Returns whether there were any."""
        self._lock()
        self.stream.seek(0)
        content = self.stream.read()
        *lines, torn = content.split(b"\n")
        opening = _JSON_OPENING if self.as_json else _CSV_OPENING
        advice = ", so it will not add to this file"
        if content[: len(opening)] != opening[: len(content)]:
            raise Sat2IsingError(f"{self.path}:1: {_NOT_OURS}{advice}")
        self.rows, columns = _rows_of(lines, self.as_json, self.path, advice)
        self.stream.truncate(len(content) - len(torn))
        if tuple(columns) != COLUMNS:
            self._widen(columns, lines[1:])
        return bool(lines)

    def _lock(self) -> None:
        if not locked(self.stream):
            raise Sat2IsingError(f"{self.path}: another run is writing to this file")

    def _widen(self, columns: Sequence[str], lines: list[bytes]) -> None:
        """Give an earlier release's file today's columns. Its cells stay as they are."""
        rows = [dict(zip(columns, _cells(line))) for line in lines if line.strip()]
        with replacing(self.path) as stream:
            stream.writelines([self.header, *(_csv_line(map(row.get, COLUMNS)) for row in rows)])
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
