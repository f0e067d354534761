"""Read the MPS format, in the free or the fixed layout."""

import re
from collections import defaultdict
from collections.abc import Iterator
from fractions import Fraction

from sat2ising.core.annotations import Origin
from sat2ising.core.program import (
    CONTINUOUS,
    INTEGER,
    Condition,
    Monomial,
    Number,
    Program,
    ProgramRow,
    Variable,
    limits_of,
    size_of,
)
from sat2ising.formats.formulas.programs.numbers import INFINITY, NUMBER, exactly
from sat2ising.formats.formulas.programs.text import NEGATIVE_UPPER_BOUND
from sat2ising.support.errors import Sat2IsingError, counted, excerpt
from sat2ising.support.monitor import Monitor

_ROWS = ("ROWS", "LAZYCONS", "USERCUTS")
_PRODUCTS = ("QUADOBJ", "QSECTION", "QMATRIX", "QCMATRIX")
_OF_A_ROW = ("QSECTION", "QCMATRIX")  # the headings that name a row
_WITH_DATA = (*_ROWS, "COLUMNS", "RHS", "RANGES", "BOUNDS", *_PRODUCTS, "INDICATORS")
_NOT_READ = {
    "SOS": "a special ordered set",
    "SETS": "a special ordered set",
    "GENCONS": "a general constraint",
    "PWLOBJ": "a piecewise-linear function",
    "CSECTION": "a cone",
}
_HEADINGS = {"NAME", "OBJSENSE", "OBJNAME", *_WITH_DATA, *_NOT_READ, "ENDATA"}
_RELATIONS = {"L": "<=", "G": ">=", "E": "="}
_SENSE = re.compile(r"(MIN|MAX)(?:IMI[SZ]E|IMUM)?", re.I)
_PULP_SENSE = re.compile(r"\*SENSE:(Minimize|Maximize)\s*$")
_NUMBER = re.compile(f"[-+]?{NUMBER}")
_FIXED_FIELDS = ((1, 3), (4, 12), (14, 22), (24, 36), (39, 47), (49, 61))
# Which bounds each kind of entry sets. Gurobi may give a binary variable (BV) further bounds.
_BOUNDS = {"UP": "U", "UI": "U", "LO": "L", "LI": "L", "FX": "LU", "BV": "", "FR": "LU", "MI": "L", "PL": "U"}
_WITH_NUMBER = ("UP", "UI", "LO", "LI", "FX")


class _Misfit(Exception):
    """The error for a line whose fields are not those that its section takes."""


def read_mps(text: str, name: str, monitor: Monitor) -> Program:
    """Return the program in an MPS file."""
    reader = _MpsReader(name)
    for reader.line, line in enumerate(text.removesuffix("\n").split("\n"), 1):
        reader.add(line)
    if reader.section not in ("", "ENDATA"):
        raise Sat2IsingError(f"{name}:{reader.line}: the file has no ENDATA, so it may have been cut off")
    return reader.program(monitor)


