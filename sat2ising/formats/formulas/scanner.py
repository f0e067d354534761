"""Turn DIMACS text into an array of integers, handling comments, the header, and the many ways to spell a number.

A *mark* is a word that is not a whole number: the `x` of an XOR clause, the `h` of a hard clause, or a control
character that stands in for a decimal number or for the bound of a counting constraint.
"""

import re
from collections.abc import Iterator
from itertools import chain
from typing import NamedTuple

import numpy as np

from sat2ising.core.options import ReadOptions, flag
from sat2ising.formats.formulas.comments import Comments
from sat2ising.formats.formulas.counts import (
    COUNT_MARK,
    CountBounds,
    may_have_bounds,
    take_bounds,
)
from sat2ising.formats.formulas.header import EXPECTED, HEADER_LINE, Header, parse_header
from sat2ising.formats.formulas.tokens import FROM_ZERO, Tokens
from sat2ising.support.arrays import Array, largest
from sat2ising.support.decimals import DECIMAL
from sat2ising.support.errors import Sat2IsingError, excerpt
from sat2ising.support.limits import LARGEST_VARIABLE
from sat2ising.support.monitor import Monitor
from sat2ising.support.text import respelled, whole_lines

_PLAIN = b"0123456789- \t\n"
_COMMENT_AFTER_WORD = re.compile(rb"(?:(?<=\d)|(?<=[xXhH][ \t]))[ \t]*[cC].*")
_COUNTING_LINE = re.compile(rb"^[ \t]*[wW][ \t]+-?\d+(?:[ \t]+[-+]?%s(?:/\d+)?){1,3}[ \t]*$" % DECIMAL, re.M)
_CLAUSE_LINE = re.compile(rb"^[ \t]*[xh]?(?:[ \t]*[-+]?[\d.]++)*?[ \t]*(?<![\d.])0[ \t]*$", re.M)
_END = re.compile(rb"^[ \t]*%|\x1a", re.M)
_AFTER_END = re.compile(rb"[^\s%0\x1a].*")
_MARK = re.compile(rb"(?<!\S)([xXhH])(?=[-+\d\s])")
_DECIMAL_WORD = re.compile(rb"(?<!\S)((?=[-+\d]*+[.eE])[-+]?%s)(?!\S)" % DECIMAL)
_NOT_A_NUMBER = re.compile(rb"(?<!\S)(?!(?:\+?\d{1,30}|-0*[1-9]\d{0,29}|[xXhH\x01\x02])(?!\S))\S+")
_DECIMAL_MARK = b"\x01"  # stands where a decimal number was taken out
_MARKS_AS_ONES = bytes.maketrans(b"xXhH" + _DECIMAL_MARK + COUNT_MARK, b"111111")


class _Block(NamedTuple):
    """The arrays of `Tokens`, for a part of the file."""

    values: Array
    x_marks: Array
    h_marks: Array
    decimal_marks: Array
    count_marks: Array
    lines: Array
    line_ends: Array


