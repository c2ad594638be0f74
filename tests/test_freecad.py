"""Runs tests/in_freecad inside each FreeCAD release, with its GUI on a virtual screen."""

import os
import shutil
import subprocess
import tempfile
from pathlib import Path

import pytest
from support import ROOT

CACHE = Path(os.environ.get("FLANKMAP_CACHE", "/var/cache/flankmap"))
SUITES = {"1.0": "trixie", "1.1": "forky"}
OPTIONAL = {"1.1"}
"""It comes from Debian testing, which changes too often to be part of every run."""
SHARING = ["installed", "1.0"]
"""These share the tests between them, to keep a run short."""


def can_enter_other_systems():
    if os.geteuid() != 0 or not shutil.which("unshare"):
        return False
    return subprocess.run(["unshare", "--mount", "true"], capture_output=True).returncode == 0


def is_present(release):
    if release in SUITES:
        return can_enter_other_systems() and (CACHE / SUITES[release] / "ready").exists()
    return bool(shutil.which("freecad") and shutil.which("xvfb-run"))


def half_of(release):
    """Which half of the tests a release runs; empty for all of them."""
    whole = os.environ.get("FLANKMAP_EVERY_RELEASE") or os.environ.get("FLANKMAP_TEST_OPTIONS")
    return str(SHARING.index(release)) if release in SHARING and all(map(is_present, SHARING)) and not whole else ""


def need(release):
    """Skip where a release is absent, or fail if the run requires it and this machine could have it."""
    heading = f"FREECAD ({release}) WAS NOT TESTED"
    if is_present(release):
        return
    if release in SUITES and not can_enter_other_systems():
        pytest.skip(f"{heading}: this machine cannot run it, as that needs root and mount namespaces")
    if release in OPTIONAL:
        pytest.skip(f"{heading}: it is optional; scripts/setup {release} installs it")
    stop = pytest.fail if os.environ.get("FLANKMAP_REQUIRE_FREECAD") else pytest.skip
    stop(f"{heading}: it or its virtual screen is missing; scripts/setup test installs both")


@pytest.mark.parametrize(
    ("release", "required", "able", "outcome", "reason"),
    [
        ("installed", "1", False, pytest.fail, "missing"),
        ("installed", "", True, pytest.skip, "missing"),
        ("1.0", "1", True, pytest.fail, "missing"),
        ("1.0", "", True, pytest.skip, "missing"),
        ("1.0", "1", False, pytest.skip, "cannot run it"),
        ("1.1", "1", True, pytest.skip, "optional"),
    ],
)
def test_an_absent_release_fails_only_where_it_should_be(
    release, required, able, outcome, reason, monkeypatch, tmp_path
):
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.setenv("FLANKMAP_REQUIRE_FREECAD", required)
    monkeypatch.setitem(globals(), "CACHE", tmp_path)
    monkeypatch.setitem(globals(), "can_enter_other_systems", lambda: able)
    with pytest.raises((pytest.fail.Exception, pytest.skip.Exception), match=reason) as stopped:
        need(release)
    assert stopped.type is outcome.Exception


@pytest.mark.parametrize(
    ("present", "every", "halves"),
    [(SHARING, "", ["0", "1", ""]), (SHARING, "1", ["", "", ""]), (["installed"], "", ["", "", ""])],
)
def test_a_release_leaves_tests_out_only_if_the_other_runs_them(present, every, halves, monkeypatch):
    monkeypatch.setenv("FLANKMAP_EVERY_RELEASE", every)
    monkeypatch.delenv("FLANKMAP_TEST_OPTIONS", raising=False)
    monkeypatch.setitem(globals(), "is_present", present.__contains__)
    assert [half_of(release) for release in ("installed", *SUITES)] == halves


@pytest.mark.parametrize("release", ["installed", *SUITES])
def test_workbench(release):
    need(release)
    # The other systems share /tmp, and no other temporary folder.
    with tempfile.TemporaryDirectory(dir="/tmp") as folder:
        command = [
            ROOT / "scripts/freecad",
            "--release",
            release,
            "--virtual",
            ROOT / "tests/in_freecad/run.py",
        ]
        environment = {name: value for name, value in os.environ.items() if not name.startswith("PYTEST_")}
        environment |= {"FLANKMAP_TEST_OUTPUT": folder, "FLANKMAP_TEST_HALF": half_of(release)}
        run = subprocess.run(command, env=environment, capture_output=True, timeout=1560)
        kept = ROOT / "build" / f"freecad-{release}"
        shutil.copytree(folder, kept, dirs_exist_ok=True, ignore=shutil.ignore_patterns("files"))
        log, status = Path(folder, "log.txt"), Path(folder, "status")
        report = (log.read_text() if log.exists() else "") + run.stderr.decode(errors="replace")[-3000:]
        assert status.exists(), report
        assert status.read_text() == "0", report
