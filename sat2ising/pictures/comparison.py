"""Draw the groups of runs from `bench`: as curves over a numeric setting that varies, or else side by side."""

import math
import textwrap
from collections.abc import Sequence
from typing import Any

import numpy as np

from sat2ising.bench.statistics import (
    ANNEAL_TIME,
    CERTIFIED,
    EXCESS,
    GAP,
    QPU_TIME,
    QUBITS,
    SPINS,
    SUCCESS,
    TIME,
    Estimate,
    Measure,
    files_of,
)
from sat2ising.bench.summary import VARIABLES, RunGroup, growths_of, method_of, number_in, time_of
from sat2ising.core.options import PANELS, RowOptions
from sat2ising.pictures.canvas import BLUE, RED
from sat2ising.pictures.scales import Scale, needs_logarithm
from sat2ising.support.errors import OptionError, excerpt, printable

_MOST_CURVES = 10  # as many as there are colours
_MOST_TICKS = 8
_MARKERS = "osD^vP<X>*"
_TIMES = (TIME, QPU_TIME, ANNEAL_TIME)
_PANELS = dict(zip(PANELS, (SPINS, GAP, QUBITS, CERTIFIED, EXCESS, SUCCESS, *_TIMES), strict=True))


def draw_comparison(figure: Any, groups: Sequence[RunGroup], options: RowOptions) -> None:
    number = _number_to_draw_over(groups, options.over)
    measures = _asked_for(options.panel, groups) or _telling(groups, number)
    if number:
        _draw_curves(figure, groups, measures, number, options)
    else:
        _draw_side_by_side(figure, groups, measures, options)
    if not options.plain:
        note = textwrap.fill(method_of(groups), int(16 * figure.get_figwidth()))
        figure.supxlabel(note, size=7.5, color="#555555")


def _asked_for(panels: Sequence[str], groups: Sequence[RunGroup]) -> list[Measure]:
    for name in panels:
        if not any(_PANELS[name].values(group.runs) for group in groups):
            raise OptionError(f"--panel {name}: these rows have no such figure")
    return [_PANELS[name] for name in dict.fromkeys(panels)]


def _telling(groups: Sequence[RunGroup], number: str | None) -> list[Measure]:
    """Return the measures to draw by default: those that vary, then the success rate and a time to solution."""
    measures = [measure for measure in (SPINS, GAP, QUBITS, CERTIFIED) if _varies(measure, groups, number)]
    measures += [*([EXCESS] if _varies(EXCESS, groups, None) else []), SUCCESS]
    time = time_of(groups)
    return [time, *measures] if time is ANNEAL_TIME else [*measures, time]


def _scale(values: Sequence[float], measure: Measure, options: RowOptions) -> Scale:
    return Scale(values, options.log if measure is SUCCESS else measure is ANNEAL_TIME or None)


def _ends(estimate: Estimate) -> list[float]:
    """Return an estimate's value and the two ends of its interval. Without an interval, both ends are the value."""
    return [estimate.value if end is None else end for end in estimate]


def _label(group: RunGroup, without: str | None, options: RowOptions) -> str:
    return printable(group.plain_label(without) if options.plain else group.label(without))


def _varies(measure: Measure, groups: Sequence[RunGroup], number: str | None) -> bool:
    """Return True if the measure varies along some curve over the setting `number`.

    If `number` is None, return True if the measure varies among the groups.
    """
    values: dict[str, set[float | None]] = {}
    for group in groups:
        values.setdefault(group.label(number) if number else "", set()).add(measure.value(group.runs))
    return any(len(own - {None}) > 1 for own in values.values())


def _number_to_draw_over(groups: Sequence[RunGroup], asked: str | None) -> str | None:
    """Return the name of the numeric setting for the x axis, or None to draw the groups side by side.

    `asked` is the value of `--over`. Without it, an option is preferred to the size of the formulas, since the option
    is what the user varied.
    """
    names = sorted(groups[0].traits, key=lambda name: name in (VARIABLES, "clauses"))
    numbers = [name for name in names if all(number_in(group.traits.get(name, "")) is not None for group in groups)]
    if asked is None:
        return next((name for name in numbers if len({group.label(name) for group in groups}) <= _MOST_CURVES), None)
    spellings = (asked, asked.lstrip("-").replace("-", "_"), f"param:{asked}")
    found = next((name for name in numbers if name in spellings), None)
    if found is None and asked != "none":
        choices = ", ".join([*numbers, "none"])
        raise OptionError(f"--over {excerpt(asked)} is no number that varies in these rows: choose {choices}")
    return found


def _title(measure: Measure) -> str:
    return textwrap.fill(measure.name[0].upper() + measure.name[1:] + (" (s)" if measure in _TIMES else ""), 28)


