"""A fail that is the part's, not the scanner's: values lie within their uncertainty, and noise fails no good part."""

import re

import numpy as np
import pytest
from noisy_gears import Checker
from shop_parts import Involute, Part
from support import job

import flankmap
from benchmarks.uncertainty import inspected
from flankmap.core.surface.restoration import Band, restore

GEAR = Involute(2, 19, 12)
GEAR_JOB = {"kind": "gear", "module": 2, "teeth": 19, "length": 12}


def gear(points, **tolerances):
    return flankmap.inspect(job(GEAR_JOB, measurement={"datum": "file"}, tolerances={"class": 7} | tolerances), points)


def values(result, id):
    return np.array([(row.value, row.uncertainty) for row in result.characteristics if row.id == id], float).T


@pytest.fixture(scope="module")
def outcomes():
    return [inspected(seed, points=50_000) for seed in range(1, 9)]


@pytest.mark.parametrize(
    ("ids", "least", "most"),
    [
        (("fHa", "fHb", "twist"), 0.92, 0.98),
        (("fpi", "tooth_thickness"), 0.92, 0.985),
        (("Fa", "ffa", "Fb", "ffb"), 0.9, 1),
    ],
    ids=str,
)
def test_the_truth_lies_within_the_uncertainty_as_often_as_promised(outcomes, ids, least, most):
    error, uncertainty = np.concatenate([own.rows[id] for own in outcomes for id in ids if id in own.rows]).T
    assert least <= np.mean(np.abs(error) <= uncertainty) <= most
    # An uncertainty that is merely huge would hold too.
    assert np.median(uncertainty) < 8 * np.median(np.abs(error))


def test_no_good_gear_fails_and_no_bad_one_passes(outcomes):
    assert not {(own.kind, own.verdict) for own in outcomes} & {("good", "fail"), ("bad", "pass")}
    assert {"pass", "fail"} <= {own.verdict for own in outcomes}


def test_a_perfect_gear_passes_through_noise_with_little_bias():
    result = gear(Part(GEAR).scan(40, noise=5, posed=False))
    assert (result.verdict, result.defects) == ("pass", ())
    assert max(values(result, id)[0].mean() for id in ("Fa", "ffa", "Fb", "ffb")) < 1.6


def test_a_wave_on_one_flank_survives_the_removal_of_noise():
    def wave(q):
        return 4 * np.sin(2 * np.pi * q.h / 3) * (q.tooth == 4) * (q.side > 0)

    form = gear(Part(GEAR, wave).scan(40, noise=5, posed=False)).find("ffb", 4, "left")
    assert form.value == pytest.approx(8, abs=min(1.5 * form.uncertainty, 2.5))


def test_an_undecided_row_says_what_would_decide_it():
    points = Part(GEAR, lambda q: 0 * q.r - 10).scan(10, noise=6, posed=False)
    plain = gear(points).find("thickness")
    limits = {"thickness": [plain.value - plain.uncertainty / 2, 50]}
    row = gear(points, **limits).find("thickness")
    assert row.verdict == "undecided"
    assert re.match(r"4(\.1)? times as many points, or (49|50) % of this scatter", row.advice)
    typed = gear(points, uncertainty=2, **limits).find("thickness")
    assert typed.uncertainty == pytest.approx(np.hypot(2, plain.uncertainty))
    assert "instrument" in typed.advice


def test_a_shoulder_is_no_part_of_the_flanks():
    points, rng = Part(GEAR).scan(25, noise=1, posed=False), np.random.default_rng(0)
    flat = np.sqrt(rng.uniform(GEAR.root**2, 26**2, 30_000)) * np.exp(2j * np.pi * rng.random(30_000))
    _, radii, angles, _ = GEAR.table
    aside = np.abs((np.angle(flat) + np.pi / GEAR.z) % (2 * np.pi / GEAR.z) - np.pi / GEAR.z)
    flat = flat[np.abs(flat) > np.interp(aside, np.maximum.accumulate(angles), radii)]
    floor = np.column_stack([flat.real, flat.imag, rng.normal(0, 0.001, len(flat))])
    result = gear(np.vstack([points[points[:, 2] > 0.01], floor]))
    assert (result.verdict, result.defects) == ("pass", ())
    assert values(result, "Fb")[0].max() < 3


