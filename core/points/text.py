"""Points from text columns, as people and spreadsheets save them."""

import math
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import islice
from pathlib import Path

import numpy as np

from flankmap.core.base.arrays import CHUNK, Array
from flankmap.core.base.decoding import encoding_of
from flankmap.core.base.errors import PointsError
from flankmap.core.languages.message import msg, plural
from flankmap.core.points import columns as layout
from flankmap.core.points.checker_tables import holds_readings, read_readings
from flankmap.core.points.cloud import MAX_POINTS, UNITS, Cloud, TextOptions, check_count, cut_off, skipped_notes
from flankmap.core.points.dialect import COMMENT, SUMMARY, Dialect, detect, may_be_row
from flankmap.core.points.lines import LONGEST_LINE, Remarks, leading, numbered, too_long
from flankmap.core.points.result_tables import names_results, no_points, result_columns
from flankmap.core.points.rows import ENDING_LINES, check_ending, following

_HEAD_LINES = 300
"""The lines that the layout is taken from."""
_HEAD_SIZE = 500_000
"""Characters that those lines may have, so that the first point must come within them."""
_MOST_COLUMNS = 500
"""More mean that the table is transposed, or has lost its line ends."""
_COUNTING_ROWS = 10
"""After so many rows with decimals, a first row of 1, 2, 3 is no point."""
_HEADER_WITHIN = 6
"""Lines above the first row in which the header is looked for."""
_TITLE_LINES = 40
"""Lines from the top in which the header of a table of results is looked for."""
_SPLIT_POINT = 6
"""The whole numbers that decimal commas would split a point into."""
_FILLERS = ' \t\r\n,;|"\x1a\xa0'
"""All that an empty row may hold."""
_ODD_NEGATIVE = re.compile(r"\([\d.,]+\)|[\d.,]+-")
_UNIT_LINE = re.compile(r"\b(?:units?|einheit(?:en)?|единиц\w*(?: измерения)?)\b[\W]*(\w+)", re.IGNORECASE)


def read_text(path: Path, options: TextOptions) -> Cloud:
    with path.open("rb") as stream:
        encoding = encoding_of(stream.read(1 << 16))

    def lines() -> Iterator[str]:
        with path.open(encoding=encoding, errors="replace") as stream:
            yield from stream

    return _read(lines, options, lambda table: table.read_clean(path, encoding))


def read_lines(lines: Sequence[str], options: TextOptions) -> Cloud:
    """The same from lines, each with its line end."""
    if max(map(len, lines), default=0) > LONGEST_LINE:
        raise too_long()
    return _read(lambda: iter(lines), options, lambda table: None)


def _read(
    lines: Callable[[], Iterator[str]], options: TextOptions, shortcut: Callable[["_Table"], Array | None]
) -> Cloud:
    head = leading(islice(lines(), _HEAD_LINES), _HEAD_SIZE)
    if any("\0" in line for line in head):
        raise PointsError(
            msg("it is not a text file, nor any format that FlankMap reads. Export it as text, PLY or STL.")
        )
    if holds_readings(head):
        readings = read_readings(list(lines()))
        return Cloud(np.empty((0, 3)), readings.units, readings=readings)
    if sum(map(may_be_row, head)) < len(head) // 2:
        head = leading(islice(lines(), 20 * _HEAD_LINES), _HEAD_SIZE)
    try:
        table = _Table(head, options)
        is_long = len(head) >= _HEAD_LINES or sum(map(len, head)) >= _HEAD_SIZE
        values = shortcut(table) if is_long else None
        return table.cloud(table.read_lines(lines()) if values is None else values)
    except PointsError:
        # Whatever stopped the reading, the user needs to hear that this is the wrong export.
        titles = [line for line in head[:_TITLE_LINES] if not COMMENT.match(line)]
        if not options.columns and names_results(titles) and not _names_coordinates(titles):
            raise no_points() from None
        raise


def _names_coordinates(lines: Sequence[str]) -> bool:
    return any({"x", "y"} <= set(re.findall(r"[^\W\d_]+", line.casefold())) for line in lines)


