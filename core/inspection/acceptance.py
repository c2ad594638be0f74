"""Which of the drawing's limits judge a part, and the limits that follow from them."""

from collections.abc import Mapping

from flankmap.core.base.arrays import UM
from flankmap.core.base.bundles import bundle
from flankmap.core.inspection.design_lines import design_sizes
from flankmap.core.inspection.limits import DRAWING, OWN_RULE, Limit, Limits, limits_of, spread_thickness
from flankmap.core.inspection.ranges import Ranges, ranges
from flankmap.core.job.job import Job
from flankmap.core.job.mating import JointSurface
from flankmap.core.job.tolerances import TypedLimit
from flankmap.core.results.characteristic import FLANKS
from flankmap.core.standards.designations import parse_straight
from flankmap.core.standards.straight_splines import parallelism_tolerance

THROUGH_A_DEFECT = {"defect_Fa": "Fa", "defect_ffa": "ffa", "defect_Fb": "Fb", "defect_ffb": "ffb"}
_FOLLOWERS = {
    **THROUGH_A_DEFECT,
    "defect_height": "flatness",
    "symmetry_to_centring": "symmetry",
    **{f"{name}_diameter_{end}": f"{name}_diameter" for name in ("minor", "major") for end in ("min", "max")},
}
"""Each takes the other's limit, unless it has one of its own."""
_SHORTEST_TIP = 0.25
"""Of the depth; a wider limit of the tip diameter would leave no profile."""


@bundle
class Acceptance:
    limits: Limits
    typed: Mapping[str, TypedLimit]
    centring: JointSurface

    def of(self, id: str, flank: str | None = None) -> Limit | None:
        return self.limits.of(id, flank)

    def on_flanks(self, *ids: str) -> list[Limit]:
        """The limits that hold for these on either side."""
        return [limit for id in ids for flank in FLANKS if (limit := self.of(id, flank)) is not None]


def ranges_of(job: Job, acceptance: Acceptance) -> Ranges | None:
    """The profiles end below the shortest tip that the drawing allows, so that all parts of a lot share one range."""
    geometry = job.part.geometry
    if geometry.involute is None:
        return None
    limit = acceptance.of("minor_diameter" if geometry.internal else "major_diameter")
    least = 0.0 if limit is None else -(limit.upper or 0) if geometry.internal else limit.lower or 0
    return ranges(job, min(max(-least * UM / 2, 0), _SHORTEST_TIP * geometry.depth))


def centring_of(job: Job, *mates: Job) -> JointSurface:
    if job.assembly.centring:
        return JointSurface(job.assembly.centring)
    if job.part.geometry.involute is not None:
        return JointSurface(job.part.dimensions.get("centring", JointSurface.FLANKS))
    designated = (
        parse_straight(text).centring for own in (job, *mates) if (text := own.part.dimensions["designation"])
    )
    return next((JointSurface(centring) for centring in designated if centring), JointSurface.MINOR)


def acceptance_of(job: Job, whole_surface: bool = True) -> Acceptance:
    """A gear checker's traces do not show the `whole_surface`, so no gauge can stand in for their limits."""
    limits, centring = limits_of(job), centring_of(job)
    typed = limits.typed
    if not whole_surface:
        return Acceptance(limits, typed, centring)
    if job.part.kind == "straight-spline":
        _straight(job, limits)
    elif job.part.kind == "involute-spline":
        _involute_spline(job, limits, typed)
    followers = dict(_FOLLOWERS)
    if job.part.kind != "gear" and centring is not JointSurface.FLANKS:
        followers["effective_diameter"] = f"{centring}_diameter"
    root = "major" if job.part.geometry.internal else "minor"
    if job.part.geometry.involute is not None and centring != root:
        # A rounded root has no land to take a local size on.
        del followers[f"{root}_diameter_min"], followers[f"{root}_diameter_max"]
    limits.by_id |= {id: limits.by_id[leader] for id, leader in followers.items() if leader in limits.by_id}
    for id, leader in followers.items():
        for flank in FLANKS:
            if (leader, flank) in limits.by_side and id not in typed:
                limits.by_side.setdefault((id, flank), limits.by_side[leader, flank])
    if "symmetry" not in typed:
        limits.by_id.pop("symmetry", None)
    for id, limit in typed.items():
        limits.set(id, limit, DRAWING)
    if job.part.geometry.design is not None and "topography" not in typed:
        _topography(job, limits)
    return Acceptance(limits, typed, centring)


