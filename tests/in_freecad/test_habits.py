"""What a FreeCAD user does by habit: expressions, opening files, the tree, deleting and undoing."""

import sys
from dataclasses import replace

import FreeCAD
import FreeCADGui
import numpy as np
import pytest
import truth
import user
from support import ROOT

import flankmap
from flankmap.core.points.read import SUFFIXES
from flankmap.workbench import api
from flankmap.workbench.compat import QtCore, QtGui, QtWidgets

KEY = QtCore.Qt.Key


@pytest.fixture
def gear(document):
    return api.make_part(document, flankmap.Gear(module=2, teeth=20, length=5))


@pytest.fixture
def sheet(document):
    sheet = document.addObject("Spreadsheet::Sheet", "Sizes")
    for cell, alias, value in (("A1", "tip", "44 mm"), ("A2", "z", "16"), ("A3", "grade", "7")):
        sheet.set(cell, f"={value}")
        sheet.setAlias(cell, alias)
    document.recompute()
    return sheet


@pytest.fixture
def inspection(document, tmp_path):
    part = flankmap.Gear(module=2, teeth=12, length=6)
    gear = api.make_part(document, flankmap.Job(part, tolerances=flankmap.Tolerances(limits={"flank_max": [-5, 5]})))
    points, halves = truth.gear(2, 12, 6).sample(3000).points, []
    for number in range(2):
        np.savetxt(tmp_path / f"scan{number}.xyz", points[number::2])
        halves.append(api.import_points(document, tmp_path / f"scan{number}.xyz"))
    return api.make_inspection(gear, halves, (), flankmap.Measurement(datum="none"))


def test_a_bound_size_is_never_worked_out(document, sheet, gear):
    gear.setExpression("TipDiameter", "Sizes.tip")
    gear.setExpression("BoreDiameter", "RootDiameter / 2")
    document.recompute()
    gear.ProfileShift = 0.3
    document.recompute()
    assert gear.TipDiameter.Value == 44
    assert gear.Shape.BoundBox.XMax == pytest.approx(22, abs=0.01)
    assert gear.BoreDiameter.Value == pytest.approx((35 + 1.2) / 2)
    api.set_part(gear, flankmap.Gear(module=2, teeth=20, length=5, tip_diameter=43))
    assert (gear.TipDiameter.Value, gear.ExpressionEngine) == (43, [])


def test_fields_show_and_take_expressions(document, sheet, gear):
    gear.setExpression("TipDiameter", "Sizes.tip")
    document.recompute()
    user.edit(gear)
    assert user.field("tip_diameter").text() == "=Sizes.tip"
    user.enter(tip_diameter="43,5")
    user.finish()
    assert (gear.TipDiameter.Value, gear.ExpressionEngine) == (43.5, [])

    user.edit(gear)
    user.enter(teeth="=Sizes.zz")
    assert 'Teeth: FreeCAD cannot work out "=Sizes.zz"' in user.preview()
    user.enter(teeth="=Sizes.tip")
    assert "unit" in user.preview()
    user.enter(teeth="=Sizes.z", tip_diameter="=Module * (Teeth + 2)")
    assert "z 16" in user.preview()
    user.screenshot("expressions")
    user.finish()
    sheet.set("A2", "11")
    document.recompute()
    assert (gear.Teeth, gear.TipDiameter.Value) == (11, 26)

    user.edit(gear)
    user.enter(teeth="30")
    assert "z 30" in user.preview()
    user.finish("Cancel")
    assert (gear.Teeth, len(gear.ExpressionEngine)) == (11, 2)

    user.press("FlankMap_Limits")
    user.enter(standard="ISO 1328-1:2013", class_="=Sizes.grade")
    user.finish()
    sheet.set("A3", "5")
    document.recompute()
    assert gear.Proxy.job(gear).tolerances.class_ == 5


def test_a_new_part_takes_an_expression(document, sheet):
    user.press("FlankMap_Gear")
    user.enter(teeth="=Sizes.z", length="2", left_end_relief="=Sizes.z / 2", left_end_relief_length="0.5")
    user.finish()
    gear = document.Gear
    assert (gear.Teeth, gear.Proxy.part(gear).left["end_relief"]) == (16, 8)
    sheet.set("A2", "9")
    document.recompute()
    assert (gear.Teeth, gear.Proxy.part(gear).left["end_relief"]) == (9, 4.5)


