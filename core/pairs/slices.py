"""The pair under torque: each slice of each pair of teeth is a spring along the line of action."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from flankmap.core.base.arrays import UM, Array
from flankmap.core.base.errors import JobError
from flankmap.core.job.mesh import Mesh
from flankmap.core.languages.message import msg
from flankmap.core.mating.springs import pushes, settle_along
from flankmap.core.pairs.engagement import Engagement, Greatest
from flankmap.core.pairs.geometry import GearPair
from flankmap.core.pairs.lattice import Lattice
from flankmap.core.pairs.patterns import pattern_of
from flankmap.core.pairs.single_flank import Trace
from flankmap.core.parts.geometry import Geometry
from flankmap.core.results.running import Marking, Pattern
from flankmap.core.standards import iso6336

_MOST_FALL = 0.75
"""Of a pair's stiffness, from the middle of the path of contact to its ends."""
_MOST_DEFLECTION = 0.2
"""Of the module. No teeth bend so far and hold, and the slices no longer describe them."""


@dataclass(frozen=True)
class Elasticity:
    """The load of a pair, and what resists it. Stiffnesses are in N/(mm·µm)."""

    flank: str
    """The side that carries."""
    force: float
    """N along the transverse line of action."""
    line_load: float
    """Its mean, in N/mm."""
    single: float
    mesh: float
    contact_modulus: float
    """Hertz's, in N/mm²."""
    within_series: bool

    @classmethod
    def of(cls, lattice: Lattice, options: Mesh) -> "Elasticity":
        pair, teeth = lattice.pair, lattice.pair.teeth
        force = abs(options.torque) / UM / teeth.base_radius
        modulus = 2 / (1 / options.youngs_modulus + 1 / (options.mate_youngs_modulus or options.youngs_modulus))
        both, tangential = iso_teeth(pair), force * math.cos(teeth.transverse_pressure_angle) / pair.face_width
        single = iso6336.single_stiffness(*both, teeth.pressure_angle, teeth.helix_angle, modulus, tangential)
        if single <= 0:
            raise JobError(msg("ISO 6336-1 gives no stiffness for teeth of this depth. Leave out [mesh] torque."))
        found = cls(
            carrying_side(pair, options),
            force,
            force / pair.face_width,
            single,
            iso6336.mesh_stiffness(single, lattice.contact_ratio),
            modulus / 2 / (1 - options.poisson_ratio**2),
            iso6336.within_series(*both),
        )
        if found.deflection * UM > _MOST_DEFLECTION * teeth.module:
            raise JobError(
                msg(
                    "The teeth would bend by {deflection:.2f} mm. Check [mesh] torque, which is in N·m, and "
                    "youngs_modulus, which is in N/mm².",
                    deflection=found.deflection * UM,
                )
            )
        return found

    @property
    def deflection(self) -> float:
        """The mean of perfect teeth, in µm."""
        return self.line_load / self.mesh

    @property
    def depth(self) -> float:
        """No teeth whose gaps all close at once give way by more µm."""
        return self.line_load / self.single / (1 - _MOST_FALL)


def carrying_side(pair: GearPair, options: Mesh) -> str:
    """An anticlockwise torque presses the gear's anticlockwise flanks against the mate."""
    return "left" if options.torque * pair.gear.sense > 0 else "right"


def iso_teeth(pair: GearPair) -> tuple[iso6336.Teeth, iso6336.Teeth]:
    """The pinion's, and the wheel's."""

    def of(geometry: Geometry) -> iso6336.Teeth:
        teeth = geometry.involute
        assert teeth is not None
        shift = geometry.sense * geometry.values["profile_shift"]
        virtual = iso6336.virtual_teeth(teeth.teeth, teeth.helix_angle, teeth.base_helix_angle)
        dedendum = geometry.sense * (teeth.reference_radius - teeth.root_radius) / teeth.module + shift
        return iso6336.Teeth(math.inf if geometry.internal else virtual, shift, dedendum)

    pinion, wheel = sorted(map(of, (pair.gear, pair.mate)), key=lambda own: (own.virtual, -own.shift))
    return pinion, wheel


