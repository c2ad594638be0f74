"""A result in words: for the terminal, the panel and the top of the report."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, cast

from flankmap.core.characteristics.declarations import MEANINGS
from flankmap.core.characteristics.formatting import (
    decimals,
    format_limits,
    format_uncertainty,
    format_value,
    in_shown_unit,
    unit_name,
    with_unit,
)
from flankmap.core.characteristics.meaning import Group
from flankmap.core.characteristics.wording import Wording
from flankmap.core.inspection.acceptance import THROUGH_A_DEFECT
from flankmap.core.languages.message import joined, msg, plural
from flankmap.core.languages.units import METRIC, showing, shown_size, shown_units
from flankmap.core.reports.defects import defect_lines
from flankmap.core.reports.gauge import gauge_lines
from flankmap.core.results.characteristic import FLANK_NAMES, Characteristic
from flankmap.core.results.inspection import Inspection
from flankmap.core.results.ranking import severity, worst_of_each
from flankmap.core.results.result import Result, Verdicts
from flankmap.core.results.verdict import Verdict

# A plain inspection must start quickly, so the other kinds of result are told by name, and not imported.
if TYPE_CHECKING:
    from flankmap.core.inspection.drawing import DrawingRow
    from flankmap.core.results.assembly import AssemblyResult
    from flankmap.core.results.comparison import Comparison
    from flankmap.core.results.faces import FaceInspection
    from flankmap.core.results.mesh import MeshResult
    from flankmap.core.results.prediction import Prediction
    from flankmap.core.results.roll import RollTest

DATUM_NAMES = {
    "teeth": msg("best fit to the teeth"),
    "file": msg("the file's z axis"),
    "major": msg("the major cylinder"),
    "minor": msg("the minor cylinder"),
    "journals": msg("the journals"),
    "bore": msg("the bore"),
    "none": msg("none, the points as placed"),
}

_GEAR_CYLINDERS = {"tip": msg("the tip cylinder"), "root": msg("the root cylinder")}

_OF_THE_MEASURED = {
    Verdict.FAIL: msg("That is the prediction; the measured part FAILS"),
    Verdict.UNDECIDED: msg("That is the prediction; the measured part is UNDECIDED"),
    Verdict.PASS: msg("That is the prediction; the measured part passes"),
    **dict.fromkeys(
        (Verdict.NOT_EVALUATED, Verdict.NONE), msg("That is the prediction; the measured part has no verdict")
    ),
}
WHAT_U_MEANS = msg(
    "U is the expanded uncertainty (95 %), and a value within U of a limit is undecided (ISO 14253-1). The points show "
    "their own scatter, but an instrument's systematic error cannot be seen in them. That is what {key} adds.",
    key="[tolerances] uncertainty",
)


def datum_names(wording: Wording) -> dict[str, str]:
    names = DATUM_NAMES | _GEAR_CYLINDERS
    return DATUM_NAMES | {name: names[wording.cylinder(name)] for name in ("major", "minor")}


def place(entry: Characteristic) -> str:
    if entry.face:
        return msg("face {face}", face=entry.face)
    parts = [FLANK_NAMES[entry.flank]] if entry.flank else []
    if entry.tooth:
        parts.insert(0, msg("tooth {tooth}", tooth=entry.tooth))
    elif entry.worst_tooth:
        parts.append(msg("at tooth {tooth}", tooth=entry.worst_tooth))
    return joined(", ", parts)


def named(entry: Characteristic) -> str:
    return entry.title + " (" + place(entry) + ")" if place(entry) else entry.title


def value_text(entry: Characteristic) -> str:
    number = format_value(entry.value, entry.unit, MEANINGS[entry.id].signed)
    if entry.id == "coverage" and entry.value is not None:
        # Rounded to a whole number, it could seem to meet a limit that it misses.
        number = f"{entry.value:g}"
    return number if entry.value is None else with_unit(number, entry.unit)


def measured_text(entry: Characteristic) -> str:
    """The value with its uncertainty, if it has one."""
    if entry.value is None or not entry.uncertainty:
        return value_text(entry)
    number = format_value(entry.value, entry.unit, MEANINGS[entry.id].signed)
    return with_unit(number + " ± " + format_uncertainty(entry.uncertainty, entry.unit), entry.unit)


def open_advice(entry: Characteristic) -> str:
    """A row may have lost its verdict after it was judged, and then no points would decide it."""
    return entry.advice if entry.advice and entry.verdict is Verdict.UNDECIDED else ""


def worst(result: Verdicts, count: int) -> list[Characteristic]:
    """Each characteristic at its worst place, without those that repeat a worse one or have found nothing."""
    ranked = sorted(worst_of_each(entry for entry in result.characteristics if entry.limited), key=severity)
    told: list[Characteristic] = []
    for entry in ranked:
        if not _found_nothing(entry) and not any(_repeats(entry, worse) for worse in told):
            told.append(entry)
    return told[:count]


def _repeats(entry: Characteristic, worse: Characteristic) -> bool:
    """One trace stands for all through defects, and one value for all that have no verdict for the same reason."""
    if entry.verdict is Verdict.NOT_EVALUATED and entry.value is not None:
        return entry.reason == worse.reason
    return entry.id in THROUGH_A_DEFECT and worse.id in THROUGH_A_DEFECT


def _found_nothing(entry: Characteristic) -> bool:
    return entry.verdict is Verdict.PASS and MEANINGS[entry.id].group is Group.SURFACE and not entry.use


def not_checked(things: Sequence[str]) -> str:
    return msg("Not checked: {things}", things=joined("; ", things)) if things else ""


def verdict_parts(result: Verdicts) -> tuple[str, str]:
    """The verdict, and what it says nothing about."""
    if result.kind == "comparison":
        from flankmap.core.reports.changes import headline

        return headline(cast("Comparison", result)), ""
    line, lot = _verdict(result), own.lot if (own := _prediction(result)) else None
    if lot is not None and lot.percent is not None:
        line += ". " + msg("That is without the spreads; with them, {percent:.1f} % pass", percent=lot.percent)
    if own is not None and own.diagnosis is not None and own.diagnosis.parts:
        line += ". " + msg("That is the prediction for the lot's mean; the measured parts are not judged here")
    if (measured := _measured_beside(result)) is not None:
        line += ". " + _OF_THE_MEASURED[measured.verdict]
    return line, "" if result.verdict is Verdict.NONE else not_checked(result.unchecked)


def _prediction(result: Verdicts) -> "Prediction | None":
    return cast("Prediction", result) if result.kind == "prediction" else None


def _measured_beside(result: Verdicts) -> Inspection | None:
    return own.measured if (own := _prediction(result)) else None


def verdict_shown(result: Verdicts) -> Verdict:
    """What colours the verdict line. A prediction's pass must not look green beside a real part that is out."""
    measured = _measured_beside(result)
    if measured is not None and measured.verdict.alarming:
        return Verdict.worst([result.verdict, measured.verdict])
    if (own := _prediction(result)) and own.lot is not None:
        # Nor beside a lot that has scrap, unless the job allows for it.
        scrap = Verdict.UNDECIDED if (own.lot.percent or 0) < 100 else Verdict.PASS
        return Verdict.worst([result.verdict, own.lot_verdict or scrap])
    return result.verdict


