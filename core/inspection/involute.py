"""The characteristics of gears and involute splines, from traces and from values at single places."""

import math
from dataclasses import field, replace
from functools import partial

import numpy as np

from flankmap.core.base.arrays import UM, Array
from flankmap.core.base.bundles import dataclass
from flankmap.core.fitting.robust import median
from flankmap.core.inspection import waviness
from flankmap.core.inspection.design_lines import design_line
from flankmap.core.inspection.draws import COVERAGE_FACTOR, without_bias
from flankmap.core.inspection.findings import Findings, Flank
from flankmap.core.inspection.pitch import NO_SUCH_PLACE, drawn_row, missing_teeth, runout_rows, tooth_rows
from flankmap.core.inspection.ranges import Range, Ranges
from flankmap.core.inspection.traces import Trace, covered_share, evaluate, in_band, plain_uncertainties, uncertainties
from flankmap.core.job.bands import BAND_IDS
from flankmap.core.languages.message import msg
from flankmap.core.parts.geometry import Geometry
from flankmap.core.results.characteristic import FLANKS, row
from flankmap.core.results.result import Curve

_UNTRACED = {
    "profile": msg("this flank was not traced along its profile"),
    "helix": msg("this flank was not traced along its helix"),
}
_HIGHEST_ORDER = 4.0
"""Standard errors that scatter alone gives the highest of some hundred orders."""
_SHARED_PROFILE = 0.4
"""Of the range must be common to all profiles for a spectrum."""


@dataclass()
class Traces:
    profile: dict[Flank, Trace] = field(default_factory=dict)
    helix: dict[Flank, Trace] = field(default_factory=dict)
    reasons: dict[tuple[str, Flank], str] = field(default_factory=dict)
    """Why a flank has no trace of a kind, where that is not simply for want of any points."""
    begun: set[tuple[str, Flank]] = field(default_factory=set)
    """Traces that break off. They may hide damage, so they are no mere gap in a sample of teeth."""
    shortened: dict[tuple[str, Flank], Range] = field(default_factory=dict)
    """The part of its range that a trace has, where it stops short."""
    noise: dict[tuple[str, Flank], tuple[float, float]] = field(default_factory=dict)
    """The scatter that is left in a measured trace, and the standard error of its points' mean."""
    rates: dict[tuple[str, Flank], tuple[float, float]] = field(default_factory=dict)
    """Of a flank with too few points for a trace: its slope in µm/mm, and the standard error."""


def side_of(flank: str, geometry: Geometry) -> int:
    """+1 for the flank on a tooth's anticlockwise side."""
    return geometry.sense * (1 if flank == "left" else -1)


def _design_trace(geometry: Geometry, where: Ranges, kind: str, flank: str) -> Trace | None:
    if not geometry.modified:
        return None
    x = np.linspace(*(where.profile if kind == "profile" else where.helix).outer, 400)
    return Trace(x, design_line(geometry, where, kind, flank, x))


def helix_scales(geometry: Geometry, span: Range, flank: str) -> Array:
    """From a helix trace's own deviations to Fβ, fHβ, ffβ and Cβ."""
    hand = -1 if geometry.twist < 0 else 1
    return np.array([1, hand * side_of(flank, geometry), 1, (geometry.length / span.length) ** 2])


