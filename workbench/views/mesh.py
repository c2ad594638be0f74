"""The view of a gear pair: both gears in mesh, with the contact pattern on their flanks."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from flankmap.core.base.arrays import Array
from flankmap.core.languages.message import msg
from flankmap.core.pairs.geometry import GearPair
from flankmap.core.pairs.mounting import mounted
from flankmap.core.reports.colours import Colouring, ColourScale
from flankmap.core.reports.pattern_colours import BARE, PatternScale, as_deviations, pattern_values
from flankmap.core.reports.surface_map import SurfaceMap
from flankmap.core.reports.surface_mesh import surface_mesh
from flankmap.core.results.inspection import Inspection
from flankmap.core.results.mesh import MeshResult
from flankmap.core.results.running import Marking
from flankmap.workbench.objects.base import add
from flankmap.workbench.objects.part import body_of, show_part
from flankmap.workbench.views import overlay
from flankmap.workbench.views.body import BodyAround
from flankmap.workbench.views.turning import TurningView

SURFACES: dict[str, Marking | None] = {
    msg("Contact pattern"): Marking.PASTE,
    msg("Load"): Marking.LOAD,
    msg("Pressure"): Marking.PRESSURE,
    msg("Deviation"): None,
}
_STEEL = math.nan, math.nan, math.nan
"""Off its flanks the mate keeps its own colour."""


class MeshView(TurningView):
    icon = "mesh"

    def attach(self, view: Any) -> None:
        add(view, "Enumeration", "Surface", "Colours", "Load and pressure show once there is a torque", list(SURFACES))
        add(view, "Bool", "ShowMate", "Colours", "Draw the mate", True)
        self.pattern: PatternScale | None = None
        self.mate_painted: Inspection | None = None
        self.pair: GearPair | None = None
        self.marked: tuple[Inspection | None, Marking | None, Inspection | None] = None, None, None
        """A result, what is marked on it, and its copy with that in the place of its deviations."""
        super().attach(view)
        self.mate_body = BodyAround()
        self.mate.carry(self.mate_body.root)

    def onDelete(self, view: Any, _: Any) -> bool:
        obj = view.Object
        for source, part, links in ((obj.Source, obj.Part, obj.Links), (obj.MateSource, obj.Mate, obj.MateLinks)):
            if source or part:
                show_part(source or part, True)
            for link in links[-1:]:
                link.Visibility = True
        return True

    def updateData(self, obj: Any, name: str) -> None:
        super().updateData(obj, name)
        # Each recompute sets the placement, and a Body may have changed.
        if name in ("Direction", "Placement") and self.pair is not None and not obj.Document.Restoring:
            self._draw_bodies()
            self._turn()

    def onChanged(self, view: Any, name: str) -> None:
        if name in ("Surface", "ShowMate") and not view.Object.Document.Restoring:
            self.refresh()
        super().onChanged(view, name)

    @property
    def colouring(self) -> Colouring:
        return replace(super().colouring, marking=SURFACES[self.view.Surface])

    def shown_result(self) -> Inspection | None:
        result, self.pattern, self.pair = super().shown_result(), None, None
        if not isinstance(result, MeshResult):
            return result
        self.pair = mounted(result.job, result.mate)
        self.pattern = PatternScale.of(result, SURFACES[self.view.Surface])
        if self.pattern is None:
            return result
        if self.marked[:2] != (result, self.pattern.marking):
            mesh = surface_mesh(self.pair.gear)
            found = as_deviations(mesh, pattern_values(result, self.pattern.marking, mesh))
            self.marked = result, self.pattern.marking, replace(result, deviations=found)
        return self.marked[2]

    def _mapped(self, result: Inspection) -> SurfaceMap:
        if self.pattern is None or not isinstance(result, MeshResult):
            return super()._mapped(result)
        mesh, none = surface_mesh(result.job.part.geometry), np.empty((0, 3))
        return SurfaceMap(mesh, pattern_values(result, self.pattern.marking, mesh), np.empty(0, np.intp), none, none)

    @property
    def scale(self) -> ColourScale:
        return self.pattern or super().scale

    def _lifted(self, feet: Array, normals: Array, deviation: Array) -> Array:
        """A pattern is no shape."""
        return feet if self.pattern else super()._lifted(feet, normals, deviation)

    @property
    def direction(self) -> float:
        return float(self.view.Object.Direction.Value)

    def _draw_mate(self) -> None:
        result, scale, shown = self.result, self.pattern, self.view.ShowMate
        self.mate.draw(self.pair.mate if self.pair and shown else None)
        if isinstance(result, MeshResult) and shown and result is not self.mate_painted:
            if scale is None:
                self.mate.paint()
            else:
                self.mate.paint(scale.colours(pattern_values(result, scale.marking, self.mate.mesh, True), _STEEL))
            self.mate_painted = result
        self._draw_bodies()

    def _draw_bodies(self) -> None:
        obj = self.view.Object
        for around, part, of_mate in ((self.body, obj.Part, False), (self.mate_body, obj.Mate, True)):
            around.clear()
            if self.pair is not None and part is not None and body_of(part) is not None:
                around.draw(part, self.pair.mate if of_mate else self.pair.gear)

    def _place_mate(self, turn: float) -> None:
        if self.pair is not None:
            x, _, z = self.pair.mate_origin
            self.mate.place(x, z, self.pair.mate_turn(turn) % math.tau)

    def _value_text(self, value: float) -> str:
        return self.pattern.text(value) if self.pattern else super()._value_text(value)

    def _scale_legend(self) -> Any:
        if self.pattern is None:
            return super()._scale_legend()
        return overlay.legend(
            [self.pattern.heading], self.pattern.table(), self.pattern.ticks, [(BARE, msg("no contact"))]
        )
