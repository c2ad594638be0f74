"""Shafts in hubs: clearances by hand, jams by another kernel, and the load's equilibrium."""

import json
from dataclasses import replace

import faulty_scans as scans
import numpy as np
import pytest
import truth
from OCP.BRepAlgoAPI import BRepAlgoAPI_Common
from OCP.BRepGProp import BRepGProp
from OCP.GProp import GProp_GProps
from shop_parts import patch
from support import ROOT, job, write_job

import flankmap
from flankmap.core.cli.main import main
from flankmap.core.languages.translator import translate
from flankmap.core.reports.summary import summary
from flankmap.core.results.assembly import Case
from flankmap.core.results.storage import load_inspection, save_inspection
from flankmap.core.solids.ocp import OcpKernel

SHAFT, HUB = truth.straight(6, 21, 25, 5, 30), truth.straight(6, 21, 25, 5, 30, internal=True)
FILE = {"datum": "file"}
TEETH = np.arange(6)


def walls(surface, width=0.0, shift=0.0, skew=0.0, minor=0.0, major=0.0, lean=0.0):
    """Points of a shaft's teeth or a hub's slots: wider, shifted anticlockwise, skewed over the length, all in µm."""
    key, side, along, share = (
        a.ravel() for a in np.meshgrid(TEETH, [1, -1], np.linspace(10.4, 12.1, 8), np.linspace(0, 1, 7))
    )
    width, shift = np.broadcast_to(width, 6)[key], np.broadcast_to(shift, 6)[key]
    across = side * 2.5 + (side * (width + lean * (along - 11.25)) / 2 + shift + skew * (share - 0.5)) / 1000
    middle = -np.pi / 3 * (key + 0.5 * surface.internal)
    flat = [(along + 1j * across) * np.exp(1j * middle)]
    flat += [
        (radius + error / 2000) * np.exp(1j * (middle + turn + side * (along - 10.4) / 12))
        for radius, error, turn in ((10.5, minor, np.pi / 6), (12.5, major, 0))
    ]
    flat = np.concatenate(flat)
    return np.column_stack([flat.real, flat.imag, np.tile(share, 3) * 30])


def assemble(shaft, hub=None, **assembly):
    hub_job = job(HUB.job, measurement=FILE)
    return flankmap.assemble(job(SHAFT.job, measurement=FILE, assembly=assembly), shaft, hub_job, hub)


def clearance(result):
    return result.find("flank_clearance").value


@pytest.mark.parametrize(
    ("shaft", "centring", "expected"),
    [
        ({"width": -30}, "minor", 15),
        ({"width": [-30, -30, 8, -30, -30, -30]}, "minor", -4),
        ({"width": -30, "shift": [0, 12, 0, 0, 0, 0]}, "minor", None),
        ({"width": -30, "skew": 20}, "minor", 5),
        ({"width": -30, "skew": 40}, "minor", -5),
        ({"width": -30, "shift": 10 * np.sin(TEETH * np.pi / 3), "major": -300}, "minor", 15 - 10 * np.sin(np.pi / 3)),
        ({"width": -30, "shift": 10 * np.sin(TEETH * np.pi / 3), "minor": -40, "major": -300}, "minor", 15),
        ({"width": -30, "shift": 10 * np.sin(TEETH * np.pi / 3), "minor": -300, "major": -300}, "flanks", 15),
        ({"width": -30, "shift": 10 * np.sin(TEETH * np.pi / 3), "minor": -300}, "major", 15 - 10 * np.sin(np.pi / 3)),
    ],
    ids=["thin", "one thick", "one shifted", "skewed", "jammed by skew", "eccentric", "with play", "on flanks", "on D"],
)
def test_clearances_by_hand(shaft, centring, expected):
    if expected is None:
        # The turn that evens out the gaps moves the shifted tooth least at its root, and the others most at their tips.
        root, tip = np.sqrt(10.5**2 - 2.5**2), np.sqrt(12.5**2 - 2.5**2)
        expected = 15 - 12 * tip / (root + tip)
    result = assemble(walls(SHAFT, **shaft), centring=centring)
    assert clearance(result) == pytest.approx(expected, abs=0.02)
    assert result.verdict == ("pass" if expected > 0 else "fail")


