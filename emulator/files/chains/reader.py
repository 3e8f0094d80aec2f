"""This module reads a chain file from end to end."""

import datetime
import re
from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import replace
from itertools import pairwise
from math import log

from emulator.files.cells.figures import Figures
from emulator.files.chains.by_content import assign_spare_columns
from emulator.files.chains.hints import Hints
from emulator.files.chains.inferred import undated
from emulator.files.chains.inferred.parity import Forwards
from emulator.files.chains.inferred.stock_prices import StockPrices
from emulator.files.chains.inferred.volatilities import VolatilityCells
from emulator.files.chains.option_chain import Chain, ChainClass
from emulator.files.chains.quote_dates import DateResolver
from emulator.files.chains.quote_times import quote_time, stated_time
from emulator.files.chains.series import SeriesResolver
from emulator.files.chains.shape import json_tables
from emulator.files.chains.shape.captions import read_file_name
from emulator.files.chains.shape.headings import Meaning, Role
from emulator.files.chains.shape.shifted_rows import Quote, mostly_no_market, shifted_rows
from emulator.files.chains.shape.tables import MEND_THE_ROWS, Entry, FileColumn, Tables
from emulator.files.chains.volumes import Volumes
from emulator.files.grid import Contents, Delimited, Grid, Progress, no_progress, read_contents, share
from emulator.files.size_caps import MAX_CLASSES, MAX_SERIES
from emulator.model.errors import InputError
from emulator.model.instruments.symbols import Contract
from emulator.model.scenario import SeedPrice
from emulator.model.units import OPENING_BELL

_Quotes = dict[Contract, Quote]
_CLASSES_THAT_DATE_A_FILE, _WEEK = 25, 7


class ChainFile:
    """A chain file's contents can be read again and again with other hints."""

    def __init__(self, grid: Grid, *names: str) -> None:
        """`names` are the file's name and, if it is an archive, the name of the file inside."""
        grid.names = names
        self.grid, self._named = grid, read_file_name(*names)
        self.columns: list[FileColumn] = []
        """The first table's columns are kept as the last reading took them, even if it failed."""

    @classmethod
    def from_bytes(cls, data: bytes, name: str = "", progress: Progress = no_progress) -> "ChainFile":
        return cls.from_contents(read_contents(data, name, progress), progress)

    @classmethod
    def from_contents(cls, contents: Contents, progress: Progress = no_progress) -> "ChainFile":
        if json_tables.is_json(contents.text):
            return cls(json_tables.read_json(contents.text, progress), *contents.names)
        return cls(contents.sheets or Delimited(contents.text), *contents.names)

    def read(self, hints: Hints | None = None, progress: Progress = no_progress) -> Chain:
        hints = hints or Hints()
        tables = Tables(self.grid, hints.columns)
        try:
            tables.scan(share(progress, 0, 0.5))
        finally:
            self.columns = tables.columns
        if why := tables.why_no_chain():
            raise InputError(f"not an option chain: {why}")
        if not tables.entries:
            raise self._nothing_read(tables, tables.skipped)
        if tables.headerless and not hints.columns and _has_unnamed_prices(tables):
            raise InputError(
                "the file has no headings, so nothing says which columns are the bid and the ask: add a row of "
                "headings, or name the columns under File > Import an option chain"
            )
        assign_spare_columns(tables, self._named, hints)
        days = DateResolver(tables, self._named, hints)
        date, entries, skipped = days.choose()
        skipped += tables.skipped
        strikes, prices, stock_figures = tables.figures(entries)
        resolver = SeriesResolver(days, strikes, self._named, hints, tables.columns)
        quotes = _quotes(entries, resolver, prices, skipped, share(progress, 0.5, 1))
        if not quotes or resolver.runs_past_the_limit(quotes):
            raise self._nothing_read(tables, resolver.too_high or skipped)
        if shifted := shifted_rows(tables, quotes.values()):
            quotes = {contract: quote for contract, quote in quotes.items() if quote[0].line not in shifted}
            skipped += shifted.items()
        notes = tables.notes
        if _puts_stand_first(quotes):
            quotes = {_other_right(each) if _by_position(quote[0]) else each: quote for each, quote in quotes.items()}
            notes.append("Judging by the prices, the puts stand on the left and the calls on the right.")
        expiries = {contract.expiry for contract in quotes}
        date = date or days.unstated(expiries)
        counted = [] if date else [*undated.by_days(((key.expiry, own[0]) for key, own in quotes.items()), prices)]
        stocks = StockPrices(
            stock_figures, counted[0][0] if counted else date, corrected=Meaning(Role.STOCK) in hints.columns.values()
        )
        classes = _classes(quotes, resolver, stocks)
        for column in stocks.columns:
            tables.show_as(column, Role.STOCK)
        notes += [*days.notes, *resolver.notes, *stocks.notes, *_remarks(quotes, classes, hints)]
        lines = self.grid.lines_of({line for line, _ in skipped})
        located = sorted(dict.fromkeys((lines[line], why) for line, why in skipped), key=lambda each: each[0])
        if date is None:
            return _with_stocks(
                _dated(Chain(None, classes, located, notes, days.all, days.last_trade(entries)), counted)
            )
        caption = entries[0].context.time or tables.captions.context.time
        bids = next((each.heading for each in self.columns if each.meaning and each.meaning.role is Role.BID), "")
        time = stated_time(date, entries, caption, bids)
        return _with_stocks(Chain(date, classes, located, notes, days.all, time=time))

    def _nothing_read(self, tables: Tables, skipped: list[tuple[int, str]]) -> InputError:
        if why := tables.misaligned():
            return InputError(f"{why}. {MEND_THE_ROWS}")
        if not skipped:
            return InputError("the table has a header but no rows")
        line, why = min(skipped)
        return InputError(f"line {self.grid.lines_of([line])[line]}: {why}")


