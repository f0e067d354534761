"""The *monitor*, through which long work sees the time limit and requests to stop, and reports its progress."""

import math
import os
import signal
import time
import warnings
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager

from sat2ising.support.errors import Sat2IsingError


def cores() -> int:
    """Return the number of cores that this process may use, or the value of NUMBA_NUM_THREADS if that is set."""
    available = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    limit = os.environ.get("NUMBA_NUM_THREADS", "")
    return max(1, int(limit)) if limit.isdecimal() else available


def stop_signals() -> list[int]:
    """Return the signals that ask work to stop. SIGHUP is left out if it is being ignored, as under nohup."""
    hang_up = getattr(signal, "SIGHUP", None)
    is_heeded = hang_up is not None and signal.getsignal(hang_up) != signal.SIG_IGN
    return [signal.SIGINT, signal.SIGTERM, *([hang_up] if hang_up and is_heeded else [])]


class Monitor:
    """A run's time limit, its request to stop, the seconds of each stage, and its messages to the user.

    This class shows nothing but warnings, as Python warnings. The command line overrides the `show_` methods.
    """

    is_hasty = False  # whether work that could go on improving should take its first valid result, and prove nothing

    def __init__(self, timeout: float | None = None, strict: bool = False) -> None:
        self.started = time.monotonic()
        self.deadline = math.inf if timeout is None else self.started + timeout
        self.backstop = math.inf  # where work ends that has no time limit, and whose estimate of its length was wrong
        self.share = 1.0
        self.strict = strict
        self.stopped = False
        self.signals = 0  # the number of requests to stop so far
        self.on_stop: list[Callable[[], None]] = []  # each must be safe to call from a signal's handler
        self.warned: set[str] = set()
        self.is_excusing = False
        self.polled = False
        self.holds_answer = False
        self.seconds: dict[str, float] = {}

    @property
    def is_timed(self) -> bool:
        return self.deadline < math.inf

    def remaining(self) -> float:
        return 0.0 if self.stopped else max(0.0, self.deadline - time.monotonic())

    def expired(self) -> bool:
        return self.remaining() == 0 or time.monotonic() > self.backstop

    def request_stop(self) -> None:
        self.stopped = True
        self.signals += 1
        for listener in self.on_stop:
            listener()

    def warn(self, message: str) -> None:
        if self.strict:
            raise Sat2IsingError(f"{message} (an error under --strict)")
        if message not in self.warned:
            self.warned.add(message)
            self.show_warning(message)

    def show_warning(self, message: str) -> None:
        warnings.warn(message, stacklevel=2)

    def show_note(self, message: str) -> None:
        """Tell the user something that is worth knowing, but is no fault."""

    def show_compiling(self, message: str) -> None:
        """Tell the user about numba's compiling, which is worth showing even where other notes are not."""
        self.show_note(message)

    def show_progress(self, message: str) -> None:
        """Show the state of long work. Each message replaces the last."""

    @contextmanager
    def stage(self, name: str) -> Iterator[None]:
        """Add the time spent inside to `seconds[name]`, less that of any stages within."""
        self.show_progress(name)
        start = time.monotonic()
        counted = sum(self.seconds.values())
        try:
            yield
        finally:
            within = sum(self.seconds.values()) - counted
            self.seconds[name] = self.seconds.get(name, 0.0) + time.monotonic() - start - within

    @contextmanager
    def excusing(self) -> Iterator[None]:
        """Keep this block's time off the time limit, and count it as "kernels". Use it to compile or load code."""
        if self.is_excusing:
            yield
            return
        self.is_excusing = True
        start = time.monotonic()
        try:
            yield
        finally:
            self.is_excusing = False
            seconds = time.monotonic() - start
            self.seconds["kernels"] = self.seconds.get("kernels", 0.0) + seconds
            self.deadline += seconds
            self.backstop += seconds

    def account(self) -> dict[str, float]:
        """Return the seconds of each stage by its name, those outside any stage as "other", and the "total"."""
        total = time.monotonic() - self.started
        return self.seconds | {"other": total - sum(self.seconds.values()), "total": total}

    @contextmanager
    def aiming_at(self, share: float) -> Iterator[None]:
        """Multiply the `allowance` by this share inside the block. The time limit itself stays as it is."""
        before = self.share
        self.share *= share
        try:
            yield
        finally:
            self.share = before

    @contextmanager
    def keeping_back(self, seconds: float) -> Iterator[None]:
        """Bring the time limit forward by so many seconds for the block."""
        self.deadline -= seconds
        try:
            yield
        finally:
            self.deadline += seconds

    def within_share(self, share: float) -> AbstractContextManager[None]:
        """Bring the time limit forward for a block, so that it gets only this share of the time that is left."""
        return self.keeping_back(self.remaining() * (1 - share) if self.is_timed else 0.0)

    @contextmanager
    def within_allowance(self) -> Iterator[None]:
        """Make the present `allowance` the block's time limit, for work that may end at any point."""
        share, self.share = self.share, 1.0
        try:
            with self.within_share(share):
                yield
        finally:
            self.share = share

    def allowance(self) -> float:
        """Return the seconds that work which could go on improving may plan for: its share of the time that is left."""
        return self.remaining() * self.share

    def hold_answer(self) -> None:
        """Note that there is now an answer to deliver, so that no later signal raises `KeyboardInterrupt`."""
        self.holds_answer = True

    @contextmanager
    def polling(self, polled: bool = True) -> Iterator[None]:
        """Mark work that watches `expired()`: a signal then sets `stopped` and raises nothing."""
        before, self.polled = self.polled, polled
        try:
            yield
        finally:
            self.polled = before


class Silent(Monitor):
    """A monitor that shows no warnings either, for work that is only a trial or a repetition."""

    def show_warning(self, message: str) -> None:
        pass
