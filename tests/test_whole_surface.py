"""A pass that a part can be shipped on: bad parts never pass, good ones do, and what was not seen is not passed."""

import numpy as np
import pytest
import random_gears
import random_splines
from gauge_truth import least_gauge
from hypothesis import given, settings
from hypothesis import strategies as st
from shop_parts import Involute, Part, Straight, patch, together
from support import job, shared
from truth import random_pose

import flankmap
from flankmap.core.fitting.envelope import Spots, envelope
from flankmap.core.reports.summary import verdict_line
from flankmap.core.results.storage import load_inspection, save_inspection

GEAR = Involute(2, 19, 12)
GEAR_JOB = {"kind": "gear", "module": 2, "teeth": 19, "length": 12}
SHAFT = Straight(6, 21, 25, 5, 30, 0.3)
SHAFT_JOB = {"kind": "straight-spline", "designation": "d-6x21f7x25a11x5f9", "length": 30}


def gear(points, datum="file", **limits):
    return flankmap.inspect(job(GEAR_JOB, measurement={"datum": datum}, tolerances={"class": 7} | limits), points)


def scanned(*faults, noise=0.7, **more):
    return Part(GEAR, together(*faults)).scan(25, noise=noise, posed=False, **more)


def mid_tolerance(q):
    return np.full(len(q.r), -180.0 if q.on_tip else -15.0)


def shaft(flanks=lambda q: 0 * q.r, lands=mid_tolerance, outline=SHAFT, noise=0.7, **tolerances):
    points = Part(outline, lambda q: flanks(q) - 12.5, lands).scan(12, noise=noise)
    return flankmap.inspect(job(SHAFT_JOB, tolerances=tolerances), points)


def failing(result):
    return {row.id for row in result.characteristics if row.verdict == "fail"}


def polar(points, tooth):
    flat = (points[:, 0] + 1j * points[:, 1]) * np.exp(2j * np.pi * (tooth - 1) / GEAR.z)
    return np.abs(flat), np.angle(flat)


@pytest.fixture(scope="module")
def perfect():
    return scanned()


@pytest.mark.parametrize("seed", range(16))
def test_a_random_spline_is_judged_as_its_gauges_judge_it(seed):
    case = random_splines.spline(seed)
    result = flankmap.inspect(flankmap.Job.from_mapping(case.job), case.points())
    if abs(case.truth.least) > 2:
        assert result.verdict == ("pass" if case.truth.least > 0 else "fail"), str(case)
    assert result.gauge.effective == pytest.approx(case.truth.values["effective_width"], abs=4)


@pytest.mark.parametrize("seed", [9, 15, 23, 28, 42])
def test_a_random_gear_passes_without_its_defect_and_fails_with_it(seed):
    cases = [random_gears.gear(seed, defect) for defect in (False, True)]
    assert [flankmap.inspect(flankmap.Job.from_mapping(c.job), c.points()).verdict for c in cases] == ["pass", "fail"]


@given(seed=st.integers(0, 999), count=st.integers(1, 300))
def test_the_envelope_is_that_of_a_general_solver(seed, count):
    rng = np.random.default_rng(seed)
    closing = np.vstack([np.eye(5), -np.eye(5), rng.normal(size=(count, 5)).round(seed % 3)])
    excess = rng.normal(0, 20, len(closing)).round(seed % 2)
    best = least_gauge(excess, closing, np.ones(len(excess)))
    assert envelope(Spots(excess, closing)).excess == pytest.approx(best, abs=1e-3)


def test_the_gauge_says_which_error_uses_up_its_room():
    good, twisted = shaft(), shaft(lambda q: 40 * q.side * q.v)
    assert (good.verdict, good.gauge.goes, good.defects) == ("pass", True, ())
    assert (twisted.gauge.actual, twisted.gauge.effective) == pytest.approx((-25, 15), abs=1)
    assert twisted.gauge.uses["lead"] > 38
    assert {round(touch.point[2]) for touch in twisted.gauge.touches if touch.surface != "minor"} == {0, 30}
    assert failing(twisted) == {"effective_width"}
    assert shaft(lambda q: 40 * q.side * q.v, gauge_length=12).verdict == "pass"


def test_flanks_off_their_centring_cylinder_fail_on_any_datum():
    result = shaft(lambda q: 30 * q.normal.real)
    assert failing(result) == {"effective_width", "symmetry_to_centring"}
    assert result.find("symmetry_to_centring").value == pytest.approx(2 * 30 * np.sin(np.pi / 3), abs=1)
    assert result.find("symmetry", 2).value < 3
    assert max(result.gauge.uses, key=result.gauge.uses.get) == "centring"


def test_local_sizes_hold_their_limits_though_the_means_do():
    result = shaft(lambda q: 20 * q.v, lambda q: mid_tolerance(q) + (not q.on_tip) * 8 * np.cos(2 * q.angle + 1))
    found = [result.find(id).value for id in ("local_width_min", "local_width_max")]
    assert found == pytest.approx([-45, -5], abs=1)
    assert {"local_width_min", "local_width_max", "minor_diameter_min", "minor_diameter_max"} <= failing(result)
    assert not {"width", "minor_diameter"} & failing(result)


