"""The fields of a hobbing set-up, by sections. Only those show that apply."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Any

from flankmap.core.base.errors import JobError
from flankmap.core.base.keys import Table
from flankmap.core.hobbing.inputs import value_in, written_out
from flankmap.core.job.hobbing.spread import INPUTS, KINDS, LEADERS
from flankmap.core.job.job import Job
from flankmap.core.languages.message import msg
from flankmap.workbench.compat import QtWidgets
from flankmap.workbench.objects.hobbing import TABLES
from flankmap.workbench.panels.choices import Choice
from flankmap.workbench.panels.form import KeyForm
from flankmap.workbench.panels.hobbing_sections import (
    BLANK_WORDS,
    CONDITIONS,
    DISC,
    DISC_SUPPORT,
    HELD,
    HOLDING,
    LOT,
    ON_AN_ARBOR,
    SECTIONS,
    SHAFT,
    SLENDER,
    STRAIGHT,
    UNUSED,
)
from flankmap.workbench.panels.segments import SegmentTable
from flankmap.workbench.panels.spreads import SpreadRows

_KEYS = {f"{table}.{name}": key for table, own in TABLES.items() for name, key in own.schema.items()}
_OWN_WIDGETS = {"shaft.segments", *(f"spread.{kind}" for kind in KINDS)}


def _members(entries: list[str]) -> list[str]:
    named = _OWN_WIDGETS.union(*SECTIONS.values())
    return [
        name
        for entry in entries
        for name in _KEYS
        if name == entry or (name.partition(".")[0] == entry and name not in named)
    ]


def _key(name: str) -> str:
    return name.partition(".")[2]


class HobbingForms:
    def __init__(self, job: Job, has_body: bool, changed: Callable[[], None]) -> None:
        """Teeth that are cut into a Body have its shaft, so they are never on a rigid arbor."""
        self.changed, self.straight, self.blank_segments = (
            changed,
            job.part.geometry.involute is None,
            blank_segments(job),
        )
        self.members = {title: _members(entries) for title, entries in SECTIONS.items()}
        self.sections = {
            title: KeyForm({_key(name): _KEYS[name] for name in names}, map(_key, names), self._edited)
            for title, names in self.members.items()
        }
        self.form_of = {name: self.sections[title] for title, names in self.members.items() for name in names}
        self.worked_out: dict[str, Any] = {}
        self.set_aside: dict[str, Any] = {}
        """The values that another kind of workpiece had, for when the user goes back to it."""
        kinds = (SHAFT, SLENDER) if has_body else (SHAFT, DISC, SLENDER)
        self.held = Choice("held", kinds, msg("It chooses the fields for the holding and its errors"))
        self.held.activated.connect(lambda _: self._hold())
        self.segments = SegmentTable(changed)
        inputs = {title: [name for name in names if name in INPUTS] for title, names in self.members.items()}
        self.spreads = SpreadRows(inputs, self._edited)
        self.sections[HOLDING].rows.insertRow(0, msg("Workpiece"), self.held)
        self.beam = QtWidgets.QWidget()
        """The segments, with their buttons."""
        QtWidgets.QVBoxLayout(self.beam).addWidget(self.segments)
        self.beam.layout().setContentsMargins(0, 2, 0, 4)
        self.sections[HOLDING].rows.insertRow(1, self.beam)
        self.sections[LOT].rows.insertRow(0, self.spreads)

    def field(self, name: str) -> Any:
        return self.form_of[name].fields[_key(name)]

    def load(self, job: Job) -> None:
        on_arbor = any(value_in(job, name) or name in job.spread.inputs for name in ON_AN_ARBOR)
        if not job.shaft.segments:
            self.held.choose(DISC)
        elif on_arbor or self.held.chosen() == DISC:
            self.held.choose(SLENDER if on_arbor else SHAFT)
        # A disc's support does not suit the shaft that the user may choose next.
        self.set_aside = {} if job.shaft.segments else {"shaft.support": None}
        self.segments.load(job.shaft.segments)
        self.spreads.load(job.spread)
        for title, form in self.sections.items():
            form.load({_key(name): value_in(job, name) for name in self.members[title]})
        self.explain_blanks(job)

    def tables(self) -> dict[str, Table]:
        values: dict[str, dict[str, Any]] = {table: {} for table in TABLES}
        for name, form in self.form_of.items():
            values[name.partition(".")[0]][_key(name)] = form.value(_key(name))
        values["shaft"]["segments"] = self.segments.values()
        values["spread"] |= self.spreads.values()
        return {table: TABLES[table].table(**own) for table, own in values.items()}

    def explain_blanks(self, job: Job) -> None:
        """In grey: a blank field's default, what a preset or a class gives for it, or what it means in words."""
        full = written_out(job)
        self.worked_out = {
            name: own for name in self.form_of if (own := value_in(full, name)) != value_in(job, name) and own
        }
        for title, form in self.sections.items():
            form.show_automatic(
                {_key(name): self.worked_out[name] for name in self.members[title] if name in self.worked_out}
            )
            for name in self.members[title]:
                if _KEYS[name].default in (None, ()) and name not in self.worked_out:
                    form.say_blank(_key(name), BLANK_WORDS.get(name, msg("automatic")))
        for key, value in job.machine.assumed.items():
            self.form_of[f"machine.{key}"].say_blank(key, msg("{value:g}, assumed", value=value))
        self._show_what_applies()

    def _edited(self) -> None:
        self._show_what_applies()
        self.changed()

    def _value(self, name: str) -> Any:
        own: Mapping[str, object] = {HELD: self.held.chosen(), STRAIGHT: self.straight}
        with suppress(JobError):
            return own[name] if name in own else self.form_of[name].value(_key(name))
        return None

    def _is_given(self, name: str) -> bool:
        field = self.field(name)
        typed = field.chosen() != _KEYS[name].default if isinstance(field, Choice) else field.text().strip()
        return bool(typed) or name in self.spreads.rows

    def _acts(self, name: str) -> bool:
        return self._is_given(name) or name in self.worked_out or bool(_KEYS[name].default)

    def _show_what_applies(self) -> None:
        idle = {name for names, holds in CONDITIONS if not holds(self._value) for name in names}
        idle |= {name for name, leader in LEADERS.items() if not self._acts(leader)}
        for name, form in self.form_of.items():
            form.show_row(_key(name), name not in idle or self._is_given(name) or self.field(name).hasFocus())
        self.beam.setVisible(self.held.chosen() != DISC)

    def _hold(self) -> None:
        """What the chosen workpiece does not have is cleared, so that nothing acts unseen."""
        held, aside = self.held.chosen(), self.set_aside
        unused = {*UNUSED[held], *(name for name, leader in LEADERS.items() if leader in UNUSED[held])}
        for title, form in self.sections.items():
            values = {}
            for name in self.members[title]:
                if name in unused:
                    aside.setdefault(name, self._value(name))
                else:
                    values[_key(name)] = aside.pop(name) if name in aside else self._value(name)
            form.load(values)
        self.spreads.remove(*unused)
        support = self.field("shaft.support")
        if held == DISC:
            aside.setdefault("shaft.support", support.chosen())
            support.choose(DISC_SUPPORT)
        with suppress(JobError):
            if held == DISC:
                self.blank_segments = self.segments.values() or self.blank_segments
            self.segments.load(() if held == DISC else self.segments.values() or self.blank_segments)
        self._edited()


def blank_segments(job: Job) -> list[dict[str, float]]:
    """A shaft that is no more than the blank of the teeth."""
    geometry = job.part.geometry
    return [{"length": geometry.length, "diameter": round(2 * geometry.tip_radius, 4)}]
