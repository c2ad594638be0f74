"""A gear in tight mesh with a master gear."""

import math
from dataclasses import dataclass

import numpy as np

from flankmap.core.base.arrays import UM, Array
from flankmap.core.base.errors import JobError
from flankmap.core.job.job import Job
from flankmap.core.job.mating import Master
from flankmap.core.languages.message import msg
from flankmap.core.mating.surfaces import RealPart, on_line_of_action
from flankmap.core.parts.gear import Gear
from flankmap.core.parts.geometry import Geometry
from flankmap.core.parts.involute import InvoluteTeeth
from flankmap.core.parts.involute_form import inv
from flankmap.core.parts.pins import inverse_involute

STEPS = 64
"""Positions in each pitch."""
_ROLLS, _HEIGHTS = 60, 15
"""The nodes of a flank's grid."""
_FACE = 0.02, 0.98
"""The part of the face width that the master touches; it leaves out the edges."""
_LEAST_TEETH_SUM = 3
"""A ring gear must have this many teeth more than the gear that runs in it."""


@dataclass(frozen=True)
class Mesh:
    """A gear and an external mate of the same module, without backlash."""

    gear: InvoluteTeeth
    teeth: int
    shift: float

    @property
    def _sum(self) -> int:
        return self.gear.teeth + self.gear.sense * self.teeth

    @property
    def _mate_scale(self) -> float:
        return self.teeth / self.gear.teeth

    def angle(self, excess: Array | float = 0.0) -> Array:
        """The transverse pressure angle, with `excess` mm more of normal tooth thickness."""
        gear = self.gear
        overlap = gear.thickness + excess + gear.module * (2 * self.shift * math.tan(gear.pressure_angle) - math.pi / 2)
        value = inv(gear.transverse_pressure_angle) + gear.sense * overlap / (gear.module * max(self._sum, 1))
        if self._sum < _LEAST_TEETH_SUM or np.min(value) <= 0:
            raise JobError(
                msg(
                    "A gear of {teeth} teeth and shift {shift:g} does not mesh with this one. Check [master].",
                    teeth=self.teeth,
                    shift=self.shift,
                )
            )
        return inverse_involute(value)

    def distance(self, excess: Array | float = 0.0) -> Array:
        return self.gear.base_radius * self._sum / self.gear.teeth / np.cos(self.angle(excess))

    def shift_for(self, angle: float) -> float:
        """The mate's shift that gives this pressure angle."""
        change = self.gear.sense * (inv(angle) - inv(float(self.angle()))) * self._sum
        return self.shift + change / (2 * math.tan(self.gear.pressure_angle))

    def mate_tip(self, diameter: float | None) -> float:
        return (
            diameter / 2
            if diameter
            else self.gear.reference_radius * self._mate_scale + (1 + self.shift) * self.gear.module
        )

    def active_rolls(self, tip_diameter: float | None) -> tuple[float, float]:
        """The roll lengths on the gear between which the mate touches it."""
        gear, base = self.gear, self.gear.base_radius * self._mate_scale
        reach = math.sqrt(max(self.mate_tip(tip_diameter) ** 2 - base**2, 0))
        deepest = float(self.distance() * np.sin(self.angle())) - gear.sense * reach
        start = min(deepest, gear.root.form_roll) if gear.internal else max(deepest, gear.root.form_roll)
        low, high = sorted((start, gear.roll(gear.tip_form_radius)))
        return low, high


def mesh_of(part: RealPart, master: Master) -> Mesh:
    teeth = part.geometry.involute
    if teeth is None or part.job.part.kind != "gear":
        raise JobError(msg('A roll test is for gears. Give the part as kind = "gear".'))
    if part.geometry.gaps:
        raise JobError(
            msg(
                "A master cannot roll a whole turn past missing teeth or blocked spaces. Inspect pitch and runout instead."
            )
        )
    if master.teeth is None:
        raise JobError(msg("A roll test needs [master] teeth."))
    return Mesh(teeth, master.teeth, master.profile_shift)


@dataclass(frozen=True, eq=False)
class Rolled:
    """The centre distance over one turn, in which the teeth pass the master in the order of their numbers."""

    trace: Array
    """µm from the nominal distance, at even steps from the middle of tooth 1 at z = 0."""
    teeth: Array
    """(2, steps): the tooth, from 0, that touches on the anticlockwise and on the clockwise side."""
    lifts: Array
    """(2, steps): how far it stands out there."""
    radii: Array
    heights: Array
    grids: Array


