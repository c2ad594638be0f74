"""Pits and nicks near what the scatter lets a scan show: none passes that is seen, and what can hide is named."""

import re
from dataclasses import replace

import faulty_scans as scans
import noisy_gears
import numpy as np
import pytest
import random_gears
import random_splines
from shop_parts import Part, Straight, patch, perfect
from support import job

import flankmap
from flankmap.core.inspection.defects import highest_patches
from flankmap.core.inspection.peaks import doubts_of
from flankmap.core.surface.model import model_faces
from flankmap.core.surface.relief import least_height
from flankmap.core.surface.sheet import Sheet, SheetPoints

SHAFT = Straight(6, 21, 25, 5, 30, 0.3)
SHAFT_JOB = {"kind": "straight-spline", "designation": "d-6x21f7x25a11x5f9", "length": 30}
SHEET, DENSITY, SCATTER = Sheet((0, 3), (0, 20), 4), 20, 7


def inspected(case, noise):
    return flankmap.inspect(flankmap.Job.from_mapping(case.job), replace(case, noise=noise).points())


def shaft(flanks=perfect, lands=perfect, noise=7, density=30):
    """Its widths lie 15 µm inside both limits, and its minor diameter about 10 µm."""
    part = Part(SHAFT, lambda q: flanks(q) - 12.5, lambda q: lands(q) - (180 if q.on_tip else 15))
    return flankmap.inspect(job(SHAFT_JOB), part.scan(density, noise=noise))


def pitted(depth, points, power=2, count=30):
    """Level faces. Each has a pit that holds so many points, on average."""
    rng, each = np.random.default_rng(0), []
    for _ in range(count):
        s, z = rng.uniform(0, SHEET.sizes, (round(DENSITY * SHEET.area), 2)).T
        reach = np.hypot(s - 1.5, z - rng.uniform(2, 18)) / np.sqrt(points / DENSITY / np.pi)
        pit = depth * np.maximum(1 - reach**power, 0)
        each.append(SheetPoints(s, z, rng.normal(0, SCATTER, len(s)) - pit))
    return model_faces(SHEET, each)


@pytest.mark.parametrize(("seed", "local"), [(67, False), (1013, True), (1039, True)])
def test_a_spline_that_a_small_patch_puts_out_of_its_limit_does_not_pass(seed, local):
    case = random_splines.spline(seed, local)
    result = inspected(case, 7)
    assert case.truth.least < -4
    assert result.verdict in ("undecided", "fail")
    assert [defect.verdict for defect in result.defects] == [result.verdict]


@pytest.mark.parametrize(("depth", "points", "power", "widest"), [(30, 40, 2, 20), (70, 15, 2, 45), (30, 60, 12, 9)])
def test_the_true_depth_lies_within_the_doubt_and_a_flat_floor_leaves_little(depth, points, power, widest):
    faces, errors, doubts = pitted(depth, points, power), [], []
    for number in range(len(faces.each)):
        for pit in highest_patches(faces, number)[:1]:
            errors.append(depth + pit.height)
            doubts.append(doubts_of([pit])[0])
    lower, higher = np.transpose(doubts)
    assert len(errors) >= 28
    assert np.mean((-lower <= errors) & (errors <= higher)) >= 0.85
    assert np.median(higher) < widest


def test_pits_are_found_from_the_depth_that_is_stated_and_seldom_at_half_of_it():
    depth = least_height(SCATTER, pitted(0, 30).significant) / np.sqrt(30)
    found = [np.mean([face.relief is not None for face in pitted(own, 30).each]) for own in (depth, depth / 2, 0)]
    assert found[0] >= 0.8
    assert found[1] < 0.3
    assert found[2] == 0


def test_a_shallow_pit_does_not_bend_the_form_around_it():
    faces = pitted(22, 120, count=12)
    assert np.median([np.abs(face.form).max() for face in faces.each]) < 1.5


def test_a_pit_in_a_land_widens_the_doubt_of_its_diameter_on_that_side_only():
    def pit(q):
        return -9 * np.maximum(1 - ((q.h - 12) ** 2 + (10.5 * np.angle(np.exp(1j * (q.angle - 0.52)))) ** 2) / 0.5, 0)

    result = shaft(lands=pit, noise=3)
    least, most = (result.find(f"minor_diameter_{end}") for end in ("min", "max"))
    assert least.value == pytest.approx(-39, abs=least.uncertainty)
    assert least.uncertainty > 2 * most.uncertainty


def test_a_good_shaft_passes_in_much_scatter_and_says_what_could_hide():
    result = shaft()
    (hidden,) = (text for text in result.unchecked if "hide in the scatter" in text)
    high, small, height, width = map(float, re.findall(r"[\d.]+", hidden))
    assert (result.verdict, result.defects, height) == ("pass", (), pytest.approx(14, abs=2))
    assert high > height
    assert small < width
    larger = shaft(patch(2, 1, 11.4, 12, 1.3 * width, 1.3 * width, -1.3 * height, flat=False))
    assert (larger.verdict != "pass", len(larger.defects)) == (True, 1)
    assert not any("hide" in text for text in shaft(noise=0.7).unchecked)


@pytest.mark.parametrize("seed", [45, 75])
def test_scatter_on_shallow_waves_is_no_defect(seed):
    case = noisy_gears.gear(seed)
    result = flankmap.inspect(flankmap.Job.from_mapping(case.job), case.points(posed=False))
    assert (result.verdict, result.defects) == ("pass", ())


def test_a_sharp_groove_in_scatter_reads_as_deep_as_it_is():
    points = Part(scans.GEAR, lambda q: -20.0 * (np.abs(q.h - 4) < 0.4)).scan(20, noise=7, posed=False)
    result = flankmap.inspect(scans.gear_job(), points)
    assert np.mean([defect.height for defect in result.defects]) == pytest.approx(-20, abs=2)
    # The mean line leans towards the groove, which adds 1.3 µm to its depth.
    through = [row for row in result.characteristics if row.id == "defect_ffb"]
    assert [abs(row.value - 21.3) < 1.2 * row.uncertainty < 7 for row in through] == [True, True]


def test_a_small_deep_patch_shows_among_the_outliers_of_a_wavy_flank():
    """Nine points lie on its worn spot, and the waves put one point in twenty beyond the scatter."""
    case = random_gears.gear(130, True)
    result = flankmap.inspect(flankmap.Job.from_mapping(case.job), case.points())
    assert result.verdict == "fail"
    assert result.defects[0].height < -25