def _stiffnesses(engagement: Engagement, elasticity: Elasticity) -> Array:
    """(nodes, slices): c′ in the middle of the path, falling as a parabola so that each slice has cγα in the mean."""
    nodes, lattice, gaps = engagement.nodes, engagement.lattice, engagement.mean_gaps
    closed = settle_along(gaps, elasticity.mesh * lattice.widths, elasticity.force, gaps.min() + elasticity.deflection)
    # cγα is meant for loaded teeth, whose tips' edges carry too; the more so, the more a slice gives way.
    carrying = np.maximum(1 - nodes.gaps[:, None] / np.maximum(closed - gaps, 1e-3), 0) / lattice.steps
    fall = np.minimum(nodes.across**2, 1)
    share = (carrying.sum(axis=0) - elasticity.mesh / elasticity.single) / (fall @ carrying)
    return np.asarray(elasticity.single * (1 - np.clip(share, 0, _MOST_FALL) * fall[:, None]))


@dataclass(frozen=True, eq=False)
class Loaded:
    engagement: Engagement
    elasticity: Elasticity
    trace: Trace
    """How far the mate is ahead of where rigid, plain involutes would hold it."""
    deflections: Array
    """(pitches, steps): µm by which the slices give way, as the mean across the face."""
    face_loads: Array
    """(pitches, slices): N/mm on all pairs of teeth together, as the mean of each pitch."""
    line_loads: list[Array]
    """The most N/mm on (teeth, nodes, slices) of the gear, and of the mate."""
    imbalance: float

    @classmethod
    def of(cls, engagement: Engagement, elasticity: Elasticity) -> "Loaded":
        widths, force, imbalance = engagement.lattice.widths, elasticity.force, 0.0
        each = _stiffnesses(engagement, elasticity)[engagement.node, engagement.slice]
        springs, greatest = each * widths[engagement.slice], Greatest(engagement)
        behind, deflections = np.empty((2, engagement.pitches, engagement.lattice.steps))
        face_loads = np.empty((engagement.pitches, len(widths)))
        for pitches, gaps in engagement:
            motion = settle_along(gaps, springs, force, gaps.min(axis=-1) + elasticity.deflection)
            overlaps = np.subtract(motion[..., None], gaps, out=gaps)
            loads, behind[pitches] = pushes(each, overlaps), motion
            deflections[pitches] = engagement.by_pair(overlaps).max(axis=-2, initial=0) @ (widths / widths.sum())
            greatest.add(pitches, loads)
            face_loads[pitches] = engagement.by_pair(loads.mean(axis=1)).sum(axis=-2)
            imbalance = max(imbalance, float(np.abs(loads @ widths[engagement.slice[0]] / force - 1).max()))
        return cls(engagement, elasticity, Trace(-behind), deflections, face_loads, greatest.on_flanks, imbalance)

    @property
    def stiffness(self) -> float:
        """The mean of the load over the deflection."""
        return float(np.mean(self.elasticity.line_load / self.deflections))

    @property
    def face_load(self) -> Array:
        """Of the pitch where it is least even."""
        return np.asarray(self.face_loads[self.face_loads.max(axis=1).argmax()])

    @property
    def face_load_factor(self) -> float:
        return float(self.face_load.max() / self.elasticity.line_load)

    @property
    def tip_load(self) -> float:
        """The most N/mm beyond the path of contact."""
        return float(self.line_loads[0][:, ~self.engagement.nodes.on_path].max(initial=0))

    @cached_property
    def pressures(self) -> list[Array]:
        """Hertz's, for `line_loads`. Beyond the path they take the curvature at its end; an edge's own is unknown."""
        lattice, nodes = self.engagement.lattice, self.engagement.nodes
        own = np.interp(nodes.across, (-1, 1), lattice.path)
        # On the base circle an involute's radius of curvature is 0, but only at that one point.
        radii = [np.copysign(np.maximum(np.abs(at), lattice.step), at) for at in (own, lattice.total - own)]
        curvature = np.abs(1 / radii[0] + 1 / radii[1]) * math.cos(lattice.pair.teeth.base_helix_angle)
        return [np.sqrt(w * (curvature[:, None] * self.elasticity.contact_modulus / math.pi)) for w in self.line_loads]

    def patterns(self) -> list[Pattern]:
        return [
            pattern_of(self.engagement, quantity, bool(index), values)
            for quantity, both in ((Marking.LOAD, self.line_loads), (Marking.PRESSURE, self.pressures))
            for index, values in enumerate(both)
        ]
