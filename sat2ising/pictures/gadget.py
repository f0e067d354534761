"""Draw a gadget as the paper does: solid blue for xor = 1, dashed red for xor = 0, and a node for the constant 1."""

from fractions import Fraction
from typing import Any

import networkx
import numpy as np

from sat2ising.compiler.gadgets.gadget import Gadget
from sat2ising.compiler.gadgets.text import headline
from sat2ising.pictures.canvas import BLUE, RED, LineCollection
from sat2ising.support.arrays import Array

_MOST_LABELS = 70
_RADIUS, _WIDEST = 0.17, 14.0  # inches


def draw_gadget(figure: Any, gadget: Gadget) -> None:
    terms = gadget.terms.merged()
    graph = networkx.empty_graph(terms.nodes)
    graph.add_edges_from(zip(terms.u.tolist(), terms.v.tolist()))
    points = _as_tree(graph)
    if points is None:
        points = _on_circle(graph)
    low, high = points.min(axis=0) - 0.3, points.max(axis=0) + 0.3
    zoom = min(1.0, _WIDEST / (high - low).max())
    figure.set_size_inches(*((high - low) * zoom))
    figure.set_layout_engine("none")
    axes = figure.add_axes((0, 0, 1, 1), xlim=(low[0], high[0]), ylim=(low[1], high[1]))
    axes.set_axis_off()

    segments, odd = np.stack([points[terms.u], points[terms.v]], axis=1), terms.weights > 0
    weights = [Fraction(abs(weight), terms.denominator) for weight in terms.weights.tolist()]
    labelled = len(weights) <= _MOST_LABELS
    widths = (
        np.full(len(weights), 1.3) if labelled else 0.2 + 1.3 * np.array([float(w / max(weights)) for w in weights])
    )
    for mask, colour, style, name in ((odd, BLUE, "solid", "xor = 1"), (~odd, RED, "dashed", "xor = 0")):
        axes.plot([], [], color=colour, linestyle=style, label=name)
        if mask.any():
            axes.add_collection(
                LineCollection(
                    list(segments[mask]), colors=colour, linestyles=style, linewidths=widths[mask] * zoom**0.5
                )
            )
    if labelled:
        for spot, weight, is_odd in zip(_label_spots(segments, points), weights, odd):
            backing = {"facecolor": "white", "edgecolor": "none", "pad": 0.8}
            axes.text(
                *spot,
                str(weight),
                color=BLUE if is_odd else RED,
                ha="center",
                va="center",
                size=8.5 * zoom,
                bbox=backing,
            )
    fills = ["#dddddd" if node > gadget.k else "white" for node in graph]
    axes.scatter(*points.T, s=(144 * _RADIUS * zoom) ** 2, c=fills, edgecolors="black", linewidths=zoom, zorder=4)
    for node, point in enumerate(points):
        name = r"\hat{1}" if node == 0 else f"x_{{{node}}}" if node <= gadget.k else f"b_{{{node - gadget.k}}}"
        axes.text(*point, f"${name}$", ha="center", va="center", size=10 * zoom, zorder=5, parse_math=True)
    title = headline(gadget).replace(", with", "\nwith")
    if not labelled:
        title += (
            f"\nall weights are {weights[0]}"
            if len(set(weights)) == 1
            else f"\nline width shows weight, from {min(weights)} to {max(weights)}"
        )
    axes.set_title(title[0].upper() + title[1:])
    axes.legend(loc="upper center", bbox_to_anchor=(0.5, 0), ncols=2)


def _as_tree(graph: Any) -> Array | None:
    """Return (nodes, 2) positions in levels above the constant node, or None if the gadget is no tree of triangles."""
    tree = networkx.bfs_tree(graph, 0, sort_neighbors=sorted)
    triangles = all(
        len(pair) == 0 or (len(pair) == 2 and graph.has_edge(*pair)) for pair in map(list, tree.adj.values())
    )
    if len(tree) < len(graph) or not triangles or 2 * len(graph.edges) != 3 * len(tree.edges):
        return None
    points, depths = np.zeros((len(graph), 2)), networkx.shortest_path_length(tree, 0)
    lowest: dict[int, int] = {}  # the first literal below each node, which orders its branches
    for node in networkx.dfs_postorder_nodes(tree, 0):
        lowest[node] = min((lowest[child] for child in tree[node]), default=node)
    pending, column = [0], 0
    while pending:
        node = pending.pop()
        pending += sorted(tree[node], key=lowest.__getitem__, reverse=True)
        if not tree[node]:
            points[node, 0], column = 0.95 * column, column + 1
    for node in networkx.dfs_postorder_nodes(tree, 0):
        points[node] = points[list(tree[node]) or [node], 0].mean(), 0.85 * depths[node]
    return points


def _on_circle(graph: Any) -> Array:
    """Return (nodes, 2) positions on a circle, where no edge can cross a node. The constant is at the bottom."""
    count, order = len(graph), list(graph)
    if len(graph.edges) < count * (count - 1) / 2:
        order = _untangled([0, *networkx.utils.cuthill_mckee_ordering(graph.subgraph(range(1, count)))], graph)
    angles = -np.pi / 2 - 2 * np.pi * np.argsort(order) / count
    radius = max(0.9, 0.17 * count, 0.42 * min(len(graph.edges), _MOST_LABELS) ** 0.5)
    points: Array = radius * np.column_stack([np.cos(angles), np.sin(angles)])
    return points


def _untangled(order: list[int], graph: Any) -> list[int]:
    """Return the order of the nodes round the circle, after moving one at a time while that removes crossings."""
    if not 0 < len(graph.edges) <= _MOST_LABELS:
        return order
    edges = np.array(list(graph.edges))

    def crossings(candidate: list[int]) -> int:
        low, high = np.sort(np.argsort(candidate)[edges]).T
        return int(((low[:, None] < low) & (low < high[:, None]) & (high[:, None] < high)).sum())

    while True:
        rests = {node: [other for other in order if other != node] for node in order[1:]}
        moved = ([*rest[:at], node, *rest[at:]] for node, rest in rests.items() for at in range(1, len(order)))
        best = min(moved, key=crossings)
        if crossings(best) >= crossings(order):
            return order
        order = best


def _label_spots(segments: Array, nodes: Array) -> list[Array]:
    """Return a spot for each edge's label, near its middle and clear of nodes, other labels and other edges.

    `segments` has the shape (edges, 2, 2), and `nodes` has the shape (nodes, 2).
    """
    shares = np.linspace(0.15, 0.85, 29)
    starts, spans = segments[:, 0], segments[:, 1] - segments[:, 0]
    spots: list[Array] = []
    for number in range(len(segments)):
        options = starts[number] + shares[:, None] * spans[number]
        along = np.clip(((options[:, None] - starts) * spans).sum(axis=2) / (spans**2).sum(axis=1), 0, 1)
        to_edges = np.linalg.norm(options[:, None] - starts - along[:, :, None] * spans, axis=2)
        to_edges[:, number] = np.inf
        to_others = np.linalg.norm(options[:, None] - np.array([*nodes, *spots]), axis=2).min(axis=1)
        clearance = np.minimum(to_edges.min(axis=1), 0.15) + 2 * np.minimum(to_others, 0.32)
        spots.append(options[np.argmax(clearance - 0.03 * np.abs(shares - 0.5))])
    return spots
