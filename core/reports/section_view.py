"""A section of all teeth: the nominal outline, the tolerance zones and the real outline, exaggerated."""

import math
from functools import cached_property, partial

import numpy as np

from flankmap.core.base.arrays import UM, Array
from flankmap.core.base.errors import FlankMapError
from flankmap.core.characteristics.formatting import format_limits, format_quantity, with_unit
from flankmap.core.inspection.real_section import Piece, RealSections, nominal_outline
from flankmap.core.inspection.review import Review
from flankmap.core.languages.message import joined, msg
from flankmap.core.parts.geometry import Region
from flankmap.core.reports.document import Figure
from flankmap.core.reports.labels import place_name
from flankmap.core.reports.picture import BLUE, MUTED, PAGE_WIDTH, Path, Picture, Reading, Readout
from flankmap.core.reports.strokes import OUTSIDE, ZONE, broken_line
from flankmap.core.reports.zone_verdicts import zone_verdicts
from flankmap.core.results.verdict import Verdict

MOST_EXAGGERATION = 100_000
_ROUND_TEETH = 30
"""More teeth would be too small on a circle, and are laid out in rows."""
_ROWS_AS_HIGH = 0.7
"""Of the width: the height that the rows aim at."""
_ROOM = 0.35, 0.1
"""Of the tooth depth and of the pitch: the most that the automatic exaggeration moves a face."""
_CUT_OFF = 3
"""Times that room. Without it, one deep break would cross the whole picture."""
_FINEST = 1.0
"""µm. A perfect part must not show its rounding errors."""
_NEAR = 14
"""Points of the picture within which the cursor finds the outline."""
_KINDS = {
    Region.LEFT: (Region.LEFT, Region.RIGHT),
    Region.TIP: (Region.TIP, Region.CHAMFER),
    Region.ROOT: (Region.ROOT, Region.FILLET),
}
"""Each kind has its own exaggeration: a tip may be allowed ten times what a flank is."""


def _round_down(factor: float) -> float:
    decade: float = 10 ** math.floor(math.log10(max(factor, 1)))
    return max(
        (step * decade for step in (1, 1.5, 2, 3, 4, 5, 6, 8) if step * decade <= factor * (1 + 1e-9)), default=1
    )