@pytest.mark.parametrize(("root", "verdict"), [(19.7, "pass"), (19.3, "fail")])
def test_a_root_far_from_nominal_is_measured_where_it_is(root, verdict):
    points = Part(Straight(6, root, 24.99, 4.985, 30, 0.3)).scan(12, noise=0.5)
    result = flankmap.inspect(job(SHAFT_JOB | {"designation": "D-6x21x25h7x5h9"}), points)
    assert result.find("minor_diameter").value == pytest.approx(1000 * (root - 21), abs=1)
    assert result.verdict == verdict


@pytest.mark.parametrize(("rim", "verdict"), [(2.0, "fail"), (None, "not-evaluated")])
def test_short_teeth_do_not_pass(rim, verdict):
    points = Part(Straight(6, 21, 25, 5, 27.5, 0.3), lambda q: 0 * q.r - 12, mid_tolerance, rim).scan(12, noise=0.5)
    result = flankmap.inspect(job(SHAFT_JOB), points)
    assert result.verdict == result.find("tooth_length").verdict == verdict


def test_each_defect_is_listed_with_its_place_size_and_height(tmp_path):
    def waves(q):
        return 9 * np.sin(2 * np.pi * (GEAR.along(q.r) + 0.4 * q.h) / 1.5) * (q.tooth == 12) * (q.side < 0)

    result = gear(scanned(patch(3, 1, 20.1, 9, 1.2, 1.2, 60), patch(15, -1, 18.6, 2.5, 1.2, 2, -35), waves))
    nick, pit, wavy = result.defects
    assert [(d.kind, d.tooth, d.flank, d.verdict) for d in result.defects] == [
        ("nick", 3, "left", "fail"),
        ("pit", 15, "right", "fail"),
        ("waves", 12, "right", "fail"),
    ]
    assert (nick.diameter, nick.z, nick.width, nick.length) == pytest.approx((40.2, 9, 1.2, 1.2), abs=0.35)
    assert (nick.height, pit.height, wavy.height) == pytest.approx((60, -35, 18), abs=2)
    save_inspection(result, tmp_path / "stored.npz")
    assert load_inspection(tmp_path / "stored.npz").to_dict() == result.to_dict()


@pytest.mark.parametrize(
    ("fault", "id"),
    [
        (lambda q: -400 * np.maximum(q.r - 20.6, 0), "Fa"),
        (lambda q: 300 * np.maximum(18.1 - q.r, 0), "Fa"),
        (lambda q: -30 * np.maximum(1 - q.h / 3, 0), "Fb"),
        (lambda q: 60.0 * (q.h > 11.8), "Fb"),
    ],
    ids=["falling tips", "high fillets", "end relief", "end burrs"],
)
def test_an_edge_fault_of_all_teeth_is_neither_flyers_nor_a_chamfer(fault, id):
    rows = [row for row in gear(scanned(fault)).characteristics if row.id == id]
    assert np.mean([row.verdict == "fail" for row in rows]) > 0.75


def test_a_small_defect_is_listed_and_passes():
    result = gear(scanned(patch(3, 1, 20.1, 9, 1.5, 1.5, 7)))
    assert [(defect.tooth, defect.verdict) for defect in result.defects] == [(3, "pass")]
    assert result.verdict == "pass"


def test_traces_across_deep_feed_marks_make_no_thin_place():
    spline = {"kind": "involute-spline", "designation": "DIN 5480 W 20x2x30x8x8f", "length": 45}
    cut = flankmap.predict(job(spline, hob={"diameter": 63}, cutting={"feed": 3}, force={"radial": 0}))
    points = cut.deviations.points + np.random.default_rng(0).normal(0, 5e-4, (len(cut.deviations), 3))
    result = flankmap.inspect(job(spline, measurement={"datum": "none"}), points)
    low, high = (result.find(f"local_width_{end}").value for end in ("min", "max"))
    # The marks stand 0 to 19 µm high on each flank, which is up to 44 µm of the thickness.
    assert -3 < low < 3
    assert 38 < high < 47


def test_the_start_of_a_gently_broken_tip_is_no_pit():
    case = random_gears.gear(29)
    result = flankmap.inspect(flankmap.Job.from_mapping(case.job), case.points())
    assert result.verdict == "pass"
    assert "pit" not in [defect.kind for defect in result.defects]


def test_flyers_and_chamfers_are_no_defects():
    points = Part(Involute(2, 19, 12, chamfer=0.15), end_chamfer=0.4).scan(25, noise=1, flyers=0.02, posed=False)
    result = gear(points)
    assert (result.verdict, result.defects) == ("pass", ())


