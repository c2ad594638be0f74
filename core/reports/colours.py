"""The colour scale of deviations."""

import math
from dataclasses import dataclass, field

import numpy as np

from flankmap.core.base.arrays import Array
from flankmap.core.characteristics.formatting import format_limits, with_unit
from flankmap.core.inspection.rebuilt import has_real_surface
from flankmap.core.inspection.zones import Zone, judged_zones
from flankmap.core.languages.message import msg
from flankmap.core.languages.units import shown_size
from flankmap.core.parts.geometry import Region
from flankmap.core.reports.zone_verdicts import zone_verdicts
from flankmap.core.results.deviations import Deviations
from flankmap.core.results.inspection import Inspection
from flankmap.core.results.running import Marking
from flankmap.core.results.verdict import Verdict

# Both ends darken and neither pair of hues lies on a red-green line, so colour-blind users can read them.
PALETTES: dict[str, tuple[str, ...]] = {
    msg("Blue to red"): ("#1c3f95", "#3f86c9", "#a3d3ee", "#fbf8dc", "#fdc46b", "#e8683a", "#9e1126"),
    msg("Purple to orange"): ("#3d1470", "#7b62ad", "#c3b9de", "#faf7ee", "#fdc877", "#de8216", "#853f06"),
}
DEFAULT_PALETTE = msg("Blue to red")
FACE_SHARES = (msg("Size"), msg("Form"), msg("Location"), msg("All together"))
UNMEASURED = (0.55, 0.55, 0.55)
REJECTED = (0.1, 0.1, 0.1)
NO_ZONE = (0.8, 0.8, 0.8)
"""A face that was measured, and has no limits of size."""
_PALE, _DEEP = 0.3, 0.62
"""Of half the palette. The colour jumps at a limit, so that it shows where a face leaves its zone."""
_DEEPEST = {Verdict.FAIL: 1.0, Verdict.UNDECIDED: 0.45, Verdict.NOT_EVALUATED: 0.45}
"""Of half the palette, by a face's verdict. Any other face stays pale."""
_STEPS = 255
_ENOUGH_POINTS = 100_000
"""A scale is chosen from about so many."""
_WITHIN_SCALE = 0.99
"""The share of the points that a scale holds, so that a few spikes do not stretch it."""
_END_ZONE, _BROKEN = 0.15, 3.0
"""Within this share of the length from an end, a point that lies so many times deeper than all others is a chamfer's."""
_FINEST_SCALE = 1
"""µm. A perfect part must not show its rounding errors in full colour."""


def round_up(value: float) -> float:
    """The next round number, of a kind that halves well."""
    decade: float = 10 ** math.floor(math.log10(value))
    return next(step * decade for step in (1, 2, 3, 4, 5, 6, 8, 10) if step * decade >= value * (1 - 1e-9))


def round_up_shown(deviation: float) -> float:
    """In µm: the next deviation that is a round number in the unit shown."""
    return round_up(deviation / shown_size("um")) * shown_size("um")


def _clear_of_broken_ends(deviation: Array, z: Array) -> Array:
    """The sizes of the deviations. A chamfer at the teeth's ends is hundreds of µm deep, and has many points."""
    size = np.abs(deviation)
    if not len(z):
        return size
    middle = np.abs(z - (z.min() + z.max()) / 2) <= (0.5 - _END_ZONE) * np.ptp(z)
    if not middle.any():
        return size
    deepest = _BROKEN * max(float(np.quantile(size[middle], _WITHIN_SCALE)), _FINEST_SCALE)
    return size.compress(middle | (deviation > -deepest))


