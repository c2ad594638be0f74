"""A workbook's one sheet of measurements. FreeCAD bundles no spreadsheet library, so its XML is read here."""

import posixpath
import re
import zipfile
import zlib
from dataclasses import replace
from functools import cache, lru_cache
from itertools import islice
from pathlib import Path
from xml.etree.ElementTree import Element

from flankmap.core.base.errors import PointsError
from flankmap.core.languages.message import joined, msg
from flankmap.core.points import markup
from flankmap.core.points.checker_tables import holds_readings
from flankmap.core.points.cloud import Cloud, TextOptions
from flankmap.core.points.dialect import detect, may_be_row
from flankmap.core.points.lines import filled, leading
from flankmap.core.points.text import read_lines

_MAX_BYTES = 1 << 30
_MAX_ROWS = 1 << 20
_MOST_PACKING, _HARMLESS_BYTES = 200, 1 << 24
"""An archive that unpacks to more than this many times its size is refused, unless it stays this small."""
_MOST_TEXT = 20
"""Characters in the cells for each packed byte. A shared text can be shown in any number of cells."""
_LONGEST_CELL, _LONGEST_FORMAT = 32_767, 255
"""Excel's own limits."""
_MOST_SHEETS = 100
"""The layout of each is worked out."""
_FEWEST_ROWS = 3
"""A sheet with fewer rows of one shape holds no table."""
_SHEET_SAMPLE = 4000
"""Characters from which that is judged."""
_DATE_FORMATS = {str(code) for code in (*range(14, 23), *range(27, 37), *range(45, 48), *range(50, 59))}
_DATE = "(date)"


def read_xlsx(path: Path, options: TextOptions) -> Cloud:
    try:
        with zipfile.ZipFile(path) as archive:
            sheets = _sheets(archive, path.stat().st_size)
    except (zipfile.BadZipFile, zlib.error, EOFError, KeyError, ValueError, RuntimeError, NotImplementedError):
        raise PointsError(msg("it is a damaged or cut-off workbook. Copy or save it again.")) from None
    used = [sheet for sheet in sheets if any(filled(sheet.lines))]
    if not used:
        raise PointsError(msg("its visible sheets are empty. Save the points again."))
    tables = [sheet for sheet in used if _is_table(sheet.lines)] if len(used) > 1 else used
    if len(tables) > 1:
        raise PointsError(
            msg(
                "the sheets {tables} each hold a table of numbers, and it is not clear which to read. Hide "
                "the others, or save each as a file of its own.",
                tables=_names(tables),
            )
        )
    sheet = tables[0] if tables else max(used, key=lambda sheet: len(sheet.lines))
    try:
        cloud = read_lines(sheet.lines, options)
    except PointsError as error:
        raise PointsError(
            msg(
                'on the sheet "{name}", {error}{hints}',
                name=sheet.name,
                error=error,
                hints=joined("", sheet.hints.values()),
            )
        ) from None
    others = [other for other in used if other is not sheet]
    if not others:
        return cloud
    note = msg("read the sheet {sheet}, not {others}", sheet=_names([sheet]), others=_names(others))
    return replace(cloud, notes=(*cloud.notes, note))


def _no_workbook() -> PointsError:
    return PointsError(msg("it is a zip archive, but no .xlsx workbook. Unpack it, or save it as .xlsx or CSV."))


def _names(sheets: list["_Sheet"]) -> str:
    return ", ".join(f'"{sheet.name}"' for sheet in sheets)


def _is_table(lines: list[str]) -> bool:
    head = list(islice(filled(lines), 300))
    rows = leading((line[:_SHEET_SAMPLE] for line in head if may_be_row(line)), _SHEET_SAMPLE)
    try:
        dialect, shape = detect(rows)
    except PointsError:
        return holds_readings(head)
    return holds_readings(head) or sum(dialect.signature(line) == shape for line in rows) >= _FEWEST_ROWS


