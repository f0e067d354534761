"""`find_embedding` stands in for minorminer's. Ocean's own checker judges it."""

import dimod
import networkx
import pytest
from dwave.embedding import verify_embedding
from dwave.system import EmbeddingComposite
from dwave.system.testing import MockDWaveSampler
from minorminer import busclique

import sat2ising
from sat2ising.machines.topology import library_graph

SOURCE = networkx.relabel_nodes(networkx.petersen_graph(), {0: "a", 1: ("b", 2), 2: frozenset([3]), 3: 2.5})
SOURCE.add_node("alone")
TARGETS = {
    "pegasus": library_graph("pegasus", [3]),
    "zephyr": library_graph("zephyr", [2]),
    "coordinates": library_graph("chimera", [4], coordinates=True),
    "king": networkx.strong_product(networkx.path_graph(8), networkx.path_graph(8)),
}


@pytest.mark.parametrize("target", TARGETS)
def test_it_embeds_graphs_and_lists_of_edges(target):
    target = TARGETS[target]
    assert verify_embedding(sat2ising.find_embedding(SOURCE, target), SOURCE, target)
    edges = [*SOURCE.edges, ("alone", "alone")]
    found = sat2ising.find_embedding(edges, list(target.edges), random_seed=3, timeout=100)
    assert verify_embedding(found, SOURCE, target)


def test_oceans_composite_takes_it():
    bqm = dimod.generators.ran_r(1, SOURCE, seed=0)
    bqm.add_linear("alone", 1)
    mock = MockDWaveSampler(topology_type="pegasus", topology_shape=[3])
    samples = EmbeddingComposite(mock, find_embedding=sat2ising.find_embedding).sample(bqm, num_reads=100)
    assert samples.first.energy == dimod.ExactSolver().sample(bqm).first.energy


def test_no_room_gives_an_empty_dict():
    assert sat2ising.find_embedding(networkx.complete_graph(4), networkx.cycle_graph(9)) == {}
    assert sat2ising.find_embedding([], TARGETS["pegasus"]) == {}


@pytest.mark.parametrize("parameter", [{"fixed_chains": {"a": [30]}}, {"tries": 3}, {"timeout": -1}], ids=str)
def test_a_parameter_that_it_cannot_honour_is_an_error(parameter):
    with pytest.raises(ValueError, match=next(iter(parameter))):
        sat2ising.find_embedding(SOURCE, TARGETS["pegasus"], **parameter)


@pytest.mark.parametrize("graph", [networkx.complete_graph(56), networkx.complete_bipartite_graph(24, 24)], ids=str)
def test_a_dense_graph_takes_no_more_than_a_clique_on_a_chip_with_defects(graph):
    chip = library_graph("pegasus", [8])
    chip.remove_nodes_from(list(chip)[::200])
    found = sat2ising.find_embedding(graph, list(chip.edges))
    clique = busclique.find_clique_embedding(len(graph), chip, use_cache=False)
    assert verify_embedding(found, graph, chip)
    assert sum(map(len, found.values())) <= sum(map(len, clique.values()))