def test_the_three_cases():
    cases = [
        assemble(walls(SHAFT, **shaft)).details["assembly"]["cases"][0]["left"]
        for shaft in ({"width": -30}, {"width": 10}, {"lean": 10})
    ]
    assert cases == ["clearance", "interference", "crossing"]


def test_the_best_position_puts_the_thick_tooth_in_the_wide_slot():
    shaft, hub = walls(SHAFT, [-20, 10, -20, -20, -20, -20]), walls(HUB, [0, 0, 0, 0, 24, 0])
    result = assemble(shaft, hub)
    assert [(p["position"], p["fits"]) for p in result.details["assembly"]["positions"]][:2] == [(4, True), (1, False)]
    assert clearance(result) == pytest.approx(7, abs=0.02)
    assert clearance(assemble(shaft, hub, position=2)) == pytest.approx(-5, abs=0.02)
    assert result.find("gauge_clearance").value == pytest.approx(-10, abs=0.02)
    assert result.find("hub_effective_size").value == pytest.approx(0, abs=0.02)


def test_a_short_hub_meets_only_its_share_of_a_skew_and_a_sliding_one_all_of_a_taper():
    short = job(HUB.job | {"length": 15})
    assert clearance(
        flankmap.assemble(job(SHAFT.job, measurement=FILE), walls(SHAFT, -30, skew=40), short)
    ) == pytest.approx(5, abs=0.02)
    sampled = SHAFT.sample(3000, regions=["flank"])
    tapered = sampled.moved(-10 + 12 * sampled.points[:, 2] / 30)
    for sliding, expected in ((False, 1), (True, -2)):
        result = flankmap.assemble(job(SHAFT.job, measurement=FILE, assembly={"sliding": sliding}), tapered, short)
        assert clearance(result) == pytest.approx(expected, abs=0.05)


def test_involute_splines_and_their_effective_thickness():
    surface, hub = (
        truth.PARTS["ISO 4156 shaft"],
        flankmap.InvoluteSpline(designation="INT 24z x 2.5m x 30P x 5H", length=30),
    )
    sampled = surface.sample(20000, regions=["flank"])
    excess = -30 + 8 * np.where(sampled.region == "left", 1, -1) * (-1.0) ** sampled.tooth
    result = flankmap.assemble(job(surface.job, assembly={"unmeasured": "nominal"}), sampled.moved(excess), hub)
    assert clearance(result) == pytest.approx(22, abs=0.05)
    per_flank = np.cos(np.radians(30)) / 2
    assert [result.find(id).value * per_flank for id in ("actual_size", "effective_size")] == pytest.approx(
        [-30, -22], abs=0.05
    )
    assert result.find("gauge_clearance").value == pytest.approx(-30 + 22 / per_flank, abs=0.05)


def test_a_nick_jams_the_joint():
    sampled = SHAFT.sample(40000, regions=["flank"])
    bump = 45 * (sampled.tooth == 3) * (sampled.region == "left") * (np.abs(sampled.points[:, 2] - 10) < 2.5)
    noise = np.random.default_rng(0).normal(size=len(sampled))
    assert clearance(assemble(sampled.moved(-10 + noise))) == pytest.approx(10, abs=0.4)
    assert clearance(assemble(sampled.moved(-10 + noise + bump))) < -5


