"""The rest of a Body around its coloured teeth, with the points that were measured on it."""

from typing import Any

import MeshPart
import numpy as np
from pivy import coin

from flankmap.core.base.arrays import Array
from flankmap.core.languages.message import msg
from flankmap.core.parts.geometry import Geometry
from flankmap.core.reports.colours import UNMEASURED, ColourScale, ZoneScale
from flankmap.core.solids.scanned import on_blank
from flankmap.workbench.objects.placements import base_feature
from flankmap.workbench.objects.teeth import finished_shape
from flankmap.workbench.shapes.seat import blank_of
from flankmap.workbench.views.nodes import PointSet, fill, group, node, unpickable

_DEFLECTION = 1e-3
"""Of the teeth's outer radius."""
_CLEAR = 1e-3
"""mm beyond the ends of the teeth. Their end faces are drawn with their colours."""


class BodyAround:
    def __init__(self) -> None:
        self.solid, self.points = group(), PointSet()
        self.points.style.pointSize = 3
        self.root = group(unpickable(), self.solid, self.points.root)
        self.values: Array = np.empty(0)
        self.meshed: tuple[Any, Any, Array] | None = None
        """A shape, a placement and their triangles, which take a second to make."""

    def clear(self) -> None:
        self.solid.removeAllChildren()
        self.points.place(np.empty((0, 3)))
        self.values = np.empty(0)

    def show(self, inspection: Any, geometry: Geometry, points: Array) -> Array:
        """Of points that lie off the teeth, it returns those that are not on a turned face of the Body either."""
        self.clear()
        if getattr(inspection, "Body", None) is None or not hasattr(inspection, "Measurements"):
            return points
        teeth, deflection = inspection.Part, _DEFLECTION * geometry.radii[1]
        shape = finished_shape(teeth)
        self.draw(teeth, geometry)
        probe = inspection.Measurements[0].ProbeRadius.Value
        values, feet, normals = on_blank(blank_of(shape, teeth.Placement), points, probe)
        found = np.isfinite(values)
        self.values = values[found]
        self.points.place(feet[found] + 2 * deflection * normals[found])
        return np.asarray(points[~found])

    def draw(self, part: Any, geometry: Geometry) -> None:
        """The Body that a part is cut into, or is the base of."""
        shape, frame = finished_shape(part), (base_feature(part) or part).Placement
        if self.meshed is None or not self.meshed[0].isEqual(shape) or self.meshed[1] != frame:
            self.meshed = shape, frame.copy(), _triangles(shape, frame, _DEFLECTION * geometry.radii[1])
        self._draw(self.meshed[2], geometry)

    def paint(self, scale: ColourScale | None) -> None:
        """Without a scale they are grey, since no verdict speaks of them."""
        if isinstance(scale, ZoneScale):
            self.points.paint(scale.unjudged(self.values))
        else:
            self.points.paint(np.array([UNMEASURED]) if scale is None else scale.colours(self.values))

    def lines(self, scale: ColourScale) -> list[str]:
        """For a legend of tolerance zones, which these points have none of."""
        return [msg("Rest of the Body: ±{limit:g} µm", limit=scale.limit)] if len(self.values) else []

    def _draw(self, triangles: Array, geometry: Geometry) -> None:
        self.solid.addChild(node(coin.SoMaterial, diffuseColor=(0.75, 0.75, 0.75)))
        self.solid.addChild(node(coin.SoShapeHints, vertexOrdering=coin.SoShapeHints.COUNTERCLOCKWISE, creaseAngle=0.5))
        z, radius = triangles[..., 2], np.hypot(triangles[..., 0], triangles[..., 1])
        low, high = -_CLEAR, geometry.length + _CLEAR
        for kept, sign, height in ((z.min(axis=1) < low, -1, low), (z.max(axis=1) > high, 1, high)):
            plane = coin.SbPlane(coin.SbVec3f(0, 0, sign), sign * height)
            self.solid.addChild(group(node(coin.SoClipPlane, plane=plane), *_faces(triangles[kept])))
        # A shoulder at an end of the teeth, or whatever else lies beside them, is no part of their mesh.
        inner, outer = (geometry.tip_radius, geometry.body_radius)[:: -geometry.sense]
        beside = (radius.max(axis=1) > outer + _CLEAR) | (radius.min(axis=1) < inner - _CLEAR)
        level = np.ptp(z, axis=1) < _CLEAR
        wall = level & (np.abs(z[:, 0] - np.clip(z[:, 0], 0, geometry.length)) < _CLEAR)
        within = (z.min(axis=1) >= low) & (z.max(axis=1) <= high) & beside
        behind = node(coin.SoPolygonOffset, factor=4.0, units=8.0)
        self.solid.addChild(group(behind, *_faces(triangles[wall | within])))


def _triangles(shape: Any, frame: Any, deflection: float) -> Array:
    """Corners (n, 3, 3) in a placement's coordinates."""
    mesh = MeshPart.meshFromShape(Shape=shape.copy(), LinearDeflection=deflection, AngularDeflection=0.5)
    mesh.Placement = frame.inverse().multiply(mesh.Placement)
    nodes, corners = mesh.Topology
    return np.asarray(np.array([tuple(point) for point in nodes])[np.array(corners)])


def _faces(triangles: Array) -> list[Any]:
    if not len(triangles):
        return []
    coordinates, faces = coin.SoCoordinate3(), coin.SoFaceSet()
    fill(coordinates.point, triangles.reshape(-1, 3))
    faces.numVertices.setValues(0, len(triangles), [3] * len(triangles))
    return [coordinates, faces]
