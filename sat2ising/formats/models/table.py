"""The formats that a model can be written in. Imports nothing heavy: a writer loads when it is used."""

from importlib import import_module
from typing import TYPE_CHECKING, NamedTuple

from sat2ising.core.options import SampleOptions
from sat2ising.support.errors import OptionError, excerpt
from sat2ising.support.monitor import Monitor

if TYPE_CHECKING:
    from sat2ising.core.model import Model


class Format(NamedTuple):
    """One format: its file extension, the module and the function that write it, and what it can hold."""

    extension: str
    module: str
    writer: str
    has_offset: bool = True
    first_number: int | None = None  # where the format renumbers the spins, in the order of their labels
    has_degree: bool = False  # whether it takes terms of higher order
    is_binary: bool = False  # whether its variables are 0 or 1
    has_parameters: bool = False  # whether it holds a solver's parameters, which its writer then takes too


FORMATS = {
    "json": Format(".ising.json", "model_json", "write_model"),
    "qubo-json": Format(".qubo.json", "qubo_json", "write_qubo_json", is_binary=True),
    "bqm": Format(".bqm", "bqm", "write_bqm"),
    "coo": Format(".coo", "coo", "write_coo", has_offset=False),
    "qbsolv": Format(".qubo", "qbsolv", "write_qbsolv", has_offset=False, first_number=0, is_binary=True),
    "mqlib": Format(".mqlib", "mqlib", "write_mqlib", has_offset=False, first_number=1, is_binary=True),
    "lp": Format(".lp", "lp", "write_lp", is_binary=True),
    "matrix": Format(".csv", "matrix", "write_csv", has_offset=False, first_number=0, is_binary=True),
    "max2xor": Format(".max2xor", "max2xor_text", "write_max2xor"),
    "maxcut": Format(".maxcut", "maxcut", "write_maxcut", first_number=1),
    "pubo": Format(".pubo.json", "pubo", "write_pubo", has_degree=True, is_binary=True),
    "pauli": Format(".pauli.json", "pauli", "write_pauli", has_degree=True),
    "dwave": Format(".dwave.json", "dwave", "write_dwave", has_parameters=True),
}
_NPY_MATRIX = FORMATS["matrix"]._replace(extension=".npy", writer="write_npy", has_offset=True)


def choose_format(name: str | None, path: str) -> Format:
    """Return the format with this name, else the one with the path's extension, else that of the model file."""
    unpacked = path.lower().removesuffix(".gz")
    if name in (None, "matrix") and unpacked.endswith(_NPY_MATRIX.extension):
        return _NPY_MATRIX
    if name is None:
        return next((entry for entry in FORMATS.values() if unpacked.endswith(entry.extension)), FORMATS["json"])
    if not isinstance(name, str) or name not in FORMATS:
        raise OptionError(f"unknown format {excerpt(str(name))}: choose one of {', '.join(FORMATS)}")
    return FORMATS[name]


def check_parameters(entry: Format, sampling: SampleOptions | None) -> None:
    """Raise if the user gave a solver's parameters, and this format has no place for them."""
    if sampling and (sampling.anneal == "tuned" or sampling.params) and not entry.has_parameters:
        raise OptionError(
            "only --format dwave holds --anneal and --param; for a model file, give them to sample or to solve"
        )


def save_model(
    model: "Model", path: str, name: str | None, monitor: Monitor, sampling: SampleOptions | None = None
) -> None:
    """Write the model atomically, and say what a reader of this format should know."""
    from sat2ising.support.files import write

    entry = choose_format(name, path)
    check_parameters(entry, sampling)
    if model.options.degree and not entry.has_degree:
        if entry is not FORMATS["json"]:
            raise OptionError("--degree is for the formats pubo and pauli")
        monitor.show_note(
            "the model file stays quadratic: it records --degree for --format pubo or pauli, and decodes those"
        )
    with monitor.stage("write"):
        writer = getattr(import_module(f"sat2ising.formats.models.{entry.module}"), entry.writer)
        write(path, writer(model, sampling or SampleOptions()) if entry.has_parameters else writer(model))
    if entry.is_binary and model.options.integer:
        monitor.show_note("the ranges of --integer bind h and J: this format's terms, over 0 and 1, can be larger")
    if not entry.has_offset:
        monitor.show_note("this format has no place for the energy offset: it stands in a comment that readers skip")
    if entry is _NPY_MATRIX:
        monitor.show_note("after the matrix, two more np.load on the open file give the offset and the labels")
    if entry.first_number is not None:
        monitor.show_note(
            f"spins are renumbered from {entry.first_number} in the order of their labels; decode undoes that"
        )
