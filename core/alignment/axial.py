"""Where along the axis the teeth lie. Flanks cannot say: they slide along themselves."""

import numpy as np

from flankmap.core.alignment.contact import Contact, Target
from flankmap.core.alignment.design_height import design_rise
from flankmap.core.alignment.teeth_fit import STRAY, TeethFit, Window
from flankmap.core.base.arrays import Array, distinct
from flankmap.core.base.bundles import dataclass
from flankmap.core.fitting.robust import centre_and_scatter, densest, median, quantiles
from flankmap.core.languages.message import msg

_FACE_CLEARANCE, _MOST_CLEARANCE = 5, 0.1
"""Flank points keep so many standard deviations from an end face, but give up no more than this share of the length."""


@dataclass(frozen=True)
class Ends:
    """The heights of the lower and upper end face; None for one that was not measured."""

    faces: tuple[float | None, float | None] = (None, None)

    def raised(self, rise: float) -> "Ends":
        low, high = (None if face is None else face + rise for face in self.faces)
        return Ends((low, high))

    def window(self, target: Target, fit: TeethFit) -> Window:
        """The heights whose flank points are safe from the end faces' points."""
        margin, length = target.end_margin, target.geometry.length
        clear = min(max(margin, _FACE_CLEARANCE * fit.scatter), _MOST_CLEARANCE * length)
        low, high = self.faces
        start = -margin if low is None else max(low + clear, -margin)
        stop = length + margin if high is None else min(high - clear, length + margin)
        return start, stop


_EXTENT = (0.03, 0.97)
"""The quantiles of height that stand for the flanks' ends, since a stray may lie on a flank's extension."""


def _flank_extent(fit: TeethFit) -> tuple[float, float]:
    low, high = quantiles(fit.contact.foot[fit.matching, 2], *_EXTENT)
    return float(low), float(high)


_OFF_FLANK_DEPTHS, _OFF_FLANK_SCATTERS = 0.04, 6
"""A point of an end face lies farther from the outline than both, or it might be a flank's."""
_MID_DEPTH = 0.45
"""In tooth depths from the mean radius. It keeps journals at the diameter of tip or root out of the search."""
_FACE_DEPTHS, _FACE_LENGTHS = 0.05, 0.2
"""The points of one face lie in a slice no thicker than either share, of the tooth depth and of the length."""
_LEAST_SLACK = 0.1
"""A face is sought as far beyond the flanks as their length leaves room for, and at least this share of the length."""
_EDGE_VERTICES = 0.4
"""With a greater share of the flank points in a face's slice, they are a mesh with vertices only along its edges."""


def find_end_faces(fit: TeethFit, of_mate: bool = False) -> Ends:
    """Planes of points inside the teeth's outline, at either end of the flanks.

    With `of_mate` it looks between the teeth, where the mating part has its faces.
    """
    contact, target = fit.contact, fit.contact.target
    geometry, ball = target.geometry, target.probe_radius
    depth, z = geometry.depth, contact.local[:, 2]
    clearance = max(_OFF_FLANK_DEPTHS * depth, _OFF_FLANK_SCATTERS * fit.scatter)
    # A ball on an end face has its centre over the material, wherever the flanks lie.
    distance = contact.found.distance - (fit.offset or 0)
    in_ring = np.abs(contact.radius - geometry.mean_radius) < _MID_DEPTH * depth
    if geometry.end_chamfer is not None and not of_mate:
        # A steep cone would pass for the face.
        in_ring &= geometry.sense * (geometry.end_chamfer.edge_radius - contact.radius) > ball
    in_teeth, in_spaces = in_ring & (distance < -clearance), in_ring & (distance > clearance + ball)
    solid, hollow = (in_spaces, in_teeth) if of_mate else (in_teeth, in_spaces)
    low, high = _flank_extent(fit)
    width = min(_FACE_DEPTHS * depth, _FACE_LENGTHS * geometry.length)
    slack = max(geometry.length - (high - low), _LEAST_SLACK * geometry.length) + ball + width
    middle = (low + high) / 2
    faces: list[float | None] = []
    for outward, edge in ((-1, low), (1, high)):
        beyond = outward * (z - edge)
        zone = (beyond > -width) & (beyond < slack) & (outward * (z - middle) > 0)
        face = _plane(contact, solid & zone, hollow & zone, width, slack)
        if face is not None and np.mean(np.abs(contact.foot[fit.used, 2] - face) < width) > _EDGE_VERTICES:
            face = None  # The vertices count as the flanks'.
        faces.append(None if face is None else face - outward * ball)
    return Ends((faces[0], faces[1]))


