"""A pair's real flanks without load: transmission error, backlash round the turn, and the contact pattern."""

import math

import numpy as np
import pytest
from shop_parts import patch
from support import job
from turned_outlines import Turned, eccentric, faulty, gear, part_table

import flankmap
from flankmap.core.results.running import Marking
from flankmap.core.results.storage import load_inspection, save_inspection

SIDES = "left", "right"
PAIRS = {
    "spur": ({"z": 19, "x": 0.3}, {"z": 23}),
    "helical": ({"z": 19, "beta": 18}, {"z": 23, "beta": -18, "length": 16}),
    "pinion in a ring": ({"z": 24, "x": 0.3, "chamfer": 0.2}, {"z": 45, "x": 0.5, "internal": True}),
    "helical ring": ({"z": 44, "x": 0.5, "beta": -15, "internal": True}, {"z": 22, "x": 0.3, "beta": -15}),
}


def job_of(part, **tables):
    return job(part_table(part.outline), measurement={"datum": "file"}, **tables)


def scan(part, density=1.5, noise=0.0):
    return part.scan(density, noise=noise, posed=False)


def mesh(part, mate, measured=(True, False), density=1.5, **options):
    points = [scan(own, density) if scanned else None for own, scanned in zip((part, mate), measured, strict=True)]
    return flankmap.mesh(job_of(part, mesh=options), points[0], job_of(mate), points[1])


@pytest.mark.parametrize("name", PAIRS)
def test_perfect_gears_run_evenly_and_mark_all_over(name):
    result = mesh(*(gear(**size) for size in PAIRS[name]), measured=(False, False))
    assert max(result.find("transmission_error", flank=side).value for side in SIDES) < 0.01
    assert result.find("contact_pattern", flank="left").value == pytest.approx(100)


def test_an_eccentricity_shows_twice_and_once_a_turn():
    size, mate = PAIRS["helical"]
    result = mesh(gear(flanks=eccentric(12 - 9j), **size), gear(**mate))
    arc = 1 / math.cos(gear(**size).outline.alpha_t)
    for side in result.running.single_flank:
        assert result.find("transmission_error", flank=side.flank).value == pytest.approx(30, rel=0.01)
        assert result.find("Fis", flank=side.flank).value == pytest.approx(30 * arc, rel=0.01)
        assert max(zip(side.amplitudes_um, side.orders, strict=True)) == pytest.approx((15, 1), rel=0.01)


@pytest.mark.parametrize(("name", "position"), [("spur", 5), ("helical ring", 2)])
def test_the_traces_are_those_of_two_outlines_turned_until_they_touch(name, position):
    parts = [faulty(size, seed) for seed, size in enumerate(PAIRS[name])]
    result = mesh(*parts, measured=(True, True), position=position)
    helical = bool(parts[0].outline.beta)
    turned = Turned(*parts, result.layout.centre_distance, position, 60, 21 if helical else 2)
    running, steps = result.running, slice(None, None, 37 if helical else 5)
    plays = [turned.play(side, running.angles[steps]) for side in SIDES]
    for side, play in zip(running.single_flank, plays, strict=True):
        assert np.ptp(play) > 12
        # On the steep ramps where a tip's edge takes over, half a step early or late makes a few differ more.
        error = np.array(side.error_um)[steps] + play
        assert np.quantile(np.abs(error - np.median(error)), 0.9) < 0.5
    cosine = math.cos(math.atan(parts[0].outline.twist * parts[0].outline.rb))
    assert np.quantile(np.abs(np.array(running.backlash_um)[steps] - cosine * sum(plays)), 0.9) < 0.5
    tightest = sum(turned.play(side, [running.tightest.angle])[0] for side in SIDES)
    assert result.find("backlash_min").value == pytest.approx(cosine * tightest, abs=1)
    assert running.turns == math.lcm(*(own.outline.z for own in parts)) // parts[0].outline.z