def prism(internal, width, shift, minor, major, motion=(0, 0, 0)):
    """The solid of a shaft, or of a hub whose slots stand where the shaft's teeth do; `motion` is x, y and an arc."""
    kernel, turn, centre, edges, corners = (
        OcpKernel(),
        np.exp(1j * motion[2] / 11500),
        complex(*motion[:2]) / 1000,
        [],
        [],
    )
    for key in TEETH[::-1]:
        for side, radius in (
            (-1, 10.5 + minor / 2000),
            (-1, 12.5 + major / 2000),
            (1, 12.5 + major / 2000),
            (1, 10.5 + minor / 2000),
        ):
            across = side * 2.5 + (side * width[key] / 2 + shift[key]) / 1000
            corners.append((np.sqrt(radius**2 - across**2) + 1j * across) * np.exp(-1j * np.pi / 3 * key))

    def spatial(point):
        return np.array([(point * turn + centre).real, (point * turn + centre).imag, 0])

    for number, (start, end) in enumerate(zip(corners, np.roll(corners, -1), strict=True)):
        middle = (start + end) / abs(start + end) * abs(start)
        edges.append(
            kernel.arc(*map(spatial, (start, middle, end))) if number % 2 else kernel.line(spatial(start), spatial(end))
        )
    return kernel.extruded(
        kernel.level_face(0, [kernel.circle(20, 0)], edges) if internal else kernel.level_face(0, edges, []), 30
    )


def overlap(first, second):
    properties = GProp_GProps()
    BRepGProp.VolumeProperties_s(BRepAlgoAPI_Common(first, second).Shape(), properties)
    return properties.Mass()


def test_fit_or_jam_agrees_with_a_boolean_intersection():
    rng, verdicts = np.random.default_rng(5), []
    for _ in range(20):
        shaft = {
            "width": rng.uniform(-20, 10, 6),
            "shift": rng.uniform(-14, 14, 6),
            "minor": rng.uniform(-25, -5),
            "major": -60,
        }
        hub = {
            "width": rng.uniform(0, 20, 6),
            "shift": rng.uniform(-12, 12, 6),
            "minor": rng.uniform(0, 15),
            "major": 60,
        }
        measured = [
            flankmap.inspect(job(part.job, measurement={"datum": "none"}), walls(part, **errors))
            for part, errors in ((SHAFT, shaft), (HUB, hub))
        ]
        result = assemble(*measured)
        details = result.details["assembly"]
        turned = {
            name: np.roll(values, 1 - details["position"]) if name in ("width", "shift") else values
            for name, values in hub.items()
        }
        outer = prism(True, **turned)
        # Half a micrometre of the cylinders' play is kept back, since a Boolean cannot decide a touch.
        motion = np.array(details["motion_um"][:3])
        motion[:2] *= 0.97
        verdicts.append(result.verdict)
        if clearance(result) > 0.4:
            assert overlap(prism(False, **shaft, motion=motion), outer) < 1e-7
        elif clearance(result) < 0:
            assert all(
                overlap(prism(False, **shaft, motion=motion + nudge), outer) > 1e-7
                for nudge in [0, *rng.normal(scale=2, size=(2, 3))]
            )
    assert min(verdicts.count("pass"), verdicts.count("fail")) >= 4


def loads(result):
    return np.array(
        [[result.find("tooth_load", tooth, flank).value for flank in ("left", "right")] for tooth in range(1, 7)]
    )


DIRECTIONS = np.column_stack([np.sin(TEETH * np.pi / 3), np.cos(TEETH * np.pi / 3), np.full(6, 11.5)])
LOAD = {"torque": 150, "radial_force": 9000, "force_angle": 25}
APPLIED = [9000 * np.cos(np.radians(25)), 9000 * np.sin(np.radians(25)), 150_000]


def test_without_gaps_the_load_is_the_thesis_equation():
    result = assemble(None, centring="flanks", **LOAD)
    load = result.details["assembly"]["load"]
    assert load["tooth_stiffness"] == pytest.approx(80.8 * 5 * 30 / 2, rel=1e-3)
    x, y, turn = np.linalg.solve(load["tooth_stiffness"] * DIRECTIONS.T @ DIRECTIONS, APPLIED)
    assert (load["x_um"], load["y_um"], result.find("shaft_turn").value) == pytest.approx((x, y, 1000 * turn), rel=1e-8)


@pytest.mark.parametrize("seed", range(5))
def test_with_gaps_the_load_is_in_equilibrium_and_no_tooth_pulls(seed):
    rng = np.random.default_rng(seed)
    shaft = walls(SHAFT, rng.uniform(-40, -20, 6), rng.uniform(-6, 6, 6), rng.uniform(-8, 8), -300, -300)
    forces = loads(assemble(shaft, centring="flanks", **LOAD))
    assert forces.min() == 0
    assert (forces[:, 0] - forces[:, 1]) @ DIRECTIONS == pytest.approx(APPLIED, rel=1e-6)


