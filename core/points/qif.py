"""The measured points of a QIF document: version 3's point sets, and version 2's single points."""

import base64
import math
from collections.abc import Iterator
from pathlib import Path
from xml.etree.ElementTree import Element

import numpy as np

from flankmap.core.base.arrays import Array
from flankmap.core.base.errors import PointsError
from flankmap.core.languages.message import msg, plural
from flankmap.core.points import markup
from flankmap.core.points.cloud import HUGE, UNITS, Cloud, TextOptions, check_count
from flankmap.core.points.qif_frames import Frames

_SAME_BALL = 1e-4
"""Radii within this many mm count as one."""
_SCHEMAS_UNIT = "m"
_FLAGS = {"true": True, "1": True, "false": False, "0": False}


def read_qif(path: Path, options: TextOptions) -> Cloud:
    with path.open("rb") as stream:
        root = markup.tree(stream, markup.Budget.of_plain(path.stat().st_size))
    if root.tag != "QIFDocument":
        raise PointsError(msg("it is XML or HTML, but no QIF document. Export the points as QIF, .xlsx or text."))
    sets = _sets(root)
    if not sets:
        raise PointsError(msg("it has no measured points, only definitions or results. Export it with its point sets."))
    if (runs := sum(bool(_sets(results)) for results in _outermost(root, "MeasurementResults"))) > 1:
        raise PointsError(
            plural(
                "it holds the points of {count} measurement. Export each as a file of its own.",
                "it holds the points of {count} measurements. Export each as a file of its own.",
                runs,
            )
        )
    if len({entry.findtext("CoordinateSystemId", "").strip() for entry in sets}) > 1:
        raise PointsError(msg("its point sets are in different coordinate systems. Export them all in one."))
    try:
        return _cloud(root, sets, options.units or _SCHEMAS_UNIT)
    except ValueError as error:
        raise _invalid(str(error)[:80]) from None


def _invalid(cause: str) -> PointsError:
    return PointsError(msg("one of its values is not valid ({cause}). Export it again.", cause=cause))


def _outermost(root: Element, tag: str) -> Iterator[Element]:
    """One inside another would have its content searched again."""
    inner: set[Element] = set()
    for element in root.iter(tag):
        if element not in inner:
            inner.update(element.iter(tag))
            yield element


def _sets(element: Element) -> list[Element]:
    single = [entry for entry in element.iter("MeasurePoint") if entry.find("Compensated") is not None]
    return [*element.iter("MeasuredPointSet"), *single]


def _cloud(root: Element, sets: list[Element], default: str) -> Cloud:
    counts = [int(entry.get("count", 1)) for entry in sets]
    check_count(sum(counts))
    frames = Frames(root, UNITS[default])
    scales = [frames.unit_of(_child(entry, "Point"), entry) for entry in sets]
    # Points that name a unit of their own are converted to the file's.
    has_own = any("linearUnit" in _child(entry, "Point").attrib for entry in sets)
    kept = frames.stated if has_own and frames.stated else scales[0]
    name = next((name for name, size in UNITS.items() if math.isclose(size, kept)), "mm")

    def factor(scale: float) -> float:
        return 1.0 if math.isclose(scale, UNITS[name]) else scale / UNITS[name]

    parts, balls = [], []
    for entry, count, scale in zip(sets, counts, scales, strict=True):
        points = _points(entry, count) * factor(scale)
        if transform := frames.transform_of(entry):
            points = points @ transform.directions + transform.origin / UNITS[name]
        parts.append(points)
        # A single point's radius names its own unit; a set's has that of the set.
        radius_scale = scale if entry.tag == "MeasuredPointSet" else frames.unit_of(_child(entry, "ProbeRadius"))
        balls.append(_radii(entry, count) * factor(radius_scale))
    points, radii = np.concatenate(parts), np.concatenate(balls)
    count = sum(entry.tag == "MeasuredPointSet" for entry in sets)
    notes = [plural("its {count} point set is joined", "its {count} point sets are joined", count)] if count > 1 else []
    if frames.defaulted and default == _SCHEMAS_UNIT:
        notes.append(msg("it names no unit, which in QIF means metres; if that is wrong, set [measurement] units"))
    if np.isnan(radii).all():
        return Cloud(points, name, notes=tuple(notes), ball_centres=True)
    if not np.ptp(radii) * UNITS[name] <= _SAME_BALL:
        raise PointsError(
            msg(
                "its points were taken with different balls, or only some are compensated. Export them all "
                "compensated, or those of each ball as a file of its own."
            )
        )
    return Cloud(points, name, float(radii.min() + radii.max()) / 2, tuple(notes))


def _child(entry: Element, name: str) -> Element:
    """Or the entry itself, if it has none."""
    child = entry.find(name)
    return entry if child is None else child


def _bytes(array: Element) -> bytes:
    return base64.b64decode("".join((array.text or "").split()), validate=True)


def _doubles(entry: Element, *names: str) -> Array | None:
    """The first of these children that is there, as a list of numbers."""
    for name in names:
        if (child := entry.find(name)) is not None:
            if name.startswith("Binary"):
                # An element is one number or one point, in double or single precision.
                kind = {8: "<f8", 24: "<f8", 4: "<f4", 12: "<f4"}.get(int(child.get("sizeElement", 8)))
                if kind is None:
                    raise _invalid(f"sizeElement {child.get('sizeElement', '')[:20]}")
                with np.errstate(invalid="ignore"):
                    values = np.frombuffer(_bytes(child), kind).astype(float, copy=False)
            else:
                values = np.array((child.text or "").split(), float)
            if not (np.abs(values) < HUGE).all():
                raise _invalid(msg("{name} holds NaN or infinity", name=name))
            return values
    return None


def _points(entry: Element, count: int) -> Array:
    values = _doubles(entry, "Points", "BinaryPoints", "Point")
    if values is None or len(values) != 3 * count:
        raise PointsError(
            plural(
                "its point set {id} announces {count:,} point, and has {held:,} coordinates. Export it again.",
                "its point set {id} announces {count:,} points, and has {held:,} coordinates. Export it again.",
                count,
                id=entry.get("id", "")[:20],
                held=0 if values is None else len(values),
            )
        )
    return values.reshape(-1, 3)


def _compensated(entry: Element, count: int) -> bool | None:
    """None unless all points are alike, and each has its flag."""
    if (shared := entry.findtext("Compensated")) is not None:
        return _FLAGS.get(shared.strip())
    if (binary := entry.find("BinaryCompensated")) is not None:
        size, data = int(binary.get("sizeElement", 1)), np.frombuffer(_bytes(binary), np.uint8)
        flags: list[bool | None] = (data.reshape(-1, size).max(axis=1) > 0).tolist()
    else:
        flags = [_FLAGS.get(word) for word in entry.findtext("Compensations", "").split()]
    return flags[0] if len(flags) == count and len(set(flags)) == 1 else None


def _radii(entry: Element, count: int) -> Array:
    """What is still to be taken off the points: 0 for compensated ones, NaN where it is not stated."""
    if compensated := _compensated(entry, count):
        return np.zeros(1)
    if compensated is None:
        raise PointsError(
            msg(
                "its point set {id} is not plainly compensated or uncompensated. Export it compensated.",
                id=entry.get("id", "")[:20],
            )
        )
    radii = _doubles(entry, "ProbeRadius", "ProbeRadii", "BinaryProbeRadii")
    if radii is not None and (radii < 0).any():
        raise _invalid(msg("a probe radius is negative"))
    return radii if radii is not None and len(radii) else np.full(1, np.nan)
