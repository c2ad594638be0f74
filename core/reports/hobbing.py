"""What a prediction adds to a report."""

from collections.abc import Mapping, Sequence

import numpy as np

from flankmap.core.characteristics.declarations import title
from flankmap.core.characteristics.formatting import format_place, format_value, labelled, length_word
from flankmap.core.characteristics.wording import Wording
from flankmap.core.languages.message import capitalised, joined, msg, plural
from flankmap.core.languages.units import in_inches, shown_size
from flankmap.core.reports.diagnosis import diagnosis_blocks, diagnosis_figures, diagnosis_lines
from flankmap.core.reports.document import Block, Cell, Figure, Heading, Paragraph, Table
from flankmap.core.reports.lot_yield import yield_blocks, yield_figures, yield_lines
from flankmap.core.reports.picture import INK, MUTED, PAGE_WIDTH, Image, Picture, side_by_side
from flankmap.core.reports.plot import SERIES, Plot, number
from flankmap.core.reports.setup import fault_lines, force_lines, pass_blocks
from flankmap.core.reports.setup_charts import setup_figures
from flankmap.core.results.causes import RankedCauses
from flankmap.core.results.prediction import Correction, FastestRegime, Prediction

_CAUSES_SHOWN = 4
_HOLDS, _FAILS, _RULED_OUT = (87, 168, 224), (240, 170, 130), 215


def _lines(name: str, z: Sequence[float], series: Mapping[str, Sequence[float]], unit: str) -> Picture:
    plot = Plot(
        (PAGE_WIDTH / 2, 110),
        labelled(name, unit),
        labelled(msg("hob at z"), "mm"),
        (z[0], z[-1]),
        [0, *np.concatenate(list(series.values()))],
        unit=unit,
        x_unit="mm",
    )
    plot.axes()
    for values, colour in zip(series.values(), SERIES, strict=False):
        plot.curve(np.array(z), np.array(values), colour)
    plot.key(list(zip(series, SERIES, strict=False)) if len(series) > 1 else [])
    return plot


def hobbing_figures(result: Prediction) -> list[Figure]:
    bend, forces = result.deflection, result.process.forces
    z, infeed = zip(*result.correction, strict=True)
    radial, tangential, axial = msg("radial"), msg("tangential"), msg("axial")
    plots = [
        _lines(
            msg("Force"), forces.z, {radial: forces.radial, tangential: forces.tangential, axial: forces.axial}, "N"
        ),
        _lines(msg("Deflection"), bend.z, {radial: bend.radial_um, tangential: bend.tangential_um}, "um"),
        _lines(msg("Twist"), bend.z, {"": bend.twist_urad}, "urad"),
        _lines(msg("Infeed correction"), z, {"": infeed}, "um"),
    ]
    figures = [
        *setup_figures(result),
        Figure(
            msg("The cut"),
            side_by_side(plots, 2),
            msg("In the last pass. The deflection is the work's, under the hob."),
        ),
    ]
    figures += () if result.diagnosis is None else diagnosis_figures(result.diagnosis)
    return [*figures, *answer_figures(result)]


def answer_figures(result: Prediction) -> list[Figure]:
    """Of the search and of the lot, as far as the prediction has them."""
    regimes = [] if result.search is None else [_regime_map(result.search)]
    return regimes + ([] if result.lot is None else yield_figures(result.lot, result.job.part.wording))


def _regime_map(search: FastestRegime) -> Figure:
    speeds, feeds = search.map.speeds, search.map.feeds
    plots = []
    for count, (use, allowed) in enumerate(zip(search.map.use, search.map.allowed, strict=True), 1):
        colours = np.where((np.array(use) <= 1)[..., None], _HOLDS, _FAILS)
        pixels = np.where(np.array(allowed)[..., None], colours, _RULED_OUT).astype(np.uint8)[::-1]
        plot, width, height = Picture(PAGE_WIDTH / 2, 140), PAGE_WIDTH / 2 - 45, 100
        plot.marks.append(Image(35, 16, width, height, pixels))
        heading = plural(
            "{count} pass: speed in m/min over feed in {unit}",
            "{count} passes: speed in m/min over feed in {unit}",
            count,
            unit=length_word(),
        )
        plot.text(35, 11, heading, 7.5, bold=True)
        x, y = (
            35 + width * (np.arange(len(feeds)) + 0.5) / len(feeds),
            16 + height * (1 - (np.arange(len(speeds)) + 0.5) / len(speeds)),
        )
        for index in range(0, len(feeds), 4):
            plot.text(
                x[index], 126, number(round(feeds[index] / shown_size("mm"), 4 if in_inches() else 2)), 6.5, 0.5, MUTED
            )
        for index in range(len(speeds) - 1, -1, -4):
            plot.text(32, y[index] + 2, number(round(speeds[index])), 6.5, 1, MUTED)
        if count == search.passes:
            plot.box(x[feeds.index(search.feed)] - 2.5, y[speeds.index(search.speed)] - 2.5, 5, 5, INK)
        plots.append(plot)
    caption = msg(
        "Blue holds the tolerances and orange does not. Grey is beyond the hob's life or the chip "
        "thickness. The square is this regime."
    )
    return Figure(msg("Regimes"), side_by_side(plots, 2), caption)


