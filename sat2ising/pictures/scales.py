"""An axis that has a place for infinity."""

import math
from collections.abc import Iterable, Sequence
from typing import Any

from sat2ising.pictures.canvas import MaxNLocator


def needs_logarithm(values: Sequence[float], spread: float) -> bool:
    return bool(values) and min(values) > 0 and max(values) > spread * min(values)


class Scale:
    """An axis that is linear from 0, or logarithmic between two powers of ten.

    Infinity is drawn one tick past the upper end and, on a logarithmic axis, 0 one tick past the lower end.
    """

    def __init__(self, values: Sequence[float], is_logarithmic: bool | None) -> None:
        """Choose ticks that cover the values. If `is_logarithmic` is None, their spread decides the kind of axis."""
        inner = [value for value in values if 0 < value < math.inf]
        self.is_logarithmic = needs_logarithm(inner, 30) if is_logarithmic is None else is_logarithmic
        if self.is_logarithmic:
            low = math.floor(math.log10(min(inner, default=1)))
            high = math.ceil(math.log10(max(inner, default=1)))
            stride = max(-(-(high - low) // 4), 1)
            low = high - stride * max(-(-(high - low) // stride), 1)
            ticks = [10.0**power for power in range(low - stride, high + 2 * stride, stride)]
        else:
            ticks = list(MaxNLocator(4, steps=[1, 2, 2.5, 5, 10]).tick_values(0, max(inner, default=1)))
            ticks.append(ticks[-1] + ticks[1] - ticks[0])
        self.zero, *self.ticks, self.infinity = ticks
        if 0 in values or not self.is_logarithmic:
            self.ticks.insert(0, self.zero)
        if math.inf in values:
            self.ticks.append(self.infinity)

    def places(self, values: Iterable[float]) -> list[float]:
        """Return the coordinate at which to draw each value. 0 and infinity go to their own ticks."""
        return [max(self.zero, min(value, self.infinity)) for value in values]

    def _text(self, tick: float) -> str:
        if self.is_logarithmic and self.zero < 1e-4:
            return "10" + str(round(math.log10(tick))).translate(str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹"))
        return f"{tick:g}"

    def apply(self, axes: Any, which: str) -> None:
        ticks = self.ticks
        labels = [{self.zero: "0", self.infinity: "∞"}.get(tick) or self._text(tick) for tick in ticks]
        axes.set(**{f"{which}scale": "log" if self.is_logarithmic else "linear"})
        axis = getattr(axes, f"{which}axis")
        axis.set_ticks(ticks, labels)
        axis.set_ticks([], minor=True)
        axes.set(**{f"{which}lim": (ticks[0], ticks[-1])})
        axes.grid(axis=which, color="#e6e6e6")
        axes.set_axisbelow(True)
