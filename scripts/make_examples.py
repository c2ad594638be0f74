"""Simulates the measurements in examples/. Run it from the checkout: python -m scripts.make_examples"""

from dataclasses import replace
from pathlib import Path

import numpy as np
from scipy.spatial.transform import Rotation

import flankmap
from flankmap.core.hobbing import envelope
from flankmap.core.hobbing.process import Process
from flankmap.core.hobbing.spots import Spots
from flankmap.core.parts.distance import nearest

EXAMPLES = Path(__file__).resolve().parent.parent / "examples"
RANDOM = np.random.default_rng(1)


def surface(geometry, spots):
    """Points on every tooth, with their normals, sides and teeth; `spots(segment)` gives parameters and heights."""
    points = []
    for tooth in range(geometry.teeth):
        turn = Rotation.from_euler("z", -tooth * geometry.pitch)
        for segment in geometry.outline:
            for side in (1, -1):
                t, z = spots(segment)
                points.append(turn.apply(geometry.sweep(segment, t, z, side).diagonal().T.copy()))
    points = np.concatenate(points)
    return points, nearest(geometry, points)


def as_the_machine_left_it(points):
    return Rotation.from_euler("xyz", [24, -11, 5], degrees=True).apply(points) + np.array([85, -40, 12])


def helical_gear():
    """A scan with a helix slope error, a profile slope error, pitch errors, a nick, noise and strays."""
    geometry = flankmap.load_job(EXAMPLES / "helical-gear.toml").part.geometry

    def spots(segment):
        count = max(int(segment.curve.length * 230), 2)
        return RANDOM.uniform(0.01, 0.99, count), RANDOM.uniform(0, geometry.length, count)

    points, at = surface(geometry, spots)
    height = (np.hypot(points[:, 0], points[:, 1]) - geometry.mean_radius) / geometry.depth
    along, around = points[:, 2] / geometry.length - 0.5, at.tooth * geometry.pitch
    flank = 11 * along * (at.side > 0) - 7 * height + 3.5 * at.side * np.sin(2 * around) - 10 * along**2 + 1
    flank += 14 * (at.tooth == 3) * (at.side > 0) * np.exp(-((along / 0.12) ** 2) - ((height - 0.2) / 0.15) ** 2)
    on_flank = np.isin(geometry.regions(at.segment, at.side), (flankmap.Region.LEFT, flankmap.Region.RIGHT))
    excess = np.where(on_flank, flank, -3) + RANDOM.normal(scale=0.4, size=len(points))
    strays = RANDOM.uniform([-29, -29, -2], [29, 29, -1], (40, 3))
    scan = np.concatenate([points + at.normal * excess[:, None] / 1000, strays])
    write_ply("helical-gear.ply", as_the_machine_left_it(scan))


def write_ply(name, points):
    header = f"ply\nformat binary_little_endian 1.0\ncomment Simulated, not measured\nelement vertex {len(points)}\n"
    header += "property float x\nproperty float y\nproperty float z\nend_header\n"
    (EXAMPLES / name).write_bytes(header.encode() + points.astype("<f4").tobytes())


def spline_shaft():
    """Ball centres in seven sections, with thin and barrelled teeth, a twist and one tooth out of place."""
    job = flankmap.load_job(EXAMPLES / "spline-shaft.toml")
    geometry = job.part.geometry

    def spots(segment):
        ranges = {
            flankmap.Region.TIP: (0.2, 0.8),
            flankmap.Region.ROOT: (0.25, 0.85),
            flankmap.Region.LEFT: (0.05, 0.75),
        }
        t, z = np.meshgrid(np.linspace(*ranges.get(segment.region, (0.35, 0.65)), 5), np.linspace(3, 57, 7))
        return t.ravel(), z.ravel()

    points, at = surface(geometry, spots)
    along, region = points[:, 2] / geometry.length - 0.5, geometry.regions(at.segment, at.side)
    flank = -10 - 12 * along**2 + at.side * (5 * along + 9 * (at.tooth == 2))
    excess = np.select(
        [region == flankmap.Region.TIP, region == flankmap.Region.ROOT, region == flankmap.Region.CHAMFER],
        [-180, -15, -130],
        flank,
    )
    lift = (excess + RANDOM.normal(scale=0.3, size=len(points))) / 1000 + job.measurement.probe_radius
    write_csv("spline-shaft.csv", points + at.normal * lift[:, None])


def write_csv(name, points):
    header = "# Simulated, not measured\nx,y,z"
    np.savetxt(EXAMPLES / name, as_the_machine_left_it(points), "%.5f", ",", header=header, comments="")


def helical_gear_bore():
    """The same scan's bore, 6 µm off the axis of the teeth."""
    angle, z = RANDOM.uniform(0, 2 * np.pi, 1500), RANDOM.uniform(0.5, 15.5, 1500)
    flat = 0.006 + (10.004 + RANDOM.normal(scale=0.0004, size=1500)) * np.exp(1j * angle)
    write_ply("helical-gear-bore.ply", as_the_machine_left_it(np.column_stack([flat.real, flat.imag, z])))


def hobbed_shaft():
    """The job's shaft as cut with forces half as large again as the model's, with noise."""
    job = flankmap.load_job(EXAMPLES / "hobbed-shaft.toml")
    points = flankmap.predict(replace(job, machine=replace(job.machine, force_scale=1.5))).deviations.points
    points = points[np.sort(RANDOM.choice(len(points), 6000, replace=False))]
    write_csv("hobbed-shaft.csv", points + RANDOM.normal(scale=0.0003, size=points.shape))


def hobbed_gear():
    """The job's gear as cut from a blank that was clamped on a chip, with noise, scanned about its own axis."""
    job = flankmap.load_job(EXAMPLES / "hobbed-gear.toml")
    process = Process.of(replace(job, blank=replace(job.blank, face_runout=60, face_runout_angle=120)))
    geometry = job.part.geometry

    def spots(segment):
        count = 300 if segment.region == flankmap.Region.LEFT else 15
        return RANDOM.uniform(0.002, 0.998, count), RANDOM.uniform(0.02, geometry.length - 0.02, count)

    points, at = surface(geometry, spots)
    left = envelope.excess(process, Spots.of(process.rack, points, at.normal, geometry.regions(at.segment, at.side)))
    left += RANDOM.normal(scale=0.5, size=len(points))
    write_ply("hobbed-gear.ply", points + at.normal * left[:, None] / 1000)


if __name__ == "__main__":
    helical_gear()
    spline_shaft()
    helical_gear_bore()
    hobbed_shaft()
    hobbed_gear()
