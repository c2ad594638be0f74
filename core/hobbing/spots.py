"""Places on the nominal surface, with the moment at which the rack cuts each."""

from dataclasses import dataclass, replace

import numpy as np

from flankmap.core.base.arrays import Array
from flankmap.core.hobbing.rack import Rack
from flankmap.core.parts.geometry import Geometry, Region


@dataclass(frozen=True, eq=False)
class Spots:
    """Places on the nominal surface, each folded onto the anticlockwise side of tooth 1 at z = 0."""

    region: Array
    z: Array
    side: Array
    middle: Array
    """The angle of the spot's own tooth."""
    point: Array
    normal: Array
    """Transverse unit normals."""
    cosine: Array
    """Of the angle between those and the true normals."""
    roll: Array
    """The angle from the tooth's middle to the pitch point at the moment of the cut."""
    facing: Array
    """The normal at that moment, in the machine's X + iY."""

    @classmethod
    def of(cls, rack: Rack, feet: Array, normals: Array, region: Array) -> "Spots":
        geometry, z = rack.geometry, feet[:, 2]
        point = (feet[:, 0] + 1j * feet[:, 1]) * np.exp(-1j * geometry.twist * z)
        middle = np.rint(np.angle(point) / geometry.pitch) * geometry.pitch
        point, normal = (
            point * np.exp(-1j * middle),
            (normals[:, 0] + 1j * normals[:, 1]) * np.exp(-1j * (middle + geometry.twist * z)),
        )
        side, cosine = np.where(point.imag < 0, -1, 1), np.abs(normal)
        point, normal = (np.where(side < 0, values.conj(), values) for values in (point, normal / cosine))
        if geometry.involute is not None:
            # Relief and crowning come from the hob and its path, and are cut like the plain involute under them.
            flank, plain = np.isin(region, (Region.LEFT, Region.RIGHT)), geometry.involute.flank
            roll = np.sqrt(np.maximum(np.abs(point[flank]) ** 2 - plain.base_radius**2, 0))
            point[flank], normal[flank] = (
                plain.at_roll(roll),
                1j * np.exp(1j * (plain.base_angle - roll / plain.base_radius)),
            )
        pitch_point = rack.contact(point, normal)
        return cls(region, z, side, middle, point, normal, cosine, np.angle(pitch_point), normal / pitch_point)

    def on_every_tooth(self, geometry: Geometry) -> "Spots":
        """These spots of tooth 1, and the same on the teeth after it."""
        every = Spots(*(np.tile(values, geometry.teeth) for values in vars(self).values()))
        middles = np.angle(np.exp(-1j * geometry.pitch * np.arange(geometry.teeth)))
        return replace(every, middle=np.repeat(middles, len(self.z)) + every.middle)

    def __getitem__(self, rows: Array | slice) -> "Spots":
        return Spots(*(values[rows] for values in vars(self).values()))

    @property
    def angle(self) -> Array:
        """The angle that the work has rolled at the cut."""
        rolled: Array = self.middle + self.side * self.roll
        return rolled

    def effect(self, displacement: Array | complex) -> Array:
        """The excess material that a small displacement of the hob leaves."""
        normal = self.facing
        left: Array = (
            np.real(displacement) * normal.real + np.imag(displacement) * normal.imag * self.side
        ) * self.cosine
        return left
