"""The charts of a tester that turns a gear: a trace over the turn, and its spectrum."""

from collections.abc import Sequence

import numpy as np

from flankmap.core.base.arrays import Array
from flankmap.core.languages.message import msg
from flankmap.core.reports.picture import BLUE, ORANGE
from flankmap.core.reports.plot import Plot

_VISIBLE_AMPLITUDE = 0.005
"""Of the spectrum's greatest; a lower bar is not drawn."""


def turn_plot(
    size: tuple[float, float],
    title: str,
    span: tuple[float, float],
    values: Array,
    tolerance: float | None = None,
    cursor: float | None = None,
) -> Plot:
    """Empty axes for these µm, with a band as wide as the tolerance of their range."""
    middle = (values.max() + values.min()) / 2
    band = [middle - tolerance / 2, middle + tolerance / 2] if tolerance else []
    plot = Plot(size, title, msg("turn of the gear, °"), span, np.append(values, band), unit="um")
    if band:
        plot.band(*band)
    plot.axes()
    if cursor is not None:
        plot.line(plot.x(span[0] + (cursor - span[0]) % (span[1] - span[0])), [plot.top, plot.bottom], ORANGE, 1.2)
    return plot


def spectrum_plot(
    size: tuple[float, float],
    title: str,
    orders: Sequence[float] | Array,
    amplitudes: Sequence[float] | Array,
    end: float,
) -> Plot:
    """Up to the order `end`."""
    orders, amplitudes = np.asarray(orders), np.asarray(amplitudes)
    plot = Plot(size, title, msg("waves per turn"), (0, end + 1), np.append(amplitudes, 0), 0.2, unit="um")
    plot.axes(whole_x=True)
    visible = amplitudes > _VISIBLE_AMPLITUDE * amplitudes.max(initial=0)
    plot.bars(orders[visible], amplitudes[visible], [BLUE] * int(visible.sum()))
    return plot
