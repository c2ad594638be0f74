"""Placing and measuring the points of a part that may be too small or too large all over."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from flankmap.core.alignment.align import Alignment, align
from flankmap.core.alignment.axial import Ends
from flankmap.core.alignment.contact import Target
from flankmap.core.alignment.scale import scale_in, scaled, search_scale
from flankmap.core.base.arrays import UM, Array
from flankmap.core.base.bundles import bundle
from flankmap.core.base.errors import MismatchError
from flankmap.core.fitting.pose import Pose
from flankmap.core.inspection.acceptance import Acceptance
from flankmap.core.inspection.deviations import deviations
from flankmap.core.inspection.findings import Findings
from flankmap.core.inspection.verdicts import verdict
from flankmap.core.job.job import Job
from flankmap.core.languages.message import msg
from flankmap.core.parts.geometry import Region
from flankmap.core.results.characteristic import row
from flankmap.core.results.deviations import Deviations
from flankmap.core.results.verdict import Verdict

_FAR = 0.05
"""In tooth depths. Teeth that a change of size moves farther are found and sorted into faces at their own size."""


@bundle
class Placed:
    target: Target
    alignment: Alignment
    scale: float | None = None
    """The part's size over the nominal one, where it differs alike on all faces."""
    resized: bool = False
    """The points were aligned at that size."""

    def deviations(self, points: Array) -> Deviations:
        """Always from the nominal part."""
        found = deviations(self.target, points, self.alignment)
        if self.resized and self.scale is not None:
            own = deviations(
                scaled(self.target, self.scale), points / self.scale, _times(self.alignment, 1 / self.scale)
            )
            _keep_faces(self.target, found, own)
        return found


def placed(job: Job, target: Target, points: Array, datum_points: Sequence[Array] = (), units: str = "mm") -> Placed:
    """Align the points, or refuse them if they are not this part's at about its size."""
    options, geometry, bore = job.measurement, target.geometry, job.part.bore_diameter or 0.0

    def aligned(scale: float) -> Alignment:
        if scale == 1:
            return align(target, points, options, datum_points, units, bore)
        own = options
        if not isinstance(options.first_tooth, int):
            x, y, z = options.first_tooth
            own = replace(options, first_tooth=(x / scale, y / scale, z / scale))
        return _times(
            align(scaled(target, scale), points / scale, own, [p / scale for p in datum_points], units, bore), scale
        )

    def resized(scale: float) -> Placed:
        limit = target.limit + abs(scale - 1) * geometry.radii[1]
        return Placed(target if options.max_deviation else replace(target, limit=limit), aligned(scale), scale, True)

    try:
        alignment = aligned(1)
    except MismatchError:
        if (scale := search_scale(target, points)) is not None:
            with suppress(MismatchError):
                return resized(scale)
        raise
    scale = scale_in(target, points, alignment.pose)
    if scale is not None and abs(scale - 1) * geometry.radii[1] > _FAR * geometry.depth:
        with suppress(MismatchError):
            return resized(scale)
    return Placed(target, alignment, scale)


def _times(alignment: Alignment, scale: float) -> Alignment:
    low, high = (None if face is None else face * scale for face in alignment.ends.faces)
    return replace(
        alignment,
        pose=Pose(alignment.pose.axes, alignment.pose.origin * scale),
        ends=Ends((low, high)),
        eccentricity=alignment.eccentricity and alignment.eccentricity * scale,
    )


def _keep_faces(target: Target, found: Deviations, own: Deviations) -> None:
    """A small part's tip may lie nearer the nominal flank than the nominal tip, so its own size says which face is which."""
    geometry = target.geometry
    for region, radius in ((Region.TIP, geometry.tip_radius), (Region.ROOT, geometry.root_radius)):
        rows = own.on(region)
        excess = geometry.sense * (np.hypot(*found.points[rows, :2].T) - radius) - target.probe_radius
        found.region[rows], found.tooth[rows], found.deviation[rows] = region, own.tooth[rows], excess / UM
    other = found.region != own.region
    found.region[other], found.tooth[other], found.deviation[other] = Region.OFF, 0, np.nan
    found.mid_flank[:] &= found.on(Region.LEFT, Region.RIGHT)


def add_shrinkage(findings: Findings, place: Placed, acceptance: Acceptance) -> None:
    """A change of size that the drawing's limits of the diameters allow is no shrinkage."""
    geometry, scale = place.target.geometry, place.scale
    if scale is None:
        return
    limits = (acceptance.of("minor_diameter"), acceptance.of("major_diameter"))
    changes = (2 * radius * (scale - 1) / UM for radius in geometry.radii)
    verdicts = {verdict(change, limit, 0) for limit, change in zip(limits, changes, strict=True) if limit is not None}
    if verdicts == {Verdict.PASS}:
        return
    findings.rows.append(row("shrinkage", 100 * (1 - scale), ""))
    if scale < 1:
        found = msg(
            "The part is {share:.2f} % smaller than nominal all over. If it is moulded or sintered, multiply the "
            "mould's sizes by {factor:.4f}.",
            share=100 * (1 - scale),
            factor=1 / scale,
        )
    else:
        found = msg(
            "The part is {share:.2f} % larger than nominal all over. If it is moulded or sintered, multiply the "
            "mould's sizes by {factor:.4f}.",
            share=100 * (scale - 1),
            factor=1 / scale,
        )
    other = msg("A part of a slightly different size, or a wrong scale of the scanner, would look the same.")
    findings.notes.insert(0, found + " " + other)
