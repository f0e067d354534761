"""The Python API. Keyword options are those of the command line, with `_` for `-`."""

import os
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

from sat2ising import pipeline
from sat2ising.decoding import Result, Tally
from sat2ising.errors import Sat2IsingError
from sat2ising.formats.objects import formula_from_object
from sat2ising.formats.sample_files import from_array, read_samples
from sat2ising.formats.sampleset import read_sampleset, to_sampleset
from sat2ising.formats.source import read_model_file, read_source
from sat2ising.formats.table import save_model
from sat2ising.formula import Formula
from sat2ising.model import Model
from sat2ising.monitor import Monitor
from sat2ising.options import Options

if TYPE_CHECKING:
    import dimod

__all__ = ["Model", "Result", "compile", "decode", "embed", "load", "sample", "save", "solve"]

Path = str | os.PathLike[str]
Source = Path | Iterable[Iterable[int]] | Model


def _start(source: Source, keywords: dict[str, Any]) -> tuple[Formula | Model, Options, Monitor]:
    options = Options(
        **{name: os.fspath(value) if isinstance(value, os.PathLike) else value for name, value in keywords.items()}
    )
    monitor = Monitor(options.timeout, options.strict)
    if isinstance(source, Model):
        return source, options, monitor
    if isinstance(source, str | os.PathLike):
        return read_source(os.fspath(source), options, monitor), options, monitor
    formula = formula_from_object(source)
    return formula.as_maxsat() if options.maxsat else formula, options, monitor


def compile(source: Source, **options: Any) -> Model:
    """Compile a file, or clauses of DIMACS literals. With `target`, embed too. `Model.to_bqm` gives dimod's form."""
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


def decode(model: Model, samples: Any) -> Result:
    """The verified answer in a dimod SampleSet, a file of samples, an array of rows, or dicts by label."""
    tally = Tally(model)
    if isinstance(samples, str | os.PathLike):
        tally.add(read_samples(os.fspath(samples), model, Monitor()))
    elif hasattr(samples, "record"):
        tally.add(read_sampleset(samples, model, "samples", Monitor()))
    else:
        tally.add(from_array(samples, model, "samples"))
    return tally.result()


def solve(source: Source, **options: Any) -> Result:
    """Compile, embed if there is a `target`, sample, decode and verify."""
    return pipeline.solve(*_start(source, options)).result()


def load(path: Path) -> Model:
    """Read a model file."""
    return read_model_file(os.fspath(path))


def save(model: Model, path: Path, format: str | None = None) -> None:
    """Write a model atomically, in the named format or else the one that the extension implies."""
    save_model(model, os.fspath(path), format, Monitor())
