"""Axes for line and bar charts."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from flankmap.core.base.arrays import Array
from flankmap.core.characteristics.formatting import format_quantity
from flankmap.core.languages.message import joined
from flankmap.core.languages.units import shown_size
from flankmap.core.reports.lettering import add_if_free, fitting_size, spoken, text_width
from flankmap.core.reports.picture import BAND, BLUE, INK, MUTED, RULE, Picture, Reading, Readout, Text

SERIES = ("#1f5fa8", "#d9730d", "#1b7f5c", "#8e44ad", "#c62828", "#5f6368", "#0097a7", "#9e8a00")


def ticks(low: float, high: float, most: int, size: float = 1.0) -> Array:
    """At round numbers of a unit of this size."""
    low, high = low / size, high / size
    rough = (high - low) / most
    decade = 10 ** math.floor(math.log10(rough))
    step = next(step * decade for step in (1, 2, 5, 10) if step * decade >= rough)
    return np.arange(math.ceil(low / step - 1e-9), math.floor(high / step + 1e-9) + 1) * float(step) * size


def number(value: float) -> str:
    return f"{value + 0.0:.6g}".replace("-", "−")


def _share(values: ArrayLike, low: float, high: float) -> Array:
    return np.asarray(np.subtract(values, low) / (high - low))


class Plot(Picture):
    """A framed chart whose y range holds the given values."""

    def __init__(
        self,
        size: tuple[float, float],
        title: str,
        x_label: str,
        x_range: Sequence[float],
        values: Sequence[float] | Array,
        least: float = 1.0,
        *,
        unit: str = "",
        x_unit: str = "",
    ) -> None:
        """Values in "mm" or "um" are numbered in the unit that is shown for theirs."""
        super().__init__(*size)
        self.x_size, self.y_size = shown_size(x_unit), shown_size(unit)
        self.left, self.right, self.top, self.bottom = 30.0, self.width - 10, 16.0, self.height - 26
        low, high = float(np.nanmin(values)), float(np.nanmax(values))
        margin = max(0.08 * (high - low), (least - (high - low)) / 2)
        self.x_range = (x_range[0], x_range[1]) if x_range[1] > x_range[0] else (x_range[0] - 1, x_range[0] + 1)
        self.y_range = 0.0 if low == 0 else low - margin, high + margin
        numbers = (number(value / self.y_size) for value in ticks(*self.y_range, 5, self.y_size))
        self.left = max([self.left, *(text_width(text, 6.5) + 4 for text in numbers)])
        self.marks.append(self._title(title, self.width))
        self.text((self.left + self.right) / 2, self.height - 6, x_label, 6.5, 0.5, MUTED)
        self._names = title, x_label, unit
        self._series: list[tuple[Array, Array, str]] = []
        self.readouts.append(Readout(self.left, self.top, self.right - self.left, self.bottom - self.top, self._read))

    def _title(self, title: str, end: float) -> Text:
        return Text(self.left, 11, title, fitting_size(title, 7.5, end - self.left - 2, True), bold=True)

    def _read(self, x: float, y: float) -> Reading | None:
        """Of each curve or set of bars the value at the cursor's x, and of those the nearest."""
        (title, x_label, unit), found = self._names, []
        for xs, ys, name in self._series:
            if (known := np.isfinite(xs + ys)).any():
                index = np.flatnonzero(known)[np.abs(self.x(xs[known]) - x).argmin()]
                at, value = float(xs[index]), float(ys[index])
                shown = format_quantity(value, unit, True) if unit else number(float(f"{value:.4g}"))
                place = joined(" = ", [x_label, number(float(f"{at / self.x_size:.5g}"))])
                text = joined(" · ", filter(None, [shown, place, name, title]))
                found.append(Reading(float(self.x(at)), float(self.y(value)), text))
        return min(found, key=lambda own: math.hypot(own.x - x, own.y - y), default=None)

    def x(self, values: ArrayLike) -> Array:
        return self.left + _share(values, *self.x_range) * (self.right - self.left)

    def y(self, values: ArrayLike) -> Array:
        return self.bottom - _share(values, *self.y_range) * (self.bottom - self.top)

    def band(self, lower: float, upper: float) -> None:
        top, bottom = np.clip(self.y([upper, lower]), self.top, self.bottom)
        self.box(self.left, top, self.right - self.left, bottom - top, BAND)

    def axes(self, whole_x: bool = False) -> None:
        for value in ticks(*self.y_range, 5, self.y_size):
            self.line([self.left, self.right], self.y(value), MUTED if value == 0 else RULE, 0.4)
            self.text(self.left - 3, float(self.y(value)) + 2.3, number(value / self.y_size), 6.5, 1, MUTED)
        for value in ticks(*self.x_range, int(self.width / 28), self.x_size):
            if not whole_x or value % 1 == 0:
                self.line(self.x(value), [self.bottom, self.bottom + 2], MUTED, 0.4)
                add_if_free(
                    self, Text(float(self.x(value)), self.bottom + 9, number(value / self.x_size), 6.5, 0.5, MUTED)
                )
        self.box(self.left, self.top, self.right - self.left, self.bottom - self.top, None, MUTED)

    def curve(self, x: Array, y: Array, colour: str = BLUE, name: str = "") -> None:
        self._series.append((np.asarray(x, float), np.asarray(y, float), name))
        if len(x) == 1:
            self.box(float(self.x(x[0])) - 1.2, float(self.y(y[0])) - 1.2, 2.4, 2.4, colour)
        else:
            self.line(self.x(x), self.y(y), colour, 0.9)

    def bars(
        self, x: Sequence[float] | Array, y: Sequence[float] | Array, colours: Sequence[str], step: float = 1.0
    ) -> None:
        self._series.append((np.asarray(x, float), np.asarray(y, float), ""))
        half = max(0.36 * float(self.x(step) - self.x(0)), 0.25)
        zero = float(np.clip(self.y(0), self.top, self.bottom))
        for middle, end, colour in zip(self.x(x), self.y(y), colours, strict=True):
            self.box(middle - half, min(end, zero), 2 * half, max(abs(end - zero), 0.4), colour)

    def key(self, entries: Sequence[tuple[str, str]]) -> None:
        """Names in their colours, at the top right."""
        x = self.right
        for name, colour in reversed(entries):
            self.text(x, 11, name, 6.5, 1, colour or INK, True)
            x -= text_width(spoken(name), 6.5, True) + 4
        self.marks[0] = self._title(self._names[0], x)
