"""This module sorts a file's rows into headers, captions and series. It gathers cells without parsing them."""

import re
from collections import defaultdict, deque
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import chain, islice
from operator import itemgetter
from statistics import median, mode
from typing import Any, NamedTuple

from emulator.files.cells.dates import date_in_cell
from emulator.files.cells.figures import Figures, is_blank, marks_shown_by
from emulator.files.cells.spellings import STRIKE_DIGITS, is_instrument, right_of
from emulator.files.cells.values import bare_figure, show
from emulator.files.chains.shape import layout
from emulator.files.chains.shape.captions import CaptionClues, Captions
from emulator.files.chains.shape.headerless import guess_headings, numbered
from emulator.files.chains.shape.headings import Meaning, Role, squashed
from emulator.files.chains.shape.layout import Side
from emulator.files.chains.shape.spare_columns import SpareColumn, spare_columns
from emulator.files.chains.shape.volume_columns import volume_columns
from emulator.files.conversion import inside
from emulator.files.grid import Grid, Progress, Row
from emulator.files.size_caps import MAX_SERIES
from emulator.model.errors import InputError

MEND_THE_ROWS = "A separator may stand inside a cell or a heading: export the table again"
_SAMPLE = 30
_MAX_CAPTIONS = 50_000
_MAX_HEADERS = 200
_PRICES = frozenset((Role.BID, Role.ASK))
_TOTALS = frozenset(case(word) for word in ("total", "totals", "grand total") for case in (str, str.title, str.upper))
_STRIKE_LIKE = re.compile(r"[-+$( ]*(USD ?)?[\d.,][\d.,' eE+-]*[$) ]*(USD|C|P)?").fullmatch
_SERIES_LIKE = re.compile(r"[^a-z]*\d{6}[CP]\d[\d.]*$|.*\(\w+\d{4}[A-X]\d").match


class Entry(NamedTuple):
    """An entry holds one series' cells, in the order of `Role`."""

    number: int
    line: int
    side: Side
    context: CaptionClues
    series: str
    underlying: str
    root: str
    expiry: str
    strike: str
    right: str
    bid: str
    ask: str
    stock: str
    stock_bid: str
    stock_ask: str
    date: str
    stamp: str
    clock: str
    traded: str
    bid_size: str
    ask_size: str
    size: str
    spare: tuple[str, ...]
    """These cells come from the side's spare columns."""

    @property
    def series_key(self) -> tuple[str | None, ...]:
        """Return the cells that tell this entry's series from any other."""
        return self.side.right, self.series, self.underlying, self.root, self.expiry, self.strike, self.right


class FileColumn(NamedTuple):
    heading: str
    example: str
    meaning: Meaning | None


@dataclass
class _Table:
    header: list[str]
    sides: list[Side]
    pickers: list[Callable[[list[str]], Any]] = field(init=False)
    width: int = field(init=False)

    def __post_init__(self) -> None:
        self.pickers = [itemgetter(*(side.columns.get(role, -1) for role in Role)) for side in self.sides]
        self.width = max(index for index, cell in enumerate(self.header, 1) if cell or index == len(self.header))
        self.strikes, self.symbols = (
            [side.columns[role] for side in self.sides if role in side.columns] for role in (Role.STRIKE, Role.SERIES)
        )

    def holds_series(self, cells: list[str]) -> bool:
        if not _TOTALS.isdisjoint(cells):
            return False
        for index in self.strikes:
            if index < len(cells) and _STRIKE_LIKE(cells[index]):
                return True
        return any(
            index < len(cells) and (_SERIES_LIKE(cells[index]) or is_instrument(cells[index])) for index in self.symbols
        )