def _sheets(archive: zipfile.ZipFile, size: int) -> list["_Sheet"]:
    if "mimetype" in archive.namelist():
        raise PointsError(msg("it is an OpenDocument file. Save it as .xlsx or CSV."))
    # With these two methods, and no others, zipfile unpacks no more than a member declares.
    if any(part.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for part in archive.infolist()):
        raise _no_workbook()
    unpacked, budget = sum(part.file_size for part in archive.infolist()), markup.Budget.of_packed(size)
    if unpacked > min(_MAX_BYTES, max(_MOST_PACKING * size, _HARMLESS_BYTES)):
        raise PointsError(
            msg(
                "it would unpack to {unpacked:,} MB, too much for a workbook. Save the points as CSV.",
                unpacked=unpacked >> 20,
            )
        )

    def part(name: str) -> Element:
        with archive.open(name) as stream:
            return markup.tree(stream, budget)

    def links(name: str) -> list[tuple[str, str, str]]:
        """The id, kind and member of each part that this one refers to."""
        folder, base = posixpath.split(name)
        return [
            (
                link.attrib["Id"],
                link.attrib["Type"].rpartition("/")[2],
                posixpath.normpath(posixpath.join("/", folder, link.attrib["Target"])).lstrip("/"),
            )
            for link in part(posixpath.join(folder, "_rels", f"{base}.rels"))
        ]

    roots = links("") if "_rels/.rels" in archive.namelist() else []
    book = next((member for _, kind, member in roots if kind == "officeDocument"), "")
    if not book.endswith(".xml") or (root := part(book)).tag != "workbook":
        raise _no_workbook()
    parts = links(book)
    strings = [
        "".join(run.text or "" for run in (*item.findall("t"), *item.findall("r/t")))
        for _, kind, member in parts
        if kind == "sharedStrings"
        for item in part(member).findall("si")
    ]
    dates = {style for _, kind, member in parts if kind == "styles" for style in _date_styles(part(member))}
    members, sheets = {key: (kind, member) for key, kind, member in parts}, list[_Sheet]()
    room = min(_MAX_BYTES // 4, _HARMLESS_BYTES + _MOST_TEXT * size)
    for entry in root.iterfind("sheets/sheet"):
        kind, member = members.pop(next((value for key, value in entry.items() if key.endswith(":id")), ""))
        if kind == "worksheet" and entry.get("state", "visible") == "visible":
            if len(sheets) == _MOST_SHEETS:
                raise PointsError(
                    msg("it has more than {most} visible sheets. Hide all but that of the points.", most=_MOST_SHEETS)
                )
            sheet = _Sheet(entry.get("name", ""), strings, dates, room)
            with archive.open(member) as stream:
                markup.parse(stream, budget, sheet.start, sheet.end, sheet.text)
            sheets.append(sheet)
            room = sheet.room
    return sheets


def _date_styles(styles: Element) -> set[str]:
    codes = {
        entry.get("numFmtId"): entry.get("formatCode", "")[:_LONGEST_FORMAT]
        for entry in styles.iterfind("numFmts/numFmt")
    }

    @cache
    def is_date(key: str) -> bool:
        if key not in codes:
            return key in _DATE_FORMATS
        # Quoted text, escapes and colours show letters that are no part of a date.
        return bool(re.search("[dmyhs]", re.sub(r'"[^"]*"|[\\_*].|\[[^\]]*\]|standard', "", codes[key].lower())))

    return {
        str(index) for index, style in enumerate(styles.iterfind("cellXfs/xf")) if is_date(style.get("numFmtId", ""))
    }


@lru_cache(maxsize=1024)
def _column(letters: str) -> int:
    column = 0
    for letter in letters:
        column = 26 * column + ord(letter) - ord("A") + 1
    return column


class _Sheet:
    """A sheet as lines with tabs, one for each row, so that line numbers are row numbers."""

    def __init__(self, name: str, strings: list[str], dates: set[str], room: int) -> None:
        self.name, self.strings, self.dates, self.room = name, strings, dates, room
        self.lines: list[str] = []
        self.hints: dict[str, str] = {}
        self.cells: list[str] = []
        self.cell: dict[str, str] = {}
        self.value = ""
        self.reading = self.formula = self.phonetic = False

    def start(self, name: str, attributes: dict[str, str]) -> None:
        if name == "c":
            self.cell, self.value, self.formula = attributes, "", False
        elif name in ("v", "t"):
            self.reading = not self.phonetic
        elif name == "row":
            number = int(attributes.get("r", len(self.lines) + 1))
            if not len(self.lines) < number <= _MAX_ROWS:
                raise ValueError(f"row {number} is out of place")
            self._spend(8 * (number - len(self.lines)))
            self.lines += ["\n"] * (number - 1 - len(self.lines))
            self.cells = []
        elif name == "f":
            self.formula = True
        elif name == "rPh":
            self.phonetic = True

    def text(self, data: str) -> None:
        if self.reading:
            self.value += data
            if len(self.value) > _LONGEST_CELL:
                raise ValueError(f"cell {self.cell.get('r', '')[:12]} is too long")

    def end(self, name: str) -> None:
        self.reading = False
        if name == "c" and (content := self._content()):
            column = _column(self.cell.get("r", "").rstrip("0123456789")[:4])
            if "r" in self.cell and not len(self.cells) < column <= 1 << 14:
                raise ValueError(f"cell {self.cell['r']} is out of place")
            self._spend(max(column - len(self.cells), 1) + len(content))
            self.cells += [""] * (column - 1 - len(self.cells)) + [content]
        elif name == "c" and "r" not in self.cell:
            self.cells.append("")
        elif name == "row":
            self.lines.append("\t".join(self.cells) + "\n")
        elif name == "rPh":
            self.phonetic = False

    def _spend(self, size: int) -> None:
        self.room -= size
        if self.room < 0:
            raise PointsError(msg("its sheets are too large. Save the points as CSV."))

    def _content(self) -> str:
        kind, value = self.cell.get("t", "n"), self.value
        if not value:
            if self.formula and kind == "n":
                self.hints.setdefault(
                    "formula", msg(" Some formulas have no stored value: open the workbook and save it.")
                )
                return "#N/A"
            return ""
        # A spreadsheet turns a typed 1.5 into the first of May, and stores the count of days.
        if kind == "d" or (kind == "n" and self.cell.get("s", "0") in self.dates):
            self.hints.setdefault("date", msg(" Cell {cell} is formatted as a date.", cell=self.cell.get("r", "")))
            return _DATE
        if kind == "n":
            return value.strip()
        if kind == "b":
            return "FALSE" if value == "0" else "TRUE"
        text = self.strings[int(value)] if kind == "s" else value
        self._spend(len(text))
        text = re.sub(r"[\t\r\n]|_x000[9AD]_", " ", text).strip()
        # An open quote would swallow the cells after it.
        return text.replace('"', "″") if text.startswith('"') and text.count('"') % 2 else text
