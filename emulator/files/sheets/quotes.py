"""A quote sheet may be laid out in any way that a chain may, with sizes beside the prices."""

import re
from collections.abc import Iterable

from emulator.files.cells.figures import Figures, is_blank
from emulator.files.cells.spellings import read_strategy
from emulator.files.cells.values import bare_figure, show
from emulator.files.chains.hints import Hints
from emulator.files.chains.quote_dates import DateResolver
from emulator.files.chains.series import SeriesResolver
from emulator.files.chains.shape.captions import read_file_name
from emulator.files.chains.shape.headings import Meaning, Role
from emulator.files.chains.shape.tables import Entry, Tables
from emulator.files.grid import Grid, Progress, share
from emulator.files.sheets.lines import Line, QuoteLine, Sheet, unused_columns
from emulator.files.sheets.risk import REQUIRED
from emulator.files.size_caps import MAX_SERIES
from emulator.model.errors import InputError
from emulator.model.instruments.strategies import fault, identify
from emulator.model.top import Top
from emulator.model.units import MAX_SIZE, format_price

HEADER = ("series", "bid", "bid_size", "ask", "ask_size")
_NAMING = (Role.SERIES, Role.STRIKE)
_ORDERS = (
    (Role.BID, Role.ASK),
    (Role.BID, Role.BID_SIZE, Role.ASK, Role.ASK_SIZE),
    (Role.BID_SIZE, Role.BID, Role.ASK, Role.ASK_SIZE),
    (Role.BID, Role.ASK, Role.BID_SIZE, Role.ASK_SIZE),
)


def quote_rows(quotes: Iterable[tuple[str, Top]]) -> list[list[str]]:
    def side(price: int | None, size: int) -> list[str]:
        return ["", ""] if price is None else [format_price(price), str(size)]

    return [list(HEADER), *([name, *side(top.bid, top.bid_size), *side(top.ask, top.ask_size)] for name, top in quotes)]


def read_quotes(grid: Grid, name: str, hints: Hints, progress: Progress) -> Sheet:
    """`hints` stand in for a symbol or an expiry that neither the sheet nor its name gives."""
    tables, notes = _scan(grid, share(progress, 0, 0.5))
    named = read_file_name(name, *grid.names)
    hints = Hints(None if named.symbol else hints.symbol, None if named.expiry or named.dates else hints.expiry)
    has_expiries = any(entry.expiry for entry in tables.entries)
    days = DateResolver(tables, named, Hints(expiry=None if has_expiries else hints.expiry))
    strikes, figures, _ = tables.figures(tables.entries)
    symbol = None if _names_its_class(tables) else hints.symbol
    resolver = SeriesResolver(days, strikes, named, Hints(symbol), tables.columns)
    lines: dict[str, Line] = {}
    skipped = tables.skipped
    for number, entry in enumerate(tables.entries):
        if not number % 1000:
            progress(0.5 + number / len(tables.entries) / 2)
        try:
            line = _line(entry, resolver, figures)
            if line and (first := lines.setdefault(line.instrument, line)) is not line:
                raise InputError(f"{line.instrument} is quoted on line {first.line} already")
        except InputError as error:
            skipped.append((entry.line, str(error)))
    if len(lines) > MAX_SERIES:
        raise InputError(f"more than {MAX_SERIES:,} quotes")
    notes += [*tables.notes, *days.notes, *resolver.notes]
    notes += unused_columns([column.heading for column in tables.columns if column.meaning is None])
    return Sheet(False, list(lines.values()), sorted(dict.fromkeys(skipped)), notes)


def _names_its_class(tables: Tables) -> bool:
    roles = (Role.SERIES, Role.ROOT, Role.UNDERLYING)
    has_column = any(each.meaning and each.meaning.role in roles for each in tables.columns)
    return has_column or bool(tables.captions.context.mentioned)


def _scan(grid: Grid, progress: Progress) -> tuple[Tables, list[str]]:
    tables, notes = Tables(grid, {}), []
    try:
        tables.scan(progress)
    except InputError:
        if tables.sample and not any(each.meaning and each.meaning.role in _NAMING for each in tables.columns):
            raise InputError(
                f"not a quote sheet or a risk sheet: expected the columns {', '.join(HEADER)}, or {', '.join(REQUIRED)}"
            ) from None
        raise
    if tables.headerless:
        meanings = _by_position(tables)
        notes.append(f"With no headings, the figures are read as {', '.join(m.role.value for m in meanings.values())}.")
        tables = Tables(grid, meanings)
        tables.scan(progress)
    for side in {id(entry.side): entry.side for entry in tables.entries}.values():
        for role in (Role.BID, Role.ASK):
            if role not in side.columns:
                raise InputError(f"the sheet has no {role.value} column; an empty one withdraws that side")
        if (Role.BID_SIZE in side.columns) != (Role.ASK_SIZE in side.columns):
            raise InputError("the sheet has a size column for one side only")
    return tables, notes


def _by_position(tables: Tables) -> dict[int, Meaning]:
    """Read columns without headings in the usual order that gives the prices decimals and the sizes none."""
    unnamed = [index for index, column in enumerate(tables.columns) if column.meaning is None and column.example]
    decimals = [
        any(re.search(r"[.,]\d\d?$", bare_figure(row[index])) for row in tables.sample if index < len(row))
        for index in unnamed
    ]
    fitting = [order for order in _ORDERS if [role in (Role.BID, Role.ASK) for role in order] == decimals]
    if not fitting:
        raise InputError(f"it is not clear which figure is which: put the headings {', '.join(HEADER)} above them")
    return {index: Meaning(role) for index, role in zip(unnamed, fitting[0], strict=True)}


def _line(entry: Entry, resolver: SeriesResolver, figures: Figures) -> QuoteLine | None:
    if legs := read_strategy(entry.series):
        if why := fault(legs):
            raise InputError(why.rstrip("."))
        instrument, facing = identify(legs)
        bid, ask = figures.net_price(entry.bid), figures.net_price(entry.ask)
    elif contract := resolver.contract(entry):
        instrument, facing = contract.symbol, 1
        bid, ask = figures.price(entry.bid), figures.price(entry.ask)
    else:
        return None
    if bid is not None and ask is not None and bid >= ask:
        raise InputError(f"the bid, {format_price(bid)}, is not below the offer, {format_price(ask)}")
    bid_size = _size(entry, Role.BID_SIZE, bid, figures)
    ask_size = _size(entry, Role.ASK_SIZE, ask, figures)
    if facing < 0:
        bid, bid_size, ask, ask_size = ask and -ask, ask_size, bid and -bid, bid_size
    return QuoteLine(entry.line, instrument, bid, bid_size, ask, ask_size)


def _size(entry: Entry, role: Role, price: int | None, figures: Figures) -> int | None:
    columns, side = entry.side.columns, "bid" if role is Role.BID_SIZE else "offer"
    if role not in columns and Role.SIZE not in columns:
        return 0 if price is None else None
    own, price_cell = (entry.bid_size, entry.bid) if role is Role.BID_SIZE else (entry.ask_size, entry.ask)
    cell = own if role in columns else entry.size
    size = 0 if is_blank(cell) else figures.whole(cell)
    if not 0 <= size <= MAX_SIZE:
        raise InputError(f"the {side}'s size, {show(cell)}, is not from 1 to {MAX_SIZE:,}")
    if price is None and size and role in columns and is_blank(price_cell):
        raise InputError(f"the {side} has a size but no price")
    if price is not None and not size:
        raise InputError(f"the {side} has a price but no size")
    return 0 if price is None else size