_FACE_POINTS, _ABOVE_BACKGROUND = 5, 4
"""A face has so many points, on top of this multiple of what evenly spread strays would put in its slice."""
_LEAST_RADIAL_SPREAD = 0.03
"""In tooth depths. A circle probed on a journal is level too, but has one radius."""
_ONE_TOOTH_IN, _ENOUGH_TEETH = 3, 4
"""A face shows on one in so many of the measured teeth, or on enough of them, and is no patch on a single one."""
_MOST_HOLLOW = 0.3
"""Points in the spaces, as a share of those on the teeth. A plane that fills the spaces too is a table or a
shoulder."""


def _plane(contact: Contact, solid: Array, hollow: Array, width: float, span: float) -> float | None:
    z = contact.local[:, 2]
    if solid.sum() < _FACE_POINTS:
        return None
    start, count = densest(z[solid], width)
    level = (z >= start) & (z <= start + width)
    background = (solid.sum() - count) * width / span
    spread = float(contact.radius[solid & level].std()) / contact.target.geometry.depth
    faced, measured = (len(distinct(contact.found.tooth[rows])) for rows in (solid & level, contact.on_mid_flank))
    if (
        count < _FACE_POINTS + _ABOVE_BACKGROUND * background
        or spread < _LEAST_RADIAL_SPREAD
        or faced < min(measured / _ONE_TOOTH_IN, _ENOUGH_TEETH)
        or (hollow & level).sum() > _MOST_HOLLOW * count
    ):
        return None
    return median(z[solid & level])


_TOO_LONG = 1.05
"""In lengths of the part. Longer flanks get a note, since their ends will be rejected."""
SAME_HEIGHT = 1e-6
"""mm. Heights that are nearer are equal but for rounding. It stands in for the scatter of exact points."""
_WITHIN_LENGTH = 0.995
"""The file's heights are kept if they leave more than this share of the flank points on the teeth."""
_NOTABLE_PLAY = 0.1
"""Points that could slide by a greater share of the length, either way, get a note that their place is assumed."""


def axial_rise(fit: TeethFit, ends: Ends, file_rise: float | None) -> tuple[float, list[str]]:
    """How far to raise the points so that the teeth run from z = 0 to their length.

    `file_rise` would keep the file's own heights, which are preferred where they are possible.
    """
    target = fit.contact.target
    length, margin = target.geometry.length, target.end_margin
    low, high = _flank_extent(fit)
    notes: list[str] = []
    if high - low > _TOO_LONG * length + margin:
        notes.append(
            msg(
                "The teeth in the points are at least {seen:.3g} mm long, and the part's {length:g} mm. "
                "Points beyond that length are rejected.",
                seen=high - low,
                length=length,
            )
        )
    if ends.faces != (None, None):
        rise = -ends.faces[0] if ends.faces[0] is not None else length - (ends.faces[1] or 0)
        agrees = file_rise is not None and abs(file_rise - rise) < max(fit.scatter, SAME_HEIGHT)
        return (file_rise if file_rise is not None and agrees else rise), notes

    if (rise_to_end := _from_free_end(fit)) is not None:
        return rise_to_end, notes
    low, high = _measured_stretch(fit)
    centred = (length - low - high) / 2
    play = max(length - (high - low), 0) / 2
    if file_rise is not None:
        kept = np.abs(fit.contact.foot[fit.used, 2] + file_rise - length / 2) <= length / 2 + margin
        if kept.mean() > _WITHIN_LENGTH:
            return file_rise, notes
    notable = play > _NOTABLE_PLAY * length
    if notable and (fit.planar or not target.geometry.curved_along):
        notes.append(msg("No end face was measured, so the points are centred on the length of the teeth."))
    if target.geometry.design is not None:
        # So short a stretch cannot pass, and must not fail for a place that is only assumed.
        return centred + design_rise(fit, centred, play + margin, notable and target.geometry.curved_along), notes
    return centred + float(np.clip(_crown_rise(fit, centred), -play - margin, play + margin)), notes