class Tables:
    """This holds what one pass over a file found. `columns` is filled even if it fails, for the user to correct."""

    def __init__(self, grid: Grid, corrections: Mapping[int, Meaning | None]) -> None:
        self._grid, self._corrections = grid, corrections
        self.entries: list[Entry] = []
        self.skipped: list[tuple[int, str]] = []
        self.uneven: dict[int, tuple[int, int]] = {}
        """A line that was read with more or fewer cells than its header has both counts here."""
        self.notes: list[str] = []
        self.columns: list[FileColumn] = []
        self.headerless = False
        self.assigned: set[SpareColumn] = set()
        self.captions = Captions()
        self.sample: list[list[str]] = []
        self._tables: dict[tuple[str, ...], _Table | None] = {}
        self._cells: dict[str, str] = {}
        self._seen: dict[object, set[object]] = defaultdict(set)

    def scan(self, progress: Progress) -> None:
        self._scan(self._grid.rows(progress), None)
        if not self.columns:
            self._scan_unnamed(progress)
        if self.entries and (why := self.misaligned()):
            self.notes.append(f"Check the columns: {why}.")

    def misaligned(self) -> str:
        """Describe the fault if the first table's rows are all wider, or all narrower, than its header."""
        rows = [row for row in self.sample if any(map(_STRIKE_LIKE, row))]
        named = max((at for at, column in enumerate(self.columns, 1) if column.heading), default=0)
        filled = [max(at for at, cell in enumerate(row, 1) if cell) for row in rows]
        if not rows or not (min(filled) > len(self.columns) or max(map(len, rows)) < named):
            return ""
        return out_of_line(mode(filled), named)

    def why_no_chain(self) -> str:
        """Describe a table that has no bids or asks and is no list of series either, such as a broker's statement."""
        roles = {each.meaning.role for each in self.columns if each.meaning}
        if not _PRICES.isdisjoint(roles) or any(entry.bid or entry.ask for entry in self.entries):
            return ""
        for heading, _, meaning in self.columns:
            if meaning and meaning.role is Role.SIZE and squashed(heading) in ("qty", "quantity"):
                return f"it has a column {show(heading)} but no bid or ask, like a list of orders or positions"
        return "it has no bid or ask, and no row names a series" if self.skipped and not self.entries else ""

    def assign(self, column: SpareColumn, role: Role) -> None:
        """Read a spare column in this role from now on."""
        at = Entry._fields.index("series") + list(Role).index(role)
        for number, entry in enumerate(self.entries):
            if column in entry.side.spare:
                cell = entry.spare[entry.side.spare.index(column)]
                self.entries[number] = Entry._make((*entry[:at], cell, *entry[at + 1 :]))
        self.notes.append(f"Judging by its cells, the column {show(column.heading)} is the {role.value}.")
        self.show_as(column, role)

    def show_as(self, column: SpareColumn, role: Role) -> None:
        self.assigned.add(column)
        if column.place < len(self.columns) and self.columns[column.place].heading == column.heading:
            self.columns[column.place] = self.columns[column.place]._replace(meaning=Meaning(role))

    def figures(self, entries: list[Entry]) -> list[Figures]:
        """Return readers for strikes, prices and the stock's price. Each takes its decimal mark from its own cells.

        A column that shows no decimal mark follows the others.
        """
        columns = (
            {entry.strike for entry in entries},
            {entry.bid for entry in entries} | {entry.ask for entry in entries},
            {entry.stock or entry.stock_bid or entry.context.price for entry in entries},
        )
        own = [marks_shown_by(cells) for cells in columns]
        others = (own[0] | own[1]) or marks_shown_by(cell for row in self.sample for cell in row)
        usual = frozenset("." if self._grid.delimiter == "," else "")
        figures = [Figures(marks or others or usual) for marks in own]
        highest = self._highest_in_thousandths(columns[0], "," in (own[0] or others))
        # A coin's strikes are as large and as round, but its symbols, its price or its options' prices bear them out.
        if (
            highest
            and any(not entry.series or STRIKE_DIGITS.search(entry.series) for entry in entries)
            and max(map(_typical, figures[1:], columns[1:])) <= 2 * highest / 1000
        ):
            figures[0].strike_unit = 1
            self.notes.append("The strikes are taken to be in thousandths of a dollar.")
        return figures

    def _highest_in_thousandths(self, cells: set[str], decimal_comma: bool) -> int | None:
        """Return the highest strike if all look like a research database's thousandths: round, and too large."""
        bare = (
            re.sub(r",00?$|\.(?=\d{3})" if decimal_comma else r"\.00?$|,(?=\d{3})", "", bare_figure(cell))
            for cell in cells
        )
        whole = [int(cell) for cell in bare if re.fullmatch("[0-9]{3,9}", cell)]
        if len(whole) < len(cells - {""}) or not whole or 2 * sum(strike % 250 == 0 for strike in whole) <= len(whole):
            return None
        research = any(squashed(column.heading) in ("cpflag", "msofday") for column in self.columns)
        too_large = max(whole) >= 10_000 if research else max(whole) > 100_000 and len(whole) > 2
        return max(whole) if too_large else None

    def _scan(self, rows: Iterator[Row], table: _Table | None) -> None:
        ahead: deque[Row] = deque()
        above: list[str] = []
        others, shortest, last = 0, 10**6, None
        while row := ahead.popleft() if ahead else next(rows, None):
            line, cells = row
            if table is not None and line and table.holds_series(cells) and not self._is_title(table, cells):
                shortest, last = min(shortest, len(last[1]) if last else shortest), row
                self._take(table, line, cells)
                if above:
                    self.captions.table_goes_on()
                    above = []
                others = 0
                continue
            if (others := others + 1) > _MAX_CAPTIONS:
                raise InputError(f"more than {_MAX_CAPTIONS:,} lines in a row are not rows of an option chain")
            if not line:
                table, self.captions.context = None, CaptionClues()
            elif layout.could_be_header(cells):
                ahead.extend(islice(rows, _SAMPLE - len(ahead)))
                with inside(f"line {self._grid.lines_of([line])[line]}"):
                    found = self._table(cells, above, [each for _, each in ahead])
                if found is not None:
                    table, above = found, []
                    self.captions.table_goes_on()
                    continue
            self._read_other_row(table, line, cells)
            above = cells
        if last and not above and self._grid.ends_abruptly and len(last[1]) < shortest < 10**6:
            self.notes.append(f"Line {last[0]}, the last, is shorter than the others: the file may be cut off.")

    @staticmethod
    def _is_title(table: _Table, cells: list[str]) -> bool:
        """A lone `2,027` or `15.01.2027` under a strike column is a note or a date, not a strike."""
        return cells[0].count(".") + cells[0].count("-") > 1 and not any(cells[1:]) and not table.symbols

    def _read_other_row(self, table: _Table | None, line: int, cells: list[str]) -> None:
        """A row with no series in it is a caption, unless it has figures where the prices belong."""
        if table is not None and line:
            keys = [cells[index] for index in table.strikes + table.symbols if index < len(cells)]
            prices = [
                cells[index] for side in table.sides for role, index in side.columns.items()
                if role in _PRICES and index < len(cells)
            ]  # fmt: skip
            full = 2 * sum(map(bool, cells)) > table.width and len(cells) >= table.width - 1
            if any(map(_STRIKE_LIKE, prices)) or (full and any(re.search(r"\d", cell) for cell in cells)):
                if any(re.match(r"(grand |sub)?(totals?|sum|average)\b", cell, re.IGNORECASE) for cell in cells):
                    return
                if 2 * len(cells) > table.width and not self.captions.expects_values():
                    if all(map(is_blank, keys)):
                        why = "the row names no series and no strike" if table.strikes else "the series is empty"
                        self.skipped.append((line, why))
                    else:
                        self._take(table, line, cells)
                    return
            expiry = table.sides[0].columns.get(Role.EXPIRY, len(cells))
            cut_off = 0 < expiry < len(cells) and cells[0] and date_in_cell(cells[expiry])
            # Prose is a footer, but a word or two with a figure in it may be a damaged series.
            odd = any(re.search(r"\d", key) for key in keys) and len(" ".join(cells).split()) <= 4
            if cut_off or (not self.captions.read(cells) and odd):
                self.skipped.append((line, f"{show(' '.join(filter(None, cells)))} is not a row of the table"))
        else:
            self.captions.read(cells)

    def _table(self, header: list[str], above: list[str], sample: list[list[str]]) -> _Table | None:
        key = (*header, *(cell for cell in above if cell.lower() in ("calls", "puts") and sum(map(bool, above)) > 1))
        if (known := self._tables.get(key)) is not None:
            return known
        if len(self._tables) > _MAX_HEADERS:
            raise InputError(f"more than {_MAX_HEADERS} different headers")
        own = next((index for index, row in enumerate(sample) if row != header and layout.could_be_header(row)), None)
        sample = [row for row in sample[:own] if sum(map(bool, row)) > 1] or sample[:own]
        only_rights = all(not cell or right_of(cell) for cell in header)
        if only_rights and sample and sum(map(bool, sample[0])) > sum(map(bool, header)):
            return None  # `Calls` names a section.
        table = self._tables[key] = self._build(header, above, sample)
        return table

    def _build(
        self, header: list[str], above: list[str], sample: list[list[str]], *, last: bool = False
    ) -> _Table | None:
        first = not self.columns
        natural = layout.read_columns(header, above, sample, {})
        if not last and not _names_series({heading.meaning.role for heading in natural.values()}, sample):
            return None
        headings = layout.read_columns(header, above, sample, self._corrections) if first else natural
        if last and not self._corrections:
            headings |= layout.unreadable_series(header, headings)
        if first:
            self.sample = sample
            self._show_columns(header, sample, {index: heading.meaning for index, heading in headings.items()})
        try:
            sides = layout.arrange(header, headings)
        except InputError:
            if first and (why := self.misaligned()):
                raise InputError(f"{why}. {MEND_THE_ROWS}") from None
            raise
        if first:
            meanings: dict[int, Meaning] = {}
            for side in sides:
                for role, index in side.columns.items():
                    meanings[index] = Meaning(role, None if index in meanings or len(sides) == 1 else side.right)
            self._show_columns(header, sample, meanings)
        if last and not sample and layout.could_be_header(header):
            raise InputError("the table has a header but no rows")
        if not any(side.columns.keys() & {Role.STRIKE, Role.SERIES} for side in sides):
            raise InputError(
                self._misaligned_somewhere()
                or "not an option chain: no column of strikes or of option symbols was found"
            )
        taken = {index for side in sides for index in side.columns.values()} | set(self._corrections if first else ())
        spare = spare_columns(header, [row for row in sample if len(row) > 2], taken)
        return _Table(
            header, [side._replace(spare=spare + volume_columns(header, sides, side, taken)) for side in sides]
        )

    def _misaligned_somewhere(self) -> str:
        """Describe the fault if a row of headings stands above rows of another width."""
        rows = [row for row in islice(self._grid.rows(), 200) if row[0]]
        for at, (line, header) in enumerate(rows):
            priced = re.search("strike|bid", " ".join(header), re.IGNORECASE)
            if len(header) > 2 and priced and layout.could_be_header(header) and rows[at + 1 :]:
                usual = mode(len(cells) for _, cells in rows[at + 1 :])
                if usual != len(header):
                    return f"line {line}: {out_of_line(usual, len(header))}. {MEND_THE_ROWS}"
        return ""

    def _show_columns(self, header: list[str], sample: list[list[str]], meanings: Mapping[int, Meaning]) -> None:
        self.columns = [
            FileColumn(name, next((row[at] for row in sample if at < len(row) and row[at]), ""), meanings.get(at))
            for at, name in enumerate(header)
        ]

    def _scan_unnamed(self, progress: Progress) -> None:
        """Read a table with no known header from the first row of the usual width, by contents and corrections."""
        rows = self._grid.rows(progress)
        head = [row for row in islice(rows, 200) if row[0]]
        if not head:
            raise InputError("the file has no rows")
        width = mode(len(cells) for _, cells in head)
        usual = [index for index, (_, cells) in enumerate(head) if len(cells) == width]
        # A spreadsheet pads its title to the table's width.
        start = next((index for index in usual if layout.could_be_header(head[index][1])), usual[0])
        header = head[start][1]
        if any(_STRIKE_LIKE(cell) or is_instrument(cell) for cell in header):
            guessed = guess_headings([cells for _, cells in head[start:]])
            if not guessed and not self._corrections and (why := self._misaligned_somewhere()):
                raise InputError(why)
            header, self.headerless = guessed or numbered(width), not guessed
            if guessed:
                self.notes.append(f"The file has no header. Its columns are taken as {', '.join(guessed[:12])}.")
        else:
            start += 1
        self.captions = Captions()
        for _, cells in head[:start]:
            self.captions.read(cells)
        self.captions.table_goes_on()
        table = self._build(header, [], [cells for _, cells in head[start : start + _SAMPLE]], last=True)
        self._scan(chain(head[start:], rows), table)

    def _take(self, table: _Table, line: int, cells: list[str]) -> None:
        if len(cells) > table.width and any(cells[table.width :]):
            width = max(index for index, cell in enumerate(cells, 1) if cell)
            self.skipped.append((line, f"the row has {width} cells but the header has {table.width}"))
            if len(self.skipped) > MAX_SERIES:
                raise InputError(f"more than {MAX_SERIES:,} rows are wider than the header")
            return
        if self._grid.delimiter and len(cells) != len(table.header):
            self.uneven[line] = len(cells), len(table.header)
        cells = cells + [""] * max(1, table.width + 1 - len(cells))
        context, share = self.captions.context, self._cells.setdefault
        for side, picker in zip(table.sides, table.pickers, strict=True):
            spare = tuple([share(cell := cells[column.place], cell) for column in side.spare])
            picked = picker(cells)
            entry = Entry._make((len(self.entries), line, side, context, *map(share, picked, picked), spare))
            self.entries.append(entry)
            # A quick refusal, before all of a very large file is gathered. The exact count comes later.
            seen = self._seen[entry.date, entry.stamp[:10], context.date]
            seen.add(hash((picked[:6], side.right)))
            if len(seen) > 1.05 * MAX_SERIES:
                raise InputError(f"more than {MAX_SERIES:,} series")


def out_of_line(cells: int, headings: int) -> str:
    return f"the rows do not line up with the headings, having {cells} cells under {headings}"


def _typical(figures: Figures, cells: set[str]) -> float:
    numbers = []
    for cell in cells:
        with suppress(InputError):
            numbers.append(float(figures.number(cell)))
    return median(numbers or [0])


def _names_series(roles: set[Role], sample: list[list[str]]) -> bool:
    return (Role.STRIKE in roles and len(roles) > 1) or bool(sample and roles & {Role.STRIKE, Role.SERIES})
