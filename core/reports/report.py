"""The content of the inspection report and of the limits table."""

import datetime
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any

from flankmap.core.base.keys import Key
from flankmap.core.base.version import __version__
from flankmap.core.characteristics.declarations import MEANINGS
from flankmap.core.characteristics.formatting import (
    format_limits,
    format_uncertainty,
    format_value,
    labelled,
    unit_name,
    with_unit,
)
from flankmap.core.characteristics.meaning import Group
from flankmap.core.inspection.acceptance import THROUGH_A_DEFECT
from flankmap.core.inspection.drawing import DrawingTable, modification_rows
from flankmap.core.inspection.limits import ASSEMBLY, DRAWING, OWN_RULE
from flankmap.core.job.identity import Identity
from flankmap.core.languages.message import joined, msg
from flankmap.core.languages.units import in_inches, shown_size
from flankmap.core.parts.modifications import Modifications
from flankmap.core.reports.against_measured import measured_blocks
from flankmap.core.reports.charts import charts
from flankmap.core.reports.colours import USUAL_COLOURING, Colouring
from flankmap.core.reports.comparison import change_tables, comparison_opening
from flankmap.core.reports.defects import defect_cells, defect_headings, defect_lines
from flankmap.core.reports.document import (
    Banner,
    Block,
    Cell,
    Document,
    Figure,
    Heading,
    Paragraph,
    Signatures,
    Table,
    pairs,
)
from flankmap.core.reports.gauge import gauge_lines
from flankmap.core.reports.hobbing import hobbing_blocks
from flankmap.core.reports.mating import PAIRING_UNCHECKED, assembly_blocks, roll_blocks
from flankmap.core.reports.mesh import mesh_blocks
from flankmap.core.reports.pages import room_on_page_1
from flankmap.core.reports.part_scene import inspection_figure
from flankmap.core.reports.summary import (
    WHAT_U_MEANS,
    datum_names,
    drawing_cells,
    named,
    open_advice,
    place,
    point_count,
    value_text,
    verdict_parts,
    verdict_shown,
    worst,
)
from flankmap.core.reports.title_block import identity_blocks
from flankmap.core.results.assembly import AssemblyResult
from flankmap.core.results.characteristic import FLANK_NAMES, FLANKS, Characteristic, row
from flankmap.core.results.comparison import Comparison
from flankmap.core.results.defects import Defect
from flankmap.core.results.faces import FaceInspection
from flankmap.core.results.inspection import CheckerInspection, Inspection
from flankmap.core.results.mesh import MeshResult
from flankmap.core.results.pins import Pin
from flankmap.core.results.prediction import Prediction
from flankmap.core.results.ranking import worst_of_each
from flankmap.core.results.result import Result, Verdicts
from flankmap.core.results.roll import RollTest
from flankmap.core.results.verdict import VERDICT_NAMES, Verdict

_PER_FLANK = ("Fa", "fHa", "ffa", "Fb", "fHb", "ffb")
_PER_TOOTH = ("width", "parallelism", "symmetry", "offset", "spirality", "taper", "barrel", "saddle")
_SECOND_HAND = msg(
    "Only the tables of DIN 5480 and GOST 1139 were checked against the standards' own texts. Confirm limits against the "
    "drawing."
)

SIGNATURES = Signatures((msg("Inspector"), msg("Date"), msg("Signature")))

_PER_TOOTH_NAMES = {"parallelism": msg("Parallelism"), "offset": msg("Offset")}
"""Where the whole name is too wide for a column."""


def footer(subject: str, identity: Identity) -> str:
    """A page that has come loose still names its part."""
    today = datetime.date.today().isoformat()
    return joined(
        " · ", filter(None, (f"FlankMap {__version__}", today, identity.part_number, identity.serial_number, subject))
    )


def _outcome(entry: Characteristic) -> str:
    if not entry.reason:
        return VERDICT_NAMES[entry.verdict]
    if entry.value is None:
        return msg("not evaluated: {reason}", reason=entry.reason)
    if entry.verdict is Verdict.NOT_EVALUATED:
        return msg("no verdict: {reason}", reason=entry.reason)
    return joined(": ", filter(None, (VERDICT_NAMES[entry.verdict], entry.reason)))


def _plus_minus(uncertainty: float | None, unit: str) -> str:
    return "± " + format_uncertainty(uncertainty, unit) if uncertainty else ""