class _MpsReader:
    def __init__(self, name: str) -> None:
        self.name = name
        self.line = 0
        self.section = ""
        self.maximizes = False
        self.has_spaced_names = False  # only the fixed layout allows them
        self.objective: str | None = None  # the name of the objective's row
        self.rows: dict[str, tuple[str, int]] = {}  # each row's kind and line
        self.terms: defaultdict[str | None, list[Monomial]] = defaultdict(list)  # by row; None is the objective
        self.values: dict[str, dict[str, Number]] = {"RHS": {}, "RANGES": {}}  # each row's value in these sections
        self.conditions: dict[str, Condition] = {}
        self.row_of_products: str | None = None
        self.columns: dict[str, int] = {}  # each variable's position
        self.lines: list[int] = []  # for each variable, the line that first names it
        self.late_columns: list[str] = []  # those that BOUNDS names first
        self.rows_of_column: set[str] = set()  # the rows in which the last column has had a value
        self.is_within_markers = False
        self.integers: set[int] = set()
        self.binaries: set[int] = set()
        self.bounds: dict[str, dict[int, Number | None]] = {"L": {}, "U": {}}
        self.products: set[tuple[str | None, int, int]] = set()  # the entries given so far, to detect duplicates

    def add(self, line: str) -> None:
        fields = line.split()
        if not fields or line[0] == "*" or fields[0] in ("*", "$"):
            if sense := _PULP_SENSE.match(line):
                self.maximizes = sense[1] == "Maximize"
            return None
        if self.section == "ENDATA":
            # MIPLIB's files have notes there, but some quadratic programs go on with their products.
            if fields[0].upper() in _WITH_DATA and not fields[2:]:
                raise self._error(f"the section {excerpt(fields[0])} stands after ENDATA")
            return None
        if fields[0].upper() in _HEADINGS and self._opens_section(line, fields):
            return None
        if kind := _NOT_READ.get(self.section):
            raise self._error(f"{excerpt(line)} is {kind}, which is not read; write it as constraints")
        misfits = []
        for reading in self._readings(line, fields):
            try:
                return self._add_fields(reading)
            except _Misfit as misfit:
                misfits.append(str(misfit))
        if fields[0][0] in "*$" and not _NUMBER.fullmatch(fields[-1]):  # a name may start so too, as Xpress's *RHS*
            return None
        where = f"is no line of the section {self.section}" if self.section else "starts no section of an MPS file"
        raise self._error(misfits[0] or f"{excerpt(' '.join(fields))} {where}")

    def _readings(self, line: str, fields: list[str]) -> Iterator[list[str]]:
        """Yield the ways to split a line into fields, the most likely first."""
        if "$" in fields[2:]:
            fields = fields[: fields.index("$", 2)]
        if not self.has_spaced_names:
            yield fields
        # In the fixed layout, a field is known by its columns, and a `$` in the third or the fifth starts a comment.
        line = next((line[:start] for start in (14, 39) if line[start : start + 1] == "$"), line)
        gaps = line[:1] + line[3:4] + line[12:14] + line[22:24] + line[36:39] + line[47:49] + line[61:]
        if not gaps.strip():
            yield [field for start, end in _FIXED_FIELDS if (field := line[start:end].strip())] or fields
        yield fields
        yield from (fields[:cut] for cut in range(2, len(fields)) if fields[cut].startswith("$"))

    def _opens_section(self, line: str, fields: list[str]) -> bool:
        """Start a section and return True if this line, which starts with a section's name, is its heading.

        A data line may start with such a name too, but it is then indented, or has more fields.
        """
        heading = fields[0].upper()
        may_be_longer = not self.rows or (not line[0].isspace() and heading in _OF_A_ROW)
        is_name = self.section == "OBJNAME" and line[0].isspace() and self.objective is None
        if is_name or (len(fields) > 1 and not may_be_longer):
            return False
        self.section, self.row_of_products = heading, None
        rest = line.strip()[len(heading) :].strip()
        if heading == "QCMATRIX" or (heading == "QSECTION" and rest):
            if rest not in self.rows:
                raise self._error(f"the row {excerpt(rest)} is not in the section ROWS")
            self.row_of_products = rest
        elif heading in ("OBJSENSE", "OBJNAME") and rest:
            self.add(" " + rest)
        return True

    def _add_fields(self, fields: list[str]) -> None:
        """Take the fields of a line. If they do not fit, raise `_Misfit` before anything has changed."""
        if self.section == "COLUMNS":
            self._add_coefficients(fields)
        elif self.section in _ROWS:
            self._add_row(fields)
        elif self.section in self.values and 2 <= len(fields) <= 5:
            for row, number in self._pairs(fields[len(fields) % 2 :]):  # the name of the set is optional
                if row in self.values[self.section]:
                    raise self._error(f"the row {excerpt(row)} has a second value in {self.section}")
                self.values[self.section][row] = number
        elif self.section == "BOUNDS":
            self._add_bound(fields[0].upper(), fields[1:])
        elif self.section in _PRODUCTS and len(fields) == 3:
            self._add_product(*fields)
        elif self.section == "INDICATORS" and len(fields) == 4 and fields[0].upper() in ("IF", "FF"):
            row, column, value = self._row(fields[1]), self._column(fields[2]), _number(fields[3])
            if value not in (0, 1):
                raise _Misfit("the condition of an indicator must say that a variable is 0 or 1")
            if row in self.conditions:
                raise self._error(f"the row {excerpt(row)} has a second indicator")
            self.conditions[row] = Condition(column, value == 1, fields[0].upper() == "FF")  # CPLEX's equivalence
        elif self.section == "OBJSENSE" and len(fields) == 1 and (sense := _SENSE.fullmatch(fields[0])):
            self.maximizes = sense[1].upper() == "MAX"
        elif self.section == "OBJNAME" and len(fields) == 1:
            self.objective = fields[0]
        else:
            raise _Misfit

    def _add_row(self, fields: list[str]) -> None:
        kind = fields[0].upper()
        if kind == "N" and len(fields) == 6 and all(map(_NUMBER.fullmatch, fields[2:])):
            raise self._error("several objectives are not read; add them up with weights")
        if kind not in ("N", *_RELATIONS) or len(fields) != 2:
            raise _Misfit
        if fields[1] in self.rows:
            raise self._error(f"there are two rows called {excerpt(fields[1])}")
        self.rows[fields[1]] = kind, self.line
        self.has_spaced_names |= " " in fields[1]
        if kind == "N" and self.objective is None:
            self.objective = fields[1]

    def _add_coefficients(self, fields: list[str]) -> None:
        if len(fields) == 3 and fields[1] == "'MARKER'" and fields[2] in ("'INTORG'", "'INTEND'"):
            if self.is_within_markers == (fields[2] == "'INTORG'"):
                raise self._error("the markers INTORG and INTEND must take turns, starting with INTORG")
            self.is_within_markers = not self.is_within_markers
            return
        if len(fields) not in (3, 5):
            raise _Misfit
        column, pairs = fields[0], self._pairs(fields[1:])
        if column not in self.columns:
            self._add_column(column)
        position = self.columns[column]
        if position != len(self.columns) - 1:
            raise self._error(f"the lines of the column {excerpt(column)} do not follow each other")
        if self.is_within_markers:
            self.integers.add(position)
        for row, number in pairs:
            if number:  # a 0 only declares the column, and SCIP may write it twice
                if row in self.rows_of_column:
                    raise self._error(f"the column {excerpt(column)} has a second value in the row {excerpt(row)}")
                self.rows_of_column.add(row)
                self.terms[row].append((number, (position,)))

    def _add_column(self, name: str) -> None:
        self.columns[name] = len(self.columns)
        self.lines.append(self.line)
        self.rows_of_column = set()
        self.has_spaced_names |= " " in name

    def _add_bound(self, kind: str, fields: list[str]) -> None:
        if kind in ("SC", "SI") and len(fields) > 1:
            name = fields[1] if fields[1] in self.columns else fields[0]
            raise self._error(f"the variable {excerpt(name)} is semi-continuous, which is not read")
        # The name of the set is optional, and a kind that needs no number may still have one.
        has_idle_number = len(fields) == 2 and fields[1] not in self.columns and _NUMBER.fullmatch(fields[1])
        has_number = kind in _WITH_NUMBER or len(fields) == 3 or has_idle_number
        names = fields[:-1] if has_number else fields
        if kind not in _BOUNDS or len(names) not in (1, 2):
            raise _Misfit
        is_infinite = re.fullmatch(f"[-+]?{INFINITY}", fields[-1])
        number = _number(fields[-1]) if has_number and not is_infinite else None
        if kind in _WITH_NUMBER and is_infinite and _BOUNDS[kind] != ("L" if fields[-1][0] == "-" else "U"):
            raise _Misfit("no value can meet this infinite bound")
        if names[-1] not in self.columns:
            if names[0] in self.columns or not self.columns:
                self._column(names[-1])
            self._add_column(names[-1])  # as Pyomo does for a variable that stands only in products
            self.late_columns.append(names[-1])
        position = self.columns[names[-1]]
        for side in _BOUNDS[kind]:
            if position in self.bounds[side]:
                which = "lower" if side == "L" else "upper"
                raise self._error(f"the variable {excerpt(names[-1])} has a second {which} bound")
            self.bounds[side][position] = number if kind in _WITH_NUMBER else None
        if kind in ("BV", "LI", "UI"):
            (self.binaries if kind == "BV" else self.integers).add(position)

    def _add_product(self, one: str, other: str, number: str) -> None:
        """Add an entry of a matrix Q. QCMATRIX adds x'Qx, and the others ½ x'Qx, of which two list only half of Q."""
        columns, size = (self._column(one), self._column(other)), _number(number)
        lists_half = self.section in ("QUADOBJ", "QSECTION")
        entry = (self.row_of_products, min(columns), max(columns)) if lists_half else (self.row_of_products, *columns)
        if entry in self.products and self.section != "QCMATRIX":  # there, SCIP writes a square in two halves
            raise self._error(f"the product of {excerpt(one)} and {excerpt(other)} stands twice")
        self.products.add(entry)
        is_halved = self.section == "QMATRIX" or (lists_half and one == other)
        self.terms[self.row_of_products].append((Fraction(size, 2) if is_halved else size, columns))

    def _pairs(self, fields: list[str]) -> list[tuple[str, Number]]:
        return [(self._row(row), _number(number)) for row, number in zip(fields[::2], fields[1::2])]

    def _row(self, name: str) -> str:
        if name not in self.rows:
            raise _Misfit(f"the row {excerpt(name)} is not in the section ROWS")
        return name

    def _column(self, name: str) -> int:
        if name not in self.columns:
            raise _Misfit(f"the variable {excerpt(name)} is not in the section COLUMNS")
        return self.columns[name]

    def _error(self, problem: str, line: int | None = None) -> Sat2IsingError:
        return Sat2IsingError(f"{self.name}:{line or self.line}: {problem}")

    def program(self, monitor: Monitor) -> Program:
        if not self.rows:
            raise Sat2IsingError(f"{self.name}: there is no constraint and no objective")
        if self.objective is not None and self.rows.get(self.objective, ("",))[0] != "N":
            raise Sat2IsingError(f"{self.name}: OBJNAME names {excerpt(self.objective)}, which is no row of the kind N")
        objective = self.terms[None]
        rows: list[ProgramRow] = []
        for name, (kind, line) in self.rows.items():
            terms = sorted(self.terms[name], key=lambda term: -len(term[1]))
            limit, width = self.values["RHS"].get(name, 0), self.values["RANGES"].get(name)
            if name == self.objective:
                objective += [*terms, (-limit, ())]
            elif kind != "N":
                least, most = limits_of(_RELATIONS[kind], limit)
                if width is not None:
                    is_downward = kind == "L" or (kind == "E" and width < 0)
                    least, most = (limit - size_of(width), limit) if is_downward else (limit, limit + size_of(width))
                rows.append(
                    ProgramRow(terms, least, most, Origin(len(rows) + 1, line, name), self.conditions.get(name))
                )
        in_products = {position for _, *pair in self.products for position in pair}
        for name in [name for name in self.late_columns if self.columns[name] not in in_products][:1]:
            line = self.lines[self.columns[name]]
            monitor.warn(f"{self.name}:{line}: the variable {excerpt(name)} is not in COLUMNS, so nothing uses it")
        return Program(self.name, self._variables(monitor), objective, self.maximizes, rows)

    def _variables(self, monitor: Monitor) -> list[Variable]:
        lower, upper = self.bounds["L"], self.bounds["U"]
        bare = self.integers - self.binaries - lower.keys() - upper.keys()
        if bare:
            monitor.show_note(
                f"{self.name}: an integer variable without any bounds is read as binary, as is usual in MPS; that "
                f"holds for {counted(len(bare), 'variable')}, starting with {excerpt([*self.columns][min(bare)])}"
            )
        variables = []
        for (name, at), line in zip(self.columns.items(), self.lines):
            one = Variable(name, INTEGER if at in self.integers else CONTINUOUS, lower.get(at, 0), upper.get(at), line)
            if (one.most or 0) < 0 and at not in lower:
                raise self._error(f"the variable {excerpt(name)} {NEGATIVE_UPPER_BOUND}", line)
            variables.append(one.as_binary() if at in bare or at in self.binaries else one)
        return variables


def _number(field: str) -> Number:
    number = field.replace("D", "e").replace("d", "e")  # Fortran's exponent
    if not _NUMBER.fullmatch(number):
        raise _Misfit(f"{excerpt(field)} is not a finite number")
    return exactly(number)
