"""A coarse mesh as a surface: points on its facets, and the doubt that their flatness leaves."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from flankmap.core.alignment.contact import Target
from flankmap.core.base.arrays import UM, Array, sample
from flankmap.core.base.bundles import bundle
from flankmap.core.characteristics.declarations import MEANINGS
from flankmap.core.characteristics.meaning import Group, On
from flankmap.core.fitting.pose import Pose
from flankmap.core.fitting.robust import MAD_TO_SIGMA
from flankmap.core.inspection.findings import Findings
from flankmap.core.languages.message import msg, plural
from flankmap.core.parts.geometry import FLANK, Geometry, Region
from flankmap.core.points.facets import large_facets, spread_over
from flankmap.core.results.characteristic import Characteristic
from flankmap.core.results.defects import Defect, DefectKind
from flankmap.core.results.verdict import Verdict

_LONG_EDGE = 0.2
"""In tooth depths. Vertices that lie farther apart are too few for a trace."""
_ON_THE_TEETH, _ON_A_TOOTH, _MOST = 150_000, 3000, 1_000_000
"""The facets get the density that puts so many points on the teeth, and on each; a large body may thin them."""
_CHECKED = 20_000
"""Points at which the facets are compared with their corners."""
_NEARLY_ALL = 0.99
"""The quantile that stands for the deepest chord, clear of facets that reach round an edge."""
_NOISE_RANGE = 4
"""In standard deviations: the range of the few vertices along a trace, whose noise the facets turn into form."""
_LANDS = (On.CENTRING, On.MINOR, On.MAJOR, On.CYLINDERS)


@bundle
class Doubt:
    """In µm: by how much the facets may miss the real surface."""

    flanks: float = 0.0
    lands: float = 0.0

    def of(self, entry: Characteristic) -> float:
        """In the row's unit. A size has two sides."""
        meaning = MEANINGS[entry.id]
        if meaning.on in _LANDS:
            doubt = 2 * self.lands
        else:
            doubt = 2 * self.flanks if meaning.group is Group.SIZE or meaning.on is On.WIDTH else self.flanks
        return doubt * {"um": 1, "mm": UM}.get(entry.unit, 0)

    def qualify(self, findings: Findings) -> None:
        """Once the rows are judged. A defect was judged without the doubt, and fails only if a value does."""
        findings.rows = [advised(entry, self.of(entry)) for entry in findings.rows]
        if not any(entry.verdict is Verdict.FAIL for entry in findings.rows):
            findings.defects = [
                replace(d, verdict=Verdict.UNDECIDED) if _on_a_flank(d) and d.verdict is Verdict.FAIL else d
                for d in findings.defects
            ]


def _on_a_flank(defect: Defect) -> bool:
    return defect.kind.is_local or defect.kind is DefectKind.WAVES


def advised(entry: Characteristic, doubt: float) -> Characteristic:
    """More points on the same facets would decide nothing."""
    if entry.verdict is Verdict.UNDECIDED and 2 * doubt > (entry.uncertainty or 0):
        return replace(entry, advice=msg("the mesh is too coarse for it: export a finer one, or the scan's own points"))
    return entry


