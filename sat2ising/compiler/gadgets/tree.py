"""The paper's tree-like gadget Tᵗ, and the regular-like gadget T⁰ that is one of its shapes.

A shape is a (k − 1, 2) matrix of nodes: row i holds the children of auxiliary k + 1 + i,
and the last row those of the root, which is the constant true.
"""

import re
from functools import cache

import numpy as np

from sat2ising.compiler.gadgets.gadget import Gadget
from sat2ising.compiler.gadgets.short import HALF
from sat2ising.core.max2xor import TRUE, Max2Xor
from sat2ising.support.arrays import Array
from sat2ising.support.errors import OptionError, excerpt


@cache
def triangle() -> Max2Xor:
    """Return the terms on two children and their parent: energy 1 if the children agree and it differs, else 0."""
    return Gadget.from_constraints(3, 0, [(HALF, (1, 2), 1), (HALF, (1, 3), 0), (HALF, (2, 3), 0)]).terms


def with_parents(shape: Array) -> Array:
    """Return a (k − 1, 3) array with the literal codes of (child, child, parent) for each inner node of a shape."""
    k = len(shape) + 1
    return np.column_stack([2 * shape, np.append(2 * np.arange(k + 1, 2 * k - 1), TRUE)])


def balanced_shape(k: int) -> Array:
    return np.arange(1, 2 * k - 1).reshape(k - 1, 2)


def regular_shape(k: int) -> Array:
    return np.column_stack([np.append(1, np.arange(k + 1, 2 * k - 1)), np.arange(2, k + 1)])


def tree_of(shape: Array) -> Gadget:
    k = len(shape) + 1
    return Gadget(k, triangle().instances(with_parents(shape), 2 * k - 1))


def tree(k: int) -> Gadget:
    return tree_of(balanced_shape(k))


def regular(k: int) -> Gadget:
    return tree_of(regular_shape(k))


def parse_shape(text: str) -> Array:
    """Read a binary tree over the literals 1..k, written as in `((1 2) (3 4))`. Commas are optional."""
    tokens = re.findall(r"[0-9]{1,9}|[^\s,]", text.replace("x", "").replace("[", "(").replace("]", ")"))
    leaves = sorted(int(token) for token in tokens if token.isascii() and token.isdigit())
    wrong = OptionError(f"the shape {excerpt(text)} is not a binary tree over 1..k, such as '((1 2) (3 4))'")
    if len(leaves) < 2 or leaves != list(range(1, len(leaves) + 1)):
        raise wrong
    rows: list[list[int]] = []
    open_nodes: list[list[int]] = [[]]
    for token in tokens:
        if token == "(":
            open_nodes.append([])
        elif token == ")" and len(open_nodes) > 1 and len(open_nodes[-1]) == 2:
            rows.append(open_nodes.pop())
            open_nodes[-1].append(len(leaves) + len(rows))
        elif token.isascii() and token.isdigit():
            open_nodes[-1].append(int(token))
        else:
            raise wrong
    if len(open_nodes) > 1 or len(open_nodes[0]) > 2:
        raise wrong
    return np.array(rows + open_nodes if len(open_nodes[0]) == 2 else rows)
