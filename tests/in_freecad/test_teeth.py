"""Teeth as a feature of a Body: their solid, and everything that takes a part."""

import math

import FreeCAD
import FreeCADGui
import pytest
import user
from bodies import cylinder, disc, level, sketch_on, stepped

import flankmap
from flankmap.workbench import api
from flankmap.workbench.compat import QtWidgets

SHAFT, HUB = "d-6x21f7x25a11x5f9", "d-6x21H7x25H12x5F8"


def spline(length, designation=SHAFT, **keys):
    return flankmap.StraightSpline(designation=designation, length=length, chamfer=0, root_form="sharp", **keys)


def plain(teeth, length=20):
    return flankmap.StraightSpline(
        teeth=teeth, minor_diameter=21, major_diameter=25, width=4, length=length, chamfer=0, root_form="sharp"
    )


def area(teeth=6, width=5):
    """Of a circle of 21 mm with keys that reach out to 25 mm."""

    def strip(radius):
        return width / 2 * math.sqrt(radius**2 - width**2 / 4) + radius**2 * math.asin(width / 2 / radius)

    return disc(21) + teeth * (strip(12.5) - strip(10.5))


def test_the_volume_with_each_kind_of_end(document):
    square = stepped(document, [(26, 50)])
    api.add_teeth(square, spline(30), level(square, 50))
    assert square.Shape.Volume == pytest.approx(30 * area() + 20 * disc(26), rel=1e-7)

    grooved = stepped(document, [(25, 50)])
    options = {"run_out": "groove", "relief_width": 3, "relief_diameter": 20, "offset": 10}
    teeth = api.add_teeth(grooved, spline(20), cylinder(grooved, 25), **options)
    assert grooved.Shape.Volume == pytest.approx(20 * area() + 6 * disc(20) + 24 * disc(25), rel=1e-7)
    assert teeth.Placement.Base.z == pytest.approx(10)

    blind = stepped(document, [(40, 30)])
    api.add_teeth(blind, spline(20, HUB), level(blind, 0), run_out="groove", relief_width=4, relief_diameter=26)
    assert blind.Shape.Volume == pytest.approx(30 * disc(40) - 20 * area() - 4 * disc(26), rel=1e-7)
    assert all(body.Shape.isValid() for body in (square, grooved, blind))


def test_a_chamfer_is_only_at_a_free_end_and_the_turn_moves_tooth_one(document):
    body = stepped(document, [(25, 50)])
    teeth = api.add_teeth(body, spline(30, end_chamfer=1), level(body, 0), turn=30, run_out="hob", hob_diameter=40)

    def holds(radius, degrees, z):
        angle = math.radians(degrees)
        return body.Shape.isInside(FreeCAD.Vector(radius * math.cos(angle), radius * math.sin(angle), z), 1e-6, False)

    assert [holds(12.3, 30, z) for z in (0.7, 0.9, 29.9)] == [False, True, True]
    assert not holds(11, 0, 15)
    # The floor of a space follows the hob's circle.
    floor = 10.5 + 20 - math.sqrt(20**2 - 6**2)
    assert [holds(floor + step, 0, 36) for step in (-0.002, 0.002)] == [True, False]
    assert api.job_of(teeth).part.chamfered_ends == "lower"


def test_a_cross_hole_through_the_teeth(document):
    body = stepped(document, [(25, 30)])
    hole = body.newObject("PartDesign::SubtractiveBox", "Slot")
    hole.Length, hole.Width, hole.Height, hole.Placement.Base = 30, 2, 4, FreeCAD.Vector(-15, -1, 10)
    document.recompute()
    api.add_teeth(body, spline(30), level(body, 0))
    slot = 4 * 2 * (math.sqrt(12.5**2 - 1) + 12.5**2 * math.asin(1 / 12.5))
    assert body.Shape.Volume == pytest.approx(30 * area() - slot, rel=1e-6)


@pytest.mark.parametrize(
    ("steps", "bore", "part", "face", "options", "words"),
    [
        ([(20, 30)], 0, spline(20), "Face2", {}, "no material"),
        ([(25, 30)], 22, spline(30), "Face1", {}, "through the Body's wall"),
        ([(25, 22), (45, 10)], 0, spline(20), None, {"run_out": "hob"}, "runs into the shoulder 2.0 mm"),
        ([(40, 30)], 21, spline(20, HUB), "Face1", {"run_out": "hob"}, "cannot cut internal"),
        ([(25, 30)], 0, spline(20), "Face2", {"run_out": "groove", "relief_diameter": 22}, "deeper than the roots"),
        ([(25, 30)], 0, spline(20), "Face9", {}, "has no face"),
        ([(25, 30)], 0, spline(20), "Face2", {"runout": "hob"}, "run_out"),
    ],
)
def test_a_refusal_leaves_the_body_as_it_was(document, steps, bore, part, face, options, words):
    body = stepped(document, steps, bore)
    tip, objects = body.Tip, document.Objects
    with pytest.raises(flankmap.FlankMapError, match=words):
        api.add_teeth(body, part, face or level(body, 0), **options)
    assert (body.Tip, document.Objects, tip.Visibility) == (tip, objects, True)


