"""The hob's room on its path, against a cylinder that is moved point by point."""

import math

import numpy as np
import pytest
from support import job

import flankmap
from flankmap.core.hobbing.process import Process
from flankmap.core.hobbing.room import HobPath
from flankmap.core.reports.summary import summary, verdict_line
from flankmap.core.results.storage import load_inspection, save_inspection

SPLINE = {"kind": "straight-spline", "designation": "6x21x25", "length": 40}
PINION = {"kind": "gear", "module": 2, "teeth": 13, "length": 20, "profile_shift": 0.3}


def segments(*sizes):
    return [dict(zip(("length", "diameter", "end_diameter"), size, strict=False)) for size in sizes]


def set_up(part, sizes, start, hob=None, shaft=None, **tables):
    shaft = {"segments": segments(*sizes), "teeth_start": start, **(shaft or {})}
    return job(part, shaft=shaft, hob={"diameter": 70, **(hob or {})}, force={"radial": 0}, **tables)


def path(*arguments, **tables):
    process = Process.of(set_up(*arguments, **tables))
    return HobPath(process.job, process.regime, process.work)


def brute_distance(root, diameter, span, swivel, heights, corners):
    """From a hob at these heights to the turned outline through the corners (z, radius); 0 if they touch."""
    angle, along = (own.ravel() for own in np.meshgrid(np.linspace(-1.6, 1.6, 400), np.linspace(*span, 120)))
    x, across = root + diameter / 2 * (1 - np.cos(angle)), diameter / 2 * np.sin(angle)
    y, z = along * math.cos(swivel) + across * math.sin(swivel), across * math.cos(swivel) - along * math.sin(swivel)
    points, corners = (z + 1j * np.hypot(x, y) + np.array(heights)[:, None]).ravel(), np.array(corners) @ [1, 1j]
    if (points.imag < np.interp(points.real, corners.real, corners.imag, 0, 0)).any():
        return 0.0
    sides = zip(corners, np.diff(corners), strict=False)
    return min(np.abs(points - a - side * np.clip(((points - a) / side).real, 0, 1)).min() for a, side in sides)


@pytest.mark.parametrize("seed", range(6))
def test_the_clearance_is_that_of_a_hob_moved_point_by_point(seed):
    rng = np.random.default_rng(seed)
    helix, lead, diameter, width = rng.uniform([-40, -4, 40, 45], [40, 4, 90, 90])
    shift, gap, first, last = rng.uniform([-10, 25, 35, 35], [10, 55, 120, 120])
    teeth = job(PINION | {"helix_angle": helix}).part.geometry.involute
    tip, root, swivel = teeth.tip_radius, teeth.root_radius, math.radians(helix - lead)
    hob = {"diameter": diameter, "width": width, "shift": shift, "lead_angle": lead}
    sizes = [(20, 2 * tip), (gap, 1), (15, first, last)]
    found = path(PINION | {"helix_angle": helix}, sizes, 0, hob)
    ends = np.array([teeth.root.form_roll, teeth.roll(tip)]) - teeth.reference_radius * math.sin(
        teeth.transverse_pressure_angle
    )
    farthest = 20 + np.abs(ends * math.tan(teeth.base_helix_angle)).max()
    corners = [(20, 0.5), (20 + gap, 0.5), (20 + gap + 1e-9, first / 2), (35 + gap, last / 2), (35 + gap + 1e-9, 0)]
    expected = brute_distance(root, diameter, (-width / 2 - shift, width / 2 - shift), swivel, [farthest], corners)
    assert max(found.clearance, 0) == pytest.approx(expected, abs=0.02)


