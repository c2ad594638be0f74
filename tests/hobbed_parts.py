"""Gears with known faults of hobbing, from the cut in worm_cut.py.

job = with_causes(plain_job(helix_angle=25), {"table_error": (15, 40)})
flankmap.diagnose(job_of(plain_job(helix_angle=25)), measured(job))
"""

from dataclasses import dataclass

import numpy as np
from worm_cut import UM, Gear, cut

import flankmap


@dataclass(frozen=True)
class Cause:
    table: str
    sizes: tuple[float, float]
    """From what a shop would begin to notice to a bad case, in the key's unit."""
    phased: bool = False


CAUSES = {
    "radial_runout": Cause("blank", (10, 60), phased=True),
    "face_runout": Cause("blank", (15, 80), phased=True),
    "table_error": Cause("machine", (4, 20), phased=True),
    "differential_error": Cause("machine", (25, 120)),
    "hob_runout": Cause("machine", (8, 30), phased=True),
    "hob_tilt": Cause("machine", (10, 40), phased=True),
    "hob_wobble": Cause("machine", (3, 12), phased=True),
    "rake_error": Cause("hob", (0.7, 2.5)),
    "pressure_angle_error": Cause("hob", (0.05, 0.2)),
    "gash_spacing_error": Cause("hob", (50, 150), phased=True),
    "gash_lead_error": Cause("hob", (200, 600)),
    "thread_spacing_error": Cause("hob", (3, 10), phased=True),
    "infeed": Cause("cutting", (10, 50)),
}
_TABLES = {"measurement", "shaft", "blank", "hob", "cutting", "force", "machine"}


def changed(job, **tables):
    return job | {name: job.get(name, {}) | keys for name, keys in tables.items()}


def plain_job(helix_angle=0.0, hand="right"):
    """A faultless process for the gear of the published figures."""
    return {
        "part": {"module": 3, "teeth": 40, "length": 30, "helix_angle": helix_angle},
        "measurement": {"datum": "file"},
        "hob": {"diameter": 80, "gashes": 12, "hand": hand},
        "cutting": {"speed": 30, "feed": 3},
    }


def with_causes(job, causes):
    """`causes` gives a size and an angle by the key's name. The angle is None for a cause that has none."""
    for name, (size, angle) in causes.items():
        job = changed(job, **{CAUSES[name].table: {name: size} | ({} if angle is None else {f"{name}_angle": angle})})
    if "gash_spacing_error" in causes and "gash_waves" in job.get("chance", {}):
        job = changed(job, hob={"gash_spacing_error_order": job["chance"]["gash_waves"]})
    return job


def job_of(job):
    """What FlankMap is told."""
    tables = {name: getattr(flankmap, name.title())(**keys) for name, keys in job.items() if name in _TABLES}
    return flankmap.Job(flankmap.Gear(**job["part"]), **tables)


def scanned(job, count, seed=0):
    """Random points of the nominal flanks, and their normals."""
    gear, rng = Gear(**job["part"]), np.random.default_rng(seed)
    flank = np.arange(count) % (2 * gear.teeth)
    roll = gear.rolls[0] + rng.uniform(0, 0.98, count) * np.ptp(gear.rolls)
    return gear.flank(flank // 2 + 1, flank % 2 * 2 - 1, roll, rng.uniform(0.01, 0.99, count) * gear.length)


def measured(job, noise=1.0, count=8000, seed=0):
    """A scan of the flanks that the job cuts, in the frame of the blank. `noise` is in µm."""
    points, normals = scanned(job, count, seed)
    excess = cut(job, points, normals) + np.random.default_rng([seed, 1]).normal(0, noise, count)
    return points + normals * excess[:, None] * UM


def random_part(seed):
    """The job as its planner believes it to be, and one to three causes that spoil the part."""
    rng = np.random.default_rng([seed, 2])
    module, teeth = float(rng.choice([1.5, 2, 2.5, 3, 4, 5])), int(rng.integers(21, 66))
    helix = 0.0 if rng.random() < 0.35 else round(float(rng.choice([-1, 1]) * rng.uniform(8, 30)), 1)
    usual_hand = "left" if helix < 0 else "right"
    job = {
        "part": {
            "module": module,
            "teeth": teeth,
            "length": round(module * rng.uniform(8, 13)),
            "helix_angle": helix,
            "profile_shift": round(rng.uniform(-0.1, 0.4), 2),
        },
        "measurement": {"datum": "file"},
        "hob": {
            "diameter": 5 * round(9 + 2.5 * module + rng.uniform(-1, 2)),
            "gashes": int(rng.choice([10, 12, 14, 15, 16])),
            "starts": int(rng.choice([1, 1, 1, 2, 3])),
            "hand": usual_hand if rng.random() < 0.7 else str(rng.choice(["left", "right"])),
        },
        "cutting": {
            "speed": 30,
            "feed": round(rng.uniform(0.8, 2.5), 1),
            "direction": str(rng.choice(["climb", "conventional"])),
        },
        "chance": {"feed": rng.random(), "gash": rng.random()},
    }
    possible = [name for name in CAUSES if name != "thread_spacing_error" or job["hob"]["starts"] > 1]
    causes = {}
    for name in rng.choice(possible, rng.integers(1, 4), replace=False).tolist():
        size, angle, sign = rng.uniform(*CAUSES[name].sizes), rng.uniform(0, 360), int(rng.choice([-1, 1]))
        if name == "thread_spacing_error" and job["hob"]["starts"] == 2:
            # Two threads have no phases between these.
            angle = 90 + 90 * sign
        causes[name] = (size, angle) if CAUSES[name].phased else (sign * size, None)
    job["chance"]["gash_waves"] = int(rng.integers(1, 4))
    return job, causes


def effect(job, causes, count=3000):
    """The most in µm that the causes move any place of a flank. A turn of the whole gear moves none."""
    points, normals = scanned(job, count)
    moved = cut(with_causes(job, causes), points, normals) - cut(job, points, normals)
    return float(np.abs(without_turn(moved, points, normals)).max())


def without_turn(excess, points, normals):
    lever = np.cross(points, normals)[:, 2]
    return excess - lever * (lever @ excess) / (lever @ lever)
