"""One run of a plan, held to its time even where the work never looks at a clock.

Presolve, compiling and setting up a sampler have no time limit of their own. So a trial works in a thread, and the
plan waits for it only so long. Then the thread gets an exception, as Ctrl-C would raise one, and the plan goes on at
once. A thread that is inside numpy or a kernel at that moment ends when that one call returns.
"""

import ctypes
import math
import sys
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Future, wait
from contextlib import contextmanager, suppress
from typing import TypeVar

from sat2ising.core.formula import Formula
from sat2ising.solving.choices import Changes, seconds_to_prepare
from sat2ising.support.monitor import Monitor

T = TypeVar("T")

TOO_LARGE = "not tried: too large for the time"
_GRACE = 0.3  # seconds in which work that watches the clock can still hand in its result
_POLL = 0.02


def is_too_large(formula: Formula, changes: Changes, monitor: Monitor) -> bool:
    """Return True if preparing this run would take all the time that is left, which the others can use better."""
    return seconds_to_prepare(formula, changes) > monitor.remaining()


class _Abandoned(BaseException):
    """Raised in a trial's thread. It is no `Exception`, so that no stage mistakes it for a failure of its own."""


class Trial(Monitor):
    """A quiet monitor with a clock of its own. The plan's monitor shows its progress, and passes on a stop."""

    def __init__(self, name: str, plan: Monitor, seconds: float | None = None) -> None:
        super().__init__(seconds)
        self.name = name
        self.plan = plan
        self.deadline = min(self.deadline, plan.deadline)
        self.stopped = plan.stopped
        self.has_compiled = False
        self.is_abandoned = False

    def run(self, work: Callable[[], T], patience: float = math.inf) -> T | None:
        """Return what `work` returns, or None if it outlasts the plan's time, or `patience` seconds, or is stopped."""
        outcome: Future[T] = Future()

        def target() -> None:
            with suppress(_Abandoned):
                try:
                    outcome.set_result(work())
                except (Exception, KeyboardInterrupt) as error:
                    outcome.set_exception(error)

        thread = threading.Thread(target=target, daemon=True)
        self.plan.on_stop.append(self.request_stop)
        try:
            with self.plan.polling():
                thread.start()
                if self._ends_in_time(outcome, thread, patience):
                    return outcome.result()
        except KeyboardInterrupt:
            self.plan.stopped = self.stopped = True
        finally:
            self.plan.on_stop.remove(self.request_stop)
        self._abandon(thread)
        return None

    def _ends_in_time(self, outcome: "Future[T]", thread: threading.Thread, patience: float) -> bool:
        """Wait for the outcome. Only a stop breaks into the loading of a module or a kernel, which all trials share."""
        last_on_time = time.monotonic()
        while not wait([outcome], _POLL).done:
            is_loading = self.is_excusing or _is_importing(thread)
            is_compiling = self.has_compiled and self.is_excusing and not self.stopped
            if is_compiling or not (self.plan.expired() or (self.elapsed > patience and not self.is_excusing)):
                last_on_time = time.monotonic()
            elif time.monotonic() > last_on_time + _GRACE and (self.stopped or not is_loading):
                return False
        return True

    def _abandon(self, thread: threading.Thread) -> None:
        self.is_abandoned = self.stopped = True
        if thread.ident and thread.is_alive():
            ctypes.pythonapi.PyThreadState_SetAsyncExc(ctypes.c_ulong(thread.ident), ctypes.py_object(_Abandoned))
            thread.join(_POLL)
        while thread.is_alive() and self.is_excusing:  # the process must not end while numba compiles
            thread.join(_POLL)

    @property
    def elapsed(self) -> float:
        """The seconds since the trial began, without those that went into kernels."""
        return time.monotonic() - self.started - self.seconds.get("kernels", 0.0)

    def show_warning(self, message: str) -> None:
        pass

    def show_compiling(self, message: str) -> None:
        self.has_compiled = True
        self.plan.show_compiling(message)

    def show_progress(self, message: str) -> None:
        if not self.is_abandoned:
            self.plan.show_progress(f"plan: {self.name}: {message}")

    @contextmanager
    def excusing(self) -> Iterator[None]:
        """Stop the trial's clock. The plan's stops only for compiling, which happens once on a machine."""
        is_outermost, start = not self.is_excusing, time.monotonic()
        try:
            with super().excusing():
                yield
        finally:
            if is_outermost:
                self.plan.deadline += time.monotonic() - start if self.has_compiled else 0.0
                self.deadline = min(self.deadline, self.plan.deadline)


def _is_importing(thread: threading.Thread) -> bool:
    frame = sys._current_frames().get(thread.ident or 0)
    while frame is not None and "importlib" not in frame.f_code.co_filename:
        frame = frame.f_back
    return frame is not None
