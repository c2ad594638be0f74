"""The errors of blank, hob and machine, against closed forms and the exact figures of a helical gear."""

import csv
from dataclasses import replace
from functools import cache
from math import atan, cos, exp, pi, radians, sin, tan

import numpy as np
import pytest
from support import shared
from worm_cut import Gear

import flankmap
from flankmap import Blank, Cutting, Force, Hob, JobError, Machine, Region
from flankmap.core.hobbing.envelope import excess, first_order
from flankmap.core.hobbing.hob_class import with_class
from flankmap.core.hobbing.prediction import evaluated, surface
from flankmap.core.hobbing.process import Process
from flankmap.core.hobbing.spots import Spots
from flankmap.core.results.causes import Cause
from flankmap.core.standards.din3968 import HobTolerances, hob_tolerances

ALPHA, RELIEF = radians(20), tan(radians(10))
made = cache(flankmap.Gear)
CROWNING = [(z, 20 / sin(ALPHA) * (z / 15 - 1) ** 2) for z in np.linspace(-6, 36, 43)]


def part(helix_angle=0, teeth=40):
    return {"module": 3, "teeth": teeth, "length": 30, "helix_angle": helix_angle}


def job_of(gear, **tables):
    return flankmap.Job(made(**gear), force=Force(radial=0), **tables)


def process(gear, **tables):
    return Process.of(job_of(gear, **tables))


def cut(gear, tooth=1, side=1, roll=None, z=15.0, model=excess, **tables):
    """Transverse deviations at places of the flanks."""
    own, found = Gear(**gear), process(gear, **tables)
    points, normals = own.flank(tooth, side, own.pitch_roll if roll is None else roll, z)
    spots = Spots.of(found.rack, points, normals, np.full(len(points), Region.LEFT))
    return model(found, spots) / cos(own.base_helix)


def crowned_and_tilted(helix_angle):
    tilted = Blank(face_runout=40, face_runout_diameter=120)
    return evaluated(process(part(helix_angle), cutting=Cutting(correction=CROWNING), blank=tilted), coarse=True)


def twist(result, flank):
    """A tilt's own goes round the gear as a sine."""
    return np.mean([result.find("twist", tooth, flank).value for tooth in range(1, 41)])


def test_the_exact_figures_of_helical_teeth():
    with shared("standards/hobbing_helical_effects.csv").open() as file:
        rows = [{name: float(value) for name, value in row.items()} for row in csv.DictReader(file)]
    for row in rows:
        gear, marks = part(row["helix_angle_deg"]), {"hob": Hob(diameter=80), "cutting": Cutting(feed=3)}
        result, rolls = crowned_and_tilted(gear["helix_angle"]), np.linspace(*Gear(**gear).rolls, 600)
        found = {
            "twist_exact_um": twist(result, "right"),
            "Fp_from_tilt_um": result.find("Fp", flank="left").value,
            "feed_mark_on_helix_exact_um": np.ptp(cut(gear, z=np.linspace(10, 14, 600), **marks)),
        }
        on_profile = [np.ptp(cut(gear, roll=rolls, z=z, **marks)) for z in np.linspace(15, 18, 7)]
        if gear["helix_angle"]:
            found["feed_mark_on_profile_exact_um"] = max(on_profile)
        else:
            # A spur profile crosses only a fifth of a mark, so the figure depends on where the marks lie.
            assert min(on_profile) < row["feed_mark_on_profile_exact_um"] < max(on_profile)
        assert found == pytest.approx({name: row[name] for name in found}, rel=0.05, abs=0.01)


def test_a_left_hand_gear_twists_the_other_way_and_a_tilt_spoils_its_pitch():
    beta, result = radians(20), crowned_and_tilted(-20)
    base_helix = atan(tan(beta) * cos(atan(tan(ALPHA) / cos(beta))))
    natural = 8 * 20 / cos(base_helix) * np.ptp(Gear(**part(-20)).rolls) * 27 * tan(base_helix) / 30**2
    assert (twist(result, "left"), twist(result, "right")) == pytest.approx((natural, -natural), rel=0.03)
    assert result.find("Fp", flank="left").value == pytest.approx(1000 * 120 / cos(beta) / 3000 * tan(beta), rel=0.01)


