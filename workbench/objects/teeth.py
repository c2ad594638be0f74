"""Teeth as a feature of a PartDesign Body. Its placement is the part frame, so it serves wherever a part does."""

import json
import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Any

import FreeCAD

from flankmap.core.base.errors import FlankMapError, JobError
from flankmap.core.hobbing.shaft_view import segments_of
from flankmap.core.job.job import Job
from flankmap.core.languages.message import msg
from flankmap.core.parts.geometry import SLIVER
from flankmap.core.parts.part import Part
from flankmap.core.solids.blank import Blank
from flankmap.core.solids.cut import Cut, Cutting
from flankmap.workbench.host.language import tr
from flankmap.workbench.objects.base import HIDDEN, OUTPUT, Obj, add, is_a
from flankmap.workbench.objects.part import PartObject, body_of, part_of
from flankmap.workbench.objects.references import reshape
from flankmap.workbench.objects.tables import TableProperties
from flankmap.workbench.shapes.seat import Seat, blank_of, seat_of
from flankmap.workbench.shapes.toothed import toothed

CUT = TableProperties(Cut, "Cut")


def face_of(feature: Obj, name: str) -> Any:
    """A face such as "Face3"."""
    faces, number = feature.Shape.Faces, name.rpartition(".")[2].removeprefix("Face")
    if not number.isdecimal() or not 1 <= int(number) <= len(faces):
        raise JobError(
            msg('{label} has no face "{face}". Select an end face or a cylinder.', label=feature.Label, face=name)
        )
    return faces[int(number) - 1]


def finished_shape(feature: Obj) -> Any:
    """Of the Body's last feature, in the Body's coordinates."""
    tip = getattr(body_of(feature), "Tip", None)
    return (feature if tip is None or tip.Shape.isNull() else tip).Shape


class TeethObject(PartObject):
    _made: tuple[Any, Any, Any] | None = None
    """The base's shape, all else that the solid depends on, and the solid."""

    def declare(self, obj: Obj) -> None:
        super().declare(obj)
        add(obj, "LinkSub", "Face", "Cut", "The end face or the cylinder where the teeth start")
        CUT.declare(obj)
        add(obj, "String", "FromBody", "Base", "The part's values that the Body decides", "{}", HIDDEN | OUTPUT)

    def job(self, obj: Obj, **tables: Any) -> Job:
        job, settled = super().job(obj, **tables), json.loads(obj.FromBody)
        with suppress(FlankMapError):
            return replace(job, part=part_of(self.kind, json.dumps(self.properties().read(obj) | settled, default=str)))
        # A wall that the part cannot have, such as one thinner than its chamfer is deep, is left open.
        ends = {name: settled[name] for name in _chamfer_of(job.part) if name in settled}
        return replace(job, part=replace(job.part, **ends))

    def kept_job(self, obj: Obj) -> Job:
        job = super().kept_job(obj)
        return job if job.shaft.segments else replace(job, shaft=replace(job.shaft, **self.shaft(obj)))

    def seat(self, obj: Obj, part: Part, cut: Cut) -> Seat:
        if obj.BaseFeature is None or not obj.BaseFeature.Shape.Solids:
            raise JobError(msg("{label} has no solid to be cut into. Put it after one in its Body.", label=obj.Label))
        if not obj.Face or not obj.Face[1]:
            raise JobError(msg("{label} has lost its face. Double-click it, and select one.", label=obj.Label))
        feature, (name, *_) = obj.Face
        return seat_of(obj.BaseFeature.Shape, face_of(feature, name), part.geometry.tip_radius, cut.other_end)

    def cutting(self, obj: Obj, part: Part, cut: Cut) -> tuple[Any, Cutting]:
        """The part frame in the Body, and what is cut there. It is quick, and refuses what cannot be cut."""
        seat = self.seat(obj, part, cut)
        frame = seat.frame(part.geometry.length, cut.offset, cut.turn)
        cutting = Cutting(part, cut, blank_of(obj.BaseFeature.Shape, frame), seat.downwards)
        cutting.check()
        return frame, cutting

    def build(self, obj: Obj, part: Part) -> None:
        cut = CUT.build(obj)
        obj.FromBody = json.dumps(self.cutting(obj, part, cut)[1].settled())
        model = self.model(obj)
        frame, cutting = self.cutting(obj, replace(model.part, **_chamfer_of(part)), cut)
        CUT.assign(obj, cut, cutting.sizes)
        base, key = obj.BaseFeature.Shape, (model.part, cut, frame.toMatrix().A)
        # A change of tolerances recomputes it too, and the solid is the slow step.
        if self._made is None or not self._made[0].isEqual(base) or self._made[1] != key:
            self._made = base, key, toothed(base, frame, cutting)
            for warning in cutting.warnings() if "Recompute" in obj.State else ():
                FreeCAD.Console.PrintWarning(f"{obj.Label}: {tr(warning)}\n")
        self.notes = [*cutting.warnings(), *cutting.notes(), *part.geometry.notes, *model.notes, *model.warnings]
        obj.Notes = self.notes
        reshape(obj, self._made[2], frame)

    def blank(self, obj: Obj) -> Blank:
        """The outline of the finished Body, in the part frame."""
        return blank_of(finished_shape(obj), obj.Placement)

    def shaft(self, obj: Obj) -> dict[str, Any]:
        walls = [] if self.part(obj).geometry.internal or obj.Shape.isNull() else self.blank(obj).shaft_walls()
        if not walls:
            return {}
        start = -walls[0][0]
        return {
            "segments": tuple(segments_of(walls)),
            "teeth_start": max(round(start, 6), 0.0),
            "keep_clear": tuple(sorted((round(start + low, 6), round(start + high, 6)) for low, high in _others(obj))),
            "run_out_diameter": self._shoulder_cut(obj),
        }

    def _shoulder_cut(self, obj: Obj) -> float | None:
        # Teeth that cannot be cut say so themselves.
        with suppress(FlankMapError):
            if (cut := CUT.build(obj)).run_out == "hob":
                return self.cutting(obj, self.part(obj), cut)[1].shoulder_cut()
        return None


class GearTeeth(TeethObject):
    kind = "gear"


class InvoluteSplineTeeth(TeethObject):
    kind = "involute-spline"


class StraightSplineTeeth(TeethObject):
    kind = "straight-spline"


TEETH = {proxy.kind: proxy for proxy in (GearTeeth, InvoluteSplineTeeth, StraightSplineTeeth)}


def _others(obj: Obj) -> Iterator[list[float]]:
    """The heights between which the Body's other external teeth lie on the same axis, in this part's frame."""
    for other in getattr(body_of(obj), "Group", ()):
        if other is obj or not is_a(other, TeethObject) or not other.isValid() or getattr(other, "Suppressed", False):
            continue
        geometry, frame = other.Proxy.part(other).geometry, obj.Placement.inverse() * other.Placement
        ends = [frame.multVec(FreeCAD.Vector(0, 0, z)) for z in (0, geometry.length)]
        if not geometry.internal and all(math.hypot(end.x, end.y) < SLIVER for end in ends):
            yield sorted(end.z for end in ends)


def _chamfer_of(part: Part) -> dict[str, Any]:
    return {"end_chamfer": part.end_chamfer, "chamfered_ends": part.chamfered_ends}
