"""The limits table for a drawing, which needs no measurement."""

import math
from dataclasses import asdict, replace

from flankmap.core.base.arrays import UM
from flankmap.core.base.bundles import dataclass
from flankmap.core.base.errors import JobError
from flankmap.core.base.records import Json
from flankmap.core.base.version import __version__
from flankmap.core.characteristics.declarations import MEANINGS, title
from flankmap.core.characteristics.wording import FACE_WIDTH
from flankmap.core.inspection.acceptance import acceptance_of
from flankmap.core.inspection.limits import DRAWING, Limits, assumed_pin, limits_of, names_its_pin
from flankmap.core.inspection.ranges import Ranges, ranges
from flankmap.core.job.bands import BAND_IDS
from flankmap.core.job.job import Job, units_of
from flankmap.core.languages.message import joined, msg
from flankmap.core.languages.units import INCHES
from flankmap.core.parts.modifying import stated_modifications
from flankmap.core.parts.pins import Pins, ideal_pin_diameter
from flankmap.core.results.characteristic import FLANK_NAMES, FLANKS
from flankmap.core.results.result import SCHEMA
from flankmap.core.standards.gear_classes import UNTABLED
from flankmap.core.standards.involute_splines import ANSI


@dataclass(frozen=True)
class DrawingRow:
    """A size with its limits, both in mm, or a tolerance in µm."""

    id: str
    name: str
    nominal: float | None
    lower: float | None = None
    upper: float | None = None
    unit: str = "mm"
    source: str = ""


@dataclass(frozen=True)
class DrawingTable:
    job: Job
    rows: tuple[DrawingRow, ...]
    notes: tuple[str, ...]
    sources: tuple[str, ...] = ()
    """Of all the limits, without the remarks on references that the rows add."""

    def find(self, id: str) -> DrawingRow:
        return {entry.id: entry for entry in self.rows}[id]

    def to_dict(self) -> dict[str, Json]:
        rows = [asdict(entry) for entry in self.rows]
        return {
            "schema": SCHEMA,
            "version": __version__,
            "title": self.job.part.title,
            "identity": self.job.identity.stated,
            "notes": list(self.notes),
            "rows": rows,
        }


def drawing_table(job: Job, over_pins: float | None = None, span: float | None = None) -> DrawingTable:
    """`over_pins` and `span` are a micrometer's readings in mm, to be turned back into a thickness."""
    limits, geometry, wording = limits_of(job), job.part.geometry, job.part.wording
    size, notes = job.part.dimensions, [*geometry.notes, *limits.notes]
    rows = [
        DrawingRow("teeth", msg("Number of teeth z"), geometry.teeth, unit=""),
        DrawingRow("length", FACE_WIDTH if job.part.kind == "gear" else msg("Length"), geometry.length),
    ]
    low, high = sorted((2 * geometry.root_radius, 2 * geometry.tip_radius))
    rows += [
        _size("minor_diameter", title("minor_diameter", wording), low, limits),
        _size("major_diameter", title("major_diameter", wording), high, limits),
    ]
    if geometry.involute is None:
        if over_pins or span:
            raise JobError(msg("Pins and spans measure involute teeth, and this part is straight-sided."))
        rows += [_size("width", title("width"), size["width"], limits), *_gauged(job)]
    else:
        where = ranges(job)
        rows[1:1] = _basic_data(job, where)
        rows += modification_rows(job)
        rows += _form_diameter(job, limits, notes)
        if over_pins and not names_its_pin(job) and assumed_pin(where) not in notes:
            notes.append(assumed_pin(where))
        rows += _gauges(job, where, limits, notes) + _read_back(where, limits, {"over_pins": over_pins, "span": span})
    if (standard := job.tolerances.standard) in UNTABLED and (grade := job.tolerances.class_) is not None:
        rows.append(DrawingRow("class", msg("Class of {standard}", standard=standard), grade, unit=""))
    listed = {entry.id for entry in rows} | {"thickness", "tooth_thickness", "space_width", "class_achieved"}
    rows += [
        entry for id in MEANINGS if id not in listed for entry in _limit_rows(id, title(id, wording), limits)
    ] + _band_rows(job)
    every = (limit for limit in (*limits.by_id.values(), *limits.by_side.values()) if limit)
    sources = {limits.class_source, *(limit.source for limit in every)} - {""}
    return DrawingTable(job, tuple(rows), tuple(notes), tuple(sorted(sources)))