@bundle
class Samples:
    """Points on the large facets of meshes, in mm."""

    corners: Array
    facet: Array
    weights: Array

    @classmethod
    def of(cls, geometry: Geometry, meshes: Sequence[tuple[Array, Array | None]]) -> "Samples | None":
        """From the points and the facets of each file. None where the vertices suffice."""
        if all(facets is None for _, facets in meshes):
            return None
        area = 2 * geometry.teeth * geometry.length * sum(segment.curve.length for segment in geometry.outline)
        return cls.spread(meshes, _LONG_EDGE * geometry.depth, max(_ON_THE_TEETH, _ON_A_TOOTH * geometry.teeth) / area)

    @classmethod
    def spread(cls, meshes: Sequence[tuple[Array, Array | None]], edge: float, density: float) -> "Samples | None":
        """On the facets with a longer edge, so many to the mm²."""
        corners = np.concatenate([large_facets(own, facets, edge) for own, facets in meshes if facets is not None])
        facet, weights = spread_over(corners, density, _MOST)
        return cls(corners, facet, weights) if len(facet) else None

    def points(self, rows: Array | slice = slice(None)) -> Array:
        facet, weights = self.facet[rows], self.weights[rows]
        points: Array = np.einsum("nk,nkj->nj", weights, self.corners[facet])
        return points

    def doubt(self, target: Target, pose: Pose) -> Doubt:
        """How far the facets sag from the nominal form laid through their corners, and how the corners scatter."""
        rows = sample(np.arange(len(self.facet)), _CHECKED)
        inner, corners = target.contact(self.points(rows), pose), self.corners[self.facet[rows]]
        outer = target.contact(corners.reshape(-1, 3), pose)
        # A facet of an end face has no extent along the axis to speak of.
        heights, sizes = np.ptp(outer.local[:, 2].reshape(-1, 3), axis=1), np.ptp(corners, axis=1).max(axis=1)
        upright = (heights > 0.02 * sizes) & outer.near.reshape(-1, 3).all(axis=1)
        upright &= np.abs(inner.local[:, 2] / target.geometry.length - 0.5) < 0.5

        chosen = inner.on(FLANK) & upright
        own, deviation = (values.reshape(-1, 3)[chosen] for values in (outer.on(FLANK), outer.deviation))
        # A corner on an edge may count for the next face, so the facet's other corners speak for it.
        own |= ~own.any(axis=1, keepdims=True)
        deviation = np.where(own, deviation, ((deviation * own).sum(axis=1) / own.sum(axis=1))[:, None])
        flanks = self.missed(rows[chosen], inner.deviation[chosen], deviation)
        # A land's corners may lie where the part has a fillet or a chamfer, so they count by their radius.
        lands = (inner.on(region) & upright for region in (Region.TIP, Region.ROOT))
        radii = outer.radius.reshape(-1, 3)
        return Doubt(flanks, max(self.missed(rows[land], inner.radius[land], radii[land]) for land in lands))

    def missed(self, rows: Array, inner: Array, corners: Array) -> float:
        """In µm, from how far these points (n) and their facets' corners (n, 3) lie off one surface."""
        if not len(rows):
            return 0.0
        sag = np.abs(inner - (corners * self.weights[rows]).sum(axis=1))
        noise = MAD_TO_SIGMA * np.median(np.abs(corners[:, 1] - corners[:, 2])) / math.sqrt(2)
        return float(np.quantile(sag, _NEARLY_ALL) + _NOISE_RANGE * noise) / UM


def add_doubt(findings: Findings, samples: Samples, target: Target, pose: Pose) -> Doubt:
    """Widen the rows' uncertainties, so that a mesh's own errors neither fail nor pass a part, nor pass for defects."""
    doubt = samples.doubt(target, pose)
    findings.rows = [
        replace(entry, uncertainty=math.hypot(entry.uncertainty or 0, own))
        if entry.value is not None and (own := doubt.of(entry))
        else entry
        for entry in findings.rows
    ]
    findings.defects = [d for d in findings.defects if not _on_a_flank(d) or abs(d.height) > doubt.flanks]
    sampled = plural(
        "The mesh's vertices lie far apart, so {count:,} point on its facets was added after them.",
        "The mesh's vertices lie far apart, so {count:,} points on its facets were added after them.",
        len(samples.facet),
    )
    chords = msg(
        "A flat facet is a chord of a curved surface, which is an error of the mesh and not of the part. With the "
        "vertices' scatter it comes to about {flanks:.1f} µm on the flanks and {lands:.1f} µm on tips and roots, and "
        "is part of the values' uncertainty. Facets that fill a hole in a scan count as measured.",
        flanks=doubt.flanks,
        lands=doubt.lands,
    )
    findings.notes.insert(0, sampled + " " + chords)
    return doubt
