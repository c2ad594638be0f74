"""The tables of the cut: its regime and its forces."""

from collections.abc import Callable

from flankmap.core.base import keys
from flankmap.core.base.records import Json
from flankmap.core.job.hobbing.fields import offset, pairs
from flankmap.core.languages.message import msg


def _pairs(value: Json) -> tuple[tuple[float, float], ...]:
    return pairs(value, "µm", msg("must list [z in mm, infeed in µm] pairs"))


_SPEEDS, _FEEDS, _MOST_PASSES = (0.1, 2e3), (1e-6, 20), 4


def _by_pass(unit: str, low: float, high: float) -> Callable[[Json], tuple[float, ...]]:
    one = keys.Key("number", "", "", None, unit, low, high)

    def checked(value: Json) -> tuple[float, ...]:
        keys.check_entries(value, _MOST_PASSES - 1)
        return tuple(map(one.checked, value if isinstance(value, list | tuple) else [value]))

    return checked


@keys.declared
class Cutting(keys.Table):
    """The regime, the machine's settings, and what follows the hobbing."""

    table = "cutting"

    speed: float | None = keys.number("Speed", "Cutting speed of the last pass", "m/min", *_SPEEDS)
    feed: float | None = keys.number(
        "Feed", "Per turn of the work, in the last pass; no feed marks if left out", "mm", *_FEEDS
    )
    passes: int = keys.integer("Passes", "The last one finishes", 1, _MOST_PASSES, 1)
    roughing_speed: tuple[float, ...] = keys.other(
        "Roughing speed",
        "In m/min, of the passes before the last: one number, or a list with one for each. By default the last one's",
        _by_pass("m/min", *_SPEEDS),
        (),
    )
    roughing_feed: tuple[float, ...] = keys.other(
        "Roughing feed",
        "In mm, of the passes before the last: one number, or a list with one for each. By default the last one's",
        _by_pass("mm", *_FEEDS),
        (),
    )
    finish_stock: float | None = keys.length(
        "Finishing stock", "Radial, for the last of several passes; by default a tenth of the depth"
    )
    direction: str = keys.choice("Direction", "Of the hob's teeth against the feed", ("climb", "conventional"), "climb")
    approach: str | None = keys.choice(
        "Approach",
        "How the hob enters; by default along the axis, unless the blank goes on before the teeth",
        ("axial", "radial"),
    )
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
    grinding_stock: float = offset(msg("Grinding stock"), msg("That the hob is made to leave on each flank"), 0)
    heat_distortion: float = offset(
        msg("Heat distortion"), msg("The most that hardening moves a flank, either way. The stock must cover it"), 0
    )
    grinding_factor: float = keys.number(
        "Grinding ×", "Scales all that is left, marks and flats too. At 1, the part is judged unground", "", 0, 20, 1.0
    )

    @property
    def ground(self) -> bool:
        """The predicted part is the ground one."""
        return self.grinding_factor != 1


@keys.declared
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
