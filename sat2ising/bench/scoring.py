"""Score every row of a file against one cost.

A row's own `success` and `time_to_solution` are for its own `cost`. They stand if that is the file's target, and
else the row failed. So the score follows from the rows alone, whichever run wrote them.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal

from sat2ising.answers.result import UNSATISFIABLE
from sat2ising.bench.optima import Optima
from sat2ising.bench.task import Row
from sat2ising.support.decimals import cost_text
from sat2ising.support.monitor import Monitor


@dataclass(frozen=True)
class Run:
    """A failure has success 0 and an infinite time."""

    row: Row
    variables: int | None  # also if only another row could read the file
    success: float
    time: float
    cost: float | None  # None for SAT, and infinite without a feasible answer
    excess: float | None  # over the target


def scored(rows: Sequence[Row], optima: Optima | None, monitor: Monitor) -> list[Run]:
    digests = {row["file"]: row["digest"] for row in rows if row["digest"]}  # the first release wrote none

    def problem_of(row: Row) -> tuple[str, bool]:
        return str(row["digest"] or digests.get(row["file"], row["file"])), str(row["maxsat"]).lower() == "true"

    by_problem: dict[tuple[str, bool], list[Row]] = {}
    for row in rows:
        by_problem.setdefault(problem_of(row), []).append(row)
    targets = {problem: _target(alike, optima, monitor) for problem, alike in by_problem.items()}
    sizes = {problem: max(row["variables"] or -1 for row in alike) for problem, alike in by_problem.items()}
    return [_run(row, targets[problem_of(row)], sizes[problem_of(row)]) for row in rows]


def _cost(row: Row) -> Decimal | None:
    return None if row["cost"] is None else Decimal(str(row["cost"]))


def _target(rows: Sequence[Row], optima: Optima | None, monitor: Monitor) -> Decimal | None:
    """Of the rows of one problem: its known optimum, else their least cost."""
    best = min((cost for cost in map(_cost, rows) if cost is not None), default=None)
    if optima is None or best is None:
        return best
    file = rows[0]["file"]
    known = optima.of(file)
    if known is None:
        monitor.warn(f"{optima.name} has no cost for {file}, so it is scored against its best row")
        return best
    if best < known:
        monitor.warn(f"{optima.name} gives {file} the cost {cost_text(known)}, but a row has {cost_text(best)}")
    return min(known, best)


def _run(row: Row, target: Decimal | None, variables: int) -> Run:
    cost = _cost(row)
    success = (row["success"] or 0.0) if cost == target else 0.0
    time = (row["time_to_solution"] or 0.0) if success else math.inf
    if row["status"] == UNSATISFIABLE:  # a proof answers the question too
        time = row["seconds_sample"] or 0.0
    size = variables if variables >= 0 else None
    if target is None:
        return Run(row, size, success, time, None, None)
    if cost is None:
        return Run(row, size, success, time, math.inf, math.inf)
    return Run(row, size, success, time, float(cost), float(cost - target))
