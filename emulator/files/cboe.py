"""Cboe's quote tables: a few title lines, a header, then one strike a row with the call beside the put."""

import csv
import datetime
import io
import re
from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from emulator.files.chain import Chain, ChainClass
from emulator.files.scenario import MAX_SERIES
from emulator.files.values import find_date, parse_number, parse_price, show
from emulator.model.errors import InputError
from emulator.model.scenario import SeedPrice
from emulator.model.symbols import Right, parse_series
from emulator.model.units import MAX_PRICE

Row = tuple[int, list[str]]

_TITLE_LINES = 50
# `11 Jan 1075.00 (SPXW1128A1075-E)`: root, year, day, a letter for the month and the right, strike, exchange.
_OLD_SYMBOL = re.compile(r"\(\s*([A-Z][A-Z0-9.]*?)(\d\d)(\d\d)([A-X])(\d+(?:[.,]\d+)?)(?:-\w+)?\s*\)")
_NO_PRICE = ("", "-", "--", "n/a", "na", "#n/a", "null", "none")


class _Columns(NamedTuple):
    right: Right
    series: int
    bid: int
    ask: int


def read_quote_table(text: str, symbol: str | None = None, date: datetime.date | None = None) -> Chain:
    """`symbol` and `date` stand in for what the title lines lack."""
    delimiter, header_line = _find_header(text)
    rows = list(_rows(text, delimiter))
    title = [cells for line, cells in rows if line < header_line]
    body = [(line, cells) for line, cells in rows if line >= header_line]
    decimal_comma = _uses_decimal_comma(body)

    prices: dict[str, SeedPrice] = {}
    skipped, sides, width = [], [], 0
    for line, cells in body:
        if header := _header(cells):
            sides, width = header, _width(cells)
            continue
        if _width(cells) > width:
            skipped.append((line, f"it has {_width(cells)} cells but the header has {width}"))
            continue
        for columns in sides:
            try:
                if seed := _seed(cells, columns, decimal_comma):
                    if seed.series in prices:
                        raise InputError(f"{seed.series} is listed again; its first prices are used")
                    prices[seed.series] = seed
            except InputError as error:
                skipped.append((line, str(error)))
        if len(prices) > MAX_SERIES:
            raise InputError(f"more than {MAX_SERIES:,} series")
    if not prices:
        raise InputError("line {}: {}".format(*skipped[0]) if skipped else "the quote table has no rows")

    named, last = _underlying(title, decimal_comma)
    chain_class = ChainClass(named or symbol or _class_symbol(prices), last, list(prices.values()))
    return Chain(_date(title, delimiter, date), [chain_class], skipped)


def _rows(text: str, delimiter: str) -> Iterator[Row]:
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    try:
        for cells in reader:
            if any(cell.strip() for cell in cells):
                yield reader.line_num, [cell.strip() for cell in cells]
    except csv.Error as error:
        raise InputError(f"line {reader.line_num}: {error}") from None


def _find_header(text: str) -> tuple[str, int]:
    for number, line in enumerate(text.split("\n", _TITLE_LINES)[:_TITLE_LINES], 1):
        for delimiter in ",;\t|":
            if any(_header(cells) for _, cells in _rows(line[:10_000], delimiter)):
                return delimiter, number
    raise InputError("not a Cboe quote table: no header line with Calls, Puts, Bid and Ask columns was found")


def _header(cells: list[str]) -> list[_Columns]:
    """Each side's prices are the first Bid and Ask after its name, and before the other side's."""
    names = [cell.lower() for cell in cells]
    rights: dict[str, Right] = {"calls": "C", "puts": "P"}
    if not all(name in names for name in rights):
        return []
    starts = sorted((names.index(name), right) for name, right in rights.items())
    sides = []
    for (start, right), end in zip(starts, (starts[1][0], len(names)), strict=True):
        own = names[start:end]
        if own.count("bid") != 1 or own.count("ask") != 1:
            return []
        sides.append(_Columns(right, start, start + own.index("bid"), start + own.index("ask")))
    return sides


