"""The limits of a job: from the designation, from a standard's class, and as typed from the drawing."""

import re
from dataclasses import field, replace

from flankmap.core.base.arrays import UM
from flankmap.core.base.bundles import dataclass
from flankmap.core.base.errors import JobError
from flankmap.core.characteristics.declarations import MEANINGS, title
from flankmap.core.characteristics.meaning import Bound, Scope
from flankmap.core.inspection.ranges import Ranges, ranges
from flankmap.core.inspection.side_limits import band_remarks, typed_for_side
from flankmap.core.inspection.typed_sizes import not_sizes, read_as_inches, resolved
from flankmap.core.job.bands import BAND_IDS
from flankmap.core.job.job import Job
from flankmap.core.job.tolerances import SIDED, TypedLimit
from flankmap.core.languages.message import msg
from flankmap.core.parts.pins import Pins, Span
from flankmap.core.results.characteristic import FLANKS
from flankmap.core.standards import din3967, iso286, iso1328
from flankmap.core.standards.designations import Designation, parse_involute, parse_straight
from flankmap.core.standards.gear_classes import AGMA_2000, UNTABLED, class_name
from flankmap.core.standards.spline_classes import Bounds, SplineClass, spline_class
from flankmap.core.standards.straight_splines import standard_size, symmetry_tolerance

DRAWING, ASSEMBLY = msg("drawing"), msg("assembly")
"""The sources of limits that no standard's table gives."""
OWN_RULE = msg("FlankMap's default")
_OF_A_CLASS = ("Fa", "Fb", "fp", "Fp", "Fr")
"""What a class of any standard limits."""


@dataclass(frozen=True)
class Limit:
    """In the unit of its characteristic."""

    lower: float | None
    upper: float | None
    source: str


@dataclass()
class Limits:
    by_id: dict[str, Limit] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    unchecked: list[str] = field(default_factory=list)
    """What the drawing asks for, and these limits do not hold the part to."""
    typed: dict[str, TypedLimit] = field(default_factory=dict)
    """The drawing's own, each in the unit of its characteristic."""
    spline_class: SplineClass | None = None
    class_source: str = ""
    """The source of those limits that come from `spline_class`."""
    by_side: dict[tuple[str, str], Limit | None] = field(default_factory=dict)
    """By id and flank. They take the place of those for both sides, and None lifts one."""

    def of(self, id: str, flank: str | None = None) -> Limit | None:
        return self.by_side.get((id, flank or ""), self.by_id.get(id))

    def set_side(self, id: str, flank: str, limit: TypedLimit, source: str) -> None:
        own = Limits()
        own.set(id, limit, source)
        self.by_side[id, flank] = own.by_id.get(id)

    def set(self, id: str, limit: TypedLimit | Bounds, source: str) -> None:
        if isinstance(limit, bool):
            self.by_id.pop(id, None)
        elif isinstance(limit, list | tuple):
            lower, upper = (None if end is None else end + 0.0 for end in limit)
            self.by_id[id] = Limit(lower, upper, source)
        elif MEANINGS[id].bound is Bound.MINIMUM:
            self.by_id[id] = Limit(limit, None, source)
        else:
            self.by_id[id] = Limit(-limit if MEANINGS[id].bound is Bound.PLUS_MINUS else None, limit, source)


def edition(job: Job) -> str:
    return iso1328.EDITION_1995 if job.tolerances.standard == iso1328.EDITION_1995 else iso1328.EDITION_2013


def gear_size(job: Job, where: Ranges) -> iso1328.GearSize:
    teeth = where.teeth
    return iso1328.GearSize(
        teeth.module, 2 * teeth.reference_radius, job.part.geometry.length, teeth.teeth, where.sector
    )


def typed_limits(job: Job, scope: Scope) -> dict[str, TypedLimit]:
    """Those of the drawing's limits that one kind of check can judge."""
    written = job.tolerances.limits or {}
    return {id: resolved(job, id, limit) for id, limit in written.items() if MEANINGS[id].scope & scope}


