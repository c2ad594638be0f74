"""The view of a hobbing set-up: the predicted part, a measured one, their difference, or the bent shaft."""

import math
from typing import Any

import numpy as np
from pivy import coin
from scipy.spatial import cKDTree

from flankmap.core.base.arrays import Array
from flankmap.core.characteristics.formatting import labelled
from flankmap.core.hobbing.comparison import spots_over
from flankmap.core.hobbing.process import Process
from flankmap.core.hobbing.shaft_view import bent_shaft
from flankmap.core.languages.message import msg
from flankmap.core.reports.colours import ColourScale
from flankmap.core.results.inspection import Inspection
from flankmap.core.results.prediction import Prediction
from flankmap.workbench.host.language import plain
from flankmap.workbench.objects.base import add
from flankmap.workbench.views.collision import collision_scene
from flankmap.workbench.views.inspection import InspectionView
from flankmap.workbench.views.nodes import PointSet, group, point_size, show, unpickable
from flankmap.workbench.views.shaft import shaft_scene

PREDICTED, MEASURED, DIFFERENCE, BENT = (
    msg("Predicted"),
    msg("Measured"),
    msg("Measured − predicted"),
    msg("Bent shaft"),
)
SURFACES = (PREDICTED, MEASURED, DIFFERENCE, BENT)
"""Documents store the English, as the values of the property `Surface`."""
_POINTS_OVER, _POINT_SIZES = 20_000, {3000: 5, math.inf: 3}
"""More measured points, or larger ones, would hide the prediction below them."""
_CLEAR_OF_SURFACE, _DARKER = 0.05, 0.8
"""In cells of the mesh, and as a share of the colour: a point shows even where it agrees with the prediction."""


class HobbingView(InspectionView):
    icon = "hobbing"

    def attach(self, view: Any) -> None:
        self.compared: tuple[Inspection, Inspection, Inspection] | None = None
        add(view, "Enumeration", "Surface", "Colours", "The first three share one colour scale", list(SURFACES))
        add(view, "Percent", "HobPosition", "Colours", "Of the teeth's length, for the bent shaft", 50)
        self.over = PointSet()
        self.over_spots: tuple[Inspection, tuple[Array, Array, Array]] | None = None
        super().attach(view)
        self.collision = group()
        self.scene.addChild(group(unpickable(), self.over.root, self.collision))
        self.shaft = group()
        painted = group(*(self.scene.getChild(index) for index in range(self.scene.getNumChildren())))
        self.choice = group(painted, self.shaft, kind=coin.SoSwitch)
        self.choice.whichChild = 0
        self.scene.removeAllChildren()
        self.scene.addChild(self.choice)

    def _pair(self) -> tuple[Prediction | None, Inspection | None]:
        obj = self.view.Object
        return obj.Proxy.result(obj), obj.Proxy.measured(obj)

    @property
    def heading(self) -> str:
        if self.computed:
            return labelled(msg("Predicted") if self._lying_over() is None else msg("Predicted; dots measured"), "um")
        return labelled(msg("Measured") if self.view.Surface == MEASURED else msg("Measured − predicted"), "um")

    @property
    def scale(self) -> ColourScale:
        if self.view.Range > 0 or self.gauged:
            return super().scale
        scales = [
            ColourScale.fitting(result.deviations, self.view.Palette) for result in self._pair() if result is not None
        ]
        return max(scales, key=lambda scale: scale.limit)

    @property
    def shows_a_surface(self) -> bool:
        return any(self.result is own for own in self._pair())

    def shown_result(self) -> Inspection | None:
        predicted, measured = self._pair()
        if predicted is None or measured is None or self.view.Surface not in (MEASURED, DIFFERENCE):
            return predicted
        if self.view.Surface == MEASURED:
            return measured
        if self.compared is None or self.compared[:2] != (predicted, measured):
            self.compared = predicted, measured, self.view.Object.Proxy.difference(predicted, measured)
        return self.compared[2]

    def _lying_over(self) -> Inspection | None:
        """The measured part, while its points are drawn over the predicted surface."""
        view = self.view
        plain_colours = view.Colouring != "Verdict" and not self.gauged and self.lit is None
        return self._pair()[1] if self.computed and view.ShowPoints and plain_colours else None

    def _decorate(self) -> None:
        super()._decorate()
        measured = self._lying_over()
        show(self.over.root, measured is not None)
        if measured is None or self.map is None:
            return
        if self.over_spots is None or self.over_spots[0] is not measured:
            self.over_spots = measured, spots_over(measured, _POINTS_OVER)
        (rows, feet, normals), found = self.over_spots[1], measured.deviations
        heights = values = found.deviation[rows]
        if self.view.Exaggeration:
            # A point with less material would be hidden inside the predicted part.
            heights = np.fmax(values, self.map.values[cKDTree(self.map.mesh.vertices).query(feet)[1]])
        self.over.place(self._lifted(feet + normals * _CLEAR_OF_SURFACE * self.map.mesh.cell, normals, heights))
        scale = self.paints_of(measured)
        self.over.paint(_DARKER * scale.colours_on(found.tooth[rows] - 1, found.region[rows], values))
        self.over.style.pointSize = self.view.PointSize or point_size(len(rows), _POINT_SIZES)

    def colour_by_gauge(self, wanted: bool) -> None:
        if wanted and self.view.Surface in (DIFFERENCE, BENT):
            self.view.Surface = plain(PREDICTED)
        super().colour_by_gauge(wanted)

    def updateData(self, obj: Any, name: str) -> None:
        super().updateData(obj, "Data" if name in ("Inspection", "Placement", "Summary") else name)

    def onChanged(self, view: Any, name: str) -> None:
        if name in ("Surface", "HobPosition") and hasattr(self, "choice") and not view.Object.Document.Restoring:
            self.refresh()
        super().onChanged(view, name)

    def refresh(self) -> None:
        if not hasattr(self, "choice"):
            return
        predicted = self._pair()[0]
        bent = self.view.Surface == BENT and predicted is not None
        self.choice.whichChild = int(bent)
        self.shaft.removeAllChildren()
        self.collision.removeAllChildren()
        for own in () if predicted is None else collision_scene(predicted):
            self.collision.addChild(own)
        if predicted is None:
            show(self.over.root, False)
        if not bent or predicted is None:
            super().refresh()
            return
        process, bend = Process.of(predicted.job), predicted.deflection
        shaft = bent_shaft(process, self.view.HobPosition / 100 * process.lines.z[-1])
        largest = max(map(abs, map(complex, bend.radial_um, bend.tangential_um)))
        self.shaft.addChild(shaft_scene(shaft, largest, self.view.Palette))
