"""The words that messages use for the rows and the variables of a program."""

from sat2ising.core.program import Program, ProgramRow, Variable, size_of
from sat2ising.formats.formulas.programs.numbers import as_decimal
from sat2ising.support.errors import Sat2IsingError, brief, counted
from sat2ising.support.text import shortened

NEGATIVE_UPPER_BOUND = "has a negative upper bound; give it a lower bound, since solvers disagree on the default"

_TERMS_SHOWN = 30  # terms taken from each end of a long row; this is more than its shortened text keeps


def row_text(row: ProgramRow, variables: list[Variable]) -> str:
    """Return the row as an LP file might write it, shortened if it is long."""
    terms = [*row.terms[:_TERMS_SHOWN], *row.terms[_TERMS_SHOWN:][-_TERMS_SHOWN:]]
    words = []
    for size, factors in terms:
        names = " * ".join(str(variables[position].name) for position in factors)
        words += ["-" if size < 0 else "+", "" if abs(size) == 1 and names else str(as_decimal(size_of(size))), names]
    text = " ".join(words).removeprefix("+") or "0"
    if row.least is not None and row.most is not None and row.least != row.most:
        text = f"{as_decimal(row.least)} <= {text} <= {as_decimal(row.most)}"
    elif row.most is not None:
        text += f" {'=' if row.least == row.most else '<='} {as_decimal(row.most)}"
    elif row.least is not None:
        text += f" >= {as_decimal(row.least)}"
    if row.condition:
        text = f"{variables[row.condition.position].name} = {row.condition.value:d} -> {text}"
    return shortened(text)


def refusal_of_variables(program: Program, positions: list[int], reason: str) -> Sat2IsingError:
    """Return the error for variables that cannot be read. The `reason` is that of the first."""
    first, *rest = (program.variables[position] for position in positions)
    names = ", ".join(brief(one.name) for one in rest[:3]) + ", ..." * (len(rest) > 3)
    others = f" ({counted(len(rest), 'more variable')} cannot be read either: {names})" if rest else ""
    return Sat2IsingError(f"{program.at(first.line)}the variable {brief(first.name)} {reason}{others}")