def test_limits_follow_their_expressions(document, sheet, gear):
    def tolerances():
        document.recompute()
        own = gear.Proxy.job(gear).tolerances
        return own.limits, own.left

    api.set_tolerances(gear, flankmap.Tolerances(limits={"thickness": [-90, -50], "Fr": 30}, left={"Fa": 9}))
    typed = {"thickness_lower": "=-5 * Sizes.z", "left_Fa_upper": "=Sizes.z", "left_class_": "=Sizes.grade"}
    for button in ("Cancel", "Ok"):
        assert not gear.ExpressionEngine
        user.press("FlankMap_Limits")
        user.enter(Fr_upper="=Sizes.tip")
        assert "wrong unit" in user.preview()
        user.enter(Fr_upper="30", **typed)
        user.finish(button)
    sheet.set("A2", "12")
    sheet.set("A3", "5")
    assert tolerances() == ({"thickness": [-60, -50], "Fr": 30}, {"class": 5, "Fa": 12})
    user.press("FlankMap_Limits")
    assert {name: user.field(name).text() for name in typed} == typed
    user.screenshot("limit-expressions")
    user.enter(left_Fa_upper="7")
    user.finish()
    api.set_tolerances(gear, replace(gear.Proxy.job(gear).tolerances, limits={"thickness": [-70, -50]}))
    sheet.set("A2", "20")
    sheet.set("A3", "6")
    assert tolerances() == ({"thickness": [-70, -50]}, {"class": 6, "Fa": 7})


def drop(*paths):
    data = QtCore.QMimeData()
    data.setUrls([QtCore.QUrl.fromLocalFile(str(path)) for path in paths])
    how = QtCore.Qt.DropAction.CopyAction, data, user.LEFT, user.PLAIN
    for event in (QtGui.QDragEnterEvent(QtCore.QPoint(5, 5), *how), QtGui.QDropEvent(QtCore.QPointF(5, 5), *how)):
        QtWidgets.QApplication.sendEvent(user.window(), event)
    user.wait()


def test_files_are_opened_imported_and_dropped(document, tmp_path):
    assert all(any("flankmap" in module for module in FreeCAD.getImportType(s[1:])) for s in (*SUFFIXES, ".toml"))
    (tmp_path / "my gear.toml").write_text(
        '[part]\nkind = "gear"\nmodule = 1\nteeth = 9\nlength = 2\n[measurement]\nprobe_radius = 0.25\n'
    )
    (tmp_path / "scan.xyz").write_text("".join(f"{n}.5 {n * n}.25 3.0\n" for n in range(20)))
    drop(tmp_path / "my gear.toml")
    assert document.Gear.Teeth == 9
    user.answer_file_dialog(tmp_path / "scan.xyz")
    FreeCADGui.runCommand("Std_Import")
    assert (document.Measurement.Count, document.Measurement.ProbeRadius.Value) == (20, 0.25)
    document.undo()
    assert document.Objects == [document.Gear]

    user.answer_file_dialog(tmp_path / "my gear.toml")
    FreeCADGui.runCommand("Std_Open")
    assert (FreeCAD.ActiveDocument.Label, FreeCAD.ActiveDocument.Gear.Teeth) == ("my gear", 9)

    (tmp_path / "other.toml").write_text("[project]\n")
    said = []
    user.answer(QtWidgets.QMessageBox, lambda box: (said.append(box.text()), box.accept()))
    FreeCAD.loadFile(str(tmp_path / "other.toml"))
    assert "project" in said[0]
    assert len(FreeCAD.listDocuments()) == 2

    (tmp_path / "bad.xyz").write_text((tmp_path / "scan.xyz").read_text().replace("9.5 81", "9.5 x81"))
    drop(tmp_path / "bad.xyz")
    user.until(FreeCADGui.Control.activeDialog, 5)
    user.wait()
    user.enter(skip_bad_lines="yes")
    user.finish()
    assert FreeCAD.ActiveDocument.Measurement.Count == 19


def type_keys(text):
    """To whatever has the focus, past FreeCAD's shortcuts, as a keyboard does."""
    for letter in text:
        code, typed = (KEY.Key_Return, "\r") if letter == "\n" else (ord(letter.upper()), letter)
        user.key(QtWidgets.QApplication.focusWidget(), code, typed)
        user.wait(0.01)


def test_typing_in_a_cell_edits_it_and_buttons_stay(document):
    job = flankmap.load_job(ROOT / "examples/hobbed-shaft.toml")
    hobbing = api.make_hobbing(api.make_part(document, job), job)
    user.edit(hobbing)
    table, button = user.field("segments"), user.field("Causes")
    place = button.mapTo(user.panel().form, QtCore.QPoint())
    QtWidgets.QApplication.setActiveWindow(user.window())
    table.setCurrentCell(0, 1)
    table.setFocus()
    type_keys("2x\n")
    assert table.item(0, 1).text() == "2x"
    assert "not a number" in user.preview()
    user.wait()
    assert button.mapTo(user.panel().form, QtCore.QPoint()) == place
    user.screenshot("typing-in-a-cell")
    table.setCurrentCell(0, 1)
    type_keys("21.5")
    user.finish()
    assert hobbing.Proxy.inputs(hobbing).job.shaft.segments[0]["diameter"] == 21.5


