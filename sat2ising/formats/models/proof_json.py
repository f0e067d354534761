"""Convert a proof to the JSON form that it has in the model file. docs/proofs.md specifies this form."""

from collections.abc import Sequence
from typing import Any

from sat2ising.compiler.simplify.pseudo_boolean import steps_of_lowering
from sat2ising.core.formula import Formula
from sat2ising.core.proof import Proof, WholeTerm
from sat2ising.core.trace import Action, ByDuals, Combination, Row, Step

_LARGEST_SAFE = 2**53  # JSON readers round larger integers, so those are written as strings


def proof_to_json(proof: Proof, formula: Formula) -> dict[str, Any]:
    """Return the JSON form of the proof for a model of this formula.

    If the formula was lowered from a pseudo-Boolean problem, the proof starts with the steps of that lowering.
    """
    document: dict[str, Any] = {}
    if formula.problem:
        products, steps = steps_of_lowering(formula.problem)
        document = {"products": products, "lowering": list(map(_step, steps))}
    shapes: dict[tuple[Any, ...], int] = {}

    def terms(some: Sequence[WholeTerm]) -> list[list[int]]:
        return [[shapes.setdefault(term[1:], len(shapes)), *term.qubits] for term in some]

    copies = [{"gadgets": list(map(terms, copy.gadgets)), "links": terms(copy.links)} for copy in proof.copies]
    return document | {
        "steps": list(map(_step, proof.steps)),
        "gadgets": [
            [["h" if is_hard else "s", _number(weight), *literals] for is_hard, weight, literals in clauses]
            for clauses in proof.gadgets
        ],
        "unit": _number(proof.unit),
        "shapes": [
            [_number(offset), list(map(_number, biases)), [[i, j, _number(value)] for i, j, value in couplers]]
            for offset, biases, couplers in shapes
        ],
        "copies": copies,
    }


def _number(value: int) -> int | str:
    return int(value) if abs(value) < _LARGEST_SAFE else str(value)


def _step(step: Step) -> list[Any]:
    if isinstance(step, Action):
        literals = None if step.literals is None else list(step.literals)
        return [step.kind, *(literals or ())] if step.kind in ("set", "substitute") else [step.kind, literals]
    if isinstance(step, ByDuals):
        return [step.kind, step.duals.denominator, _multiples(step.duals.hard), _multiples(step.duals.soft)]
    more = {
        "weight": step.weight and _number(step.weight),
        "soft_removed": list(map(_rows, step.soft_removed)),
        "soft_added": list(map(_rows, step.soft_added)),
        "sums": list(map(_multiples, step.sums)),
        "lemmas": _rows(step.lemmas),
        "otherwise": _rows(step.otherwise),
    }
    given = {key: value for key, value in more.items() if value}
    return ["replace", _rows(step.removed), _rows(step.added), *([given] if given else [])]


def _multiples(pairs: Combination) -> list[Any]:
    return [[_number(multiplier), _row(row)] for multiplier, row in pairs]


def _rows(rows: Sequence[Row]) -> list[Any]:
    return list(map(_row, rows))


def _row(row: Row) -> Any:
    literals = list(row.literals)
    if row.limits is None:
        return {"xor": literals} if row.is_xor else literals
    least, most = _number(row.limits.least), _number(row.limits.most)
    return {"sum": literals, "masses": list(map(_number, row.limits.every_mass)), "least": least, "most": most}
