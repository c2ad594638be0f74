"""Settings for a process that runs one command and ends. They would be out of place in FreeCAD or in a script."""

import atexit
import gc
import os
import sys
import threading
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from flankmap.core.base.parallel import thread_count

_M_TRIM_THRESHOLD, _M_MMAP_THRESHOLD, _M_ARENA_MAX = -1, -3, -8
_BLOCK, _MOST_BLOCKS = 30 << 20, 5
"""Bytes: just under the most that glibc takes from its heap."""
_NEEDED = 6.6
"""Bytes of the heap that an inspection needs for each byte of its scan."""


def tune_process(scans: Sequence[str]) -> None:
    """`scans` are the files that it is going to inspect."""
    # The matrices are small: the linear algebra's own threads would only take cores from ours.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Imports make many objects and no garbage, and nothing needs collecting as the process ends.
    gc.set_threshold(200_000)
    atexit.register(gc.freeze)
    # A file that cannot be read gets its error from the reader.
    with suppress(OSError, ValueError):
        blocks = min(int(_NEEDED * sum(Path(scan).stat().st_size for scan in scans) / _BLOCK), _MOST_BLOCKS)
        if blocks and sys.platform == "linux" and thread_count() > 1:
            _fetch_memory(blocks)


def _fetch_memory(blocks: int) -> None:
    """Linux hands out memory page by page as it is first used. An idle core can ask for it while the modules load."""
    import ctypes

    import numpy as np

    mallopt = getattr(ctypes.CDLL(None), "mallopt", lambda *_: 0)
    # All threads share one heap, which keeps what is freed. Only glibc has these switches.
    settings = {_M_ARENA_MAX: 1, _M_MMAP_THRESHOLD: 32 << 20, _M_TRIM_THRESHOLD: (blocks + 1) * _BLOCK}
    if all(mallopt(*setting) for setting in settings.items()):
        threading.Thread(target=lambda: [np.ones(_BLOCK, np.uint8) for _ in range(blocks)]).start()