def _limit_rows(id: str, heading: str, limits: Limits) -> list[DrawingRow]:
    """One row, or one for each side where they differ."""
    left, right = (limits.of(id, flank) for flank in FLANKS)
    named = [(id, heading, left)]
    if left != right:
        named = [(f"{id}_{flank}", _of_side(heading, flank), limits.of(id, flank)) for flank in FLANKS]
    rows = []
    for own, name, limit in named:
        if limit is not None:
            source = limit.source
            if source == limits.class_source:
                source = msg("{source}; for reference", source=source)
            rows.append(DrawingRow(own, name, None, limit.lower, limit.upper, MEANINGS[id].unit, source))
    return rows


def _of_side(name: str, flank: str) -> str:
    return joined(", ", [name, FLANK_NAMES[flank]])


def modification_rows(job: Job) -> list[DrawingRow]:
    """A table is named with its least and its greatest value."""
    rows, schema = [], job.part.schema()
    for key, flank, value in stated_modifications(job.part.geometry):
        id, name = (f"{key}_{flank}", _of_side(schema[key].label, flank)) if flank else (key, schema[key].label)
        if key == "topography":
            values = [entry for line in value["values"] for entry in line]
            name = msg("{name}: from {low:+.1f} to {high:+.1f} µm", name=name, low=min(values), high=max(values))
            rows.append(DrawingRow(f"design_{id}", name, None))
        elif isinstance(value, float):
            rows.append(DrawingRow(f"design_{id}", name, value, unit="mm" if schema[key].unit == "mm" else "um"))
        elif value == "parabolic":
            rows.append(DrawingRow(f"design_{id}", name + ": " + msg("parabolic"), None))
    return rows


def _band_rows(job: Job) -> list[DrawingRow]:
    rows = []
    for kind in BAND_IDS:
        left, right = (job.tolerances.band(kind, flank) for flank in FLANKS)
        for flank, points in [("", left)] if left == right else zip(FLANKS, (left, right), strict=True):
            for number, (place, lower, upper) in enumerate(points, 1):
                name = (
                    msg("Profile band at ⌀ {at:.4f} mm", at=place)
                    if kind == "profile"
                    else msg("Helix band at z = {at:.4f} mm", at=place)
                )
                id = "_".join(filter(None, (kind, "band", flank, str(number))))
                rows.append(DrawingRow(id, _of_side(name, flank) if flank else name, None, lower, upper, "um", DRAWING))
    return rows


def _size(id: str, name: str, nominal: float, limits: Limits) -> DrawingRow:
    limit = limits.by_id.get(id)
    if limit is None:
        return DrawingRow(id, name, nominal)
    if MEANINGS[id].unit == "mm":
        return DrawingRow(id, name, nominal, limit.lower, limit.upper, source=limit.source)
    lower, upper = (None if end is None else nominal + end * UM for end in (limit.lower, limit.upper))
    return DrawingRow(id, name, nominal, lower, upper, source=limit.source)


def _with_reference(row: DrawingRow, limits: Limits, upper: bool) -> DrawingRow:
    """Of a size's two limits, a spline's class judges by one alone. Limits typed from the drawing both hold."""
    if limits.spline_class is None or row.source != limits.class_source:
        return row
    if upper:
        return replace(row, source=msg("{source}; upper limit for reference", source=row.source))
    return replace(row, source=msg("{source}; lower limit for reference", source=row.source))


def _actual_size(id: str, name: str, nominal: float, where: Ranges, limits: Limits) -> DrawingRow:
    return _with_reference(_size(id, name, nominal, limits), limits, upper=not where.teeth.internal)


def _form_diameter(job: Job, limits: Limits, notes: list[str]) -> list[DrawingRow]:
    """A spline's involute must reach it, so it is a shaft's upper limit and a hub's lower one."""
    size, found = job.part.dimensions, limits.spline_class
    if job.part.kind == "gear":
        return []
    if found is not None and found.form_diameter is not None:
        diameter, source = found.form_diameter, limits.class_source
    elif "form_diameter" not in size:
        notes.append(msg("FlankMap has no form diameter for this spline. Take it from the drawing."))
        return []
    elif size["standard"] == ANSI:
        diameter, source = size["form_diameter"], ANSI
    else:
        # These standards move it with the fit, or add a clearance to it.
        return [DrawingRow("root_form_diameter", msg("Basic root form diameter"), size["form_diameter"])]
    if size["internal"]:
        return [DrawingRow("root_form_diameter", msg("Least root form diameter"), diameter, diameter, source=source)]
    name = msg("Largest root form diameter")
    return [DrawingRow("root_form_diameter", name, diameter, upper=diameter, source=source)]


def _gauged(job: Job) -> list[DrawingRow]:
    """What the inspection of a straight-sided spline holds it to, beyond its fits."""
    accepted, rows = acceptance_of(job).limits, []
    if "effective_width" in accepted.by_id:
        rows.append(_size("effective_width", title("effective_width"), job.part.dimensions["width"], accepted))
    if limit := accepted.by_id.get("axial_parallelism"):
        rows.append(
            DrawingRow(
                "axial_parallelism", title("axial_parallelism"), None, limit.lower, limit.upper, "um", limit.source
            )
        )
    return rows


