"""A gear with its mate, by clicks."""

import math
from dataclasses import replace

import bodies
import FreeCAD
import FreeCADGui
import numpy as np
import Part
import pytest
import truth
import user
from support import ROOT

import flankmap
from flankmap.workbench import api
from flankmap.workbench.objects.placements import global_placement

Vector, Placement, Rotation = FreeCAD.Vector, FreeCAD.Placement, FreeCAD.Rotation


def value(pair, id, flank=None):
    return api.result_of(pair).find(id, flank=flank).value


def reading(pair, radius, z):
    """What a click on tooth 1's left flank tells."""
    geometry = api.result_of(pair).job.part.geometry
    spot = geometry.involute_point(np.array(geometry.involute.roll(radius)), np.array(z)) * np.exp(
        1j * geometry.twist * z
    )
    lines = pair.ViewObject.Proxy.show_reading(np.array([spot.real, spot.imag, z])).lines
    pair.ViewObject.Proxy.show_reading(None)
    return lines[0]


def test_the_designers_walk_with_a_pair(document, tmp_path, expected_error):
    pinion = api.import_job(document, ROOT / "examples/pinion.toml")
    unshifted = flankmap.Gear(module=2, teeth=59, helix_angle=-15, length=15, bore_diameter=40)
    wheel = api.make_part(document, replace(flankmap.load_job(ROOT / "examples/wheel.toml"), part=unshifted))
    FreeCADGui.Selection.clearSelection()
    user.press("FlankMap_Mesh")
    assert "The teeth jam at a centre distance of 85.0000 mm" in user.preview()
    user.click(user.field("Suit the mate's shift"))
    pair = document.GearPair
    assert (pair.Part, pair.Mate, pair.Verdict) == (pinion, wheel, "pass")
    assert wheel.ProfileShift == pytest.approx(-0.14615, abs=1e-4)
    user.enter(least_backlash="80")
    assert "FAIL" in user.preview()
    user.click(user.field("Take the allowances"))
    assert [value(pair, "backlash_min"), value(pair, "backlash_max")] == pytest.approx([80, 160], abs=2)
    user.click(user.field("Take the control diameters"))
    assert pinion.ProfileControlDiameter.Value == pytest.approx(45.348)

    user.enter(misalignment="20", torque="60")
    user.preview()
    assert "of the paste" in reading(pair, 24, 15)
    assert reading(pair, 24, 2) == "No contact"
    user.click(user.field("Run"))
    user.until(lambda: pair.ViewObject.Turn > 0)
    user.click(user.field("Stop"))
    user.field("turn").setValue(100)
    assert pair.ViewObject.Turn == 10
    user.screenshot("pair-paste")
    user.enter(surface="Load")
    assert "N/mm" in reading(pair, 24, 15)
    user.click(user.field("Take the modifications"))
    assert pinion.Crowning > 0
    user.click(user.field("Take the allowances"))
    assert pair.Verdict == "pass"
    user.screenshot("pair-load")
    user.finish()

    user.press("FlankMap_Results")
    user.click_row(0)
    user.click(user.field("Pin label"))
    user.finish("Close")
    api.save_report(pair, tmp_path / "pair.html")
    assert "Load, N/mm" in (tmp_path / "pair.html").read_text("utf-8")
    for obj, name in ((pair, "pinion"), (wheel, "wheel")):
        api.export_job(obj, tmp_path / f"{name}.toml")
    again = flankmap.mesh(tmp_path / "pinion.toml", None, tmp_path / "wheel.toml")
    assert again.characteristics == api.result_of(pair).characteristics

    document.saveAs(str(tmp_path / "pair.FCStd"))
    FreeCAD.closeDocument(document.Name)
    pair = FreeCAD.openDocument(str(tmp_path / "pair.FCStd")).GearPair
    assert (pair.ViewObject.Turn, pair.ViewObject.Proxy.mate.geometry.teeth) == (10, 59)
    assert "N/mm" in reading(pair, 24, 8)
    pair.CentreDistance = 84
    pair.Document.recompute()
    assert "teeth jam" in pair.Summary[0]


def test_the_gears_keep_their_places_until_the_mate_is_moved_into_mesh(document):
    shaft = bodies.stepped(document, [(16, 20), (28, 8)])
    size = {"module": 2, "length": 8, "thickness_allowance": -50}
    pinion = api.add_teeth(shaft, flankmap.Gear(teeth=12, **size), bodies.level(shaft, 28))
    shaft.Placement = Placement(Vector(5, 10, 0), Rotation(Vector(1, 0, 0), 20))
    wheel = api.make_part(document, flankmap.Gear(teeth=19, bore_diameter=10, **size))
    body = api.make_body(wheel)
    link = document.addObject("App::Link", "Link")
    link.LinkedObject = body
    link.Placement = global_placement(pinion).multiply(Placement(Vector(-30, 40, 3), Rotation()))
    document.recompute()
    places = [own.Placement.copy() for own in (shaft, body, link)]
    FreeCADGui.Selection.clearSelection()
    for own in (shaft, link):
        FreeCADGui.Selection.addSelection(own)
    user.press("FlankMap_Mesh")
    pair = document.GearPair
    assert (pair.Part, pair.Mate, pair.MateLinks, link.Visibility) == (pinion, wheel, [link], False)
    assert pair.Direction.Value == pytest.approx(math.degrees(math.atan2(40, -30)))
    assert [own.Placement for own in (shaft, body, link)] == places
    user.click(user.field("Move the mate into mesh"))
    user.finish()
    assert [own.Placement for own in (shaft, body)] == places[:2]
    centre = global_placement(pinion).inverse().multVec(global_placement(wheel, [link]).Base)
    assert tuple(centre) == pytest.approx((-0.6 * 31, 0.8 * 31, 0))
    into_pinion = global_placement(pinion).inverse()

    def near_pitch_point(edge):
        """On the upper end faces, which are level."""
        return (into_pinion.multVec(edge.CenterOfMass) - Vector(-0.6 * 12, 0.8 * 12, 8)).Length < 3.9

    own, other = (Part.Compound(list(filter(near_pitch_point, Part.getShape(own).Edges))) for own in (shaft, link))
    gap = own.distToShape(other)[0]
    assert 2000 * gap == pytest.approx(value(pair, "backlash_min"), abs=1)
    document.undo()
    assert (link.Placement, link.Visibility, shaft.Visibility) == (places[2], True, True)


def test_a_measured_pinion_runs_in_a_ring_gear(document, tmp_path):
    surface = truth.gear(2, 15, 4, x=0.3)
    sampled = surface.sample(5000)
    np.savetxt(
        tmp_path / "pinion.xyz", sampled.moved(np.where((sampled.tooth == 4) & (sampled.region == "left"), 8, 0))
    )
    pinion = api.make_part(document, flankmap.Job.from_mapping({"part": surface.job}))
    points = api.import_points(document, tmp_path / "pinion.xyz")
    inspection = api.make_inspection(pinion, points, measurement=flankmap.Measurement(datum="none"))
    ring = api.make_part(document, flankmap.Gear(internal=True, module=2, teeth=31, length=4, profile_shift=0.7))
    FreeCADGui.Selection.clearSelection()
    user.press("FlankMap_Mesh")
    pair = document.GearPair
    assert (pair.Source, pair.Mate) == (inspection, ring)
    assert [value(pair, "transmission_error", side) for side in ("left", "right")] == pytest.approx([8, 0], abs=0.3)
    user.enter(gear=pinion.Label)
    assert value(pair, "transmission_error", "left") < 0.01
    user.finish("Cancel")
    assert (inspection.Visibility, ring.Visibility) == (True, True)
