"""Between the router's arrays and the rest of the program."""

import numpy as np

from sat2ising.arrays import Array, adjacency, largest
from sat2ising.hardware.chains import Chains
from sat2ising.hardware.device import Device
from sat2ising.hardware.router import state as s
from sat2ising.hardware.router.search import BUCKETS, LAYERS, SMALL_DEGREE
from sat2ising.hardware.shapes import Shapes


def chains_in(cells: Array, spins: int) -> Chains:
    following, qubits = cells[s.NEXT].tolist(), cells[s.QUBIT].tolist()
    chains: Chains = [[] for _ in range(spins)]
    for chain, piece in zip(chains, cells[s.FIRST].tolist()):
        while piece >= 0:
            chain.append(qubits[piece])
            piece = following[piece]
    return chains


def graphs_of(shapes: Shapes, device: Device) -> s.Graphs:
    keys, weights, own = shapes.graph()
    spins = shapes.terms.nodes - 1
    heads, tails = keys // (spins + 1) - 1, keys % (spins + 1) - 1
    edges, changes = np.full((spins, 3), -1), np.zeros((spins, 4, 3), np.int64)
    edges[shapes.aux - 1], changes[shapes.aux - 1] = own, shapes.changes()[:, :, 3:]
    starts, neighbours, _ = adjacency(len(device.qubits), device.head, device.tail)
    chip = starts.astype(np.uint32), neighbours.astype(np.uint32)
    return s.Graphs(*chip, *adjacency(spins, heads, tails), heads, tails, edges, changes, largest(weights))


def empty_state(graphs: s.Graphs, weights: Array, seed: int) -> s.State:
    qubits, edges = len(graphs.qubit_starts) - 1, len(weights)
    pieces = 4 * qubits
    cells = np.zeros((s.ROWS, max(pieces, edges)), np.int64)
    cells[[s.FIRST, s.HEAD_PIECE, s.TAIL_PIECE]] = -1
    cells[s.NEXT, :pieces], cells[s.WEIGHT, :edges] = np.append(np.arange(1, pieces), -1), weights
    return s.State(
        cells,
        np.empty((48 * (pieces + edges), 3), np.int64),  # a move removes and adds each piece and contact at most once
        np.array([0, 0, seed]),
        np.zeros(4),
        np.ones(qubits),
        np.zeros((LAYERS, qubits), np.int32),
        np.zeros((LAYERS, qubits), np.float32),
        np.zeros(qubits, np.int64),
        np.zeros(qubits, np.int64),
        np.full(BUCKETS, -1, np.int32),
        np.zeros(qubits, np.int32),
        np.zeros(qubits + 3, np.float32),
        np.zeros(len(graphs.shape_edges) + SMALL_DEGREE, np.int64),
    )
