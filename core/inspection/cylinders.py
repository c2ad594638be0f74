"""The minor and the major cylinder: size, form and location."""

import math
from dataclasses import replace
from functools import cache, partial
from itertools import accumulate
from operator import mul

import numpy as np

from flankmap.core.alignment.align import Alignment
from flankmap.core.alignment.contact import Target
from flankmap.core.base.arrays import UM, Array, distinct
from flankmap.core.base.bundles import bundle
from flankmap.core.characteristics.wording import Wording
from flankmap.core.fitting.minimax import minimum_zone
from flankmap.core.inspection.draws import COVERAGE_FACTOR
from flankmap.core.inspection.findings import Findings
from flankmap.core.inspection.land_points import LandPoints, clear_of_edges, edge_margin, land_points
from flankmap.core.inspection.roundness import UNDULATIONS, Profile, profile
from flankmap.core.inspection.scatter import UNKNOWN, Scatter, about_faces, about_neighbours, blindest
from flankmap.core.inspection.sections import Sections, find_sections, line_fit
from flankmap.core.inspection.unbiased import Estimate, normal_draws, unbiased
from flankmap.core.languages.message import msg
from flankmap.core.parts.geometry import Geometry, Region
from flankmap.core.results.characteristic import row
from flankmap.core.results.deviations import Deviations

_NO_SECTION = {
    "minor": msg("no section has points all round the minor cylinder"),
    "major": msg("no section has points all round the major cylinder"),
    "tip": msg("no section has points all round the tip cylinder"),
    "root": msg("no section has points all round the root cylinder"),
}
_NONE = Estimate(math.nan)
_NEIGHBOURS = 0.02
"""Radians. So short a piece of a lobe is straight."""
_WIDEST_GAP = 0.75 * math.pi
"""Between the points of a section that has a circle of its own."""
_GLANCE = 200
_FEW, _MANY = 1000, 100
"""Up to so many points, all of a cylinder tell its scatter together; from so many, a section tells its own."""


@bundle
class _Circle:
    """One section, in µm from the nominal cylinder."""

    height: float
    radius: float
    centre: complex
    rows: Array
    levelled: Array
    """The points' radial deviations, moved to the section's height."""
    gains: Array
    """The variances of the radius and of each of the centre's coordinates, for a scatter of 1."""
    misfit: Scatter


@bundle
class _Cylinder:
    circles: list[_Circle]
    profiles: dict[str, Profile]
    """Of the "lower", "middle" and "upper" section."""
    places: dict[str, float]
    """Their heights."""
    variances: Array
    """(circles, 2): of the radius, and of each of the centre's coordinates."""
    scatter: Scatter
    noisy_share: float = 1.0

    @property
    def heights(self) -> Array:
        return np.array([circle.height for circle in self.circles])

    @property
    def centres(self) -> Array:
        return np.array([circle.centre for circle in self.circles])

    def of_diameters(self, weights: Array) -> Estimate:
        value = 2 * weights @ [circle.radius for circle in self.circles]
        return Estimate(value, 2 * self.scatter.coverage_factor * math.sqrt(weights**2 @ self.variances[:, 0]))

    def line_weights(self, z: float) -> tuple[Array, Array]:
        """Of the sections, in their line's value at a height and in its slope."""
        return line_fit(self.heights, np.eye(len(self.circles)), z)


def cylinder_regions(geometry: Geometry) -> dict[str, Region]:
    if geometry.internal:
        return {"minor": Region.TIP, "major": Region.ROOT}
    return {"minor": Region.ROOT, "major": Region.TIP}


