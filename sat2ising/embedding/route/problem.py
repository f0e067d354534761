"""The model as the router's moves see it. Spin s has chain s, and each edge that is needed has one contact.

A contact is the coupler of the chip that joins an edge's two chains. `shapes.py` explains a gadget's shapes.
"""

from typing import NamedTuple

import numpy as np

from sat2ising.embedding.route.shapes import Shapes
from sat2ising.embedding.router.board import LAYERS, NONE
from sat2ising.embedding.router.journal import new_table, rows_of
from sat2ising.support.arrays import Array, adjacency, largest

_EDGE = {
    "weight": np.int64,  # its weight under the present shapes; if it is 0, the edge needs no contact
    "head": np.int32,
    "tail": np.int32,
    "head_piece": np.int32,  # this and `tail_piece` are its contact: pinned pieces on coupled qubits, or both NONE
    "tail_piece": np.int32,
}
_SPIN = {"chosen": np.int32}  # the shape of an auxiliary's gadget, from 0 to 3


class RouteProblem(NamedTuple):
    """The model's graph, and the state of its contacts and shapes.

    Spin s has the adjacency entries `starts[s]:starts[s + 1]`. `edges` and `spins` are journalled tables.
    """

    starts: Array
    neighbour_at: Array  # by entry
    edge_at: Array
    edges: Array
    spins: Array
    shape_edges: Array  # (spins, 3): the edges between an auxiliary's variables; NONE if its shape is fixed
    shape_changes: Array  # (spins, 4, 3): what each shape adds to their weights
    heaviest: int  # no weight may grow beyond this
    # Scratch for a move.
    flooded: Array  # by layer: the spin whose chain the layer's distances are measured from
    ripped: Array  # spins to place again
    apart: Array  # by shape edge: the distance between its chains


def problem_of(shapes: Shapes) -> RouteProblem:
    keys, weights, own = shapes.graph()
    spins = shapes.terms.nodes - 1
    heads = keys // (spins + 1) - 1
    tails = keys % (spins + 1) - 1
    edges = new_table(_EDGE, len(keys))
    for name, values in (
        ("weight", weights),
        ("head", heads),
        ("tail", tails),
        ("head_piece", NONE),
        ("tail_piece", NONE),
    ):
        rows_of(edges)[name] = values
    shape_edges = np.full((spins, 3), NONE)
    shape_edges[shapes.aux - 1] = own
    shape_changes = np.zeros((spins, 4, 3), np.int64)
    shape_changes[shapes.aux - 1] = shapes.changes()[:, :, 3:]
    starts, neighbour_at, edge_at = adjacency(spins, heads, tails)
    return RouteProblem(
        starts=starts,
        neighbour_at=neighbour_at,
        edge_at=edge_at,
        edges=edges,
        spins=new_table(_SPIN, spins),
        shape_edges=shape_edges,
        shape_changes=shape_changes,
        heaviest=largest(weights),
        flooded=np.zeros(LAYERS, np.int64),
        ripped=np.zeros(spins, np.int64),
        apart=np.zeros(3, np.float32),
    )
