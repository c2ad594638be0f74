"""The elementary errors of straight-sided splines, by Shalyzhin's method (see docs/characteristics.md).

Lateral positions are in µm, anticlockwise positive, so that an angle is in µm/mm.
"""

from dataclasses import replace

import numpy as np

from flankmap.core.alignment.contact import Target
from flankmap.core.base.arrays import UM, Array
from flankmap.core.base.bundles import bundle
from flankmap.core.fitting.minimax import least_distance_centre
from flankmap.core.inspection.findings import Findings
from flankmap.core.inspection.flatness import flatness_rows
from flankmap.core.inspection.mean_lines import FlankPoints, MeanLines, flank_points, key_angles, mean_lines
from flankmap.core.inspection.pitch import missing_teeth, pitch_rows
from flankmap.core.inspection.real_surface import RealSurface
from flankmap.core.inspection.sections import Sections, find_sections, line_fit, mean_of_known
from flankmap.core.inspection.unbiased import Estimate, normal_draws, unbiased
from flankmap.core.languages.message import msg, plural
from flankmap.core.parts.geometry import Geometry
from flankmap.core.results.characteristic import Characteristic, row
from flankmap.core.results.deviations import Deviations
from flankmap.core.results.result import Curve

_NO_WIDTH = msg("no section has points on both flanks")
_NO_LINES = msg("it needs points at two heights on both flanks")
_NO_AXIS = msg("it needs points at two heights on both flanks of this tooth and two more, in one section")
_MEETING, _MEETING_DRAWN = 3.0, 3.7
"""Standard errors within which a bisector meets the centre; more in a simulated run, which holds the scatter twice."""
_ALL_NOISE = 0.8
"""If the flanks' own scatter is this share of that about the mean lines, form has no part in the latter."""


@bundle
class Runs:
    """What follows from the mean lines. In the first axis, the measurement is followed by those simulated from it."""

    width: Array
    axis: Array
    """Both (runs, sections, keys)."""
    position: Array
    centres: Array
    """(runs, sections, 2)."""
    per_tooth: dict[str, Array]
    """Signed values, (runs, keys)."""
    factor: float
    """From a standard uncertainty to 95 %."""
    noisy_share: float

    def uncertainty(self, values: Array) -> Array:
        return self.factor * values[1:].std(axis=0) if len(values) > 1 else np.full(values.shape[1:], np.nan)


def evaluate_straight(
    findings: Findings, target: Target, found: Deviations, usable: Array, real: RealSurface | None
) -> None:
    """A prediction has no `real` surface, and its rows get no uncertainty."""
    geometry = target.geometry
    points = flank_points(target, found, usable)
    findings.spikes += points.spikes
    if len(points.z):
        sections = flank_sections(points, geometry)
        lines = mean_lines(points, sections, geometry, mid_radius(geometry), real is None)
    else:
        sections = Sections(np.array([geometry.length / 2]), np.empty(0, np.intp), True)
        lines = MeanLines.unknown(geometry.teeth)
    _add_settings(findings, sections)
    runs = runs_of(geometry, sections, lines, real)
    findings.rows += _tooth_rows(runs, sections, geometry)
    findings.rows += flatness_rows(points, geometry, real, lines.scatter)
    findings.rows += _pitch_rows(runs, geometry.gaps.whole_spaces if geometry.internal else geometry.gaps.whole_teeth)
    runout = _runout(runs, sections, _axis_errors(geometry, sections, lines, real))
    reason = msg("it needs the centre of the teeth, and so three teeth in one section")
    findings.rows.append(row("Fr", runout.value, reason, uncertainty=runout.uncertainty))
    for kind, values in (("width", runs.width[0]), ("axis", runs.axis[0])):
        for tooth, column in enumerate(values.T, 1):
            known = ~np.isnan(column)
            if known.any():
                findings.curves.append(Curve(kind, tooth, None, sections.heights[known], column[known]))


