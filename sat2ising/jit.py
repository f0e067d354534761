"""numba, loaded only by the stages that need it."""

import functools
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar, cast

from sat2ising.monitor import Monitor

F = TypeVar("F", bound=Callable[..., Any])


@functools.cache
def _compiled(function: Any) -> Any:
    import numba

    options = {"nogil": True, "error_model": "numpy", "_nrt": False}
    try:
        return numba.njit(cache=True, **options)(function)
    except RuntimeError:  # no folder to keep the cache in
        return numba.njit(**options)(function)


def kernel(function: F) -> F:
    """Compile on first call, and cache on disk. A kernel may not allocate: arrays are passed in.

    That lets numba drop reference counting, which otherwise costs more than a small function's work.
    """
    return cast(F, _compiled(function))


def helper(function: F, inline: bool = False) -> F:
    """Make a plain function callable from kernels, under the same rule. It stays callable from Python."""
    from numba.extending import register_jitable

    options = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True, "forceinline": inline}
    return cast(F, register_jitable(**options)(function))


def inlined(function: F) -> F:
    """A helper so small that a call would cost more than its work."""
    return helper(function, inline=True)


@contextmanager
def compiling(what: str, monitor: Monitor) -> Iterator[None]:
    """Say so if numba has to compile inside this block, and keep that time off the monitor's clock."""
    from numba.core import event

    started: list[float] = []

    class Listener(event.Listener):  # type: ignore[misc]
        def on_start(self, _: object) -> None:
            if not started:
                monitor.show_note(f"compiling {what} for this machine; later runs skip this")
                started.append(time.monotonic())

        def on_end(self, _: object) -> None:
            pass

    with event.install_listener("numba:compile", Listener()), monitor.polling(False):
        yield
    if started:
        monitor.deadline += time.monotonic() - started[0]
