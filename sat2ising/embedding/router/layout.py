"""Choose where on the chip each spin starts: near its neighbours, and as spread out as its chains will need."""

import numpy as np

from sat2ising.support.arrays import Array


def spring_layout(size: int, head: Array, tail: Array, rng: np.random.Generator, steps: int = 400) -> Array:
    """Return a (size, 2) array of points that fill the unit square evenly, with a graph's neighbours close together."""
    own, other = np.append(head, tail), np.append(tail, head)
    degrees = np.bincount(own, minlength=size)[:, None]
    points = rng.normal(size=(size, 2))
    for step in range(steps):
        pull = np.column_stack([np.bincount(own, axis[other], size) for axis in points.T])
        points = (points * (degrees + 1) + pull) / (2 * degrees + 1)
        # Averaging alone would draw all points together.
        if step < steps // 2 and size > 2:
            points = np.linalg.qr(points - points.mean(axis=0))[0]
        elif step % 4 == 3:
            points = _evened(points[:, ::-1])
    return points


def _evened(points: Array) -> Array:
    """Return the points spread over an even grid: into columns by the first coordinate, then rows by the second."""
    size = len(points)
    columns = int(np.ceil(np.sqrt(size)))
    column = np.argsort(np.argsort(points[:, 0], kind="stable")) * columns // size
    rank = np.argsort(np.lexsort([points[:, 1], column]))
    counts = np.bincount(column, minlength=columns)
    row = (rank - (np.cumsum(counts) - counts)[column] + 0.5) / counts[column]
    return np.column_stack([(column + 0.5) / columns, row])


def nearest_qubits(points: Array, positions: Array, share: float) -> Array:
    """Return the qubit nearest to each point, with the unit square mapped onto the central `share` of the chip."""
    low, high = positions.min(axis=0), positions.max(axis=0)
    spots = (low + high) / 2 + (points - 0.5) * (high - low) * np.sqrt(min(share, 1.0))
    x, y = np.ascontiguousarray(positions.T)
    return np.array([np.argmin((x - spot_x) ** 2 + (y - spot_y) ** 2) for spot_x, spot_y in spots.tolist()], np.int64)


def largest_component(size: int, head: Array, tail: Array) -> Array:
    """Return the nodes of a graph's largest connected component.

    Each node follows ever lower neighbours, until all the nodes of a component have the same leader.
    """
    leaders = np.arange(size)
    while (leaders[head] != leaders[tail]).any():
        np.minimum.at(leaders, np.maximum(leaders[head], leaders[tail]), np.minimum(leaders[head], leaders[tail]))
        while (leaders[leaders] != leaders).any():
            leaders = leaders[leaders]
    return np.flatnonzero(leaders == np.bincount(leaders).argmax())