def test_a_limit_is_found_by_typing(document, gear):
    user.press("FlankMap_Limits")
    adder = user.field("add_limit")
    texts = [adder.itemText(row) for row in range(adder.count())]
    assert texts.index("Size") < texts.index("Tip diameter da") < texts.index("Form") < texts.index("Flank twist Sα")
    assert not adder.model().item(texts.index("Form")).isEnabled()
    for letter in "dia TIP":
        user.key(adder, 0, letter)
    assert adder.completer().model().stringList()[0] == "Tip diameter da"
    user.screenshot("add-a-limit")
    user.key(adder, KEY.Key_Return, "\r")
    for letter in "fHb":
        user.key(adder, 0, letter)
    user.key(adder, KEY.Key_Return, "\r")
    user.wait()
    user.enter(major_diameter_lower="-50", major_diameter_upper="0", fHb_upper="9")
    user.finish()
    assert gear.Proxy.job(gear).tolerances.limits.keys() == {"major_diameter", "fHb"}


def tree_icon(obj):
    viewport, spot = user.in_tree(obj)
    user.wait(0.25)
    return viewport.parent().itemAt(spot).icon(0).pixmap(32, 32).toImage()


def menu_of(obj, choose):
    """The texts of the object's context menu, of which one is chosen."""
    user.select(obj)
    viewport, spot = user.in_tree(obj)
    texts = []

    def look():
        menu = QtWidgets.QApplication.activePopupWidget()
        if menu is not None:
            timer.stop()
            texts.extend(action.text() for action in menu.actions())
            menu.close()
            if choose in texts:
                menu.actions()[texts.index(choose)].trigger()

    timer = QtCore.QTimer(interval=20)
    timer.timeout.connect(look)
    timer.start()
    event = QtGui.QContextMenuEvent(QtGui.QContextMenuEvent.Reason.Mouse, spot, viewport.mapToGlobal(spot))
    QtWidgets.QApplication.sendEvent(viewport, event)
    user.wait()
    return texts


def test_the_tree_shows_the_verdict_and_offers_the_panels(document, inspection):
    gear = inspection.Part
    api.set_tolerances(gear, flankmap.Tolerances(limits={"flank_max": [-5, 5], "coverage": False}))
    assert (inspection.Verdict, inspection.Label2) == ("pass", "PASS")
    passed = tree_icon(inspection)
    api.set_tolerances(gear, flankmap.Tolerances(limits={"flank_max": [5, 9]}))
    assert inspection.Label2 == "FAIL"
    assert tree_icon(inspection) != passed
    user.screenshot("verdict-in-the-tree")
    for entry, panel in (("Edit", "InspectionPanel"), ("Results", "ResultsPanel")):
        assert entry in menu_of(inspection, entry)
        assert type(user.panel()).__name__ == panel
        if entry == "Results":
            place = user.field("Charts").mapTo(user.panel().form, QtCore.QPoint())
            user.click_row(0)
            assert user.field("Charts").mapTo(user.panel().form, QtCore.QPoint()) == place
            user.screenshot("results-stay")
        user.panel().reject()
    assert "Results" not in menu_of(gear, "")


@pytest.mark.parametrize("label", ["scan1", "Gear"])
def test_a_deleted_input_is_named_and_undo_mends_it(document, inspection, expected_error, label):
    verdict = inspection.Verdict
    FreeCADGui.Selection.addSelection(*document.getObjectsByLabel(label))
    user.answer(QtWidgets.QMessageBox, lambda box: box.button(QtWidgets.QMessageBox.StandardButton.Yes).click())
    FreeCADGui.runCommand("Std_Delete")
    user.wait()
    sentence = f"Inspection needs {label}, which was deleted."
    assert "Invalid" in inspection.State
    assert inspection.Summary[0].startswith(sentence)
    report = user.report_view().toPlainText()
    assert sentence in report
    assert "Traceback" not in report
    assert not hasattr(sys, "tracebacklimit")
    FreeCADGui.runCommand("Std_Undo")
    user.wait()
    assert ("Invalid" not in inspection.State, inspection.Verdict) == (True, verdict)
    assert api.result_of(inspection).deviations.points.shape == (3000, 3)
    FreeCADGui.runCommand("Std_Redo")
    user.wait()
    assert "Invalid" in inspection.State
    if label == "scan1":
        user.edit(inspection)
        user.finish()
        assert api.result_of(inspection).deviations.points.shape == (1500, 3)
        assert "Invalid" not in inspection.State
