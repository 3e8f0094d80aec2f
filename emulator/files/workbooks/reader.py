"""This module turns a workbook's bytes into rows."""

import datetime
import io
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import lru_cache

from python_calamine import CalamineWorkbook, SheetVisibleEnum

from emulator.files.archives import Allowance, Zip, is_zip
from emulator.files.cells.values import plain
from emulator.files.size_caps import MAX_COLUMNS
from emulator.files.workbooks import compound_file, ods, xls, xlsx
from emulator.files.workbooks.survey import PERCENT, Marks, Survey
from emulator.model.errors import InputError

_Rows = list[tuple[int, list[str]]]
_OTHER_DOCUMENTS = {
    "xl/workbook.bin": "a binary Excel workbook (.xlsb)",
    "word/document.xml": "a Word document",
    "Index/Document.iwa": "a document of Numbers or Pages",
}


def is_workbook(data: bytes) -> bool:
    """Return whether a file is a workbook. Plain zip archives must have been unpacked first."""
    return is_zip(data) or data.startswith(compound_file.SIGNATURE)


def cell_text(value: object) -> str:
    """Spell a typed value as text that reads back only one way."""
    if isinstance(value, str):
        return plain(value)
    if isinstance(value, float):
        text = f"{value:.0f}" if value.is_integer() and abs(value) < 1e20 else repr(value)
        return f"{text}0" if text[-4:-3] == "." and text[-3:].isdigit() else text  # 1.125 could be 1,125.
    if isinstance(value, datetime.date | datetime.time):
        return value.isoformat()
    return "" if value is None else str(value)


def rows(data: bytes, allowance: Allowance, progress: Callable[[float], None]) -> _Rows:
    """Return each visible sheet's name as line 0, then its rows that are not empty."""
    stops: list[BaseException] = []

    def tell(fraction: float) -> None:
        try:
            progress(fraction)
        except BaseException as stop:
            stops.append(stop)
            raise

    survey, found = Survey(lambda fraction: tell(fraction / 2)), []
    with _guarded(stops):
        book = CalamineWorkbook.from_filelike(io.BytesIO(_surveyed(data, allowance, survey)))
        for done, (sheet, marks) in enumerate(zip(book.sheets_metadata, survey.marks, strict=True)):
            if sheet.visible == SheetVisibleEnum.Visible:
                filled: _Rows = []
                for line, cells in _sheet_rows(book, sheet.name, marks):
                    if not len(filled) % 1000:
                        tell(0.5 + done / len(survey.marks) / 2)
                    filled.append((line, cells))
                found += [(0, [sheet.name]), *filled] if filled else []
    if not found:
        raise InputError("the workbook is empty")
    return found


def _surveyed(data: bytes, allowance: Allowance, survey: Survey) -> bytes:
    if not is_zip(data):
        return xls.surveyed(data, survey)
    archive = Zip(data, allowance)
    if xlsx.BOOK in archive.names:
        return xlsx.surveyed(archive, survey)
    if ods.CONTENT in archive.names:
        return ods.surveyed(archive, survey)
    kind = next(kind for part, kind in _OTHER_DOCUMENTS.items() if part in archive.names)
    raise InputError(f"this is {kind}, which is not read: save the table as .xlsx or CSV")


def _sheet_rows(book: CalamineWorkbook, name: str, marks: Marks) -> Iterator[tuple[int, list[str]]]:
    text_of = lru_cache(maxsize=1 << 16, typed=True)(cell_text)
    marked: dict[int, list[int]] = {}
    for row, column in marks:
        marked.setdefault(row, []).append(column)
    for row, values in enumerate(book.get_sheet_by_name(name).to_python(skip_empty_area=False)):
        if row not in marked and values.count("") == len(values):
            continue
        cells = list(map(text_of, values))
        for column in marked.get(row, ()):
            cells += [""] * (column + 1 - len(cells))
            if marks[row, column] != PERCENT:
                cells[column] = marks[row, column]
            elif column < len(values) and isinstance(value := values[column], int | float):
                cells[column] = f"{cell_text(round(value * 100.0, 9))}%"
        if any(cells[MAX_COLUMNS:]):
            raise InputError(f"line {row + 1}: more than {MAX_COLUMNS:,} columns")
        if any(cells):
            yield row + 1, cells[:MAX_COLUMNS]


@contextmanager
def _guarded(stops: list[BaseException]) -> Iterator[None]:
    """Report any failure as damage, even a Rust panic, which is no Exception. The caller's own `stops` pass."""
    try:
        yield
    except (InputError, KeyboardInterrupt, SystemExit, MemoryError):
        raise
    except BaseException as error:
        if error in stops:
            raise
        raise InputError(f"the workbook is damaged: {' '.join(str(error).split())[:100]}") from None
