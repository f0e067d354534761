"""Draw an embedding on its chip. Each chain has its own colour, or one that shows how often it breaks."""

import colorsys
from typing import Any

import numpy as np
from scipy.spatial import KDTree

from sat2ising.answers.constraints import worst_first
from sat2ising.answers.figures import model_figures
from sat2ising.answers.reads import Reads, chain_name
from sat2ising.core.annotations import NUMBERS
from sat2ising.core.model import Model
from sat2ising.machines.device import Device
from sat2ising.pictures.canvas import LineCollection, share_scale
from sat2ising.support.arrays import Array, find
from sat2ising.support.errors import Sat2IsingError, printable
from sat2ising.support.text import percent

_INCHES = 8.0
_MOST_NAMED = 400  # variables are named only in a model with at most this many qubits
_WORST_NAMED = 6  # this many of the chains that break most often are named
_LONGEST_NAME = 24
_ROOM = 0.85  # the distance wanted between qubits, as a share of the median distance to the nearest one
_PUSHES = 30


def draw_embedding(figure: Any, model: Model, device: Device, reads: Reads | None = None) -> None:
    """Draw the part of the chip that is in use. Qubits of variables are discs, and auxiliary ones smaller diamonds.

    With `reads`, a chain's colour shows the share of the reads in which it broke.
    """
    used, known = find(device.qubits, model.ising.labels)
    if device.positions is None or not known.all() or not len(used):
        raise Sat2IsingError(
            f"cannot draw this model on {device.name}: it has no qubits there, or the chip has no known layout"
        )
    chip, pitch = spread_out(device.positions)
    ising = model.terms
    spins = model.ising.chains[0]
    owners = model.ising.owners
    points = chip[used]
    low, high = points.min(axis=0) - 3 * pitch, points.max(axis=0) + 3 * pitch
    inches = min(_INCHES / (high - low).max(), 0.25 / pitch)
    size = 1.8 * 72 * inches * pitch  # in points: about two discs
    figure.set_size_inches(*((high - low) * inches))
    figure.set_layout_engine("none")
    axes = figure.add_axes((0, 0, 1, 1), xlim=(low[0], high[0]), ylim=(low[1], high[1]))
    axes.set_axis_off()

    visible = ((chip >= low) & (chip <= high)).all(axis=1)
    idle = np.stack([chip[device.head], chip[device.tail]], axis=1)[visible[device.head] & visible[device.tail]]
    axes.add_collection(LineCollection(idle, colors="#ececec", linewidths=size / 60, zorder=0))
    axes.scatter(*chip[visible].T, s=(size / 5) ** 2, c="#cfcfcf", linewidths=0, zorder=1)
    colours = _colours(len(model.spins))[owners % len(model.spins)]  # the same in every copy
    if reads:
        colours = share_scale().to_rgba(reads.break_shares().ravel())[owners]
    coupler_colour = "#b0b0b0" if reads else "#555555"
    inside = owners[ising.head] == owners[ising.tail]
    segments = np.stack([points[ising.head], points[ising.tail]], axis=1)
    axes.add_collection(LineCollection(segments[~inside], colors=coupler_colour, linewidths=size / 45, zorder=2))
    axes.add_collection(
        LineCollection(segments[inside], colors=colours[ising.head[inside]], linewidths=size / 7, zorder=3)
    )
    literals = model.decoder.literals_at(spins[owners])
    is_variable = literals != 0
    for mask, marker, share, name in (
        (is_variable, "o", 0.52, "variable"),
        (~is_variable, "D", 0.3, "auxiliary"),
    ):
        axes.scatter(
            *points[mask].T,
            s=(size * share) ** 2,
            c=colours[mask],
            marker=marker,
            edgecolors="black",
            linewidths=size / 60,
            zorder=4,
        )
        axes.plot([], [], marker, color="white", markeredgecolor="black", markersize=14 * share, label=name)
    if len(points) <= _MOST_NAMED:
        _name_variables(axes, model, points, colours, size)
    axes.plot([], [], color=share_scale().to_rgba(0.25) if reads else _colours(1)[0], linewidth=3, label="chain")
    axes.plot([], [], color=coupler_colour, linewidth=0.7, label="coupler")
    axes.legend(loc="upper center", bbox_to_anchor=(0.5, 0), ncols=4)
    title = "{spins} spins on {qubits} qubits of {target}, longest chain {longest_chain}"
    if model.copies > 1:
        title = "{copies} copies of " + title
    if model.certified_gap is not None:
        title += ", certified gap {certified_gap:.4g}"
    title = printable(title.format(**model_figures(model)))
    if reads:
        _explain_breaks(figure, axes, reads, points)
        title += f"\nchains break in {percent(reads.share(np.asarray(reads.breaks.any(axis=1))))} of the reads"
        title += ", which the rotors simulated" if reads.samples and reads.samples.are_simulated else ""
    axes.set_title(title)


