"""Embed several copies for `--copies`: cut the chip into tiles, and route a copy in each, around its defects."""

import math
from collections.abc import Callable, Iterator
from contextlib import nullcontext, suppress
from dataclasses import replace

import numpy as np

from sat2ising.core.ising import Embedding, Ising, Placed
from sat2ising.core.options import EmbedOptions
from sat2ising.embedding.copies.floor import Floor, side_by_side
from sat2ising.embedding.embedders import EmbeddingJob, embed_model
from sat2ising.machines.device import Device
from sat2ising.support.arrays import Array, derived_seed
from sat2ising.support.errors import Sat2IsingError, counted
from sat2ising.support.monitor import Monitor

_ROOM = 1.12  # the qubits of a tile, for each that a copy takes when it has the chip to itself
_BACK = 0.3  # how far a copy may reach into earlier tiles for the qubits that they left, as a share of a tile's width
_AHEAD = 0.12  # how far a copy may reach into later tiles, on its second try
_MANY = 60  # with room for more copies than this, shifting one is good enough, and far quicker
_MOST = 1000


def embed_copies(
    job: EmbeddingJob, device: Device, options: EmbedOptions, given: list[Embedding], seed: int, monitor: Monitor
) -> Placed:
    """Embed as many copies as the options ask for, or as there are `given` chains for."""
    if given:
        return _from_given(job, device, options, given, seed, monitor)
    is_single = options.copies in (None, 1)
    with monitor.aiming_at(1 if is_single else 0.3):
        first = embed_model(job, device, options, None, seed, monitor)
    if is_single or not len(first.labels):
        return first
    wanted = options.copies if isinstance(options.copies, int) else None
    capacity = room_for(first, device)
    if wanted and wanted * len(first.labels) > len(device.qubits):
        remedy = f"try --copies max, for some {max(capacity, 1)}"
        raise Sat2IsingError(f"{wanted} copies of {len(first.labels)} qubits do not fit on {device}; {remedy}")
    floor = Floor(device)
    copies = floor.take_shifted(first, wanted or _MOST) or [first]
    is_enough = len(copies) >= wanted if wanted else capacity < 2 or (capacity > _MANY and 3 * len(copies) > capacity)
    if not is_enough:
        floor.clear()
        place = _placer(job, first, options, seed, monitor)
        with nullcontext() if wanted else monitor.within_allowance():
            routed = list(_routed(place, floor, wanted or capacity, monitor))
        copies = max(routed, copies, key=len)
    if wanted and len(copies) < wanted:
        longer = "a longer --timeout, or " if monitor.expired() else ""
        raise Sat2IsingError(f"found room for {len(copies)} of {wanted} copies on {device}; try {longer}--copies max")
    return side_by_side(copies)


def room_for(copy: Ising, device: Device) -> int:
    """Return an estimate of how many copies of this size fit on the chip."""
    return min(int(len(device.qubits) / (_ROOM * len(copy.labels))), _MOST)


def _from_given(
    job: EmbeddingJob, device: Device, options: EmbedOptions, embeddings: list[Embedding], seed: int, monitor: Monitor
) -> Placed:
    """Build one copy on each of the given embeddings, and return their sum. Raise if they overlap or differ."""
    source = options.embedding if isinstance(options.embedding, str) else "embedding"
    if isinstance(options.copies, int) and any(embeddings):  # a model without spins has one empty copy
        if options.copies > len(embeddings):
            has = counted(len(embeddings), "copy", "copies")
            raise Sat2IsingError(f"{source}: it has chains for {has}, and --copies asks for {options.copies}")
        embeddings = embeddings[: options.copies]
    copies = [embed_model(job, device, options, embedding, seed, monitor) for embedding in embeddings]
    qubits = np.concatenate([copy.labels for copy in copies])
    if len(np.unique(qubits)) < len(qubits):
        raise Sat2IsingError(f"{source}: two of its copies share the qubit {np.bincount(qubits).argmax()}")
    if not all(_are_alike(job, copy, copies[0]) for copy in copies):
        raise Sat2IsingError(f"{source}: its copies are not of one model: their spins or their whole terms differ")
    return side_by_side(copies)


def _are_alike(job: EmbeddingJob, copy: Placed, first: Placed) -> bool:
    """Return True if two copies have the same spins and, if their terms are integers, the same scale.

    All copies are brought to one scale, and rescaling would not leave integer terms as integers.
    """
    return copy.embedding.keys() == first.embedding.keys() and (
        copy.scale == first.scale or not job.model.options.integer
    )


def _placer(
    job: EmbeddingJob, first: Placed, options: EmbedOptions, seed: int, monitor: Monitor
) -> Callable[[Device, int], Placed | None]:
    """Return a function that embeds the model on a part of the chip, with the embedder of the `first` copy.

    The function takes the part and the attempt's number. It returns None if it finds no matching copy there.
    """
    options = replace(options, embedder=first.embedder or options.embedder)

    def place(window: Device, attempt: int) -> Placed | None:
        with suppress(Sat2IsingError):
            copy = embed_model(job, window, options, None, derived_seed(seed, 6, attempt), monitor)
            if _are_alike(job, copy, first):
                return replace(copy, seed=seed)
        return None

    return place


def _routed(
    place: Callable[[Device, int], Placed | None], floor: Floor, count: int, monitor: Monitor
) -> Iterator[Placed]:
    """Cut the chip into `count` tiles, and yield a copy for each tile in which one can be routed in two tries."""
    device = floor.device
    assert device.positions is not None
    tiles = _tiles(device.positions, count)
    for tile in range(count):
        own = device.positions[tiles == tile]
        low, high = own.min(axis=0), own.max(axis=0)
        outside = (np.maximum(low - device.positions, device.positions - high) / (high - low + 1e-9)).max(axis=1)
        near = (tiles == tile) | ((tiles < tile) & (outside < _BACK))
        for attempt, allowed in enumerate((near, near | (outside < _AHEAD))):
            if monitor.expired():
                return
            with monitor.aiming_at(1 / (count - tile)):
                copy = place(device.only(allowed & floor.is_free[device.qubits]), 2 * tile + attempt)
            if copy:
                floor.take(copy)
                yield copy
                break


def _tiles(positions: Array, count: int) -> Array:
    """Return the tile of each qubit. The tiles lie in bands, and have equally many qubits."""
    bands = round(math.sqrt(count))
    tiles = np.zeros(len(positions), np.int64)
    upwards = np.argsort(positions[:, 1], kind="stable")
    for band in range(bands):
        first, end = count * band // bands, count * (band + 1) // bands
        members = upwards[len(positions) * first // count : len(positions) * end // count]
        members = members[np.argsort(positions[members, 0], kind="stable")]
        tiles[members] = first + np.arange(len(members)) * (end - first) // len(members)
    return tiles
