"""This module works out which parameter each cell on the clipboard is for."""

import csv
import io
import re
from collections.abc import Sequence
from dataclasses import dataclass, field

from console.desk.sending.risk_drafts import TITLES, Entry, Parameter, SetKey, set_name
from emulator.files.cells.figures import is_blank
from emulator.files.cells.values import plain, show
from emulator.files.csv_text import unguarded
from emulator.files.sheets.risk import heading_key, says_milliseconds
from emulator.model.commands import Book
from emulator.model.errors import InputError
from emulator.model.measures.risk_measures import PARAMETERS
from emulator.model.sentences import counted

LIMITS_GROUP = "Limits"
_BOOKS: dict[str, Book] = {"single": "simple", "simple": "simple", "complex": "complex"}
_PREFIX = re.compile(rf"({LIMITS_GROUP}|{'|'.join(_BOOKS)})[ _:]+", re.IGNORECASE)
_MOST_CHARACTERS = 2_000_000

Grid = list[list[str]]


@dataclass(frozen=True, slots=True)
class Target:
    """This describes the sheet that is being pasted into."""

    every_set: Sequence[SetKey]
    shown: Sequence[SetKey]
    selected: Sequence[tuple[int, Parameter]]
    """Each selected limit cell is given by its row in `shown` and its parameter."""
    book: Book
    """Rows that name their class but not their book go to this book."""


@dataclass(slots=True)
class Paste:
    cells: dict[tuple[SetKey, Parameter], str] = field(default_factory=dict)
    problems: list[str] = field(default_factory=list)

    def put(self, key: SetKey, parameter: Parameter, text: str) -> None:
        """A blank leaves the cell as it is. A bad cell goes in, to be mended in place."""
        if not is_blank(text):
            if self.cells.get((key, parameter), text) != text:
                self.problems.append(f"{set_name(key)}: {TITLES[parameter]} is given twice; the later stands.")
            self.cells[key, parameter] = text
            if fault := Entry.of(parameter, text).fault:
                self.problems.append(f"{set_name(key)}: {fault}")


@dataclass(frozen=True, slots=True)
class _Heading:
    key: str | None
    book: Book | None = None
    in_ms: bool = False

    @classmethod
    def of(cls, text: str) -> "_Heading":
        prefix = _PREFIX.match(text)
        key = heading_key(text[prefix.end() :] if prefix else text)
        in_ms = key == "period" and says_milliseconds(text)
        return cls(key, _BOOKS.get(prefix[1].lower()) if prefix else None, in_ms)

    def with_unit(self, text: str) -> str:
        return f"{text} ms" if self.in_ms and text[-1:].isdigit() else text


def read_paste(text: str, target: Target) -> Paste:
    """Rows that name their class go to it. Anything else goes to the selection, as in a spreadsheet."""
    grid = _grid(text)
    filled = [cells for cells in grid if any(cells)]
    if not filled:
        raise InputError("There is nothing on the clipboard to paste.")
    symbols = {plain(symbol).upper(): symbol for symbol, _ in target.every_set}
    symbols |= {symbol: symbol for symbol, _ in target.every_set}
    for number, cells in enumerate(grid[:5]):  # A title may stand above the headings.
        headings = list(map(_Heading.of, cells))
        if _are_headings(cells, headings):
            if any(heading.key == "class" for heading in headings):
                return _by_class(grid, number + 1, headings, symbols, target)
            return _by_place(grid[number + 1 :], headings, target)
    if len(filled[0]) > 1 and any(cells[0].upper() in symbols for cells in filled):
        with_book = any(cell.lower() in _BOOKS for cells in filled for cell in cells[1:2])
        return _by_class(grid, 0, list(map(_Heading, ["class", *["book"] * with_book, *PARAMETERS])), symbols, target)
    return _by_place(grid, None, target)


def _grid(text: str) -> Grid:
    """A comma parts cells only under a line of headings: elsewhere it is a thousands separator."""
    if len(text) > _MOST_CHARACTERS:
        raise InputError("The clipboard holds too much to be risk parameters.")
    first = text.lstrip().partition("\n")[0]
    parted = (mark for mark in ",;" if "\t" not in text and sum(map(bool, map(heading_key, first.split(mark)))) > 1)
    try:
        rows = csv.reader(io.StringIO(text, newline=""), delimiter=next(parted, "\t"))
        return [[unguarded(plain(cell)) for cell in cells] for cells in rows]
    except csv.Error as error:
        raise InputError(f"The clipboard does not hold cells: {error}.") from None


def _are_headings(cells: list[str], headings: list[_Heading]) -> bool:
    return any(heading.key in TITLES for heading in headings) and not any(cell[:1].isdigit() for cell in cells)


def _by_class(grid: Grid, first: int, headings: list[_Heading], symbols: dict[str, str], target: Target) -> Paste:
    paste = Paste()
    for number, cells in enumerate(grid[first:], first + 1):
        if not any(cells):
            continue
        pairs = list(zip(headings, cells, strict=False))
        named = {heading.key: cell for heading, cell in pairs}
        name, book = named.get("class", ""), named.get("book", "").lower()
        if (symbol := symbols.get(name) or symbols.get(name.upper())) is None:
            paste.problems.append(f"Row {number}: {show(name)} is not one of your classes.")
        elif book and book not in _BOOKS:
            paste.problems.append(f"Row {number}: {show(book)} is neither single nor complex.")
        elif first and any(cells[len(headings) :]):
            paste.problems.append(f"Row {number} has more cells than there are headings.")
        else:
            for heading, cell in pairs:
                if heading.key in TITLES:
                    key = (symbol, heading.book or _BOOKS.get(book, target.book))
                    paste.put(key, heading.key, heading.with_unit(cell))
    return paste


def _by_place(grid: Grid, headings: list[_Heading] | None, target: Target) -> Paste:
    if not target.selected:
        raise InputError("Select the limit to paste at, or copy the rows with their Class column.")
    paste, rows = Paste(), sorted({row for row, _ in target.selected})
    if headings is None and len(grid) == len(grid[0]) == 1:
        for row, parameter in target.selected:
            if (parameter == "percent_basis") == (grid[0][0].lower() in ("class", "series")):
                paste.put(target.shown[row], parameter, grid[0][0])
        if paste.cells:
            return paste
    if headings is None:
        left = min(PARAMETERS.index(parameter) for _, parameter in target.selected)
        headings = list(map(_Heading, PARAMETERS[left:]))
        if any(any(cells[len(headings) :]) for cells in grid):
            paste.problems.append("Columns to the right of Basis were left out.")
    if len(grid) == 1:
        grid = grid * len(rows)
    if len(grid) != len(rows):
        rows = list(range(rows[0], len(target.shown)))
    if beyond := sum(map(any, grid[len(rows) :])):
        paste.problems.append(f"{counted(beyond, 'row')} fell below the last class.")
    for row, cells in zip(rows, grid, strict=False):
        symbol, book = target.shown[row]
        for heading, cell in zip(headings, cells, strict=False):
            if heading.key in TITLES:
                paste.put((symbol, heading.book or book), heading.key, heading.with_unit(cell))
    return paste
