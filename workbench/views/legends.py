"""The legends of the coloured parts."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from flankmap.core.characteristics.formatting import labelled
from flankmap.core.languages.message import msg
from flankmap.core.languages.units import shown_size
from flankmap.core.reports.colours import NO_ZONE, UNMEASURED, ColourScale, ZoneScale
from flankmap.core.reports.summary import verdict_line
from flankmap.core.reports.verdict_map import VERDICT_PAINT
from flankmap.core.results.inspection import Inspection
from flankmap.core.results.verdict import Verdict
from flankmap.workbench.views import overlay
from flankmap.workbench.views.markers import TOUCH_PAINT

_VERDICT_KEYS = {
    Verdict.FAIL: msg("fail"),
    Verdict.UNDECIDED: msg("undecided"),
    Verdict.PASS: msg("pass"),
    Verdict.NONE: msg("no limit, or not evaluated"),
}
_ZONE_TICKS = [msg("too little"), msg("least material"), msg("middle"), msg("most material"), msg("too much")]


def _tick_text(deviation: float) -> str:
    return f"{deviation / shown_size('um'):+.4g}".replace("-", "−") if deviation else "0"


def scale_ticks(scale: ColourScale, low: str = msg("too little"), high: str = msg("too much")) -> list[str]:
    first, *middle, last = (_tick_text(value) for value in np.linspace(-1, 1, 5) * scale.limit)
    return [f"≤ {first}  " + low, *middle, f"≥ {last}  " + high]


def no_result_legend(label: str) -> Any:
    return overlay.legend([label, msg("No result: double-click it to see why")], None, [], [])


def verdict_legend(result: Inspection) -> Any:
    keys = [(rgb, _VERDICT_KEYS[verdict]) for verdict, rgb in reversed(VERDICT_PAINT.items())]
    return overlay.legend([msg("Verdict")], None, [], keys, [verdict_line(result)] if result.characteristics else [])


def gauge_legend(scale: ColourScale, predicted: bool) -> Any:
    title = [labelled(msg("Interference with the GO gauge"), "um"), msg("on each flank and land")]
    if predicted:
        title.append(msg("of the predicted part"))
    keys = [(UNMEASURED, msg("not gauged")), (TOUCH_PAINT, msg("where it touches first"))]
    return overlay.legend(title, scale.table(), scale_ticks(scale, msg("clear"), msg("binds")), keys)


def deviation_legend(
    title: Sequence[str], scale: ColourScale, keys: Sequence[tuple[overlay.Colour, str]], remarks: Sequence[str]
) -> Any:
    if not isinstance(scale, ZoneScale):
        return overlay.legend(title, scale.table(), scale_ticks(scale), keys, remarks)
    lines = [msg("Relative to the tolerance zones"), *scale.zone_lines(), *remarks, *scale.remarks()]
    bar, ticks = (scale.zone_table(), _ZONE_TICKS) if scale.holds_flanks else (scale.table(), scale_ticks(scale))
    return overlay.legend(title, bar, ticks, [(NO_ZONE, msg("no limits of size")), *keys], lines)
