"""A formula as the model file holds it."""

from dataclasses import replace
from typing import Any

import numpy as np

from sat2ising.core.formula import Formula
from sat2ising.support.arrays import Array, exact, largest


def formula_to_json(formula: Formula) -> dict[str, Any]:
    document: dict[str, Any] = {
        "num_variables": formula.num_variables,
        "literals": formula.literals,
        "widths": formula.widths,
    }
    if formula.xor.any():
        document["xor"] = np.flatnonzero(formula.xor)
    if formula.weighted:
        document["hard"] = np.flatnonzero(formula.hard)
        weights = formula.weights
        document["weights"] = weights if largest(weights) < 2**53 else [str(weight) for weight in weights.tolist()]
    if formula.decimals:
        document["decimals"] = formula.decimals
    if formula.limits is not None:
        document["limits"] = formula.limits.ravel()
    return document


def vector_in(document: dict[str, Any], key: str, dtype: type) -> Array:
    values = np.asarray(document[key])
    if values.ndim != 1 or (len(values) and values.dtype.kind not in ("if" if dtype is float else "i")):
        raise ValueError(f"'{key}' is not a list of numbers")
    return values.astype(dtype, copy=False)


def formula_from_json(document: dict[str, Any]) -> Formula:
    offsets = np.append(0, np.cumsum(vector_in(document, "widths", np.int64)))
    formula = Formula.plain(int(document["num_variables"]), vector_in(document, "literals", np.int32), offsets)
    numbers = np.arange(len(formula))
    if "xor" in document:
        formula = replace(formula, xor=np.isin(numbers, vector_in(document, "xor", np.int64)))
    if "limits" in document:
        formula = replace(formula, limits=vector_in(document, "limits", np.int64).reshape(len(formula), 2))
    if "weights" in document:
        weights = document["weights"]
        if not isinstance(weights, np.ndarray):
            weights = np.array([int(weight) for weight in weights], object)
        formula = replace(
            formula,
            weights=exact(weights),
            hard=np.isin(numbers, vector_in(document, "hard", np.int64)),
            weighted=True,
            decimals=int(document.get("decimals", 0)),
        )
    return formula
