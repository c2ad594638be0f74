"""Feed marks on splines that are probed along lines. The lines meet them at chance phases."""

from dataclasses import replace
from functools import cache

import numpy as np
import probed_splines
import pytest
from shop_parts import Involute, Part
from support import ROOT, job

import flankmap
from flankmap.core.surface.coverage import is_scan
from flankmap.core.surface.sheet import Sheet, SheetPoints


@cache
def inspected(seed):
    case = probed_splines.spline(seed)
    return case, flankmap.inspect(flankmap.Job.from_mapping(case.job), case.points())


@pytest.mark.parametrize(
    "seed",
    [17, 22, 2, 41, 100, 89],
    ids=[
        "sparse profiles and a dense helix",
        "dense profiles and a sparse helix",
        "five profiles alone",
        "a helix and three points across",
        "a cross of twenty points",
        "lines that crowd a small flank",
    ],
)
def test_a_good_spline_does_not_fail_on_sizes_that_it_has_nowhere(seed):
    case, result = inspected(seed)
    least, most = (case.truth.values[f"local_width_{end}"] for end in ("min", "max"))
    assert case.truth.least > 10
    assert result.verdict != "fail"
    assert not result.defects
    sizes = [row for row in result.characteristics if row.id in ("tooth_thickness", "space_width")]
    for row in (*sizes, result.find("local_width_min"), result.find("local_width_max")):
        assert least - 3 - row.uncertainty < row.value < most + 3 + row.uncertainty, row.id


@pytest.mark.parametrize("seed", [3, 12, 20])
def test_a_dense_helix_gives_the_crests_and_the_hollows(seed):
    case, result = inspected(seed)
    assert result.verdict == ("pass" if case.truth.least > 0 else "fail")
    for id in ("local_width_min", "local_width_max", "effective_width"):
        assert result.find(id).value == pytest.approx(case.truth.values[id], abs=2.5)


def test_marks_stay_in_the_helix_trace_that_they_bend():
    """They are 18.6 µm deep and 3.9 mm apart, and the filter rounds their crests a little."""
    totals = [row.value for row in inspected(41)[1].characteristics if row.id == "Fb"]
    assert 14 < min(totals) < max(totals) < 22


def test_a_dense_helix_is_no_part_of_the_sparse_profile_that_it_crosses():
    """The marks are 47 µm deep, but lie so little aslant that a profile climbs less than half of one."""
    assert max(row.value for row in inspected(115)[1].characteristics if row.id == "Fa") < 22


def test_a_form_that_follows_its_last_noisy_points_fails_no_part():
    case, result = inspected(1036)
    assert case.truth.least > 3
    assert result.verdict != "fail"


def test_a_prediction_is_as_thin_as_its_points_where_the_hob_runs_out():
    shaft = flankmap.load_job(ROOT / "examples/hobbed-shaft.toml")
    result = flankmap.predict(replace(shaft, cutting=replace(shaft.cutting, speed=28, feed=2.5, passes=2)))
    found = result.deviations
    left, right = (found.on(side) for side in (flankmap.Region.LEFT, flankmap.Region.RIGHT))
    # Both flanks of a straight tooth have their hollows at one height.
    thinnest = min(sum(found.deviation[own & (found.tooth == n)].min() for own in (left, right)) for n in range(1, 7))
    assert result.find("local_width_min").value == pytest.approx(thinnest, abs=2)


def test_a_strip_of_a_scan_with_a_few_strays_is_no_probing_plan():
    sheet, rng = Sheet((0, 3), (0, 30), 4), np.random.default_rng(0)
    strip = SheetPoints(rng.uniform(0, 3, 2002), np.append(rng.uniform(10, 14, 2000), [0, 30]), np.zeros(2002))
    s, z = (own.ravel() for own in np.meshgrid(np.linspace(0.1, 2.9, 8), np.linspace(3, 19, 5)))
    assert is_scan(sheet, strip)
    assert not is_scan(Sheet((0, 3), (0, 22), 4), SheetPoints(s, z + rng.normal(0, 1e-3, 40), 0 * s))


@pytest.mark.parametrize("depth", [30, 400])
def test_a_long_hollow_on_a_trace_is_a_defect_and_no_mark(depth):
    outline = Involute(2, 19, 20)
    part = Part(outline, lambda q: -depth * ((q.tooth == 3) & (q.side > 0) & (np.abs(q.h - 7) < 2.5)))
    points = probed_splines.plan(part, 18, [12.0], 60, 200)
    points += np.random.default_rng(0).normal(0, 3e-4, points.shape)
    gear = {"kind": "gear", "module": 2, "teeth": 19, "length": 20}
    result = flankmap.inspect(job(gear, measurement={"datum": "none"}, tolerances={"class": 7}), points)
    assert result.verdict == "fail"
    assert result.defects[0].tooth == 3
    assert result.defects[0].height == pytest.approx(-depth, rel=0.2)
