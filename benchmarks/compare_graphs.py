"""`find_embedding` beside minorminer and Ocean's clique embedder, on plain graphs."""

import math
import time
from statistics import geometric_mean

import minorminer
import networkx
from dwave.embedding import is_valid_embedding
from minorminer import busclique
from support import QUICK, header, number, row

import sat2ising
from sat2ising.machines.topology import library_graph

SECONDS = 10  # that each embedder may take
CHIPS = {"pegasus": 3} if QUICK else {"pegasus": 16, "zephyr": 12, "chimera": 16}


def graphs(size):
    """Return each kind of graph twice. `size` is about the most spins of a complete graph that fits the chip."""
    small, large = size // 6, size * 2 // 3
    for nodes in (size, 4 * size):
        yield f"3-regular, {nodes}", networkx.random_regular_graph(3, nodes, seed=1)
    for nodes, density in ((large // 2, 0.3), (large, 0.1)):
        yield f"random, {nodes} at {density}", networkx.gnp_random_graph(nodes, density, seed=1)
    for side in (math.isqrt(size), math.isqrt(7 * size)):
        yield f"grid, {side} × {side}", networkx.grid_2d_graph(side, side)
    for nodes in (small, large):
        yield f"bipartite, {nodes // 2} + {nodes // 2}", networkx.complete_bipartite_graph(nodes // 2, nodes // 2)
    for nodes in (small, large):
        yield f"complete, {nodes}", networkx.complete_graph(nodes)


def measured(embed, graph, chip):
    start = time.perf_counter()
    chains = embed(graph, chip)
    seconds = time.perf_counter() - start
    if not chains or not is_valid_embedding(chains, graph, chip):
        return None, "fails"
    lengths = list(map(len, chains.values()))
    return sum(lengths), f"{sum(lengths)}, {max(lengths)}, {number(seconds)}"


EMBEDDERS = {
    "Ours": lambda graph, chip: sat2ising.find_embedding(graph, chip, timeout=SECONDS),
    "minorminer": lambda graph, chip: minorminer.find_embedding(graph, chip, random_seed=0, timeout=SECONDS),
    "Clique": lambda graph, chip: busclique.find_clique_embedding(list(graph), chip, use_cache=False),
}
sat2ising.find_embedding([(0, 1)], [(0, 1)])  # loads the kernels
header("Chip", "Graph", *EMBEDDERS)
for family, rows in CHIPS.items():
    chip, ratios = library_graph(family, [rows]), []
    for name, graph in graphs(12 if QUICK else 64 if family == "chimera" else 180):
        (ours, theirs, _), cells = zip(*(measured(embed, graph, chip) for embed in EMBEDDERS.values()))
        row(family.title(), name, *cells)
        ratios += [ours / theirs] if ours and theirs else []
    row(family.title(), "Our qubits over minorminer's", f"{geometric_mean(ratios):.2f}", "", "")
