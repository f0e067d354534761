"""DIMACS text as integers: lines, comments, the header, and the many ways to spell a number."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain

import numpy as np

from sat2ising.arrays import Array, largest
from sat2ising.errors import Sat2IsingError, excerpt
from sat2ising.monitor import Monitor
from sat2ising.options import LARGEST_VARIABLE, Options, flag

LONGEST_LINE = 2**27

_PLAIN = b"0123456789- \t\n"
_RESPELLINGS = [
    *[(minus.encode(), b"-") for minus in "\u2212\u2013"],
    *[(space.encode(), b" ") for space in "\u00a0\u2007\u2009\u202f\u3000\ufeff\f\v"],
    (b"\xa0", b" "),  # the non-breaking space of the legacy encodings
]
_COMMENT = re.compile(rb"^[ \t]*[cC].*", re.M)
_COMMENT_AFTER_CLAUSE = re.compile(rb"(?<![^ \t\n])0[ \t]+[cC](?:[ \t].*)?$", re.M)
_HEADER_LINE = re.compile(rb"^[ \t]*[pP](?:[ \t].*)?$", re.M)
_HEADER = re.compile(rb"\s*p\s+(w?cnf)\s+(\d{1,30})\s+(\d{1,30})(?:\s+(\d{1,30}))?\s*", re.I)
_CLAUSE_LINE = re.compile(rb"^[ \t]*[xh]?(?:[ \t]*[-+]?\d++)*?[ \t]*(?<!\d)0[ \t]*$", re.M)
_END = re.compile(rb"^[ \t]*%|\x1a", re.M)
_MARK = re.compile(rb"(?<!\S)([xXhH])(?=[-+\d\s])")
_NOT_A_NUMBER = re.compile(rb"(?<!\S)(?!(?:\+?\d{1,30}|-0*[1-9]\d{0,29}|[xXhH])(?!\S))\S+")
_MARKS_AS_ONES = bytes.maketrans(b"xXhH", b"1111")


@dataclass(frozen=True)
class Header:
    line: int
    weighted: bool
    variables: int
    clauses: int
    top: int | None


@dataclass(frozen=True)
class Tokens:
    """Every word after the header. The marks `x` and `h` count as words, with the value 1."""

    header: Header | None
    values: Array
    x_marks: Array  # positions in `values`
    h_marks: Array
    lines: Array  # the numbers of the lines that hold words
    line_ends: Array  # for each of those, how many words the file holds up to its end

    def line_of(self, position: int) -> int:
        return int(self.lines[np.searchsorted(self.line_ends, position, side="right")])


def whole_lines(blocks: Iterator[bytes], name: str) -> Iterator[bytes]:
    """The same text in blocks that end with a newline, whichever line ends it came with."""
    pending: list[bytes] = []
    after_cr = False
    for block in blocks:
        if after_cr:
            block = block.removeprefix(b"\n")
        after_cr = block.endswith(b"\r")
        if b"\r" in block:
            block = block.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
        if b"\0" in block:
            raise Sat2IsingError(f"{name}: not a text file: it holds NUL bytes")
        cut = block.rfind(b"\n") + 1
        if cut:
            yield b"".join([*pending, block[:cut]])
            pending = []
        pending.append(block[cut:])
        if sum(map(len, pending)) > LONGEST_LINE:
            raise Sat2IsingError(f"{name}: a line is longer than {LONGEST_LINE} bytes; break it between literals")
    if any(pending):
        yield b"".join([*pending, b"\n"])


def respelled(text: bytes) -> bytes:
    if not text.isascii() or b"\f" in text or b"\v" in text:
        for spelling, plain in _RESPELLINGS:
            text = text.replace(spelling, plain)
    return text


class _Scanner:
    def __init__(self, name: str, options: Options, monitor: Monitor) -> None:
        self.name, self.options, self.monitor = name, options, monitor
        self.header: Header | None = None
        self.lines = self.words = self.literals = 0
        self.ended = False

    def place(self, text: bytes, position: int) -> int:
        return self.lines + text.count(b"\n", 0, position) + 1

    def error(self, text: bytes, position: int, message: str) -> Sat2IsingError:
        return Sat2IsingError(f"{self.name}:{self.place(text, position)}: {message}")

    def clean(self, text: bytes) -> bytes:
        """Leave only numbers and marks, each on the line where it stood."""
        if not self.ended and not text.translate(None, _PLAIN):
            return text
        text = _COMMENT.sub(b"", respelled(text))
        if b"c" in text or b"C" in text:
            text = _COMMENT_AFTER_CLAUSE.sub(b"0", text)
        if not self.header and not self.words:
            text = self.take_header(text)
        end = 0 if self.ended else found.start() if (found := _END.search(text)) else None
        if end is not None:
            # SATLIB closes its files with `%` and `0`, and DOS with Ctrl-Z.
            self.ended = True
            if more := re.compile(rb"[^\s%0\x1a].*").search(text, end):
                raise self.error(text, more.start(), f"{excerpt(more[0])} follows the end mark ('%' or Ctrl-Z)")
            text = text[:end] + b"\n" * text.count(b"\n", end)
        if text.translate(None, _PLAIN):
            text = _MARK.sub(rb"\1 ", text)
            self.reject_words(text)
        return text

    def take_header(self, text: bytes) -> bytes:
        lines = list(_HEADER_LINE.finditer(text))
        if not lines:
            return text
        line = next((line for line in lines if _HEADER.fullmatch(line[0])), lines[0])
        fields = _HEADER.fullmatch(line[0])
        if not fields or (fields[4] and fields[1].lower() == b"cnf"):
            expected = "'p cnf VARIABLES CLAUSES' or 'p wcnf VARIABLES CLAUSES [TOP]'"
            raise self.error(text, line.start(), f"the header {excerpt(line[0])} is not {expected}")
        above = text[: line.start()]
        if early := _CLAUSE_LINE.search(above) or _HEADER_LINE.search(above):
            raise self.error(text, early.start(), f"{excerpt(early[0])} stands above the header")
        if title := re.search(rb"\S.*", above):
            self.monitor.warn(
                f"{self.name}:{self.place(text, title.start())}: skipped {excerpt(title[0])} above the header"
            )
        top = int(fields[4]) if fields[4] else None
        self.header = Header(self.place(text, line.start()), len(fields[1]) == 4, int(fields[2]), int(fields[3]), top)
        for count, kind, limit in (
            (self.header.variables, "variables", "max_variables"),
            (self.header.clauses, "clauses", "max_literals"),
        ):
            if count > getattr(self.options, limit):
                raise self.error(
                    text, line.start(), f"the header declares {count} {kind}{over_limit(self.options, limit)}"
                )
        return b"\n" * above.count(b"\n") + text[line.end() :]

    def reject_words(self, text: bytes) -> None:
        if word := _NOT_A_NUMBER.search(text):
            if word[0] in (b"p", b"P"):
                problem = "a second header" if self.header else "a header below the first clause"
            elif word[0] in (b"s", b"v", b"o") and not self.header:
                problem = f"{excerpt(word[0])} starts a line of an answer, but a formula is expected here"
            elif re.fullmatch(rb"-?\d*[1-9]\d*", word[0]):
                problem = f"the number {excerpt(word[0])} is too large"
            else:
                problem = f"{excerpt(word[0])} is not a literal or a whole-number weight"
            raise self.error(text, word.start(), problem)

    def scan(self, text: bytes) -> tuple[Array, ...]:
        """The arrays of `Tokens`, for one clean block."""
        if text.isspace():
            self.lines, text = self.lines + text.count(b"\n"), b""
        chars = np.frombuffer(text, np.uint8)
        blank = chars <= ord(" ")
        first = ~blank
        first[1:] &= blank[:-1]
        starts = np.flatnonzero(first)
        initials = chars[starts] | 0x20  # lower case; digits and signs stay as they are
        signed = initials == ord("-")
        if text.count(b"-") != np.count_nonzero(signed) or blank[starts[signed] + 1].any():
            self.reject_words(text)
        numbers = text.translate(_MARKS_AS_ONES)
        values: Array = np.fromstring(numbers, np.int64, sep=" ") if len(starts) else np.zeros(0, np.int64)
        size = largest(values)
        if size >= 10**18 or not values[signed].all():
            self.reject_words(text)
            values = np.array([int(word) for word in numbers.split()], object)
        elif size < 2**31:
            values = values.astype(np.int32)
        line_ends = np.searchsorted(starts, np.flatnonzero(chars == ord("\n"))) + self.words
        x_marks, h_marks = (np.flatnonzero(initials == ord(mark)) + self.words for mark in "xh")
        self.literals += int(np.count_nonzero(values))
        if max(self.literals, self.words + len(values) - self.literals) > self.options.max_literals:
            raise self.error(text, len(text) - 1, f"too many literals{over_limit(self.options, 'max_literals')}")
        filled = np.flatnonzero(np.diff(line_ends, prepend=self.words))
        lines = self.lines + 1 + filled
        self.lines += len(line_ends)
        self.words += len(values)
        return values, x_marks, h_marks, lines, line_ends[filled]


def over_limit(options: Options, limit: str) -> str:
    most = f" up to {LARGEST_VARIABLE}" if limit == "max_variables" else ""
    return f"; the limit is {getattr(options, limit)}, and {flag(limit)} raises it{most}"


def read_tokens(blocks: Iterator[bytes], name: str, options: Options, monitor: Monitor) -> Tokens:
    scanner = _Scanner(name, options, monitor)
    parts = [scanner.scan(scanner.clean(text)) for text in chain([b""], whole_lines(blocks, name))]
    return Tokens(scanner.header, *(np.concatenate(column) for column in zip(*parts)))
