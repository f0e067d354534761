"""Find a minor embedding with the minorminer library."""

import minorminer
import networkx

from sat2ising.core.max2xor import Max2Xor
from sat2ising.embedding.chains import Chains
from sat2ising.machines.device import Device
from sat2ising.support.monitor import Monitor

_LONGEST = 1e6  # seconds; a far longer timeout overflows minorminer's clock


def graph_of(terms: Max2Xor) -> networkx.Graph:
    """Return the graph of the spins, numbered from 0, with an edge for each coupler."""
    graph, couplers = networkx.empty_graph(terms.nodes - 1), terms.select(terms.u > 0)
    graph.add_edges_from(zip((couplers.u - 1).tolist(), (couplers.v - 1).tolist()))
    return graph


def mine(terms: Max2Xor, device: Device, seed: int, seconds: float, monitor: Monitor) -> Chains | None:
    """Return the chains that minorminer finds for these terms within `seconds`, or None if it finds none."""
    # Pass graphs rather than edge lists, from which minorminer would drop isolated spins.
    source, target = graph_of(terms), networkx.empty_graph(len(device.qubits))
    target.add_edges_from(zip(device.head.tolist(), device.tail.tolist()))
    monitor.show_progress(f"embed: minorminer, {terms.nodes - 1} spins")
    if not len(device.head):
        return [[spin] for spin in source]
    found = minorminer.find_embedding(
        source, target, random_seed=seed, timeout=min(seconds, _LONGEST), interactive=False
    )
    return [found[spin] for spin in source] if found else None  # it returns {} for failure
