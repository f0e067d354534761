"""Read what other samplers return, whichever form a file has."""

import io
import re
from typing import Any

import numpy as np

from sat2ising.core.model import Model
from sat2ising.core.options import DecodeOptions
from sat2ising.core.samples import Samples
from sat2ising.formats.samples.counts import from_counts, is_counts
from sat2ising.formats.samples.exports import in_own_spins
from sat2ising.formats.samples.objects import from_array, from_object
from sat2ising.formats.samples.printed import printed_object, printed_rows
from sat2ising.formats.samples.rows import from_table
from sat2ising.formats.samples.sampleset import checked_for_repeats, is_sampleset, sampleset_from_json
from sat2ising.formats.samples.solver_output import from_gurobi_json, reader_for
from sat2ising.formats.samples.wrapped import unwrapped
from sat2ising.support.errors import OptionError, Sat2IsingError, cause, excerpt
from sat2ising.support.files import Input, as_utf8, display_name, parse_json, read_blocks
from sat2ising.support.monitor import Monitor
from sat2ising.support.text import decoded, respelled, whole_lines

_USUAL = DecodeOptions()


def read_samples(
    source: Input, model: Model, monitor: Monitor, how: DecodeOptions = _USUAL, name: str | None = None
) -> Samples:
    name = name or display_name(source)
    return samples_from(_parsed(b"".join(read_blocks(source)), model, name), model, monitor, how, name)


def samples_from(given: Any, model: Model, monitor: Monitor, how: DecodeOptions, name: str) -> Samples:
    """Return the samples in a Python object of any supported form, with a column for each of the model's spins."""
    given = unwrapped(given, model, name, monitor)
    if is_counts(given, model):
        samples = from_counts(given, model, name, how, monitor)
    elif how.bit_order:
        raise OptionError(f"--bit-order is for counts, but {name} has rows, which are in the order of the spins")
    else:
        samples = given if isinstance(given, Samples) else from_object(given, model, name, monitor)
        samples = in_own_spins(samples, model, name, how.export, monitor)
    return samples if samples.sampler else checked_for_repeats(samples, name, monitor)


def _parsed(content: bytes, model: Model, name: str) -> Any:
    """Parse a file's content into a Python object, or into `Samples` that may still have the columns of an export."""
    if content.startswith(b"\x93NUMPY"):
        return from_array(_load_npy(content, name), model, name)
    content = b"".join(whole_lines(as_utf8(iter([content])), name))
    text = decoded(respelled(content).rstrip(b"\x1a\n"))
    if printed := printed_object(text):
        return printed
    if (rows := printed_rows(text, name)) is not None:
        return rows.T if rows.shape[1] == 1 and len(model.labels) > 1 else rows
    if re.match(rb"\s*(\{|\[\s*[\[{\]]|\[\n)", content):
        return _from_json(_parse_json_or_lines(content, name), model, name)
    return (reader_for(text) or from_table)(text, model, name)


def _load_npy(content: bytes, name: str) -> Any:
    try:
        return np.load(io.BytesIO(content), allow_pickle=False)
    except MemoryError:
        raise
    except Exception as error:  # numpy parses the header as Python, with Python's many errors
        raise Sat2IsingError(f"{name}: not a readable .npy file: {cause(error)}") from None


def _parse_json_or_lines(content: bytes, name: str) -> Any:
    """Parse one JSON document, or JSON Lines with an object on each line, which gives a list."""
    lines = content.strip().split(b"\n")
    if len(lines) > 1 and all(line.startswith(b"{") and line.endswith(b"}") for line in lines):
        content = b"[" + b",\n".join(lines) + b"]"
    return parse_json(content, name)


def _from_json(document: Any, model: Model, name: str) -> Any:
    if isinstance(document, dict) and "SolutionInfo" in document:
        return from_gurobi_json(document, model, name)
    if not isinstance(document, dict) or "type" not in document:
        return document
    if is_sampleset(document):
        return sampleset_from_json(document, name)
    if str(document["type"]).endswith("Model"):  # one of dimod's model types
        raise Sat2IsingError(f"{name}: expected samples, but this is a {excerpt(str(document['type']))}")
    return document
