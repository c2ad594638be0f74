"""The flanks unrolled side by side: their deviations with the defects, and where the GO gauge binds."""

import math
from functools import partial

import numpy as np

from flankmap.core.base.arrays import Array
from flankmap.core.characteristics.formatting import format_place, format_quantity, length_word, unit_name, with_unit
from flankmap.core.inspection.cylinders import cylinder_regions
from flankmap.core.inspection.gauge import gauge_map
from flankmap.core.languages.message import joined, msg
from flankmap.core.languages.units import in_inches, shown_size
from flankmap.core.parts.distance import nearest
from flankmap.core.parts.geometry import Geometry, Region
from flankmap.core.reports.colours import ColourScale, ZoneScale
from flankmap.core.reports.document import Figure
from flankmap.core.reports.lettering import Box, overlap, text_width
from flankmap.core.reports.picture import INK, MUTED, PAGE_WIDTH, PAPER, Image, Path, Picture, Reading, Readout
from flankmap.core.reports.plot import number, ticks
from flankmap.core.results.characteristic import FLANK_NAMES, FLANKS, SIDE_NAMES
from flankmap.core.results.deviations import Deviations
from flankmap.core.results.inspection import Inspection

_STRIP, _GAP, _LEFT, _RIGHT = 78.0, 28.0, 30.0, PAGE_WIDTH - 44
_NARROW_TILES = 60
"""From so many teeth on, the lines between their tiles are thin."""
_MOST_LABELS = 30
"""Teeth that are numbered across the page."""
_RING = 4.0 * np.exp(2j * np.pi * np.linspace(0, 1, 21))
_TAG_STEPS = sorted((complex(x, y) for x in (0, 1, -1, 2, -2) for y in (0, 1, -1, 2, -2, 3, -3)), key=abs)
"""Where a defect's number may stand, in its own widths and heights from the spot."""
_CYLINDER_NAMES = {"minor": msg("Minor cylinder"), "major": msg("Major cylinder")}


