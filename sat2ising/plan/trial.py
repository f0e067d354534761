"""The monitor of one candidate's run, and whether there is time for that run."""

import time
from collections.abc import Iterator
from contextlib import contextmanager

from sat2ising.core.formula import Formula
from sat2ising.plan.advice import Changes
from sat2ising.support.monitor import Monitor

TOO_LARGE = "not tried: too large for the time"
# Seconds for each clause: of presolve or the search for cells, and of setting up the first call.
_TO_SIMPLIFY, _TO_CALL = 3e-5, 1e-5


def is_too_large(formula: Formula, changes: Changes, monitor: Monitor) -> bool:
    """For the time that is left, since no limit interrupts those steps."""
    simplifies = changes.get("presolve") or changes.get("optimize") == "success"
    seconds = _TO_SIMPLIFY if simplifies else _TO_CALL if changes.get("hybrid") else 0
    return len(formula) * seconds > monitor.remaining()


class Trial(Monitor):
    """It has a clock of its own, and keeps quiet. The plan's monitor shows its progress, and passes on a stop."""

    def __init__(self, name: str, seconds: float | None, plan: Monitor) -> None:
        super().__init__(seconds)
        self.name = name
        self.plan = plan
        self.deadline = min(self.deadline, plan.deadline)
        self.stopped = plan.stopped

    def __enter__(self) -> "Trial":
        self.plan.on_stop.append(self.request_stop)
        return self

    def __exit__(self, kind: type[BaseException] | None, *_: object) -> bool:
        self.plan.on_stop.remove(self.request_stop)
        if kind is KeyboardInterrupt:
            self.plan.stopped = True
        return kind is KeyboardInterrupt

    @property
    def elapsed(self) -> float:
        return time.monotonic() - self.started - self.seconds.get("kernels", 0.0)

    def show_warning(self, message: str) -> None:
        pass

    def show_compiling(self, message: str) -> None:
        self.plan.show_compiling(message)

    def show_progress(self, message: str) -> None:
        self.plan.show_progress(f"plan: {self.name}: {message}")

    @contextmanager
    def excusing(self) -> Iterator[None]:
        with self.plan.excusing(), super().excusing():
            yield

    @contextmanager
    def polling(self, polled: bool = True) -> Iterator[None]:
        with self.plan.polling(polled):
            yield
