"""The settings of a `bench` run side by side: a dot for each run, and a bar at the median."""

from collections.abc import Sequence
from statistics import median
from typing import Any

import numpy as np

from sat2ising.bench.summary import Group
from sat2ising.pictures.canvas import BLUE
from sat2ising.support.errors import printable

_PANELS = {
    "spins": "Spins",
    "gap": "Gap",
    "qubits": "Qubits",
    "success": "Success per read",
    "time_to_solution": "Time to solution (s),\nof runs that found one",
}


def draw_comparison(figure: Any, groups: Sequence[Group]) -> None:
    columns = [column for column in _PANELS if any(group.values(column) for group in groups)] or ["spins"]
    labels = [printable(group.label) for group in groups]
    figure.set_size_inches(1.9 * len(columns) + 0.075 * max(map(len, labels)) + 0.4, 1.1 + 0.36 * len(groups))
    panels = figure.subplots(1, len(columns), sharey=True, squeeze=False)[0]
    for axes, column in zip(panels, columns):
        every = [value for group in groups for value in group.values(column)]
        for place, group in enumerate(groups):
            if values := group.values(column):
                spread = np.linspace(-0.22, 0.22, len(values) + 2)[1:-1]
                axes.scatter(values, place + spread, s=12, color=BLUE, alpha=0.55, linewidths=0, clip_on=False)
                axes.vlines(median(values), place - 0.33, place + 0.33, color="black", linewidth=1.3, clip_on=False)
        if every and min(every) > 0 and max(every) > 30 * min(every) and column != "success":
            axes.set_xscale("log")
            axes.xaxis.set_major_formatter("{x:g}")
            axes.tick_params(axis="x", which="minor", labelbottom=False)
        else:
            axes.set_xlim(0, 1.08 * max(every, default=0) or 1)
            axes.locator_params(axis="x", nbins=4)
        axes.set_xlabel(_PANELS[column])
        axes.grid(axis="x", color="#e6e6e6")
        axes.set_axisbelow(True)
    panels[0].set_yticks(range(len(groups)), labels)
    panels[0].set_ylim(len(groups) - 0.5, -0.5)
