"""numba, loaded only by the stages that need it."""

import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, nullcontext
from contextvars import ContextVar
from functools import cached_property
from typing import Any, ClassVar, TypeVar, cast

from sat2ising.support.monitor import Monitor

F = TypeVar("F", bound=Callable[..., Any])


_watcher: ContextVar[Monitor | None] = ContextVar("watcher", default=None)
_OPTIONS = {"nogil": True, "error_model": "numpy", "_nrt": False}


class _Kernel:
    """A compiled function that does without its cache where that cannot be written."""

    is_lean: ClassVar[bool] = False

    def __init__(self, function: Callable[..., Any]) -> None:
        self.function = function

    @cached_property
    def dispatcher(self) -> Any:
        """Made on first use, when every helper that stamps the cache has been defined."""
        import numba

        from sat2ising.support.kernel_cache import KernelCache

        dispatcher = numba.njit(**_OPTIONS)(self.function)
        try:
            dispatcher._cache = KernelCache(self.function)
        except RuntimeError:
            KernelCache.has_failed = True
        return dispatcher

    def __call__(self, *arguments: Any) -> Any:
        if not self.dispatcher.overloads:
            self.load(*arguments)
        return self.dispatcher(*arguments)

    def load(self, *arguments: Any) -> None:
        """From the cache, or by compiling. Neither is work on the problem, so it is kept off the clock."""
        monitor = _watcher.get()
        with _unused_hidden() if _Kernel.is_lean else nullcontext(), monitor.excusing() if monitor else nullcontext():
            self.dispatcher.compile(tuple(map(self.dispatcher.typeof_pyval, arguments)))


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


def large_kernel(function: F) -> F:
    """One with many helpers. It takes its named tuples as bundles, which compile faster, for microseconds a call."""
    from sat2ising.support.bundles import Bundle, is_named_tuple

    compiled = _Kernel(function)
    return cast(F, lambda *arguments: compiled(*(Bundle(one) if is_named_tuple(one) else one for one in arguments)))


def helper(function: F, inline: bool = False) -> F:
    """Make a plain function callable from kernels, under the same rule. It stays callable from Python."""
    from sat2ising.support.helpers import register

    register(function, inline)
    return function


def inlined(function: F) -> F:
    """A helper so small that a call would cost more than its work."""
    return helper(function, inline=True)


@contextmanager
def compiling(what: str, monitor: Monitor) -> Iterator[None]:
    """Say so if numba has to compile inside this block. Compiling and loading are kept off the monitor's clock."""
    if _watcher.get():  # by a block around this one
        with monitor.polling(False):
            yield
        return
    from numba.core import event

    from sat2ising.support.kernel_cache import KernelCache

    class Listener(event.Listener):  # type: ignore[misc]
        """Of a kernel, and of each helper within it."""

        compiled = False

        def __init__(self) -> None:
            self.pauses: list[ExitStack] = []

        def on_start(self, _: object) -> None:
            if not self.compiled:
                monitor.show_compiling(f"compiling {what} for this machine")
            self.compiled = True
            self.pauses.append(ExitStack())
            self.pauses[-1].enter_context(monitor.excusing())

        def on_end(self, _: object) -> None:
            self.pauses.pop().close()

    listener = Listener()
    token = _watcher.set(monitor)
    try:
        with event.install_listener("numba:compile", listener), monitor.polling(False):
            yield
    finally:
        _watcher.reset(token)
    if listener.compiled and KernelCache.has_failed:
        monitor.show_compiling(
            "numba cannot keep it, so each run will compile: set NUMBA_CACHE_DIR to a writable folder"
        )
    elif listener.compiled:
        monitor.show_compiling(f"later runs skip compiling {what}")
