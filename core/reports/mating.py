"""What an assembly and a roll test show in a report."""

from collections.abc import Sequence

from flankmap.core.characteristics.declarations import MEANINGS
from flankmap.core.characteristics.formatting import (
    format_limits,
    format_quantity,
    format_value,
    labelled,
    unit_name,
    with_unit,
)
from flankmap.core.job.mating import Rule
from flankmap.core.languages.message import capitalised, joined, msg
from flankmap.core.languages.units import in_inches, shown_size
from flankmap.core.reports.document import Block, Cell, Figure, Heading, Paragraph, Table
from flankmap.core.reports.picture import BLUE, PAGE_WIDTH, VERDICT_COLOURS, Picture, side_by_side
from flankmap.core.reports.plot import Plot
from flankmap.core.reports.turn_charts import spectrum_plot, turn_plot
from flankmap.core.results.assembly import SIZE_NAMES, TOUCHING, AssemblyResult, Case, Fit, Pair, UnderLoad
from flankmap.core.results.roll import RULE_NAMES, SPECTRUM, TRACE, Angles, RollTest
from flankmap.core.results.verdict import Verdict

PAIRING_UNCHECKED = msg("Not checked: {things}", things=msg("strength; each part against its own drawing"))

_HALF = PAGE_WIDTH / 2, 110.0
_SIDES = {"left": msg("Left flanks"), "right": msg("Right flanks")}
_NEGLIGIBLE_RATE = 1e-6
"""A smaller share of joints that interfere is shown as none."""


def _bars(title: str, label: str, x: list[int], y: list[float], unit: str) -> Picture:
    plot = Plot(_HALF, title, label, (0.4, max(x) + 0.6), [0, *y], unit=unit)
    plot.axes(whole_x=True)
    plot.bars(x, y, [VERDICT_COLOURS[Verdict.FAIL] if value < 0 else BLUE for value in y])
    return plot


def assembly_figures(result: AssemblyResult) -> list[Figure]:
    figures = []
    for id, name, caption in (
        (
            "clearance",
            msg("Clearance"),
            msg("The least gap on each flank, in {unit}; negative is interference.", unit=unit_name("um")),
        ),
        ("tooth_load", msg("Tooth load"), msg("In N, along the flank's normal.")),
    ):
        plots = [
            _bars(title, msg("tooth"), [e.tooth or 0 for e in rows], [e.value or 0 for e in rows], rows[0].unit)
            for flank, title in _SIDES.items()
            if (rows := [e for e in result.characteristics if (e.id, e.flank) == (id, flank)])
        ]
        if plots:
            figures.append(Figure(name, side_by_side(plots, 2), caption))
    if positions := result.seating.positions:
        plot = _bars(
            labelled(msg("Least flank clearance"), "um"),
            msg("the hub's space that takes tooth 1"),
            [entry.position for entry in positions],
            [entry.flank_clearance for entry in positions],
            "um",
        )
        figures.append(Figure(msg("Positions"), side_by_side([plot], 2)))
    return figures


def _fit_name(fit: Fit) -> str:
    return msg("{size} (centres)", size=SIZE_NAMES[fit.surface]) if fit.centres else SIZE_NAMES[fit.surface]


def _range(ends: tuple[float, float]) -> str:
    return " … ".join(f"{end / shown_size('um'):+.{int(in_inches())}f}" for end in ends).replace("-", "−")


def _fit_cells(fit: Fit) -> list[Cell]:
    rate = f"{100 * fit.interference_rate:.2g} %" if fit.interference_rate > _NEGLIGIBLE_RATE else msg("none")
    grade = f"IT{fit.coarsest_grade}" if fit.coarsest_grade else msg("none")
    texts = _fit_name(fit), _range(fit.worst_case), _range(fit.statistical), rate, format_value(fit.absorbs, "um")
    return [*map(Cell, texts), Cell("" if fit.centres else grade)]


