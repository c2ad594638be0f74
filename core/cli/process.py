"""Settings for a process that runs one command and ends. They would be out of place in FreeCAD or in a script."""

import atexit
import ctypes
import gc
import os
import sys
import threading
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path

from flankmap.core.base.parallel import thread_count

_M_TRIM_THRESHOLD, _M_MMAP_THRESHOLD, _M_ARENA_MAX = -1, -3, -8
_BLOCK, _MOST_BLOCKS = 15 << 20, 7
"""Bytes of the heap that are fetched ahead at a time. All of them serve a million points."""
_HEAP_PER_FILE = 6
"""Times its size: what the inspection of a binary point file needs."""


def tune_process() -> Callable[[int], None]:
    """What it returns takes the command's exit status."""
    status: list[int] = []
    # The first to be registered is the last to run.
    atexit.register(_leave, status)
    # The matrices are small: the linear algebra's own threads would only take cores from ours.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Imports make many objects and no garbage.
    gc.set_threshold(200_000)
    if (library := _glibc()) is not None:
        # With a heap for each thread, what a worker has freed is lost to the others.
        library.mallopt(_M_ARENA_MAX, 1)
        # Memory that is handed back must be fetched again, page by page.
        library.mallopt(_M_MMAP_THRESHOLD, 2 * _BLOCK)
        library.mallopt(_M_TRIM_THRESHOLD, 2 * _MOST_BLOCKS * _BLOCK)
    return status.append


def fetch_heap(files: Sequence[str]) -> None:
    """Has the system provide the memory for these point files, on the core that is idle while the modules load."""
    with suppress(OSError, ValueError):
        blocks = min(_HEAP_PER_FILE * sum(Path(file).stat().st_size for file in files) // _BLOCK, _MOST_BLOCKS)
        if blocks and thread_count() > 1 and (library := _glibc()) is not None:
            threading.Thread(target=_touch, args=(library, blocks)).start()


def _touch(library: ctypes.CDLL, blocks: int) -> None:
    library.malloc.restype, library.free.argtypes = ctypes.c_void_p, [ctypes.c_void_p]
    taken = [block for _ in range(blocks) if (block := library.malloc(_BLOCK))]
    for block in taken:
        ctypes.memset(block, 0, _BLOCK)
    for block in taken:
        library.free(block)


def _glibc() -> ctypes.CDLL | None:
    library = ctypes.CDLL(None) if sys.platform == "linux" else None
    return library if hasattr(library, "mallopt") else None


def _leave(status: list[int]) -> None:
    """The files are closed and the threads have ended. Taking each module and array apart would only cost time."""
    with suppress(OSError, ValueError, AttributeError, IndexError):
        # Where this fails, Python ends in its usual way.
        sys.stdout.flush()
        sys.stderr.flush()
        os._exit(status[0])
