"""Run tasks in worker processes on this machine."""

from collections.abc import Generator, Sequence
from multiprocessing.connection import wait

from sat2ising.bench.grid import Task
from sat2ising.bench.task import Row
from sat2ising.bench.worker import Worker
from sat2ising.support.errors import counted
from sat2ising.support.monitor import Monitor, cores


def _paid_only(workers: list[Worker]) -> list[Worker]:
    """The others are ended."""
    for worker in workers:
        if not worker.task.is_paid:
            worker.end()
    return [worker for worker in workers if worker.task.is_paid]


def run_locally(tasks: Sequence[Task], jobs: int, monitor: Monitor) -> Generator[Row, None, None]:
    """Rows as they finish. After a request to stop, the paid tasks that are running still do."""
    waiting = list(reversed(tasks))
    threads = max(1, cores() // jobs)
    workers: list[Worker] = []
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
                workers.append(Worker(threads))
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
