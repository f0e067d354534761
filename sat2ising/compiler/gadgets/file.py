"""Read and write a gadget as JSON."""

import re
from fractions import Fraction
from typing import Any

from sat2ising.compiler.gadgets.cell import Cell
from sat2ising.compiler.gadgets.check import WIDEST_CHECK, Refutation, refute
from sat2ising.compiler.gadgets.gadget import Gadget
from sat2ising.compiler.gadgets.relations import relation_of
from sat2ising.core.max2xor import Constraint
from sat2ising.support.errors import Sat2IsingError, excerpt
from sat2ising.support.files import display_name, read_json

_MOST_AUXILIARIES = 256


def gadget_to_json(gadget: Gadget) -> dict[str, Any]:
    of_cell = {"name": gadget.relation.name, "table": hex(gadget.relation.table)} if isinstance(gadget, Cell) else {}
    return of_cell | {
        "k": gadget.k,
        "aux": gadget.aux,
        "alpha": str(gadget.alpha),
        "beta": str(gadget.beta),
        "gap": str(gadget.gap),
        "strict": gadget.strict,
        "constraints": [[str(weight), list(ends), parity] for weight, ends, parity in gadget.terms.constraints()],
    }


def read_gadget(path: str) -> tuple[Gadget, Refutation | None]:
    return gadget_from_json(read_json(path), display_name(path))


def gadget_from_json(document: Any, name: str) -> tuple[Gadget, Refutation | None]:
    """Return the gadget in a JSON document, and a refutation if it is no gadget or its claimed figures are wrong.

    Raise if the document is malformed. `name` identifies the document in that message.
    """
    try:
        if not isinstance(document, dict) or not isinstance(document.get("constraints"), list):
            raise ValueError("expected an object with 'k', 'aux' and a list of 'constraints'")
        k = _count(document, "k", 1, WIDEST_CHECK)
        aux = _count(document, "aux", 0, _MOST_AUXILIARIES)
        constraints = [_constraint(row, number, k + aux) for number, row in enumerate(document["constraints"], 1)]
        claims = {key: _fraction(document[key], f"'{key}'") for key in ("alpha", "beta", "gap") if key in document}
        gadget = Gadget.from_constraints(k, aux, [constraint for constraint in constraints if constraint[0]])
        if "table" in document:
            gadget = Cell.of(relation_of(str(document["table"]), k), gadget.terms)
        refutation = refute(gadget, claims.get("alpha"))
    except (ValueError, Sat2IsingError) as error:
        raise Sat2IsingError(f"{name}: {error}") from None
    for key, claim in (claims | {"strict": document.get("strict", gadget.strict)}).items():
        if not refutation and claim != getattr(gadget, key):
            refutation = Refutation(f"it claims {key} = {claim}, but its constraints give {getattr(gadget, key)}")
    return gadget, refutation


def _count(document: dict[str, Any], key: str, least: int, most: int) -> int:
    value = document.get(key)
    if type(value) is not int or not least <= value <= most:
        raise ValueError(f"'{key}' must be a whole number from {least} to {most}")
    return value


def _fraction(value: object, place: str) -> Fraction:
    if not re.fullmatch(r"[0-9]{1,18}(\.[0-9]{1,18}|/0*[1-9][0-9]{0,17})?", str(value).strip()):
        raise ValueError(f'{place}: {excerpt(str(value))} is not a non-negative fraction, such as "5/6"')
    return Fraction(str(value))


def _constraint(row: object, number: int, variables: int) -> Constraint:
    place = f"constraint {number}"
    if not isinstance(row, list) or len(row) != 3 or not isinstance(row[1], list) or row[2] not in (0, 1):
        raise ValueError(f"{place}: expected [weight, [variables], parity], with parity 0 or 1")
    ends = row[1]
    if not all(type(end) is int and 1 <= end <= variables for end in ends) or not 1 <= len(set(ends)) == len(ends) <= 2:
        raise ValueError(f"{place}: expected one variable, or two different ones, from 1 to {variables}")
    return _fraction(row[0], place), tuple(ends), int(row[2])
