"""This module surveys an OpenDocument spreadsheet, where a row, a cell or a space may repeat any number of times."""

from itertools import product

from emulator.files.archives import Zip
from emulator.files.size_caps import MAX_ODS_CELLS
from emulator.files.workbooks.survey import PERCENT, Marks, Survey, repacked, size_of
from emulator.model.errors import InputError

CONTENT = "content.xml"
_MANIFEST = "META-INF/manifest.xml"
_KIND = b"application/vnd.oasis.opendocument.spreadsheet"
_CELLS = ("table-cell", "covered-table-cell")


def surveyed(archive: Zip, survey: Survey) -> bytes:
    if "mimetype" in archive.names and not archive.read("mimetype").startswith(_KIND):
        raise InputError("this is an OpenDocument file but no spreadsheet: save the table as .ods or CSV")
    if _MANIFEST in archive.names and b"encryption-data" in archive.read(_MANIFEST):
        raise InputError("the workbook is protected by a password: save a copy without one")
    survey.max_span = MAX_ODS_CELLS  # The library holds several copies of each, empty or not.
    content, cells = archive.read(CONTENT), _Cells(survey)
    survey.walk(content, cells.start, cells.end)
    return repacked({"mimetype": _KIND, _MANIFEST: b"<manifest/>", CONTENT: content})


def _times(attributes: dict[str, str], ending: str) -> int:
    return max((abs(int(value)) for key, value in attributes.items() if key.endswith(ending)), default=1) or 1


class _Cells:
    def __init__(self, survey: Survey) -> None:
        self._survey = survey
        self._marks: Marks = {}
        self._row = self._column = self._size = 0
        self._rows = self._columns = 1
        self._cell: dict[str, str] | None = None
        self._shown, self._has_text = "", False

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        if self._cell is not None:
            if tag in (*_CELLS, "table-row", "table"):
                raise ValueError("it has a table inside a cell")
            self._size += _times(attributes, ":c") if tag == "s" else 1
            self._has_text |= tag == "p"  # A formula that gives "" has an empty paragraph.
        elif tag in _CELLS:
            self._cell, self._columns = attributes, _times(attributes, "columns-repeated")
            self._shown, self._has_text = "", False
            self._size = sum(size_of(value) for key, value in attributes.items() if key.endswith(("value", "formula")))
        elif tag == "table-row":
            self._rows, self._column = _times(attributes, "rows-repeated"), 0
        elif tag == "table":
            self._marks, self._row = self._survey.begin_sheet(), 0
            if "table:name" not in attributes:
                self._survey.marks.pop()  # It holds a link's last values, and is no sheet.

    def end(self, tag: str, text: str) -> None:
        if self._cell is not None:
            self._size += size_of(text)
            self._shown = self._shown or text.strip()[:20]
            if tag in _CELLS:
                self._take(self._cell)
                self._cell, self._column = None, self._column + self._columns
        elif tag == "table-row":
            self._row += self._rows

    def _take(self, cell: dict[str, str]) -> None:
        kinds = {value for key, value in cell.items() if key.endswith("value-type")}
        if not (kinds or self._size):
            return  # Programs pad a sheet with empty cells to its very edge.
        rows, columns = range(self._row, self._row + self._rows), range(self._column, self._column + self._columns)
        self._survey.reach(rows[-1], columns[-1])
        self._survey.count(len(rows) * len(columns), len(rows) * len(columns) * self._size)
        if "error" in kinds:
            self._marks.update(dict.fromkeys(product(rows, columns), self._shown or "#ERROR"))
        elif "table:formula" in cell and not kinds and not self._has_text:
            self._marks.update(dict.fromkeys(product(rows, columns), "#NOT CALCULATED"))
        elif "percentage" in kinds:
            self._marks.update(dict.fromkeys(product(rows, columns), PERCENT))