def evaluate_cylinders(
    findings: Findings,
    target: Target,
    found: Deviations,
    usable: Array,
    alignment: Alignment,
    measured: bool = True,
    wording: Wording = Wording.SPLINE,
) -> None:
    """The rows of a surface that is not `measured` get no uncertainty."""
    geometry, both, margin = target.geometry, [], cache(partial(edge_margin, target.geometry, found))
    for name, region in cylinder_regions(geometry).items():
        rows = clear_of_edges(geometry, found, np.flatnonzero(usable & found.on(region)), region, margin)
        points = land_points(geometry, found, rows, region) if len(rows) >= 3 else None
        cylinder = None if points is None else _cylinder(geometry, points, measured)
        arc = None if cylinder or points is None or not geometry.gaps.is_sector else _arc_size(points, alignment)
        _add_cylinder(findings, name, cylinder, geometry, alignment, arc, _NO_SECTION[wording.cylinder(name)])
        both += [] if cylinder is None else [cylinder]
    apart, reason = _concentricity(*both) if len(both) == 2 else _NONE, msg("it needs points all round both cylinders")
    findings.rows.append(row("concentricity", apart.value, reason, uncertainty=apart.uncertainty))
    if both:
        findings.settings[msg("Cylinders")] = msg(
            "least-squares size; minimum-zone roundness; Gaussian filter {undulations} waves a turn",
            undulations=UNDULATIONS,
        )


def predicted_profiles(
    geometry: Geometry, nominal: Deviations, region: Region, surfaces: Array
) -> list[dict[str, Profile]]:
    """Of the lower, middle and upper section, for each row of `surfaces`: other deviations of one cylinder's points."""
    points = land_points(geometry, nominal, np.arange(len(nominal)), region)
    cylinders = (_cylinder(geometry, points._replace(radial=geometry.sense * own), False) for own in surfaces)
    return [{} if own is None else own.profiles for own in cylinders]


def _arc_size(points: LandPoints, alignment: Alignment) -> Estimate | None:
    """A sector's lands give no centre of their own, so their diameter is taken about the datum's axis."""
    if len(points.z) < 3:
        return None
    axis = alignment.axis_uncertainty if alignment.datum == "teeth" else alignment.datum_uncertainty[0]
    error = math.hypot(points.radial.std(ddof=1) / math.sqrt(len(points.z)), axis / UM)
    return Estimate(2 * float(points.radial.mean()), 2 * COVERAGE_FACTOR * error)


def _cylinder(geometry: Geometry, points: LandPoints, measured: bool) -> _Cylinder | None:
    if len(points.z) < 3:
        return None
    sections = find_sections(points.z, geometry.length, 3, max(10 * geometry.teeth, 60))
    circles = [circle for index in range(len(sections)) if (circle := _circle(geometry, points, sections, index))]
    if not circles:
        return None
    heights = np.array([circle.height for circle in circles])
    middle = circles[int(np.abs(heights - (heights[0] + heights[-1]) / 2).argmin())]
    places = {"middle": middle} if len(circles) != 2 else {}
    places |= {"lower": circles[0], "upper": circles[-1]} if len(circles) > 1 else {}
    places = {place: _in_turn(points, circle) for place, circle in places.items()}
    noise = _noise(geometry, points, circles, list(places.values())) if measured else UNKNOWN
    profiles = {
        place: profile(points.angle[circle.rows], circle.levelled, points.land[circle.rows], noise)
        for place, circle in places.items()
    }
    scatter, sigmas = noise, np.full(len(circles), noise.sigma)
    if measured and not sections.probed:
        # A scan meets the real form at random places, which unsettles a circle just as noise does.
        misfits = [circle.misfit for circle in circles if circle.misfit.spare]
        scatter = Scatter.of(sum(own.sigma**2 * own.spare for own in misfits), sum(own.spare for own in misfits))
        sigmas = np.array([(circle.misfit if circle.misfit.spare >= _MANY else scatter).sigma for circle in circles])
    variances = np.array([circle.gains for circle in circles]) * sigmas[:, None] ** 2
    share = noise.sigma / scatter.sigma if noise.sigma < scatter.sigma else 1.0
    return _Cylinder(circles, profiles, {place: own.height for place, own in places.items()}, variances, scatter, share)


