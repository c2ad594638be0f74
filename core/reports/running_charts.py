"""The charts of a running pair."""

import numpy as np

from flankmap.core.base.arrays import Array
from flankmap.core.characteristics.declarations import MEANINGS
from flankmap.core.characteristics.formatting import format_quantity, labelled
from flankmap.core.languages.message import msg
from flankmap.core.reports.contact_patterns import tile, tiles
from flankmap.core.reports.document import Figure
from flankmap.core.reports.pattern_colours import PatternScale
from flankmap.core.reports.picture import BLUE, MUTED, PAGE_WIDTH, Picture, side_by_side
from flankmap.core.reports.plot import SERIES, Plot
from flankmap.core.reports.running import UNDER_LOAD, before_and_after
from flankmap.core.reports.turn_charts import spectrum_plot, turn_plot
from flankmap.core.results.characteristic import FLANK_NAMES, SIDE_NAMES
from flankmap.core.results.mesh import MeshResult
from flankmap.core.results.running import Loading, Marking, Suggestion

_HALF = PAGE_WIDTH / 2, 110.0
_COLOURS = {"left": BLUE, "right": SERIES[2]}
_CLOSE_PITCHES = 3
_PATTERN_TITLES = {
    Marking.PASTE: msg("Contact pattern"),
    Marking.LOAD: msg("Load on the flanks"),
    Marking.PRESSURE: msg("Hertz pressure"),
}


def _traces(result: MeshResult) -> list[tuple[str, str, Array]]:
    """Each with its name and its colour."""
    running = result.running
    traces = [(FLANK_NAMES[own.flank], _COLOURS[own.flank], np.array(own.error_um)) for own in running.single_flank]
    loaded = [(UNDER_LOAD, SERIES[3], np.array(running.load.transmission.error_um))] if running.load else []
    return [*traces, *loaded]


def _with_curves(plot: Plot, angles: Array, traces: list[tuple[str, str, Array]]) -> Plot:
    for name, colour, values in traces:
        plot.curve(angles, values, colour, name)
    plot.key([(name, colour) for name, colour, _ in traces])
    return plot


def transmission_plot(result: MeshResult, size: tuple[float, float], cursor: float | None = None) -> Picture | None:
    running, traces = result.running, _traces(result)
    if not traces:
        return None
    span, values = (0.0, len(running.angles) * running.step_angle), np.concatenate([own[2] for own in traces])
    plot = turn_plot(size, labelled(MEANINGS["transmission_error"].name, "um"), span, values, cursor=cursor)
    return _with_curves(plot, running.angles, traces)


def _close_up(result: MeshResult) -> Picture:
    """The pitches about the one in which a trace varies most."""
    running, traces = result.running, _traces(result)
    steps = round(360 / result.job.part.geometry.teeth / running.step_angle)
    swings = np.max([np.ptp(values.reshape(-1, steps), axis=1) for _, _, values in traces], axis=0)
    first = min(max(int(swings.argmax()) - 1, 0), max(len(swings) - _CLOSE_PITCHES, 0))
    part = slice(first * steps, (first + _CLOSE_PITCHES) * steps + 1)
    angles, traces = running.angles[part], [(name, colour, values[part]) for name, colour, values in traces]
    values = np.concatenate([own[2] for own in traces])
    plot = turn_plot(_HALF, labelled(msg("The roughest pitches"), "um"), (angles[0], angles[-1]), values)
    return _with_curves(plot, angles, traces)


def _backlash_plot(result: MeshResult) -> Picture:
    running, least = result.running, result.find("backlash_min").value or 0.0
    values = np.array(running.backlash_um) + (least - running.least_backlash_um)
    plot = turn_plot(_HALF, labelled(msg("Normal backlash"), "um"), (0, len(values) * running.step_angle), values)
    plot.curve(running.angles, values)
    return plot


