"""All the charts of an inspection."""

from dataclasses import replace

import numpy as np

from flankmap.core.characteristics.declarations import MEANINGS
from flankmap.core.characteristics.formatting import format_limits, format_value, labelled, unit_name
from flankmap.core.inspection.waviness import LOWEST_WAVE
from flankmap.core.languages.message import joined, msg
from flankmap.core.reports.against_measured import measured_figures
from flankmap.core.reports.colours import USUAL_COLOURING, ColourScale
from flankmap.core.reports.comparison import comparison_figures
from flankmap.core.reports.document import Figure
from flankmap.core.reports.flank_maps import flank_map, gauge_chart
from flankmap.core.reports.hobbing import hobbing_figures
from flankmap.core.reports.lettering import add_if_free
from flankmap.core.reports.mating import assembly_figures, roll_figures
from flankmap.core.reports.picture import BLUE, PAGE_WIDTH, VERDICT_COLOURS, Picture, Text, side_by_side
from flankmap.core.reports.plot import SERIES, Plot
from flankmap.core.reports.running_charts import running_figures
from flankmap.core.reports.section_charts import sections
from flankmap.core.reports.trace_charts import trace_chart
from flankmap.core.results.assembly import AssemblyResult
from flankmap.core.results.characteristic import FLANK_NAMES, SIDE_NAMES
from flankmap.core.results.comparison import Comparison
from flankmap.core.results.inspection import CheckerInspection, Inspection
from flankmap.core.results.mesh import MeshResult
from flankmap.core.results.prediction import Prediction
from flankmap.core.results.result import Result
from flankmap.core.results.roll import RollTest

_HALF = PAGE_WIDTH / 2, 96.0


def charts(inspection: Inspection, scale: ColourScale | None = None) -> list[Figure]:
    if isinstance(inspection, AssemblyResult):
        return assembly_figures(inspection)
    if isinstance(inspection, RollTest):
        return roll_figures(inspection)
    if isinstance(inspection, MeshResult):
        return running_figures(inspection)
    if isinstance(inspection, Comparison):
        return comparison_figures(inspection, scale)
    found = inspection.deviations
    scale = scale or USUAL_COLOURING.scale(inspection)
    figures = [flank_map(inspection, scale) if len(found) else None, gauge_chart(inspection, scale.palette)]
    if inspection.job.part.geometry.involute is None:
        tooth_bars = [_by_tooth(inspection, id) for id in ("width", "symmetry", "parallelism", "spirality")]
        figures += [
            _grid(msg("Teeth"), tooth_bars, msg("In {unit}. Bands are the tolerances.", unit=unit_name("um"))),
            _along_the_teeth(inspection),
        ]
        pitch = [_by_tooth(inspection, "fpi", "fp"), _by_tooth(inspection, "Fpi", "Fp")]
    else:
        figures += [trace_chart(inspection, "profile"), trace_chart(inspection, "helix")]
        pitch = [
            _by_tooth(inspection, each, whole, flank)
            for each, whole in (("fpi", "fp"), ("Fpi", "Fp"))
            for flank in ("left", "right")
        ]
        size = "space_width" if inspection.job.part.geometry.internal else "tooth_thickness"
        pitch += [_by_tooth(inspection, "ri", "Fr"), _by_tooth(inspection, size)]
    figures += [
        _grid(
            msg("Pitch and runout"),
            pitch,
            msg(
                "In {unit}. Bands are the tolerances; those of Fp and Fr are centred on the values.",
                unit=unit_name("um"),
            ),
        )
    ]
    figures += [
        _spectra(inspection),
        sections(inspection, scale) if not isinstance(inspection, CheckerInspection) else None,
    ]
    cut = hobbing_figures(inspection) if isinstance(inspection, Prediction) else []
    if isinstance(inspection, Prediction) and inspection.measured is not None:
        figures[1:1] = measured_figures(inspection, inspection.measured)
    return [*(figure for figure in figures if figure is not None), *cut]


def _grid(title: str, plots: list[Picture | None], caption: str) -> Figure | None:
    present = [plot for plot in plots if plot is not None]
    return Figure(title, side_by_side(present, 2), caption) if present else None