def verdict_line(result: Verdicts) -> str:
    return joined(". ", filter(None, verdict_parts(result)))


def _verdict(result: Verdicts) -> str:
    limited = [entry for entry in result.characteristics if entry.limited]
    count, some = len(limited), sum(entry.verdict == result.verdict for entry in limited)
    share = plural("{some} of {count} value", "{some} of {count} values", count, some=some)
    match result.verdict:
        case Verdict.PASS:
            line = plural(
                "PASS: the {count} value with a limit is within it",
                "PASS: all {count} values with a limit are within it",
                count,
            )
            inspected = any(entry.id == "flank_offset" for entry in result.characteristics)
            if inspected and all(MEANINGS[entry.id].group is not Group.SIZE for entry in limited):
                line += "; " + msg("no size has a limit")
            return line
        case Verdict.FAIL:
            reasons = (entry.reason for entry in limited if entry.verdict is Verdict.FAIL and entry.reason)
            return joined("; ", [msg("FAIL: {share} out of tolerance", share=share), *reasons])
        case Verdict.UNDECIDED:
            return msg("UNDECIDED: {share} within the uncertainty of a limit", share=share)
        case Verdict.NOT_EVALUATED:
            if causes := _causes(result, [entry for entry in limited if entry.verdict is Verdict.NOT_EVALUATED]):
                return msg("NO VERDICT: {causes}", causes=joined("; ", causes))
            return msg("NO VERDICT: {share} with a limit could not be evaluated", share=share)
    return msg("NO VERDICT: no limits were given")


def _causes(result: Verdicts, open_rows: list[Characteristic]) -> list[str]:
    """What withholds a pass, if it can be put into a few words."""
    if result.kind in ("assembly", "roll", "mesh"):
        return list(dict.fromkeys(entry.reason for entry in open_rows if entry.reason))
    causes: list[str] = []
    for entry in sorted(worst_of_each(open_rows), key=severity):
        if entry.id == "coverage" and entry.value is not None:
            share, least = value_text(entry), f"{entry.lower:g}"
            causes.append(
                msg("the points cover only {share} of a flank, and {least} % are asked for", share=share, least=least)
            )
        elif entry.id == "bore_runout" and entry.value is not None:
            causes.append(msg("the teeth run out {runout:.0f} µm to the bore in the scan", runout=entry.value))
        elif entry.id == "tooth_length":
            causes.append(msg("the points do not show the length of the teeth"))
        elif entry.id == "damaged_teeth":
            causes.append(msg("a tooth may be damaged"))
    return causes


