"""A result's deviations painted on the part, with the points over them, and a legend."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from flankmap.core.base.arrays import UM, Array, sample
from flankmap.core.characteristics.formatting import labelled
from flankmap.core.inspection.gauge import gauge_map
from flankmap.core.languages.message import msg
from flankmap.core.languages.units import shown_units
from flankmap.core.parts.geometry import Region
from flankmap.core.reports.colours import (
    PALETTES,
    REJECTED,
    UNMEASURED,
    Colouring,
    ColourScale,
    ZoneScale,
    against_zones,
)
from flankmap.core.reports.surface_map import SurfaceMap, surface_map
from flankmap.core.reports.verdict_map import faces, verdict_colours
from flankmap.core.results.assembly import AssemblyResult
from flankmap.core.results.characteristic import Characteristic
from flankmap.core.results.inspection import Inspection
from flankmap.core.results.mesh import MeshResult
from flankmap.core.results.prediction import Prediction
from flankmap.core.results.roll import RollTest
from flankmap.workbench.objects.base import add
from flankmap.workbench.objects.result import JUDGED_EARLIER
from flankmap.workbench.views.base import View
from flankmap.workbench.views.body import BodyAround
from flankmap.workbench.views.legends import deviation_legend, gauge_legend, no_result_legend, verdict_legend
from flankmap.workbench.views.measurement import SHOWN_POINTS
from flankmap.workbench.views.nodes import PointSet, QuadSurface, group, point_size, show, unpickable

_MODE = "Deviations"
TIPS = {
    "Range": msg("The scale runs from minus to plus this, in µm; 0 fits it to the flanks"),
    "RelativeToZone": msg("Pale within each face's tolerance zone, and deep outside. It needs a fit, and a range of 0"),
    "Palette": msg("Both suit colour-blind users"),
    "Exaggeration": msg("Draw deviations this many times their size; 0 draws the nominal shape"),
    "ShowLegend": msg("Show the colour scale"),
    "ShowPoints": msg("Draw the measured points over the surface"),
    "ShowRejected": msg("Draw the points that are not on the toothed part"),
    "ShowToothNumbers": msg("Mark teeth 1 and 2 at the upper end"),
    "NumberEveryTooth": msg("Mark every tooth with its number, not only teeth 1 and 2"),
    "ShowDefects": msg("Mark each defect with its number, in the colour of its verdict"),
    "ShowGauge": msg("Colour a spline by its interference with the GO gauge, and mark where the gauge touches"),
}
"""Of the properties that a panel shows too."""
_POINT_SIZES = {3000: 5, 15_000: 2, math.inf: 1}
_REJECTED_SIZES = {1000: 4, math.inf: 1}
"""Pixels for fewer points than each number: a few must be easy to see, and many must not hide the surface."""


class PaintedView(View):
    def __init__(self, view: Any) -> None:
        super().__init__(view)
        # Only for a new object: a stored one keeps its look.
        view.RelativeToZone = True

    @property
    def heading(self) -> str:
        return labelled(msg("Deviation"), "um")

    def attach(self, view: Any) -> None:
        super().attach(view)
        self.source: Inspection | None = None
        self.result: Inspection | None = None
        """The `source`, or a copy with the gauge's interference in the place of its deviations."""
        self.gauged = False
        self.map: SurfaceMap | None = None
        self.lit: Characteristic | None = None
        self.surface, self.points, self.rejected = QuadSurface(), PointSet(), PointSet()
        self.rejected.paint(np.array([REJECTED]))
        self.legend = group()
        self.overlays = group(unpickable(), self.points.root, self.rejected.root, self.legend)
        self.body = BodyAround()
        self.scene = group(self.surface.root, self.body.root, self.overlays)
        view.addDisplayMode(self.scene, _MODE)
        self._declare(view)

    def _declare(self, view: Any) -> None:
        add(view, "Float", "Range", "Colours", TIPS["Range"])
        add(view, "Enumeration", "Colouring", "Colours", "By deviation, or by pass and fail", ["Deviation", "Verdict"])
        add(view, "Bool", "RelativeToZone", "Colours", TIPS["RelativeToZone"])
        add(view, "Enumeration", "Palette", "Colours", TIPS["Palette"], list(PALETTES))
        add(view, "Float", "Exaggeration", "Colours", TIPS["Exaggeration"])
        add(view, "Bool", "ShowLegend", "Colours", TIPS["ShowLegend"], True)
        add(view, "Bool", "ShowPoints", "Points", TIPS["ShowPoints"], True)
        add(view, "Bool", "ShowRejected", "Points", TIPS["ShowRejected"], True)
        add(view, "Integer", "PointSize", "Points", "In pixels; 0 suits it to their number")
        add(view, "Bool", "ShowToothNumbers", "Points", TIPS["ShowToothNumbers"], True)
        add(view, "Bool", "NumberEveryTooth", "Points", TIPS["NumberEveryTooth"])
        add(view, "Bool", "ShowDefects", "Points", TIPS["ShowDefects"], True)
        add(view, "Bool", "ShowGauge", "Colours", TIPS["ShowGauge"])
        self.ready = True

    def getDisplayModes(self, view: Any) -> list[str]:
        return [_MODE]

    def getDefaultDisplayMode(self) -> str:
        return _MODE

    def updateData(self, obj: Any, name: str) -> None:
        if name in ("InputKey", "RulesKey", "Data") and not obj.Document.Restoring:
            self.refresh()

    def finishRestoring(self) -> None:
        self.refresh()

    def onChanged(self, view: Any, name: str) -> None:
        if getattr(self, "map", None) is None:
            return
        if name in ("ShowGauge", "Colouring"):
            self.refresh()
        recoloured = name in ("Range", "RelativeToZone", "Palette", "Colouring")
        if recoloured:
            self._paint()
        if name == "Exaggeration" or (name == "Range" and view.Exaggeration):
            self._place()
        if recoloured or name in ("Exaggeration", "PointSize", "NumberEveryTooth") or name.startswith("Show"):
            self._decorate()

    def shown_result(self) -> Inspection | None:
        obj = self.view.Object
        result: Inspection | None = obj.Proxy.result(obj)
        return result

    def colour_by_gauge(self, wanted: bool) -> None:
        if wanted:
            self.view.Colouring = "Deviation"
        self.view.ShowGauge = wanted

    def _wants_gauge(self, result: Inspection | None) -> bool:
        return (
            result is not None and result.gauge is not None and self.view.ShowGauge and self.view.Colouring != "Verdict"
        )

    def refresh(self) -> None:
        obj = self.view.Object
        result = self.shown_result() if getattr(self, "ready", False) else None
        gauged = self._wants_gauge(result)
        if result is self.source and gauged == self.gauged:
            return
        self.source, self.gauged = result, gauged
        if result is not None and gauged:
            result = replace(result, deviations=gauge_map(result))
        self.result, self.map, self.lit = result, None, None
        self._clear()
        if result is None:
            self.legend.addChild(no_result_legend(obj.Label))
            return
        found = result.deviations
        self.map = self._mapped(result)
        self.shown = np.sort(sample(np.arange(len(self.map.rows)), SHOWN_POINTS))
        self.shown_values = found.deviation[self.map.rows[self.shown]]
        off = found.points[sample(np.flatnonzero(found.region == Region.OFF), SHOWN_POINTS)]
        self.rejected.place(self.body.show(obj, result.job.part.geometry, off))
        self._place()
        self._paint()
        self.surface.shape(self.map.mesh.quads, self.map.mesh.edges)
        self._decorate()

    def _clear(self) -> None:
        self.legend.removeAllChildren()
        self.surface.shape(np.empty((0, 4), int), np.empty((0, 2), int))
        self.points.place(np.empty((0, 3)))
        self.rejected.place(np.empty((0, 3)))
        self.body.clear()

    def _mapped(self, result: Inspection) -> SurfaceMap:
        mapped = surface_map(result.job.part.geometry, result.deviations, self.computed)
        if self.gauged and result.gauge is not None:
            mapped.values[mapped.mesh.beyond(result.gauge.heights)] = np.nan
        return mapped

    @property
    def computed(self) -> bool:
        """The points are a grid of ours, not a measurement."""
        return isinstance(self.result, Prediction | AssemblyResult | RollTest | MeshResult)

    @property
    def colouring(self) -> Colouring:
        """Its charts and its report take it too."""
        view = self.view
        return Colouring(view.Palette, view.Range, view.RelativeToZone, view.Colouring == "Verdict", view.ShowGauge)

    @property
    def scale(self) -> ColourScale:
        assert self.result is not None
        return Colouring(self.view.Palette, self.view.Range).plain_scale(self.result.deviations)

    @property
    def shows_a_surface(self) -> bool:
        """The colours are deviations from the nominal part, and no differences or clearances."""
        obj = self.view.Object
        return self.result is obj.Proxy.result(obj)

    @property
    def has_zones(self) -> bool:
        result = self.result if self.shows_a_surface else None
        return result is not None and isinstance(against_zones(self.scale, result), ZoneScale)

    def paints_of(self, result: Inspection) -> ColourScale:
        """The `scale`, or the one relative to a result's tolerance zones."""
        zoned = self.view.RelativeToZone and self.view.Range <= 0 and self.shows_a_surface
        return against_zones(self.scale, result) if zoned else self.scale

    def _lifted(self, feet: Array, normals: Array, deviation: Array) -> Array:
        # Cut off, so that a coarse tip diameter does not tear the picture apart.
        reach = 1.5 * self.scale.limit
        # An interference is no shape.
        exaggeration = 0 if self.gauged else self.view.Exaggeration
        lift = np.clip(np.nan_to_num(deviation), -reach, reach) * UM * exaggeration
        lifted: Array = feet + normals * lift[:, None]
        return lifted

    def _place(self) -> None:
        assert self.result is not None and self.map is not None
        mesh, shown = self.map.mesh, self.shown
        self.drawn = self._lifted(mesh.vertices, mesh.normals, self.map.values)
        self.surface.place(self.drawn)
        # Points with too little material lie inside the part, so all are drawn at their feet, just clear of it.
        feet = self.map.feet[shown] + self.map.normals[shown] * 0.02 * mesh.cell
        self.points.place(self._lifted(feet, self.map.normals[shown], self.shown_values))

    def _paint(self) -> None:
        assert self.result is not None and self.map is not None
        self.painted_in = shown_units()
        scale, mesh, geometry = self.paints_of(self.result), self.map.mesh, self.result.job.part.geometry
        if self.view.Colouring == "Verdict":
            colours = verdict_colours(self.result.characteristics, geometry)[mesh.tooth, mesh.region]
        else:
            colours = scale.colours_on(mesh.tooth, mesh.region, self.map.values)
        # In the end faces' grey, a bore would look like a lid.
        colours[mesh.region == Region.OFF] *= 0.75
        if self.lit is not None:
            others = ~faces(self.lit, geometry)[mesh.tooth, mesh.region]
            colours[others] = 0.12 * colours[others] + 0.25
        self.surface.paint(colours * mesh.shade)
        self.body.paint(None if self.view.Colouring == "Verdict" or self.gauged else scale)
        found, rows = self.result.deviations, self.map.rows[self.shown]
        self.points.paint(0.8 * scale.colours_on(found.tooth[rows] - 1, found.region[rows], self.shown_values))

    def units_changed(self) -> None:
        if getattr(self, "map", None) is not None and self.painted_in != shown_units():
            self._decorate()

    def _decorate(self) -> None:
        assert self.result is not None
        if self.painted_in != shown_units():
            # The scale ends at a round number of the unit.
            self._paint()
        view, found = self.view, self.result.deviations
        size = view.PointSize if view.PointSize > 0 else point_size(len(found), _POINT_SIZES)
        self.points.style.pointSize = size
        self.rejected.style.pointSize = max(size, point_size(found.counts()["off"], _REJECTED_SIZES))
        show(
            self.points.root,
            view.ShowPoints and not self.computed and view.Colouring != "Verdict" and self.lit is None,
        )
        show(self.rejected.root, view.ShowRejected)
        show(self.body.points.root, view.ShowPoints)
        self.legend.removeAllChildren()
        if view.ShowLegend:
            self.legend.addChild(self._legend())

    def _legend(self) -> Any:
        assert self.result is not None
        if self.view.Colouring == "Verdict":
            return verdict_legend(self.result)
        return gauge_legend(self.scale, self.computed) if self.gauged else self._scale_legend()

    @property
    def title(self) -> list[str]:
        factor = self.view.Exaggeration
        return [self.heading, *([msg("Shape × {exaggeration:g}", exaggeration=factor)] if factor else [])]

    def _scale_legend(self) -> Any:
        assert self.result is not None
        obj, scale = self.view.Object, self.paints_of(self.result)
        if self.computed:
            keys = [(UNMEASURED, msg("not evaluated"))]
        else:
            rejected = self.result.deviations.counts()["off"]
            keys = [(UNMEASURED, msg("not measured")), (REJECTED, msg("rejected: {count:,}", count=rejected))]
        remarks = self.body.lines(scale) if isinstance(scale, ZoneScale) else []
        if obj.Proxy.judged_earlier(obj):
            remarks.append(JUDGED_EARLIER)
        return deviation_legend(self.title, scale, keys, remarks)
