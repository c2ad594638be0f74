"""Reading any supported point file."""

import hashlib
import importlib
import re
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

import numpy as np

from flankmap.core.base.arrays import Array
from flankmap.core.base.decoding import decode
from flankmap.core.base.errors import PointsError, system_reason
from flankmap.core.base.files import PathLike
from flankmap.core.base.parallel import beside
from flankmap.core.languages.message import msg, plural
from flankmap.core.points.cloud import HUGE, Cloud, TextOptions
from flankmap.core.points.lines import check_lines

SUFFIXES = (
    *(".txt", ".csv", ".tsv", ".xyz", ".asc", ".dat", ".pts", ".xlsx", ".xlsm"),
    *(".ply", ".stl", ".obj", ".pcd", ".e57", ".qif", ".dmo", ".gws", ".mka"),
)
"""The endings that mark a file as a measurement. Most formats are also known by their content."""

_NUMERALS = r"[-+.\d][-+.\deE]*"
_SIGNS = {
    "ply": r"\A\s*ply\s",
    "e57": r"\AASTM-E57",
    "xlsx": r"\APK(?:\x03\x04|\x05\x06)",
    "qif": r"\A\s*<(?:\?xml|!DOCTYPE|!--|html|(?:\w+:)?QIFDocument)",
    "pcd": r"^FIELDS [^\n]*\nSIZE ",
    "stl": r"(?i:\A\s*solid\b[^\n]*\s+facet\s+normal)",
    "alicona": r"\A\s*GPoint3DVector",
    "xyzijk": r"\A\s*XYZIJK",
    "gws": r"^#(?:03|12):",
    "dmis": r"^[ \t]*(?:FILNAM|DMISMN|FA?\([^)\n]*\)[\[\]\d, ]*=[ \t]*FEAT)[ \t]*/",
    "mka": r"^UNDEFINED\s(?s:.*)^[ \t]*\d+[ \t]+:[^:\n]*:",
    "obj": rf"^v(?:[ \t]+{_NUMERALS}){{3}}\s(?s:.*)^(?:vn|vt|f)[ \t]+{_NUMERALS}",
}
"""How each format starts, by the name of its module."""
_ENDINGS = {f".{name}": name for name in ("stl", "obj", "pcd", "qif", "gws", "mka")} | {".dmo": "dmis"}
_SIGNED = {".ply": "PLY", ".e57": "E57"}
"""Endings of formats that always start with their sign, as a workbook does."""
_LINELESS = ("xlsx", "e57", "qif", "ply", "pcd", "stl")
"""Formats that need not consist of lines. Their readers check those that do."""
_PTS = rf"\s*\d+[ \t]*\n\s*[-+]?\d*\.[-+\deE]+(?:[ \t]+{_NUMERALS}){{2,}}\s"


def read_cloud(path: PathLike, options: TextOptions | None = None) -> Cloud:
    """The file's points, in its own units."""
    file = Path(path)
    try:
        if file.exists() and not (file.is_file() or file.is_dir()):
            raise PointsError(msg("it is a pipe or a device. Save the points to a file."))
        with _hashing(file) as digest:
            cloud = _read(file, options or TextOptions())
            if cloud.readings is None:
                check_points(cloud.points)
            checksum = digest()
    except MemoryError:
        raise PointsError(
            msg("Cannot read {name}: it does not fit into memory. Thin the scan.", name=file.name)
        ) from None
    except OSError as error:
        raise PointsError(
            msg(
                "Cannot read {file}: {reason}. Check the file's name and folder.",
                file=file,
                reason=system_reason(error),
            )
        ) from error
    except PointsError as error:
        raise PointsError(msg("Cannot read {name}: {error}", name=file.name, error=error)) from None
    notes = tuple(msg("{name}: {note}.", name=file.name, note=note) for note in cloud.notes)
    return replace(cloud, name=file.name, checksum=checksum, notes=notes)


