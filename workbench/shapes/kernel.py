"""FreeCAD's Part module as the kernel that builds solids."""

import math
from collections.abc import Sequence
from pathlib import Path

import Part
from FreeCAD import Vector

from flankmap.core.base.arrays import Array
from flankmap.core.languages.message import msg
from flankmap.core.solids.build import SEWING_TOLERANCE, Shape, not_chamfered, not_closed
from flankmap.core.solids.splines import DEGREE, Knots

_Z = Vector(0, 0, 1)
_LEVEL = 0.999
"""The normal's z that tells an end face from a flat flank."""


def is_level(face: Shape) -> bool:
    return bool(face.Surface.TypeId == "Part::GeomPlane" and abs(face.Surface.Axis.z) > _LEVEL)


class PartKernel:
    def line(self, start: Array, end: Array) -> Shape:
        return Part.LineSegment(Vector(*start), Vector(*end)).toShape()

    def arc(self, start: Array, middle: Array, end: Array) -> Shape:
        return Part.Arc(Vector(*start), Vector(*middle), Vector(*end)).toShape()

    def circle(self, radius: float, z: float) -> Shape:
        return Part.Circle(Vector(0, 0, z), _Z, radius).toShape()

    def spline(self, poles: Array, knots: Knots) -> Shape:
        curve = Part.BSplineCurve()
        curve.buildFromPolesMultsKnots(
            [Vector(*pole) for pole in poles], knots.multiplicities, knots.values, False, DEGREE
        )
        return curve.toShape()

    def patch(self, poles: Array, u: Knots, v: Knots) -> Shape:
        surface = Part.BSplineSurface()
        grid = [[Vector(*pole) for pole in line] for line in poles]
        surface.buildFromPolesMultsKnots(
            grid, u.multiplicities, v.multiplicities, u.values, v.values, False, False, DEGREE, DEGREE
        )
        return surface.toShape()

    def level_face(self, z: float, outside: Sequence[Shape], hole: Sequence[Shape]) -> Shape:
        face = Part.Face(Part.Plane(Vector(0, 0, z), _Z), Part.Wire(list(outside)))
        if hole:
            face = Part.Face(face, Part.Wire(list(hole)).reversed())
        return face

    def extruded(self, shape: Shape, height: float) -> Shape:
        return shape.extrude(_Z * height)

    def turned(self, shape: Shape, angle: float) -> Shape:
        return shape.rotated(Vector(), _Z, math.degrees(angle)).copy()

    def sewn(self, faces: Sequence[Shape], tolerance: float = SEWING_TOLERANCE) -> Shape:
        sewn = Part.Compound(list(faces))
        sewn.sewShape(tolerance)
        shells = sewn.Shells
        if len(shells) != 1 or not shells[0].isClosed():
            raise not_closed()
        # Part.Solid would find the outside by shooting rays, which is slow on many teeth. The top face tells it.
        top = max((face for face in shells[0].Faces if is_level(face)), key=lambda face: face.Surface.Position.z)
        frame = Part.makeBox(1, 1, 1)
        return frame.replaceShape([(frame.Shells[0], shells[0] if top.normalAt(0, 0).z > 0 else shells[0].reversed())])

    def turned_off(self, solid: Shape, polygons: Sequence[Array]) -> Shape:
        outlines = (Part.makePolygon([Vector(*corner) for corner in (*corners, corners[0])]) for corners in polygons)
        solids = solid.cut([Part.Face(outline).revolve(Vector(), _Z, 360) for outline in outlines]).Solids
        if len(solids) != 1:
            raise not_chamfered()
        return solids[0]

    def write_step(self, solid: Shape, path: Path) -> None:
        try:
            solid.exportStep(str(path))
        except Part.OCCError as error:
            raise OSError(msg("the STEP writer failed")) from error

    def write_stl(self, solid: Shape, path: Path, deflection: float) -> None:
        import MeshPart

        mesh = MeshPart.meshFromShape(Shape=solid, LinearDeflection=deflection, AngularDeflection=0.3)
        try:
            mesh.write(str(path))
        except RuntimeError as error:
            raise OSError(msg("the STL writer failed")) from error