class _Scanner:
    def __init__(self, name: str, options: ReadOptions, monitor: Monitor) -> None:
        self.name = name
        self.options = options
        self.monitor = monitor
        self.header: Header | None = None
        self.header_again: int | None = None
        self.decimals: list[bytes] = []
        self.limits: list[CountBounds] = []
        self.comments = Comments(options.names)
        self.lines = 0
        self.words = 0
        self.literals = 0
        self.ended = False
        self.saw_counting_line = False

    def line_at(self, text: bytes, position: int) -> int:
        return self.lines + text.count(b"\n", 0, position) + 1

    def error(self, text: bytes, position: int, message: str) -> Sat2IsingError:
        return Sat2IsingError(f"{self.name}:{self.line_at(text, position)}: {message}")

    def warn(self, text: bytes, position: int, message: str) -> None:
        self.monitor.warn(f"{self.name}:{self.line_at(text, position)}: {message}")

    def clean(self, text: bytes) -> bytes:
        """Return the block with only whole numbers and marks left in it, each on the line where it stood."""
        if not self.ended and not text.translate(None, _PLAIN):
            return text
        text = self.comments.take_from(respelled(text), self.lines + 1)
        if b"c" in text or b"C" in text:
            text = _COMMENT_AFTER_WORD.sub(b"", text)
        if b"w" in text or b"W" in text:
            text = self.without_counting_lines(text)
        if not self.header and not self.words:
            text = self.take_header(text)
        if self.header and (b"p" in text or b"P" in text):
            text = self.without_repeated_headers(text)
        text = self.up_to_end_mark(text)
        if text.translate(None, _PLAIN):
            text = self.take_counts(text)
            text = self.take_decimals(_MARK.sub(rb"\1 ", text))
            self.reject_words(text)
        return text

    def without_counting_lines(self, text: bytes) -> bytes:
        """Return the text without the `w` lines that give weights to a model counter. Warn of the first one."""
        found = _COUNTING_LINE.search(text)
        if found and not self.saw_counting_line:
            self.saw_counting_line = True
            self.warn(text, found.start(), "ignored the 'w' lines: a model counter's weights do not change the clauses")
        return _COUNTING_LINE.sub(b"", text)

    def take_header(self, text: bytes) -> bytes:
        """Parse the header if this block has one, and return the block with everything up to the header blanked."""
        lines = list(HEADER_LINE.finditer(text))
        if not lines:
            return text
        line = next((line for line in lines if parse_header(line[0])), lines[0])
        self.header = parse_header(line[0], self.line_at(text, line.start()))
        if not self.header:
            raise self.error(text, line.start(), f"the header {excerpt(line[0])} is not {EXPECTED}")
        above = text[: line.start()]
        if early := _CLAUSE_LINE.search(above) or HEADER_LINE.search(above):
            raise self.error(text, early.start(), f"{excerpt(early[0])} stands above the header")
        if title := re.search(rb"\S.*", above):
            self.warn(text, title.start(), f"skipped {excerpt(title[0])} above the header")
        declared = [
            (self.header.variables, "variables", "max_variables"),
            (self.header.clauses, "clauses", "max_literals"),
        ]
        for count, kind, limit in declared:
            if count > getattr(self.options, limit):
                problem = f"the header declares {count} {kind}{over_limit(self.options, limit)}"
                raise self.error(text, line.start(), problem)
        return b"\n" * above.count(b"\n") + text[line.end() :]

    def without_repeated_headers(self, text: bytes) -> bytes:
        for line in HEADER_LINE.finditer(text):
            if parse_header(line[0]) != self.header:
                raise self.error(text, line.start(), "a second header, which differs from the first")
            if self.header_again is None and (self.words or HEADER_LINE.sub(b"", text[: line.start()]).strip()):
                self.header_again = self.line_at(text, line.start())
        return HEADER_LINE.sub(b"", text)

    def up_to_end_mark(self, text: bytes) -> bytes:
        """Return the text with everything from the end mark on blanked. Raise if any content follows the end mark.

        SATLIB ends its files with `%` and `0`, and DOS with Ctrl-Z.
        """
        end = 0
        if not self.ended:
            mark = _END.search(text)
            if not mark:
                return text
            self.ended = True
            end = mark.start()
        if more := _AFTER_END.search(text, end):
            raise self.error(text, more.start(), f"{excerpt(more[0])} follows the end mark ('%' or Ctrl-Z)")
        return text[:end] + b"\n" * text.count(b"\n", end)

    def reject_mark(self, text: bytes, mark: bytes) -> None:
        if mark in text:
            raise self.error(text, text.index(mark), f"{excerpt(mark)} is not a literal or a weight")

    def take_counts(self, text: bytes) -> bytes:
        self.reject_mark(text, COUNT_MARK)
        if not may_have_bounds(text):
            return text
        text, limits = take_bounds(text)
        self.limits += limits
        return text

    def take_decimals(self, text: bytes) -> bytes:
        self.reject_mark(text, _DECIMAL_MARK)
        if b"." not in text and b"e" not in text and b"E" not in text:
            return text
        pieces = _DECIMAL_WORD.split(text)
        self.decimals += pieces[1::2]
        return _DECIMAL_MARK.join(pieces[0::2])

    def reject_words(self, text: bytes) -> None:
        """Raise for the first word that is neither a valid number nor a mark, with a guess at what went wrong."""
        word = _NOT_A_NUMBER.search(text)
        if not word:
            return
        if word[0] in (b"p", b"P"):
            problem = "a header below the first clause"
        elif word[0] in (b"s", b"v", b"o") and not self.header:
            problem = f"{excerpt(word[0])} starts a line of an answer, but a formula is expected here"
        elif word[0][:1] in b"<>=" or word[0] in (b"k", b"K"):
            problem = f"{excerpt(word[0])} is not part of a count such as '1 -2 3 <= 2', '1 2 >= 1' or 'k 2 1 -2 3 0'"
        elif b"*" in word[0][1:] or word[0] in (b"w", b"W"):
            problem = f"{excerpt(word[0])} is not part of a weighted count such as 'w 2*1 3*-2 <= 3'"
        elif word[0] == b"-0":
            problem = f"'-0' is not a literal; {FROM_ZERO}"
        elif re.fullmatch(rb"-?\d*[1-9]\d*", word[0]):
            problem = f"the number {excerpt(word[0])} is too large"
        else:
            problem = f"{excerpt(word[0])} is not a literal or a weight"
        raise self.error(text, word.start(), problem)

    def scan(self, text: bytes) -> _Block:
        """Return the values, mark positions and lines of the words in a block that `clean` has prepared."""
        if text.isspace():
            self.lines += text.count(b"\n")
            text = b""
        chars = np.frombuffer(text, np.uint8)
        blank = (chars <= ord(" ")) & (chars != ord(_DECIMAL_MARK)) & (chars != ord(COUNT_MARK))
        first = ~blank
        first[1:] &= blank[:-1]
        starts = np.flatnonzero(first)
        initials = chars[starts]
        signed = initials == ord("-")
        if text.count(b"-") != np.count_nonzero(signed) or blank[starts[signed] + 1].any():
            self.reject_words(text)
        values = self.numbers(text, signed)
        self.literals += int(np.count_nonzero(values))
        if max(self.literals, self.words + len(values) - self.literals) > self.options.max_literals:
            raise self.error(text, len(text) - 1, f"too many literals{over_limit(self.options, 'max_literals')}")
        line_ends = np.searchsorted(starts, np.flatnonzero(chars == ord("\n"))) + self.words
        filled = np.flatnonzero(np.diff(line_ends, prepend=self.words))
        lower_case = initials | 0x20
        block = _Block(
            values=values,
            x_marks=np.flatnonzero(lower_case == ord("x")) + self.words,
            h_marks=np.flatnonzero(lower_case == ord("h")) + self.words,
            decimal_marks=np.flatnonzero(initials == ord(_DECIMAL_MARK)) + self.words,
            count_marks=np.flatnonzero(initials == ord(COUNT_MARK)) + self.words,
            lines=self.lines + 1 + filled,
            line_ends=line_ends[filled],
        )
        self.lines += len(line_ends)
        self.words += len(values)
        return block

    def numbers(self, text: bytes, signed: Array) -> Array:
        """Return the value of each word, in the narrowest type that holds them all. A mark has the value 1.

        `signed` has an entry for each word, which is True if the word starts with a minus sign.
        """
        numbers = text.translate(_MARKS_AS_ONES)
        values: Array = np.fromstring(numbers, np.int64, sep=" ") if len(signed) else np.zeros(0, np.int64)
        size = largest(values)
        if size >= 10**18 or not values[signed].all():
            self.reject_words(text)
            return np.array([int(word) for word in numbers.split()], object)
        return values.astype(np.int32) if size < 2**31 else values


def over_limit(options: ReadOptions, limit: str) -> str:
    """Return the end of an error message that states a size limit, and names the option that raises it."""
    most = f" up to {LARGEST_VARIABLE}" if limit == "max_variables" else ""
    return f"; the limit is {getattr(options, limit)}, and {flag(limit)} raises it{most}"


def read_tokens(blocks: Iterator[bytes], name: str, options: ReadOptions, monitor: Monitor) -> Tokens:
    scanner = _Scanner(name, options, monitor)
    parts = [scanner.scan(scanner.clean(text)) for text in chain([b""], whole_lines(blocks, name))]
    arrays = (np.concatenate(column) for column in zip(*parts))
    return Tokens(
        name, scanner.header, scanner.header_again, scanner.decimals, scanner.limits, scanner.comments, *arrays
    )
