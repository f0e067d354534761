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
    """Return a zeroed record array with these fields, and without a journal."""
    return np.zeros(shape, np.dtype(list(fields.items()), align=True))


def new_table(fields: Mapping[str, type], rows: int) -> Array:
    """Return a journalled table of `rows` zeroed rows with these fields."""
    table = new_records({**fields, "next_edited": np.int32}, 2 * rows + 1)
    table["next_edited"] = _UNEDITED
    table["next_edited"][-1] = END
    return table


def rows_of(table: Array) -> Array:
    """Return a view of a table's current rows, without the journal. Use it only between moves."""
    return table[: len(table) // 2]


@inlined
def first_edited(table: Array) -> int:
    """Return the first row in the list of those that the move has edited, or END if there is none."""
    return int(table[len(table) - 1].next_edited)


@inlined
def before_move(table: Array, row: int) -> Any:
    """Return what an edited row held before the current move."""
    return table[len(table) // 2 + row]


@inlined
def edit(table: Array, row: int) -> Any:
    """Return a row for writing, and save its old contents if the move has not edited it yet.

    Within a move, every row must go through here before it is changed.
    """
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
