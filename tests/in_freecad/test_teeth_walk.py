"""A designer's own shaft and hub, from the blank to the inspection, by mouse."""

import math

import FreeCAD
import FreeCADGui
import numpy as np
import pytest
import user
from bodies import disc, run_out_volume, section_area
from modelling import draw, drill, move, pick, show_tree, turned_blank, type_in
from scipy.spatial.transform import Rotation
from shop_parts import Involute, Part, patch, perfect
from whole_parts import turned

from flankmap.workbench import api

MOVED = FreeCAD.Placement(FreeCAD.Vector(50, -20, 10), FreeCAD.Rotation(FreeCAD.Vector(0, 1, 0), 90))


def spline_outline(feature, reference=30):
    """DIN 5480, module 2: the shift follows from the reference diameter, and the tips are 0.2 modules below that."""
    z = feature.Teeth
    sizes = {"tip": reference / 2 - 0.2, "root": feature.RootDiameter.Value / 2, "rho": feature.RootRadius.Value}
    return Involute(2, z, 25, alpha=30, x=(reference - 2 * z - 2.2) / 4, **sizes)


def by_hand(spline, teeth, collar):
    """The shaft of the walk: two journals, the gear, the spline's step of 45 mm, and the run-out."""
    outline = spline_outline(spline)
    plain = disc(25) * 20 + disc(collar) * 20 + disc(29.6) * 20
    toothed = section_area(Involute(3, teeth, 15, beta=20, x=0.3)) * 15 + section_area(outline) * 25
    return plain + toothed - run_out_volume(outline, 50, 29.6)


def scan(spline, collar):
    """The whole shaft upside down, with its spline 20 µm off the journals' axis, and a nick on one flank."""
    rng, outline = np.random.default_rng(17), spline_outline(spline)
    nick = patch(3, 1, 14, 12, 1.4, 3, 60)
    part = Part(outline, lambda q: perfect(q) - 25 + nick(q), lambda q: perfect(q) - 50, rim=None)
    teeth = part.sides(40_000, rng)[0]
    # The spaces rise along the hob's circle, and the blank is left between them.
    beyond = Part(outline, lambda q: perfect(q) - 25, lambda q: perfect(q) - 50, rim=None).sides(16_000, rng)[0]
    beyond[:, 2] *= -20 / 25
    place = beyond[:, 0] + 1j * beyond[:, 1]
    pitch = 2 * math.pi / outline.z
    middle = np.exp(1j * (np.floor(np.angle(place) / pitch) + 0.5) * pitch)
    from_hob = outline.root + 25 - (place / middle).real
    place += middle * (from_hob - np.sqrt(np.maximum(from_hob**2 - beyond[:, 2] ** 2, 0)))
    place *= np.minimum((outline.tip - 0.05) / np.abs(place), 1)
    beyond = np.column_stack([place.real, place.imag, beyond[:, 2]])
    end = turned([(0, 25), (outline.root, 25)], 1500, rng)
    gear = Part(Involute(3, 13, 15, beta=20, x=0.3)).sides(6000, rng)[0] + [0, 0, 20]
    journals = [
        turned([(0, 0), (12.5, 0), (12.5, 20), (17, 20)], 6000, rng),
        turned([(17, 35), (collar / 2, 35), (collar / 2, 55), (14.8, 55)], 6000, rng),
    ]
    points = np.vstack([np.vstack([teeth, beyond, end]) + np.array([0.02, 0, 75]), gear, *journals])
    points += rng.normal(0, 0.001, points.shape)
    return Rotation.from_euler("xz", [160, 40], degrees=True).apply(points) + np.array([5, 80, -30])


