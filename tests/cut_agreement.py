"""FlankMap's prediction beside the cut of worm_cut.py, for each cause alone."""

from dataclasses import dataclass, replace
from math import cos, sin

import numpy as np
from hobbed_parts import changed, job_of, without_turn
from worm_cut import UM, Gear, cut

import flankmap
from flankmap.core.hobbing.prediction import surface
from flankmap.core.hobbing.process import Process
from flankmap.core.inspection.acceptance import acceptance_of
from flankmap.core.inspection.evaluate import evaluate_points
from flankmap.core.inspection.findings import Findings
from flankmap.core.results.inspection import target_of

SHARE, LEAST = 0.05, 0.3
"""The two agree within this share of the effect, or within this many µm."""
FOOT = 0.05
"""The share of the profile above the form circle that is left out. There the hob's rounded tips deepen its marks."""
VALUES = {"Fa", "fHa", "ffa", "Fb", "fHb", "ffb", "twist", "helix_crowning", "fp", "Fp", "Fr", "tooth_thickness"}

_GEAR = {"module": 3, "teeth": 40, "length": 30}
GEARS = {
    "spur, right-hand hob": (_GEAR, {"hand": "right"}, "climb"),
    "spur, left-hand hob": ({"module": 2, "teeth": 27, "length": 24, "profile_shift": 0.3}, {"hand": "left"}, "climb"),
    "25° right": (_GEAR | {"helix_angle": 25}, {"hand": "right"}, "climb"),
    "25° left": (_GEAR | {"helix_angle": -25}, {"hand": "left"}, "conventional"),
    "15° left, right-hand hob of two starts": (
        {"module": 4, "teeth": 23, "length": 36, "helix_angle": -15, "profile_shift": 0.4},
        {"hand": "right", "starts": 2},
        "conventional",
    ),
}

_MANDREL = {"segments": [{"length": 240, "diameter": 32}], "teeth_start": 60, "theory": "euler-bernoulli"}
_MARKS, _FLATS = {"feed": 3}, {"gashes": 12}
_NO_FORCE = {"radial": 0, "tangential": 0, "axial": 0}
CASES = {
    "Infeed": {"cutting": {"infeed": 40}},
    "Crowning by infeed": {"cutting": {"correction": [(z, 58.5 * (z / 15 - 1) ** 2) for z in range(-9, 46)]}},
    "Feed marks": {"cutting": _MARKS},
    "Generating flats": {"hob": {"gashes": 8}},
    "Centre holes": {
        "shaft": _MANDREL,
        "blank": {"head_offset": 30, "head_offset_angle": 40, "tail_offset": 50, "tail_offset_angle": 170},
    },
    "Bore clearance": {"blank": {"bore_clearance": 30, "bore_clearance_angle": 250}},
    "Runout of the arbor": {"blank": {"radial_runout": 40, "radial_runout_angle": 70}},
    "Face runout": {"blank": {"face_runout": 40, "face_runout_angle": 110}},
    "Table, one wave": {"machine": {"table_error": 15, "table_error_angle": 35}},
    "Table, 72 waves": {"machine": {"table_error": 2, "table_error_order": 72, "table_error_angle": 35}},
    "Differential": {"machine": {"differential_error": 60}},
    "Thermal drift": {"machine": {"thermal_drift": 40}, "cutting": {"place_in_lot": 8}},
    "Tailstock, radial": {"shaft": _MANDREL, "machine": {"tailstock_offset_radial": 100}},
    "Tailstock, tangential": {"shaft": _MANDREL, "machine": {"tailstock_offset_tangential": 100}},
    "Seats of the hob's arbor": {
        "hob": {"shift": 20},
        "machine": {"arbor_length": 200, "arbor_diameter": 27, "front_seat_offset": -40, "rear_seat_offset": 120},
    },
    "Eccentric hob": {"machine": {"hob_runout": 20, "hob_runout_angle": 50}},
    "Tilted hob": {"hob": {"shift": 25}, "machine": {"hob_tilt": 25, "hob_tilt_angle": 140}},
    "Axial float of the hob": {"machine": {"hob_wobble": 6, "hob_wobble_angle": 200}},
    "Pressure angle": {"hob": {"pressure_angle_error": 0.15}},
    "Thickness of the hob's teeth": {"hob": {"thickness_error": 20}},
    "Rake": {"hob": {"rake_error": 2}},
    "Gash spacing": {
        "hob": _FLATS | {"gash_spacing_error": 80, "gash_spacing_error_order": 3, "gash_spacing_error_angle": 20},
    },
    "Gash lead, shifted": {
        "hob": {"gash_lead_error": 400, "shift": -10, "shift_step": 4, "width": 120},
        "cutting": {"place_in_lot": 10},
    },
    "Thread spacing, two starts": {"hob": {"starts": 2, "thread_spacing_error": 6}, "cutting": {"feed": 1.5}},
    "Thread spacing, three starts": {
        "hob": {"starts": 3, "thread_spacing_error": 6, "thread_spacing_error_angle": 80},
        "cutting": {"feed": 1.5},
    },
    "Radial force": {"shaft": _MANDREL, "force": {"radial": 1500}},
    "Tangential force": {"shaft": _MANDREL, "force": {"tangential": 600}},
    "Axial force": {"shaft": _MANDREL, "force": {"axial": 1500}},
    "Elastic centres and train": {
        "shaft": _MANDREL | {"youngs_modulus": 900000},
        "force": {"radial": 900, "tangential": -400, "axial": 500},
        "machine": {"headstock_stiffness": 60, "tailstock_stiffness": 20, "train_compliance": 10},
    },
    "Hob's errors with marks and flats": {
        "hob": _FLATS | {"shift": -12, "rake_error": -1},
        "cutting": _MARKS,
        "machine": {"hob_runout": 12, "hob_runout_angle": 300, "hob_tilt": 15, "hob_wobble": 3, "hob_wobble_angle": 80},
    },
}


