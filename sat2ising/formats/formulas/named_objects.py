"""Read Python formulas whose variables have names: clauses of strings, and PySAT's `Formula` with its atoms."""

from collections.abc import Hashable
from typing import Any

from sat2ising.core.annotations import Annotations, Names
from sat2ising.support.errors import Sat2IsingError, brief

NEGATIONS = "-~!¬"


def is_pysat_formula(source: Any) -> bool:
    """Return True for a formula of atoms and connectives. PySAT's `CNF` is a `Formula` too, but has only numbers."""
    return hasattr(source, "clausify") and hasattr(source, "atoms") and not hasattr(source, "nv")


def clauses_of_pysat(formula: Any) -> tuple[list[list[int]], Annotations, int]:
    """Return PySAT's own clauses for a formula, annotations that name its atoms, and the largest number of an atom.

    The variables that PySAT adds for subformulas are auxiliary: answers give them no value, and they do not tell
    solutions apart.
    """
    clauses = [list(clause) for clause in formula]
    literals: dict[Hashable, int] = {}
    for atom in formula.atoms():
        if isinstance(atom, int):  # a variable of a CNF within the formula
            literals[atom] = atom
        else:
            literals[atom.object] = formula.literals([atom])[0]
    ordered = sorted(literals, key=literals.__getitem__)
    names = Names(tuple(ordered), tuple(literals[name] for name in ordered), are_all=True)
    return clauses, Annotations(None, names.literals, names, True), max(names.literals, default=0)


def has_names(rows: list[list[Any]]) -> bool:
    """Return True if the first literal of these clauses is given by its name."""
    first = next((row[0] for row in rows if row), None)
    return isinstance(first, str) or is_pysat_formula(first)


def numbered(rows: list[list[Any]], kind: str) -> tuple[list[list[int]], Annotations]:
    """Return clauses of names as DIMACS clauses. Variables are numbered in the order of their first use."""
    numbers: dict[Hashable, int] = {}
    clauses = []
    for number, row in enumerate(rows, 1):
        signed = [_name_and_sign(value, f"{kind} {number}") for value in row]
        clauses.append([sign * numbers.setdefault(name, len(numbers) + 1) for name, sign in signed])
    return clauses, Annotations(names=Names(tuple(numbers), tuple(numbers.values())), uses_names=True)


def _name_and_sign(value: Any, place: str) -> tuple[Hashable, int]:
    if is_pysat_formula(value):
        atom, sign = (value.subformula, -1) if hasattr(value, "subformula") else (value, 1)
        if hasattr(atom, "object") and not isinstance(atom.object, bool):
            return atom.object, sign
        raise Sat2IsingError(f"{place}: {brief(value)} is not a literal: it must be an atom, or an atom's negation")
    if not isinstance(value, str):
        raise Sat2IsingError(f"{place}: {brief(value)} is not a literal: the clauses before it have names, not numbers")
    text = str(value).strip()
    name = text.lstrip(NEGATIONS + " ")
    if not name or name.isdigit():
        expected = "a name such as 'rain' or '-rain' is text, and a number must be given as a number"
        raise Sat2IsingError(f"{place}: {brief(value)} is not a literal: {expected}")
    return name, (-1) ** len(text[: -len(name)].replace(" ", ""))
