"""The predicted surface, its causes, and the answers drawn from it."""

import json
import math
import tomllib
from dataclasses import replace

import numpy as np
import pytest
import truth
from support import ROOT, job, write_job

import flankmap
from flankmap import JobError, Region
from flankmap.core.cli.main import main
from flankmap.core.hobbing import settings
from flankmap.core.hobbing.comparison import difference
from flankmap.core.hobbing.prediction import evaluated
from flankmap.core.hobbing.prediction import surface as predicted_surface
from flankmap.core.hobbing.process import Process
from flankmap.core.hobbing.shaft_view import turned_round
from flankmap.core.languages.message import Message
from flankmap.core.reports.hobbing import hobbing_lines
from flankmap.core.results.causes import Cause
from flankmap.core.results.diagnosis import Remark, Unknown
from flankmap.core.results.storage import load_inspection, save_inspection
from flankmap.core.standards.materials import Kienzle

SPLINE, SPUR = truth.straight(6, 21, 25, 5, 200, 0.3), truth.gear(2, 30, 20)
SHAFT = {"segments": [{"length": 200, "diameter": 25}]}
NO_FORCE = {"radial": 0}
EXAMPLE = flankmap.load_job(ROOT / "examples/hobbed-shaft.toml")


def predict(surface, **tables):
    return flankmap.predict(job(surface.job, **{"force": NO_FORCE} | tables))


def values(result, id):
    return np.array([row.value for row in result.characteristics if row.id == id], float)


def flank(result, tooth=2, region=Region.LEFT):
    on = result.deviations.on(region) & (result.deviations.tooth == tooth)
    points = result.deviations.points[on]
    return np.hypot(points[:, 0], points[:, 1]), points[:, 2], result.deviations.deviation[on]


@pytest.mark.parametrize(
    "name", ["straight shaft", "long straight shaft", "ISO 4156 shaft", "undercut", "steep left hand", "modified"]
)
@pytest.mark.parametrize(
    "tables",
    [{}, {"hob": {"diameter": 70, "gashes": 2000}, "cutting": {"feed": 0.02, "speed": 25}}],
    ids=["left out", "fine"],
)
def test_an_ideal_process_gives_the_nominal_flank(name, tables):
    surface = truth.PARTS[name]
    found = predict(surface, **tables).deviations
    points = found.points[found.on(Region.LEFT, Region.RIGHT)]
    radius, pitch = np.hypot(points[:, 0], points[:, 1]), 2 * np.pi / surface.z
    angle = np.abs(
        (np.arctan2(points[:, 1], points[:, 0]) - surface.twist * points[:, 2] + pitch / 2) % pitch - pitch / 2
    )
    assert 1000 * np.abs(radius * (angle - surface.half_angle(radius, points[:, 2]))).max() < 0.0015


@pytest.mark.parametrize(("feed", "diameter", "share"), [(2.5, 70, 0.01), (2, 32, 0.025), (1, 70, 0.01)])
def test_feed_marks_match_their_formula(feed, diameter, share):
    """The formula leaves out the lead angle, which is 4° on the small hob."""
    radius, _, deviation = flank(predict(SPUR, hob={"diameter": diameter}, cutting={"feed": feed}))
    # The trace along the helix, near the reference circle, which the hob's own reference circle cuts.
    along = np.abs(radius - np.median(radius)) < 0.01
    depth = 1000 * feed**2 * math.sin(math.radians(20)) / (4 * (diameter - 2 * 1.25 * 2))
    assert np.ptp(deviation[along]) == pytest.approx(depth, rel=share)


@pytest.mark.parametrize(("teeth", "starts", "gashes"), [(60, 2, 16), (30, 1, 10)])
def test_generating_flats_match_their_formula(teeth, starts, gashes):
    """The formula is a rack's, so the hob is too large to have a lead angle."""
    result = predict(truth.gear(2, teeth, 20), hob={"starts": starts, "gashes": gashes, "diameter": 1e4})
    radius, _, deviation = flank(result)
    roll, pitch_roll = (
        np.sqrt(radius**2 - (teeth * math.cos(math.radians(20))) ** 2),
        teeth * math.sin(math.radians(20)),
    )
    depth = ((deviation - deviation.min()) * pitch_roll / roll).max()
    assert depth == pytest.approx(
        1000 * math.pi**2 * starts**2 * 2 * math.sin(math.radians(20)) / (4 * teeth * gashes**2), rel=0.012
    )


