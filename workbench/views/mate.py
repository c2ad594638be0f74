"""The hub, the master or the mating gear, drawn beside the part that is judged."""

from typing import Any

import numpy as np
from pivy import coin

from flankmap.core.base.arrays import Array
from flankmap.core.parts.geometry import Geometry
from flankmap.core.reports.surface_mesh import surface_mesh
from flankmap.workbench.views.nodes import QuadSurface, node, show, switch, unpickable

_STEEL = np.array([0.72, 0.75, 0.8])
_VERTICES = 50_000
"""A third of the judged part's, so that the two still turn smoothly."""


class Mate:
    def __init__(self, transparency: float) -> None:
        self.geometry: Geometry | None = None
        self.transparency = transparency
        self.surface, self.transform = QuadSurface(), coin.SoTransform()
        self.root = switch(
            unpickable(), self.transform, node(coin.SoMaterial, transparency=transparency), self.surface.root
        )

    def draw(self, geometry: Geometry | None) -> None:
        show(self.root, geometry is not None)
        if geometry is not None and geometry is not self.geometry:
            mesh, self.geometry = surface_mesh(geometry, _VERTICES), geometry
            self.mesh = mesh
            self.surface.shape(mesh.quads[:0], mesh.edges[:0])
            self.surface.place(mesh.vertices)
            self.paint()
            self.surface.shape(mesh.quads, mesh.edges)

    def paint(self, colours: Array | None = None) -> None:
        """Steel, but for the vertices whose `colours` are not NaN."""
        shade = self.mesh.shade
        steel = _STEEL * (3 * shade - 2)
        painted = steel if colours is None else np.where(np.isnan(colours), steel, colours * shade)
        self.surface.paint(painted, 1 - self.transparency)

    def carry(self, child: Any) -> None:
        """A node that moves and hides with it."""
        self.root.getChild(0).addChild(child)

    def place(self, x: float, z: float, turn: float) -> None:
        self.transform.translation.setValue(x, 0, z)
        self.transform.rotation.setValue(coin.SbVec3f(0, 0, 1), turn)