def flank_sections(points: FlankPoints, geometry: Geometry) -> Sections:
    walls = len(np.unique(points.wall))
    return find_sections(points.z, geometry.length, max(walls // 2, 2), 14 * walls)


def mid_radius(geometry: Geometry) -> float:
    return float(geometry.values["minor_diameter"] + geometry.values["major_diameter"]) / 4


def _long_enough(sections: Sections, geometry: Geometry) -> bool:
    return bool(np.ptp(sections.heights) >= 0.25 * geometry.length)


def _add_settings(findings: Findings, sections: Sections) -> None:
    if sections.probed:
        counted = plural("{count} probed section", "{count} probed sections", len(sections))
    else:
        counted = plural("{count} slice", "{count} slices", len(sections))
    findings.settings[msg("Sections")] = msg(
        "{sections} from z = {first:.4g} to {last:.4g} mm; no filter",
        sections=counted,
        first=sections.heights[0],
        last=sections.heights[-1],
    )
    findings.settings[msg("Symmetry")] = msg(
        "A symmetry limit judges the symmetry to the refined axis, not the offset."
    )


def runs_of(geometry: Geometry, sections: Sections, lines: MeanLines, real: RealSurface | None) -> Runs:
    radius, level, slope = mid_radius(geometry), lines.level[None], lines.slope[None]
    if lines.scatter.spare:
        level, slope = (np.concatenate(both) for both in zip((level, slope), lines.drawn(), strict=True))
    level, slope = geometry.sense * level, geometry.sense * slope
    width = level.sum(axis=-1)
    middle, lean = (level[..., 0] - level[..., 1]) / 2, (slope[..., 0] - slope[..., 1]) / 2
    variance = lines.variance_at(-radius).sum(axis=-1) / 4
    error = np.sqrt(mean_of_known(variance) / np.maximum(np.isfinite(variance).sum(axis=0), 1))
    centres, offset = _centres(geometry, middle - lean * radius, error)
    # The ray from the centre that is nearest the bisector, in the least-squares sense, up to the mean circle.
    axis = lean * radius + 1.5 * offset
    at = float(sections.heights.mean())
    position, turn = line_fit(sections.heights, axis, at)
    over_length = geometry.length if _long_enough(sections, geometry) else np.nan
    depth = (geometry.values["major_diameter"] - geometry.values["minor_diameter"]) / 2
    per_tooth = {
        "width": mean_of_known(width),
        "parallelism": mean_of_known(slope.sum(axis=-1)) * depth,
        "symmetry": mean_of_known(2 * (offset + lean * radius - axis)),
        "offset": mean_of_known(offset),
        "spirality": turn * over_length,
        "width_change": line_fit(sections.heights, width, at)[1] * over_length,
    }
    return Runs(width, axis, -position, centres, per_tooth, lines.scatter.coverage_factor, _noisy_share(lines, real))


def _noisy_share(lines: MeanLines, real: RealSurface | None) -> float:
    """A scan's points also scatter about the mean lines because they meet a real form at random places."""
    if real is None or not real.flanks.scanned or not lines.scatter.sigma > 0:
        return 1.0
    own = [face.scatter for face in real.flanks.each if face is not None]
    share = float(np.median(own)) / lines.scatter.sigma if own else 1.0
    return 1.0 if share > _ALL_NOISE else share


def _centres(geometry: Geometry, intercepts: Array, error: Array) -> tuple[Array, Array]:
    """Each section's centre, and how far each bisector passes from it. `error` is that of a key's mean intercept."""
    angles = key_angles(geometry)
    normals = np.column_stack([-np.sin(angles), np.cos(angles)])

    def centre(values: Array) -> Array:
        known = ~np.isnan(values[0])
        if known.sum() < 3:
            return np.full((len(values), 2), np.nan)
        return least_distance_centre(normals[known], values[:, known])

    # Scatter pulls this kind of centre towards a misplaced tooth. So the teeth's mean offsets are settled first,
    # from all sections together, and each section is centred on what is left.
    mean = mean_of_known(intercepts)
    settled = mean - centre(mean) @ normals.T
    # Bisectors that meet the centre within their own scatter fix it better by least squares.
    # Each run decides for itself which do, since a tooth that is barely misplaced may be taken either way.
    meeting = np.abs(settled) <= _MEETING_DRAWN * error
    meeting[0] = np.abs(settled[0]) <= _MEETING * error
    meeting &= meeting.sum(axis=1, keepdims=True) >= 3
    moves = np.linalg.pinv(normals * meeting[..., None], 1e-6) @ np.where(meeting, settled, 0)[..., None]
    settled -= moves[..., 0] @ normals.T
    centres = np.stack([centre(values - settled) for values in intercepts.swapaxes(0, 1)], axis=1)
    if np.isfinite(centres).all() and np.isfinite(intercepts).all():
        centres += ((mean - settled) @ np.linalg.pinv(normals).T - centres.mean(axis=1))[:, None]
    return centres, intercepts - centres @ normals.T


def _tooth_rows(runs: Runs, sections: Sections, geometry: Geometry) -> list[Characteristic]:
    long_enough = _long_enough(sections, geometry)
    short = msg("it needs sections spread over at least a quarter of the length")
    reasons = {
        "width": _NO_WIDTH,
        "parallelism": _NO_LINES,
        "symmetry": _NO_AXIS,
        "offset": _NO_AXIS,
        "spirality": _NO_AXIS if long_enough else short,
        "width_change": _NO_WIDTH if long_enough else short,
    }
    found = {
        id: (np.abs(values[0]) if id in ("symmetry", "offset") else values[0], runs.uncertainty(values))
        for id, values in runs.per_tooth.items()
    }
    no_thirds = msg("it needs a section with both flanks in each third of the length")
    return [
        row(id, value, reasons.get(id, no_thirds), tooth, uncertainty=uncertainty)
        for id, both in (found | _shapes(runs, sections, long_enough)).items()
        for tooth, (value, uncertainty) in enumerate(zip(*both, strict=True), 1)
    ]


def shape_deviations(first: Array, middle: Array, last: Array) -> dict[str, Array]:
    """From the mean widths of the three thirds."""
    wider, narrower = np.maximum(first, last), np.minimum(first, last)
    gaps = 0 * (wider + middle)
    return {
        # They can be superimposed, so the taper is given whatever the middle does.
        "taper": np.abs(first - last) / 2 + gaps,
        "barrel": np.maximum(middle - wider, 0) / 2,
        "saddle": np.where(middle < narrower, (wider - middle) / 2, 0) + gaps,
    }


def _shapes(runs: Runs, sections: Sections, long_enough: bool) -> dict[str, tuple[Array, Array]]:
    """Taper, barrel and saddle with their uncertainties."""
    if len(sections) < 3 or not long_enough:
        first = middle = last = np.nan * runs.width[:, 0]
    else:
        first, middle, last = (mean_of_known(runs.width, weights) for weights in sections.thirds())
    wider, narrower = np.maximum(first, last), np.minimum(first, last)
    bow = np.maximum(*(runs.uncertainty((middle - end) / 2) for end in (first, last)))
    # A saddle sets in at the full size of the taper, so where scatter leaves that open it may be all or nothing.
    open_step = np.where(np.abs(middle - narrower)[0] < 2 * bow, (wider - narrower)[0] / 2, 0)
    doubts = {"taper": runs.uncertainty((first - last) / 2), "barrel": bow, "saddle": bow + open_step}
    return {id: (values, doubts[id]) for id, values in shape_deviations(first[0], middle[0], last[0]).items()}


def _axis_errors(geometry: Geometry, sections: Sections, lines: MeanLines, real: RealSurface | None) -> Array:
    """Where the datum's axis might lie in each section instead: complex µm, (draws, sections)."""
    shift, tilt = (0.0, 0.0) if real is None else real.unrolling.alignment.datum_uncertainty
    first, way = lines.numbering()
    drawn = normal_draws(2, 2) @ np.array([1, 1j * way]) * np.exp(1j * key_angles(geometry)[first]) / UM
    return np.asarray(drawn[:, :1] * shift + drawn[:, 1:] * (tilt * way * (sections.heights - geometry.length / 2)))


def _runout(runs: Runs, sections: Sections, axis_errors: Array) -> Estimate:
    weights = sections.thirds() if len(sections) >= 3 else np.eye(len(sections))
    centres = runs.centres.copy()
    if len(centres) > 1:
        centres[1:] += np.stack([axis_errors.real, axis_errors.imag], axis=-1)
    thirds = np.stack([mean_of_known(centres, third) for third in weights], axis=1) @ np.array([1, 1j])
    thirds = thirds[:, ~np.isnan(thirds[0])]
    if not thirds.size:
        return Estimate(np.nan)
    errors = thirds[1:] - thirds[0]
    return unbiased(lambda at: 2 * np.abs(at).max(axis=-1), thirds[0], errors, runs.factor, runs.noisy_share)


def _pitch_rows(runs: Runs, there: Array) -> list[Characteristic]:
    position = runs.position
    single = position - np.roll(position, 1, axis=1)
    reason = missing_teeth(position[0], msg("at two heights on both flanks"), there)
    each = {
        "fpi": runs.uncertainty(single),
        "Fpi": runs.uncertainty(position - position[:, [np.isnan(position[0]).argmin()]]),
    }
    whole = {
        "fp": (lambda values: np.abs(values).max(axis=-1), single[:, there & np.roll(there, 1)]),
        "Fp": (lambda values: np.ptp(values, axis=-1), position[:, there]),
    }
    rows = []
    for entry in pitch_rows(single[0], position[0], None, reason, there):
        if entry.value is not None:
            if entry.tooth is None:
                size, values = whole[entry.id]
                found = unbiased(size, values[0], values[1:] - values[0], runs.factor, runs.noisy_share)
            else:
                found = Estimate(entry.value, float(each[entry.id][entry.tooth - 1]))
            known = None if np.isnan(found.uncertainty) else found.uncertainty
            entry = replace(entry, value=found.value, uncertainty=known)
        rows.append(entry)
    return [*rows, _regularity(runs, reason if there.all() else msg("it needs all teeth"))]


def _regularity(runs: Runs, reason: str) -> Characteristic:
    if np.isnan(runs.position[0]).any():
        return row("pitch_regularity", None, reason)
    if np.ptp(runs.position[0]) <= 0.01:
        return row("pitch_regularity", None, msg("there is no pitch error"))
    power = np.abs(np.fft.fft(runs.position)[:, 1:]) ** 2
    shares = 200 * power[:, 0] / power.sum(axis=1)
    return row("pitch_regularity", shares[0], reason, uncertainty=float(runs.uncertainty(shares)))