def _topography(job: Job, limits: Limits) -> None:
    """A class limits no twist, and its traces miss one. So a part fails if it lacks half of the designed one.

    But it may be off by the tolerance of the profile slope. At twice that, a profile at one end is out of its class.
    """
    for flank in FLANKS:
        size = design_sizes(job.part.geometry, ranges(job), flank).get("topography")
        slope = limits.of("fHa", flank) or limits.of("Fa", flank)
        typed = {*limits.typed, *job.tolerances.side(flank)}
        by_twist = "twist" in typed and all(own.table is None for own in job.part.geometry.design or ())
        if size and slope and slope.upper is not None and "topography" not in typed and not by_twist:
            least = slope.upper if slope.lower is None else (slope.upper - slope.lower) / 2
            limits.set_side("topography", flank, round(min(max(size / 2, least), 2 * least), 1), OWN_RULE)


def _gauged(limits: Limits, actual: Limit, internal: bool, effective: float) -> Limit:
    """From the far actual limit to the effective one, between which every size of a good part lies."""
    limit = Limit(effective, actual.upper, actual.source) if internal else Limit(actual.lower, effective, actual.source)
    limits.by_id["effective_width"] = limit
    return limit


def _straight(job: Job, limits: Limits) -> None:
    width, internal = limits.by_id.get("width"), job.part.geometry.internal
    if width is not None and width.lower is not None and width.upper is not None:
        # The symmetry tolerance is the teeth's room to be out of place, but they must still enter a mate of basic size.
        symmetry = limits.by_id.get("symmetry")
        room, most = (symmetry.upper or 0.0) if symmetry else 0.0, -width.lower if internal else width.upper
        most = min(most + room, max(most, 0.0))
        _gauged(limits, width, internal, 0.0 - most if internal else most)
        limits.by_id |= {"local_width_min": width, "local_width_max": width}
    if designation := job.part.dimensions["designation"]:
        fit = parse_straight(designation).fit("width", internal)
        if fit and (tolerance := parallelism_tolerance(fit)):
            limits.set("axial_parallelism", tolerance, "GOST 1139")


def _involute_spline(job: Job, limits: Limits, typed: Mapping[str, TypedLimit]) -> None:
    geometry, found = job.part.geometry, limits.spline_class
    if found is not None:
        # They are guide values: a spline that its gauges accept conforms. But no gauge shows a missing modification.
        for id in found.flank_tolerances.keys() - typed.keys() - ({"Fa", "Fb"} if geometry.modified else set()):
            if limits.by_id[id].source == limits.class_source:
                del limits.by_id[id]
    actual = limits.by_id.get("space_width" if geometry.internal else "tooth_thickness")
    if actual is None or actual.lower is None or actual.upper is None:
        return
    # In excess material: the tooth's thickness, on a hub too.
    near = -actual.lower if geometry.internal else actual.upper
    basic = -geometry.values["thickness_allowance"]
    most = max(near, basic if found is None else basic + geometry.sense * found.fundamental)
    between = _gauged(limits, actual, geometry.internal, geometry.sense * most + 0.0)
    own = typed.keys() & {"thickness", "tooth_thickness", "space_width", "over_pins", "span"}
    limits.by_id |= dict.fromkeys(("local_width_min", "local_width_max"), actual if own else between)
    if not own:
        far = -actual.upper if geometry.internal else actual.lower
        limits.set("thickness", (far, most), actual.source)
        spread_thickness(ranges(job), geometry.length, limits, {})
