"""The independent cut itself, against closed forms and the exact figures of the helical gear."""

import csv
from math import cos, pi, radians, sin, tan

import numpy as np
import pytest
from hobbed_parts import changed, plain_job, random_part, scanned, with_causes
from support import shared
from worm_cut import Gear, Machine, cut

SMOOTH = {"hob": {"gashes": 90}, "cutting": {"feed": 0.1}}


def transverse(job, tooth=1, side=1, roll=None, z=15.0):
    gear = Gear(**job["part"])
    return cut(job, *gear.flank(tooth, side, gear.pitch_roll if roll is None else roll, z)) / cos(gear.base_helix)


@pytest.mark.parametrize("seed", range(4))
def test_a_faultless_worm_cuts_the_involute_helicoid(seed):
    job = changed(random_part(seed)[0], hob={"gashes": 300}, cutting={"feed": 0.1})
    excess = cut(job, *scanned(job, 150))
    assert excess.min() > -1e-6
    assert excess.max() < 0.1


def test_feed_marks_and_flats_of_spur_teeth():
    job, alpha = plain_job(), radians(20)
    marks = transverse(changed(job, hob=SMOOTH["hob"]), z=np.linspace(10, 14, 1500))
    assert np.ptp(marks) == pytest.approx(1000 * 3**2 * sin(alpha) / (4 * 72.5), rel=0.015)
    flats = transverse(changed(job, cutting={"feed": 0.02}), roll=60 * sin(alpha) + np.linspace(-0.5, 0.5, 1500))
    assert np.ptp(flats) == pytest.approx(1000 * pi**2 * 3 * sin(alpha) / (4 * 40 * 12**2), rel=0.03)


def test_a_hooked_face_lessens_the_pressure_angle_of_the_hob():
    job, alpha, rolls = changed(plain_job(), **SMOOTH), radians(20), 60 * sin(radians(20)) + np.array([-2, 2])
    less = radians(1) * tan(radians(10)) * sin(alpha) * cos(alpha) * (40 / 36.25) ** 2
    for causes in ({"rake_error": (1, None)}, {"pressure_angle_error": (-np.degrees(less), None)}):
        rise = np.diff(transverse(with_causes(job, causes), roll=rolls))
        assert rise == pytest.approx(4000 * tan(alpha) * less, rel=0.03)


@pytest.mark.parametrize("seed", [3, 4])
def test_the_search_misses_no_edge(seed):
    job = changed(random_part(seed)[0], hob={"starts": 3, "gash_spacing_error_order": 4})
    job = with_causes(job, dict.fromkeys(("hob_tilt", "hob_runout", "thread_spacing_error"), (20, 70 * seed)))
    places = scanned(job, 100)
    assert cut(job, *places) == pytest.approx(cut(job, *places, slack=0.3), abs=1e-9)


def test_a_small_gear_is_not_undercut_however_far_the_search_reaches():
    job = changed(plain_job(), part={"teeth": 20})
    assert cut(job, *scanned(job, 100), slack=0.1).min() > -1e-6


def test_a_tilted_hob_cuts_nearly_as_one_that_floats():
    """Every normal passes the hob's middle at the same distance, so a diagnosis can hardly tell the two apart."""
    job = plain_job(25)
    places = scanned(job, 100)
    tilted = cut(with_causes(job, {"hob_tilt": (10 * 100 / 36.25, 40)}), *places)
    floating = cut(with_causes(job, {"hob_wobble": (10, 40)}), *places)
    assert np.std(tilted - floating) < 0.2
    assert np.std(tilted - cut(job, *places)) > 5


def test_the_swivel_follows_both_hands():
    lead = np.arcsin(3 / 72.5)
    assert Machine(plain_job(25, "right")).swivel == pytest.approx(radians(25) - lead)
    assert Machine(plain_job(25, "left")).swivel == pytest.approx(radians(25) + lead)


def test_the_exact_figures_of_helical_teeth():
    with shared("standards/hobbing_helical_effects.csv").open() as file:
        rows = [{name: float(value) for name, value in row.items()} for row in csv.DictReader(file)]
    for row in rows:
        job = changed(plain_job(row["helix_angle_deg"]), hob=SMOOTH["hob"])
        gear, smooth = Gear(**job["part"]), changed(job, **SMOOTH)
        crowning = [(z, row["infeed_at_face_ends_um"] * (z / 15 - 1) ** 2) for z in np.linspace(-6, 36, 85)]
        corners = transverse(
            changed(smooth, cutting={"correction": crowning}), roll=np.tile(gear.rolls, 2), z=np.repeat([1.5, 28.5], 2)
        )
        tilted = changed(smooth, blank={"face_runout": 40, "face_runout_diameter": 120})
        found = {
            "twist_exact_um": abs(corners @ [1, -1, -1, 1]),
            "feed_mark_on_helix_exact_um": np.ptp(transverse(job, z=np.linspace(10, 14, 600))),
            "Fp_from_tilt_um": np.ptp(transverse(tilted, tooth=np.arange(1, 41))) / cos(gear.transverse),
        }
        # On spur teeth a profile crosses no whole mark, so its figure depends on where the marks lie.
        if gear.helix:
            found["feed_mark_on_profile_exact_um"] = np.ptp(transverse(job, roll=np.linspace(*gear.rolls, 600)))
        assert found == pytest.approx({name: row[name] for name in found}, rel=0.05, abs=0.1)
