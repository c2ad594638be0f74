"""The yield of a drawn lot: against closed forms, and against full predictions of the same parts."""

import json
import math
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

import flankmap
from flankmap.core.fitting.envelope import Spots, envelope, envelope_excesses
from flankmap.core.hobbing.prediction import evaluated
from flankmap.core.hobbing.process import Process
from flankmap.core.hobbing.regimes import Regimes
from flankmap.core.hobbing.yields.draws import Draws
from flankmap.core.hobbing.yields.judging import Judge, limited_rows, values_of
from flankmap.core.hobbing.yields.lot import draw_lot
from flankmap.core.results.storage import load_inspection, save_inspection

GEAR = flankmap.Gear(module=2, teeth=9, length=10, profile_shift=0.4)
IDEAL = flankmap.Job(GEAR, force=flankmap.Force(radial=0))
CUT = {"hob": flankmap.Hob(diameter=60, gashes=12, wear_allowance=5), "cutting": flankmap.Cutting(speed=30, feed=1.5)}


def job_with(limits, base=IDEAL, **spread):
    return replace(base, tolerances=flankmap.Tolerances(limits=limits), spread=flankmap.Spread(**spread))


def test_a_normal_infeed_gives_the_normal_laws_yield_and_cpk(tmp_path):
    """A µm of infeed thins the teeth by 2 tan α."""
    sigma, spread = 2 * math.tan(math.radians(20)) * 10, {"cutting": {"infeed": 10}, "hob.thickness_error": 0.5}
    job = job_with({"thickness": [-8, 12]}, parts=300, normal=spread)
    result = flankmap.predict_yield(job, out=tmp_path, report=False)
    lot, (value,) = result.lot, [own for own in result.lot.values if own.id == "thickness"]
    expected = 100 * (stats.norm.cdf(12 / sigma) - stats.norm.cdf(-8 / sigma))
    assert lot.interval[0] < expected < lot.interval[1]
    exact = stats.binomtest(lot.verdicts["pass"], 300).proportion_ci(method="wilson")
    assert lot.interval == pytest.approx((100 * exact.low, 100 * exact.high), abs=0.6)
    assert (value.deviation, value.cp, value.cpk) == pytest.approx((sigma, 20 / 6 / sigma, 8 / 3 / sigma), rel=0.12)
    assert [(cost.name, cost.percent) for cost in lot.costs[:1]] == [("cutting.infeed", 100)]
    assert json.loads((tmp_path / "result.json").read_text())["lot"]["format"] == 1
    save_inspection(result, tmp_path / "stored")
    stored = load_inspection(tmp_path / "stored")
    assert (stored.lot, stored.job) == (lot, job)
    with pytest.raises(flankmap.FlankMapError, match="newer"):
        type(lot).from_json(result.details["lot"] | {"format": 2})


def test_two_runouts_at_random_phases_add_as_vectors():
    """Each moves the blank by 10 µm, so Fr = 40 |cos(φ / 2)|, which is below 20 for a third of all φ."""
    base = replace(IDEAL, blank=flankmap.Blank(bore_clearance=20, radial_runout=20))
    lot = flankmap.predict_yield(job_with({"Fr": 20}, base, parts=200)).lot
    assert lot.interval[0] < 100 / 3 < lot.interval[1]
    # Of nine spaces, none lies opposite the highest.
    assert max(lot.values[0].worst) == pytest.approx(40 * math.cos(math.pi / 18), abs=0.5)
    assert (lot.costs[0].name, lot.costs[0].percent) == ("spread.random_phases", 0)


SPREAD = {
    "parts": 50,
    "normal": {"cutting.infeed": 6, "machine.force_scale": "10 %", "machine.hob_runout": 1},
    "even": {"blank.bore_clearance": [0, 25], "blank.face_runout": [0, 15]},
    "change_hob_at": 0.1,
}
MACHINE = flankmap.Machine(preset="light", hob_runout=3, thermal_drift=8)
PARTS = {
    "helical": flankmap.Job(replace(GEAR, helix_angle=-20), tolerances=flankmap.Tolerances(class_=8), **CUT),
    "to be ground": flankmap.Job(
        flankmap.Gear(module=2, teeth=14, length=10, profile_shift=0.4, root_diameter=23.8),
        evaluation=flankmap.Evaluation(profile_control_diameter=27.4),
        tolerances=flankmap.Tolerances(limits={"Fr": 40}),
        hob=replace(CUT["hob"], protuberance=130),
        cutting=replace(CUT["cutting"], grinding_stock=50, heat_distortion=42),
    ),
    "straight": flankmap.Job(
        flankmap.StraightSpline(designation="d-6x21h9x25a11x5f9", length=20),
        tolerances=flankmap.Tolerances(limits={"Fr": 20, "spirality": 10, "taper": 5, "minor_runout": 40}),
        hob=CUT["hob"],
        cutting=replace(CUT["cutting"], aim="mid-tolerance", feed=0.8, infeed=12),
    ),
}


