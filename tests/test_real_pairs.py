"""Scanned gears that must not pass as a pair, and scatter that must not fail one."""

from dataclasses import replace

import numpy as np
import pytest
from shop_parts import Involute, Part, patch
from support import job
from turned_outlines import gear, part_table
from whole_parts import turned

import flankmap

MATE = part_table(gear(30).outline)
DRAWING = part_table(gear(19, length=10).outline)


def thin(places):
    return np.full(len(places.r), -30.0)


def mesh(points, datum="file", **limits):
    return flankmap.mesh(job(DRAWING, measurement={"datum": datum}, tolerances=limits), points, job(MATE))


def test_scatter_neither_fails_a_fine_gear_nor_hides_one_tooth_or_a_low_nick():
    def flanks(q):
        return thin(q) + 3 * ((q.tooth == 5) & (q.side == 1)) * (q.v + 0.5)

    result = mesh(gear(19, flanks, length=10).scan(14, noise=3, posed=False), transmission_error=2)
    left, right = (result.find("transmission_error", flank=side) for side in ("left", "right"))
    assert left.value == pytest.approx(3, abs=left.uncertainty) and left.verdict != "pass"
    assert (right.verdict, result.find("interference").value) == ("pass", 0)
    nicked = gear(19, patch(4, 1, 19.4, 5, 1, 4, 12), length=10)
    entry = mesh(nicked.scan(14, noise=4, posed=False), transmission_error=11).find("transmission_error", flank="left")
    assert entry.value == pytest.approx(12, abs=entry.uncertainty) and entry.verdict != "pass"


def test_a_real_fillet_that_is_in_the_way_of_the_mates_tips_interferes():
    real = Involute(2, 19, 10, root=16.9, rho=0.7)
    # The truth is the nominal pair whose drawing has that root.
    drawn = flankmap.mesh(job(part_table(real) | {"root_diameter": 2 * real.root}), None, job(MATE))
    found = mesh(Part(real, rim=None).scan(8, noise=2, posed=False)).find("interference")
    assert found.verdict == "fail"
    assert found.value == pytest.approx(drawn.find("interference").value, rel=0.2)


def test_the_tip_clearance_is_that_of_the_longest_tooth():
    part = replace(gear(19, thin, length=10), lands=lambda q: 150.0 * (q.tooth == 4) * (q.r > 20))
    assert mesh(part.scan(3, posed=False)).find("tip_clearance").value == pytest.approx(0.5 - 0.15, abs=0.002)


def test_teeth_that_run_out_to_a_scanned_bore_cannot_pass_a_limit_that_this_would_break():
    bore = turned([(7, 0), (7, 10)], 1500, np.random.default_rng(0)) + np.array([0.012, 0, 0])
    own = job(DRAWING, tolerances={"transmission_error": 20, "Fis": 30})
    result = flankmap.mesh(own, np.vstack([gear(19, thin, length=10).scan(8, posed=False), bore]), job(MATE))
    entry = result.find("transmission_error", flank="left")
    assert (entry.verdict, "run out 24 µm" in entry.reason) == ("not-evaluated", True)
    assert result.find("Fis", flank="left").verdict == result.find("backlash_min").verdict == "pass"


def test_what_the_pair_cannot_judge_is_named():
    for gaps in ({"blocked_spaces": [3]}, {"missing_teeth": [5, 6, 7]}):
        assert flankmap.mesh(job(DRAWING), None, job(MATE | gaps)).verdict == "not-evaluated"
    result = flankmap.mesh(job(DRAWING, tolerances={"hertz_pressure": 900}), None, job(MATE, tolerances={"fis": 5}))
    assert "needs a torque" in result.find("hertz_pressure").reason
    assert "only in the mate's job" in result.unchecked[1]
    with pytest.raises(flankmap.PointsError, match=r"^Mate: "):
        flankmap.mesh(job(DRAWING), None, job(MATE), "no such file.xyz")


@pytest.mark.parametrize("mate", [{"tip_diameter": 65}, {"teeth": 60, "internal": True, "tip_diameter": 116}])
def test_the_tips_pass_with_the_diameter_that_an_interference_names(mate):
    mate = {"kind": "gear", "module": 2, "teeth": 30, "length": 10} | mate
    size = float(flankmap.mesh(job(DRAWING), None, job(mate)).find("interference").reason.split()[-2])
    longer = size + (-0.01 if "internal" in mate else 0.01)
    results = (flankmap.mesh(job(DRAWING), None, job(mate | {"tip_diameter": own})) for own in (size, longer))
    assert [own.find("interference").verdict for own in results] == ["pass", "fail"]
