"""The prediction against the independent cut. benchmarks/hobbing_causes.py has every cause on every gear."""

import itertools

import pytest
from cut_agreement import CASES, GEARS, case_job, differences, point_difference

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
