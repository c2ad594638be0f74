"""Every command on every kind of part, through the installed command with its default options."""

import argparse
import json
import os
import re
import shutil
import subprocess
import sys
import warnings
from functools import cache

import numpy as np
import pytest
import truth
from support import ROOT, write_job

import flankmap
from flankmap.core.cli.parser import make_parser

HANG = 600
"""Seconds. Far more than any case takes on a busy machine."""
POINTS = 1200
PARTS = {
    "spur": truth.gear(2, 9, 8, x=0.3),
    "helical": truth.gear(2, 10, 8, beta=15, x=0.2),
    "internal": truth.gear(2, 36, 8, internal=True),
    "involute-shaft": truth.spline("W 18x2x7x8f", 2, 7, 12, 30, 0.45, 0.45, 0.55, land=0.2),
    "involute-hub": truth.spline("N 18x2x7x9H", 2, 7, 12, 30, 0.45, 0.45, 0.55, True, land=0.2),
    "straight-shaft": truth.straight(6, 21, 25, 5, 20, 0.3),
    "straight-hub": truth.straight(6, 21, 25, 5, 20, 0.3, internal=True),
}
GEARS = {"spur", "helical", "internal"}
SHAFTS = {"involute-shaft", "straight-shaft"}
HOBBED = {"spur", "helical", *SHAFTS}
MATES = {"spur": "internal", "helical": "spur", "internal": "spur"}
MATES |= {
    f"{kind}-{a}": f"{kind}-{b}" for kind in ("involute", "straight") for a, b in [("shaft", "hub"), ("hub", "shaft")]
}

IN_OWN_FRAME = {"spur", "internal", "involute-hub", "straight-hub"}
"""As a probe gives them. That spares `faces` its search, which is the sweep's slowest step."""
FORMATS = {"helical": "step", "straight-hub": "stl"}
"""Of `model`; the others get DXF. The solids' library is slow to load, and `faces` reads every kind's STEP file."""

# A command's arguments, the file that holds its result, and the parts that must get one. The others must be refused.
CASES = {
    "model": ("job.toml --out out/part.{format}", "part.{format}", set(PARTS)),
    "limits": ("job.toml --out out", "limits.json", set(PARTS)),
    "inspect": ("job.toml lot/1.xyz --out out", "result.json", set(PARTS)),
    "review": ("job.toml lot/1.xyz --out out/review.html", "review.html", set(PARTS)),
    "batch": ("job.toml lot --out out", "lot.json", set(PARTS)),
    "compare": ("job.toml lot/1.xyz lot/2.xyz --out out --as-numbered", "result.json", set(PARTS)),
    "estimate": ("lot/1.xyz --out out/job.toml", "job.toml", set(PARTS)),
    "fit": ("cylinder tips.xyz --out out", "result.json", set(PARTS)),
    "faces": ("part.step lot/1.xyz --job job.toml --out out", "result.json", set(PARTS)),
    "predict": ("job.toml --out out", "result.json", HOBBED),
    "yield": ("job.toml --out out --no-report", "result.json", HOBBED),
    "optimise": ("job.toml --out out", "result.json", HOBBED),
    "diagnose": ("job.toml lot/1.xyz --out out", "machine.toml", HOBBED),
    "assemble": ("job.toml lot/1.xyz --hub mate.toml --hub-points mate.xyz --out out", "result.json", SHAFTS),
    "pair": ("job.toml lot/1.xyz --hub mate.toml --hub-points mate.xyz --out out", "pairs.json", SHAFTS),
    "roll": ("job.toml lot/1.xyz --out out", "result.json", GEARS),
    "mesh": (
        "job.toml lot/1.xyz --mate mate.toml --mate-points mate.xyz --out out",
        "result.json",
        {"spur", "internal"},
    ),
}
(COMMANDS,) = (list(a.choices) for a in make_parser()._actions if isinstance(a, argparse._SubParsersAction))


@pytest.fixture(scope="session")
def installed(tmp_path_factory):
    """The command as pip installs it, and an environment that knows nothing of the checkout."""
    site = tmp_path_factory.mktemp("site")
    plain = {name: value for name, value in os.environ.items() if not name.startswith("PYTHON")}
    offline = ["--no-deps", "--no-build-isolation", "--no-index", "--no-compile"]
    subprocess.run(
        [sys.executable, "-m", "pip", "-q", "install", *offline, "--target", site, ROOT], check=True, env=plain
    )
    return site / "bin/flankmap", plain | {"PYTHONPATH": str(site)}


