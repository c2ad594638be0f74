"""Whether the hob has room on its whole path, and what would give it room."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

from flankmap.core.base.arrays import UM
from flankmap.core.base.errors import JobError
from flankmap.core.hobbing.bodies import arbor_diameter, groove_width, shaft_bodies, support_bodies, thin_bodies
from flankmap.core.hobbing.forces import Regime
from flankmap.core.hobbing.sweep import Separations, outline, separations
from flankmap.core.hobbing.workpiece import Role, Workpiece
from flankmap.core.inspection.findings import Findings
from flankmap.core.job.job import Job
from flankmap.core.languages.message import msg
from flankmap.core.parts.geometry import SLIVER
from flankmap.core.results.setup import BodyKind, Collision, Room, RoundBody, Sweep
from flankmap.core.standards.hob_materials import DEEPEST_RUN_OUT, SMALLEST_HOB

_TRIALS = 16
"""Of smaller hobs. Both a large and a small one can collide, since a small one brings its arbor nearer."""
_HOB_STEP = 0.5
"""mm, to which the diameter that clears is rounded down."""
_LOOSEST_BORE = 0.1
"""mm. An arbor that is thinner than the bore by more does not centre it."""


@dataclass(frozen=True, eq=False)
class HobPath:
    """The hob at full depth, from its approach to the end of the teeth."""

    job: Job
    regime: Regime
    work: Workpiece

    @cached_property
    def bodies(self) -> tuple[RoundBody, ...]:
        return (*shaft_bodies(self.job, self.work), *support_bodies(self.job.shaft, self.work))

    @property
    def _smallest(self) -> float:
        return SMALLEST_HOB * self.work.geometry.depth

    @cached_property
    def _start(self) -> float:
        """A hob cannot come along the axis through a blank that goes on before the teeth, so there it is fed in radially."""
        face = 0.0
        for body in reversed(self.bodies):
            if body.kind is BodyKind.BLANK and abs(body.z[1] - face) < SLIVER:
                face = body.z[0]
        approach = self.regime.cutting.approach or ("radial" if -face > groove_width(self.work) else "axial")
        return (
            -self.regime.rack.overtravel
            if approach == "radial"
            else face - self.regime.approach(self.work.geometry.depth)
        )

    @cached_property
    def hob(self) -> Sweep:
        """Of a hob without a diameter, the smallest. One that is shifted over a lot reaches its whole width either way."""
        geometry, hob = self.work.geometry, self.regime.hob
        diameter = hob.diameter or self._smallest
        half = (hob.width or diameter) / 2
        span = (-2 * half, 2 * half) if hob.shift_step else (-half - hob.shift, half - hob.shift)
        path = self._start, geometry.length + self.regime.rack.overtravel
        return Sweep(diameter / 2, span, self.regime.swivel, geometry.root_radius + diameter / 2, path)

    @cached_property
    def arbor(self) -> Sweep | None:
        machine, hob = self.job.machine, self.hob
        if machine.arbor_length is None or machine.arbor_diameter is None:
            return None
        if machine.arbor_length < (self.regime.hob.width or 0):
            raise JobError(
                msg("The hob is wider than its arbor is long. Check [hob] width and [machine] arbor_length.")
            )
        more = max(machine.arbor_length - (self.regime.hob.width or 2 * hob.radius), 0) / 2
        radius = machine.arbor_diameter / 2
        if self.regime.hob.diameter is None:
            # The real hob is large enough for its arbor.
            radius = min(radius, hob.radius - self.work.geometry.depth)
        return replace(hob, radius=radius, span=(hob.span[0] - more, hob.span[1] + more))

    def _allowance(self, found: Separations) -> float:
        """How deep the hob may be in this body."""
        cuts = found.body.kind is BodyKind.BLANK and found.sweep == self.hob
        return DEEPEST_RUN_OUT * self.work.geometry.depth if cuts else 0.0

    def _room(self, found: Separations) -> float:
        return round(found.distance + self._allowance(found), 3) + 0.0

    @cached_property
    def _obstacles(self) -> list[Separations]:
        """The blank counts only where the hob is deeper in it than its teeth can cut."""
        every = [own for sweep in (self.hob, self.arbor) if sweep for own in separations(sweep, self.bodies)]
        return [own for own in every if own.body.kind is not BodyKind.BLANK or self._room(own) < 0]

    @property
    def nearest(self) -> Separations | None:
        return min(self._obstacles, key=self._room, default=None)

    @property
    def clearance(self) -> float | None:
        """None if there is nothing that the hob must not touch."""
        return None if self.nearest is None else self._room(self.nearest)

    def _clears(self, wanted: float) -> bool:
        return self.clearance is None or self.clearance >= wanted

    def _clearing_diameter(self, wanted: float) -> float | None:
        def clears(steps: int) -> bool:
            hob = replace(self.regime.hob, diameter=steps * _HOB_STEP)
            try:
                return replace(self, regime=replace(self.regime, hob=hob))._clears(wanted)
            except JobError:
                # So small a hob has no room for its starts.
                return False

        large, least = math.ceil(2 * self.hob.radius / _HOB_STEP), math.ceil(self._smallest / _HOB_STEP)
        for small in reversed(range(least, large, max((large - least) // _TRIALS, 1))):
            if clears(small):
                while large - small > 1:
                    middle = (small + large) // 2
                    small, large = (middle, large) if clears(middle) else (small, middle)
                return small * _HOB_STEP
            large = small
        return None

    def _collision(self, wanted: float) -> Collision | None:
        found = self.nearest
        if found is None or self._clears(wanted):
            return None
        side = sum(found.body.z) > sum(self.hob.z)
        beside = [o for o in self._obstacles if (sum(o.body.z) > sum(self.hob.z)) == side and self._room(o) < wanted]
        radial = replace(self.regime, cutting=replace(self.regime.cutting, approach="radial"))
        at, (x, y, z) = found.nearest()
        shallow = found.distance > -DEEPEST_RUN_OUT * self.work.geometry.depth and found.sweep == self.hob
        return Collision(
            body=found.body,
            of_arbor=found.sweep == self.arbor,
            hob_at=at,
            point=(float(x), float(y), float(z)),
            more_room=math.ceil(10 * max(own.shift(wanted - self._allowance(own)) for own in beside)) / 10,
            radial_clears=replace(self, regime=radial)._clears(wanted),
            may_run_out=found.body.kind is BodyKind.SHAFT and shallow and found.distance < 0,
            clearing_diameter=self._clearing_diameter(wanted),
        )

    def room(self, wanted: float) -> Room:
        """`wanted` is the least clearance."""
        return Room(self.bodies, self.hob, self.arbor, self._collision(wanted), tuple(thin_bodies(self.job, self.work)))

    def remark(self, findings: Findings) -> None:
        """What the hob cuts beside the teeth, and what the job leaves open."""
        shaft, work = self.job.shaft, self.work
        if not shaft.segments or self.regime.hob.diameter is None:
            findings.unchecked.append(msg("the hob's room, which needs the shaft's segments and the hob's diameter"))
            return
        heights = outline(self.hob)[0]
        head_is_known = shaft.chuck_diameter or (shaft.support == "centres" and shaft.centre_diameter)
        if heights.min() < -work.teeth_start and not head_is_known:
            findings.unchecked.append(msg("the hob's room at the headstock, whose chuck or centre has no diameter"))
        if (
            heights.max() > work.length - work.teeth_start
            and Role.TAILSTOCK in work.roles
            and not shaft.centre_diameter
        ):
            findings.unchecked.append(msg("the hob's room at the tailstock, whose centre has no diameter"))
        for found in separations(self.hob, self.bodies):
            body = found.body
            if (
                body.kind is BodyKind.STEADY
                and body.assumed
                and body.z[0] < heights.max()
                and body.z[1] > heights.min()
            ):
                findings.unchecked.append(msg("the hob's room at the steady rest, which has no diameter"))
            if body.kind is BodyKind.BLANK and found.distance < 0 and not 0 < sum(body.z) / 2 < work.geometry.length:
                findings.notes.append(
                    msg("The hob's run-out cuts into this: {body}.", body=body.name(work.teeth_start))
                )
        diameter, bore = arbor_diameter(self.job, work), 2 * work.geometry.body_radius
        if diameter and not bore:
            findings.unchecked.append(
                msg("that the gear has a bore for its arbor of ⌀ {diameter:g} mm", diameter=diameter)
            )
        elif diameter and bore - diameter > _LOOSEST_BORE + self.job.blank.bore_clearance * UM:
            findings.unchecked.append(
                msg(
                    "what centres the bore of ⌀ {bore:g} mm on an arbor of ⌀ {diameter:g} mm",
                    bore=bore,
                    diameter=diameter,
                )
            )
