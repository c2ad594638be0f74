"""A user's hands and eyes: real clicks and keys, and what is on the screen."""

import gc
import os
import time
from pathlib import Path

import FreeCAD
import FreeCADGui
import numpy as np

from flankmap.workbench.compat import QtCore, QtGui, QtWidgets

LEFT, PLAIN = QtCore.Qt.MouseButton.LeftButton, QtCore.Qt.KeyboardModifier.NoModifier


def _mouse(widget, kind, spot, held):
    return QtGui.QMouseEvent(kind, spot, QtCore.QPointF(widget.mapToGlobal(spot.toPoint())), LEFT, held, PLAIN)


def click(widget, pos=None):
    spot = QtCore.QPointF(widget.rect().center() if pos is None else pos)
    kinds = QtCore.QEvent.Type
    for kind, held in (
        (kinds.MouseButtonPress, LEFT),
        (kinds.MouseButtonRelease, QtCore.Qt.MouseButton.NoButton),
    ):
        QtWidgets.QApplication.sendEvent(widget, _mouse(widget, kind, spot, held))


def double_click(widget, pos):
    click(widget, pos)
    event = _mouse(widget, QtCore.QEvent.Type.MouseButtonDblClick, QtCore.QPointF(pos), LEFT)
    QtWidgets.QApplication.sendEvent(widget, event)


def key(widget, code, text=""):
    QtWidgets.QApplication.sendEvent(widget, QtGui.QKeyEvent(QtCore.QEvent.Type.KeyPress, code, PLAIN, text))


def window():
    return FreeCADGui.getMainWindow()


def wait(seconds=0.05):
    end = time.monotonic() + seconds
    while time.monotonic() < end:
        QtWidgets.QApplication.processEvents()
        time.sleep(0.005)
    QtWidgets.QApplication.sendPostedEvents(None, QtCore.QEvent.Type.DeferredDelete)


def until(condition, seconds=30):
    end = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < end, "it did not happen in time"
        wait()
    return value


def press(command):
    """Click a command's toolbar button, or its entry in the menu."""
    action = window().findChild(QtCore.QObject, command)
    FreeCADGui.Command.update() if hasattr(FreeCADGui.Command, "update") else FreeCADGui.updateCommands()
    until(action.isEnabled, 5)
    button = next((b for b in window().findChildren(QtWidgets.QToolButton) if b.defaultAction() is action), None)
    assert button is None or button.isVisible()
    action.trigger() if button is None else click(button)
    wait()


def in_tree(obj):
    """The tree's viewport, and the middle of an object's row in it."""
    # A new profile hides the tree until the first task panel opens.
    for dock in window().findChildren(QtWidgets.QDockWidget):
        if dock.objectName() in ("Combo View", "Model") and dock.isHidden():
            dock.show()
    trees = [w for w in window().findChildren(QtWidgets.QTreeWidget) if w.inherits("Gui::TreeWidget")]
    tree = until(lambda: next((tree for tree in trees if tree.isVisible()), None))
    flags = QtCore.Qt.MatchFlag.MatchExactly | QtCore.Qt.MatchFlag.MatchRecursive
    item = until(lambda: tree.findItems(obj.Label, flags))[0]
    tree.scrollToItem(item)
    wait()
    row = tree.visualItemRect(item)
    return tree.viewport(), QtCore.QPoint(row.left() + 60, row.center().y())


def select(obj):
    click(*in_tree(obj))
    until(lambda: FreeCADGui.Selection.getSelection() == [obj])


def edit(obj):
    double_click(*in_tree(obj))
    until(FreeCADGui.Control.activeDialog, 5)
    wait()


def _open_forms():
    # A closed panel that is collected while Qt's list is being wrapped would crash FreeCAD.
    gc.disable()
    try:
        return [w for w in QtWidgets.QApplication.allWidgets() if hasattr(w, "panel") and w.isVisible()]
    finally:
        gc.enable()


def panel():
    (form,) = until(_open_forms, 5)
    return form.panel


def field(name):
    """An input of the open panel, with its section unfolded."""
    widget = panel().form.findChild(QtWidgets.QWidget, name)
    parent = widget.parent()
    while not widget.isVisible() and parent is not panel().form:
        for child in parent.children():
            if isinstance(child, QtWidgets.QToolButton) and not child.isChecked():
                click(child)
                wait()
        parent = parent.parent()
    assert widget.isVisible()
    # A button has no size, and takes no click, until its section is laid out. That takes a round for each level.
    until(lambda: not widget.rect().isEmpty(), 10)
    return widget


def enter(**texts):
    for name, text in texts.items():
        put(field(name), text)
    wait()


def put(widget, text):
    if isinstance(widget, QtWidgets.QComboBox):
        index = widget.findText(text)
        assert index >= 0, text
        click(widget)
        widget.view().setCurrentIndex(widget.model().index(index, 0))
        key(widget.view(), QtCore.Qt.Key.Key_Return)
        assert widget.currentText() == text or widget.objectName().endswith(("add_limit", "add_spread"))
        return
    widget.selectAll()
    key(widget, QtCore.Qt.Key.Key_Delete)
    for letter in str(text):
        key(widget, 0, letter)
    if isinstance(widget, QtWidgets.QAbstractSpinBox):
        widget.interpretText()


