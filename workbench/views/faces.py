"""The view of inspected faces: their points coloured by size, form or location, and the nominal and real frames."""

import math
from typing import Any

import numpy as np
from pivy import coin

from flankmap.core.base.arrays import UM, Array, sample
from flankmap.core.characteristics.formatting import labelled
from flankmap.core.fitting.pose import rotation
from flankmap.core.languages.message import msg
from flankmap.core.reports.colours import FACE_SHARES, PALETTES, UNMEASURED, Colouring, round_up
from flankmap.core.results.faces import FaceInspection
from flankmap.workbench.objects.base import add
from flankmap.workbench.views import overlay
from flankmap.workbench.views.base import View
from flankmap.workbench.views.legends import no_result_legend, scale_ticks
from flankmap.workbench.views.measurement import SHOWN_POINTS
from flankmap.workbench.views.nodes import PointSet, fill, group, node, point_size, unpickable

_NOMINAL, _REAL = (0.1, 0.1, 0.1), (0.0, 0.62, 0.35)
_POINT_SIZES = {3000: 8, 60_000: 5, math.inf: 3}
"""Pixels for fewer points than each number. They alone carry the colours, so they are drawn large."""
_LABELLED_FACES = 30
"""More numbers than this would cover the part."""


def _triad(origin: Array, axes: Array, size: float, colour: tuple[float, float, float], width: int) -> Any:
    coordinates = coin.SoCoordinate3()
    fill(
        coordinates.point,
        origin + size * np.array([0.3 * axes[0], [0, 0, 0], 0.3 * axes[1], -0.5 * axes[2], 0.5 * axes[2]]),
    )
    lines = coin.SoLineSet()
    lines.numVertices.setValues(0, 2, [3, 2])
    flat = node(coin.SoLightModel, model=coin.SoLightModel.BASE_COLOR)
    style = node(coin.SoBaseColor, rgb=colour), node(coin.SoDrawStyle, lineWidth=width)
    return group(flat, *style, coordinates, lines, kind=coin.SoAnnotation)


class FacesView(View):
    icon = "faces"

    def attach(self, view: Any) -> None:
        super().attach(view)
        self.points, self.marks = PointSet(), group()
        view.addDisplayMode(group(unpickable(), self.points.root, self.marks), "Deviations")
        add(view, "Enumeration", "Colouring", "Colours", "Which share of the deviation", list(FACE_SHARES))
        add(view, "Float", "Range", "Colours", "The scale runs from minus to plus this, in µm; 0 fits it")
        add(view, "Enumeration", "Palette", "Colours", "Both suit colour-blind users", list(PALETTES))
        add(view, "Bool", "ShowFrames", "Colours", "Draw each face's nominal and real frame", True)
        self.ready = True

    def getDisplayModes(self, view: Any) -> list[str]:
        return ["Deviations"]

    def getDefaultDisplayMode(self) -> str:
        return "Deviations"

    def updateData(self, obj: Any, name: str) -> None:
        if name == "InputKey" and not obj.Document.Restoring:
            self.refresh()

    def onChanged(self, view: Any, name: str) -> None:
        if name in ("Colouring", "Range", "Palette", "ShowFrames") and not view.Object.Document.Restoring:
            self.refresh()

    def finishRestoring(self) -> None:
        self.refresh()

    def units_changed(self) -> None:
        self.refresh()

    @property
    def colouring(self) -> Colouring:
        share = FACE_SHARES[FACE_SHARES.index(self.view.Colouring)]
        return Colouring(self.view.Palette, self.view.Range, share=share)

    def refresh(self) -> None:
        if not getattr(self, "ready", False):
            return
        view, obj = self.view, self.view.Object
        self.marks.removeAllChildren()
        self.points.place(np.empty((0, 3)))
        if (result := obj.Proxy.result(obj)) is None:
            self.marks.addChild(no_result_legend(obj.Label))
            return
        rows = sample(np.flatnonzero(result.face), SHOWN_POINTS)
        values, scale = self.colouring.of_faces(result.deviations[rows])
        self.points.style.pointSize = point_size(len(rows), _POINT_SIZES)
        self.points.paint(scale.colours(values))
        self.points.place(result.feet[rows])
        keys = [(UNMEASURED, msg("not determined")), *(self._frames(result) if view.ShowFrames else [])]
        title = labelled(self.colouring.share, "um")
        self.marks.addChild(overlay.legend([title], scale.table(), scale_ticks(scale), keys))

    def _frames(self, result: FaceInspection) -> list[tuple[tuple[float, float, float], str]]:
        """Draws them, and returns their keys for the legend."""
        located = [entry for entry in result.faces if "delta_R_um" in entry]
        motions = np.nan_to_num(np.array([e["delta_R_um"] + e["delta_A_urad"] for e in located], float).reshape(-1, 6))
        motions *= np.repeat([UM, 1e-6], 3)
        sizes = np.array([entry["frame"]["size"] for entry in located])
        largest = max(np.abs(motions[:, :3] / sizes[:, None]).max(initial=0), np.abs(motions[:, 3:]).max(initial=0))
        gain = round_up(0.1 / max(largest, 1e-4))
        for entry, motion, size in zip(located, gain * motions, sizes, strict=True):
            origin, axes = np.array(entry["frame"]["origin"]), np.array(entry["frame"]["axes"])
            self.marks.addChild(_triad(origin + motion[:3] @ axes, rotation(motion[3:]).T @ axes, size, _REAL, 3))
            self.marks.addChild(_triad(origin, axes, size, _NOMINAL, 1))
        for entry in result.faces[:_LABELLED_FACES]:
            if len(own := result.feet[result.face == entry["face"]]):
                spot = own[((own - own.mean(axis=0)) ** 2).sum(axis=1).argmin()]
                self.marks.addChild(
                    overlay.label(
                        spot, [msg("{face} datum", face=entry["face"]) if entry["datum"] else str(entry["face"])]
                    )
                )
        if not located:
            return []
        return [(_NOMINAL, msg("nominal frame")), (_REAL, msg("real frame, × {gain:g}", gain=gain))]
