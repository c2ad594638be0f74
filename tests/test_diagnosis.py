"""Diagnoses of gears from the independent cut: points, a checker's records and lots, and errors that are no causes."""

import json
import math
from dataclasses import replace

import numpy as np
import pytest
from hobbed_parts import changed, job_of, measured, plain_job, scanned, with_causes
from worm_cut import UM, Gear, cut

import flankmap
from flankmap.core.cli.main import main
from flankmap.core.hobbing.courses import course_of
from flankmap.core.hobbing.diagnosis import diagnose
from flankmap.core.reports.diagnosis import diagnosis_lines
from flankmap.core.results.diagnosis import Diagnosis

PLAN = changed(plain_job(20), part={"teeth": 20, "length": 15}, cutting={"speed": 30, "feed": 1.5})
JOB, GEAR, POINTS = job_of(PLAN), Gear(**PLAN["part"]), 1200


def diagnosis_of(points, job=JOB):
    return diagnose(job, flankmap.inspect(job, points))[0]


def amounts(found):
    return {cause.name: cause.remedy.amount for cause in found.causes}


def test_a_table_error_is_no_eccentricity_and_the_fitted_depth_gives_the_size():
    real = with_causes(PLAN, {"table_error": (15, 40), "infeed": (-20, None)})
    # The job also claims a runout that this part has not got, and misses its feed a little.
    claimed = job_of(changed(PLAN, machine={"hob_runout": 10}, cutting={"feed": 1.4}))
    result = flankmap.diagnose(claimed, measured(real, count=POINTS))
    found, (table, _) = result.diagnosis, result.diagnosis.causes
    assert amounts(found) == pytest.approx({"table_error": -15, "depth": 20}, abs=0.6)
    assert table.certain and table.remedy.angle == pytest.approx(40, abs=2)
    assert (result.job.machine.hob_runout, found.agreement.scatter) == (0, pytest.approx(1, abs=0.1))
    assert float(found.agreement.cautions[0].split()[4]) == pytest.approx(1.5, abs=0.01)
    predicted, seen = (own.find("thickness").value for own in (result, result.measured))
    assert seen > 10 and predicted == pytest.approx(seen, abs=2.5)
    assert Diagnosis.from_json(json.loads(json.dumps(found.as_json()))) == found


def test_causes_that_look_alike_are_named_together_each_with_its_remedy():
    (cause,) = diagnosis_of(measured(with_causes(PLAN, {"hob_wobble": (8, 70)}), count=POINTS)).causes
    remedies = {cause.name: cause.remedy, **cause.otherwise}
    assert not cause.certain and set(remedies) == {"hob_wobble", "hob_tilt"}
    assert remedies["hob_wobble"].amount == pytest.approx(-8, rel=0.1)


@pytest.mark.parametrize("fault", ["crowned profile", "random pitch"])
def test_an_error_that_no_hobbing_makes_gets_no_cause(fault):
    points, normals = scanned(PLAN, POINTS)
    roll = np.sqrt((points[:, :2] ** 2).sum(axis=1) - GEAR.base**2)
    crowned = -12 * ((roll - np.mean(GEAR.rolls)) / np.ptp(GEAR.rolls) * 2) ** 2
    random = np.random.default_rng(0).normal(0, 4, 2 * GEAR.teeth)[np.arange(POINTS) % (2 * GEAR.teeth)]
    error = crowned if fault == "crowned profile" else random
    inspected = flankmap.inspect(JOB, measured(PLAN, count=POINTS) + normals * error[:, None] * UM)
    found = diagnose(JOB, inspected)[0]
    assert (found.fits, found.causes, found.changes) == (False, (), ())
    assert found.agreement.unexplained == pytest.approx(error[inspected.deviations.mid_flank].std(), rel=0.25)
    assert ("a crowned or hollow profile" in found.agreement.resembles) == (fault == "crowned profile")
    assert diagnosis_lines(found)[0].startswith("The model does not fit")