def fold(title):
    click(next(button for button in panel().form.findChildren(QtWidgets.QToolButton) if button.text() == title))


def tick(name):
    click(field(name), QtCore.QPoint(8, field(name).height() // 2))


def is_whole(label):
    """A label is high enough for its wrapped text, and lies within the panel's width."""
    wait()
    if not isinstance(label, QtWidgets.QLabel):
        labels = [own for own in label.findChildren(QtWidgets.QLabel) if own.isVisible()]
        return bool(labels) and all(map(is_whole, labels))
    shown = label.visibleRegion().boundingRect()
    return label.height() >= label.heightForWidth(label.width()) and shown.width() == label.width()


def table_rows():
    table = panel().table
    return [
        [table.item(row, column).text() for column in range(table.columnCount())] for row in range(table.rowCount())
    ]


def click_row(row, table=None):
    table = table or panel().table
    click(table.viewport(), table.visualItemRect(table.item(row, 0)).center())
    wait()


def preview():
    """Wait for the panel to catch up with what was typed, and return its message."""
    until(lambda: not panel().timer.isActive())
    return panel().message.text()


def finish(name="Ok"):
    """Click one of the task panel's buttons."""
    which = getattr(QtWidgets.QDialogButtonBox.StandardButton, name)
    box = next(b for b in window().findChildren(QtWidgets.QDialogButtonBox) if b.isVisible() and b.button(which))
    click(box.button(which))
    wait(0.1)


def answer(kind, action):
    """Hand the modal dialog of this class that is about to open to `action`."""
    test = os.environ.get("PYTEST_CURRENT_TEST")

    def look_for_it():
        dialog = QtWidgets.QApplication.activeModalWidget()
        if isinstance(dialog, kind):
            try:
                action(dialog)
            except BaseException:
                dialog.reject()
                raise
        # A failed test's answer must not reach the next test's dialog.
        elif test == os.environ.get("PYTEST_CURRENT_TEST"):
            QtCore.QTimer.singleShot(20, look_for_it)

    QtCore.QTimer.singleShot(0, look_for_it)


def answer_file_dialog(path, *later):
    """Type a path into the file dialog that is about to open, and the later ones into the next."""

    def type_it(dialog):
        dialog.setDirectory(str(Path(path).parent))
        dialog.findChild(QtWidgets.QLineEdit, "fileNameEdit").setText(Path(path).name)
        dialog.accept()
        if later:
            answer_file_dialog(*later)

    answer(QtWidgets.QFileDialog, type_it)


def import_points(path, **texts):
    answer_file_dialog(path)
    press("FlankMap_ImportPoints")
    enter(**texts)
    finish()


def diagnosis():
    return until(lambda: window().findChild(QtWidgets.QDialog, "FlankMapDiagnosis"), 5)


def answer_diagnosis(button):
    wait()
    click(diagnosis().findChild(QtWidgets.QPushButton, button))
    wait()


def close_charts():
    window().findChild(QtWidgets.QDialog, "FlankMapCharts").close()
    wait()


def view():
    return FreeCADGui.ActiveDocument.mdiViewsOfType("Gui::View3DInventor")[0]


def viewport():
    return window().findChild(QtWidgets.QMdiArea).currentSubWindow().findChild(QtWidgets.QGraphicsView).viewport()


def pixel_of(position):
    x, y = view().getPointOnScreen(FreeCAD.Vector(*position))
    return QtCore.QPoint(x, viewport().height() - 1 - y)


def click_at(position):
    click(viewport(), pos=pixel_of(position))
    wait(0.1)


def look(direction):
    view().setViewDirection(tuple(map(float, direction)))
    view().fitAll()
    wait()


def screen():
    # One slow frame may use up a wait, and ask for another.
    for _ in range(3):
        wait(0.03)
    return QtWidgets.QApplication.primaryScreen().grabWindow(window().winId())


def colour_at(position):
    # FreeCAD 1.1 lays its task panel over the view.
    docks = [dock for dock in window().findChildren(QtWidgets.QTabWidget) if dock.inherits("Gui::OverlayTabWidget")]
    covering = [dock for dock in docks if dock.isVisible()]
    for dock in covering:
        dock.hide()
    picture = screen().toImage()
    for dock in covering:
        dock.show()
    return np.array(picture.pixelColor(viewport().mapTo(window(), pixel_of(position))).getRgb()[:3])


def screenshot(name):
    screen().save(str(Path(os.environ["FLANKMAP_TEST_OUTPUT"]) / f"{name}.png"), "PNG", 80)


def report_view():
    # Messages reach it through the event loop.
    wait(0.02)
    return window().findChild(QtWidgets.QTextEdit, "Report view")