def roll(part: RealPart, mesh: Mesh, master: Master) -> Rolled | None:
    """Rigid teeth, touching along the line of action. None if a flank has no points."""
    geometry, gear = part.geometry, mesh.gear
    low, high = mesh.active_rolls(master.tip_diameter)
    ratio = (high - low + geometry.length * abs(geometry.twist) * gear.base_radius) / (
        geometry.pitch * gear.base_radius
    )
    if ratio < 1:
        raise JobError(
            msg(
                "The contact ratio with this master is {ratio:.2f}, so it would drop between the teeth. Choose another.",
                ratio=ratio,
            )
        )
    rolls, heights = np.linspace(low, high, _ROLLS), np.linspace(*_FACE, _HEIGHTS) * geometry.length
    radii = np.hypot(rolls, gear.base_radius)
    grids = part.flanks(radii, heights)
    if np.isnan(grids).any():
        return None
    surface = on_line_of_action(geometry, rolls, heights, grids)
    if not geometry.twist:
        surface, rows = surface.max(axis=3, keepdims=True), np.zeros(1)
    else:
        fine = np.linspace(0, _HEIGHTS - 1, 4 * _HEIGHTS - 3)
        below, above = (surface[..., rounded(fine).astype(int)] for rounded in (np.floor, np.ceil))
        surface = below * (1 - fine % 1) + above * (fine % 1)
        rows = np.interp(fine, np.arange(_HEIGHTS), heights)

    count, angle = STEPS * geometry.teeth, float(mesh.angle())
    turn = geometry.pitch * np.arange(count)[:, None] / STEPS
    lifts, teeth = np.full((2, count), -np.inf), np.zeros((2, count), int)
    for index, side in enumerate((1, -1)):
        # The tooth, as a real number, whose flank crosses the line of action at each end of the path.
        ends = [
            (
                turn
                + geometry.twist * rows
                - side * (gear.sense * (end / gear.base_radius - angle) - gear.flank.base_angle)
            )
            / geometry.pitch
            for end in (low, high)
        ]
        first = np.ceil(np.minimum(*ends))
        for step in range(math.ceil((high - low) / (geometry.pitch * gear.base_radius))):
            tooth = first + step
            place = (tooth - ends[0]) / (ends[1] - ends[0]) * (_ROLLS - 1)
            node, number = np.clip(place.astype(int), 0, _ROLLS - 2), tooth.astype(int) % geometry.teeth
            below, above = (surface[number, index, node + shift, np.arange(len(rows))] for shift in (0, 1))
            value = np.where((place >= 0) & (place <= _ROLLS - 1), below + (place - node) * (above - below), -np.inf)
            best = value.argmax(axis=1)[:, None]
            value, number = (np.take_along_axis(array, best, 1)[:, 0] for array in (value, number))
            teeth[index], lifts[index] = (
                np.where(value > lifts[index], number, teeth[index]),
                np.maximum(value, lifts[index]),
            )
    if not np.isfinite(lifts).all():
        raise JobError(msg("The master loses contact between the teeth. Choose one with a larger contact ratio."))
    excess = lifts.sum(axis=0) * UM * gear.reference_radius / gear.base_radius * math.cos(gear.helix_angle)
    return Rolled((mesh.distance(excess) - mesh.distance()) / UM, teeth, lifts, radii, heights, grids)


def master_geometry(job: Job) -> Geometry:
    """The master as a part; it has the other hand, unless it runs inside a ring gear."""
    gear, master = job.part.geometry.involute, job.master
    assert gear is not None
    return Gear(
        module=gear.module,
        teeth=master.teeth,
        pressure_angle=math.degrees(gear.pressure_angle),
        helix_angle=math.copysign(math.degrees(gear.helix_angle), -gear.sense * job.part.geometry.twist),
        profile_shift=master.profile_shift,
        tip_diameter=master.tip_diameter,
        length=job.part.geometry.length,
    ).geometry


def master_turn(job: Job, angle: float) -> float:
    """How far the master, which stands on +x, has turned when the gear has turned by `angle`."""
    geometry = job.part.geometry
    facing = 0.0 if geometry.internal else math.pi
    return facing + (math.pi - geometry.sense * angle * geometry.teeth) / (job.master.teeth or 1)
