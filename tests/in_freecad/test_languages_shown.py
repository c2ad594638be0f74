"""The workbench in Russian and German."""

import re

import FreeCAD
import FreeCADGui
import numpy as np
import Part
import pytest
import user
from support import ROOT

import flankmap
from flankmap.core.base.keys import Table
from flankmap.core.features.fit import METHODS, SHAPES
from flankmap.core.languages.message import Message, msg
from flankmap.core.languages.translator import translate
from flankmap.workbench import api
from flankmap.workbench.commands.catalogue import PREFERENCES, TOOLBARS
from flankmap.workbench.compat import QtWidgets
from flankmap.workbench.host import language
from flankmap.workbench.objects import data_table
from flankmap.workbench.panels import files, pictures
from flankmap.workbench.panels.preferences import PreferencesPage
from flankmap.workbench.panels.words import shown_word
from flankmap.workbench.views import overlay

NAMES = r"FlankMap|FreeCAD|TechDraw|PartDesign|Points|Mesh|Excel|xlsx|English|Deutsch"
TYPED = r'\S*\.(?:csv|xyz|json)|\*\.\w+|"[^"]*"|`[^`]*`|\[[^\]]*\]+(?: \w+)?|\w+_\w+|\w+ = | = true'
"""What the user types stays as the program reads it."""
ENGLISH = r"[A-Za-z][a-z]{3,}|\b(?:mm|µm|and|of|the|no|yes|for|to|at|is|tip)\b"


def texts_of(form):
    yield form.windowTitle()
    for widget in form.findChildren(QtWidgets.QWidget):
        yield re.sub("<.*?>", "", widget.toolTip())
        if isinstance(widget, QtWidgets.QLabel | QtWidgets.QAbstractButton):
            yield widget.text()
        elif isinstance(widget, QtWidgets.QLineEdit | QtWidgets.QPlainTextEdit):
            # An empty field of a key shows its value, as it would be typed.
            if widget.objectName() not in getattr(widget.parent(), "fields", ()) or " " in widget.placeholderText():
                yield widget.placeholderText()
        elif isinstance(widget, QtWidgets.QDoubleSpinBox):
            yield from (widget.specialValueText(), widget.suffix())
        elif isinstance(widget, QtWidgets.QComboBox):
            yield from map(widget.itemText, range(widget.count()))
        elif isinstance(widget, QtWidgets.QTabWidget):
            yield from map(widget.tabText, range(widget.count()))
        elif isinstance(widget, QtWidgets.QTableWidget):
            columns = range(widget.columnCount())
            cells = [widget.item(row, column) for row in range(widget.rowCount()) for column in columns]
            for cell in filter(None, [*cells, *map(widget.horizontalHeaderItem, columns)]):
                yield from (cell.text(), re.sub("<.*?>", "", cell.toolTip()))


class Reader:
    """It notes every text of the panels that it is shown, and all that is drawn."""

    def __init__(self, document):
        self.document, self.shown = document, []

    def drawn(self, text):
        # A new object is drawn under its first label, before it can be renamed.
        if isinstance(text, Message) or not self.document.getObjectsByLabel(text):
            self.shown.append(language.tr(text))
        return language.tr(text)

    def rename(self):
        for number, obj in enumerate(self.document.Objects):
            obj.Label = f"Вал {number}"

    def open(self, command):
        self.rename()
        user.press(f"FlankMap_{command}")
        self.read()
        assert translate(msg("This panel is machine-translated."), "ru") in texts_of(user.panel().form)
        user.screenshot(f"russian-{command}")

    def read(self):
        if hasattr(user.panel(), "timer"):
            user.preview()
        self.shown += texts_of(user.panel().form)

    def click(self, button):
        user.click(user.field(button))
        self.read()
        if charts := user.window().findChild(QtWidgets.QDialog, "FlankMapCharts"):
            for picture in charts.findChildren(pictures.PictureWidget):
                picture.grab()
            self.shown += list(texts_of(charts))[1:]
            user.close_charts()
        if button == "Diagnose":
            self.shown += texts_of(user.diagnosis())
            user.answer_diagnosis("Apply the changes")
            self.read()

    def choose_each(self, name):
        choice = user.field(name)
        for index in range(choice.count()):
            user.put(choice, choice.itemText(index))
            self.read()

    def close(self):
        user.panel().reject()
        user.wait()

    def visit(self, commands):
        for command in commands.split():
            self.open(command)
            self.close()

    def check(self):
        lines = {line for text in self.shown for line in text.splitlines()}
        left = sorted(line for line in lines if re.search(ENGLISH, re.sub(f"{TYPED}|{NAMES}", "", line)))
        if left:
            pytest.fail("\n".join(["English is left in:", *left]), pytrace=False)


@pytest.fixture
def reader(document, settings, monkeypatch):
    settings.LANGUAGE.set("ru")
    reader = Reader(document)
    for module in (overlay, pictures, data_table):
        monkeypatch.setattr(module, "tr", reader.drawn)
    return reader


def test_the_menu_and_the_dialogs_have_no_english_left_in_russian(reader):
    for command in [PREFERENCES, *(command for commands in TOOLBARS.values() for command in commands)]:
        reader.shown += [command.GetResources()[name] for name in ("MenuText", "ToolTip")]
    reader.shown += [language.tr(filters) for name, filters in vars(files).items() if name.endswith("_FILES")]
    page = PreferencesPage()
    reader.shown += texts_of(page.form)

    def read(dialog):
        # Qt's own buttons follow FreeCAD's language.
        reader.shown += [text for text in texts_of(dialog) if text.lstrip("&") != "Cancel"]
        dialog.reject()

    user.answer(QtWidgets.QDialog, read)
    user.press("FlankMap_Examples")
    reader.check()


