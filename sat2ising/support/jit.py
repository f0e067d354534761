"""numba, loaded only by the stages that need it."""

import pickle
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from contextvars import ContextVar
from typing import Any, ClassVar, TypeVar, cast

from sat2ising.support.monitor import Monitor

F = TypeVar("F", bound=Callable[..., Any])


_is_watched = ContextVar("is_watched", default=False)
_OPTIONS = {"nogil": True, "error_model": "numpy", "_nrt": False}


class _Kernel:
    """A compiled function that does without its cache where that cannot be written or read."""

    cache_failed: ClassVar[bool] = False
    is_lean: ClassVar[bool] = False

    def __init__(self, function: Callable[..., Any]) -> None:
        import numba

        self.function = function
        try:
            self.dispatcher = numba.njit(cache=True, **_OPTIONS)(function)
        except RuntimeError:  # no folder to keep the cache in
            self.drop_cache()

    def drop_cache(self) -> None:
        import numba

        _Kernel.cache_failed = True
        self.dispatcher = numba.njit(**_OPTIONS)(self.function)

    def __call__(self, *arguments: Any) -> Any:
        known = len(self.dispatcher.overloads)
        try:
            with _unused_hidden() if _Kernel.is_lean and not known else nullcontext():
                return self.dispatcher(*arguments)
        except (OSError, EOFError, pickle.UnpicklingError):  # kernels raise nothing, so this is the cache
            _Kernel.cache_failed = True
            if len(self.dispatcher.overloads) == known:  # else it was compiled, and only saving it failed
                self.drop_cache()
        return self.dispatcher(*arguments)


def start_lean() -> None:
    """For a process that is ours alone. Other numba code in it would get a slower `np.convolve`, and no cffi."""
    _Kernel.is_lean = True


@contextmanager
def _unused_hidden() -> Iterator[None]:
    """Before its first kernel numba imports these, for a fifth of a second, only to learn if they are there."""
    hidden = [name for name in ("scipy.linalg", "cffi") if name not in sys.modules]
    for name in hidden:
        sys.modules[name] = None  # type: ignore[assignment]  # Python's way to make an import fail
    try:
        yield
    finally:
        for name in hidden:
            del sys.modules[name]


def kernel(function: F) -> F:
    """Compile on first call, and cache on disk. A kernel may not allocate: arrays are passed in.

    That lets numba drop reference counting, which otherwise costs more than a small function's work.
    """
    return cast(F, _Kernel(function))


def helper(function: F, inline: bool = False) -> F:
    """Make a plain function callable from kernels, under the same rule. It stays callable from Python."""
    from numba.extending import register_jitable

    options = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True, "forceinline": inline}
    return cast(F, register_jitable(**options)(function))


def spliced(function: F) -> F:
    """A helper that is pasted into its caller before either is compiled. For the few callers of heavy helpers.

    numba optimises a helper again with each function above it, so every level costs seconds on first use.
    """
    import numba

    return cast(F, numba.njit(inline="always", **_OPTIONS)(function))


def inlined(function: F) -> F:
    """A helper so small that a call would cost more than its work."""
    return helper(function, inline=True)


@contextmanager
def compiling(what: str, monitor: Monitor) -> Iterator[None]:
    """Say so if numba has to compile inside this block, and keep just that time off the monitor's clock."""
    from numba.core import event

    if _is_watched.get():  # by a block around this one
        with monitor.polling(False):
            yield
        return
    starts: list[float] = []  # of the functions being compiled: a kernel, then the helpers that it calls

    class Listener(event.Listener):  # type: ignore[misc]
        compiled = False

        def on_start(self, _: object) -> None:
            if not self.compiled:
                monitor.show_note(f"compiling {what} for this machine")
            self.compiled = True
            starts.append(time.monotonic())

        def on_end(self, _: object) -> None:
            start = starts.pop()
            if not starts:
                monitor.excuse("kernels", time.monotonic() - start)

    listener = Listener()
    token = _is_watched.set(True)
    try:
        with event.install_listener("numba:compile", listener), monitor.polling(False):
            yield
    finally:
        _is_watched.reset(token)
    if listener.compiled and _Kernel.cache_failed:
        monitor.show_note("numba cannot keep it, so each run will compile: set NUMBA_CACHE_DIR to a writable folder")
    elif listener.compiled:
        monitor.show_note(f"later runs skip compiling {what}")
