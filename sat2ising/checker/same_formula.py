"""Check that the formula in a model file is the one that another file holds."""

from itertools import accumulate, pairwise, zip_longest
from typing import Any

from sat2ising.checker.refusal import NotProved, checking, require

# These keys are compared separately, or only affect messages. All other keys of the problem must be equal.
_NOT_COMPARED = {"base", "constraints", "origins", "scip_scaling"}


def check_same_formula(document: Any, other: Any, name: str) -> None:
    """Refuse unless the model's formula is the other one, constraint by constraint. Both are laid out as in a model."""
    with checking(f"the model is not of {name}"):
        own = document["info"]["sat2ising"]["formula"]
        require(("problem" in own) == ("problem" in other), "only one of them is a pseudo-Boolean problem")
        require(
            own.get("projection") == other.get("projection"), "they differ in the variables that tell solutions apart"
        )
        if "names" in own:  # the model may or may not use them
            require(
                own["names"] | {"in_use": 0} == other.get("names", {}) | {"in_use": 0}, "they differ in their names"
            )
        if "problem" in own:  # the proof starts from the problem as it was written
            own, other = own["problem"], other["problem"]
            _require_same_items("constraint", *([row[:4] for row in one["constraints"]] for one in (own, other)))
            for key in sorted((own.keys() | other.keys() - {"rewriting"}) - _NOT_COMPARED):  # version 4 has none
                require(own.get(key) == other.get(key), f"they differ in the problem's '{key}'")
            own, other = own["base"], other["base"]
        _require_same_items("clause", _clauses(own), _clauses(other))
        require(own["num_variables"] == other["num_variables"], "they differ in the number of variables")
        require(own.get("decimals", 0) == other.get("decimals", 0), "they differ in the decimal places of the weights")


def _clauses(formula: Any) -> list[Any]:
    """Return a tuple for each clause: its literals, coefficients, limits, XOR flag, and weight (None if it is hard)."""
    weights, limits, masses = (formula.get(key, []) for key in ("weights", "limits", "masses"))
    hard, xors = set(formula.get("hard", ())), set(formula.get("xor", ()))
    return [
        (
            formula["literals"][start:end],
            masses[start:end],
            limits[2 * number : 2 * number + 2],
            number in xors,
            int(weights[number]) if weights and number not in hard else None,
        )
        for number, (start, end) in enumerate(pairwise(accumulate(formula["widths"], initial=0)))
    ]


def _require_same_items(noun: str, own: list[Any], other: list[Any]) -> None:
    for number, (one, another) in enumerate(zip_longest(own, other), 1):
        if one != another:
            raise NotProved(f"they differ in {noun} {number}")