class _Strips(Picture):
    """One strip above the other, each with a tile for every tooth, beside their colour scale."""

    def __init__(
        self, inspection: Inspection, found: Deviations, scale: ColourScale, cylinder: str | None = None
    ) -> None:
        self.geometry, self.surfaces = inspection.job.part.geometry, [*FLANKS, cylinder] if cylinder else list(FLANKS)
        super().__init__(PAGE_WIDTH, len(self.surfaces) * (_STRIP + _GAP))
        self._tags: list[Box] = []
        regions = {"left": Region.LEFT, "right": Region.RIGHT, **cylinder_regions(self.geometry)}
        for surface in self.surfaces:
            on = found.on(regions[surface])
            points = found.points[on]
            if inspection.probe_radius and len(points):
                points = nearest(self.geometry, points).foot(points)
            along = self._along(surface, points, found.tooth[on])
            self._strip(
                surface, regions[surface], _cells(self.geometry, along, points[:, 2], found.deviation[on]), scale
            )
        height = self.height - _GAP
        table, ends = scale.table(), np.linspace(-scale.limit, scale.limit, 5)
        if zone := _flank_zone(scale):
            assert isinstance(scale, ZoneScale)
            table, ends = scale.zone_table(), zone[0] + (zone[1] - zone[0]) * np.linspace(-0.5, 1.5, 5)
        self.marks.append(Image(_RIGHT + 10, 14, 9, height, _bytes(table)[::-1, None]))
        self.text(PAGE_WIDTH if in_inches() else _RIGHT + 22, 7, unit_name("um"), 7, 1, bold=True)
        for step, value in enumerate(ends / shown_size("um")):
            text = ("+" if value > 0 else "") + number(round(value, 1) if zone else value)
            self.text(_RIGHT + 22, 16 + height * (1 - step / 4), text, 6.5, bold=bool(zone and step % 2))

    def _top(self, surface: str) -> float:
        return 14 + self.surfaces.index(surface) * (_STRIP + _GAP)

    def _along(self, surface: str, points: Array, tooth: Array) -> Array:
        """In tiles from the strip's left end. A flank runs from root to tip, a cylinder round the part."""
        geometry = self.geometry
        if surface not in FLANKS:
            turn = geometry.twist * points[:, 2] - np.arctan2(points[:, 1], points[:, 0])
            return np.asarray((turn / geometry.pitch + 0.5) % geometry.teeth)
        root, tip = reversed(geometry.flank_radii) if geometry.internal else geometry.flank_radii
        return np.asarray(tooth - 1 + np.clip((np.hypot(*points[:, :2].T) - root) / (tip - root), 0, 1 - 1e-9))

    def _strip(self, surface: str, region: Region, values: Array, scale: ColourScale) -> None:
        geometry, top = self.geometry, self._top(surface)
        index = np.arange(values.size) % values.shape[1] * geometry.teeth // values.shape[1]
        pixels = _bytes(scale.colours_on(index, region, values.ravel(), (0.82, 0.82, 0.82))).reshape(*values.shape, 3)
        self.marks.append(Image(_LEFT, top, _RIGHT - _LEFT, _STRIP, pixels))
        self.readouts.append(Readout(_LEFT, top, _RIGHT - _LEFT, _STRIP, partial(self._read, surface, values)))
        self.text(_LEFT, top - 4, (SIDE_NAMES | _CYLINDER_NAMES)[surface], 7.5, bold=True)
        edges = np.linspace(_LEFT, _RIGHT, geometry.teeth + 1)
        most = min(_MOST_LABELS, (_RIGHT - _LEFT) // (text_width(str(geometry.teeth), 6.5) + 2))
        step = math.ceil(geometry.teeth / most)
        for tooth, edge in enumerate(edges[:-1]):
            self.line(edge, [top, top + _STRIP], PAPER, 0.7 if geometry.teeth < _NARROW_TILES else 0.2)
            if tooth % step == 0:
                self.text((edge + edges[tooth + 1]) / 2, top + _STRIP + 8, str(tooth + 1), 6.5, 0.5, MUTED)
        for z in ticks(0, geometry.length, 4, shown_size("mm")):
            self.text(
                _LEFT - 3, top + _STRIP * (1 - z / geometry.length) + 2, number(z / shown_size("mm")), 6.5, 1, MUTED
            )

    def _read(self, surface: str, values: Array, x: float, y: float) -> Reading:
        down, along = np.clip([(y - self._top(surface)) / _STRIP, (x - _LEFT) / (_RIGHT - _LEFT)], 0, 1 - 1e-9)
        value, tooth = (
            values[int(down * len(values)), int(along * values.shape[1])],
            int(along * self.geometry.teeth) + 1,
        )
        parts = [
            msg("Not measured") if np.isnan(value) else format_quantity(value, "um", True),
            joined(", ", [msg("tooth {tooth}", tooth=tooth), (FLANK_NAMES | _CYLINDER_NAMES)[surface]]),
            "z = " + with_unit(format_place((1 - down) * self.geometry.length), "mm"),
        ]
        return Reading(x, y, joined(" · ", parts), (tooth, surface) if surface in FLANKS else None)

    def place_of(self, surface: str, tooth: int, point: tuple[float, float, float] | None) -> complex:
        """Without a point, the middle of the tooth's tile."""
        along = tooth - 0.5 if point is None else self._along(surface, np.array([point]), np.array([tooth]))[0]
        up = 0.5 if point is None else min(max(point[2] / self.geometry.length, 0), 1)
        return complex(_LEFT + (_RIGHT - _LEFT) * along / self.geometry.teeth, self._top(surface) + _STRIP * (1 - up))

    def ring(self, at: complex) -> None:
        """Black on white, so that it shows on every colour of the scale."""
        for colour, width in ((PAPER, 2.0), (INK, 0.8)):
            self.marks.append(Path(np.column_stack([at.real + _RING.real, at.imag + _RING.imag]), colour, None, width))

    def tag(self, surface: str, at: complex, text: str, ringed: bool) -> bool:
        """A number on a spot or beside its ring, or else as near as the other numbers allow. False if there is no room."""
        half, top = complex(text_width(text, 6.5, True) / 2 + 1.5, 4.2), self._top(surface)
        inwards = 1 if at.imag < top + _STRIP / 2 else -1
        for step in _TAG_STEPS[ringed:]:
            middle = at + complex(step.real * (2 * half.real + 1), step.imag * 9 * inwards)
            low, high = middle - half, middle + half
            box = low.real, low.imag, high.real, high.imag
            within = low.imag >= top - 1 and high.imag <= top + _STRIP + 1 and low.real >= _LEFT - 2
            if within and high.real <= _RIGHT + 9 and not any(overlap(box, other) for other in self._tags):
                if abs(step) > ringed:
                    # Below the numbers that are written already.
                    line = np.array([[at.real, at.imag], [middle.real, middle.imag]])
                    self.marks.insert(len(self.marks) - 2 * len(self._tags), Path(line, INK, None, 0.5))
                self._tags.append(box)
                self.box(low.real, low.imag, 2 * half.real, 2 * half.imag, PAPER, INK)
                self.text(middle.real, middle.imag + 2.4, text, 6.5, 0.5, INK, True)
                return True
        return False


def _flank_zone(scale: ColourScale) -> tuple[float, float] | None:
    return dict(scale.zones).get(Region.LEFT) if isinstance(scale, ZoneScale) else None


def _bytes(colours: Array) -> Array:
    return np.asarray(np.rint(255 * colours), np.uint8)


def _cells(geometry: Geometry, along: Array, z: Array, deviation: Array) -> Array:
    """Mean deviations in cells, (rows, teeth × columns), with cells about as fine as the points."""
    per_tooth = len(z) / max(len(np.unique(along.astype(int))), 1)
    columns = int(np.clip(math.sqrt(per_tooth / 16), 2, max(500 // geometry.teeth, 3)))
    rows, width = int(np.clip(per_tooth / (6 * columns), 12, 60)), geometry.teeth * columns
    row = np.clip((1 - z / geometry.length) * rows, 0, rows - 1).astype(int)
    cell = row * width + np.minimum(along * columns, width - 1).astype(int)
    total, count = (np.bincount(cell, weights, rows * width).reshape(rows, -1) for weights in (deviation, None))
    # A cell that a scan happened to miss takes the mean of the cells above and below it.
    between = (count[1:-1] == 0) & (count[:-2] > 0) & (count[2:] > 0)
    total[1:-1][between], count[1:-1][between] = (total[:-2] + total[2:])[between], (count[:-2] + count[2:])[between]
    return total / np.where(count > 0, count, np.nan)


def flank_map(inspection: Inspection, scale: ColourScale) -> Figure:
    strips = _Strips(inspection, inspection.deviations, scale)
    caption = msg(
        "One tile a tooth: root at its left, tip at its right, z in {unit} upwards. Red is excess "
        "material; grey was not measured.",
        unit=length_word(),
    )
    if zone := _flank_zone(scale):
        caption += " " + msg(
            "The colours are pale within the flanks' tolerance zone, {low:+.1f} to {high:+.1f} µm. They are deep outside "
            "it only on a flank that fails.",
            low=zone[0],
            high=zone[1],
        )
    marked = [
        (
            str(count),
            flank,
            strips.place_of(flank, own.tooth, own.point if own.kind.is_local else None),
            own.kind.is_local,
        )
        for count, own in enumerate(inspection.defects, 1)
        for flank in ([own.flank] if own.flank else FLANKS)
    ]
    for _, _, at, local in marked:
        if local:
            strips.ring(at)
    # The worst come first, and so get the best places.
    written = [strips.tag(flank, at, text, local) for text, flank, at, local in marked]
    if written:
        caption += " " + msg("The numbers in boxes are those of the defects.")
    if not all(written):
        caption += " " + msg("Where they crowd, the lesser defects have no number.")
    return Figure(msg("Deviation map"), strips, caption)


def gauge_chart(inspection: Inspection, palette: str) -> Figure | None:
    gauge, found = inspection.gauge, gauge_map(inspection)
    if gauge is None or not len(found):
        return None
    cylinder = None if gauge.diameter is None else gauge.centring
    strips = _Strips(inspection, found, ColourScale.fitting(found, palette), cylinder)
    for touch in gauge.touches:
        strips.ring(strips.place_of(touch.surface, touch.tooth, touch.point))
    caption = msg(
        "The part in its best seat in the gauge. Red stands in the gauge's way, blue clears it, and grey does not face it "
        "or was not measured. Rings mark where the tightest gauge that goes would touch."
    )
    title = msg("Where the GO gauge comes nearest") if gauge.goes else msg("Where the GO gauge binds")
    return Figure(title, strips, caption)