def conjugate_rack(surface, radius):
    """The rack's flank by brute force: at each height, the farthest that the rolling flank ever reaches."""
    heights = np.linspace(surface.root - radius, min(surface.tip - radius, 0.11), 400)
    turn = np.linspace(0.02, 0.9, 40001)[:, None]
    reach = (surface.b / 2 - (radius + heights) * np.sin(turn)) / np.cos(turn) + radius * turn
    inner = (np.diff(np.sign(np.diff(reach, axis=0)), axis=0) < 0).argmax(axis=0) + 1
    return heights, reach[inner, np.arange(400)]


@pytest.mark.parametrize("surface", [SPLINE, SPUR], ids=["spline", "gear"])
def test_a_brute_force_cut_agrees_with_the_envelope(surface, record_property):
    machine = {"hob_runout": 12, "hob_runout_angle": 40, "hob_wobble": 4, "table_error": 5, "table_error_order": 11}
    blank = {"head_offset": 20, "tail_offset": 20, "head_offset_angle": 70, "tail_offset_angle": 70}
    # A hob this large has no lead angle to speak of, and so is the rack of the cut below.
    result = predict(
        surface, hob={"gashes": 12, "diameter": 1e5}, machine=machine, blank=blank, cutting={"infeed": -40}
    )
    found, radius = result.deviations, result.details["process"]["rolling_diameter"] / 2
    if surface is SPLINE:
        heights, across = conjugate_rack(surface, radius)
    else:
        heights = np.linspace(-2.1, 2.5, 400)
        across = math.pi / 2 - heights * math.tan(math.radians(20))
    z = found.points[found.on(Region.LEFT), 2]
    section = found.on(Region.LEFT, Region.RIGHT) & (found.points[:, 2] == z[np.abs(z - surface.length / 2).argmin()])
    points = found.points[section, 0] + 1j * found.points[section, 1]
    points = points[(np.abs(points) > surface.root + 0.28 * (surface.tip - surface.root))]
    assert len(points) > 15 * 2 * surface.z

    # Every edge of every gash, all the way round, against every predicted point.
    turn = 2 * np.pi * np.arange(12 * surface.z) / (12 * surface.z)
    hob = np.cos(surface.z * turn - math.radians(40)) * (0.012 + 0.004j) + 0.04 + 0.005j * np.cos(11 * turn)

    def clearance(turned_by):
        seen = (points[:, None] * np.exp(1j * turned_by) - 0.02 * np.exp(1j * math.radians(70))) * np.exp(
            -1j * turn
        ) - hob
        pitch = 2 * np.pi * radius / surface.z
        lateral, height = np.abs((seen.imag + radius * turn + pitch / 2) % pitch - pitch / 2), seen.real - radius
        gap = (np.interp(height, heights, across) - lateral) / np.hypot(
            1, np.interp(height, heights, np.gradient(across, heights))
        )
        return 1000 * np.where((height > heights[0]) & (height < heights[-1]), gap, np.inf).min(axis=1)

    # The prediction is turned so that its teeth stand best on the nominal ones.
    slope = (clearance(1e-6) - clearance(0)) / 1e-6
    left = clearance(-(clearance(0) @ slope) / (slope @ slope))
    record_property("error", float(np.abs(left).max()))
    assert np.abs(left).max() < 0.055


def test_deep_feed_marks_spread_the_local_widths_by_their_own_depth():
    spline = {"kind": "involute-spline", "designation": "DIN 5480 W 20x2x30x8x8f", "length": 45}
    result = flankmap.predict(job(spline, hob={"diameter": 63}, cutting={"feed": 3}, force={"radial": 0}))
    low, high = (result.find(f"local_width_{end}").value for end in ("min", "max"))
    depth = 1000 * 3**2 * math.sin(math.radians(30)) / (4 * 60.6)
    assert high - low == pytest.approx(2 * depth / math.cos(math.radians(30)), rel=0.35)


