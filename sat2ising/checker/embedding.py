"""The one check that every embedding passes before it is used. It shares no code with the embedders."""

from collections.abc import Iterable

import numpy as np

from sat2ising.core.ising import Embedding
from sat2ising.machines.device import Device


def _working_graph(device: Device, qubits: list[int]) -> dict[int, set[int]]:
    """Return the subgraph of the chip on these qubits, as sets of neighbours. Qubits that it lacks are left out."""
    wanted = np.isin(device.qubits, qubits)
    graph: dict[int, set[int]] = {qubit: set() for qubit in device.qubits[wanted].tolist()}
    inside = wanted[device.head] & wanted[device.tail]
    for u, v in zip(device.qubits[device.head[inside]].tolist(), device.qubits[device.tail[inside]].tolist()):
        graph[u].add(v)
        graph[v].add(u)
    return graph


def _is_connected(chain: list[int], chip: dict[int, set[int]]) -> bool:
    unreached = set(chain[1:])
    frontier = [chain[0]]
    while frontier:
        beside = chip[frontier.pop()] & unreached
        unreached -= beside
        frontier += beside
    return not unreached


def fault(
    embedding: Embedding, spins: Iterable[int], couplers: Iterable[tuple[int, int]], device: Device
) -> str | None:
    """Return why `embedding` is not a minor embedding of the graph of `spins` and `couplers`, or None if it is one."""
    chip = _working_graph(device, [qubit for chain in embedding.values() for qubit in chain])
    spins = set(spins)
    if strangers := embedding.keys() - spins:
        return f"it has a chain for {min(strangers)}, which is no spin of the model"
    owners: dict[int, int] = {}
    for spin in sorted(spins):
        if not embedding.get(spin):
            return f"spin {spin} has no chain"
        for qubit in embedding[spin]:
            if qubit not in chip:
                return f"the chain of spin {spin} uses qubit {qubit}, which the chip lacks"
            if qubit in owners:
                return f"qubit {qubit} is used twice, by spins {owners[qubit]} and {spin}"
            owners[qubit] = spin
        if not _is_connected(embedding[spin], chip):
            return f"the chain of spin {spin} is not connected"
    for u, v in couplers:
        if not any(owners.get(other) == v for qubit in embedding[u] for other in chip[qubit]):
            return f"no coupler joins the chains of spins {u} and {v}"
    return None
