"""Independent pieces of array work on all cores. numpy lets other threads run while it computes."""

import os
import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import TypeVar

from flankmap.core.base.progress import checkpoint

Piece = TypeVar("Piece")
Answer = TypeVar("Answer")

WORTH_A_THREAD = 30_000
"""Points in a piece of work that takes many small steps. With fewer, the threads only hand the interpreter to and fro."""
_MOST_THREADS = 4
"""More would only queue for the interpreter."""


def thread_count() -> int:
    wanted = os.environ.get("FLANKMAP_THREADS", "")
    if wanted.isascii() and wanted.isdigit():
        return max(int(wanted), 1)
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return min(cores, _MOST_THREADS)


def in_parallel(
    work: Callable[[Piece], Answer], pieces: Iterable[Piece], step: str, threaded: bool = True
) -> list[Answer]:
    """The answers in the order of the pieces, so that no result depends on the number of threads.

    The calling thread works too, and reports the progress of `step`.
    """
    queue = list(enumerate(pieces))[::-1]
    total, answers, failures = len(queue), dict[int, Answer](), list[BaseException]()

    def serve(reporting: bool) -> None:
        try:
            while not failures:
                try:
                    index, piece = queue.pop()
                except IndexError:
                    return
                if reporting:
                    checkpoint(step, index / total)
                answers[index] = work(piece)
        except BaseException as error:
            failures.append(error)

    extra = min(thread_count(), total) - 1 if threaded else 0
    threads = [threading.Thread(target=serve, args=(False,)) for _ in range(extra)]
    for thread in threads:
        thread.start()
    serve(True)
    for thread in threads:
        thread.join()
    if failures:
        raise failures[0]
    return [answers[index] for index in range(total)]


@contextmanager
def beside(work: Callable[[], Answer], threaded: bool = True) -> Iterator[Callable[[], Answer]]:
    """Starts the work on another core while the block runs. What it gives the block waits for the answer."""
    if not threaded or thread_count() == 1:
        yield work
        return
    answers, failures = list[Answer](), list[BaseException]()

    def serve() -> None:
        try:
            answers.append(work())
        except BaseException as error:
            failures.append(error)

    def answer() -> Answer:
        thread.join()
        if failures:
            raise failures[0]
        return answers[0]

    thread = threading.Thread(target=serve)
    thread.start()
    try:
        yield answer
    finally:
        thread.join()
