"""Draw a histogram of a sample set's energies. Given the model, reads are coloured by what they decode to."""

from typing import Any

import numpy as np

from sat2ising.answers.decode import assignments_of, vote
from sat2ising.core.evaluate import score
from sat2ising.core.model import Model
from sat2ising.core.samples import Samples
from sat2ising.pictures.canvas import BLUE, GREEN, RED, MaxNLocator
from sat2ising.support.arrays import Array
from sat2ising.support.errors import printable

_MOST_BARS = 60
_MOST_WIDENING = 3  # the largest factor by which the axis is widened to show the certified gap
_PALE_GREEN = "#a6d96a"

# Maps the label of each kind of sample to its colour, and to the number of such samples in each row of states.
Kinds = dict[str, tuple[str, Array]]


def draw_bare_energies(figure: Any, energies: Array, counts: Array, sampler: str | None) -> None:
    """Draw the energy histogram of a sample set that comes without its model."""
    axes = _draw_bars(figure, energies, {"reads": (BLUE, counts)}, 1.0)
    axes.set(xlabel="Energy", ylabel="Reads", title=_title(energies, Samples(energies, counts, sampler=sampler)))


def draw_energies(figure: Any, model: Model, samples: Samples) -> None:
    energies = model.terms.energies(samples.states)
    axes = _draw_bars(figure, energies, _kinds(model, samples), model.lightest_energy)
    axes.set_title(_title(energies, samples))
    if model.copies > 1:
        axes.set(xlabel=f"Energy of the read, over its {model.copies} copies", ylabel="Samples, one for each copy")
    else:
        axes.set(xlabel="Energy", ylabel="Reads" if samples.are_reads else "Weight")
    if model.certified_gap is not None and model.copies == 1 and not model.formula.weighted:
        _draw_gap(axes, model.certified_gap)
    if model.placed is None and model.ising.is_exact:  # on a chip, broken chains have energies of their own
        top = axes.secondary_xaxis("top", (lambda energy: energy / model.scale, lambda weight: weight * model.scale))
        top.set_xlabel("Energy, in units of a falsified clause of weight 1")
        low, high = np.divide(axes.get_xlim(), model.scale)
        ticks = np.array(MaxNLocator(6, integer=True).tick_values(low, high))
        top.set_xticks(ticks[(ticks >= max(low, 0)) & (ticks <= high)] + 0.0)
    axes.legend(loc="upper left", bbox_to_anchor=(1, 1))


def _draw_gap(axes: Any, gap: float) -> None:
    """Mark the certified gap, and widen the axis to it. It is left out if that would squeeze the bars."""
    low, high = axes.get_xlim()
    margin = (high - low) / 20
    wider = min(low, gap - margin), max(high, gap + margin)
    if wider[1] - wider[0] > _MOST_WIDENING * (high - low):
        return
    axes.axvline(gap, color="black", linestyle=":", linewidth=1, label="certified gap")
    axes.set_xlim(wider)
    if not low <= gap <= high:  # the ticks may be those of the bars alone
        axes.xaxis.set_major_locator(MaxNLocator(6, steps=[1, 2, 5, 10]))
        axes.xaxis.set_major_formatter("{x:g}")


def _kinds(model: Model, samples: Samples) -> Kinds:
    """Sort the samples into kinds, by whether they are solutions (of the least cost) and whether a chain broke.

    Each chain takes the value that its qubits vote for. Broken chains are not repaired first.
    """
    spins, breaks = vote(model, samples.states)
    falsified, costs = score(model.formula, assignments_of(model, spins))
    is_best = falsified == 0
    name = "solution"
    if model.formula.weighted and is_best.any():
        is_best &= costs == costs[is_best].min()
        name = "reads of the least cost"
    is_broken = breaks.any(axis=1)
    other = "costlier or infeasible" if model.formula.weighted else "no solution"
    masks = {
        name: (GREEN, is_best & ~is_broken),
        f"{name}, a chain broken": (_PALE_GREEN, is_best & is_broken),
        other: (BLUE, ~is_best & ~is_broken),
        f"{other}, a chain broken": (RED, ~is_best & is_broken),
    }
    kinds = {}
    for label, (colour, mask) in masks.items():
        counts = mask.reshape(-1, model.copies).sum(axis=1) * samples.counts
        if counts.any() or label == name:
            kinds[f"{label}: {round(counts.sum(), 3)}"] = (colour, counts)
    return kinds


def _draw_bars(figure: Any, energies: Array, kinds: Kinds, usual_step: float) -> Any:
    """Draw a stacked histogram, and return its axes.

    Each energy level gets a bar if there are few. Otherwise each bin holds a whole number of levels.
    """
    figure.set_size_inches(7 if len(kinds) > 1 else 5.5, 3.2)
    axes = figure.add_subplot()
    levels = np.unique(np.round(energies, 9)) + 0.0
    step = float(np.diff(levels).min()) if len(levels) > 1 else usual_step
    span = np.ptp(levels) / step
    per_bin = 1 if span <= _MOST_BARS else np.ceil(span / (_MOST_BARS // 2))
    edges = levels[0] - step / 2 + per_bin * step * np.arange(int(span / per_bin) + 3)
    colours, counts = zip(*kinds.values())
    axes.hist(
        [energies] * len(kinds), edges, weights=counts, color=colours, label=list(kinds), stacked=True, rwidth=0.85
    )
    axes.set_xlim(edges[0] - step, edges[-1])
    if per_bin == 1 and span <= 12:
        axes.set_xticks(levels, [f"{level:.4g}" for level in levels])
    axes.yaxis.set_major_locator(MaxNLocator(6, integer=counts[0].dtype.kind != "f", steps=[1, 2, 5, 10]))
    return axes


def _title(energies: Array, samples: Samples) -> str:
    by = f" by {samples.sampler}" if samples.sampler else ""
    return printable(f"{samples.amount}{by}, least energy {round(float(energies.min()), 9) + 0.0:.6g}")
