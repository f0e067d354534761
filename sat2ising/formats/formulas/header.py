"""The `p` line of a DIMACS file."""

import re
from dataclasses import dataclass, field
from decimal import Decimal

from sat2ising.support.decimals import DECIMAL

HEADER_LINE = re.compile(rb"^[ \t]*[pP](?:[ \t].*)?$", re.M)
EXPECTED = "'p cnf VARIABLES CLAUSES' or 'p wcnf VARIABLES CLAUSES [TOP]'"

# PySAT writes `cnf+` and `wcnf+`, even over plain clauses.
_FIELDS = re.compile(rb"\s*p\s+(w?)cnf\+?\s+(\d{1,30})\s+(\d{1,30})(?:\s+(%s))?\s*" % DECIMAL, re.I)


@dataclass(frozen=True)
class Header:
    """Two headers are equal if they declare the same, wherever they stand."""

    line: int = field(compare=False)
    weighted: bool
    variables: int
    clauses: int
    top: Decimal | None


def parse_header(text: bytes, line: int = 0) -> Header | None:
    fields = _FIELDS.fullmatch(text)
    if not fields:
        return None
    weighted, variables, clauses, top = fields.groups()
    if top and not weighted:
        return None
    return Header(line, bool(weighted), int(variables), int(clauses), Decimal(top.decode()) if top else None)
