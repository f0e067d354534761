"""Read an OPB file from start to end: parse its header and its statements, and check that it was not cut off."""

import re
from collections.abc import Iterator
from dataclasses import replace
from decimal import Decimal

from sat2ising.core.formula import Formula
from sat2ising.core.options import ReadOptions
from sat2ising.core.problem import Problem
from sat2ising.formats.formulas.opb.builder import Builder
from sat2ising.formats.formulas.opb.doubts import Doubts
from sat2ising.formats.formulas.opb.splitting import OpbSplitter, Piece
from sat2ising.formats.formulas.opb.statement import OpbStatement, StopsShort, parsed
from sat2ising.formats.formulas.opb.syntax import has_comparison
from sat2ising.formats.formulas.scanner import over_limit
from sat2ising.support.decimals import cost_text, decimal_in
from sat2ising.support.errors import Sat2IsingError, counted, excerpt
from sat2ising.support.monitor import Monitor
from sat2ising.support.text import respelled, whole_lines

_DECLARED = re.compile(rb"^[ \t]*\*.*#variable=[ \t]*(\d{1,30})(?:.*#constraint=[ \t]*(\d{1,30}))?", re.M)
_SCIP_COMMENT = re.compile(rb"^[ \t]*\*[ \t]*Obj\. (scale|offset)[ \t]*:[ \t]*(\S+)", re.M)
_CUT_OFF = "the file may have been cut off"


def read_opb(blocks: Iterator[bytes], name: str, options: ReadOptions, monitor: Monitor) -> Formula:
    from sat2ising.compiler.simplify.pseudo_boolean import (  # `check` of a CNF loads no stage of the compiler
        as_maxsat,
        lowered,
    )

    formula = lowered(_OpbReader(name, options, monitor).read(blocks))
    return as_maxsat(formula) if options.maxsat else formula


