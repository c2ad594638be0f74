"""The tables of the cut: its regime and its forces."""

from dataclasses import dataclass

from flankmap.core.base import keys
from flankmap.core.base.quantities import in_unit
from flankmap.core.base.records import Json
from flankmap.core.job.hobbing.fields import offset
from flankmap.core.languages.message import msg


def _pairs(value: Json) -> tuple[tuple[float, float], ...]:
    value = keys.unquoted(value)
    if not isinstance(value, list | tuple) or not all(
        isinstance(pair, list | tuple) and len(pair) == 2 and all(keys.is_number(in_unit(end, "mm")) for end in pair)
        for pair in value
    ):
        raise ValueError(msg("must list [z in mm, infeed in µm] pairs"))
    return tuple(sorted((float(in_unit(z, "mm")), float(in_unit(depth, "µm"))) for z, depth in value))


@dataclass(frozen=True, kw_only=True)
class Cutting(keys.Table):
    """The regime, the machine's settings, and what follows the hobbing."""

    table = "cutting"

    speed: float | None = keys.number("Speed", "Cutting speed", "m/min", 0.1, 2e3)
    feed: float | None = keys.number("Feed", "Per turn of the work; no feed marks if left out", "mm", 1e-6, 20)
    passes: int = keys.integer("Passes", "The last one finishes", 1, 4, 1)
    finish_stock: float | None = keys.length(
        "Finishing stock", "Radial, for the last of several passes; by default a tenth of the depth"
    )
    direction: str = keys.choice("Direction", "Of the hob's teeth against the feed", ("climb", "conventional"), "climb")
    aim: str = keys.choice(
        "Aim at", "The sizes that hob, depth and blank are made for", ("nominal", "mid-tolerance"), "nominal"
    )
    infeed: float = offset(msg("Extra infeed"), msg("Deeper than the aim"))
    correction: tuple[tuple[float, float], ...] = keys.other(
        "Infeed correction", "Further infeed along the teeth, as [z, µm] pairs", _pairs, ()
    )
    place_in_lot: int = keys.integer(
        "Place in the lot", "1 is the first part, cut on a cold machine with the hob at its first shift", 1, 10**6, 1
    )
    heat_treatment_factor: float = keys.number(
        "Heat treatment ×", "Scales the errors of the cut, but not its feed marks and flats", "", 0, 20, 1.0
    )
    grinding_factor: float = keys.number("Grinding ×", "Scales all that is left, marks and flats too", "", 0, 20, 1.0)


@dataclass(frozen=True, kw_only=True)
class Force(keys.Table):
    """Measured forces on the work, or the coefficients of the force model."""

    table = "force"

    radial: float | None = keys.number(
        "Radial", "Away from the hob. Any of the three replaces the model", "N", -1e6, 1e6
    )
    tangential: float | None = keys.number(
        "Tangential", "On the rolling circle, anticlockwise positive", "N", -1e6, 1e6
    )
    axial: float | None = keys.number("Axial", "Along the feed", "N", -1e6, 1e6)
    kc11: float | None = keys.number("kc1.1", "Specific cutting force; by default the material's", "N/mm²", 0, 1e5)
    mc: float | None = keys.number("mc", "Its exponent", "", 0, 1)
    kf11: float | None = keys.number("kf1.1", "Specific feed force", "N/mm²", 0, 1e5)
    mf: float | None = keys.number("mf", "Its exponent", "", 0, 1)
    kp11: float | None = keys.number("kp1.1", "Specific passive force", "N/mm²", 0, 1e5)
    mp: float | None = keys.number("mp", "Its exponent", "", 0, 1)
    mean_chip: float = keys.number("Mean chip", "Mean over greatest chip thickness; assumed", "", 0.05, 1, 0.5)
    side_share: float = keys.number(
        "Side share", "Of the passive force that the two flanks do not cancel; assumed", "", -1, 1, 0.2
    )
    speed_exponent: float = keys.number(
        "Speed exponent", "Forces fall with this power of speed over 100 m/min; assumed", "", 0, 1, 0.15
    )
    wear_growth: float = keys.number("Wear growth", "Growth of the forces over the hob's life; assumed", "", 0, 10, 0.5)

    @property
    def measured(self) -> bool:
        return (self.radial, self.tangential, self.axial) != (None, None, None)
