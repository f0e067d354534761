"""Run tasks in worker processes. A pool from the standard library would lose every task when one worker dies."""

import math
import multiprocessing
import os
import signal
import threading
import time
from collections.abc import Generator, Sequence
from multiprocessing.connection import wait
from typing import Any

from sat2ising.bench.grid import Task
from sat2ising.bench.task import Row, row_for, run_task
from sat2ising.support.errors import counted
from sat2ising.support.monitor import Monitor, cores

# Past its --timeout, a task has this long to return. It covers starting up, and numba's first compile.
GRACE_SECONDS = 60.0


def _serve(pipe: Any, threads: int) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent decides what Ctrl-C means
    os.environ["NUMBA_NUM_THREADS"] = str(threads)
    os.dup2(2, 1)  # whatever a sampler prints must not land among the rows
    threading.Thread(target=_die_with_parent, daemon=True).start()
    quiet = threading.active_count()
    while True:
        try:
            task = pipe.recv()
        except EOFError:
            return
        signal.signal(signal.SIGTERM, signal.SIG_IGN if task.is_paid else signal.SIG_DFL)
        row = run_task(task)
        # A sampler that was left running would slow the next task, so this worker asks to be replaced.
        pipe.send((row, threading.active_count() <= quiet))


def _die_with_parent() -> None:
    parent = multiprocessing.parent_process()
    if parent:
        parent.join()
        os._exit(1)


class _Worker:
    def __init__(self, threads: int) -> None:
        context = multiprocessing.get_context("spawn")
        self.pipe, theirs = context.Pipe()
        self.process = context.Process(target=_serve, args=(theirs, threads), daemon=True)
        self.process.start()
        theirs.close()
        self.fit = True

    def begin(self, task: Task) -> None:
        self.task = task
        limit = None if task.is_paid else task.options.timeout
        self.deadline = time.monotonic() + (limit or math.inf) + GRACE_SECONDS
        self.pipe.send(task)

    def finished(self) -> Row | None:
        if self.pipe.poll():
            try:
                reply: tuple[Row, bool] = self.pipe.recv()
                row, self.fit = reply
                return row
            except (EOFError, OSError):
                self.process.join(5)
                code = self.process.exitcode or 0
                problem = f"the worker died ({signal.strsignal(-code) if code < 0 else f'exit code {code}'})"
        elif time.monotonic() > self.deadline:
            problem = f"timeout: still running {GRACE_SECONDS:g} s past the limit, so the worker was killed"
        else:
            return None
        self.fit = False
        return row_for(self.task, {"error": problem})

    def end(self) -> None:
        self.process.kill()
        self.process.join()
        self.pipe.close()


def _paid_only(workers: list[_Worker]) -> list[_Worker]:
    """The others are ended."""
    for worker in workers:
        if not worker.task.is_paid:
            worker.end()
    return [worker for worker in workers if worker.task.is_paid]


def run_locally(tasks: Sequence[Task], jobs: int, monitor: Monitor) -> Generator[Row, None, None]:
    """Rows as they finish. After a request to stop, the paid tasks that are running still do."""
    waiting, threads = list(reversed(tasks)), max(1, cores() // jobs)
    workers: list[_Worker] = []
    signals = 0
    try:
        while waiting or workers:
            if monitor.stopped:
                waiting = []
                workers = _paid_only(workers)
                if workers and monitor.signals > signals:
                    signals = monitor.signals
                    monitor.show_warning(
                        f"waiting for {counted(len(workers), 'paid task')}, so as to keep what it costs"
                    )
            while waiting and len(workers) < jobs:
                workers.append(_Worker(threads))
                workers[-1].begin(waiting.pop())
            wait([worker.pipe for worker in workers], 0.2)
            for worker in list(workers):
                # A signal to the whole group kills workers too, which is no fault of their tasks.
                if (row := worker.finished()) is None or (monitor.stopped and not worker.task.is_paid):
                    continue
                yield row
                if waiting and not monitor.stopped and worker.fit and worker.process.is_alive():
                    worker.begin(waiting.pop())
                else:
                    workers.remove(worker)
                    worker.end()
    finally:
        for worker in workers:
            worker.end()