@pytest.mark.parametrize("fault", ["missing-tooth", "misplaced-flank", "nick", "break", "uncut-space"])
def test_gross_damage_fails_with_its_reason_even_without_limits(perfect, fault):
    points, (radius, angle) = perfect.copy(), polar(perfect, 8)
    own, inner = np.abs(angle) < np.pi / GEAR.z, np.abs(perfect[:, 2] - 6) < 5.9
    if fault in ("missing-tooth", "break"):
        stump = GEAR.root + (0.05 if fault == "missing-tooth" else 2.5)
        gone = own & (radius > stump) & ((perfect[:, 2] < 4) | (fault == "missing-tooth"))
        points[gone, :2] *= (stump / radius[gone])[:, None]
    elif fault == "uncut-space":
        filled = inner & (angle < 0) & (angle > -2 * np.pi / GEAR.z) & (radius > GEAR.root - 0.1)
        points[filled, :2] *= (GEAR.tip / radius[filled])[:, None]
    elif fault == "nick":
        points = scanned(patch(8, 1, 20, 4, 1.5, 1.5, 1200))
    else:
        points = scanned(lambda q: -1000.0 * (q.tooth == 8) * (q.side > 0))
    result = flankmap.inspect(job(GEAR_JOB, measurement={"datum": "file"}), points)
    assert (result.verdict, failing(result)) == ("fail", {"damaged_teeth"})
    assert (fault, 8) in {(defect.kind, defect.tooth) for defect in result.defects}
    assert "tooth 8" in verdict_line(result)


def test_a_missing_tooth_of_a_probed_spline_fails():
    folder = shared("cases/missing-tooth-passes")
    result = flankmap.inspect(folder / "job.toml", folder / "scan.xyz")
    assert (result.verdict, result.defects[0].kind, result.defects[0].tooth) == ("fail", "missing-tooth", 1)


def test_a_sound_part_without_limits_has_no_verdict(perfect):
    assert flankmap.inspect(job(GEAR_JOB, measurement={"datum": "file"}), perfect).verdict == "none"


@pytest.mark.parametrize("lack", ["hole", "root", "tooth"])
def test_what_was_not_seen_can_fail_a_part_but_not_pass_it(perfect, lack):
    def seen(points):
        radius, angle = polar(points, 5)
        own = np.abs(angle) < np.pi / GEAR.z
        unseen = {"hole": own & (np.hypot(radius - 19.7, points[:, 2] - 3) < 1.1), "root": radius < 18.6, "tooth": own}
        return points[~unseen[lack]]

    result = gear(seen(perfect))
    assert result.verdict == result.find("coverage", flank="left").verdict == "not-evaluated"
    assert result.settings["Profile"].split(" mm")[0] == gear(perfect).settings["Profile"].split(" mm")[0]
    assert gear(seen(scanned(lambda q: 30 * q.v * (q.tooth == 9)))).verdict == "fail"
    if lack != "tooth":
        lowered = gear(seen(perfect), coverage=60)
        assert lowered.verdict == "pass"
        assert "% of a flank" in verdict_line(lowered)


def test_the_verdict_names_what_it_leaves_unchecked(perfect):
    assert gear(perfect).unchecked == ()
    assert "runout to the bore" in verdict_line(gear(perfect, "teeth"))
    assert "defects under" in verdict_line(gear(perfect[::8]))
    probed = flankmap.inspect("examples/spline-shaft.toml", "examples/spline-shaft.csv")
    assert probed.verdict == "pass"
    assert "between the probed points" in verdict_line(probed)


@pytest.mark.parametrize(("offset", "verdict"), [(5, "pass"), (40, "not-evaluated")])
def test_teeth_that_run_out_to_a_scanned_bore_do_not_pass_on_their_own_axis(perfect, offset, verdict):
    rng = np.random.default_rng(1)
    bore = offset / 1000 + 7 * np.exp(2j * np.pi * rng.random(9000))
    points = np.vstack([perfect, np.column_stack([bore.real, bore.imag, rng.uniform(0, 12, 9000)])])
    result = gear(points, "teeth")
    assert (result.verdict, result.find("bore_runout").value) == (verdict, pytest.approx(2 * offset, abs=1.5))
    assert gear(points, "teeth", bore_runout=False).verdict == "pass"


@pytest.fixture(scope="module")
def nicked():
    faults = together(lambda q: 20 * q.side * q.v - 12, patch(2, 1, 11.6, 20, 1.2, 1.5, 30))
    points = Part(SHAFT, faults, mid_tolerance).scan(10, noise=1, posed=False)
    return points, flankmap.inspect(job(SHAFT_JOB), points)


@settings(max_examples=4)
@given(seed=st.integers(0, 999))
def test_pose_order_and_units_change_neither_gauge_nor_defects(nicked, seed):
    points, first = nicked
    moved = np.random.default_rng(seed).permutation(random_pose(points, seed)) / 25.4
    again = flankmap.inspect(job(SHAFT_JOB, measurement={"units": "inch"}), moved)
    assert again.gauge.effective == pytest.approx(first.gauge.effective, abs=1)
    assert [defect.height for defect in again.defects] == pytest.approx([first.defects[0].height], abs=1)