class SectionView:
    def __init__(self, review: Review) -> None:
        self.review = review
        self.sections, self.geometry = RealSections(review), review.geometry
        self.room = min(_ROOM[0] * self.geometry.depth, _ROOM[1] * self.geometry.pitch * self.geometry.mean_radius)
        self.in_rows = self.geometry.teeth > _ROUND_TEETH

    @cached_property
    def _fitting(self) -> dict[Region, float]:
        extents = {kind: max(self.sections.extent(*regions), _FINEST) for kind, regions in _KINDS.items()}
        return {kind: self.room / (extent * UM) for kind, extent in extents.items()}

    @cached_property
    def _fails(self) -> Array:
        return np.asarray(zone_verdicts(self.review.inspection) == Verdict.FAIL.rank)

    @property
    def exaggeration(self) -> float:
        """That of the flanks, unless another is chosen."""
        return _round_down(self._fitting[Region.LEFT])

    def factors(self, flanks: float | None = None) -> dict[Region, float]:
        """For every region. Tips and roots follow the flanks' exaggeration as far as they have room."""
        if flanks is not None and not 1 <= flanks <= MOST_EXAGGERATION:
            raise FlankMapError(msg("The exaggeration must be from 1 to {most}.", most=MOST_EXAGGERATION))
        fitting = self.exaggeration
        flanks = flanks or fitting
        own = {
            kind: min(_round_down(factor * max(flanks / fitting, 1)), flanks) for kind, factor in self._fitting.items()
        }
        return {region: flanks if kind == Region.LEFT else own[kind] for kind in _KINDS for region in _KINDS[kind]}

    def figure(self, z: float, exaggeration: float | None = None) -> Figure:
        pieces, factors, zones = self.sections.pieces(z), self.factors(exaggeration), self.sections.zones
        sheet = _Rows(self) if self.in_rows else _Round(self)

        def drawn(piece: Piece, deviation: Array | float) -> Array:
            lift = np.clip(deviation * UM * factors[piece.region], -_CUT_OFF * self.room, _CUT_OFF * self.room)
            return sheet.spots(piece.points + piece.normals * lift, piece.tooth)

        for piece in pieces:
            if (zone := zones.get(piece.region)) is not None:
                corners = np.concatenate([drawn(piece, zone[0]), drawn(piece, zone[1])[::-1]])
                sheet.marks.append(Path(np.column_stack([corners.real, corners.imag]), None, ZONE))
        for tooth, outline in enumerate(nominal_outline(self.geometry), 1):
            line = sheet.spots(outline, tooth)
            sheet.line(line.real, line.imag, MUTED, 0.4)
            if tooth not in self.geometry.missing:
                sheet.number(tooth)
        read = []
        for piece in pieces:
            line, (low, high) = drawn(piece, piece.deviation), zones.get(piece.region, (-math.inf, math.inf))
            broken_line(sheet, line.real, line.imag, BLUE, 0.9)
            too_little, too_much = self._fails[piece.tooth - 1, piece.region]
            outside = (piece.deviation < low) & too_little | (piece.deviation > high) & too_much
            broken_line(sheet, np.where(outside, line.real, np.nan), line.imag, OUTSIDE, 1.2)
            read.append((piece, line))
        loose = [(piece, drawn(piece, piece.deviation)) for piece in self.sections.loose(z)]
        for _, spots in loose:
            for spot in spots.tolist():
                sheet.marks.append(Path(np.array([[spot.real - 0.3, spot.imag], [spot.real + 0.3, spot.imag]]), BLUE))
        sheet.readouts.append(Readout(0, 0, sheet.width, sheet.height, partial(self._read, read + loose)))
        seen = any(np.isfinite(piece.deviation).any() for piece in pieces)
        return Figure(
            self.review.titled(msg("Section at z = {z:.2f} mm", z=z)), sheet, self._caption(factors, bool(loose), seen)
        )

    def _caption(self, factors: dict[Region, float], dotted: bool, seen: bool) -> str:
        sentences = [
            msg(
                "Seen from +z. Grey is the nominal outline, and blue the real one. Deviations are drawn {flanks:g} times "
                "their size on the flanks, {tips:g} times on the tips and {roots:g} times in the roots.",
                flanks=factors[Region.LEFT],
                tips=factors[Region.TIP],
                roots=factors[Region.ROOT],
            ),
            msg("Green is each face's half of the limits of size. Red lies outside it, on a face that fails.")
            if self.sections.zones
            else msg("The part has no limits of size, and so no tolerance zone."),
        ]
        if dotted:
            sentences.append(msg("Dots are single points near the section."))
        if not seen:
            sentences.append(msg("The points do not show the teeth at this height."))
        return joined(" ", sentences)

    def _read(self, lines: list[tuple[Piece, Array]], x: float, y: float) -> Reading | None:
        distances = np.nan_to_num(np.abs(np.concatenate([line for _, line in lines]) - complex(x, y)), nan=math.inf)
        if distances.min() > _NEAR:
            return None
        starts = np.cumsum([0, *(len(line) for _, line in lines)])
        number = int(np.searchsorted(starts, distances.argmin(), "right")) - 1
        (piece, line), index = lines[number], distances.argmin() - starts[number]
        parts = [format_quantity(piece.deviation[index], "um", True), place_name(piece.region, piece.tooth)]
        if zone := self.sections.zones.get(piece.region):
            parts.append(msg("zone {zone}", zone=with_unit(format_limits(*zone, "um"), "um")))
        flank = (piece.tooth, piece.region.name.lower()) if piece.region in _KINDS[Region.LEFT] else None
        return Reading(line[index].real, line[index].imag, joined(" · ", parts), flank)


class _Round(Picture):
    """The whole section, with tooth 1 at the top."""

    def __init__(self, view: SectionView) -> None:
        super().__init__(PAGE_WIDTH, PAGE_WIDTH)
        self.geometry, self.room = view.geometry, view.room
        self.zoom = (PAGE_WIDTH / 2 - 14) / (self.geometry.radii[1] + 2 * view.room)

    def spots(self, points: Array, tooth: int) -> Array:
        """x + iy in the picture."""
        return np.asarray((1j * points).conj() * self.zoom + PAGE_WIDTH / 2 * (1 + 1j))

    def number(self, tooth: int) -> None:
        """Inside the material, at the tooth's foot."""
        geometry = self.geometry
        radius = geometry.root_radius - geometry.sense * (self.room + 6 / self.zoom)
        (spot,) = self.spots(np.array([radius * np.exp(-1j * geometry.pitch * (tooth - 1))]), tooth)
        self.text(spot.real, spot.imag + 2.7, str(tooth), 7.5, 0.5, MUTED)


class _Rows(_Round):
    """The ring of teeth cut open and straightened, to be read as lines of text are."""

    def __init__(self, view: SectionView) -> None:
        super().__init__(view)
        geometry = self.geometry
        self.pitch, self.line_height = geometry.pitch * geometry.mean_radius, geometry.depth + 4 * self.room
        self.columns = math.ceil(math.sqrt(geometry.teeth * self.line_height / self.pitch / _ROWS_AS_HIGH))
        self.zoom = PAGE_WIDTH / ((self.columns + 0.6) * self.pitch)
        self.height = math.ceil(geometry.teeth / self.columns) * (self.line_height * self.zoom + 8) + 8

    def spots(self, points: Array, tooth: int) -> Array:
        geometry, (row, column) = self.geometry, divmod(tooth - 1, self.columns)
        angle = np.angle(points * np.exp(1j * geometry.pitch * (tooth - 1)))
        x = (column + 0.7) * self.pitch - angle * geometry.mean_radius
        y = (row + 0.5) * self.line_height + geometry.mean_radius - np.abs(points)
        return np.asarray((x + 1j * y) * self.zoom + 8j * (row + 0.7))
