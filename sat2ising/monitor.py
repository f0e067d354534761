"""How long work keeps in touch with its caller: the clock, the stop request, progress and warnings."""

import math
import os
import time
import warnings
from collections.abc import Iterator
from contextlib import contextmanager

from sat2ising.errors import Sat2IsingError


def cores() -> int:
    """The cores that this process may use. numba's variable for it lowers the number."""
    available = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    limit = os.environ.get("NUMBA_NUM_THREADS", "")
    return max(1, int(limit)) if limit.isdecimal() else available


class Monitor:
    """Silent, except for Python warnings. The command line overrides the three `show_` methods."""

    def __init__(self, timeout: float | None = None, strict: bool = False) -> None:
        self.deadline = math.inf if timeout is None else time.monotonic() + timeout
        self.strict = strict
        self.stopped = False
        self.polled = False
        self.holds_answer = False
        self.seconds: dict[str, float] = {}

    def remaining(self) -> float:
        return 0.0 if self.stopped else max(0.0, self.deadline - time.monotonic())

    def expired(self) -> bool:
        return self.remaining() == 0

    def warn(self, message: str) -> None:
        if self.strict:
            raise Sat2IsingError(f"{message} (an error under --strict)")
        self.show_warning(message)

    def show_warning(self, message: str) -> None:
        warnings.warn(message, stacklevel=2)

    def show_note(self, message: str) -> None:
        """Something worth knowing that is not a fault."""

    def show_progress(self, message: str) -> None:
        """The state of long work. Each message replaces the last."""

    @contextmanager
    def stage(self, name: str) -> Iterator[None]:
        """Add the time spent inside to `seconds[name]`."""
        self.show_progress(name)
        start = time.perf_counter()
        try:
            yield
        finally:
            self.seconds[name] = self.seconds.get(name, 0.0) + time.perf_counter() - start

    def hold_answer(self) -> None:
        """From here to the end there is an answer to deliver, so no signal raises anything."""
        self.holds_answer = True

    @contextmanager
    def polling(self, polled: bool = True) -> Iterator[None]:
        """Mark work that watches `expired()`: a signal then sets `stopped` and raises nothing."""
        before, self.polled = self.polled, polled
        try:
            yield
        finally:
            self.polled = before
