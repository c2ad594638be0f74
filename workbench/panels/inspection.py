"""The panel that sets up an inspection. The colours follow each choice."""

from typing import Any

import FreeCADGui

from flankmap.core.characteristics.wording import Wording
from flankmap.core.job.measurement import SEAT_DATUMS, UP_DIRECTIONS, Measurement
from flankmap.core.languages.message import msg
from flankmap.core.reports.summary import datum_names
from flankmap.workbench import api
from flankmap.workbench.compat import QtWidgets
from flankmap.workbench.host.language import tr
from flankmap.workbench.objects.base import is_a, objects_with
from flankmap.workbench.objects.hobbing import HobbingObject
from flankmap.workbench.objects.inspection import ALIGNMENT, InspectionObject
from flankmap.workbench.objects.measurement import MeasurementObject
from flankmap.workbench.objects.part import PartObject
from flankmap.workbench.objects.result import ResultObject
from flankmap.workbench.panels.base import ComputingPanel
from flankmap.workbench.panels.choices import ObjectChoice, ObjectList
from flankmap.workbench.panels.form import KeyForm
from flankmap.workbench.panels.identity import OF_ONE_PART, IdentityForm
from flankmap.workbench.panels.remedies import remedies
from flankmap.workbench.panels.seats import SeatOffers
from flankmap.workbench.panels.selection import links_to, parts_meant, selected_objects
from flankmap.workbench.panels.verdicts import show_verdict

_UP_NAMES = {name: msg("towards the file's {axis}", axis=name) for name in UP_DIRECTIONS} | {
    "auto": msg("automatic"),
    "reversed": msg("the other end"),
}


class InspectionPanel(ComputingPanel):
    def __init__(self, document: Any, obj: Any = None) -> None:
        super().__init__(document, msg("Inspection"), "inspection")
        self.obj = obj
        parts = objects_with(document, PartObject)
        selected = [*parts_meant(parts), *selected_objects()] if obj is None else [obj.Part, *obj.Measurements]
        self.part = ObjectChoice("part", parts, msg("The nominal gear or spline"), selected)
        every, part = objects_with(document, MeasurementObject), self.part.chosen()
        kept = Measurement() if part is None else part.Proxy.kept_job(part).measurement
        datums = [e for e in every if e.SourceName in kept.datum_files] if obj is None else obj.DatumMeasurements
        self.unused = [entry for entry in every if not entry.InList and entry not in datums]
        # Journals and bores are measured with fewer points than teeth.
        largest = sorted(self.unused, key=lambda entry: entry.Count)[-1:] or every[-1:]
        self.measurements = ObjectList(
            "teeth_points",
            every,
            msg("Tick several if they share their coordinates"),
            [e for e in selected if e in every] or largest,
        )
        self.datums = ObjectList(
            "datum_points",
            every,
            msg("In the same coordinates as the points on the teeth. With none ticked, the datum is found in those"),
            datums,
        )
        self.alignment = KeyForm(
            ALIGNMENT.schema, ALIGNMENT.schema, self.changed, {"datum": self.datum_names(), "up": _UP_NAMES}
        )
        self.alignment.load(vars(kept) if obj is None else ALIGNMENT.read(obj))
        rows = self.alignment.rows
        rows.insertRow(0, msg("Part"), self.part)
        rows.insertRow(1, msg("Points on the teeth"), self.measurements)
        self.datums_label = QtWidgets.QLabel(tr(msg("Points on the datum")))
        rows.insertRow(3, self.datums_label, self.datums)
        self.layout.insertWidget(0, self.alignment)
        self.offers = SeatOffers(self.take)
        self.layout.insertWidget(1, self.offers)
        self.identity = IdentityForm(OF_ONE_PART, obj)
        # An imported job's serial number is that of one part only.
        if obj is None and part is not None and not any(is_a(user, InspectionObject) for user in part.InList):
            self.identity.load({"serial_number": part.Proxy.kept_job(part).identity.serial_number})
        self.layout.insertWidget(2, self.identity.box)
        if obj is None and kept.datum_files:
            self.tick_spare()
        self.show_datums()
        self.part.activated.connect(lambda _: self.part_changed())
        for listed in (self.measurements, self.datums):
            listed.itemChanged.connect(lambda _: self.timer.start())

    def datum_names(self) -> dict[str, str]:
        part = self.part.chosen()
        return datum_names(Wording.SPLINE if part is None else Wording.of(part.Proxy.kind, part.Internal))

    def part_changed(self) -> None:
        field = self.alignment.fields["datum"]
        for datum, name in self.datum_names().items():
            field.setItemText(field.values.index(datum), tr(name))
        self.timer.start()

    def datum(self) -> str:
        return str(self.alignment.fields["datum"].chosen())

    def changed(self) -> None:
        if self.datum() != self.last_datum:
            self.alignment.fields["datum_diameters"].clear()
            self.tick_spare()
        self.show_datums()
        self.timer.start()

    def tick_spare(self) -> None:
        """One unused measurement beside the teeth's was most likely imported for the datum."""
        spare = [entry for entry in self.unused if entry not in self.measurements.ticked()]
        if self.datum() in SEAT_DATUMS and not self.datums.ticked() and len(spare) == 1:
            self.datums.tick(spare)

    def show_datums(self) -> None:
        self.last_datum = self.datum()
        seat, others = self.last_datum in SEAT_DATUMS, len(self.datums.objects) > 1
        for widget in (self.datums_label, self.datums):
            widget.setVisible(seat and others)
        for widget in (self.alignment.labels["datum_diameters"], self.alignment.fields["datum_diameters"]):
            widget.setVisible(seat)

    def take(self, datum: str) -> None:
        self.alignment.fields["datum"].choose(datum)
        self.alignment.fields["datum_diameters"].clear()
        self.datums.tick([])
        self.show_datums()
        self.attempt(self.apply)

    def apply(self) -> None:
        self.timer.stop()
        datums = self.datums.ticked() if self.datum() in SEAT_DATUMS else []
        inputs = self.part.chosen(), [entry for entry in self.measurements.ticked() if entry not in datums], datums
        alignment = Measurement(**self.alignment.values())
        if self.obj is None:
            self.obj = api.make_inspection(*inputs, alignment, links_to(inputs[0]) if inputs[0] else ())
            # They are drawn in the same place.
            for other in objects_with(self.document, ResultObject):
                if isinstance(other.Proxy, InspectionObject | HobbingObject) or other.Part is self.obj.Part:
                    other.Visibility = other is self.obj
            for spare in self.unused:
                spare.Visibility = False
            FreeCADGui.Selection.clearSelection()
        else:
            api.update_inspection(self.obj, *inputs, alignment)
        self.identity.store(self.obj)
        result = api.result_of(self.obj)
        self.offers.offer(result, None if datums else self.datum())
        show_verdict(self.message, result, remedies(result), [*result.notes, result.job.part.title])