def _spectra(result: MeshResult) -> Figure | None:
    running = result.running
    spectra = {SIDE_NAMES[own.flank]: own for own in running.single_flank if own.orders}
    spectra |= {msg("Under torque"): running.load.transmission} if running.load else {}
    end = max((order for own in spectra.values() for order in own.orders), default=0)
    plots = [
        spectrum_plot(_HALF, labelled(name, "um"), own.orders, own.amplitudes_um, end) for name, own in spectra.items()
    ]
    caption = msg("Amplitudes over the whole mesh, by waves per turn of the gear.")
    return Figure(msg("Spectrum"), side_by_side([*plots], 2), caption) if plots else None


def _face_plots(load: Loading) -> Picture:
    plots: list[Picture] = []
    for name, unit, values in (
        (msg("Load across the face"), "N/mm", load.face_load),
        (MEANINGS["mesh_misalignment"].name, "um", load.misalignment_um),
    ):
        span = load.heights[0], load.heights[-1]
        plots.append(
            plot := Plot(_HALF, labelled(name, unit), labelled("z", "mm"), span, [0, *values], unit=unit, x_unit="mm")
        )
        plot.axes()
        plot.curve(np.array(load.heights), np.array(values))
    return side_by_side(plots, 2)


def _suggestion_figure(suggestion: Suggestion, pitch: float) -> Figure:
    both, peak = before_and_after(suggestion), max(suggestion.before.load.peak, suggestion.after.load.peak)
    traces = [
        (name, colour, np.array(own.error_um)) for (name, own), colour in zip(both.items(), (MUTED, BLUE), strict=True)
    ]
    values, title = np.concatenate([own[2] for own in traces]), labelled(MEANINGS["transmission_error"].name, "um")
    plot = turn_plot(_HALF, title, (0, pitch), values)
    picture = side_by_side([_with_curves(plot, np.linspace(0, pitch, len(traces[0][2]), endpoint=False), traces)], 2)
    for number, (name, own) in enumerate(both.items(), 2):
        picture.place(tile(own.load, 0, name, peak, PAGE_WIDTH / 4), number * PAGE_WIDTH / 4, 4)
    caption = msg("Under the torque, without errors. The deepest colour is {peak}.", peak=format_quantity(peak, "N/mm"))
    return Figure(msg("With the suggested modifications"), picture, caption)


def _pattern_figure(result: MeshResult, quantity: Marking) -> Figure | None:
    patterns = sorted((own for own in result.running.patterns if own.quantity is quantity), key=lambda own: own.of_mate)
    if not patterns:
        return None
    peak = max(own.peak for own in patterns)
    if quantity is Marking.PASTE:
        scale = msg("Without load, as paste {paste:.1f} µm thick marks it.", paste=result.job.mesh.paste_thickness)
    else:
        scale = msg("The deepest colour is {peak}.", peak=PatternScale(peak, marking=quantity).text(peak))
    layout = msg("The tip is up, and z runs to the right. The worst tooth is among those shown.")
    return Figure(_PATTERN_TITLES[quantity], tiles(patterns, peak), scale + " " + layout)


def running_figures(result: MeshResult) -> list[Figure]:
    running, whole = result.running, transmission_plot(result, (PAGE_WIDTH, 140))
    if whole is None:
        return []
    picture = Picture(PAGE_WIDTH, whole.height + _HALF[1])
    picture.place(whole, 0, 0)
    picture.place(side_by_side([_close_up(result), _backlash_plot(result)], 2), 0, whole.height)
    caption = msg("Each transmission error is drawn about its mean. The backlash is for the tightest tolerances.")
    if running.turns > round(len(running.angles) * running.step_angle / 360):
        caption += " " + msg("The values in the tables cover all {turns} turns of the whole mesh.", turns=running.turns)
    suggestion = running.suggestion
    figures = [
        Figure(msg("Round the turn"), picture, caption),
        _spectra(result),
        *(_pattern_figure(result, quantity) for quantity in Marking),
        running.load and Figure(msg("Across the face"), _face_plots(running.load)),
        _suggestion_figure(suggestion, 360 / result.job.part.geometry.teeth)
        if suggestion and suggestion.part
        else None,
    ]
    return [figure for figure in figures if figure]
