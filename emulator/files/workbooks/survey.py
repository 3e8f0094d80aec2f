"""A survey measures a workbook before it is read, and notes what the library hides: percentages and errors."""

import io
import re
import zipfile
from collections.abc import Callable, Mapping
from xml.parsers import expat

from emulator.files.size_caps import MAX_CELLS, MAX_NESTING, MAX_WORKBOOK_TEXT
from emulator.model.errors import InputError

PERCENT = "%"
PERCENT_FORMATS = (9, 10)
_MAX_SHEETS = 1_000
_CHUNK = 1 << 20

Marks = dict[tuple[int, int], str]
"""A cell's mark is `PERCENT` or the text of its error. Rows and columns count from 0."""


class Survey:
    def __init__(self, progress: Callable[[float], None]) -> None:
        self.progress = progress
        self.max_span = MAX_CELLS
        self.marks: list[Marks] = []
        """Each sheet has its own marks, in order."""
        self._cells = self._text = self._span = self._height = self._width = 0

    def begin_sheet(self) -> Marks:
        if len(self.marks) >= _MAX_SHEETS:
            raise InputError(f"the workbook has more than {_MAX_SHEETS:,} sheets")
        self._span += self._height * self._width
        self._height = self._width = 0
        self.marks.append({})
        return self.marks[-1]

    def reach(self, row: int, column: int) -> None:
        """Note that the sheet goes at least as far as this cell, counted from 0."""
        if row >= self._height or column >= self._width:
            self._height, self._width = max(self._height, row + 1), max(self._width, column + 1)
            if self._span + self._height * self._width > self.max_span:
                raise InputError(
                    f"the sheets span more than {self.max_span:,} cells: delete stray cells far from the table"
                )

    def count(self, cells: int, text: int) -> None:
        self._cells += cells
        self._text += text
        if self._cells > MAX_CELLS:
            raise InputError(f"the workbook has more than {MAX_CELLS:,} cells: save the table as CSV")
        if self._text > MAX_WORKBOOK_TEXT:
            raise InputError(
                f"written out, the workbook's cells hold more than {MAX_WORKBOOK_TEXT // 10**6} MB of text: "
                "save the table as CSV"
            )

    def walk(
        self, xml: bytes, start: Callable[[str, dict[str, str]], None],
        end: Callable[[str, str], None] = lambda name, text: None,
    ) -> None:  # fmt: skip
        """Walk the XML, giving tags without prefixes. `end` gets the text since the last element that ended."""
        parser, pieces, depth = expat.ParserCreate(), [""], 0

        def opened(name: str, attributes: dict[str, str]) -> None:
            nonlocal depth
            if (depth := depth + 1) > 2 * MAX_NESTING:
                raise ValueError("its XML is nested too deeply")
            start(name.rpartition(":")[2], attributes)

        def closed(name: str) -> None:
            nonlocal depth
            depth -= 1
            end(name.rpartition(":")[2], "".join(pieces))
            pieces.clear()

        def declared(*_: object) -> None:
            raise ValueError("its XML declares entities")

        parser.buffer_text = True
        parser.StartElementHandler, parser.EndElementHandler = opened, closed
        parser.CharacterDataHandler, parser.EntityDeclHandler = pieces.append, declared
        for at in range(0, len(xml), _CHUNK):
            self.progress(at / len(xml))
            parser.Parse(xml[at : at + _CHUNK], False)
        parser.Parse(b"", True)


def size_of(text: str) -> int:
    return len(text) if text.isascii() else len(text.encode())


def is_percent_format(code: str) -> bool:
    """Return whether a format scales a positive number by 100. A quoted, escaped or padding `%` does not."""
    return "%" in re.sub(r'"[^"]*"|\[[^]]*]|[\\_*].', "", code).partition(";")[0]


def repacked(members: Mapping[str, bytes]) -> bytes:
    with zipfile.ZipFile(out := io.BytesIO(), "w") as archive:
        for name, contents in members.items():
            archive.writestr(zipfile.ZipInfo(name), contents)
    return out.getvalue()