def _rows_table(rows: Sequence[Characteristic]) -> Table:
    cells = [
        [
            Cell(entry.title),
            Cell(place(entry) if entry.value is not None or entry.face else FLANK_NAMES.get(entry.flank or "", "")),
            Cell(value_text(entry), entry.verdict),
            Cell(_plus_minus(entry.uncertainty, entry.unit)),
            Cell(format_limits(entry.lower, entry.upper, entry.unit)),
            Cell("" if entry.achieved is None else str(entry.achieved)),
            Cell(_outcome(entry), entry.verdict),
        ]
        for entry in rows
    ]
    classes = msg("Class") if any(entry.achieved is not None for entry in rows) else ""
    uncertain = "U" if any(entry.uncertainty for entry in rows) else ""
    numbers = (-0.12, -0.08, -0.17) if any(entry.unit == "mm" for entry in rows) else (-0.095, -0.065, -0.145)
    # The name of ten-thousandths is long.
    first, numbers = (0.24, (-0.15, -0.085, -0.18)) if in_inches() else (0.28, numbers)
    shares = (first, 0.14, *numbers, -0.07 if classes else -0.015)
    return Table(
        (msg("Characteristic"), msg("Where"), msg("Value"), uncertain, msg("Limits"), classes, msg("Verdict")),
        (*shares, 1 - sum(map(abs, shares))),
        cells,
    )


def _advice(rows: Sequence[Characteristic]) -> list[Block]:
    """Below the table, since it is too long for a cell. Rows with the same advice share a line."""
    names: dict[str, list[str]] = {}
    for entry in rows:
        if advice := open_advice(entry):
            names.setdefault(advice, []).append(named(entry))
    return [Paragraph("• " + joined(", ", alike) + ": " + advice + ".") for advice, alike in names.items()]


def _uncertainty_legend(result: Verdicts) -> list[Block]:
    return [Paragraph(WHAT_U_MEANS, small=True)] if any(entry.uncertainty for entry in result.characteristics) else []


def opening(result: Inspection | FaceInspection) -> list[Block]:
    """The verdict, the worst characteristics and defects, the gauge, and what qualifies them."""
    verdict, caveat = verdict_parts(result)
    blocks: list[Block] = [Banner(verdict, verdict_shown(result), caveat)]
    if nearest := worst(result, 8):
        blocks += [
            Heading(msg("Worst characteristics")),
            _rows_table(nearest),
            *_advice(nearest),
            *_uncertainty_legend(result),
        ]
    if result.defects:
        count, *lines = defect_lines(result.defects)
        lines = lines if len(lines) == len(result.defects) else [count, *lines]
        blocks += [Heading(msg("Defects")), *map(Paragraph, lines)]
    if result.gauge is not None:
        blocks += [Heading(msg("GO gauge")), *map(Paragraph, gauge_lines(result.gauge))]
    if result.notes:
        blocks += [Heading(msg("Notes")), *(Paragraph("• " + note) for note in result.notes)]
    return blocks


def add_picture(front: Document, draw: Callable[[float], Figure | None]) -> None:
    """Below the verdict, in the room that the blocks so far leave on page 1."""
    if figure := draw(room_on_page_1(front)):
        banner = next(number for number, block in enumerate(front.blocks) if isinstance(block, Banner))
        front.blocks.insert(banner + 1, figure)


def defects_table(defects: Sequence[Defect]) -> list[Block]:
    if not defects:
        return []
    rows = []
    for number, defect in enumerate(defects, 1):
        *texts, verdict = defect_cells(defect)
        rows.append([Cell(str(number)), *map(Cell, texts), Cell(verdict, defect.verdict)])
    legend = msg(
        "The size is across the flank × along the tooth. The height counts from the surface around the defect, and is "
        "negative for missing material; that of waves is from crest to trough. The kind is told by the shape alone."
    )
    return [
        Heading(msg("All defects")),
        Table((msg("No."), *defect_headings()), (0.05, 0.21, 0.07, 0.1, 0.18, -0.13, -0.13, -0.13), rows),
        Paragraph(legend, small=True),
    ]


def _listed(entry: Characteristic) -> bool:
    """Where there is no defect, no trace runs through one."""
    return not MEANINGS[entry.id].charted_only and not (entry.id in THROUGH_A_DEFECT and entry.value == 0)


def characteristics(result: Verdicts) -> list[Block]:
    """Every characteristic at its worst place, by group."""
    rows = [entry for entry in worst_of_each(result.characteristics, True) if _listed(entry)]
    blocks: list[Block] = []
    for group in Group:
        if members := [entry for entry in rows if MEANINGS[entry.id].group == group]:
            first = msg("{group}: the worst value of each characteristic", group=group.value)
            blocks += [Heading(group.value if blocks else first), _rows_table(members), *_advice(members)]
    # With limits, the legend stands below the worst characteristics.
    return blocks if worst(result, 1) else blocks + _uncertainty_legend(result)


