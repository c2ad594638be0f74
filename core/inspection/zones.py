"""The tolerance zones of a part's faces: where its limits of size let each face lie."""

from flankmap.core.base.errors import JobError
from flankmap.core.inspection.acceptance import acceptance_of
from flankmap.core.inspection.cylinders import cylinder_regions
from flankmap.core.inspection.limits import Limits
from flankmap.core.inspection.real_surface import width_per_excess
from flankmap.core.job.job import Job
from flankmap.core.parts.geometry import Geometry, Region
from flankmap.core.results.result import Result

Zone = tuple[float, float]
"""The least and the most excess material, in µm along the surface normal."""

_WIDTHS = ("width", "thickness", "tooth_thickness", "space_width")
"""The first of these that has limits sets the flanks' zone."""


def material_sense(geometry: Geometry, id: str) -> int:
    """1 if a size grows with the material, and else -1. A hub's teeth grow, while its slots, spaces and diameters shrink."""
    return 1 if id in ("thickness", "tooth_thickness") else -1 if id == "space_width" else geometry.sense


def size_zone(limits: Limits, geometry: Geometry, id: str) -> Zone | None:
    """Each of a size's two faces takes half of it. None unless the size has both limits."""
    limit = limits.by_id.get(id)
    if limit is None or limit.lower is None or limit.upper is None:
        return None
    sense = material_sense(geometry, id)
    per_excess = width_per_excess(geometry) if id in _WIDTHS else 2
    low, high = sorted(sense * end / per_excess + 0.0 for end in (limit.lower, limit.upper))
    return low, high


def tolerance_zones(job: Job) -> dict[Region, Zone]:
    """Of the flanks, the tips and the roots, as far as they have one."""
    try:
        limits = acceptance_of(job).limits
    except JobError:
        # A stored result may have limits that are refused by now.
        return {}
    geometry = job.part.geometry
    flanks = next(filter(None, (size_zone(limits, geometry, id) for id in _WIDTHS)), None)
    zones = {Region.LEFT: flanks, Region.RIGHT: flanks}
    for name, region in cylinder_regions(geometry).items():
        zones[region] = size_zone(limits, geometry, f"{name}_diameter")
    return {region: zone for region, zone in sorted(zones.items()) if zone is not None and zone[1] > zone[0]}


def judged_zones(result: Result) -> dict[Region, Zone]:
    """Those that a result is held to. A predicted part with its grinding stock on is not held to the flanks'."""
    judged = any(entry.id in _WIDTHS and entry.limited for entry in result.characteristics)
    zones = tolerance_zones(result.job)
    return {region: zone for region, zone in zones.items() if judged or region not in (Region.LEFT, Region.RIGHT)}