def _has_unnamed_prices(tables: Tables) -> bool:
    """Return whether two columns that have no meaning hold figures with decimals, as bids and asks do."""
    unnamed = [place for place, column in enumerate(tables.columns) if column.meaning is None]
    cells = ({row[place] for row in tables.sample if place < len(row)} for place in unnamed)
    return sum(any(re.fullmatch(r"\$?\d*[.,]\d*[1-9]\d*", cell) for cell in own) for own in cells) >= 2


def _dated(chain: Chain, counted: list[tuple[datetime.date, str]]) -> Chain:
    """Date a chain by its days to expiry, or else by its volatilities. Failing both, settle its trading day."""
    guess, last_trade, latest = chain.trading_day, chain.last_trade_day, chain.first_last_day
    some = chain.classes[:_CLASSES_THAT_DATE_A_FILE]
    readings = [one for each in some for one in each.volatilities.readings(each.symbol, each.prices)]
    found = min(  # With one expiry, only the volatilities tell calendar days from trading days.
        (each for each in counted if each[0] >= (last_trade or each[0])),
        key=lambda each: sum(abs(log(one.implied(each[0]) / one.stated)) for one in readings),
        default=None,
    ) or undated.by_volatilities(readings, last_trade, latest, guess)
    if found is None:
        return replace(chain, plays_on=guess)
    day, note = found
    # An undated chain's prices are the opening's. Where its day was right, they stay so unless the hour matters.
    time = OPENING_BELL if day == guess and (latest - day).days > _WEEK else None
    return replace(chain, date=day, time=time, notes=[*chain.notes, note], date_is_inferred=True)


def _with_stocks(chain: Chain) -> Chain:
    day = chain.seen[0] if chain.seen else chain.trading_day
    for each in chain.classes:
        if not each.underlying_price:
            each.inferred = Forwards(each.symbol, each.prices, day).stock()
    return chain