_VERY_ENDS, _DEEP_SHARE, _DEEP_POINTS = (0.003, 0.997), 0.25, 50
"""The quantiles of height that stand for the ends, of all flank points and of this share nearest to the root."""
_RUN_OUT_DEPTHS, _RUN_OUT_GAPS, _ONE_SIDED = 0.2, 10, 3
"""The teeth run out where the deep points stop earlier by more than both: in tooth depths, and in their mean gaps. It
must be so many times more than at the other end."""


def _from_free_end(fit: TeethFit) -> float | None:
    """Teeth that are too long and run out at one end count from the other. None for any others."""
    contact, geometry = fit.contact, fit.contact.target.geometry
    z, height = contact.foot[fit.matching, 2], geometry.sense * contact.foot_radius[fit.matching]
    deep = z[height <= quantiles(height, _DEEP_SHARE)[0]]
    (low, high), (deep_low, deep_high) = quantiles(z, *_VERY_ENDS), quantiles(deep, *_VERY_ENDS)
    if high - low <= geometry.length + contact.target.end_margin or len(deep) < _DEEP_POINTS:
        return None
    below, above = deep_low - low, high - deep_high
    least = max(_RUN_OUT_DEPTHS * geometry.depth, _RUN_OUT_GAPS * (high - low) / len(deep))
    if max(below, above) < max(least, _ONE_SIDED * min(below, above)):
        return None
    spare = _VERY_ENDS[0] * (high - low)
    return float(geometry.length - high - spare if below > above else spare - low)


_NEARLY_ALL_TIGHT = 0.95
"""If a greater share of the near points lies tightly on the surface, the rest are strays and do not mark the ends."""
_ONE_STRETCH = 0.9
"""If one length holds a greater share of the flank points, the rest are strays. If not, the teeth are too long."""


def _measured_stretch(fit: TeethFit) -> tuple[float, float]:
    """The lowest and the highest point of the teeth."""
    contact, target = fit.contact, fit.contact.target
    length, z, matching = target.geometry.length, contact.foot[:, 2], fit.matching
    others = contact.near & ~contact.on_mid_flank
    centre, scatter = centre_and_scatter(contact.deviation[others]) if others.any() else (0.0, 0.0)
    tight = matching | (others & (np.abs(contact.deviation - centre) < STRAY * scatter))
    # Journals and strays may match the surface beyond the teeth: fall back on ever surer points.
    choices = [tight, matching]
    if tight.sum() <= _NEARLY_ALL_TIGHT * contact.near.sum():
        choices.insert(0, contact.near)
    for chosen in choices:
        low, high = float(z[chosen].min()), float(z[chosen].max())
        if high - low <= length + target.end_margin:
            return low, high
    start, count = densest(z[matching], length)
    held = z[matching & (z >= start) & (z <= start + length)]
    return (float(held.min()), float(held.max())) if count > _ONE_STRETCH * matching.sum() else _flank_extent(fit)


_CROWN_POINTS = 10
"""The crest is fitted together with the pose and the thickness. Fewer points hardly outnumber those unknowns."""


def _crown_rise(fit: TeethFit, rise: float) -> float:
    """The further rise that puts the crest of the measured crowning on the design's; 0 without crowning."""
    contact, used, geometry = fit.contact, fit.used, fit.contact.target.geometry
    z = contact.foot[used, 2]
    if not geometry.crowning or fit.planar or used.sum() < _CROWN_POINTS:
        return 0.0
    x, y = contact.foot[used, :2].T
    lever = np.abs(x * contact.found.normal[used, 1] - y * contact.found.normal[used, 0])
    deviation = contact.deviation[used] + lever * (geometry.crown(z + rise) - geometry.crown(z))
    normal = contact.found.normal[used]
    motions = np.column_stack([normal[:, :2], np.cross(contact.foot[used], normal)])
    design = np.column_stack([lever * geometry.crown_slope(z + rise), np.ones(len(z)), motions])
    # A taper of the teeth looks the same, so the caller allows only as much as the points' extent leaves open.
    return -float(np.linalg.lstsq(design, deviation, rcond=None)[0][0])
