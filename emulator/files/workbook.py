"""Excel workbooks (.xlsx), as the rows of text that their sheets show."""

import datetime
import io
import re
import zipfile
from collections.abc import Callable
from typing import TypeVar
from xml.etree import ElementTree

from python_calamine import CalamineWorkbook, SheetVisibleEnum

from emulator.files.size_caps import MAX_FILE_BYTES
from emulator.files.values import plain
from emulator.model.errors import InputError

T = TypeVar("T")

_MAX_CELLS = 20_000_000
_CELL = re.compile(rb"<(?:\w+:)?c\s([^<>]*)(?:>(<(?:\w+:)?f\b[^<>]*(?:/>|>[^<]*</[\w:]+>))?(<(?:\w+:)?v>[^<]+)?)?")
_ATTRIBUTE = re.compile(rb"""\b([rst])=["'](\w+)""")
_PLACE = re.compile(rb"([A-Za-z]+)(\d+)")
_PERCENT_FORMATS = ("9", "10")

_Marks = dict[tuple[int, int], str]
"""By row and column: `%` for a percentage, else the text that stands for an error."""


def is_zip(data: bytes) -> bool:
    return data.startswith(b"PK\x03\x04")


def cell_text(value: object) -> str:
    """A typed value as text that reads back only one way."""
    if isinstance(value, str):
        return plain(value)
    if isinstance(value, float):
        text = f"{value:.0f}" if value.is_integer() and abs(value) < 1e20 else repr(value)
        return f"{text}0" if text[-4:-3] == "." and text[-3:].isdigit() else text  # 1.125 could be 1,125.
    if isinstance(value, datetime.date | datetime.time):
        return value.isoformat()
    return "" if value is None else str(value)


def rows(data: bytes, progress: Callable[[float], None]) -> list[tuple[int, list[str]]]:
    """Each visible sheet's name as line 0, then its rows that are not empty."""
    marks = _guarded(lambda: _scan_archive(data))
    book = _guarded(lambda: CalamineWorkbook.from_filelike(io.BytesIO(data)))
    names = [sheet.name for sheet in book.sheets_metadata if sheet.visible == SheetVisibleEnum.Visible]
    found: list[tuple[int, list[str]]] = []
    for done, name in enumerate(names):
        values = _guarded(lambda: book.get_sheet_by_name(name).to_python(skip_empty_area=False))  # noqa: B023
        cells = []
        for number, row in enumerate(values):
            if not number % 1000:
                progress((done + number / len(values)) / len(names))
            cells.append(list(map(cell_text, row)))
        for (line, column), mark in marks.get(name, {}).items():
            if line < len(cells):
                cells[line] += [""] * (column + 1 - len(cells[line]))
                value = values[line][column] if column < len(values[line]) else ""
                if mark != "%":
                    cells[line][column] = mark
                elif isinstance(value, int | float):
                    cells[line][column] = f"{cell_text(round(value * 100.0, 9))}%"
        if filled := [(line, row) for line, row in enumerate(cells, 1) if any(row)]:
            found += [(0, [name]), *filled]
    if not found:
        raise InputError("the workbook is empty")
    return found


def _guarded(read: Callable[[], T]) -> T:
    """The libraries fail on a damaged workbook in many ways, among them a Rust panic, which is no Exception."""
    try:
        return read()
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:
        raise InputError(f"the workbook is damaged: {' '.join(str(error).split())[:100]}") from None


def _scan_archive(data: bytes) -> dict[str, _Marks]:
    """Check the sizes before anything is unpacked, and find what the library hides: percentages and errors."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if "xl/workbook.xml" not in archive.namelist():
            raise InputError("this is a zip archive but no .xlsx workbook: unpack it, or save it as .xlsx or CSV")
        if sum(member.file_size for member in archive.infolist()) > MAX_FILE_BYTES:
            raise InputError(f"unpacked, the workbook is larger than {MAX_FILE_BYTES // 10**6} MB: save it as CSV")

        def elements(member: str, path: str) -> list[ElementTree.Element]:
            present = member in archive.namelist()
            return ElementTree.fromstring(archive.read(member)).findall(path) if present else []

        percent_formats = {*_PERCENT_FORMATS} | {
            each.get("numFmtId")
            for each in elements("xl/styles.xml", "{*}numFmts/{*}numFmt")
            if "%" in re.sub(r'"[^"]*"|\\.', "", each.get("formatCode", ""))
        }
        styles = enumerate(elements("xl/styles.xml", "{*}cellXfs/{*}xf"))
        percent_styles = {b"%d" % number for number, style in styles if style.get("numFmtId") in percent_formats}
        targets = {each.get("Id"): each.get("Target", "") for each in elements("xl/_rels/workbook.xml.rels", "*")}
        marks = {}
        for sheet in elements("xl/workbook.xml", "{*}sheets/{*}sheet"):
            target = targets[next(value for key, value in sheet.attrib.items() if key.endswith("id"))]
            member = target[1:] if target.startswith("/") else f"xl/{target.removeprefix('xl/')}"
            marks[sheet.get("name", "")] = _marks(archive.read(member), percent_styles)
        return marks


def _marks(sheet: bytes, percent_styles: set[bytes]) -> _Marks:
    marks: _Marks = {}
    height = width = 0
    for cell in _CELL.finditer(sheet):
        attributes = dict(_ATTRIBUTE.findall(cell[1]))
        place = _PLACE.fullmatch(attributes.get(b"r", b""))
        if place is None or cell[1].endswith(b"/"):
            continue
        line, column = int(place[2]), 0
        for letter in place[1][:8].upper():
            column = column * 26 + letter - ord("A") + 1
        height, width = max(height, line), max(width, column)
        if attributes.get(b"t") == b"e":
            marks[line - 1, column - 1] = (cell[3] or b">#ERROR").partition(b">")[2].decode(errors="replace")
        elif cell[2] and not cell[3] and attributes.get(b"t") != b"str":
            marks[line - 1, column - 1] = "#NOT CALCULATED"
        elif attributes.get(b"s") in percent_styles:
            marks[line - 1, column - 1] = "%"
    if height * width > _MAX_CELLS:
        raise InputError(f"a sheet spans more than {_MAX_CELLS:,} cells: delete stray cells far from the table")
    return marks