@dataclass(frozen=True)
class Difference:
    """Between the prediction and the cut, in µm."""

    what: str
    size: float
    effect: float

    @property
    def use(self):
        """Of what is allowed."""
        return self.size / max(LEAST, SHARE * self.effect)


def case_job(gear, case):
    """Unless the case says otherwise, feed and gashes are so fine that their marks do not hide its cause."""
    part, hob, direction = GEARS[gear]
    hob = hob | {"diameter": 80, "gashes": 20 * hob.get("starts", 1)}
    job = {"part": part, "hob": hob, "cutting": {"feed": 0.5, "direction": direction}, "force": _NO_FORCE}
    return changed(job, **CASES[case])


def _feet(gear, found, rows):
    """The places on the nominal flanks that a result's points belong to, and their normals."""
    side = np.where(found.on(flankmap.Region.LEFT)[rows], 1, -1)
    points, excess = found.points[rows], found.deviation[rows] * UM
    roll = gear.roll(np.hypot(points[:, 0], points[:, 1])) - excess * cos(gear.base_helix)
    z = points[:, 2] + side * excess * sin(gear.base_helix)
    feet, normals = gear.flank(found.tooth[rows].astype(int), side, roll, z)
    assert np.abs(feet + normals * excess[:, None] - points).max() < 1e-5
    return feet, normals


def _as_cut(job, found, rows):
    """The predicted surface, with these of its points where the worm leaves them."""
    feet, normals = _feet(Gear(**job["part"]), found, rows)
    points, excess = found.points.copy(), found.deviation.copy()
    # A turn of all teeth is no error, so the cut is turned to the prediction.
    excess[rows] += without_turn(cut(job, feet, normals) - excess[rows], feet, normals)
    points[rows] = feet + normals * excess[rows, None] * UM
    return replace(found, points=points, deviation=excess)


def _compared(job, found):
    gear = Gear(**job["part"])
    lowest = np.hypot(gear.base, gear.rolls[0] + FOOT * np.ptp(gear.rolls))
    above = np.hypot(found.points[:, 0], found.points[:, 1]) > lowest
    return np.flatnonzero(found.on(flankmap.Region.LEFT, flankmap.Region.RIGHT) & above)


def _at_points(found, truth, rows):
    predicted, true = found.deviation[rows], truth.deviation[rows]
    return Difference("points", float(np.abs(predicted - true).max()), float(np.abs(true).max()))


def point_difference(job, count=1500):
    """At the worst of some of the predicted points."""
    found = surface(Process.of(job_of(job)), coarse=True)
    rows = np.random.default_rng(0).choice(_compared(job, found), count, replace=False)
    return _at_points(found, _as_cut(job, found, rows), rows)


def differences(job):
    """At the worst of all predicted points, and in the worst value. Both surfaces are evaluated as free of noise."""
    prediction = flankmap.predict(job_of(job))
    found, told, findings = prediction.deviations, prediction.job, Findings()
    places = _compared(job, found)
    truth = _as_cut(job, found, places)
    evaluate_points(
        findings, told, acceptance_of(told), target_of(told, 0), truth, prediction.alignment, measured=False
    )
    true = {(row.id, row.tooth, row.flank): row.value for row in findings.rows}
    rows = [(row, true[row.id, row.tooth, row.flank]) for row in prediction.characteristics if row.id in VALUES]
    assert {row.id for row, _ in rows} == VALUES
    values = [Difference(row.id, abs(row.value - value), abs(value)) for row, value in rows]
    return _at_points(found, truth, places), max(values, key=lambda difference: difference.use)