def limits_of(job: Job) -> Limits:
    limits, options = Limits(), job.tolerances
    involute = job.part.geometry.involute is not None
    for id in options.limits or ():
        scope = MEANINGS[id].scope
        if scope & Scope.TEETH and (Scope.INVOLUTE if involute else Scope.STRAIGHT) not in scope:
            raise JobError(msg("This kind of part has no {id}, so its limit would judge nothing. Remove it.", id=id))
    typed = limits.typed = typed_limits(job, Scope.TEETH)
    if not involute:
        if job.evaluation.to_mapping():
            raise JobError(
                msg("The keys of [evaluation] are for involute teeth, and this part is straight-sided. Remove them.")
            )
        _straight(job, limits)
    else:
        where = ranges(job)
        if job.part.kind == "involute-spline":
            _involute_spline(job, limits)
        else:
            _gear(job, where, limits)
        if options.standard in UNTABLED:
            _untabled_class(job, limits, typed)
        elif job.part.kind == "gear" or options.standard in iso1328.CLASSES:
            _flank_class(job, where, limits)
        _read_gauged(job, where, limits, typed)
        limits.notes += _roller_notes(where.pins)
    for id, limit in typed.items():
        limits.set(id, limit, DRAWING)
    for flank in FLANKS:
        _one_side(job, flank, limits)
    if involute:
        notes, unchecked = band_remarks(job, where)
        limits.notes += notes
        limits.unchecked += unchecked
        spread_thickness(where, job.part.geometry.length, limits, typed)
    return limits


def _one_side(job: Job, flank: str, limits: Limits) -> None:
    """A typed limit goes before any class, and one for this side before one for both."""
    options = job.tolerances
    if (grade := options.side(flank).get("class")) is not None:
        if options.standard not in iso1328.CLASSES and (options.standard or job.part.kind != "gear"):
            raise JobError(msg("Only ISO 1328-1 has a class for one side alone. Type that side's limits instead."))
        own = Limits()
        _flank_class(replace(job, tolerances=replace(options, class_=grade)), ranges(job), own)
        limits.by_side |= {(id, flank): own.by_id[id] for id in SIDED if id in own.by_id and id not in limits.typed}
        limits.notes += [note for note in own.notes if note not in limits.notes]
    for id, limit in typed_for_side(job, flank).items():
        limits.set_side(id, flank, limit, DRAWING)


def _gear(job: Job, where: Ranges, limits: Limits) -> None:
    options = job.tolerances
    if options.standard not in (None, iso1328.RADIAL_1997, *iso1328.CLASSES, *UNTABLED):
        raise JobError(msg("A gear takes an ISO 1328-1 class, not a spline's standard or fit. Correct [tolerances]."))
    if not options.fit:
        return
    if (series := din3967.series(options.fit)) is None:
        raise JobError(
            msg(
                'A gear takes allowances to DIN 3967, such as "27cd", not a spline\'s standard or fit. "{fit}" is none: '
                "the series are a to h, ab, bc and cd, and 21 to 30.",
                fit=options.fit,
            )
        )
    # The allowances count from the thickness without backlash, and the nominal surface may be thinner already.
    low, high = din3967.allowances(2 * where.teeth.reference_radius, *series)
    moved = job.part.dimensions["thickness_allowance"]
    limits.set("thickness", (low - moved, high - moved), f"{din3967.NAME}, {series[1]}{series[0]}")


def _untabled_class(job: Job, limits: Limits, typed: dict[str, TypedLimit]) -> None:
    standard, grade = job.tolerances.standard or "", job.tolerances.class_
    # A band does for its trace what the total deviation's limit would.
    totals = {BAND_IDS["profile"]: "Fa", BAND_IDS["helix"]: "Fb"}
    sides = [typed | {totals.get(id, id): own for id, own in typed_for_side(job, flank).items()} for flank in FLANKS]
    name, lacking = class_name(standard, grade), [id for id in _OF_A_CLASS if any(id not in side for side in sides)]
    lacking = [id for id in lacking if not all(id in job.tolerances.side(flank) for flank in FLANKS)]
    if not lacking:
        return
    limits.notes.append(
        msg(
            "FlankMap has no sound table for {name}, and guesses no limit. Type those of the drawing for {ids}, or "
            "lift the ones that it lacks.",
            name=name,
            ids=", ".join(lacking),
        )
    )
    limits.unchecked.append(msg("{ids} of {name}, whose limits are not typed", ids=", ".join(lacking), name=name))
    if grade is not None and not any(side.get(id) for side in sides for id in (*_OF_A_CLASS, *iso1328.MANDATORY)):
        # No value answers this limit, so the sizes alone cannot pass a gear whose class nobody has checked.
        limits.set("class_achieved", (grade, None) if standard == AGMA_2000 else (None, grade), name)


