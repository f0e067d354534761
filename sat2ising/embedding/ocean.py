"""Our router behind minorminer's signature, so that any Ocean program can use it."""

from collections.abc import Hashable
from numbers import Integral, Real
from typing import Any

import numpy as np

from sat2ising.core.max2xor import Max2Xor
from sat2ising.embedding.minor import find_chains
from sat2ising.embedding.route.shapes import Shapes
from sat2ising.machines.device import Device
from sat2ising.machines.targets import PLAIN_RANGES, device_from_properties
from sat2ising.machines.topology import recognised
from sat2ising.support.arrays import Array
from sat2ising.support.errors import NoRoom, OptionError, brief
from sat2ising.support.monitor import Monitor


def find_embedding(source: Any, target: Any, **parameters: Any) -> dict[Hashable, list[Hashable]]:
    """Find a minor embedding of one graph in another, as `minorminer.find_embedding` does, but in fewer qubits.

    Give it to Ocean as `EmbeddingComposite(sampler, find_embedding=sat2ising.find_embedding)`.

    Args:
        source, target: Each is a networkx graph or a list of edges, with labels of any kind. An edge from a node to
            itself only names that node.
        **parameters: `random_seed`, which is 0 by default, and `timeout` in seconds. Any other is an error.

    Returns:
        A dict from each node of `source` to its chain of nodes of `target`. It is empty if no embedding was found.

    Example:
        >>> import sat2ising
        >>> chains = sat2ising.find_embedding([("a", "b"), ("b", "c"), ("a", "c")], [(0, 1), (1, 2), (2, 3), (3, 0)])
        >>> sorted(map(len, chains.values()))
        [1, 1, 2]
    """
    seed, timeout = parameters.pop("random_seed", None) or 0, parameters.pop("timeout", None)
    for name in parameters:
        raise OptionError(f"find_embedding cannot honour {brief(name)}: it takes only random_seed and timeout")
    if not isinstance(seed, Integral) or int(seed) < 0:
        raise OptionError(f"random_seed must be a whole number from 0 up, not {brief(seed)}")
    if timeout is not None and not (isinstance(timeout, Real) and float(timeout) > 0):
        raise OptionError(f"timeout must be a number above 0, not {brief(timeout)}")
    (spins, couplers), (qubits, edges) = _numbered(source, "source"), _numbered(target, "target")
    if not spins or not qubits:
        return {}
    device, names = _device(qubits, edges)
    head, tail = couplers.T + 1
    terms = Max2Xor(len(spins) + 1, head, tail, np.ones(len(head), np.int64)).merged()
    monitor = Monitor(None if timeout is None else float(timeout))
    try:
        chains = find_chains(Shapes.of(terms, terms.nodes), device, "route", int(seed) % 2**31, monitor, "")
    except NoRoom:
        return {}
    return {spin: [names[position] for position in chain] for spin, chain in zip(spins, chains)}


def _numbered(graph: Any, role: str) -> tuple[list[Hashable], Array]:
    """Return a graph's nodes, and its edges between different nodes as an (edges, 2) matrix of their positions."""
    try:
        edges = [(u, v) for u, v in (graph.edges() if hasattr(graph, "nodes") else graph)]
        nodes = list(dict.fromkeys([*getattr(graph, "nodes", ()), *(end for edge in edges for end in edge)]))
    except (TypeError, ValueError):
        raise OptionError(f"the {role} must be a networkx graph or a list of edges, not {brief(graph)}") from None
    positions = {node: position for position, node in enumerate(nodes)}
    return nodes, np.array([(positions[u], positions[v]) for u, v in edges if u != v], np.int64).reshape(-1, 2)


def _device(qubits: list[Any], edges: Array) -> tuple[Device, list[Hashable]]:
    """Return the chip, and the label of each of its qubits. A D-Wave's chip gets its own layout."""
    are_indices = all(isinstance(qubit, Integral) and 0 <= int(qubit) < 2**31 for qubit in qubits)
    indices = np.array(qubits, np.int64) if are_indices else np.arange(len(qubits))
    graph = {"qubits": indices, "couplers": indices[edges], "topology": recognised(indices, indices[edges])}
    return device_from_properties(PLAIN_RANGES | graph, "the target"), [qubits[at] for at in np.argsort(indices)]
