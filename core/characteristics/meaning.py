"""What the declaration of a characteristic says."""

from dataclasses import KW_ONLY
from enum import Enum, Flag, auto

from flankmap.core.base.bundles import bundle
from flankmap.core.languages.message import msg


class Group(Enum):
    """The tables of a report in their order, each with its heading."""

    SETUP = msg("Set-up")
    SIZE = msg("Size")
    FORM = msg("Form")
    LOCATION = msg("Location")
    SURFACE = msg("Whole surface")
    ASSEMBLY = msg("Assembly")
    PAIR = msg("Gear pair")
    RUNNING = msg("Single-flank test")
    LOAD = msg("Load")
    ROLL_TEST = msg("Roll test")
    SUMMARY = msg("Summary")


class Bound(Enum):
    """A value's sign, and how a typed limit applies to it."""

    MAGNITUDE = auto()
    """Never negative; one number is its maximum."""
    PLUS_MINUS = auto()
    """Signed; one number holds both ways."""
    INTERVAL = auto()
    """Signed; it takes a lower and an upper limit."""
    MINIMUM = auto()
    """Never negative; one number is its minimum."""
    NONE = auto()
    """It takes no limit."""


class Scope(Flag):
    """The kinds of check that give a value."""

    STRAIGHT = auto()
    INVOLUTE = auto()
    ASSEMBLY = auto()
    ROLL = auto()
    MESH = auto()
    HOBBING = auto()
    FACE = auto()
    TEETH = STRAIGHT | INVOLUTE


class On(Enum):
    """The faces of a toothed part that a value speaks of."""

    FLANKS = auto()
    SPACE = auto()
    """The two flanks of the space after the tooth."""
    WIDTH = auto()
    """The flanks of a shaft's tooth, or of a hub's space."""
    CENTRING = auto()
    MINOR = auto()
    MAJOR = auto()
    CYLINDERS = auto()
    CHAMFER = auto()
    NOTHING = auto()


@bundle
class Meaning:
    name: str
    group: Group
    bound: Bound
    scope: Scope
    symbol: str = ""
    _: KW_ONLY
    unit: str = "um"
    """As result.json spells it."""
    on: On = On.FLANKS
    sampled: bool = False
    """It is customarily traced on a few teeth only."""
    charted_only: bool = False
    """A report draws it tooth by tooth, and lists only the value that sums it up."""
    measured_only: bool = False
    """It is about a scan's own findings, so its limit does not hold for a prediction or a gear checker's traces."""
    least_is_worst: bool = False

    @property
    def signed(self) -> bool:
        return self.bound not in (Bound.MAGNITUDE, Bound.MINIMUM)
