"""Feed marks on splines that are probed along lines. The lines meet them at chance phases."""

from dataclasses import replace
from functools import cache

import probed_splines
import pytest
from support import ROOT

import flankmap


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
    job = flankmap.load_job(ROOT / "examples/hobbed-shaft.toml")
    result = flankmap.predict(replace(job, cutting=replace(job.cutting, speed=28, feed=2.5, passes=2)))
    found = result.deviations
    left, right = (found.on(side) for side in (flankmap.Region.LEFT, flankmap.Region.RIGHT))
    # Both flanks of a straight tooth have their hollows at one height.
    thinnest = min(sum(found.deviation[own & (found.tooth == n)].min() for own in (left, right)) for n in range(1, 7))
    assert result.find("local_width_min").value == pytest.approx(thinnest, abs=2)
