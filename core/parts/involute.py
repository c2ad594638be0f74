"""The tooth form that gears and involute splines share."""

import math
from dataclasses import replace
from functools import cached_property

from flankmap.core.base.arrays import bisect
from flankmap.core.base.bundles import dataclass
from flankmap.core.base.errors import JobError
from flankmap.core.languages.message import msg
from flankmap.core.parts.curves import LEAST_HALF_TIP
from flankmap.core.parts.involute_form import InvoluteForm
from flankmap.core.parts.roots import CircularRoot, RackRoot


@dataclass(frozen=True, kw_only=True)
class InvoluteTeeth(InvoluteForm):
    """Involute teeth with their root."""

    @cached_property
    def root(self) -> RackRoot | CircularRoot:
        return CircularRoot(self) if self.internal else RackRoot(self)

    def with_fillet(self, given: float | None, default: float, form_radius: float | None = None) -> "InvoluteTeeth":
        """With the user's root radius, or else the default, reduced until it fits and clears the form circle."""
        self._check_circles()
        largest = self.root.largest_radius()
        if given is not None:
            if given > largest + 1e-9:
                raise JobError(
                    msg(
                        "The root fillets overlap: root_radius {given:g} mm does not fit the tooth space. Use at most"
                        " {largest:g} mm.",
                        given=given,
                        largest=math.floor(largest * 10000.0) / 10000.0,
                    )
                )
            return replace(self, fillet_radius=given)

        def intrusion(radius: float) -> float:
            form_roll = replace(self, fillet_radius=radius).root.form_roll
            return self.sense * (form_roll - self.roll(form_radius or self.reference_radius))

        # A sliver of root circle stays, so that the two fillets never merge by rounding.
        radius = min(default, 0.99 * largest)
        if form_radius is not None and intrusion(0) < 0 < intrusion(radius):
            radius = bisect(intrusion, 0, radius)
        return replace(self, fillet_radius=radius)

    def _check_circles(self) -> None:
        tip, root, base = 2 * self.tip_radius, 2 * self.root_radius, 2 * self.base_radius
        if root <= 0:
            raise JobError(
                msg("The root diameter comes to {root:.6g} mm. Use more teeth or more profile shift.", root=root)
            )
        if self.internal and tip >= root:
            raise JobError(
                msg(
                    "The tip diameter ({tip:.6g} mm) must be below the root diameter ({root:.6g} mm) on an internal "
                    "part. Check both, and `internal`.",
                    tip=tip,
                    root=root,
                )
            )
        if not self.internal and tip <= root:
            raise JobError(
                msg(
                    "The tip diameter ({tip:.6g} mm) must be above the root diameter ({root:.6g} mm) on an external "
                    "part. Check both, and `internal`.",
                    tip=tip,
                    root=root,
                )
            )
        if self.internal and root <= base:
            raise JobError(
                msg(
                    "The root diameter ({root:.6g} mm) lies inside the base circle ({base:.6g} mm), where no "
                    "involute exists. Raise root_diameter, or check module and teeth.",
                    root=root,
                    base=base,
                )
            )
        if not self.internal and tip <= base:
            raise JobError(
                msg(
                    "The tip diameter ({tip:.6g} mm) lies inside the base circle ({base:.6g} mm), where no "
                    "involute exists. Raise tip_diameter, or check module and teeth.",
                    tip=tip,
                    base=base,
                )
            )
        if self.flank.angle(self.flank.start_roll) * self.tip_radius < LEAST_HALF_TIP:
            rolls = (self.flank.start_roll, self.flank.end_roll)
            point = bisect(lambda roll: float(self.flank.angle(roll)), *rolls)
            raise JobError(
                msg(
                    "The teeth are pointed: their flanks meet at diameter {point:.6g} mm, before the tip "
                    "diameter {tip:.6g} mm. Shorten the teeth with tip_diameter, or change profile_shift.",
                    point=2 * math.hypot(self.base_radius, point),
                    tip=tip,
                )
            )
