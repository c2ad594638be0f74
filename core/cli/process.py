"""Settings for a process that runs one command and ends. They would be out of place in FreeCAD or in a script."""

import atexit
import gc
import os
import sys

_M_ARENA_MAX = -8


def tune_process() -> None:
    # The matrices are small: the linear algebra's own threads would only take cores from ours.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Imports make many objects and no garbage, and nothing needs collecting as the process ends.
    gc.set_threshold(200_000)
    atexit.register(gc.freeze)
    if sys.platform == "linux":
        import ctypes

        # With a heap for each thread, what a worker has freed is lost to the others. Only glibc has this switch.
        if mallopt := getattr(ctypes.CDLL(None), "mallopt", None):
            mallopt(_M_ARENA_MAX, 1)