def test_bending_gives_a_barrel_and_no_eccentricity():
    result = predict(SPLINE, shaft=SHAFT, force={"radial": 600})
    assert values(result, "barrel").min() > 3
    assert max(values(result, id).max() for id in ("Fr", "Fp", "saddle", "major_runout")) < 0.05
    assert result.find("major_diameter").value == pytest.approx(0, abs=1e-6)


def test_a_change_of_centre_distance_changes_the_root_by_twice_itself():
    assert predict(SPLINE, cutting={"infeed": 15}).find("minor_diameter").value == pytest.approx(-30, abs=1e-6)
    assert predict(SPUR, cutting={"infeed": 15}).find("thickness").value == pytest.approx(
        -30 * math.tan(math.radians(20)), abs=1e-3
    )
    assert predict(SPUR, cutting={"infeed": 15}, hob={"topping": True}).find("major_diameter").value == pytest.approx(
        -30, abs=1e-3
    )


def test_tailstock_offset_gives_taper_or_spirality():
    radial = predict(SPLINE, shaft=SHAFT, machine={"tailstock_offset_radial": 30})
    assert radial.find("minor_taper").value == pytest.approx(60, abs=0.01)
    assert values(radial, "taper").min() > 5 > 0.05 > values(radial, "barrel").max()
    assert values(
        predict(SPLINE, shaft=SHAFT, machine={"tailstock_offset_tangential": 30}), "spirality"
    ) == pytest.approx(-30, rel=0.08)


def test_wind_up_gives_spirality():
    whole = predict(SPLINE, shaft=SHAFT, force={"tangential": 500})
    result, twist = (
        evaluated(Process.of(whole.job).only([Cause.WIND_UP])),
        whole.details["deflection"]["twist_urad"][-1],
    )
    assert values(result, "spirality") == pytest.approx(-twist * 11.5 / 1000, rel=0.06)


def test_centre_holes_give_runout_against_the_blank():
    for surface in (SPLINE, SPUR):
        result = predict(surface, blank={"head_offset": 10, "tail_offset": 10})
        assert result.find("Fr").value == pytest.approx(20, rel=0.02)
        assert result.find("major_runout").value < 0.01


def test_the_blank_keeps_its_own_shape_and_is_copied_through_the_force():
    result = flankmap.predict(replace(EXAMPLE, blank=flankmap.Blank(ovality=200, taper=40)))
    assert result.find("major_taper").value == pytest.approx(40, abs=0.01)
    assert 75 < result.find("major_roundness").value < 100  # The lands miss the least diameter.
    assert np.ptp(values(result, "width")) > np.ptp(values(flankmap.predict(EXAMPLE), "width")) + 0.3


def test_hob_runout_and_the_table_drive_give_their_waves():
    sine = math.sin(math.radians(20))
    for machine, height in (({"hob_runout": 10}, 20 * sine), ({"hob_wobble": 4}, 8 * math.cos(math.radians(20)))):
        result = predict(truth.gear(2, 90, 20), machine=machine)
        assert np.ptp(flank(result)[2]) == pytest.approx(height, rel=0.02)
        assert result.find("Fp", flank="left").value < 0.01
    table = predict(SPUR, machine={"table_error": 1, "table_error_order": 47})
    assert table.find("waviness_order", flank="left").value == 47


@pytest.mark.parametrize("surface", [SPLINE, SPUR], ids=["spline", "gear"])
def test_a_tilted_arbor_changes_no_flank(surface):
    """Every normal of the cut passes through the pitch point, so the tilt acts as a shift along the hob."""
    machine = {"arbor_length": 200, "arbor_diameter": 27, "front_seat_offset": -50, "rear_seat_offset": 50}
    found = predict(surface, machine=machine).deviations
    assert np.abs(found.deviation[found.on(Region.LEFT, Region.RIGHT)]).max() < 0.05


def test_the_arbor_gives_way_as_a_beam_on_its_seats():
    machine = {"arbor_length": 200, "arbor_diameter": 27, "front_seat_stiffness": 100, "rear_seat_stiffness": 50}
    bending = 200**3 / (48 * 210000 * math.pi * 27**4 / 64) + 50 / (0.886 * 210000 / 2.6 * math.pi * 27**2 / 4)
    found = predict(SPLINE, machine=machine, force={"radial": 500}).find("minor_diameter").value
    assert found == pytest.approx(2 * 500 * (1000 * bending + 0.25 / 100 + 0.25 / 50), rel=1e-4)


