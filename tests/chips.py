"""Chips, and ways to judge an embedded model by Ocean's own tools."""

import gzip
import json
from pathlib import Path

import dimod
from dwave.embedding import verify_embedding

from sat2ising.machines import topology


def chip(target):
    family, size = target.split(":")
    return topology.library_graph(family, [int(size)])


def logical(model):
    """The model with each chain as one spin."""
    owner = {qubit: spin for spin, chain in model.embedding.items() for qubit in chain}
    bqm, result = model.to_bqm(), dimod.BQM("SPIN")
    result.add_linear_from((owner[qubit], bias) for qubit, bias in bqm.linear.items())
    result.add_quadratic_from(
        (owner[u], owner[v], bias) for (u, v), bias in bqm.quadratic.items() if owner[u] != owner[v]
    )
    return result + bqm.offset + sum(bias for (u, v), bias in bqm.quadratic.items() if owner[u] == owner[v])


def assert_valid(model, graph):
    assert all(graph.has_edge(u, v) for u, v in model.to_bqm().quadratic)
    assert verify_embedding(model.embedding, dimod.to_networkx_graph(logical(model)), graph)


def properties_file(family, size, **ranges):
    """A chip with every eleventh qubit and every seventeenth coupler missing."""
    graph = chip(f"{family}:{size}")
    graph.remove_nodes_from(list(graph)[::11])
    graph.remove_edges_from(list(graph.edges)[::17])
    properties = {"qubits": list(graph), "couplers": list(graph.edges), "topology": {"type": family, "shape": [size]}}
    properties |= {"h_range": [-0.5, 2], "j_range": [-1, 1], "extended_j_range": [-2, 1], **ranges}
    Path("chip.json.gz").write_bytes(gzip.compress(json.dumps({"properties": properties}).encode()))
    return graph