def add_traces(findings: Findings, traces: Traces, geometry: Geometry, where: Ranges, tilt: float = 0.0) -> None:
    """`tilt` is the standard uncertainty of the datum's direction, in µm/mm."""
    kinds = (("profile", "a", traces.profile, where.profile), ("helix", "b", traces.helix, where.helix))
    for kind, letter, found, whole in kinds:
        ids = (f"F{letter}", f"fH{letter}", f"ff{letter}", f"{kind}_crowning")
        designs = {name: _design_trace(geometry, where, kind, name) for name in FLANKS}
        for flank in ((tooth, name) for name in FLANKS for tooth in range(1, geometry.teeth + 1)):
            span, trace = traces.shortened.get((kind, flank), whole), found.get(flank)
            values, spreads = np.full((2, 4), np.nan)
            if trace is not None:
                share = 100 * covered_share(trace.x, whole)
                findings.traced_shares[flank] = min(findings.traced_shares.get(flank, 100.0), share)
                findings.curves.append(Curve(kind, *flank, trace.x, trace.y, (span.start, span.end)))
                values[:] = evaluate(trace, span, where.plus_material, where.old_edition, designs[flank[1]])
                if trace.spread is not None:
                    spreads[:] = uncertainties(trace, span, where.plus_material)
                elif noise := traces.noise.get((kind, flank)):
                    spreads[:] = plain_uncertainties(span, *noise)
            else:
                if rate := traces.rates.get((kind, flank)):
                    values[1], spreads[1] = rate[0] * whole.slope_length, COVERAGE_FACTOR * rate[1] * whole.slope_length
                if (kind, flank) not in traces.begun:
                    findings.untraced |= {
                        (id, *flank) for id, value in zip(ids, values, strict=True) if np.isnan(value)
                    }
            leaning = np.zeros(4)
            if kind == "helix":
                scales = helix_scales(geometry, span, flank[1])
                leaning = COVERAGE_FACTOR * tilt * np.array([span.length, span.slope_length, 0, 0])
                values, spreads = values * scales, np.hypot(spreads * scales, leaning)
            reason = traces.reasons.get((kind, flank), _UNTRACED[kind])
            findings.rows += [row(id, v, reason, *flank, u) for id, v, u in zip(ids, values, spreads, strict=True)]
            if (band := where.bands.get((kind, flank[1]))) is not None:
                width = spread = math.nan
                if trace is not None:
                    design = partial(design_line, geometry, where, kind, flank[1])
                    width, _, spread = in_band(trace, span, where.plus_material, band, design)
                    # A trace that is taken as it is leaves this as open as its total deviation.
                    spread = spreads[0] if trace.spread is None else math.hypot(spread, leaning[0])
                elif (kind, flank) not in traces.begun:
                    findings.untraced.add((BAND_IDS[kind], *flank))
                findings.rows.append(row(BAND_IDS[kind], width, reason, *flank, spread))


def add_waviness(findings: Findings, traces: Traces, geometry: Geometry, where: Ranges) -> None:
    """The traces must share one zero, as those from a cloud do."""
    spans = [where.profile, *(span for (kind, _), span in traces.shortened.items() if kind == "profile")]
    start, end = max(span.start for span in spans), min(span.end for span in spans)
    if traces.profile:
        first, last = (median([trace.x[end] for trace in traces.profile.values()]) for end in (0, -1))
        start, end = max(start, first), min(end, last)
    shared = end - start > _SHARED_PROFILE * where.profile.length
    where = replace(where, profile=replace(where.profile, start=start, end=end))
    for name in FLANKS:
        profiles = [traces.profile.get((tooth, name)) for tooth in range(1, geometry.teeth + 1)]
        amplitude = order = spread = None
        if shared and None not in profiles:
            amplitudes = waviness.spectrum(
                [t.over(where.profile) for t in profiles if t], side_of(name, geometry), where
            )
            order = waviness.LOWEST_WAVE + int(amplitudes[waviness.LOWEST_WAVE :].argmax())
            amplitude = amplitudes[order]
            if errors := [
                own[1] for (kind, (_, side)), own in traces.noise.items() if (kind, side) == ("profile", name)
            ]:
                spread = _HIGHEST_ORDER * median(errors) * math.sqrt(2 / len(errors))
            findings.curves.append(Curve("spectrum", None, name, np.arange(1, len(amplitudes)), amplitudes[1:]))
        reason = msg("it needs the profiles of all teeth")
        findings.rows += [
            row("waviness", amplitude, reason, flank=name, uncertainty=spread),
            row("waviness_order", order, reason, flank=name),
        ]


def _about_a_space(geometry: Geometry) -> tuple[str, str]:
    """The flank of the tooth before a space, clockwise, and that of the tooth after it."""
    return ("left", "right") if geometry.internal else ("right", "left")


def space_sums(spots: dict[str, Array], geometry: Geometry) -> Array:
    """The excess material on both flanks of the space that follows each tooth, clockwise."""
    trailing, leading = _about_a_space(geometry)
    return spots[trailing] + np.roll(spots[leading], -1, -1)


def thickness_per_deviation(where: Ranges) -> float:
    """Normal arc thickness on the reference circle for a deviation along the base tangent."""
    teeth = where.teeth
    return teeth.reference_radius / teeth.base_radius * math.cos(teeth.helix_angle)


def pitch_positions(deviations: Array, flank: str, geometry: Geometry, where: Ranges) -> Array:
    """Of one side's flanks along the measurement circle, clockwise, from their deviations there."""
    return np.asarray(-side_of(flank, geometry) * deviations * where.measurement_radius / where.teeth.base_radius)