def _tooth_table(result: Result) -> list[Block]:
    involute = result.job.part.geometry.involute is not None
    columns = [(id, flank) for flank in FLANKS for id in _PER_FLANK] if involute else [(id, None) for id in _PER_TOOTH]
    found = {(entry.id, entry.flank, entry.tooth): entry for entry in result.characteristics}
    rows, teeth = [], range(1, result.job.part.geometry.teeth + 1)
    # A gap in the teeth has no rows.
    found = {(id, flank, tooth): row(id, None, "") for id, flank in columns for tooth in teeth} | found
    for tooth in teeth:
        entries = [found[id, flank, tooth] for id, flank in columns]
        if any(entry.value is not None for entry in entries):
            cells = [Cell(format_value(e.value, "um", MEANINGS[e.id].signed), e.verdict) for e in entries]
            rows.append([Cell(str(tooth)), *cells])
    largest = [max(found[id, flank, tooth].uncertainty or 0 for tooth in teeth) for id, flank in columns]
    if any(largest):
        rows.append([Cell("U ≤"), *(Cell(format_uncertainty(uncertainty, "um")) for uncertainty in largest)])
    sides = {"left": msg("L"), "right": msg("R")}
    names = [
        f"{MEANINGS[id].symbol} " + sides[flank] if flank else _PER_TOOTH_NAMES.get(id, MEANINGS[id].name)
        for id, flank in columns
    ]
    shares = (0.07, *[-0.93 / len(columns)] * len(columns))
    return (
        [Heading(msg("Every tooth, in {unit}", unit=unit_name("um"))), Table((msg("Tooth"), *names), shares, rows)]
        if rows
        else []
    )


def _limit_sources(result: Result) -> list[tuple[str, str]]:
    sources = sorted({entry.source for entry in result.characteristics if entry.source})
    caution = _SECOND_HAND if set(sources) - {DRAWING, ASSEMBLY, OWN_RULE} else ""
    return [(msg("Limits from"), joined("; ", sources) + ". " + caution)] if sources else []


def _dimension(name: str, key: Key | None, value: float) -> str:
    """Only inches are named. What is no key is a diameter."""
    label, unit = (key.label, key.unit.replace("µ", "u")) if key else (name, "mm")
    if name == "module" or shown_size(unit) == 1:
        return label + f" {value:.6g}"
    return label + " " + with_unit(f"{value / shown_size(unit):.6g}", unit)


def record(result: Result, entries: list[tuple[str, str]]) -> list[Block]:
    """How the values were found."""
    part = result.job.part
    sizes = [
        _dimension(name, part.schema().get(name), value)
        for name, value in part.dimensions.items()
        if isinstance(value, float) and value and name not in Modifications.schema()
    ]
    modifications = [joined(" ", filter(None, drawing_cells(entry)[:2])) for entry in modification_rows(result.job)]
    every = [
        (msg("Part"), joined(", ", sizes)),
        *([(msg("Designed flanks"), joined("; ", modifications))] if modifications else []),
        *entries,
        *result.settings.items(),
        *_limit_sources(result),
        (msg("Version"), f"FlankMap {__version__}"),
    ]
    return [Heading(msg("Method and inputs")), pairs(every)]


def _datum(result: Inspection) -> str:
    if isinstance(result, Prediction):
        return msg("the blank's axis")
    if isinstance(result, CheckerInspection):
        return msg("the gear checker's axis; each trace is drawn about its own mean")
    return "" if result.kind else datum_names(result.job.part.wording)[result.alignment.datum]


def _inputs(result: Inspection) -> list[tuple[str, str]]:
    entries: list[tuple[str, str]] = []
    if result.kind is None:
        points = msg(
            "{points} (limit {limit:.0f} µm). Probe radius {radius:g} mm.",
            points=point_count(result),
            limit=1000 * result.target.limit,
            radius=result.probe_radius,
        )
        entries.append((msg("Points"), points))
    for source in result.sources:
        text = msg("{file}, in {unit}. SHA-256 {sum}", file=source.name, unit=source.units, sum=source.sha256)
        entries.append((msg("Input"), text))
    return entries


def _own_blocks(result: Inspection) -> tuple[str, list[Block], list[Block]]:
    """What sets a kind of result apart: its heading, and its blocks before and after the common ones."""
    if isinstance(result, Prediction):
        beside = [] if result.measured is None else measured_blocks(result, result.measured)
        return msg("Hobbing prediction"), [*beside, *hobbing_blocks(result)], _tooth_table(result)
    if isinstance(result, AssemblyResult):
        return msg("Virtual assembly"), assembly_blocks(result), []
    if isinstance(result, RollTest):
        return msg("Double-flank roll test"), roll_blocks(result), []
    if isinstance(result, MeshResult):
        return msg("Gear pair in mesh"), mesh_blocks(result), []
    return msg("Inspection report"), [], _tooth_table(result)


