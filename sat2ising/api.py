"""The Python API. Keyword options are those of the command line, with `_` for `-`."""

import io
import os
import re
from typing import TYPE_CHECKING, Any

import numpy as np

from sat2ising import hybrid, pipeline
from sat2ising.answers.result import Result
from sat2ising.answers.tally import Tally
from sat2ising.core.formula import Formula
from sat2ising.core.model import Model
from sat2ising.formats.formulas.objects import formula_from_object
from sat2ising.formats.models.table import save_model
from sat2ising.formats.samples.sampleset import to_sampleset
from sat2ising.formats.samples.table import read_samples, samples_from
from sat2ising.formats.source import read_model_file, read_source
from sat2ising.options import DecodeOptions, Options, ReadOptions, names_of
from sat2ising.support.errors import OptionError, Sat2IsingError, brief
from sat2ising.support.files import Input, OpenFile
from sat2ising.support.monitor import Monitor

if TYPE_CHECKING:
    import dimod

__all__ = ["Model", "Result", "compile", "decode", "embed", "load", "sample", "save", "solve"]

Path = str | os.PathLike[str]

# What no path looks like: several lines, a header, or a clause.
_DIMACS_TEXT = re.compile(r".*[\r\n]|\s*p\s+(?:w?cnf|knf\s|nae\s)|[-\shxk\d]*(?:\s0|[<>]?=\s*\d+)\s*$")


def compile(source: Any, **options: Any) -> Model:
    """Compile a formula, in any form of docs/api.md. With `target`, embed too. `Model.to_bqm` gives dimod's form."""
    return pipeline.build(*_start(source, options))


def embed(model: Model, target: Path, **options: Any) -> Model:
    """Embed a model on a chip, such as "pegasus:16" or a solver-properties file."""
    return compile(model, target=target, **options)


def sample(model: Model, **options: Any) -> "dimod.SampleSet":
    """The batch of reads that holds the best answer."""
    tally = pipeline.solve(*_start(model, options), always_sample=True)
    if tally.best_samples is None:
        raise Sat2IsingError("stopped before the first read")
    return to_sampleset(tally.best_samples, tally.model)


def decode(model: Model, samples: Any, bit_order: str | None = None, **unknown: Any) -> Result:
    """The verified answer in a dimod SampleSet, a file of samples, an array of rows, dicts by label, or counts."""
    _reject_keywords(unknown, ["model", "samples", "bit_order"])
    tally = Tally(_model(model))
    file = _as_input(samples)
    if file is None:
        tally.add(samples_from(samples, model, Monitor(), DecodeOptions(bit_order), "samples"))
    else:
        tally.add(read_samples(file, model, Monitor(), DecodeOptions(bit_order)))
    return tally.result()


def solve(source: Any, **options: Any) -> Result:
    """Compile, embed if there is a `target`, sample, decode and verify."""
    return hybrid.solve(*_start(source, options)).result()


def load(path: Path | OpenFile, **unknown: Any) -> Model:
    """Read a model file."""
    _reject_keywords(unknown, ["path"])
    file = _as_input(path)
    if file is None:
        raise Sat2IsingError(f"load takes a path or an open file, not {brief(path)}")
    return read_model_file(file)


def save(model: Model, path: Path, format: str | None = None, degree: int | None = None, **unknown: Any) -> None:
    """Write a model atomically, in the named format or else the one that the extension implies."""
    _reject_keywords(unknown, ["model", "path", "format", "degree"])
    if not isinstance(path, str | os.PathLike):
        raise Sat2IsingError(f"save takes a path, since it replaces a file atomically, not {brief(path)}")
    save_model(compile(_model(model), degree=degree), os.fsdecode(path), format, Monitor())


def _start(source: Any, keywords: dict[str, Any]) -> tuple[Formula | Model, Options, Monitor]:
    _reject_keywords(keywords, [*names_of(Options), "weights"])
    weights = keywords.pop("weights", None)
    options = Options(**{name: _plain(value) for name, value in keywords.items() if value is not None})
    monitor = Monitor(options.timeout, options.strict)
    file = _as_input(source)
    if weights is not None and (file is not None or isinstance(source, Model)):
        raise OptionError("weights= goes with a list or an array of clauses: a file or a model has its own")
    if isinstance(source, Model):
        return source, options, monitor
    if file is not None:
        return read_source(file, options.only(ReadOptions), monitor), options, monitor
    formula = formula_from_object(source, weights)
    return formula.as_maxsat() if options.maxsat else formula, options, monitor


def _reject_keywords(given: dict[str, Any], accepted: list[str]) -> None:
    for name in given:
        if name not in accepted:
            raise OptionError(f"unknown keyword {brief(name)}: the keywords are {', '.join(accepted)}")


def _plain(value: Any) -> Any:
    """An option's value, in the type that the command line would give it."""
    if isinstance(value, os.PathLike):
        return os.fsdecode(value)
    if isinstance(value, Model) and value.placement:
        return value.placement.embeddings
    if isinstance(value, tuple | list):
        return tuple(map(_plain, value))
    return _plain(value.tolist()) if isinstance(value, np.ndarray | np.generic) else value


def _model(value: Any) -> Model:
    if not isinstance(value, Model):
        raise Sat2IsingError(f"{brief(value)} is not a Model: sat2ising.compile and sat2ising.load give one")
    return value


def _as_input(source: Any) -> Input | None:
    """A path, an open file, or a file's content; else None."""
    if isinstance(source, str) and _DIMACS_TEXT.match(source) and not os.path.exists(source):
        source = source.encode(errors="replace")
    if isinstance(source, bytes | bytearray | memoryview):
        content = io.BytesIO(source)
        content.name = "<text>"
        return content
    if isinstance(source, str | os.PathLike):
        return os.fsdecode(source)
    return source if isinstance(source, OpenFile) else None
