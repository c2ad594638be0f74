"""Each user's way through the workbench by mouse, as the tutorials tell it. Their pictures are taken here."""

import math
import shutil

import FreeCAD
import FreeCADGui
import numpy as np
import pytest
import user
from blanks import turned
from support import ROOT

import flankmap
from flankmap.workbench import api
from flankmap.workbench.compat import QtWidgets
from flankmap.workbench.panels.camera import show_page


def reopened(document, path):
    document.saveAs(str(path))
    FreeCAD.closeDocument(document.Name)
    user.wait()
    return FreeCAD.openDocument(str(path))


def test_the_designer(document, tmp_path):
    user.press("FlankMap_InvoluteSpline")
    user.enter(designation="DIN 5480 W 40x2x18x8f", length="40")
    user.tick("in_body")
    assert "18" in user.preview()
    user.screenshot("designer-part")
    user.finish()
    shaft, body = document.InvoluteSpline, document.Body
    assert (body.Visibility, shaft.Visibility) == (True, False)
    journal = body.newObject("PartDesign::AdditiveCylinder", "Journal")
    journal.Radius, journal.Height, journal.Placement.Base.z = 15, 20, -20
    body.Group[0].Visibility = False
    document.recompute()
    user.view().fitAll()
    assert body.Shape.Volume == pytest.approx(shaft.Shape.Volume + math.pi * 15**2 * 20, rel=1e-4)

    user.press("FlankMap_Limits")
    user.enter(pin_diameter="4")
    user.preview()
    pins = next(row for row in user.table_rows() if row[0] == "Size over pins M")
    user.screenshot("designer-limits")
    user.finish()

    user.press("FlankMap_InvoluteSpline")
    user.enter(designation="DIN 5480 N 40x2x18x9H", length="30")
    user.finish()
    user.press("FlankMap_Assemble")
    user.enter(torque="500")
    user.preview()
    outside = flankmap.assemble(ROOT / "examples/involute-shaft.toml", None, ROOT / "examples/involute-hub.toml")
    clearance = api.result_of(document.Assembly).find("flank_clearance").value
    assert clearance == pytest.approx(outside.find("flank_clearance").value)
    assert (document.Assembly.Verdict, body.Visibility) == ("pass", False)
    user.screenshot("designer-fit")
    user.finish()

    user.select(body)
    user.press("FlankMap_DataTable")
    table = document.DataTable
    assert table in document.Page.Views
    assert pins[2] in table.Symbol
    FreeCADGui.Selection.clearSelection()
    paper = user.window().findChild(QtWidgets.QMdiArea).currentSubWindow().findChild(QtWidgets.QGraphicsView)
    paper.scale(2, 2)
    paper.centerOn(10 * table.X.Value - 200, -10 * table.Y.Value)
    user.screenshot("designer-drawing")

    def drawn():
        user.wait(0.2)
        return paper.grab().toImage()

    show_page(document.Page)
    first = drawn()
    assert drawn() == first

    user.edit(shaft)
    user.enter(designation="DIN 5480 W 40x2x18x7e")
    user.finish()
    assert pins[2] not in table.Symbol
    show_page(document.Page)
    assert drawn() != first
    limit = f"{api.limits_of(shaft).find('over_pins').upper:.4f}"
    document = reopened(document, tmp_path / "joint.FCStd")
    assert limit in document.DataTable.Symbol
    assert document.Body.Shape.isValid()


def test_the_technologist(document):
    job = flankmap.load_job(ROOT / "examples/hobbed-shaft.toml")
    user.press("FlankMap_StraightSpline")
    user.enter(designation="d-6x21h9x25a11x5f9", length="180")
    user.finish()
    user.press("FlankMap_Limits")
    user.enter(add_limit="Barrel")
    user.enter(barrel_upper="2")
    user.finish()
    blank = turned(document, [(0, 0), (0, 10), (50, 10), (50, 12.5), (230, 12.5), (230, 10), (280, 10), (280, 0)])
    blank.Visibility = False

    def barrel():
        return api.result_of(document.Hobbing).find("barrel", 1).value

    user.press("FlankMap_Hobbing")
    short = barrel()
    button = user.field("From selected solid")
    FreeCADGui.Selection.clearSelection()
    FreeCADGui.Selection.addSelection(blank)
    user.click(button)
    assert len(user.field("segments").values()) == 3, user.panel().message.text()
    user.enter(teeth_start="50", feed="2,5", infeed="35")
    user.answer_file_dialog(ROOT / "examples/hobbed-shaft.toml")
    user.click(user.field("Load profile"))
    assert "FAIL" in user.preview()
    assert api.result_of(document.Hobbing).job.shaft.segments == job.shaft.segments
    assert barrel() > 2 * short
    user.fold("Machine")
    user.screenshot("technologist-barrel")
    user.field("hob_position").setValue(40)
    assert document.Hobbing.ViewObject.Surface == "Bent shaft"
    user.screenshot("bent-shaft")
    user.enter(surface="Predicted")

    user.click(user.field("Fastest regime"))
    user.screenshot("technologist-regimes")
    user.close_charts()
    assert "PASS" in user.panel().message.text()
    assert float(user.field("feed").text()) == document.Hobbing.CuttingFeed.Value < 2.5
    user.finish()

    user.import_points(ROOT / "examples/hobbed-shaft.csv")
    user.press("FlankMap_Inspect")
    assert "Barrel" in user.panel().message.text()
    user.finish()
    user.press("FlankMap_Hobbing")
    user.enter(speed="25", feed="1,2", passes="1", infeed="35")
    user.click(user.field("Diagnose"))
    user.screenshot("technologist-diagnosis")
    user.answer_diagnosis("Apply the changes")
    assert document.Hobbing.MachineForceScale == pytest.approx(1.5, rel=0.05)
    assert user.is_whole(user.panel().message)
    user.click(user.field("Causes"))
    assert "Barrel: Bending of the work" in user.panel().message.text()
    user.screenshot("technologist-causes")
    user.finish()
    assert [obj.Name for obj in document.Objects if obj.Visibility] == ["Hobbing"]


