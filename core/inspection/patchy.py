"""Which patchy scatter a scan has, and what it does to the verdict. Mostly the points cannot tell whose it is."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

from flankmap.core.characteristics.declarations import MEANINGS
from flankmap.core.characteristics.meaning import Bound, Group
from flankmap.core.inspection.findings import Findings
from flankmap.core.inspection.sheets import Unrolling
from flankmap.core.job.measurement import Measurement
from flankmap.core.languages.message import msg
from flankmap.core.parts.geometry import Region
from flankmap.core.results.characteristic import Characteristic
from flankmap.core.results.verdict import Verdict
from flankmap.core.surface.lined_up import worth_a_search
from flankmap.core.surface.patchy import PatchyScatter, Residuals, patchy_scatter
from flankmap.core.surface.sheet import Grid

RANGE = 5.0
"""Standard deviations of the patches that they would add to a range, or to a width between two flanks, if they are real."""
_LOCAL_SIZES = ("_min", "_max", "effective_width", "effective_diameter", "_variation")
"""The endings of the ids of sizes that a single patch can set."""
_ON_LANDS = ("minor_", "major_", "effective_", "concentricity")
"""The beginnings of the ids of values that the lands have a part in."""
_HELIX_RANGES = ("Fb", "ffb")
_PLAINER = 1.6
"""Long patches pass for stripes, and curved stripes for patches. Stripes must weigh this many times more to be taken."""


def of_flanks(unrolling: Unrolling, grid: Grid, faces: Mapping[int, Residuals]) -> PatchyScatter | None:
    patches = patchy_scatter(grid, list(faces.values()))
    if (sample := worth_a_search(grid, faces)) is None:
        return patches
    from flankmap.core.surface.stripes import Layout, striped_scatter

    tips = unrolling.land(Region.TIP)
    where = Layout(unrolling.flank_places(grid.s)[0], unrolling.geometry.twist, 2, tips[1] if tips else ())
    return _weightier(patches, striped_scatter(grid, sample, where))


def of_lands(
    unrolling: Unrolling, region: Region, flanks: PatchyScatter | None, grid: Grid, faces: Mapping[int, Residuals]
) -> PatchyScatter | None:
    """Lands have the flanks' patches. But they may look at a scanner more squarely, and show more of its stripes."""
    if (sample := worth_a_search(grid, faces)) is None:
        return flanks
    from flankmap.core.surface.stripes import Layout, striped_scatter

    own = striped_scatter(grid, sample, Layout(unrolling.land_places(region, grid.s), unrolling.geometry.twist, 1))
    if own and own.stripes and flanks and flanks.stripes:
        # The flanks vouch for them, unless they run all round, as a lathe's marks do.
        vouched = flanks.stripes.proven and own.stripes.all_round < own.height / 2
        return replace(own, stripes=replace(own.stripes, proven=own.stripes.proven or vouched))
    return _weightier(flanks, own)


def _weightier(patches: PatchyScatter | None, stripes: PatchyScatter | None) -> PatchyScatter | None:
    return stripes if stripes and (patches is None or stripes.of_faces > _PLAINER * patches.of_faces) else patches


def as_uncertain_as(patchy: PatchyScatter | None, rows: list[Characteristic]) -> list[Characteristic]:
    """For rows that were worked out as if each point's scatter were its own."""
    if patchy is None:
        return rows

    def widened(entry: Characteristic) -> Characteristic:
        # Flatness is read from the model of the faces, which has the effective scatter already.
        assumed = patchy.effective if entry.id == "flatness" else patchy.total
        return replace(entry, uncertainty=entry.uncertainty * patchy.of_faces / assumed) if entry.uncertainty else entry

    return list(map(widened, rows))


def add_patchy(
    findings: Findings, flanks: PatchyScatter | None, lands: Sequence[PatchyScatter | None], options: Measurement
) -> None:
    def room(own: PatchyScatter | None) -> float:
        return RANGE * own.height if own and own.perhaps_real(options.patchy_scatter) else 0.0

    if not (found := [own for own in (flanks, *lands) if own]):
        return
    findings.perhaps_real = room(flanks), max(map(room, found))
    named = max(found, key=lambda own: (room(own), own.height))
    if named.stripes is None:
        findings.notes.append(_note_on_patches(named, room(named) > 0))
    else:
        findings.notes.append(_note_on_stripes(named, room(named) > 0, options.patchy_scatter == "scanner"))
    if flanks and flanks.stripes:
        # What all teeth share stays in their helices, as their form would.
        findings.rows = [_with_doubt(entry, RANGE * flanks.stripes.all_round) for entry in findings.rows]


def _with_doubt(entry: Characteristic, doubt: float) -> Characteristic:
    if entry.id not in _HELIX_RANGES or not entry.uncertainty:
        return entry
    return replace(entry, uncertainty=math.hypot(entry.uncertainty, doubt))


def _note_on_patches(patchy: PatchyScatter, doubtful: bool) -> str:
    note: str = msg(
        "The scatter is alike over patches about {width:.2g} mm wide, by {height:.2g} µm. It is taken out as noise, and "
        "widens the uncertainties.",
        width=patchy.width,
        height=patchy.height,
    )
    if doubtful:
        note += " " + msg(
            "A scanner's smoothing does this, but so does a rough surface, so a value passes only if it has room for the "
            'patches. If a ground part shows them too, set patchy_scatter to "scanner".'
        )
    return note


def _note_on_stripes(patchy: PatchyScatter, doubtful: bool, declared: bool) -> str:
    note: str = msg(
        "The points lie off in irregular stripes about {width:.2g} mm wide, by {height:.2g} µm. These count as scatter, "
        "and widen the uncertainties.",
        width=patchy.width,
        height=patchy.height,
    )
    if doubtful:
        note += " " + msg(
            "A line scanner does this, but so can a tool, so a value passes only if it has room for the stripes. If they "
            'move when you scan the part in another position, set patchy_scatter to "scanner".'
        )
    elif not declared:
        note += " " + msg(
            "They follow a scanner's planes from tooth to tooth, as no tool's marks do. If they are the layers of a "
            'printed part, set patchy_scatter to "part".'
        )
    return note


def with_room_for_patches(entry: Characteristic, on_flanks: float, on_any: float) -> Characteristic:
    """Real patches could only make a value worse, so they can withhold a pass, but never excuse a fail."""
    meaning, room = MEANINGS[entry.id], on_any if entry.id.startswith(_ON_LANDS) else on_flanks
    ranged = (
        meaning.bound is Bound.MAGNITUDE and meaning.group in (Group.FORM, Group.LOCATION) and entry.id != "waviness"
    )
    local = ranged or entry.id.endswith(_LOCAL_SIZES)
    if entry.verdict is not Verdict.PASS or entry.value is None or entry.unit != "um" or not (local and room):
        return entry
    under = entry.upper is None or entry.value + room <= entry.upper
    over = entry.lower is None or not meaning.signed or entry.value - room >= entry.lower
    if under and over:
        return entry
    advice = msg("patches in the scatter could add {room:.2g} µm; set patchy_scatter to say whose they are", room=room)
    return replace(entry, verdict=Verdict.UNDECIDED, advice=advice)
