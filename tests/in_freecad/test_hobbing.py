"""The technologist's work."""

from dataclasses import replace

import FreeCAD
import numpy as np
import pytest
import user
from blanks import turned
from support import ROOT

import flankmap
from flankmap.workbench import api

JOB = flankmap.load_job(ROOT / "examples/hobbed-shaft.toml")


def test_compare_with_a_measured_part_and_keep_the_machine(document, tmp_path):
    part = api.make_part(document, JOB)
    inspection = api.make_inspection(part, api.import_points(document, ROOT / "examples/hobbed-shaft.csv"))
    hobbing = api.make_hobbing(part, JOB, inspection)
    view = hobbing.ViewObject.Proxy
    user.edit(hobbing)
    scales = set()
    for surface in ("Measured", "Predicted", "Measured − predicted"):
        user.enter(surface=surface)
        scales.add(view.scale)
    assert len(scales) == 1

    def bow():
        flanks = view.result.deviations.mid_flank
        return np.polyfit(
            view.result.deviations.points[flanks, 2] / 90 - 1, view.result.deviations.deviation[flanks], 2
        )[0]

    assert bow() < -3
    user.screenshot("difference")
    user.click(user.field("Diagnose"))
    user.answer_diagnosis("Close")
    assert hobbing.MachineForceScale == 1 and api.result_of(hobbing).diagnosis is None
    user.click(user.field("Diagnose"))
    user.answer_diagnosis("Apply the changes")
    assert hobbing.MachineForceScale == pytest.approx(1.5, rel=0.03)
    assert abs(bow()) < 0.3
    user.enter(surface="Predicted")
    before = api.result_of(hobbing).find("barrel", 1).value
    user.click(user.field("Cancel the barrel"))
    assert api.result_of(hobbing).find("barrel", 1).value < 0.05 * before
    user.enter(surface="Measured − predicted", correction="", infeed="35", force_scale="")
    user.click(user.field("Diagnose"))
    user.answer_diagnosis("Apply the changes")
    user.answer_file_dialog(tmp_path / "machine")
    user.click(user.field("Save profile"))
    user.finish()
    assert "force_scale" in (tmp_path / "machine.toml").read_text()

    document.saveAs(str(tmp_path / "hobbing.FCStd"))
    FreeCAD.closeDocument(document.Name)
    document = FreeCAD.openDocument(str(tmp_path / "hobbing.FCStd"))
    document.Hobbing.touch()
    assert "diagnosis" in api.result_of(document.Hobbing).details
    assert document.Hobbing.ViewObject.Proxy.heading == "Measured − predicted, µm"


def test_a_passing_prediction_shows_its_failing_part(document):
    part = api.make_part(document, JOB)
    inspection = api.make_inspection(part, api.import_points(document, ROOT / "examples/hobbed-shaft.csv"))
    gentle = replace(JOB, cutting=replace(JOB.cutting, speed=45.22, feed=0.646, infeed=24))
    hobbing = api.make_hobbing(part, gentle, inspection)
    view = hobbing.ViewObject.Proxy
    user.edit(hobbing)
    assert (hobbing.Verdict, hobbing.Label2) == ("pass", "PASS; measured: FAIL")
    assert "measured part FAILS" in user.panel().message.text() and "measured part FAILS" in hobbing.Summary[1]
    assert view.computed and view.over.root.whichChild.getValue() == 0
    assert view.over.coordinates.point.getNum() == len(api.result_of(inspection).deviations)
    user.look((-1, -0.3, -1.5))
    user.screenshot("measured-over-predicted")
    user.enter(measured="none")
    assert "measured part" not in user.panel().message.text() + hobbing.Summary[1]
    assert view.over.root.whichChild.getValue() < 0 and hobbing.Label2 == "PASS"
    user.finish()


def test_segments_of_a_tapered_hollow_shaft(document):
    blank = turned(document, [(0, 4), (0, 10), (30, 15), (80, 15), (80, 0), (50, 0), (50, 4)])
    blank.Placement = FreeCAD.Placement(FreeCAD.Vector(5, 6, 7), FreeCAD.Rotation(10, 20, 30))
    expected = [
        {"length": 30, "diameter": 20, "end_diameter": 30, "bore": 8},
        {"length": 20, "diameter": 30, "bore": 8},
        {"length": 30, "diameter": 30},
    ]
    assert api.shaft_segments(blank) == [pytest.approx(segment, abs=1e-5) for segment in expected]
    box = document.addObject("Part::Box", "Box")
    document.recompute()
    with pytest.raises(flankmap.JobError, match="no solid of revolution"):
        api.shaft_segments(box)


def test_a_hub_is_refused(document):
    api.make_part(document, flankmap.StraightSpline(designation="hub 6x21x25", length=20))
    user.press("FlankMap_Hobbing")
    assert "not hobbed" in user.panel().message.text()
    user.finish("Cancel")
    assert len(document.Objects) == 1
