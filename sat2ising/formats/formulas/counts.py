"""Counting constraints in text: KNF's `k 2 1 -2 3 0`, and PySAT's `1 -2 3 <= 2`."""

import re

COUNT_MARK = b"\x02"  # stands where a constraint's bound was taken out
WEIGHTED_LITERALS = "a pseudo-Boolean constraint, with weights on its literals, is not read; only counts are"

_BEYOND = 2**40  # any count
_BOUND = re.compile(
    rb"^[ \t]*[kK][ \t]+(?P<least>[-+]?\d{1,30})(?!\S)"
    rb"|(?P<relation><=|>=|(?<![<>!=])==?)[ \t]*(?P<bound>[-+]?\d{1,30})(?:[ \t]+0)?[ \t]*$",
    re.M,
)
_WEIGHTED_LITERAL = re.compile(rb"^.*\d\*[-+]?\d.*=", re.M)

Limits = tuple[int, int]


def may_have_bounds(text: bytes) -> bool:
    return b"=" in text or b"k" in text or b"K" in text


def find_weighted_literals(text: bytes) -> re.Match[bytes] | None:
    return _WEIGHTED_LITERAL.search(text) if b"*" in text else None


def take_bounds(text: bytes) -> tuple[bytes, list[Limits]]:
    """The text with a mark for each bound, and a 0 after each constraint; and the limits that the marks stand for."""
    limits = []

    def mark(found: re.Match[bytes]) -> bytes:
        bound = max(-_BEYOND, min(int(found["least"] or found["bound"]), _BEYOND))
        relation = found["relation"] or b">="
        limits.append((0 if relation == b"<=" else bound, _BEYOND if relation == b">=" else bound))
        return COUNT_MARK if found["least"] else b" %s 0" % COUNT_MARK

    return _BOUND.sub(mark, text), limits