class _Table:
    """The layout that a table's first lines show, and the reading of all its lines by it."""

    def __init__(self, head: Sequence[str], options: TextOptions) -> None:
        if not any(line.strip() for line in head):
            raise PointsError(msg("it is empty. Export the points again."))
        self.options = options
        self.dialect, self.shape = detect(head)
        if len(self.shape) > _MOST_COLUMNS:
            raise PointsError(
                msg("it has more than {most} columns. Export it with one point on each line.", most=_MOST_COLUMNS)
            )
        self.numeric = [index for index, is_number in enumerate(self.shape) if is_number]
        self.start = self._first_row(head)
        if (counting := self._counting_header(head)) is not None:
            head = [*head[:counting], "#\n", *head[counting + 1 :]]
            self.start = self._first_row(head)
        self.preamble = [line.strip(" \r\n") for line in head[: self.start]]
        self._check_stated_count(MAX_POINTS)
        fields = self.dialect.split(head[self.start])
        odd = next((field for field in fields if _ODD_NEGATIVE.fullmatch(field) and re.search("[.,]", field)), None)
        self.header: str | None = None
        self.heading_units: list[str | None] = []
        # Between blanks, the unit written after each number is a field of its own.
        after = {
            layout.UNIT_OF.get(fields[index + 1].strip(",;").casefold())
            for index in self.numeric[-2:]
            if fields[index + 1 :]
        }
        self.cell_unit = (
            after.pop() if len(after) == 1 and not self.shape[-1] and not self.shape[self.numeric[-2] + 1] else None
        )
        self.columns = layout.from_option(options.columns) if options.columns else self._header()
        if self.columns is None and any(map(self._heads_results, self.preamble[-_HEADER_WITHIN:])):
            raise no_points()
        if odd and (self.columns is None or fields.index(odd) in [column.index for column in self.columns.values()]):
            raise PointsError(
                msg(
                    'line {line} has "{odd}". Save negative numbers with a minus sign in front.',
                    line=self.start + 1,
                    odd=odd[:60],
                )
            )
        for role, column in (self.columns or {}).items():
            if column.index not in self.numeric:
                raise PointsError(
                    msg(
                        "column {index} should hold {role}, but has no numbers. Check `columns`.",
                        index=column.index + 1,
                        role=role,
                    )
                )
        if self.columns is not None:
            self.numeric = sorted(column.index for column in self.columns.values())
            self.start = self._first_row(head)
        self.skipped: list[int] = []
        self.remarks, self.count = Remarks(), 0
        for number, line in enumerate(head[: self.start], 1):
            shape = self.dialect.signature(line)
            if abs(len(shape) - len(self.shape)) <= 1 and 2 <= sum(shape) >= len(shape) - 1 - self.shape.count(False):
                self._skip(number, line, False)
            elif line.strip() and line.strip(" \r\n") != self.header:
                self.skipped.append(number)

    def _first_row(self, head: Sequence[str]) -> int:
        for index, line in enumerate(head):
            if self._row(line) is not None:
                return index
        raise PointsError(msg("it has totals, but no lines of coordinates. Export the points themselves."))

    def _counting_header(self, head: Sequence[str]) -> int | None:
        """The line, if any, that only numbers the columns, as pandas writes for a table without names."""
        for index in range(max(self.start - 1, 0), self.start + 1):
            if index and _names_coordinates(head[index - 1 : index]):
                break
            fields = self.dialect.split(head[index])
            # A column of row numbers has no heading.
            fields = fields[1:] if fields[:1] == [""] else fields
            for first, fewest in ((0, 1), (1, _COUNTING_ROWS)):
                if len(fields) < 2 or fields != [str(first + column) for column in range(len(fields))]:
                    continue
                rows = list(islice(filter(self._row, head[index + 1 :]), _COUNTING_ROWS))
                decimals = sum(self.dialect.decimal in row for row in rows)
                # Among whole numbers it may well be a point, unless it has no row number.
                if index < self.start or (len(rows) >= fewest and decimals > (len(rows) - 1 if first else 0)):
                    return index
        return None

    def _heads_results(self, line: str) -> bool:
        headings = self._headings(line, self.dialect)
        # A title may speak of nominals and tolerances too, but its words do not line up with the columns.
        lined_up = self.dialect.separator is not None or 0 <= len(self.shape) - len(headings) <= 1
        return lined_up and len(headings) >= len(self.shape) - 1 and result_columns(headings)

    def _row(self, line: str) -> list[float] | None:
        if COMMENT.match(line) or SUMMARY.match(line):
            return None
        fields = self.dialect.split(line)
        # Between blanks a missing or extra field shifts all the others; after the last number it cannot.
        loose = self.dialect.separator is not None and not all(self.shape[self.numeric[-1] + 1 :] or [False])
        if len(fields) != len(self.shape) and not (loose and self._only_text_differs(fields)):
            return None
        values = [self.dialect.number(fields[index]) for index in self.numeric]
        return None if None in values else [float(value or 0) for value in values]

    def _only_text_differs(self, fields: list[str]) -> bool:
        extra = fields[len(self.shape) :]
        return len(fields) > self.numeric[-1] and all(self.dialect.number(field) is None for field in extra)

    def _headings(self, line: str, dialect: Dialect) -> list[str]:
        line = re.sub(r"^[#/%!$*\s]*(?:columns?\s*:)?", "", line, flags=re.IGNORECASE) if COMMENT.match(line) else line
        if dialect.separator is None:
            line = re.sub(r"\s*(?=[\[(])|,?\s+(?=(?:mm|мм|um|µm|мкм|inch|deg|rad)\b)", "_", " ".join(line.split()))
        return dialect.split(line)

    def _header(self) -> layout.Columns | None:
        lines = [line for line in self.preamble if line.strip(" \t,;|-=")][-_HEADER_WITHIN:]
        for position in reversed(range(len(lines))):
            # A comment may name the columns with other separators than the data's.
            for dialect in (self.dialect, Dialect(None, "."), Dialect(",", ".")):
                headings = self._headings(lines[position], dialect)
                if (columns := layout.from_headings(headings)) is not None:
                    self.header = lines[position]
                    below = self._headings(lines[position + 1], dialect) if position + 1 < len(lines) else []
                    return self._lined_up(columns, headings, below)
        return None

    def _lined_up(self, columns: layout.Columns, headings: list[str], below: list[str]) -> layout.Columns | None:
        """The headings' columns among the data's, with the units of a line below; None if only the values can tell."""
        units = [layout.unit_in(heading) for heading in below] + [None] * len(headings)
        missing = len(self.shape) - len(headings)
        # A table saved with row names has no heading for them, and separators keep columns in place anyhow.
        shift = 1 if missing == 1 and not self.shape[0] else 0
        if missing == shift or (missing < 0 and self.dialect.separator is not None) or self._ends_in_text(missing):
            return {
                role: layout.Column(column.index + shift, column.unit or units[column.index])
                for role, column in columns.items()
            }
        order = [column.index for column in columns.values()]
        if "x" not in columns or order != sorted(order):
            raise PointsError(
                plural(
                    "its header has {count} column and its rows have {width}. Name the columns with [measurement] "
                    'columns, such as "- x y z".',
                    "its header has {count} columns and its rows have {width}. Name the columns with [measurement] "
                    'columns, such as "- x y z".',
                    len(headings),
                    width=len(self.shape),
                )
            )
        self.heading_units = [unit for unit in map(layout.unit_in, headings) if unit in UNITS]
        return None

    def _ends_in_text(self, count: int) -> bool:
        return count > 0 and not any(self.shape[-count:])

    def read_clean(self, path: Path, encoding: str) -> Array | None:
        """All rows at numpy's speed, or None if any line needs a closer look."""
        if self.dialect.decimal != "." or not all(self.shape):
            return None
        try:
            values = np.loadtxt(
                path,
                delimiter=self.dialect.separator,
                skiprows=self.start,
                comments=None,
                encoding=encoding,
                ndmin=2,
            )
        except ValueError:
            return None
        if values.shape[1] != len(self.shape) or not np.isfinite(values).all():
            return None
        with path.open("rb") as stream:
            stream.seek(max(path.stat().st_size - 4000, 0))
            # Numbers are ASCII, so without its zero bytes any of the encodings will do.
            self._check_ending(
                stream.read().replace(b"\0", b"").decode("latin-1").splitlines(keepends=True)[1:][-ENDING_LINES:]
            )
        return values

    def read_lines(self, lines: Iterator[str]) -> Array:
        lines, first = islice(lines, self.start, None), self.start + 1
        parts, recent = [np.empty((0, len(self.numeric)))], list[str]()
        while block := list(islice(lines, CHUNK // 8)):
            values, kept = self._clean_block(block), block
            if values is not None and not len(values):
                kept = []
            if values is None:
                values, kept = self._line_by_line(block, first)
            parts.append(values)
            first, recent = first + len(block), [*recent, *kept[-ENDING_LINES:]][-ENDING_LINES:]
            self.count += len(values)
            check_count(self.count)
        self._check_ending(recent)
        table = np.zeros((self.count, self.numeric[-1] + 1))
        table[:, self.numeric] = np.concatenate(parts)
        return table

    def _clean_block(self, block: list[str]) -> Array | None:
        """What `_row` would give for each line, or None if any of them needs a closer look."""
        text, separator, comma = "".join(block), self.dialect.separator, self.dialect.decimal == ","
        if not text.lstrip(_FILLERS):
            return np.empty((0, len(self.numeric)))
        if any(mark in text for mark in (*'"#%!$*\0', "//", "--", "```")):
            return None
        if comma and ("." in text or separator == ","):
            return None
        if self.numeric[0] and any(map(SUMMARY.match, block)):
            return None
        rows = [line.rstrip(f" {separator or ''}") for line in (text.replace(",", ".") if comma else text).split("\n")]
        if not any(map(str.strip, rows)):
            return None
        record = np.dtype([(f"c{index}", "f8" if index in self.numeric else "U1") for index in range(len(self.shape))])
        try:
            table = np.loadtxt(rows, record, delimiter=separator, comments=None, ndmin=1)
        except ValueError:
            return None
        values = np.column_stack([table[f"c{index}"] for index in self.numeric])
        return values if np.isfinite(values).all() else None

    def _line_by_line(self, block: list[str], first: int) -> tuple[Array, list[str]]:
        rows, kept = [], []
        for number, line in numbered(block, first):
            if not line.strip(_FILLERS):
                continue
            row = self._row(line)
            if row is not None and all(map(math.isfinite, row)):
                rows.append(row)
                kept.append(line)
                continue
            self._skip(number, line, row is not None)
            # A scanner's grid may begin with any number of empty places.
            if row is None:
                self.remarks.add(line, number, self.count + len(rows))
        return np.array(rows).reshape(-1, len(self.numeric)), kept

    def _skip(self, number: int, line: str, missing_value: bool) -> None:
        numbers = sum(self.dialect.signature(line))
        starts_like_data = re.match(r"\s*[-+]?[\d.,]*\d[.,]\d", line) and not re.search(r"\d\.\d+\.\d{4}", line)
        is_remark = COMMENT.match(line) or SUMMARY.match(line) or (numbers < 2 and not starts_like_data)
        if not is_remark and not self.options.skip_bad_lines:
            if not missing_value and not line.endswith("\n"):
                raise cut_off(msg("its last line, {number}, is incomplete", number=number))
            shown = line.strip()[:80]
            if missing_value or len(self.dialect.split(line)) == len(self.shape):
                raise PointsError(
                    msg(
                        'line {number} has a coordinate that is not a number: "{line}". Correct it, or set '
                        "[measurement] skip_bad_lines = true to leave such lines out.",
                        number=number,
                        line=shown,
                    )
                )
            raise PointsError(
                msg(
                    'line {number} has other columns than the rest: "{line}". Correct it, or set '
                    "[measurement] skip_bad_lines = true to leave such lines out.",
                    number=number,
                    line=shown,
                )
            )
        self.skipped.append(number)

    def _check_ending(self, lines: Sequence[str]) -> None:
        if not self.options.skip_bad_lines and self.numeric[-1] == len(self.shape) - 1:
            check_ending(lines)

    def cloud(self, table: Array) -> Cloud:
        check_count(len(table))
        if not len(table):
            raise PointsError(msg("it has no complete point. Export the points again."))
        if (
            self.columns is None
            and self.dialect.separator == ","
            and len(self.numeric) >= _SPLIT_POINT
            and layout.is_whole(table)
        ):
            raise PointsError(
                msg(
                    "its commas may be decimal marks as well as separators. Export it with semicolons between the"
                    ' columns, or name them with [measurement] columns, such as "x y z".'
                )
            )
        columns = self.columns or layout.from_values(table, self.numeric)
        points, units = layout.coordinates(table, columns)
        self._check_stated_count(len(points))
        stated = [layout.unit_in(match[1]) for line in self.preamble if (match := _UNIT_LINE.search(line))]
        stated += [*self.heading_units, self.cell_unit]
        notes: list[str] = (
            [] if "z" in columns else [msg("it has two coordinates, so it counts as one section, and z is taken as 0")]
        )
        notes += skipped_notes(self.skipped)
        cloud = Cloud(points, units, notes=tuple(notes))
        return replace(cloud, units=stated[0]) if units is None and stated[0] in UNITS else cloud

    def _check_stated_count(self, count: int) -> None:
        lines = [line.strip(" \t,;") for line in self.preamble if line.strip(" \t,;")]
        if len(lines) == 1 and re.fullmatch(r"\d{1,18}", lines[0], re.ASCII) and not self.options.skip_bad_lines:
            check_count(int(lines[0]))
            if int(lines[0]) > count:
                raise cut_off(
                    plural(
                        "its first line announces {count} point, and {following}",
                        "its first line announces {count} points, and {following}",
                        int(lines[0]),
                        following=following(count),
                    )
                )
