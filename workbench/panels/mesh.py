"""The panel that runs a gear with its mate."""

from collections.abc import Callable
from functools import partial
from typing import Any

from flankmap.core.base.errors import JobError
from flankmap.core.job.mesh import Mesh
from flankmap.core.languages.message import msg
from flankmap.core.pairs.adoption import suited_mate, with_allowances, with_control_diameter
from flankmap.core.pairs.suggestion import modified
from flankmap.core.reports.running_charts import transmission_plot
from flankmap.core.results.mesh import MeshResult
from flankmap.core.results.running import Marking
from flankmap.workbench import api
from flankmap.workbench.compat import QtWidgets
from flankmap.workbench.objects.base import is_a, objects_with
from flankmap.workbench.objects.mesh import MESH
from flankmap.workbench.objects.part import PartObject
from flankmap.workbench.objects.placements import shows
from flankmap.workbench.objects.sources import part_and_source
from flankmap.workbench.panels.base import ComputingPanel
from flankmap.workbench.panels.choices import Choice, ObjectChoice
from flankmap.workbench.panels.form import KeyForm, section
from flankmap.workbench.panels.identity import OF_ONE_PART, IdentityForm
from flankmap.workbench.panels.selection import links_to, parts_meant, picks
from flankmap.workbench.panels.tables import Button, buttons
from flankmap.workbench.panels.turntable import Turntable
from flankmap.workbench.panels.verdicts import show_verdict
from flankmap.workbench.views.mesh import SURFACES

_FIRST = ("centre_distance", "torque", "misalignment")
_BACKLASH = ("centre_distance_tolerance", "least_backlash", "greatest_backlash")


def _part(obj: Any) -> Any:
    return part_and_source(obj)[0]


def _offered(document: Any) -> list[Any]:
    return [obj for obj in document.Objects if is_a(_part(obj), PartObject) and _part(obj).Proxy.kind == "gear"]


def _first_choice(document: Any, offered: list[Any]) -> tuple[Any, Any]:
    """The selected gears in their order; then one whose job has [mesh]. An unselected gear counts with its newest result."""
    selected = [pick.obj for pick in picks()]
    gears = [part for part in objects_with(document, PartObject) if part in offered]
    ranked = [*parts_meant(gears), *sorted(gears, key=lambda own: own.Proxy.kept_job(own).mesh == Mesh())]
    gear, mate = [*dict.fromkeys(ranked), ranked[0]][:2]

    def shown(part: Any) -> Any:
        own = [obj for obj in offered if _part(obj) is part]
        return next((obj for obj in selected if obj in own), own[-1])

    return shown(gear), shown(mate)


