"""Normalise the line ends, spaces and minus signs that editors leave in text, and format text for messages."""

import codecs
import re
from collections.abc import Iterator
from typing import Any

from sat2ising.support.errors import Sat2IsingError

LONGEST_LINE = 2**27
QUOTED = r'"[^"\n]*+"'  # the pattern of a name in double quotes, which ends on its line

_LONGEST_TEXT = 120  # the most characters of a constraint's text that are kept for messages
_RESPELLINGS = [
    *[(minus.encode(), b"-") for minus in "\u2212\u2013"],
    *[(space.encode(), b" ") for space in "\u00a0\u2007\u2009\u202f\u3000\ufeff\f\v"],
]


def _as_latin_1(error: Any) -> tuple[str, int]:
    return chr(error.object[error.start]), error.start + 1


codecs.register_error("latin-1", _as_latin_1)


def decoded(text: bytes) -> str:
    """Return the text of a user's file. A byte that is not UTF-8 counts as Latin-1, which CPLEX and Windows write."""
    return text.decode(errors="latin-1")


def whole_lines(blocks: Iterator[bytes], name: str) -> Iterator[bytes]:
    """Yield the text again in blocks that each end with a newline. CR and CRLF line ends become LF."""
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


def respelled_outside_quotes(text: bytes) -> bytes:
    """Return the text with plain spaces and minus signs, except in quoted names, where each character counts."""
    if b'"' not in text or text.isascii():
        return respelled(text)
    pieces = re.split(f"({QUOTED})".encode(), text)
    pieces[::2] = map(respelled, pieces[::2])
    return b"".join(pieces)


def respelled(text: bytes) -> bytes:
    """Return the text with look-alikes for the space and the minus sign replaced by the ASCII characters."""
    if not text.isascii() or b"\f" in text or b"\v" in text:
        for spelling, plain in _RESPELLINGS:
            text = text.replace(spelling, plain)
        if b"\xa0" in text:  # the legacy encodings' non-breaking space, unless it is part of a letter
            text = text.decode(errors="surrogateescape").replace("\udca0", " ").encode(errors="surrogateescape")
    return text


def percent(share: float) -> str:
    """Return a share in whole percent. Only none and all are written as 0% and 100%."""
    if 0 < share < 0.00095:
        return "under 0.1%"
    if 0.9995 <= share < 1 - 1e-12:
        return "over 99.9%"
    return f"{share:.1%}" if 0 < share < 0.0095 or 0.9905 < share < 0.9995 else f"{share:.0%}"


def shortened(text: str) -> str:
    """Return a constraint's text on one line. A long one keeps its start, and its end with the bound."""
    words = " ".join(text.split())
    if len(words) <= _LONGEST_TEXT:
        return words
    start, end = words[: _LONGEST_TEXT * 2 // 3], words[-_LONGEST_TEXT // 4 :]
    return f"{start.rpartition(' ')[0] or start} ... {end.partition(' ')[2] or end}"
