"""numba's disk cache, made safe against upgrades and damage.

numba stamps a kernel by its own file alone, though its helpers and constants are compiled into it, and pip leaves the
cache behind on an upgrade. Ours is stamped by all that the kernel uses, and what cannot be read is compiled anew.
"""

import hashlib
import pickle
import zlib
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any, ClassVar

import numpy as np
from numba.core.caching import FunctionCache, IndexDataCacheFile

from sat2ising.support.version import __version__

_LIBRARIES = ("numba", "numpy", "llvmlite", "math", "operator")


class KernelCache(FunctionCache):  # type: ignore[misc]
    """Raises RuntimeError if there is no folder to keep it in."""

    has_failed: ClassVar[bool] = False  # whether some kernel could not be kept

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        self._cache_file = _CheckedFiles(self._cache_path, self._impl.filename_base, stamp_of(function))

    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            return super().load_overload(signature, context)
        except Exception:  # unpickling damage can raise anything
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        try:
            super().save_overload(signature, compiled)
        except Exception:
            KernelCache.has_failed = True


class _CheckedFiles(IndexDataCacheFile):  # type: ignore[misc]
    """Damaged machine code would load, and crash. A run that is killed while it saves can leave another's code."""

    def save(self, key: Any, data: Any) -> None:
        content = self._dump((self._source_stamp, key, data))
        super().save(key, (zlib.crc32(content), content))

    def load(self, key: Any) -> Any:
        found = super().load(key)
        if found is None or zlib.crc32(found[1]) != found[0]:
            return None
        stamp, saved_key, data = pickle.loads(found[1])
        return data if (stamp, saved_key) == (self._source_stamp, key) else None


def stamp_of(function: Callable[..., Any]) -> str:
    """A digest of the files of every function that this one can reach, and of the constants that they name."""
    parts = {
        __version__,
        *(_digest(str(Path(__file__).with_name(name))) for name in ("jit.py", "bundles.py", "helpers.py")),
    }
    seen = set()
    waiting: list[Any] = [function]
    while waiting:
        current = waiting.pop()
        if current in seen or current.__module__.partition(".")[0] in _LIBRARIES:
            continue
        seen.add(current)
        parts.add(_digest(current.__code__.co_filename))
        for name, value in _named_by(current):
            if isinstance(value, int | float | tuple | np.ndarray):
                parts.add(f"{current.__module__}.{name}={_exactly(value)}")
            # An intrinsic is wrapped.
            elif isinstance(inner := getattr(value, "_defn", value), FunctionType):
                waiting.append(inner)
    return hashlib.sha256("\n".join(sorted(parts)).encode()).hexdigest()


def _named_by(function: FunctionType) -> Iterator[tuple[str, Any]]:
    names = _names_in(function.__code__)
    for name in names & function.__globals__.keys():
        value = function.__globals__[name]
        yield name, value
        if isinstance(value, ModuleType) and value.__name__.partition(".")[0] not in _LIBRARIES:
            yield from ((f"{name}.{inner}", getattr(value, inner)) for inner in names & vars(value).keys())


def _names_in(code: CodeType) -> set[str]:
    return set(code.co_names).union(*(_names_in(inner) for inner in code.co_consts if isinstance(inner, CodeType)))


def _exactly(value: Any) -> str:
    return hashlib.sha256(value.tobytes()).hexdigest() if isinstance(value, np.ndarray) else repr(value)


@cache
def _digest(path: str) -> str:
    with suppress(OSError):
        return hashlib.sha256(Path(path).read_bytes()).hexdigest()
    return path
