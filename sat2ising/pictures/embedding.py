"""An embedding on its chip, with a colour for each chain."""

import colorsys
from typing import Any

import numpy as np
from scipy.spatial import KDTree

from sat2ising.answers.figures import model_figures
from sat2ising.core.model import Model
from sat2ising.machines.device import Device
from sat2ising.pictures.canvas import LineCollection
from sat2ising.support.arrays import Array, find
from sat2ising.support.errors import Sat2IsingError, printable

_INCHES = 8.0
_MOST_NAMED = 400  # qubits
_ROOM = 0.85  # of the usual distance between qubits
_PUSHES = 30


def draw_embedding(figure: Any, model: Model, device: Device) -> None:
    """Cropped to the part in use. Variables' qubits are discs, and auxiliaries' are smaller diamonds."""
    used, known = find(device.qubits, model.labels)
    if device.positions is None or not known.all() or not len(used):
        raise Sat2IsingError(
            f"cannot draw this model on {device.name}: it has no qubits there, or the chip has no known layout"
        )
    chip, pitch = spread_out(device.positions)
    ising = model.ising
    spins = model.chains[0]
    owners = model.owners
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
    inside = owners[ising.head] == owners[ising.tail]
    segments = np.stack([points[ising.head], points[ising.tail]], axis=1)
    axes.add_collection(LineCollection(segments[~inside], colors="#555555", linewidths=size / 45, zorder=2))
    axes.add_collection(
        LineCollection(segments[inside], colors=colours[ising.head[inside]], linewidths=size / 7, zorder=3)
    )
    literals = model.literals_at(spins[owners])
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
        for point, label in zip(points[is_variable], literals[is_variable].tolist()):
            axes.text(
                *point,
                str(label),
                ha="center",
                va="center_baseline",
                size=size * 0.6 / max(2, len(str(label))),
                zorder=5,
            )
    axes.plot([], [], color=_colours(1)[0], linewidth=3, label="chain")
    axes.plot([], [], color="#555555", linewidth=0.7, label="coupler")
    axes.legend(loc="upper center", bbox_to_anchor=(0.5, 0), ncols=4)
    title = "{spins} spins on {qubits} qubits of {target}, longest chain {longest_chain}"
    if model.copies > 1:
        title = "{copies} copies of " + title
    if model.certified_gap is not None:
        title += ", certified gap {certified_gap:.4g}"
    axes.set_title(printable(title.format(**model_figures(model))))


def spread_out(positions: Array) -> tuple[Array, float]:
    """Push crowded qubits apart, as where Zephyr's rows and columns cross. Returns the least distance too."""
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
    """Hues a golden angle apart, so that consecutive chains differ most."""
    return np.array(
        [colorsys.hls_to_rgb((0.6 + number * 0.618034) % 1, 0.58 + 0.08 * (number % 3), 0.7) for number in range(count)]
    )
