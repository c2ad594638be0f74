"""The colours of the tolerance zones agree with the verdict, and a report takes the colouring that was chosen."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from shop_parts import Involute, Part, Straight, patch, perfect, together
from support import ROOT, job

import flankmap
from flankmap.core.inspection.review import Review
from flankmap.core.reports.charts import charts
from flankmap.core.reports.colours import USUAL_COLOURING, Colouring, ColourScale
from flankmap.core.reports.flank_maps import flank_map
from flankmap.core.reports.part_scene import inspection_figure
from flankmap.core.reports.picture import VERDICT_COLOURS, Image
from flankmap.core.reports.section_view import SectionView
from flankmap.core.reports.strokes import OUTSIDE

EXAMPLE = ROOT / "examples/spline-shaft.toml", ROOT / "examples/spline-shaft.csv"
SPLINE = {"kind": "straight-spline", "length": 12}
GEAR = {"kind": "gear", "module": 2, "teeth": 12, "length": 12, "helix_angle": 20, "profile_shift": 0.3}
# The flanks, tips and roots in µm: the flanks 3 µm within the least material, the others in the middle of their zones.
PARTS = {
    "shaft": (Straight(6, 21, 25, 5, 12), SPLINE | {"designation": "d-6x21f7x25a11x5f9"}, {}, (-17, -180, -15)),
    "hub": (
        Straight(6, 21, 25, 5, 12, internal=True),
        SPLINE | {"designation": "d-6x21H7x25H12x5D9", "internal": True},
        {},
        (-27, -5, -50),
    ),
    "gear": (Involute(2, 12, 12, beta=20, x=0.3), GEAR, {"limits": {"thickness": [-100, -60]}}, (-46, 0, 0)),
}


def aside(q):
    """Tooth 5 is off centre, so that one of its flanks leaves its half of the width's tolerance."""
    return 4.5 * q.side * (q.member == 4)


@cache
def inspected(kind, fault=perfect, tips=0):
    outline, part, tolerances, (flanks, tip, root) = PARTS[kind]
    made = Part(
        outline, together(aside, fault, lambda q: flanks), lambda q: perfect(q) + (tip + tips if q.on_tip else root)
    )
    return flankmap.inspect(job(part, tolerances=tolerances), made.scan(12_000 / made.area, noise=1, posed=False))


def deep(colours):
    """Whether each is deep blue, and deep red."""
    red, green, blue = np.moveaxis(colours.astype(int), -1, 0)
    return (red < 90) & (blue > 120), (green < 120) & (red > green + 80)


def deep_faces(result, colouring=USUAL_COLOURING):
    scene = inspection_figure(result, (), colouring, 300).scene
    return [{scene.faces[face].name for face in np.unique(scene.face[own])} for own in deep(scene.colours)]


def deep_tiles(result):
    """The teeth whose tiles are deep in the map of the flanks."""
    marks = flank_map(result, USUAL_COLOURING.scale(result)).picture.marks
    left, right, _ = (mark.pixels for mark in marks if isinstance(mark, Image))
    pixels = np.vstack([left, right])
    teeth = result.job.part.geometry.teeth
    return set((np.flatnonzero(np.any(deep(pixels), axis=(0, 1))) * teeth // pixels.shape[1] + 1).tolist())


def red_in_section(result):
    return any(getattr(mark, "stroke", "") == OUTSIDE for mark in SectionView(Review(result)).figure(6).picture.marks)


def teeth(names):
    return {int(name.split()[1].rstrip(",")) for name in names}


@pytest.mark.parametrize("kind", [*PARTS, "example"])
def test_a_part_that_passes_is_nowhere_deep(kind):
    result = flankmap.inspect(*EXAMPLE) if kind == "example" else inspected(kind)
    assert result.verdict == "pass"
    assert (deep_faces(result), deep_tiles(result), red_in_section(result)) == ([set(), set()], set(), False)


@pytest.mark.parametrize(("kind", "flanks"), [("shaft", {2}), ("hub", {2, 3}), ("gear", {2})])
def test_a_thin_tooth_or_a_wide_slot_is_blue_and_an_eccentric_one_is_not(kind, flanks):
    result = inspected(kind, lambda q: -8.0 * (q.member == 1))
    blue, red = deep_faces(result)
    assert (result.verdict, teeth(blue), len(blue), red) == ("fail", flanks, 2, set())
    assert red_in_section(result) and deep_tiles(result) == flanks


def test_every_tooth_that_is_thin_at_its_end_is_blue_there():
    result = inspected("shaft", lambda q: -np.select([q.member == 1, q.member == 2], [9, 7]) * 2 * q.v)
    assert {row.verdict for row in result.characteristics if row.id == "width"} == {"pass"}
    assert teeth(deep_faces(result)[0]) == {2, 3}


def test_a_hub_s_small_bore_is_red():
    blue, red = deep_faces(inspected("hub", tips=9))
    assert (blue, red) == (set(), {f"Tooth {tooth}, tip" for tooth in range(1, 7)})


def test_a_nick_that_fails_is_red():
    assert deep_faces(inspected("shaft", patch(3, 1, 11.5, 6, 1.2, 3, 50)))[1] == {"Tooth 3, left flank"}


def test_a_bar_beyond_its_band_is_red_only_if_it_fails():
    result = inspected("shaft")
    rows = [replace(e, value=-41.0, verdict="undecided") if e.id == "width" else e for e in result.characteristics]
    (figure,) = (own for own in charts(replace(result, characteristics=tuple(rows))) if own.title == "Teeth")
    fills = {getattr(mark, "fill", None) for mark in figure.picture.marks}
    assert VERDICT_COLOURS["undecided"] in fills and VERDICT_COLOURS["fail"] not in fills


def test_the_picture_takes_the_chosen_colouring():
    def colours(**chosen):
        return inspection_figure(inspected("shaft"), (), Colouring(**chosen), 300).scene.colours

    assert "Tooth 1, tip" in deep_faces(inspected("shaft"), Colouring(zoned=False))[0]
    assert deep_faces(inspected("shaft"), Colouring(limit=500))[0] == set()
    assert (colours(limit=1, palette="Purple to orange") == (0x3D, 0x14, 0x70)).all(axis=1).mean() > 0.5
    assert (colours(by_verdict=True) == (87, 168, 224)).all(axis=1).mean() > 0.3
    legend = inspection_figure(inspected("shaft"), (), Colouring(by_gauge=True), 300).scene.legend
    assert any("GO gauge" in getattr(mark, "text", "") for mark in legend.marks)


def test_chamfers_at_the_ends_do_not_wash_out_the_flanks_colours():
    job = flankmap.Gear(module=2, teeth=19, length=12)

    def limit(flanks, end_chamfer):
        part = Part(Involute(2, 19, 12), flanks, end_chamfer=end_chamfer)
        return ColourScale.fitting(flankmap.inspect(job, part.scan(10, noise=0.5)).deviations).limit

    assert 6 <= limit(lambda q: 12 * q.v, end_chamfer=0.5) <= 10
    # An end relief is the flank's own, and stays within the scale.
    assert limit(lambda q: 20 * q.v - 50 * np.maximum(np.abs(q.v) - 0.4, 0), end_chamfer=0) == 20
