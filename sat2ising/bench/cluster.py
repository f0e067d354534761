"""Run tasks on a Dask cluster. Each carries its files, so workers need sat2ising but no shared disk."""

import logging
from collections.abc import Generator, Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from sat2ising.bench import worker
from sat2ising.bench.grid import Task
from sat2ising.bench.shipped import STOP_POLL, run_shipped_task
from sat2ising.bench.task import STOPPED, Row, row_for
from sat2ising.support.errors import Sat2IsingError, cause, needs_extra
from sat2ising.support.monitor import Monitor
from sat2ising.support.named_files import files_named_by

with needs_extra("dask", "--scheduler"):
    import distributed

_CONNECT_SECONDS = 10


def run_on_cluster(tasks: Sequence[Task], address: str, monitor: Monitor) -> Generator[Row, None, None]:
    """Rows as they finish. Dask reruns a dead worker's tasks, and gives up on one that keeps killing workers."""
    logging.getLogger("distributed").setLevel(logging.CRITICAL)
    try:
        with distributed.Client(address, timeout=_CONNECT_SECONDS) as client:
            yield from _run(client, list(reversed(tasks)), monitor)
    except Sat2IsingError:
        raise
    except Exception as error:  # the cluster's fault, not a task's: no row, so that the next run tries again
        raise Sat2IsingError(f"the scheduler {address} failed: {cause(error)}") from None


def _run(client: Any, waiting: list[Task], monitor: Monitor) -> Generator[Row, None, None]:
    running: dict[Any, Task] = {}
    stop = distributed.Event(client=client)
    said_idle = False
    try:
        while (waiting or running) and not monitor.stopped:
            threads = sum(client.nthreads().values())
            if not threads and not said_idle:
                monitor.show_note("the cluster has no workers; waiting for one")
            said_idle = not threads
            # Only a few tasks are out at a time, so that the scheduler does not hold every file.
            while waiting and len(running) < 2 * max(threads, 1):
                task = waiting.pop()
                try:
                    paths = (task.path, *files_named_by(vars(task.options)))
                    contents = {path: Path(path).read_bytes() for path in paths}
                except OSError as error:
                    yield row_for(task, {"error": f"{error.filename}: {cause(error)}"})
                    continue
                future = client.submit(run_shipped_task, task, contents, worker.GRACE_SECONDS, stop.is_set, pure=False)
                running[future] = task
            yield from _finished(running)
    finally:
        if running:
            stop.set()
    running = {future: task for future, task in running.items() if task.is_paid}
    if running:
        monitor.show_warning(worker.waiting_for_paid(len(running)))
    while running and client.nthreads():
        yield from _finished(running)


def _finished(running: dict[Any, Task]) -> Iterator[Row]:
    """The rows of those that end within a moment, which are taken out."""
    with suppress(TimeoutError):
        distributed.wait(list(running), timeout=STOP_POLL, return_when="FIRST_COMPLETED")
    for future in [future for future in running if future.done()]:
        task = running.pop(future)
        try:
            row = future.result()
        except distributed.KilledWorker:
            row = row_for(task, {"error": "the worker died each time that it was tried"})
        if row["error"] != STOPPED:
            yield row