class MeshPanel(ComputingPanel):
    def __init__(self, document: Any, obj: Any = None) -> None:
        super().__init__(document, msg("Gear pair"), "mesh")
        self.obj, offered = obj, _offered(document)
        if not offered:
            raise JobError(msg("A pair needs two gears. Make them first."))
        gear, mate = (
            _first_choice(document, offered) if obj is None else (obj.Source or obj.Part, obj.MateSource or obj.Mate)
        )
        tip = msg("A gear counts with its drawing; an inspection or a hobbing with its real flanks")
        self.gear, self.mate = ObjectChoice("gear", offered, tip, [gear]), ObjectChoice("mate", offered, tip, [mate])
        self.surface = Choice("surface", SURFACES, msg("What the flanks show"))
        schema = Mesh.schema()
        rest = [name for name in schema if name not in (*_FIRST, *_BACKLASH)]
        self.forms = first, backlash, more = [
            KeyForm(schema, names, self.timer.start) for names in (_FIRST, _BACKLASH, rest)
        ]
        rows = {msg("Gear"): self.gear, msg("Mate"): self.mate, msg("Colour by"): self.surface}
        for row, (label, widget) in enumerate(rows.items()):
            widget.activated.connect(lambda _: self.attempt(self.apply))
            first.rows.insertRow(row, label, widget)
        if obj is not None:
            self.surface.choose(obj.ViewObject.Surface)
        for form in self.forms:
            form.load(vars(_part(gear).Proxy.kept_job(_part(gear)).mesh) if obj is None else MESH.read(obj))
        self.turntable, self.identity = Turntable(transmission_plot), IdentityForm(OF_ONE_PART, obj)
        self.layout.insertWidget(0, first)
        self.layout.insertWidget(1, self.turntable)
        self.layout.addWidget(section(msg("Wanted backlash"), backlash))
        self.layout.addWidget(section(msg("Mounting and material"), more))
        self.layout.addWidget(section(msg("Change the gears"), self._changes()))
        self.layout.addWidget(self.identity.box)

    def _changes(self) -> Any:
        box = QtWidgets.QWidget()
        layout = QtWidgets.QVBoxLayout(box)
        layout.setContentsMargins(0, 0, 0, 0)
        for text, tip, change in (
            (msg("Suit the mate's shift"), msg("Give the mate the profile shift for this centre distance"), self.suit),
            (
                msg("Take the allowances"),
                msg("Replace both gears' limits of tooth thickness by those for the wanted backlash"),
                self.take_allowances,
            ),
            (
                msg("Take the control diameters"),
                msg("Let the inspections of both gears judge just the active profile"),
                self.take_control_diameters,
            ),
            (
                msg("Take the modifications"),
                msg("Give the gears the crowning and tip relief that are suggested for this torque"),
                self.take_modifications,
            ),
            (
                msg("Move the mate into mesh"),
                msg("Change the placement of the mate's solid, Body or Link, so that it meshes with the gear's"),
                self.move_mate,
            ),
        ):
            layout.addLayout(buttons(Button(text, tip, partial(self._change, change))))
        return box

    def _change(self, change: Callable[[], None]) -> None:
        def changed() -> None:
            change()
            self.apply()

        self.attempt(changed)

    def _options(self) -> Mesh:
        return Mesh(**{name: value for form in self.forms for name, value in form.values().items()})

    def _parts(self) -> list[Any]:
        return [_part(choice.chosen()) for choice in (self.gear, self.mate)]

    def apply(self) -> None:
        self._result()

    def _result(self) -> MeshResult:
        """Of what the panel now holds."""
        self.timer.stop()
        inputs = self.gear.chosen(), self.mate.chosen(), self._options()
        if self.obj is None:
            self.obj = api.make_mesh(*inputs)
            self.fit_message()
        else:
            api.update_mesh(self.obj, *inputs)
        self.identity.store(self.obj)
        self.obj.ViewObject.Surface = self.surface.chosen()
        result: MeshResult = api.result_of(self.obj)
        self.forms[0].show_automatic({"centre_distance": result.layout.centre_distance})
        unloaded = SURFACES[self.surface.chosen()] in (Marking.LOAD, Marking.PRESSURE) and not result.job.mesh.torque
        show_verdict(self.message, result, [msg("Enter a torque to see the load.")] if unloaded else [], result.notes)
        self.turntable.follow(self.obj, max(result.running.step_angle * len(result.running.backlash_um), 360))
        return result

    def _draw_at_selected_link(self) -> None:
        super()._draw_at_selected_link()
        obj = self.obj
        if obj.Mate is obj.Part:
            # A gear runs with a Link to itself: the last that is selected, unless it is the gear's own.
            chains = [list(pick.links) for pick in picks() if pick.links and shows(pick.links[0], obj.Mate)]
            obj.Links, links = chains[0] if len(chains) > 1 else [], chains[-1] if chains else []
        else:
            links = links_to(obj.Mate)
        obj.MateLinks = links
        if links and links[-1].getLinkedObject(True).TypeId != "App::Part":
            links[-1].Visibility = False
        obj.Proxy.face_the_mate(obj)
        self.apply()

    def suit(self) -> None:
        gear, mate = self._parts()
        api.set_part(mate, suited_mate(gear.Proxy.job(gear, mesh=self._options()), mate.Proxy.job(mate)))

    def take_allowances(self) -> None:
        if (allowances := self._result().allowances) is None:
            raise JobError(msg("There are no allowances to take. Type a backlash that the gears can hold."))
        for part in self._parts():
            api.set_tolerances(part, with_allowances(part.Proxy.job(part), allowances).tolerances)

    def take_control_diameters(self) -> None:
        layout = self._result().layout
        for part, member in zip(self._parts(), (layout.gear, layout.mate), strict=True):
            api.set_tolerances(part, evaluation=with_control_diameter(part.Proxy.job(part), member).evaluation)

    def take_modifications(self) -> None:
        suggestion = self._result().running.suggestion
        if suggestion is None or not (suggestion.part or suggestion.mate):
            raise JobError(
                msg("No modification is suggested. That needs a torque, and a design that it would improve.")
            )
        for part, keys in zip(self._parts(), (suggestion.part, suggestion.mate), strict=True):
            api.set_part(part, modified(part.Proxy.part(part), keys))

    def move_mate(self) -> None:
        self.apply()
        api.place_mate(self.obj)

    def close(self) -> None:
        self.turntable.player.stop()
        super().close()
