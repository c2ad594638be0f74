"""Protuberance, semi-topping and grinding stock, against a rack that is rolled step by step."""

import math

import numpy as np
import pytest
from support import job

import flankmap
from flankmap import JobError, Region
from flankmap.core.hobbing.hob_tooth import HobTooth
from flankmap.core.reports.summary import summary

HOB = {"tip_radius": 0.6, "protuberance": 160, "protuberance_angle": 10, "semi_topping_height": 6.9}


def gear(teeth=27, helix=0, **more):
    diameter = 3 * teeth / math.cos(math.radians(helix))
    size = {"module": 3, "teeth": teeth, "helix_angle": helix, "profile_shift": 0.3, "length": 12, "chamfer": 0.5}
    return {"kind": "gear", **size, "root_diameter": diameter + 1.8 - 9, **more}


def rack_side(heights):
    """Where the side of HOB's tooth lies, from the middle of the part's tooth, for a stock of 120 µm."""
    angle, lead_in, ramp = np.radians([20, 10, 50])
    tip = -3.6

    def flank(height):
        return 3 * (math.pi / 4 + 0.3 * math.tan(angle)) + 0.12 / math.cos(angle) - height * math.tan(angle)

    centre = flank(tip + 0.6) + (0.6 - 0.16) / math.cos(angle)
    rounded = centre - np.sqrt(np.maximum(0.6**2 - (heights - tip - 0.6) ** 2, 0))
    tangent = centre - 0.6 / math.cos(lead_in) - (heights - tip - 0.6) * math.tan(lead_in)
    bulge = np.where(heights < tip + 0.6 * (1 - math.sin(lead_in)), rounded, np.minimum(tangent, flank(heights)))
    return np.minimum(bulge, flank(tip + 6.9) - (heights - tip - 6.9) * math.tan(ramp))


def rolled_half_angles(teeth, helix, radii):
    """On each circle, the nearest that the rack's side comes to the middle of the tooth as it rolls through."""
    cosine = math.cos(math.radians(helix))
    pitch_radius, seen = (
        1.5 * teeth / cosine,
        np.linspace(-1, 1, 8001) * np.arccos((1.5 * teeth / cosine - 3.6) / radii)[:, None],
    )
    heights, sideways = radii[:, None] * np.cos(seen) - pitch_radius, radii[:, None] * np.sin(seen)
    return (seen + (rack_side(heights) / cosine - sideways) / pitch_radius).min(axis=1)


def tables(part, hob=None, **cutting):
    return job(part, hob=HOB | (hob or {}), cutting={"grinding_stock": 120, **cutting}, force={"radial": 0})


@pytest.mark.parametrize(("teeth", "helix"), [(13, 0), (17, 0), (23, -30), (120, 15)])
def test_the_outline_is_that_of_a_rolled_rack(teeth, helix):
    tooth = HobTooth.of(tables(gear(teeth, helix)))
    radii, angles = tooth.radii[60::8], tooth.angles[60::8]
    assert 1000 * np.abs(radii * (angles - rolled_half_angles(teeth, helix, radii))).max() < 0.3


@pytest.fixture(scope="module")
def hobbed():
    return flankmap.predict(tables(gear(17, 20)))


def test_the_predicted_flanks_and_fillets_lie_on_that_outline(hobbed):
    found, twist = hobbed.deviations, hobbed.job.part.geometry.twist
    flanks, fillets = (found.points[found.on(region) & (found.tooth == 1)] for region in (Region.LEFT, Region.FILLET))
    points = np.vstack([flanks[::9], fillets[::10]])
    # Where the fillet runs into the root circle, an arc says nothing of the distance from it.
    points = points[np.hypot(points[:, 0], points[:, 1]) > hobbed.job.part.geometry.radii[0] + 0.01]
    flat = (points[:, 0] + 1j * points[:, 1]) * np.exp(-1j * twist * points[:, 2])
    apart = np.abs(flat) * (np.abs(np.angle(flat)) - rolled_half_angles(17, 20, np.abs(flat)))
    assert 1000 * np.abs(apart).max() < 1


def test_the_form_diameters_are_where_that_outline_crosses_the_finished_flank(hobbed):
    teeth, radii = hobbed.job.part.geometry.involute, np.array(hobbed.process.form.form_diameters) / 2
    pressure = np.arccos(teeth.base_radius / radii)
    slope = math.tan(math.radians(20)) / math.cos(math.radians(20))
    finished = (
        (math.pi / 2 + 0.6 * math.tan(math.radians(20))) / 17 + slope - math.atan(slope) - np.tan(pressure) + pressure
    )
    assert 1000 * radii * (rolled_half_angles(17, 20, radii) - finished) == pytest.approx([0, 0], abs=1)
    assert hobbed.find("root_undercut").value == pytest.approx(160 - 120, abs=0.3)
    assert hobbed.find("thickness").value == pytest.approx(240 / math.cos(math.radians(20)), abs=0.3)


def predicted(limits=None, blank=None, hob=None, part=None, **cutting):
    own = tables(part or gear(), hob, **cutting).to_mapping()
    more = {"tolerances": {"limits": limits or {"Fp": 50}}, "blank": blank or {}}
    more["evaluation"] = {"profile_control_diameter": 78}
    return flankmap.predict(flankmap.Job.from_mapping(own | more))


def failed(result):
    return {entry.id for entry in result.characteristics if entry.verdict == "fail"}


def test_the_stock_covers_runout_heat_treatment_and_distortion():
    result = predicted({"Fr": 99}, {"radial_runout": 20}, heat_treatment_factor=1.5, heat_distortion=15)
    # An eccentricity moves the flank that faces it by all of itself.
    assert [result.find(id).value for id in ("stock_min", "stock_max")] == pytest.approx([90, 150], abs=0.3)
    assert result.verdict == "pass"
    assert "judges the hobbed part" in "".join(summary(result))
    worse = predicted(blank={"radial_runout": 260}, grinding_factor=0.1)
    assert {"stock_min", "root_undercut"} <= failed(worse)
    assert "Leave a stock of at least 13" in "".join(summary(worse))


def test_the_verdict_says_which_part_it_judges():
    hobbed, ground = (predicted({"thickness": [-20, 20], "Fa": 3}, grinding_factor=factor) for factor in (1, 0.2))
    assert (hobbed.verdict, hobbed.find("thickness").limited) == ("pass", False)
    assert "the sizes of the flanks, which grinding sets" in hobbed.unchecked
    assert (ground.verdict, ground.find("thickness").value) == ("pass", pytest.approx(0, abs=0.01))
    assert "judges the ground part" in "".join(summary(ground))


@pytest.mark.parametrize(
    ("changes", "id"),
    [
        ({"hob": {"protuberance": 0}}, "root_undercut"),
        ({"hob": {"protuberance": 600}}, "root_form_reserve"),
        ({"hob": {"semi_topping_height": 6}}, "tip_form_reserve"),
    ],
)
def test_each_fault_of_the_hob_fails_its_own_row(changes, id):
    assert failed(predicted(**changes)) == {id}


@pytest.mark.parametrize(
    ("part", "hob", "message"),
    [
        (gear(), {"tip_radius": 2}, "Use at most"),
        (gear(), {"protuberance_angle": 25}, "below the part's pressure angle"),
        ({"kind": "straight-spline", "designation": "6x21x25", "length": 40}, {}, "for involute teeth"),
    ],
)
def test_a_hob_that_cannot_be_made_is_refused(part, hob, message):
    with pytest.raises(JobError, match=message):
        flankmap.predict(tables(part, hob))
