"""The work and its supports, as the bodies that a hob may cut or must not touch."""

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import groupby, pairwise

from flankmap.core.hobbing.workpiece import Role, Step, Workpiece
from flankmap.core.job.hobbing import Shaft
from flankmap.core.job.job import Job
from flankmap.core.parts.geometry import SLIVER
from flankmap.core.results.setup import BodyKind, RoundBody

_BLANK_WITHIN = 0.25
"""Of the tooth depth: a shaft this near to the tips is their blank. The hob's teeth are so much deeper than the part's."""
_GROOVE = 3.0
"""mm, or two tooth depths if that is more. A shorter stretch beside or among the teeth is a chamfer or a ring's groove."""
_LEAST_JAWS = 5.0
"""mm by which any chuck or steady rest stands out round what it holds."""
_CENTRE_HOLE = 0.2
"""Of the diameter of the shaft's end."""
_CENTRE_SLOPE = math.tan(math.radians(30))
_PRESS_FIT = 1.005
"""An arbor may be so much thicker than the bore."""


def _pieces(work: Workpiece, radius: float, heights: list[float]) -> Iterator[RoundBody]:
    """The shaft in the part frame, divided at the ends of the teeth, at these heights and where it has this radius."""
    for step in work.steps:
        low, high, (first, last) = step.start - work.teeth_start, step.end - work.teeth_start, step.diameters
        crossing = [] if first == last else [low + (high - low) * (2 * radius - first) / (last - first)]
        inside = {z for z in (0, work.geometry.length, *heights, *crossing) if low + SLIVER < z < high - SLIVER}
        for ends in pairwise([low, *sorted(inside), high]):
            lower, upper = (float(step.diameter(z + work.teeth_start)) / 2 for z in ends)
            yield RoundBody(BodyKind.SHAFT, ends, (lower, upper))


def _under_teeth(work: Workpiece, body: RoundBody) -> bool:
    return 0 < sum(body.z) / 2 < work.geometry.length


def groove_width(work: Workpiece) -> float:
    return min(max(_GROOVE, 2 * work.geometry.depth), work.geometry.length / 4)


def shaft_bodies(job: Job, work: Workpiece) -> list[RoundBody]:
    """The hob may cut the blank as far as that goes on unbroken beside the teeth, and what the job allows."""
    geometry, shaft = work.geometry, job.shaft
    kept = [(start - work.teeth_start, end - work.teeth_start) for start, end in shaft.keep_clear]
    highest = (shaft.run_out_diameter or 0) / 2 or geometry.tip_radius + _BLANK_WITHIN * geometry.depth
    pieces = list(_pieces(work, highest, [z for stretch in kept for z in stretch]))
    under = [number for number, body in enumerate(pieces) if _under_teeth(work, body)]
    cut = set(under)
    if shaft.run_out_diameter is not None:
        cut |= {n for n, body in enumerate(pieces) if geometry.root_radius < max(body.radii) <= highest + SLIVER}
    elif not (work.on_mandrel or job.blank.bore_clearance):
        for edge, outwards in ((under[0], -1), (under[-1], 1)):
            # A blank that is too thick for the tips is turned down along the teeth only.
            most, number = max(highest, *pieces[edge].radii) + SLIVER, edge + outwards
            while 0 <= number < len(pieces) and max(pieces[number].radii) <= most:
                near, far = pieces[number].radii[::outwards]
                if near > geometry.root_radius:
                    cut.add(number)
                if min(near, far) <= geometry.root_radius:
                    break
                number += outwards

    def kind(number: int, body: RoundBody) -> BodyKind:
        if any(start < sum(body.z) / 2 < end for start, end in kept):
            return BodyKind.KEPT
        return BodyKind.BLANK if number in cut else BodyKind.SHAFT

    return [replace(body, kind=kind(number, body)) for number, body in enumerate(pieces)]


def _centre(step: Step, face: float, outwards: int, diameter: float) -> list[RoundBody]:
    hole = min(max(step.bore, _CENTRE_HOLE * step.diameters[outwards > 0]), diameter) / 2
    shoulder = face + outwards * max((diameter / 2 - hole) / _CENTRE_SLOPE, SLIVER)
    stations = [(face, hole), (shoulder, diameter / 2), (shoulder + outwards * diameter / 2, diameter / 2)][::outwards]
    return [RoundBody(BodyKind.CENTRE, (low, high), (first, last)) for (low, first), (high, last) in pairwise(stations)]


def support_bodies(shaft: Shaft, work: Workpiece) -> list[RoundBody]:
    """Those whose size the job gives, and the least chuck and steady rest where it does not."""
    head, tail, bodies = -work.teeth_start, work.length - work.teeth_start, []
    if shaft.chuck_diameter or (shaft.support != "centres" and shaft.segments):
        radius = (shaft.chuck_diameter or work.steps[0].diameters[0] + 2 * _LEAST_JAWS) / 2
        bodies.append(RoundBody(BodyKind.CHUCK, (head - radius / 2, head), (radius, radius), not shaft.chuck_diameter))
    elif shaft.centre_diameter and shaft.support == "centres":
        bodies += _centre(work.steps[0], head, -1, shaft.centre_diameter)
    if shaft.centre_diameter and Role.TAILSTOCK in work.roles:
        bodies += _centre(work.steps[-1], tail, 1, shaft.centre_diameter)
    if (at := shaft.steady_rest) is not None:
        held = min(float(step.diameter(at)) for step in work.steps if step.start <= at <= step.end + SLIVER)
        radius, half = (shaft.steady_diameter or held + 2 * _LEAST_JAWS) / 2, shaft.steady_width / 2
        ends = head + at - half, head + at + half
        bodies.append(RoundBody(BodyKind.STEADY, ends, (radius, radius), not shaft.steady_diameter))
    return bodies


def arbor_diameter(job: Job, work: Workpiece) -> float | None:
    """Of the shaft under the teeth, if that can be an arbor which carries the part.

    It fits the part's bore. A gear's job may leave the bore out, if the arbor leaves a rim and no segment is its blank.
    """
    geometry = work.geometry
    if not work.on_mandrel:
        return None
    pieces = list(_pieces(work, 0, []))
    radius = max(max(body.radii) for body in pieces if _under_teeth(work, body))
    if geometry.body_radius:
        return 2 * radius if radius <= _PRESS_FIT * geometry.body_radius else None
    misplaced = any(abs(max(body.radii) - geometry.tip_radius) < _BLANK_WITHIN * geometry.depth for body in pieces)
    may_have_bore = job.part.kind == "gear" or job.blank.bore_clearance
    return 2 * radius if may_have_bore and not misplaced and radius < geometry.root_radius - geometry.depth else None


def thin_bodies(job: Job, work: Workpiece) -> list[RoundBody]:
    """Where the teeth lie on a shaft that is too thin to be their blank, and is no arbor either."""
    if arbor_diameter(job, work) is not None:
        return []
    least = work.geometry.tip_radius - _BLANK_WITHIN * work.geometry.depth
    under = (body for body in _pieces(work, least, []) if _under_teeth(work, body))
    stretches = [list(bodies) for thin, bodies in groupby(under, lambda body: sum(body.radii) / 2 < least) if thin]
    return [body for own in stretches if own[-1].z[1] - own[0].z[0] > groove_width(work) for body in own]
