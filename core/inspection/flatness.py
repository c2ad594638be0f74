"""The flatness of a straight-sided spline's flanks."""

import math

import numpy as np

from flankmap.core.fitting.minimax import minimum_zone
from flankmap.core.inspection.draws import COVERAGE_FACTOR
from flankmap.core.inspection.mean_lines import FlankPoints
from flankmap.core.inspection.real_surface import RealSurface
from flankmap.core.inspection.scatter import Scatter
from flankmap.core.inspection.unbiased import Estimate
from flankmap.core.languages.message import msg
from flankmap.core.parts.geometry import Geometry
from flankmap.core.results.characteristic import FLANKS, Characteristic, row
from flankmap.core.surface.model import Face, Faces, model_faces
from flankmap.core.surface.sheet import SheetPoints

_EXACT = 0.1
"""µm. Points that scatter less are the surface itself."""
_HIDDEN = 7.5
"""Standard errors of a flank's mean. Times the coverage factor, it is the bow or twist that scatter can hide."""
_HIDDEN_PROBED = 5.0
"""The same for a probe, whose points lie on the flank's borders, where they tell more."""
_LOCAL = 1.0
"""Times the scatter: the standard uncertainty of a local peak, which only a few points show."""


def flatness_rows(
    points: FlankPoints, geometry: Geometry, real: RealSurface | None, scatter: Scatter
) -> list[Characteristic]:
    """A prediction has no `real` surface."""
    rows, reason = [], msg("it needs six points spread over the flank")
    faces = None if real is None else _clear_of_chamfers(real.flanks, points, geometry)
    for tooth in range(geometry.teeth):
        for side, name in enumerate(FLANKS):
            number = 2 * tooth + (side ^ geometry.internal)
            own = points.of_wall(_wall(number, geometry))
            face = None if faces is None else faces.each[number]
            if not _spread(own, geometry):
                found = Estimate(math.nan)
            elif faces is not None and faces.scanned and face is not None and face.known.any():
                found = _scanned(own, face)
            else:
                found = _probed(own, face, geometry, scatter)
            rows.append(row("flatness", found.value, reason, tooth + 1, name, found.uncertainty))
    return rows


def _wall(number: int, geometry: Geometry) -> int:
    """The wall that a flank is. A hub's tooth begins with the clockwise wall of the slot before it."""
    return (number - geometry.internal) % (2 * geometry.teeth)


def _clear_of_chamfers(faces: Faces, points: FlankPoints, geometry: Geometry) -> Faces:
    """In much scatter, a chamfer that cuts into the nominal flank bends its form. It is then modelled without."""
    if not (points.chamfered and faces.scanned and len(points.z)):
        return faces
    top, nothing = (geometry.sense * points.along).max(), SheetPoints(*np.empty((3, 0)))
    each = [nothing if face is None else face.points.take(face.points.s <= top) for face in faces.each]
    return model_faces(faces.grid.sheet, each, lambda *_: faces.patchy) if any(len(own.s) for own in each) else faces


def _spread(own: FlankPoints, geometry: Geometry) -> bool:
    return bool(
        len(own.z) >= 6
        and np.ptp(own.z) >= 0.25 * geometry.length
        and np.ptp(own.along) >= 0.25 * np.ptp(geometry.flank_radii)
    )


def _scanned(own: FlankPoints, face: Face) -> Estimate:
    error = _HIDDEN / math.sqrt(len(own.z))
    if face.relief is not None:
        error = math.hypot(error, _LOCAL)
    uncertainty = COVERAGE_FACTOR * face.scatter * error
    if face.scatter < _EXACT:
        return Estimate(minimum_zone(np.column_stack([own.along, own.z]), own.deviation)[0], uncertainty)
    across, along = np.nonzero(face.known)
    places = np.column_stack([face.grid.s[across], face.grid.z[along]])
    return Estimate(minimum_zone(places, face.values[face.known])[0], uncertainty)


def _probed(own: FlankPoints, face: Face | None, geometry: Geometry, scatter: Scatter) -> Estimate:
    """The face's smooth form at the points, but no less than their own zone proves."""
    places, count = np.column_stack([own.along, own.z]), len(own.z)
    zone = minimum_zone(places, own.deviation)[0]
    if math.isnan(scatter.sigma):
        return Estimate(zone)
    smooth = 0.0 if face is None else minimum_zone(places, face.smooth(geometry.sense * own.along, own.z))[0]
    # Scatter alone seldom spans more.
    proven = zone - 2 * math.sqrt(2 * math.log(count)) * scatter.sigma
    error = _HIDDEN_PROBED / math.sqrt(count)
    if proven > smooth:
        error = max(error, 2 * _LOCAL)
    return Estimate(min(max(smooth, proven), zone), scatter.coverage_factor * scatter.sigma * error)
