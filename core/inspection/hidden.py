"""The defects that a scan cannot show: those between its points, and those that drown in its scatter."""

import math

from flankmap.core.fitting.robust import median
from flankmap.core.inspection.acceptance import THROUGH_A_DEFECT, Acceptance
from flankmap.core.inspection.defects import LEAST_HEIGHT
from flankmap.core.inspection.findings import Findings
from flankmap.core.inspection.real_surface import RealSurface, width_per_excess
from flankmap.core.inspection.verdicts import margin_of
from flankmap.core.languages.message import msg
from flankmap.core.results.characteristic import Characteristic
from flankmap.core.surface.coverage import smallest_defect
from flankmap.core.surface.relief import least_height

_NAMED_DEFECT = 1.0
"""mm; a scan whose points are too far apart to show a defect this small says so beside its verdict."""
_WORTH_NAMING, _BROADEST = 1.2, 0.25
"""The scatter is named if it hides so many times the area that the spacing does. More than this share of a flank is form."""
_WIDTHS = ("local_width_min", "local_width_max", "effective_width")


def _room(rows: list[Characteristic], real: RealSurface, acceptance: Acceptance) -> float:
    """How high a defect must be to break a limit, in µm: on a gear's usual flank, or at a spline's tightest place."""
    judged_as = {trace: id for id, trace in THROUGH_A_DEFECT.items()} | {id: id for id in (*_WIDTHS, "defect_height")}
    margins: dict[str, list[float]] = {}
    for entry in rows:
        limit = acceptance.of(judged_as[entry.id], entry.flank) if entry.id in judged_as else None
        if limit is not None and entry.value is not None:
            scale = width_per_excess(real.geometry) / 2 if entry.id in _WIDTHS else 1
            margins.setdefault(entry.id, []).append(margin_of(entry.value, limit) / scale)
    return min((median(own) for own in margins.values()), default=math.inf)


def add_hidden(findings: Findings, real: RealSurface, acceptance: Acceptance) -> None:
    """For a scan. It names the defects that could break a limit and yet stay unseen."""
    flanks = real.flanks
    faces = [face for face in flanks.each if face is not None]
    size, scatter = smallest_defect(flanks.density), median([face.scatter for face in faces])
    findings.settings[msg("Whole flanks")] = msg(
        "{density:.3g} points a mm², scatter {scatter:.1f} µm; defects show from about {size:.1f} mm across",
        density=flanks.density,
        scatter=scatter,
        size=size,
    )
    if size > _NAMED_DEFECT:
        findings.unchecked.append(msg("defects under {size:.1f} mm across", size=size))
    if (room := _room(findings.rows, real, acceptance)) <= 0:
        return
    sheet, least = flanks.grid.sheet, least_height(scatter, flanks.significant) / math.sqrt(flanks.density)
    smallest, area = math.pi * size**2 / 4, min((least / max(room, LEAST_HEIGHT)) ** 2, _BROADEST * sheet.area)
    if area > _WORTH_NAMING * smallest:
        findings.unchecked.append(
            msg(
                "pits and nicks that could break a limit but hide in the scatter, from {high:.0f} µm high at "
                "{small:.1f} mm across to {low:.0f} µm at {large:.1f} mm",
                high=least / math.sqrt(smallest),
                small=size,
                low=least / math.sqrt(area),
                # One that is wider than the flank has its points only on a strip of it.
                large=max(2 * math.sqrt(area / math.pi), area / min(sheet.sizes)),
            )
        )
