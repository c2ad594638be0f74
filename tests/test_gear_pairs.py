"""A pair's geometry and backlash, against published examples, closed forms and outlines that are turned by brute force."""

import csv
import json
import math

import numpy as np
import pytest
import truth
from support import job, shared, write_job

import flankmap
from flankmap.core.cli.main import main
from flankmap.core.pairs.interference import cut_by_mate, enters_radially
from flankmap.core.pairs.mounting import pair_of
from flankmap.core.results.storage import load_inspection, save_inspection

COS, SIN = math.cos(math.radians(20)), math.sin(math.radians(20))


def gear(teeth, **more):
    return {"kind": "gear", "module": 2, "teeth": teeth, "length": 20} | more


def mesh(first, second, tolerances=({}, {}), **options):
    return flankmap.mesh(
        job(first, tolerances=tolerances[0], mesh=options), None, job(second, tolerances=tolerances[1])
    )


def values(result, *ids):
    return [result.find(id).value for id in ids]


def published(case):
    """FlankMap's values under the names of the reference table."""
    size = {name: float(text) for name, text in case.items() if text and name not in ("case", "din3967", "source")}
    parts = [
        gear(int(size[f"z{n}"]), module=size["mn_mm"], length=size["b_mm"], helix_angle=hand * size["beta_deg"])
        | {"profile_shift": size[f"x{n}"], "tip_diameter": size[f"da{n}_mm"]}
        for n, hand in ((1, 1), (2, -1))
    ]
    for part in parts:
        reference = part["teeth"] / math.cos(math.radians(size["beta_deg"]))
        part["root_diameter"] = size["mn_mm"] * (reference + 2 * (part["profile_shift"] - size["tool_addendum"]))
    fits = [{"fit": case["din3967"]}] * 2
    result = mesh(*parts, fits, centre_distance=size["a_mm"])
    wider = mesh(*parts, fits, centre_distance=size["a_mm"], centre_distance_tolerance=size.get("Aa_um", 0)).backlash
    layout, backlash = result.layout, result.backlash
    found = {"alpha_wt_deg": layout.pressure_angle, "path_of_contact_mm": layout.path_of_contact}
    found["eps_alpha"], found["eps_beta"] = values(result, "contact_ratio", "overlap_ratio")
    found["jn_min_mm"], found["jn_max_mm"] = np.divide(values(result, "backlash_min", "backlash_max"), 1000)
    found["jwt_min_mm"], found["jwt_max_mm"] = np.divide(backlash.circumferential, 1000)
    found["djn_mm"] = (wider.worst_case[1] - backlash.worst_case[1]) / 1000
    found["djwt_mm"] = (wider.circumferential[1] - backlash.circumferential[1]) / 1000
    for n, part, own in zip((1, 2), parts, (layout.gear, layout.mate), strict=True):
        found[f"dw{n}_mm"], found[f"dNf{n}_mm"] = own.pitch_diameter, own.active_diameters[0]
        table = flankmap.limits(job(part, tolerances=fits[0], evaluation={"span_teeth": int(size[f"k{n}"])}))
        span = next(entry for entry in table.rows if entry.id == "span")
        found[f"span{n}_mm"] = span.nominal
        if case["din3967"]:
            found[f"span{n}_upper_mm"], found[f"span{n}_lower_mm"] = (
                span.upper - span.nominal,
                span.lower - span.nominal,
            )
        elif measured := {17: "38_196", 103: "307_943"}.get(part["teeth"]):
            sized = {name: value for name, value in part.items() if name != "profile_shift"}
            sized |= {"span": float(measured.replace("_", ".")), "spanned_teeth": int(size[f"k{n}"])}
            found[f"xE{n}_from_span_{measured}"] = job(sized).part.dimensions["profile_shift"]
    return found


def test_the_published_pairs_to_their_last_digit():
    inputs, results = (
        list(csv.DictReader(shared(f"standards/pair_{name}.csv").read_text().splitlines()))
        for name in ("inputs", "results")
    )
    found = {case["case"]: published(case) for case in inputs}
    # The stiffnesses are tested with the loads.
    geometry = [entry for entry in results if not entry["quantity"].startswith(("c_", "zn"))]
    assert len(geometry) == 45
    for entry in geometry:
        digit = 10.0 ** -len(entry["published"].split(".")[1])
        assert found[entry["case"]][entry["quantity"]] == pytest.approx(float(entry["published"]), abs=digit), entry