def test_finishing_factors_scale_the_errors():
    plain, ground = (
        predict(SPLINE, shaft=SHAFT, force={"radial": 600}, cutting=more)
        for more in ({}, {"heat_treatment_factor": 1.5, "grinding_factor": 0.2})
    )
    assert values(ground, "barrel") == pytest.approx(0.3 * values(plain, "barrel"), rel=1e-3)


def process_at(**cutting):
    return Process.of(replace(EXAMPLE, cutting=replace(EXAMPLE.cutting, **cutting)))


def regime(**cutting):
    return flankmap.predict(process_at(**cutting).job)


def test_forces_rise_on_entry_fall_on_exit_and_grow_with_wear():
    force = np.array(regime().details["process"]["forces"]["radial"])
    assert force[0] < 0.01 * force.max()
    assert force[-1] < 0.01 * force.max()
    assert force[10] < force[50]
    worn = flankmap.predict(replace(EXAMPLE, hob=replace(EXAMPLE.hob, wear=0.8)))
    assert worn.details["process"]["forces"]["radial"][10] == pytest.approx(1.4 * force[10], rel=0.01)


def test_the_published_chip_thickness():
    part = truth.gear(2, 60, 20, beta=15, x=-0.1)
    result = predict(part, hob={"diameter": 70, "gashes": 16, "starts": 2}, cutting={"feed": 2.5, "speed": 30})
    assert result.details["process"]["chip"] == pytest.approx(0.131, abs=0.001)


def test_the_trends_of_the_thesis():
    parts = {
        (v, f, n): evaluated(process_at(speed=v, feed=f, passes=n), coarse=True)
        for v in (15, 30)
        for f in (0.5, 2)
        for n in (1, 2)
    }
    assert min(parts, key=lambda own: values(parts[own], "barrel").mean()) == (30, 0.5, 2)
    assert values(parts[30, 2, 1], "width").mean() > values(parts[30, 0.5, 1], "width").mean() + 3
    assert max(values(part, "symmetry").max() for part in parts.values()) < 12


def test_causes_are_ranked():
    causes = {
        entry["id"]: entry["causes"]
        for entry in flankmap.predict(
            replace(EXAMPLE, blank=flankmap.Blank(head_offset=8, tail_offset=8)), causes=True
        ).details["causes"]
    }
    assert (causes["barrel"][0]["cause"], causes["Fr"][0]["cause"]) == ("bending", "centres")
    assert sum(cause["share"] for cause in causes["width"]) == pytest.approx(1)


def test_the_infeed_correction_cancels_the_barrel():
    before = regime()
    after = regime(correction=before.details["correction"])
    assert values(before, "barrel").mean() > 2.5
    assert max(values(after, id).max() for id in ("barrel", "saddle", "taper")) < 0.15


def test_the_corrected_job_keeps_the_sizes():
    before = regime(correction=[[0, 10], [180, 30]], infeed=15)
    table = np.array(before.correction)[:, 1]
    assert before.corrected_infeed == round(15 + 20 - table.mean())
    after = flankmap.predict(before.corrected_job)
    assert (after.job.cutting.correction, after.job.cutting.infeed) == (before.correction, before.corrected_infeed)
    assert max(values(after, id).max() for id in ("barrel", "saddle", "taper")) < 0.15
    assert flank(after)[2].mean() == pytest.approx(flank(before)[2].mean(), abs=1)
    assert after.corrected_job == after.job


def test_the_search_finds_the_fastest_regime_that_passes():
    result = flankmap.optimise(EXAMPLE)
    answer, process = result.details["search"], result.details["process"]
    assert (answer["found"], answer["regimes"], result.verdict) == (True, 1000, "pass")
    assert process["hob_life"] >= 60
    assert process["chip"] <= 0.25
    assert regime(**{name: answer[name] for name in ("speed", "feed", "passes", "infeed")}).verdict == "pass"
    grid, checked = answer["map"], 0
    for number, (passes, row, column) in enumerate(np.argwhere(grid["allowed"])[::11]):
        use = grid["use"][passes][row][column]
        trial = process_at(speed=grid["speeds"][row], feed=grid["feeds"][column], passes=int(passes) + 1)
        assert use > 1 or sum(map(trial.regime.minutes, trial.cuts)) >= answer["minutes"] - 1e-9
        if number % 5 == 0:
            assert evaluated(trial, coarse=True).find("barrel", 1).use < use + 0.1
            checked += 1
    assert checked > 10


