"""Read samples from Python objects or parsed JSON: rows, dicts keyed by label, and the types of dimod and pandas."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from sat2ising.core.model import Model
from sat2ising.core.samples import Samples
from sat2ising.formats.samples.sampleset import OTHER_COLUMNS, fit_samples, read_sampleset
from sat2ising.support.errors import Sat2IsingError, brief
from sat2ising.support.monitor import Monitor

ACCEPTED = (
    "samples are a dimod SampleSet or its `first`, a path, an open file, an array of rows, "
    "dicts by label, or a pandas DataFrame"
)


def from_object(samples: Any, model: Model, name: str, monitor: Monitor) -> Samples:
    if hasattr(samples, "record") and hasattr(samples, "variables"):
        return read_sampleset(samples, model, name, monitor)
    try:
        rows, labels, counts = _unpacked(samples)
    except (KeyError, TypeError, ValueError, AttributeError, IndexError):
        raise Sat2IsingError(f"{name}: expected samples that all have the same variables; {ACCEPTED}") from None
    return from_array(rows, model, name, labels, counts)


def from_array(rows: Any, model: Model, name: str, labels: Any = None, counts: Any = None) -> Samples:
    """Return the samples in a vector, which is one sample, or in a (samples, spins) matrix.

    Without `labels`, the values are in the order of the model's labels.
    """
    try:
        values = np.asarray(rows)
        counts = None if counts is None else np.asarray(counts, float)
    except (TypeError, ValueError):
        raise Sat2IsingError(f"{name}: expected samples that all have the same variables") from None
    if values.ndim not in (1, 2) or values.dtype.kind not in "biuf":
        raise Sat2IsingError(f"{name}: {brief(rows)} is not a matrix of numbers; {ACCEPTED}")
    values = np.atleast_2d(values)
    if labels is not None and len(labels) != values.shape[1]:
        raise Sat2IsingError(f"{name}: {len(labels)} labels for samples of {values.shape[1]} values")
    if counts is not None and counts.shape != (len(values),):
        raise Sat2IsingError(f"{name}: num_occurrences must have an entry for each sample")
    return fit_samples(values, labels, counts, model, name)


def _unpacked(samples: Any) -> tuple[Any, Any, Any]:
    """Return the rows, the column labels and the counts in a Python object. The last two are None if it has none."""
    if hasattr(samples, "columns"):
        samples = samples.to_dict("records")
    elif isinstance(samples, Mapping):
        for key in ("solutions", "samples"):
            if key in samples:  # a D-Wave solver's raw answer
                return samples[key], None, samples.get("num_occurrences")
        samples = _records_in(samples)
    elif _is_record(samples):
        samples = [samples]
    elif isinstance(samples, tuple) and len(samples) == 2 and np.ndim(samples[0]) == 2:
        return samples[0], list(samples[1]), None  # dimod's (array, labels)
    elif isinstance(samples, Iterator):
        samples = list(samples)
    if not hasattr(samples, "__len__") or not len(samples) or not _is_record(samples[0]):
        return samples, None, None
    records = [row._asdict() if hasattr(row, "_asdict") else dict(row) for row in samples]
    states = [record.get("sample", record) for record in records]
    labels = [label for label in states[0] if not is_other_column(label)]
    rows = [[state[label] for label in labels] for state in states]
    return rows, labels, [record.get("num_occurrences", 1) for record in records]


def _is_record(value: Any) -> bool:
    """Return True if the value is a mapping, such as one sample keyed by label, or a named tuple with a `sample`."""
    return hasattr(value, "keys") or (hasattr(value, "_asdict") and hasattr(value, "sample"))


def is_other_column(label: object) -> bool:
    return isinstance(label, str) and (label in OTHER_COLUMNS or label.startswith("Unnamed: "))


def _records_in(table: Mapping[Any, Any]) -> list[Any]:
    """Return a record for each row of a table in one of pandas' layouts. Any other mapping is a single record."""
    if "columns" in table and "data" in table:
        return [dict(zip(table["columns"], row, strict=True)) for row in table["data"]]
    if not table or not all(isinstance(column, Mapping) for column in table.values()):
        return [table]
    rows = next(iter(table.values()))
    if "energy" in rows or "sample" in rows:
        return list(table.values())
    return [{label: column[row] for label, column in table.items()} for row in rows]
