"""The fields for tolerance bands, and for the limits of one side alone."""

from collections.abc import Callable, Mapping
from typing import Any

from flankmap.core.job.job import Job
from flankmap.core.job.tolerances import OF_STRAIGHT_SIDES, SIDED, Tolerances
from flankmap.core.languages.message import msg
from flankmap.workbench.compat import QtWidgets
from flankmap.workbench.objects.part import TOLERANCES
from flankmap.workbench.panels.base import PlainLabel
from flankmap.workbench.panels.choices import Switch
from flankmap.workbench.panels.form import KeyForm, section
from flankmap.workbench.panels.number_grids import BandGrid
from flankmap.workbench.panels.typed_limits import TypedLimits, offered

BANDS_TITLE = msg("Tolerance bands (K-charts)")


class Bands(QtWidgets.QWidget):
    """The tolerance bands of both sides, or of one."""

    def __init__(self, prefix: str, stored: Mapping[str, Any], changed: Callable[[], None]) -> None:
        super().__init__()
        schema, layout = Tolerances.schema(), QtWidgets.QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        self.grids, self.lifted = dict[str, BandGrid](), dict[str, Switch]()
        for name, place in (("profile_band", "⌀"), ("helix_band", "z")):
            grid = self.grids[name] = BandGrid(prefix + name, schema[name], place, changed)
            grid.load(stored.get(name) or None)
            layout.addWidget(PlainLabel(schema[name].label))
            layout.addWidget(grid)
            if prefix:
                tip = msg("With an empty table, this side has the band of both sides unless you tick this")
                switch = Switch(f"{prefix}no_{name}", msg("No band on this side"), tip, stored.get(name) is False)
                switch.clicked.connect(lambda *_: changed())
                switch.toggled.connect(grid.setDisabled)
                grid.setDisabled(switch.isChecked())
                self.lifted[name] = switch
                layout.addWidget(switch)
        self.typed = any(stored.get(name) is not None for name in self.grids)

    def values(self) -> dict[str, Any]:
        lifted = {name for name, switch in self.lifted.items() if switch.isChecked()}
        return {name: False if name in lifted else grid.value() for name, grid in self.grids.items()}


class SideLimits(QtWidgets.QWidget):
    """A class, limits and bands for the left or the right flanks alone."""

    def __init__(self, side: str, job: Job, stored: Any, changed: Callable[[], None]) -> None:
        super().__init__()
        stored = stored if isinstance(stored, Mapping) else {}
        involute, layout = job.part.geometry.involute is not None, QtWidgets.QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        has_class = job.part.kind == "gear" or "class" in stored
        self.keys = KeyForm(Tolerances.schema(), ["class_"] if has_class else [], changed, holder=TOLERANCES.name(side))
        self.keys.load({"class_": stored.get("class")})
        ids = [id for id in offered(job) if id in (SIDED if involute else OF_STRAIGHT_SIDES)]
        self.typed = TypedLimits(
            ids, job.part.wording, {id: limit for id, limit in stored.items() if id in SIDED}, changed, side
        )
        for name, field in self.keys.fields.items():
            field.setObjectName(f"{side}_{name}")
        self.bands = Bands(f"{side}_", stored, changed)
        layout.addWidget(self.keys)
        layout.addWidget(self.typed)
        if involute:
            layout.addWidget(section(BANDS_TITLE, self.bands, self.bands.typed))

    def values(self) -> dict[str, Any]:
        given = {"class": self.keys.values().get("class_"), **self.typed.values(), **self.bands.values()}
        return {name: value for name, value in given.items() if value is not None}
