"""The graphs and layouts of the families of chips: Chimera, Pegasus, Zephyr and the king's graph.

This is the only module that imports dwave-networkx, which is deprecated in favour of dwave-graphs.
"""

import warnings
from collections.abc import Callable, Iterator, Sequence
from itertools import count
from typing import Any

import numpy as np

from sat2ising.machines import king, pegasus
from sat2ising.support.arrays import Array, largest, pair_keys

_OUR_OWN = {"pegasus": pegasus, "king": king}


def _library() -> Any:
    """Return the module dwave-networkx. It is imported on first use, since it brings networkx and dimod with it."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", DeprecationWarning)
        import dwave_networkx
    return dwave_networkx


def library_graph(family: str, shape: Sequence[int], **extent: Any) -> Any:
    """Return dwave-networkx's graph of this family and shape, with qubits labelled by linear index."""
    return getattr(_library(), f"{family}_graph")(*shape, **extent)


def ideal_graph(family: str, shape: Sequence[int]) -> tuple[Array, Array]:
    """Return the qubits and the (couplers, 2) matrix of a chip on which all of them work."""
    if family in _OUR_OWN:
        return _OUR_OWN[family].graph(*shape)  # type: ignore[no-any-return]
    graph = library_graph(family, shape, data=False)
    return np.array(list(graph)), np.array(list(graph.edges))


def index_count(family: str, shape: Sequence[int]) -> int:
    """Return the number of linear indices of a chip. Raise ValueError or TypeError if the family has no such shape."""
    if min(shape, default=0) < 1:
        raise ValueError(f"{list(shape)} is not the shape of a chip")
    counts: dict[str, Callable[..., int]] = {
        "chimera": lambda rows, columns=0, tile=4: 2 * rows * (columns or rows) * tile,
        "pegasus": lambda size: 24 * size * (size - 1),
        "king": lambda size: size * size,
        "zephyr": lambda size, tile=4: 4 * tile * size * (2 * size + 1),
    }
    return counts[family](*shape)


def recognised(qubits: Array, couplers: Array) -> dict[str, Any] | None:
    """Return the `topology` of the smallest D-Wave chip that has these linear indices and couplers, if there is one."""
    size = largest(qubits) + 1
    if size > 2 * len(qubits):
        return None
    for family, tile in (("pegasus", ()), ("zephyr", (4,)), ("chimera", ())):
        shape = next([rows, *tile] for rows in count(1) if index_count(family, [rows, *tile]) >= size)
        ideal, edges = ideal_graph(family, shape)
        own, all_keys = (pair_keys(ends[:, 0], ends[:, 1], 2**31) for ends in (couplers, edges))
        if np.isin(qubits, ideal).all() and np.isin(own, all_keys).all():
            return {"type": family, "shape": shape}
    return None


def positions(family: str, shape: Sequence[int], qubits: Array) -> Array:
    """Return where Ocean draws each qubit, as a (qubits, 2) matrix."""
    if family in _OUR_OWN:
        return _OUR_OWN[family].positions(shape[0], qubits)  # type: ignore[no-any-return]
    graph = library_graph(family, shape, edge_list=[], node_list=qubits.tolist())
    layout = getattr(_library(), f"{family}_layout")(graph)
    return np.array([layout[qubit] for qubit in qubits.tolist()], float).reshape(-1, 2)


def shifts(family: str, shape: Sequence[int], qubits: Array) -> Iterator[Array]:
    """Yield the qubits as they lie after each translation by whole unit cells that keeps them all within the chip.

    Each result is a (translations, qubits) matrix of linear indices. It covers one shift along the first axis, combined
    with every shift along the second.
    """
    size = shape[0]
    if family in ("pegasus", "zephyr"):
        # A qubit is a vertical or horizontal segment. One coordinate numbers the parallel tracks, and the last one the
        # places on a track. A shift changes the track of one direction's qubits, and the place of the other's.
        tracks = 1 if family == "pegasus" else 2  # steps of the track coordinate in one unit cell
        inner = 12 if family == "pegasus" else 2 * (shape[1] if len(shape) > 1 else 4)
        extent = (2, size, inner, size - 1) if family == "pegasus" else (2, 2 * size + 1, inner, size)
        direction, track, _, place = np.unravel_index(qubits, extent)
        as_track = np.array(
            [-(track // tracks), (extent[1] - 1 - track) // tracks, 0 * track + tracks * inner * extent[3]]
        )
        as_place = np.array([-place, extent[3] - 1 - place, 0 * place + 1])
        axes = [np.where(direction == axis, as_track, as_place) for axis in (0, 1)]
    else:
        columns = shape[1] if len(shape) > 1 else size
        cell = 1 if family == "king" else 2 * (shape[2] if len(shape) > 2 else 4)
        row, column, _ = np.unravel_index(qubits, (size, columns, cell))
        axes = [
            np.array([-row, size - 1 - row, 0 * row + columns * cell]),
            np.array([-column, columns - 1 - column, 0 * column + cell]),
        ]
    # Each axis has three rows, by qubit: the least shift, the greatest, and what a shift of one adds to the index.
    first, second = (np.arange(least.max(), most.min() + 1) for least, most, _ in axes)
    for shift in first:
        yield qubits + shift * axes[0][2] + second[:, None] * axes[1][2]


def zephyr_sides(shape: Sequence[int], qubits: Array, others: Array) -> Array:
    """Return the half of each Zephyr qubit, 0 or 1, on which its coupler to the matching qubit of `others` lies.

    Each half is a coupling group.
    """
    coordinates = _library().zephyr_coordinates(*shape)
    u, _, _, j, z = coordinates.linear_to_zephyr(qubits.copy())
    other_u, other_w, _, other_j, other_z = coordinates.linear_to_zephyr(others.copy())
    start = 2 * z + j
    sides: Array = np.where(u == other_u, 2 * other_z + other_j < start, other_w <= start).astype(np.int64)
    return sides