def _name_variables(axes: Any, model: Model, points: Array, colours: Array, size: float) -> None:
    """Write a short name in each of a variable's discs. A longer one stands once, above a qubit of its chain."""
    spins, offsets, members = model.ising.chains
    formula = model.formula
    taken: list[Array] = []
    for chain, literal in enumerate(model.decoder.literals_at(spins).tolist()):
        if not literal or (formula.naming is not NUMBERS and abs(literal) > formula.own_variables):
            continue
        name, qubits = _shortened(formula.word_of(literal)), members[offsets[chain] : offsets[chain + 1]]
        if len(name) > 3 and formula.naming is not NUMBERS:
            box = {"boxstyle": "round,pad=0.12", "facecolor": "white", "edgecolor": colours[qubits[0]], "alpha": 0.9}
            above = {"xytext": (0, 0.36 * size), "textcoords": "offset points", "ha": "center", "va": "bottom"}
            taken.append(_clearest(points[qubits], taken))
            axes.annotate(name, taken[-1], size=max(0.24 * size, 4), bbox=box, zorder=6, **above)
            continue
        ink = "white" if colours[qubits[0], :3] @ (0.3, 0.6, 0.1) < 0.33 else "black"
        for point in points[qubits]:
            height = size * 0.6 / max(2, len(name))
            axes.text(*point, name, ha="center", va="center_baseline", size=height, color=ink, zorder=5)


def _clearest(spots: Array, taken: list[Array]) -> Array:
    """Return the spot that is furthest from all those taken. A name is far wider than high, so height counts more."""
    distances = np.abs((spots[:, None] - np.reshape(taken, (-1, 2))) * (1, 4)).max(axis=2)
    clearest: Array = spots[distances.min(axis=1, initial=np.inf).argmax()]
    return clearest


def _explain_breaks(figure: Any, axes: Any, reads: Reads, points: Array) -> None:
    """Add the scale of the colours on the right, and on the left the names of the chains that break most."""
    ticks = [0, 0.01, 0.05, 0.1, 0.25, 0.5, 0.75, 1]
    bar = figure.colorbar(share_scale(), axes.inset_axes((1.02, 0.1, 0.025, 0.8)), ticks=ticks)
    bar.set_ticklabels([percent(tick) for tick in ticks])
    bar.set_label("reads in which the chain breaks")
    shares = reads.break_shares().ravel()
    spins, offsets, members = reads.model.ising.chains
    ends = {}  # the position of each named chain's leftmost qubit
    for chain in worst_first(shares)[:_WORST_NAMED].tolist():
        ends[chain] = min(points[members[offsets[chain] : offsets[chain + 1]]].tolist())
    line = {"arrowstyle": "-", "color": "black", "linewidth": 0.6, "shrinkB": 3, "relpos": (1, 0.5)}
    for row, chain in enumerate(sorted(ends, key=lambda chain: ends[chain][1]), 1):
        name, is_variable = chain_name(reads.model, int(spins[chain]))
        text = f"{'variable ' * is_variable}{_shortened(name)}: {percent(shares[chain])}"
        place = (-0.02, row / (len(ends) + 1))
        axes.annotate(text, ends[chain], place, textcoords="axes fraction", ha="right", va="center", arrowprops=line)


def _shortened(name: str) -> str:
    half = _LONGEST_NAME // 2
    return name if len(name) <= _LONGEST_NAME else f"{name[: half - 1]}…{name[-half:]}"


def spread_out(positions: Array) -> tuple[Array, float]:
    """Push crowded qubits apart, such as those where Zephyr's rows and columns cross.

    Return the new (qubits, 2) positions, and the least distance between two of them. That distance is reported as at
    least a quarter of the wanted one.
    """
    wanted = _ROOM * float(np.median(_nearest(positions)))
    positions = positions.astype(float)
    for _ in range(_PUSHES):
        first, second = KDTree(positions).query_pairs(0.99 * wanted, output_type="ndarray").T
        if not len(first):
            break
        apart = positions[first] - positions[second]
        distances = np.maximum(np.hypot(*apart.T), 1e-9 * wanted)[:, None]
        pushes = 0.5 * apart * (wanted / distances - 1)
        np.add.at(positions, first, pushes)
        np.subtract.at(positions, second, pushes)
    return positions, max(float(_nearest(positions).min()), wanted / 4)


def _nearest(positions: Array) -> Array:
    distances: Array = KDTree(positions).query(positions, 2)[0][:, 1]
    return distances


def _colours(count: int) -> Array:
    """Return `count` RGB colours whose hues are a golden angle apart, so that consecutive chains differ most."""
    return np.array(
        [colorsys.hls_to_rgb((0.6 + number * 0.618034) % 1, 0.58 + 0.08 * (number % 3), 0.7) for number in range(count)]
    )
