"""A target chip: its working graph, and the ranges that it accepts."""

import os
import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from sat2ising.arrays import Array, find, largest, pair_keys
from sat2ising.errors import OptionError, Sat2IsingError, cause, excerpt
from sat2ising.files import read_json
from sat2ising.hardware import topology
from sat2ising.options import Range

_MOST_QUBITS = 500_000

# family: (the size that a bare name means, qubits per unit of area, the ranges of the machines built on it)
_FAMILIES: dict[str, tuple[int, int, dict[str, Range]]] = {
    "chimera": (16, 8, {"h_range": (-2, 2)}),
    "pegasus": (16, 24, {"h_range": (-4, 4), "per_qubit_coupling_range": (-18, 15)}),
    "zephyr": (12, 32, {"h_range": (-6, 6), "per_group_coupling_range": (-13, 10)}),
}


@dataclass(frozen=True, eq=False)
class Device:
    """`qubits` holds sorted linear indices. Coupler c joins the qubits at positions `head[c] < tail[c]`."""

    name: str
    family: str | None
    shape: tuple[int, ...]
    qubits: Array
    head: Array
    tail: Array
    h_range: Range
    j_range: Range
    extended_j_range: Range
    sum_range: Range | None  # for the signed sum of J in each coupling group
    two_groups: bool  # whether a qubit's couplers form two groups, as on Zephyr, or one

    def __str__(self) -> str:
        return f"{self.name} ({len(self.qubits)} qubits, {len(self.head)} couplers)"

    @cached_property
    def positions(self) -> Array | None:
        return topology.positions(self.family, self.shape, self.qubits) if self.family else None

    def coupling_sums(self, head: Array, tail: Array, couplers: Array) -> Array:
        """The signed sum of J in each group, for couplers between qubits given by linear index."""
        own, other = np.append(head, tail), np.append(tail, head)
        groups = 2 * own + topology.zephyr_sides(self.shape, own, other) if self.two_groups else own
        return np.bincount(np.unique(groups, return_inverse=True)[1], np.tile(couplers, 2))


def load_device(target: str) -> Device:
    """The meaning of `--target`."""
    match = re.fullmatch(r"(chimera|pegasus|zephyr)(?::(.*))?", target, re.I)
    if match:
        return ideal_device(match[1].lower(), [_size(match[1].lower(), match[2])])
    if not os.path.exists(target) and not re.search(r"\.(json|gz)$|/", target):
        raise OptionError(
            f"unknown target {excerpt(target)}: give chimera:M, pegasus:M, zephyr:M or a solver-properties file"
        )
    document = read_json(target)
    return device_from_properties(document.get("properties", document) if isinstance(document, dict) else {}, target)


def _size(family: str, size_text: str | None) -> int:
    size, density, _ = _FAMILIES[family]
    least, most = 2 if family == "pegasus" else 1, int((_MOST_QUBITS / density) ** 0.5)
    if size_text is not None:
        size = int(size_text) if re.fullmatch("[0-9]{1,9}", size_text) else 0
    if not least <= size <= most:
        raise OptionError(
            f"the size of a {family} target must be from {least} to {most}, not {excerpt(str(size_text))}"
        )
    return size


def ideal_device(family: str, shape: list[int]) -> Device:
    ranges, graph, name = _FAMILIES[family][2], topology.ideal_graph(family, shape), f"{family}:{shape[0]}"
    properties = {
        "qubits": list(graph),
        "couplers": list(graph.edges),
        "topology": {"type": family, "shape": shape},
    }
    return device_from_properties(properties | ranges | {"j_range": (-1, 1), "extended_j_range": (-2, 1)}, name)


def device_from_properties(properties: Mapping[str, Any], source: str) -> Device:
    """From a solver's `properties`, as Ocean reports them."""
    try:
        qubits, couplers = (
            np.unique(_indices(properties["qubits"])),
            _indices(properties["couplers"]).reshape(-1, 2),
        )
        ends, known = find(qubits, couplers)
        if not known.all() or (ends[:, 0] == ends[:, 1]).any():
            raise ValueError("a coupler does not join two of its qubits")
        head, tail = np.divmod(np.unique(pair_keys(ends[:, 0], ends[:, 1], len(qubits))), max(len(qubits), 1))
        described = properties.get("topology") or {}
        family = described.get("type") if described.get("type") in _FAMILIES else None
        shape = tuple(int(size) for size in described["shape"]) if family else ()
        if family and largest(qubits) >= topology.index_count(family, shape):
            raise ValueError(f"some qubits lie outside its topology, {family} {list(shape)}")
        sums = next(
            (key for key in ("per_group_coupling_range", "per_qubit_coupling_range") if properties.get(key)), None
        )
        extended = "extended_j_range" if properties.get("extended_j_range") else "j_range"
        ranges = [_range(properties, key) for key in ("h_range", "j_range", extended)]
        two_groups = family == "zephyr" and sums == "per_group_coupling_range"
        name, sum_range = str(properties.get("chip_id", source)), _range(properties, sums) if sums else None
        return Device(name, family, shape, qubits, head, tail, ranges[0], ranges[1], ranges[2], sum_range, two_groups)
    except KeyError as error:
        raise Sat2IsingError(f"{source}: not the properties of a solver: there is no {error}") from None
    except (ValueError, TypeError, AttributeError) as error:
        raise Sat2IsingError(f"{source}: not the properties of a solver: {cause(error)}") from None


def _indices(values: Any) -> Array:
    array = np.array(values)
    if array.size and (array.dtype.kind != "i" or array.min() < 0 or array.max() >= 2**31):
        raise ValueError("qubits must be given by linear index")
    return array.astype(np.int64)


def _range(properties: Mapping[str, Any], key: str) -> Range:
    low, high = map(float, properties[key])
    if not low < 0 < high:
        raise ValueError(f"{key} must run from below 0 to above 0")
    return low, high