def test_the_least_backlash_is_where_the_two_thick_teeth_meet_in_any_turn():
    def proud(tooth, side, height):
        return lambda q: height * ((q.tooth == tooth) & (q.side == side)) - 30

    result = mesh(gear(19, proud(7, 1, 12)), gear(23, proud(16, 1, 9)), measured=(True, True))
    assert result.find("transmission_error", flank="left").value == pytest.approx(21, abs=0.05)
    assert result.find("transmission_error", flank="right").value < 0.01
    assert [result.find(id).value for id in ("backlash_min", "backlash_max")] == pytest.approx([99, 120], abs=0.05)
    touch = result.running.tightest.touches[0]
    assert (touch.tooth, touch.mate_tooth, result.find("backlash_min").worst_tooth) == (7, 16, 7)
    assert result.running.tightest.angle > 360


def test_teeth_that_never_meet_do_not_add_up():
    def proud(tooth):
        return lambda q: 10.0 * ((q.tooth == tooth) & (q.side == 1))

    parts = [flankmap.inspect(job_of(own), scan(own)) for own in (gear(20, proud(1)), gear(20, proud(3)))]
    errors = [
        flankmap.mesh(job_of(gear(20), mesh={"position": position}), parts[0], parts[1].job, parts[1])
        .find("transmission_error", flank="left")
        .value
        for position in (1, 2)
    ]
    assert errors == pytest.approx([10, 20], abs=0.05)


def test_a_profile_slope_gives_a_saw_tooth_whose_drop_the_tips_edge_bridges():
    part = part_table(gear(30).outline)
    result = flankmap.mesh(job(part | {"profile_slope": 12}), None, job(part))
    outline = gear(30).outline
    rate = 12 / (outline.roll(outline.tip) - outline.roll(outline.rack_reach))
    saw = rate * 2 * math.pi * math.cos(outline.alpha_t)
    sloped = gear(30, lambda q: rate * outline.roll(q.r))
    true = np.ptp(Turned(sloped, gear(30), 60, sections=2).play("left", np.linspace(0, 12, 200)))
    assert 0.9 * saw < true < saw
    assert result.find("transmission_error", flank="left").value == pytest.approx(true, abs=0.06)
    side = result.running.single_flank[0]
    assert max(zip(side.amplitudes_um, side.orders, strict=True))[1] == 30


def test_a_ring_gears_tip_that_reaches_below_the_involute_still_bridges_a_low_tooth():
    ring = gear(44, m=4, x=0.5, internal=True)
    pinion = gear(22, lambda q: -40.0 * (q.tooth == 3), m=4, x=0.3)
    result = mesh(pinion, ring, density=0.5)
    true = np.ptp(
        Turned(pinion, ring, result.layout.centre_distance, points=200, sections=2).play("left", np.arange(20, 45, 0.2))
    )
    assert result.find("transmission_error", flank="left").value == pytest.approx(true, abs=1)


def test_a_nick_is_met_with_its_height_on_its_tooth():
    nicked = gear(19, patch(11, -1, 19.4, 8, 0.8, 2.5, 15))
    result = mesh(nicked, gear(30), density=25)
    assert result.find("transmission_error", flank="right").value == pytest.approx(15, abs=1)
    assert result.find("fis", flank="right").worst_tooth == 11
    assert result.find("transmission_error", flank="left").value < 0.01


def test_crowning_and_misalignment_place_the_mark(tmp_path):
    part = part_table(gear(20).outline)
    result = flankmap.mesh(job(part | {"crowning": 24}, mesh={"misalignment": 32}), None, job(part))
    # The gap is 24 (v - 1/3)² for v from -1 to 1, so 6 µm of paste mark from v = -1/6 to 5/6.
    assert result.find("contact_pattern", flank="left").value == pytest.approx(50, abs=5)
    save_inspection(result, tmp_path / "pair.npz")
    stored = load_inspection(tmp_path / "pair.npz").running
    assert stored == result.running
    for side, height in (("left", 40 / 3), ("right", 20 / 3)):
        pattern = stored.pattern(Marking.PASTE, side, of_mate=True)
        assert pattern.heights[pattern.values[0, 10].argmax()] == pytest.approx(height, abs=0.01)


