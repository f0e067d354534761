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
from sat2ising.support.errors import Sat2IsingError, cause, printable
from sat2ising.support.files import STANDARD_STREAM, json_bytes

_TEXT_COLUMNS = {"file", "status", "error", "warnings", "version", "libraries", "key", "embedded_by", *SETTINGS}
# What a spreadsheet would run as a formula, or turn into a number, a date or a truth value.
_NOT_TEXT = re.compile(r"\s*[=+\-@'].*|[\d\s.,:/%eE-]+|true|false", re.I)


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
    return cell == "True" if cell in ("True", "False") else json.loads(cell)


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


class RowFile:
    """`rows` holds what the file had and what was added, by key."""

    def __init__(self, path: str, as_json: bool) -> None:
        self.path, self.as_json = path, as_json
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
        opening = b'{"file": ' if self.as_json else b"file,status,error,"
        columns: Sequence[str] = COLUMNS
        number = 1
        try:
            if content[: len(opening)] != opening[: len(content)]:
                raise ValueError
            for number, line in enumerate(lines, 1):
                if number == 1 and not self.as_json:
                    columns = _known_columns(line)
                elif line.strip():
                    row = json.loads(line) if self.as_json else _parsed(line, columns)
                    self.rows[row["key"]] = dict.fromkeys(COLUMNS) | row
        except (ValueError, KeyError, TypeError, csv.Error):
            raise Sat2IsingError(
                f"{self.path}:{number}: not a line that bench wrote, so it will not add to this file"
            ) from None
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