def test_a_shaft_and_its_hub(document, tmp_path):
    body = turned_blank(document, [(25, 20), (50, 15), (32, 20), (29.6, 45)])
    body.Label = "Shaft"
    move(body, xPos=50, yPos=-20, zPos=10, pitchAngle=90)
    assert np.allclose(body.Placement.toMatrix().A, MOVED.toMatrix().A)

    pick(body, (3, 3, 100), (0.3, 0.3, 1))
    user.press("FlankMap_CutTeeth")
    assert user.field("length").text() == "45"
    user.enter(designation="DIN 5480 W 30x2x14x8f", length="25")
    user.enter(run_out="the hob's")
    user.enter(hob_diameter="50")
    spline = document.Teeth
    said = user.preview()
    depth = 14.8 - spline.RootDiameter.Value / 2
    assert f"runs out {math.sqrt(depth * (50 - depth)):.2f} mm" in said
    user.screenshot("designer-teeth")
    user.finish()

    pick(body, (0, 25, 27), (0, 1, 0))
    user.press("FlankMap_Gear")
    user.enter(module="3", teeth="12", helix_angle="20", profile_shift="0.3")
    user.finish()
    gear = body.Tip
    assert (gear.BaseFeature, gear.Length.Value) == (spline, 15)

    # A centre hole from a sketch on the spline's end face, and a drawing with the gear's data.
    sketch = drill(body, 100)
    hole, (circle,) = body.Tip, sketch.Geometry
    user.select(gear)
    user.press("FlankMap_DataTable")
    drawn = draw(body, (0, -1, 0))

    def height_drawn():
        edges = user.until(drawn.getVisibleEdges)
        return max(edge.BoundBox.YMax for edge in edges) - min(edge.BoundBox.YMin for edge in edges)

    table, before = document.DataTable.Symbol, height_drawn()
    user.edit(gear)
    user.enter(teeth="13")
    user.finish()
    user.edit(document.Cylinder002)
    type_in(cylinderRadius=15.5)
    user.finish()
    assert not [obj.Label for obj in document.Objects if "Invalid" in obj.State]
    assert body.Shape.isValid()
    assert len(body.Shape.Solids) == 1
    assert body.Shape.Volume == pytest.approx(
        by_hand(spline, 13, 31) - disc(2 * circle.Radius) * hole.Length.Value, rel=1e-4
    )
    assert sketch.Placement.Base.z == pytest.approx(100)
    assert [feature for feature in body.Group if feature.Visibility] == [hole]
    assert document.DataTable.Symbol != table
    user.until(lambda: height_drawn() > before + 2)
    document.Page.ViewObject.hide()

    hub = turned_blank(document, [(45, 20)], bore=26)
    hub.Label = "Hub"
    move(hub, xPos=190, yPos=-20)
    pick(hub, (0, 13, 12), (0, -1, 1))
    user.press("FlankMap_CutTeeth")
    assert " N " in user.field("designation").text()
    user.enter(designation="DIN 5480 N 30x2x14x9H")
    user.finish()
    inner = hub.Tip
    sizes = {"tip": 13, "root": inner.RootDiameter.Value / 2, "rho": inner.RootRadius.Value}
    within = section_area(Involute(2, 14, 20, alpha=30, x=-0.05, internal=True, **sizes))
    assert hub.Shape.Volume == pytest.approx((disc(45) - within) * 20, rel=1e-4)
    FreeCADGui.Selection.clearSelection()
    user.look((-0.5, 1, -0.6))
    show_tree()
    user.screenshot("designer-shaft")
    hub.Visibility = False

    np.savetxt(tmp_path / "shaft.xyz", scan(spline, 31), "%.5f")
    user.import_points(tmp_path / "shaft.xyz")
    user.select(spline)
    user.press("FlankMap_Inspect")
    user.enter(datum="the journals")
    user.enter(datum_diameters="[25, 31]")
    user.preview()
    user.finish()
    inspection = document.Inspection
    result = api.result_of(inspection)
    user.look((-0.5, 1, -0.6))
    show_tree()
    user.screenshot("designer-shaft-inspected")
    assert inspection.Part is spline
    assert result.find("eccentricity").value == pytest.approx(20, abs=1)
    (nick,) = result.defects
    assert (math.hypot(*nick.point[:2]), nick.point[2]) == pytest.approx((14, 12), abs=0.4)
    assert inspection.Placement.multVec(FreeCAD.Vector()).isEqual(MOVED.multVec(FreeCAD.Vector(0, 0, 75)), 1e-6)
    assert (body.Visibility, hole.Visibility) == (False, True)
    # The journals' points are coloured on the Body, and lie on it within their scatter.
    around = inspection.ViewObject.Proxy.body
    journal = around.values[np.array([-74 < dot[2] < -56 for dot in around.points.coordinates.point.getValues()])]
    assert len(journal) > 2000
    assert np.abs(journal).max() < 6
