"""Runs this folder's tests inside FreeCAD's GUI, and leaves the outcome in the folder $FLANKMAP_TEST_OUTPUT."""

import contextlib
import faulthandler
import os
import shlex
import sys
from pathlib import Path

import FreeCAD
from PySide import QtCore


def run():
    here, output = Path(__file__).resolve().parent, Path(os.environ["FLANKMAP_TEST_OUTPUT"])
    status = 3
    try:
        import pytest

        sys.path[:0] = [str(here), str(here.parent)]
        with (output / "log.txt").open("w", buffering=1) as log, contextlib.redirect_stdout(log):
            # A dialog that nobody answers must not hang the run.
            faulthandler.dump_traceback_later(int(os.environ.get("FLANKMAP_TEST_TIMEOUT", "1500")), exit=True, file=log)
            print("FreeCAD", ".".join(FreeCAD.Version()[:3]))
            options = [
                "-c",
                os.devnull,
                f"--rootdir={here}",
                f"--confcutdir={here}",
                "-ra",
                "--tb=short",
                "--capture=no",
            ]
            options += ["-p", "no:cacheprovider", "-p", "no:faulthandler", f"--basetemp={output / 'files'}"]
            status = int(pytest.main([*options, str(here), *shlex.split(os.environ.get("FLANKMAP_TEST_OPTIONS", ""))]))
        (output / "status").write_text(str(status))
    finally:
        # FreeCAD would ask about unsaved documents.
        os._exit(status)


QtCore.QTimer.singleShot(500, run)
