"""The panel of teeth that are cut into a Body."""

from typing import Any

import FreeCADGui

from flankmap.core.base.errors import JobError
from flankmap.core.languages.message import joined, msg
from flankmap.core.parts.part import Part
from flankmap.core.solids.cut import Cut
from flankmap.core.solids.proposal import proposed
from flankmap.workbench import api
from flankmap.workbench.compat import QtCore
from flankmap.workbench.host.messages import errors_shown
from flankmap.workbench.objects.part import body_of, is_feature
from flankmap.workbench.objects.teeth import CUT, face_of
from flankmap.workbench.panels.choices import Choice
from flankmap.workbench.panels.form import KeyForm, section
from flankmap.workbench.panels.part import TITLES, PartPanel
from flankmap.workbench.panels.tables import Button, buttons
from flankmap.workbench.shapes.seat import is_seat, seat_of
from flankmap.workbench.shapes.toothed import origin_of

_RUN_OUTS = {"none": msg("none"), "hob": msg("the hob's"), "groove": msg("relief groove")}
_ONLY_WITH = {"hob_diameter": "hob", "relief_width": "groove", "relief_diameter": "groove"}
_PREVIEWED_TEETH = 60
"""Cutting takes up to a tenth of a second for each."""


def selected_seat() -> tuple[Any, str] | None:
    """The feature of a Body, and the name of its round end face or cylinder, that is selected."""
    for entry in FreeCADGui.Selection.getSelectionEx()[-1:]:
        obj = entry.Object.getLinkedObject(True)
        feature = obj.Tip if obj.TypeId == "PartDesign::Body" else obj
        names = [name.rpartition(".")[2] for name in entry.SubElementNames]
        if feature is None or not is_feature(feature) or len(names) != 1 or not names[0].startswith("Face"):
            return None
        return (feature, names[0]) if is_seat(face_of(feature, names[0])) else None
    return None


def needed_seat() -> tuple[Any, str]:
    if (seat := selected_seat()) is None:
        raise JobError(msg("Select a round end face or a cylinder of a PartDesign Body in the 3D view first."))
    return seat


def _on(base: Any, feature: Any, name: str) -> str:
    """The name that a face of one feature has in another of the same Body."""
    if feature is base:
        return name
    if body_of(feature) is not body_of(base) or not (number := origin_of(face_of(feature, name), base.Shape)):
        raise JobError(msg("Select a face that {label} has too.", label=base.Label))
    return f"Face{number}"


class TeethPanel(PartPanel):
    own_solid = False

    def __init__(self, kind: str, obj: Any = None, seat: tuple[Any, str] | None = None) -> None:
        """Either `obj` is edited, or new teeth start from `seat`."""
        first, self.seat = None, seat
        self.holder = (obj if seat is None else seat[0]).getParentGeoFeatureGroup()
        self.base = obj.BaseFeature if seat is None else self.holder.Tip
        self.face = "" if seat is None else _on(self.base, *seat)
        if seat is not None:
            found = seat_of(self.base.Shape, face_of(self.base, self.face))
            first = proposed(kind, 2 * found.radius, found.length, found.internal)
        super().__init__(self.base.Document if obj is None else obj.Document, kind, obj, first)
        self.shown = [own for own in self.holder.Group if is_feature(own) and own.Visibility]
        schema, changed = Cut.schema(), self.changed
        self.ending = KeyForm(schema, ["run_out", *_ONLY_WITH], changed, {"run_out": _RUN_OUTS})
        self.place = KeyForm(schema, ["offset", "turn", "other_end"], changed)
        tip = msg("Start the teeth from the end face or the cylinder that is selected")
        self.place.rows.addRow(buttons(Button(msg("Take the selected face"), tip, lambda: self.attempt(self.take))))
        values = {} if obj is None else CUT.read(obj)
        for form in (self.ending, self.place):
            form.load(values)
        self.layout.insertWidget(1, self.ending)
        moved = any(values.get(name) for name in self.place.fields)
        self.layout.insertWidget(2, section(msg("Place on the Body"), self.place, moved))
        if seat is not None:
            self.kinds = Choice("kind", TITLES, msg("The kind of teeth to cut"), list(TITLES.values()))
            self.kinds.choose(kind)
            # The list must not be deleted while it handles its own click.
            self.kinds.activated.connect(lambda _: QtCore.QTimer.singleShot(0, self.change_kind))
            self.forms[0].rows.insertRow(0, msg("Kind"), self.kinds)
        self.show_rows()

    def change_kind(self) -> None:
        if (kind := self.kinds.chosen()) != self.kind:
            self.reject()
            with errors_shown():
                TeethPanel(kind, seat=self.seat).show()

    def changed(self) -> None:
        self.show_rows()
        self.timer.start()

    def show_rows(self) -> None:
        for name, run_out in _ONLY_WITH.items():
            for widget in (self.ending.labels[name], self.ending.fields[name]):
                widget.setVisible(self.ending.fields["run_out"].chosen() == run_out)

    def show(self) -> None:
        FreeCADGui.Selection.clearSelection()
        super().show()
        if self.obj is not None:
            self.show_only([self.obj])

    def show_only(self, features: list[Any]) -> None:
        for own in filter(is_feature, self.holder.Group):
            if own.Visibility != (own in features):
                own.Visibility = own in features

    def take(self) -> None:
        self.face = _on(self.base, *needed_seat())
        FreeCADGui.Selection.clearSelection()
        self.preview()

    def preview(self) -> None:
        self.timer.stop()
        part = self.part()
        for form in self.forms:
            form.show_automatic(part.dimensions)
        if part.geometry.teeth > _PREVIEWED_TEETH:
            self.message.say(
                joined("\n", [part.title, msg("With so many teeth, the solid is built when you click OK.")])
            )
            return
        self.build(part)
        cutting = self.obj.Proxy.cutting(self.obj, part, CUT.build(self.obj))[1]
        self.ending.show_automatic(cutting.sizes)
        self.message.say(joined("\n", [part.title, *self.obj.Proxy.notes]), error=bool(cutting.warnings()))

    def build(self, part: Part) -> None:
        values, size = self.ending.values() | self.place.values(), self.sized.values()["model_size"]
        if self.obj is None:
            self.obj = api.add_teeth(self.holder, part, self.face, **values)
        obj = self.obj
        if self.face and obj.Face != (self.base, [self.face]):
            obj.Face = self.base, [self.face]
        if obj.ModelSize != size:
            obj.ModelSize = size
        obj.Proxy.properties().assign(obj, part, part.dimensions)
        cut = Cut(**values)
        CUT.assign(obj, cut, obj.Proxy.cutting(obj, part, cut)[1].sizes)
        # Later features and inspections are left alone; they follow on OK.
        obj.Proxy.build(obj, part)

    def accept(self) -> bool:
        edited = not self.new
        if (done := super().accept()) and edited:
            self.show_only(self.shown)
        return done

    def reject(self) -> bool:
        super().reject()
        self.show_only(self.shown)
        return True