def names_its_pin(job: Job) -> bool:
    return bool(job.evaluation.pin_diameter or job.part.dimensions.get("over_pins_diameter"))


def assumed_pin(where: Ranges) -> str:
    return msg(
        "No pin is named, so the size over pins is taken with FlankMap's own, of {diameter:g} mm. With another pin the "
        "same size means another tooth thickness: set [evaluation] pin_diameter from the drawing.",
        diameter=where.pins.diameter,
    )


def _read_gauged(job: Job, where: Ranges, limits: Limits, typed: dict[str, TypedLimit]) -> None:
    """The limits over pins and of the span must be sizes of this part. Bare inches are converted in `typed`."""
    if typed.get("over_pins") and not names_its_pin(job):
        limits.notes.append(assumed_pin(where))
        limits.unchecked.append(
            msg("whether the drawing's pin is the ⌀ {diameter:g} mm that is assumed", diameter=where.pins.diameter)
        )
    for id, gauge in _gauges(where, job.part.geometry.length).items():
        given, reach = typed.get(id), where.teeth.module
        if not isinstance(given, list) or abs(given[0] - gauge.size()) <= reach:
            continue
        if inches := read_as_inches(job, given, gauge.size(), reach):
            typed[id] = inches
            limits.notes.append(msg("The limits of {id} are read as inches, since they suit this part only so.", id=id))
        else:
            remedy = msg("If they are right, check [evaluation] pin_diameter or span_teeth.")
            raise JobError(str(not_sizes(id, gauge.size())) + " " + remedy)


def _roller_notes(pins: Pins) -> list[str]:
    if not pins.rollers_on_odd_helix:
        return []
    other, balls = replace(pins, free=not pins.free).size(), replace(pins, rollers=False).size()
    if pins.free:
        return [
            msg(
                "The rollers are free to settle between flat anvils, {stagger:.1f} mm apart along the axis. Held "
                'opposite each other (roller_seat = "opposite") their nominal size is {other:.4f} mm, and that over '
                "balls {balls:.4f} mm.",
                stagger=pins.stagger,
                other=other,
                balls=balls,
            )
        ]
    return [
        msg(
            "The rollers are held opposite each other, as with a third roller. Two that are free to settle between "
            'flat anvils (roller_seat = "free") have a nominal size of {other:.4f} mm, and balls {balls:.4f} mm.',
            other=other,
            balls=balls,
        )
    ]


def _gauges(where: Ranges, face_width: float) -> dict[str, Pins | Span]:
    return {"over_pins": where.pins} | ({} if where.span.problem(face_width) else {"span": where.span})


def _fits(job: Job, designation: Designation, limits: Limits, sizes: dict[str, float]) -> None:
    for id, size in sizes.items():
        if fit := designation.fit(id, job.part.geometry.internal):
            # Rounded, since a diameter often lies on the very edge of a band.
            limits.set(id, iso286.deviations(round(size, 6), fit), f"ISO 286, {size:g} {fit}")


def _straight(job: Job, limits: Limits) -> None:
    options, size = job.tolerances, job.part.dimensions
    if options.standard or options.class_ is not None or options.fit:
        raise JobError(
            msg("A straight-sided spline has no tolerance class. Put its fits in the designation, or type its limits.")
        )
    if not size["designation"]:
        return
    designation = parse_straight(size["designation"])
    _fits(job, designation, limits, {id: size[id] for id in ("minor_diameter", "major_diameter", "width")})
    listed = standard_size(size["teeth"], size["minor_diameter"], size["major_diameter"])
    if listed:
        limits.set("symmetry", symmetry_tolerance(size["width"]), "ISO 14")
    if not size["internal"] and designation.centring in ("major", "flanks") and "minor_diameter" not in limits.by_id:
        if listed:
            depth = round((listed.minor_diameter - listed.groove_diameter) / UM)
            limits.set("minor_diameter", (-depth, 0), "GOST 1139, d1")
        else:
            _ask_for("minor_diameter", limits)


def _ask_for(id: str, limits: Limits) -> None:
    if id not in limits.typed:
        limits.notes.append(
            msg(
                "{name}: FlankMap has no limits for this spline. Type those of the drawing as {id}.",
                name=title(id),
                id=id,
            )
        )


