"""Array idioms that several stages share."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]

_SAFE = 2**62


def largest(values: Array) -> int:
    """Return the largest magnitude in an array of integers, or 0 if the array is empty."""
    return max(int(values.max()), -int(values.min())) if values.size else 0


def exact(values: Array, growth: int = 1) -> Array:
    """Return the integers in a type that cannot overflow when they are multiplied by `growth`.

    That is int64 if it is wide enough, and otherwise Python's own integers, in an object array.
    """
    return values.astype(np.int64 if max(largest(values), 1) * growth < _SAFE else object, copy=False)


def total(values: Array) -> int:
    """Return the sum of an array of integers, without overflow."""
    return int(exact(values, len(values)).sum())


def sum_by(index: Array, values: Array, size: int) -> Array:
    """Return the sum of the `values` at each `index` below `size`.

    Unlike `bincount`, keep integers and fractions exact.
    """
    if values.dtype.kind == "i":
        values = exact(values, len(values))
    sums = np.zeros(size, values.dtype)
    np.add.at(sums, index, values)
    return sums


def offsets_of(sizes: Array) -> Array:
    """Return where each of several consecutive runs of these sizes starts, followed by where the last one ends."""
    offsets = np.zeros(len(sizes) + 1, np.int64)
    np.cumsum(sizes, out=offsets[1:])
    return offsets


def ranks_within(sizes: Array) -> Array:
    """Return 0, 1, ..., size - 1 for each size in turn, as one array."""
    return ranges_from(np.zeros(len(sizes), np.int64), sizes)


def ranges_from(starts: Array, sizes: Array) -> Array:
    """Return start, start + 1, ..., start + size - 1 for each start and size in turn."""
    offsets = offsets_of(sizes)
    ranges: Array = np.arange(offsets[-1]) + np.repeat(starts - offsets[:-1], sizes)
    return ranges


def run_starts(values: Array) -> Array:
    """Return a mask that is True for the first value, and for each value that differs from the one before it."""
    starts = np.ones(len(values), bool)
    starts[1:] = values[1:] != values[:-1]
    return starts


def sort_with_order(keys: Array) -> tuple[Array, Array]:
    """Sort non-negative integer keys, and return them with the stable order that sorts them.

    numpy's `sort` is several times faster than its `argsort`, so each key is sorted with its position packed into its
    low bits.
    """
    bits = max(len(keys) - 1, 0).bit_length()
    excess = largest(keys).bit_length() + bits - 64
    if excess > 0:  # key and position do not fit in 64 bits, so sort in two passes, the low bits first
        first = sort_with_order(keys & (2**excess - 1))[1]
        keys = keys[first]
        second = sort_with_order(keys >> excess)[1]
        return keys[second], first[second]
    packed = keys.astype(np.uint64)
    packed <<= np.uint64(bits)
    packed |= np.arange(len(keys), dtype=np.uint64)
    packed.sort()
    order = (packed & np.uint64(2**bits - 1)).view(np.int64)
    packed >>= np.uint64(bits)
    return packed.view(np.int64), order


def number_keys(keys: Array) -> tuple[Array, Array]:
    """Return the distinct values of the non-negative `keys`, sorted, and each key's position among them."""
    ordered, order = sort_with_order(keys)
    starts = run_starts(ordered)
    positions = np.empty(len(keys), np.int32 if len(keys) < 2**31 else np.int64)
    positions[order] = np.cumsum(starts, dtype=positions.dtype) - 1
    return ordered[starts], positions


def mapped(function: Callable[[Any], object], values: Array) -> Array:
    """Return an object array with the function of each value. It is called once for each distinct one."""
    distinct, positions = np.unique(values, return_inverse=True)
    results: Array = np.array(list(map(function, distinct.tolist())), object)[positions]
    return results


def lexical_order(symbols: Array, sizes: Array) -> Array:
    """Return the stable order that sorts rows of positive integers as Python sorts lists.

    The rows lie end to end in `symbols`, and `sizes` gives their lengths. Each pass replaces two neighbouring symbols
    by the rank of that pair, which halves every row and keeps the rows' order.
    """
    while largest(sizes) > 1:
        symbols = np.insert(symbols.astype(np.int64), offsets_of(sizes)[1:][sizes % 2 == 1], 0)
        if largest(symbols) >= 2**31:
            symbols = number_keys(symbols)[1].astype(np.int64)
        symbols = 1 + number_keys(symbols[0::2] * (largest(symbols) + 1) + symbols[1::2])[1]
        sizes = (sizes + 1) // 2
    keys = np.zeros(len(sizes), np.int64)
    keys[sizes > 0] = symbols
    return sort_with_order(keys)[1]


def pair_keys(u: Array, v: Array, size: int) -> Array:
    """Return one integer for each unordered pair of numbers below `size`. `divmod(key, size)` gives (lower, higher)."""
    keys: Array = np.minimum(u, v).astype(np.int64)
    keys *= size
    keys += np.maximum(u, v)
    return keys


def find(ordered: Array, wanted: Array) -> tuple[Array, Array]:
    """Return the positions of `wanted` in a sorted array, and a mask of those that are really there."""
    if not len(ordered):
        return np.zeros(wanted.shape, np.int64), np.zeros(wanted.shape, bool)
    positions = np.minimum(np.searchsorted(ordered, wanted), len(ordered) - 1)
    return positions, ordered[positions] == wanted


def adjacency(size: int, u: Array, v: Array) -> tuple[Array, Array, Array]:
    """Return the undirected graph with the edges (u, v) in sparse rows, as (offsets, neighbours, edge numbers).

    Node i's neighbours, and the numbers of the edges that lead to them, are at offsets[i]:offsets[i + 1].
    """
    ends = np.concatenate([u, v])
    order = sort_with_order(ends)[1]
    return (
        offsets_of(np.bincount(ends, minlength=size)),
        np.concatenate([v, u])[order],
        order % max(len(u), 1),
    )


def derived_seed(seed: int, *path: int) -> int:
    """Derive a seed from a seed of any size. Different `path`s give independent seeds.

    The result is below 2**31, so every library accepts it.
    """
    return int(np.random.SeedSequence(seed, spawn_key=path).generate_state(1)[0]) >> 1