def test_a_standard_pair_by_hand():
    result = mesh(gear(20, thickness_allowance=-60), gear(40, thickness_allowance=-40))
    path = math.sqrt(22**2 - (20 * COS) ** 2) + math.sqrt(42**2 - (40 * COS) ** 2) - 60 * SIN
    assert (result.layout.centre_distance, result.layout.pressure_angle) == pytest.approx((60, 20))
    assert values(result, "contact_ratio", "overlap_ratio") == pytest.approx([path / (2 * math.pi * COS), 0])
    assert values(result, "backlash_min", "backlash_max") == pytest.approx([100 * COS] * 2, abs=0.01)
    # The tool that thins the teeth cuts the roots deeper.
    assert result.find("tip_clearance").value == pytest.approx(0.5 + 0.020 * COS / SIN)
    assert result.backlash.angle[0] == pytest.approx(math.degrees(0.1 / 20), rel=1e-3)
    assert result.verdict == "pass"
    assert "the tooth thickness, which has no limits" in result.unchecked


@pytest.mark.parametrize("order", [1, -1])
def test_a_ring_gear_by_hand_whichever_has_the_job(order):
    pinion, ring = gear(30), gear(80, internal=True, tip_diameter=157, length=30)
    result = mesh(*(pinion, ring)[::order], centre_distance=49.9, axial_offset=10)
    angle = math.acos(50 * COS / 49.9)
    path = math.sqrt(32**2 - (30 * COS) ** 2) - math.sqrt(78.5**2 - (80 * COS) ** 2) + 49.9 * math.sin(angle)
    assert result.layout.path_of_contact == pytest.approx(path)
    assert result.layout.face_width == pytest.approx(15)
    # Nearer the middle of its ring gear, a pinion has more play.
    assert result.find("backlash_min").value == pytest.approx(200 * SIN, rel=0.01)
    members = (result.layout.gear, result.layout.mate)[::order]
    assert [own.tip_clearance for own in members] == pytest.approx([0.6, 1.1])
    assert members[1].active_diameters[1] == pytest.approx(157)


@pytest.mark.parametrize(
    "mate", [gear(45, helix_angle=-18), gear(71, helix_angle=18, internal=True, profile_shift=0.6)]
)
def test_either_suiting_shift_makes_the_typed_distance_the_one_without_backlash(mate):
    first = gear(22, helix_angle=18, profile_shift=0.2, thickness_allowance=-50)
    distance = mesh(first, mate).layout.centre_distance + (-0.3 if mate.get("internal") else 0.3)
    layout = mesh(first, mate, centre_distance=distance).layout
    for pair in (
        (first | {"profile_shift": layout.gear.suiting_shift}, mate),
        (first, mate | {"profile_shift": layout.mate.suiting_shift}),
    ):
        result = mesh(*pair)
        assert result.layout.centre_distance == pytest.approx(distance, abs=1e-9)
        assert result.find("backlash_min").value == pytest.approx(50 * COS, abs=0.01)


def test_the_statistical_backlash_holds_a_simulated_production():
    limits = [{"thickness": [-110, -60]}, {"thickness": [-160, -80]}]
    backlash = mesh(gear(20), gear(40), limits, centre_distance_tolerance=30).backlash
    assert backlash.worst_case == pytest.approx((140 * COS - 60 * SIN, 270 * COS + 60 * SIN), abs=0.1)
    first, second, housing = np.random.default_rng(0).normal([85, 120, 0], [50 / 6, 80 / 6, 10], (200_000, 3)).T
    drawn = (first + second) * COS + 2 * housing * SIN
    assert backlash.statistical == pytest.approx(np.quantile(drawn, [0.00135, 0.99865]), abs=1.5)


@pytest.mark.parametrize("mate", [gear(40), gear(80, internal=True, tip_diameter=157.4)])
def test_the_advised_allowances_give_the_wanted_backlash(mate):
    options = {"centre_distance_tolerance": 20, "least_backlash": 80, "greatest_backlash": 220, "misalignment": 12}
    bare = mesh(gear(25), mate, **options)
    assert bare.verdict == "fail"
    advice = bare.allowances
    held = mesh(gear(25), mate, [{"thickness": [advice.lower, advice.upper]}] * 2, **options)
    assert values(held, "backlash_min", "backlash_max") == pytest.approx([80, 220], abs=2)
    assert held.verdict == mesh(gear(25), mate, [{"fit": advice.fit}] * 2, **options).verdict == "pass"
    narrow = mesh(gear(25), mate, **options | {"greatest_backlash": 100})
    assert narrow.allowances is None
    assert any("No allowances hold" in note for note in narrow.notes)


