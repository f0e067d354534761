"""The rows of a run, gathered by setting. Seeds count as repeats of one setting."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from statistics import fmean, median

from sat2ising.answers.result import UNKNOWN
from sat2ising.bench.grid import Task
from sat2ising.bench.task import ERROR, Row


@dataclass(frozen=True)
class Group:
    label: str
    rows: list[Row]

    def values(self, column: str) -> list[float]:
        return [row[column] for row in self.rows if row[column] is not None]


def groups_of(tasks: Sequence[Task], rows: Mapping[str, Row]) -> list[Group]:
    """Each is labelled by the options that vary in the run."""
    names = [name for name in vars(tasks[0].options) if name != "seed"]
    varied = [name for name in names if len({str(getattr(task.options, name)) for task in tasks}) > 1]
    groups: dict[str, list[Row]] = {}
    for task in tasks:
        if task.key in rows:
            label = " ".join(f"{name}={getattr(task.options, name)}" for name in varied) or "all"
            groups.setdefault(label, []).append(rows[task.key])
    return [Group(label, members) for label, members in groups.items()]


def summary_table(groups: Sequence[Group]) -> list[list[object]]:
    """Medians, but the mean of success. A run without a solution has an infinite time to solution."""
    table: list[list[object]] = [
        ["setting", "runs", "answered", "errors", "spins", "gap", "qubits", "success", "time to solution"]
    ]
    for group in groups:
        statuses = [row["status"] for row in group.rows]
        medians = [
            median(values) if (values := group.values(column)) else None for column in ("spins", "gap", "qubits")
        ]
        successes = group.values("success")
        times = [
            row["time_to_solution"] or (0 if row["success"] else float("inf"))
            for row in group.rows
            if row["success"] is not None
        ]
        counts = (
            len(statuses),
            sum(status not in (UNKNOWN, ERROR) for status in statuses),
            statuses.count(ERROR),
        )
        table.append(
            [
                group.label,
                *counts,
                *medians,
                fmean(successes) if successes else None,
                median(times) if times else None,
            ]
        )
    return table
