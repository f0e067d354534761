"""Read the three text formats, which all have a line `i j value` for each term: COO, qbsolv and MaxCut.

dimod's own COO reader is not used, since it silently skips a line that it cannot read, as for a number like 1e-05.
"""

import re

import numpy as np

from sat2ising.core.options import ReadOptions
from sat2ising.formats.quadratic.terms import CUT, Terms, check_size
from sat2ising.support.arrays import Array
from sat2ising.support.errors import Sat2IsingError, counted, excerpt

_NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d{1,4})?"
_COMMENT = re.compile(r"[#%].*|^[ \t]*[cC](?:[ \t].*)?$", re.M)
_ENTRY = rf"\d{{1,18}}[ \t]+\d{{1,18}}[ \t]+{_NUMBER}"
_OTHER_LINE = re.compile(rf"^(?![ \t]*(?:{_ENTRY})?[ \t]*$).*", re.M | re.A)
_UNWEIGHTED = re.compile(r"^([ \t]*\d+[ \t]+\d+)[ \t]*$", re.M | re.A)
_HEADERS = {
    "qbsolv": (
        r"\s*p[ \t]+qubo[ \t]+\S+[ \t]+(\d{1,18})[ \t]+(\d{1,18})[ \t]+(\d{1,18})",
        "p qubo 0 SIZE NODES COUPLERS",
    ),
    "maxcut": (r"\s*(\d{1,18})[ \t]+(\d{1,18})", "NODES EDGES"),
}


def terms_of_text(kind: str, text: str, name: str, options: ReadOptions) -> Terms:
    end = text.find("\n", max(map(text.rfind, "#%cC")) + 1) + 1 or len(text)  # of the last line that may be a comment
    stated = re.search(rf"^[ \t]*[#c][ \t]*offset[ \t=:]+({_NUMBER})[ \t]*$", text[:end], re.M | re.A)
    offset, body = stated[1] if stated and kind != "maxcut" else 0, _COMMENT.sub("", text[:end]) + text[end:]
    if kind == "coo":
        vartype = re.search(r"^[ \t]*#.*?vartype[ \t=:]+(SPIN|BINARY)", text, re.M | re.I)
        u, v, sizes = _entries(body, name)
        if not vartype:
            remedy = "add the line '# vartype=BINARY' or '# vartype=SPIN'"
            raise Sat2IsingError(f"{name}: it does not say whether it is a QUBO or an Ising model: {remedy}")
        return _on_listed(vartype[1].upper(), u, v, sizes, offset)
    pattern, expected = _HEADERS[kind]
    if not (header := re.match(pattern + r"[ \t]*$", body, re.M | re.A | re.I)):
        line = body.count("\n", 0, len(body) - len(body.lstrip())) + 1
        raise Sat2IsingError(f"{name}:{line if body.strip() else 1}: expected the header '{expected}' of a {kind} file")
    size, *counts = map(int, header.groups())
    body = "\n" * header[0].count("\n") + body[header.end() :]
    is_cut = kind == "maxcut"
    if is_cut and not re.match(rf"\s*{_ENTRY}", body):  # a graph may have no weights at all
        body = _UNWEIGHTED.sub(r"\1 1", body)
    u, v, sizes = _entries(body, name)
    if len(u) != sum(counts) and not (options.allow_truncated and len(u) < sum(counts)):
        remedy = "; it may be cut off, and --allow-truncated reads it anyway" * (len(u) < sum(counts))
        raise Sat2IsingError(f"{name}: the header declares {counted(sum(counts), 'line')}, but {len(u)} follow{remedy}")
    if not is_cut:
        return _on_listed("BINARY", u, v, sizes, offset)
    check_size(size, len(u), name, options)
    if len(outside := np.flatnonzero((np.minimum(u, v) < 1) | (np.maximum(u, v) > size))):
        lines = [number for number, line in enumerate(body.split("\n"), 1) if line.strip()]
        raise Sat2IsingError(f"{name}:{lines[outside[0]]}: the nodes of a MaxCut file are numbered from 1 to {size}")
    return Terms(CUT, range(1, size + 1), u - 1, v - 1, sizes)


def _entries(body: str, name: str) -> tuple[Array, Array, list[str]]:
    if wrong := _OTHER_LINE.search(body):
        line = body.count("\n", 0, wrong.start()) + 1
        raise Sat2IsingError(f"{name}:{line}: expected two whole numbers and a coefficient, not {excerpt(wrong[0])}")
    words = body.split()
    return np.array(words[::3], np.int64), np.array(words[1::3], np.int64), words[2::3]


def _on_listed(vartype: str, u: Array, v: Array, sizes: list[str], offset: object) -> Terms:
    """Return the terms over the variables that they name."""
    names, positions = np.unique(np.append(u, v), return_inverse=True)
    return Terms(vartype, names.tolist(), positions[: len(u)], positions[len(u) :], sizes, offset)
