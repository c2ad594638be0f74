"""FlankMap beside mesh-based tools, in one run: PYTHONPATH=tests python -m benchmarks.speed

It uses the peers that it finds: CloudCompare and freecadcmd on the PATH, and Open3D in this Python or in
$OPEN3D_PYTHON. The contenders take turns, and each figure is a median.
"""

import os
import re
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import support
import truth

import flankmap
from benchmarks import scenes
from flankmap.core.alignment.align import Alignment
from flankmap.core.fitting.pose import Pose
from flankmap.core.inspection.deviations import deviations
from flankmap.core.results.inspection import target_of

MILLION, ROUNDS = 1_000_000, 7
PEERS = Path(__file__).with_name("peers.py")


def timed(work):
    start = time.perf_counter()
    answer = work()
    return time.perf_counter() - start, answer


def in_turn(contenders, rounds=ROUNDS):
    """Each contender's median of each of its figures, after one round to warm up."""
    runs = [{name: work() for name, work in contenders.items()} for _ in range(rounds + 1)][1:]
    return {
        name: [statistics.median(column) for column in zip(*(run[name] for run in runs), strict=True)]
        for name in contenders
    }


def cloudcompare(folder, cloud, *more):
    """Seconds for the distances with their approximate first pass, for the exact pass alone, and for the whole process."""
    command = ["CloudCompare", "-SILENT", "-AUTO_SAVE", "OFF", "-O", cloud, "-O", "mesh.ply", "-C2M_DIST", *more]
    environment = os.environ | {"QT_QPA_PLATFORM": "offscreen"}
    whole, run = timed(lambda: subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True))
    first, exact = map(float, re.findall(r"Distances\] Time: ([\d.]+)", run.stdout + run.stderr))
    return first + exact, exact, whole


def cloudcompare_error(folder, true):
    cloudcompare(folder, "cloud.ply", "-C_EXPORT_FMT", "ASC", "-PREC", "7", "-SAVE_CLOUDS", "FILE", "found.txt")
    return np.abs(1000 * np.loadtxt(folder / "found.txt", usecols=3) - true).max()


def peer(command, folder, name):
    """Seconds for a million points, and the worst error; None if the peer does not run here."""
    environment = {"PEER": name, "SCENE": str(folder), "PATH": "/usr/bin:/bin", "HOME": str(folder)}
    if not shutil.which(command):
        return None
    run = subprocess.run([shutil.which(command), PEERS], env=environment, capture_output=True, text=True)
    found = re.search(r"figures (\S+) (\S+)", run.stdout)
    return found and (float(found[1]), float(found[2]))


def distances(folder, title, surface, generator):
    points, true = generator(surface, MILLION)
    vertices, faces = scenes.mesh(surface)
    scenes.write_ply(folder / "cloud.ply", points)
    scenes.write_ply(folder / "mesh.ply", vertices, faces)
    np.savez(folder / "scene.npz", points=points, true=true, vertices=vertices, faces=faces)

    def ours():
        # A new part each time, so that building its tables counts.
        target = target_of(flankmap.Job(scenes.part_of(surface)), 0)
        seconds, found = timed(lambda: deviations(target, points, Alignment(Pose.identity(), "none")))
        return seconds, np.abs(found.deviation - true).max()

    contenders = {"FlankMap": ours}
    if shutil.which("CloudCompare"):
        error = cloudcompare_error(folder, true)
        contenders["CloudCompare"] = lambda: (cloudcompare(folder, "cloud.ply")[0], error)
        contenders["its exact pass alone"] = lambda: (cloudcompare(folder, "cloud.ply")[1], error)
    python = os.environ.get("OPEN3D_PYTHON", sys.executable)
    if peer(python, folder, "open3d"):
        contenders["Open3D"] = lambda: peer(python, folder, "open3d")
    figures = in_turn(contenders)
    if generator is scenes.flank_points and (slow := peer("freecadcmd", folder, "freecad")):
        figures["FreeCAD Inspection (scaled up, one run)"] = slow
    print(f"Distances, {title}, against {len(faces):,} triangles")
    for name, (seconds, error) in figures.items():
        print(
            f"  {name}: {seconds:.3f} s, {seconds / figures['FlankMap'][0]:.1f} times ours, worst error {error:.2g} µm"
        )


