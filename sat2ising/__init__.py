"""A compiler from SAT, MaxSAT, integer programs and QUBOs to input for annealers and other Ising machines.

`solve` does a whole run, and returns a `Result`. Its stages are also functions of their own: `compile` makes a `Model`
from a formula, `embed` puts that on a chip, `sample` draws reads from it, and `decode` turns the reads of any sampler
into a `Result`. `save` and `load` write and read model files.

`plan` recommends options for a formula, `explain` says why reads fail, `check` proves a model's certified gap again,
`stats` gives a model's figures, and `draw` makes pictures. `find_embedding` gives our router to Ocean.
Bad input raises `Sat2IsingError`.

The help of each function has an example. That of `compile` and of `solve` lists the options.

>>> import sat2ising
>>> sat2ising.solve([[1, 2], [-1]], sampler="exact").assignment
[-1, 2]
"""

from importlib import import_module
from typing import TYPE_CHECKING

from sat2ising.support.errors import Sat2IsingError
from sat2ising.support.version import __version__

if TYPE_CHECKING:
    from sat2ising.api import (
        Model,
        Result,
        check,
        compile,
        decode,
        draw,
        embed,
        explain,
        load,
        plan,
        sample,
        save,
        solve,
        stats,
    )
    from sat2ising.embedding.ocean import find_embedding

__all__ = [
    "Model",
    "Result",
    "Sat2IsingError",
    "__version__",
    "check",
    "compile",
    "decode",
    "draw",
    "embed",
    "explain",
    "find_embedding",
    "load",
    "plan",
    "sample",
    "save",
    "solve",
    "stats",
]


def __dir__() -> list[str]:
    """Return the public names too, though they load on first use, so that `help()` and completion show them."""
    return sorted({*globals(), *__all__})


def __getattr__(name: str) -> object:
    # The API loads on first use, so that `sat2ising --help` does not wait for numpy.
    if name in __all__:
        return getattr(
            import_module("sat2ising.embedding.ocean" if name == "find_embedding" else "sat2ising.api"), name
        )
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
