"""A diagnosis in words, tables and charts, for the terminal, the report and the workbench."""

import numpy as np

from flankmap.core.characteristics.formatting import format_quantity, labelled
from flankmap.core.job.job import Job
from flankmap.core.languages.message import capitalised, joined, msg, plural
from flankmap.core.languages.units import METRIC_NAMES
from flankmap.core.reports.document import Block, Cell, Figure, Heading, Paragraph, Table
from flankmap.core.reports.picture import PAGE_WIDTH, Picture, side_by_side
from flankmap.core.reports.plot import Plot
from flankmap.core.results.diagnosis import Change, Course, Diagnosis, FittedUnknown, FoundCause, Remark

CAUSE_HEADINGS = msg("Cause"), msg("On the flanks"), msg("Remedy")
CHANGE_HEADINGS = msg("Key"), msg("In the job"), msg("Fitted")
_DECIMALS = {"": 3, "°": 3}
"""By unit; 1 for any other."""


def _amount(value: float, unit: str, interval: float | None = None) -> str:
    digits = _DECIMALS.get(unit, 1)
    interval = interval and max(interval, 10**-digits)
    if unit == METRIC_NAMES["um"]:
        if interval is None:
            return format_quantity(value, "um")
        return msg("{value:.1f} ± {interval:.1f} µm", value=value, interval=interval)
    numbers = " ± ".join(f"{own:.{digits}f}" for own in (value, interval) if own is not None)
    return joined("" if unit in _DECIMALS else " ", [numbers, unit])


def _value(entry: FittedUnknown) -> str:
    return "" if entry.value is None else _amount(entry.value, entry.name.unit, entry.interval)


def _remark(entry: FittedUnknown) -> str:
    if not entry.confounded_with:
        return entry.remark.words
    partners = joined(", ", (name.words for name in entry.confounded_with))
    return msg("{remark}; the data cannot tell it from {partners}", remark=entry.remark.words, partners=partners)


def fit_sentences(diagnosis: Diagnosis) -> list[str]:
    """How well the model fits, and what it could not look at."""
    agreement, after, before = diagnosis.agreement, diagnosis.rms_after, diagnosis.rms_before
    leaves = msg(
        "The fitted process leaves {after:.1f} µm rms of the measured flanks; the job's left {before:.1f} µm.",
        after=after,
        before=before,
    )
    if agreement is None:
        return [leaves]
    sentences: list[str] = [leaves] if diagnosis.changes else []
    sizes = {"unexplained": agreement.unexplained, "scatter": agreement.scatter}
    if agreement.fits:
        sentences.append(
            msg(
                "The points scatter by {scatter:.1f} µm rms. Beyond that, {unexplained:.1f} µm stay unexplained.",
                **sizes,
            )
        )
    else:
        sentences.append(
            msg(
                "The model does not fit, so no cause is named: {unexplained:.1f} µm rms stay unexplained, beside a "
                "scatter of {scatter:.1f} µm. Check that the job has the real hob, feed and modifications, and that the "
                "part was measured as it was hobbed.",
                **sizes,
            )
        )
    sentences += agreement.cautions
    if agreement.resembles:
        sentences.append(msg("What is unexplained looks like {shapes}.", shapes=joined(", ", agreement.resembles)))
    if agreement.fits and not diagnosis.causes:
        sentences.append(
            msg("No fault shows. The causes of the prediction tell what the set-up itself does to the part.")
        )
    unseen = [e.name.words for e in diagnosis.unknowns if e.remark in (Remark.HIDDEN, Remark.NOT_MEASURED)]
    if unseen:
        sentences.append(msg("This measurement and its datum cannot show: {unknowns}.", unknowns=joined(", ", unseen)))
    if any(entry.remark is Remark.HIDDEN and entry.name.declared.rigid for entry in diagnosis.unknowns):
        sentences.append(msg("To see how the blank was clamped, take its bore or its journals as the datum."))
    return sentences


def lot_sentences(diagnosis: Diagnosis) -> list[str]:
    left_out = [part for part in diagnosis.parts if part.left_out]
    if not diagnosis.parts:
        return []
    count = plural(
        "The diagnosis rests on {used} of {count} part.",
        "The diagnosis rests on {used} of {count} parts.",
        len(diagnosis.parts),
        used=len(diagnosis.parts) - len(left_out),
    )
    return [count, *(joined(": ", [part.name, part.left_out]) for part in left_out)]


def _course(course: Course, unit: str) -> list[str]:
    sentences: list[str] = [msg("It is common to the parts.")] if course.common else []
    if course.drift is not None:
        sentences.append(msg("It drifts by {drift} over the lot.", drift=_amount(course.drift, unit)))
    if course.spread is not None:
        spread = _amount(course.spread, unit)
        sentences.append(msg("It varies from part to part, with a standard deviation of {spread}.", spread=spread))
    return sentences


