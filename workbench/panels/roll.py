"""The panel of a roll test: the master, and the trace with a cursor that turns the gears."""

from typing import Any

from flankmap.core.job.mating import Master
from flankmap.core.languages.message import msg
from flankmap.core.reports.mating import roll_plot
from flankmap.workbench import api
from flankmap.workbench.compat import QtWidgets
from flankmap.workbench.host.language import tr
from flankmap.workbench.objects.roll import MASTER, holds_trace
from flankmap.workbench.objects.sources import part_and_source
from flankmap.workbench.panels.base import ComputingPanel
from flankmap.workbench.panels.choices import ObjectChoice
from flankmap.workbench.panels.form import KeyForm, section
from flankmap.workbench.panels.identity import OF_ONE_PART, IdentityForm
from flankmap.workbench.panels.selection import selected_objects
from flankmap.workbench.panels.turntable import Turntable
from flankmap.workbench.panels.verdicts import show_verdict

_FIRST = ("teeth", "profile_shift")
_MASTER_TEETH = 30
"""At first; inside a ring gear, at most two thirds of its teeth."""


class RollPanel(ComputingPanel):
    def __init__(self, part: Any, obj: Any = None) -> None:
        super().__init__(part.Document, msg("Roll test: {label}", label=part.Label), "roll")
        self.part, self.obj = part, obj
        sources = [o for o in self.document.Objects if part_and_source(o)[0] is part or holds_trace(o)]
        selected = [o for o in selected_objects() if o is not part]
        tip = msg("The nominal gear, its inspection or hobbing, or a tester's imported trace")
        self.source = ObjectChoice("source", sources, tip, selected if obj is None else [obj.Source, part])
        self.source.activated.connect(lambda _: self.attempt(self.apply))
        schema = Master.schema()
        self.first = KeyForm(schema, _FIRST, self.timer.start)
        self.first.rows.insertRow(0, tr(msg("Gear")), self.source)
        heading = QtWidgets.QLabel(tr(msg("Master gear")))
        heading.setStyleSheet("font-weight: bold")
        self.first.rows.insertRow(1, heading)
        self.more = KeyForm(schema, [name for name in schema if name not in _FIRST], self.timer.start)
        teeth = min(_MASTER_TEETH, part.Teeth * 2 // 3) if part.Internal else _MASTER_TEETH
        kept = part.Proxy.kept_job(part).master.to_mapping()
        for form in (self.first, self.more):
            form.load({"teeth": teeth} | kept if obj is None else MASTER.read(obj))
        self.turntable = Turntable(roll_plot)
        self.layout.insertWidget(0, self.first)
        self.layout.insertWidget(1, self.turntable)
        self.layout.addWidget(section(msg("Tester and limits"), self.more))
        self.identity = IdentityForm(OF_ONE_PART, obj)
        self.layout.addWidget(self.identity.box)

    def apply(self) -> None:
        self.timer.stop()
        master, source = Master(**self.first.values(), **self.more.values()), self.source.chosen()
        source = None if source is self.part else source
        if self.obj is None:
            self.obj = api.make_roll_test(self.part, master, source)
        else:
            api.update_roll_test(self.obj, master, source)
        self.identity.store(self.obj)
        result = api.result_of(self.obj)
        show_verdict(self.message, result, more=result.notes)
        self.turntable.follow(self.obj)

    def close(self) -> None:
        self.turntable.player.stop()
        super().close()