def _gauge_sentence(hub: bool, clearance: float) -> str:
    shown = format_quantity(clearance, "um", True)
    if clearance > -TOUCHING:
        if hub:
            return msg("The GO gauge goes into the hub ({clearance}).", clearance=shown)
        return msg("The GO gauge goes over the shaft ({clearance}).", clearance=shown)
    if hub:
        return msg("The GO gauge does not go into the hub ({clearance}).", clearance=shown)
    return msg("The GO gauge does not go over the shaft ({clearance}).", clearance=shown)


def _load_sentences(result: AssemblyResult, load: UnderLoad) -> str:
    teeth, peak, shift = (result.find(id).value for id in ("loaded_teeth", "load_peak", "shaft_shift"))
    carrying = (
        msg(
            "Under load, teeth that carry: {teeth:.0f}, the worst {peak:.0f} % of an even share.",
            teeth=teeth,
            peak=peak,
        )
        if peak
        else msg("Under load, teeth that carry: {teeth:.0f}.", teeth=teeth)
    )
    shifting = (
        msg("The shaft shifts by {shift:.1f} µm, and centring is kept.", shift=shift)
        if load.centring_kept
        else msg("The shaft shifts by {shift:.1f} µm, and centring is lost.", shift=shift)
    )
    return joined(" ", (carrying, shifting))


def _findings(result: AssemblyResult) -> list[str]:
    seating, lines = result.seating, list[str]()
    if seating.positions:
        lines.append(
            msg(
                "The parts go together in {fitting} of {count} positions. In position {position} the least "
                "flank clearance is {clearance}.",
                fitting=sum(entry.fits for entry in seating.positions),
                count=result.job.part.geometry.teeth,
                position=seating.position,
                clearance=format_quantity(result.find("flank_clearance").value, "um", True),
            )
        )
    for entry in result.characteristics:
        if entry.id in ("gauge_clearance", "hub_gauge_clearance") and entry.value is not None:
            lines.append(_gauge_sentence(entry.id == "hub_gauge_clearance", entry.value))
    if seating.load:
        lines.append(_load_sentences(result, seating.load))
    return lines


def assembly_lines(result: AssemblyResult) -> list[str]:
    fits = [
        msg(
            "{size}: clearance {worst_case}, statistically {statistical}",
            size=_fit_name(fit),
            worst_case=with_unit(_range(fit.worst_case), "um"),
            statistical=_range(fit.statistical),
        )
        for fit in result.seating.fits
    ]
    return [*_findings(result), *("  " + line for line in fits)]


def _flanks_with(result: AssemblyResult, case: Case) -> str:
    flanks = []
    for tooth, cases in enumerate(result.seating.cases or (), 1):
        if cases.left is case:
            flanks.append(msg("{tooth} left", tooth=tooth))
        if cases.right is case:
            flanks.append(msg("{tooth} right", tooth=tooth))
    return joined(", ", flanks)


def assembly_blocks(result: AssemblyResult) -> list[Block]:
    blocks: list[Block] = [Heading(msg("Assembly")), *map(Paragraph, _findings(result))]
    if flanks := _flanks_with(result, Case.INTERFERENCE):
        blocks.append(Paragraph(msg("Interference all over: {flanks}.", flanks=flanks)))
    if flanks := _flanks_with(result, Case.CROSSING):
        blocks.append(Paragraph(msg("Flanks that cross: {flanks}.", flanks=flanks)))
    if fits := result.seating.fits:
        headings = (
            msg("Size"),
            msg("Worst case"),
            msg("Statistical"),
            msg("Interferes"),
            msg("Absorbs"),
            msg("Coarsest grade"),
        )
        absorbs = msg("Absorbs: the form and location error of both parts together that the least clearance allows.")
        blocks += [
            Heading(msg("Clearance from the fits, in {unit}", unit=unit_name("um"))),
            Table(headings, (0.25, -0.17, -0.17, -0.12, -0.12, -0.17), [_fit_cells(fit) for fit in fits]),
            Paragraph(absorbs, small=True),
        ]
    return blocks