def test_later_features_keep_their_faces_and_edges(document, tmp_path):
    body = stepped(document, [(25, 20), (30, 10), (18, 15)])
    teeth = api.add_teeth(body, plain(6), level(body, 0))

    def ring(z, radius):
        circles = [(n, e.Curve) for n, e in enumerate(body.Tip.Shape.Edges, 1) if e.Curve.TypeId == "Part::GeomCircle"]
        return next(f"Edge{n}" for n, c in circles if math.dist((c.Center.z, c.Radius), (z, radius)) < 1e-6)

    edge = ring(45, 9)
    chamfer = body.newObject("PartDesign::Chamfer", "Chamfer")
    chamfer.Base, chamfer.Size = (teeth, [edge]), 1
    document.recompute()
    sketch = sketch_on(body, level(body, 45), 3)
    pad = body.newObject("PartDesign::Pad", "Pad")
    pad.Profile, pad.Length = sketch, 5
    document.recompute()
    second = api.add_teeth(body, flankmap.Gear(module=0.5, teeth=10, length=3), level(body, 50))
    others = body.Shape.Volume - 20 * area(6, 4)
    document.saveAs(str(tmp_path / "shaft.FCStd"))
    FreeCAD.closeDocument(document.Name)
    document = FreeCAD.openDocument(str(tmp_path / "shaft.FCStd"))
    teeth, body, sketch, second = document.Teeth, document.Body, document.Sketch, document.Teeth001
    for count in (8, 5):
        teeth.Teeth = count
        document.recompute()
        assert not [obj.Name for obj in document.Objects if not obj.isValid() or "Touched" in obj.State]
        assert body.Shape.Volume == pytest.approx(others + 20 * area(count, 4), rel=1e-6)
        assert (sketch.Placement.Base.z, second.Placement.Base.z) == pytest.approx((45, 47))