def test_the_suggested_correction_cancels_a_taper_up_to_the_corners_of_helical_teeth():
    gear, machine = part(30, 18), Machine(tailstock_offset_radial=30)
    corrected = flankmap.predict(job_of(gear, machine=machine)).corrected_job.cutting
    corners = {"roll": np.tile(Gear(**gear).rolls, 2), "z": np.repeat([0.0, 30.0], 2), "machine": machine}
    assert np.ptp(cut(gear, **corners)) > 10
    assert np.ptp(cut(gear, cutting=corrected, **corners)) < 0.05


@pytest.mark.parametrize("key", ["bore_clearance", "radial_runout"])
def test_a_blank_is_cut_deep_where_it_stands_out(key):
    blank, teeth = Blank(**{key: 30, f"{key}_angle": 90}), np.arange(1, 41)
    thickness = sum(cut(part(), teeth, side, blank=blank) for side in (1, -1))
    assert thickness == pytest.approx(-30 * sin(ALPHA - pi / 80) * np.sin(-2 * pi / 40 * (teeth - 1)), abs=0.05)


def test_the_differential_turns_the_helix():
    rise = np.diff(cut(part(), z=np.array([0.0, 30.0]), machine=Machine(differential_error=50)))
    assert rise == pytest.approx(15 * cos(ALPHA), rel=1e-3)


def test_a_wrong_pressure_angle_leans_both_profiles_alike():
    rolls = Gear(**part()).pitch_roll + np.array([-4, 0, 4])
    for side in (1, -1):
        found = cut(part(), side=side, roll=rolls, hob=Hob(pressure_angle_error=0.1))
        assert found == pytest.approx(1000 * tan(ALPHA) * radians(0.1) * np.array([4, 0, -4]), abs=0.02)


def test_size_drifts_over_a_lot_and_the_shift_starts_again():
    hob = Hob(gash_lead_error=200, width=9 * pi + 50, shift=-20, shift_step=2)
    for place, shift in ((1, -20), (11, 0), (21, 20), (26, -20)):
        tables = {"hob": hob, "machine": Machine(thermal_drift=12), "cutting": Cutting(place_in_lot=place)}
        thicker = sum(cut(part(), side=side, **tables) for side in (1, -1))
        farther = 2 * shift * RELIEF + 12 * (1 - exp(-(place - 1) / 10))
        assert thicker == pytest.approx(2 * sin(ALPHA) * farther, abs=0.02)


def test_threads_go_into_the_pitch_only_with_a_common_factor():
    hob = Hob(starts=2, thread_spacing_error=5)
    even, odd = (flankmap.predict(job_of(part(teeth=teeth), hob=hob)) for teeth in (18, 19))
    assert even.find("fp", flank="left").value == pytest.approx(10, rel=0.02)
    assert odd.find("fp", flank="left").value < 0.05
    assert [any("common factor 2" in note for note in own.notes) for own in (even, odd)] == [True, False]


def test_the_hob_s_size_changes_flanks_and_roots_apart():
    result = evaluated(process(part(teeth=18), hob=Hob(thickness_error=20, addendum_error=30)), coarse=True)
    assert [result.find(id).value for id in ("thickness", "minor_diameter")] == pytest.approx([-20, -60], abs=0.05)


def test_heat_treatment_leaves_marks_and_flats_and_grinding_scales_them():
    def after(**cutting):
        tables = {"hob": Hob(diameter=80, gashes=10), "cutting": Cutting(feed=3, **cutting)}
        return cut(part(15), z=np.linspace(10, 14, 50), **tables)

    assert np.ptp(after()) > 8
    assert after(heat_treatment_factor=2, infeed=10) == pytest.approx(after(infeed=20), abs=0.05)
    assert after(heat_treatment_factor=2, grinding_factor=0.1) == pytest.approx(after() / 10)


