"""A pair's geometry as rows and records."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from flankmap.core.base.arrays import UM
from flankmap.core.languages.message import joined, msg
from flankmap.core.mating.surfaces import RealPart
from flankmap.core.pairs.geometry import GearPair
from flankmap.core.pairs.interference import Cut, clearing_diameter, cut_by_mate, enters_radially
from flankmap.core.pairs.shifts import suiting_distance, suiting_shift
from flankmap.core.pairs.tips_and_roots import RootStock, cylinder_excess
from flankmap.core.parts.geometry import Geometry, Region
from flankmap.core.results.characteristic import Characteristic, row
from flankmap.core.results.mesh import Layout, Member


def layout_of(pair: GearPair, tolerance: float) -> Layout:
    return Layout(
        centre_distance=pair.centre_distance,
        suiting_distance=suiting_distance(pair),
        pressure_angle=math.degrees(pair.pressure_angle),
        path_of_contact=pair.path_of_contact,
        face_width=pair.face_width,
        enters_radially=enters_radially(pair),
        gear=_member(pair, tolerance),
        mate=_member(pair.swapped, tolerance),
    )


def _member(pair: GearPair, tolerance: float) -> Member:
    teeth, deepest = pair.teeth, pair.within(tolerance)[0]
    return Member(
        pitch_diameter=2 * pair.pitch_radius,
        active_diameters=pair.active_diameters,
        control_diameter=deepest.active_diameters[0],
        form_diameter=2 * math.hypot(teeth.base_radius, teeth.root.form_roll),
        tip_clearance=pair.tip_clearance,
        suiting_shift=suiting_shift(pair),
    )


def geometry_rows(pair: GearPair, gear: RealPart, mate: RealPart) -> tuple[list[Characteristic], str]:
    """The rows, and what interferes if anything does. What a tolerance can spoil is taken at its worse end."""
    ends = pair.within(gear.job.mesh.centre_distance_tolerance * UM)
    (gear_tip, gear_root), (mate_tip, mate_root) = (
        [cylinder_excess(own, on)[1] for on in (Region.TIP, Region.ROOT)] for own in (gear, mate)
    )
    clearance = min(ends[0].tip_clearance - gear_tip - mate_root, ends[0].swapped.tip_clearance - mate_tip - gear_root)
    in_gear, in_mate = _interference(ends, gear, mate_tip), _interference([end.swapped for end in ends], mate, gear_tip)
    shortest = replace(ends[1], gear=_with_shortest_tips(gear), mate=_with_shortest_tips(mate))
    rows = [
        row("contact_ratio", pair.contact_ratio, ""),
        row("overlap_ratio", pair.overlap_ratio, ""),
        row("total_contact_ratio", max(shortest.total_contact_ratio, 0), ""),
        row("tip_clearance", clearance, ""),
        row("interference", max(in_gear.cut.depth, in_mate.cut.depth) / UM, ""),
    ]
    return rows, _cause(in_gear, in_mate)


class _Interference(NamedTuple):
    cut: Cut
    clearing_diameter: float | None
    """Of the tips that cut."""


def _interference(ends: Sequence[GearPair], part: RealPart, longer: float) -> _Interference:
    """Of the other's tips with this part, which is the gear of `ends`."""
    stock, longer = RootStock.of(part, ends[0].active_diameters[0] / 2), max(longer, 0)
    cut, end = max(
        ((cut_by_mate(own, longer, stock), own) for own in dict.fromkeys(ends)), key=lambda own: own[0].depth
    )
    return _Interference(cut, clearing_diameter(end, longer, stock) if cut.depth and not cut.at_tip else None)


def _with_shortest_tips(part: RealPart) -> Geometry:
    """For the path of contact alone: its outline stays the nominal one."""
    geometry, teeth = part.geometry, part.geometry.involute
    assert teeth is not None
    tip = teeth.tip_radius + teeth.sense * min(cylinder_excess(part, Region.TIP)[0], 0)
    return replace(geometry, involute=replace(teeth, tip_radius=tip))


def _cause(in_gear: _Interference, in_mate: _Interference) -> str:
    worse = max(in_gear, in_mate, key=lambda own: own.cut.depth)
    if not worse.cut.depth:
        return ""
    if worse.cut.at_tip:
        return msg("the tips strike each other as they leave the mesh; shorten them, or raise the ring gear's shift")
    cause = (
        msg("the mate's tips cut into the gear's root fillets; shorten them, or cut the gear's involute deeper")
        if worse is in_gear
        else msg("the gear's tips cut into the mate's root fillets; shorten them, or cut the mate's involute deeper")
    )
    if worse.clearing_diameter is None:
        return cause
    return joined("; ", (cause, msg("they pass with a tip_diameter of {size:.2f} mm", size=worse.clearing_diameter)))
