"""Turn the value of `--target` into a machine: an ideal chip, a complete graph, or a file of properties or edges.

An *ideal* chip is one on which every qubit and every coupler of its topology works.
"""

import os
import re
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from sat2ising.core.model import Model
from sat2ising.core.options import UNIT_RANGE, Chip, Range
from sat2ising.machines import topology
from sat2ising.machines.device import Complete, Device
from sat2ising.machines.edge_list import read_edges
from sat2ising.support.arrays import Array, find, largest, pair_keys
from sat2ising.support.errors import OptionError, Sat2IsingError, cause, excerpt
from sat2ising.support.files import parse_json, read_text

_MOST_QUBITS = 500_000

_D_WAVE: dict[str, Range] = {"j_range": UNIT_RANGE, "extended_j_range": (-2, 1)}
PLAIN_RANGES: dict[str, Range] = {"h_range": UNIT_RANGE, "j_range": UNIT_RANGE}
# family: (the size that a bare name means, qubits per unit of area, the ranges of the machines built on it)
_FAMILIES: dict[str, tuple[int, int, dict[str, Range]]] = {
    "chimera": (16, 8, _D_WAVE | {"h_range": (-2, 2)}),
    "pegasus": (16, 24, _D_WAVE | {"h_range": (-4, 4), "per_qubit_coupling_range": (-18, 15)}),
    "zephyr": (12, 32, _D_WAVE | {"h_range": (-6, 6), "per_group_coupling_range": (-13, 10)}),
    "king": (384, 1, PLAIN_RANGES),
}


def load_device(target: str | Chip) -> Device | Complete:
    if not isinstance(target, str):
        assert isinstance(target, Device)
        return target
    family, colon, size = target.lower().partition(":")
    if family in _FAMILIES:
        return ideal_device(family, [_size(family, size if colon else None)])
    if family == "complete" and (colon or not os.path.exists(target)):
        if not re.fullmatch("0*[1-9][0-9]{0,9}", size):
            raise OptionError(f"a complete target needs its number of spins, as in complete:45, not {excerpt(target)}")
        return Complete(int(size))
    if not os.path.exists(target) and not re.search(r"\.\w+$|/", target):
        raise OptionError(
            f"unknown target {excerpt(target)}: give chimera:M, pegasus:M, zephyr:M, king:N, complete:N, "
            "or a file of solver properties or of edges"
        )
    text = read_text(target)
    if not text.lstrip().startswith((b"{", b"[")):
        edges = read_edges(text, target)
        return device_from_properties({"qubits": edges.ravel(), "couplers": edges} | PLAIN_RANGES, target)
    document = parse_json(text, target)
    return device_from_properties(document.get("properties", document) if isinstance(document, dict) else {}, target)


def _size(family: str, size_text: str | None) -> int:
    size, density, _ = _FAMILIES[family]
    least, most = 2 if family in ("pegasus", "king") else 1, int((_MOST_QUBITS / density) ** 0.5)
    if size_text is not None:
        size = int(size_text) if re.fullmatch("[0-9]{1,9}", size_text) else 0
    if not least <= size <= most:
        raise OptionError(
            f"the size of a {family} target must be from {least} to {most}, not {excerpt(str(size_text))}"
        )
    return size


def ranges_of_family(family: str) -> dict[str, Range]:
    return _FAMILIES[family][2]


def ideal_device(family: str, shape: Sequence[int], solver: Mapping[str, Any] | None = None) -> Device:
    """Return a chip without defects. It has the ranges of its family, unless a `solver`'s properties give others."""
    qubits, couplers = topology.ideal_graph(family, shape)
    properties = {"qubits": qubits, "couplers": couplers, "topology": {"type": family, "shape": shape}}
    return device_from_properties({**ranges_of_family(family), **(solver or {}), **properties}, f"{family}:{shape[0]}")


def device_of(model: Model) -> Device:
    """Return the ideal chip that an embedded model lies on. Raise ValueError if the model has no known topology."""
    if not model.placed or model.placed.family not in _FAMILIES:
        raise ValueError("it is of no known family")
    return ideal_device(model.placed.family, model.placed.shape, model.placed.properties)


def device_from_properties(properties: Mapping[str, Any], source: str) -> Device:
    """Return the chip that a solver's `properties` describe, as Ocean reports them.

    `source` names them in error messages, and names the chip if they have no `chip_id`.
    """
    try:
        qubits = np.unique(_indices(properties["qubits"]))
        couplers = _indices(properties["couplers"]).reshape(-1, 2)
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
        name = str(properties.get("chip_id", source))
        sum_range = _range(properties, sums) if sums else None
        others = {key: value for key, value in properties.items() if key not in ("qubits", "couplers")}
        return Device(
            name,
            family,
            shape,
            qubits,
            head,
            tail,
            ranges[0],
            ranges[1],
            ranges[2],
            sum_range,
            two_groups,
            None,
            others,
        )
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
