"""The panel for the form and location of a solid's faces."""

import re
from functools import partial
from typing import Any

import FreeCADGui

from flankmap.core.base.errors import JobError
from flankmap.core.characteristics.formatting import format_value, with_unit
from flankmap.core.job.faces import TEETH, Faces
from flankmap.core.languages.message import capitalised, joined, msg
from flankmap.core.reports.colours import FACE_SHARES
from flankmap.core.reports.faces import motion_cells
from flankmap.core.reports.summary import finding, worst
from flankmap.core.results.characteristic import Characteristic
from flankmap.core.results.ranking import worst_of_each
from flankmap.core.results.verdict import Verdict
from flankmap.workbench import api
from flankmap.workbench.compat import QtWidgets
from flankmap.workbench.host.language import tr
from flankmap.workbench.objects.base import is_a, objects_with
from flankmap.workbench.objects.faces import FACES
from flankmap.workbench.objects.measurement import MeasurementObject
from flankmap.workbench.objects.part import PartObject
from flankmap.workbench.panels.base import ComputingPanel, PlainLabel
from flankmap.workbench.panels.choices import Choice, ObjectChoice, ObjectList
from flankmap.workbench.panels.files import RESULT_FILES, ask_to_save
from flankmap.workbench.panels.form import FieldUnit, KeyForm, section
from flankmap.workbench.panels.identity import OF_ONE_PART, IdentityForm
from flankmap.workbench.panels.rows import described, explain_uncertainty, short_cells
from flankmap.workbench.panels.selection import selected_objects
from flankmap.workbench.panels.tables import Button, TextTable, buttons
from flankmap.workbench.panels.verdicts import show_verdict

_PICKED = {
    "datum": (msg("Set datum"), msg("Make the selected faces the datum")),
    "second_datum": (msg("Set second"), msg("Make the selected faces the second datum")),
    "select": (msg("Only these"), msg("Judge only the selected faces")),
}


def _typed_limit(entry: Characteristic) -> str:
    """A row's limits as the user would type them."""
    if entry.upper is None:
        return ""
    if entry.lower in (None, -entry.upper):
        return format_value(entry.upper, entry.unit)
    return " ".join(format_value(end, entry.unit, signed=True) for end in (entry.lower, entry.upper))