def test_a_checker_tells_the_table_from_the_blank(tmp_path):
    real = with_causes(PLAN, {"radial_runout": (30, 100), "table_error": (8, 0), "differential_error": (-40, None)})
    radius, middle = GEAR.radius, GEAR.length / 2
    across = math.cos(math.atan(GEAR.twist * GEAR.base))

    def traced(tooth, side, roll, z):
        return cut(real, *GEAR.flank(*np.broadcast_arrays(tooth, side, roll, z))) / across

    rows, pitches = ["tooth,flank,roll,z,deviation_um"], []
    rolls, heights = np.linspace(*GEAR.rolls, 40), np.linspace(0, GEAR.length, 40)
    for side, flank in ((1, "left"), (-1, "right")):
        teeth = np.repeat([1, 8, 15], 40)
        roll, z = np.tile(rolls, 3), np.tile(heights, 3)
        rows += [
            f"{n},{flank},{x},,{y}" for n, x, y in zip(teeth, roll, traced(teeth, side, roll, middle), strict=True)
        ]
        helix = traced(teeth, side, GEAR.roll(radius), z)
        rows += [f"{n},{flank},,{x},{y}" for n, x, y in zip(teeth, z, helix, strict=True)]
        clockwise = -side * traced(np.arange(1, 21), side, GEAR.roll(radius), middle) * radius / GEAR.base
        pitches.append(clockwise - np.roll(clockwise, 1))
    (tmp_path / "traces.csv").write_text("\n".join(rows))
    table = np.column_stack([np.arange(1, 21), *pitches])
    np.savetxt(tmp_path / "pitch.csv", table, "%g", ",", header="tooth,fp_left,fp_right", comments="")
    found = diagnosis_of([tmp_path / "traces.csv", tmp_path / "pitch.csv"])
    expected = {"eccentricity": -15, "table_error": -8, "differential_error": 40}
    assert amounts(found) == pytest.approx(expected, rel=0.05)
    # The blank lay towards 100°, so it must move to 280°. That is 4.7 pitches clockwise from tooth 1 in mid face.
    assert found.causes[0].remedy.words.endswith("towards tooth 6.")
    assert next(entry.value for entry in found.unknowns if entry.name == "depth") is None


def test_a_lot_by_the_command_line(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "lot").mkdir()
    flankmap.save_job(JOB, "job.toml")
    for number, runout in ((9, 10), (10, 50)):
        real = with_causes(PLAN, {"rake_error": (1.5, None), "radial_runout": (runout, 30 * number)})
        np.savetxt(f"lot/{number}.xyz", measured(real, count=800, seed=number))
    (tmp_path / "lot/11.xyz").write_text("no points")
    assert main(["diagnose", "job.toml", "lot", "--out", "out", "--no-report"]) == 0
    said = capsys.readouterr().out
    assert "rests on 2 of 3 parts" in said and "the measured parts are not judged here" in said
    causes = {
        own["name"]: own["course"]
        for own in json.loads((tmp_path / "out/result.json").read_text())["diagnosis"]["causes"]
    }
    assert causes["eccentricity"]["values"] == [pytest.approx(5, abs=0.3), pytest.approx(25, abs=0.3), None]
    assert causes["eccentricity"]["spread"] and causes["rake_error"]["common"] and not causes["rake_error"]["spread"]
    assert flankmap.load_job("out/fitted.toml").hob.rake_error == pytest.approx(1.5, rel=0.05)
    with pytest.raises(flankmap.JobError, match=r"No part of the lot .* 11\.xyz"):
        flankmap.diagnose(JOB, ["lot/11.xyz"], lot=True)
    with pytest.raises(flankmap.JobError, match="datum in its own file"):
        flankmap.diagnose(replace(JOB, measurement=flankmap.Measurement(datum="bore", datum_files=["a.xyz"])), "lot")


def test_drift_and_spread_are_told_apart():
    chance = np.random.default_rng(1).normal(size=30)
    warming = course_of([None, *(10 + 0.5 * np.arange(30) + 0.2 * chance)], 0, 0.2, 1)
    assert (warming.common, warming.spread, warming.drift) == (True, None, pytest.approx(14.5, abs=0.5))
    clamping = course_of(list(35 + 4 * chance), 35, 0.2, 1)
    assert (clamping.common, clamping.spread, clamping.drift) == (False, pytest.approx(4, rel=0.25), None)


def test_a_diagnosis_of_an_earlier_release_opens():
    entry = {"name": "hob_runout", "value": 8.0, "interval": 0.1, "confounded_with": [], "remark": "fitted"}
    stored = {
        "unknowns": [entry],
        "rms_before": 3,
        "rms_after": 1,
        "points": 99,
        "machine": {"hob_runout": 8},
        "blank": {},
    }
    found = Diagnosis.from_json(stored)
    assert set(found.as_json()) == set(stored)
    assert found.machine.hob_runout == 8 and diagnosis_lines(found)[1] == "  Hob eccentricity: 8.0 ± 0.1 µm (fitted)"
