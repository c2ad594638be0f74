"""The view of an inspection: labels, markers and outlines on the painted part, and what lies under the pointer."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from pivy import coin

from flankmap.core.base.arrays import Array, unit
from flankmap.core.characteristics.formatting import format_quantity
from flankmap.core.inspection.real_section import nominal_line
from flankmap.core.languages.message import msg
from flankmap.core.parts.geometry import Region
from flankmap.core.reports.labels import Label, Labeller, nearest_row
from flankmap.core.reports.verdict_map import VERDICT_PAINT, faces
from flankmap.core.results.characteristic import Characteristic
from flankmap.core.results.defects import Defect
from flankmap.core.results.pins import Pin
from flankmap.core.results.verdict import Verdict
from flankmap.workbench.compat import viewer_of
from flankmap.workbench.objects.part import show_part
from flankmap.workbench.views import overlay
from flankmap.workbench.views.markers import defect_markers, touch_markers
from flankmap.workbench.views.nodes import group, marked_lines
from flankmap.workbench.views.painted import PaintedView


class InspectionView(PaintedView):
    icon = "inspection"

    def attach(self, view: Any) -> None:
        self.annotations, self.reading, self.pins = group(), group(), group()
        self.markers, self.flank_line, self.section_line = group(), group(), group()
        beneath = self.annotations, self.flank_line, self.section_line, self.markers
        self.marks = *beneath, self.pins, self.reading
        self.pinned: list[Label] = []
        super().attach(view)
        # The legend may cover a marker, but not a label that the user has asked for.
        self.overlays.insertChild(group(*beneath), self.overlays.getNumChildren() - 1)
        self.overlays.addChild(group(self.pins, self.reading))

    def claimChildren(self) -> list[Any]:
        obj = self.view.Object
        return [*getattr(obj, "Measurements", []), *getattr(obj, "DatumMeasurements", [])]

    def onDelete(self, view: Any, _: Any) -> bool:
        if view.Object.Part is not None:
            show_part(view.Object.Part, True)
        return True

    def updateData(self, obj: Any, name: str) -> None:
        super().updateData(obj, name)
        if name == "PinnedLabels" and getattr(self, "map", None) is not None:
            self._decorate()

    def _clear(self) -> None:
        super()._clear()
        self.pinned = []
        for own in self.marks:
            own.removeAllChildren()

    def _decorate(self) -> None:
        super()._decorate()
        assert self.result is not None
        view, geometry = self.view, self.result.job.part.geometry
        pins = map(Pin.from_text, getattr(view.Object, "PinnedLabels", ()))
        self.pinned = [label for label in map(self._labeller().pinned, pins) if label is not None]
        self.annotations.removeAllChildren()
        every = [tooth for tooth in range(geometry.teeth) if tooth + 1 not in geometry.missing]
        for tooth in every if view.NumberEveryTooth else (0, 1) if view.ShowToothNumbers else ():
            spot = geometry.tip_radius * np.exp(1j * (geometry.twist * geometry.length - tooth * geometry.pitch))
            self.annotations.addChild(overlay.label((spot.real, spot.imag, geometry.length), [str(tooth + 1)]))
        self._mark()
        self.pins.removeAllChildren()
        for number, label in enumerate(self.pinned):
            self.pins.addChild(self._card(label, number))

    def highlight(self, entry: Characteristic | None) -> None:
        """Dim all but the faces that a characteristic speaks of, and label them; None ends it."""
        self.lit = entry
        if self.map is None or self.result is None:
            return
        self._paint()
        self._decorate()
        self.reading.removeAllChildren()
        if entry is not None and (entry.tooth or entry.worst_tooth):
            self.reading.addChild(self._card(self._labeller().of(entry), len(self.pinned)))

    def show_defect(self, defect: Defect) -> None:
        """Label a defect, until the next `highlight`."""
        self.highlight(None)
        if self.result is not None and defect in self.result.defects:
            self.reading.addChild(self._card(self._labeller().of_defect(defect), len(self.pinned)))

    def _labeller(self) -> Labeller:
        assert self.result is not None and self.map is not None
        gap = msg("Not evaluated") if self.computed else msg("Not measured")
        return Labeller(self.result, self.map, self._value_text, msg("Not gauged") if self.gauged else gap)

    def _as_drawn(self, label: Label) -> Array:
        assert self.map is not None
        spot: Array = label.spot + self.drawn[label.vertex] - self.map.mesh.vertices[label.vertex]
        return spot

    def _card(self, label: Label, slot: int) -> Any:
        stripe = None if label.verdict is Verdict.NONE else VERDICT_PAINT.get(label.verdict)
        return overlay.label(self._as_drawn(label), label.lines, stripe, slot)

    def marked_spots(self) -> list[Array]:
        """Where each defect's marker is drawn, in the part frame; none while they are switched off."""
        if self.result is None or not self.view.ShowDefects:
            return []
        if not self.view.Exaggeration:
            return [np.array(defect.point) for defect in self.result.defects]
        return [self._as_drawn(self._labeller().of_defect(defect)) for defect in self.result.defects]

    def _mark(self) -> None:
        assert self.result is not None
        self.markers.removeAllChildren()
        if self.gauged and self.result.gauge is not None:
            self.markers.addChild(touch_markers(self.result.job.part.geometry, self.result.gauge.touches))
        if spots := self.marked_spots():
            self.markers.addChild(defect_markers(self.result.defects, spots))

    def picked(self, window: Any, pixel: Sequence[int]) -> tuple[float, float, float] | None:
        """The spot of the surface under a pixel of a 3D view, in the part frame."""
        manager = viewer_of(window).getSoRenderManager()
        action = coin.SoRayPickAction(manager.getViewportRegion())
        action.setPoint(coin.SbVec2s(*pixel))
        action.apply(manager.getSceneGraph())
        hit = action.getPickedPoint()
        if hit is None or not hit.getPath().containsNode(self.surface.faces):
            return None
        x, y, z = hit.getObjectPoint().getValue()
        return x, y, z

    def flank_at(self, window: Any, pixel: Sequence[int]) -> tuple[int, str] | None:
        """The tooth and the side of the flank under a pixel."""
        if self.map is None or (spot := self.picked(window, pixel)) is None:
            return None
        mesh, vertex = self.map.mesh, nearest_row(self.drawn, spot)
        region = Region(mesh.region[vertex])
        return (int(mesh.tooth[vertex]) + 1, region.name.lower()) if region in (Region.LEFT, Region.RIGHT) else None

    def outline_flank(self, name: tuple[int, str] | None) -> None:
        """Draw a line round a flank; None takes it away."""
        self.flank_line.removeAllChildren()
        if name is not None and self.map is not None:
            mesh = self.map.mesh
            own = (mesh.tooth == name[0] - 1) & (mesh.region == Region[name[1].upper()])
            ends = self.drawn[mesh.edges[own[mesh.edges[:, 0]]].ravel()]
            self.flank_line.addChild(marked_lines(ends, np.arange(len(ends)).reshape(-1, 2)))

    def outline_section(self, z: float | None) -> None:
        """Draw a line round the part at a height; None takes it away."""
        self.section_line.removeAllChildren()
        if z is not None and self.result is not None:
            line = nominal_line(self.result.job.part.geometry, z)
            self.section_line.addChild(marked_lines(line, np.arange(len(line) - 1)[:, None] + [0, 1]))

    def facing(self, entry: Characteristic) -> Any:
        """The direction from which a tooth's characteristic is seen best, in the part frame; None for the whole part's."""
        if self.map is None or self.result is None or not (entry.tooth or entry.worst_tooth):
            return None
        mesh, geometry = self.map.mesh, self.result.job.part.geometry
        lit = faces(entry, geometry)[mesh.tooth, mesh.region]
        outwards = geometry.sense * unit(mesh.vertices[lit].mean(axis=0) * [1, 1, 0])
        return (
            outwards
            + 0.6 * mesh.normals[lit & (mesh.side == mesh.side[lit].max())].mean(axis=0)
            + [0, 0, 1.2 if geometry.internal else 0.25]
        )

    def _value_text(self, value: float) -> str:
        if self.gauged and value > 0:
            return msg("Interference {interference:.1f} µm", interference=value)
        if self.gauged:
            return msg("Clearance {clearance}", clearance=format_quantity(abs(value), "um"))
        return format_quantity(value, "um", True)

    def show_reading(self, position: Sequence[float] | None) -> Label | None:
        """Label a spot of the surface as drawn, in the part frame; None takes the label away."""
        self.reading.removeAllChildren()
        if position is None or self.map is None:
            return None
        vertex = nearest_row(self.drawn, position)
        label = self._labeller().at(position - (self.drawn[vertex] - self.map.mesh.vertices[vertex]), vertex)
        self.reading.addChild(self._card(label, len(self.pinned)))
        return label
