"""OpenCASCADE through OCP, for use outside FreeCAD. Never import this inside it: it is a second OpenCASCADE."""

import importlib
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from OCP.BRep import BRep_Tool
from OCP.BRepAlgoAPI import BRepAlgoAPI_Cut
from OCP.BRepBuilderAPI import (
    BRepBuilderAPI_MakeEdge,
    BRepBuilderAPI_MakeFace,
    BRepBuilderAPI_MakeSolid,
    BRepBuilderAPI_MakeWire,
    BRepBuilderAPI_Sewing,
    BRepBuilderAPI_Transform,
)
from OCP.BRepLib import BRepLib
from OCP.BRepMesh import BRepMesh_IncrementalMesh
from OCP.BRepPrimAPI import BRepPrimAPI_MakePrism, BRepPrimAPI_MakeRevol
from OCP.GC import GC_MakeArcOfCircle
from OCP.Geom import Geom_BSplineCurve, Geom_BSplineSurface
from OCP.gp import gp_Ax1, gp_Ax2, gp_Circ, gp_Dir, gp_Pln, gp_Pnt, gp_Trsf, gp_Vec
from OCP.IFSelect import IFSelect_RetDone
from OCP.Message import Message, Message_Gravity
from OCP.STEPControl import STEPControl_AsIs, STEPControl_Writer
from OCP.StlAPI import StlAPI_Writer
from OCP.TopAbs import TopAbs_SHELL, TopAbs_SOLID
from OCP.TopExp import TopExp_Explorer
from OCP.TopoDS import TopoDS

from flankmap.core.base.arrays import Array
from flankmap.core.languages.message import msg
from flankmap.core.solids.build import SEWING_TOLERANCE, Shape, not_chamfered, not_closed
from flankmap.core.solids.splines import DEGREE, Knots

_Z = gp_Dir(0, 0, 1)


def _array_type(old_module: str, old_name: str, new_name: str) -> Any:
    """OpenCASCADE 8 moved the array classes."""
    try:
        return getattr(importlib.import_module(f"OCP.{old_module}"), f"{old_module}_{old_name}")
    except (ImportError, AttributeError):
        return getattr(importlib.import_module("OCP.collections"), new_name)


_Points = _array_type("TColgp", "Array1OfPnt", "Array1_gp_Pnt")
_PointGrid = _array_type("TColgp", "Array2OfPnt", "Array2_gp_Pnt")
_Reals = _array_type("TColStd", "Array1OfReal", "Array1_double")
_Integers = _array_type("TColStd", "Array1OfInteger", "Array1_int")


def cast(shape: Shape, kind: str) -> Shape:
    return (getattr(TopoDS, f"{kind}_s", None) or getattr(TopoDS, kind))(shape)


def _filled(kind: Any, values: Sequence[Any]) -> Any:
    array = kind(1, len(values))
    for index, value in enumerate(values, 1):
        array.SetValue(index, value)
    return array


def _wire(edges: Sequence[Shape]) -> Shape:
    wire = BRepBuilderAPI_MakeWire()
    for edge in edges:
        wire.Add(cast(edge, "Edge"))
    return wire.Wire()


class OcpKernel:
    def line(self, start: Array, end: Array) -> Shape:
        return BRepBuilderAPI_MakeEdge(gp_Pnt(*start), gp_Pnt(*end)).Edge()

    def arc(self, start: Array, middle: Array, end: Array) -> Shape:
        return BRepBuilderAPI_MakeEdge(GC_MakeArcOfCircle(gp_Pnt(*start), gp_Pnt(*middle), gp_Pnt(*end)).Value()).Edge()

    def circle(self, radius: float, z: float) -> Shape:
        return BRepBuilderAPI_MakeEdge(gp_Circ(gp_Ax2(gp_Pnt(0, 0, z), _Z), radius)).Edge()

    def spline(self, poles: Array, knots: Knots) -> Shape:
        points = _filled(_Points, [gp_Pnt(*pole) for pole in poles])
        curve = Geom_BSplineCurve(
            points, _filled(_Reals, knots.values), _filled(_Integers, knots.multiplicities), DEGREE
        )
        return BRepBuilderAPI_MakeEdge(curve).Edge()

    def patch(self, poles: Array, u: Knots, v: Knots) -> Shape:
        grid = _PointGrid(1, poles.shape[0], 1, poles.shape[1])
        for row, line in enumerate(poles, 1):
            for column, pole in enumerate(line, 1):
                grid.SetValue(row, column, gp_Pnt(*pole))
        knots = [_filled(_Reals, knots.values) for knots in (u, v)]
        counts = [_filled(_Integers, knots.multiplicities) for knots in (u, v)]
        return BRepBuilderAPI_MakeFace(Geom_BSplineSurface(grid, *knots, *counts, DEGREE, DEGREE), 1e-7).Face()

    def level_face(self, z: float, outside: Sequence[Shape], hole: Sequence[Shape]) -> Shape:
        face = BRepBuilderAPI_MakeFace(gp_Pln(gp_Pnt(0, 0, z), _Z), _wire(outside), False)
        if hole:
            face.Add(cast(_wire(hole).Reversed(), "Wire"))
        return face.Face()

    def extruded(self, shape: Shape, height: float) -> Shape:
        return BRepPrimAPI_MakePrism(shape, gp_Vec(0, 0, height)).Shape()

    def turned(self, shape: Shape, angle: float) -> Shape:
        turn = gp_Trsf()
        turn.SetRotation(gp_Ax1(gp_Pnt(0, 0, 0), _Z), angle)
        return BRepBuilderAPI_Transform(shape, turn, True).Shape()

    def sewn(self, faces: Sequence[Shape], tolerance: float = SEWING_TOLERANCE) -> Shape:
        sewing = BRepBuilderAPI_Sewing(tolerance)
        for face in faces:
            sewing.Add(face)
        sewing.Perform()
        shell = sewing.SewedShape()
        if shell.ShapeType() != TopAbs_SHELL or not BRep_Tool.IsClosed_s(shell):
            raise not_closed()
        solid = BRepBuilderAPI_MakeSolid(cast(shell, "Shell")).Solid()
        BRepLib.OrientClosedSolid_s(solid)
        return solid

    def turned_off(self, solid: Shape, polygons: Sequence[Array]) -> Shape:
        for corners in polygons:
            outline = _wire([self.line(corners[index - 1], corner) for index, corner in enumerate(corners)])
            ring = BRepPrimAPI_MakeRevol(BRepBuilderAPI_MakeFace(outline, True).Face(), gp_Ax1(gp_Pnt(0, 0, 0), _Z))
            cut = BRepAlgoAPI_Cut(solid, ring.Shape())
            if not cut.IsDone() or not (solids := TopExp_Explorer(cut.Shape(), TopAbs_SOLID)).More():
                raise not_chamfered()
            solid = cast(solids.Current(), "Solid")
        return solid

    def write_step(self, solid: Shape, path: Path) -> None:
        for printer in Message.DefaultMessenger_s().Printers():
            printer.SetTraceLevel(Message_Gravity.Message_Fail)
        writer = STEPControl_Writer()
        if writer.Transfer(solid, STEPControl_AsIs) != IFSelect_RetDone or writer.Write(str(path)) != IFSelect_RetDone:
            raise OSError(msg("the STEP writer failed"))

    def write_stl(self, solid: Shape, path: Path, deflection: float) -> None:
        BRepMesh_IncrementalMesh(solid, deflection, False, 0.3, True)
        writer = StlAPI_Writer()
        writer.ASCIIMode = False
        if not writer.Write(solid, str(path)):
            raise OSError(msg("the STL writer failed"))
