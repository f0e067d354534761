"""The summary of rows, as `bench` and `stats` print it."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from sat2ising.cli.text import table

if TYPE_CHECKING:
    from sat2ising.bench.summary import RunGroup


def summary_text(groups: Sequence["RunGroup"]) -> str:
    """Return a table with a line for each group of bench rows. A column in which no group has a value is left out."""
    from sat2ising.bench.summary import figures_of, growths_of, method_of, time_of

    figures = [figures_of(group) for group in groups]
    if not figures:
        return ""
    columns = [name for name in figures[0] if any(own[name] is not None for own in figures)]
    rows = [[_cell(own[name]) for name in columns] for own in figures]
    # A header's first word stands above the rest, to keep the table narrow.
    headers = [name.split(" ", 1) if " " in name else ["", name] for name in columns]
    text = table([*zip(*headers), *rows]) + method_of(groups) + "\n"
    time = time_of(groups)
    if growths := growths_of(groups, time):
        fits = [
            (label, f"{_cell(one.doubling)} variables", f"fitted from {one.sizes[0]:g} to {one.sizes[-1]:g}")
            if one
            else (label, "no fit", "too many runs failed")
            for label, one in growths.items()
        ]
        text += f"\nThe {time.name} doubles over:\n{table(fits)}"
    return text


def _cell(value: Any) -> Any:
    if isinstance(value, tuple):
        return ("{:.3g}" if value[1] is None else "{:.3g} [{:.3g}, {:.3g}]").format(*value)
    return int(value) if isinstance(value, float) and value.is_integer() else value
