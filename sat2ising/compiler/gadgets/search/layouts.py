"""The couplers that a searched gadget may use, and the symmetries that spare the search most of its cases.

In this module, a cell is a chip's unit cell of eight qubits, not the gadget of a relation.
"""

import os
import re
from dataclasses import dataclass
from itertools import combinations, combinations_with_replacement, permutations, product

import numpy as np

from sat2ising.support.errors import OptionError, Sat2IsingError, excerpt
from sat2ising.support.files import display_name, read_text

# Pairs of a satisfying assignment and its auxiliaries' values, both as bit masks.
Witnesses = tuple[tuple[int, int], ...]

_BIPARTITE = set(product(range(4), range(4, 8)))
_PAIRED = _BIPARTITE | {(0, 1), (2, 3), (4, 5), (6, 7)}
CELLS = {"chimera": _BIPARTITE, "pegasus": _PAIRED, "zephyr": _PAIRED}


@dataclass(frozen=True)
class GadgetGraph:
    """A layout: the couplers that a gadget may use."""

    edges: frozenset[tuple[int, int]]  # pairs of the gadget's variables, the lower first
    qubits: tuple[int, ...] | None = None  # where each variable sits in the cell, if the layout comes from one


def parse_layouts(graph: str, k: int, aux: int, classes: tuple[int, ...] | None = None) -> list[GadgetGraph]:
    """Return the layouts that `--graph` gives: by a chip's name, an edge list such as `1-4,2-4`, or a file of edges.

    Literals that have the same entry in `classes` are interchangeable. By default all are.
    """
    if graph.lower() in CELLS:
        return _placements(CELLS[graph.lower()], k, aux, classes or (0,) * k)
    is_file = os.path.exists(graph) or graph == "-"
    if not is_file and not re.fullmatch(r"[-0-9\s,;:()\[\]]+", graph):
        raise OptionError(
            f"--graph takes {', '.join(CELLS)}, edges such as 1-4,2-4,3-4, or a file; not {excerpt(graph)}"
        )
    error, place = (Sat2IsingError, display_name(graph)) if is_file else (OptionError, "--graph")
    ends: list[int] = []
    for number, line in enumerate(read_text(graph).decode(errors="replace").splitlines() if is_file else [graph], 1):
        for word in re.findall(r"[^-\s,;:()\[\]{}\x1a]+", line.partition("#")[0]):
            if not re.fullmatch("[0-9]{1,9}", word) or not 1 <= int(word) <= k + aux:
                line_place = f"{place}:{number}" if is_file else place
                raise error(f"{line_place}: {excerpt(word)} is not a variable from 1 to {k + aux}")
            ends.append(int(word))
    if not ends or len(ends) % 2 or any(u == v for u, v in zip(ends[::2], ends[1::2])):
        raise error(f"{place}: expected edges, each between two different variables")
    return [GadgetGraph(frozenset((min(edge), max(edge)) for edge in zip(ends[::2], ends[1::2])))]


def _placements(cell: set[tuple[int, int]], k: int, aux: int, classes: tuple[int, ...]) -> list[GadgetGraph]:
    """Return each way to put the literals and auxiliaries on a unit cell's eight qubits, up to its symmetries."""
    if k + aux > 8:
        raise OptionError(f"a cell has 8 qubits, too few for {k} literals and {aux} auxiliaries")
    adjacent = np.zeros((8, 8), bool)
    adjacent[tuple(zip(*cell))] = True
    adjacent |= adjacent.T
    orders = np.array(list(permutations(range(8))))
    symmetries = orders[(adjacent[orders[:, :, None], orders[:, None, :]] == adjacent).all(axis=(1, 2))]
    layouts: dict[int, GadgetGraph] = {}
    orders_by_class = {
        tuple(classes[literal] for literal in order): order for order in reversed(list(permutations(range(k))))
    }
    for chosen, order in product(combinations(range(8), k), sorted(orders_by_class.values())):
        literals = tuple(chosen[order.index(literal)] for literal in range(k))
        for auxiliaries in combinations([qubit for qubit in range(8) if qubit not in literals], aux):
            qubits = literals + auxiliaries
            roles = int((16 ** symmetries[:, qubits] @ np.append(np.add(classes, 2), [1] * aux)).min())
            edges = frozenset(
                (u + 1, v + 1) for u, v in combinations(range(k + aux), 2) if adjacent[qubits[u], qubits[v]]
            )
            layouts.setdefault(roles, GadgetGraph(edges, qubits))
    return list(layouts.values())


def first_witnesses(k: int, aux: int, layout: GadgetGraph) -> list[Witnesses]:
    """Return the sets of witnesses from which the search starts. Up to symmetry, they cover every gadget.

    Negating an auxiliary is always a symmetry, which fixes one witness. With every coupler allowed there are more.
    A clause says that its literals and the constant false are not all equal, so these k + 1 leaves can be
    permuted, and with them the k + 1 assignments in which one leaf differs from the rest. Their witnesses are then
    a multiset of corners of the auxiliaries' cube, up to that cube's own symmetries.
    """
    if k < 2 or len(layout.edges) < (k + aux) * (k + aux - 1) // 2:
        return [((1, 0),)]
    corners = np.arange(2**aux)
    bits = corners[:, None] >> np.arange(aux) & 1
    rotations = np.array([bits @ 2 ** np.array(order, int) for order in permutations(range(aux))])
    symmetries = (rotations[:, None, :] ^ corners[:, None]).reshape(-1, 2**aux)
    places = (2**aux) ** np.arange(k + 1, dtype=np.int64)
    seen: set[int] = set()
    cases: list[Witnesses] = []
    for rest in combinations_with_replacement(range(2**aux), k):
        if int(places[1:] @ rest) not in seen:
            images = np.sort(symmetries[:, (0, *rest)])
            seen.update((images[images[:, 0] == 0] @ places).tolist())
            # Where the constant is the leaf that differs, all literals are true, and every spin is seen negated.
            cases.append(((2**k - 1, 2**aux - 1), *((1 << leaf, corner) for leaf, corner in enumerate(rest))))
    return cases
