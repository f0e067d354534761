"""Chains for a dense graph, cut from Ocean's layout of a clique. Its straight chains beat any search on such graphs."""

from collections import Counter

import networkx
import numpy as np
from minorminer import busclique

from sat2ising.core.max2xor import Max2Xor
from sat2ising.embedding.chains import Chains, smallest
from sat2ising.embedding.miner import graph_of, mine
from sat2ising.machines.device import Device
from sat2ising.machines.topology import library_graph
from sat2ising.support.monitor import Monitor

_SMALL = 32  # spins; on so small a bipartite graph, minorminer is quick, and often saves a few qubits


def dense_chains(terms: Max2Xor, device: Device, seed: int, monitor: Monitor) -> Chains | None:
    """Return chains for these terms on a D-Wave chip, or None if it has no clique of their size."""
    assert device.family and device.positions is not None
    edges = list(zip(device.qubits[device.head].tolist(), device.qubits[device.tail].tolist()))
    chip = library_graph(device.family, device.shape, node_list=device.qubits.tolist(), edge_list=edges, data=False)
    source = graph_of(terms)
    clique = list(busclique.find_clique_embedding(len(source), chip, seed=0, use_cache=False).values())
    if len(clique) != len(source):
        return None
    # The chains are L-shaped, with their corners along a diagonal. If each side of a bipartite graph gets one end of
    # it, then each chain needs only one of its arms.
    centres = np.array([device.positions[np.searchsorted(device.qubits, chain)].mean(axis=0) for chain in clique])
    along = np.linalg.svd(centres - centres.mean(axis=0), full_matrices=False)[0][:, 0]
    sides = networkx.bipartite.color(source) if networkx.is_bipartite(source) else dict.fromkeys(source, 0)
    owners = {
        qubit: spin
        for spin, at in zip(sorted(source, key=sides.__getitem__), np.argsort(along))
        for qubit in clique[at]
    }
    chains: Chains = [[] for _ in source]
    for qubit, spin in _pruned(owners, source, chip).items():
        chains[spin].append(int(np.searchsorted(device.qubits, qubit)))
    if any(sides.values()) and len(source) <= _SMALL:
        return smallest(chains, mine(terms, device, seed, monitor.remaining(), monitor))
    return chains


def _pruned(owners: dict[int, int], source: networkx.Graph, chip: networkx.Graph) -> dict[int, int]:
    """Cut off the ends of the chains wherever no coupler needs them, and return the spin of each qubit that is left."""

    def touched_by(qubit: int) -> Counter[int]:
        return Counter(owners[other] for other in chip[qubit] if other in owners)

    contacts = Counter(
        (spin, owners[other]) for qubit, spin in owners.items() for other in chip[qubit] if other in owners
    )
    size = len(owners) + 1
    while len(owners) < size:
        size = len(owners)
        for qubit, spin in list(owners.items()):
            touched = touched_by(qubit)
            if touched[spin] == 1 and all(contacts[spin, one] > touched[one] for one in touched if one in source[spin]):
                del owners[qubit]
                contacts.subtract({pair: touched[one] for one in touched for pair in ((spin, one), (one, spin))})
    return owners
