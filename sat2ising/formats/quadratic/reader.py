"""Tell whether a file holds a QUBO, an Ising model or a graph, and read it."""

import re
from collections.abc import Iterator

from sat2ising.core.formula import Formula
from sat2ising.core.options import ReadOptions
from sat2ising.formats.formulas import names
from sat2ising.formats.formulas.header import HEADER_LINE, parse_header
from sat2ising.formats.quadratic.objects import terms_of_bqm_file
from sat2ising.formats.quadratic.terms import formula_of_terms
from sat2ising.formats.quadratic.text import terms_of_text
from sat2ising.support.text import decoded, respelled, whole_lines

_COMMENTS = rb"(?:\s|[#%c].*+)*+"
_SIGNS = {
    "bqm": re.compile(rb"DIMODBQM"),
    "coo": re.compile(rb"(?:\s|#(?!.*vartype).*+)*+#.*vartype", re.I),
    "qbsolv": re.compile(_COMMENTS + rb"p[ \t]+qubo\s", re.I),
    # Some line does not end in 0, as a clause would, and none is on the diagonal, as in a QUBO with the same header.
    "maxcut": re.compile(
        _COMMENTS + rb"\d++[ \t]++\d++[ \t]*+\n(?=(?:.*+\n)*?.*[1-9]0*[ \t]*\n)"
        rb"(?:\s*+(\d++)[ \t]++(?!\1\s)\d++[ \t]++\S++[ \t]*+\n)++(?:\s*+|.*+)\Z"
    ),
}


def kind_of_quadratic(first: bytes, name: str) -> str | None:
    """Return the format that a file's first block shows, or else that of its name, or None if it is none of these."""
    first = respelled(first).replace(b"\r", b"\n") + b"\n" * (len(first) < 2**16)
    kind = next((kind for kind, sign in _SIGNS.items() if sign.match(first)), None)
    by_name = names.kind_of_quadratic(name)
    if kind == "maxcut" and (by_name or name.endswith(".mqlib")):
        return by_name
    return kind or (
        by_name if by_name and not any(parse_header(one[0]) for one in HEADER_LINE.finditer(first)) else None
    )


def read_quadratic(kind: str, blocks: Iterator[bytes], name: str, options: ReadOptions) -> Formula:
    if kind == "bqm":
        return formula_of_terms(terms_of_bqm_file(b"".join(blocks), name), name, options)
    text = decoded(respelled(b"".join(whole_lines(blocks, name))).rstrip(b"\x1a\n"))
    return formula_of_terms(terms_of_text(kind, text, name, options), name, options)