def _remedies(cause: FoundCause) -> list[str]:
    instead = (
        msg("If it is the {cause} instead: {remedy}", cause=name.words, remedy=remedy.words)
        for name, remedy in cause.otherwise.items()
    )
    return [cause.remedy.words, *instead]


def cause_cells(diagnosis: Diagnosis, cause: FoundCause) -> list[str]:
    entry = next(own for own in diagnosis.unknowns if own.name is cause.name)
    if cause.alternatives:
        others = joined(", ", (name.words for name in cause.alternatives))
        doubt: str = msg("The points cannot tell it from: {others}.", others=others)
    else:
        doubt = "" if cause.certain else msg("It shows only weakly.")
    course = [] if cause.course is None else _course(cause.course, cause.name.unit)
    named = joined(" ", filter(None, [entry.label + ": " + _value(entry) + ".", doubt, *course]))
    return [named, msg("up to {effect:.1f} µm", effect=cause.effect), joined(" ", _remedies(cause))]


def change_cells(change: Change, job: Job) -> list[str]:
    key = getattr(job, change.table).schema()[change.key]
    unit = key.unit

    def shown(value: float | str | None) -> str:
        if value is None or isinstance(value, str):
            return "–" if value is None else f'"{value}"'
        if unit == METRIC_NAMES["um"]:
            return format_quantity(value, "um")
        if unit == METRIC_NAMES["mm"]:
            return format_quantity(value, "mm")
        return joined("" if unit in _DECIMALS else " ", [f"{value:.4g}", unit])

    return [key.label + f" ([{change.table}] {change.key})", shown(change.old), shown(change.new)]


def diagnosis_lines(diagnosis: Diagnosis) -> list[str]:
    """For the terminal and the panel: the causes with their remedies, and what else was fitted."""
    lines = [*lot_sentences(diagnosis), *fit_sentences(diagnosis)]
    for number, cause in enumerate(diagnosis.causes, 1):
        named = cause_cells(diagnosis, cause)[0]
        moves = msg("It moves the flanks by up to {effect:.1f} µm.", effect=cause.effect)
        lines += [f"{number}. " + named + " " + moves, *("   " + remedy for remedy in _remedies(cause))]
    ranked = {cause.name for cause in diagnosis.causes}
    # An earlier release's diagnosis has no sentence on what its measurement could not show.
    listed = {Remark.FITTED} if diagnosis.agreement else set(Remark) - {Remark.KEPT}
    others = [entry for entry in diagnosis.unknowns if entry.remark in listed and entry.name not in ranked]
    return [
        *lines,
        *("  " + joined(" ", filter(None, [e.label + ":", _value(e), "(" + _remark(e) + ")"])) for e in others),
    ]


def diagnosis_blocks(diagnosis: Diagnosis, job: Job) -> list[Block]:
    def table(headings: tuple[str, ...], shares: tuple[float, ...], rows: list[list[str]]) -> list[Block]:
        return [Table(headings, shares, [list(map(Cell, row)) for row in rows])] if rows else []

    causes = [cause_cells(diagnosis, cause) for cause in diagnosis.causes]
    changes = [change_cells(change, job) for change in diagnosis.changes]
    unknowns = [[e.label, _value(e), _remark(e)] for e in diagnosis.unknowns if e.remark is not Remark.NOT_SHOWN]
    return [
        Heading(msg("Diagnosis, with 95 % intervals")),
        *map(Paragraph, [*lot_sentences(diagnosis), *fit_sentences(diagnosis)]),
        *table(CAUSE_HEADINGS, (0.4, 0.16, 0.44), causes),
        *table((msg("Unknown"), msg("Value"), msg("Remark")), (0.28, 0.2, 0.52), unknowns),
        *table(CHANGE_HEADINGS, (0.5, -0.25, -0.25), changes),
    ]


def diagnosis_figures(diagnosis: Diagnosis) -> list[Figure]:
    plots = [_course_plot(cause, cause.course) for cause in diagnosis.causes if cause.course is not None]
    caption = msg("Each cause on each part, in the order of the files' names.")
    return [Figure(msg("Causes over the lot"), side_by_side(plots, 2), caption)] if plots else []


def _course_plot(cause: FoundCause, course: Course) -> Picture:
    values, name, unit = np.array(course.values, float), capitalised(cause.name.words), cause.name.unit
    is_length, numbers, known = unit == METRIC_NAMES["um"], np.arange(1, len(values) + 1), np.isfinite(values)
    title = labelled(name, "um") if is_length else joined(", ", filter(None, [name, unit]))
    least = cause.name.declared.step
    plot = Plot((PAGE_WIDTH / 2, 110), title, msg("part"), (1, len(values)), values, least, unit="um" * is_length)
    plot.axes(whole_x=True)
    plot.curve(numbers[known], values[known])
    return plot
