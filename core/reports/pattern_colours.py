"""A pair's contact pattern, painted on the flanks of either gear."""

from dataclasses import dataclass

import numpy as np

from flankmap.core.base.arrays import Array
from flankmap.core.characteristics.formatting import format_quantity
from flankmap.core.languages.message import msg
from flankmap.core.parts.geometry import Geometry, Region
from flankmap.core.reports.colours import UNMEASURED, ColourScale, round_up
from flankmap.core.reports.surface_mesh import SurfaceMesh
from flankmap.core.results.characteristic import FLANKS
from flankmap.core.results.deviations import Deviations
from flankmap.core.results.mesh import MeshResult
from flankmap.core.results.running import Marking, Pattern

BARE = (0.86, 0.87, 0.89)
"""A flank that nothing touches."""
_BLUE = (163, 211, 238), (52, 110, 190), (12, 38, 128)
_HEAT = (251, 240, 200), (240, 140, 70), (140, 12, 32)
"""From the faintest touch to the peak: for the paste, and for load and pressure."""
_WHOLE = 100.0
"""The paste is shown in % of its thickness."""
_HEADINGS = {
    Marking.PASTE: msg("Paste squeezed out, %"),
    Marking.LOAD: msg("Load, N/mm"),
    Marking.PRESSURE: msg("Hertz pressure, N/mm²"),
}
_UNITS = {Marking.PASTE: "%", Marking.LOAD: "N/mm", Marking.PRESSURE: "MPa"}


@dataclass(frozen=True, kw_only=True)
class PatternScale(ColourScale):
    """From 0 to `limit`, in the unit of what is marked."""

    marking: Marking

    @classmethod
    def of(cls, result: MeshResult, marking: Marking | None) -> "PatternScale | None":
        """None if the result has no such pattern, as it has no load without a torque."""
        peaks = [own.peak for own in result.running.patterns if own.quantity == marking]
        if marking is None or not peaks:
            return None
        return cls(_WHOLE if marking is Marking.PASTE else round_up(max(peaks) or 1), marking=marking)

    @property
    def heading(self) -> str:
        return _HEADINGS[self.marking]

    @property
    def unit(self) -> str:
        return _UNITS[self.marking]

    @property
    def ticks(self) -> list[str]:
        return [f"{share * self.limit:g}" for share in (0, 0.5, 1)]

    def text(self, value: float) -> str:
        if not value:
            return msg("No contact")
        shown = format_quantity(value, self.unit)
        return msg("{share} of the paste is squeezed out", share=shown) if self.marking is Marking.PASTE else shown

    def table(self) -> Array:
        anchors, at = (
            np.array(_BLUE if self.marking is Marking.PASTE else _HEAT) / 255,
            np.linspace(0, 2, len(super().table())),
        )
        return np.column_stack([np.interp(at, range(3), channel) for channel in anchors.T])

    def colours(self, deviation: Array, missing: tuple[float, float, float] = UNMEASURED) -> Array:
        colours = super().colours(2 * deviation - self.limit, missing)
        colours[deviation == 0] = BARE
        return colours


def pattern_values(result: MeshResult, marking: Marking, mesh: SurfaceMesh, of_mate: bool = False) -> Array:
    """At the vertices of the gear's mesh, or of the mate's: 0 where a flank is not touched, and NaN off the flanks."""
    geometry, values = (result.mate if of_mate else result.job).part.geometry, np.full(len(mesh.vertices), np.nan)
    for flank in FLANKS:
        on, pattern = mesh.region == Region[flank.upper()], result.running.pattern(marking, flank, of_mate)
        values[on] = 0 if pattern is None else _read_off(pattern, geometry, mesh.vertices[on], mesh.tooth[on])
    return np.asarray(values * (_WHOLE if marking is Marking.PASTE else 1))


def _read_off(pattern: Pattern, geometry: Geometry, points: Array, tooth: Array) -> Array:
    """Between the four nearest nodes. Within half a cell of the grid, its edge goes on."""
    assert geometry.involute is not None
    roll = np.sqrt(np.maximum(points[:, 0] ** 2 + points[:, 1] ** 2 - geometry.involute.base_radius**2, 0))
    nodes, shares, within = [], [], np.ones(len(points), bool)
    for own, (start, end), count in zip(
        (roll, points[:, 2]), (pattern.roll_range, pattern.height_range), pattern.shape, strict=True
    ):
        place = (own - start) / (end - start) * (count - 1)
        within &= np.abs(place - place.clip(0, count - 1)) <= 0.5
        nodes.append(place.clip(0, count - 2).astype(np.intp))
        shares.append((place - nodes[-1]).clip(0, 1))
    values = sum(
        pattern.values[tooth % len(pattern.values), nodes[0] + across, nodes[1] + along]
        * np.abs(1 - across - shares[0])
        * np.abs(1 - along - shares[1])
        for across in (0, 1)
        for along in (0, 1)
    )
    return np.where(within, values, 0)


def as_deviations(mesh: SurfaceMesh, values: Array) -> Deviations:
    """The values in the place of a result's deviations, for its labels."""
    on = np.isfinite(values)
    teeth = (mesh.tooth[on] + 1).astype(np.uint16)
    return Deviations(mesh.vertices[on], values[on], mesh.region[on], teeth, np.ones(len(teeth), bool))
