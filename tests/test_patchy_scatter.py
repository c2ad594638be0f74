"""A scanner that smooths its points fails no good part, and a rough part does not pass for it."""

import faulty_scans as scans
import numpy as np
import pytest
from noisy_gears import with_patchy_noise
from shop_parts import Part, patch, perfect
from support import job

import flankmap
from benchmarks.uncertainty import inspected


def gear(noise, flanks=perfect, whose="unknown"):
    points = with_patchy_noise(Part(scans.GEAR, flanks).scan(20, posed=False), noise, 8)
    measurement = {"datum": "file", "patchy_scatter": whose}
    return flankmap.inspect(job(scans.GEAR_PART, measurement=measurement, tolerances={"class": 7}), points)


def noted(result):
    return any("alike over patches" in note for note in result.notes)


@pytest.mark.parametrize(
    ("noise", "whose", "verdict"),
    [(1.5, "unknown", "pass"), (3.5, "unknown", "undecided"), (3.5, "scanner", "pass"), (6, "part", "fail")],
)
def test_the_verdict_follows_whose_the_patches_are(noise, whose, verdict):
    result = gear(noise, whose=whose)
    assert (result.verdict, noted(result), bool(result.defects)) == (verdict, whose != "part", whose == "part")
    if verdict == "undecided":
        assert "patchy_scatter" in result.find("ffa", 1, "left").advice
    if whose == "scanner":
        slopes = [row for row in result.characteristics if row.id in ("fHa", "fHb")]
        assert np.mean([abs(row.value) <= row.uncertainty for row in slopes]) > 0.85


def test_a_nick_and_waves_still_fail_among_the_patches():
    nicked = gear(3, patch(3, 1, 19.5, 9, 1.2, 1.2, 30), "scanner")
    assert (nicked.verdict, [defect.tooth for defect in nicked.defects]) == ("fail", [3])
    waved = gear(3, lambda q: 9 * np.sin(5 * q.h), "scanner")
    assert (waved.verdict, waved.find("ffb", 1, "left").value) == ("fail", pytest.approx(18, abs=3))


@pytest.mark.parametrize(
    "waves",
    [perfect, lambda q: 3 * np.sin(6 * q.h + 7 * q.r), lambda q: 4 * np.sin(5 * q.h) * np.sin(6 * q.r)],
)
def test_independent_scatter_and_waves_are_no_patches(waves):
    assert not noted(flankmap.inspect(scans.gear_job(), Part(scans.GEAR, waves).scan(20, noise=2, posed=False)))


@pytest.mark.parametrize(("seed", "patch", "points"), [(0, 8, None), (45, 8, None), (42, 25, 15_000)])
def test_patches_that_span_half_a_sparse_flank_fail_no_good_gear(seed, patch, points):
    outcome = inspected(seed, points=points, patch=patch)
    errors, stated = np.concatenate([outcome.rows[id] for id in ("fHa", "fHb")]).T
    assert (outcome.kind, outcome.verdict) == ("good", "undecided")
    assert np.mean(np.abs(errors) <= stated) > 0.9


def test_the_narrow_flanks_of_a_spline_show_their_patches():
    part = Part(scans.SHAFT, lambda q: perfect(q) - 12, lambda q: perfect(q) - (180 if q.on_tip else 15))
    points = with_patchy_noise(part.scan(40, posed=False), 2.2, 8)
    result = flankmap.inspect(job(scans.SHAFT_PART, measurement={"patchy_scatter": "scanner"}), points)
    assert (result.verdict, noted(result)) == ("pass", True)
