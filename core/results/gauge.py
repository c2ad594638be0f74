"""What a virtual composite GO gauge found on a spline."""

from enum import StrEnum

from flankmap.core.base.bundles import dataclass
from flankmap.core.languages.message import msg


class GaugeError(StrEnum):
    """What makes the effective size differ from the actual one, in the order in which they are added."""

    WIDTHS = "widths"
    PITCH = "pitch"
    LEAD = "lead"
    PROFILE = "profile"
    DEFECTS = "defects"
    CENTRING = "centring"


GAUGE_ERROR_NAMES = {
    GaugeError.WIDTHS: msg("unequal widths"),
    GaugeError.PITCH: msg("pitch"),
    GaugeError.LEAD: msg("twist, taper and bend"),
    GaugeError.PROFILE: msg("profile"),
    GaugeError.DEFECTS: msg("waves and local defects"),
    GaugeError.CENTRING: msg("offset from the centring cylinder"),
}


@dataclass(frozen=True)
class Touch:
    """A place where the tightest gauge that goes touches the part."""

    tooth: int
    surface: str
    """ "left", "right", "minor" or "major"."""
    point: tuple[float, float, float]
    """On the nominal surface, in the part frame."""


@dataclass(frozen=True, kw_only=True)
class Gauge:
    """Sizes are in µm from the nominal width of a shaft's tooth or of a hub's space."""

    actual: float
    effective: float
    size: float
    """The gauge's own."""
    clearance: float
    """Negative where the gauge does not go."""
    centring: str
    """ "flanks", "minor" or "major"."""
    diameter: float | None
    """Of the gauge's centring cylinder, in µm from nominal; None if it has none."""
    diameter_clearance: float | None = None
    """Between that cylinder and the part's, on the diameter. Negative where the gauge does not go."""
    uses: dict[GaugeError, float]
    """µm that each error adds to the difference between the two sizes, on top of those before it."""
    touches: tuple[Touch, ...]
    heights: tuple[float, float]
    """Where along z the gauge sits tightest, in mm."""
    motion_um: tuple[float, ...]
    """Of the part: x, y, the turn as an arc at the mean radius, and the two tilts as shifts at the upper end."""

    @property
    def goes(self) -> bool:
        return min(self.clearance, self.diameter_clearance or 0) >= 0