@pytest.mark.parametrize("kind", PARTS)
def test_blended_parts_are_those_of_full_predictions(kind):
    process = Process.of(replace(PARTS[kind], machine=MACHINE, spread=flankmap.Spread(**SPREAD)))
    lot = draw_lot(process, evaluated(process))
    assert lot.without is not None
    # The verdict of a part that lies within the stated error of a limit is open.
    harsh, mild = (
        lot.judge.verdicts(lot.values, {name: sign * own for name, own in lot.errors.items()}) for sign in (1, -1)
    )
    parts = [harsh.index("pass"), mild.index("fail")]
    full = [evaluated(lot.draws.part(index)) for index in parts]
    assert [result.verdict for result in full] == ["pass", "fail"]
    for (id, flank), truth in values_of(full, lot.judge.rows).items():
        # The smooth model of a whole surface, and a form diameter, follow the cut less closely than a trace does.
        within = 0.03 if id == "root_form_reserve" else 2.5 if id.endswith(("_min", "_max", "runout")) else 0.8
        assert np.abs(lot.values[id, flank][parts]) == pytest.approx(np.abs(truth), abs=within), id


def test_the_verdicts_follow_a_single_predictions_rules():
    """The instrument's uncertainty leaves a value undecided, except an fu that the class does not ask for."""
    job = replace(IDEAL, tolerances=flankmap.Tolerances(class_=7, uncertainty=1))
    own = evaluated(Process.of(job))
    judge = Judge(job, limited_rows(own))
    values = values_of([own] * 5, judge.rows)
    for part, (id, beyond) in enumerate([("fu", -0.5), ("fu", 0.5), ("Fp", -0.5), ("Fp", 1.5), ("Fp", math.nan)]):
        values[id, "left"][part] = own.find(id, flank="left").upper + beyond
    assert judge.verdicts(values) == ["pass", "undecided", "undecided", "fail", "not-evaluated"]


def test_a_value_without_a_quick_form_is_predicted_in_full(monkeypatch):
    monkeypatch.setattr(Draws, "__len__", lambda _: 6)
    monkeypatch.setattr(Draws, "inputs", lambda *_: {"machine.hob_runout": np.arange(1.0, 7)})
    result = flankmap.predict_yield(job_with({"waviness": 1.2}, even={"machine.hob_runout": [1, 6]}))
    assert result.lot.in_full
    assert "Largest wave" in result.notes[-1]
    # The wave is the eccentricity times sin α.
    assert result.lot.verdicts == {"fail": 3, "pass": 3}


def test_the_draws_follow_the_lot_and_the_seed():
    job = replace(IDEAL, **CUT, machine=MACHINE, spread=flankmap.Spread(**SPREAD, drift={"blank.taper": [1, 50]}))
    process = Process.of(job)
    drawn, spent = Draws.of(process).inputs(), process.wear[-1]
    assert drawn["hob.wear"] == pytest.approx(np.arange(50) % int(0.1 / spent) * spent)
    assert drawn["cutting.place_in_lot"] == pytest.approx(drawn["blank.taper"])
    assert "machine.hob_runout_angle" not in drawn
    assert np.ptp(drawn["blank.face_runout_angle"]) > 300

    def infeeds(**more):
        return Draws.of(
            Process.of(replace(job, spread=flankmap.Spread(normal={"cutting.infeed": 6}, **more)))
        ).inputs()["cutting.infeed"][:50]

    assert (infeeds() == drawn["cutting.infeed"]).all()
    assert (infeeds(seed=2) != drawn["cutting.infeed"]).mean() > 0.9


def test_the_search_holds_a_required_yield():
    """The teeth grow 16 µm thicker over the lot, so the search must start 8 µm thin."""
    job = job_with(
        {"thickness": [-10, 10]},
        replace(IDEAL, force=flankmap.Force(), hob=flankmap.Hob(diameter=60, gashes=40)),
        parts=50,
        drift={"hob.thickness_error": [0, -16]},
    )
    held = flankmap.optimise(replace(job, search=flankmap.Search(max_passes=1, max_feed=0.5, min_yield=98)))
    assert held.search.found
    assert held.lot.percent >= 98
    assert held.search.infeed == pytest.approx(8 / (2 * math.tan(math.radians(20))), abs=2)


def test_the_search_takes_its_speeds_from_the_hobs_material():
    job = job_with({"Fb": 30}, flankmap.Job(GEAR, hob=flankmap.Hob(diameter=60, gashes=12, material="carbide")))
    assert Regimes.of(job).speeds[[0, -1]].tolist() == [200, 400]


def test_many_envelopes_are_those_of_each_part():
    random = np.random.default_rng(1)
    closing, excess = random.normal(size=(60, 5)), random.normal(size=(8, 60))
    each = [envelope(Spots(own, closing)).excess for own in excess]
    assert envelope_excesses(Spots(excess, closing)) == pytest.approx(each)


@pytest.mark.parametrize(
    ("spread", "said"),
    [
        ({}, "Nothing varies"),
        ({"normal": {"blank.face_runot": 3}}, 'Did you mean "blank.face_runout"'),
        ({"normal": {"cutting.infeed": 0.003}}, "write 3 for 0.003 mm"),
        ({"normal": {"cutting.infeed": "5 %"}}, "no value to scatter about"),
        ({"normal": [3]}, "must name inputs"),
        ({"even": {"blank.ovality": 3}}, "must be two values"),
        ({"even": {"blank.ovality": [-3, 3]}}, "must be from 0"),
        ({"even": {"hob.wear": [0, 1]}, "change_hob_at": 1}, "in two ways"),
        ({"change_hob_at": 1}, "needs .hob. diameter"),
        ({"even": {"hob.diameter": [1, 2]}}, "Part 1 of the lot cannot be cut"),
    ],
)
def test_a_wrong_spread_is_explained(spread, said):
    with pytest.raises(flankmap.JobError, match=said):
        flankmap.predict_yield(job_with({"Fr": 20}, **spread))
