"""A grid is rows of cells, from delimited text or a workbook. The chain and sheet readers both start from one."""

import csv
import re
from collections import Counter
from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import nullcontext
from itertools import islice
from typing import NamedTuple

from emulator.files import archives, text, workbooks
from emulator.files.cells.values import plain, show
from emulator.files.conversion import inside
from emulator.files.size_caps import MAX_COLUMNS
from emulator.model.errors import InputError

Row = tuple[int, list[str]]
"""A row is a line number and its trimmed cells. A workbook sheet's name comes first, as line 0."""
Progress = Callable[[float], None]
"""A progress callback is told the share of the work that is done. It may raise, to stop the work."""

PACKED = "*.xlsx *.xlsm *.xls *.ods *.zip *.gz"
"""File dialogs use these patterns for the workbooks and archives that can be read."""
_DELIMITERS = ",\t;|"
_DECLARED = re.compile(r'\s*"?sep=(.)"?[,;\t]*\n', re.IGNORECASE)
_RULED_LINE = re.compile(r"[-=:+| ]*")
_CHUNK = 1 << 16


def no_progress(fraction: float) -> None:
    """Ignore a report of progress."""


class Grid:
    """A plain grid holds all its rows in memory."""

    delimiter = ""
    names: Sequence[str] = ()
    """The file's name comes first and then, for an archive, the name of the file inside."""
    ends_abruptly = False
    """This is true if the last line has no line end, as when a download stops."""

    def __init__(self, rows: list[Row]) -> None:
        self._rows = rows

    def rows(self, progress: Progress = no_progress) -> Iterator[Row]:
        """Yield the rows that are not empty."""
        for start in range(0, len(self._rows), 1000):
            progress(start / len(self._rows))
            yield from self._rows[start : start + 1000]

    def lines_of(self, numbers: Collection[int]) -> dict[int, int]:
        """Map the numbers of rows to their lines in the file."""
        return {number: number for number in numbers}


class Delimited(Grid):
    """This grid splits its rows from the text as they are asked for."""

    def __init__(self, content: str) -> None:
        if declared := _DECLARED.match(content):
            content = "\n" * declared[0].count("\n") + content[declared.end() :]
        self._text = content
        self.delimiter = declared[1] if declared and declared[1] not in '" ' else _delimiter(content)
        self.ends_abruptly = not content.endswith("\n")

    def rows(self, progress: Progress = no_progress) -> Iterator[Row]:
        reader = csv.reader(self._lines(progress), delimiter=self.delimiter, skipinitialspace=True)
        trim: Callable[[str], str] = str.strip if self._text.isascii() else plain
        line = 1
        try:
            for cells in reader:
                if len(cells) > MAX_COLUMNS and any(cells[MAX_COLUMNS:]):
                    raise InputError(f"line {line}: more than {MAX_COLUMNS:,} columns")
                if reader.line_num > line:
                    self._check_quotes(line, cells)
                cells = list(map(trim, cells))
                if any(cells) and not (cells[0][:3] in ("---", "===", ":--", "") and _is_ruled(cells)):
                    yield line, cells
                line = reader.line_num + 1
        except csv.Error:
            raise InputError(f"line {line}: a cell is too long, or a quotation mark is never closed") from None

    def _check_quotes(self, line: int, cells: list[str]) -> None:
        """A cell may hold a line break, but one that has swallowed whole rows comes from a stray quotation mark."""
        if any("\n" in cell and cell.partition("\n")[2].count(self.delimiter) >= 3 for cell in cells):
            raise InputError(f"line {line}: a quotation mark is not closed")

    def _lines(self, progress: Progress) -> Iterator[str]:
        content, start = self._text, 0
        while start < len(content):
            progress(start / len(content))
            end = content.find("\n", start + _CHUNK) + 1 or len(content)
            if end - start > 100 * _CHUNK:
                raise InputError(f"line {content.count(chr(10), 0, end - 1) + 1} is too long to be a row of a table")
            chunk = content[start:end].replace("\0", "").removesuffix("\n")
            yield from (f"{line}\n" for line in chunk.split("\n"))
            start = end


def _is_ruled(cells: list[str]) -> bool:
    return all(map(_RULED_LINE.fullmatch, cells))


def _delimiter(content: str) -> str:
    """Choose the delimiter that splits most lines alike, the headings included."""
    lines = [line[:10_000] for line in islice(filter(str.strip, content[: 2 * _CHUNK].split("\n")), 200)]

    def score(delimiter: str) -> tuple[int, int]:
        rows = [next(csv.reader([line.replace("\0", "")], delimiter=delimiter)) for line in lines]
        widths = Counter(len(row) for row in rows if len(row) > 1)
        names = (sum(cell.strip(' "[_')[:1].isalpha() and len(cell) < 40 for cell in row) for row in rows if row[1:])
        # Decimal commas split figures but never names, so the names come first.
        return max(names, default=0), max((width * count for width, count in widths.items()), default=0)

    scores = {delimiter: score(delimiter) for delimiter in _DELIMITERS}
    most = max(cells for _, cells in scores.values())
    return max((each for each in _DELIMITERS if 3 * scores[each][1] >= most), key=scores.__getitem__)


class Contents(NamedTuple):
    """A file's contents are a workbook's sheets, or else text."""

    names: list[str]
    """The file's name comes first and then, for an archive, the name of the file inside."""
    sheets: Grid | None = None
    text: str = ""
    remarks: tuple[str, ...] = ()


def read_contents(data: bytes, name: str, progress: Progress = no_progress) -> Contents:
    data, names, allowance = archives.unpacked(data, name)
    with inside(show(names[-1])) if names[1:] else nullcontext():
        if workbooks.is_workbook(data):
            return Contents(names, Grid(workbooks.rows(data, allowance, progress)))
        content, remarks = text.decode(data)
    return Contents(names, None, content, tuple(remarks))


def read_grid(data: bytes, progress: Progress = no_progress) -> Grid:
    contents = read_contents(data, "", progress)
    grid = contents.sheets or Delimited(contents.text)
    grid.names = contents.names
    return grid


def share(progress: Progress, start: float, end: float) -> Progress:
    """Return a callback that reports one stage's progress as the part of the whole from `start` to `end`."""
    return lambda fraction: progress(start + (end - start) * fraction)