def test_a_shoulder_fails_and_each_remedy_just_clears(tmp_path):
    def sizes(gap):
        return [(60, 20), (40, 25), (gap, 20), (20, 60)]

    result = flankmap.predict(set_up(SPLINE, sizes(25), 60, tolerances={"limits": {"barrel": 5}}), out=tmp_path)
    hit = result.process.room.collision
    assert (result.verdict, result.find("hob_clearance").verdict) == ("fail", "fail")
    # A disc of ⌀ d, on a root of ⌀ 21, passes the shoulder's edge if d < 25² / 19.5 + 19.5 = 51.55, unswivelled.
    assert 45 < hit.clearing_diameter <= 51.5
    assert path(SPLINE, sizes(25), 60, {"diameter": hit.clearing_diameter}).clearance >= 0
    assert path(SPLINE, sizes(25), 60, {"diameter": hit.clearing_diameter + 0.5}).clearance < 0
    assert path(SPLINE, sizes(25 + hit.more_room), 60).clearance >= 0
    assert path(SPLINE, sizes(24.89 + hit.more_room), 60).clearance < 0
    assert f"A hob of ⌀ {hit.clearing_diameter:g} mm would clear" in "".join(summary(result))
    assert "The hob&#x27;s path" in (tmp_path / "report.html").read_text()
    save_inspection(result, tmp_path / "result.npz")
    assert load_inspection(tmp_path / "result.npz").process == result.process


def test_a_hob_without_a_lead_angle_is_a_disc_on_spur_teeth():
    found = path(SPLINE, [(40, 25), (25, 20), (20, 60)], 0, {"lead_angle": 0})
    assert found.clearance == pytest.approx(math.hypot(25, 45.5 - 30) - 35, abs=0.002)
    hit = found.room(0).collision
    assert (hit.clearing_diameter, hit.more_room) == (51.5, pytest.approx(math.sqrt(35**2 - 15.5**2) - 25, abs=0.1))


def test_the_approach_is_where_a_swivelled_hob_first_touches():
    part = PINION | {"helix_angle": 30, "teeth": 60}
    found, teeth = path(part, [(20, 143)], 0, {"lead_angle": 2}), job(part).part.geometry.involute
    blank = [(-1e-9, 0), (0, teeth.tip_radius), (20, teeth.tip_radius)]

    def distance(height):
        return brute_distance(teeth.root_radius, 70, (-35, 35), math.radians(28), [height], blank)

    assert distance(found.hob.z[0] - 0.05) > 0 == distance(found.hob.z[0] + 0.3)


@pytest.mark.parametrize(
    ("sizes", "start", "shaft", "tables", "hit"),
    [
        ([(100, 25)], 30, {}, {}, None),
        ([(40, 25), (60, 25.4)], 0, {}, {}, None),
        ([(40, 25), (60, 25, 28)], 0, {}, {}, None),
        ([(40, 25), (60, 27)], 0, {}, {}, "shaft"),
        ([(40, 25), (60, 27)], 0, {"run_out_diameter": 27}, {}, None),
        ([(40, 25), (60, 60)], 0, {"run_out_diameter": 60}, {}, "blank"),
        ([(40, 25), (3, 20), (60, 24)], 0, {}, {}, "shaft"),
        ([(40, 25), (60, 24)], 0, {"keep_clear": [[48, 70]]}, {}, "kept"),
        ([(40, 25), (60, 24)], 0, {"keep_clear": [[52, 70]]}, {}, None),
        ([(10, 60), (38, 20), (40, 25)], 48, {}, {}, "shaft"),
        ([(10, 60), (38, 20), (40, 25)], 48, {}, {"cutting": {"approach": "radial"}}, None),
        ([(40, 25)], 0, {"support": "chuck"}, {}, "chuck"),
        ([(40, 20), (40, 25)], 40, {"support": "chuck"}, {}, None),
        ([(40, 20), (40, 25)], 40, {"support": "chuck", "chuck_diameter": 125}, {}, "chuck"),
        ([(60, 20), (40, 25)], 60, {"centre_diameter": 20}, {}, None),
        ([(60, 20), (40, 25)], 60, {"centre_diameter": 90}, {}, None),
        ([(40, 25), (2, 20)], 0, {"centre_diameter": 40}, {}, "centre"),
        ([(40, 25), (90, 20)], 0, {"steady_rest": 20}, {}, "steady"),
        ([(40, 25), (90, 20)], 0, {"steady_rest": 20, "steady_diameter": 20}, {}, None),
        ([(40, 25), (90, 20)], 0, {"steady_rest": 75, "steady_diameter": 80}, {}, "steady"),
        ([(40, 25), (90, 20)], 0, {"steady_rest": 95, "steady_diameter": 80}, {}, None),
    ],
    ids=range(21),
)
def test_what_the_hob_may_cut_and_what_it_may_not(sizes, start, shaft, tables, hit):
    found = path(SPLINE, sizes, start, shaft=shaft, **tables).room(0).collision
    assert (found and found.body.kind) == hit


