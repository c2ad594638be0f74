"""Where on an involute flank each characteristic is taken."""

import math
from collections.abc import Mapping
from dataclasses import replace

from flankmap.core.base.bundles import bundle, dataclass
from flankmap.core.base.errors import JobError
from flankmap.core.inspection.bands import Band, bands_of
from flankmap.core.job.evaluation import Evaluation
from flankmap.core.job.job import Job
from flankmap.core.languages.message import joined, msg, plural
from flankmap.core.parts.geometry import Geometry
from flankmap.core.parts.involute import InvoluteTeeth
from flankmap.core.parts.modifying import default_control_roll
from flankmap.core.parts.pins import PinProblem, Pins, Span, preferred_pin_diameter
from flankmap.core.standards.iso1328 import EDITION_1995

_SHORTEST_CUTOFF = 0.001
"""mm. No instrument samples finely enough for a shorter one."""


@dataclass(frozen=True)
class Range:
    """Positions along a trace, in mm, ascending: z for a helix, and roll length from root to tip for a profile.

    A hub's roll lengths are negated, so that they too ascend towards the tip.
    """

    start: float
    end: float
    outer: tuple[float, float]
    """Plus material counts this far."""
    slope_length: float
    cutoff: float
    across: float
    """Where the trace lies in the other direction."""

    @property
    def length(self) -> float:
        return self.end - self.start


@bundle
class Ranges:
    teeth: InvoluteTeeth
    profile: Range
    helix: Range
    old_edition: bool
    plus_material: bool
    sector: int
    pins: Pins
    span: Span
    bands: Mapping[tuple[str, str], Band]
    """By "profile" or "helix", and the flank."""

    def position(self, radius: float) -> float:
        return self.teeth.sense * self.teeth.roll(radius)

    def diameter(self, position: float) -> float:
        return 2 * math.hypot(position, self.teeth.base_radius)

    @property
    def measurement_radius(self) -> float:
        return self.diameter(self.helix.across) / 2

    def settings(self) -> dict[str, str]:
        """As the report states them."""
        profile, helix = self.profile, self.helix

        def filtered(cutoff: float) -> str:
            return msg("Gaussian filter {cutoff:.3g} mm", cutoff=cutoff) if cutoff else msg("no filter")

        size = self.pins.diameter
        gauges = [
            msg("on ⌀ {diameter:.3f} mm", diameter=2 * self.measurement_radius),
            plural("Fpk over {count} pitch", "Fpk over {count} pitches", self.sector),
            msg("rollers ⌀ {size:g} mm", size=size)
            if self.pins.rollers
            else msg("pins or balls ⌀ {size:g} mm", size=size),
        ]
        if not self.teeth.internal:
            gauges.append(plural("span over {count} tooth", "span over {count} teeth", self.span.count))
        return {
            msg("Profile"): msg(
                "⌀ {start:.3f} to {end:.3f} mm at z = {across:.4g} mm; slope over {slope_length:.3f} mm of "
                "roll; {cutoff}",
                start=self.diameter(profile.start),
                end=self.diameter(profile.end),
                across=profile.across,
                slope_length=profile.slope_length,
                cutoff=filtered(profile.cutoff),
            ),
            msg("Helix"): msg(
                "z = {start:.4g} to {end:.4g} mm on ⌀ {diameter:.3f} mm; slope over {slope_length:.4g} mm; {cutoff}",
                start=helix.start,
                end=helix.end,
                diameter=2 * self.measurement_radius,
                slope_length=helix.slope_length,
                cutoff=filtered(helix.cutoff),
            ),
            msg("Pitch and size"): joined("; ", gauges),
            msg("Signs"): msg(
                "Plus is excess material. fHα is positive for more material at the tip, fHβ for a larger "
                "helix angle (on spur teeth, for a right hand), a pitch deviation for a larger pitch."
            ),
        }