def test_the_search_names_what_makes_the_tolerances_unreachable(tmp_path):
    tight = replace(
        EXAMPLE, tolerances=flankmap.Tolerances(limits={"Fr": 10}), blank=flankmap.Blank(head_offset=9, tail_offset=9)
    )
    result = flankmap.optimise(replace(tight, search=flankmap.Search(max_passes=1)))
    answer = result.details["search"]
    assert not answer["found"]
    assert "Runout of the teeth" in answer["obstacle"]
    assert "centre holes" in answer["obstacle"]
    assert list(result.details) == ["deflection", "process", "correction", "search", "causes"]
    assert isinstance(reopened(result, tmp_path).search.obstacle, Message)


def reopened(result, folder):
    """The result after storing, which must have kept its records and their view."""
    save_inspection(result, folder / "result.npz")
    read = load_inspection(folder / "result.npz")
    for name in ("deflection", "process", "correction", "search", "diagnosis", "causes"):
        assert getattr(read, name) == getattr(result, name)
    assert json.dumps(read.details) == json.dumps(result.details)
    assert hobbing_lines(read) == hobbing_lines(result)
    return read


def test_what_was_not_asked_or_given_is_left_out(tmp_path):
    result = reopened(predict(SPLINE), tmp_path)
    assert (result.causes, result.search, result.diagnosis, result.process.minutes) == (None,) * 4
    assert list(result.details) == ["deflection", "process", "correction"]
    assert list(result.details["process"]) == ["forces", "rolling_diameter"]
    ideal = reopened(flankmap.predict(result.job, causes=True), tmp_path)
    assert (ideal.causes, ideal.details["causes"]) == ((), [])


def measured(real, noise=1.0):
    found = predicted_surface(Process.of(real))
    rng = np.random.default_rng(0)
    points = found.points[rng.choice(len(found), 8000, replace=False)]
    return points + rng.normal(scale=noise / 1000, size=points.shape)


def fitted(result):
    return {entry["name"]: entry for entry in result.details["diagnosis"]["unknowns"]}


@pytest.mark.parametrize(
    "truths",
    [
        {"force_scale": 1.6, "tailstock_offset_radial": 25, "hob_runout": 8},
        {"force_scale": 0.7, "eccentricity": 12, "tailstock_offset_tangential": -30},
        {"tailstock_compliance": 125, "eccentricity": 6, "hob_runout": 10},
    ],
    ids=lambda truths: "+".join(truths),
)
def test_diagnosis_recovers_three_causes(truths, record_property):
    machine = {name: value for name, value in truths.items() if name not in ("eccentricity", "tailstock_compliance")}
    machine |= {"tailstock_stiffness": 1000 / truths.get("tailstock_compliance", 40), "hob_runout_angle": 130}
    offset = truths.get("eccentricity", 0)
    blank = flankmap.Blank(head_offset=offset, tail_offset=offset, head_offset_angle=50, tail_offset_angle=50)
    known = replace(EXAMPLE, measurement=flankmap.Measurement(datum="file"))
    real = replace(
        known, machine=replace(known.machine, **machine), blank=blank, cutting=replace(known.cutting, infeed=12)
    )
    found = fitted(flankmap.diagnose(known, measured(real)))
    record_property("error", max(abs(found[name]["value"] / value - 1) for name, value in truths.items()))
    assert {name for name, entry in found.items() if entry["remark"] == "fitted"} == {*truths, "depth"}
    assert found["depth"]["value"] == pytest.approx(12, abs=0.5)
    for name, value in truths.items():
        # So short a flank takes in little of the hob's wave, and the scatter alone leaves it uncertain by 4 %.
        assert found[name]["value"] == pytest.approx(value, rel=0.035 if name == "hob_runout" else 0.008)
        assert abs(found[name]["value"] - value) < 2.5 * found[name]["interval"]