def test_centring_is_kept_by_torque_or_by_the_cylinder():
    shaft = walls(SHAFT, -30, minor=-10, major=-300)
    free = walls(SHAFT, -30, minor=-300, major=-300)
    assert assemble(free, centring="flanks", torque=300, radial_force=500).details["assembly"]["load"]["centring_kept"]
    assert not assemble(free, centring="flanks", torque=1, radial_force=500).details["assembly"]["load"][
        "centring_kept"
    ]
    centred = assemble(shaft, radial_force=500)
    assert (centred.find("centring_load").value, centred.find("shaft_shift").value) == pytest.approx((500, 5), rel=0.06)


def test_the_fits_alone():
    shaft = flankmap.StraightSpline(designation="d-8x36f7x40a11x7f9", length=40)
    result = flankmap.assemble(shaft, None, flankmap.StraightSpline(designation="d-8x36H7x40H12x7D9", length=40))
    width, minor, major = result.details["assembly"]["fits"]
    assert (width["worst_case"], minor["worst_case"], major["worst_case"]) == ([53, 125], [25, 75], [310, 720])
    assert minor["statistical"] == pytest.approx([50 - 25 / 2**0.5, 50 + 25 / 2**0.5])
    assert (major["absorbs"], major["coarsest_grade"], width["coarsest_grade"]) == (235, 11, 9)
    assert clearance(result) == pytest.approx(53 / 2)


def test_a_predicted_shaft_assembles():
    hobbed = flankmap.load_job(ROOT / "examples/hobbed-shaft.toml")
    hub = flankmap.StraightSpline(designation="d-6x21H7x25H12x5D9", length=30)
    deeper = replace(hobbed, cutting=replace(hobbed.cutting, infeed=70))
    assert (
        clearance(flankmap.assemble(deeper, flankmap.predict(deeper), hub))
        > clearance(flankmap.assemble(hobbed, flankmap.predict(hobbed), hub)) + 5
    )


def test_a_missing_flank_or_centring_cylinder_gives_no_verdict():
    assert assemble(SHAFT.sample(2000, regions=["flank"]).moved(-10)).verdict == "not-evaluated"
    assert assemble(SHAFT.sample(2000, teeth=[1, 2, 3, 4, 5]).points).verdict == "not-evaluated"


def test_a_stored_assembly_keeps_its_records_and_its_messages(tmp_path):
    result = assemble(walls(SHAFT, lean=10), torque=50)
    save_inspection(result, tmp_path / "result.npz")
    stored = load_inspection(tmp_path / "result.npz")
    assert (stored.seating, stored.hub.part, stored.to_json()) == (result.seating, result.hub.part, result.to_json())
    assert stored.seating.cases[0].left is Case.CROSSING
    assert " ".join(stored.details["assembly"]) == "hub centring fits hub_start position motion_um positions cases load"
    assert "Втулка не измерена" in translate(stored.notes[0], "ru")
    assert "Число нагруженных зубьев" in translate(summary(stored)[-1], "ru")