def _width(cells: list[str]) -> int:
    return max(index for index, cell in enumerate(cells, 1) if cell)


def _uses_decimal_comma(body: list[Row]) -> bool:
    """Decided by the figures that can be read only one way."""
    marks = Counter(
        match[1] for _, cells in body for cell in cells if (match := re.fullmatch(r"[-+$]*[\d., ]*\d([.,])\d\d?", cell))
    )
    return marks[","] > marks["."]


def _seed(cells: list[str], columns: _Columns, decimal_comma: bool) -> SeedPrice | None:
    written = cells[columns.series] if columns.series < len(cells) else ""
    if not written:
        if any(cells[index] for index in (columns.bid, columns.ask) if index < len(cells)):
            raise InputError("prices with no series beside them")
        return None
    if old := _OLD_SYMBOL.search(written.upper()):
        root, year, day, letter, strike = old.groups()
        is_put, month = divmod(ord(letter) - ord("A"), 12)
        written = f"{root} 20{year}-{month + 1}-{day} {strike.replace(',', '.')} {'CP'[is_put]}"
    contract = parse_series(written)
    if contract.right != columns.right:
        raise InputError(f"{contract.symbol} stands in the {'Calls' if columns.right == 'C' else 'Puts'} column")
    if max(columns.bid, columns.ask) >= len(cells):
        raise InputError(f"the row ends before {contract.symbol}'s prices")
    try:
        return SeedPrice(
            contract.symbol, *(_price(cells[index], decimal_comma) for index in (columns.bid, columns.ask))
        )
    except InputError as error:
        raise InputError(f"{contract.symbol}: {error}") from None


def _price(cell: str, decimal_comma: bool) -> int | None:
    if cell.lower() in _NO_PRICE:
        return None
    cents = parse_price(cell, decimal_comma=decimal_comma)
    if not 0 <= cents <= MAX_PRICE:
        raise InputError(f"{show(cell)} is not a price from 0 to 99,999.99")
    return cents or None


def _underlying(title: list[list[str]], decimal_comma: bool) -> tuple[str | None, int | None]:
    """From `XYZ (Name),50.25,...` or `Name,Last: 50.25,...`."""
    for cells in title:
        named = re.match(r"[\^$_]?([A-Za-z][A-Za-z0-9./]{0,9}) +\(", cells[0])
        labelled = [cell[5:] for cell in cells if cell.lower().startswith("last:")]
        for candidate in labelled or (cells[1:] if named else []):
            # Labelled prices are text to a spreadsheet, which leaves their decimal point alone.
            for comma in (decimal_comma, not decimal_comma):
                try:
                    cents = round(parse_number(candidate, decimal_comma=comma) * 100)
                except InputError:
                    continue
                return named[1].upper() if named else None, cents if 0 < cents <= MAX_PRICE else None
    return None, None


def _date(title: list[list[str]], delimiter: str, given: datetime.date | None) -> datetime.date | None:
    lines = [f"{delimiter} ".join(cells) for cells in title]
    # Cboe's own line has a time of day. A title that someone added above it may hold another date.
    timed = [line for line in lines if re.search(r"\d:\d\d", line)]
    for line in timed[::-1] + lines[::-1]:
        try:
            found = find_date(line)
        except InputError:
            if given is None:
                raise
            found = None
        if found:
            if given and given != found:
                raise InputError(f"it holds prices of {found}, not of {given}")
            return found
    return given


def _class_symbol(prices: dict[str, SeedPrice]) -> str:
    """The shortest root, less the mark of an adjusted or a weekly index contract."""
    root = min({parse_series(series).root for series in prices}, key=lambda root: (len(root), root))
    weeklies = {"SPXW": "SPX", "RUTW": "RUT", "NDXP": "NDX", "VIXW": "VIX", "SPXPM": "SPX"}
    return weeklies.get(root) or root.rstrip("0123456789")
