"""Convert a formula to and from the JSON form that it has in the model file."""

import ast
import re
from collections.abc import Hashable
from contextlib import suppress
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from typing import Any

import numpy as np

from sat2ising.core.annotations import Annotations, Lines, Names, Origin
from sat2ising.core.formula import Formula
from sat2ising.core.integers import Integer
from sat2ising.core.problem import Constraint, Problem, Term
from sat2ising.core.program import Condition, Monomial, Program, ProgramRow, Rewriting, Variable
from sat2ising.support.arrays import Array, exact, largest
from sat2ising.support.decimals import decimal_in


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
    if formula.masses is not None:
        document["masses"] = formula.masses
    if formula.problem:
        document["problem"] = _problem_to_json(formula.problem)
    return document | _annotations_to_json(formula.annotations)


def _annotations_to_json(annotations: Annotations) -> dict[str, Any]:
    document: dict[str, Any] = {}
    if annotations.lines and len(annotations.lines.clauses):
        document["lines"] = np.column_stack([annotations.lines.clauses, annotations.lines.lines]).ravel()
    if annotations.projection is not None:
        document["projection"] = list(annotations.projection)
    if names := annotations.names:
        texts = [str(name) for name in names.names]
        document["names"] = {
            "names": texts,
            "labels": _labels_to_json(names.names, texts),
            "stand_for": list(names.literals),
            "are_all": names.are_all,
            "in_use": annotations.uses_names,
        }
    return document


def _annotations_from_json(document: dict[str, Any]) -> Annotations:
    """Return the annotations of a formula. No checksum covers them, so their form is checked here."""
    lines = None
    if "lines" in document:
        lines = Lines(*vector_in(document, "lines", np.int64).reshape(-1, 2).T)
        if lines.clauses[0] != 0 or (np.diff(lines.clauses) <= 0).any():
            raise ValueError("'lines' does not list clauses in their order")
    projection = None
    if "projection" in document:
        projection = tuple(vector_in(document, "projection", np.int64).tolist())
        if not all(0 < variable <= document["num_variables"] for variable in projection):
            raise ValueError("'projection' is not a list of the formula's variables")
    if "names" not in document:
        return Annotations(lines, projection)
    table = document["names"]
    names = _names_from_json(table["labels"], table["names"]) or ()
    literals = vector_in(table, "stand_for", np.int64).tolist()
    if len(names) != len(literals) or not all(0 < abs(one) <= document["num_variables"] for one in literals):
        raise ValueError("'names' does not give each name a literal of the formula")
    if not all(isinstance(name, str) for name in table["names"]):
        raise ValueError("'names' is not a list of names")
    return Annotations(lines, projection, Names(names, tuple(literals), bool(table["are_all"])), bool(table["in_use"]))


def _problem_to_json(problem: Problem) -> dict[str, Any]:
    """Return the JSON form of a pseudo-Boolean problem. Its numbers may be of any size, so they are written as text."""

    def text(number: int | None) -> str | None:
        return None if number is None else str(number)

    def terms(own: tuple[Term, ...]) -> list[Any]:
        return [[str(coefficient), *literals] for coefficient, literals in own]

    document: dict[str, Any] = {
        "base": formula_to_json(problem.base),
        "constraints": [[terms(row.terms), *map(text, row[1:4]), row.place] for row in problem.constraints],
        "objective": terms(problem.objective),
        "top": text(problem.top),
        "maximizes": problem.maximizes,
        "is_opb": problem.is_opb,
        "names": None if problem.names is None else problem.words,
        "labels": _labels_to_json(problem.names, problem.words),
    }
    rows = list(enumerate(problem.constraints))
    optional: dict[str, Any] = {
        "origins": [[position, *row.origin] for position, row in rows if row.origin],
        "negated": [position for position, row in rows if row.is_negated],
        "reified": [[position, row.arrow, *row.conditions] for position, row in rows if row.arrow],
        "integers": [
            [word, str(one.least), str(one.most), one.first, [str(mass) for mass in one.masses], one.row, one.side]
            for one, word in zip(problem.integers, problem.integer_words.values())
        ],
        "integer_labels": _labels_to_json(tuple(problem.integer_words), list(problem.integer_words.values())),
        "quotes_names": problem.quotes_names,
        "vartype": problem.vartype,
        "scip_scaling": [str(number) for number in problem.scip_scaling or ()],
    }
    if problem.divisor > 1:
        optional["divisor"] = str(problem.divisor)
    if problem.rewriting:
        words = [word for _, word, _ in problem.answer_columns]
        labels = _labels_to_json(tuple(name for name, _, _ in problem.answer_columns), words)
        optional["rewriting"] = problem.rewriting.facts | {"names": words, "labels": labels}
    document |= {key: value for key, value in optional.items() if value}
    if problem.preserved is not None:
        document["preserved"] = list(problem.preserved)
    return document


def plain_label(label: Any) -> Any:
    """Return a label as it is if JSON can hold it, and otherwise as text."""
    if type(label) is tuple:
        return label if all(plain_label(part) is part for part in label) else str(label)
    return label if type(label) in (str, int, float, bool) else str(label)


def _labels_to_json(names: tuple[Hashable, ...] | None, words: list[str]) -> str | None:
    """Return the names as the text of a Python literal, so that names such as numbers and tuples keep their types.

    Return None if the names equal their printed forms, the `words`, or if no literal keeps them apart.
    """
    if not names or list(names) == words:
        return None
    if set(map(type, names)) == {int}:
        return repr(names)
    for tried in (names, tuple(map(plain_label, names))):
        with suppress(ValueError, SyntaxError):
            if ast.literal_eval(repr(tried)) == tried and len(set(tried)) == len(tried):
                return repr(tried)
    return None