def test_the_first_order_is_near_the_envelope():
    gear, rng = part(-25), np.random.default_rng(0)
    where = rng.integers(1, 41, 300), rng.choice([1, -1], 300), rng.uniform(18, 31, 300), rng.uniform(0, 30, 300)
    tables = {
        "blank": Blank(face_runout=30, radial_runout=20),
        "hob": Hob(rake_error=1, gash_spacing_error=20),
        "machine": Machine(hob_tilt=3, hob_runout=2, table_error=10),
    }
    assert cut(gear, *where, model=first_order, **tables) == pytest.approx(cut(gear, *where, **tables), abs=1)


def test_each_new_cause_is_ranked_where_it_shows():
    tables = {"hob": Hob(rake_error=2), "blank": Blank(radial_runout=30), "machine": Machine(differential_error=90)}
    result = flankmap.predict(job_of(part(teeth=18), **tables), causes=True)
    first = {entry.id: entry.causes[0].cause for entry in result.causes}
    assert [first[id] for id in ("fHa", "Fr", "fHb")] == [Cause.RAKE, Cause.RADIAL_RUNOUT, Cause.DIFFERENTIAL]


def test_a_class_fills_the_errors_that_are_left_out():
    job = job_of(part(), hob=Hob(accuracy_class="A", gashes=12), machine=Machine(hob_wobble=7))
    filled = with_class(job)
    assert (filled.hob.accuracy_class, filled.machine.hob_runout, filled.machine.hob_wobble) == (None, 3, 7)
    positions = filled.hob.gash_spacing_error * np.cos(2 * pi * (np.arange(13) + 0.5) / 12)
    assert np.abs(np.diff(positions)).max() == pytest.approx(25, abs=0.1)
    rolls = np.linspace(*Gear(**part()).rolls, 60)
    spans = [np.ptp(cut(part(), roll=rolls, hob=Hob(accuracy_class=name))) for name in ("AA", "A", "B", "C", "D")]
    assert spans == sorted(spans)
    assert np.array_equal(
        cut(part(), hob=job.hob, machine=job.machine), cut(part(), hob=filled.hob, machine=filled.machine)
    )
    small = replace(job, part=made(**part(teeth=18)))
    assert any("one source" in note for note in flankmap.predict(small).notes)


def test_the_classes_match_their_source():
    items = ("hub_radial_runout", "hub_face_runout", "tip_radial_runout", "single_gash_pitch_plus_minus", "edge_form")
    fields = dict(zip(items, HobTolerances._fields, strict=True))
    with shared("standards/din3968_hob_tolerances.csv").open() as file:
        for row in csv.DictReader(file):
            item, name = row.pop("item"), row.pop("class")
            for modules, limit in row.items() if item in fields else ():
                assert getattr(hob_tolerances(name, float(modules.split("-")[1])), fields[item]) == int(limit)


@pytest.mark.parametrize(
    ("gear", "hob", "message"),
    [
        (part(), {"hand": "left", "lead_angle": 2}, "contradicts"),
        (part(), {"shift_step": 2}, "needs the hob's width"),
        (part(), {"thread_spacing_error": 4}, "one start"),
        (part(), {"width": 60, "shift": -20}, "at least 68.3 mm wide"),
        (part(), {"diameter": 40, "starts": 9}, "no room for so many starts"),
        (part() | {"module": 0.5}, {"accuracy_class": "A"}, "covers hobs of module 0.63"),
    ],
    ids=range(6),
)
def test_hobs_that_cannot_be_are_refused(gear, hob, message):
    with pytest.raises(JobError, match=message):
        flankmap.predict(job_of(gear, hob=Hob(**hob)))


def test_a_coarse_hob_leaves_only_its_flats_on_straight_flanks():
    """Its gashes lie 10° of the work apart, so most of them are far out of reach of a spot."""
    shaft = flankmap.StraightSpline(designation="6x21x25x5", length=20)
    hob, machine = Hob(starts=2, gashes=12), Machine(hob_wobble=2)
    found = surface(Process.of(flankmap.Job(shaft, force=Force(radial=0), hob=hob, machine=machine)), coarse=True)
    flanks = found.deviation[found.on(Region.LEFT, Region.RIGHT)]
    assert -4 < flanks.min() < flanks.max() < 25
