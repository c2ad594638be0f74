"""The prediction against the independent cut. benchmarks/hobbing_causes.py has every cause on every gear."""

import itertools

import pytest
from cut_agreement import CASES, GEARS, case_job, differences, point_difference
from hobbed_parts import changed

_HELICAL = [gear for gear, (part, _, _) in GEARS.items() if "helix_angle" in part]
_SPUR = [gear for gear in GEARS if gear not in _HELICAL]


@pytest.mark.parametrize(("case", "gear"), list(zip(CASES, itertools.cycle(_HELICAL))))
def test_each_cause_leaves_helical_flanks_as_the_worm_does(case, gear):
    assert point_difference(case_job(gear, case), 80).use <= 1


@pytest.mark.parametrize("gear", _SPUR)
def test_the_hob_leaves_spur_flanks_as_the_worm_does(gear):
    assert point_difference(case_job(gear, "Hob's errors with marks and flats"), 80).use <= 1


def test_the_values_of_a_crowned_gear_are_those_of_the_cut():
    points, value = differences(case_job(_HELICAL[-1], "Crowning by infeed"))
    assert points.use <= 1
    assert value.use <= 1


@pytest.mark.parametrize(
    ("gear", "case"), [("25° left", "Feed marks"), ("15° left, right-hand hob of two starts", "Tailstock, tangential")]
)
def test_the_steep_threads_of_three_starts_agree_closely(gear, case):
    job = changed(case_job(gear, case), hob={"starts": 3, "gashes": 300})
    assert point_difference(job, 300).size < 0.15