@dataclass(frozen=True)
class ColourScale:
    """From `-limit` (too little material, blue) to `limit` (too much, red), in µm."""

    limit: float
    palette: str = DEFAULT_PALETTE

    @classmethod
    def fitting(cls, found: Deviations, palette: str = DEFAULT_PALETTE) -> "ColourScale":
        """A scale for the flanks: tips and roots have coarse tolerances, and would wash them out."""
        step = max(len(found) // _ENOUGH_POINTS, 1)
        on = found.mid_flank[::step]
        on = on if on.any() else found.region[::step] != Region.OFF
        values = _clear_of_broken_ends(found.deviation[::step][on], found.points[::step, 2][on])
        largest = float(np.quantile(values, _WITHIN_SCALE)) if len(values) else 0
        return cls(round_up_shown(max(largest, _FINEST_SCALE)), palette)

    def table(self) -> Array:
        """The scale's colours from its lower end to its upper, (255, 3) from 0 to 1."""
        anchors = np.array([list(bytes.fromhex(code[1:])) for code in PALETTES[self.palette]]) / 255
        at = np.linspace(0, len(anchors) - 1, _STEPS)
        return np.column_stack([np.interp(at, np.arange(len(anchors)), channel) for channel in anchors.T])

    def colours(self, deviation: Array, missing: tuple[float, float, float] = UNMEASURED) -> Array:
        """(n, 3) float32; values beyond the scale take its end colours."""
        steps = np.rint((np.clip(deviation / self.limit, -1, 1) + 1) * (_STEPS - 1) / 2)
        steps[np.isnan(steps)] = _STEPS
        return np.vstack([self.table(), missing]).astype(np.float32)[steps.astype(np.intp)]

    def colours_on(
        self, index: Array, region: Array | Region, deviation: Array, missing: tuple[float, float, float] = UNMEASURED
    ) -> Array:
        """As `colours`, for deviations whose faces are known. `index` counts the teeth from 0."""
        return self.colours(deviation, missing)


@dataclass(frozen=True, kw_only=True)
class ZoneScale(ColourScale):
    """Each face against its own tolerance zone: pale within it, and deep blue or red outside, if the face fails.

    Flanks without a zone, and whatever is coloured without its face, keep the plain scale.
    """

    zones: tuple[tuple[Region, Zone], ...]
    ranks: Array = field(compare=False)
    """See `zone_verdicts`."""

    @property
    def holds_flanks(self) -> bool:
        return Region.LEFT in dict(self.zones)

    def _shares(self, places: Array) -> Array:
        """From places, -1 and 1 at the zone's limits, to the plain scale's deviations. It ends half a zone outside."""
        size = np.abs(places)
        share = np.where(size <= 1, _PALE * size, _DEEP + (1 - _DEEP) * (size - 1))
        return np.asarray(np.sign(places) * share * self.limit)

    def unjudged(self, deviation: Array) -> Array:
        """Colours for what no verdict speaks of. Beside flanks that are deep only where they fail, they stay pale."""
        return self.colours(_PALE * deviation.clip(-self.limit, self.limit) if self.holds_flanks else deviation)

    def zone_table(self) -> Array:
        """As `table`; the limits lie at a quarter and at three quarters of it."""
        return self.colours(self._shares(np.linspace(-2, 2, _STEPS)))

    def colours_on(
        self, index: Array, region: Array | Region, deviation: Array, missing: tuple[float, float, float] = UNMEASURED
    ) -> Array:
        index, region = np.broadcast_to(index, deviation.shape), np.broadcast_to(region, deviation.shape)
        shown, limited = deviation.astype(float), (region == Region.LEFT) | (region == Region.RIGHT)
        deepest = self.limit * np.array([_DEEPEST.get(verdict, _PALE) for verdict in Verdict])[self.ranks]
        for own, (low, high) in self.zones:
            rows = region == own
            blue, red = deepest[index[rows], own].T
            shown[rows] = self._shares((2 * deviation[rows] - low - high) / (high - low)).clip(-blue, red)
            limited |= rows
        colours = self.colours(shown, missing)
        colours[~limited & ~np.isnan(deviation)] = NO_ZONE
        return colours

    def zone_lines(self) -> list[str]:
        """Where the zones lie, for a legend."""
        spans = {region: with_unit(format_limits(*zone, "um"), "um") for region, zone in self.zones}
        lines: list[str] = [
            msg("Flanks: {zone}", zone=spans[Region.LEFT])
            if self.holds_flanks
            else msg("The flanks have no zone. Their colours span ±{limit:g} µm.", limit=self.limit)
        ]
        if Region.TIP in spans:
            lines.append(msg("Tips: {zone}", zone=spans[Region.TIP]))
        if Region.ROOT in spans:
            lines.append(msg("Roots: {zone}", zone=spans[Region.ROOT]))
        return lines

    def remarks(self) -> list[str]:
        """What the depth of the colours means, for a legend."""
        ranks = set(self.ranks[:, list(dict(self.zones))].ravel().tolist())
        lines: list[str] = [
            msg("Deep: outside, and failing.")
            if self.holds_flanks
            else msg("Tips and roots are deep only if they fail.")
        ]
        if ranks & {Verdict.UNDECIDED.rank, Verdict.NOT_EVALUATED.rank}:
            lines.append(msg("Half deep: undecided."))
        if self.ranks.min() <= Verdict.UNDECIDED.rank:
            lines.append(msg("Pale faces may fail in form."))
        return lines


@dataclass(frozen=True)
class Colouring:
    """What the user has chosen for a result's colours."""

    palette: str = DEFAULT_PALETTE
    limit: float = 0.0
    """µm. At 0 the scale suits the flanks."""
    zoned: bool = True
    """Relative to the tolerance zones, if the part has any and there is no `limit`."""
    by_verdict: bool = False
    by_gauge: bool = False
    share: str = FACE_SHARES[-1]
    """Of the deviations of a solid's faces."""
    marking: Marking | None = Marking.PASTE
    """What a gear pair's flanks show in place of their deviations."""

    def plain_scale(self, found: Deviations) -> ColourScale:
        return ColourScale(self.limit, self.palette) if self.limit > 0 else ColourScale.fitting(found, self.palette)

    def scale(self, inspection: Inspection) -> ColourScale:
        plain = self.plain_scale(inspection.deviations)
        return against_zones(plain, inspection) if self.zoned and self.limit <= 0 else plain

    def of_faces(self, deviations: Array) -> tuple[Array, ColourScale]:
        """The chosen share of (n, 3) errors of size, form and location, and a scale that holds it."""
        size, form, location = deviations.T
        values = (size, form, location, np.nan_to_num(size) + form + np.nan_to_num(location))[
            FACE_SHARES.index(self.share)
        ]
        limit = self.limit if self.limit > 0 else round_up_shown(np.nanmax(np.abs(values), initial=_FINEST_SCALE))
        return values, ColourScale(limit, self.palette)


USUAL_COLOURING = Colouring()


def against_zones(scale: ColourScale, inspection: Inspection) -> ColourScale:
    """The scale that is relative to the part's tolerance zones; `scale` itself if the part has none."""
    zones = judged_zones(inspection) if has_real_surface(inspection) else {}
    if not zones:
        return scale
    return ZoneScale(scale.limit, scale.palette, zones=tuple(zones.items()), ranks=zone_verdicts(inspection))
