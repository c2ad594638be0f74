"""Part objects and their solids."""

import FreeCAD
import FreeCADGui
import InvoluteGearFeature
import Mesh
import numpy as np
import Part
import pytest
import solid_cases
import truth
import user
from support import job

import flankmap
from flankmap.core.parts.distance import nearest
from flankmap.core.solids.build import build_solid
from flankmap.workbench import api
from flankmap.workbench.shapes.kernel import PartKernel


@pytest.mark.parametrize("name", solid_cases.SOLIDS)
def test_solid_is_valid_and_exact(name):
    surface = solid_cases.SOLIDS[name]
    geometry = job(surface.job).part.geometry
    solid = build_solid(geometry, PartKernel())
    assert solid.ShapeType == "Solid"
    assert solid.isValid()
    assert solid.Volume == pytest.approx(solid_cases.volume(geometry), rel=1e-3)
    points = []
    for face in solid.Faces:
        u0, u1, v0, v1 = face.ParameterRange
        points.append([tuple(face.valueAt(u0 + u * (u1 - u0), v0 + v * (v1 - v0))) for u, v in solid_cases.GRID])
    assert solid_cases.flank_errors(surface, points).max() < 0.01


@pytest.mark.parametrize(("module", "teeth", "angle"), [(2.5, 26, 20), (1, 80, 20), (4, 18, 25)])
def test_flanks_agree_with_partdesign(document, module, teeth, angle):
    """PartDesign's flanks are cubic approximations, so they differ from ours as much as from the textbook's."""
    profile = InvoluteGearFeature.makeInvoluteGear("Profile")
    profile.Modules, profile.NumberOfTeeth, profile.PressureAngle, profile.HighPrecision = (
        module,
        teeth,
        angle,
        True,
    )
    document.recompute()
    geometry = flankmap.Gear(module=module, teeth=teeth, pressure_angle=angle, length=1).geometry
    flanks = [edge for edge in profile.Shape.Edges if "Spline" in edge.Curve.TypeId or "Bezier" in edge.Curve.TypeId]
    points = np.array([tuple(point) for edge in flanks for point in edge.discretize(20)])
    # Its curves overshoot the tip circle a little.
    points = points[
        np.abs(np.hypot(points[:, 0], points[:, 1]) - np.mean(geometry.flank_radii))
        < np.ptp(geometry.flank_radii) / 2.01
    ]
    assert len(points) > 40 * teeth
    textbook, radius = truth.gear(module, teeth, 1, angle), np.hypot(points[:, 0], points[:, 1])
    aside = np.abs((np.arctan2(points[:, 1], points[:, 0]) + geometry.pitch / 2) % geometry.pitch - geometry.pitch / 2)
    its_own_error = np.abs(textbook.rb * (aside - textbook.half_angle(radius, 0))).max()
    assert its_own_error < 2e-3 * module
    assert np.abs(nearest(geometry, points).distance).max() == pytest.approx(its_own_error, rel=0.05)


def test_a_gear_by_mouse(document, tmp_path):
    user.press("FlankMap_Gear")
    user.enter(module="1,5", teeth="9", helix_angle="-", length="5")
    assert 'Helix angle: "-" is not a number' in user.preview()
    user.enter(helix_angle="-15", profile_shift="1.2")
    assert "pointed" in user.preview()
    user.finish()
    assert FreeCADGui.Control.activeDialog()
    user.enter(profile_shift="0.3", bore_diameter="4")
    assert "15° left" in user.preview()
    assert user.field("tip_diameter").placeholderText() == "17.87623"
    user.screenshot("gear-panel")
    user.finish()
    (gear,) = document.Objects
    assert gear.Shape.isValid()
    assert gear.TipDiameter.Value == pytest.approx(13.5 / np.cos(np.radians(15)) + 3.9)

    user.edit(gear)
    user.enter(teeth="11")
    user.preview()
    assert gear.Teeth == 11
    user.finish("Cancel")
    assert gear.Teeth == 9
    assert gear.Shape.BoundBox.XMax < 10

    user.answer_file_dialog(tmp_path / "gear")
    user.press("FlankMap_ExportModel")
    assert Part.read(str(tmp_path / "gear.step")).Volume == pytest.approx(gear.Shape.Volume, rel=1e-4)
    document.undo()
    assert not document.Objects


def test_cancelling_a_new_part_leaves_nothing(document):
    user.press("FlankMap_InvoluteSpline")
    user.enter(designation="50×2×9H ГОСТ 6033-80")
    assert "one second-hand source" in user.preview()
    user.screenshot("involute-spline-panel")
    assert document.Objects[0].Internal
    user.finish("Cancel")
    assert not document.Objects


def test_worked_out_values_follow_until_they_are_typed(document):
    gear = api.make_part(document, flankmap.Gear(module=2, teeth=20, length=5))

    def tip(**changes):
        for name, value in changes.items():
            setattr(gear, name, value)
        document.recompute()
        assert gear.Shape.BoundBox.XMax == pytest.approx(gear.TipDiameter.Value / 2, abs=0.02)
        return gear.TipDiameter.Value

    assert tip() == 44
    assert tip(Teeth=24) == 52
    assert tip(TipDiameter=51.5) == 51.5
    assert tip(ProfileShift=0.2) == 51.5
    assert tip(TipDiameter=0) == pytest.approx(52.8)
    assert tip(Module=0, DiametralPitch=10) == pytest.approx(2.54 * 26.4)


def test_a_moved_part_stays_where_it_is(document):
    gear = api.make_part(document, flankmap.Gear(module=2, teeth=20, length=5))
    gear.Placement.Base = FreeCAD.Vector(0, 0, 100)
    gear.Length = 7
    document.recompute()
    assert (gear.Shape.BoundBox.ZMin, gear.Shape.BoundBox.ZMax) == pytest.approx((100, 107))


def test_stl_export_is_closed(document, tmp_path):
    hub = api.make_part(document, flankmap.StraightSpline(designation="D-8x36x40H8x7F10", length=10))
    api.export_model(hub, tmp_path / "hub.stl")
    mesh = Mesh.Mesh(str(tmp_path / "hub.stl"))
    assert mesh.isSolid()
    assert mesh.Volume == pytest.approx(hub.Shape.Volume, rel=1e-3)