def roll_plot(result: RollTest, size: tuple[float, float], cursor: float | None = None) -> Picture | None:
    trace = next((curve for curve in result.curves if curve.kind == TRACE), None)
    if trace is None:
        return None
    title, span = labelled(msg("Centre distance"), "um"), (trace.x[0], trace.x[0] + 360)
    plot = turn_plot(size, title, span, trace.y, result.find("Fi_radial").upper, cursor)
    plot.curve(trace.x, trace.y)
    return plot


def roll_figures(result: RollTest) -> list[Figure]:
    trace = roll_plot(result, (PAGE_WIDTH, 150))
    curve = next((curve for curve in result.curves if curve.kind == SPECTRUM), None)
    if trace is None or curve is None:
        return []
    spectrum = spectrum_plot((PAGE_WIDTH, 110), labelled(msg("Amplitude"), "um"), curve.x, curve.y, curve.x[-1])
    return [
        Figure(msg("Roll trace"), trace, msg("From the nominal distance. A band is as wide as the tolerance of Fi″.")),
        Figure(msg("Spectrum"), spectrum),
    ]


def _angle_lines(angles: Angles) -> list[str]:
    both = msg(
        "The measuring pressure angle is {measuring:.2f}°, the generating one {generating:.2f}°.",
        measuring=angles.measuring,
        generating=angles.generating,
    )
    shown = msg(
        "That shows {revealed:.0f} % of a cyclic error of order {order}.",
        revealed=100 * angles.revealed,
        order=angles.order,
    )
    if angles.best_shift is None:
        advice = msg("All of it shows at {angle:.2f}°: no usable profile shift gives it.", angle=angles.best_angle)
    else:
        advice = msg(
            "All of it shows at {angle:.2f}°: a master with a profile shift of {shift:.2f}.",
            angle=angles.best_angle,
            shift=angles.best_shift,
        )
    return [both, joined(" ", (shown, advice))]


def roll_lines(result: RollTest) -> list[str]:
    found = {entry.id: entry for entry in result.characteristics}
    values = (
        f"{MEANINGS[id].symbol} {format_value(found[id].value, 'um')}" for id in ("Fi_radial", "fi_radial", "Fr_radial")
    )
    lines: list[str] = [with_unit(", ".join(values), "um") + "."]
    if (nick := found.get("nick")) and nick.worst_tooth:
        lines.append(
            msg("A nick on tooth {tooth} moves the master by {lift:.1f} µm.", tooth=nick.worst_tooth, lift=nick.value)
        )
    return lines + _angle_lines(result.rolling.angles)


def roll_blocks(result: RollTest) -> list[Block]:
    rules = result.rolling.rules
    blocks: list[Block] = [Heading(msg("Roll test")), *map(Paragraph, roll_lines(result))]
    rows = [
        [
            Cell(MEANINGS[id].symbol),
            Cell(format_value(result.find(id).value, "um")),
            *(Cell(format_limits(own[id].lower, own[id].upper, "um"), own[id].verdict) for own in rules.values()),
        ]
        for id in rules[Rule.DRAWING]
    ]
    if rows:
        headings = ("", msg("Value"), *(capitalised(RULE_NAMES[rule]) for rule in rules))
        blocks += [
            Heading(msg("Limits by each rule, in {unit}", unit=unit_name("um"))),
            Table(headings, (0.12, -0.16, *[-0.18] * 4), rows),
        ]
    return blocks


def pairing_lines(pairs: Sequence[Pair]) -> list[str]:
    return [*map(_pair_line, pairs), PAIRING_UNCHECKED]


def _pair_line(pair: Pair) -> str:
    if pair["hub"]:
        return msg(
            "{shaft}: {hub}, position {position}", shaft=pair["shaft"], hub=pair["hub"], position=pair["position"]
        )
    if "reason" in pair:
        return pair["shaft"] + ": " + pair["reason"]
    return msg("{shaft}: no hub fits", shaft=pair["shaft"])