def test_the_inspector(document, tmp_path, settings):
    settings.REPORT_HEADING.set("Gear & Co <lab>\nPrüflabor")
    files = [shutil.copy(ROOT / f"examples/{name}.ply", tmp_path) for name in ("helical-gear", "helical-gear-bore")]
    user.answer_file_dialog(ROOT / "examples/helical-gear.toml")
    user.press("FlankMap_ImportJob")
    for file in files:
        user.import_points(file)
    user.press("FlankMap_Inspect")
    user.enter(datum="the bore")
    assert "Datum: the bore" in user.preview()
    user.view().zoomIn()
    user.screenshot("inspector-datum")
    user.finish()
    inspection = document.Inspection
    assert api.result_of(inspection).find("eccentricity").value == pytest.approx(6, abs=0.5)

    user.press("FlankMap_Results")
    found = api.result_of(inspection).deviations
    left = found.mid_flank & (found.region == flankmap.Region.LEFT)
    # The example has a nick on one left flank.
    nicked = max(range(1, 24), key=lambda tooth: np.ptp(found.deviation[left & (found.tooth == tooth)]))
    defects = user.field("defects")
    assert [defects.item(0, column).text() for column in (0, 1)] == ["✗ 1. Nick or lump", f"{nicked} left"]
    user.click_row(0, defects)
    user.screenshot("inspector-defect")
    row = next(number for number, cells in enumerate(user.table_rows()) if cells[0].startswith("✗ Profile form"))
    assert user.table_rows()[row][1] == f"{nicked} left"
    user.click_row(row)
    user.view().zoomIn()
    user.view().zoomIn()
    user.screenshot("results")
    user.click(user.field("Pin label"))
    user.click(user.field("Charts"))
    tabs = user.window().findChild(QtWidgets.QDialog, "FlankMapCharts").findChild(QtWidgets.QTabWidget)
    assert [tabs.tabText(index) for index in range(4)] == ["Deviation map", "Profile", "Helix", "Pitch and runout"]
    for index in reversed(range(tabs.count())):
        tabs.setCurrentIndex(index)
        user.wait()
    user.close_charts()
    user.finish("Close")

    user.press("FlankMap_Display")
    flank = found.points[left & (found.tooth == nicked + 1)]
    user.click_at(flank[np.argmax(np.hypot(*flank[:, :2].T) - np.abs(flank[:, 2] - 13))])
    reading = user.panel().message.text().split("\n")
    assert reading[1] == f"Tooth {nicked + 1}, left flank"
    user.click(user.field("Pin label"))
    user.screenshot("inspector-labels")
    user.finish()
    labels = [label.lines for label in inspection.ViewObject.Proxy.pinned]
    assert labels[0][1] == f"left, at tooth {nicked}"
    assert labels[1] == reading

    user.answer_file_dialog(tmp_path / "report.html")
    user.press("FlankMap_Report")
    assert "<header>Gear &amp; Co &lt;lab&gt;\nPrüflabor</header>" in (tmp_path / "report.html").read_text("utf-8")

    before = api.result_of(inspection).characteristics
    for file in tmp_path.glob("*.ply"):
        file.unlink()
    inspection = reopened(document, tmp_path / "gear.FCStd").Inspection
    assert not any("Touched" in obj.State for obj in inspection.Document.Objects)
    assert [label.lines for label in inspection.ViewObject.Proxy.pinned] == labels
    assert api.result_of(inspection).characteristics == before
    assert api.result_of(inspection).curves
    inspection.Datum = "teeth"
    inspection.Document.recompute()
    assert inspection.ViewObject.Proxy.pinned[1].lines[0] != reading[0]