def _involute_spline(job: Job, limits: Limits) -> None:
    options, size, geometry = job.tolerances, job.part.dimensions, job.part.geometry
    if options.standard not in (None, size["standard"], *iso1328.CLASSES):
        raise JobError(
            msg(
                "The spline is to {standard}, so the classes of {other} do not apply to it.",
                standard=size["standard"],
                other=options.standard,
            )
        )
    designation = parse_involute(size["designation"], size["standard"]) if size["designation"] else Designation({})
    _fits(job, designation, limits, {"minor_diameter": 2 * geometry.radii[0], "major_diameter": 2 * geometry.radii[1]})
    fit = options.fit or designation.fit("thickness", geometry.internal) or ""
    if options.class_ is not None and options.standard not in iso1328.CLASSES:
        fit = f"{options.class_}{fit.lstrip('0123456789')}"
    if not fit:
        return
    match = re.fullmatch(r"(\d{1,2}) *([a-zA-Z]{0,2})", fit)
    if match is None or (match[2] and match[2].isupper() != geometry.internal):
        example = msg('"9H" for a hub') if geometry.internal else msg('"8f" for a shaft')
        raise JobError(
            msg(
                'The fit "{fit}" is not this part\'s. Write its class and letter, such as {example}.',
                fit=fit,
                example=example,
            )
        )
    found = limits.spline_class = spline_class(size, int(match[1]), match[2])
    if found is None:
        limits.notes.append(
            msg(
                "FlankMap has no table for {standard} {fit}. Type the thickness limits from the drawing.",
                standard=size["standard"],
                fit=fit,
            )
        )
        return
    source = limits.class_source = f"{size['standard']}, {fit}"
    low, high = sorted(geometry.sense * value - size["thickness_allowance"] for value in found.actual)
    limits.set("thickness", (low, high), source)
    for id, tolerance in found.flank_tolerances.items():
        limits.set(id, tolerance, source)
    names = ("major_diameter", "minor_diameter") if geometry.internal else ("minor_diameter", "major_diameter")
    for id, interval, key in zip(names, (found.root, found.tip), ("root_diameter", "tip_diameter"), strict=True):
        # A typed diameter is the drawing's own, and the standard's deviations are not counted from it.
        if id in limits.by_id or getattr(job.part, key) is not None:
            continue
        if interval is None:
            _ask_for(id, limits)
        else:
            limits.set(id, interval, source)


def _flank_class(job: Job, where: Ranges, limits: Limits) -> None:
    options, size = job.tolerances, gear_size(job, where)
    if options.class_ is None or options.standard == iso1328.RADIAL_1997:
        return
    for id, tolerance in iso1328.tolerances(edition(job), size, options.class_).items():
        if id != "Fpk" or size.teeth >= 12 or job.evaluation.sector_pitches:
            limits.set(id, tolerance, msg("{standard}, class {grade}", standard=edition(job), grade=options.class_))
    if not size.in_scope:
        limits.notes.append(
            msg(
                "This gear is outside the scope of {standard} (module 0.5 to 70, diameter from 5 mm, face width "
                "from 4 mm). Its limits are extrapolated from the standard's formulas, and hold only by "
                "agreement.",
                standard=edition(job),
            )
        )


def spread_thickness(where: Ranges, face_width: float, limits: Limits, typed: dict[str, TypedLimit]) -> None:
    """Thickness, pins and span are one tolerance: the one that was given sets the others."""
    teeth, sizes = where.teeth, _gauges(where, face_width)
    for id, gauge in sizes.items():
        given = typed.get(id)
        if isinstance(given, list) and "thickness" not in typed:
            low, high = sorted((gauge.thickness(size) - teeth.thickness) / UM for size in given)
            limits.set("thickness", (low, high), msg("from the limits of {id}", id=id))
    limit = limits.by_id.get("thickness")
    if limit is None or limit.lower is None or limit.upper is None:
        return
    derived = {
        id: sorted(gauge.size(teeth.thickness + value * UM) for value in (limit.lower, limit.upper))
        for id, gauge in sizes.items()
    }
    derived |= (
        {"space_width": [-limit.upper, -limit.lower]}
        if teeth.internal
        else {"tooth_thickness": [limit.lower, limit.upper]}
    )
    for id, interval in derived.items():
        if id not in typed:
            limits.set(id, interval, limit.source)