def test_the_commands(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_job(tmp_path / "shaft.toml", SHAFT.job, assembly={"torque": 50})
    write_job(tmp_path / "hub.toml", HUB.job)
    for name, part, width in (
        ("s1", SHAFT, 5),
        ("s2", SHAFT, 25),
        ("s3", SHAFT, 60),
        ("h1", HUB, 30),
        ("h2", HUB, 10),
        ("h3", HUB, 0),
    ):
        np.savetxt(
            f"{name}.xyz", walls(part, width, minor=20 if part is HUB else -20, major=90 if part is HUB else -200)
        )
    assert main(["assemble", "shaft.toml", "s1.xyz", "--hub", "hub.toml", "--hub-points", "h1.xyz", "--out", "a"]) == 0
    assert "go together in 6 of 6 positions" in (tmp_path / "a/report.html").read_text()
    assert main(["assemble", "shaft.toml", "s1.xyz", "--hub", "hub.toml", "--out", "a", "--no-report"]) == 1
    assert main(["assemble", "hub.toml", "--hub", "shaft.toml", "--out", "a"]) == 2
    assert (
        main(
            [
                "pair",
                "shaft.toml",
                "s1.xyz",
                "s2.xyz",
                "s3.xyz",
                "--hub",
                "hub.toml",
                "--hub-points",
                "h1.xyz",
                "h2.xyz",
                "h3.xyz",
                "--out",
                "p",
            ]
        )
        == 1
    )
    assert [pair["hub"] for pair in json.loads((tmp_path / "p/pairs.json").read_text())["pairs"]] == [
        "h2.xyz",
        "h1.xyz",
        None,
    ]


def test_an_assembly_names_what_it_leaves_unchecked():
    nominal = flankmap.assemble(scans.shaft_job(torque=80_000), None, job(scans.HUB_PART))
    assert summary(nominal)[1].endswith("Not checked: strength; the real parts, which are not measured")
    probed = flankmap.assemble(
        ROOT / "examples/spline-shaft.toml", ROOT / "examples/spline-shaft.csv", job(scans.HUB_PART)
    )
    assert probed.unchecked[:2] == ("strength", "the real hub, which is not measured")
    assert "runout to the bore or the journals (shaft)" in probed.unchecked
    assert "whether it enters its mate (shaft)" not in assemble(walls(SHAFT, -30)).unchecked


def test_a_part_that_is_damaged_or_half_seen_does_not_pass():
    hub, sound = job(scans.HUB_PART), scans.shaft()
    assert flankmap.assemble(scans.shaft_job(), sound, hub).verdict == "pass"
    for points, words in (
        (scans.without_tooth(sound, scans.SHAFT, 5), "NO VERDICT: missing tooth at tooth 5 (shaft)"),
        (scans.with_hole(sound), "the points cover only"),
    ):
        result = flankmap.assemble(scans.shaft_job(), points, hub)
        assert result.verdict in ("fail", "not-evaluated")
        assert words in " ".join(summary(result)[1:3])
    assert flankmap.assemble(scans.shaft_job({"coverage": 80}), scans.with_hole(sound), hub).verdict == "pass"


@pytest.mark.parametrize(("height", "verdict"), [(30, "pass"), (52, "undecided"), (75, "fail")])
def test_the_assembly_and_the_gauge_see_the_same_nick(height, verdict):
    inspection = flankmap.inspect(scans.shaft_job(), scans.shaft(patch(2, 1, 11.4, 8.75, 1.2, 1.2, height)))
    result = flankmap.assemble(scans.shaft_job(), inspection, job(scans.HUB_PART))
    # The hub leaves 27 µm beside each flank, and the shaft turns to share the nick between its sides.
    gap = result.find("flank_clearance")
    assert (result.verdict, gap.value) == (verdict, pytest.approx(27 - height / 2, abs=gap.uncertainty))
    # The gauge is held by its centring cylinder, and the perfect mate is not.
    gauged, free = inspection.find("effective_width").value, result.find("effective_size").value
    assert gauged - 0.05 * height < free <= gauged


def test_pairing_takes_predictions_and_passes_over_a_half_seen_shaft():
    hobbed = flankmap.load_job(ROOT / "examples/hobbed-shaft.toml")
    sizes = hobbed.part.dimensions
    slots = {name: sizes[name] for name in ("teeth", "minor_diameter", "major_diameter", "width", "length")}
    surface = truth.straight(*slots.values(), internal=True)
    hub, sampled = job(surface.job, measurement=FILE), surface.sample(6000)
    (pair,) = flankmap.pair(hobbed, [flankmap.predict(hobbed)], hub, [sampled.moved(-150)])
    assert (pair["shaft"], pair["hub"]) == ("prediction 1", "points")

    shafts = [scans.with_hole(scans.shaft()), scans.shaft()]
    pairs = flankmap.pair(scans.shaft_job(), shafts, job(HUB.job, measurement=FILE), [walls(HUB, 60)] * 2)
    assert [pair["hub"] for pair in pairs] == [None, "points"]
    assert "the points cover only" in pairs[0]["reason"]
