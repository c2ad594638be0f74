"""A pair under torque: ISO 6336-1's stiffness, the slices, the shafts, and the suggested modifications."""

import csv
import math

import numpy as np
import page_texts
import pytest
from shop_parts import Involute
from support import job, shared

import flankmap
from flankmap.core.mating.springs import settle, settle_along
from flankmap.core.pairs.mounting import pair_of
from flankmap.core.pairs.slices import iso_teeth
from flankmap.core.pairs.suggestion import modified
from flankmap.core.reports.report import inspection_report
from flankmap.core.results.running import Marking
from flankmap.core.standards import iso6336


def gear(teeth, **more):
    return {"kind": "gear", "module": 3, "teeth": teeth, "length": 30} | more


PAIRS = {
    "spur": (gear(25), gear(40)),
    "helical": (gear(25, helix_angle=22), gear(40, helix_angle=-22)),
    "ring": (gear(80, internal=True, profile_shift=0.3), gear(30, profile_shift=0.3)),
}


@pytest.fixture(autouse=True)
def no_search_for_modifications(request, monkeypatch):
    """It takes most of a loaded pair's time, and changes none of its values."""
    if "suggested" not in request.node.name:
        monkeypatch.setattr("flankmap.core.pairs.running.suggest", lambda *_: None)


def loaded(part, mate, shaft=None, **options):
    return flankmap.mesh(job(part, mesh={"torque": 10 * part["teeth"]} | options, shaft=shaft or {}), None, job(mate))


def value(result, id):
    return result.find(id, flank=result.running.load.transmission.flank).value


def table(name):
    return list(csv.DictReader(shared(f"standards/{name}.csv").read_text().splitlines()))


def iso_example():
    """Example 1 of ISO/TR 6336-30. The tool's addendum is 1.4 modules."""
    gears = []
    for teeth, shift, tip, hand in ((17, 0.14522, 159.66, 1), (103, 0, 872.35, -1)):
        root = 8 * (teeth / math.cos(math.radians(15.8)) + 2 * shift - 2.8)
        sizes = {"module": 8, "length": 100, "profile_shift": shift, "tip_diameter": tip, "root_diameter": root}
        gears.append(gear(teeth, helix_angle=15.8 * hand, **sizes))
    return gears


def test_the_stiffness_is_that_of_the_standards_worked_example():
    pinion, wheel = iso_example()
    both = iso_teeth(pair_of(job(wheel), job(pinion)))
    assert [own.virtual for own in both] == pytest.approx([18.905, 114.543], abs=5e-4)
    assert iso6336.theoretical_stiffness(*both) == pytest.approx(17.85584, abs=1e-3)
    load = loaded(pinion, wheel, torque=9000, centre_distance=500).running.load
    assert (load.single_stiffness, load.mesh_stiffness) == pytest.approx((12.37047, 17.46485), abs=1e-3)
    assert load.face_stiffness == pytest.approx(14.84512, abs=1e-3)


def test_the_stiffness_is_that_of_a_published_listing():
    sizes = {"module": 4.5, "length": 14, "thickness_allowance": -85}
    gears = [
        gear(z, profile_shift=x, tip_diameter=tip, root_diameter=4.5 * (z + 2 * x - 2.78) - 0.2335, **sizes)
        for z, x, tip in ((16, 0.1818, 82.45), (24, 0.1714, 118.35))
    ]
    load = loaded(*gears, torque=300, centre_distance=91.5, youngs_modulus=210000).running.load
    found = load.single_stiffness, load.mesh_stiffness, load.face_stiffness
    assert found == pytest.approx((11.5, 15.2, 12.9), abs=0.1)


def test_the_mean_stiffness_is_near_that_of_the_potential_energy_method():
    for case in table("mesh_stiffness_ross")[1::2]:
        sizes = {"module": float(case["module_mm"]), "length": float(case["b_mm"])}
        result = loaded(gear(int(case["z1"]), **sizes), gear(int(case["z2"]), **sizes))
        assert value(result, "mesh_stiffness") == pytest.approx(float(case["ross_mean"]), rel=0.2)
        assert result.running.load.mesh_stiffness == pytest.approx(float(case["iso_c_gamma_alpha"]), rel=0.03)


def test_many_cases_settle_as_each_alone_does():
    rng = np.random.default_rng(0)
    gaps, stiffness = rng.normal(0, 10, (20, 30)), rng.uniform(1, 9, 30)
    alone = [settle(gap, np.ones((30, 1)), stiffness, np.array([200.0]))[0] for gap in gaps]
    for beyond in (1e-3, 100):
        assert settle_along(gaps, stiffness, 200, gaps.min(axis=1) + beyond) == pytest.approx(alone, abs=1e-6)


@pytest.mark.parametrize(("name", "misalignment"), [("spur", 12), ("spur", 70), ("helical", 12), ("ring", 70)])
def test_a_linear_misalignment_gives_the_closed_form_face_load_factor(name, misalignment):
    part, mate = PAIRS[name]
    result = loaded(part, mate, misalignment=misalignment)
    load, base = result.running.load, Involute(3, part["teeth"], 30, beta=part.get("helix_angle", 0)).rb
    line_load = 10_000 * part["teeth"] / base / 30
    ratio = misalignment * load.mesh_stiffness / line_load
    assert value(result, "face_load_factor") == pytest.approx(
        1 + ratio / 2 if ratio < 2 else (2 * ratio) ** 0.5, rel=0.01
    )
    assert value(result, "mesh_stiffness") == pytest.approx(load.mesh_stiffness, rel=0.03)
    assert load.imbalance < 1e-9
    assert np.mean(np.add(load.face_load[1:], load.face_load[:-1]) / 2) == pytest.approx(line_load, rel=1e-5)
    # An anticlockwise torque loads a ring gear's right flanks, which bear at the lower end. No slice pulls.
    lightest = load.face_load[-1 if name == "ring" else 0]
    assert lightest == min(load.face_load) and (lightest == 0) == (ratio > 2)