@contextmanager
def _hashing(file: Path) -> Iterator[Callable[[], str]]:
    """Computes the SHA-256 beside the parse, and gives up as soon as that fails."""
    stop = threading.Event()

    def checksum() -> str:
        # Large pieces, because after each the thread waits for the parser to let go of the GIL.
        digest, buffer = hashlib.sha256(), memoryview(bytearray(min(file.stat().st_size + 1, 1 << 22)))
        with file.open("rb", buffering=0) as stream:
            while not stop.is_set() and (size := stream.readinto(buffer)):
                digest.update(buffer[:size])
        return digest.hexdigest()

    with beside(checksum) as answer:
        try:
            yield answer
        finally:
            stop.set()


def cloud_of(points: Array, name: str = msg("points")) -> Cloud:
    """Points that a script already holds."""
    try:
        values = np.ascontiguousarray(points, dtype=float)
        if values.ndim != 2 or values.shape[1] != 3 or not len(values):
            raise PointsError(msg("they have the shape {shape}, not (n, 3).", shape=values.shape))
        check_points(values)
    except (PointsError, TypeError, ValueError) as error:
        raise PointsError(msg("Cannot use the {name}: {error}", name=name, error=error)) from None
    return Cloud(values, name=name, checksum=hashlib.sha256(values.data).hexdigest())


def check_points(points: Array) -> None:
    if not len(points):
        raise PointsError(msg("it has no points. Export the points again."))
    # NaN fails both comparisons.
    if not (points.min() > -HUGE and points.max() < HUGE):
        bad = np.flatnonzero(~(np.abs(points) < HUGE).all(axis=1))
        raise PointsError(
            plural(
                "{count:,} of the points has a coordinate that is NaN or infinite, the first being point {first}. "
                "Export the scan without its invalid points.",
                "{count:,} of the points have a coordinate that is NaN or infinite, the first being point {first}. "
                "Export the scan without its invalid points.",
                len(bad),
                first=bad[0] + 1,
            )
        )


def _read(file: Path, options: TextOptions) -> Cloud:
    kind = _format(file, options)
    if kind not in _LINELESS:
        check_lines(file)
    # Loaded only now, so that no command starts slower for formats that it does not meet.
    reader = getattr(importlib.import_module(f"flankmap.core.points.{kind}"), f"read_{kind}")
    if kind == "mka":
        return Cloud(np.empty((0, 3)), readings=reader(decode(file.read_bytes()), options.skip_bad_lines))
    cloud: Cloud = reader(file, options) if kind in ("text", "xlsx", "qif") else reader(file)
    return cloud


def _format(file: Path, options: TextOptions) -> str:
    with file.open("rb") as stream:
        head = stream.read(4096)
    suffix = file.suffix.lower()
    if not head.removeprefix(b"\xef\xbb\xbf"):
        raise PointsError(msg("it is empty. Export the points again."))
    if head.startswith(b"\xd0\xcf\x11\xe0"):
        raise PointsError(
            msg("it is an old .xls workbook, or has a password. Save it as .xlsx without one, or as CSV.")
        )
    # A binary STL's first 80 bytes are free text.
    if suffix == ".stl" and not head.startswith(b"ply"):
        return "stl"
    # Binary data after a header may pass for UTF-16.
    for text in (head.decode("latin-1"), decode(head)):
        if kind := next((kind for kind, sign in _SIGNS.items() if re.search(sign, text, re.MULTILINE)), None):
            return kind
    if suffix in _SIGNED:
        raise PointsError(
            msg(
                "it does not start as {format} does. Export it again, or give a text file the ending .txt.",
                format=_SIGNED[suffix],
            )
        )
    if suffix in (".xlsx", ".xlsm"):
        raise PointsError(
            msg("it does not start as a workbook does. Export it again, or give a text file the ending .txt.")
        )
    if suffix == ".pts" and not options.columns and not options.skip_bad_lines and re.match(_PTS, text):
        return "pts"
    return _ENDINGS.get(suffix, "text")
