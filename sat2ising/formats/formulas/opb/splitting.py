"""Cut the text of an OPB file into statements, without its comments."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from sat2ising.formats.formulas.opb.syntax import has_comparison
from sat2ising.support.errors import Sat2IsingError
from sat2ising.support.text import LONGEST_LINE, QUOTED, decoded, respelled_outside_quotes

# VeriPB's manual starts its comments with '%'.
_COMMENT = re.compile(r"(^|;)[ \t]*[*%].*", re.M)
_COMMENT_OR_NAME = re.compile(rf"{_COMMENT.pattern}|({QUOTED})", re.M)
_SEMICOLON_OR_NAME = re.compile(f";|{QUOTED}")


class Piece(NamedTuple):
    """The text of one statement without its ';', and the line on which that text starts."""

    text: str
    line: int


class OpbSplitter:
    """Splits OPB text into statements, block by block.

    Statements end with ';'. In a file that has none, or none after some point, each line is a statement.
    """

    def __init__(self, name: str) -> None:
        self.name = name
        self.open: list[str] = []  # the text since the last statement's end
        self.line = 1  # the line on which that text starts
        self.first_line_without_semicolon: int | None = None  # set once lines are taken for statements
        self.has_semicolons = False
        self.has_long_statements = False  # True once a statement has spanned several lines

    @property
    def next_line(self) -> int:
        """Return the number of the line with which the next block starts."""
        return self.line + sum(text.count("\n") for text in self.open)

    def take(self, block: bytes) -> Iterator[Piece]:
        """Yield the statements that end in this block of whole lines."""
        *closed, rest = _split(_without_comments(decoded(respelled_outside_quotes(block))))
        for text in closed:
            if self.first_line_without_semicolon:
                raise Sat2IsingError(f"{self.name}:{self.first_line_without_semicolon}: the statement has no ';'")
            self.has_semicolons = True
            text, self.open = "".join([*self.open, text]), []
            if words := text.strip():
                self.has_long_statements |= "\n" in words
                yield Piece(text, self.line)
            self.line += text.count("\n")
        self.open.append(rest)
        if sum(map(len, self.open)) > LONGEST_LINE:
            yield from self.lines()
            if sum(map(len, self.open)) > LONGEST_LINE:
                problem = f"the statement that starts here has no ';' within {LONGEST_LINE} bytes"
                raise Sat2IsingError(f"{self.name}:{self.last().line}: {problem}")

    def lines(self) -> Iterator[Piece]:
        """Yield each line since the last ';' as a statement, if the file seems to leave its semicolons out.

        That is so if there has been no ';' at all, or if the text since then holds two comparisons. The last line is
        kept back, since it may be incomplete.
        """
        text = "".join(self.open)
        if self.has_semicolons and not has_comparison(text, times=2):
            return
        *lines, last = text.rstrip().split("\n")
        for number, line in enumerate(lines, self.line):
            if line.strip():
                self.first_line_without_semicolon = self.first_line_without_semicolon or number
                yield Piece(line, number)
        self.open = [text[len(text.rstrip()) - len(last) :]]
        self.line += len(lines)

    def last(self) -> Piece:
        """Return what is left at the end of the file, from its first word on. It may be empty."""
        text = "".join(self.open)
        skipped = text[: len(text) - len(text.lstrip())] if text.strip() else ""
        return Piece(text.strip(), self.line + skipped.count("\n"))


def _without_comments(text: str) -> str:
    return _COMMENT_OR_NAME.sub(r"\1\2", text) if '"' in text else _COMMENT.sub(r"\1", text)


def _split(text: str) -> list[str]:
    """Split at each ';' that is not part of a quoted name."""
    if '"' not in text:
        return text.split(";")
    ends = [found.start() for found in _SEMICOLON_OR_NAME.finditer(text) if found[0] == ";"]
    return [text[start + 1 : end] for start, end in zip([-1, *ends], [*ends, len(text)])]