def pin_radii(spots: dict[str, Array], geometry: Geometry, where: Ranges) -> Array:
    """Of a pin's centre in the space after each tooth, in mm."""
    excess = space_sums(spots, geometry) * UM
    return where.pins.centre_radius(where.teeth.thickness + excess * thickness_per_deviation(where))


def pin_contacts(spots: dict[str, Array], geometry: Geometry, where: Ranges) -> dict[str, Array]:
    """Where on each flank the pin in its space touches, within the range; the nominal place where that is not known."""
    teeth, radii = where.teeth, pin_radii({name: own[0] for name, own in spots.items()}, geometry, where)
    rolled = np.sqrt(radii**2 - teeth.base_radius**2) - teeth.roll(float(where.pins.centre_radius(teeth.thickness)))
    positions = (geometry.sense * (where.pins.contact_roll + np.nan_to_num(rolled))).clip(
        where.profile.start, where.profile.end
    )
    trailing, leading = _about_a_space(geometry)
    return {trailing: positions, leading: np.roll(positions, 1)}


def span_sizes(spots: dict[str, Array], where: Ranges) -> Array:
    """From each tooth on, in mm."""
    excess = (spots["left"] + np.roll(spots["right"], 1 - where.span.count, 1)) * UM
    return np.asarray(where.span.size() + excess * math.cos(where.teeth.base_helix_angle))


def add_thickness(findings: Findings, spots: dict[str, Array], geometry: Geometry, where: Ranges) -> None:
    scale = thickness_per_deviation(where)
    teeth, spaces = scale * (spots["left"] + spots["right"]), -scale * space_sums(spots, geometry)
    reason = msg("no tooth or space has points on both flanks near the reference circle")
    findings.rows.append(drawn_row("thickness", _mean(teeth if not np.isnan(teeth).all() else -spaces), reason))
    id, values = ("space_width", spaces) if geometry.internal else ("tooth_thickness", teeth)
    findings.rows += tooth_rows(id, values) or [row(id, None, reason)]


def add_pins(findings: Findings, spots: dict[str, Array], geometry: Geometry, where: Ranges) -> None:
    """Runout and the size over pins, from the flanks where the pins touch them."""
    pins, radii = where.pins, pin_radii(spots, geometry, where)
    spaces, opposite = geometry.gaps.whole_spaces, geometry.teeth // 2
    reason = missing_teeth(radii[0], msg("for the ball in the following space"), spaces)
    findings.rows += runout_rows(radii / UM, reason, spaces)
    if not (spaces & np.roll(spaces, opposite)).any():
        opposite = 0
        findings.notes.append(
            msg("No two spaces lie opposite, so the size over pins is worked out from one pin's distance to the axis.")
        )
    sizes = pins.size_from_radii(radii, np.roll(radii, opposite, 1))[:, spaces & np.roll(spaces, opposite)]
    _add_size(findings, "over_pins", sizes, msg("no two opposite spaces have points where the pins touch"))


def add_span(findings: Findings, spots: dict[str, Array], geometry: Geometry, where: Ranges) -> None:
    span = where.span
    problem = span.problem(geometry.length)
    sizes = span_sizes(spots, where) * (np.nan if problem else 1)
    first, last = (geometry.gaps.side(side_of(name, geometry)) for name in ("left", "right"))
    sizes = sizes[:, first & np.roll(last, 1 - span.count)]
    _add_size(findings, "span", sizes, problem or msg("no flanks a span apart have points where the anvils touch"))


def _mean(draws: Array) -> Array:
    """Over the teeth that have a value."""
    known = ~np.isnan(draws[0])
    return np.asarray(draws[:, known].mean(axis=1)) if known.any() else draws[:, 0]


def _add_size(findings: Findings, id: str, sizes: Array, reason: str) -> None:
    if not sizes.size:
        findings.rows += [row(id, None, NO_SUCH_PLACE), row(f"{id}_variation", None, NO_SUCH_PLACE)]
        findings.exempt.add(id)
        return
    partial = reason if np.isnan(sizes).all() else msg("it needs all teeth")
    findings.rows += [
        drawn_row(id, _mean(sizes), reason),
        drawn_row(f"{id}_variation", without_bias(np.ptp(sizes, axis=1) / UM), partial),
    ]
