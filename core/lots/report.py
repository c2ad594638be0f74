"""A lot's summary: in words, as a report and as tables."""

import datetime
import json
from collections import Counter
from pathlib import Path

import numpy as np

from flankmap.core.base.files import Batch
from flankmap.core.characteristics.declarations import title
from flankmap.core.characteristics.formatting import (
    format_limits,
    format_uncertainty,
    format_value,
    in_shown_unit,
    labelled,
)
from flankmap.core.inspection.acceptance import THROUGH_A_DEFECT
from flankmap.core.languages.message import joined, msg, plural
from flankmap.core.languages.translator import translate
from flankmap.core.lots.statistics import WITHOUT_INDICES, Lot, LotPart
from flankmap.core.reports.defects import defect_line
from flankmap.core.reports.dfq import Measured, dfq_bytes
from flankmap.core.reports.document import Banner, Block, Cell, Document, Figure, Heading, Paragraph, Table
from flankmap.core.reports.identity import identity_entries
from flankmap.core.reports.outputs import lay_out
from flankmap.core.reports.picture import PAGE_WIDTH, Picture, side_by_side
from flankmap.core.reports.plot import Plot
from flankmap.core.reports.report import footer
from flankmap.core.reports.sheets import Value, write_csv, write_xlsx
from flankmap.core.reports.summary import WHAT_U_MEANS, finding, not_checked, open_advice, worst
from flankmap.core.reports.title_block import identity_blocks
from flankmap.core.results.capability import FEWEST, Capability
from flankmap.core.results.ranking import worst_of_each
from flankmap.core.results.verdict import VERDICT_NAMES, Verdict

_MOST_TRENDS = 10
"""Charts in one figure, which must fit on a page."""
_MOST_NAMED = 3
"""Of what is unchecked on some parts only, the verdict line names so many."""


def _tally(verdict: Verdict | None, count: int) -> str:
    """None stands for the files that have no result."""
    return {
        Verdict.PASS: msg("{count} pass", count=count),
        Verdict.FAIL: msg("{count} FAIL", count=count),
        Verdict.UNDECIDED: msg("{count} undecided", count=count),
        Verdict.NOT_EVALUATED: msg("{count} not evaluated", count=count),
        Verdict.NONE: msg("{count} without limits", count=count),
        None: msg("{count} unreadable or refused", count=count),
    }[verdict]


def part_verdict(part: LotPart) -> str:
    return msg("refused") if part.error else VERDICT_NAMES[part.verdict] or msg("no limits")


def lot_line(lot: Lot) -> str:
    return joined(". ", filter(None, (_verdicts(lot), _caveat(lot))))


def _shared(lot: Lot) -> list[str]:
    """What is unchecked on every part that has a result."""
    inspected = sum(not part.error for part in lot.parts)
    return [thing for thing, count in lot.unchecked.items() if count == inspected]


def _caveat(lot: Lot) -> str:
    if all(part.error or part.verdict is Verdict.NONE for part in lot.parts):
        return ""
    shared = _shared(lot)
    some: list[str] = [
        plural("{thing} ({count} part)", "{thing} ({count} parts)", count, thing=thing)
        for thing, count in lot.unchecked.items()
        if thing not in shared
    ]
    if len(some) > _MOST_NAMED:
        some[_MOST_NAMED:] = [msg("more, as listed with each part")]
    return not_checked([*shared, *some])


def _verdicts(lot: Lot) -> str:
    counts = Counter(None if part.error else part.verdict for part in lot.parts)
    tally = joined(", ", (_tally(verdict, count) for verdict, count in counts.most_common()))
    return plural("{count} file: {tally}", "{count} files: {tally}", len(lot.parts), tally=tally)


def _heading(entry: Capability) -> str:
    return labelled(title(entry.id, entry.wording), entry.unit)


def _trouble(part: LotPart, shared: list[str]) -> str:
    """Why it has no result; or its worst value unless that passes, its worst defect, and what only it leaves unchecked."""
    texts = [finding(entry) for entry in worst(part, 1) if entry.verdict is not Verdict.PASS]
    texts += [defect_line(defect) for defect in part.defects[:1] if defect.kind.is_local or not texts]
    texts.append(not_checked([thing for thing in part.unchecked if thing not in shared]))
    return part.error or joined(". ", filter(None, texts))


def _telling(entry: Capability) -> bool:
    """A trace through a defect is not listed for a lot that has none."""
    return entry.id not in THROUGH_A_DEFECT or any(entry.means)


def _mean(entry: Capability) -> str:
    if entry.mean is not None and entry.id in ("damaged_teeth", "coverage"):
        return f"{entry.mean:.3g}"
    return format_value(entry.mean, entry.unit)


def _has_trend_chart(entry: Capability) -> bool:
    means = [mean for mean in entry.means if mean is not None]
    return len(set(means) if entry.id in WITHOUT_INDICES else means) > 1