def test_one_pair_of_spur_teeth_alone_has_the_single_stiffness_and_hertzs_pressure():
    result = loaded(*PAIRS["spur"], torque=-150)
    load, angle = result.running.load, math.radians(20)
    line_load = 150_000 / (37.5 * math.cos(angle)) / 30
    assert load.transmission.flank == "right" and result.running.pattern(Marking.LOAD, "left") is None
    assert value(result, "line_load") == pytest.approx(line_load, rel=1e-6)
    deepest = load.deflection_um - min(load.transmission.error_um)
    assert deepest == pytest.approx(line_load / load.single_stiffness, rel=0.02)
    pattern = result.running.pattern(Marking.PRESSURE, "right")
    at = 11
    roll = pattern.rolls[at]
    radius = roll * (97.5 * math.sin(angle) - roll) / (97.5 * math.sin(angle))
    assert pattern.values[0, at] == pytest.approx(0.418 * math.sqrt(line_load * 206000 / radius), rel=0.01)
    assert any("no strength rating" in note for note in result.notes) and "strength" in result.unchecked


def test_an_overhung_gear_tilts_as_the_beam_formula_says():
    shaft = {"segments": [{"length": 190, "diameter": 40}], "teeth_start": 160, "theory": "euler-bernoulli"}
    result = loaded(*PAIRS["spur"], shaft, bearings=[20, 120])
    force, bending = result.running.load.force, 210000 * math.pi * 40**4 / 64
    slope = force * (55 * 100 / 3 + 55**2 / 2) / bending
    assert value(result, "mesh_misalignment") == pytest.approx(-1000 * slope * 30, rel=0.02)
    # Seen from the wheel, it is the mate's shaft.
    wheel = job(PAIRS["spur"][1], mesh={"torque": 400, "mate_bearings": [20, 120]})
    other = flankmap.mesh(wheel, None, job(PAIRS["spur"][0], shaft=shaft))
    assert value(other, "mesh_misalignment") == pytest.approx(value(result, "mesh_misalignment"))


def test_the_axial_force_of_helical_teeth_tilts_a_gear_midway_between_its_bearings():
    shaft = {"segments": [{"length": 330, "diameter": 40}], "teeth_start": 150, "theory": "euler-bernoulli"}
    result = loaded(*PAIRS["helical"], shaft, bearings=[0, 330])
    radius, helix = 37.5 / math.cos(math.radians(22)), math.radians(22)
    angle = math.atan(math.tan(math.radians(20)) / math.cos(helix))
    # The mate, on +x, pushes a right-hand gear's left flanks upwards, which tilts its upper end away from the mate.
    moment = 250_000 / radius * math.tan(helix) * radius
    tilt = moment * 330 / 12 / (210000 * math.pi * 40**4 / 64) * (1 - 3 * 30 / 330 / 2)
    assert value(result, "mesh_misalignment") == pytest.approx(-1000 * 30 * tilt * math.sin(angle), rel=0.1)


def test_a_pinion_cut_into_its_shaft_winds_up_towards_its_far_end():
    shaft = {"segments": [{"length": 160, "diameter": 44}], "teeth_start": 30}
    part = gear(14, length=100, profile_shift=0.4, tip_diameter=49.5)
    result = loaded(part, gear(40, length=100), shaft, bearings=[20, 140], torque=400)
    nearer, base = result.running.load.misalignment_um, 21 * math.cos(math.radians(20))
    wound = [1000 * 400_000 * 50 / (80770 * math.pi * diameter**4 / 32) * base for diameter in (42, 36.9)]
    assert wound[0] < nearer[0] - nearer[-1] < wound[1]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"bearings": [10, 100]}, r"\[shaft\] segments"),
        ({"bearings": [10]}, "two places"),
        ({"mate_bearings": [10, 10]}, "apart"),
        ({"torque": 250_000}, "N·m"),
    ],
)
def test_what_cannot_be_loaded_is_refused(options, words):
    with pytest.raises(flankmap.JobError, match=words):
        loaded(*PAIRS["spur"], **options)


def test_the_suggested_keys_do_what_they_promise():
    part, mate = PAIRS["spur"]
    result = loaded(part | {"left": {"crowning": 1, "profile_slope": 0}}, mate, misalignment=20)
    suggestion = result.running.suggestion
    # A parabola of √3/4 of a linear misalignment leaves the least peak.
    assert suggestion.part["crowning"] == pytest.approx(20 * math.sqrt(3) / 4, abs=1)
    assert modified(result.job.part, suggestion.part).left == {"profile_slope": 0}
    again = loaded(part | suggestion.part, mate | suggestion.mate, misalignment=20)
    for id, name in (
        ("loaded_transmission_error", "transmission_error"),
        *[(n, n) for n in ("face_load_factor", "hertz_pressure")],
    ):
        assert getattr(suggestion.before, name) == pytest.approx(value(result, id))
        assert getattr(suggestion.after, name) == pytest.approx(value(again, id))
        assert value(again, id) < value(result, id)
    assert suggestion.after.transmission_error < 0.3 * suggestion.before.transmission_error
    assert suggestion.after.tip_load < 0.1 * suggestion.before.tip_load
    assert again.running.suggestion.part == {}
    pages = page_texts.pages(lambda: inspection_report(result))
    assert not page_texts.clashes(pages)
    assert "With the suggested modifications" in [mark.text for page in pages for mark in page]
