"""How a pair runs with its real flanks, as records.

Amounts are in µm along the transverse line of action, positive where the gear's flank pushes the mate ahead. Traces
start with tooth 1 on the pitch point, and go on in steps of `Running.step_angle` as the gear turns anticlockwise.
"""

import base64
from collections.abc import Mapping
from dataclasses import dataclass
from enum import StrEnum
from functools import cached_property

import numpy as np

from flankmap.core.base.arrays import Array

_LEVELS = 255


class Marking(StrEnum):
    PASTE = "paste"
    """Without load, the share of the marking paste's thickness that is squeezed out."""
    LOAD = "load"
    """N on a mm of face width."""
    PRESSURE = "pressure"
    """Hertz's, in N/mm²."""


@dataclass(frozen=True, kw_only=True)
class Pattern:
    """The most that each place of one side's flanks meets in the whole mesh, on an even grid."""

    quantity: Marking
    flank: str
    of_mate: bool
    roll_range: tuple[float, float]
    """The active profile's ends towards the root and towards the tip, as that gear's own roll lengths."""
    height_range: tuple[float, float]
    shape: tuple[int, int]
    peak: float
    levels: tuple[str, ...]
    """For each tooth, a byte for each node in base 64; 255 is the peak. As numbers they would swell result.json."""

    @staticmethod
    def packed(values: Array) -> tuple[str, ...]:
        """The `levels` of (teeth, rolls, heights). Whatever is touched at all stays above 0."""
        levels = np.ceil(values / (values.max() or 1) * _LEVELS - 1e-6).clip(0, _LEVELS).astype(np.uint8)
        return tuple(base64.b64encode(own.tobytes()).decode() for own in levels)

    @cached_property
    def values(self) -> Array:
        """(teeth, rolls, heights). Where there are fewer than the gear has teeth, they repeat round it."""
        levels = np.frombuffer(b"".join(map(base64.b64decode, self.levels)), np.uint8)
        return levels.reshape(-1, *self.shape) * (self.peak / _LEVELS)

    @property
    def rolls(self) -> Array:
        return np.linspace(*self.roll_range, self.shape[0])

    @property
    def heights(self) -> Array:
        return np.linspace(*self.height_range, self.shape[1])


@dataclass(frozen=True, kw_only=True)
class Transmission:
    """The transmission error with one side's flanks in contact, about its mean."""

    flank: str
    error_um: tuple[float, ...]
    orders: tuple[float, ...]
    """The spectrum of the whole mesh, in waves per turn of the gear; slight lines are left out."""
    amplitudes_um: tuple[float, ...]


@dataclass(frozen=True, kw_only=True)
class Touch:
    """Two flanks of the same name that touch."""

    flank: str
    tooth: int
    mate_tooth: int


@dataclass(frozen=True, kw_only=True)
class Tightest:
    """Where the backlash is least."""

    angle: float
    """The gear's turn in degrees, which may be many turns."""
    touches: tuple[Touch, ...]


@dataclass(frozen=True, kw_only=True)
class Loading:
    """The pair under its torque."""

    force: float
    """N along the transverse line of action."""
    single_stiffness: float
    """ISO 6336-1's c′, in N/(mm·µm)."""
    mesh_stiffness: float
    """Its cγα, which the slices have."""
    face_stiffness: float
    """Its cγβ, for a rating by the standard."""
    deflection_um: float
    """The mean of all slices over the whole mesh."""
    imbalance: float
    """The most by which the slices' forces miss `force`, as a share of it."""
    tip_load: float
    """The most N/mm on the edge of a tip, beyond the path of contact."""
    heights: tuple[float, ...]
    """The slices, on the gear's z."""
    misalignment_um: tuple[float, ...]
    """How much nearer the typed misalignment and the shafts bring each slice."""
    face_load: tuple[float, ...]
    """N/mm on each slice, as the mean of the pitch in which the face load factor is greatest."""
    transmission: Transmission


@dataclass(frozen=True, kw_only=True)
class Outcome:
    """What designed flanks do under the torque."""

    transmission_error: float
    face_load_factor: float
    hertz_pressure: float
    tip_load: float
    error_um: tuple[float, ...]
    """At even steps through one pitch."""
    load: Pattern


@dataclass(frozen=True, kw_only=True)
class Suggestion:
    """Keys of [part] for the gear and for its mate. Both are empty if the present design does as well."""

    part: Mapping[str, float]
    mate: Mapping[str, float]
    before: Outcome
    after: Outcome


@dataclass(frozen=True, kw_only=True)
class Running:
    """What the flanks of both gears do as they turn. It is empty if they are not known."""

    turns: int = 0
    """Of the gear, until all has repeated. The traces stop once every tooth of both gears has been in mesh."""
    step_angle: float = 0.0
    """Degrees."""
    backlash_um: tuple[float, ...] = ()
    """Normal, without the tolerances."""
    least_backlash_um: float = 0.0
    """The same in the whole mesh."""
    tightest: Tightest | None = None
    """None where all teeth are alike."""
    single_flank: tuple[Transmission, ...] = ()
    load: Loading | None = None
    suggestion: Suggestion | None = None
    patterns: tuple[Pattern, ...] = ()

    @property
    def angles(self) -> Array:
        """The gear's turn along the traces, in degrees."""
        return self.step_angle * np.arange(len(self.backlash_um))

    def pattern(self, quantity: Marking, flank: str, of_mate: bool = False) -> Pattern | None:
        """Load and pressure are there only for the side that carries the torque."""
        wanted = quantity, flank, of_mate
        return next((own for own in self.patterns if (own.quantity, own.flank, own.of_mate) == wanted), None)
