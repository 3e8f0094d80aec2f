"""This module surveys an .xls workbook, which is a stream of records: first the book's, then each sheet's."""

from collections.abc import Iterator
from struct import pack_into, unpack_from

from emulator.files.workbooks import compound_file
from emulator.files.workbooks.survey import PERCENT, PERCENT_FORMATS, Survey, is_percent_format
from emulator.model.errors import InputError

_EOF, _PASSWORD, _CONTINUE, _SHEET, _STYLE, _STRINGS, _FORMAT, _BOF = 0x0A, 0x2F, 0x3C, 0x85, 0xE0, 0xFC, 0x41E, 0x809
_FORMULA, _NUMBERS, _SHARED_STRING, _DIMENSIONS, _BOOLEAN_OR_ERROR = 0x06, 0xBD, 0xFD, 0x200, 0x205
_CELLS = (_FORMULA, _NUMBERS, _SHARED_STRING, _BOOLEAN_OR_ERROR, 0xD6, 0x203, 0x204, 0x27E)
_UNKNOWN = 0x7FFF
_EXCEL_97 = b"\x00\x06"
_ERRORS = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!", 42: "#N/A"}


def surveyed(data: bytes, survey: Survey) -> bytes:
    found = compound_file.stream(data, "Workbook", "Book")
    if found is None and compound_file.stream(data, "EncryptionInfo") is None:
        raise InputError("this is an Office document but no workbook: save the table as .xlsx or CSV")
    book = bytearray(found or b"")
    records = [(kind, body) for _, kind, body in _records(book, 0, survey)] if found else []
    if found is None or any(kind == _PASSWORD for kind, _ in records):
        raise InputError("the workbook is protected by a password: save a copy without one")
    sizes, percent_styles = _string_sizes(records, survey), _percent_styles(records)
    for kind, body in records:
        if kind == _SHEET:
            _survey_sheet(book, unpack_from("<I", body)[0], survey, sizes, percent_styles)
    return compound_file.holding("Workbook", bytes(book))


def _records(book: bytearray, at: int, survey: Survey) -> Iterator[tuple[int, int, bytes]]:
    """Yield each record's place, kind and contents, up to the end of the book's part or the sheet's."""
    while True:
        kind, length = unpack_from("<HH", book, at)
        if kind == _EOF:
            return
        survey.count(1, length // 4)  # Sheets that overlap are paid for each time.
        if not at % 4096:
            survey.progress(at / len(book))
        yield at, kind, bytes(book[at + 4 : at + 4 + length])
        at += 4 + length


def _percent_styles(records: list[tuple[int, bytes]]) -> set[int]:
    since_97 = any(kind == _BOF and body.startswith(_EXCEL_97) for kind, body in records)

    def code(body: bytes) -> str:
        return body[5 if since_97 else 3 :].decode("utf-16-le" if since_97 and body[4] & 1 else "latin-1", "replace")

    formats = {*PERCENT_FORMATS} | {
        unpack_from("<H", body)[0] for kind, body in records if kind == _FORMAT and is_percent_format(code(body))
    }
    styles = [unpack_from("<H", body, 2)[0] for kind, body in records if kind == _STYLE]
    return {number for number, style in enumerate(styles) if style in formats}


def _string_sizes(records: list[tuple[int, bytes]], survey: Survey) -> list[int]:
    """Return the most bytes each shared string may take. One may run into the next record and change width there."""
    starts = [at for at, (kind, _) in enumerate(records) if kind == _STRINGS]
    if not starts:
        return []
    if starts[1:]:
        raise ValueError("it has two tables of strings")
    end = next((at for at in range(starts[0] + 1, len(records)) if records[at][0] != _CONTINUE), len(records))
    parts = [body for _, body in reversed(records[starts[0] : end])]
    part, at = parts.pop(), 8
    claimed, sizes = unpack_from("<I", part, 4)[0], []
    while at < len(part) or parts:
        if at >= len(part):
            at, part = at - len(part), parts.pop()
            continue
        letters, flags = unpack_from("<HB", part, at)
        runs, wide, at = unpack_from("<H", part, at + 3)[0] if flags & 8 else 0, flags & 1, at + (5 if flags & 8 else 3)
        extra, at = (unpack_from("<I", part, at)[0], at + 4) if flags & 4 else (0, at)
        survey.count(1, 0)
        sizes.append(letters * (3 if wide else 2))
        while letters > (room := (len(part) - at) >> wide):
            part = parts.pop()
            letters, wide, at = letters - room, part[0] & 1, 1
        at += (letters << wide) + 4 * runs + extra
    if claimed > len(sizes):
        raise ValueError(f"it claims {claimed:,} strings but has {len(sizes):,}")
    return sizes


def _survey_sheet(book: bytearray, start: int, survey: Survey, sizes: list[int], percent_styles: set[int]) -> None:
    marks = survey.begin_sheet()
    for at, kind, body in _records(book, start, survey):
        if kind == _DIMENSIONS:
            pack_into("<H", book, at, _UNKNOWN)  # The library would set aside room for all that it claims.
        if kind not in _CELLS:
            continue
        row, column, style = unpack_from("<HHH", body)
        styles = [unpack_from("<H", body, n)[0] for n in range(4, len(body) - 2, 6)] if kind == _NUMBERS else [style]
        survey.reach(row, column + len(styles) - 1)
        survey.count(len(styles) - 1, sizes[unpack_from("<I", body, 6)[0]] if kind == _SHARED_STRING else 0)
        marks.update({(row, column + n): PERCENT for n, each in enumerate(styles) if each in percent_styles})
        if kind == _BOOLEAN_OR_ERROR and body[7]:
            marks[row, column] = _ERRORS.get(body[6], "#ERROR")
        elif kind == _FORMULA and body[6] == 2 and body[12:14] == b"\xff\xff":
            marks[row, column] = _ERRORS.get(body[8], "#ERROR")
