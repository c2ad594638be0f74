import os
import re
from pathlib import Path

import FreeCAD
import FreeCADGui
import pytest
import user

from flankmap.workbench.host import preferences

WALKS = ("test_walks.py", "test_teeth_walk.py")


def pytest_collection_modifyitems(config, items):
    """With $FLANKMAP_TEST_HALF at 0 or 1, two releases each take the walks and every second other test."""
    if half := os.environ.get("FLANKMAP_TEST_HALF"):
        others = [item for item in items if item.path.name not in WALKS][1 - int(half) :: 2]
        config.hook.pytest_deselected(items=others)
        items[:] = [item for item in items if item not in others]


@pytest.fixture(scope="session", autouse=True)
def workbench():
    user.window().setGeometry(0, 0, 1500, 950)
    FreeCADGui.activateWorkbench("FlankMapWorkbench")
    for dock in user.window().findChildren(user.QtWidgets.QDockWidget):
        if dock.objectName() in ("Python console", "Report view"):
            dock.hide()
        else:
            user.window().resizeDocks([dock], [400], user.QtCore.Qt.Orientation.Horizontal)
    user.wait(0.3)


@pytest.fixture(scope="session", autouse=True)
def unanswered_questions():
    """A command that asks for its object where the test expects no question is cancelled, so that the run goes on."""

    def cancel():
        dialog = user.QtWidgets.QApplication.activeModalWidget()
        if dialog is not None and dialog.objectName() == "FlankMapSubject":
            if dialog.property("seen"):
                print("\nNobody said which object the command is to work on.")
                dialog.close()
            dialog.setProperty("seen", True)

    timer = user.QtCore.QTimer(interval=2000)
    timer.timeout.connect(cancel)
    timer.start()
    yield
    timer.stop()


def pytest_exception_interact(node):
    user.screenshot(f"failed-{node.name}")


@pytest.fixture
def document(request):
    """A new document. The test fails if it leaves anything in the Report view, unless it expects an error."""
    user.report_view().clear()
    document = FreeCAD.newDocument()
    document.UndoMode = 1
    user.report_view().parentWidget().hide()
    user.wait()
    yield document
    if FreeCADGui.Control.activeDialog():
        user.panel().reject()
    for name in FreeCAD.listDocuments():
        FreeCAD.closeDocument(name)
    user.wait()
    # Debian leaves two of TechDraw's fonts out.
    report = re.sub(r".*TechDraw failed to load font.*", "", user.report_view().toPlainText())
    if "expected_error" not in request.fixturenames:
        assert not report.strip(), report


@pytest.fixture
def expected_error():
    """Marks a test whose recompute fails on purpose."""


@pytest.fixture
def settings():
    """FlankMap's preferences, which are reset afterwards."""
    yield preferences
    for setting in (preferences.FILE_UNITS, preferences.PALETTE, preferences.REPORT_HEADING, preferences.LANGUAGE):
        setting.set(setting.default)


@pytest.fixture
def dark_theme():
    sheets = Path(FreeCAD.getResourceDir(), "Gui/Stylesheets")
    sheet = next(
        path for name in ("FreeCAD Dark.qss", "Dark-blue.qss", "FreeCAD.qss") if (path := sheets / name).exists()
    )
    application = user.QtWidgets.QApplication.instance()
    settings = FreeCAD.ParamGet("User parameter:BaseApp/Preferences/MainWindow")

    def use(name):
        # FreeCAD 0.20 reads this setting only when it starts.
        if "Std_ReloadStyleSheet" in FreeCADGui.listCommands():
            settings.SetString("StyleSheet", name)
            # From 1.1 on there is one sheet, which the theme colours.
            settings.SetString("Theme", name and "FreeCAD Dark")
            FreeCADGui.runCommand("Std_ReloadStyleSheet")
        else:
            application.setStyleSheet(name and sheet.read_text())

    use(sheet.name)
    yield
    use("")
