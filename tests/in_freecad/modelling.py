"""FreeCAD's own modelling and drawing commands, by mouse."""

from contextlib import contextmanager
from functools import partial

import FreeCAD
import FreeCADGui
import user

from flankmap.workbench.compat import QtCore, QtGui, QtWidgets


@contextmanager
def _keeping_docks():
    """FreeCAD's panels may widen them, which later tests must not inherit."""
    docks = [dock for dock in user.window().findChildren(QtWidgets.QDockWidget) if not dock.isHidden()]
    width = max((dock.width() for dock in docks if not dock.visibleRegion().isEmpty()), default=400)
    yield
    show_tree()
    user.wait()
    user.window().resizeDocks(docks, [width] * len(docks), QtCore.Qt.Orientation.Horizontal)
    user.wait()


@contextmanager
def workbench(name):
    with _keeping_docks():
        FreeCADGui.activateWorkbench(f"{name}Workbench")
        try:
            user.wait()
            yield
        finally:
            FreeCADGui.activateWorkbench("FlankMapWorkbench")


def choose(command, entry=None):
    """A command of the menus, or an entry of its list. A narrow window has no room for all the toolbars."""
    FreeCADGui.updateGui()
    FreeCADGui.Command.update()
    action = FreeCADGui.Command.get(command).getAction()[entry or 0]
    user.until(action.isEnabled, 5)
    action.trigger()
    user.wait()


def _shown_field(name):
    return next((own for own in user.window().findChildren(QtWidgets.QAbstractSpinBox, name) if own.isVisible()), None)


def show_tree():
    """It shares its place with the tasks, which PartDesign brings to the front."""
    if (dock := user.window().findChild(QtWidgets.QDockWidget, "Model")) is not None:
        dock.raise_()
    if (tabs := user.window().findChild(QtWidgets.QTabWidget, "combiTab")) is not None:
        user.click(tabs.tabBar(), tabs.tabBar().tabRect(0).center())


def type_in(**texts):
    """Into the fields of one of FreeCAD's panels."""
    for name, text in texts.items():
        field = user.until(partial(_shown_field, name), 5)
        user.put(field, text)
        # They take a value when the cursor leaves them.
        QtWidgets.QApplication.sendEvent(field, QtGui.QFocusEvent(QtCore.QEvent.Type.FocusOut))
    user.wait()


def click_on(body, spot, seen_from):
    """Click a spot of a Body in the 3D view."""
    user.look(body.Placement.Rotation.multVec(-FreeCAD.Vector(*seen_from)))
    user.click_at(body.Placement.multVec(FreeCAD.Vector(*spot)))


def pick(body, spot, seen_from):
    FreeCADGui.Selection.clearSelection()
    click_on(body, spot, seen_from)
    assert FreeCADGui.Selection.getSelectionEx()[0].SubElementNames[0].startswith("Face")


def turned_blank(document, steps, bore=0):
    """A Body of cylinders (diameter, length), each on the end face of the one before."""
    with workbench("PartDesign"):
        FreeCADGui.Selection.clearSelection()
        choose("PartDesign_Body")
        body, z, before = FreeCADGui.ActiveDocument.ActiveView.getActiveObject("pdbody"), 0, 0
        # Each change of the teeth draws them anew, which is slow at the finer default of 1.0.
        body.ViewObject.Deviation = 0.5
        for diameter, length in steps:
            FreeCADGui.Selection.clearSelection()
            choose("PartDesign_CompPrimitiveAdditive", 1)
            if z:
                # Clear of the origin's planes, which the panel shows.
                click_on(body, (0.32 * before, 0.32 * before, z), (0.3, 0.3, 1))
            type_in(cylinderRadius=diameter / 2, cylinderHeight=length)
            user.finish()
            z, before = z + length, diameter
        if bore:
            choose("PartDesign_CompPrimitiveSubtractive", 1)
            type_in(cylinderRadius=bore / 2, cylinderHeight=z)
            user.finish()
    return body


@_keeping_docks()
def move(body, **fields):
    """Edit, Placement."""
    user.select(body)
    choose("Std_Placement")
    (turn,) = (own for own in user.window().findChildren(QtWidgets.QComboBox, "rotationInput") if own.isVisible())
    user.put(turn, turn.itemText(1))
    type_in(**fields)
    user.finish()


def _point_at(pixel):
    spot, none = QtCore.QPointF(pixel), QtCore.Qt.MouseButton.NoButton
    event = QtGui.QMouseEvent(QtCore.QEvent.Type.MouseMove, spot, spot, none, none, user.PLAIN)
    QtWidgets.QApplication.sendEvent(user.viewport(), event)


def drill(body, z):
    """Sketch a circle on the end face at this height, and pocket it. It returns the sketch."""
    with workbench("PartDesign"):
        pick(body, (3, 3, z), (0.3, 0.3, 1))
        choose("PartDesign_NewSketch")
        sketch = user.until(FreeCADGui.ActiveDocument.getInEdit).Object
        choose("Sketcher_CreateCircle")
        for x in (0, 3):
            spot = user.pixel_of(body.Placement.multVec(FreeCAD.Vector(x, x / 2, z)))
            _point_at(spot)
            user.click(user.viewport(), spot)
            user.wait()
        choose("Sketcher_LeaveSketch")
        show_tree()
        user.select(sketch)
        choose("PartDesign_Pocket")
        user.finish()
    return sketch


def draw(body, seen_from):
    """Put a view on the document's page, as the Body is seen now. It returns the view."""
    # The exact hidden lines of helical teeth take a quarter of a minute.
    FreeCAD.ParamGet("User parameter:BaseApp/Preferences/Mod/TechDraw/General").SetBool("CoarseView", True)
    with workbench("TechDraw"):
        user.look(-FreeCAD.Vector(*seen_from))
        user.select(body)
        choose("TechDraw_View")
        if FreeCADGui.Control.activeDialog():
            user.finish()
    return next(view for view in body.InList if view.isDerivedFrom("TechDraw::DrawViewPart"))