def test_a_few_points_a_flank_give_sizes_pitch_runout_and_slopes():
    part = Part(GEAR, lambda q: 6 * q.v * q.side + 5.0 * (q.tooth == 7) * (q.side > 0))
    tooth, side, s, h = (a.ravel() for a in np.meshgrid(np.arange(1, 20), [1, -1], [2.1, 2.45, 2.8], [1.5, 6, 10.5]))
    radius, aside = part.surface(tooth, side, s, h)
    points = part._points(tooth, side, radius, h, aside) + np.random.default_rng(0).normal(0, 3e-4, (len(s), 3))
    result = gear(points)
    assert values(result, "fHb")[0] == pytest.approx(6, abs=1.2)
    assert values(result, "fHa")[0] == pytest.approx(0, abs=1.6)
    assert result.find("fp", flank="left").value == pytest.approx(5.3, abs=0.8)
    assert result.find("thickness").value == pytest.approx(0.28, abs=0.2)
    assert result.find("Fr").value is not None
    assert result.verdict == "not-evaluated"


def test_an_fu_that_only_the_class_suggests_need_not_be_proven():
    def points(turn):
        return Part(GEAR, lambda q: turn * q.side * (q.tooth == 7)).scan(30, noise=2, posed=False)

    plain = gear(points(7)).find("fu", flank="left")
    inside, outside = (points(7 * (plain.upper + share * plain.uncertainty) / plain.value) for share in (-0.5, 0.5))
    result = gear(inside)
    assert (result.verdict, result.find("fu", flank="left").verdict) == ("pass", "none")
    assert any(thing.startswith("fu,") for thing in result.unchecked)
    assert gear(inside, fu=plain.upper).verdict == "undecided"
    assert gear(outside).find("fu", flank="left").verdict == "undecided"


def test_feed_marks_just_shorter_than_the_cut_off_count_as_the_filter_passes_them():
    wavelength, cutoff = 0.34, 12 / 30

    def marks(q):
        # They fade towards the ends, where the filter has a window of its own.
        return 10 * np.sin(2 * np.pi * q.h / wavelength) * np.sin(np.pi * q.h / 12)

    result = gear(Part(GEAR, marks).scan(60, noise=1, posed=False))
    form, uncertainty = values(result, "ffb")
    passed = 20 * 0.5 ** (cutoff / wavelength) ** 2
    assert np.median(form) > passed - 0.5
    assert np.mean(np.abs(form - passed) <= uncertainty) > 0.85


def test_points_below_the_control_diameter_do_not_bend_the_profile():
    points = Part(GEAR, lambda q: 12 * GEAR.roll(q.r)).scan(30, noise=2, posed=False)
    tables = {"measurement": {"datum": "file"}, "evaluation": {"profile_control_diameter": 38.5, "profile_cutoff": 1.0}}
    assert values(flankmap.inspect(job(GEAR_JOB, **tables), points), "ffa")[0].mean() < 1


def test_a_trace_does_not_swing_out_between_a_scanners_lines():
    lines = np.array([0.63, 0.79, 0.92, 1.02, 1.05, 1.2, 1.32, 1.41, 1.49, 1.56])
    levels, rng = np.array([-9, -11, -13, -16, -8, -6, -5, -7, -9, -11]), np.random.default_rng(0)
    rough, smooth = (
        Band.of(np.repeat(lines, 7), np.repeat(own, 7) + rng.normal(0, 0.5, 70), (0.63, 1.56), 0.5, (0.5, 1.7))
        for own in (levels, -10 * (lines - 1.2) ** 2)
    )
    swinging, calm = restore([rough, smooth], np.array([0, 1]), (0.5, 1.7), 0.25)
    assert swinging is None or swinging.y[(swinging.x > 0.63) & (swinging.x < 1.56)].max() < -3.5
    assert np.interp(1.12, calm.x, calm.y) == pytest.approx(0, abs=0.5)


@pytest.mark.parametrize("thinner", [0, 80])
def test_a_ball_between_thin_teeth_reads_the_profile_where_it_touches(thinner):
    checker = Checker(GEAR, 18.1)

    def flanks(q):
        return -thinner - 0.25 * thinner * (q.tooth == 4) + 5 * np.sin(2.5 * GEAR.roll(q.r))

    part = job(GEAR_JOB, measurement={"datum": "file"}, evaluation={"pin_diameter": checker.ball})
    result, truth = flankmap.inspect(part, Part(GEAR, flanks).scan(40, posed=False)), checker.balls(flanks)
    assert result.find("over_pins").value == pytest.approx(truth["over_pins"], abs=0.004)
    assert result.find("Fr").value == pytest.approx(truth["Fr"], abs=0.5)