def lot_rows(lot: Lot) -> list[list[Value]]:
    """A row for each part, with its worst value of each characteristic; then the statistics."""
    columns = lot.capabilities
    rows: list[list[Value]] = [[msg("File"), msg("Verdict"), *map(_heading, columns)]]
    rows[0] += [msg("Error"), msg("Defects"), msg("Not checked")]
    uncertain = [entry for entry in columns if entry.uncertainty]
    rows[0] += [*(msg("U of {name}", name=_heading(entry)) for entry in uncertain), msg("Advice")]
    shared = dict(identity_entries(lot.identity))
    rows[0] += [msg("Serial number"), *shared]
    for part in lot.parts:
        worst_rows = worst_of_each(part.characteristics)
        values = {e.id: in_shown_unit(e.value, e.unit) for e in worst_rows}
        uncertainties = {e.id: in_shown_unit(e.uncertainty, e.unit) for e in worst_rows}
        rows.append([part.name, part.verdict, *(values.get(entry.id) for entry in columns), part.error])
        rows[-1] += [None if part.error else len(part.defects), translate(joined("; ", part.unchecked), "en")]
        advice = next((translate(finding(entry), "en") for entry in worst(part, 1) if open_advice(entry)), None)
        rows[-1] += [*(uncertainties.get(entry.id) for entry in uncertain), advice]
        rows[-1] += [part.serial_number, *shared.values()]
    statistics: list[list[Value]] = [
        [msg("Lower"), None, *(in_shown_unit(entry.lower, entry.unit) for entry in columns)],
        [msg("Upper"), None, *(in_shown_unit(entry.upper, entry.unit) for entry in columns)],
        [msg("Mean"), None, *(in_shown_unit(entry.mean, entry.unit) for entry in columns)],
        [msg("Deviation"), None, *(in_shown_unit(entry.deviation, entry.unit) for entry in columns)],
        ["Cp", None, *(entry.cp for entry in columns)],
        ["Cpk", None, *(entry.cpk for entry in columns)],
        ["Ppk", None, *(entry.ppk for entry in columns)],
        [msg("Trend"), None, *(in_shown_unit(entry.trend, entry.unit) for entry in columns)],
    ]
    return [*rows, [], *statistics]


def _trend(entry: Capability) -> Picture:
    x, y = np.array([(number, mean) for number, mean in enumerate(entry.means, 1) if mean is not None]).T
    limits = [entry.lower or 0, entry.upper] if entry.upper is not None else [entry.lower] if entry.lower else []
    plot = Plot(
        (PAGE_WIDTH / 2, 96),
        _heading(entry),
        msg("part"),
        (0.5, len(entry.means) + 0.5),
        [*y, *limits],
        unit=entry.unit,
    )
    if limits:
        plot.band(limits[0], plot.y_range[1] if entry.upper is None else entry.upper)
    plot.axes(whole_x=True)
    plot.curve(x, y)
    return plot


def lot_report(lot: Lot) -> Document:
    shared = _shared(lot)
    parts = [
        [
            Cell(str(number)),
            Cell(part.name),
            Cell(part.serial_number),
            Cell(VERDICT_NAMES[part.verdict], part.verdict),
            Cell(_trouble(part, shared)),
        ]
        for number, part in enumerate(lot.parts, 1)
    ]
    figures = [
        [
            _heading(entry),
            format_limits(entry.lower, entry.upper, entry.unit),
            _mean(entry),
            format_uncertainty(entry.uncertainty, entry.unit) or "–",
            *(
                "–" if value is None else f"{value:.3g}"
                for value in (
                    in_shown_unit(entry.deviation, entry.unit),
                    entry.cp,
                    entry.cpk,
                    entry.ppk,
                    in_shown_unit(entry.trend, entry.unit),
                )
            ),
        ]
        for entry in filter(_telling, lot.capabilities)
    ]
    caution = msg(
        "Cp and Cpk use the moving range, Ppk the overall spread. They need {fewest} parts, are rough below 25, and "
        "assume a normal spread, which form and runout lack. A trend is per part.",
        fewest=FEWEST,
    )
    blocks: list[Block] = [
        *identity_blocks(lot.identity),
        Banner(_verdicts(lot), lot.verdict, _caveat(lot)),
        *(Paragraph("• " + note) for note in lot.notes),
        Table(
            (msg("No."), msg("File"), msg("Serial number"), msg("Verdict"), msg("Worst")),
            (0.05, 0.2, 0.16, 0.13, 0.46),
            parts,
        ),
        Heading(msg("Capability")),
        Table(
            (msg("Characteristic"), msg("Limits"), msg("Mean"), "U", "s", "Cp", "Cpk", "Ppk", msg("Trend")),
            (0.27, -0.17, -0.09, -0.07, *[-0.08] * 5),
            [list(map(Cell, row)) for row in figures],
        ),
        Paragraph(caution, small=True),
    ]
    if any(entry.uncertainty for entry in lot.capabilities):
        blocks.append(Paragraph(WHAT_U_MEANS + " " + msg("The table gives the median U of the lot."), small=True))
    plots = [_trend(entry) for entry in lot.capabilities if _has_trend_chart(entry)]
    blocks += [
        Figure(msg("Trends"), side_by_side(plots[n : n + _MOST_TRENDS], 2), msg("Each part's mean over its teeth."))
        for n in range(0, len(plots), _MOST_TRENDS)
    ]
    return Document(msg("Lot"), lot.title, footer(lot.title, lot.identity), blocks)


def write_lot(lot: Lot, out: Path) -> None:
    rows, document = lot_rows(lot), lot_report(lot)
    measured = [
        Measured(part.serial_number, part, datetime.datetime.fromtimestamp(max(part.saved, 0)))
        for part in lot.parts
        if not part.error
    ]
    with Batch() as batch:
        batch.draft(out / "lot.json").write_text(json.dumps(lot.to_dict(), indent=1), encoding="utf-8")
        batch.draft(out / "lot.dfq").write_bytes(dfq_bytes(lot.title, lot.identity, measured))
        write_csv(rows, batch.draft(out / "lot.csv"))
        write_xlsx(rows, batch.draft(out / "lot.xlsx"))
        for name in ("lot.html", "lot.pdf"):
            lay_out(document, batch.draft(out / name))
