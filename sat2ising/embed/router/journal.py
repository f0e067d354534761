"""Tables of named fields whose changes during a move can be undone.

A table of n rows is one record array of 2n + 1. Row n + i holds row i as it was before the move. The rows that
the move has edited form a list through `next_edited`, which starts in the last record.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np

from sat2ising.support.arrays import Array
from sat2ising.support.jit import inlined

END = -1
_UNEDITED = -2


def new_records(fields: Mapping[str, type], shape: int | tuple[int, int]) -> Array:
    """Zeros with named fields, and no journal."""
    return np.zeros(shape, np.dtype(list(fields.items()), align=True))


def new_table(fields: Mapping[str, type], rows: int) -> Array:
    table = new_records({**fields, "next_edited": np.int32}, 2 * rows + 1)
    table["next_edited"] = _UNEDITED
    table["next_edited"][-1] = END
    return table


def rows_of(table: Array) -> Array:
    """The rows themselves, as a view, for use between moves."""
    return table[: len(table) // 2]


@inlined
def first_edited(table: Array) -> int:
    return int(table[len(table) - 1].next_edited)


@inlined
def before_move(table: Array, row: int) -> Any:
    """What an edited row held."""
    return table[len(table) // 2 + row]


@inlined
def edit(table: Array, row: int) -> Any:
    """A row, to be changed. Every change within a move goes through here."""
    record = table[row]
    if record.next_edited == _UNEDITED:
        table[len(table) // 2 + row] = record
        record.next_edited = first_edited(table)
        table[len(table) - 1].next_edited = row
    return record


@inlined
def settle(table: Array, keep: bool) -> None:
    """End a move: keep its changes to this table, or undo them."""
    row = first_edited(table)
    while row != END:
        following = table[row].next_edited
        if keep:
            table[row].next_edited = _UNEDITED
        else:
            table[row] = before_move(table, row)
        row = following
    table[len(table) - 1].next_edited = END
