"""Read a formula or a model, whichever a file holds."""

from itertools import chain

from sat2ising.core.formula import Formula
from sat2ising.core.model import Model
from sat2ising.formats.formulas.dimacs import read_dimacs
from sat2ising.formats.models.model_json import read_model
from sat2ising.options import ReadOptions
from sat2ising.support.errors import Sat2IsingError
from sat2ising.support.files import Input, as_utf8, display_name, read_blocks
from sat2ising.support.monitor import Monitor


def read_source(source: Input, options: ReadOptions, monitor: Monitor, name: str | None = None) -> Formula | Model:
    name = name or display_name(source)
    with monitor.stage("read"):
        blocks = as_utf8(read_blocks(source, options.max_bytes))
        first = next(blocks, b"")
        if first.lstrip().startswith(b"{"):
            return read_model(chain([first], blocks), name)
        formula = read_dimacs(chain([first], blocks), name, options, monitor)
    return formula.as_maxsat() if options.maxsat else formula


def read_model_file(source: Input) -> Model:
    blocks = as_utf8(read_blocks(source))
    first = next(blocks, b"")
    if first.strip() and not first.lstrip().startswith(b"{"):
        raise Sat2IsingError(f"{display_name(source)}: not a model; `sat2ising compile` makes one from a formula")
    return read_model(chain([first], blocks), display_name(source))