def tip_depth(pinion, ring, distance, turn, pulled=0.0):
    """How deep, as an arc, the edges of a pinion's tips lie in the involute teeth of a ring gear."""
    edges = np.array([[-1], [1]]) * pinion.half_angle(np.array(pinion.tip), 0) + turn
    way = (distance - pulled + pinion.tip * np.exp(1j * edges)) * np.exp(-1j * (turn * pinion.z + np.pi) / ring.z)
    aside = np.abs((np.angle(way) + np.pi / ring.z) % (2 * np.pi / ring.z) - np.pi / ring.z)
    depth = (ring.half_angle(np.maximum(np.abs(way), ring.tip), 0) - aside) * np.abs(way)
    return np.where(np.abs(way) > ring.tip, depth, -1).max()


@pytest.mark.parametrize("teeth", [53, 58, 59, 65, 66])
def test_tips_strike_and_radial_entry_is_barred_as_brute_force_finds(teeth):
    pinion, ring = truth.gear(2, 50, 10), truth.gear(2, teeth, 10, internal=True)
    pair, turn = pair_of(job(pinion.job), job(ring.job)), np.linspace(-np.pi, np.pi, 3001)
    strikes = tip_depth(pinion, ring, teeth - 50, turn) > 1e-6
    assert (cut_by_mate(pair.swapped).depth > 0) == strikes
    pulls = np.linspace(0, teeth - 50, 200)[:, None, None]
    barred = tip_depth(pinion, ring, teeth - 50, turn[::5], pulls) > 1e-6
    assert enters_radially(pair) == enters_radially(pair.swapped) == (not barred)


def test_each_kind_of_interference_fails_with_its_cause():
    long_tips = gear(60, tip_diameter=124.9)
    for pair, cause in (
        ((gear(20), long_tips), "mate's tips cut into the gear's root"),
        ((long_tips, gear(20)), "gear's tips cut into the mate's root"),
        ((gear(20), gear(70, internal=True)), "mate's tips cut into the gear's root"),
        ((gear(50), gear(54, internal=True)), "strike each other"),
    ):
        entry = mesh(*pair).find("interference")
        assert entry.verdict == "fail"
        assert cause in entry.reason


@pytest.mark.parametrize(("teeth", "addendum"), [(30, 1.05), (30, 1.12), (30, 1.2), (20, 1.22), (12, 1.0), (12, 1.2)])
def test_the_interference_is_how_far_a_tip_runs_beyond_all_that_the_rack_tool_has_cut(teeth, addendum):
    mate, turn = truth.gear(2, 60, 20, addendum=addendum), np.linspace(-0.7, 0.7, 700)[:, None]
    edge = mate.tip * np.exp(1j * (mate.half_angle(np.array(mate.tip), 0) - turn * teeth / 60))
    inside = np.abs(teeth + 60 - edge[:, 0]) < teeth + 2
    edge, turn, rolled = edge[inside], turn[inside], np.linspace(-0.9, 0.9, 1500)
    seen = (teeth + 60 - edge) * np.exp(1j * (rolled - turn)) - teeth * (1 + 1j * rolled)
    # The tool is a wedge with a flat end, grown by the radius of its tip.
    height, aside = seen.real + 2.5 - 0.76, np.abs(seen.imag) - (np.pi / 2 - (2.5 - 0.76) * SIN / COS - 0.76 / COS)
    along = np.maximum(height * COS + aside * SIN, 0)
    outside = np.where(aside * COS > height * SIN, np.hypot(height - along * COS, aside - along * SIN), 0)
    left = (np.where(aside < 0, -height, outside) - 0.76).min(axis=1)
    found = mesh(gear(teeth), gear(60, tip_diameter=2 * mate.tip)).find("interference").value
    assert found == pytest.approx(max(1000 * left.max(), 0), abs=0.1)