class FacesPanel(ComputingPanel):
    def __init__(self, document: Any, obj: Any = None) -> None:
        super().__init__(document, msg("Form and location"), "faces")
        self.obj, self.rows = obj, list[Characteristic]()
        every, parts = document.Objects, objects_with(document, PartObject)
        kept = parts[-1].Proxy.kept_job(parts[-1]).faces if parts else Faces()
        stored = vars(kept) if obj is None else FACES.read(obj)
        preferred = selected_objects() if obj is None else [obj.Solid, *obj.Measurements]
        solids = [o for o in every if o.isDerivedFrom("Part::Feature") and o.Shape.Faces]
        measurements = [o for o in every if is_a(o, MeasurementObject)]
        if not solids:
            raise JobError(msg("There is no solid. Model one, or import a STEP file."))
        visible = [o for o in solids[::-1] if o.Visibility and not is_a(o, PartObject)]
        self.solid = ObjectChoice("solid", solids, msg("The nominal solid"), [*preferred, *visible])
        ticked = [o for o in preferred if o in measurements] or measurements[-1:]
        self.measurements = ObjectList(
            "points", measurements, msg("Tick several if they share their coordinates"), ticked
        )
        self.teeth = ObjectChoice(
            "teeth", [None, *parts], msg("A gear or spline to judge from the same datum"), [obj and obj.Part]
        )
        self.shown = Choice("colouring", FACE_SHARES, msg("Which share of the deviation the points show"))
        self.shown.choose("Form" if obj is None else obj.ViewObject.Colouring)
        self.limits = Faces(limits=stored.get("limits")).limits or {}
        self.picked = KeyForm(FACES.schema, _PICKED, self.timer.start)
        self.more = KeyForm(FACES.schema, ("edge_margin", "max_deviation", "aligned"), self.timer.start)
        for form in (self.picked, self.more):
            form.load(stored)
        choices = {msg("Solid"): self.solid, msg("Teeth"): self.teeth, msg("Colour by"): self.shown}
        for row, (label, widget) in enumerate(choices.items()):
            widget.activated.connect(lambda _: self.attempt(self.apply))
            self.picked.rows.insertRow(row, label, widget)
        self.measurements.itemChanged.connect(lambda _: self.timer.start())
        self.more.rows.insertRow(0, msg("Points"), self.measurements)
        self.table, self.detail, self.limit = (
            TextTable((msg("What"), msg("Where"), msg("Value"), "± U", msg("Limits")), 200),
            PlainLabel(),
            QtWidgets.QLineEdit(),
        )
        self.limit.setObjectName("limit")
        self.limit.setPlaceholderText(tr(msg("The selected row's limit: 10, or 19.98 20")))
        self.table.itemSelectionChanged.connect(self.describe)
        self.layout.insertWidget(0, self.picked)
        self.layout.insertWidget(1, PlainLabel(msg("Select faces in the 3D view, then:")))
        self.layout.insertLayout(
            2, buttons(*(Button(*texts, partial(self.take, name)) for name, texts in _PICKED.items()))
        )
        tip = msg("Make the flanks of the part under Teeth the datum")
        self.layout.insertLayout(3, buttons(Button(msg("Teeth as datum"), tip, self.take_teeth)))
        self.layout.addWidget(self.table)
        self.layout.addWidget(self.detail)
        typed = buttons(
            Button(
                msg("Set limit"),
                msg("Give the selected row this limit; an empty field removes it"),
                lambda: self.attempt(self.set_limit),
            )
        )
        typed.insertWidget(0, self.limit, 1)
        self.layout.addLayout(typed)
        self.layout.addWidget(section(msg("Points and alignment"), self.more))
        self.identity = IdentityForm(OF_ONE_PART, obj)
        self.layout.addWidget(self.identity.box)
        self.layout.addLayout(
            buttons(
                Button(msg("Report…"), msg("Save the report, or its values"), self.report),
                Button(
                    msg("Spreadsheet"), msg("Copy all values to a spreadsheet"), lambda: self.attempt(self.spreadsheet)
                ),
            )
        )

    def apply(self) -> None:
        self.timer.stop()
        faces = Faces(**self.picked.values(), **self.more.values(), limits=self.limits)
        inputs = self.solid.chosen(), self.measurements.ticked(), faces, self.teeth.chosen()
        if self.obj is None:
            self.obj = api.make_face_inspection(*inputs)
        else:
            api.update_face_inspection(self.obj, *inputs)
        self.identity.store(self.obj)
        self.obj.ViewObject.Colouring = self.shown.chosen()
        self.rows = worst_of_each(api.result_of(self.obj).characteristics)
        explain_uncertainty(self.table, self.rows)
        self.table.fill(
            list(map(short_cells, self.rows)), list(map(described, self.rows)), [e.verdict for e in self.rows]
        )
        result = api.result_of(self.obj)
        failing = [finding(entry) + "." for entry in worst(result, 1) if entry.verdict is Verdict.FAIL]
        show_verdict(self.message, result, [*failing, *result.notes], None)

    def take(self, name: str) -> None:
        """With nothing selected, the field is cleared."""
        names = [sub for entry in FreeCADGui.Selection.getSelectionEx() for sub in entry.SubElementNames]
        self.picked.fields[name].setText(
            ", ".join(match[1] for sub in names if (match := re.search(r"Face(\d+)$", sub)))
        )
        FreeCADGui.Selection.clearSelection()
        self.attempt(self.apply)

    def take_teeth(self) -> None:
        self.picked.fields["datum"].setText(TEETH)
        self.teeth.choose(self.teeth.chosen() or self.teeth.values[-1])
        self.attempt(self.apply)

    def selected(self) -> Characteristic | None:
        row = self.table.selected_row()
        return None if row is None else self.rows[row]

    def describe(self) -> None:
        entry = self.selected()
        lines = [described(entry)] if entry else []
        FreeCADGui.Selection.clearSelection()
        for face in self.obj.Proxy.result(self.obj).faces if entry and entry.face else ():
            if entry and face["face"] == entry.face:
                shift, turn = motion_cells(face)
                lines += [
                    capitalised(face["title"]),
                    msg("ΔR {shift}; ΔA {turn} µrad", shift=with_unit(shift, "um"), turn=turn),
                ]
                self.limit.setText(_typed_limit(entry))
                FreeCADGui.Selection.addSelection(self.obj.Solid, [f"Face{number}" for number in face["pieces"]])
        self.detail.setText(joined("\n", lines))

    def set_limit(self) -> None:
        entry = self.selected()
        if entry is None or entry.face is None:
            raise JobError(msg("Select a face's row first. The teeth's limits are in Sizes and limits."))
        # A word that starts with no digit or sign is the unit of the number before it.
        texts = re.split(r"\s+(?=[-+−.,\d])", self.limit.text().strip())
        numbers = [FieldUnit(entry.unit).read(text, msg("Limit")) for text in texts if text]
        own: dict[str, Any] = {
            id: limit for id, limit in self.limits.get(str(entry.face), {}).items() if id != entry.id
        }
        own |= {entry.id: numbers[0] if len(numbers) == 1 else numbers} if numbers else {}
        self.limits = Faces(limits=self.limits | {str(entry.face): own}).limits or {}
        self.apply()

    def report(self) -> None:
        if self.attempt(self.apply) and (path := ask_to_save(msg("Save report"), RESULT_FILES, self.obj.Label)):
            self.attempt(lambda: api.save_report(self.obj, path))

    def spreadsheet(self) -> None:
        self.apply()
        api.to_spreadsheet(self.obj)
