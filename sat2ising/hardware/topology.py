"""D-Wave's graph families. The only module that imports dwave-networkx: its successor is dwave-graphs."""

import warnings
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from sat2ising.arrays import Array

with warnings.catch_warnings():
    warnings.simplefilter("ignore", DeprecationWarning)
    import dwave_networkx


def ideal_graph(family: str, shape: Sequence[int]) -> Any:
    """The networkx graph with every qubit and coupler working, labelled by linear index."""
    return getattr(dwave_networkx, f"{family}_graph")(*shape)


def index_count(family: str, shape: Sequence[int]) -> int:
    """How many linear indices there are. Raises ValueError or TypeError if the shape is not one of the family's."""
    if min(shape, default=0) < 1:
        raise ValueError(f"{list(shape)} is not the shape of a chip")
    counts: dict[str, Callable[..., int]] = {
        "chimera": lambda rows, columns=0, tile=4: 2 * rows * (columns or rows) * tile,
        "pegasus": lambda size: 24 * size * (size - 1),
        "zephyr": lambda size, tile=4: 4 * tile * size * (2 * size + 1),
    }
    return counts[family](*shape)


def positions(family: str, shape: Sequence[int], qubits: Array) -> Array:
    """Where Ocean draws each qubit, as a (qubits, 2) matrix."""
    extent = {"edge_list": [], "node_list": qubits.tolist()}
    layout = getattr(dwave_networkx, f"{family}_layout")(getattr(dwave_networkx, f"{family}_graph")(*shape, **extent))
    return np.array([layout[qubit] for qubit in qubits.tolist()], float).reshape(-1, 2)


def zephyr_sides(shape: Sequence[int], qubits: Array, others: Array) -> Array:
    """Which half of each qubit, 0 or 1, its coupler to the other qubit lies on. Each half is a coupling group."""
    coordinates = dwave_networkx.zephyr_coordinates(*shape)
    (u, _, _, j, z), (other_u, other_w, _, other_j, other_z) = (
        coordinates.linear_to_zephyr(q.copy()) for q in (qubits, others)
    )
    start = 2 * z + j
    sides: Array = np.where(u == other_u, 2 * other_z + other_j < start, other_w <= start).astype(np.int64)
    return sides
