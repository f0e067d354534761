"""Read a formula or a model, whichever a file holds."""

import re
from collections.abc import Iterator
from itertools import chain
from typing import TypeVar

from sat2ising.core.annotations import NUMBERS
from sat2ising.core.formula import Formula
from sat2ising.core.model import Model
from sat2ising.core.options import QUADRATIC_FORMATS, ReadOptions
from sat2ising.formats.formulas.dimacs import read_dimacs
from sat2ising.formats.formulas.opb.reader import read_opb
from sat2ising.formats.formulas.opb.syntax import is_opb
from sat2ising.formats.formulas.programs.recognition import KINDS, kind_of_program
from sat2ising.formats.models.model_json import FOR_EXPORTS, SAVE_THE_MODEL, model_from_json, read_document
from sat2ising.formats.quadratic.objects import terms_of_bqm_file
from sat2ising.formats.quadratic.reader import kind_of_quadratic, read_quadratic
from sat2ising.formats.quadratic.terms import formula_of_terms
from sat2ising.support.errors import Sat2IsingError
from sat2ising.support.files import Input, as_utf8, display_name, read_blocks
from sat2ising.support.limits import MOST_BYTES
from sat2ising.support.monitor import Monitor

Source = TypeVar("Source", Formula, Model)

_EXPORT = re.compile(rb"# energy = offset - objective|# offset \S+\s+# labels|c falsified weight = violated weight")


def opened(source: Input, max_bytes: int = MOST_BYTES) -> tuple[bytes, Iterator[bytes]]:
    """Return a file's first block, which shows what the file holds, and an iterator over all blocks from the start."""
    blocks = as_utf8(read_blocks(source, max_bytes))
    first = next(blocks, b"")
    return first, chain([first], blocks)


def read_source(source: Input, options: ReadOptions, monitor: Monitor, name: str | None = None) -> Formula | Model:
    with monitor.stage("read"):
        return parse_source(*opened(source, options.max_bytes), name or display_name(source), options, monitor)


def read_formula(source: Input, options: ReadOptions, monitor: Monitor) -> Formula:
    """Return the formula in a file. For a model file, return the formula that the model was compiled from."""
    read = read_source(source, options, monitor)
    return read.formula if isinstance(read, Model) else read


def formula_of(source: Formula | Model, maxsat: bool) -> Formula:
    """Return the formula that a model was compiled from, as `--recompile` asks. A formula stays as it is."""
    if isinstance(source, Formula):
        return source
    from sat2ising.compiler.simplify.pseudo_boolean import as_maxsat

    return as_maxsat(source.formula) if maxsat else source.formula


def parse_source(
    first: bytes, blocks: Iterator[bytes], name: str, options: ReadOptions, monitor: Monitor
) -> Formula | Model:
    """Parse a file with the reader that its content, its name or `--input-format` calls for.

    `first` and `blocks` are what `opened` returns, so `blocks` still includes the first block.
    """
    if first.lstrip().startswith(b"{"):
        document = read_document(blocks, name)
        is_plain = document.get("type") == "BinaryQuadraticModel" and not _has_our_keys(document)
        if options.input_format == "bqm" or is_plain:
            return formula_of_terms(terms_of_bqm_file(document, name), name, options)
        model = model_from_json(document, name)
        return with_names(model, name, monitor) if options.names else model
    if (kind := options.input_format or kind_of_quadratic(first, name)) and kind in QUADRATIC_FORMATS:
        return read_quadratic(kind, blocks, name, options)
    if (kind := options.input_format or kind_of_program(first, name)) in KINDS:
        from sat2ising.formats.formulas.programs.reader import read_program

        return read_program(kind, blocks, name, options, monitor)
    if not options.input_format and _EXPORT.match(first):
        raise Sat2IsingError(f"{name}: a matrix, MQLib or Max2XOR export, which is not read back; {SAVE_THE_MODEL}")
    read = (
        read_opb if options.input_format == "opb" or (not options.input_format and is_opb(first, name)) else read_dimacs
    )
    formula = read(blocks, name, options, monitor)
    return with_names(formula, name, monitor) if options.names else formula


def _has_our_keys(value: object, depth: int = 3) -> bool:
    """Return True if JSON holds a model file's facts, even under a damaged key. It must not pass for a plain BQM."""
    if not isinstance(value, dict) or not depth:
        return False
    return bool(value.keys() & {"sat2ising", "format_version"}) or any(
        _has_our_keys(one, depth - 1) for one in value.values()
    )


def with_names(source: Source, name: str, monitor: Monitor) -> Source:
    """Return a formula or a model that calls its variables by the names in its DIMACS comments."""
    formula = (source.formula if isinstance(source, Model) else source).using_names()
    if formula.naming is NUMBERS and isinstance(source, Model):
        monitor.warn(f"{name}: the model holds no names; if its formula has some, compile that with --names")
    elif formula.naming is NUMBERS:
        monitor.warn(f"{name}: --names found no comment that names a variable, such as 'c 1 rain'")
    return source.with_formula(formula) if isinstance(source, Model) else formula


def read_named_model(source: Input, names: bool, monitor: Monitor) -> Model:
    """Return the model in a file. If `names` is set, it calls its variables by the names in its formula's comments."""
    model = read_model_file(source)
    return with_names(model, display_name(source), monitor) if names else model


def read_model_file(source: Input) -> Model:
    first, blocks = opened(source)
    if first.strip() and not first.lstrip().startswith(b"{"):
        raise Sat2IsingError(f"{display_name(source)}: not a model; {FOR_EXPORTS}")
    return model_from_json(read_document(blocks, display_name(source)), display_name(source))
