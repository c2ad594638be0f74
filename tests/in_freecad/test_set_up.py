"""The hob's room and the grinding stock, in the panel and the 3D view."""

import FreeCAD
import FreeCADGui
import pytest
import user
from bodies import cylinder, level, stepped

import flankmap
from flankmap.workbench import api
from flankmap.workbench.compat import QtWidgets


def test_a_hob_keeps_off_the_other_teeth_of_its_body(document):
    body = stepped(document, [(20, 60), (25, 20), (24, 20), (20, 30)])
    plain = {"teeth": 6, "width": 4, "minor_diameter": 21, "chamfer": 0, "root_form": "sharp"}
    teeth = api.add_teeth(body, flankmap.StraightSpline(**plain, major_diameter=25, length=20), cylinder(body, 25))
    hobbing = api.make_hobbing(
        teeth, flankmap.Job(api.job_of(teeth).part, force=flankmap.Force(radial=0), hob=flankmap.Hob(diameter=70))
    )
    assert hobbing.ViewObject.Proxy.collision.getNumChildren() == 0
    other = flankmap.StraightSpline(**plain, major_diameter=24, length=12)
    api.add_teeth(
        body,
        other,
        next(
            f"Face{n}"
            for n, face in enumerate(body.Shape.Faces, 1)
            if all(abs(v.Z - 100) < 1e-6 for v in face.Vertexes)
        ),
    )
    document.recompute()
    result = api.result_of(hobbing)
    assert (result.job.shaft.keep_clear, hobbing.Verdict, hobbing.ShaftFromBody) == (((88, 100),), "fail", True)
    # A disc of 35 mm radius is 1.5 mm deep in the tips for √(1.5 × 68.5) = 10.14 mm, and has 8.
    assert result.process.room.collision.more_room == pytest.approx(2.14, abs=0.3)
    user.edit(hobbing)
    assert "In the hob's way: the teeth or seat" in user.panel().message.text()
    assert hobbing.ViewObject.Proxy.collision.getNumChildren() > 3
    user.click(user.field("Turn round"))
    assert api.result_of(hobbing).job.shaft.keep_clear == ((30, 42),)
    user.finish("Cancel")


def test_the_hob_may_cut_the_shoulder_that_its_run_out_is_drawn_in(document):
    body = stepped(document, [(25, 25), (28, 40)])
    part = flankmap.StraightSpline(designation="6x21x25", length=20, chamfer=0)
    teeth = api.add_teeth(body, part, level(body, 0), run_out="hob", hob_diameter=70)
    job = flankmap.Job(part, force=flankmap.Force(radial=0), hob=flankmap.Hob(diameter=70))
    result = api.result_of(api.make_hobbing(teeth, job))
    assert (result.job.shaft.run_out_diameter, result.process.room.faults) == (28, ())


def test_the_walk_of_a_hobbed_gear(document):
    FreeCAD.closeDocument(document.Name)
    user.answer(QtWidgets.QDialog, lambda dialog: user.click(dialog.findChild(QtWidgets.QPushButton, "hobbed-gear")))
    user.press("FlankMap_Examples")
    hobbing = FreeCAD.ActiveDocument.Hobbing
    assert (hobbing.Verdict, hobbing.MeasuredVerdict) == ("pass", "fail")
    user.edit(hobbing)
    user.enter(measured="none", chuck_diameter="320")
    assert "A hob of ⌀ 65.5 mm would clear" in user.preview()
    FreeCADGui.Selection.clearSelection()
    # The view takes in the chuck by itself.
    assert user.view().getCameraNode().height.getValue() > 320
    user.screenshot("technologist-collision")
    user.enter(chuck_diameter="160", grinding_stock="120")
    assert "step at the root" in user.preview()
    user.enter(protuberance="140", tip_radius="0.4")
    assert "PASS" in user.preview()
    user.finish()
