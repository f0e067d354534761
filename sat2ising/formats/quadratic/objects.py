"""Take the terms of dimod's BinaryQuadraticModel, in memory or in a file, and the edges of a networkx graph."""

import io
from numbers import Real
from typing import Any

import numpy as np

from sat2ising.formats.quadratic.terms import CUT, Terms
from sat2ising.support.errors import Sat2IsingError, brief, cause


def terms_of_object(source: Any) -> Terms | None:
    """Return the terms of a BQM or a graph, or None for any other object."""
    if hasattr(source, "to_numpy_vectors"):
        names = list(source.variables)
        linear, (head, tail, couplers), offset = source.to_numpy_vectors(names)
        own = np.arange(len(names))
        sizes = np.append(linear, couplers).astype(float).tolist()
        return Terms(source.vartype.name, names, np.append(own, head), np.append(own, tail), sizes, float(offset))
    if not (hasattr(source, "nodes") and hasattr(source, "edges")):
        return None
    positions = {node: position for position, node in enumerate(source.nodes)}
    edges = list(source.edges(data="weight", default=1))
    for u, v, weight in edges:
        if not isinstance(weight, Real) or isinstance(weight, bool):
            raise Sat2IsingError(f"the edge {brief((u, v))} has the weight {brief(weight)}, which is no number")
    head, tail = np.array([(positions[u], positions[v]) for u, v, _ in edges], np.int64).reshape(-1, 2).T
    return Terms(CUT, list(positions), head, tail, [one if type(one) is int else float(one) for *_, one in edges])


def terms_of_bqm_file(content: Any, name: str) -> Terms:
    """Return the terms in the bytes of dimod's binary file, or in its parsed JSON."""
    import dimod

    try:
        is_binary = isinstance(content, bytes)
        terms = terms_of_object(dimod.BQM.from_file(io.BytesIO(content)) if is_binary else _from_json(content))
    except Exception as error:  # dimod checks little, and fails wherever the damage leads it
        raise Sat2IsingError(f"{name}: not a readable BQM of dimod's, or cut off: {cause(error)}") from None
    assert terms
    return terms


def _from_json(document: Any) -> Any:
    import dimod

    size = len(document["variable_labels"])
    ends = np.append(document["quadratic_head"], document["quadratic_tail"])
    if len(document["linear_biases"]) != size or not ((ends >= 0) & (ends < size)).all():  # dimod would add variables
        raise ValueError("its biases do not match its variables")
    labels = document["variable_labels"]  # a long list was read as an array
    return dimod.BQM.from_serializable(
        document | {"variable_labels": labels.tolist()} if isinstance(labels, np.ndarray) else document
    )