def _draw_side_by_side(
    figure: Any, groups: Sequence[RunGroup], measures: Sequence[Measure], options: RowOptions
) -> None:
    """Draw a row for each group, with a dot for each run, a bar at the statistic, and a line along its interval."""
    labels = [_label(group, None, options) for group in groups]
    figure.set_size_inches(2.1 * len(measures) + 0.07 * max(map(len, labels)) + 1.5, 1.3 + 0.36 * len(groups))
    panels = figure.subplots(1, len(measures), sharey=True, squeeze=False)[0]
    for axes, measure in zip(panels, measures):
        estimates = [measure.estimate(group.runs) for group in groups]
        every = [value for group in groups for value in measure.values(group.runs)]
        scale = _scale(every + [end for one in estimates if one for end in _ends(one)], measure, options)
        scale.apply(axes, "x")
        for place, group in enumerate(groups):
            if estimate := estimates[place]:
                values = measure.values(group.runs)
                spread = np.linspace(-0.25, 0.25, len(values) + 2)[1:-1]
                colours = [RED if value == math.inf else BLUE for value in values]
                axes.scatter(scale.places(values), place + spread, 12, colours, alpha=0.5, linewidths=0, clip_on=False)
                value, low, high = scale.places(_ends(estimate))
                axes.vlines(value, place - 0.33, place + 0.33, color="black", linewidth=1.5, clip_on=False)
                axes.hlines(place, low, high, color="black", linewidth=0.8)
        axes.set_xlabel(_title(measure))
    panels[0].set_yticks(range(len(groups)), labels)
    panels[0].set_ylim(len(groups) - 0.5, -0.5)
    for place, group in enumerate([] if options.plain else groups):
        text = f"{group.failures} of {len(group.runs)} failed"
        panels[-1].text(1.05, place, text, transform=panels[-1].get_yaxis_transform(), va="center", size=8)


def _draw_curves(
    figure: Any, groups: Sequence[RunGroup], measures: Sequence[Measure], number: str, options: RowOptions
) -> None:
    """Draw a panel for each measure, with curves over the setting `number`.

    Intervals are drawn as error bars if every group ran on a single file, or beside a fit, and otherwise as bands.
    """
    curves: dict[str, dict[float, RunGroup]] = {}
    for group in groups:
        curves.setdefault(group.label(number), {})[float(group.traits[number])] = group
    labels = [_label(next(iter(curve.values())), number, options) for curve in curves.values()]
    has_bars = all(len(files_of(group.runs)) == 1 for group in groups)
    steps = sorted({step for curve in curves.values() for step in curve})
    width = max(2.8 if measures[1:] else 4.6, 0.45 * min(len(steps), 12))
    figure.set_size_inches(
        width * len(measures) + 0.07 * max(map(len, labels)), 3.3 if options.plain else 3.4 + 0.13 * len(curves)
    )
    panels = figure.subplots(1, len(measures), sharex=True, squeeze=False)[0]
    for axes, measure in zip(panels, measures):
        points = [{step: measure.estimate(curve[step].runs) for step in sorted(curve)} for curve in curves.values()]
        every = [value for own in points for point in own.values() if point for value in _ends(point)]
        scale = _scale(every, measure, options)
        scale.apply(axes, "y")
        growths = growths_of(groups, measure) if number == VARIABLES and measure in _TIMES else {}
        for index, (key, label, own) in enumerate(zip(curves, labels, points)):
            known = {step: scale.places(_ends(point)) for step, point in own.items() if point}
            if not known:
                continue
            value, low, high = zip(*known.values())
            style = {"color": f"C{index}", "marker": _MARKERS[index % len(_MARKERS)], "markersize": 4}
            places = np.array(list(known))
            if growths:  # the fit takes the place of the line, and the bars stand apart
                places += (index - (len(curves) - 1) / 2) * 0.018 * (steps[-1] - steps[0])
                if growth := growths.get(key):
                    sizes = np.linspace(growth.sizes[0], growth.sizes[-1])
                    axes.plot(sizes, scale.places(map(growth.time_at, sizes)), linewidth=1.2, color=f"C{index}")
            axes.plot(places, value, linewidth=0 if growths else 1.2, label=label, clip_on=False, **style)
            if has_bars or growths:
                errors = np.abs(np.array([low, high]) - value)
                axes.errorbar(
                    places, value, errors, fmt="none", color=f"C{index}", linewidth=0.7, capsize=1.5, alpha=0.7
                )
            else:
                axes.fill_between(list(known), low, high, color=f"C{index}", alpha=0.13, linewidth=0)
        axes.set_ylabel(_title(measure))
        axes.set_xlabel(printable(number.removeprefix("param:").replace("_", " ").capitalize()))
    if needs_logarithm(steps, 8):
        panels[0].set_xscale("log")
    if len(steps) <= _MOST_TICKS:
        panels[0].set_xticks(steps, [f"{step:g}" for step in steps])
        panels[0].set_xticks([], minor=True)
    if not options.plain:
        _count_failures(panels[-1], list(curves.values()))
    if len(curves) > 1:
        figure.legend(*panels[-1].get_legend_handles_labels(), loc="outside right center")


def _count_failures(axes: Any, curves: Sequence[dict[float, RunGroup]]) -> None:
    """Write a line above the axes for each curve, with the number of failed runs and of all runs at each point."""
    above = {"xycoords": axes.get_xaxis_transform(), "textcoords": "offset points", "ha": "center", "size": 7}
    for index, curve in enumerate(curves):
        for step, group in curve.items():
            lift = 6 + 9 * (len(curves) - 1 - index)
            axes.annotate(f"{group.failures}/{len(group.runs)}", (step, 1), (0, lift), color=f"C{index}", **above)
    axes.set_title("Failed runs", size=8, pad=10 + 9 * len(curves))