def test_a_flank_without_points_gives_no_value():
    part = gear(19)
    points = scan(part)
    seen = points[np.abs(np.arctan2(points[:, 1], points[:, 0])) > 0.4]
    limited = job_of(part, tolerances={"transmission_error": 50}, mesh={"torque": 10})
    result = flankmap.mesh(limited, seen, job_of(gear(23)), report=False)
    assert result.verdict == "not-evaluated"
    assert [result.find(id, flank="left").value for id in ("transmission_error", "hertz_pressure")] == [None, None]
    assert result.find("backlash_min").value is None


def test_a_checkers_traces_and_pitches_give_the_trace_of_the_same_scanned_gear_but_no_pass(tmp_path):
    places = np.random.default_rng(2).uniform(-8, 8, (19, 2))
    outline = gear(19, x=0.3).outline

    def flanks(q):
        return places[q.tooth - 1, (q.side < 0).astype(int)] + q.side * 0.8 * outline.roll(q.r) + 6 * q.v

    part = gear(19, flanks, x=0.3)
    rolls, heights = np.linspace(2, outline.roll(outline.tip), 100), np.linspace(0, 20, 100)
    with (tmp_path / "traces.txt").open("w") as traces:
        for tooth, (side, sign) in ((tooth, own) for tooth in (1, 7, 13) for own in zip(SIDES, (1, -1), strict=True)):
            ends = 2 * np.hypot(outline.rb, rolls[[0, -1]])
            print(
                f"profile tooth {tooth} {side} from {ends[0]} to {ends[1]}", *sign * 0.8 * rolls, sep="\n", file=traces
            )
            print(f"helix tooth {tooth} {side} from 0 to 20", *0.3 * heights, sep="\n", file=traces)
    clockwise = places * [-1, 1] * (outline.tip - 2) / outline.rb
    table = np.column_stack([np.arange(1, 20), clockwise - np.roll(clockwise, 1, axis=0)])
    np.savetxt(tmp_path / "pitch.csv", table, "%g", ",", header="tooth,fp left [um],fp right [um]", comments="")
    own, mate = job(part_table(outline), tolerances={"transmission_error": 50}), job_of(gear(23))
    checked = flankmap.mesh(own, [tmp_path / "traces.txt", tmp_path / "pitch.csv"], mate)
    scanned = mesh(part, gear(23), density=3)
    for one, other in zip(checked.running.single_flank, scanned.running.single_flank, strict=True):
        assert one.error_um == pytest.approx(other.error_um, abs=0.1)
    entry = checked.find("transmission_error", flank="left")
    assert (entry.verdict, "32 of the 38" in entry.reason) == ("not-evaluated", True)
    assert flankmap.mesh(own, tmp_path / "traces.txt", mate).find("Fis", flank="left").value is None
    with pytest.raises(flankmap.JobError, match="no common zero"):
        flankmap.roll(job(part_table(outline), master={"teeth": 20}), flankmap.inspect(own, tmp_path / "traces.txt"))


def test_scatter_is_not_taken_for_contact_and_gives_an_uncertainty():
    parts = gear(19), gear(23)
    jobs, scans = [job_of(own) for own in parts], [scan(own, 8, noise=3) for own in parts]
    result = flankmap.mesh(jobs[0], scans[0], jobs[1], scans[1])
    # The highest of a flank's points stands out by about 9 µm.
    for entry in (result.find(id, flank="left") for id in ("transmission_error", "fis")):
        assert entry.value < 1.5 and 1 < entry.uncertainty < 1.5
