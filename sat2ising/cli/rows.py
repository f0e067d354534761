"""What `bench`, `stats` and `draw` share in showing a file of rows."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from sat2ising.cli.text import table
from sat2ising.options import flag
from sat2ising.support.errors import OptionError

if TYPE_CHECKING:
    from sat2ising.bench.summary import Group
    from sat2ising.support.monitor import Monitor


def groups_in(text: bytes, name: str, given: dict[str, Any], monitor: "Monitor") -> "list[Group]":
    from sat2ising.bench.optima import Optima
    from sat2ising.bench.reading import parse_rows
    from sat2ising.bench.scoring import scored
    from sat2ising.bench.summary import groups_of

    optima = Optima(given["optima"]) if given["optima"] else None
    return groups_of(scored(parse_rows(text, name, monitor), optima, monitor), pooling(given))


def pooling(given: dict[str, Any]) -> str:
    by: str | None = given["by"]
    return by or ("clauses" if given.get("over") == "clauses" else "size")


def reject_row_options(given: dict[str, Any]) -> None:
    for name in ("optima", "by", "over"):
        if given.get(name):
            raise OptionError(f"{flag(name)} is for the rows that bench writes")


def summary_text(groups: Sequence["Group"]) -> str:
    """Without the columns that no group has."""
    from sat2ising.bench.summary import figures_of, method_of

    figures = [figures_of(group) for group in groups]
    if not figures:
        return ""
    columns = [name for name in figures[0] if any(own[name] is not None for own in figures)]
    rows = [[_cell(own[name]) for name in columns] for own in figures]
    # A header's first word stands above the rest, to keep the table narrow.
    headers = [name.split(" ", 1) if " " in name else ["", name] for name in columns]
    return table([*zip(*headers), *rows]) + method_of(groups) + "\n"


def _cell(value: Any) -> Any:
    if isinstance(value, tuple):
        return ("{:.3g}" if value[1] is None else "{:.3g} [{:.3g}, {:.3g}]").format(*value)
    return int(value) if isinstance(value, float) and value.is_integer() else value


def summary_json(groups: Sequence["Group"]) -> list[dict[str, Any]]:
    """An estimate is [value, low, high]. JSON has no infinity, so that is the text "inf"."""
    from sat2ising.bench.summary import figures_of

    def plain(value: Any) -> Any:
        if isinstance(value, tuple):
            return list(map(plain, value))
        return "inf" if value == math.inf else value

    return [{name.replace(" ", "_"): plain(value) for name, value in figures_of(group).items()} for group in groups]
