"""One task, run to one row."""

import json
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import cache
from importlib.metadata import version
from typing import Any

from sat2ising.answers.figures import formula_figures, run_figures, tally_figures
from sat2ising.answers.result import UNKNOWN
from sat2ising.answers.tally import Tally
from sat2ising.bench.grid import Task
from sat2ising.core.model import Model
from sat2ising.core.options import ANNEALERS, Options, ReadOptions
from sat2ising.formats.source import read_source
from sat2ising.machines.controls import points_of
from sat2ising.solving.pipeline import Source
from sat2ising.solving.run import run_as_given
from sat2ising.support.errors import Sat2IsingError, Uncollected, cause
from sat2ising.support.monitor import Monitor
from sat2ising.support.named_files import with_files_moved

Row = dict[str, Any]

ERROR = "ERROR"
STOPPED = "stopped before the first read"  # the error of a row that is not kept, since its task is still to be done

# The columns that say how a row was run, each with its option. The figures use the plain names of some.
_NAMED_AS_OPTIONS = (
    *("encoding", "gadget", "optimize", "tie_break", "presolve", "maxsat", "hard_weight", "h_range", "j_range"),
    *("target", "embedder", "chains", "embedding", "sampler", "noise", "anneal", "params", "timeout"),
    *("integer", "round", "no_fields", "degree", "hybrid", "max_calls"),
    *("all_solutions", "input_format", "strict", "allow_truncated", "successes"),
)
SETTINGS = {name: name for name in _NAMED_AS_OPTIONS}
SETTINGS |= {f"asked_{name}": name for name in ("chain_strength", "reads", "sweeps", "copies")}

# What `auto` stands for in a row, where the options alone decide that.
_FOR_SUCCESS, WITHOUT_SUCCESS = {"anneal": "tuned"}, {"tie_break": "full", "chains": "equal", "anneal": "linear"}

COLUMNS = (
    *("file", "status", "error", *SETTINGS, "seed"),
    *("variables", "clauses", "spins", "couplers", "gap", "scale", "certified_gap", "exact", "decided_by_presolve"),
    *("embedded_by", "qubits", "longest_chain", "mean_chain", "chain_strength", "broken_chains", "broken_reads"),
    "success_mended",
    *("falsified", "cost", "maximize", "feasible", "best_cost", "mean_cost"),
    *("reads", "sweeps", "success", "success_low", "success_high"),
    *("time_to_solution", "distinct_solutions", "calls", "copies", "qpu_access_seconds"),
    *("qpu_seconds_per_read", "qpu_seconds_to_solution", "anneal_seconds_per_read", "anneal_seconds_to_solution"),
    *("seconds_in_sampler", "seconds_outside_sampler"),
    *(f"seconds_{stage}" for stage in ("read", "compile", "embed", "sample", "decode")),
    *("warnings", "version", "libraries", "digest", "key"),
)


class Recorder(Monitor):
    def __init__(self, options: Options) -> None:
        super().__init__(options.timeout, options.strict)
        self.warnings: list[str] = []

    def show_warning(self, message: str) -> None:
        self.warnings.append(message)


@cache
def _libraries() -> str:
    return " ".join(f"{name}={version(name)}" for name in ("numpy", "numba", "dimod", "dwave-samplers", "minorminer"))


def _setting(value: Any) -> Any:
    if isinstance(value, Mapping):
        return " ".join(f"{key}={json.dumps(item)}" for key, item in value.items()) or None
    return " ".join(map(str, value)) if isinstance(value, tuple) else value


def row_for(task: Task, figures: Row) -> Row:
    row = {"status": ERROR, "seed": task.options.seed or 0, **figures, "file": task.path}
    row |= {"digest": task.digest, "key": task.key}
    row |= {column: _setting(getattr(task.options, name)) for column, name in SETTINGS.items()}
    usual = _FOR_SUCCESS if task.options.optimize == "success" else WITHOUT_SUCCESS
    row |= {column: value for column, value in usual.items() if row[column] == "auto"}
    row |= {} if task.options.sampler in ANNEALERS or task.options.anneal != "auto" else {"anneal": "linear"}
    if row.get("decided_by_presolve") and row.get("success") and task.options.sampler in ANNEALERS:
        least = points_of(*map(task.options.params.get, ("annealing_time", "anneal_schedule")))[-1, 0] / 1e6
        row |= dict.fromkeys(("anneal_seconds_per_read", "anneal_seconds_to_solution"), float(least))  # one anneal
    return {column: row.get(column) for column in COLUMNS}


def lost_row(task: Task, problem: str) -> Row:
    """Return the row of a task whose worker was lost. Since the row is kept, no later run pays for the task again."""
    if task.is_paid:
        problem += (
            "; the task may have been charged, so it is not run again: its receipts are in the folder where the "
            "worker ran, and `sat2ising sample --resume qpu-DATE-TIME-ID.problems.json` fetches the answers"
        )
    return row_for(task, {"error": problem})


def measured(
    source: Source, options: Options, monitor: Monitor, improved: Callable[[Tally], None] = lambda _: None
) -> Row:
    """The figures of one run."""
    return tally_figures(run_as_given(source, options, monitor, improved), monitor)


def run_task(task: Task, monitor: Recorder, copies: Mapping[str, str] | None = None) -> Row:
    """Never raises. `copies` maps the task's paths to where those files are on this machine."""
    options = task.options
    figures: Row = {}
    path = task.path
    if copies:
        path = copies[task.path]
        options = replace(options, **with_files_moved(vars(options), copies))
    try:
        source = read_source(path, options.only(ReadOptions), monitor, task.path)
        figures = formula_figures(source.formula if isinstance(source, Model) else source)  # a failure has a size too
        figures = measured(source, options, monitor)
        if monitor.stopped:
            figures["error"] = "stopped by a signal, with the reads so far" if figures["reads"] else STOPPED
        elif figures["status"] == UNKNOWN and monitor.expired():
            figures["error"] = f"timeout: no solution in {options.timeout:g} s"
    except Uncollected as error:
        figures["error"] = str(error)
    except (Sat2IsingError, KeyboardInterrupt) as error:
        figures["error"] = STOPPED if monitor.stopped else str(error)
    except Exception as error:  # one task's fault must not end the run
        figures["error"] = f"{type(error).__name__}: {cause(error)}"
    figures |= run_figures(options.seed or 0, monitor)
    return row_for(task, figures | {"warnings": "; ".join(monitor.warnings) or None, "libraries": _libraries()})