class _OpbReader:
    def __init__(self, name: str, options: ReadOptions, monitor: Monitor) -> None:
        self.name = name
        self.options = options
        self.monitor = monitor
        self.splitter = OpbSplitter(name)
        self.builder = Builder(name, options)
        self.doubts = Doubts(name)
        self.header_line: int | None = None
        self.declared_variables = 0
        self.declared_constraints: int | None = None
        self.scip_comments: dict[bytes, Decimal | None] = {}
        self.ends_with_newline = False

    def read(self, blocks: Iterator[bytes]) -> Problem:
        for block in whole_lines(self._watching_the_end(blocks), self.name):
            if not self.builder.constraints:
                self._read_comments(respelled(block))
            for piece in self.splitter.take(block.removesuffix(b"\x1a\n")):
                self._add(parsed(*piece, self.name))
        for piece in self.splitter.lines():
            self._add(self._parsed_line(piece))
        self._read_ending(self.splitter.last())
        return self._problem()

    def _watching_the_end(self, blocks: Iterator[bytes]) -> Iterator[bytes]:
        """Yield the blocks unchanged, and note whether the file ends with a newline, as a cut-off file seldom does."""
        for block in blocks:
            if ending := block.rstrip(b" \t\x1a"):
                self.ends_with_newline = ending.endswith((b"\n", b"\r"))
            yield block

    def _read_comments(self, block: bytes) -> None:
        for key, word in _SCIP_COMMENT.findall(block):
            self.scip_comments[key] = decimal_in(word.decode(errors="replace"))
        if self.header_line or not (header := _DECLARED.search(block)):
            return
        self.header_line = self.splitter.next_line + block.count(b"\n", 0, header.start())
        self.declared_variables = int(header[1])
        self.declared_constraints = int(header[2]) if header[2] else None
        for count, kind, limit in zip(header.groups(), ("variables", "constraints"), ("max_variables", "max_literals")):
            if count and int(count) > getattr(self.options, limit):
                problem = f"the header declares {int(count)} {kind}{over_limit(self.options, limit)}"
                raise Sat2IsingError(f"{self.name}:{self.header_line}: {problem}")

    def _add(self, statement: OpbStatement) -> None:
        self.builder.add(statement)
        self.doubts.add(statement.doubts, statement.has_glued_terms)

    def _parsed_line(self, piece: Piece) -> OpbStatement:
        try:
            return parsed(*piece, self.name)
        except StopsShort as error:
            raise Sat2IsingError(f"{error}; where no ';' ends them, statements take one line each") from None

    def _read_ending(self, last: Piece) -> None:
        """Read a last statement that has no ';', and compare the number of constraints with the header's."""
        if line := self.splitter.first_line_without_semicolon:
            self.monitor.warn(f"{self.name}:{line}: no ';' ends the statements, so each line is read as one")
        if last.text and (statement := self._parsed_if_complete(last)):
            self._add_unclosed(statement, last)
        elif last.text:
            problem = f"the file ends with {excerpt(last.text)}, which is not a whole statement"
            self._allow_truncation(last.line, problem, "leaves it out", ", and was dropped")
            return
        found, declared = len(self.builder.constraints), self.declared_constraints
        counts = f"the header declares {counted(declared or 0, 'constraint')}, and the file has {found}"
        if found < (declared or 0):
            self._allow_truncation(last.line, counts, "reads it anyway")
        elif declared is not None and found > declared:
            self.monitor.warn(f"{self.name}:{self.header_line}: {counts}")

    def _allow_truncation(self, line: int, problem: str, effect: str, outcome: str = "") -> None:
        if not self.options.allow_truncated:
            raise Sat2IsingError(f"{self.name}:{line}: {problem}; {_CUT_OFF} (--allow-truncated {effect})")
        self.monitor.warn(f"{self.name}:{line}: {problem}{outcome}")

    def _parsed_if_complete(self, last: Piece) -> OpbStatement | None:
        """Return the last statement, or None if it stops short. Raise if something else is wrong with it."""
        try:
            statement = parsed(*last, self.name)
        except Sat2IsingError as error:
            may_stop_short = not self.ends_with_newline or isinstance(error, StopsShort)
            if may_stop_short and not has_comparison(last.text):
                return None
            raise
        lacks_constraints = len(self.builder.constraints) + 1 < (self.declared_constraints or 0)
        # If constraints are missing and the last line has no newline, the file was cut, so the bound may lack digits.
        return None if lacks_constraints and not self.ends_with_newline else statement

    def _add_unclosed(self, statement: OpbStatement, last: Piece) -> None:
        """Add a last statement that lacks only its ';', if the rest of the file shows that nothing else is lost."""
        by_lines = bool(self.splitter.first_line_without_semicolon)
        if statement.kind == "constraint":  # nothing can follow its bound
            is_counted = len(self.builder.constraints) + 1 == self.declared_constraints
            is_whole = self.ends_with_newline or is_counted or by_lines
        else:  # a sum might go on in the next line
            is_whole = self.ends_with_newline and not self.splitter.has_long_statements and "\n" not in last.text
        problem = f"{self.name}:{last.line}: the last statement has no closing ';'"
        if not (is_whole or self.options.allow_truncated):
            raise Sat2IsingError(
                f"{problem}, and {_CUT_OFF}; if it is whole, add the ';' (--allow-truncated reads it as it stands)"
            )
        self._add(statement)
        if not self.ends_with_newline:
            ending = excerpt(" ".join(last.text[-100:].split()[-2:]))
            self.monitor.warn(f"{problem}, and is read as it stands; check that the file should end with {ending}")
        elif not by_lines:
            self.monitor.warn(f"{problem}, and is read as it stands")

    def _problem(self) -> Problem:
        builder = self.builder
        if not (builder.constraints or self.header_line or builder.is_weighted):
            raise Sat2IsingError(f"{self.name}:{self.splitter.line}: there is no constraint and no objective")
        variables = len(builder.numbers)
        if self.doubts.first_lines:
            self.doubts.settle(builder.uses(), variables == self.declared_variables, self.monitor)
        self.doubts.warn_of_compounds(builder.numbers, self.monitor)
        if self.header_line and variables > self.declared_variables:
            self.monitor.warn(
                f"{self.name}:{self.header_line}: the header declares {counted(self.declared_variables, 'variable')}, "
                f"but there are {variables}"
            )
        return replace(builder.problem(self.declared_variables), scip_scaling=self._scip_scaling())

    def _scip_scaling(self) -> tuple[Decimal, Decimal] | None:
        """Return the scale and offset that SCIP states, if they would change the objective.

        They are never applied: SCIP now multiplies by the scale, but the files of its older versions divide by it.
        """
        scale = self.scip_comments.get(b"scale") or Decimal(1)
        offset = self.scip_comments.get(b"offset") or Decimal(0)
        if self.builder.objective is None or (scale == 1 and offset == 0):
            return None
        self.monitor.show_note(
            f"{self.name}: SCIP's comments give the objective a scale of {cost_text(scale)} and an offset of "
            f"{cost_text(offset)}; they are not applied, so 'o' lines have the objective as it is written"
        )
        return scale, offset
