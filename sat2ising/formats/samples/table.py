"""Read what other samplers return, whichever form a file has."""

import io
import re
from typing import Any

import numpy as np

from sat2ising.core.model import Model
from sat2ising.core.samples import Samples
from sat2ising.formats.samples.objects import from_array, from_object
from sat2ising.formats.samples.rows import from_table
from sat2ising.formats.samples.sampleset import read_sampleset, sampleset_from_json
from sat2ising.formats.samples.solver_output import from_gurobi_json, reader_for
from sat2ising.formats.text import respelled, whole_lines
from sat2ising.support.errors import Sat2IsingError, cause, excerpt
from sat2ising.support.files import Input, as_utf8, display_name, parse_json, read_blocks
from sat2ising.support.monitor import Monitor


def read_samples(source: Input, model: Model, monitor: Monitor, name: str | None = None) -> Samples:
    name = name or display_name(source)
    content = b"".join(read_blocks(source))
    if content.startswith(b"\x93NUMPY"):
        return from_array(_load_npy(content, name), model, name)
    content = b"".join(whole_lines(as_utf8(iter([content])), name))
    if re.match(rb"\s*(\{|\[\s*[\[{\]]|\[\n)", content):
        return _from_json(_parse_json_or_lines(content, name), model, name, monitor)
    text = respelled(content).rstrip(b"\x1a\n").decode(errors="replace")
    return (reader_for(text) or from_table)(text, model, name)


def _load_npy(content: bytes, name: str) -> Any:
    try:
        return np.load(io.BytesIO(content), allow_pickle=False)
    except MemoryError:
        raise
    except Exception as error:  # numpy parses the header as Python, with Python's many errors
        raise Sat2IsingError(f"{name}: not a readable .npy file: {cause(error)}") from None


def _parse_json_or_lines(content: bytes, name: str) -> Any:
    """One document, or an object on each line."""
    lines = content.strip().split(b"\n")
    if len(lines) > 1 and all(line.startswith(b"{") and line.endswith(b"}") for line in lines):
        content = b"[" + b",\n".join(lines) + b"]"
    return parse_json(content, name)


def _from_json(document: Any, model: Model, name: str, monitor: Monitor) -> Samples:
    if isinstance(document, dict) and "SolutionInfo" in document:
        return from_gurobi_json(document, model, name)
    if not isinstance(document, dict) or "type" not in document:
        return from_object(document, model, name, monitor)
    if document["type"] != "SampleSet":
        raise Sat2IsingError(f"{name}: expected samples, but this is a {excerpt(str(document['type']))}")
    return read_sampleset(sampleset_from_json(document, name), model, name, monitor)
