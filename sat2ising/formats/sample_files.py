"""Read what other samplers return: a SampleSet as JSON, `.npy`, CSV, or plain lines of values."""

import io
import re
from typing import Any

import numpy as np

from sat2ising.errors import Sat2IsingError, cause, excerpt
from sat2ising.files import as_utf8, display_name, parse_json, read_blocks
from sat2ising.formats.sampleset import fit_samples, label_number, read_sampleset
from sat2ising.formats.text import respelled, whole_lines
from sat2ising.model import Model
from sat2ising.monitor import Monitor
from sat2ising.samples import Samples

# Columns that dimod and pandas write beside the spins. The unnamed one is a row index.
_OTHER_COLUMNS = {
    "",
    "index",
    "energy",
    "num_occurrences",
    "chain_break_fraction",
    "num_steps",
    "num_restarts",
}
_VALUES = {"1": 1, "+1": 1, "-1": -1, "0": 0, "true": 1, "false": 0}


def read_samples(path: str, model: Model, monitor: Monitor) -> Samples:
    name, content = display_name(path), b"".join(read_blocks(path))
    if content.startswith(b"\x93NUMPY"):
        try:
            return from_array(np.load(io.BytesIO(content), allow_pickle=False), model, name)
        except (Sat2IsingError, MemoryError):
            raise
        except Exception as error:  # numpy parses the header as Python, with Python's many errors
            raise Sat2IsingError(f"{name}: not a readable .npy file: {cause(error)}") from None
    text = b"".join(whole_lines(as_utf8(iter([content])), name))
    if re.match(rb"\s*(\{|\[\s*[\[{\]]|\[\n)", text):
        return _from_json(parse_json(text, name), model, name, monitor)
    return _from_lines(respelled(text).rstrip(b"\x1a\n").decode(errors="replace"), model, name)


def from_array(rows: Any, model: Model, name: str) -> Samples:
    """One sample or several, each a sequence of values in the order of the labels, or a mapping from label to value."""
    rows, labels = [rows] if hasattr(rows, "keys") else rows, None
    try:
        if len(rows) and hasattr(rows[0], "keys"):
            labels = list(rows[0])
            rows = [[row[label] for label in labels] for row in rows]
        values = np.atleast_2d(np.asarray(rows))
    except (KeyError, TypeError, ValueError):
        raise Sat2IsingError(f"{name}: expected samples that all have the same variables") from None
    if values.ndim != 2 or values.dtype.kind not in "biuf":
        raise Sat2IsingError(f"{name}: expected a matrix of numbers, with a row for each sample")
    return fit_samples(values, labels, None, model, name)


def _from_json(document: Any, model: Model, name: str, monitor: Monitor) -> Samples:
    if not isinstance(document, dict) or "type" not in document:
        return from_array(document, model, name)
    if document["type"] != "SampleSet":
        raise Sat2IsingError(f"{name}: expected samples, but this is a {excerpt(str(document['type']))}")
    return read_sampleset(sampleset_from_json(document, name), model, name, monitor)


def sampleset_from_json(document: Any, name: str) -> Any:
    import dimod

    try:
        return dimod.SampleSet.from_serializable(document)
    except Exception as error:  # dimod checks nothing, and fails wherever the damage leads it
        raise Sat2IsingError(f"{name}: the SampleSet is damaged: {cause(error)}") from None


def _cells(line: str) -> list[str]:
    separator = next((mark for mark in ";\t," if mark in line), None)
    return [cell.strip().strip("\"'").strip().lower() for cell in line.strip(" []").split(separator)]


def _number(cell: str) -> float | None:
    try:
        return _VALUES[cell] if cell in _VALUES else float(cell.replace(",", "."))
    except ValueError:
        return None


def _plain(cell: str) -> str:
    """numpy writes the label 7 as 7.000e+00."""
    number = _number(cell)
    return str(int(number)) if number is not None and float(number).is_integer() else cell


def _from_lines(text: str, model: Model, name: str) -> Samples:
    lines = enumerate(text.split("\n"), 1)
    rows = [(number, _cells(line)) for number, line in lines if not re.match(r"[\s,;\"\[\]]*$|\s*#|sep=.$", line)]
    if not rows:
        raise Sat2IsingError(f"{name}: there are no samples")
    if len(model.labels) > 1:  # a sample may be one word of bits
        rows = [(n, list(cells[0]) if len(cells) == 1 and not cells[0].strip("01") else cells) for n, cells in rows]
    while all(cells[-1] == "" for _, cells in rows):
        rows = [(number, cells[:-1]) for number, cells in rows]
    first, width = [_plain(cell) for cell in rows[0][1]], len(rows[0][1])
    named = all(cell in _OTHER_COLUMNS or label_number(cell) is not None for cell in first)
    if not named and None in map(_number, first):
        odd = [cell for cell in first if cell not in _OTHER_COLUMNS and label_number(cell) is None]
        cell = next((cell for cell in odd if _number(cell) is None), odd[0])
        raise Sat2IsingError(f"{name}:{rows[0][0]}: {excerpt(cell)} is neither a spin's value nor a column's name")
    header = first if named and not set(first) <= {"0", "1"} else None
    if header and len(rows) == 1:
        raise Sat2IsingError(f"{name}:{rows[0][0]}: a header and no samples; values must be ±1, or 0 and 1")
    rows = rows[1:] if header else rows
    columns = [column for column in range(width) if not header or header[column] not in _OTHER_COLUMNS]
    counted = [header.index("num_occurrences")] if header and "num_occurrences" in header else []
    table = np.zeros((len(rows), len(columns) + len(counted)))
    for row, (number, cells) in enumerate(rows):
        if len(cells) != width:
            raise Sat2IsingError(f"{name}:{number}: {len(cells)} values, where the first line has {width}")
        values = [_number(cells[column]) for column in columns + counted]
        if None in values:
            raise Sat2IsingError(
                f"{name}:{number}: {excerpt(cells[(columns + counted)[values.index(None)]])} is not a number"
            )
        table[row] = values
    labels = [header[column] for column in columns] if header else None
    return fit_samples(table[:, : len(columns)], labels, table[:, -1] if counted else None, model, name)