def test_a_drawing_s_dimensions_stay_on_their_edges(document, expected_error):
    """From 1.0 on, TechDraw may complain of a dimension before FlankMap hears that the view has changed."""
    body = stepped(document, [(25, 20), (18, 10), (16, 15)])
    teeth = api.add_teeth(body, plain(6), level(body, 0))
    api.make_data_table(teeth)
    view = document.addObject("TechDraw::DrawViewPart", "View")
    view.Direction, view.Source = FreeCAD.Vector(0, -1, 0), [body]
    document.Page.addView(view)
    document.recompute()
    edges = len(user.until(view.getVisibleEdges))
    end = next(n for n in range(edges) if view.getEdgeByIndex(n).Length == pytest.approx(15))
    corners = sorted(range(edges // 2), key=lambda n: round(view.getVertexByIndex(n).Point.y, 3))
    dimensions = [document.addObject("TechDraw::DrawViewDimension", "Dimension") for _ in range(2)]
    for dimension, names in zip(dimensions, ([f"Edge{end}"], [f"Vertex{corners[n]}" for n in (0, -1)]), strict=True):
        dimension.Type, dimension.References2D = "DistanceY", [(view, name) for name in names]
        document.Page.addView(dimension)
    document.recompute()

    def values_once(drawn):
        document.recompute()
        user.until(lambda: drawn(len(view.getVisibleEdges())), 10)
        user.wait(0.3)
        return [dimension.getRawValue() for dimension in dimensions]

    before = values_once(bool)
    document.openTransaction("More teeth")
    teeth.Teeth = 11
    document.recompute()
    document.commitTransaction()
    assert values_once(lambda count: count != edges) == pytest.approx(before)
    document.undo()
    assert values_once(lambda count: count == edges) == pytest.approx(before)


def test_deleted_teeth_leave_their_faces_to_the_blank(document):
    body = stepped(document, [(25, 20), (18, 10), (25, 20)])
    first = api.add_teeth(body, spline(20), level(body, 0))
    second = api.add_teeth(body, spline(20), level(body, 50))
    user.select(first)
    # FreeCAD asks, since the second teeth rest on the first.
    user.answer(QtWidgets.QMessageBox, lambda box: user.click(box.button(QtWidgets.QMessageBox.StandardButton.Yes)))
    FreeCADGui.runCommand("Std_Delete")
    document.recompute()
    assert (document.getObject("Teeth"), second.isValid(), second.Placement.Base.z) == (None, True, pytest.approx(30))
    assert body.Shape.Volume == pytest.approx(20 * disc(25) + 10 * disc(18) + 20 * area())
    user.select(second)
    FreeCADGui.runCommand("Std_Delete")
    assert (body.Tip, body.Tip.Visibility) == (document.Step002, True)


def test_hobbing_follows_the_body(document):
    body = stepped(document, [(20, 40), (25, 100), (20, 30)], bore=8)
    teeth = api.add_teeth(body, spline(100), cylinder(body, 25))
    tables = {"hob": flankmap.Hob(diameter=70), "force": flankmap.Force(radial=1000)}
    hobbing = api.make_hobbing(teeth, flankmap.Job(spline(100), **tables))

    def shaft():
        own = api.result_of(hobbing).job.shaft
        return [(step["length"], step["diameter"], step["bore"]) for step in own.segments], own.teeth_start

    assert shaft() == ([(40, 20, 8), (100, 25, 8), (30, 20, 8)], 40)
    assert api.shaft_segments(body) == list(api.job_of(teeth).shaft.segments)
    assert (body.Visibility, teeth.Visibility) == (False, True)
    user.edit(hobbing)
    user.click(user.field("Turn round"))
    assert shaft() == ([(30, 20, 8), (100, 25, 8), (40, 20, 8)], 30)
    user.finish("Cancel")
    document.Step.Radius = 9
    document.recompute()
    assert shaft()[0][0] == (40, 18, 8)
    assert "18" in hobbing.ShaftSegments
    hobbing.ShaftSegments = "[{ length = 200, diameter = 25, bore = 5 }]"
    document.recompute()
    assert shaft() == ([(200, 25, 5)], 40)


def test_limits_and_assembly_are_those_of_the_part(document):
    shaft, hub = stepped(document, [(25, 40)]), stepped(document, [(40, 20)], bore=21)
    outer = api.add_teeth(shaft, spline(30), level(shaft, 0))
    inner = api.add_teeth(hub, spline(20, HUB), level(hub, 0))
    width = api.limits_of(outer).find("width")
    assert (width.lower, width.upper) == pytest.approx((4.960, 4.990))
    assembly = api.make_assembly(outer, inner)
    # f9 ends 10 µm below the size, and F8 begins 10 µm above it. Each flank has half.
    assert api.result_of(assembly).find("flank_clearance").value == pytest.approx(10, abs=0.1)
    assert [obj.Visibility for obj in (shaft, hub, outer, inner)] == [False, False, True, True]


def test_a_roll_test_takes_the_feature_where_its_body_is(document):
    body = stepped(document, [(10, 8), (16, 4)])
    body.Placement.Base.x = 50
    teeth = api.add_teeth(body, flankmap.Gear(module=1, teeth=14, length=4, profile_shift=0.0), cylinder(body, 16))
    user.select(teeth)
    user.press("FlankMap_Roll")
    user.enter(teeth="20")
    user.preview()
    user.screenshot("roll-on-a-body")
    user.finish()
    roll = document.RollTest
    assert api.result_of(roll).rolling.centre_distance == pytest.approx((14 + 20) / 2, abs=1e-3)
    assert (roll.Part, tuple(roll.Placement.Base), body.Visibility) == (teeth, pytest.approx((50, 0, 8)), False)
    document.Step.Height, document.Step001.Placement.Base.z = 11, 11
    assert api.result_of(roll).find("Fi_radial").value < 0.1 and roll.Placement.Base.z == pytest.approx(11)


def test_teeth_that_fail_withdraw_their_table(document, expected_error):
    body = stepped(document, [(25, 40)])
    table = api.make_data_table(api.add_teeth(body, spline(30), level(body, 0)))
    document.Step.Radius = 12
    document.recompute()
    assert "not whole" in document.Teeth.Notes[0]
    assert "not whole" in user.report_view().toPlainText()
    document.Step.Radius = 10
    document.recompute()
    assert "No data" in table.Symbol


def test_the_panel_changes_kind_and_face_and_can_be_taken_back(document):
    body = stepped(document, [(25, 20), (18, 20), (25, 12)])
    before, tip = body.Shape.Volume, body.Tip

    def start(z):
        FreeCADGui.Selection.clearSelection()
        FreeCADGui.Selection.addSelection(document.Name, body.Name, f"{tip.Name}.{level(body, z)}")

    start(0)
    user.press("FlankMap_StraightSpline")
    assert user.field("designation").text() == SHAFT
    user.put(user.field("kind"), "Involute spline")
    user.until(lambda: "DIN 5480" in user.field("designation").text())
    user.finish("Cancel")
    assert (body.Tip, tip.Visibility, body.Shape.Volume) == (tip, True, pytest.approx(before))

    start(0)
    user.press("FlankMap_StraightSpline")
    user.enter(length="12")
    user.preview()
    FreeCADGui.Selection.addSelection(document.Name, body.Name, f"{body.Tip.Name}.{level(body, 52)}")
    user.click(user.field("Take the selected face"))
    user.finish()
    assert (body.Tip.Placement.Base.z, body.Tip.Visibility, tip.Visibility) == (pytest.approx(40), True, False)
    document.undo()
    document.recompute()
    assert (body.Tip, tip.Visibility, body.Shape.Volume) == (tip, True, pytest.approx(before))
