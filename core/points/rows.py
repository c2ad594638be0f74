"""Runs of equal records, as text or bytes, read in pieces so that only the points stay in memory."""

import re
from collections.abc import Iterator, Sequence
from itertools import islice
from pathlib import Path
from typing import BinaryIO, TextIO

import numpy as np

from flankmap.core.base.arrays import LONG_CHUNK, Array, chunks
from flankmap.core.base.decoding import encoding_of
from flankmap.core.base.errors import PointsError
from flankmap.core.languages.message import Message, msg, plural
from flankmap.core.points.cloud import check_count, cut_off

NUMBER = r"[-+]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][-+]?[0-9]+)?"
_NUMBER, _VALUE = re.compile(NUMBER), re.compile(f"{NUMBER}|(?i:-?nan)")
ENDING_LINES = 30
"""How many of a file's last lines `check_ending` is given."""
_FEWEST_ENDINGS = 10
"""Fewer lines do not show how many decimals the writer gives."""
_FAR_OFF = 30
"""Points lie far from the origin from this many times their own extent on."""


def open_text(path: Path) -> TextIO:
    with path.open("rb") as stream:
        encoding = encoding_of(stream.read(1 << 16))
    return path.open(encoding=encoding, errors="replace")


def numbers(fields: Sequence[str], sizes: Sequence[int], line: int) -> list[float]:
    """The fields of a line that must hold one of these counts of numbers."""
    if len(fields) not in sizes or not all(_NUMBER.fullmatch(field.strip()) for field in fields):
        raise PointsError(
            msg(
                'line {line} holds no valid point: "{fields}". Export the file again.',
                line=line,
                fields=" ".join(fields)[:60].strip(),
            )
        )
    return [float(field.strip()) for field in fields]


def following(count: int) -> Message:
    """The clause that says how many there are, after one that says how many were announced."""
    return plural("{count:,} follows", "{count:,} follow", count)


def too_few(count: int, held: int) -> PointsError:
    return cut_off(
        plural(
            "its header announces {count:,} point, and {following}",
            "its header announces {count:,} points, and {following}",
            count,
            following=following(held),
        )
    )


def text_rows(lines: Iterator[str], count: int, width: int | None, columns: Sequence[int]) -> Array:
    """Three columns of the next `count` lines, each with `width` numbers between blanks, or as many as the first."""
    check_count(count)
    parts = [np.empty((0, 3))]
    for rows in chunks(count):
        block = list(islice(lines, rows.stop - rows.start))
        if rows.start + len(block) < rows.stop:
            raise too_few(count, rows.start + len(block))
        width = width or max(len(block[0].split()), 3)
        try:
            parts.append(np.loadtxt(block, comments=None, ndmin=2).reshape(len(block), width)[:, list(columns)])
        except ValueError:
            bad = next((index for index, line in enumerate(block) if not _fits(line, width)), 0)
            raise PointsError(
                plural(
                    'point {point:,} is not a line of {count} number: "{line}". Export the file again.',
                    'point {point:,} is not a line of {count} numbers: "{line}". Export the file again.',
                    width,
                    point=rows.start + bad + 1,
                    line=block[bad].strip()[:60],
                )
            ) from None
        if rows.stop == count and width - 1 in columns:
            check_ending(block[-ENDING_LINES:])
    return np.concatenate(parts)


def _fits(line: str, width: int) -> bool:
    fields = line.split()
    return len(fields) == width and all(map(_VALUE.fullmatch, fields))


def check_ending(lines: Sequence[str]) -> None:
    """A last number with no line end, and with fewer decimals than all before it, has lost digits."""
    if len(lines) < _FEWEST_ENDINGS or lines[-1][-1:].isspace():
        return
    tails = [len(re.findall(r"(?:[.,]\d*(?:[eE][-+]?\d*)?)?$", line.rstrip())[0]) for line in lines]
    # Where the writer drops final zeros, a few digits less prove nothing.
    slack = 2 if len(set(tails[:-1])) > 1 else 0
    if tails[-1] < min(tails[:-1]) - slack:
        raise cut_off(msg("its last number is incomplete"))


def binary_rows(stream: BinaryIO, size: int, count: int, record: np.dtype, names: Sequence[str]) -> Array:
    """Three fields of the next `count` records in a file of `size` bytes."""
    check_count(count)
    if (held := max(size - stream.tell(), 0) // record.itemsize) < count:
        raise too_few(count, held)
    # A coordinate at a time, which makes turning the points three times as fast.
    points, step = np.empty((count, 3), order="F"), max(1, 24 * LONG_CHUNK // record.itemsize)
    buffer = np.empty(min(step, count), record)
    for first in range(0, count, step):
        target = points[first : first + step]
        block = buffer[: len(target)]
        if stream.readinto(block.view(np.uint8).data) != block.nbytes:  # type: ignore[attr-defined]
            raise too_few(count, first)
        with np.errstate(invalid="ignore"):
            for axis, name in enumerate(names):
                target[:, axis] = block[name]
    return points


def check_nothing_follows(rest: bytes | str, count: int) -> None:
    """More data than announced means a wrong count or record, and then the points are not to be trusted."""
    if (rest if isinstance(rest, str) else rest.decode("latin-1")).strip(" \t\r\n\0\x1a"):
        raise PointsError(
            plural(
                "it holds more than the {count:,} point that its header announces. Export it again.",
                "it holds more than the {count:,} points that its header announces. Export it again.",
                count,
            )
        )


def joined_note(scans: int) -> Message:
    return plural("its {count} scan is joined", "its {count} scans are joined", scans)


def rounding_note(points: Array) -> tuple[str, ...]:
    """A warning where single precision is coarse at these coordinates."""
    some = points[:: max(len(points) // 1000, 1)]
    if not len(some) or not np.isfinite(some).all():
        return ()
    largest = float(np.abs(some).max())
    if not largest > _FAR_OFF * float(np.ptp(some, axis=0).max()) > 0:
        return ()
    return (
        msg(
            "it stores single precision far from the origin, in steps of about {step:.1g} of its unit",
            step=largest * 2**-23,
        ),
    )