def inspect(folder, cloud, *options):
    """Seconds and peak gigabytes of a whole process, with its bytecode cached as in an installed package."""
    environment = os.environ | {"PYTHONDONTWRITEBYTECODE": "", "PYTHONPYCACHEPREFIX": str(folder / "bytecode")}
    command = [
        sys.executable,
        "-m",
        "flankmap",
        "inspect",
        folder / "job.toml",
        folder / cloud,
        "--out",
        folder / "out",
    ]
    # A child starts with its parent's peak, so a small process in between takes the measurements.
    watch = (
        "import os, sys, time; t = time.perf_counter(); _, s, u = os.wait4(os.spawnv(1, sys.argv[1], sys.argv[1:]), 0)"
    )
    watch += "; print(time.perf_counter() - t, u.ru_maxrss * 1024e-9, s >> 8)"
    run = subprocess.run(
        [sys.executable, "-c", watch, *command, *options], env=environment, capture_output=True, text=True
    )
    seconds, peak, status = map(float, run.stdout.splitlines()[-1].split())
    assert status < 2, run.stderr
    return seconds, peak


def whole_process(folder):
    support.write_job(folder / "job.toml", scenes.GEAR.job, tolerances={"standard": "ISO 1328-1:2013", "class": 7})
    scenes.write_ply(folder / "mesh.ply", *scenes.mesh(scenes.GEAR))
    points = scenes.flank_points(scenes.GEAR, MILLION)[0]
    scenes.write_ply(folder / "cloud.ply", points)
    scenes.write_ply(folder / "posed.ply", truth.random_pose(points, 3))
    scenes.write_ply(folder / "every.ply", truth.random_pose(scenes.all_points(scenes.GEAR, MILLION)[0], 3))
    scenes.write_ply(folder / "ten.ply", truth.random_pose(scenes.flank_points(scenes.GEAR, 10 * MILLION)[0], 3))
    scenes.write_ply(folder / "whole.ply", scenes.whole_part(MILLION))
    scenes.write_ply(folder / "nicked.ply", scenes.whole_part(MILLION, nicked=True))
    scenes.write_ply(folder / "hobbed.ply", scenes.hobbed_part(MILLION))
    scenes.write_ply(folder / "ten-whole.ply", scenes.whole_part(10 * MILLION))
    contenders = {
        "inspect --no-report": lambda: inspect(folder, "posed.ply", "--no-report"),
        "the same, points on every face": lambda: inspect(folder, "every.ply", "--no-report"),
        "with the report": lambda: inspect(folder, "posed.ply"),
        "ten million points": lambda: inspect(folder, "ten.ply", "--no-report"),
        "the whole part, 5 µm of noise": lambda: inspect(folder, "whole.ply", "--no-report"),
        "the whole part, with a nick": lambda: inspect(folder, "nicked.ply", "--no-report"),
        "the whole part, as hobbed": lambda: inspect(folder, "hobbed.ply", "--no-report"),
        "the whole part, with the report": lambda: inspect(folder, "whole.ply"),
        "the whole part, ten million points": lambda: inspect(folder, "ten-whole.ply", "--no-report"),
    }
    if shutil.which("CloudCompare"):
        contenders["CloudCompare"] = lambda: cloudcompare(folder, "cloud.ply")[2:]
    figures = in_turn(contenders)
    measure = "CloudCompare" if "CloudCompare" in figures else "inspect --no-report"
    print("Whole process; CloudCompare gets points that are already aligned")
    for name, (seconds, *peak) in figures.items():
        memory = "".join(f", {size:.2f} GB" for size in peak)
        print(f"  {name}: {seconds:.2f} s, {seconds / figures[measure][0]:.2f} times {measure!r}{memory}")


def text(folder):
    path = folder / "cloud.xyz"
    np.savetxt(path, scenes.flank_points(scenes.GEAR, MILLION)[0], "%.6f")
    readers = {"ours": flankmap.read_points, "numpy": np.loadtxt}
    figures = in_turn({name: lambda read=read: timed(lambda: read(path))[:1] for name, read in readers.items()})
    print(f"Text: {figures['ours'][0]:.3f} s, {figures['ours'][0] / figures['numpy'][0]:.2f} times numpy.loadtxt")


def main():
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        distances(folder, "a helical gear's flanks", scenes.GEAR, scenes.flank_points)
        distances(folder, "every face of that gear", scenes.GEAR, scenes.all_points)
        distances(folder, "every face of a straight-sided spline", scenes.SPLINE, scenes.all_points)
        whole_process(folder)
        text(folder)


if __name__ == "__main__":
    main()
