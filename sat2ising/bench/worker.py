"""A worker process that runs one task after another, and can be killed without harm to the others.

The standard library's pools do not serve, since they lose every task when one process dies.

Besides the pipe for tasks and rows, a worker has a *leash*: a pipe that carries nothing, and whose closing asks the
worker to stop. It closes when the parent closes it, and also when the parent dies.
"""

import math
import multiprocessing
import os
import signal
import threading
import time
from collections.abc import Mapping
from contextlib import nullcontext, suppress
from functools import cache
from multiprocessing.connection import wait
from typing import Any

from sat2ising.bench.grid import Task
from sat2ising.bench.task import STOPPED, Recorder, Row, lost_row, row_for, run_task
from sat2ising.core.formula import Formula
from sat2ising.core.options import Options
from sat2ising.solving.run import run_as_given
from sat2ising.support.errors import Sat2IsingError, counted
from sat2ising.support.monitor import Monitor, stop_signals

# Past its --timeout, a task has this long to return. It covers the stages that no limit interrupts.
GRACE_SECONDS = 60.0

_BEGUN = "begun"


def waiting_for_paid(tasks: int) -> str:
    return (
        f"no more is submitted; waiting for {counted(tasks, 'paid task')} to cancel what is queued, and save the rest"
    )


class _Watch:
    """The object in a worker that passes a request to stop on to the running task.

    The request comes as a signal, or as the closing of the `leash`. A paid task then cancels or saves what it has
    submitted.
    """

    def __init__(self, leash: Any) -> None:
        self.is_stopped = False
        self.monitor = Monitor()
        self.paying = threading.Lock()
        threading.Thread(target=self._follow_parent, args=(leash,), daemon=True).start()

    def _follow_parent(self, leash: Any) -> None:
        """Stop the task when the leash closes. Exit once the parent is dead and no paid task is running."""
        wait([leash])
        self.stop()
        parent = multiprocessing.parent_process()
        if parent:
            parent.join()
            with self.paying:
                os._exit(1)

    def stop(self, *_: object) -> None:
        self.is_stopped = True
        self.monitor.stopped = True

    def run(self, task: Task, copies: Mapping[str, str] | None) -> Row:
        monitor = self.monitor = Recorder(task.options)
        if self.is_stopped:
            return row_for(task, {"error": STOPPED})
        with self.paying if task.is_paid else nullcontext():
            return run_task(task, monitor, copies)


def _serve(pipe: Any, leash: Any, threads: int) -> None:
    """Run the worker's main loop: receive a task, report that it has begun, and send back its row."""
    numbers = stop_signals()
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    os.environ["NUMBA_NUM_THREADS"] = str(threads)
    with suppress(OSError):
        os.dup2(2, 1)  # whatever a sampler prints must not land among the rows
    watch = _Watch(leash)
    quiet = threading.active_count()
    with suppress(EOFError, BrokenPipeError):
        while True:
            task, copies = pipe.recv()
            for number in numbers:
                if_free = signal.SIG_IGN if number == signal.SIGINT else signal.SIG_DFL  # the parent ends such a task
                signal.signal(number, watch.stop if task.is_paid else if_free)
            options = task.options
            has_chip = bool(options.target) and not str(options.target).startswith("complete:")
            sampler = "collapsed" if options.sampler == "collapsed" else "steepest"
            _warm_up(options.embedder if has_chip else None, sampler, options.hybrid)
            pipe.send(_BEGUN)
            row = watch.run(task, copies)
            # A sampler that was left running would slow the next task, so this worker asks to be replaced.
            pipe.send((row, threading.active_count() <= quiet and not watch.is_stopped))


@cache
def _warm_up(embedder: str | None, sampler: str, is_hybrid: bool) -> None:
    """Load libraries and kernels on a tiny formula, so that a worker's first row is not its slowest."""
    chip: dict[str, Any] = {"target": "pegasus:2", "embedder": embedder} if embedder else {}
    options = Options(sampler=sampler, hybrid=is_hybrid, max_calls=2 if is_hybrid else None, **chip)
    with suppress(Sat2IsingError):
        run_as_given(Formula.from_clauses([[1, 2, 3], [-1], [-2], [1, 2, -3]]), options, Monitor())


class Worker:
    """The parent's handle on a worker process. `fit` turns False when the process should get no further task."""

    def __init__(self, threads: int) -> None:
        context = multiprocessing.get_context("spawn")
        self.pipe, theirs = context.Pipe()
        their_leash, self.leash = context.Pipe(duplex=False)
        self.process = context.Process(target=_serve, args=(theirs, their_leash, threads), daemon=True)
        self.process.start()
        theirs.close()
        their_leash.close()
        self.fit = True

    def begin(self, task: Task, copies: Mapping[str, str] | None = None, grace: float | None = None) -> None:
        self.task = task
        self.owes_row = True
        self.has_begun = False
        self.grace = GRACE_SECONDS if grace is None else grace
        self.deadline = math.inf  # no limit applies until the worker has warmed up
        self.pipe.send((task, copies))

    def stop(self) -> None:
        """Ask the worker to submit nothing more. The row of its task still comes."""
        with suppress(OSError):  # a second signal may have closed it meanwhile
            self.leash.close()

    def finished(self) -> Row | None:
        """Return the task's row, or None if the task is still running. A dead or overdue worker gives an error row."""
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
            self.has_begun = True
            limit = None if self.task.is_paid else self.task.options.timeout
            self.deadline = time.monotonic() + (limit or math.inf) + self.grace
            return None
        reply: tuple[Row, bool] = message
        row, self.fit = reply
        self.owes_row = False
        return row

    def _failed(self, problem: str) -> Row:
        self.fit = False
        self.owes_row = False
        # A signal to the whole group kills workers too, which is no fault of their tasks.
        if self.leash.closed and not (self.task.is_paid and self.has_begun):
            return row_for(self.task, {"error": STOPPED})
        return lost_row(self.task, problem)

    def end(self) -> None:
        self.process.kill()
        self.process.join()
        self.pipe.close()
        self.stop()