def _quotes(
    entries: list[Entry], resolver: SeriesResolver, prices: Figures, skipped: list[tuple[int, str]], progress: Progress
) -> _Quotes:
    quotes: _Quotes = {}
    for number, entry in enumerate(entries):
        if not number % 1000:
            progress(number / len(entries))
        contract = None
        try:
            if (contract := resolver.contract(entry)) is None:
                continue
            quote = entry, prices.price(entry.bid), prices.price(entry.ask)
        except InputError as error:
            skipped.append((entry.line, f"{contract.symbol}: {error}" if contract else str(error)))
            continue
        earlier = quotes.setdefault(contract, quote)
        if earlier is quote:
            if len(quotes) > MAX_SERIES:
                raise InputError(f"more than {MAX_SERIES:,} series")
        elif quote_time(entry) == quote_time(earlier[0]):
            skipped.append((entry.line, f"{contract.symbol} is listed again; its first prices are used"))
        else:
            resolver.notes["Some series are quoted several times in the day; the last quote is used."] = None
            quotes[contract] = max(earlier, quote, key=lambda each: quote_time(each[0]))
    return quotes


def _by_position(entry: Entry) -> bool:
    return entry.side.by_position and not entry.series and not entry.right


def _other_right(contract: Contract) -> Contract:
    return Contract(contract.root, contract.expiry, "P" if contract.right == "C" else "C", contract.strike)


def _puts_stand_first(quotes: _Quotes) -> bool:
    """Tell by the prices whether the puts are on the left: calls get cheaper as the strike rises, and puts dearer."""
    asks = sorted(
        ((each.root, each.expiry, each.right), each.strike, ask)
        for each, (entry, _, ask) in quotes.items()
        if ask and _by_position(entry)
    )
    votes: Counter[tuple[str, bool]] = Counter(
        (low[0][2], (high[2] > low[2]) == (low[0][2] == "C"))
        for low, high in pairwise(asks)
        if low[0] == high[0] and low[2] != high[2]
    )
    return all(votes[right, True] > 3 * votes[right, False] for right in "CP")


def _classes(quotes: _Quotes, resolver: SeriesResolver, stocks: StockPrices) -> list[ChainClass]:
    stated = [resolver.stated_class(entry, contract.root) for contract, (entry, _, _) in quotes.items()]
    roots = {contract.root for contract, symbol in zip(quotes, stated, strict=True) if symbol is None}
    unstated = resolver.classes_for(roots, set(filter(None, stated)))
    prices: dict[str, list[SeedPrice]] = defaultdict(list)
    entries: dict[str, list[Entry]] = defaultdict(list)
    for (contract, (entry, bid, ask)), symbol in zip(quotes.items(), stated, strict=True):
        symbol = symbol or unstated[contract.root]
        prices[symbol].append(SeedPrice(contract.symbol, bid, ask))
        entries[symbol].append(entry)
    if len(prices) > MAX_CLASSES:
        raise InputError(f"more than {MAX_CLASSES:,} classes")
    # One price in a title cannot be that of several underlyings.
    titles = Counter(context for own in entries.values() for context in {entry.context for entry in own})
    return [
        ChainClass(
            symbol,
            stocks.of(symbol, own, prices[symbol], titles[own[-1].context] == 1),
            prices[symbol],
            VolatilityCells.of(prices[symbol], own),
            volumes=Volumes.of(prices[symbol], own),
        )
        for symbol, own in entries.items()
    ]


def _remarks(quotes: _Quotes, classes: list[ChainClass], hints: Hints) -> Iterable[str]:
    columns = {role for entry, _, _ in quotes.values() for role in (Role.BID, Role.ASK) if role in entry.side.columns}
    if missing := [role.value for role in (Role.BID, Role.ASK) if role not in columns]:
        yield f"No {' or '.join(missing)} column was found."
    if mostly_no_market(quotes.values()):
        yield "Check the columns: in most series the bid is above the ask, or far below it."
    if crossed := sum(bool(bid and ask and bid > ask) for _, bid, ask in quotes.values()):
        yield f"In {crossed:,} series the bid is above the ask."
    if hints.expiry and any(contract.expiry != hints.expiry for contract in quotes):
        yield "The file has its own expiries, so the one that was given is not used."
    if hints.symbol and all(each.symbol != hints.symbol for each in classes):
        yield f"The file names its own underlying, so {hints.symbol} is not used."
