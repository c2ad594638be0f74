"""A line scanner's stripes fail no good part, and a tool's marks do not pass for them."""

import faulty_scans as scans
import numpy as np
import pytest
from shop_parts import Part, patch, perfect
from striped_scans import Scanner
from support import job

import flankmap
from benchmarks import stripes
from flankmap.core.surface.line_offsets import line_offsets

ROUGH = np.random.default_rng(1).normal(0, 5, 100)


def gear(kind, height=4, flanks=perfect, whose="unknown", grade=7, pitch=0.2):
    points = Scanner(kind, height, pitch, seed=1).scan(Part(scans.GEAR, flanks, rim=None), 20, 1.5)
    measurement = {"datum": "file", "patchy_scatter": whose}
    return flankmap.inspect(job(scans.GEAR_PART, measurement=measurement, tolerances={"class": grade}), points)


def note(result):
    return next((note for note in result.notes if "irregular stripes" in note), "")


@pytest.mark.parametrize("kind", ["across", "slant"])
def test_stripes_that_follow_the_scanners_planes_are_scatter(kind):
    result = gear(kind, 3)
    assert (result.verdict, result.defects) == ("pass", ())
    assert "scanner's planes" in note(result)
    rows = [row for row in result.characteristics if row.id in ("fHa", "fHb", "ffa", "ffb", "fpi")]
    assert np.mean([abs(row.value) <= row.uncertainty for row in rows]) > 0.9


def test_stripes_across_the_teeth_leave_the_profile_surer_than_the_helix():
    result = gear("across")
    assert result.find("fHb", 1, "left").uncertainty > 1.5 * result.find("fHa", 1, "left").uncertainty


@pytest.mark.parametrize(("whose", "verdict"), [("unknown", "undecided"), ("scanner", "pass"), ("part", "fail")])
def test_stripes_that_a_broach_could_have_cut_are_whose_the_job_says(whose, verdict):
    result = gear("table", 5, whose=whose, grade=7 if whose == "part" else 9, pitch=0.08)
    assert result.verdict == verdict
    assert ("patchy_scatter" in note(result), bool(note(result))) == (whose == "unknown", whose != "part")


def test_irregular_marks_all_round_are_the_parts_unless_the_tips_have_them_too():
    assert gear("ring", 12).verdict == "undecided"
    marked = gear("ring", 0, lambda q: ROUGH[(q.h / 0.2).astype(int)])
    assert (marked.verdict, note(marked)) == ("fail", "")


@pytest.mark.parametrize(
    "mark",
    [
        lambda q: -20.0 * (abs(q.h - 5) < 0.4),
        lambda q: 20.0 * (q.h > 7),
        lambda q: 20 * (2 * ((q.h / 1.7 + q.tooth / 19) % 1) - 1) ** 2,
        patch(3, 1, 19.5, 9, 1.5, 1.5, 35),
    ],
    ids=["groove", "step", "feed marks", "nick"],
)
def test_a_tools_marks_are_no_stripes_and_fail_among_them(mark):
    plain = gear("across", 0, mark, "scanner")
    assert (plain.verdict, note(plain), gear("across", 3, mark, "scanner").verdict) == ("fail", "", "fail")


def test_the_lands_of_a_spline_have_stripes_of_their_own():
    part = Part(scans.SHAFT, lambda q: perfect(q) - 12, lambda q: perfect(q) - (180 if q.on_tip else 15), rim=None)
    points = Scanner("ring", 4, 0.2).scan(part, 15, 1)
    verdicts = [
        flankmap.inspect(job(scans.SHAFT_PART, measurement={"datum": "file", "patchy_scatter": whose}), points).verdict
        for whose in ("part", "unknown", "scanner")
    ]
    assert verdicts == ["fail", "undecided", "pass"]


def test_irregular_marks_on_the_tips_alone_withhold_no_pass_from_the_flanks():
    points = Part(scans.GEAR, lands=lambda q: ROUGH[(q.h / 0.2).astype(int)] * q.on_tip, rim=None).scan(20, noise=1)
    result = flankmap.inspect(scans.gear_job("teeth", major_diameter=[-100, 100]), points)
    assert (result.verdict, "patchy_scatter" in note(result)) == ("pass", True)


@pytest.mark.parametrize("on_a_line", [4, 15, 60])
def test_the_offsets_of_lines_are_told_from_form_and_scatter(on_a_line):
    rng, along = np.random.default_rng(on_a_line), np.arange(1200)
    smooth = [2 * np.sin(along / 60 + phase) + rng.normal(0, 2, len(along)) for phase in range(12)]
    found = line_offsets([own + rng.normal(0, 3, len(along))[along // on_a_line] for own in smooth])
    assert found == pytest.approx((4, 9, on_a_line), rel=0.3)
    assert line_offsets(smooth) is None


def test_a_splines_gauge_is_no_surer_than_the_lines_at_its_flanks_edges():
    assert stripes.inspected(1038, stripes.spline).verdict == "undecided"


def test_a_line_on_the_tip_chamfer_is_no_pit():
    """The chamfers' slope passes for wider scatter near the tips, against which that line does not stand out."""
    assert stripes.inspected(1070, stripes.spline).verdict != "fail"