def test_a_swivelled_arbor_hits_a_chuck_that_the_hob_clears():
    arguments = PINION | {"helix_angle": 35}, [(75, 20), (20, 37)], 75, {}, {"chuck_diameter": 300}
    assert path(*arguments).clearance > 0
    assert path(*arguments, machine={"arbor_length": 300, "arbor_diameter": 27}).room(0).collision.of_arbor


@pytest.mark.parametrize(
    ("part", "sizes", "start", "thin"),
    [
        (SPLINE, [(140, 20)], 50, 40),
        (SPLINE, [(50, 20), (40, 25), (50, 20)], 40, 10),
        (SPLINE, [(40, 22)], 0, 40),
        (SPLINE, [(1, 21, 25), (20, 25), (1.3, 20), (17.7, 25)], 0, 0),
        (SPLINE | {"bore_diameter": 12}, [(140, 12)], 50, 0),
        (SPLINE | {"bore_diameter": 12}, [(140, 16)], 50, 40),
        (PINION, [(140, 20)], 50, 20),
        (PINION, [(140, 10)], 50, 0),
        (PINION, [(100, 10), (20, 31)], 50, 20),
    ],
    ids=range(9),
)
def test_teeth_need_a_blank_or_an_arbor(part, sizes, start, thin):
    assert sum(body.z[1] - body.z[0] for body in path(part, sizes, start).room(0).thin) == pytest.approx(thin)


def test_a_root_on_a_thinner_journal_fails():
    result = flankmap.predict(set_up(SPLINE, [(140, 20)], 50))
    assert result.verdict == "fail"
    assert "the shaft is too thin for the teeth" in verdict_line(result)
    assert not any("mandrel" in note for note in result.notes)


def test_what_the_job_leaves_open_is_named_and_a_margin_can_be_typed():
    result = flankmap.predict(set_up(SPLINE, [(50, 20), (40, 25)], 50, tolerances={"limits": {"hob_clearance": 1}}))
    assert (result.verdict, result.find("hob_clearance").value) == ("fail", 0.5)
    assert [text for text in result.unchecked if "room" in text] == [
        "the hob's room at the tailstock, whose centre has no diameter"
    ]


@pytest.mark.parametrize(("support", "tilts"), [("centres", True), ("chuck", False)])
def test_a_disc_between_yielding_centres_is_warned_of(support, tilts):
    gear = {"kind": "gear", "module": 3, "teeth": 17, "length": 20}
    tables = {"shaft": {"support": support}, "machine": {"headstock_stiffness": 20}, "force": {"radial": 500}}
    result = flankmap.predict(job(gear, **tables))
    assert (abs(result.find("fHb", 1, "left").value) > 1) == tilts
    assert any("the part tilts" in note for note in result.notes) == tilts


def test_the_hobs_own_arbor_must_fit_it():
    def on_arbor(diameter, width):
        machine = {"arbor_length": 150, "arbor_diameter": diameter}
        return path(PINION, [(20, 31.2)], 0, {"width": width}, machine=machine)

    # The hob is 4.5 mm deep in the blank, and an arbor that is 1 mm less in radius would be 3.5 mm deep.
    assert on_arbor(27, 70).room(0).collision is None and on_arbor(68, 20).room(0).collision.of_arbor
    with pytest.raises(flankmap.JobError, match="wider than its arbor"):
        on_arbor(27, 160).room(0)


def test_a_loose_bore_and_a_worn_out_hob_stand_in_the_verdict():
    tables = {"hob": {"gashes": 12}, "cutting": {"speed": 300, "feed": 1}, "tolerances": {"limits": {"Fr": 50}}}
    line = verdict_line(flankmap.predict(set_up(PINION | {"bore_diameter": 12}, [(60, 10)], 20, **tables)))
    assert "bore of ⌀ 12 mm on an arbor of ⌀ 10 mm" in line and "once it is worn out" in line
