"""Passes with their own regimes, hob materials, peak forces and machine presets."""

import csv
import math
from dataclasses import replace

import pytest
from support import ROOT, job, shared

import flankmap
from flankmap import JobError
from flankmap.core.hobbing.process import Process
from flankmap.core.reports.summary import summary

GEAR = {"kind": "gear", "module": 3, "teeth": 40, "length": 30}
HOB = {"diameter": 80, "gashes": 12}
EXAMPLE = flankmap.load_job(ROOT / "examples/hobbed-shaft.toml")


def process(part=GEAR, hob=None, **cutting):
    return Process.of(job(part, hob=HOB | (hob or {}), cutting={"speed": 120, "feed": 2} | cutting))


def test_each_pass_has_its_own_time_and_wear():
    hob = {"material": "coated PM-HSS", "lead_angle": 0}
    own = process(hob=hob, passes=3, finish_stock=0.75, speed=160, roughing_speed=[80, 100], roughing_feed=3)
    minutes, lives = [], []
    for depth, speed, feed in ((3, 80, 3), (3, 100, 3), (0.75, 160, 2)):
        minutes.append((30 + math.sqrt(depth * (80 - depth))) / (feed * 1000 * speed / (math.pi * 80 * 40)))
        lives.append(240 * (160 / speed) ** 3 / feed)
    assert [own.regime.minutes(cut) for cut in own.cuts] == pytest.approx(minutes)
    assert own.wear[-1] == pytest.approx(sum(time / life for time, life in zip(minutes, lives, strict=True)))


def test_a_rough_pass_leaves_its_deflection_and_the_last_its_marks():
    def standing(**cutting):
        own = Process.of(replace(EXAMPLE, cutting=replace(EXAMPLE.cutting, passes=2, **cutting)))
        return own.forces[0].max()

    assert standing(roughing_feed=1.2) == standing() < standing(roughing_feed=4) < 1.5 * standing()


def test_the_time_of_helical_teeth_has_the_handbook_approach_and_the_overrun():
    own, swivel, tips = process(GEAR | {"helix_angle": 25}, {"lead_angle": 2}), math.radians(23), 138.4
    handbook = math.tan(swivel) * math.sqrt(6.75 * (80 / math.sin(swivel) ** 2 + tips - 6.75))
    # The start of the profile lies a module below the pitch line of the rack.
    overrun = 3 / math.sin(math.radians(21.88)) * math.tan(math.radians(23.4))
    travel = own.regime.minutes(own.cuts[0]) * 2 * 1000 * 120 / (math.pi * 80 * 40)
    assert travel == pytest.approx(handbook + 30 + overrun, rel=0.02)


def test_a_material_sets_the_life_unless_the_job_does():
    def life(**hob):
        own = process(hob=hob)
        return own.regime.life_over(own.cuts)

    assert life() == pytest.approx(1.085, abs=0.001)
    assert 100 < life(material="coated PM-HSS") < 600
    assert life(material="carbide", life=50, life_speed=120) == pytest.approx(25)


@pytest.mark.parametrize("speeds", [[80, 90, 100, 110], -5, "fast", [[80]]])
def test_roughing_speeds_are_checked(speeds):
    with pytest.raises(JobError, match="roughing_speed must"):
        flankmap.Cutting(roughing_speed=speeds)


def test_the_peaks_against_summed_chips():
    ratios = []
    for row in csv.DictReader(shared("standards/hobbing_chip_sum_forces.csv").read_text().splitlines()):
        size = {name: float(value) for name, value in row.items() if name != "direction"}
        part = GEAR | {"module": size["module_mm"], "teeth": size["teeth"]}
        hob = {"diameter": size["hob_diameter_mm"], "gashes": size["gashes"], "starts": size["starts"]}
        own = process(part, hob, speed=100, feed=size["feed_mm"], direction=row["direction"])
        law, peak = (own.cuts[0], own.job.force, "C45E"), own.regime.peak_factor(own.cuts[0])
        ratios.append(
            (
                peak * own.regime.edge_forces(*law)[0] / size["summed_main_peak_N"],
                peak * own.regime.full_forces(*law)[0] / size["summed_radial_peak_N"],
                2 * own.regime.table_swing(*law) / (size["summed_table_max_N"] - size["summed_table_min_N"]),
            )
        )
    spans = [end(column) for column in zip(*ratios, strict=True) for end in (min, max)]
    assert spans == pytest.approx([0.82, 1.07, 1.03, 1.24, 0.68, 1.44], abs=0.01)


@pytest.mark.parametrize("gashes", [5, 12, 30, 77])
def test_the_peak_is_that_of_added_pulses(gashes):
    own, arc = process(hob={"gashes": gashes}), math.acos(1 - 2 * 6.75 / 80)
    sums = [
        sum(max(1 - abs(2 * math.pi * (gash + step / 500) / gashes) / (arc / 2), 0) for gash in range(-9, 9))
        for step in range(500)
    ]
    assert own.regime.peak_factor(own.cuts[0]) == pytest.approx(max(sums) * 500 / sum(sums), rel=1e-3)


def test_a_preset_fills_only_what_is_blank_and_is_marked_as_assumed():
    machine = flankmap.Machine(preset="light", tailstock_stiffness=10, arbor_length=200, arbor_diameter=27)
    assumed = flankmap.predict(replace(EXAMPLE, machine=machine))
    typed = Process.of(replace(EXAMPLE, machine=replace(EXAMPLE.machine, tailstock_stiffness=10)))
    for cause, values in Process.of(assumed.job).along.items():
        assert values == pytest.approx(typed.along[cause])
    assert assumed.job.machine == machine
    assert "headstock stiffness 60" in assumed.settings["Assumed by the machine's preset"]
    assert "tailstock" not in assumed.settings["Assumed by the machine's preset"]
    assert all(words in "".join(summary(assumed)) for words in ("assumed, as of a light", "through zero", "each gash"))
