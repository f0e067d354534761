"""A compiler from DIMACS CNF to input for annealers and other Ising machines."""

from importlib import import_module
from typing import TYPE_CHECKING

from sat2ising.support.errors import Sat2IsingError
from sat2ising.support.version import __version__

if TYPE_CHECKING:
    from sat2ising.api import Model, Result, compile, decode, embed, load, sample, save, solve

__all__ = [
    "Model",
    "Result",
    "Sat2IsingError",
    "__version__",
    "compile",
    "decode",
    "embed",
    "load",
    "sample",
    "save",
    "solve",
]


def __getattr__(name: str) -> object:
    # The API loads on first use, so that `sat2ising --help` does not wait for numpy.
    if name in __all__:
        return getattr(import_module("sat2ising.api"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