def ranges(job: Job, short_tips: float = 0.0) -> Ranges:
    """The ranges of a job with involute teeth. The drawing may allow `short_tips`, by so many mm of radius."""
    geometry, options = job.part.geometry, job.evaluation
    teeth = geometry.involute
    assert teeth is not None
    _check(options, geometry)
    old = job.tolerances.standard == EDITION_1995

    def position(diameter: float | None, default: float) -> float:
        return teeth.sense * teeth.roll(diameter / 2 if diameter else default)

    control_radius = math.hypot(teeth.base_radius, default_control_roll(geometry.values, teeth))
    start = position(options.profile_control_diameter, control_radius)
    tip_form = position(options.tip_form_diameter, teeth.tip_form_radius - teeth.sense * short_tips)
    end = (
        position(options.profile_end_diameter, 0)
        if options.profile_end_diameter
        else start + (0.92 if old else 0.95) * (tip_form - start)
    )
    if end - start < 0.02 * teeth.module:
        raise JobError(
            msg("The profile range is empty. profile_control_diameter is its root end; check it and the tip end.")
        )
    slope_end = end if old or options.profile_end_diameter else position(None, teeth.tip_radius)
    middle = teeth.tip_radius - teeth.sense * min(teeth.module, geometry.depth / 2)
    level = position(options.measurement_diameter, middle)
    if options.measurement_diameter is None and not start < level < end:
        level = (start + end) / 2
    profile_cutoff = max((end - start) / 30, 0.25)
    height = geometry.length / 2 if options.profile_height is None else options.profile_height
    profile = Range(start, end, (start, max(tip_form, end)), slope_end - start, profile_cutoff, height)

    # At both ends, since a scan may have either one up.
    margin = geometry.values["end_chamfer"] + min(0.05 * geometry.length, teeth.module)
    low = margin if options.helix_start is None else options.helix_start
    high = options.helix_end or geometry.length - margin
    if not low < high <= geometry.length or height > geometry.length:
        raise JobError(
            msg(
                "helix_start, helix_end and profile_height must lie in order within 0 to {length:g} mm.",
                length=geometry.length,
            )
        )
    helix_cutoff = max(geometry.length / 30, profile_cutoff)
    helix = Range(low, high, (0, geometry.length), high - low if old else geometry.length, helix_cutoff, level)
    if options.profile_cutoff is not None:
        profile = replace(profile, cutoff=_cutoff("profile_cutoff", options.profile_cutoff, profile))
    if options.helix_cutoff is not None:
        helix = replace(helix, cutoff=_cutoff("helix_cutoff", options.helix_cutoff, helix))

    diameter = options.pin_diameter or _pin_diameter(job, teeth, middle)
    pins = Pins(teeth, diameter, options.rollers, options.roller_seat == "free")
    if options.pin_diameter and PinProblem.OFF_INVOLUTE in pins.problems():
        problem = PinProblem.OFF_INVOLUTE.sentence(pins.diameter)
        raise JobError(
            msg("{problem} Try {diameter:g} mm.", problem=problem, diameter=_pin_diameter(job, teeth, middle))
        )
    _check_rollers(pins, geometry)
    spanned = options.span_teeth or geometry.values.get("spanned_teeth")
    span = Span(teeth, spanned) if spanned else Span.touching(teeth, middle)
    sector = options.sector_pitches or max(math.floor(teeth.teeth / 8 + 0.5), 2)
    if geometry.modified:
        pins = replace(pins, designed=geometry.designed_thickness(pins.contact_roll))
        span = replace(span, designed=geometry.designed_thickness(span.contact_roll))
    return Ranges(teeth, profile, helix, old, options.plus_material, sector, pins, span, bands_of(job))


def _check_rollers(pins: Pins, geometry: Geometry) -> None:
    if pins.free and (geometry.internal or not pins.rollers):
        raise JobError(msg('roller_seat = "free" is for rollers on external teeth. Set rollers = true, or remove it.'))
    if pins.rollers_on_odd_helix and "over_pins" in geometry.values:
        raise JobError(
            msg(
                "[part] over_pins is a size over balls, and rollers read otherwise on an odd number of helical teeth. "
                "Give the tooth thickness or the profile shift instead, and the size over rollers as a limit."
            )
        )
    if pins.free and pins.rollers_on_odd_helix and pins.stagger > geometry.length:
        raise JobError(
            msg(
                "Free rollers would settle {stagger:.1f} mm apart along the axis, which is more than the face width. "
                "Measure over balls, or hold the rollers opposite each other.",
                stagger=pins.stagger,
            )
        )


def _cutoff(name: str, typed: float, default: Range) -> float:
    """A filter longer than the range would smooth the form away, and pass any part."""
    longest = max(default.length, default.cutoff)
    if typed and not _SHORTEST_CUTOFF <= typed <= longest:
        raise JobError(
            msg(
                "[evaluation] {name} must be from {low:g} mm to the length of the range, {high:.3g} mm, or 0 for no "
                "filter; it is {value:g} mm. The default is {default:.3g} mm.",
                name=name,
                low=_SHORTEST_CUTOFF,
                high=longest,
                value=typed,
                default=default.cutoff,
            )
        )
    return typed


def _check(options: Evaluation, geometry: Geometry) -> None:
    assert geometry.involute is not None
    low, high = 2 * max(geometry.radii[0], geometry.involute.base_radius), 2 * geometry.radii[1]
    for name in ("profile_control_diameter", "tip_form_diameter", "profile_end_diameter", "measurement_diameter"):
        value = getattr(options, name)
        if value is not None and not low - 5e-3 <= value <= high + 5e-3:
            raise JobError(
                msg(
                    "[evaluation] {name} must lie on the flank, between {low:.3f} and {high:.3f} mm; it is {value:g} mm.",
                    name=name,
                    low=low,
                    high=high,
                    value=value,
                )
            )
    for name in ("sector_pitches", "span_teeth"):
        if (getattr(options, name) or 0) >= geometry.teeth:
            raise JobError(
                msg("[evaluation] {name} must be below the number of teeth, {teeth}.", name=name, teeth=geometry.teeth)
            )


def _pin_diameter(job: Job, teeth: InvoluteTeeth, middle: float) -> float:
    """The best pin touches at mid height; a spline standard has its own rule."""
    if given := job.part.dimensions.get("over_pins_diameter"):
        return given
    standard = job.part.dimensions.get("standard", "")
    if standard.startswith("ANSI"):
        small = teeth.internal and teeth.pressure_angle < math.radians(40)
        return round((1.728 if small else 1.92) * teeth.module, 6)
    radius = (
        teeth.reference_radius if standard.startswith("ISO") and not job.part.dimensions["profile_shift"] else middle
    )
    return preferred_pin_diameter(teeth, max(radius, 1.01 * teeth.base_radius))