def _circle(geometry: Geometry, points: LandPoints, sections: Sections, index: int) -> _Circle | None:
    on, level = np.flatnonzero(sections.index == index), sections.heights[index]
    if len(on) < 3 or not _all_round(points.angle[on]):
        return None
    wave, radial = points.around[on], points.radial[on]
    waves = np.array([np.ones(len(on)), wave.real, wave.imag])
    rise = (points.z[on] - level) * waves if not sections.probed and len(on) >= 20 else waves[:0]
    # Lobes are fitted along, or uneven sampling would turn them into size and position.
    highest = min((geometry.teeth - 1) // 2, 5) if len(on) >= 40 and not sections.probed else 1
    lobes = np.array(list(accumulate([wave] * max(highest, 1), mul)))[1:]
    design = np.concatenate([waves, rise, lobes.real, lobes.imag])
    inverse, right = np.linalg.pinv(design @ design.T, 1e-12, hermitian=True), design @ radial
    terms = inverse @ right
    gains = np.array([inverse[0, 0], (inverse[1, 1] + inverse[2, 2]) / 2])
    misfit = Scatter.of(float(radial @ radial - terms @ right), len(on) - len(terms))
    return _Circle(level, terms[0], complex(*terms[1:3]), on, radial - terms[3 : 3 + len(rise)] @ rise, gains, misfit)


def _all_round(angles: Array) -> bool:
    """A few of many points usually show it."""
    ordered = (np.sort(own) for own in (angles[:: len(angles) // _GLANCE + 1], angles))
    return any(np.diff(own, append=own[0] + 2 * math.pi).max() <= _WIDEST_GAP for own in ordered)


def _in_turn(points: LandPoints, circle: _Circle) -> _Circle:
    order = np.argsort(points.angle[circle.rows])
    return replace(circle, rows=circle.rows[order], levelled=circle.levelled[order])


def _noise(geometry: Geometry, points: LandPoints, circles: list[_Circle], chosen: list[_Circle]) -> Scatter:
    """The points' own scatter, which holds no lobes and no displaced land."""
    turns = np.concatenate([points.angle[circle.rows] for circle in chosen])
    estimates = [about_neighbours(turns, np.concatenate([circle.levelled for circle in chosen]), _NEIGHBOURS)]
    if len(points.z) > _FEW:
        if estimates[0].spare < _MANY:
            estimates.append(about_faces(points.land, points.aside, points.z / geometry.length - 0.5, points.radial))
        return blindest(estimates)
    own = points.take(np.concatenate([circle.rows for circle in circles]))
    section = np.repeat(np.eye(len(circles)), [len(circle.rows) for circle in circles], axis=1)
    land = distinct(own.land)[:, None] == own.land
    # Each section has a circle of its own, and each land the same form in all of them.
    columns = [section, section * own.around.real, section * own.around.imag, land, land * own.aside]
    design = np.concatenate([*columns, land * own.aside**2]).T
    terms, _, rank, _ = np.linalg.lstsq(design, np.concatenate([circle.levelled for circle in circles]), rcond=1e-4)
    left = np.concatenate([circle.levelled for circle in circles]) - design @ terms
    return blindest([*estimates, Scatter.of(float(left @ left), len(left) - int(rank))])


def _farthest(centres: Array, covariance: Array, *cylinders: _Cylinder) -> Estimate:
    """The greatest length of complex vectors, whose two coordinates each have this covariance."""
    if np.isnan(covariance).any():
        return Estimate(float(np.abs(centres).max()))
    # Turned and mirrored into a place that is the same in every pose.
    order = np.argsort(-np.abs(centres))
    turned = centres[order] * np.exp(-1j * np.angle(centres[order[0]]))
    root = np.linalg.cholesky(covariance[np.ix_(order, order)] + (1e-9 * covariance.max() + 1e-18) * np.eye(len(order)))
    return unbiased(
        lambda at: np.abs(at).max(axis=-1),
        turned.real + 1j * np.abs(turned.imag),
        normal_draws(len(order), 2) @ np.array([1, 1j]) @ root.T,
        max(own.scatter.coverage_factor for own in cylinders),
        min(own.noisy_share for own in cylinders),
    )


def _concentricity(one: _Cylinder, other: _Cylinder) -> Estimate:
    heights = np.concatenate([one.heights, other.heights])
    first, second = (
        np.array([2 * own.line_weights(z)[0] for z in (heights.min(), heights.max())]) for own in (one, other)
    )
    covariance = first * one.variances[:, 1] @ first.T + second * other.variances[:, 1] @ second.T
    return _farthest(first @ one.centres - second @ other.centres, covariance, one, other)


def _runouts(cylinder: _Cylinder, geometry: Geometry, alignment: Alignment) -> dict[str, Estimate]:
    shift, tilt = alignment.datum_uncertainty
    if alignment.datum == "teeth":
        # As if the points that fix the axis were spread evenly over the length.
        shift, tilt = alignment.axis_uncertainty, alignment.axis_uncertainty * math.sqrt(12) / geometry.length
    runouts = {}
    for place, own in cylinder.profiles.items():
        axis = math.hypot(shift, tilt * (cylinder.places[place] - geometry.length / 2)) / UM
        runouts[place] = Estimate(float(np.ptp(own.radial)), math.hypot(own.uncertainty, 2 * COVERAGE_FACTOR * axis))
    return runouts


def _worst(estimates: list[Estimate]) -> Estimate:
    """The largest; a smaller one that is less certain may truly be larger still."""
    if not estimates:
        return _NONE
    worst = max(estimates)
    return Estimate(worst.value, float(np.max([own.value + own.uncertainty for own in estimates])) - worst.value)


def _values(cylinder: _Cylinder, geometry: Geometry) -> dict[str, Estimate]:
    heights = cylinder.heights
    zones = [
        Estimate(minimum_zone(np.column_stack([np.cos(angles), np.sin(angles)]), radial)[0], uncertainty)
        for angles, radial, uncertainty in cylinder.profiles.values()
        if len(angles) >= 6
    ]
    values = {"diameter": cylinder.of_diameters(np.full(len(heights), 1 / len(heights))), "roundness": _worst(zones)}
    if np.ptp(heights) >= 0.25 * geometry.length:
        values["taper"] = cylinder.of_diameters(cylinder.line_weights(0)[1] * geometry.length)
        if len(heights) >= 3:
            bend = np.polyfit(heights - heights.mean(), np.eye(len(heights)), 2)[:1] * (geometry.length / 2) ** 2
            values["straightness"] = _farthest(
                bend @ cylinder.centres, bend * cylinder.variances[:, 1] @ bend.T, cylinder
            )
    return values


def _add_cylinder(
    findings: Findings,
    name: str,
    cylinder: _Cylinder | None,
    geometry: Geometry,
    alignment: Alignment,
    arc: Estimate | None,
    none: str,
) -> None:
    absent = msg("that section was not measured")
    reasons = {
        "diameter": none,
        "roundness": msg("it needs six points in a section"),
        "taper": msg("it needs two sections"),
        "straightness": msg("it needs three sections"),
        "runout": none,
    } | dict.fromkeys(("runout_lower", "runout_middle", "runout_upper"), absent)
    values = {} if arc is None else {"diameter": arc}
    if cylinder is not None:
        runouts = _runouts(cylinder, geometry, alignment)
        values = _values(cylinder, geometry) | {"runout": _worst(list(runouts.values()))}
        values |= {f"runout_{place}": runout for place, runout in runouts.items()}
    for id, reason in reasons.items():
        value, uncertainty = values.get(id, _NONE)
        findings.rows.append(row(f"{name}_{id}", value, reason if cylinder else none, uncertainty=uncertainty))