def _names_from_json(labels: str | None, words: list[str] | None) -> tuple[Hashable, ...] | None:
    """Return the names in the literal that `_labels_to_json` wrote or, if it wrote none, the printed `words`."""
    if labels is None:
        return None if words is None else tuple(words)
    if re.fullmatch(r"\([-\d, ]*\)", labels):  # Python's own parser takes seconds on a million numbers
        return tuple(dict.fromkeys(map(int, labels[1:-1].replace(",", " ").split())))
    try:
        return tuple(dict.fromkeys(ast.literal_eval(labels)))
    except (SyntaxError, RecursionError) as error:
        raise ValueError("'labels' is not a list of names") from error


def _integers_from_json(document: dict[str, Any]) -> tuple[Integer, ...]:
    entries = document.get("integers", ())
    names = _names_from_json(document.get("integer_labels"), [entry[0] for entry in entries]) or ()
    return tuple(
        Integer(name, int(least), int(most), int(first), tuple(map(int, masses)), row and int(row), int(side))
        for name, (_, least, most, first, masses, row, side) in zip(names, entries, strict=True)
    )


def _problem_from_json(document: dict[str, Any]) -> Problem:
    def number(text: str | None) -> int | None:
        return None if text is None else int(text)

    def terms(own: list[Any]) -> tuple[Term, ...]:
        return tuple(Term(int(coefficient), tuple(literals)) for coefficient, *literals in own)

    rows = [
        Constraint(terms(own), number(least), number(most), number(weight), str(place))
        for own, least, most, weight, place in document["constraints"]
    ]
    for position, count, line, label, text in document.get("origins", ()):
        origin = Origin(int(count), number(line), None if label is None else str(label), str(text))
        rows[position] = rows[position]._replace(origin=origin)
    for position in document.get("negated", ()):
        rows[position] = rows[position]._replace(is_negated=True)
    for position, arrow, *conditions in document.get("reified", ()):
        rows[position] = rows[position]._replace(arrow=arrow, conditions=tuple(conditions))
    return Problem(
        formula_from_json(document["base"]),
        tuple(rows),
        terms(document["objective"]),
        number(document["top"]),
        document["maximizes"],
        document["is_opb"],
        _names_from_json(document.get("labels"), document["names"]),
        document.get("quotes_names", False),
        tuple(document["preserved"]) if "preserved" in document else None,
        _scaling_from_json(document["scip_scaling"]) if "scip_scaling" in document else None,
        _integers_from_json(document),
        int(document.get("divisor", 1)),
        _rewriting_from_json(document["rewriting"], document["maximizes"], rows) if "rewriting" in document else None,
        document.get("vartype"),
    )


def _rewriting_from_json(document: dict[str, Any], maximizes: bool, constraints: list[Constraint]) -> Rewriting:
    def number(text: str | None) -> Fraction | None:
        return None if text is None else Fraction(text)

    def terms(own: list[Any]) -> list[Monomial]:
        return [(Fraction(size), tuple(factors)) for size, *factors in own]

    names = _names_from_json(document["labels"], document["names"]) or ()
    variables = [
        Variable(name, kind, number(least), number(most))
        for name, (kind, least, most) in zip(names, document["variables"], strict=True)
    ]
    rows = [
        ProgramRow(terms(own), number(least), number(most), constraint.origin or Origin(0))._replace(
            condition=Condition(*condition) if condition else None, weight=number(weight), power=power
        )
        for (own, least, most, weight, power, *condition), constraint in zip(document["rows"], constraints)
    ]
    return Rewriting(
        Program(None, variables, terms(document["objective"]), maximizes, rows),
        {position: Fraction(step) for position, step in document["steps"]},
        [(position, terms(own)) for position, own in document["definitions"]],
        document["rests_on_constraints"],
        document["has_lost_ties"],
    )


def _scaling_from_json(words: list[str]) -> tuple[Decimal, Decimal]:
    scale, offset = map(decimal_in, words)
    if scale is None or offset is None:
        raise ValueError("'scip_scaling' is not a pair of numbers")
    return scale, offset


def vector_in(document: dict[str, Any], key: str, dtype: type) -> Array:
    """Return the list of numbers under a key as a one-dimensional array. Raise ValueError if it is anything else."""
    values = np.asarray(document[key])
    if values.ndim != 1 or (len(values) and values.dtype.kind not in ("if" if dtype is float else "i")):
        raise ValueError(f"'{key}' is not a list of numbers")
    return values.astype(dtype, copy=False)


def formula_from_json(document: dict[str, Any]) -> Formula:
    offsets = np.append(0, np.cumsum(vector_in(document, "widths", np.int64)))
    formula = Formula.plain(int(document["num_variables"]), vector_in(document, "literals", np.int32), offsets)
    formula = replace(formula, annotations=_annotations_from_json(document))
    numbers = np.arange(len(formula))
    if "xor" in document:
        formula = replace(formula, xor=np.isin(numbers, vector_in(document, "xor", np.int64)))
    if "limits" in document:
        formula = replace(formula, limits=vector_in(document, "limits", np.int64).reshape(len(formula), 2))
    if "masses" in document:
        formula = replace(formula, masses=vector_in(document, "masses", np.int64))
    if "problem" in document:
        formula = replace(formula, problem=_problem_from_json(document["problem"]))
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