def cause_cells(entry: RankedCauses, wording: Wording = Wording.SPLINE) -> list[str]:
    ranked = [
        msg(
            "{cause} {percent:.0f} % ({alone:+.1f} µm)",
            cause=capitalised(share.cause.words),
            percent=100 * share.share,
            alone=share.alone_um,
        )
        for share in entry.causes[:_CAUSES_SHOWN]
    ]
    return [title(entry.id, wording), joined("; ", ranked)]


def _search_sentence(search: FastestRegime) -> str:
    regime = plural(
        "{speed:g} m/min, {feed:g} mm a turn, {count} pass, extra infeed {infeed:g} µm",
        "{speed:g} m/min, {feed:g} mm a turn, {count} passes, extra infeed {infeed:g} µm",
        search.passes,
        speed=search.speed,
        feed=search.feed,
        infeed=search.infeed,
    )
    if search.roughing is not None:
        speed, feed = search.roughing
        regime = msg("{regime}; roughing at {speed:g} m/min and {feed:g} mm", regime=regime, speed=speed, feed=feed)
    if search.found:
        return plural(
            "Fastest of {count:,} regime: {regime}.",
            "Fastest of {count:,} regimes: {regime}.",
            search.regimes,
            regime=regime,
        )
    return msg("No regime holds the tolerances. {obstacle} Nearest: {regime}.", obstacle=search.obstacle, regime=regime)


def _sentences(result: Prediction) -> list[str]:
    process = result.process
    sentences = [] if result.search is None else [_search_sentence(result.search)]
    sentences += fault_lines(result)
    load = {"force": max(map(abs, process.forces.radial)), "deflection": max(result.deflection.radial_um)}
    sentences.append(
        msg("Radial force up to {force:.0f} N, deflection up to {deflection:.1f} µm.", **load)
        if result.job.cutting.passes == 1
        else msg("Last pass: radial force up to {force:.0f} N, deflection up to {deflection:.1f} µm.", **load)
    )
    if process.minutes is not None:
        sentences.append(
            msg(
                "Cutting time {minutes:.1f} min, chip {chip:.3f} mm, hob life {life:.0f} min.",
                minutes=process.minutes,
                chip=process.chip,
                life=process.hob_life,
            )
        )
    sentences += force_lines(result)
    return sentences


def hobbing_lines(result: Prediction) -> list[str]:
    """For the terminal and the panel."""
    lot, job = result.lot, result.job
    lines = [] if lot is None else yield_lines(lot, job.search.min_yield, job.part.wording)
    return [*lines, *_sentences(result), *(() if result.diagnosis is None else diagnosis_lines(result.diagnosis))]


def hobbing_blocks(result: Prediction) -> list[Block]:
    lot, job = result.lot, result.job
    blocks = [] if lot is None else yield_blocks(lot, job.spread, job.search.min_yield, job.part.wording)
    blocks += [Heading(msg("Process")), *map(Paragraph, _sentences(result)), *pass_blocks(result)]
    if result.diagnosis is not None:
        blocks = [*diagnosis_blocks(result.diagnosis, result.job), *blocks]
    if result.causes:
        rows = [[Cell(text) for text in cause_cells(entry, result.job.part.wording)] for entry in result.causes]
        blocks += [
            Heading(msg("Causes")),
            Table((msg("Characteristic"), msg("Shares, and what each cause alone would give")), (0.27, 0.73), rows),
        ]
    middle = len(result.correction) // 2
    halves = result.correction[: middle + 1], result.correction[middle:]
    return [*blocks, Heading(msg("Infeed correction")), *map(_correction_table, halves)]


def _correction_table(pairs: Correction) -> Table:
    rows = [
        [Cell(labelled("z", "mm")), *(Cell(format_place(z)) for z, _ in pairs)],
        [Cell(labelled(msg("deeper"), "um")), *(Cell(format_value(depth, "um")) for _, depth in pairs)],
    ]
    return Table((), (0.12, *(-0.08 for _ in pairs)), rows)