def _by_tooth(result: Result, id: str, whole_id: str | None = None, flank: str | None = None) -> Picture | None:
    """Bars of each tooth's value. `whole_id` is the characteristic that sums them up and holds the limit."""
    rows = [e for e in result.characteristics if (e.id, e.flank) == (id, flank) and e.value is not None and e.tooth]
    if not rows:
        return None
    values = np.array([entry.value for entry in rows], float)
    judge = result.find(whole_id, flank=flank) if whole_id else rows[0]
    band: list[float] = []
    if judge.upper is not None:
        middle = (values.max() + values.min()) / 2
        spans = {"fp": [-judge.upper, judge.upper], None: [judge.lower or 0, judge.upper]}
        band = spans.get(whole_id, [middle - judge.upper / 2, middle + judge.upper / 2])
    title = MEANINGS[id].name
    if whole_id:
        name = {"fpi": msg("Single pitch"), "Fpi": msg("Cumulative pitch"), "ri": msg("Runout")}[id]
        value, limits = format_value(judge.value, "um"), format_limits(judge.lower, judge.upper, "um")
        if judge.value is None:
            found = msg("not evaluated")
        elif judge.lower is None and judge.upper is not None:
            found = msg("{value} of {limit}", value=value, limit=format_value(judge.upper, "um"))
        else:
            found = joined(" ", [value, limits])
        title = (
            joined(", ", [name, FLANK_NAMES[flank]] if flank else [name]) + f": {MEANINGS[whole_id].symbol} " + found
        )
    plot = Plot(_HALF, title, msg("tooth"), (0.4, result.job.part.geometry.teeth + 0.6), [*values, *band, 0], unit="um")
    if band:
        plot.band(*band)
    plot.axes(whole_x=True)
    outside = (values < band[0] - 1e-9) | (values > band[1] + 1e-9) if band else np.zeros(len(values), bool)
    verdicts = (judge.verdict if whole_id else entry.verdict for entry in rows)
    # A value that is undecided may lie on either side of its limit.
    marked = (
        own if own.alarming and (out or not whole_id) else None for own, out in zip(verdicts, outside, strict=True)
    )
    plot.bars([entry.tooth or 0 for entry in rows], values, [VERDICT_COLOURS[own] if own else BLUE for own in marked])
    return plot


def _along_the_teeth(result: Result) -> Figure | None:
    plots: list[Picture | None] = []
    for kind, title in (("width", msg("Width")), ("axis", msg("Axis"))):
        curves = [curve for curve in result.curves if curve.kind == kind and len(curve.x) > 1]
        if curves:
            plot = Plot(
                (_HALF[0], 120),
                title,
                labelled("z", "mm"),
                (0, result.job.part.geometry.length),
                np.concatenate([c.y for c in curves]),
                unit="um",
                x_unit="mm",
            )
            plot.axes()
            colours = [SERIES[((curve.tooth or 1) - 1) % len(SERIES)] for curve in curves]
            for curve, colour in zip(curves, colours, strict=True):
                plot.curve(curve.x, curve.y, colour, msg("tooth {tooth}", tooth=curve.tooth))
            plot.key(
                [(str(curve.tooth), colour) for curve, colour in zip(curves[: len(SERIES)], colours, strict=False)]
            )
            plots.append(plot)
    return _grid(
        msg("Along the teeth"),
        plots,
        msg(
            "In {unit}, one line a tooth. The axis is an arc on the mean circle, anticlockwise positive.",
            unit=unit_name("um"),
        ),
    )


def _spectra(result: Result) -> Figure | None:
    spectra = (curve for curve in result.curves if curve.kind == "spectrum")
    curves = [replace(c, x=c.x[c.x >= LOWEST_WAVE], y=c.y[c.x >= LOWEST_WAVE]) for c in spectra]
    plots: list[Picture | None] = []
    for curve in curves:
        plot = Plot(
            _HALF,
            SIDE_NAMES[curve.flank or ""],
            msg("order"),
            (0, curve.x[-1] + 1),
            [0, *(c.y.max() for c in curves)],
            0.2,
            unit="um",
        )
        plot.axes(whole_x=True)
        visible = curve.y > 0.01 * curve.y.max()
        plot.bars(curve.x[visible], curve.y[visible], [BLUE] * int(visible.sum()))
        for index in np.argsort(-curve.y)[:2]:
            x, y, order = float(plot.x(curve.x[index])), float(plot.y(curve.y[index])) + 4, f"{curve.x[index]:.0f}"
            y = min(y, plot.bottom - 2)
            add_if_free(plot, Text(x + 2, y, order, 6.5), Text(x - 2, y, order, 6.5, 1))
        plots.append(plot)
    return _grid(msg("Waviness"), plots, msg("Amplitudes in {unit}, by waves per turn.", unit=unit_name("um")))