@cache
def scan(kind, seed):
    """A little thin and noisy, anywhere in the file unless the part lies in its own frame."""
    sampled = PARTS[kind].sample(POINTS, seed)
    noise = np.random.default_rng(seed).normal(0, 0.5, len(sampled))
    points = sampled.moved(noise - 15 * sampled.on_flank)
    return points if kind in IN_OWN_FRAME else truth.random_pose(points, seed)


def job_tables(kind):
    """Little more than the commands need. Without [shaft], a rigid shaft lies on the machine's springs."""
    limits = {"class": 8} if kind in GEARS else {"width": [-60, 60]} if kind.startswith("straight") else {}
    return {
        "tolerances": limits,
        "master": {"teeth": 18},
        "hob": {"diameter": 70, "gashes": 12},
        "cutting": {"speed": 30, "feed": 1.5},
        "machine": {"headstock_stiffness": 60, "tailstock_stiffness": 25},
        "faces": {"aligned": kind in IN_OWN_FRAME},
        "search": {"max_passes": 1},
        "spread": {"parts": 50, "normal": {"cutting.infeed": 3}},
    }


def lay_out(folder, kind, arguments, tables):
    (folder / "lot").mkdir()
    write_job(folder / "job.toml", PARTS[kind].job, **tables)
    write_job(folder / "mate.toml", PARTS[MATES[kind]].job)
    clouds = {"lot/1.xyz": scan(kind, 1), "lot/2.xyz": scan(kind, 2), "mate.xyz": scan(MATES[kind], 3)}
    for name, points in (clouds | {"tips.xyz": PARTS[kind].sample(300, regions=("tip",)).points}).items():
        np.savetxt(folder / name, points, "%.5f")
    if "part.step" in arguments.split():
        with warnings.catch_warnings(action="ignore", category=UserWarning):
            flankmap.model(folder / "job.toml", folder / "part.step")


def outcome(installed, folder, command, kind, tables):
    """True for a result, and False for a clear refusal. Anything else fails."""
    arguments, result = (text.format(format=FORMATS.get(kind, "dxf")) for text in CASES[command][:2])
    lay_out(folder, kind, arguments, tables)
    return gives(installed, folder, f"{command} {arguments}", result)


def gives(installed, folder, arguments, result):
    program, environment = installed
    done = subprocess.run(
        [program, *arguments.split()],
        cwd=folder,
        env=environment,
        capture_output=True,
        text=True,
        timeout=HANG,
    )
    said = done.stdout + done.stderr
    assert not re.search(r"(?i:internal error)|Traceback|\wWarning|\bnan\b", said), said
    if done.returncode == 2:
        assert re.fullmatch(r"flankmap: [A-Z\[].{20,}\.\n", done.stderr), said
        assert not (folder / "out").exists()
        return False
    assert done.returncode in (0, 1), said
    content = (folder / "out" / result).read_bytes()
    assert content
    if result.endswith(".json"):
        json.loads(content, parse_constant=pytest.fail)
    return True


@pytest.mark.parametrize("kind", PARTS)
@pytest.mark.parametrize("command", COMMANDS)
def test_a_result_or_a_clear_refusal(command, kind, installed, tmp_path):
    assert command in CASES, "add the new command to CASES"
    assert outcome(installed, tmp_path, command, kind, job_tables(kind)) == (kind in CASES[command][2])


@pytest.mark.parametrize("command", ["optimise", "diagnose", "roll"])
def test_a_job_with_nothing_but_its_part(command, installed, tmp_path):
    outcome(installed, tmp_path, command, "spur", {})


@pytest.mark.parametrize(
    ("command", "result"), [("batch job.toml lot", "lot.json"), ("diagnose job.toml lot/1.ply", "machine.toml")]
)
def test_the_bundled_gear(command, result, installed, tmp_path):
    """Its diagnosis puts springs under a shaft that the job leaves rigid."""
    cutting = (
        "[hob]\ndiameter = 70\ngashes = 12\n[cutting]\nspeed = 25\nfeed = 1.2\naim = 'mid-tolerance'\ninfeed = 35\n"
    )
    (tmp_path / "job.toml").write_text((ROOT / "examples/helical-gear.toml").read_text("utf-8") + cutting, "utf-8")
    (tmp_path / "lot").mkdir()
    shutil.copy(ROOT / "examples/helical-gear.ply", tmp_path / "lot/1.ply")
    assert gives(installed, tmp_path, f"{command} --out out", result)
