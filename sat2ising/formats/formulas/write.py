"""Write a generated formula: plain clauses, XOR clauses or not-all-equal ones, but only one of those kinds."""

from collections.abc import Iterator, Sequence

import numpy as np
import orjson

from sat2ising.core.formula import Formula

_CLAUSES_AT_ONCE = 2**16


def write_dimacs(formula: Formula, comments: Sequence[str]) -> Iterator[bytes]:
    yield from (f"c {comment}\n".encode() for comment in comments)
    yield f"p {'cnf' if formula.limits is None else 'nae'} {formula.num_variables} {len(formula)}\n".encode()
    mark = b"x" if formula.xor.any() else b""
    for first in range(0, len(formula), _CLAUSES_AT_ONCE):
        offsets = formula.offsets[first : first + _CLAUSES_AT_ONCE + 1]
        words = np.insert(formula.literals[offsets[0] : offsets[-1]], offsets[1:] - offsets[0], 0)
        text = orjson.dumps(words, option=orjson.OPT_SERIALIZE_NUMPY)[1:-1]
        yield mark + text.replace(b",0,", b" 0\n" + mark).replace(b",", b" ") + b"\n"