def _basic_data(job: Job, where: Ranges) -> list[DrawingRow]:
    teeth, size = where.teeth, job.part.dimensions
    pitch = DrawingRow("diametral_pitch", msg("Normal diametral pitch P"), size["diametral_pitch"], unit="1/in")
    helix = DrawingRow(
        "helix_angle", msg("Helix angle β (right hand positive)"), math.degrees(teeth.helix_angle), unit="°"
    )
    return [
        DrawingRow("module", msg("Normal module m"), teeth.module),
        *([pitch] if job.part.in_inches or units_of(job) == INCHES else []),
        DrawingRow("pressure_angle", msg("Pressure angle α"), size["pressure_angle"], unit="°"),
        *([helix] if teeth.helix_angle else []),
        DrawingRow("profile_shift", msg("Profile shift x"), size["profile_shift"], unit=""),
        DrawingRow("pitch_diameter", msg("Pitch diameter"), 2 * teeth.reference_radius),
        DrawingRow("base_diameter", msg("Base diameter"), 2 * teeth.base_radius),
        DrawingRow("profile_control_diameter", msg("Profile control diameter"), where.diameter(where.profile.start)),
    ]


def _width(where: Ranges, thickness: float) -> float:
    """A shaft's tooth thickness, or the space width that a hub's tooth thickness leaves."""
    return math.pi * where.teeth.module - thickness if where.teeth.internal else thickness


def _width_row(where: Ranges, limits: Limits) -> DrawingRow:
    id = "space_width" if where.teeth.internal else "tooth_thickness"
    return _actual_size(id, MEANINGS[id].name, _width(where, where.teeth.thickness), where, limits)


def _over_pins_name(pins: Pins) -> str:
    if pins.teeth.internal:
        return msg("Size between pins M")
    if pins.rollers_on_odd_helix:
        return msg("Size over free rollers M") if pins.free else msg("Size over rollers held opposite M")
    return msg("Size over pins M")


def _gauges(job: Job, where: Ranges, limits: Limits, notes: list[str]) -> list[DrawingRow]:
    teeth, pins, width = where.teeth, where.pins, _width_row(where, limits)
    rows = [width]
    if limits.spline_class is not None:
        basic = _width(where, teeth.thickness - job.part.dimensions["thickness_allowance"] * UM)
        low, high = (basic + value * UM for value in limits.spline_class.effective)
        name = msg("Effective space width") if teeth.internal else msg("Effective tooth thickness")
        effective = DrawingRow("effective_width", name, basic, low, high, source=limits.class_source)
        rows.append(_with_reference(effective, limits, upper=teeth.internal))
    middle = (
        max(job.part.geometry.mean_radius, 1.01 * teeth.base_radius)
        if job.part.kind != "gear"
        else where.measurement_radius
    )
    rows += [
        DrawingRow(
            "best_pin_diameter", msg("Pin or ball that touches at mid height"), ideal_pin_diameter(teeth, middle)
        ),
        DrawingRow("pin_diameter", msg("Pin or ball diameter"), pins.diameter),
        _actual_size("over_pins", _over_pins_name(pins), pins.size(), where, limits),
        DrawingRow(
            "pin_factor",
            msg("Factor k: change of M per change of space width")
            if teeth.internal
            else msg("Factor k: change of M per change of tooth thickness"),
            pins.factor,
            unit="",
        ),
    ]
    notes += [problem.sentence(pins.diameter) for problem in pins.problems()]
    if where.span.problem(job.part.geometry.length) is None:
        rows += [
            DrawingRow("span_teeth", msg("Teeth spanned"), where.span.count, unit=""),
            _actual_size("span", title("span"), where.span.size(), where, limits),
        ]
    return rows


def _read_back(where: Ranges, limits: Limits, readings: dict[str, float | None]) -> list[DrawingRow]:
    width, rows = _width_row(where, limits), []
    for id, reading in readings.items():
        if reading is None:
            continue
        if id == "span" and (where.teeth.internal or not abs(reading - where.span.size()) < where.teeth.module):
            raise JobError(
                msg(
                    "{reading:g} mm is no span over {count} teeth of this part. Check span_teeth.",
                    reading=reading,
                    count=where.span.count,
                )
            )
        thickness = (where.pins if id == "over_pins" else where.span).thickness(reading)
        name = msg("{name} for the reading {reading:g} mm", name=width.name, reading=reading)
        rows.append(
            DrawingRow(
                f"width_from_{id}", name, _width(where, thickness), width.lower, width.upper, source=width.source
            )
        )
    return rows
