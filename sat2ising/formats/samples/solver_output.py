"""Read the solutions of qbsolv, MQLib, Gurobi, SCIP and CPLEX, and of HiGHS for an export that a user linearised."""

import re
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

from sat2ising.core.model import Model
from sat2ising.core.samples import Samples
from sat2ising.formats.models.lp import CONSTANT
from sat2ising.formats.samples.sampleset import fit_samples
from sat2ising.support.errors import Sat2IsingError, cause, excerpt

# One solution of a MIP solver, as (place, variable's name, value).
Entries = Iterable[tuple[str, str, str]]
Reader = Callable[[str, Model, str], Samples]

_INTEGER_TOLERANCE = 1e-4  # ten times the solvers' own default
# Variables that are not spins. Gurobi read the offset in the first release's LP files as a variable named by a number.
_NOT_A_SPIN = re.compile(rf"{CONSTANT}|quadobjvar|nlobjvar|[\d.]+")


def reader_for(text: str) -> Reader | None:
    """Return the reader for the solver that wrote this text, or None if it is not the output of a known solver."""
    return next((reader for sign, reader in _SIGNS if re.search(sign, text[: 2**20], re.M)), None)


def _from_words(rows: list[list[str]], model: Model, name: str, missing: str) -> Samples:
    if not rows:
        raise Sat2IsingError(f"{name}: {missing}")
    if len({len(row) for row in rows}) > 1:
        raise Sat2IsingError(f"{name}: the solutions differ in length, so the file may have been cut off")
    return fit_samples(np.array(rows).astype(np.int8), None, None, model, name)


def _qbsolv(text: str, model: Model, name: str) -> Samples:
    found = re.findall(r"^([01]+)[ \t]*\n\s*\S+ Energy of solution", text, re.M)
    return _from_words([list(bits) for bits in found], model, name, "qbsolv's output holds no solution")


def _mqlib(text: str, model: Model, name: str) -> Samples:
    found = re.findall(r"^Solution:[ \t]*\n[ \t]*((?:-?[01](?!\S)[ \t]*)+)$", text, re.M)
    missing = "MQLib's output holds no solution: run it with -ps"
    return _from_words([line.split() for line in found], model, name, missing)


def _from_entries(solutions: list[Entries], model: Model, name: str, omits_zeros: bool) -> Samples:
    """Return a sample for each solution of a MIP solver. With `omits_zeros`, a variable that is not listed is 0."""
    columns = {f"x{label}": column for column, label in enumerate(model.ising.labels.tolist())}
    values = np.full((len(solutions), len(columns)), 0 if omits_zeros else -1, np.int8)
    for row, entries in zip(values, solutions):
        for place, variable, value in entries:
            if variable in columns:
                row[columns[variable]] = _bit(value, place)
            elif not _NOT_A_SPIN.fullmatch(variable):
                raise Sat2IsingError(f"{place}: the solution does not fit the model: it has no {excerpt(variable)}")
        if (row < 0).any():
            raise Sat2IsingError(
                f"{name}: the solution does not fit the model: it lacks x{model.ising.labels[row.argmin()]}"
            )
    return fit_samples(values, None, None, model, name)


def _bit(value: str, place: str) -> int:
    try:
        return next(bit for bit in (0, 1) if abs(float(value) - bit) <= _INTEGER_TOLERANCE)
    except (ValueError, StopIteration):
        raise Sat2IsingError(f"{place}: the value {excerpt(value)} is neither 0 nor 1") from None


def _listed(text: str, name: str) -> Entries:
    """Yield an entry for each line that holds a variable's name and its value. A `#` starts a comment."""
    for number, line in enumerate(text.split("\n"), 1):
        words = line.partition("#")[0].split()
        if len(words) == 2:
            yield f"{name}:{number}", words[0], words[1]
        elif words:
            raise Sat2IsingError(f"{name}:{number}: expected a variable and its value, not {excerpt(line)}")


def _gurobi(text: str, model: Model, name: str) -> Samples:
    return _from_entries([_listed(text, name)], model, name, omits_zeros=False)


def from_gurobi_json(document: Any, model: Model, name: str) -> Samples:
    try:
        entries = [(name, str(entry["VarName"]), str(entry["X"])) for entry in document["Vars"]]
    except (KeyError, TypeError):
        raise Sat2IsingError(f"{name}: Gurobi's JSON holds no solution by the variables' names") from None
    return _from_entries([entries], model, name, omits_zeros=True)


def _highs(text: str, model: Model, name: str) -> Samples:
    found = re.search(r"^# Columns \d+\n([^#]*)", text, re.M)
    if not found:
        raise Sat2IsingError(f"{name}: HiGHS's output holds no solution")
    return _gurobi("\n" * text.count("\n", 0, found.start(1)) + found[1], model, name)


def _scip(text: str, model: Model, name: str) -> Samples:
    """Return the solutions in SCIP's solution file, or in a log that shows solutions."""
    solutions: list[list[tuple[str, str, str]]] = []
    for number, line in enumerate(text.split("\n"), 1):
        if line.startswith("objective value:"):
            solutions.append([])
        elif solutions and (entry := re.fullmatch(r"(\S+)\s+(\S+)\s+\(obj:.*\)\s*", line)):
            solutions[-1].append((f"{name}:{number}", entry[1], entry[2]))
        elif solutions and re.match(r"x\d", line):
            raise Sat2IsingError(f"{name}:{number}: {excerpt(line)} is not a line of SCIP's; it may have been cut off")
    if not solutions:
        raise Sat2IsingError(f"{name}: SCIP's output holds no solution")
    return _from_entries(list(solutions), model, name, omits_zeros=True)


def _cplex(text: str, model: Model, name: str) -> Samples:
    from xml.etree import ElementTree

    if "<!DOCTYPE" in text:
        raise Sat2IsingError(f"{name}: not a solution of CPLEX's: it has a DOCTYPE")
    try:
        root = ElementTree.fromstring(text.lstrip())
    except ElementTree.ParseError as error:
        raise Sat2IsingError(f"{name}: CPLEX's solution is damaged or cut off: {cause(error)}") from None
    solutions: list[Entries] = [
        [(name, variable.get("name", ""), variable.get("value", "")) for variable in solution.iter("variable")]
        for solution in root.iter("CPLEXSolution")
    ]
    return _from_entries(solutions, model, name, omits_zeros=True)  # CPLEX omits zeros at write levels 3 and 4


# For each solver, a pattern that occurs only in its output, and its reader.
_SIGNS: list[tuple[str, Reader]] = [
    (r"<CPLEXSolution", _cplex),
    (r"^objective value:|^solution status:|^no solution available", _scip),
    (r"^Model status$", _highs),
    (r"^\d+ bits, +find M|Energy of solution", _qbsolv),
    (r'^Solution:[ \t]*$|^[^,\n]+,\w+,".*",.*,\[.*\]$', _mqlib),
    (r"\A(?:[ \t]*(?:#.*)?\n)*(?:x\d+|Constant)[ \t]+[-+\d.]", _gurobi),
]