def test_an_undercut_shortens_the_contact_and_lets_the_tips_pass():
    result = mesh(gear(12), gear(60))
    assert result.find("interference").value == 0
    assert result.layout.gear.active_diameters[0] == pytest.approx(result.layout.gear.form_diameter)
    assert any("undercut" in note for note in result.notes)


def test_a_tolerance_that_lets_the_teeth_jam_or_the_tips_touch_fails():
    assert mesh(gear(20), gear(40), centre_distance_tolerance=20).find("backlash_min").verdict == "fail"
    result = mesh(gear(20), gear(40), [{"major_diameter": [0, 1100]}, {}])
    assert result.find("tip_clearance").value == pytest.approx(-0.05)
    assert result.verdict == "fail"


def test_the_least_contact_ratio_is_that_of_the_shortest_tips_in_the_widest_housing():
    result = mesh(gear(20), gear(40), [{"major_diameter": [-400, 0]}, {}], centre_distance_tolerance=50)
    worst = mesh(gear(20, tip_diameter=43.6), gear(40), centre_distance=60.05)
    assert result.find("total_contact_ratio").value == pytest.approx(worst.find("contact_ratio").value)


@pytest.mark.parametrize(
    ("first", "second", "options", "cause"),
    [
        (gear(20), gear(40, module=2.5), {}, "base pitches differ"),
        (gear(20), gear(40, pressure_angle=25), {}, "base pitches differ"),
        (gear(20, helix_angle=15), gear(40, helix_angle=15), {}, "opposite hands.*would need -15"),
        (gear(20, helix_angle=15), gear(70, helix_angle=-15, internal=True), {}, "same hand.*would need 15"),
        (gear(20), gear(40, helix_angle=10), {}, "would need 0"),
        (gear(60, internal=True), gear(70, internal=True), {}, "Two ring gears"),
        (gear(60, internal=True), gear(60), {}, "needs more teeth"),
        (gear(70), gear(60, internal=True), {}, "needs more teeth"),
        (gear(20), truth.straight(6, 21, 25, 5, 20).job, {}, "needs two gears"),
        (gear(20), gear(40), {"centre_distance": 59.8}, "jam.*suit a centre distance of 60.0000.*shift of -0.09"),
        (gear(20), gear(40), {"centre_distance": 50}, "base circles touch"),
        (gear(20), gear(40), {"centre_distance": 62}, "contact ratio is 0."),
        (gear(20), gear(40), {"centre_distance": 70}, "do not reach each other"),
        (gear(20), gear(40, tip_diameter=85.4), {}, "reach 0.200 mm beyond.*85.000"),
        (gear(20), gear(40), {"axial_offset": 20}, "miss each other"),
        (gear(20), gear(40), {"position": 41}, "from 1 to 40"),
        (gear(20), gear(40), {"least_backlash": 90, "greatest_backlash": 50}, "at least 90 µm and at most 50"),
        (gear(60, profile_shift=1), gear(64, internal=True), {}, "No centre distance suits"),
    ],
)
def test_a_pair_that_cannot_mesh_is_refused_with_the_cause(first, second, options, cause):
    with pytest.raises(flankmap.JobError, match=cause):
        mesh(first, second, **options)


def test_the_command_judges_reports_and_stores_a_pair(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    write_job(tmp_path / "wheel.toml", gear(40), tolerances={"fit": "25e"}, identity={"part_number": "W-40"})
    for limit, status, more in ((1.5, 0, []), (1.7, 1, ["--no-report"])):
        write_job(tmp_path / "job.toml", gear(20), tolerances={"contact_ratio": limit}, mesh={"least_backlash": 30})
        assert main(["mesh", "job.toml", "--mate", "wheel.toml", "--out", "out", *more]) == status
    assert "Transverse contact ratio εα: 1.635, limit ≥ 1.700" in capsys.readouterr().out
    assert "W-40" in (tmp_path / "out/report.html").read_text("utf-8")
    assert "Swap the two jobs" in flankmap.mesh("wheel.toml", None, "job.toml").notes[0]
    result = flankmap.mesh("job.toml", None, "wheel.toml")
    save_inspection(result, tmp_path / "stored.npz")
    stored = load_inspection(tmp_path / "stored.npz")
    assert (stored.layout, stored.backlash, stored.mate) == (result.layout, result.backlash, result.mate)
    assert json.loads(stored.to_json()) == json.loads((tmp_path / "out/result.json").read_text("utf-8"))
