"""Summarise scored rows, grouped by setting and by kind of file. Seeds count as repeats of one setting."""

import math
import os
import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from sat2ising.answers.result import UNKNOWN
from sat2ising.bench.growth import Growth, growth_of
from sat2ising.bench.optima import Optima
from sat2ising.bench.reading import parse_rows
from sat2ising.bench.scoring import ScoredRun, scored
from sat2ising.bench.statistics import (
    ANNEAL_TIME,
    CERTIFIED,
    COST,
    EXCESS,
    GAP,
    QPU_TIME,
    QUBITS,
    SPINS,
    SUCCESS,
    TIME,
    Measure,
    files_of,
)
from sat2ising.bench.task import ERROR, SETTINGS, WITHOUT_SUCCESS, Row
from sat2ising.core.options import Options, RowOptions
from sat2ising.support.errors import printable
from sat2ising.support.monitor import Monitor

VARIABLES = "variables"

_PARAMETER = re.compile(r" (?=\w+=)")


@dataclass(frozen=True)
class RunGroup:
    """The runs that share a setting and a kind of file, and make one line of the summary.

    `traits` holds what tells the group from the others: the options that vary, and the files' size, folder or name.
    """

    traits: dict[str, str]
    runs: list[ScoredRun]

    def label(self, without: str | None = None) -> str:
        return " ".join(f"{name}={value}" for name, value in self.traits.items() if name != without) or "all"

    def plain_label(self, without: str | None = None) -> str:
        """Return a label fit for a paper.

        A value that is a name stands alone; a number or a switch names its option.
        """
        idle = [("gadget", "auto")] if "optimize" in self.traits else []
        idle += [("optimize", "gap")] if self.traits.get("gadget", "auto") != "auto" else []
        words = []
        for name, value in self.traits.items():
            option = name.removeprefix("param:").replace("_", " ")
            if name != without and (name, value) not in idle:
                special = {"yes": option, "no": f"no {option}", "none": f"no {option}"}
                is_named = number_in(value) is not None or name in ("optimize", "anneal", "embedded_by", "embedder")
                words.append(special.get(value, f"{option} {value}" if is_named else value))
        return ", ".join(words) or "all"

    @property
    def failures(self) -> int:
        return sum(run.time == math.inf for run in self.runs)


def groups_in(text: bytes, name: str, options: RowOptions, monitor: Monitor) -> list[RunGroup]:
    """Parse the content of a file of rows, score the rows, and return their groups."""
    runs = scored(parse_rows(text, name, monitor), Optima(options.optima) if options.optima else None, monitor)
    return groups_of(runs, options.pooling)


def groups_of(runs: Sequence[ScoredRun], by: str) -> list[RunGroup]:
    """Group the runs by the settings that vary among them, and by the trait of their files that `by` names."""
    traits = [_kind_of_file(run, by) | own for run, own in zip(runs, _settings_with_embedders(runs))]
    names = list(dict.fromkeys(name for own in traits for name in own))
    varied = [name for name in names if len({own.get(name, "none") for own in traits if _applies(name, own)}) > 1]
    groups: dict[tuple[tuple[str, str], ...], list[ScoredRun]] = {}
    for run, own in zip(runs, traits):
        key = tuple((name, own.get(name, "none")) for name in varied if _applies(name, own))
        groups.setdefault(key, []).append(run)
    return [RunGroup(dict(key), groups[key]) for key in sorted(groups, key=_in_natural_order)]


def _settings_with_embedders(runs: Sequence[ScoredRun]) -> list[dict[str, str]]:
    """Return each run's settings, with the embedders that `auto` chose for them, which tell as much as a gadget."""
    settings = [_settings(run.row) for run in runs]
    chosen: dict[object, set[str]] = {}
    for own, run in zip(settings, runs):
        chosen.setdefault(tuple(own.items()), set()).update({run.row["embedded_by"]} - {None})
    for own in settings:
        if own["embedder"] == "auto" and (embedders := chosen[tuple(own.items())]):
            own["embedded_by"] = "+".join(sorted(embedders))
    return settings


def _applies(name: str, traits: dict[str, str]) -> bool:
    """Return False for a trait that says nothing of this run, such as the embedder of one without a chip."""
    if name in ("tie_break", "chains"):
        return traits["optimize"] == "success" or traits[name] != WITHOUT_SUCCESS[name]
    return name in traits if name == "embedded_by" else name != "embedder" or traits["target"] != "none"


def _kind_of_file(run: ScoredRun, by: str) -> dict[str, str]:
    kinds = {
        "size": {VARIABLES: _text(run.size[VARIABLES])},
        "clauses": {name: _text(count) for name, count in run.size.items()},
        "folder": {"folder": os.path.dirname(run.row["file"]) or "."},
        "file": {"file": run.row["file"]},
    }
    return kinds.get(by, {})


