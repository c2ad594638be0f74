"""The panel of a hobbing set-up. The prediction follows as the user types."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from flankmap.core.base.errors import JobError
from flankmap.core.hobbing.shaft_view import shaft_turned_round
from flankmap.core.job.hobbing import Cutting, Hob
from flankmap.core.job.job import Job, load_machine
from flankmap.core.languages.message import joined, msg
from flankmap.core.reports.charts import charts
from flankmap.core.reports.hobbing import answer_figures, cause_cells
from flankmap.core.results.prediction import Prediction
from flankmap.workbench import api
from flankmap.workbench.compat import QtCore, QtWidgets
from flankmap.workbench.host.language import plain, tr
from flankmap.workbench.objects.base import is_a
from flankmap.workbench.objects.inspection import InspectionObject
from flankmap.workbench.objects.part import is_feature
from flankmap.workbench.objects.result import show_alone
from flankmap.workbench.panels.base import ComputingPanel, PlainLabel
from flankmap.workbench.panels.camera import fit_view, look_from
from flankmap.workbench.panels.choices import Choice, ObjectChoice
from flankmap.workbench.panels.diagnosis import diagnosis_buttons
from flankmap.workbench.panels.files import ask_to_open, ask_to_save, file_types
from flankmap.workbench.panels.form import section, unfold
from flankmap.workbench.panels.hobbing_forms import HobbingForms, blank_segments
from flankmap.workbench.panels.hobbing_sections import DISC_SUPPORT, HOLDING, LOT, MACHINE, REGIME
from flankmap.workbench.panels.pictures import show_charts
from flankmap.workbench.panels.selection import selected_objects
from flankmap.workbench.panels.tables import Button, buttons
from flankmap.workbench.panels.verdicts import show_verdict
from flankmap.workbench.views.hobbing import BENT, DIFFERENCE, MEASURED, SURFACES

_BLANKS = msg("A blank field means what it shows in grey. An error that is left blank is taken as absent.")
_CHARACTERISTICS_SHOWN = 8
_BESIDE_THE_HOB = (0.25, -1, 0.3)
_PROFILES = file_types((msg("Machine profile"), "*.toml"))


def _first_job(part: Any) -> Job:
    """What the part's job file said, and a plausible start for the rest."""
    job: Job = part.Proxy.kept_job(part)
    geometry = job.part.geometry
    is_disc = job.part.kind == "gear" and geometry.length < 2 * geometry.tip_radius
    shaft = job.shaft
    if not shaft.segments and not is_disc:
        shaft = replace(shaft, segments=tuple(blank_segments(job)))
    elif not shaft.segments and not job.hob.to_mapping():
        shaft = replace(shaft, support=DISC_SUPPORT)
    hob = Hob(diameter=max(70, 10 * round(1.2 * geometry.depth)), gashes=12)
    return replace(
        job,
        shaft=shaft,
        hob=job.hob if job.hob.to_mapping() else hob,
        cutting=job.cutting if job.cutting.to_mapping() else Cutting(speed=25, feed=1, aim="mid-tolerance"),
    )


