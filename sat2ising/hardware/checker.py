"""The one check that every embedding passes before it is used. Shares no code with the embedders."""

from collections.abc import Iterable

import networkx

from sat2ising.hardware.device import Device
from sat2ising.model import Embedding


def _working_graph(device: Device, qubits: set[int]) -> networkx.Graph:
    """The chip, as far as it concerns these qubits."""
    graph = networkx.empty_graph(qubits.intersection(device.qubits.tolist()))
    couplers = zip(device.qubits[device.head].tolist(), device.qubits[device.tail].tolist())
    graph.add_edges_from((u, v) for u, v in couplers if u in qubits and v in qubits)
    return graph


def fault(
    embedding: Embedding, spins: Iterable[int], couplers: Iterable[tuple[int, int]], device: Device
) -> str | None:
    """What keeps `embedding` from being a minor embedding of the graph of `spins` and `couplers`, or None."""
    chip, spins = (
        _working_graph(device, {qubit for chain in embedding.values() for qubit in chain}),
        set(spins),
    )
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
        if not networkx.is_connected(chip.subgraph(embedding[spin])):
            return f"the chain of spin {spin} is not connected"
    for u, v in couplers:
        if not any(owners.get(other) == v for qubit in embedding[u] for other in chip[qubit]):
            return f"no coupler joins the chains of spins {u} and {v}"
    return None