def test_a_splines_panels_have_no_english_left_in_russian(document, reader):
    api.make_part(document, flankmap.StraightSpline(designation="d-6x21H7x25H12x5D9", length=30)).Visibility = False
    part = api.import_job(document, ROOT / "examples/spline-shaft.toml", ROOT / "examples/spline-shaft.csv")
    api.make_data_table(part)
    reader.visit("StraightSpline InvoluteSpline Limits Inspect Lot Fit Estimate Roll Display")
    reader.open("Results")
    user.click_row(0)
    user.tick("by_gauge")
    document.Inspection.ViewObject.Proxy.show_reading(np.array([11.2, 2.5, 25]))
    user.tick("by_verdict")
    reader.choose_each("list")
    reader.click("Charts")
    reader.close()
    document.Inspection.ViewObject.Proxy.show_reading(np.array([11.2, 2.5, 25]))
    reader.open("Assemble")
    user.enter(torque="100")
    reader.choose_each("surface")
    reader.close()
    reader.check()


def test_a_gears_panels_have_no_english_left_in_russian(document, reader):
    api.import_job(document, ROOT / "examples/helical-gear.toml", ROOT / "examples/helical-gear.ply")
    reader.visit("Gear Limits Inspect Roll")
    reader.open("Results")
    user.click_row(0, user.field("defects"))
    reader.read()
    reader.click("Charts")
    reader.close()
    reader.check()


def test_the_hobbing_panel_has_no_english_left_in_russian(document, reader):
    api.import_job(document, ROOT / "examples/hobbed-shaft.toml", ROOT / "examples/hobbed-shaft.csv")
    reader.open("Hobbing")
    reader.choose_each("surface")
    for button in ("Causes", "Diagnose", "Fastest regime", "Charts"):
        reader.click(button)
    reader.close()
    reader.check()


def test_imported_points_and_faces_have_no_english_left_in_russian(document, reader, tmp_path):
    document.addObject("Part::Feature", "Pin").Shape = Part.makeCylinder(10, 30)
    angle, z = np.random.default_rng(1).uniform([0, 1], [2 * np.pi, 29], (800, 2)).T
    np.savetxt(tmp_path / "штифт.xyz", np.column_stack([10 * np.cos(angle), 10 * np.sin(angle), z]))
    with (tmp_path / "штифт.xyz").open("a") as stream:
        stream.write("1 ? 3\n1 2 3\n")
    user.answer_file_dialog(tmp_path / "штифт.xyz")
    reader.open("ImportPoints")
    user.enter(skip_bad_lines=language.tr(msg("yes")))
    reader.read()
    user.finish()
    assert document.Measurement.Notes
    reader.open("Faces")
    reader.choose_each("colouring")
    user.click_row(0)
    reader.read()
    reader.close()
    reader.check()


def test_a_reopened_document_is_translated_but_not_the_users_names(document, settings, tmp_path):
    text = (ROOT / "examples/spline-shaft.csv").read_text("utf-8").splitlines()
    (tmp_path / "points.csv").write_text("\n".join([*text[:50], "1,?,3", *text[50:]]), "utf-8")
    part = api.import_job(document, ROOT / "examples/spline-shaft.toml")
    api.make_inspection(
        part, api.import_points(document, tmp_path / "points.csv", flankmap.Measurement(skip_bad_lines=True))
    )
    part.Label = "Gear"
    document.saveAs(str(tmp_path / "shaft.FCStd"))
    FreeCAD.closeDocument(document.Name)
    settings.LANGUAGE.set("ru")
    reopened = FreeCAD.openDocument(str(tmp_path / "shaft.FCStd"))
    for obj in (reopened.Measurement, reopened.Inspection):
        notes = obj.Proxy.notes(obj)
        assert list(notes) == obj.Notes != []
        assert all(language.tr(note) != note for note in notes)
    user.edit(reopened.Inspection)
    assert user.field("part").currentText() == "Gear"


def test_every_choice_and_unit_has_a_name_to_show():
    def tables(kind):
        return [own for child in kind.__subclasses__() for own in (child, *tables(child))]

    keys = [key for table in tables(Table) for key in table.schema().values()]
    choices = {choice for key in keys for choice in key.choices if choice.islower()}
    assert "maximum-material" in choices
    words = choices | {*METHODS, *SHAPES} | {key.unit for key in keys} - {"", "°", "%"}
    assert not [word for word in words if not isinstance(shown_word(word), Message)]


def test_german_follows_freecad_and_reaches_the_report(document, settings, tmp_path):
    FreeCADGui.setLocale("German")
    try:
        assert language.language() == "de"
        api.import_job(document, ROOT / "examples/helical-gear.toml", ROOT / "examples/helical-gear.ply")
        user.press("FlankMap_Results")
        user.screenshot("german")
        assert f"✓ {translate(msg('Mean tooth thickness'), 'de')}" in [row[0] for row in user.table_rows()]
        api.save_report(document.Inspection, tmp_path / "report.html")
    finally:
        FreeCADGui.setLocale("English")
    assert '<html lang="de">' in (tmp_path / "report.html").read_text("utf-8")
    assert document.Inspection.Summary[1].startswith("FAIL")