def point_count(inspection: Inspection) -> str:
    return msg(
        "{total:,} points, of which {rejected:,} are rejected as not on the toothed part",
        total=len(inspection.deviations),
        rejected=inspection.deviations.counts()["off"],
    )


def finding(entry: Characteristic) -> str:
    """One row in words."""
    name, limits = named(entry), format_limits(entry.lower, entry.upper, entry.unit)
    held = msg("{value}, limit {limits}", value=measured_text(entry), limits=limits)
    if entry.verdict.alarming:
        return name + ": " + joined("; ", filter(None, (held, entry.reason, open_advice(entry))))
    return name + ": " + (entry.reason or held)


def verdict_lines(result: Verdicts) -> list[str]:
    """The verdict, the worst values that do not pass, the worst defects, and what the gauge found."""
    lines = [verdict_line(result), *("  " + finding(e) for e in worst(result, 4) if e.verdict is not Verdict.PASS)]
    if isinstance(result, Inspection) or result.kind == "faces":
        inspected = cast("Inspection | FaceInspection", result)
        lines += defect_lines(inspected.defects)
        lines += gauge_lines(inspected.gauge) if inspected.gauge else []
    return lines


def summary(result: Result) -> list[str]:
    measured = ["  " + line for line, _ in measured_findings(result)]
    return [result.job.part.title, *verdict_lines(result), *measured, *own_lines(result)]


def measured_findings(result: Verdicts) -> list[tuple[str, Verdict]]:
    """The worst values of the real part beside a prediction, as far as they are out or may be."""
    measured = _measured_beside(result)
    rows = [] if measured is None else [entry for entry in worst(measured, 4) if entry.verdict.alarming]
    return [(msg("Measured: {finding}", finding=finding(entry)), entry.verdict) for entry in rows]


def own_lines(result: Result) -> list[str]:
    match result.kind:
        case "prediction":
            from flankmap.core.reports.hobbing import hobbing_lines

            return hobbing_lines(cast("Prediction", result))
        case "comparison":
            from flankmap.core.reports.changes import comparison_lines

            return comparison_lines(cast("Comparison", result))
        case "assembly":
            from flankmap.core.reports.mating import assembly_lines

            return assembly_lines(cast("AssemblyResult", result))
        case "roll":
            from flankmap.core.reports.mating import roll_lines

            return roll_lines(cast("RollTest", result))
        case "mesh":
            from flankmap.core.reports.mesh import mesh_lines

            return mesh_lines(cast("MeshResult", result))
    return _cloud_lines(result) if isinstance(result, Inspection) and result.kind is None else []


def _cloud_lines(result: Inspection) -> list[str]:
    lines: list[str] = [
        msg(
            "{points}. Datum: {datum}.",
            points=point_count(result),
            datum=datum_names(result.job.part.wording)[result.alignment.datum],
        )
    ]
    offset, rms, low, high = (result.find(f"flank_{name}").value for name in ("offset", "rms", "min", "max"))
    if rms is not None:
        spread = msg(
            "{rms:.1f} µm rms about their mean, from {low:+.1f} to {high:+.1f} µm", rms=rms, low=low, high=high
        )
        if offset is not None:
            spread = msg("{offset:+.1f} µm on average", offset=offset) + ", " + spread
        lines.append(msg("Flanks: {spread}.", spread=spread))
    return lines


def drawing_numbers(entry: "DrawingRow") -> tuple[str | float | None, ...]:
    """For a spreadsheet: name, nominal value, lower and upper limit, unit and source."""
    with showing(METRIC if entry.id == "module" else shown_units()):
        sizes = [in_shown_unit(size, entry.unit) for size in (entry.nominal, entry.lower, entry.upper)]
        return entry.name, *sizes, unit_name(entry.unit), entry.source


def drawing_cells(entry: "DrawingRow") -> list[str]:
    """Name, nominal value, limits and their source."""
    limits = format_limits(entry.lower, entry.upper, entry.unit)
    # A module is in mm on any drawing.
    with showing(METRIC if entry.id == "module" else shown_units()):
        size = round((entry.nominal or 0) / shown_size(entry.unit), max(decimals(entry.unit), 4))
        nominal = "" if entry.nominal is None else with_unit(f"{size:.10g}".replace("-", "−"), entry.unit)
    return [entry.name, nominal, with_unit(limits, entry.unit) if limits else "", entry.source]
