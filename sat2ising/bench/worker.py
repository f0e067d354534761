"""A process that runs one task after another, and can be killed. The standard pools lose every task when one dies."""

import math
import multiprocessing
import os
import signal
import threading
import time
from collections.abc import Mapping
from contextlib import suppress
from functools import cache
from typing import Any

from sat2ising.bench.grid import Task
from sat2ising.bench.task import Row, row_for, run_task
from sat2ising.core.formula import Formula
from sat2ising.hybrid import solve
from sat2ising.options import Options
from sat2ising.support.errors import Sat2IsingError
from sat2ising.support.monitor import Monitor

# Past its --timeout, a task has this long to return. It covers the stages that no limit interrupts.
GRACE_SECONDS = 60.0

_BEGUN = "begun"


def _serve(pipe: Any, threads: int) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent decides what Ctrl-C means
    os.environ["NUMBA_NUM_THREADS"] = str(threads)
    os.dup2(2, 1)  # whatever a sampler prints must not land among the rows
    threading.Thread(target=_die_with_parent, daemon=True).start()
    quiet = threading.active_count()
    while True:
        try:
            task, copies = pipe.recv()
        except EOFError:
            return
        signal.signal(signal.SIGTERM, signal.SIG_IGN if task.is_paid else signal.SIG_DFL)
        options = task.options
        has_chip = bool(options.target) and not options.target.startswith("complete:")
        sampler = "collapsed" if options.sampler == "collapsed" else "steepest"
        _warm_up(options.embedder if has_chip else None, sampler, options.hybrid)
        pipe.send(_BEGUN)
        row = run_task(task, copies)
        # A sampler that was left running would slow the next task, so this worker asks to be replaced.
        pipe.send((row, threading.active_count() <= quiet))


@cache
def _warm_up(embedder: str | None, sampler: str, is_hybrid: bool) -> None:
    """Load libraries and kernels on a tiny formula, so that a worker's first row is not its slowest."""
    chip: dict[str, Any] = {"target": "pegasus:2", "embedder": embedder} if embedder else {}
    options = Options(sampler=sampler, hybrid=is_hybrid, max_calls=2 if is_hybrid else None, **chip)
    with suppress(Sat2IsingError):
        solve(Formula.from_clauses([[1, 2, 3], [-1], [-2], [1, 2, -3]]), options, Monitor())


def _die_with_parent() -> None:
    parent = multiprocessing.parent_process()
    if parent:
        parent.join()
        os._exit(1)


class Worker:
    def __init__(self, threads: int) -> None:
        context = multiprocessing.get_context("spawn")
        self.pipe, theirs = context.Pipe()
        self.process = context.Process(target=_serve, args=(theirs, threads), daemon=True)
        self.process.start()
        theirs.close()
        self.fit = True

    def begin(self, task: Task, copies: Mapping[str, str] | None = None, grace: float | None = None) -> None:
        self.task = task
        self.grace = GRACE_SECONDS if grace is None else grace
        self.deadline = math.inf  # until it has warmed up
        self.pipe.send((task, copies))

    def finished(self) -> Row | None:
        try:
            if self.pipe.poll():
                return self._received(self.pipe.recv())
        except (EOFError, OSError):
            self.process.join(5)
            code = self.process.exitcode or 0
            return self._failed(f"the worker died ({signal.strsignal(-code) if code < 0 else f'exit code {code}'})")
        if time.monotonic() > self.deadline:
            return self._failed(f"timeout: still running {self.grace:g} s past the limit, so the worker was killed")
        return None

    def _received(self, message: Any) -> Row | None:
        if message == _BEGUN:
            limit = None if self.task.is_paid else self.task.options.timeout
            self.deadline = time.monotonic() + (limit or math.inf) + self.grace
            return None
        reply: tuple[Row, bool] = message
        row, self.fit = reply
        return row

    def _failed(self, problem: str) -> Row:
        self.fit = False
        return row_for(self.task, {"error": problem})

    def end(self) -> None:
        self.process.kill()
        self.process.join()
        self.pipe.close()
