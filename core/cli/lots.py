"""The command `batch`: its progress in the terminal, and its watch over a folder."""

import argparse
import signal
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING

from flankmap.core.base.errors import FlankMapError
from flankmap.core.cli.console import BAD_INPUT, OUT_OF_TOLERANCE, exit_status, job_of, say, write
from flankmap.core.results.verdict import Verdict

if TYPE_CHECKING:
    from flankmap.core.lots.run import LotRun
    from flankmap.core.lots.statistics import Lot, LotPart

_RECENT = 20
"""Parts whose pace gives the time left. Those of an earlier run come at once, and would make it too short."""
_WORTH_TELLING = 5
"""Seconds left."""


def batch(arguments: argparse.Namespace) -> int:
    from flankmap.core.lots.report import lot_line
    from flankmap.core.lots.run import NOTHING_WRITTEN, LotRun
    from flankmap.core.reports.identity import identity_line

    if arguments.settle is not None and not arguments.watch:
        raise FlankMapError("--settle would not be used. Add --watch, or leave it out.")
    folders = Path(arguments.folder), Path(arguments.out)
    run = LotRun(job_of(arguments), *folders, arguments.pattern, arguments.reports, arguments.workers)
    try:
        with _terminating_as_interrupt():
            lot = _watch(run, arguments.settle) if arguments.watch else run.once(_Progress())
    except KeyboardInterrupt:
        raise FlankMapError("interrupted. The finished parts are kept: run the same command again to go on.") from None
    if not lot.parts:
        say([NOTHING_WRITTEN], [])
        return exit_status(Verdict.NONE, arguments)
    errors = [f"{part.name}: {part.error}" for part in lot.parts if part.error]
    outcome = f"Results are in {arguments.out}" if lot.has_results else NOTHING_WRITTEN
    say([lot.title, lot_line(lot), *errors, *filter(None, [identity_line(lot.identity)]), outcome], lot.notes)
    if lot.verdict is Verdict.FAIL:
        return OUT_OF_TOLERANCE
    return BAD_INPUT if errors else exit_status(lot.verdict, arguments)


class _Progress:
    """A line for each part as it is finished."""

    def __init__(self, with_reasons: bool = False) -> None:
        self.with_reasons = with_reasons
        self.times: list[float] = []

    def __call__(self, done: int, total: int, part: "LotPart") -> None:
        from flankmap.core.lots.report import part_verdict

        self.times = [*self.times[-_RECENT:], time.monotonic()]
        line = f"{done} of {total}: {part.name}: {part_verdict(part)}"
        if part.error and self.with_reasons:
            line += f": {part.error}"
        left = (self.times[-1] - self.times[0]) / max(len(self.times) - 1, 1) * (total - done)
        if left >= _WORTH_TELLING and len(self.times) > 2:
            line += f" (about {left:.0f} s left)" if left < 90 else f" (about {left / 60:.0f} min left)"
        write(line, sys.stderr)


def _watch(run: "LotRun", settle: float | None) -> "Lot":
    from flankmap.core.lots.report import lot_line
    from flankmap.core.lots.watch import PAUSE, Watch

    watch = Watch(run) if settle is None else Watch(run, settle)
    write(f"Watching {run.folder}. Press Ctrl+C to stop.", sys.stderr)
    announced: list[str] = []
    with suppress(KeyboardInterrupt):
        while True:
            if watch.step(_Progress(with_reasons=True)) and watch.lot.parts:
                say([lot_line(watch.lot)], [watch.trouble] if watch.trouble else [])
            if new := [name for name in watch.waiting if name not in announced]:
                write(f"Waiting for {new[0] if len(new) == 1 else f'{len(new)} files'} to be finished.", sys.stderr)
            announced = watch.waiting
            time.sleep(PAUSE)
    watch.end()
    if watch.trouble:
        raise FlankMapError(watch.trouble)
    return watch.lot


@contextmanager
def _terminating_as_interrupt() -> Iterator[None]:
    """A service or a scheduler stops the run with SIGTERM. It then clears up as after Ctrl+C."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    earlier = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, earlier)