def _mate_identity(result: Inspection) -> list[tuple[str, str]]:
    if isinstance(result, AssemblyResult):
        mate, labels = result.hub.identity, (msg("Hub's part number"), msg("Hub's serial number"))
    elif isinstance(result, MeshResult):
        mate, labels = result.mate.identity, (msg("Mate's part number"), msg("Mate's serial number"))
    else:
        return []
    return [(label, text) for label, text in zip(labels, (mate.part_number, mate.serial_number), strict=True) if text]


def inspection_report(result: Inspection, pins: Sequence[Pin] = (), colouring: Colouring = USUAL_COLOURING) -> Document:
    """The report of a measured or predicted part, of an assembly, a roll test or a gear pair."""
    if isinstance(result, Comparison):
        return _comparison_report(result, pins, colouring)
    measured = bool(result.sources) and not isinstance(result, Prediction)
    names = ", ".join(source.name for source in result.sources) if measured else msg("not measured")
    if isinstance(result, Prediction) and result.measured is not None:
        names = msg("predicted, beside {files}", files=", ".join(source.name for source in result.measured.sources))
    heading, before, after = _own_blocks(result)
    figures = charts(result, colouring.scale(result))
    blocks = identity_blocks(result.identity, *_mate_identity(result))
    if datum := _datum(result):
        blocks.append(pairs([(msg("Datum"), datum)]))
    blocks += [*opening(result), *([SIGNATURES] if measured else [])]
    document = Document(heading, result.job.part.title + " · " + names, footer(names, result.identity), blocks)
    add_picture(document, partial(inspection_figure, result, pins, colouring))
    # The first figure is the map on which the defects are marked.
    blocks += [*before, *figures[:1], *defects_table(result.defects), *figures[1:]]
    blocks += [*characteristics(result), *after]
    blocks += record(result, _inputs(result))
    return document


def _comparison_report(result: Comparison, pins: Sequence[Pin], colouring: Colouring) -> Document:
    before, after = (", ".join(source.name for source in own.sources) for own in (result.before, result.after))
    datum = datum_names(result.job.part.wording).get(result.datum, msg("the gear checker's axis"))
    blocks = identity_blocks(result.identity, (msg("Before"), before), (msg("After"), after), (msg("Datum"), datum))
    blocks += [*comparison_opening(result), SIGNATURES]
    names = before + " / " + after
    heading, subject = msg("Comparison of two inspections"), result.job.part.title + " · " + names
    document = Document(heading, subject, footer(names, result.identity), blocks)
    add_picture(document, partial(inspection_figure, result, pins, colouring))
    blocks += [*charts(result, colouring.scale(result)), *change_tables(result), *record(result, _inputs(result))]
    return document


def pairing_report(title: str, pairs: Sequence[Mapping[str, Any]], identity: Identity) -> Document:
    fitted = sum(pair["hub"] is not None for pair in pairs)
    rows = [
        [
            Cell(pair["shaft"]),
            Cell(
                pair["hub"] or pair.get("reason") or msg("no hub fits"), Verdict.NONE if pair["hub"] else Verdict.FAIL
            ),
            Cell(str(pair["position"] or "")),
            Cell(format_value(pair["flank_clearance"], "um")),
        ]
        for pair in pairs
    ]
    banner = Banner(
        msg("{fitted} of {count} shafts have a hub", fitted=fitted, count=len(pairs)),
        Verdict.PASS if fitted == len(pairs) else Verdict.FAIL,
        PAIRING_UNCHECKED,
    )
    return Document(
        msg("Pairing"),
        title,
        footer(title, identity.of_lot),
        [
            *identity_blocks(identity.of_lot),
            banner,
            Table(
                (msg("Shaft"), msg("Hub"), msg("Position"), labelled(msg("Flank clearance"), "um")),
                (0.34, 0.34, -0.1, -0.22),
                rows,
            ),
        ],
    )


def limits_report(table: DrawingTable) -> Document:
    rows = [[Cell(text) for text in drawing_cells(entry)] for entry in table.rows]
    blocks: list[Block] = [
        Table((msg("Item"), msg("Nominal"), msg("Limits"), msg("Source")), (0.37, -0.15, -0.24, 0.24), rows)
    ]
    blocks += [*(Paragraph("• " + note) for note in table.notes), Paragraph(_SECOND_HAND, small=True)]
    subject, identity = table.job.part.title, table.job.identity
    return Document(msg("Sizes and limits"), subject, footer(subject, identity), [*identity_blocks(identity), *blocks])