class HobbingPanel(ComputingPanel):
    def __init__(self, part: Any, obj: Any = None) -> None:
        super().__init__(part.Document, msg("Hobbing: {label}", label=part.Label), "hobbing")
        self.part, self.obj = part, obj
        self.shows_fault = False
        job = _first_job(part) if obj is None else obj.Proxy.inputs(obj).job
        self.forms = HobbingForms(job, bool(part.Proxy.shaft(part)), self.timer.start)
        self.segments, self.regime = self.forms.segments, self.forms.sections[REGIME]
        self._add_view_controls()
        self.layout.insertWidget(0, self.regime)
        self._add_buttons()
        self.layout.addWidget(PlainLabel(_BLANKS))
        for title, form in self.forms.sections.items():
            if title != REGIME:
                # A new set-up only guesses at the workpiece, on which everything depends.
                self.layout.addWidget(section(title, form, title == HOLDING and obj is None))
        self.load(job)

    def _add_view_controls(self) -> None:
        inspections = [o for o in self.document.Objects if is_a(o, InspectionObject) and o.Part is self.part]
        chosen = [] if self.obj is None or self.obj.Inspection is None else [self.obj.Inspection]
        self.measured = ObjectChoice(
            "measured", [None, *inspections], msg("An inspection of this part, to compare and diagnose"), chosen
        )
        self.surface = Choice("surface", SURFACES, msg("The first three share one colour scale"))
        self.slider = QtWidgets.QSlider(QtCore.Qt.Orientation.Horizontal)
        self.slider.setObjectName("hob_position")
        self.slider.setToolTip(tr(msg("Move the hob along the teeth, and see the shaft bend")))
        self.slider.setRange(0, 100)
        self.slider.setValue(50 if self.obj is None else self.obj.ViewObject.HobPosition)
        if self.obj is not None:
            self.surface.choose(self.obj.ViewObject.Surface)
        self.measured.activated.connect(lambda _: self.attempt(self.apply))
        self.surface.activated.connect(lambda _: self.attempt(self.show_surface))
        self.slider.valueChanged.connect(lambda _: self.attempt(self.move_hob))
        for label, widget in {
            msg("Measured part"): self.measured,
            msg("Show"): self.surface,
            msg("Hob at"): self.slider,
        }.items():
            self.regime.rows.addRow(label, widget)

    def _add_buttons(self) -> None:
        causes = Button(msg("Causes"), msg("Rank the causes of each error that has a limit"), self.causes)
        fastest = Button(msg("Fastest regime"), msg("Find the quickest cut that holds the tolerances"), self.fastest)
        plots = Button(msg("Charts"), msg("Show the traces, forces and deflections"), self.charts)
        correct = Button(
            msg("Cancel the barrel"), msg("Vary the infeed along the teeth, against the bending"), self.correct
        )
        take = Button(
            msg("From selected solid"), msg("Take the segments from the selected turned solid"), self.from_solid
        )
        turn = Button(msg("Turn round"), msg("Drive the shaft from its other end"), self.turn_round)
        load = Button(msg("Load profile…"), msg("Read a machine's values from a file"), self.load_profile)
        save = Button(msg("Save profile…"), msg("Keep this machine's values for other parts"), self.save_profile)
        lot = Button(msg("Yield"), msg("Draw a lot from the spreads, and find the share that passes"), self.draw_lot)
        self.layout.addLayout(buttons(causes, fastest, plots))
        self.layout.addLayout(buttons(lot, correct))
        self.layout.addLayout(buttons(*diagnosis_buttons(self)))
        self.forms.beam.layout().addLayout(buttons(take, turn))
        self.forms.sections[MACHINE].rows.insertRow(0, buttons(load, save))

    def load(self, job: Job) -> None:
        self.forms.load(job)

    def job(self) -> Job:
        job: Job = self.part.Proxy.job(self.part, **self.forms.tables())
        return job

    def apply(self) -> None:
        self.timer.stop()
        measured = self.measured.chosen()
        if self.obj is None:
            self.obj = api.make_hobbing(self.part, self.job(), measured)
        else:
            if self.obj.Inspection is not measured:
                self.obj.Inspection = measured
            api.update_hobbing(self.obj, self.job())
        show_alone(self.obj)
        result = api.result_of(self.obj)
        self.forms.explain_blanks(result.job)
        show_verdict(self.message, result)
        self._follow_fault(result)

    def _follow_fault(self, result: Prediction) -> None:
        """A set-up that cannot work is drawn with its shaft and hob, which need a much wider view than the teeth."""
        fault = bool(result.process.room and result.process.room.faults)
        if fault and not self.shows_fault:
            look_from(self.obj, _BESIDE_THE_HOB)
        elif self.shows_fault and not fault:
            fit_view(self.document)
        self.shows_fault = fault

    def show_surface(self) -> None:
        self.apply()
        if self.surface.chosen() in (MEASURED, DIFFERENCE) and self.obj.Proxy.measured(self.obj) is None:
            raise JobError(
                msg("Choose a measured part first. To get one, click OK, import its points and inspect them.")
            )
        moves = BENT in (self.surface.chosen(), self.obj.ViewObject.Surface)
        self.obj.ViewObject.Surface = plain(self.surface.chosen())
        if moves:
            fit_view(self.document)

    def move_hob(self) -> None:
        if self.obj is not None:
            self.obj.ViewObject.HobPosition = self.slider.value()
            if self.surface.chosen() != BENT:
                self.surface.choose(BENT)
                self.show_surface()

    def answer(self, question: Callable[[Any], Prediction]) -> Prediction | None:
        """Put a question to the present set-up, and show the set-up that it leaves."""

        def ask() -> None:
            self.apply()
            self.load(question(self.obj).job)
            self.apply()

        return api.result_of(self.obj) if self.attempt(ask) else None

    def causes(self) -> None:
        if (result := self.answer(api.rank_causes)) and result.causes is not None:
            limited = {entry.id for entry in result.characteristics if entry.upper is not None}
            entries = [entry for entry in result.causes if entry.id in limited] or result.causes
            paragraphs = [
                joined(": ", cause_cells(entry, result.job.part.wording)) for entry in entries[:_CHARACTERISTICS_SHOWN]
            ]
            self.message.say(joined("\n\n", paragraphs) if paragraphs else msg("This process is ideal."))

    def fastest(self) -> None:
        if result := self.answer(api.optimise):
            show_charts(self.obj.Label, lambda: answer_figures(result))

    def draw_lot(self) -> None:
        unfold(self.forms.sections[LOT])
        if (result := self.answer(api.predict_yield)) and answer_figures(result):
            show_charts(self.obj.Label, lambda: answer_figures(result))

    def charts(self) -> None:
        if result := self.answer(api.result_of):
            show_charts(self.obj.Label, lambda: charts(result, self.obj.ViewObject.Proxy.scale))

    def correct(self) -> None:
        def cancel_barrel() -> None:
            self.apply()
            self.load(api.result_of(self.obj).corrected_job)
            self.apply()

        self.attempt(cancel_barrel)

    def from_solid(self) -> None:
        def take() -> None:
            if not (selected := selected_objects()):
                raise JobError(msg("Select the turned shaft in the 3D view first."))
            self.segments.load(segments := api.shaft_segments(selected[-1]))
            if tuple(segments) == (own := self.part.Proxy.shaft(self.part)).get("segments"):
                self.load(replace(job := self.job(), shaft=replace(job.shaft, **own)))
            self.apply()

        self.attempt(take)

    def turn_round(self) -> None:
        def turn() -> None:
            job = self.job()
            # Teeth that are cut into the shaft turn round with it.
            length = job.part.geometry.length if is_feature(self.part) else None
            self.load(replace(job, shaft=shaft_turned_round(job.shaft, length)))
            self.apply()

        self.attempt(turn)

    def load_profile(self) -> None:
        if (path := ask_to_open(msg("Load machine profile"), _PROFILES)) and self.attempt(
            lambda: self.load(replace(self.job(), machine=load_machine(path)))
        ):
            self.attempt(self.apply)

    def save_profile(self) -> None:
        if self.attempt(self.apply) and (path := ask_to_save(msg("Save machine profile"), _PROFILES, "machine")):
            self.attempt(lambda: api.save_machine(self.obj, path))
