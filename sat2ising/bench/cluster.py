"""Run tasks on a Dask cluster. Each carries its files, so workers need sat2ising but no shared disk."""

import logging
from collections.abc import Generator, Sequence
from pathlib import Path
from typing import Any

from sat2ising.bench import worker
from sat2ising.bench.grid import Task
from sat2ising.bench.shipped import run_shipped_task
from sat2ising.bench.task import Row, row_for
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
    said_idle = False
    while (waiting or running) and not monitor.stopped:
        threads = sum(client.nthreads().values())
        if not threads and not said_idle:
            monitor.show_note("the cluster has no workers; waiting for one")
        said_idle = not threads
        # Only a few tasks are out at a time, so that the scheduler does not hold every file.
        while waiting and len(running) < 2 * max(threads, 1):
            task = waiting.pop()
            try:
                contents = {path: Path(path).read_bytes() for path in (task.path, *files_named_by(vars(task.options)))}
            except OSError as error:
                yield row_for(task, {"error": f"{error.filename}: {cause(error)}"})
                continue
            running[client.submit(run_shipped_task, task, contents, worker.GRACE_SECONDS, pure=False)] = task
        try:
            if running:
                distributed.wait(list(running), timeout=0.5, return_when="FIRST_COMPLETED")
        except TimeoutError:
            continue
        for future in [future for future in running if future.done()]:
            task = running.pop(future)
            try:
                yield future.result()
            except distributed.KilledWorker:
                yield row_for(task, {"error": "the worker died each time that it was tried"})
