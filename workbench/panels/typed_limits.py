"""The lines in which a drawing's limits are typed."""

from collections.abc import Callable, Mapping
from typing import Any

from flankmap.core.base.errors import JobError
from flankmap.core.base.keys import Key
from flankmap.core.base.quantities import read_length
from flankmap.core.characteristics.declarations import MEANINGS, title
from flankmap.core.characteristics.meaning import Bound, Scope
from flankmap.core.characteristics.wording import Wording
from flankmap.core.inspection.acceptance import centring_of
from flankmap.core.job.bands import BAND_IDS
from flankmap.core.job.job import Job
from flankmap.core.job.mating import JointSurface
from flankmap.core.job.tolerances import SIZES, WrittenLimit
from flankmap.core.languages.message import msg
from flankmap.core.languages.units import INCH, in_inches
from flankmap.workbench.compat import QtWidgets
from flankmap.workbench.host.language import tr
from flankmap.workbench.objects.entries import ENDS, Entry
from flankmap.workbench.objects.part import TOLERANCES
from flankmap.workbench.panels.base import PlainLabel
from flankmap.workbench.panels.form import FieldUnit, TypedField
from flankmap.workbench.panels.limit_search import LimitSearch

_SCOPES = {
    "gear": Scope.INVOLUTE | Scope.ROLL | Scope.MESH | Scope.HOBBING,
    "involute-spline": Scope.INVOLUTE | Scope.ASSEMBLY | Scope.HOBBING,
    "straight-spline": Scope.STRAIGHT | Scope.ASSEMBLY | Scope.HOBBING,
}
_HINTS = {
    Bound.INTERVAL: (msg("lower"), msg("upper")),
    Bound.PLUS_MINUS: ("", "±"),
    Bound.MINIMUM: (msg("at least"), ""),
    Bound.MAGNITUDE: ("", msg("at most")),
}
_LIFTED = "none"
"""Typed in place of a limit, in any language."""
_OF_SPLINES = {"effective_width", "effective_diameter", "local_width_min", "local_width_max"}


def offered(job: Job) -> list[str]:
    """The ids that this part has values for."""
    lacking = set(_OF_SPLINES) if job.part.kind == "gear" else set()
    if centring_of(job) is JointSurface.FLANKS:
        lacking.add("effective_diameter")
    if job.part.geometry.internal:
        lacking.add("bore_runout")
    lacking |= set(BAND_IDS.values())
    scope = _SCOPES[job.part.kind]
    return [
        id for id, own in MEANINGS.items() if scope & own.scope and own.bound is not Bound.NONE and id not in lacking
    ]


def _texts_of(limit: WrittenLimit | None, bound: Bound, unit: FieldUnit) -> list[str]:
    """For the lower and the upper field."""
    if isinstance(limit, list):
        return [_with_its_unit(end) if isinstance(end, str) else unit.text(end) for end in limit]
    text = _LIFTED if limit is False else unit.text(limit) if limit else ""
    return [text, ""] if bound is Bound.MINIMUM else ["", text]


def _with_its_unit(written: str) -> str:
    length = read_length(written)
    return f"{length.millimetres / INCH:.10g} in" if length and not length.deviation and in_inches() else written


class TypedLimits(QtWidgets.QWidget):
    """A line for each limit that is typed from the drawing."""

    def __init__(
        self,
        ids: list[str],
        wording: Wording,
        typed: Mapping[str, WrittenLimit | None],
        changed: Callable[[], None],
        side: str = "",
    ) -> None:
        super().__init__()
        self.prefix, self.holder = side and f"{side}_", TOLERANCES.name(side or "limits")
        self.changed, self.lines = changed, dict[str, tuple[Any, Any]]()
        self.wording = wording
        self.adder = LimitSearch(f"{self.prefix}add_limit", {id: title(id, wording) for id in ids}, self.begin)
        self.grid = QtWidgets.QGridLayout(self)
        self.grid.setContentsMargins(0, 0, 0, 0)
        self.grid.addWidget(self.adder, 0, 0, 1, 3)
        for id, limit in typed.items():
            self.add(id, limit)

    def begin(self, id: str) -> None:
        """Add an empty line unless there is one, and put the cursor where its limit is typed."""
        if id not in self.lines:
            self.add(id, None)
        self.lines[id][0 if _HINTS[MEANINGS[id].bound][0] else 1].setFocus()

    def add(self, id: str, limit: WrittenLimit | None) -> None:
        unit = FieldUnit(MEANINGS[id].unit)
        label = PlainLabel(unit.label(title(id, self.wording)))
        tip = msg('Leave both empty for the standard\'s limit; type "none" to lift it.')
        if id in SIZES:
            tip += " " + msg("Bare numbers are deviations. Type sizes with their unit, such as 5.54 mm or 0.218 in.")
        bound = MEANINGS[id].bound
        texts, hints = _texts_of(limit, bound, unit), _HINTS[bound]
        key = Key("number", title(id, self.wording), tip, unit=unit.unit)
        lower, upper = (TypedField(key, unit, Entry(self.holder, id, end)) for end in ENDS)
        self.lines[id] = fields = lower, upper
        row = len(self.lines)
        self.grid.addWidget(label, row, 0)
        for column, (field, text, hint, name) in enumerate(zip(fields, texts, hints, ENDS, strict=True), 1):
            field.setText(text)
            field.setObjectName(f"{self.prefix}{id}_{name}")
            field.setPlaceholderText(tr(hint))
            field.setToolTip(tr(tip))
            field.setMaximumWidth(6 * field.fontMetrics().height())
            field.textEdited.connect(lambda _: self.changed())
            self.grid.addWidget(field, row, column)
        if bound is Bound.MINIMUM and not texts[1]:
            fields[1].hide()

    def _end(self, id: str, field: TypedField) -> float | str | None:
        """A size's limit keeps its unit, since only the part tells whether it is a deviation."""
        end: float | str | None = field.text() if id in SIZES and read_length(field.text()) else field.number()
        return end

    def values(self) -> dict[str, Any]:
        typed: dict[str, Any] = {}
        for id, fields in self.lines.items():
            if _LIFTED in (field.text().strip().lower() for field in fields):
                typed[id] = False
                continue
            lower, upper = (self._end(id, field) for field in fields)
            if upper is not None:
                typed[id] = upper if lower is None else [lower, upper]
            elif lower is not None and MEANINGS[id].bound is Bound.MINIMUM:
                typed[id] = lower
            elif lower is not None:
                raise JobError(msg("{name} needs its upper limit too.", name=title(id, self.wording)))
        return typed
