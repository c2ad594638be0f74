"""The vertices and facets of a PLY file. FreeCAD bundles no mesh library that would read them."""

import io
import struct
from collections.abc import Callable, Iterator
from dataclasses import field
from itertools import islice
from pathlib import Path
from typing import BinaryIO

import numpy as np

from flankmap.core.base.arrays import Array
from flankmap.core.base.bundles import dataclass
from flankmap.core.base.errors import PointsError
from flankmap.core.languages.message import msg
from flankmap.core.points.cloud import Cloud, check_count, cut_off
from flankmap.core.points.facets import DENSE, by_corners, most_facets, with_facets
from flankmap.core.points.lines import check_lines, filled
from flankmap.core.points.rows import binary_rows, check_nothing_follows, rounding_note, text_rows

_TYPES = {
    name: code
    for code, names in {
        "i1": "char int8",
        "u1": "uchar uint8",
        "i2": "short int16",
        "u2": "ushort uint16",
        "i4": "int int32",
        "u4": "uint uint32",
        "i8": "int64",
        "u8": "uint64",
        "f4": "float float32",
        "f8": "double float64",
    }.items()
    for name in names.split()
}
_BYTE_ORDER = {"ascii": "", "binary_little_endian": "<", "binary_big_endian": ">"}
_CORNERS = ("vertex_indices", "vertex_index")
_MOST_PROPERTIES = 500
"""Of one element. The richest real vertices have about 60."""


@dataclass()
class _Element:
    name: str
    count: int
    properties: list[tuple[str, str]] = field(default_factory=list)
    lengths: dict[int, str] = field(default_factory=dict)
    """For each property that is a list, the type of its length."""

    @property
    def has_list(self) -> bool:
        return bool(self.lengths)

    @property
    def corners(self) -> int:
        """The property that lists a face's vertices."""
        return [name in _CORNERS and index in self.lengths for index, (name, _) in enumerate(self.properties)].index(
            True
        )


def read_ply(path: Path) -> Cloud:
    with path.open("rb") as stream:
        order, elements = _header(stream)
        position = next((index for index, element in enumerate(elements) if element.name == "vertex"), None)
        if position is None or not elements[position].count:
            raise PointsError(msg("it has no vertices. Export the points again."))
        vertex, before = elements[position], elements[:position]
        check_count(vertex.count)
        names = [name for name, _ in vertex.properties]
        if any(names.count(axis) != 1 for axis in "xyz"):
            raise PointsError(msg("its vertices need the properties x, y and z, once each. Export the points again."))
        if vertex.has_list or (order and any(element.has_list for element in before)):
            raise PointsError(msg("it has lists before the last vertex. Export it with plain vertices first."))
        columns = [names.index(axis) for axis in "xyz"]
        after = [element for element in elements[position + 1 :] if element.count]
        is_last = not after
        face = after[0] if after and after[0].name == "face" and vertex.count <= DENSE else None
        if not order:
            check_lines(path, stream.tell())
            with io.TextIOWrapper(stream, encoding="latin-1") as text:
                lines = islice(filled(text), min(sum(element.count for element in before), 1 << 62), None)
                points = text_rows(lines, vertex.count, len(names), columns)
                check_nothing_follows(next(lines, "") if is_last else "", vertex.count)
                return _meshed(Cloud(points), face, lambda face: _text_faces(lines, face))
        size, record = path.stat().st_size, _record(vertex, order)
        stream.seek(
            min(stream.tell() + sum(element.count * _record(element, order).itemsize for element in before), size)
        )
        points = binary_rows(stream, size, vertex.count, record, [f"p{column}" for column in columns])
        check_nothing_follows(stream.read(4096) if is_last else "", vertex.count)
        cloud = Cloud(points, notes=rounding_note(points) if record[columns[0]].itemsize == 4 else ())
        return _meshed(cloud, face, lambda face: _binary_faces(stream.read(), face, order))


def _meshed(cloud: Cloud, face: _Element | None, read: Callable[[_Element], list[Array]]) -> Cloud:
    if face is None:
        return cloud
    if face.count > most_facets(len(cloud.points)):
        return with_facets(cloud, None)
    try:
        groups = read(face)
    except (ValueError, IndexError, OverflowError, TypeError, struct.error):
        return with_facets(cloud, None)
    return with_facets(cloud, groups if sum(map(len, groups)) == face.count else None)


