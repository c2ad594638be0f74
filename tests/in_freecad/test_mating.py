"""Assemblies and roll tests."""

import FreeCAD
import FreeCADGui
import numpy as np
import pytest
import truth
import user
from support import ROOT

import flankmap
from flankmap.workbench import api


def inspected(document, tmp_path, surface, excess, name):
    sampled = surface.sample(8000)
    np.savetxt(
        tmp_path / f"{name}.xyz",
        sampled.moved(np.where(np.isin(sampled.region, ["left", "right"]), np.array(excess)[sampled.tooth - 1], -10)),
    )
    part = api.make_part(document, flankmap.Job.from_mapping({"part": surface.job}))
    points = api.import_points(document, tmp_path / f"{name}.xyz")
    return api.make_inspection(part, points, measurement=flankmap.Measurement(datum="none"))


def test_a_shaft_in_its_hub(document, tmp_path):
    shaft = inspected(document, tmp_path, truth.straight(6, 21, 25, 5, 50), [-10, 4, -10, -10, -10, -10], "shaft")
    hub = inspected(document, tmp_path, truth.straight(6, 21, 25, 5, 25, internal=True), [0, 0, 0, -8, -8, 0], "hub")
    user.press("FlankMap_Assemble")
    assembly = document.Assembly
    assert (assembly.Source, assembly.HubSource, assembly.Verdict) == (shaft, hub, "pass")
    assert api.result_of(assembly).find("flank_clearance").value == pytest.approx(4, abs=0.05)
    table = user.field("positions")
    user.click(table.viewport(), table.visualItemRect(table.item(5, 0)).center())
    assert assembly.Verdict == "fail"
    user.screenshot("assembly")
    user.enter(position="", torque="100", surface="Tooth load")
    assert "centring is kept" in user.preview()
    assert "N on this flank" in assembly.ViewObject.Proxy.show_reading(np.array([11.2, 2.5, 25])).lines[0]
    user.screenshot("tooth-load")
    user.enter(position="7")
    assert "from 1 to 6" in user.preview()
    user.enter(position="")
    user.answer_file_dialog(tmp_path / "shaft.xyz", tmp_path / "hub.xyz", tmp_path / "pairing.html")
    user.click(user.field("Pair lots"))
    assert "1 of 1 shafts have a hub" in (tmp_path / "pairing.html").read_text()
    user.finish()
    user.press("FlankMap_Results")
    user.finish("Close")
    api.save_report(assembly, tmp_path / "assembly.pdf")
    document.undo()
    assert "Assembly" not in [obj.Name for obj in document.Objects]
    assert shaft.Visibility


def test_an_assembly_follows_its_inspection(document, tmp_path, expected_error):
    shaft = inspected(document, tmp_path, truth.straight(6, 21, 25, 5, 30), [-10] * 6, "shaft")
    hub = api.make_part(document, flankmap.StraightSpline(designation="d-6x21H7x25H12x5D9", length=30))
    assembly = api.make_assembly(shaft, hub)
    assert api.result_of(assembly).find("flank_clearance").value == pytest.approx(25, abs=0.05)
    for units, verdict in (("inch", "not-evaluated"), ("mm", "pass")):
        shaft.Measurements[0].Units = units
        document.recompute()
        assert assembly.Verdict == verdict


def test_rolling_a_scan_and_a_testers_trace(document, tmp_path):
    job = flankmap.load_job(ROOT / "examples/helical-gear.toml")
    part = api.make_part(document, job)
    angle = np.arange(0, 360, 0.5)
    rows = "".join(f"{a},{9 * np.cos(np.radians(a)):.4f}\n" for a in angle)
    (tmp_path / "trace.csv").write_text("angle [deg],distance [µm]\n" + rows, encoding="utf-8")
    user.answer_file_dialog(tmp_path / "trace.csv")
    user.press("FlankMap_ImportPoints")
    user.finish()
    points = api.import_points(document, ROOT / "examples/helical-gear.ply")
    inspection = api.make_inspection(part, points, measurement=job.measurement)
    FreeCADGui.Selection.clearSelection()
    user.press("FlankMap_Roll")
    test = document.RollTest
    rolled = flankmap.roll(flankmap.Job(job.part, master=flankmap.Master(teeth=30)), api.result_of(inspection))
    assert api.result_of(test).find("Fi_radial").value == pytest.approx(rolled.find("Fi_radial").value)
    user.click(user.field("Run"))
    user.until(lambda: test.ViewObject.Turn > 0)
    user.click(user.field("Stop"))
    user.field("turn").setValue(1000)
    assert test.ViewObject.Turn == 100
    user.screenshot("roll")
    user.enter(source="trace")
    assert api.result_of(test).find("Fr_radial").value == pytest.approx(18, abs=0.01)
    user.finish()
    document.saveAs(str(tmp_path / "roll.FCStd"))
    FreeCAD.closeDocument(document.Name)
    reopened = FreeCAD.openDocument(str(tmp_path / "roll.FCStd"))
    assert reopened.RollTest.ViewObject.Proxy.mate.geometry.teeth == 30
