"""This module surveys an .xlsx workbook. One shared string may stand in any number of cells."""

import re
from functools import lru_cache

from emulator.files.archives import Zip
from emulator.files.workbooks.survey import PERCENT, PERCENT_FORMATS, Survey, is_percent_format, repacked, size_of

BOOK = "xl/workbook.xml"
_RELATIONS, _STYLES, _STRINGS = "xl/_rels/workbook.xml.rels", "xl/styles.xml", "xl/sharedStrings.xml"
_CLAIMED_COUNT = re.compile(rb"uniqueCount(?=\s*=\s*[\"'])")


def surveyed(archive: Zip, survey: Survey) -> bytes:
    spelled = {name.lower().replace("\\", "/"): name for name in archive.names}
    members: dict[str, bytes] = {}

    def part(name: str) -> bytes:
        if name not in members and name.lower() in spelled:
            members[name] = archive.read(spelled[name.lower()])
        return members.get(name, b"<absent/>")

    def elements(name: str, *tags: str) -> list[tuple[str, dict[str, str]]]:
        found = []

        def start(tag: str, attributes: dict[str, str]) -> None:
            if tag in tags:
                survey.count(10, 0)
                found.append((tag, attributes))

        survey.walk(part(name), start)
        return found

    part("_rels/.rels")
    percent_styles = _percent_styles(elements(_STYLES, "numFmt", "cellXfs", "xf"))
    sizes = _string_sizes(part(_STRINGS), survey)
    if _STRINGS in members:
        members[_STRINGS] = _CLAIMED_COUNT.sub(b"unread", members[_STRINGS])
    targets = {each.get("Id"): each.get("Target", "") for _, each in elements(_RELATIONS, "Relationship")}
    for _, sheet in elements(BOOK, "sheet"):
        target = targets[next(value for key, value in sheet.items() if key.endswith(":id"))]
        name = target[1:] if target.startswith("/") else f"xl/{target.removeprefix('xl/')}"
        if name in members:
            raise ValueError("two of its sheets are one")
        cells = _Cells(survey, sizes, percent_styles)
        survey.walk(part(name), cells.start, cells.end)
    return repacked(members)


def _percent_styles(elements: list[tuple[str, dict[str, str]]]) -> set[str]:
    first = next((at for at, (tag, _) in enumerate(elements) if tag == "cellXfs"), len(elements))
    # Any later formats belong to conditional formatting, and may reuse the numbers of these.
    codes = {each.get("numFmtId"): each.get("formatCode", "") for tag, each in elements[:first] if tag == "numFmt"}
    codes = {str(number): "0%" for number in PERCENT_FORMATS} | codes
    formats = {number for number, code in codes.items() if is_percent_format(code)}
    styles = [each for tag, each in elements[first:] if tag == "xf"]
    return {str(number) for number, style in enumerate(styles) if style.get("numFmtId") in formats}


def _string_sizes(xml: bytes, survey: Survey) -> list[int]:
    sizes, size = [], 0

    def end(tag: str, text: str) -> None:
        nonlocal size
        size += size_of(text)
        if tag == "si":
            survey.count(1, 0)
            sizes.append(size)
            size = 0

    survey.walk(xml, lambda tag, attributes: None, end)
    return sizes


@lru_cache(maxsize=2048)
def _column(letters: str) -> int:
    if not re.fullmatch("[A-Za-z]{1,8}", letters):
        raise ValueError("a cell's address is not one")
    number = 0
    for letter in letters.upper():
        number = number * 26 + ord(letter) - ord("A") + 1
    return number - 1


class _Cells:
    """This surveys one sheet's cells. A row or a cell that has no address follows the one before."""

    def __init__(self, survey: Survey, sizes: list[int], percent_styles: set[str]) -> None:
        self._survey, self._sizes, self._percent_styles = survey, sizes, percent_styles
        self._marks = survey.begin_sheet()
        self._row = self._line = self._column = -1
        self._cell: dict[str, str] = {}
        self._value, self._formula, self._filled = "", False, False

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        if tag == "c":
            self._cell, self._value, self._formula, self._filled = attributes, "", False, False
            if place := attributes.get("r"):
                letters = place.rstrip("0123456789")
                self._line, self._column = int(place[len(letters) :]) - 1, _column(letters)
            else:
                self._line, self._column = max(0, self._row), self._column + 1
        elif tag == "row":
            self._row, self._column = int(attributes.get("r", self._row + 2)) - 1, -1

    def end(self, tag: str, text: str) -> None:
        if tag in ("v", "t"):
            self._value, self._filled = text, True
            shared = tag == "v" and self._cell.get("t") == "s" and text
            self._survey.count(0, self._sizes[abs(int(text))] if shared else size_of(text))
        elif tag == "f":
            self._formula = self._filled = True
        elif tag == "c" and self._filled:
            self._survey.count(1, 0)
            self._survey.reach(self._line, self._column)
            kind, place = self._cell.get("t"), (self._line, self._column)
            if kind == "e":
                self._marks[place] = self._value or "#ERROR"
            elif self._formula and not self._value and kind not in ("str", "inlineStr"):
                self._marks[place] = "#NOT CALCULATED"
            elif self._cell.get("s") in self._percent_styles:
                self._marks[place] = PERCENT