def _settings(row: Row) -> dict[str, str]:
    """Return a row's settings as text, with an entry for each option and for each of the sampler's parameters.

    An option whose column an earlier release lacked has its default.
    """
    settings = {}
    for column, name in SETTINGS.items():
        if name != "params":
            settings[name] = _text(getattr(Options, name) if row[column] is None else row[column])
        elif row[column]:
            pairs = (pair.partition("=") for pair in _PARAMETER.split(str(row[column])))
            settings |= {f"param:{key}": value for key, _, value in pairs}
    return settings


def _text(value: object) -> str:
    """Return a value as text, spelt the same whether or not the value has been through a CSV file."""
    text = str(value)
    words = {"None": "none", "True": "yes", "TRUE": "yes", "False": "no", "FALSE": "no"}
    return words.get(text) or (text.removesuffix(".0") if number_in(text) is not None else text)


def number_in(text: str) -> float | None:
    return float(text) if re.fullmatch(r"-?\d+(\.\d*)?([eE][-+]?\d+)?", text) else None


def _in_natural_order(key: tuple[tuple[str, str], ...]) -> list[tuple[float, str]]:
    return [(-math.inf if value == "none" else number_in(value) or 0.0, value) for _, value in key]


def figures_of(group: RunGroup) -> dict[str, Any]:
    statuses = [run.row["status"] for run in group.runs]
    figures: dict[str, Any] = {
        "setting": group.label(),
        ANNEAL_TIME.name: ANNEAL_TIME.estimate(group.runs),
        "runs": len(statuses),
        "answered": sum(status not in (UNKNOWN, ERROR) for status in statuses),
        "errors": statuses.count(ERROR),
        "failed": group.failures,
        "by presolve": sum(run.row["decided_by_presolve"] is True for run in group.runs) or None,
    }
    figures |= {measure.name: measure.value(group.runs) for measure in (SPINS, GAP, QUBITS, CERTIFIED, COST, EXCESS)}
    for measure in (SUCCESS, TIME, QPU_TIME):
        figures[measure.name] = measure.estimate(group.runs)
    return figures


def time_of(groups: Sequence[RunGroup]) -> Measure:
    """Return the time to solution that counts. On a QPU or its simulation, our own processor's says nothing."""
    return next((one for one in (ANNEAL_TIME, QPU_TIME) if all(one.values(group.runs) for group in groups)), TIME)


def growths_of(groups: Sequence[RunGroup], measure: Measure) -> dict[str, Growth | None]:
    """Return the fit of each setting that ran on several sizes, by its label, or None if too many runs failed."""
    curves: dict[str, dict[float, list[ScoredRun]]] = {}
    for group in groups:
        if (size := number_in(group.traits.get(VARIABLES, ""))) is not None:
            curves.setdefault(group.label(VARIABLES), {})[size] = group.runs
    return {label: growth_of(curve, measure) for label, curve in curves.items() if len(curve) > 1}


def summary_json(groups: Sequence[RunGroup]) -> list[dict[str, Any]]:
    """Return each group's figures in a form that JSON can hold.

    An estimate is [value, low, high]. JSON has no infinity, so that becomes the text "inf".
    """

    def plain(value: Any) -> Any:
        if isinstance(value, tuple):
            return list(map(plain, value))
        return "inf" if value == math.inf else value

    growths = growths_of(groups, time_of(groups))
    rows = []
    for group in groups:
        growth = growths.get(group.label(VARIABLES))
        figures = figures_of(group) | {"doubling": growth and growth.doubling, "fitted sizes": growth and growth.sizes}
        rows.append({name.lower().replace(" ", "_"): plain(value) for name, value in figures.items()})
    return rows


def method_of(groups: Sequence[RunGroup]) -> str:
    """Return the note under a table or a plot, which says how its figures were computed."""
    sources = {
        "by bootstrap" if len(files_of(group.runs)) > 1 else "from the reads and runs of one file" for group in groups
    }
    line = "A failure or an error counts as an infinite time."
    if any(measure.has_interval(group.runs) for group in groups for measure in (SUCCESS, TIME)):
        line += f" Intervals are 95%, {' or '.join(sorted(sources))}."
    if any(run.row["sampler"] == "rotor" for group in groups for run in group.runs):
        line += " The rotors' successes and QPU times are simulated."
    judges = sorted({run.judge for group in groups for run in group.runs if run.judge})
    return printable(f"{line} Target costs are from {' or '.join(judges)}.") if judges else line
