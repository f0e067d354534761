"""Read dimod's ConstrainedQuadraticModel, as an object or from the file that its `to_file` writes."""

import io
import json
import math
import zipfile
from collections.abc import Hashable
from typing import Any

from sat2ising.core.annotations import Origin
from sat2ising.core.program import (
    CONTINUOUS,
    INTEGER,
    SPIN,
    Monomial,
    Number,
    Program,
    ProgramRow,
    Variable,
    limits_of,
)
from sat2ising.formats.formulas.programs.numbers import exactly
from sat2ising.formats.formulas.programs.recognition import CQM_MAGIC
from sat2ising.support.errors import Sat2IsingError, brief, cause

_KINDS = {"BINARY": INTEGER, "INTEGER": INTEGER, "SPIN": SPIN, "REAL": CONTINUOUS}


def read_cqm(content: bytes, name: str, max_bytes: int) -> Program:
    """Return the program in a CQM file."""
    import dimod
    from dimod.variables import deserialize_variable

    if not content.startswith(CQM_MAGIC):
        raise Sat2IsingError(f"{name}: not a CQM file, such as dimod's ConstrainedQuadraticModel.to_file writes")
    try:
        members = zipfile.ZipFile(io.BytesIO(content)).infolist()
        if sum(member.file_size for member in members) > max_bytes:
            raise Sat2IsingError(f"{name}: more than {max_bytes} bytes unpacked; --max-bytes raises the limit")
        cqm = dimod.ConstrainedQuadraticModel.from_file(content)
        # dimod loads the constraints in an order that changes from one process to the next.
        folders = [member.filename.split("/")[1] for member in members if member.filename.startswith("constraints/")]
        labels = [deserialize_variable(json.loads(folder)) for folder in dict.fromkeys(folders)]
    except (Sat2IsingError, MemoryError):
        raise
    except Exception as error:  # damage shows as almost any kind of error
        raise Sat2IsingError(f"{name}: dimod cannot read this CQM file, which may be damaged: {cause(error)}") from None
    return program_of_cqm(cqm, name, labels)


def program_of_cqm(cqm: Any, source: str | None = None, labels: list[Hashable] | None = None) -> Program:
    """Return a CQM's program, with its constraints in the order of the `labels`.

    A float counts as the decimal that it prints as. A discrete constraint is the equality that dimod holds for it.
    """
    program = Program(source, [], [], False, [])
    positions = {name: position for position, name in enumerate(cqm.variables)}

    def number(value: float, place: str) -> Number:
        if not math.isfinite(value):
            raise Sat2IsingError(f"{program.at()}{place} has {float(value)} in it, which is not a finite number")
        return int(value) if float(value).is_integer() else exactly(repr(float(value)))

    def terms(expression: Any, place: str) -> list[Monomial]:
        products = [(expression.offset,), *expression.iter_linear(), *expression.iter_quadratic()]
        return [(number(size, place), tuple(positions[name] for name in names)) for *names, size in products if size]

    for name in positions:
        bounds = (cqm.lower_bound(name), cqm.upper_bound(name))
        least, most = (number(bound, f"a bound of {brief(name)}") for bound in bounds)
        program.variables.append(Variable(name, _KINDS[cqm.vartype(name).name], least, most))
    program.objective = terms(cqm.objective, "the objective")
    for label in cqm.constraints if labels is None else labels:
        comparison, place = cqm.constraints[label], f"the constraint {brief(label)}"
        limits = limits_of(comparison.sense.value, number(comparison.rhs, place))
        row = ProgramRow(terms(comparison.lhs, place), *limits, Origin(len(program.rows) + 1, label=str(label)))
        if comparison.lhs.is_soft():
            power = 2 if comparison.lhs.penalty() == "quadratic" else 1
            row = row._replace(weight=number(comparison.lhs.weight(), place), power=power)
        program.rows.append(row)
    return program
