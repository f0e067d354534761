"""The energies of a sample set."""

from typing import Any

import numpy as np

from sat2ising.pictures.canvas import BLUE, MaxNLocator
from sat2ising.support.arrays import Array
from sat2ising.support.errors import printable

_MOST_BARS = 60


def draw_energies(figure: Any, energies: Array, counts: Array, sampler: str | None, scale: float | None) -> None:
    """A bar for each level if there are few, else a histogram. With the model's `scale`, a second axis in clauses."""
    figure.set_size_inches(5, 3)
    axes = figure.add_subplot(xlabel="Energy", ylabel="Reads")
    levels, positions = np.unique(np.round(energies, 9) + 0.0, return_inverse=True)
    step = float(np.diff(levels).min(initial=np.inf)) if len(levels) > 1 else scale or 1.0
    if np.ptp(levels) / step <= _MOST_BARS:
        axes.bar(levels, np.bincount(positions, counts), width=0.8 * step, color=BLUE)
        axes.set_xlim(levels[0] - 1.5 * step, levels[-1] + 1.5 * step)
        if len(levels) <= 12:
            axes.set_xticks(levels, [f"{level:.4g}" for level in levels])
    else:
        # Bins that hold whole numbers of levels, or the bars would beat against them.
        width = step * np.ceil(np.ptp(levels) / step / (_MOST_BARS // 2))
        edges = levels[0] - step / 2 + width * np.arange(_MOST_BARS // 2 + 2)
        axes.hist(energies, edges, weights=counts, color=BLUE, rwidth=0.9)
    axes.yaxis.set_major_locator(MaxNLocator(6, integer=True, steps=[1, 2, 5, 10]))
    if scale:
        top = axes.secondary_xaxis("top", functions=(lambda energy: energy / scale, lambda weight: weight * scale))
        top.set_xlabel("Energy in falsified clauses of weight 1")
    axes.set_title(
        printable(f"{counts.sum()} reads{f' by {sampler}' if sampler else ''}, least energy {levels[0]:.6g}")
    )