def _text_faces(lines: Iterator[str], face: _Element) -> list[Array]:
    before = range(face.corners)

    def corners(line: str) -> list[int]:
        words, start = line.split(), 0
        for index in before:
            start += 1 + int(words[start]) if index in face.lengths else 1
        return [int(words[start + 1 + corner]) for corner in range(int(words[start]))]

    return by_corners(map(corners, islice(lines, face.count)))


def _binary_faces(data: bytes, face: _Element, order: str) -> list[Array]:
    name, record = f"p{face.corners}", _first_face(data, face, order)
    # Nearly always every face is laid out as the first.
    if face.count * record.itemsize <= len(data):
        rows = np.frombuffer(data, record, face.count)
        if all((rows[f"n{index}"] == rows[f"n{index}"][0]).all() for index in face.lengths):
            return [rows[name]]
    return by_corners(_mixed_faces(data, face, order))


def _mixed_faces(data: bytes, face: _Element, order: str) -> Iterator[tuple[int, ...]]:
    def packed(code: str) -> struct.Struct:
        # numpy's letter for eight bytes is one that has four in a packed record.
        return struct.Struct(order + {"i8": "q", "u8": "Q"}.get(code, np.dtype(code).char))

    layout = [
        (packed(face.lengths[index]) if index in face.lengths else None, packed(code), index == face.corners)
        for index, (_, code) in enumerate(face.properties)
    ]
    start = 0
    for _ in range(face.count):
        for length, value, wanted in layout:
            count = 1
            if length is not None:
                count, start = length.unpack_from(data, start)[0], start + length.size
            if not 0 <= count * value.size <= len(data) - start:
                raise ValueError
            if wanted:
                yield struct.unpack_from(f"{order}{count}{value.format[1]}", data, start)
            start += count * value.size


def _first_face(data: bytes, face: _Element, order: str) -> np.dtype:
    fields: list[tuple[str, str, tuple[int, ...]]] = []
    for index, (_, code) in enumerate(face.properties):
        shape: tuple[int, ...] = ()
        if index in face.lengths:
            kind = order + face.lengths[index]
            shape = (int(np.frombuffer(data, kind, 1, np.dtype(fields).itemsize)[0]),)
            fields.append((f"n{index}", kind, ()))
        fields.append((f"p{index}", order + code, shape))
    return np.dtype(fields)


def _record(element: _Element, order: str) -> np.dtype:
    return np.dtype([(f"p{index}", order + code) for index, (_, code) in enumerate(element.properties)])


def _header(stream: BinaryIO) -> tuple[str, list[_Element]]:
    order, elements = None, []
    for number in range(1, 10_000):
        line = stream.readline(4096)
        if not line:
            break
        match line.decode("latin-1").split():
            case ["end_header"] if order is not None:
                return order, elements
            case ["format", name, *_] if name in _BYTE_ORDER:
                order = _BYTE_ORDER[name]
            case ["element", name, count] if count.isascii() and count.isdigit() and len(count) < 40:
                elements.append(_Element(name.lower(), int(count)))
            case ["property", *_] if elements and len(elements[-1].properties) >= _MOST_PROPERTIES:
                raise _invalid(number)
            case ["property", "list", *words] if elements:
                # A list of unknown types spoils only its own element.
                length, kind, name = (*words, "", "", "")[:3]
                elements[-1].lengths[len(elements[-1].properties)] = _TYPES.get(length, "unknown")
                elements[-1].properties.append((name.lower(), _TYPES.get(kind, "unknown")))
            case ["property", kind, name] if elements and kind in _TYPES:
                elements[-1].properties.append((name.lower(), _TYPES[kind]))
            case ["format" | "element" | "property" | "end_header", *_]:
                raise _invalid(number)
    raise cut_off(msg("its PLY header does not end"))


def _invalid(number: int) -> PointsError:
    return PointsError(msg("line {number} of its PLY header is not valid. Export the points again.", number=number))
