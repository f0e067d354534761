"""The library of cells: one for each relation on each kind of chip.

`gadget search --relation` makes the rows of `library.jsonl`. A chip's row is the smallest cell with a gap of 2 on one
of its tiles. The rows for `complete`, a fully connected machine, are the smallest of all.
"""

import json
from functools import cache
from importlib.resources import files

from sat2ising.compiler.gadgets.cell import Cell
from sat2ising.compiler.gadgets.file import gadget_from_json


@cache
def library(chip: str | None) -> dict[str, Cell]:
    """Return the cells for a kind of chip, keyed by the name of their relation. A chip that is not listed has none."""
    cells = {}
    for row in map(json.loads, files(__package__).joinpath("library.jsonl").read_text().splitlines()):
        if chip in row["chips"]:
            cell, refutation = gadget_from_json(row, "the library")
            assert isinstance(cell, Cell) and not refutation
            cells[row["name"]] = cell
    return cells
