"""What a prediction finds about its set-up. Lengths are in mm, and heights z in the part frame."""

from dataclasses import dataclass
from enum import StrEnum

from flankmap.core.languages.message import msg

Outline = tuple[tuple[float, float], ...]


class BodyKind(StrEnum):
    BLANK = "blank"
    """What the teeth are cut from, and what the hob may run out into."""
    SHAFT = "shaft"
    KEPT = "kept"
    CHUCK = "chuck"
    CENTRE = "centre"
    STEADY = "steady"


@dataclass(frozen=True)
class RoundBody:
    """A cylinder or a cone about the work's axis."""

    kind: BodyKind
    z: tuple[float, float]
    radii: tuple[float, float]
    assumed: bool = False
    """The job does not give its size, and this is the least that it can have."""

    def name(self, teeth_start: float) -> str:
        size = {"diameter": 2 * max(self.radii), "start": self.z[0] + teeth_start, "end": self.z[1] + teeth_start}
        match self.kind:
            case BodyKind.CHUCK:
                return msg("even the smallest chuck") if self.assumed else msg("the chuck or driver")
            case BodyKind.CENTRE:
                return msg("the headstock's centre") if self.z[0] < 0 else msg("the tailstock's centre")
            case BodyKind.STEADY:
                return msg("even the smallest steady rest") if self.assumed else msg("the steady rest")
            case BodyKind.KEPT:
                return msg("the teeth or seat of ⌀ {diameter:.4g} mm, from {start:.4g} mm to {end:.4g} mm", **size)
        return msg("the shaft's ⌀ {diameter:.4g} mm, from {start:.4g} mm to {end:.4g} mm", **size)


@dataclass(frozen=True)
class Sweep:
    """A cylinder that travels along z, on the work's +x side. Its axis is (0, cos swivel, −sin swivel)."""

    radius: float
    span: tuple[float, float]
    """Its ends, along its axis from where that crosses x."""
    swivel: float
    """In radians."""
    distance: float
    """Between the two axes."""
    z: tuple[float, float]


@dataclass(frozen=True)
class Collision:
    body: RoundBody
    of_arbor: bool
    """The hob's arbor hits it, and not the hob."""
    hob_at: float
    point: tuple[float, float, float]
    """Of the hob or its arbor, where it is deepest in the body."""
    more_room: float
    """Along the axis."""
    radial_clears: bool
    """A radial approach would avoid it."""
    may_run_out: bool
    """It is so low that the hob's teeth could cut it away."""
    clearing_diameter: float | None = None
    """The largest hob that would clear."""


@dataclass(frozen=True)
class Room:
    """The hob's path beside the work and its supports."""

    bodies: tuple[RoundBody, ...]
    hob: Sweep
    arbor: Sweep | None = None
    collision: Collision | None = None
    thin: tuple[RoundBody, ...] = ()
    """Where the shaft is too thin for the teeth."""

    @property
    def faults(self) -> tuple[RoundBody, ...]:
        return self.thin if self.collision is None else (*self.thin, self.collision.body)


@dataclass(frozen=True)
class HobbedForm:
    """The outline that a hob with stock, protuberance or semi-topping generates."""

    outline: Outline
    """Half a pitch of the transverse section as x and y, from the root to the middle of tooth 1's tip."""
    stock: Outline
    """Diameters, and the µm that stand above the finished flank there."""
    form_diameters: tuple[float, float]
    """Between which the finished flank is whole."""
    active_diameters: tuple[float, float]
    """Between which it must be."""


@dataclass(frozen=True)
class PassForces:
    """In N, with a sharp hob fully in the stock."""

    cutting: float
    radial: float
    tangential: float
    peak_factor: float
    table_swing: float
    """To either side of the tangential mean."""


@dataclass(frozen=True)
class PassFigures:
    speed: float
    feed: float
    depth: float
    minutes: float
    chip: float
    hob_life: float
    forces: PassForces | None = None
    """None where the job gives measured forces."""
