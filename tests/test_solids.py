"""Solids by OCP, and the files of `flankmap model`."""

import ezdxf
import numpy as np
import pytest
import solid_cases
import trimesh
import truth
from OCP.BRepCheck import BRepCheck_Analyzer
from OCP.BRepGProp import BRepGProp, BRepGProp_Face
from OCP.BRepTools import BRepTools
from OCP.gp import gp_Pnt, gp_Vec
from OCP.GProp import GProp_GProps
from OCP.STEPControl import STEPControl_Reader
from OCP.TopAbs import TopAbs_FACE, TopAbs_SOLID
from OCP.TopExp import TopExp_Explorer
from support import job

import flankmap
from flankmap.core.parts.distance import nearest
from flankmap.core.solids.build import build_solid
from flankmap.core.solids.ocp import OcpKernel, cast


def sampled(solid):
    """Points and outward normals on every face, each (faces, n, 3)."""
    points, normals = [], []
    explorer = TopExp_Explorer(solid, TopAbs_FACE)
    while explorer.More():
        face = cast(explorer.Current(), "Face")
        u0, u1, v0, v1 = BRepTools.UVBounds_s(face)
        evaluator = BRepGProp_Face(face)
        for u, v in solid_cases.GRID:
            point, normal = gp_Pnt(), gp_Vec()
            evaluator.Normal(u0 + u * (u1 - u0), v0 + v * (v1 - v0), point, normal)
            points.append(point.Coord())
            normals.append(normal.Normalized().Coord())
        explorer.Next()
    return (np.reshape(values, (-1, len(solid_cases.GRID), 3)) for values in (points, normals))


def volume(solid):
    properties = GProp_GProps()
    BRepGProp.VolumeProperties_s(solid, properties)
    return properties.Mass()


@pytest.mark.parametrize("name", solid_cases.SOLIDS)
def test_solid_is_valid_and_exact(name, record_property):
    surface = solid_cases.SOLIDS[name]
    geometry = job(surface.job).part.geometry
    solid = build_solid(geometry, OcpKernel())
    assert solid.ShapeType() == TopAbs_SOLID
    assert BRepCheck_Analyzer(solid).IsValid()
    assert volume(solid) == pytest.approx(solid_cases.volume(geometry), rel=2e-4)
    points, normals = sampled(solid)
    record_property("flank error", float(solid_cases.flank_errors(surface, points).max()))
    assert solid_cases.flank_errors(surface, points).max() < 0.01

    # The kernel's own normals check the distance on fillets, chamfers and grooves too.
    radius = np.hypot(points[..., 0], points[..., 1])
    toothed = (np.ptp(points[..., 2], axis=1) > 0) & (np.abs(radius - geometry.body_radius).max(axis=1) > 1e-6)
    middle = [index for index, (u, v) in enumerate(solid_cases.GRID) if 0.2 < u < 0.8 and 0.2 < v < 0.8]
    points, normals = (values[toothed][:, middle].reshape(-1, 3) for values in (points, normals))
    for offset in (-0.002, 0.002):
        assert np.abs(nearest(geometry, points + offset * normals).distance - offset).max() < 1e-5


def test_step_reads_back(tmp_path):
    surface = truth.gear(2, 12, 10, beta=15, x=0.4)
    flankmap.model(job(surface.job), tmp_path / "gear.step")
    reader = STEPControl_Reader()
    reader.ReadFile(str(tmp_path / "gear.step"))
    reader.TransferRoots()
    assert BRepCheck_Analyzer(reader.OneShape()).IsValid()
    assert solid_cases.flank_errors(surface, next(sampled(reader.OneShape()))).max() < 0.01


def test_stl_is_closed_and_inspects_as_perfect(tmp_path):
    part = flankmap.Gear(module=2, teeth=12, length=6, helix_angle=15, profile_shift=0.4, bore_diameter=8)
    flankmap.model(part, tmp_path / "gear.stl")
    mesh = trimesh.load(tmp_path / "gear.stl")
    assert mesh.is_watertight
    assert mesh.volume == pytest.approx(solid_cases.volume(part.geometry), rel=2e-3)
    deviation = np.abs(flankmap.inspect(part, tmp_path / "gear.stl").deviations.deviation)
    # The vertices come first. The points after them lie on facets, which are chords.
    assert np.nanmax(deviation[: len(mesh.vertices)]) < 0.02
    assert np.nanmax(deviation) < 10


@pytest.mark.parametrize("name", ["undercut", "helical ring", "grooved"])
def test_dxf_follows_the_section(name, tmp_path):
    described = job(solid_cases.SOLIDS[name].job)
    geometry = described.part.geometry
    flankmap.model(described, tmp_path / "part.dxf")
    drawing = ezdxf.readfile(tmp_path / "part.dxf")
    assert not drawing.audit().has_errors
    (outline,) = drawing.modelspace().query("POLYLINE")
    assert outline.is_closed
    points = []
    for piece in outline.virtual_entities():
        is_arc = piece.dxftype() == "ARC"
        points += piece.vertices(piece.angles(7)) if is_arc else [piece.dxf.start.lerp(piece.dxf.end)]
    assert np.abs(nearest(geometry, np.array(points)).distance).max() < 1e-4
    circles = [circle.dxf.radius for circle in drawing.modelspace().query("CIRCLE")]
    assert circles == [geometry.body_radius] * bool(geometry.body_radius)
