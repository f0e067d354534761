"""Read a formula or a model, whichever a file holds."""

from itertools import chain

from sat2ising.errors import Sat2IsingError
from sat2ising.files import Input, as_utf8, display_name, read_blocks
from sat2ising.formats.dimacs import read_dimacs
from sat2ising.formats.model_json import read_model
from sat2ising.formula import Formula
from sat2ising.model import Model
from sat2ising.monitor import Monitor
from sat2ising.options import Options


def read_source(source: Input, options: Options, monitor: Monitor, name: str | None = None) -> Formula | Model:
    name = name or display_name(source)
    with monitor.stage("read"):
        blocks = as_utf8(read_blocks(source, options.max_bytes))
        first = next(blocks, b"")
        if first.lstrip().startswith(b"{"):
            return read_model(b"".join(chain([first], blocks)), name)
        formula = read_dimacs(chain([first], blocks), name, options, monitor)
    return formula.as_maxsat() if options.maxsat else formula


def read_model_file(source: Input) -> Model:
    blocks = as_utf8(read_blocks(source))
    first = next(blocks, b"")
    if first.strip() and not first.lstrip().startswith(b"{"):
        raise Sat2IsingError(f"{display_name(source)}: not a model; `sat2ising compile` makes one from a formula")
    return read_model(b"".join(chain([first], blocks)), display_name(source))
