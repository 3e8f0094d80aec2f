"""This module recognises an unknown column as the date, the expiry or the underlying by what its cells hold."""

import datetime
import re
from collections import defaultdict

from emulator.files.cells.dates import date_in_cell, order_shown_by
from emulator.files.cells.spellings import class_of, is_series, read_series, ticker_of
from emulator.files.cells.values import show
from emulator.files.chains.hints import Hints
from emulator.files.chains.quote_dates import DateResolver
from emulator.files.chains.shape.captions import FileNameClues
from emulator.files.chains.shape.headings import Role
from emulator.files.chains.shape.spare_columns import Holds, SpareColumn
from emulator.files.chains.shape.tables import Entry, Tables

_SAMPLE = 500
_LONGEST_LIFE = 2000
"""No option is taken to have more days to expiry than this."""
_EXPIRY_WEEKEND = 3
_FRIDAY_AND_SATURDAY = (4, 5)
_LAST_OLD_EXPIRY = 2012
_NO_TICKERS = ("USD", "CBOE", "OPRA", "NYSE", "AMEX", "PHLX", "ISE", "OPT", "STK", "CALL", "PUT")
_TIMED = re.compile(r"\d:\d\d|^\d{9}")

_Days = list[tuple[Entry, datetime.date]]


def assign_spare_columns(tables: Tables, named: FileNameClues, hints: Hints) -> None:
    entries = tables.entries
    if not any(entry.series or entry.expiry or entry.context.expiry for entry in entries):
        _find_expiry(tables)
    if not any(entry.date or entry.stamp or entry.context.date for entry in entries):
        _find_date(tables, named, hints)
    if not any(entry.underlying for entry in entries):
        _find_underlying(tables, {named.symbol, hints.symbol})


def _columns(tables: Tables, holds: Holds) -> dict[SpareColumn, list[tuple[Entry, str]]]:
    """Sample, from all through the file, the cells of each unassigned spare column of this kind."""
    found = defaultdict(list)
    for entry in tables.entries[:: len(tables.entries) // _SAMPLE | 1]:
        for column, cell in zip(entry.side.spare, entry.spare, strict=True):
            if column.holds == holds and cell and column not in tables.assigned:
                found[column].append((entry, cell))
    return found


def _dated(tables: Tables) -> dict[SpareColumn, _Days]:
    found = {}
    for column, cells in _columns(tables, "date").items():
        written = [(entry, each) for entry, cell in cells if (each := date_in_cell(cell)) and each.readings]
        order = order_shown_by(each for _, each in written)
        # This only chooses the column. A date that reads both ways is settled, or refused, like any other.
        if days := [(entry, each.day_or_none(order) or min(each.readings)) for entry, each in written]:
            found[column] = days
    return found


def _find_expiry(tables: Tables) -> None:
    """Find a column that is mostly Fridays, later than another date in the rows: one date alone could be either."""
    dated = _dated(tables)
    firsts = {column: min(day for _, day in days) for column, days in dated.items()}
    if not firsts or not (len(set(firsts.values())) > 1 or any(each.date or each.stamp for each in tables.entries)):
        return
    column = max(firsts, key=firsts.__getitem__)
    if 2 * sum(day.weekday() in _FRIDAY_AND_SATURDAY for _, day in dated[column]) > len(dated[column]):
        tables.assign(column, Role.EXPIRY)


def _find_date(tables: Tables, named: FileNameClues, hints: Hints) -> None:
    """Find the prices' date: a column of one day before the expiries, or of several on which the series repeat."""
    dated = _dated(tables)
    if not dated:
        return
    resolver, fitting = DateResolver(tables, named, hints), {}
    for column, days in dated.items():
        lives = [(expiry - day).days for entry, day in days if (expiry := resolver.own_expiry(entry))]
        ahead = sum(-_EXPIRY_WEEKEND <= life < _LONGEST_LIFE for life in lives) >= 0.8 * len(lives) > 0
        distinct = {day for _, day in days}
        if ahead and max(lives) > _EXPIRY_WEEKEND and (len(distinct) == 1 or _is_history(tables, column)):
            fitting[column] = max(distinct)
    if len(set(fitting.values())) > 1:
        names = " and ".join(show(column.heading) for column in list(fitting)[:5])
        if not hints.date:
            tables.notes.append(f"The columns {names} could each be the date of the prices: give the date (--date).")
    elif fitting:
        column = next(iter(fitting))
        entry = dated[column][0][0]
        timed = _TIMED.search(entry.spare[entry.side.spare.index(column)])
        tables.assign(column, Role.STAMP if timed else Role.DATE)


def _is_history(tables: Tables, column: SpareColumn) -> bool:
    seen = defaultdict(set)
    for entry in tables.entries:
        if column in entry.side.spare:
            seen[entry.series_key].add(entry.spare[entry.side.spare.index(column)])
    return 4 * sum(len(cells) > 1 for cells in seen.values()) >= len(seen)


def _find_underlying(tables: Tables, mentioned: set[str | None]) -> None:
    """Find a column that gathers several roots under one of them, or under the symbol that the file is named for."""
    for column, cells in _columns(tables, "ticker").items():
        roots: dict[str | None, set[str]] = defaultdict(set)
        for entry, cell in cells:
            if root := read_series(entry.series).root if is_series(entry.series) else ticker_of(entry.root):
                roots[ticker_of(cell)].add(class_of(root))
        count = len(set().union(*roots.values()))
        old = any(day.year <= _LAST_OLD_EXPIRY for day in _expiry_readings(cells[0][0]))
        known = sum(
            ticker in own or ticker in mentioned or (old and _is_source_of_roots(ticker, own))
            for ticker, own in roots.items()
            if ticker
        )
        if count == sum(map(len, roots.values())) > len(roots) and 2 * known >= len(roots):
            tables.assign(column, Role.UNDERLYING)
            return


def _expiry_readings(entry: Entry) -> set[datetime.date]:
    if is_series(entry.series):
        return {read_series(entry.series).expiry}
    return found.readings if (found := date_in_cell(entry.expiry)) else set()


def _is_source_of_roots(ticker: str, roots: set[str]) -> bool:
    """Old roots had three letters at most, so MSFT traded as MSQ and MQF."""
    alike = sum(len(root) <= 3 and len(set(root) & set(ticker)) >= 2 for root in roots)
    return ticker not in _NO_TICKERS and 2 * alike >= len(roots)