def test_diagnosis_says_what_it_cannot_tell_apart(tmp_path):
    known = replace(EXAMPLE, force=flankmap.Force(radial=300))
    real = replace(known, machine=replace(known.machine, tailstock_offset_radial=25))
    result = flankmap.diagnose(known, measured(real))
    found = fitted(result)
    assert list(found["eccentricity"]) == ["name", "label", "unit", "value", "interval", "confounded_with", "remark"]
    remarks = {entry.name: entry.remark for entry in reopened(result, tmp_path).diagnosis.unknowns}
    assert remarks[Unknown.ECCENTRICITY] is Remark.HIDDEN
    assert found["eccentricity"]["value"] is None
    assert "tailstock_compliance" in found["tailstock_offset_radial"]["confounded_with"]


def test_a_remark_says_what_is_stored():
    assert all(remark.words == remark.value for remark in Remark)


def test_the_settings_have_a_word_for_every_key():
    tables = (flankmap.Shaft, flankmap.Hob, flankmap.Cutting, flankmap.Force, flankmap.Machine, flankmap.Blank)
    keys = {name for table in tables for name in table.schema()} - set(settings._UNSTATED)
    assert keys - set(settings._WORDS) == set(Kienzle._fields)


def test_a_shaft_turned_round():
    segments = [{"length": 30, "diameter": 20, "end_diameter": 30, "bore": 8}, {"length": 50, "diameter": 30}]
    assert turned_round(segments) == [segments[1], {"length": 30, "diameter": 30, "end_diameter": 20, "bore": 8}]


def test_measured_minus_predicted_is_the_noise():
    smooth = replace(
        EXAMPLE, hob=flankmap.Hob(), cutting=flankmap.Cutting(), force=flankmap.Force(radial=400, tangential=200)
    )
    left = difference(Process.of(smooth), flankmap.inspect(smooth, measured(smooth)))
    assert left.deviation[left.mid_flank].std() == pytest.approx(1, abs=0.05)


def test_the_commands_and_the_machine_profile(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    flankmap.save_job(EXAMPLE, "job.toml")
    assert flankmap.load_job("job.toml") == EXAMPLE
    assert main(["predict", "job.toml", "--out", "a", "--points", "a.csv"]) == 1
    assert set(json.loads((tmp_path / "a/result.json").read_text())["deflection"]) == {
        "z",
        "radial_um",
        "tangential_um",
        "twist_urad",
    }
    report = (tmp_path / "a/report.html").read_text()
    assert all(
        words in report for words in ("not validated", "Taken as ideal", "Bending of the work", "Infeed correction")
    )
    np.savetxt("scan.xyz", measured(replace(EXAMPLE, machine=replace(EXAMPLE.machine, force_scale=1.5))))
    assert main(["diagnose", "job.toml", "scan.xyz", "--out", "b", "--fit", "force_scale"]) == 0
    tables = tomllib.loads((ROOT / "examples/hobbed-shaft.toml").read_text()) | {
        "machine": {"profile": "b/machine.toml", "hob_runout": 3}
    }
    later = flankmap.load_job(
        write_job(tmp_path / "later.toml", **{name: table for name, table in tables.items() if name != "format"})
    )
    assert (later.machine.force_scale, later.machine.arbor_length, later.machine.hob_runout) == (
        pytest.approx(1.5, rel=0.03),
        200,
        3,
    )


@pytest.mark.parametrize(
    ("surface", "tables", "message"),
    [
        (truth.PARTS["ring"], {}, "not hobbed"),
        (SPLINE, {"shaft": {"segments": [{"length": 150, "diameter": 25}]}}, "shaft is 150 mm long"),
        (SPLINE, {"shaft": {"segments": [{"length": 250, "diameter": 25, "bore": 22}]}}, "bore cuts"),
        (SPLINE, {"shaft": {"segments": [{"length": 250, "diametre": 25}]}}, 'Did you mean "diameter"'),
        (SPLINE, {"shaft": SHAFT | {"steady_rest": 400}}, "steady rest"),
        (SPLINE, {"force": {}}, "needs .hob. diameter and gashes"),
        (SPLINE, {"machine": {"arbor_length": 200}}, "together"),
    ],
    ids=range(7),
)
def test_set_ups_that_cannot_work_are_refused(surface, tables, message):
    with pytest.raises(JobError, match=message):
        predict(surface, **tables)
